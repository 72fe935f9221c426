//! Specs as the user wrote them, with includes, the profile and `--set` applied.
//!
//! Every value keeps its place, so that any later stage can point at the line to change.

mod attachment;
mod between;
mod claims;
mod conditions;
mod derived;
mod device;
mod figures;
mod grid;
mod include;
mod layers;
mod load;
mod node;
mod options;
pub(crate) mod parse;
mod range;
mod rules;
mod source;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(crate) use crate::location::{Location, Source};
pub(crate) use attachment::Attachment;
pub(crate) use claims::ClaimTable;
pub(crate) use conditions::{Conditions, Limit};
pub(crate) use derived::Derived;
pub(crate) use grid::Grid;
pub(crate) use include::canonical;
pub(crate) use load::{find_specs, load_all};
pub(crate) use node::{Node, Table, same_name};
pub(crate) use options::{GivenProblem, LoadOptions, SpecSource};
pub(crate) use rules::{Rounds, Search, Tuning};
use spinsweep_analysis::{Analysis, Device, StopRule};
use spinsweep_ising::{Kinds, SettingError};
use spinsweep_report::Design;

use self::figures::BorrowedPanel;
use self::node::Value;
use crate::error::{Error, Result};
use crate::limits;

const TOP_KEYS: [&str; 18] = [
    "title",
    "description",
    "seed",
    "trials",
    "stop",
    "reference",
    "tuning",
    "rounds",
    "problem",
    "solver",
    "exclude",
    "limit",
    "analysis",
    "claim",
    "attachment",
    "default-analyses",
    "figures",
    "figure",
];
/// The keys that hold lists of tables.
const REPEATED: [&str; 8] = [
    "figure",
    "problem",
    "solver",
    "exclude",
    "limit",
    "analysis",
    "claim",
    "attachment",
];
pub(crate) const PUBLISHED: &str = "published";
pub(crate) const FILE_KEYS: [&str; 9] = [
    "file",
    "format",
    "maximize",
    "pairs-once",
    "scale",
    "best-known",
    "evidence",
    "label",
    "budget",
];

pub(crate) struct Spec {
    pub path: PathBuf,
    /// The solvers that it may name.
    pub kinds: Kinds,
    /// Problems that the calling program has added.
    pub given_problems: Vec<GivenProblem>,
    /// Whether the user asked for it; otherwise only another spec needs it.
    pub is_named: bool,
    /// Names the report's folder.
    pub name: String,
    pub title: String,
    pub description: String,
    /// The profile in force, if the spec has the one asked for.
    pub profile: Option<String>,
    /// The `--set` arguments, as typed.
    pub assignments: Vec<String>,
    pub seed: u64,
    pub trials: u64,
    pub stop: Option<StopRule>,
    pub search: Option<Search>,
    pub tuning: Option<Tuning>,
    pub rounds: Option<Rounds>,
    pub problems: Vec<Grid>,
    pub solvers: Vec<SolverTable>,
    /// The tables of the kind `published`.
    pub published: Vec<Node>,
    /// By label.
    pub devices: BTreeMap<String, Device>,
    /// By runner, if an analysis counts joules.
    pub runner_watts: BTreeMap<String, f64>,
    /// As TOML, with its fragments, profile and changes applied.
    pub as_run: String,
    /// The solvers of the reference search, if the spec chooses them.
    pub searchers: Vec<SolverTable>,
    pub exclusions: Vec<Conditions>,
    pub limits: Vec<Limit>,
    pub analyses: Vec<(Analysis, Node)>,
    /// Whether the default analyses follow its own.
    pub keeps_default_analyses: bool,
    pub design: Design,
    pub borrowed_panels: Vec<BorrowedPanel>,
    pub claims: Vec<ClaimTable>,
    pub attachments: Vec<Attachment>,
}

/// One `[[solver]]`.
pub(crate) struct SolverTable {
    pub grid: Grid,
    pub trials: Option<u64>,
    pub is_optional: bool,
    /// Where it has `sweeps = "best"`. Its grid then has every length that a race may try.
    pub best_length: Option<Location>,
    /// The values that it takes from other specs.
    pub derived: Vec<Derived>,
}

