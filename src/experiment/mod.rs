//! The entry to the library: some specs, where their results go, and where they run.

mod detach;
mod operations;
mod run;
mod time_limit;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use spinsweep_ising::{Instance, Kinds};
use spinsweep_runners::{Installation, WorkerSetup, standard_kinds};

pub(crate) use self::detach::Detach;
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::forecast::Forecast;
use crate::location::Source;
use crate::named_runner::{NamedRunner, RunnerChoice};
use crate::plan::{Depth, Group, Plan};
use crate::results::{Results, nothing_stored};
use crate::session::Session;
use crate::spec::{GivenProblem, LoadOptions, SpecSource, find_specs, load_all, parse};

/// One or more specs, with a folder for their results and a place to run.
///
/// Its methods are the options of the command. Loading checks only that the files are there and are
/// TOML. Their keys are checked by [`plan`](Self::plan), [`run`](Self::run) and
/// [`results`](Self::results), once the profile and the other changes are known.
#[derive(Clone, Debug)]
#[must_use = "an experiment does nothing until it is planned or run"]
pub struct Experiment {
    specs: Vec<SpecSource>,
    out: PathBuf,
    time_limit: Option<Duration>,
    depth: Option<u32>,
    /// As they were given; they are checked with the specs.
    figure_forms: Vec<String>,
    pub(crate) is_afresh: bool,
    pub(crate) options: LoadOptions,
    pub(crate) runner: RunnerChoice,
    pub(crate) installation: Installation,
}

