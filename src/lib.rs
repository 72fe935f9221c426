//! Reproducible benchmarks of Ising solvers.
