//! `kind = "scaling"`: how the work grows with the number of spins.

mod laws;

use laws::{Fit, LAWS, Law};

use super::Kind;
use super::shared::{MetricName, settings};
use crate::curves::{self, Axis, Curves, Point};
use crate::figure::{Figure, Panel, Role, Scale};
use crate::measure::{Cost, Measure, Metric};
use crate::report::Section;
use crate::stats::fit::Line;
use crate::study::distinct;
use crate::table::{Listing, Table};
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

    fn quantities(&self) -> &'static [&'static str] {
        &["power-law.b", "exponential.b", "root-exponential.b"]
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
        let (mut fits, mut closest, mut unfitted) = (Vec::new(), Vec::new(), Vec::new());
        for family in curves.points.chunk_by(|a, b| a.family == b.family) {
            let first = fits.len();
            for label in distinct(family.iter().map(|point| point.label)) {
                let points: Vec<&Point> =
                    family.iter().filter(|point| point.label == label).collect();
                let before = fits.len();
                fits.extend(LAWS.iter().filter_map(|law| Fit::new(law, &points, false)));
                let best = fits[before..]
                    .iter()
                    .min_by(|a, b| a.line.chi_squared.total_cmp(&b.line.chi_squared));
                closest.extend(best.map(Fit::entries));
                if best.is_none() {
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
        section.findings = fits
            .iter()
            .filter(|fit| !fit.held_out)
            .map(Fit::finding)
            .collect();
        section.digest = (!closest.is_empty())
            .then(|| ("the law that fits best", Listing::new(&header, closest)));
        Ok(section)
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
    let caption = curves.caption(&points)
        + " Lines are weighted fits that leave bounds out; each x axis makes its law straight.";
    let (heading, panels) = (
        curves.request.measure.heading(),
        LAWS.iter().map(panel).collect(),
    );
    Figure {
        y_scale: Scale::Log,
        ..Figure::linear(family[0].family, caption, &heading, panels)
    }
}
