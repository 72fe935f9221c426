//! How the best configuration of a point stands among those that it was chosen from.

use super::request::CurveRequest;
use crate::doubt::Edge;
use crate::grid::{GridPoint, points_of, varied_keys};
use crate::input::Race;
use crate::measure::{Cost, Measure, Metric};
use crate::target::Target;

pub(super) struct Contenders {
    /// The settings for which a better value may lie outside the grid.
    pub edges: Vec<Edge>,
    /// The target of the race that chose its settings, if one did.
    pub raced_for: Option<Target>,
    /// Whether its trials could be shorter, and no shorter ones were tried.
    pub may_be_shorter: bool,
    /// Whether any of the rivals has planned trials that have not run.
    pub lacks_trials: bool,
}

impl Contenders {
    /// `rivals` were scored beside `best`. After a race they are only its winners, so the edges
    /// are those of the race's own grid.
    pub fn new(
        best: &GridPoint,
        rivals: &[&GridPoint],
        race: Option<&Race>,
        request: &CurveRequest,
        lacks_trials: bool,
    ) -> Self {
        let raced = race.map_or_else(Vec::new, |race| points_of(&race.candidates));
        let tried = match race {
            Some(_) => Vec::from_iter(&raced),
            None => rivals.to_vec(),
        };
        let is_chosen =
            |key: &str| ![request.axis.key(), request.series.as_deref()].contains(&Some(key));
        let goal = |key: &str| {
            let race = race.filter(|race| !race.kept.iter().any(|kept| kept == key));
            let metric = race.map_or(request.measure.metric, |race| Metric::Steps {
                target: race.target,
                cost: Cost::Sweeps,
            });
            Measure {
                metric,
                ..request.measure
            }
            .title()
            .to_lowercase()
        };
        let keys = varied_keys(&tried).into_iter().filter(|key| is_chosen(key));
        let edges = Vec::from_iter(keys.filter_map(|key| {
            let values =
                Vec::from_iter(tried.iter().filter_map(|other| other.get(key)?.as_number()));
            let mut edge = Edge::find(key, best.get(key)?.as_number()?, &values, goal(key))?;
            // Without sweeps, any number may be a length, as a device's annealing time is.
            edge.is_length |= best.sweeps() == 0;
            Some(edge)
        }));
        let may_be_shorter = match best.sweeps() {
            0 => edges.iter().any(|edge| !edge.is_greatest),
            1 => false,
            sweeps => is_chosen("sweeps") && tried.iter().all(|other| other.sweeps() >= sweeps),
        };
        Self {
            edges,
            raced_for: race.map(|race| race.target),
            may_be_shorter,
            lacks_trials,
        }
    }
}
