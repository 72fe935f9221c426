//! What a board holds, and the check of a runner that has one.

use serde::{Deserialize, Serialize};
use spinsweep_hw_models::{Core, Design};

use crate::{Finding, Runner, RunnerError, check};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Board {
    /// The kind of solver that it runs.
    kind: String,
    max_spins: usize,
    description: String,
}

impl From<Design> for Board {
    fn from(design: Design) -> Self {
        let (kind, max_spins, width) = (design.core.kind(), design.max_spins, design.width);
        Self {
            kind: kind.into(),
            max_spins,
            description: format!(
                "{kind} for {max_spins} spins with {width}-bit couplings, {}",
                design.describe()
            ),
        }
    }
}

/// Without a board, a design is made for each job, so both cores are tried.
pub(crate) fn findings(
    device: &str,
    board: Result<Option<Board>, RunnerError>,
    runner: &dyn Runner,
) -> Vec<Finding> {
    let probe = |kind: &str, spins: usize| {
        let job = check::job_of("sk-bimodal", spins.min(70), kind);
        check::probe(&job, kind, runner, None)
    };
    match board {
        Ok(None) => [Core::Emvl, Core::Sa]
            .map(|core| probe(core.kind(), usize::MAX))
            .into(),
        Ok(Some(board)) => vec![
            Finding::of(device, Ok(board.description)),
            probe(&board.kind, board.max_spins),
        ],
        Err(error) => vec![Finding::of(device, Err(error))],
    }
}
