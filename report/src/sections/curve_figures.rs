//! Curves as figures, with captions that say what was run.

use std::collections::BTreeMap;

use spinsweep_analysis::text::{self, distinct};
use spinsweep_analysis::{Axis, Curves, Point};

use crate::figure::{Figure, Mark, PANELS_IN_A_FIGURE, Panel, Role, Scale, Series, even_chunks};

const INSTANCES_IN_A_FIGURE: usize = 24;

/// `points` are the rows of `curves`.
pub(super) fn figures(curves: &Curves, points: &[Point], name: &str) -> Vec<Figure> {
    let (measure, axis) = (curves.measure, &curves.axis);
    let figure = |panels: &[(String, Vec<Point>)]| {
        let points: Vec<Point> = panels.iter().flat_map(|(_, own)| own.clone()).collect();
        let panel = |(title, own): &(String, Vec<Point>)| {
            let (x_scale, xs) = positions(axis, own);
            Panel {
                title: title.clone(),
                x_label: axis_heading(axis).to_owned(),
                x_scale,
                series: series(&Vec::from_iter(xs.into_iter().zip(own)), &points),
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
                caption(curves, &points),
                &measure.heading(),
                panels.iter().map(panel).collect(),
            )
        }
    };
    let panels = panels(axis, points);
    // If there are too many panels for one figure, each problem gets figures of its own.
    let by_problem = axis.key().is_some() && panels.len() > PANELS_IN_A_FIGURE;
    let most = if *axis == Axis::Instance {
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
fn panels(axis: &Axis, points: &[Point]) -> Vec<(String, Vec<Point>)> {
    if *axis == Axis::Instance {
        let instances: Vec<_> = points
            .chunk_by(|a, b| a.instance_index == b.instance_index)
            .collect();
        let panel = |instances: &[&[Point]]| {
            let family = &instances[0][0].family;
            let has_one_family = instances.iter().all(|points| points[0].family == *family);
            (
                if has_one_family {
                    family.clone()
                } else {
                    String::new()
                },
                instances.concat(),
            )
        };
        return even_chunks(&instances, INSTANCES_IN_A_FIGURE)
            .map(panel)
            .collect();
    }
    let title = |point: &Point| match axis {
        Axis::Size => point.family.clone(),
        _ => format!("{}, N = {}", point.family, point.n),
    };
    let panels = points.chunk_by(|a, b| title(a) == title(b));
    panels
        .map(|points| (title(&points[0]), points.to_vec()))
        .collect()
}

/// The x axis of a panel, and each point's position on it.
fn positions(axis: &Axis, points: &[Point]) -> (Scale, Vec<f64>) {
    let number = |point: &Point| match axis {
        Axis::Size => Some(point.n as f64),
        _ => point.setting_number,
    };
    if let Some(numbers) = points.iter().map(number).collect::<Option<Vec<f64>>>() {
        return (Scale::suiting(&numbers), numbers);
    }
    let names = match axis {
        Axis::Instance => instance_names(points),
        _ => points
            .iter()
            .filter_map(|point| point.setting_value.clone())
            .collect(),
    };
    let categories = distinct(names.iter().cloned());
    let position = |name: &String| {
        categories
            .iter()
            .take_while(|category| *category != name)
            .count() as f64
    };
    let positions = names.iter().map(position).collect();
    (Scale::Categories(categories), positions)
}

/// Names alone where they tell the instances apart, and otherwise with problem and size.
fn instance_names(points: &[Point]) -> Vec<String> {
    let names = distinct(points.iter().map(|point| &point.instance));
    let is_ambiguous =
        names.len() < distinct(points.iter().map(|point| point.instance_index)).len();
    let name = |point: &Point| match point.instance.as_deref().unwrap_or_default() {
        name if is_ambiguous => format!("{} {} {name}", point.family, point.n),
        name => name.to_owned(),
    };
    points.iter().map(name).collect()
}

pub(super) fn axis_heading(axis: &Axis) -> &str {
    match axis {
        Axis::Size => "Number of spins, N",
        Axis::Instance => "Instance",
        Axis::Setting(key) if key == "sweeps" => "Sweeps per trial",
        Axis::Setting(key) => key,
    }
}

/// Ends the sentence "…, against".
pub(super) fn axis_phrase(axis: &Axis) -> &str {
    match axis {
        Axis::Size => "the number of spins",
        Axis::Instance => "the instance",
        Axis::Setting(key) if key == "sweeps" => "the sweeps in a trial",
        Axis::Setting(key) => key,
    }
}

/// Says what the points are, and what was run to get them.
pub(super) fn caption(curves: &Curves, points: &[Point]) -> String {
    let measure = curves.measure;
    let level = curves.confidence;
    let any = |test: fn(&Point) -> bool| points.iter().any(test);
    let instances = text::counted_range(
        points.iter().map(|point| point.instances as u64),
        "instance",
    );
    let trials = points
        .iter()
        .map(|point| point.trials / point.instances as u64);
    let trials = text::counted_range(trials, "trial");
    let sweeps = points
        .iter()
        .flat_map(|point| point.sweeps_tried.iter().copied());
    let sweeps = sweeps
        .clone()
        .next()
        .map(|_| format!(" of {}", text::counted_range(sweeps, "sweep")))
        .unwrap_or_default();
    let mut sentences = vec![format!(
        "{}, against {}.",
        measure.definition(),
        axis_phrase(&curves.axis)
    )];
    sentences.push(if any(|point| point.instances > 1) {
            format!("A point is the {} over {instances}, each with {trials}{sweeps}; bars are {level} intervals.", measure.statistic.name())
        } else {
            format!("A point is one instance, with {trials}{sweeps}; bars are {level} intervals.")
        });
    let mut grids = BTreeMap::<&str, usize>::new();
    for point in points.iter().filter(|point| point.configurations > 1) {
        let most = grids.entry(&point.solver).or_default();
        *most = point.configurations.max(*most);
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
            curves.axis != Axis::Instance
                && points.iter().any(|point| point.curve != points[0].curve),
            "Markers are shifted slightly sideways to keep them apart.",
        ),
        (
            any(|point| point.stopped_early),
            "Trials stopped early once they had enough hits; their number is the average.",
        ),
        (
            any(|point| point.value.bound),
            "An open marker at the top has only a lower bound, where its dotted line starts: some instance had no hit.",
        ),
        (
            any(|point| point.weak_reference),
            "† above the axis marks a weak reference, which may not be the ground state.",
        ),
        (
            any(|point| point.missing_trials > 0),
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

/// The series of one panel. `figure` is every point of the figure, so that a curve has the same
/// legend in all its panels.
pub(super) fn series(placed: &[(f64, &Point)], figure: &[Point]) -> Vec<Series> {
    let mut all = Vec::new();
    for curve in distinct(placed.iter().map(|(_, point)| &point.curve)) {
        let everywhere = || figure.iter().filter(|point| point.curve == *curve);
        let sources = everywhere()
            .flat_map(|point| &point.time_sources)
            .map(|source| source.name());
        let remarks = distinct(
            everywhere()
                .flat_map(|point| point.caveats.iter().map(String::as_str))
                .chain(sources),
        );
        let own = || placed.iter().filter(|(_, point)| point.curve == *curve);
        let mark = |x: f64, point: &Point, y| Mark {
            x,
            y,
            dagger: point.weak_reference,
        };
        let best = own()
            .map(|(x, point)| mark(*x, point, point.value))
            .collect();
        // Beside a bound, a weaker one from half the trials would add nothing.
        let held_out = own()
            .filter(|(_, point)| !point.value.bound)
            .filter_map(|(x, point)| Some(mark(*x, point, point.held_out?)))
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
