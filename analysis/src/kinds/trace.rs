//! `kind = "trace"`: the energy and the schedule of a trial, sweep by sweep.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Kind;
use super::shared::settings;
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series};
use crate::report::Section;
use crate::study::{distinct, varied_keys};
use crate::table::{Entry, Listing, Row, Table};
use crate::{Control, Course, Error, Instance, SettingsError, Solver, Study, Tally, text};

/// Longer traces are thinned to about this many points.
const MOST_POINTS: usize = 2000;
/// Up to this many points have a marker each.
const MOST_MARKERS: usize = 60;

settings! {
    /// The energy and the schedule against the sweep, for solvers with the key `trace`.
    struct Trace {
        /// Which trial to show. By default, the best.
        trial: Option<Choice>,
        /// The instance's name or number. By default, the first of each problem and size.
        instance: Option<String>,
        /// Also shows this many of the last sweeps, enlarged.
        last: Option<u64>,
        /// What to draw. By default, the energy and the schedule.
        show: Option<Vec<Subject>>,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Choice {
    /// The earliest of those whose trace ends lowest
    #[default]
    Best,
    First,
    /// The mean of all trials
    Mean,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Subject {
    Energy,
    /// The sparsity or the temperature
    Schedule,
    /// The number of votes that E-MVL draws
    Votes,
}

/// What one configuration did on one instance.
struct Run<'a> {
    name: String,
    solver: &'a Solver,
    course: &'a Course,
    /// `None` for the mean.
    trial: Option<u64>,
    trials: usize,
    energies: Vec<f64>,
}

impl Kind for Trace {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        if self.last == Some(0) {
            return Err(SettingsError::new(
                "last",
                "there would be no sweeps to show",
                "give 1 or more, or remove the key",
            ));
        }
        self.common().refuse_median()
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common().check(study, None, None)?;
        let solvers = self.common().included(study);
        if solvers
            .iter()
            .any(|solver| solver.settings.contains_key("trace"))
        {
            return Ok(());
        }
        Err(SettingsError::new(
            "kind",
            "no solver here records a trace",
            "give an `emvl` or `sa` solver `trace = 1`",
        ))
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let study = tally.study;
        let mut section = self.common().section("Traces".into());
        let (mut rows, mut listed) = (Vec::new(), Vec::new());
        let included = self.common().included(study);
        let untraced = included
            .iter()
            .filter(|solver| !solver.settings.contains_key("trace"));
        let untraced = distinct(untraced.map(|solver| &solver.label));
        section.notices.extend(untraced.iter().map(|label| {
            format!("{label} is left out of the traces where it lacks the key `trace`.")
        }));
        for (family, n) in distinct(study.instances.iter().map(|each| (&each.family, each.n))) {
            let is_wanted = |each: &Instance| {
                (&each.family, each.n) == (family, n)
                    && self.instance.as_ref().is_none_or(|name| *name == each.name)
            };
            let Some(position) = study.instances.iter().position(is_wanted) else {
                let name = self.instance.as_deref().unwrap_or_default();
                section.notices.push(format!(
                    "{family} with N = {n} has no instance `{name}` to trace."
                ));
                continue;
            };
            let (instance, runs) = (
                &study.instances[position],
                self.runs(tally, &included, position),
            );
            section.figures.extend(self.figures(instance, &runs));
            rows.extend(runs.iter().flat_map(|run| run.rows(instance)));
            listed.extend(runs.iter().map(|run| run.entries(instance)));
        }
        let header = [
            "Problem",
            "N",
            "Instance",
            "Solver",
            "Trial",
            "Last energy",
            "Accuracy",
        ];
        section.add_table(Table::new("", rows), Listing::new(&header, listed));
        Ok(section)
    }
}

impl Trace {
    fn runs<'a>(&self, tally: &Tally<'a>, included: &[&Solver], instance: usize) -> Vec<Run<'a>> {
        let study = tally.study;
        let cells = study
            .courses
            .iter()
            .filter(|&(&cell, _)| study.cells[cell].instance == instance);
        let solver_of = |cell: usize| &study.solvers[study.cells[cell].solver];
        let run = |(&cell, course): (&usize, &'a Course)| {
            let solver = solver_of(cell);
            included.iter().find(|other| other.label == solver.label)?;
            let traces: Vec<(u64, &[f64])> = tally.traces(cell).collect();
            let end = |trace: &[f64]| trace[trace.len() - 1];
            let chosen = match self.trial.unwrap_or_default() {
                Choice::Best => Some(traces.iter().min_by(|a, b| end(a.1).total_cmp(&end(b.1)))?),
                Choice::First => Some(traces.first()?),
                Choice::Mean => None,
            };
            let mean = |point: usize| {
                traces.iter().map(|(_, trace)| trace[point]).sum::<f64>() / traces.len() as f64
            };
            let energies = match chosen {
                Some((_, trace)) => trace.to_vec(),
                None => (0..traces.first()?.1.len()).map(mean).collect(),
            };
            let rivals = cells.clone().map(|(&cell, _)| solver_of(cell));
            let rivals: Vec<&Solver> = rivals.filter(|other| other.label == solver.label).collect();
            let varied = varied_keys(&rivals)
                .into_iter()
                .filter_map(|key| Some(format!(", {key} = {}", solver.setting(key)?)));
            Some(Run {
                name: solver.label.clone() + &String::from_iter(varied),
                solver,
                course,
                trial: chosen.map(|&(trial, _)| trial),
                trials: traces.len(),
                energies,
            })
        };
        cells.clone().filter_map(run).collect()
    }

    fn figures(&self, instance: &Instance, runs: &[Run]) -> Vec<Figure> {
        let shows = |subject| {
            self.show
                .as_ref()
                .map_or(subject != Subject::Votes, |show| show.contains(&subject))
        };
        let place = format!(
            "{}, N = {}, instance {}",
            instance.family, instance.n, instance.name
        );
        let figure = |name: &str, caption: String, y_label: &str, series: Vec<Series>| {
            let panel = Panel {
                title: place.clone(),
                x_label: "Sweep".to_owned(),
                x_scale: Scale::Linear,
                series,
            };
            Figure::linear(
                &format!("{name} {} {}", instance.family, instance.n),
                caption,
                y_label,
                vec![panel],
            )
        };
        let sweeps = text::counted_range(runs.iter().map(|run| run.solver.sweeps), "sweep");
        let trials = text::counted_range(runs.iter().map(|run| run.trials as u64), "trial");
        let which = match self.trial.unwrap_or_default() {
            Choice::Best => "in the best",
            Choice::First => "in the first",
            Choice::Mean => "as the mean",
        };
        let mut figures = Vec::new();
        let windows = [Some(u64::MAX), self.last].into_iter().flatten();
        for last in windows.filter(|_| shows(Subject::Energy)) {
            let mut series: Vec<Series> = runs
                .iter()
                .map(|run| run.series(&run.energies, last))
                .collect();
            let xs = || {
                series
                    .iter()
                    .flat_map(|series| &series.marks)
                    .map(|mark| mark.x)
            };
            let ends = [xs().reduce(f64::min), xs().reduce(f64::max)]
                .into_iter()
                .flatten();
            series.push(Series::new(
                "reference",
                Role::Dashed,
                ends.map(|x| Mark::at(x, instance.reference.energy)),
            ));
            let (name, part) = match last {
                u64::MAX => ("energy", String::new()),
                last => (
                    "end",
                    format!(" over the last {}", text::counted(last, "sweep")),
                ),
            };
            figures.push(figure(
                name,
                format!("The energy{part}, {which} of {trials} of {sweeps}."),
                "Energy",
                series,
            ));
        }
        for control in [Control::Sparsity, Control::Temperature]
            .into_iter()
            .filter(|_| shows(Subject::Schedule))
        {
            let own = || runs.iter().filter(|run| run.course.control == control);
            let series = own()
                .map(|run| run.series(&run.course.values, u64::MAX))
                .collect();
            let caption = format!(
                "The {} in each sweep of a trial of {sweeps}.",
                control.noun()
            );
            figures.push(Figure {
                y_scale: control.scale(own().flat_map(|run| run.course.values.iter().copied())),
                ..figure(control.noun(), caption, control.heading(), series)
            });
        }
        if shows(Subject::Votes) {
            let series = runs
                .iter()
                .map(|run| run.series(&run.course.votes, u64::MAX))
                .collect();
            let caption = format!(
                "The votes drawn by a spin with the most neighbours, in each sweep of a trial of {sweeps}."
            );
            figures.push(figure("votes", caption, "Votes drawn, n", series));
        }
        figures.into_iter().flat_map(Figure::parted).collect()
    }
}

