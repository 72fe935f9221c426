//! `kind = "collapse"`: whether equilibrium energies over the reference fall on one curve.

use spinsweep_ising::SettingError;
use spinsweep_ising::parts::Unit;

use super::common::{HasCommon, settings};
use super::kind::Kind;
use crate::chains::{self, Equilibria, Level};
use crate::context::Context;
use crate::doubt::Doubts;
use crate::error::Error;
use crate::finding::{Basis, Finding};
use crate::frames::{CollapsePoint, CollapseSpread};
use crate::grid::GridPoint;
use crate::section::{Frames, Section};
use crate::stats::{Estimate, Measured, mean};
use crate::table::Frame;
use crate::text::distinct;

settings! {
    /// Equilibrium accuracy against sparsity or temperature for every problem and size, and how far
    /// apart those curves are.
    struct Collapse {
        /// The share of each chain that is dropped. By default, 0.2.
        burn_in: Option<f64>,
        /// What temperatures are compared in. By default, the units of the objective.
        unit: Option<Unit>,
    }
}

impl Kind for Collapse {
    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        chains::validate_burn_in(self.burn_in)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)?;
        chains::require_chains(&self.common().included(grid), None)
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["spread"]
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let mut all = Equilibria::new(context, self.common().solvers, self.burn_in)?;
        if self.unit == Some(Unit::Natural) {
            all.levels.iter_mut().for_each(Level::make_relative);
        }
        let subject = |level: &Level| (level.solver.label.clone(), level.control);
        let curves_of = |wanted| {
            SolverCurves::new(
                all.curves()
                    .filter(|curve| subject(&curve[0]) == wanted)
                    .collect(),
            )
        };
        let solvers: Vec<SolverCurves> = distinct(all.levels.iter().map(subject))
            .into_iter()
            .map(curves_of)
            .collect();
        let spreads = Frame::new(&Vec::from_iter(solvers.iter().map(SolverCurves::row)))?;
        let points = Frame::new(&Vec::from_iter(
            solvers.iter().flat_map(SolverCurves::point_rows),
        ))?;
        let tables = vec![
            spreads.table("", SPREAD_COLUMNS)?,
            points.table("points", POINT_COLUMNS)?,
        ];
        let frames = Frames::Collapse {
            chains: all.frame()?,
            points,
            spreads,
        };
        let mut section = self
            .common()
            .section("Collapse of the equilibrium energy".into(), frames);
        section.tables = tables;
        section.notify(all.notices.clone());
        for curves in &solvers {
            let label = &curves.first().solver.label;
            let instances = curves
                .points()
                .map(|point| point.level.members.len())
                .min()
                .unwrap_or(1);
            if curves.0.len() == 1 {
                section.notify([format!(
                    "{label} has only one curve. A collapse needs several problems or sizes."
                )]);
            }
            if curves.has_disjoint_curves() {
                section.notify([format!("Some curves of {label} have no range in common, and the spread does not see the gap between them. Widen the range of values.")]);
            }
            let basis = Basis::Interval { instances };
            let doubts = curves
                .points()
                .map(|point| point.level.doubts(|each| each.averages.is_in_equilibrium()));
            let doubts = Doubts::of_all(&Vec::from_iter(doubts));
            let spread = (curves.spread())
                .map(|spread| Finding::new("spread", label, spread, basis).with_doubts(doubts));
            let why = "its curves have no range in common; widen the range of values";
            let lacking = (curves.0.len() > 1).then(|| Finding::lacking("spread", label, why));
            section.findings.extend(spread.or(lacking));
        }
        Ok(section)
    }
}

const SPREAD_COLUMNS: &str = "solver control curves spread spread_low spread_high largest_gap";
const POINT_COLUMNS: &str = "family n solver at accuracy low=accuracy_low high=accuracy_high \
    distance_from_others unsettled";

struct Point<'a> {
    level: &'a Level<'a>,
    accuracy: Estimate,
    /// How far it lies above each other curve that reaches its level.
    gaps: Vec<f64>,
}

impl Point<'_> {
    fn distance(&self) -> Option<f64> {
        root_mean_square(self.gaps.iter().copied())
    }
}

