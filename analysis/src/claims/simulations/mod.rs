//! Seeded simulations with known answers: how often the comparisons' intervals cover the truth,
//! and how often a verdict is wrong. `--nocapture` prints the figures that the docs quote.

mod intervals;
mod model;
mod rounds;
