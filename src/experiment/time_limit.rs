//! A run with a time limit: one depth after another, and a report of the last that is complete.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::run::Run;
use crate::error::{ErrorKind, Result};
use crate::event::{Event, Observer};
use crate::plan::{Depth, Plan};
use crate::resolve::Purpose;
use crate::results::Results;
use crate::session::Session;
use crate::status::PlanStatus;

/// A report is given this many times what the last one took, since it has more to analyse.
const REPORT_MARGIN: f64 = 1.5;
/// Reports on the way take at most about this share of the time.
const REPORTING_SHARE: f64 = 0.1;

/// The caller's observer, which also stops the run when time is up.
pub(super) struct Deadline<'a> {
    observer: &'a dyn Observer,
    started: Instant,
    limit: Duration,
    /// The time that is kept back for the report.
    reserve: Cell<Duration>,
}

impl<'a> Deadline<'a> {
    pub fn after(limit: Option<Duration>, observer: &'a dyn Observer) -> Self {
        Self {
            observer,
            started: Instant::now(),
            limit: limit.unwrap_or(Duration::MAX),
            reserve: Cell::default(),
        }
    }

    fn has_left(&self, time: Duration) -> bool {
        self.started.elapsed() + time < self.limit
    }
}

impl Observer for Deadline<'_> {
    fn notify(&self, event: &Event) {
        self.observer.notify(event);
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop() || !self.has_left(self.reserve.get())
    }
}

/// The reports that have been written so far.
struct Reporter {
    last: Option<(Results, Instant)>,
    /// The time to allow for the next.
    cost: Duration,
}

impl Reporter {
    fn write(&mut self, run: &mut Run, plans: Vec<Arc<Plan>>) -> Result<()> {
        let started = Instant::now();
        self.last = Some((run.report(plans)?, Instant::now()));
        self.cost = started.elapsed().mul_f64(REPORT_MARGIN);
        Ok(())
    }

    fn is_due(&self) -> bool {
        let has_waited =
            |(_, written): &(_, Instant)| written.elapsed().mul_f64(REPORTING_SHARE) >= self.cost;
        self.last.as_ref().is_none_or(has_waited)
    }
}

pub(super) fn run_within(run: &mut Run, deadline: &Deadline) -> Result<Results> {
    let session = run.session;
    let steps = steps(session);
    let mut step = last_complete(session, &steps)?.unwrap_or(0);
    let mut reporter = Reporter {
        last: None,
        cost: deadline.limit.mul_f64(REPORTING_SHARE),
    };
    // The last complete depth, if it has no report yet.
    let mut unreported = None;
    while let Some(&depth) = steps.get(step) {
        let owes_report = unreported.is_some() || reporter.last.is_none();
        deadline.reserve.set(if owes_report {
            reporter.cost
        } else {
            Duration::ZERO
        });
        match run.complete(depth) {
            Ok(plans) => {
                step += 1;
                // A deeper report would only have more that is missing.
                if step == steps.len() || run.has_failed_jobs() {
                    return run.report(plans);
                }
                depth.inspect(|depth| tracing::info!("depth {depth} is complete"));
                if !owes_report && !deadline.has_left(reporter.cost) {
                    continue;
                }
                unreported = Some(plans);
                if let Some(plans) = unreported.take_if(|_| reporter.is_due()) {
                    reporter.write(run, plans)?;
                }
            }
            Err(error)
                if error.kind() != ErrorKind::Interrupted || deadline.observer.should_stop() =>
            {
                return Err(error);
            }
            // What time the report leaves goes to trials that the next run will use.
            Err(_) => match unreported.take() {
                Some(plans) => reporter.write(run, plans)?,
                None => break,
            },
        }
    }
    match reporter.last {
        Some((results, _)) => Ok(results),
        // Not even the first depth is complete, which its report then says.
        None => {
            let entries = session.resolver(steps[step])?.resolve(Purpose::Read)?;
            run.report(entries.into_iter().map(|entry| entry.plan).collect())
        }
    }
}

/// The depths that leave something out, and then the run that the user asked for.
fn steps(session: &Session) -> Vec<Option<Depth>> {
    let last = session.depth.unwrap_or(Depth::LAST);
    let depths = (1..).map_while(Depth::new);
    let partial = depths.take_while(|&depth| depth < last && !session.is_whole_at(depth));
    partial.map(Some).chain([session.depth]).collect()
}

/// Where an earlier run got to, by bisection.
fn last_complete(session: &Session, steps: &[Option<Depth>]) -> Result<Option<usize>> {
    let is_complete = |depth| {
        for entry in session.resolver(depth)?.resolve(Purpose::Read)? {
            if !entry.has_all_solvers
                || PlanStatus::if_complete(&entry.plan, &session.store)?.is_none()
            {
                return Ok(false);
            }
        }
        Ok::<_, crate::Error>(true)
    };
    // A plain run completes the whole without passing through the depths, so that is tried first.
    let (mut found, mut open, mut probe) = (None, 0..steps.len(), steps.len() - 1);
    while !open.is_empty() {
        if is_complete(steps[probe])? {
            (found, open.start) = (Some(probe), probe + 1);
        } else {
            open.end = probe;
        }
        probe = open.start.midpoint(open.end);
    }
    Ok(found)
}
