//! `kind = "equilibrium"`: the energy's mean, spread and histogram at fixed sparsity or temperature.

use super::Kind;
use super::shared::settings;
use crate::chains::{self, Chains, Equilibria, Level, plot};
use crate::claims::Finding;
use crate::figure::{Figure, Role, Series};
use crate::report::Section;
use crate::stats::{Estimate, Measured};
use crate::study::distinct;
use crate::table::{Entry, Listing, Row, Table};
use crate::{Error, SettingsError, Study, Tally, text};

settings! {
    /// Averages and histograms of the energy, from traced trials with a constant schedule.
    struct Equilibrium {
        /// The share of each chain that is dropped. By default, 0.2.
        burn_in: Option<f64>,
        /// The values of `schedule.from` whose histograms are drawn. By default, all.
        histograms: Option<Vec<f64>>,
    }
}

type Average = fn(&Chains) -> Measured;

/// Each one's name, its heading and how it is found.
const AVERAGES: [(&str, &str, Average); 2] = [
    ("mean", "Mean energy", |each| each.averages.mean),
    ("deviation", "Standard deviation of the energy", |each| {
        each.averages.deviation
    }),
];

impl Kind for Equilibrium {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        self.common().refuse_median()?;
        chains::validate_burn_in(self.burn_in)
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common().check(study, None, None)?;
        chains::require_chains(&self.common().included(study), None)
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["mean", "deviation"]
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let all = Equilibria::new(tally, &self.common().included(tally.study), self.burn_in);
        let mut section = self.common().section("Equilibrium".into());
        section.notices.clone_from(&all.notices);
        let subject = |level: &Level| {
            (
                level.family.to_owned(),
                level.solver.label.clone(),
                level.control,
            )
        };
        for wanted in distinct(all.levels.iter().map(subject)) {
            let curves: Vec<_> = all
                .curves()
                .filter(|curve| subject(&curve[0]) == wanted)
                .collect();
            section
                .figures
                .extend(AVERAGES.map(|average| average_figure(&all, &curves, average)));
            section
                .figures
                .extend(self.histogram_figures(&all, &curves));
        }
        let header = [
            "Problem",
            "N",
            "Solver",
            "At",
            "Mean energy",
            "Standard deviation",
            "Largest R̂",
            "Fewest independent samples",
            "Notes",
        ];
        section.add_table(
            Table::new("", all.levels.iter().map(row)),
            Listing::new(&header, all.levels.iter().map(entries)),
        );
        for level in &all.levels {
            section
                .findings
                .extend(AVERAGES.map(|(quantity, _, of)| {
                    Finding::at_level(quantity, level, level.average(of))
                }));
        }
        Ok(section)
    }
}

impl Equilibrium {
    fn histogram_figures(&self, all: &Equilibria, curves: &[&[Level]]) -> Vec<Figure> {
        let is_drawn = |level: &&Level| {
            let written = level
                .solver
                .setting("schedule.from")
                .and_then(|from| text::numeric(&from));
            self.histograms
                .as_ref()
                .is_none_or(|values| written.is_some_and(|from| values.contains(&from)))
        };
        let panel = |curve: &&[Level]| {
            let histogram = |level: &Level| {
                plot::histogram(
                    &level.control.at(level.value),
                    Role::Line,
                    &level.members[0].quantiles(),
                )
            };
            let series: Vec<Series> = curve.iter().filter(is_drawn).flat_map(histogram).collect();
            (!series.is_empty()).then(|| plot::histogram_panel(&curve[0], series))
        };
        let first = &curves[0][0];
        let caption = format!(
            "Histograms of the energy under {}, on the first instance of each size. {}",
            first.solver.label,
            all.provenance(curves.iter().copied().flatten())
        );
        let panels = curves.iter().filter_map(panel).collect();
        Figure::linear(
            &format!("histograms {}", first.family),
            caption,
            plot::DENSITY,
            panels,
        )
        .parted()
    }
}

fn average_figure(
    all: &Equilibria,
    curves: &[&[Level]],
    (name, heading, of): (&str, &str, Average),
) -> Figure {
    let series = |curve: &&[Level]| {
        let marks = curve
            .iter()
            .map(|level| plot::mark(level, level.average(of)));
        Series::new(&format!("N = {}", curve[0].n), Role::Curve, marks)
    };
    let first = &curves[0][0];
    let caption = format!(
        "{heading} under {} at a fixed {}. {} Bars are 95% intervals that allow for autocorrelation.",
        first.solver.label,
        first.control.noun(),
        all.provenance(curves.iter().copied().flatten())
    );
    let panel = plot::panel(
        first.family.to_owned(),
        first.control,
        curves.iter().map(series).collect(),
    );
    plot::figure(
        &format!("{name} {}", first.family),
        caption,
        heading,
        vec![panel],
    )
}

/// The largest R̂ and the fewest independent samples among the instances.
fn worst(level: &Level) -> (f64, f64) {
    let averages = || level.members.iter().map(|each| each.averages);
    (
        averages().map(|each| each.r_hat).fold(0.0, f64::max),
        averages()
            .map(|each| each.effective)
            .fold(f64::MAX, f64::min),
    )
}

fn estimates(level: &Level) -> [Estimate; 2] {
    AVERAGES.map(|(_, _, of)| level.average(of))
}

fn row(level: &Level) -> Row {
    let ([mean, deviation], (r_hat, effective)) = (estimates(level), worst(level));
    vec![
        ("family", level.family.into()),
        ("n", level.n.into()),
        ("solver", level.solver.label.as_str().into()),
        ("control", level.control.noun().into()),
        ("at", level.value.into()),
        ("mean", mean.value.into()),
        ("mean_low", mean.low.into()),
        ("mean_high", mean.high.into()),
        ("deviation", deviation.value.into()),
        ("deviation_low", deviation.low.into()),
        ("deviation_high", deviation.high.into()),
        ("instances", level.members.len().into()),
        (
            "samples",
            level
                .members
                .iter()
                .map(|each| each.averages.samples)
                .sum::<usize>()
                .into(),
        ),
        ("largest_r_hat", r_hat.into()),
        ("fewest_independent_samples", effective.into()),
        ("unsettled", level.unsettled().into()),
        ("caveat", level.solver.caveat.as_deref().into()),
    ]
}

fn entries(level: &Level) -> Vec<Entry> {
    let ([mean, deviation], (r_hat, effective)) = (estimates(level), worst(level));
    vec![
        Entry::text(level.family),
        Entry::number(level.n),
        Entry::text(&level.solver.label),
        Entry::text(level.control.at(level.value)),
        Entry::estimate(mean),
        Entry::estimate(deviation),
        Entry::number(format!("{r_hat:.3}")),
        Entry::number(text::number(effective)),
        Entry::text(level.notes(level.unsettled())),
    ]
}
