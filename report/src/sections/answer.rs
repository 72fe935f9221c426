//! The sentences that open a report: which solver leads, and by how much.

use serde::Serialize;
use spinsweep_analysis::frames::{RankedSolver, Ranking};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Cost, Metric, Target, text};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Answer {
    pub verdict: String,
    /// What limits it; may be empty.
    pub reservations: String,
}

impl Answer {
    pub fn whole(&self) -> String {
        let whole = format!("{} {}", self.verdict, self.reservations);
        whole.trim_end().to_owned()
    }
}

/// `solvers` are the rows of `ranking`.
pub(super) fn answer(ranking: &Ranking, solvers: &[RankedSolver]) -> Answer {
    let mut verdict = verdict(ranking, solvers);
    if !ranking.upsets.is_empty() {
        let upsets = ranking.upsets.iter();
        let upsets = upsets.map(|(family, n, label)| format!("{label} on {family} with {n} spins"));
        verdict += &format!(
            " Others are clearly ahead in places: {}.",
            text::some_of(upsets, 3)
        );
    }
    let unit = ranking.measure.cost().map_or("", Cost::unit);
    let left_out =
        (ranking.left_out.iter()).map(|label| format!("{label} has no {unit}, and is left out."));
    let caveats = solvers.iter().filter(|row| !row.caveat.is_empty());
    let caveats = caveats.map(|row| format!("Caveat for {}: {}.", row.solver, row.caveat));
    let unshared = text::counted(ranking.unshared_instances as u64, "instance");
    let others = [
        (ranking.unshared_instances > 0 && !solvers.is_empty())
            .then(|| format!("This leaves out {unshared} that only some of the solvers ran.")),
        (ranking.has_weak_reference)
            .then(|| "Few searches have confirmed some of the best known solutions.".to_owned()),
        (ranking.has_flawed_times).then(|| {
            "Some times are from a busy machine or from unlike ones: see the notices.".to_owned()
        }),
    ];
    let reservations = left_out.chain(caveats).chain(others.into_iter().flatten());
    Answer {
        verdict: text::printable(&verdict),
        reservations: text::printable(&Vec::from_iter(reservations).join(" ")),
    }
}

fn verdict(ranking: &Ranking, solvers: &[RankedSolver]) -> String {
    let Some((first, others)) = solvers.split_first() else {
        return match ranking.unshared_instances {
            0 => "There are no results to rank.".into(),
            _ => "The solvers cannot be ranked, since there is no instance that all of them ran."
                .into(),
        };
    };
    let (leader, instances) = (
        &first.solver,
        text::counted(ranking.instances as u64, "instance"),
    );
    let (goal, cost) = match ranking.measure.metric {
        Metric::Steps {
            target: Target::SOLUTION,
            cost,
        } => ("the best known solution".into(), Some(cost)),
        Metric::Steps { target, cost } => (target.to_string(), Some(cost)),
        Metric::Accuracy => (String::new(), None),
    };
    let support = |estimate: Estimate, digits: usize| match estimate.low {
        _ if estimate.bound => format!("a {} bound, on {instances}", ranking.confidence),
        None => format!("on {instances}"),
        Some(_) => {
            let [low, high] = estimate.ends().map(|end| text::to_digits(end, digits));
            format!(
                "{} interval {low} to {high}, on {instances}",
                ranking.confidence
            )
        }
    };
    if first.value.bound {
        return format!("No solver reached {goal} on enough of the {instances} to be ranked.");
    }
    let level = if cost.is_some() { 1.0 } else { 0.0 };
    let rivals = others.iter().filter_map(|row| Some((row, row.behind?)));
    let unbeaten = rivals.clone().find(|(_, behind)| behind.ends()[0] <= level);
    let Some((rival, behind)) = unbeaten.or(rivals.clone().next()) else {
        let value = first.value;
        return match cost {
            Some(cost) => format!(
                "{leader} typically needs {} {} to reach {goal} with 99% certainty ({}).",
                text::number(value.value),
                cost.unit(),
                support(value, 3)
            ),
            None => format!(
                "{leader} has an accuracy of {:.4} ({}).",
                value.value,
                support(value, 4)
            ),
        };
    };
    let (name, amount) = (&rival.solver, text::number(behind.value));
    if behind.bound && unbeaten.is_some() {
        return format!(
            "No solver clearly leads. {leader} comes first, but {name} never reached {goal} on {} of the \
             {instances}, and has too few trials to show that it needs more work.",
            rival.unsolved
        );
    }
    let at_least = if behind.bound { "at least " } else { "" };
    let lag = match cost {
        None => format!("the accuracy of {name} is lower by {amount}"),
        Some(Cost::Seconds) => {
            format!("to reach {goal}, {name} needs {at_least}{amount} times as long")
        }
        Some(cost) => format!(
            "to reach {goal}, {name} needs {at_least}{amount} times as many {}",
            cost.unit()
        ),
    };
    let support = support(behind, 3);
    let unsolved = match behind.bound {
        true => format!(" {name} had no hit on {} of them.", rival.unsolved),
        false => String::new(),
    };
    match (unbeaten, others.len()) {
        (Some(_), _) => {
            format!("No solver clearly leads. {leader} comes first: {lag} ({support}).")
        }
        (None, 1) => format!("{leader} leads: {lag} ({support}).{unsolved}"),
        (None, count) => format!(
            "{leader} leads the {count} others, and {name} is next: {lag} ({support}).{unsolved}"
        ),
    }
}
