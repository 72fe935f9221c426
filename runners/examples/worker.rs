//! The worker on its own, to build for another system without the rest of spinsweep's dependencies.

fn main() -> std::process::ExitCode {
    spinsweep_runners::worker::main(&spinsweep_runners::standard_kinds())
}
