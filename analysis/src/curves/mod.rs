//! Gathers cells into the points of curves. A point is the best of the configurations that share
//! a label, chosen and scored both on all trials and on separate halves of them.

mod axis;
mod choose;
mod findings;
mod list;
mod plot;
mod score;

use std::collections::{BTreeMap, HashMap};

pub(crate) use axis::Axis;
pub(crate) use plot::series;
pub(crate) use score::Score;

use crate::measure::Measure;
use crate::study::{distinct, varied_keys};
use crate::tally::Part;
use crate::{Error, Solver, Study, Tally, text};

/// Which curves to make.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub measure: Measure,
    pub axis: Axis,
    /// A setting whose values get a curve each.
    pub series: Option<String>,
    /// The labels to include; `None` for all.
    pub solvers: Option<Vec<String>>,
}

impl Request {
    pub fn includes(&self, solver: &Solver) -> bool {
        self.solvers
            .as_ref()
            .is_none_or(|labels| labels.contains(&solver.label))
    }
}

/// One configuration that competes for a point, with its cells there.
#[derive(Clone, Debug)]
struct Candidate {
    solver: usize,
    cells: Vec<usize>,
}

/// Where a point belongs. The order of the fields is that of a table's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    family: usize,
    n: usize,
    instance: Option<usize>,
    label: usize,
    series: Option<usize>,
    x: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Point<'a> {
    pub family: &'a str,
    pub n: usize,
    /// Set when each instance has its own point.
    pub instance: Option<usize>,
    pub label: &'a str,
    /// The label, with the value of the `series` setting.
    pub curve: String,
    /// The value of the setting on the x axis, if one is.
    pub setting: Option<String>,
    /// The configurations that competed.
    pub rivals: Vec<&'a Solver>,
    /// Chosen and scored on all trials: the paper's way.
    pub best: Score<'a>,
    /// `None` if there was no choice to make, or too few trials to split.
    pub held_out: Option<Score<'a>>,
}

/// A setting whose best value is the least or the greatest tried.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub key: String,
    pub value: String,
    pub greatest: bool,
}

impl Point<'_> {
    /// What sets a configuration apart from its rivals: "sweeps = 100, schedule.from = 0.3".
    pub fn choice(&self, solver: &Solver) -> String {
        let pairs = varied_keys(&self.rivals)
            .into_iter()
            .filter_map(|key| Some(format!("{key} = {}", solver.setting(key)?)));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// Where a better configuration may lie outside the grid.
    pub fn edges(&self) -> Vec<Edge> {
        let edge = |key: &str| {
            let value = self.best.solver.setting(key)?;
            let best = text::numeric(&value)?;
            let tried = || {
                self.rivals
                    .iter()
                    .filter_map(|rival| text::numeric(&rival.setting(key)?))
            };
            let (below, above) = (
                tried().any(|other| other < best),
                tried().any(|other| other > best),
            );
            // No setting goes below zero, nor a trial below one sweep.
            let at_limit = best == 0.0 || (key == "sweeps" && best == 1.0);
            (below != above && !at_limit).then(|| Edge {
                key: key.to_owned(),
                value,
                greatest: below,
            })
        };
        varied_keys(&self.rivals)
            .into_iter()
            .filter_map(edge)
            .collect()
    }

    /// The caveats of the configurations that the point shows.
    pub fn caveats(&self) -> Vec<&str> {
        let scores = std::iter::once(&self.best).chain(&self.held_out);
        distinct(scores.filter_map(|score| score.solver.caveat.as_deref()))
    }
}

/// The points that answer a [`Request`].
#[derive(Debug)]
pub(crate) struct Curves<'a> {
    pub study: &'a Study,
    pub request: Request,
    pub points: Vec<Point<'a>>,
    /// Says which solvers were left out, and why.
    pub notices: Vec<String>,
}

