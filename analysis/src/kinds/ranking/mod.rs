//! `kind = "ranking"`: which solver leads over all instances, and by how much.

mod standings;

use spinsweep_ising::SettingError;

use self::standings::Standings;
use super::common::{HasCommon, MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{Axis, SolverSamples};
use crate::doubt::Cause;
use crate::error::Error;
use crate::frames::{self, Standing};
use crate::measure::{Cost, Defaults, Measure, Metric};
use crate::section::{Frames, Section};
use crate::table::Frame;
use crate::target::Target;
use crate::text::distinct;

/// With fewer hits in all, the first solver's failure to lead shows only that hits are rare.
const FEWEST_HITS: u64 = 5;

settings! {
    /// Which solver leads and by what factor, as the answer that opens the report.
    struct Ranking with a metric {
        /// What is ranked. By default, the hardest of solution, target and accuracy that can be.
        metric: Option<MetricName>,
        /// The unit of work. By default, seconds, unless more of the solvers have sweeps.
        cost: Option<Cost>,
    }
}

const COLUMNS: &str = "solver metric unit instances unsolved value low high is_bound \
    behind behind_low behind_high behind_is_bound caveat behind_relation doubts";

impl Ranking {
    fn solvers<'a>(
        &self,
        context: &Context<'a>,
        metric: Metric,
    ) -> Result<Vec<SolverSamples<'a>>, Error> {
        let scored = context.curves(self.common().request(metric, Axis::Size))?;
        Ok(scored.by_solver(context.input))
    }

    fn standings<'a>(&self, context: &Context<'a>, metric: Metric) -> Result<Standings<'a>, Error> {
        let solvers = match metric {
            Metric::Gap => {
                let accuracies = self.solvers(context, Metric::Accuracy)?.into_iter();
                accuracies.filter_map(SolverSamples::into_gaps).collect()
            }
            _ => self.solvers(context, metric)?,
        };
        Ok(Standings::new(
            context,
            self.common().measure(metric),
            solvers,
        ))
    }

    /// What to rank by, in order of preference, and what serves if none of those tells anything.
    fn metrics(&self, context: &Context, entrants: usize) -> Result<(Vec<Metric>, Metric), Error> {
        let steps = |target, cost| Metric::Steps { target, cost };
        let count =
            |cost| Ok::<_, Error>(self.solvers(context, steps(Target::SOLUTION, cost))?.len());
        let cost = match self.cost {
            Some(cost) => cost,
            None if count(Cost::Seconds)? == entrants => Cost::Seconds,
            None if count(Cost::Sweeps)? > count(Cost::Seconds)? => Cost::Sweeps,
            None => Cost::Seconds,
        };
        if self.metric.is_some() || self.target_keys().given().next().is_some() {
            return Ok((
                Vec::new(),
                self.metric(Defaults {
                    cost,
                    ..context.defaults
                }),
            ));
        }
        let input = context.input;
        let is_empty = |target| !input.where_empty(target).is_empty();
        // Where any descent has an accuracy of 0.99, only the gap shows how far solvers differ.
        // With constraints, accuracy is the gap already, and counts the infeasible trials too.
        let has_gaps = input
            .instances
            .iter()
            .all(|each| each.gap(0.0).is_some() && !each.has_constraints);
        let quality = if has_gaps && is_empty(Target::USUAL) {
            Metric::Gap
        } else {
            Metric::Accuracy
        };
        if self.cost.is_none() && count(cost)? < entrants.min(2) {
            return Ok((Vec::new(), quality));
        }
        // A weak reference would favour the solver that happened to find it.
        let is_weak = (0..input.instances.len()).any(|each| input.has_weak_reference(each));
        let is_fair =
            |&target: &Target| !is_empty(target) && (target != Target::SOLUTION || !is_weak);
        let raced = input.races.values().map(|race| race.target);
        let targets =
            distinct(raced.chain([Target::SOLUTION, context.defaults.target])).into_iter();
        let work = targets.filter(is_fair).map(|target| steps(target, cost));
        Ok((work.collect(), quality))
    }
}

impl Kind for Ranking {
    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        self.validate_metric()
    }

    fn is_single(&self) -> bool {
        true
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.common().measure(self.metric(defaults)))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        // Every solver that has trials has an accuracy.
        let entrants = self.solvers(context, Metric::Accuracy)?;
        let (preferred, last) = self.metrics(context, entrants.len())?;
        let mut chosen = None;
        for metric in preferred {
            chosen = Some(self.standings(context, metric)?).filter(is_telling);
            if chosen.is_some() {
                break;
            }
        }
        let standings = chosen.map_or_else(|| self.standings(context, last), Ok)?;
        let (solvers, doubts) = (&standings.solvers, standings.doubts());
        let ran = distinct(solvers.iter().flat_map(|solver| solver.samples.keys()));
        let mut left_out = Vec::from_iter(entrants.into_iter().map(|entrant| entrant.label));
        left_out.retain(|label| solvers.iter().all(|solver| solver.label != *label));
        let sentences = |of_unsolved: bool| {
            let is_kept = |cause: &Cause| matches!(cause, Cause::Unsolved { .. }) == of_unsolved;
            doubts.clone().only(is_kept).sentences(context.input)
        };
        let ranking = frames::Ranking {
            measure: standings.measure,
            confidence: context.input.confidence(),
            instances: standings.shared.len(),
            unshared_instances: ran.len() - standings.shared.len(),
            standing: standings.standing,
            unsolved: sentences(true).into_iter().map(|each| each.text).collect(),
            doubts: sentences(false),
            solvers: Frame::new(&standings.rows)?,
            left_out,
            upsets: standings.upsets(context),
        };
        let table = ranking.solvers.table("", COLUMNS)?;
        let mut section = (self.common()).section("Ranking".into(), Frames::Ranking(ranking));
        section.tables.push(table);
        section.doubts = doubts;
        Ok(section)
    }
}

/// Whether these standings are an answer, so that no easier metric need be tried.
fn is_telling(standings: &Standings) -> bool {
    match standings.standing {
        Standing::Leads | Standing::Alone | Standing::NothingShared => true,
        Standing::Unclear => standings.solvers[0].hits() >= FEWEST_HITS,
        Standing::Unreached | Standing::TooFewTrials | Standing::EmptyTarget => false,
    }
}