impl SolverTable {
    fn read(table: &Node, kinds: &Kinds) -> Result<Self> {
        table.entries()?;
        let kind = table.required("kind", "\"sa\"")?;
        let names = || kind.items().iter().filter_map(|kind| kind.text().ok());
        let literal: Vec<_> = names().flat_map(|kind| kinds.literal_keys(kind)).collect();
        let program = names()
            .flat_map(|kind| kinds.program_keys(kind))
            .find_map(|key| table.get(key));
        let mut table = table.clone();
        if device::of(&table, kinds).is_some() {
            table.take(device::KEY);
        }
        if let Some(program) = program {
            run_beside_spec(&mut table, program);
        }
        let trials = table
            .take("trials")
            .map(|trials| trials.whole(1..=limits::TRIALS))
            .transpose()?;
        let is_best = |sweeps: &&Node| sweeps.text().is_ok_and(|text| same_name(text, "best"));
        let best_length = table
            .get("sweeps")
            .filter(is_best)
            .map(|sweeps| sweeps.at.clone());
        if let Some(at) = &best_length {
            let lengths = (0..=limits::BEST_SWEEPS.ilog2())
                .map(|doublings| Node::scalar((1 << doublings).into(), at));
            table.overlay_key(
                "sweeps",
                Node {
                    value: Value::List(lengths.collect()),
                    at: at.clone(),
                },
            );
        }
        Ok(Self {
            trials,
            best_length,
            is_optional: table
                .take("optional")
                .map_or(Ok(false), |optional| optional.flag())?,
            derived: Derived::find_all(&table)?,
            grid: bounded(Grid::read(table, &literal)?)?,
        })
    }
}

/// Gives a solver the folder to run its `program` in, relative to the file that names the program.
fn run_beside_spec(table: &mut Node, program: &Node) {
    let (at, folder) = match table.get("folder").map(|folder| (folder, folder.text())) {
        Some((folder, Ok(text))) => (&folder.at, folder.at.resolve(text)),
        Some(_) => return,
        None => (&program.at, program.at.resolve(".")),
    };
    let folder = Node::scalar(canonical(&folder).to_string_lossy().into(), at);
    table.overlay_key("folder", folder);
}

fn bounded(grid: Grid) -> Result<Grid> {
    if grid.len() > limits::GRID_POINTS {
        let limit = crate::words::grouped(limits::GRID_POINTS);
        return Err(Error::at(
            grid.place(),
            format!("this grid has more than {limit} points"),
        )
        .fix("use coarser steps, or move axes together with `together`"));
    }
    Ok(grid)
}

impl Spec {
    /// Reads the spec at `path`, whose `root` has had every layer applied.
    fn read(
        path: &Path,
        root: &Node,
        profile: Option<String>,
        options: &LoadOptions,
    ) -> Result<Self> {
        let read_solver = |table| SolverTable::read(table, &options.kinds);
        root.allow_keys(&[&TOP_KEYS[..], &["include", "profile"]].concat())?;
        let tables = |key| root.get(key).map_or(&[][..], Node::items).iter();
        for (key, example) in [
            ("problem", "family = \"sk-bimodal\" and n = 100"),
            ("solver", "kind = \"sa\""),
        ] {
            let is_given = key == "problem" && !options.given_problems.is_empty();
            if tables(key).len() == 0 && !is_given {
                return Err(root
                    .get(key)
                    .unwrap_or(root)
                    .error(format!("the spec has no [[{key}]]"))
                    .fix(format!("add one, say with {example}")));
            }
        }
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let searchers = root
            .get("reference")
            .and_then(|search| search.get("solver"))
            .map_or(&[][..], Node::items);
        let searchers: Vec<_> = searchers.iter().map(read_solver).collect::<Result<_>>()?;
        if let Some(derived) = searchers.iter().flat_map(|table| &table.derived).next() {
            return Err(Error::at(
                &derived.at,
                "a reference search cannot take values from another spec",
            )
            .fix("give the value"));
        }
        let analyses: Vec<_> = tables("analysis")
            .map(read_analysis)
            .collect::<Result<_>>()?;
        let mut borrowed_panels = Vec::new();
        let is_published = |table: &&Node| {
            table.get("kind").is_some_and(|kind| {
                kind.text().is_ok_and(|kind| same_name(kind, PUBLISHED))
                    && options.kinds.keys(PUBLISHED).is_err()
            })
        };
        let (published, solvers): (Vec<_>, Vec<_>) = tables("solver").partition(is_published);
        if solvers.is_empty() {
            return Err(published[0]
                .error("published results need a solver to be compared with")
                .fix("add a [[solver]], say with kind = \"sa\""));
        }
        let spec = Self {
            path: path.to_owned(),
            kinds: options.kinds.clone(),
            given_problems: options.given_problems.clone(),
            title: root
                .optional("title", Node::string)?
                .unwrap_or_else(|| stem.clone()),
            description: root
                .optional("description", Node::string)?
                .unwrap_or_default(),
            name: profile
                .as_ref()
                .map_or_else(|| stem.clone(), |profile| format!("{stem}-{profile}")),
            profile,
            assignments: Vec::new(),
            is_named: true,
            seed: root
                .optional("seed", |seed| seed.whole(0..=u64::MAX))?
                .unwrap_or(1),
            trials: root
                .optional("trials", |trials| trials.whole(1..=limits::TRIALS))?
                .unwrap_or(100),
            stop: root.optional("stop", rules::read_stop)?.flatten(),
            search: root.optional("reference", Search::read)?.flatten(),
            tuning: root.optional("tuning", Tuning::read)?.flatten(),
            rounds: root
                .optional("rounds", |rounds| {
                    Rounds::read(rounds, tables("claim").len() > 0)
                })?
                .flatten(),
            problems: tables("problem").map(read_problem).collect::<Result<_>>()?,
            solvers: solvers
                .iter()
                .copied()
                .map(read_solver)
                .collect::<Result<_>>()?,
            devices: device::by_label(&solvers, &options.kinds)?,
            published: published.into_iter().cloned().collect(),
            runner_watts: BTreeMap::new(),
            as_run: as_run(path, root),
            searchers,
            exclusions: tables("exclude")
                .map(Conditions::read_exclusion)
                .collect::<Result<_>>()?,
            limits: tables("limit").map(Limit::read).collect::<Result<_>>()?,
            keeps_default_analyses: root.optional("default-analyses", Node::flag)? == Some(true),
            design: figures::read_design(root, &analyses, &mut borrowed_panels)?,
            borrowed_panels,
            analyses,
            claims: ClaimTable::read_all(tables("claim").as_slice())?,
            attachments: tables("attachment")
                .map(Attachment::read)
                .collect::<Result<_>>()?,
        };
        spec.check_best_lengths()?;
        Ok(spec)
    }