impl<'a> Curves<'a> {
    pub fn new(tally: &Tally<'a>, request: Request) -> Result<Self, Error> {
        let study = tally.study;
        let (groups, notices) = gather(tally, &request);
        let measure = request.measure;
        let best = choose::best(tally, measure, &groups, Part::All)?;
        let on_half = choose::best(tally, measure, &groups, Part::Choosing)?;
        let mut points = Vec::new();
        for (index, candidates) in groups.iter().enumerate() {
            let score = |choice: Option<usize>, part| {
                Score::new(tally, measure, &candidates[choice?], part)
            };
            let Some(best) = score(best[index], Part::All) else {
                continue;
            };
            let first = study.cells[candidates[0].cells[0]].instance;
            let solver = best.solver;
            let series = request
                .series
                .as_ref()
                .and_then(|key| Some(format!(", {key} = {}", solver.setting(key)?)));
            let held_out = score(
                on_half[index].filter(|_| candidates.len() > 1),
                Part::Scoring,
            );
            points.push(Point {
                family: &study.instances[first].family,
                n: study.instances[first].n,
                instance: (request.axis == Axis::Instance).then_some(first),
                label: &solver.label,
                curve: format!("{}{}", solver.label, series.unwrap_or_default()),
                setting: request.axis.key().and_then(|key| solver.setting(key)),
                rivals: candidates
                    .iter()
                    .map(|candidate| &study.solvers[candidate.solver])
                    .collect(),
                // Dropping the instances that ended too soon to split would favour the hard ones.
                held_out: held_out.filter(|held_out| held_out.instances == best.instances),
                best,
            });
        }
        Ok(Self {
            study,
            request,
            points,
            notices,
        })
    }
}

/// The candidates for each point, and notices of what was left out.
fn gather(tally: &Tally, request: &Request) -> (Vec<Vec<Candidate>>, Vec<String>) {
    let study = tally.study;
    let (families, labels) = (positions(study.families()), positions(study.labels()));
    let series = ranks(study, request.series.as_deref());
    let xs = ranks(study, request.axis.key());
    let mut groups = BTreeMap::<Place, BTreeMap<usize, Vec<usize>>>::new();
    let mut left_out = BTreeMap::<(usize, &str), &str>::new();
    for (index, cell) in study.cells.iter().enumerate() {
        let (instance, solver) = (&study.instances[cell.instance], &study.solvers[cell.solver]);
        if !request.includes(solver) {
            continue;
        }
        let label = labels[solver.label.as_str()];
        let lacks_cost = request
            .measure
            .cost()
            .filter(|cost| cost.of(study, cell).is_none());
        let lacks_x = request.axis.key().filter(|_| xs[cell.solver].is_none());
        if let Some(lacking) = lacks_x.or(lacks_cost.map(|cost| cost.unit())) {
            if tally.trials(index, Part::All) > 0 {
                left_out.insert((label, lacking), &solver.label);
            }
            continue;
        }
        let place = Place {
            family: families[instance.family.as_str()],
            n: instance.n,
            instance: (request.axis == Axis::Instance).then_some(cell.instance),
            label,
            series: series[cell.solver],
            x: xs[cell.solver],
        };
        groups
            .entry(place)
            .or_default()
            .entry(cell.solver)
            .or_default()
            .push(index);
    }
    let candidate = |(solver, mut cells): (usize, Vec<usize>)| {
        cells.sort_by_key(|&cell| study.cells[cell].instance);
        Candidate { solver, cells }
    };
    let notices = left_out.into_iter().map(|((_, lacking), label)| {
        format!("{label} is left out wherever a value for {lacking} is needed and it has none.")
    });
    (
        groups
            .into_values()
            .map(|group| group.into_iter().map(candidate).collect())
            .collect(),
        notices.collect(),
    )
}

fn positions(names: Vec<&str>) -> HashMap<&str, usize> {
    names.into_iter().zip(0..).collect()
}

/// For each configuration, the rank of its value of `key`: numbers rising, then words in order.
fn ranks(study: &Study, key: Option<&str>) -> Vec<Option<usize>> {
    let values: Vec<Option<String>> = study
        .solvers
        .iter()
        .map(|solver| solver.setting(key?))
        .collect();
    let mut order = distinct(values.iter().flatten().map(String::as_str));
    let size = |value: &str| text::numeric(value).unwrap_or(f64::INFINITY);
    order.sort_by(|a, b| size(a).total_cmp(&size(b)));
    let order = positions(order);
    values
        .iter()
        .map(|value| Some(order[value.as_deref()?]))
        .collect()
}
