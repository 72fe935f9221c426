//! One module holds every test, so that `--skip real::` leaves them all out.

mod accounting;
mod boards;
mod conformance;
mod platforms;
mod slurm;
mod slurm_sites;
mod slurm_studies;
mod slurm_submitting;
mod slurm_tasks;
mod ssh_faults;
mod ssh_set_up;
mod unshared;