    /// Only a race can say which length is best.
    fn check_best_lengths(&self) -> Result<()> {
        let first =
            |tables: &[SolverTable]| tables.iter().find_map(|table| table.best_length.clone());
        if let Some(at) = first(&self.searchers) {
            return Err(
                Error::at(&at, "a reference search is not tuned").fix("give a number of sweeps")
            );
        }
        let Some(at) = first(&self.solvers) else {
            return Ok(());
        };
        let Some(tuning) = &self.tuning else {
            return Err(
                Error::at(&at, "the best length is found by tuning, which is off")
                    .fix("add `tuning = true` at the top of the spec, or list the lengths"),
            );
        };
        match tuning.keep.iter().find(|(key, _)| key == "sweeps") {
            Some((_, kept)) => Err(Error::at(
                kept,
                "`sweeps` is not tuned, but a solver has sweeps = \"best\"",
            )
            .fix("list that solver's lengths, or take `sweeps` out of `keep`")),
            None => Ok(()),
        }
    }

    /// Whether its own results decide what else it runs.
    pub fn decides_from_results(&self) -> bool {
        self.stop.is_some()
            || self.search.is_some()
            || self.tuning.is_some()
            || self.rounds.is_some()
    }

    /// Those of its exclusions and limits.
    pub fn conditions(&self) -> impl Iterator<Item = &Conditions> {
        let of_limits = self.limits.iter().map(|limit| &limit.conditions);
        self.exclusions.iter().chain(of_limits)
    }

    /// The values that the spec takes from other specs.
    pub fn derived(&self) -> impl Iterator<Item = &Derived> {
        self.solvers.iter().flat_map(|table| &table.derived)
    }
}

fn as_run(path: &Path, root: &Node) -> String {
    let mut root = root.clone();
    ["include", "profile"]
        .into_iter()
        .for_each(|key| drop(root.take(key)));
    let name = path.file_name().unwrap_or_default().display();
    let keys = toml::to_string(&root.json())
        .unwrap_or_else(|error| format!("# It cannot be written: {error}\n"));
    format!(
        "# {name:?} as it was run, with its fragments, profile and changes.\n# To repeat it, put it where that spec was, beside the files that it names.\n{keys}"
    )
}

fn read_problem(table: &Node) -> Result<Grid> {
    table.entries()?;
    for key in ["instances", "label", "budget"] {
        if let Some(list) = table
            .get(key)
            .filter(|node| matches!(node.value, Value::List(_) | Value::Table(_)))
        {
            return Err(list.error("this key is not an axis").fix("give one value"));
        }
    }
    bounded(Grid::read(table.clone(), &["best-known"])?)
}

fn read_analysis(table: &Node) -> Result<(Analysis, Node)> {
    table.entries()?;
    let analysis = Analysis::parse(&table.json()).map_err(|error| settings_error(table, error))?;
    Ok((analysis, table.clone()))
}

/// Places a fault that the analysis crate found in `table`.
pub(crate) fn settings_error(table: &Node, error: SettingError) -> Error {
    table.error_below(&error.key, error.problem).fix(error.fix)
}
