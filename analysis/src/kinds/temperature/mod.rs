//! `kind = "temperature-fit"`: the temperature that each sparsity stands for.

mod curve;
mod figures;
mod matching;

use curve::{Curve, Fit, Point, probit_law};
use matching::Match;

use super::Kind;
use super::shared::settings;
use crate::chains::{self, Chains, Equilibria, Level};
use crate::claims::Finding;
use crate::report::{Derived, Section};
use crate::stats::Estimate;
use crate::table::{Entry, Listing, Row, Table};
use crate::{Control, Error, SettingsError, Study, Tally, text};

settings! {
    /// Matches E-MVL at fixed sparsities with Metropolis chains on a ladder of temperatures.
    struct TemperatureFit {
        /// The share of each chain that is dropped. By default, 0.2.
        burn_in: Option<f64>,
        /// The highest sparsity of the linear fit. By default, 0.6.
        linear_up_to: Option<f64>,
        /// The highest sparsity of the line that is extended to Ps = 0. By default, 0.4.
        extrapolate_up_to: Option<f64>,
    }
}

impl Kind for TemperatureFit {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        for (key, value) in [
            ("linear-up-to", self.linear_up_to),
            ("extrapolate-up-to", self.extrapolate_up_to),
        ] {
            if let Some(value) = value.filter(|value| !(0.0..=1.0).contains(value)) {
                return Err(SettingsError::new(
                    key,
                    format!("{value} is not a sparsity"),
                    "give a value from 0 to 1",
                ));
            }
        }
        self.common().refuse_median()?;
        chains::validate_burn_in(self.burn_in)
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common().check(study, None, None)?;
        let solvers = self.common().included(study);
        ["emvl", "sa"]
            .into_iter()
            .try_for_each(|kind| chains::require_chains(&solvers, Some(kind)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["temperature", "doubled", "relative", "distance", "misfit"]
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let all = Equilibria::new(tally, &self.common().included(tally.study), self.burn_in);
        let mut section = self.common().section("Sparsity and temperature".into());
        section.notices.clone_from(&all.notices);
        let mut unmatched = Vec::new();
        let sparse = all
            .curves()
            .filter(|levels| levels[0].control == Control::Sparsity);
        let curves: Vec<Curve> = sparse
            .filter_map(|levels| self.curve(&all, levels, &mut unmatched))
            .collect();
        if !unmatched.is_empty() {
            section.notices.push(format!(
                "No temperature is given for {}: on some instance, no two temperatures have mean energies on either side. Widen the ladder of temperatures.",
                text::some_of(unmatched, 6)
            ));
        }
        section.figures = figures::all(&all, &curves);
        let points = || curves.iter().flat_map(|curve| &curve.points);
        let header = [
            "Problem",
            "N",
            "Solver",
            "Ps",
            "T",
            "2T",
            "T / u",
            "Law",
            "Distance",
            "Width ratio",
            "Notes",
        ];
        section.add_table(
            Table::new("", points().map(row)),
            Listing::new(&header, points().map(entries)),
        );
        section
            .tables
            .push(Table::new("fits", curves.iter().flat_map(fit_rows)));
        section.findings = curves.iter().flat_map(findings).collect();
        section.derived = curves.iter().flat_map(derived).collect();
        Ok(section)
    }
}

impl TemperatureFit {
    fn curve<'a>(
        &self,
        all: &'a Equilibria<'a>,
        levels: &'a [Level<'a>],
        unmatched: &mut Vec<String>,
    ) -> Option<Curve<'a>> {
        let thermal = all
            .levels
            .iter()
            .filter(|level| level.control == Control::Temperature);
        let matched = |chains: &'a Chains<'a>| {
            let rungs = thermal.clone().flat_map(|level| &level.members);
            let mut ladder: Vec<&Chains> = rungs
                .filter(|rung| rung.position == chains.position)
                .collect();
            ladder.sort_by(|a, b| a.level.total_cmp(&b.level));
            Match::new(chains, &ladder)
        };
        let mut points = Vec::new();
        for level in levels {
            match level.members.iter().map(matched).collect() {
                Some(matches) => points.push(Point { level, matches }),
                None => unmatched.push(format!(
                    "{} on {} N = {}",
                    level.control.at(level.value),
                    level.family,
                    level.n
                )),
            }
        }
        (!points.is_empty()).then(|| Curve {
            linear: Fit::new(&points, self.linear_up_to.unwrap_or(0.6), false),
            // At Ps = 1 the count of votes is held at one, which no smooth law knows of.
            exponential: Fit::new(&points, 1.0_f64.next_down(), true),
            extrapolation: Fit::new(&points, self.extrapolate_up_to.unwrap_or(0.4), false),
            points,
        })
    }
}

