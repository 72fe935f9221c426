//! The laws of growth, and one of them fitted to a curve.

use crate::claims::Finding;
use crate::curves::Point;
use crate::figure::{Mark, Role, Scale, Series};
use crate::report::Derived;
use crate::stats::Estimate;
use crate::stats::fit::{Line, Observation};
use crate::study::distinct;
use crate::table::{Entry, Row};
use crate::text;

/// A law under which the logarithm of the work is a straight line in some function of N.
pub(super) struct Law {
    pub name: &'static str,
    slope_name: &'static str,
    pub formula: &'static str,
    /// The axis on which it is straight.
    pub scale: Scale,
    of: fn(f64) -> f64,
}

pub(super) static LAWS: [Law; 3] = [
    Law {
        name: "power-law",
        slope_name: "power-law.b",
        formula: "a·N^b",
        scale: Scale::Log,
        of: libm::log,
    },
    Law {
        name: "exponential",
        slope_name: "exponential.b",
        formula: "a·exp(bN)",
        scale: Scale::Linear,
        of: |n| n,
    },
    Law {
        name: "root-exponential",
        slope_name: "root-exponential.b",
        formula: "a·exp(b√N)",
        scale: Scale::Root,
        of: f64::sqrt,
    },
];

/// One law fitted to one solver on one problem.
pub(super) struct Fit<'a> {
    pub law: &'static Law,
    pub held_out: bool,
    pub line: Line,
    /// Every point of the curve, bounds included.
    points: Vec<&'a Point<'a>>,
    sizes: Vec<usize>,
    /// The line passes below a bound that it was not fitted to.
    contradicted: bool,
}

impl<'a> Fit<'a> {
    pub fn new(law: &'static Law, points: &[&'a Point<'a>], held_out: bool) -> Option<Self> {
        let estimate = |point: &Point| match &point.held_out {
            _ if !held_out || point.rivals.len() == 1 => Some(point.best.estimate),
            score => score.as_ref().map(|score| score.estimate),
        };
        let x = |point: &Point| (law.of)(point.n as f64);
        let observed = points.iter().filter_map(|point| {
            Some((point.n, Observation::logarithm(x(point), estimate(point)?)?))
        });
        let (sizes, observations): (Vec<_>, Vec<_>) = observed.unzip();
        let line = Line::fit(&observations)?;
        let contradicted = points.iter().any(|point| {
            estimate(point)
                .is_some_and(|found| found.bound && line.at(x(point)) < libm::log(found.value))
        });
        Some(Self {
            law,
            held_out,
            line,
            points: points.to_vec(),
            sizes,
            contradicted,
        })
    }

    fn scoring(&self) -> &'static str {
        if self.held_out {
            "held-out"
        } else {
            "all trials"
        }
    }

    fn prefactor(&self) -> f64 {
        libm::exp(self.line.intercept.value)
    }

    fn notes(&self) -> String {
        let left_out = self.points.len() - self.sizes.len();
        let any = |test: fn(&Point) -> bool| self.points.iter().any(|point| test(point));
        let notes = [
            (self.line.p_value < 0.01).then(|| "poor fit".to_owned()),
            (left_out > 0).then(|| format!("{} left out", text::counted(left_out as u64, "bound"))),
            self.contradicted.then(|| "passes below a bound".to_owned()),
            any(|point| point.best.weak_reference).then(|| "weak reference".to_owned()),
            any(|point| point.best.missing_trials > 0).then(|| "trials missing".to_owned()),
        ];
        let sources = self
            .points
            .iter()
            .flat_map(|point| &point.best.time_sources)
            .map(|source| source.name());
        let caveats = self
            .points
            .iter()
            .flat_map(|point| point.caveats())
            .chain(sources)
            .map(str::to_owned);
        distinct(notes.into_iter().flatten().chain(caveats)).join("; ")
    }

    pub fn row(&self) -> Row {
        let Line {
            intercept,
            slope,
            chi_squared,
            degrees,
            p_value,
        } = self.line;
        vec![
            ("family", self.points[0].family.into()),
            ("solver", self.points[0].label.into()),
            ("scoring", self.scoring().into()),
            ("law", self.law.name.into()),
            ("b", slope.value.into()),
            ("b_low", slope.low.into()),
            ("b_high", slope.high.into()),
            ("a", self.prefactor().into()),
            ("a_low", intercept.low.map(libm::exp).into()),
            ("a_high", intercept.high.map(libm::exp).into()),
            ("chi_squared", chi_squared.into()),
            ("degrees_of_freedom", degrees.into()),
            ("p_value", p_value.into()),
            ("sizes", self.sizes.len().into()),
            ("smallest_n", self.sizes.first().copied().into()),
            ("largest_n", self.sizes.last().copied().into()),
            ("notes", self.notes().into()),
        ]
    }

    pub fn entries(&self) -> Vec<Entry> {
        let Line {
            slope,
            chi_squared,
            degrees,
            p_value,
            ..
        } = self.line;
        let ends: Vec<String> = [slope.low, slope.high]
            .into_iter()
            .flatten()
            .map(text::number)
            .collect();
        vec![
            Entry::text(self.points[0].family),
            Entry::text(self.points[0].label),
            Entry::text(self.scoring()),
            Entry::text(self.law.formula),
            Entry::number(text::number(slope.value)).with_aside(format!("[{}]", ends.join(" to "))),
            Entry::number(text::number(self.prefactor())),
            Entry::number(format!("{} / {degrees}", text::number(chi_squared))),
            Entry::number(if p_value < 0.001 {
                "< 0.001".to_owned()
            } else {
                format!("{p_value:.3}")
            }),
            Entry::number(self.sizes.len()),
            Entry::text(self.notes()),
        ]
    }

    /// Rounded, so that a job that takes one as a setting keeps its identity across machines.
    pub fn derived(&self) -> [Derived; 2] {
        [("a", self.prefactor()), ("b", self.line.slope.value)].map(|(name, value)| Derived {
            solver: self.points[0].label.to_owned(),
            family: self.points[0].family.to_owned(),
            n: None,
            key: format!("{}.{name}", self.law.name),
            value: format!("{value:.3e}"),
        })
    }

    pub fn finding(&self) -> Finding {
        // A fit that leaves out a bound, and passes below it, understates the growth.
        let slope = self.line.slope;
        let estimate = if self.contradicted {
            Estimate {
                high: None,
                bound: true,
                ..slope
            }
        } else {
            slope
        };
        Finding {
            family: Some(self.points[0].family.to_owned()),
            remark: format!(
                "N from {} to {}",
                self.sizes[0],
                self.sizes[self.sizes.len() - 1]
            ),
            ..Finding::new(self.law.slope_name, self.points[0].label, estimate)
        }
    }

    pub fn series(&self) -> Series {
        let mark =
            |&n: &usize| Mark::at(n as f64, libm::exp(self.line.at((self.law.of)(n as f64))));
        Series::new(
            &self.points[0].curve,
            Role::Fit,
            self.sizes.iter().map(mark),
        )
    }
}
