//! `kind = "temperature-fit"`: the temperature that each sparsity stands for.

mod curve;
mod matching;
mod pooled;

use curve::{Curve, Point, fit};
use matching::Match;
use spinsweep_ising::{SettingError, SettingValue};

use super::common::{HasCommon, settings};
use super::kind::Kind;
use crate::chains::{self, Chains, Equilibria, Level};
use crate::context::Context;
use crate::derived::Derived;
use crate::doubt::Doubts;
use crate::error::Error;
use crate::finding::Finding;
use crate::frames::SparsityFitKind;
use crate::grid::GridPoint;
use crate::schedule::Control;
use crate::section::{Frames, Section};
use crate::stats::Estimate;
use crate::table::Frame;
use crate::text;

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
    fn validate(&self) -> Result<(), SettingError> {
        for (key, value) in [
            ("linear-up-to", self.linear_up_to),
            ("extrapolate-up-to", self.extrapolate_up_to),
        ] {
            if let Some(value) = value.filter(|value| !(0.0..=1.0).contains(value)) {
                return Err(SettingError::new(
                    key,
                    format!("{value} is not a sparsity"),
                    "give a value from 0 to 1",
                ));
            }
        }
        self.common().refuse_median()?;
        chains::validate_burn_in(self.burn_in)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)?;
        let solvers = self.common().included(grid);
        ["emvl", "sa"]
            .into_iter()
            .try_for_each(|kind| chains::require_chains(&solvers, Some(kind)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["temperature", "doubled", "relative", "distance", "misfit"]
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let all = Equilibria::new(context, self.common().solvers, self.burn_in)?;
        let mut unmatched = Vec::new();
        let sparse = all
            .curves()
            .filter(|levels| levels[0].control == Control::Sparsity);
        let curves: Vec<Curve> = sparse
            .filter_map(|levels| self.curve(&all, levels, &mut unmatched))
            .collect();
        let rows = curves
            .iter()
            .flat_map(|curve| curve.points.iter().map(|point| point.row(curve.at_zero())));
        let temperatures = Frame::new(&rows.collect::<Vec<_>>())?;
        let fits = Frame::new(&Vec::from_iter(
            curves.iter().flat_map(|curve| curve.fits.clone()),
        ))?;
        let pooled = pooled::pool(&curves, self.extrapolated_range());
        let of_pool = Vec::from_iter(pooled.iter().map(pooled::derived));
        let pooled = Frame::new(&pooled)?;
        let tables = vec![
            temperatures.table("", COLUMNS)?,
            fits.table("fits", FIT_COLUMNS)?,
            pooled.table("pooled", POOLED_COLUMNS)?,
        ];
        let frames = Frames::TemperatureFit {
            chains: all.frame()?,
            temperatures,
            fits,
            pooled,
        };
        let mut section = self
            .common()
            .section("Sparsity and temperature".into(), frames);
        section.tables = tables;
        section.notify(all.notices.clone());
        if !unmatched.is_empty() {
            let names = unmatched.iter().map(|level| {
                let at = level.control.at(level.value);
                format!("{at} on {} N = {}", level.family, level.n)
            });
            section.notify([format!(
                "No temperature is given for {}: on some instance, no two temperatures have mean energies on either side. Widen the ladder of temperatures.",
                text::some_of(names, 6)
            )]);
        }
        section.findings = curves.iter().flat_map(findings).collect();
        for level in unmatched {
            add_lacking(level, &mut section.findings);
        }
        section.derived = curves.iter().flat_map(derived).chain(of_pool).collect();
        Ok(section)
    }
}

const COLUMNS: &str = "family n solver sparsity temperature low=temperature_low \
    high=temperature_high doubled relative law distance distance_low distance_high \
    width_ratio instances unsettled caveat";
const FIT_COLUMNS: &str = "family n solver fit up_to a a_low a_high b b_low b_high misfit";
const POOLED_COLUMNS: &str =
    "solver sparsity relative low=relative_low high=relative_high instances is_extrapolated";

impl TemperatureFit {
    fn extrapolated_range(&self) -> f64 {
        self.extrapolate_up_to.unwrap_or(0.4)
    }

    fn curve<'a>(
        &self,
        all: &'a Equilibria<'a>,
        levels: &'a [Level<'a>],
        unmatched: &mut Vec<&'a Level<'a>>,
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
            Match::new(chains, &ladder, levels[0].confidence)
        };
        let mut points = Vec::new();
        for level in levels {
            match level.members.iter().map(matched).collect() {
                Some(matches) => points.push(Point { level, matches }),
                None => unmatched.push(level),
            }
        }
        let ranges = [
            (SparsityFitKind::Linear, self.linear_up_to.unwrap_or(0.6)),
            // At Ps = 1 the number of votes is held at one, so that point is off any smooth law.
            (SparsityFitKind::Exponential, 1.0_f64.next_down()),
            (SparsityFitKind::Extrapolation, self.extrapolated_range()),
        ];
        let fits = ranges
            .into_iter()
            .filter_map(|(kind, up_to)| fit(&points, up_to, kind))
            .collect();
        (!points.is_empty()).then_some(Curve { points, fits })
    }
}

fn findings(curve: &Curve) -> Vec<Finding> {
    let of_curve = |quantity, at, estimate: Estimate| Finding {
        at,
        doubts: Doubts::of_all(&Vec::from_iter(curve.points.iter().map(Point::doubts))),
        ..curve.first().finding(quantity, estimate)
    };
    let of_point = |point: &Point| {
        let found = [
            ("temperature", point.temperature()),
            ("doubled", point.doubled()),
            ("relative", point.relative()),
            ("distance", point.distance()),
        ];
        found.map(|(quantity, estimate)| Finding {
            doubts: point.doubts(),
            ..point.level.finding(quantity, estimate)
        })
    };
    let at_zero = curve
        .at_zero()
        .map(|estimate| of_curve("temperature", Some(0.0), estimate));
    let misfit = curve
        .fit(SparsityFitKind::Linear)
        .map(|fit| of_curve("misfit", None, fit.misfit));
    curve
        .points
        .iter()
        .flat_map(of_point)
        .chain(at_zero)
        .chain(misfit)
        .collect()
}

/// What an unmatched level leaves unknown: its own values, and the fits if too few others remain.
fn add_lacking(level: &Level, findings: &mut Vec<Finding>) {
    let why = "on some instance, no two temperatures have mean energies on either side of a sparsity's; widen the ladder, or lengthen its chains";
    let own = ["temperature", "doubled", "relative", "distance"];
    let own = own.map(|quantity| (quantity, Some(level.value)));
    let fitted = [("temperature", Some(0.0)), ("misfit", None)];
    for (quantity, at) in own.into_iter().chain(fitted) {
        let lacking = Finding {
            family: Some(level.family.to_owned()),
            n: Some(level.n),
            at,
            ..Finding::lacking(quantity, &level.solver.label, why)
        };
        if !findings.iter().any(|known| known.is_of_same(&lacking)) {
            findings.push(lacking);
        }
    }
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
    let parameters = curve.fits.iter().flat_map(|fit| {
        let name = fit.fit.name();
        [(format!("{name}.a"), fit.a), (format!("{name}.b"), fit.b)]
    });
    let derived = |(key, estimate): (String, Estimate)| Derived {
        solver: first.solver.label.clone(),
        family: Some(first.family.to_owned()),
        n: Some(first.n),
        key,
        value: SettingValue::number(estimate.value),
        shown: estimate.value.to_string(),
    };
    temperatures.chain(parameters).map(derived).collect()
}
