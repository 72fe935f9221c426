//! Curves as figures, with captions that say what was run.

use std::collections::BTreeMap;

use super::{Axis, Curves, Point};
use crate::figure::{Figure, Mark, PANELS_IN_A_FIGURE, Panel, Role, Scale, Series, even_chunks};
use crate::study::distinct;
use crate::text;

const INSTANCES_IN_A_FIGURE: usize = 24;

impl<'a> Curves<'a> {
    pub fn figures(&self, name: &str) -> Vec<Figure> {
        let panels = self.panels();
        let measure = self.request.measure;
        let figure = |panels: &[(String, Vec<&Point<'a>>)]| {
            let points: Vec<&Point> = panels
                .iter()
                .flat_map(|(_, points)| points)
                .copied()
                .collect();
            let panel = |(title, own): &(String, Vec<&Point<'a>>)| {
                let (x_scale, xs) = self.positions(own);
                let placed: Vec<_> = xs.into_iter().zip(own.iter().copied()).collect();
                Panel {
                    title: title.clone(),
                    x_label: self.request.axis.heading().to_owned(),
                    x_scale,
                    series: series(&placed, &points),
                }
            };
            Figure {
                y_scale: if measure.cost().is_some() {
                    Scale::Log
                } else {
                    Scale::Linear
                },
                y_most: measure.cost().is_none().then_some(1.0),
                ..Figure::linear(
                    name,
                    self.caption(&points),
                    &measure.heading(),
                    panels.iter().map(panel).collect(),
                )
            }
        };
        // Too many panels for one figure are parted by problem first.
        let by_problem = self.request.axis.key().is_some() && panels.len() > PANELS_IN_A_FIGURE;
        let most = if self.request.axis == Axis::Instance {
            1
        } else {
            PANELS_IN_A_FIGURE
        };
        let groups = panels.chunk_by(|(_, a), (_, b)| !by_problem || a[0].family == b[0].family);
        groups
            .flat_map(|group| even_chunks(group, most))
            .map(figure)
            .collect()
    }

    /// Each panel's title and points.
    fn panels(&self) -> Vec<(String, Vec<&Point<'a>>)> {
        let points: Vec<&Point> = self.points.iter().collect();
        if self.request.axis == Axis::Instance {
            let instances: Vec<_> = points.chunk_by(|a, b| a.instance == b.instance).collect();
            let panel = |instances: &[&[&'_ Point<'a>]]| {
                let families = distinct(instances.iter().map(|points| points[0].family));
                if let [family] = families[..] {
                    family.to_owned()
                } else {
                    String::new()
                }
            };
            return even_chunks(&instances, INSTANCES_IN_A_FIGURE)
                .map(|part| (panel(part), part.concat()))
                .collect();
        }
        let title = |point: &Point| match self.request.axis {
            Axis::Size => point.family.to_owned(),
            _ => format!("{}, N = {}", point.family, point.n),
        };
        let panels = points
            .chunk_by(|a, b| title(a) == title(b))
            .map(|points| (title(points[0]), points.to_vec()));
        panels.collect()
    }

    /// The x axis of a panel, and each point's place on it.
    fn positions(&self, points: &[&Point]) -> (Scale, Vec<f64>) {
        let names: Vec<String> = match self.request.axis {
            Axis::Size => points.iter().map(|point| point.n.to_string()).collect(),
            Axis::Setting(_) => points
                .iter()
                .filter_map(|point| point.setting.clone())
                .collect(),
            Axis::Instance => self.instance_names(points),
        };
        let numbers: Option<Vec<f64>> = names.iter().map(|name| text::numeric(name)).collect();
        if let Some(numbers) = numbers.filter(|_| self.request.axis != Axis::Instance) {
            return (Scale::suiting(&numbers), numbers);
        }
        let categories = distinct(names.iter().cloned());
        let place = |name: &String| {
            categories
                .iter()
                .take_while(|category| *category != name)
                .count() as f64
        };
        let places = names.iter().map(place).collect();
        (Scale::Categories(categories), places)
    }

    /// Names alone where they tell the instances apart, and otherwise with problem and size.
    fn instance_names(&self, points: &[&Point]) -> Vec<String> {
        let instances = || points.iter().filter_map(|point| point.instance);
        let names = instances().map(|index| &self.study.instances[index].name);
        let ambiguous = distinct(names).len() < distinct(instances()).len();
        let name = |index: usize| match &self.study.instances[index] {
            each if ambiguous => format!("{} {} {}", each.family, each.n, each.name),
            each => each.name.clone(),
        };
        instances().map(name).collect()
    }

    /// Says what the points are, and what was run to get them.
    pub fn caption(&self, points: &[&Point]) -> String {
        let measure = self.request.measure;
        let any = |test: fn(&Point) -> bool| points.iter().any(|point| test(point));
        let instances = text::counted_range(
            points.iter().map(|point| point.best.instances as u64),
            "instance",
        );
        let trials = points
            .iter()
            .map(|point| point.best.trials / point.best.instances as u64);
        let trials = text::counted_range(trials, "trial");
        let sweeps = points
            .iter()
            .flat_map(|point| &point.rivals)
            .map(|solver| solver.sweeps)
            .filter(|&sweeps| sweeps > 0);
        let sweeps = sweeps
            .clone()
            .next()
            .map(|_| format!(" of {}", text::counted_range(sweeps, "sweep")))
            .unwrap_or_default();
        let mut sentences = vec![format!(
            "{}, against {}.",
            measure.definition(),
            self.request.axis.phrase()
        )];
        sentences.push(if any(|point| point.best.instances > 1) {
            format!("A point is the {} over {instances}, each with {trials}{sweeps}; bars are 95% intervals.", measure.statistic.name())
        } else {
            format!("A point is one instance, with {trials}{sweeps}; bars are 95% intervals.")
        });
        let mut grids = BTreeMap::<&str, usize>::new();
        for point in points.iter().filter(|point| point.rivals.len() > 1) {
            let most = grids.entry(point.label).or_default();
            *most = point.rivals.len().max(*most);
        }
        if !grids.is_empty() {
            let grids = text::some_of(
                grids
                    .iter()
                    .map(|(label, count)| format!("{count} for {label}")),
                6,
            );
            sentences.push(format!("It shows the best of several configurations ({grids}), chosen on the trials that score it."));
        }
        let remarks = [
            (
                self.request.axis != Axis::Instance
                    && points.iter().any(|point| point.curve != points[0].curve),
                "Markers are shifted slightly sideways to keep them apart.",
            ),
            (
                any(|point| point.best.stopped_early),
                "Trials stopped early once they had enough hits; their number is the average.",
            ),
            (
                any(|point| point.best.estimate.bound),
                "An open marker with an arrow is a lower bound: some instance had no hit.",
            ),
            (
                any(|point| point.best.weak_reference),
                "† above the axis marks a weak reference, which may not be the ground state.",
            ),
            (
                any(|point| point.best.missing_trials > 0),
                "Some planned trials are missing.",
            ),
        ];
        sentences.extend(
            remarks
                .into_iter()
                .filter(|(applies, _)| *applies)
                .map(|(_, remark)| remark.to_owned()),
        );
        sentences.join(" ")
    }
}

/// The series of one panel. `figure` is every point of the figure, so that a curve has the same
/// legend in all its panels.
pub(crate) fn series(placed: &[(f64, &Point)], figure: &[&Point]) -> Vec<Series> {
    let mut all = Vec::new();
    for curve in distinct(placed.iter().map(|(_, point)| &point.curve)) {
        let everywhere = || figure.iter().filter(|point| point.curve == *curve);
        let sources = everywhere()
            .flat_map(|point| &point.best.time_sources)
            .map(|source| source.name());
        let remarks = distinct(
            everywhere()
                .flat_map(|point| point.caveats())
                .chain(sources),
        );
        let own = || placed.iter().filter(|(_, point)| point.curve == *curve);
        let mark = |x: f64, score: &super::Score| Mark {
            x,
            y: score.estimate,
            dagger: score.weak_reference,
        };
        let best = own().map(|(x, point)| mark(*x, &point.best)).collect();
        // Beside a bound, a weaker one from half the trials would add nothing.
        let held_out = own()
            .filter(|(_, point)| !point.best.estimate.bound)
            .filter_map(|(x, point)| Some(mark(*x, point.held_out.as_ref()?)))
            .collect();
        for (role, marks) in [(Role::Curve, best), (Role::HeldOut, held_out)] {
            all.push(Series {
                name: curve.clone(),
                remark: remarks.join(", "),
                role,
                marks,
            });
        }
    }
    all.retain(|series| !series.marks.is_empty());
    all
}
