//! `kind = "scaling"`: how the work grows with the number of spins.

use super::Kind;
use super::shared::{MetricName, settings};
use crate::curves::{self, Axis, Curves, Point};
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series};
use crate::measure::{Cost, Measure, Metric};
use crate::report::{Derived, Section};
use crate::stats::Estimate;
use crate::stats::fit::{Line, Observation};
use crate::study::distinct;
use crate::table::{Entry, Listing, Row, Table};
use crate::{Error, SettingsError, Study, Tally, text};

settings! {
    /// Fits of a·N^b, a·exp(bN) and a·exp(b√N) to the work needed.
    struct Scaling {
        /// What is fitted: `steps-to-target` (the default) or `steps-to-solution`.
        metric: Option<MetricName>,
        /// The accuracy that counts as a hit. By default, 0.99.
        #[schemars(range(min = 0, max = 1))]
        target: Option<f64>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
    }
}

/// A law under which the logarithm of the work is a straight line in some function of N.
struct Law {
    name: &'static str,
    formula: &'static str,
    /// The axis on which it is straight.
    scale: Scale,
    of: fn(f64) -> f64,
}

static LAWS: [Law; 3] = [
    Law {
        name: "power-law",
        formula: "a·N^b",
        scale: Scale::Log,
        of: libm::log,
    },
    Law {
        name: "exponential",
        formula: "a·exp(bN)",
        scale: Scale::Linear,
        of: |n| n,
    },
    Law {
        name: "root-exponential",
        formula: "a·exp(b√N)",
        scale: Scale::Root,
        of: f64::sqrt,
    },
];

/// One law fitted to one solver on one problem.
struct Fit<'a> {
    law: &'static Law,
    held_out: bool,
    line: Line,
    /// Every point of the curve, bounds included.
    points: Vec<&'a Point<'a>>,
    sizes: Vec<usize>,
    /// The line passes below a bound that it was not fitted to.
    contradicted: bool,
}

impl Scaling {
    fn resolved(&self, study: &Study) -> Metric {
        self.metric
            .unwrap_or_default()
            .resolve(self.target, self.cost, study)
    }
}

impl Kind for Scaling {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        if self.metric == Some(MetricName::Accuracy) {
            return Err(SettingsError::new(
                "metric",
                "accuracy has no scaling law",
                "use `steps-to-target` or `steps-to-solution`",
            ));
        }
        self.metric
            .unwrap_or_default()
            .validate(self.target, self.cost)
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common().check(study, None, None)
    }

    fn measure(&self, study: &Study) -> Option<Measure> {
        Some(self.common().measure(self.resolved(study)))
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let curves = Curves::new(
            tally,
            self.common()
                .request(self.resolved(tally.study), Axis::Size),
        )?;
        let measure = curves.request.measure;
        let mut section = self
            .common()
            .section(format!("Scaling: {}", measure.title().to_lowercase()));
        section.notices.clone_from(&curves.notices);
        let (mut fits, mut unfitted) = (Vec::new(), Vec::new());
        for family in curves.points.chunk_by(|a, b| a.family == b.family) {
            let first = fits.len();
            for label in distinct(family.iter().map(|point| point.label)) {
                let points: Vec<&Point> =
                    family.iter().filter(|point| point.label == label).collect();
                let before = fits.len();
                fits.extend(LAWS.iter().filter_map(|law| Fit::new(law, &points, false)));
                if fits.len() == before {
                    unfitted.push(format!("{label} on {}", family[0].family));
                } else if points.iter().any(|point| point.held_out.is_some()) {
                    fits.extend(LAWS.iter().filter_map(|law| Fit::new(law, &points, true)));
                }
            }
            section
                .figures
                .push(figure(&curves, family, &fits[first..]));
        }
        if !unfitted.is_empty() {
            section.notices.push(format!(
                "{} has no scaling fit for {}: one needs {} sizes whose values are not bounds.",
                measure.heading(),
                text::some_of(unfitted, 6),
                Line::FEWEST_POINTS
            ));
        }
        let header = [
            "Problem",
            "Solver",
            "Scoring",
            "Law",
            "b",
            "a",
            "χ² / dof",
            "p",
            "Sizes",
            "Notes",
        ];
        section.add_table(
            Table::new("", fits.iter().map(Fit::row)),
            Listing::new(&header, fits.iter().map(Fit::entries)),
        );
        section.tables.push(curves.table("points"));
        section.derived = fits
            .iter()
            .filter(|fit| !fit.held_out)
            .flat_map(Fit::derived)
            .collect();
        section.in_terminal = true;
        Ok(section)
    }
}

impl<'a> Fit<'a> {
    fn new(law: &'static Law, points: &[&'a Point<'a>], held_out: bool) -> Option<Self> {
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

    fn row(&self) -> Row {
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

    fn entries(&self) -> Vec<Entry> {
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
    fn derived(&self) -> [Derived; 2] {
        [("a", self.prefactor()), ("b", self.line.slope.value)].map(|(name, value)| Derived {
            solver: self.points[0].label.to_owned(),
            family: self.points[0].family.to_owned(),
            n: None,
            key: format!("{}.{name}", self.law.name),
            value: format!("{value:.3e}"),
        })
    }

    fn series(&self) -> Series {
        let mark = |&n: &usize| {
            let value = libm::exp(self.line.at((self.law.of)(n as f64)));
            Mark {
                x: n as f64,
                y: Estimate {
                    value,
                    low: None,
                    high: None,
                    bound: false,
                },
                dagger: false,
            }
        };
        Series {
            name: self.points[0].curve.clone(),
            remark: String::new(),
            role: Role::Fit,
            marks: self.sizes.iter().map(mark).collect(),
        }
    }
}

/// One panel for each law, on the axis that makes it a straight line.
fn figure(curves: &Curves, family: &[Point], fits: &[Fit]) -> Figure {
    let points: Vec<&Point> = family.iter().collect();
    let placed: Vec<_> = family.iter().map(|point| (point.n as f64, point)).collect();
    let mut data = curves::series(&placed, &points);
    data.retain(|series| series.role == Role::Curve);
    data.iter_mut()
        .for_each(|series| series.role = Role::Points);
    let panel = |law: &Law| {
        let lines = fits
            .iter()
            .filter(|fit| fit.law.name == law.name && !fit.held_out)
            .map(Fit::series);
        Panel {
            title: format!("{}: {}", family[0].family, law.formula),
            x_label: Axis::Size.heading().to_owned(),
            x_scale: law.scale.clone(),
            series: lines.chain(data.clone()).collect(),
        }
    };
    Figure {
        name: family[0].family.to_owned(),
        caption: curves.caption(&points)
            + " Lines are weighted fits that leave bounds out; each x axis makes its law straight.",
        y_label: curves.request.measure.heading(),
        y_scale: Scale::Log,
        panels: LAWS.iter().map(panel).collect(),
    }
}
