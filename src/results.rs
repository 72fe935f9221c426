//! What an experiment found.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;
use spinsweep_analysis::text::distinct;
use spinsweep_analysis::{Column, Table, TableError};
use spinsweep_report::{Form, Index, Report};

use crate::analyse::analyse;
use crate::error::{Error, Result};
use crate::execute::Work;
use crate::export;
use crate::plan::{Depth, Plan};
use crate::session::Destination;
use crate::status::PlanStatus;
use crate::store::Store;
use crate::words::counted;

/// The trials and analyses of an experiment, as they were when it was run or read.
///
/// If the experiment has several specs, each table has the rows of all of them, and a first column
/// `spec`. A spec that was only needed for its values is not among them.
pub struct Results {
    pub(crate) specs: Vec<SpecResults>,
    destination: Destination,
    page: Option<PathBuf>,
}

/// One spec's part. It serialises as the command prints it.
#[derive(Serialize)]
pub(crate) struct SpecResults {
    /// What was run, if the command runs anything.
    #[serde(flatten)]
    pub work: Option<Work>,
    pub spec: String,
    /// The depth that the spec is cut to; `None` for the whole of it.
    pub depth: Option<u32>,
    pub page: Option<String>,
    /// `None` if the spec has no stored trial, or is still in a queue.
    pub report: Option<Report>,
    #[serde(skip)]
    pub plan: Arc<Plan>,
    /// Behind a lock because its open files have one position each.
    #[serde(skip)]
    status: Mutex<PlanStatus>,
}

impl SpecResults {
    pub fn unanalysed(plan: Arc<Plan>, store: &Store) -> Result<Self> {
        let status = PlanStatus::of(&plan, store)?;
        Ok(Self::new(plan, status, None))
    }

    /// Times are those of the runner `timed_on`, where it has any. Among the `others` are
    /// those of the specs whose panels it draws.
    pub fn analyse(
        plan: Arc<Plan>,
        earlier: &[Self],
        store: &Store,
        timed_on: Option<&str>,
    ) -> Result<Self> {
        let status = PlanStatus::of(&plan, store)?;
        let has_trials = status.counted().next().is_some();
        let report = has_trials.then(|| {
            let results = analyse(&plan, store, &status, timed_on)?;
            let lent = lent_results(&plan, earlier);
            Report::new(results, &plan.spec.design, &lent).map_err(Error::failed)
        });
        let report = report.transpose()?;
        Ok(Self::new(plan, status, report))
    }

    /// Analyses the specs that the user named, and for their sake those whose panels they draw.
    pub fn of_named(
        plans: &[Arc<Plan>],
        store: &Store,
        timed_on: Option<&str>,
    ) -> Result<Vec<Self>> {
        let panels = || plans.iter().flat_map(|plan| &plan.spec.borrowed_panels);
        let mut specs = Vec::new();
        for plan in plans {
            if plan.spec.is_named || panels().any(|panel| panel.is_from(&plan.spec)) {
                specs.push(Self::analyse(Arc::clone(plan), &specs, store, timed_on)?);
            }
        }
        specs.retain(|spec| spec.plan.spec.is_named);
        Ok(specs)
    }

    fn new(plan: Arc<Plan>, status: PlanStatus, report: Option<Report>) -> Self {
        Self {
            work: None,
            spec: plan.spec.path.display().to_string(),
            depth: plan.decisions.depth.map(Depth::number),
            page: None,
            report,
            plan,
            status: status.into(),
        }
    }

    fn named_results(&self) -> Option<(&str, &spinsweep_analysis::Results)> {
        Some((&self.plan.spec.name, self.report.as_ref()?.results()))
    }

    pub fn with(self, work: Work) -> Self {
        Self {
            work: Some(work),
            ..self
        }
    }
}

impl Results {
    pub(crate) fn new(specs: Vec<SpecResults>, destination: Destination) -> Self {
        Self {
            specs,
            destination,
            page: None,
        }
    }

    /// A row for each trial, with the columns of the command `export`.
    pub fn trials(&self) -> Result<Table> {
        self.trial_table(false)
    }

    /// The same with a column `state`, as from `export --states`. Trials whose states are not stored are run again.
    pub fn trials_with_states(&self) -> Result<Table> {
        self.trial_table(true)
    }

    fn trial_table(&self, has_states: bool) -> Result<Table> {
        let statuses: Vec<_> = self
            .named()
            .map(|spec| spec.status.lock().unwrap_or_else(PoisonError::into_inner))
            .collect();
        let specs = self
            .named()
            .zip(&statuses)
            .map(|(spec, status)| (&*spec.plan, &**status));
        export::to_table(&specs.collect::<Vec<_>>(), has_states)
    }

    /// A row for each instance and configuration. Each setting has a column, and among the others
    /// are `reference`, `accuracy`, `gap` and `seconds`.
    pub fn cells(&self) -> Result<Table> {
        self.gather(|results| Ok(&results.cells))
    }

    /// A row for each instance, with its reference and the evidence for it.
    pub fn references(&self) -> Result<Table> {
        self.gather(|results| Ok(&results.references))
    }

    /// A row for each claim, with its verdict. The table `claims` has a row for each of their parts.
    pub fn claims(&self) -> Result<Table> {
        self.gather(|results| Ok(&results.claims))
    }

    /// The main table of the analysis with this `name`, or any of [`table_names`](Self::table_names).
    pub fn table(&self, name: &str) -> Result<Table> {
        self.gather(|results| results.table(name))
    }

