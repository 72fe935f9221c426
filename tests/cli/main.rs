//! Tests of the real binary. They are one test program, because each links the whole product.

mod against_the_clock;
mod answers;
mod claims;
mod commands;
mod deciding;
mod errors;
mod experiments;
#[cfg(unix)]
mod faults;
mod figures;
mod files;
mod footing;
mod hardware;
mod lab;
mod merge;
#[cfg(unix)]
mod mix_ups;
mod own_solver;
mod penalties;
#[cfg(unix)]
mod problems;
mod programs;
mod recorded;
mod references;
mod released;
mod reproducibility;
mod runners;
mod schema;
#[cfg(unix)]
mod seconds;
mod specs;
mod time_limits;
