//! Metrics, fits, figures and the report.
