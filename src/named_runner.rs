//! Finds the runner that `--runner` names, in the `runners.toml` files.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use figment::Figment;
use figment::providers::Serialized;
use spinsweep_ising::names::suggest;
use spinsweep_runners::{CpuConfig, Runner, RunnerConfig, WorkerSetup};

use crate::error::{Error, Result};
use crate::spec::{Location, Node, Source, Table, parse, same_name};

const FILE_NAME: &str = "runners.toml";
const BUILT_IN: &str = "cpu";
/// It belongs to the analyses, and no runner sees it.
const WATTS: &str = "watts";

/// Which runner to use, as `--runner`, `--runners` and `--threads` say it.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunnerChoice {
    pub name: Option<String>,
    pub file: Option<PathBuf>,
    pub threads: Option<NonZeroUsize>,
}

pub(crate) struct NamedRunner {
    pub name: String,
    pub config: RunnerConfig,
    pub runner: Arc<dyn Runner>,
}

impl NamedRunner {
    /// Opens the chosen runner. Unless a file is chosen too, it is looked for in the usual places
    /// for `spec`.
    pub fn open(choice: &RunnerChoice, spec: &Path, workers: &WorkerSetup) -> Result<Self> {
        let name = choice.name.as_deref().unwrap_or(BUILT_IN);
        let file = choice.file.as_deref();
        let files = read_files(file, spec)?;
        let runners = || {
            files
                .iter()
                .flat_map(|file| file.entries().into_iter().flat_map(Table::iter))
        };
        let entries: Vec<_> = runners().filter(|(own, _)| same_name(own, name)).collect();

        let is_built_in = same_name(name, BUILT_IN);
        if is_built_in && file.is_none() {
            let mut entries = entries.iter();
            entries.try_for_each(|(_, entry)| check_default_entry(entry))?;
        }
        let name = match entries.last() {
            _ if is_built_in => BUILT_IN.to_owned(),
            Some((own, _)) => own.to_string(),
            None => {
                let fix = match runners().count() {
                    0 => format!(
                        "define [{name}] in a {FILE_NAME} beside the spec, or name a file with --runners"
                    ),
                    _ => suggest(
                        name,
                        runners().map(|(own, _)| own.as_str()).chain([BUILT_IN]),
                    ),
                };
                return Err(Error::at(
                    &Location::argument(format!("--runner {name}")),
                    "there is no such runner",
                )
                .fix(fix));
            }
        };
        let mut config = merge(
            &entries
                .into_iter()
                .map(|(_, entry)| entry)
                .collect::<Vec<_>>(),
            is_built_in,
        )?;
        if let Some(threads) = choice.threads {
            config.set_threads(threads);
        }
        Self::new(name, config, workers)
    }

    /// This machine's cores, whatever `runners.toml` says.
    pub fn built_in(threads: Option<NonZeroUsize>, workers: &WorkerSetup) -> Result<Self> {
        let config = RunnerConfig::Cpu(CpuConfig { threads });
        Self::new(BUILT_IN.into(), config, workers)
    }

    pub fn new(name: String, config: RunnerConfig, workers: &WorkerSetup) -> Result<Self> {
        let runner = config
            .open(workers)
            .map_err(|error| Error::input(error.problem).fix(error.fix))?;
        Ok(Self {
            name,
            config,
            runner: runner.into(),
        })
    }
}

/// The power that each runner states for one trial at work.
pub(crate) fn stated_watts(file: Option<&Path>, spec: &Path) -> Result<BTreeMap<String, f64>> {
    let mut found = BTreeMap::new();
    for file in read_files(file, spec)? {
        for (name, entry) in file.entries()? {
            let name = if same_name(name, BUILT_IN) {
                BUILT_IN
            } else {
                name
            };
            found.extend(
                entry
                    .optional(WATTS, read_watts)?
                    .map(|watts| (name.to_owned(), watts)),
            );
        }
    }
    Ok(found)
}

fn read_watts(watts: &Node) -> Result<f64> {
    Some(watts.real()?)
        .filter(|&watts| watts > 0.0)
        .ok_or_else(|| watts.error("this is no power").fix("give a number above 0"))
}

fn read_files(chosen: Option<&Path>, spec: &Path) -> Result<Vec<Node>> {
    let paths = chosen.map_or_else(|| usual_files(spec), |file| vec![file.to_owned()]);
    paths
        .iter()
        .map(|path| parse::document(&Source::read(path, None)?))
        .collect()
}

fn users_file() -> Option<PathBuf> {
    let config = std::env::var_os("XDG_CONFIG_HOME")
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
        .or_else(|| std::env::home_dir().map(|home| home.join(".config")));
    config.map(|folder| folder.join("spinsweep").join(FILE_NAME))
}

/// The files that exist, from the most general to the most particular.
fn usual_files(spec: &Path) -> Vec<PathBuf> {
    let paths = users_file()
        .into_iter()
        .chain([PathBuf::from(FILE_NAME), spec.with_file_name(FILE_NAME)]);
    paths.filter(|path| path.is_file()).collect()
}

/// `cpu` is used without being asked for, and other kinds start programs. So a file that may have
/// come with someone's spec can only say how many threads it has.
fn check_default_entry(entry: &Node) -> Result<()> {
    if entry.at.source.path == users_file() {
        return Ok(());
    }
    let is_harmless = |key: &str, value: &Node| {
        key == "threads"
            || key == WATTS
            || key == "kind" && value.text().is_ok_and(|kind| same_name(kind, BUILT_IN))
    };
    let mut keys = entry.entries()?.iter();
    match keys.find(|(key, value)| !is_harmless(key, value)) {
        Some((_, value)) => Err(value
            .error(format!(
                "`{BUILT_IN}` is this machine's cores, and this file may set only its `threads` and `watts`"
            ))
            .fix("give the entry another name, and choose it with --runner")),
        None => Ok(()),
    }
}

/// Lays each entry over those before it, so that a project can add a key to the user's own runner.
fn merge(entries: &[&Node], is_built_in: bool) -> Result<RunnerConfig> {
    let Some(last) = entries.last() else {
        return Ok(RunnerConfig::default());
    };
    let mut layers = Figment::new();
    if is_built_in {
        layers = layers.merge(Serialized::default("kind", BUILT_IN));
    }
    for entry in entries {
        entry.entries()?;
        let mut entry = Node::clone(entry);
        entry.take(WATTS).as_ref().map(read_watts).transpose()?;
        layers = layers.merge(Serialized::defaults(entry.json()));
    }
    let writer = |key: &str| {
        entries
            .iter()
            .rfind(|entry| entry.get(key).is_some())
            .unwrap_or(last)
    };
    let keys: serde_json::Value = layers.extract().map_err(|error| last.error(error))?;
    let mut config = RunnerConfig::from_keys(&keys).map_err(|error| {
        writer(&error.key)
            .error_below(&error.key, error.problem)
            .fix(error.fix)
    })?;
    for (key, path) in config.paths_mut() {
        let found = match (path.strip_prefix("~"), std::env::home_dir()) {
            (Ok(below), Some(home)) => home.join(below),
            _ => writer(key).at.folder().join(&path),
        };
        if !found.exists() {
            let problem = format!("there is no file {}", found.display());
            return Err(writer(key)
                .error_below(key, problem)
                .fix("give its path from the folder of this file"));
        }
        // A submission keeps the path, and may be picked up from another folder.
        *path = std::path::absolute(&found).unwrap_or(found);
    }
    Ok(config)
}
