//! The small program that `spinsweep` sends to other machines.

fn main() -> std::process::ExitCode {
    spinsweep_runners::worker::main(&spinsweep_runners::standard_kinds())
}
