//! `spinsweep solve`: one solver on one instance file, with no spec and no store.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use spinsweep_analysis::text::number;
use spinsweep_ising::{Kinds, Solver};

use super::{FormatArguments, Invocation, count, terminal, threads};
use crate::error::Result;
use crate::execute::{Solved, solve};
use crate::instance_file;
use crate::limits;
use crate::plan::parse_solver;
use crate::spec::{Location, Node, Table, parse};
use crate::words::{counted, for_terminal};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The instance file; FILE#3 picks the third instance of a file with several
    file: PathBuf,
    #[command(flatten)]
    format: FormatArguments,
    /// The solver's kind
    #[arg(long, value_name = "KIND", default_value = "sa")]
    solver: String,
    /// Sweeps in each trial [default: the solver's own]
    #[arg(long, value_name = "S", value_parser = |text: &str| count(text, spinsweep_ising::MAX_SWEEPS))]
    sweeps: Option<u64>,
    /// Independent trials [default: 100, or 1 for an exhaustive solver]
    #[arg(long, value_name = "R", value_parser = |text: &str| count(text, limits::SOLVE_TRIALS))]
    trials: Option<u64>,
    /// Seeds the trials
    #[arg(long, value_name = "X", default_value_t = 1)]
    seed: u64,
    /// Trials to run at once [default: one for each core]
    #[arg(long, value_name = "K", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Give a solver setting, named as in a spec: schedule.from=0.3
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let solver = solver(arguments, &invocation.workers.kinds)?;
    let options = arguments.format.options()?;
    let instance = Arc::new(instance_file::read_one(&arguments.file, options)?);
    let (trials, seed, threads) = (arguments.trials, arguments.seed, arguments.threads);
    let solved = solve(
        &instance,
        &solver,
        trials,
        seed,
        threads,
        &invocation.console,
    )?;
    let Some(solution) = solved.solution.as_ref().filter(|_| !invocation.json) else {
        return terminal::print(invocation.json, &solved, summary);
    };
    terminal::write_line(|stdout| {
        write!(stdout, "{}solution  ", for_terminal(&summary(&solved)))?;
        let mut values = solution.values();
        values.try_for_each(|(label, value)| write!(stdout, " {}={value}", for_terminal(&label)))
    })
}

fn solver(arguments: &Arguments, kinds: &Kinds) -> Result<Solver> {
    let at = Location::argument(format!("--solver {}", arguments.solver));
    let mut table = Node::table(Table::new(), &at);
    table.overlay_key("kind", Node::scalar(arguments.solver.as_str().into(), &at));
    if let Some(sweeps) = arguments.sweeps {
        table.overlay_key(
            "sweeps",
            Node::scalar(
                sweeps.into(),
                &Location::argument(format!("--sweeps {sweeps}")),
            ),
        );
    }
    for argument in &arguments.set {
        let mut assignment = parse::assignment(argument)?;
        let assignment = assignment.take("solver").unwrap_or(assignment);
        for flag in ["trials", "seed", "threads", "format"] {
            if let Some(node) = assignment.get(flag) {
                return Err(node
                    .error("this is not a setting of the solver")
                    .fix(format!("use --{flag}")));
            }
        }
        assignment
            .entries()?
            .iter()
            .for_each(|(key, node)| table.overlay_key(key, node.clone()));
    }
    parse_solver(&table, kinds)
}

fn summary(solved: &Solved) -> String {
    let caveat = solved
        .caveat
        .as_ref()
        .map(|caveat| format!(" ({caveat})"))
        .unwrap_or_default();
    let trials = counted(solved.objectives.len() as u64, "trial");
    let run = format!(
        "{trials} of {}{caveat}, in {:.3} s",
        solved.solver, solved.seconds
    );
    let mut text = match solved.objective {
        Some(objective) => format!(
            "objective  {objective} ({})\nreached    by {} of {run}\n",
            solved.sense, solved.hits
        ),
        None => format!("objective  none: no feasible state was found by {run}\n"),
    };
    let feasible = solved.objectives.iter().flatten().count();
    if (1..solved.objectives.len()).contains(&feasible) {
        text += &format!("feasible   {feasible} of {trials}\n");
    }
    if !solved.chosen.is_empty() {
        let chosen = solved
            .chosen
            .iter()
            .map(|(key, &value)| format!("{key} = {}", number(value)));
        text += &format!("chosen     {}\n", Vec::from_iter(chosen).join(", "));
    }
    if solved.solution.is_none() {
        text +=
            "Try more sweeps, `sa` or `pt` with no formulation, or a higher formulation.penalty.";
    }
    text
}