    /// The tables that the reports write as CSV files, by the files' stems.
    pub fn table_names(&self) -> Vec<&str> {
        distinct(
            self.analysed()
                .flat_map(|(_, results)| results.table_names()),
        )
    }

    /// What a reader must know to trust the results, such as that jobs are missing or that a
    /// reference is weak.
    pub fn notices(&self) -> Vec<&str> {
        distinct(self.analysed().flat_map(|(_, results)| results.notices()))
    }

    /// The names of the specs, as the column `spec` and the reports' folders have them.
    pub fn spec_names(&self) -> Vec<&str> {
        self.named()
            .map(|spec| spec.plan.spec.name.as_str())
            .collect()
    }

    fn named(&self) -> impl Iterator<Item = &SpecResults> {
        self.specs.iter().filter(|spec| spec.plan.spec.is_named)
    }

    fn analysed(&self) -> impl Iterator<Item = (&str, &spinsweep_analysis::Results)> {
        self.named().filter_map(SpecResults::named_results)
    }

    /// One table from each spec that has it. It is an error if none has.
    fn gather(
        &self,
        table_of: impl Fn(&spinsweep_analysis::Results) -> Result<&Table, TableError>,
    ) -> Result<Table> {
        let (mut tables, mut refusal) = (Vec::new(), None);
        for (spec, results) in self.analysed() {
            match table_of(results) {
                Ok(table) if self.named().count() == 1 => return Ok(table.clone()),
                Ok(table) => {
                    let names = ["spec"].into_iter().chain(table.column_names());
                    let spec = Column::Text(vec![Some(spec.to_owned()); table.len()]);
                    let columns = [spec].into_iter().chain(table.columns()?);
                    tables.push(Table::from_columns(table.name(), names.zip(columns))?);
                }
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        match (tables.first(), refusal) {
            (Some(first), _) => Ok(Table::concat(first.name(), &tables)?),
            (None, Some(error)) => Err(error.into()),
            (None, None) => Err(nothing_stored(self.spec_names().join(", "))),
        }
    }

    /// Writes each spec's report to `reports/NAME` in the experiment's folder, as
    /// [`Experiment::run`](crate::Experiment::run) does.
    pub fn write_reports(&mut self) -> Result<()> {
        let Destination { folder, forms } = &self.destination;
        let palette = Report::palette(self.specs.iter().flat_map(|spec| &spec.report));
        for spec in &mut self.specs {
            if let Some(report) = &spec.report {
                let name = &spec.plan.spec.name;
                let page =
                    (report.write(&folder.join(name), &palette, forms)).map_err(Error::failed)?;
                crate::report_names::claim(page.parent().unwrap_or(&page), &spec.plan.spec)?;
                if forms.iter().any(|form| *form != Form::Svg) {
                    for warning in report.print_warnings() {
                        tracing::warn!("{name}: {warning}");
                    }
                }
                spec.page = Some(page.display().to_string());
                self.page = Some(page);
            }
        }
        if let Some(index) = self.index() {
            self.page = Some(index.write(folder).map_err(Error::failed)?);
        }
        Ok(())
    }

    /// The report's HTML page, once it is written. With several reports, the page that leads to them.
    pub fn page(&self) -> Option<&Path> {
        self.page.as_deref()
    }

    /// The list of the reports, if there are several.
    pub(crate) fn index(&self) -> Option<Index<'_>> {
        let reports = self.specs.iter().filter_map(SpecResults::named_results);
        Some(Index(reports.collect())).filter(|index| index.0.len() > 1)
    }

    /// The [depth](crate::Experiment::depth) that these results are of, or `None` if they are of
    /// the whole experiment.
    pub fn depth(&self) -> Option<u32> {
        self.specs.iter().find_map(|spec| spec.depth)
    }

    /// The trials that this run added to the store. It is 0 if they were all there.
    pub fn trials_run(&self) -> u64 {
        self.work().map(|work| work.trials_run).sum()
    }

    pub(crate) fn jobs_failed(&self) -> u64 {
        self.work().map(|work| work.jobs_failed).sum()
    }

    fn work(&self) -> impl Iterator<Item = &Work> {
        self.specs.iter().filter_map(|spec| spec.work.as_ref())
    }

    /// The error for a run in which jobs failed.
    pub(crate) fn failure(&self) -> Option<Error> {
        let failed = self.jobs_failed();
        (failed > 0).then(|| {
            Error::failed(format!("{} failed", counted(failed, "job"))).fix(
                "`spinsweep status` gives the causes, and the same command retries only these jobs",
            )
        })
    }
}

/// The results of the specs whose panels `plan` draws, by the paths that it writes for them.
fn lent_results<'a>(
    plan: &'a Plan,
    earlier: &'a [SpecResults],
) -> Vec<(&'a str, &'a spinsweep_analysis::Results)> {
    let lent = plan.spec.borrowed_panels.iter().filter_map(|panel| {
        let lender = earlier
            .iter()
            .find(|other| panel.is_from(&other.plan.spec))?;
        Some((&*panel.written, lender.report.as_ref()?.results()))
    });
    lent.collect()
}

pub(crate) fn nothing_stored(spec: impl Display) -> Error {
    Error::failed(format!("no trial of {spec} is stored"))
        .fix("use `spinsweep run` first, with the same --profile, --set, --depth and --out")
}
