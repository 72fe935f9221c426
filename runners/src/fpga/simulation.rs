//! A core in Verilator, behind the bus master of `hw-models/sim/axi.cpp`.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use spinsweep_hw_models::Design;

use super::bus::{Bus, Fault};
use super::verilator;
use crate::RunnerError;
use crate::process::spawn_without_terminal;

const READ: u32 = 0;
const WRITE: u32 = 1;
const WAIT: u32 = 2;
/// Short enough that a simulator whose driver has gone soon notices.
const CLOCKS_IN_A_WAIT: u32 = 100_000;

/// A running simulator, which ends when this is dropped.
pub(super) struct Process(Child);

impl Process {
    pub fn start(program: &Path) -> Result<(Self, ChildStdin, ChildStdout), RunnerError> {
        let mut command = Command::new(program);
        // Ctrl-C is for the run, which then stores what is done.
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child =
            spawn_without_terminal(&mut command).map_err(|error| broken(program, &error))?;
        let (Some(input), Some(output)) = (child.stdin.take(), child.stdout.take()) else {
            unreachable!("both are piped");
        };
        Ok((Self(child), input, output))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn broken(program: &Path, error: &io::Error) -> RunnerError {
    RunnerError::new(
        format!("the simulator {} failed: {error}", program.display()),
        "remove that file, and it will be built again",
    )
}

pub(super) struct Simulation {
    program: PathBuf,
    input: ChildStdin,
    output: ChildStdout,
    clocks: u64,
    _process: Process,
}

impl Simulation {
    pub fn start(design: &Design) -> Result<Self, RunnerError> {
        let program = verilator::simulator(&verilator::AXI, design)?;
        let (process, input, output) = Process::start(&program)?;
        Ok(Self {
            program,
            input,
            output,
            clocks: 0,
            _process: process,
        })
    }

    fn exchange(
        &mut self,
        head: [u32; 3],
        payload: &[u32],
        answer: &mut [u32],
    ) -> Result<(), Fault> {
        let request: Vec<u8> = head
            .iter()
            .chain(payload)
            .flat_map(|word| word.to_ne_bytes())
            .collect();
        let mut reply = vec![0; 4 * (answer.len() + 2)];
        self.input
            .write_all(&request)
            .and_then(|()| self.output.read_exact(&mut reply))
            .map_err(|error| broken(&self.program, &error))?;
        let words: Vec<u32> = reply
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u32::from_ne_bytes)
            .collect();
        let (words, clocks) = words.split_at(answer.len());
        answer.copy_from_slice(words);
        self.clocks = u64::from(clocks[1]) << 32 | u64::from(clocks[0]);
        Ok(())
    }
}

impl Bus for Simulation {
    fn read(&mut self, first: u16, words: &mut [u32]) -> Result<(), Fault> {
        self.exchange([READ, first.into(), words.len() as u32], &[], words)
    }

    fn write(&mut self, first: u16, words: &[u32]) -> Result<(), Fault> {
        self.exchange([WRITE, first.into(), words.len() as u32], words, &mut [])
    }

    fn wait(&mut self, _: Duration) -> Result<(), Fault> {
        self.exchange([WAIT, 0, CLOCKS_IN_A_WAIT], &[], &mut [])
    }

    fn simulated_clocks(&self) -> Option<u64> {
        Some(self.clocks)
    }
}
