//! Known answers and the coverage of the intervals.