/// One solver's curves, one for each problem and size.
struct SolverCurves<'a>(Vec<Vec<Point<'a>>>);

impl<'a> SolverCurves<'a> {
    fn new(curves: Vec<&'a [Level<'a>]>) -> Self {
        let point = |level: &'a Level<'a>| Point {
            level,
            accuracy: level.average(|each| {
                let Measured { value, error } = each.averages.mean;
                let accuracy = each.instance.accuracy(value);
                Measured {
                    value: accuracy,
                    error: accuracy - each.instance.accuracy(value + error),
                }
            }),
            gaps: Vec::new(),
        };
        let mut curves: Vec<Vec<Point>> = curves
            .into_iter()
            .map(|curve| curve.iter().map(point).collect())
            .collect();
        // Curves are straight between their points, as they are drawn.
        let values = curves.iter().flatten().map(|point| point.level.value);
        let is_logarithmic = curves[0][0].level.control.is_logarithmic(values);
        let x = |value: f64| {
            if is_logarithmic {
                libm::log10(value)
            } else {
                value
            }
        };
        let place = |point: &Point| (x(point.level.value), point.accuracy.value);
        let lines: Vec<Vec<(f64, f64)>> = curves
            .iter()
            .map(|curve| curve.iter().map(place).collect())
            .collect();
        for (own, curve) in curves.iter_mut().enumerate() {
            for point in curve {
                let (x, y) = place(point);
                let others = lines.iter().enumerate().filter(|&(other, _)| other != own);
                point.gaps = others
                    .filter_map(|(_, line)| Some(y - height(line, x)?))
                    .collect();
            }
        }
        Self(curves)
    }

    fn first(&self) -> &'a Level<'a> {
        self.0[0][0].level
    }

    fn points(&self) -> impl Iterator<Item = &Point<'a>> + Clone {
        self.0.iter().flatten()
    }

    fn has_disjoint_curves(&self) -> bool {
        let ends = |curve: &Vec<Point>| [0, curve.len() - 1].map(|end| curve[end].level.value);
        let ranges = || self.0.iter().map(ends);
        ranges().any(|[start, _]| ranges().any(|[_, end]| end < start))
    }

    /// The rms gap between two curves. By the triangle inequality, the points' errors move it by no
    /// more than the rms error of a gap.
    fn spread(&self) -> Option<Estimate> {
        let value = root_mean_square(self.points().flat_map(|point| point.gaps.iter().copied()))?;
        let errors = self
            .points()
            .flat_map(|point| point.gaps.iter().map(|_| point.accuracy.half_width()));
        Some(
            Estimate::around(value, std::f64::consts::SQRT_2 * root_mean_square(errors)?)
                .at_least(0.0),
        )
    }

    fn largest_gap(&self) -> Option<f64> {
        self.points()
            .flat_map(|point| &point.gaps)
            .map(|gap| gap.abs())
            .reduce(f64::max)
    }

    fn row(&self) -> CollapseSpread {
        CollapseSpread {
            solver: self.first().solver.label.clone(),
            control: self.first().control,
            curves: self.0.len(),
            spread: self.spread(),
            largest_gap: self.largest_gap(),
        }
    }

    fn point_rows(&self) -> impl Iterator<Item = CollapsePoint> {
        self.points().map(|point| CollapsePoint {
            family: point.level.family.to_owned(),
            n: point.level.n,
            solver: point.level.solver.label.clone(),
            control: point.level.control,
            at: point.level.value,
            accuracy: point.accuracy,
            distance_from_others: point.distance(),
            unsettled: point.level.unsettled(),
        })
    }
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> Option<f64> {
    let squares: Vec<f64> = values.map(|value| value * value).collect();
    (!squares.is_empty()).then(|| mean(&squares).sqrt())
}

/// The height of a line at `x`, if it reaches there.
fn height(line: &[(f64, f64)], x: f64) -> Option<f64> {
    let after = line.partition_point(|&(place, _)| place < x);
    let &(x1, y1) = line.get(after)?;
    if x1 == x {
        return Some(y1);
    }
    let (x0, y0) = line[after.checked_sub(1)?];
    Some(y0 + (y1 - y0) * (x - x0) / (x1 - x0))
}
