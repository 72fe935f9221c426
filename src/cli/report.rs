//! `spinsweep report`: analyses what is stored.

use serde::Serialize;
use spinsweep_report::{Index, Report};

use super::{SpecArguments, print_specs_and};
use crate::analyse;
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::session::Session;
use crate::status::PlanStatus;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    /// Where several runners have timed a job, use this one's times
    #[arg(long, value_name = "NAME")]
    runner: Option<String>,
}

/// A spec's report, and where its page is.
#[derive(Serialize)]
pub(super) struct Written {
    spec: String,
    #[serde(skip)]
    name: String,
    page: Option<String>,
    report: Option<Report>,
}

impl Written {
    pub fn new(
        session: &Session,
        plan: &Plan,
        status: &PlanStatus,
        runner: Option<&str>,
    ) -> Result<Self> {
        let report = Report::new(analyse::analyse(plan, &session.store, status, runner)?)
            .map_err(Error::failed)?;
        let page = report
            .write(&session.reports_folder().join(&plan.spec.name))
            .map_err(Error::failed)?;
        Ok(Self {
            page: Some(page.display().to_string()),
            report: Some(report),
            ..Self::nothing(plan)
        })
    }

    /// For a spec with no stored trial.
    pub fn nothing(plan: &Plan) -> Self {
        Self {
            spec: plan.spec.path.display().to_string(),
            name: plan.spec.name.clone(),
            page: None,
            report: None,
        }
    }

    pub fn text(&self) -> String {
        match (&self.report, &self.page) {
            (Some(report), Some(page)) => {
                format!("{}\n\nReport: {page}", report.summary().trim_end())
            }
            _ => format!("{}: no trials to report", self.spec),
        }
    }
}

/// Writes the page that leads to several reports, and returns what to say of it.
pub(super) fn write_index<'a>(
    session: &Session,
    written: impl Iterator<Item = &'a Written>,
) -> Result<Option<String>> {
    let index = Index(
        written
            .filter_map(|each| Some((each.name.as_str(), each.report.as_ref()?.results())))
            .collect(),
    );
    if index.0.len() < 2 {
        return Ok(None);
    }
    let page = index
        .write(&session.reports_folder())
        .map_err(Error::failed)?;
    let text = format!("{}\nAll reports: {}", index.summary(), page.display());
    Ok(Some(text.trim_start().to_owned()))
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let reports = session.each(|entry| {
        if !entry.named {
            return Ok(None);
        }
        let status = PlanStatus::of(&entry.plan, &session.store)?;
        if status.counted().next().is_none() {
            return Ok(Some(Written::nothing(&entry.plan)));
        }
        Written::new(&session, &entry.plan, &status, arguments.runner.as_deref()).map(Some)
    })?;
    let reports: Vec<_> = reports.into_iter().flatten().collect();
    let verdict = reports
        .iter()
        .find(|written| written.report.is_none())
        .map(|written| super::nothing_stored(&written.spec));
    let closing = write_index(&session, reports.iter())?;
    print_specs_and(json, &reports, Written::text, closing, verdict)
}
