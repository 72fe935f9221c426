//! Curves as figures, with captions that say what was run.

use std::collections::BTreeMap;

use spinsweep_analysis::text::{self, distinct};
use spinsweep_analysis::{Axis, Cost, Curves, Point};
use spinsweep_ising::TimeSource;

use crate::figure::{
    self, Figure, Mark, PANELS_IN_A_FIGURE, Panel, Role, Scale, Series, Subject, even_chunks,
};
use crate::listing::Entry;
use crate::text::{capitalised, those_that_apply};

const INSTANCES_IN_A_FIGURE: usize = 24;

/// The y axis for the values of `curves`.
pub(super) fn value_axis(curves: &Curves) -> figure::Axis {
    let (measure, label) = (curves.measure, curves.measure.axis_label());
    match measure.cost() {
        Some(_) => figure::Axis::new(&label, Scale::Log),
        None => figure::Axis {
            most: Some(1.0),
            ..figure::Axis::linear(&label)
        },
    }
}

/// `points` are the rows of `curves`.
pub(super) fn figures(curves: &Curves, points: &[Point], plot: &str) -> Vec<Figure> {
    let about = |points: &[Point]| caption(curves, points);
    figures_of(curves, points, plot, &value_axis(curves), about)
}

/// The same for points whose values are another quantity, which `y` and `caption` describe.
pub(super) fn figures_of(
    curves: &Curves,
    points: &[Point],
    plot: &str,
    y: &figure::Axis,
    caption: impl Fn(&[Point]) -> String,
) -> Vec<Figure> {
    let axis = &curves.axis;
    let figure = |panels: &[(Subject, Vec<Point>)]| {
        let points: Vec<Point> = panels.iter().flat_map(|(_, own)| own.clone()).collect();
        let panel = |(subject, own): &(Subject, Vec<Point>)| {
            let (scale, xs) = positions(axis, own);
            let series = series(&Vec::from_iter(xs.into_iter().zip(own)), &points);
            Panel::new(subject.clone(), x_axis(curves, scale), series)
        };
        Figure::new(
            plot,
            caption(&points),
            y,
            panels.iter().map(panel).collect(),
        )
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

/// Each panel's subject and points.
fn panels(axis: &Axis, points: &[Point]) -> Vec<(Subject, Vec<Point>)> {
    if *axis == Axis::Instance {
        let instances: Vec<_> = points
            .chunk_by(|a, b| a.instance_index == b.instance_index)
            .collect();
        let panel = |instances: &[&[Point]]| {
            let family = &instances[0][0].family;
            let has_one_family = instances.iter().all(|points| points[0].family == *family);
            let subject = Subject::new(has_one_family.then_some(family), None);
            (subject, instances.concat())
        };
        return even_chunks(&instances, INSTANCES_IN_A_FIGURE)
            .map(panel)
            .collect();
    }
    let subject = |point: &Point| {
        Subject::new(
            Some(&point.family),
            (*axis != Axis::Size).then_some(point.n),
        )
    };
    let panels = points.chunk_by(|a, b| subject(a) == subject(b));
    panels
        .map(|points| (subject(&points[0]), points.to_vec()))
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

pub(super) fn x_axis(curves: &Curves, scale: Scale) -> figure::Axis {
    let symbol = if curves.axis == Axis::Size { ", N" } else { "" };
    figure::Axis::new(&(capitalised(&curves.axis_name) + symbol), scale)
}

/// The heading of a column for the setting on the x axis, if one is there.
pub(super) fn setting_heading(curves: &Curves) -> String {
    let name = curves.axis.key().map(|_| capitalised(&curves.axis_name));
    name.unwrap_or_default()
}

pub(super) fn instance_entry(point: &Point) -> Option<Entry> {
    point.instance.as_ref().map(Entry::text)
}

pub(super) fn setting_entry(point: &Point) -> Option<Entry> {
    point.setting_value.as_ref().map(Entry::text)
}

/// " of 10 to 100 sweeps", or nothing if there are no `lengths`.
pub(super) fn of_sweeps(lengths: impl Iterator<Item = u64> + Clone) -> String {
    match lengths.clone().next() {
        Some(_) => format!(" of {}", text::counted_range(lengths, "sweep")),
        None => String::new(),
    }
}

/// Says what the points are, and what was run to get them.
pub(super) fn caption(curves: &Curves, points: &[Point]) -> String {
    let (published, points): (Vec<_>, Vec<_>) =
        points.iter().partition(|point| point.is_published());
    let measure = curves.measure;
    let level = curves.confidence;
    let any = |test: fn(&Point) -> bool| points.iter().any(|point| test(point));
    let instances = text::counted_range(
        points.iter().map(|point| point.instances as u64),
        "instance",
    );
    let trials = points
        .iter()
        .map(|point| point.trials / point.instances as u64);
    let trials = text::counted_range(trials, "trial");
    let sweeps = of_sweeps(points.iter().flat_map(|point| point.sweeps_tried.clone()));
    let mut sentences = vec![format!(
        "{}, against the {}.",
        measure.definition(),
        curves.axis_name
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
        sentences.push(format!(
            "Each is the best of several configurations ({grids}), chosen on the same trials."
        ));
    }
    let remarks = [
        (
            any(|point| point.stopped_early),
            "Trials stopped early once they had enough hits; their number is the average.",
        ),
        (
            any(|point| point.value.bound),
            "An open marker with an arrow is a lower bound, since some instance had no hit.",
        ),
        (
            any(|point| point.doubts.dagger.is_some()),
            "† marks a point that is in doubt, as the legend says.",
        ),
        (
            any(|point| point.missing_trials > 0),
            "Some planned trials are missing.",
        ),
    ];
    sentences.extend(those_that_apply(remarks));
    if let Some(cost) = measure.cost().filter(|cost| cost.is_timed()) {
        sentences.push(about_times(cost, &points));
    }
    let sources = distinct(
        published
            .iter()
            .map(|point| (&point.solver, point.best_settings.trim_end_matches('.'))),
    );
    sentences.extend(
        sources
            .iter()
            .map(|(label, source)| format!("The values of {label} are from {source}.")),
    );
    sentences.join(" ")
}

/// Says how each solver's time was obtained, and what is made of it.
fn about_times(cost: Cost, points: &[&Point]) -> String {
    let clause = |source: TimeSource| {
        let own = points
            .iter()
            .filter(|point| point.time_sources.contains(&source));
        let labels = distinct(own.map(|point| point.solver.clone()));
        let how = match source {
            TimeSource::Measured => "measured",
            TimeSource::Model => "modelled",
            TimeSource::RtlSim => "simulated",
            TimeSource::Reported => "as reported",
        };
        (!labels.is_empty()).then(|| (how, text::some_of(labels, 6)))
    };
    let clauses = match &Vec::from_iter(TimeSource::ALL.into_iter().filter_map(clause))[..] {
        [(how, _)] => (*how).to_owned(),
        all => Vec::from_iter(
            all.iter()
                .map(|(how, labels)| format!("{how} for {labels}")),
        )
        .join(", and "),
    };
    let counting = match cost {
        Cost::Joules => ", and multiplied by the stated power",
        Cost::Latency => "",
        _ => "; trials that run together share theirs",
    };
    format!("Times are {clauses}{counting}.")
}

/// The series of one panel. `figure` is every point of the figure, so that a curve has the same
/// legend in all its panels.
pub(super) fn series(placed: &[(f64, &Point)], figure: &[Point]) -> Vec<Series> {
    let mut all = Vec::new();
    let mut sources = figure.iter().flat_map(|point| &point.time_sources);
    let all_measured = sources.all(|source| *source == TimeSource::Measured);
    for curve in distinct(placed.iter().map(|(_, point)| &point.curve)) {
        let everywhere = || figure.iter().filter(|point| point.curve == *curve);
        let sources = everywhere().flat_map(|point| &point.time_sources);
        let sources = sources
            .filter(|_| !all_measured)
            .map(|source| source.name());
        let points = Vec::from_iter(everywhere());
        let caveats = distinct(points.iter().flat_map(|point| &point.caveats));
        let caveats = caveats
            .into_iter()
            .map(|caveat| with_extent(caveat, &points));
        let remarks = distinct(caveats.chain(sources.map(String::from)));
        let own = || placed.iter().filter(|(_, point)| point.curve == *curve);

        let best: Vec<Mark> = own()
            .map(|(x, point)| Mark::new(*x, point.value, point.doubts.dagger))
            .collect();
        // Beside a bound, a weaker one from half the trials would add nothing.
        let held_out = own()
            .filter(|(_, point)| !point.value.bound)
            .filter_map(|(x, point)| Some(Mark::new(*x, point.held_out?, None)))
            .collect();
        let Some((_, first)) = own().next() else {
            continue;
        };
        for (role, marks) in [(Role::Curve, best), (Role::HeldOut, held_out)] {
            all.push(Series {
                name: match &*first.series {
                    "" => first.curve.clone(),
                    setting => format!("{}, {setting}", first.solver),
                },
                ..Series::of_solver(&first.solver, &remarks.join(", "), role, marks)
            });
        }
    }
    all.retain(|series| !series.marks.is_empty());
    all
}

/// A caveat that only some of a curve's points have says which they are.
fn with_extent(caveat: &String, points: &[&Point]) -> String {
    let has_it = |point: &Point| point.caveats.contains(caveat);
    let smallest = points
        .iter()
        .filter(|point| has_it(point))
        .min_by_key(|point| point.n);
    let Some(first) = smallest.filter(|_| !points.iter().all(|point| has_it(point))) else {
        return caveat.clone();
    };
    let is_exactly =
        |test: &dyn Fn(&Point) -> bool| points.iter().all(|point| has_it(point) == test(point));
    let (family, n) = (&first.family, first.n);
    if is_exactly(&|point| point.family == *family) {
        format!("{caveat} on {family}")
    } else if is_exactly(&|point| point.family == *family && point.n >= n) {
        format!("{caveat} on {family} from N = {n}")
    } else {
        format!("{caveat} at some points")
    }
}
