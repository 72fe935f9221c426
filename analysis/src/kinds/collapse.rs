//! `kind = "collapse"`: whether equilibrium energies over the reference fall on one curve.

use super::Kind;
use super::shared::settings;
use crate::chains::{self, Equilibria, Level, plot};
use crate::claims::Finding;
use crate::figure::{Figure, Mark, Role, Scale, Series};
use crate::report::Section;
use crate::stats::{Estimate, Measured, mean};
use crate::study::distinct;
use crate::table::{Entry, Listing, Row, Table};
use crate::{Error, SettingsError, Study, Tally, text};

settings! {
    /// Equilibrium accuracy against sparsity or temperature for every problem and size, and how far
    /// apart those curves are.
    struct Collapse {
        /// The share of each chain that is dropped. By default, 0.2.
        burn_in: Option<f64>,
    }
}

impl Kind for Collapse {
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
        &["spread"]
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let all = Equilibria::new(tally, &self.common().included(tally.study), self.burn_in);
        let mut section = self
            .common()
            .section("Collapse of the equilibrium energy".into());
        section.notices.clone_from(&all.notices);
        let subject = |level: &Level| (level.solver.label.clone(), level.control);
        let bundle = |wanted| {
            Bundle::new(
                all.curves()
                    .filter(|curve| subject(&curve[0]) == wanted)
                    .collect(),
            )
        };
        let bundles: Vec<Bundle> = distinct(all.levels.iter().map(subject))
            .into_iter()
            .map(bundle)
            .collect();
        section.figures = figures(&all, &bundles);
        for bundle in &bundles {
            let label = &bundle.first().solver.label;
            if bundle.0.len() == 1 {
                section.notices.push(format!(
                    "{label} has only one curve. A collapse needs several problems or sizes."
                ));
            }
            if bundle.has_disjoint_curves() {
                section.notices.push(format!("Some curves of {label} have no range in common, and the spread does not see the gap between them. Widen the range of values."));
            }
            section.findings.extend(
                bundle
                    .spread()
                    .map(|spread| Finding::new("spread", label, spread)),
            );
        }
        let header = ["Solver", "Against", "Curves", "Spread", "Largest gap"];
        section.add_table(
            Table::new("", bundles.iter().map(Bundle::row)),
            Listing::new(&header, bundles.iter().map(Bundle::entries)),
        );
        section.digest = Some(("in accuracy", section.listing.clone()));
        section.tables.push(Table::new(
            "points",
            bundles.iter().flat_map(Bundle::point_rows),
        ));
        Ok(section)
    }
}

struct Point<'a> {
    level: &'a Level<'a>,
    accuracy: Estimate,
    /// How far it lies above each other curve that spans its place.
    gaps: Vec<f64>,
}

impl Point<'_> {
    fn distance(&self) -> Option<f64> {
        root_mean_square(self.gaps.iter().copied())
    }
}

/// One solver's curves, one for each problem and size.
struct Bundle<'a>(Vec<Vec<Point<'a>>>);

impl<'a> Bundle<'a> {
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
        let scale = curves[0][0]
            .level
            .control
            .scale(curves.iter().flatten().map(|point| point.level.value));
        let place = |point: &Point| (scale.straighten(point.level.value), point.accuracy.value);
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

    fn row(&self) -> Row {
        let spread = self.spread();
        vec![
            ("solver", self.first().solver.label.as_str().into()),
            ("control", self.first().control.noun().into()),
            ("curves", self.0.len().into()),
            ("spread", spread.map(|spread| spread.value).into()),
            ("spread_low", spread.and_then(|spread| spread.low).into()),
            ("spread_high", spread.and_then(|spread| spread.high).into()),
            ("largest_gap", self.largest_gap().into()),
        ]
    }

    fn entries(&self) -> Vec<Entry> {
        vec![
            Entry::text(&self.first().solver.label),
            Entry::text(self.first().control.noun()),
            Entry::number(self.0.len()),
            self.spread().map(Entry::estimate).unwrap_or_default(),
            Entry::number(self.largest_gap().map(text::number).unwrap_or_default()),
        ]
    }

    fn point_rows(&self) -> impl Iterator<Item = Row> {
        self.points().map(|point| {
            vec![
                ("family", point.level.family.into()),
                ("n", point.level.n.into()),
                ("solver", point.level.solver.label.as_str().into()),
                ("at", point.level.value.into()),
                ("accuracy", point.accuracy.value.into()),
                ("low", point.accuracy.low.into()),
                ("high", point.accuracy.high.into()),
                ("distance_from_others", point.distance().into()),
                ("unsettled", point.level.unsettled().into()),
            ]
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

fn figures(all: &Equilibria, bundles: &[Bundle]) -> Vec<Figure> {
    let panels = |mark: fn(&Point) -> Option<Mark>| {
        let series = |curve: &Vec<Point>| {
            let name = format!("{}, N = {}", curve[0].level.family, curve[0].level.n);
            Series::new(&name, Role::Curve, curve.iter().filter_map(mark))
        };
        let panel = |bundle: &Bundle| {
            plot::panel(
                bundle.first().solver.label.clone(),
                bundle.first().control,
                bundle.0.iter().map(series).collect(),
            )
        };
        bundles.iter().map(panel).collect()
    };
    let provenance = all.provenance(all.levels.iter());
    let energies = plot::figure(
        "",
        format!(
            "The mean energy in equilibrium as an accuracy, which for a spin glass is E / E_GS. {provenance} Bars are 95% intervals."
        ),
        "Accuracy, E / E_GS",
        panels(|point| Some(plot::mark(point.level, point.accuracy))),
    );
    let gaps = plot::figure(
        "gaps",
        format!(
            "How good the collapse is: each point's rms distance from the other curves that span its place. {provenance}"
        ),
        "Distance from the other curves",
        panels(|point| {
            Some(Mark::at(
                point.level.value,
                point.distance().filter(|&distance| distance > 0.0)?,
            ))
        }),
    );
    let figures = [
        energies,
        Figure {
            y_scale: Scale::Log,
            ..gaps
        },
    ];
    figures.into_iter().flat_map(Figure::parted).collect()
}
