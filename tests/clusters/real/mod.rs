//! One module holds every test, so that `--skip real::` leaves them all out.

mod conformance;
mod programs;
mod slurm;
mod slurm_submitting;
mod slurm_tasks;
mod ssh_faults;
mod ssh_set_up;
