//! `kind = "timing"`: every runner's times side by side.
//!
//! Trials are the same wherever they run, so a runner needs to have timed only a few of them. Each
//! pair of a solver and a runner becomes a solver of its own, with that runner's time and all the hits.

use std::collections::BTreeMap;

use super::Kind;
use super::shared::{MetricName, settings};
use crate::claims::Finding;
use crate::curves::{Axis, Curves, Point, Request};
use crate::measure::{Cost, Measure};
use crate::report::Section;
use crate::stats::{Estimate, mean};
use crate::table::{Entry, Listing, Table};
use crate::{Cell, CellTime, Error, SettingsError, Solver, Study, Tally, Timer, text};

settings! {
    /// The time for a trial and to a target on each runner, with loading apart.
    struct Timing {
        /// The accuracy that counts as a hit; 1 is the reference. By default, 0.99.
        #[schemars(range(min = 0, max = 1))]
        target: Option<f64>,
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
    }
}

/// Whether some job has been timed on two runners, or on an FPGA core.
pub(super) fn has_a_race(study: &Study) -> bool {
    let times: usize = study.timers.iter().map(|timer| timer.times.len()).sum();
    times > study.cells.len() || study.timers.iter().any(|timer| timer.core.is_some())
}

impl Timing {
    fn time_to_target(&self, study: &Study) -> Measure {
        let metric = MetricName::StepsToTarget.resolve(self.target, Some(Cost::Seconds), study);
        self.common().measure(metric)
    }
}

impl Kind for Timing {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        MetricName::StepsToTarget.validate(self.target, None)
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common().check(study, self.x.as_deref(), None)
    }

    fn measure(&self, study: &Study) -> Option<Measure> {
        Some(self.time_to_target(study))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["trial-seconds", "value"]
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let included = self.common().included(tally.study);
        let race = Race::new(tally.study, &included);
        let request = Request {
            measure: self.time_to_target(tally.study),
            axis: self
                .x
                .as_deref()
                .map_or_else(|| Axis::default_for(tally.study, &included), Axis::named),
            series: None,
            solvers: None,
        };
        let copied = tally.copied(
            &race.study,
            race.origins.iter().map(|origin| origin.time.cell),
        );
        let curves = Curves::new(&copied, request)?;
        let mut section = self.common().section("Times side by side".into());
        section.add_curves(&curves);
        section.tables.clear();
        section.findings = race.findings(&curves);
        section.add_table(race.table(&curves), race.listing(&curves));
        section.digest = Some(("seconds", section.listing.clone()));
        section.figures.extend(race.trial_figures(curves));
        Ok(section)
    }
}

/// Where a cell of the race comes from.
struct Origin<'a> {
    label: &'a str,
    timer: &'a Timer,
    time: CellTime,
}

struct Race<'a> {
    study: Study,
    /// One for each of the study's cells.
    origins: Vec<Origin<'a>>,
}

/// The means over a point's instances, for its best configuration.
struct Times<'a> {
    origin: &'a Origin<'a>,
    trial: f64,
    update: Option<f64>,
    load: Option<f64>,
}

impl<'a> Race<'a> {
    fn new(whole: &'a Study, included: &[&Solver]) -> Self {
        let labels = whole.labels();
        let mut entrants = BTreeMap::<_, Vec<CellTime>>::new();
        for (position, timer) in whole.timers.iter().enumerate() {
            for time in &timer.times {
                let solver = whole.cells[time.cell].solver;
                let label = labels
                    .iter()
                    .position(|label| *label == whole.solvers[solver].label);
                entrants
                    .entry((label, position, solver))
                    .or_default()
                    .push(*time);
            }
        }
        let mut study = Study {
            seed: whole.seed,
            instances: whole.instances.clone(),
            ..Study::default()
        };
        let mut origins = Vec::new();
        for ((_, timer, solver), times) in entrants {
            let (timer, solver) = (&whole.timers[timer], &whole.solvers[solver]);
            if !included.iter().any(|other| other.label == solver.label) {
                continue;
            }
            for time in times {
                study.cells.push(Cell {
                    solver: study.solvers.len(),
                    timing: Some(crate::Timing {
                        seconds: time.seconds,
                        source: timer.source,
                    }),
                    ..whole.cells[time.cell].clone()
                });
                origins.push(Origin {
                    label: &solver.label,
                    timer,
                    time,
                });
            }
            let label = match &timer.core {
                Some(core) => format!("{}: {core}, from {}", solver.label, timer.runner),
                None => format!("{} on {}", solver.label, timer.runner),
            };
            study.solvers.push(Solver {
                label,
                ..solver.clone()
            });
        }
        Self { study, origins }
    }

