//! Ising models, instance families, file formats and solvers.
