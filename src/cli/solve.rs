//! `spinsweep solve`: one instance file, with no spec and no store.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use spinsweep_analysis::text::number;

use super::{FormatArguments, Invocation, count, terminal, threads};
use crate::error::{Error, Result};
use crate::execute::{Ending, SolveOptions, Solved, TimeLimit, solve, solve_for};
use crate::instance_file;
use crate::limits;
use crate::plan::parse_solver;
use crate::spec::{Location, Node, Table, parse};
use crate::words::{counted, for_terminal, parse_time_limit};

/// A terminal shows no more values of a solution than this, so that the rest stays in view.
const MOST_VALUES_SHOWN: usize = 200;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The instance file; FILE#3 picks the third instance of a file with several
    file: PathBuf,
    #[command(flatten)]
    format: FormatArguments,
    /// Find the best answer in this time, such as 10s or 5m, by racing solvers and lengths
    #[arg(long = "for", value_name = "TIME", value_parser = parse_time_limit, conflicts_with_all = ["trials", "first_trial"])]
    time: Option<Duration>,
    /// With --for, stop as soon as the objective is this good
    #[arg(long, value_name = "OBJECTIVE", requires = "time", allow_negative_numbers = true, value_parser = finite)]
    target: Option<f64>,
    /// The solver's kind [default: sa, or with --for all that suit the problem]
    #[arg(long, value_name = "KIND")]
    solver: Option<String>,
    /// Sweeps in each trial [default: the solver's own]
    #[arg(long, value_name = "S", value_parser = |text: &str| count(text, spinsweep_ising::MAX_SWEEPS))]
    sweeps: Option<u64>,
    /// Independent trials [default: 100, or 1 for an exhaustive solver]
    #[arg(long, value_name = "R", value_parser = |text: &str| count(text, limits::SOLVE_TRIALS))]
    trials: Option<u64>,
    /// The number of the first trial
    #[arg(long, value_name = "K", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..limits::TRIALS))]
    first_trial: u64,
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

fn finite(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or("expected a number")
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let (started, kinds) = (Instant::now(), &invocation.workers.kinds);
    let table = solver_table(arguments)?;
    let has_settings = table.entries()?.len() > 1;
    if arguments.time.is_some() && arguments.solver.is_none() && has_settings {
        return Err(Error::input(
            "--for chooses the solver, so --sweeps and --set have none to apply to",
        )
        .fix("name one with --solver, or leave them out"));
    }
    let solver = parse_solver(&table, kinds)?;
    let instance = Arc::new(instance_file::read_one(
        &arguments.file,
        arguments.format.options()?,
    )?);
    let &Arguments {
        trials,
        first_trial,
        seed,
        threads,
        target,
        ..
    } = arguments;
    let (options, console) = (
        SolveOptions {
            trials,
            first_trial,
            seed,
            threads,
        },
        &invocation.console,
    );
    let Some(time) = arguments.time else {
        return print(
            &solve(&instance, &solver, options, console)?,
            invocation.json,
        );
    };
    let limit = TimeLimit {
        started,
        time,
        target,
        keeps_length: table.get("sweeps").is_some(),
    };
    let named = arguments.solver.as_ref().map(|_| &solver);
    let mut solved = solve_for(&instance, named, kinds, (options, limit), console)?;
    let repeat = repeating_command(arguments, invocation, &solved);
    let ending = solved.race.as_mut().map(|race| {
        race.repeat = repeat;
        race.ending
    });
    print(&solved, invocation.json)?;
    match ending {
        Some(Ending::Interrupt) => Err(Error::interrupted_with(
            "the answer is the best that was found until then",
        )),
        _ => Ok(()),
    }
}