    fn times(&self, point: &Point) -> Times<'_> {
        let cells = &point.best.cells;
        let average = |value: &dyn Fn(usize) -> Option<f64>| {
            cells
                .iter()
                .map(|&cell| value(cell))
                .collect::<Option<Vec<_>>>()
                .map(|values| mean(&values))
        };
        let seconds = |cell: usize| self.origins[cell].time.seconds;
        Times {
            origin: &self.origins[cells[0]],
            trial: average(&|cell| Some(seconds(cell))).unwrap_or_default(),
            update: average(&|cell| {
                Some(seconds(cell) / Cost::SpinUpdates.of(&self.study, &self.study.cells[cell])?)
            }),
            load: average(&|cell| self.origins[cell].time.load_seconds),
        }
    }

    fn findings(&self, curves: &Curves) -> Vec<Finding> {
        let both = |point: &Point| {
            let Times { origin, trial, .. } = self.times(point);
            let to_target = Finding {
                solver: origin.label.to_owned(),
                remark: origin.timer.source.name().to_owned(),
                ..curves.finding("value", point, &point.best)
            };
            let trial = Finding {
                quantity: "trial-seconds",
                estimate: Estimate::exact(trial),
                basis: None,
                ..to_target.clone()
            };
            [trial, to_target]
        };
        curves.points.iter().flat_map(both).collect()
    }

    fn table(&self, curves: &Curves) -> Table {
        let row = |point| {
            let (
                Times {
                    origin,
                    trial,
                    update,
                    load,
                },
                mut row,
            ) = (self.times(point), curves.row(point));
            for (_, value) in row.iter_mut().filter(|(column, _)| *column == "solver") {
                *value = origin.label.into();
            }
            row.extend([
                ("runner", origin.timer.runner.as_str().into()),
                ("core", origin.timer.core.as_deref().into()),
                ("trial_seconds", trial.into()),
                ("update_seconds", update.into()),
                ("load_seconds", load.into()),
            ]);
            row
        };
        Table::new("", curves.points.iter().map(row))
    }

    fn listing(&self, curves: &Curves) -> Listing {
        let measure = curves.request.measure;
        let key = curves.request.axis.key().unwrap_or_default();
        let header = [
            "Problem",
            "N",
            "Instance",
            "Solver",
            key,
            "Runner",
            "Timing",
            "Trial",
            "Update, ns",
            &measure.heading(),
            "Load",
            "Best settings",
        ];
        let number =
            |value: Option<f64>| Entry::number(value.map(text::number).unwrap_or_default());
        let row = |point: &Point| {
            let Times {
                origin,
                trial,
                update,
                load,
            } = self.times(point);
            vec![
                Entry::text(point.family),
                Entry::number(point.n),
                Entry::text(curves.instance_name(point).unwrap_or_default()),
                Entry::text(origin.label).with_aside(point.caveats().join("; ")),
                Entry::text(point.setting.as_deref().unwrap_or_default()),
                Entry::text(&origin.timer.runner),
                Entry::text(origin.timer.source.name()).with_aside(text::printable(
                    origin.timer.core.as_deref().unwrap_or_default(),
                )),
                number(Some(trial)),
                number(update.map(|seconds| 1e9 * seconds)),
                measure.entry(point.best.estimate),
                number(load),
                Entry::text(point.choice(point.best.solver)),
            ]
        };
        Listing::new(&header, curves.points.iter().map(row))
    }

    /// The same points, at the time of one trial.
    fn trial_figures(&self, mut curves: Curves) -> Vec<crate::figure::Figure> {
        for point in &mut curves.points {
            let value = self.times(point).trial;
            point.best.estimate = Estimate::exact(value);
            (point.best.weak_reference, point.held_out) = (false, None);
        }
        let sweeps = curves.points.iter().map(|point| point.best.solver.sweeps);
        let caption = format!(
            "The time for one trial of {}, against {}, without loading. A point is the mean over its instances, for the configuration that reaches the target soonest.",
            text::counted_range(sweeps, "sweep"),
            curves.request.axis.phrase()
        );
        let mut figures = curves.figures("trial");
        for figure in &mut figures {
            (figure.caption, figure.y_label) =
                (caption.clone(), "Time for a trial (seconds)".into());
        }
        figures
    }
}
