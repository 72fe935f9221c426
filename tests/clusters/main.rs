//! Tests of the real binary against real sshd and Slurm, which `scripts/test-clusters` starts.

#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "../cli/lab.rs"]
mod lab;
mod real;
mod rig;
