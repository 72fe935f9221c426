//! Finds the runner that `--runner` names, in the `runners.toml` files.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use figment::Figment;
use figment::error::Kind;
use figment::providers::Serialized;
use spinsweep_ising::names::suggest;
use spinsweep_runners::{Runner, RunnerConfig};

use crate::error::{Error, Result};
use crate::spec::{Location, Node, Source, Table, parse, same_name};

const FILE_NAME: &str = "runners.toml";
const BUILT_IN: &str = "cpu";

pub(crate) struct NamedRunner {
    pub name: String,
    pub config: RunnerConfig,
    pub runner: Arc<dyn Runner>,
}

impl NamedRunner {
    /// Opens the runner `name` from `file`, or else from the usual places for `spec`.
    pub fn open(
        name: &str,
        file: Option<&Path>,
        spec: &Path,
        threads: Option<NonZeroUsize>,
    ) -> Result<Self> {
        let paths = file.map_or_else(|| usual_files(spec), |file| vec![file.to_owned()]);
        let files: Vec<Node> = paths
            .iter()
            .map(|path| parse::document(&Source::read(path, None)?))
            .collect::<Result<_>>()?;
        let runners = || {
            files
                .iter()
                .flat_map(|file| file.entries().into_iter().flat_map(Table::iter))
        };
        let entries: Vec<_> = runners().filter(|(own, _)| same_name(own, name)).collect();

        let is_built_in = same_name(name, BUILT_IN);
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
        config.threads = threads.or(config.threads);
        Self::new(name, config)
    }

    /// This machine's cores, whatever `runners.toml` says.
    pub fn built_in() -> Result<Self> {
        Self::new(BUILT_IN.into(), RunnerConfig::default())
    }

    pub fn new(name: String, config: RunnerConfig) -> Result<Self> {
        let runner = config
            .open()
            .map_err(|error| Error::input(error.problem).fix(error.fix))?;
        Ok(Self {
            name,
            config,
            runner: runner.into(),
        })
    }
}

/// The files that exist, from the most general to the most particular.
fn usual_files(spec: &Path) -> Vec<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let config = variable("XDG_CONFIG_HOME")
        .or_else(|| std::env::home_dir().map(|home| home.join(".config")));
    let user = config.map(|folder| folder.join("spinsweep").join(FILE_NAME));
    let paths = user
        .into_iter()
        .chain([PathBuf::from(FILE_NAME), spec.with_file_name(FILE_NAME)]);
    paths.filter(|path| path.is_file()).collect()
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
        let mut keys = entry.entries().map(|_| entry.json())?;
        if let Some(serde_json::Value::String(kind)) = keys.get_mut("kind") {
            *kind = kind.to_lowercase();
        }
        layers = layers.merge(Serialized::defaults(keys));
    }
    let writer = |key: &str| {
        entries
            .iter()
            .rfind(|entry| entry.get(key).is_some())
            .unwrap_or(last)
    };
    let mut config: RunnerConfig = layers.extract().map_err(|error| {
        let (key, problem, fix) = match &error.kind {
            Kind::UnknownField(key, known) => {
                (key.clone(), "unknown key".into(), suggest(key, *known))
            }
            Kind::UnknownVariant(value, known) => (
                error.path.join("."),
                format!("unknown value `{value}`"),
                suggest(value, *known),
            ),
            Kind::MissingField(key) => (
                key.to_string(),
                "this key is missing".into(),
                format!("add `{key} = …`"),
            ),
            other => (
                error.path.join("."),
                other.to_string(),
                "correct the value".into(),
            ),
        };
        writer(&key).error_below(&key, problem).fix(fix)
    })?;
    config.validate().map_err(|error| {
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