fn law(point: &Point) -> Option<f64> {
    Some(point.natural_temperature() * probit_law(point.level.value)?)
}

fn row(point: &Point) -> Row {
    let (level, temperature, distance) = (point.level, point.temperature(), point.distance());
    vec![
        ("family", level.family.into()),
        ("n", level.n.into()),
        ("solver", level.solver.label.as_str().into()),
        ("sparsity", level.value.into()),
        ("temperature", temperature.value.into()),
        ("low", temperature.low.into()),
        ("high", temperature.high.into()),
        ("doubled", point.doubled().value.into()),
        ("relative", point.relative().value.into()),
        ("law", law(point).into()),
        ("distance", distance.value.into()),
        ("distance_low", distance.low.into()),
        ("distance_high", distance.high.into()),
        ("width_ratio", point.width_ratio().into()),
        ("instances", point.matches.len().into()),
        ("unsettled", point.unsettled().into()),
        ("caveat", level.solver.caveat.as_deref().into()),
    ]
}

fn entries(point: &Point) -> Vec<Entry> {
    let level = point.level;
    let number = |value: f64| Entry::number(text::number(value));
    vec![
        Entry::text(level.family),
        Entry::number(level.n),
        Entry::text(&level.solver.label),
        Entry::number(level.value),
        Entry::estimate(point.temperature()),
        number(point.doubled().value),
        number(point.relative().value),
        law(point).map(number).unwrap_or_default(),
        Entry::estimate(point.distance()),
        number(point.width_ratio()),
        Entry::text(level.notes(point.unsettled())),
    ]
}

fn fit_rows(curve: &Curve) -> Vec<Row> {
    let first = curve.first();
    let row = |(name, fit): (&str, &Fit)| -> Row {
        vec![
            ("family", first.family.into()),
            ("n", first.n.into()),
            ("solver", first.solver.label.as_str().into()),
            ("fit", name.into()),
            ("up_to", fit.up_to.into()),
            ("a", fit.a.value.into()),
            ("a_low", fit.a.low.into()),
            ("a_high", fit.a.high.into()),
            ("b", fit.b.value.into()),
            ("b_low", fit.b.low.into()),
            ("b_high", fit.b.high.into()),
            ("misfit", fit.misfit.value.into()),
        ]
    };
    curve.fits().map(row).collect()
}

fn findings(curve: &Curve) -> Vec<Finding> {
    let of_curve = |quantity, at, estimate: Estimate| Finding {
        at,
        ..Finding::at_level(quantity, curve.first(), estimate)
    };
    let of_point = |point: &Point| {
        let found = [
            ("temperature", point.temperature()),
            ("doubled", point.doubled()),
            ("relative", point.relative()),
            ("distance", point.distance()),
        ];
        found.map(|(quantity, estimate)| Finding::at_level(quantity, point.level, estimate))
    };
    let at_zero = curve
        .at_zero()
        .map(|estimate| of_curve("temperature", Some(0.0), estimate));
    let misfit = curve
        .linear
        .as_ref()
        .map(|fit| of_curve("misfit", None, fit.misfit));
    curve
        .points
        .iter()
        .flat_map(of_point)
        .chain(at_zero)
        .chain(misfit)
        .collect()
}

fn derived(curve: &Curve) -> Vec<Derived> {
    let first = curve.first();
    let temperatures = curve
        .points
        .iter()
        .map(|point| (point.level.value, point.temperature()));
    let temperatures = temperatures.chain(curve.at_zero().map(|estimate| (0.0, estimate)));
    let temperatures =
        temperatures.map(|(sparsity, estimate)| (format!("temperature at {sparsity}"), estimate));
    let parameters = curve
        .fits()
        .flat_map(|(name, fit)| [(format!("{name}.a"), fit.a), (format!("{name}.b"), fit.b)]);
    let derived = |(key, estimate): (String, Estimate)| Derived {
        solver: first.solver.label.clone(),
        family: first.family.to_owned(),
        n: Some(first.n),
        key,
        value: estimate.value.to_string(),
    };
    temperatures.chain(parameters).map(derived).collect()
}