fn print(solved: &Solved, json: bool) -> Result<()> {
    let Some(solution) = solved.solution.as_ref().filter(|_| !json) else {
        return terminal::print(json, solved, summary);
    };
    let most = if std::io::stdout().is_terminal() {
        MOST_VALUES_SHOWN
    } else {
        usize::MAX
    };
    terminal::write_line(|stdout| {
        write!(stdout, "{}solution  ", for_terminal(&summary(solved)))?;
        let mut values = solution.values();
        for (label, value) in values.by_ref().take(most) {
            write!(stdout, " {}={value}", for_terminal(&label))?;
        }
        values.next().map_or(Ok(()), |_| {
            write!(stdout, " … (a file or a pipe gets them all)")
        })
    })
}

/// For a shell. `None` if the winning trial does not repeat, or the file's name is not text.
fn repeating_command(
    arguments: &Arguments,
    invocation: &Invocation,
    solved: &Solved,
) -> Option<String> {
    let program = invocation.arguments.first()?.to_str()?;
    let mut words = Vec::from([program, "solve", arguments.file.to_str()?].map(String::from));
    words.extend(arguments.format.as_words());
    let mut add = |flag: &str, value: &dyn ToString| words.extend([flag.into(), value.to_string()]);
    add("--solver", &solved.solver);
    arguments
        .sweeps
        .iter()
        .for_each(|sweeps| add("--sweeps", sweeps));
    arguments
        .set
        .iter()
        .for_each(|setting| add("--set", setting));
    for (key, value) in solved.race.as_ref()?.choices.as_ref()? {
        let value = value
            .as_str()
            .map_or_else(|| value.to_string(), String::from);
        match key.as_str() {
            "sweeps" => add("--sweeps", &value),
            _ => add("--set", &format!("{key}={value}")),
        }
    }
    add("--seed", &arguments.seed);
    add("--first-trial", &solved.trial);
    add("--trials", &1);
    shlex::try_join(words.iter().map(String::as_str)).ok()
}

fn solver_table(arguments: &Arguments) -> Result<Node> {
    let kind = arguments.solver.as_deref().unwrap_or("sa");
    let at = Location::argument(format!("--solver {kind}"));
    let mut table = Node::table(Table::new(), &at);
    table.overlay_key("kind", Node::scalar(kind.into(), &at));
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
    Ok(table)
}

fn summary(solved: &Solved) -> String {
    let caveat = solved
        .caveat
        .as_ref()
        .map(|caveat| format!(" ({caveat})"))
        .unwrap_or_default();
    let trials = counted(solved.objectives.len() as u64, "trial");
    let sweeps = solved.race.as_ref().and(solved.settings["sweeps"].as_u64());
    let length = sweeps
        .map(|sweeps| format!(" with {}", counted(sweeps, "sweep")))
        .unwrap_or_default();
    let time = match &solved.race {
        Some(race) => format!("after {:.3} s", race.found_after),
        None => format!("in {:.3} s", solved.seconds),
    };
    let run = format!("{trials} of {}{caveat}{length}, {time}", solved.solver);
    let mut text = match (solved.objective, &solved.race) {
        (Some(objective), _) => format!(
            "objective  {objective} ({})\nreached    by {} of {run}\n",
            solved.sense, solved.hits
        ),
        (None, Some(_)) => "objective  none: no feasible state was found\n".into(),
        (None, None) => format!("objective  none: no feasible state was found by {run}\n"),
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
    if let Some(race) = &solved.race {
        let ending = match race.ending {
            Ending::Time => "the time was up",
            Ending::Target => "the target was reached",
            Ending::Proof => "every state had been tried",
            Ending::Interrupt => "it was interrupted",
        };
        let (solvers, trials) = (race.solvers.join(", "), counted(race.trials, "trial"));
        text += &format!(
            "raced      {solvers}: {trials} in {:.3} s, when {ending}\n",
            solved.seconds
        );
        if let Some(command) = race.repeat.as_ref().filter(|_| solved.solution.is_some()) {
            text += &format!("repeat     {command}\n");
        }
    } else if solved.solution.is_none() {
        text +=
            "Try more sweeps, `sa` or `pt` with no formulation, or a higher formulation.penalty.";
    }
    text
}
