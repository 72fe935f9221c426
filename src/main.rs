//! The `spinsweep` command.

fn main() -> std::process::ExitCode {
    spinsweep::main()
}