impl Experiment {
    /// Loads a spec file, or all the specs in a folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_all([path])
    }

    /// Loads several files or folders. A job that their specs share runs once.
    pub fn load_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let mut specs = Vec::new();
        for path in paths {
            specs.extend(find_specs(path.as_ref())?.into_iter().map(SpecSource::File));
        }
        if specs.is_empty() {
            return Err(Error::input("there is no spec to load").fix("give at least one path"));
        }
        Ok(Self::of(specs))
    }

    /// Takes a spec from text, as if it were the file `NAME.toml` in the working folder.
    pub fn parse(name: &str, spec: &str) -> Result<Self> {
        if name.is_empty() || name.starts_with('.') || name.contains(std::path::is_separator) {
            return Err(
                Error::input(format!("{name:?} cannot name a report's folder"))
                    .fix("use a plain name, such as \"race\""),
            );
        }
        let source = Source::of_text(format!("{name}.toml").as_ref(), spec);
        parse::document(&source)?;
        Ok(Self::of(vec![SpecSource::Text(source)]))
    }

    fn of(specs: Vec<SpecSource>) -> Self {
        Self {
            specs,
            out: "results".into(),
            time_limit: None,
            depth: None,
            figure_forms: Vec::new(),
            is_afresh: false,
            options: LoadOptions {
                kinds: standard_kinds(),
                profile: None,
                assignments: Vec::new(),
                given_problems: Vec::new(),
            },
            runner: RunnerChoice::default(),
            installation: Installation::of_library(),
        }
    }

    /// Applies the specs' `[profile.NAME]`.
    pub fn profile(mut self, name: impl Into<String>) -> Self {
        self.options.profile = Some(name.into());
        self
    }

    /// Changes a key as `--set` does: `"trials=100"`, `"SA.schedule.from=0.3"`.
    pub fn set(mut self, assignment: impl Into<String>) -> Self {
        self.options.assignments.push(assignment.into());
        self
    }

    /// The folder of the store and the reports. It is `results` by default.
    pub fn out(mut self, folder: impl AsRef<Path>) -> Self {
        self.out = folder.as_ref().to_owned();
        self
    }

    /// Has the reports' figures written in these forms too, beside SVG: `"pdf"`, `"png"`. An
    /// unknown form is an error before anything runs.
    pub fn figures(mut self, forms: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.figure_forms = forms.into_iter().map(Into::into).collect();
        self
    }

    /// Makes [`run`](Self::run) end within this time, with the reports of the last
    /// [`depth`](Self::depth) that is complete. Running again goes on from there.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Cuts every spec down to a part that treats all its points alike. Depth 1 is the smallest,
    /// and each next one holds the one before. [`Results::depth`] says how far a run with a time
    /// limit came, and asking for that depth gives the same results again.
    pub fn depth(mut self, depth: u32) -> Self {
        self.depth = Some(depth);
        self
    }

    /// Where to run: a name from `runners.toml`. The default is `cpu`, this machine's cores.
    pub fn runner(mut self, name: impl Into<String>) -> Self {
        self.runner.name = Some(name.into());
        self
    }

    /// Reads the runners from this file, and not from the usual `runners.toml` files.
    pub fn runners_file(mut self, file: impl AsRef<Path>) -> Self {
        self.runner.file = Some(file.as_ref().to_owned());
        self
    }

    /// How many trials to run at once on each machine. The default, and 0, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.runner.threads = NonZeroUsize::new(threads);
        self
    }

    /// The solvers that the specs may name. The default is [`standard_kinds`].
    pub fn kinds(mut self, kinds: Kinds) -> Self {
        self.options.kinds = kinds;
        self
    }

    /// Adds named instances to every spec, as a `[[problem]]` with this label would. The specs then
    /// need no problem of their own.
    pub fn problem<Name: Into<String>>(
        mut self,
        label: impl Into<String>,
        instances: impl IntoIterator<Item = (Name, Instance)>,
    ) -> Self {
        let share = |(name, instance): (Name, Instance)| (name.into(), Arc::new(instance));
        self.options.given_problems.push(GivenProblem {
            label: label.into(),
            instances: instances.into_iter().map(share).collect(),
        });
        self
    }

    /// Counts the jobs, and times a few trials on this machine to estimate the rest. It stores nothing.
    pub fn plan(&self) -> Result<Forecast> {
        let session = self.open()?;
        Forecast::of(&session, &self.open_runner(&session)?)
    }

    /// Runs the trials that the store lacks, and writes the reports. Pass `&()` for no observer.
    ///
    /// # Errors
    /// If a job fails, the others still run and the reports are written, and then this fails.
    /// [`results`](Self::results) gives what is stored, and running again retries only what is
    /// missing.
    pub fn run(&self, observer: &dyn Observer) -> Result<Results> {
        let results = self.run_or_submit(observer, None)?;
        results.failure().map_or(Ok(results), Err)
    }

    /// Analyses what is stored. It runs nothing and writes nothing.
    ///
    /// # Errors
    /// If no trial of any of the specs is stored.
    pub fn results(&self) -> Result<Results> {
        let results = self.analyse()?;
        if results.specs.iter().all(|spec| spec.report.is_none()) {
            return Err(nothing_stored(self.specs[0].path().display()));
        }
        Ok(results)
    }

    pub(crate) fn open(&self) -> Result<Session> {
        let depth = |number| {
            Depth::new(number).ok_or_else(|| {
                Error::input(format!("there is no depth {number}")).fix(format!(
                    "give one from {} to {}",
                    Depth::FIRST,
                    Depth::LAST
                ))
            })
        };
        let form = |name: &String| {
            let unknown = || Error::input(format!("figures cannot be written as {name:?}"));
            name.parse().map_err(|fix: String| unknown().fix(fix))
        };
        let forms = self.figure_forms.iter().map(form).collect::<Result<_>>()?;
        let mut session = Session::open(
            &self.specs,
            &self.options,
            &self.out,
            self.runner.file.as_deref(),
        )?;
        session.destination.forms = forms;
        (session.depth, session.is_afresh) = (self.depth.map(depth).transpose()?, self.is_afresh);
        Ok(session)
    }

    /// The instances of the specs. It needs no file of recorded trials, which may not exist yet.
    pub(crate) fn groups(&self) -> Result<Vec<Group>> {
        let mut groups = Vec::new();
        for spec in load_all(&self.specs, &self.options)? {
            if spec.is_named {
                groups.extend(Plan::groups_of(&spec)?);
            }
        }
        Ok(groups)
    }

    fn workers(&self) -> WorkerSetup {
        WorkerSetup {
            kinds: self.options.kinds.clone(),
            installation: self.installation.clone(),
        }
    }

    fn open_runner(&self, session: &Session) -> Result<NamedRunner> {
        NamedRunner::open(&self.runner, session.first_spec(), &self.workers())
    }
}