impl Run<'_> {
    /// The points to show of the `last` sweeps, counted back from the end so that it is among them.
    fn points(&self, last: u64) -> impl DoubleEndedIterator<Item = usize> {
        let all = self.energies.len();
        let count = all.min(last.div_ceil(self.course.every).try_into().unwrap_or(all));
        (all - count..all)
            .rev()
            .step_by(count.div_ceil(MOST_POINTS).max(1))
            .rev()
    }

    fn sweep(&self, point: usize) -> u64 {
        (point as u64 + 1) * self.course.every
    }

    fn series(&self, values: &[f64], last: u64) -> Series {
        let mark = |point: usize| Some(Mark::at(self.sweep(point) as f64, *values.get(point)?));
        let marks: Vec<Mark> = self.points(last).filter_map(mark).collect();
        let role = if marks.len() <= MOST_MARKERS {
            Role::Curve
        } else {
            Role::Line
        };
        Series {
            remark: self.solver.caveat.clone().unwrap_or_default(),
            ..Series::new(&self.name, role, marks)
        }
    }

    fn rows(&self, instance: &Instance) -> impl Iterator<Item = Row> {
        self.points(u64::MAX).map(|point| {
            vec![
                ("family", instance.family.as_str().into()),
                ("n", instance.n.into()),
                ("instance", instance.name.as_str().into()),
                ("solver", self.name.as_str().into()),
                ("trial", self.trial.into()),
                ("sweep", self.sweep(point).into()),
                ("energy", self.energies[point].into()),
                ("schedule", text::tidy(self.course.values[point]).into()),
                ("votes", self.course.votes.get(point).copied().into()),
            ]
        })
    }

    fn entries(&self, instance: &Instance) -> Vec<Entry> {
        let energy = self.energies[self.energies.len() - 1];
        vec![
            Entry::text(&instance.family),
            Entry::number(instance.n),
            Entry::text(&instance.name),
            Entry::text(&self.name),
            Entry::number(self.trial.map_or("mean".to_owned(), text::count)),
            Entry::number(text::tidy(energy)),
            Entry::number(format!("{:.4}", instance.accuracy(energy))),
        ]
    }
}
