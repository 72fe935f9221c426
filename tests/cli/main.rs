//! Tests of the real binary. They are one test program, because each links the whole product.

mod commands;
mod errors;
mod experiments;
#[cfg(unix)]
mod faults;
mod lab;
mod references;
mod reproducibility;
mod specs;
