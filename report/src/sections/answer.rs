//! The sentences that open a report: which solver leads, and by how much.

use serde::Serialize;
use spinsweep_analysis::frames::{RankedSolver, Ranking, Standing};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Cost, Metric, Notice, Relation, Target, text};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Answer {
    pub verdict: String,
    /// What limits it.
    pub doubts: Vec<Notice>,
}

impl Answer {
    pub fn whole(&self) -> String {
        let doubts = self.doubts.iter().map(|doubt| doubt.text.as_str());
        Vec::from_iter([self.verdict.as_str()].into_iter().chain(doubts)).join(" ")
    }
}

/// `solvers` are the rows of `ranking`.
pub(super) fn answer(ranking: &Ranking, solvers: &[RankedSolver]) -> Answer {
    let mut sentences = vec![verdict(ranking, solvers)];
    sentences.extend(ranking.unsolved.iter().cloned());
    if !ranking.upsets.is_empty() {
        let upsets = ranking.upsets.iter();
        let upsets = upsets.map(|(family, n, label)| format!("{label} on {family} with {n} spins"));
        let upsets = text::some_of(upsets, 3);
        sentences.push(format!("Others are clearly ahead in places: {upsets}."));
    }
    let unit = ranking.measure.cost().map_or("", Cost::unit);
    let left_out =
        (ranking.left_out.iter()).map(|label| format!("{label} has no {unit}, and is left out."));
    let unshared = (ranking.unshared_instances > 0 && !solvers.is_empty()).then(|| {
        let unshared = text::counted(ranking.unshared_instances as u64, "instance");
        format!("This leaves out {unshared} that only some of the solvers ran.")
    });
    let omissions = left_out
        .chain(unshared)
        .map(|each| text::printable(&each).into());
    Answer {
        verdict: text::printable(&sentences.join(" ")),
        doubts: omissions.chain(ranking.doubts.iter().cloned()).collect(),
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
    let words = Words { ranking, first };
    let (leader, goal) = (&first.solver, words.goal());
    let rivals = Vec::from_iter(others.iter().filter_map(|row| Some((row, row.behind?))));
    let level = f64::from(ranking.measure.cost().is_some());
    let unbeaten = rivals.iter().find(|(_, behind)| behind.ends()[0] <= level);
    match (ranking.standing, unbeaten.or(rivals.first())) {
        (Standing::Unreached, _) => format!(
            "No solver reached {goal} on enough of the {} to be ranked.",
            text::counted(ranking.instances as u64, "instance")
        ),
        (Standing::TooFewTrials, _) => {
            "There are too few trials to rank the solvers by their work.".into()
        }
        (Standing::EmptyTarget, _) => {
            format!(
                "The solvers cannot be ranked by their work to {goal}, which is too easy to tell them apart."
            )
        }
        (_, None) => words.alone(),
        (Standing::Leads, Some(&(rival, behind))) if rivals.len() == 1 => {
            format!("{leader} leads: {}.", words.lag(rival, behind))
        }
        (Standing::Leads, Some(&(rival, behind))) => {
            format!(
                "{leader} leads, and {} is next: {}.",
                rival.solver,
                words.lag(rival, behind)
            )
        }
        (_, Some(&(rival, behind))) => {
            format!("No solver clearly leads. {}", words.unclear(rival, behind))
        }
    }
}

/// Phrases about a ranking and its first solver.
struct Words<'a> {
    ranking: &'a Ranking,
    first: &'a RankedSolver,
}

impl Words<'_> {
    fn goal(&self) -> String {
        match self.ranking.measure.target() {
            Some(Target::SOLUTION) | None => "the best known solution".into(),
            Some(target) => target.to_string(),
        }
    }

    /// "95% interval 1.5 to 2.5, on 20 instances".
    fn support(&self, estimate: Estimate, show: impl Fn(f64) -> String) -> String {
        let instances = text::counted(self.ranking.instances as u64, "instance");
        format!(
            "{}on {instances}",
            self.interval(estimate, show)
                .map_or(String::new(), |each| each + ", ")
        )
    }

    fn interval(&self, estimate: Estimate, show: impl Fn(f64) -> String) -> Option<String> {
        let (level, [low, high]) = (self.ranking.confidence, estimate.ends().map(show));
        match estimate.bound {
            true => Some(format!("a {level} bound")),
            false => (estimate.low).map(|_| format!("{level} interval {low} to {high}")),
        }
    }

    fn alone(&self) -> String {
        let (name, value) = (&self.first.solver, self.first.value);
        match self.ranking.measure.metric {
            Metric::Steps { cost, .. } => format!(
                "{name} typically needs {}{} {} to reach {} with 99% certainty ({}).",
                at_least(value),
                text::number(value.value),
                cost.unit(),
                self.goal(),
                self.support(value, text::number)
            ),
            Metric::Accuracy | Metric::Share(_) => format!(
                "{name} has an accuracy of {:.4} ({}).",
                value.value,
                self.support(value, |end| text::to_digits(end, 4))
            ),
            Metric::Gap => format!(
                "{name} ends {} from the best known objective on average ({}).",
                text::percent(value.value),
                self.support(value, text::percent)
            ),
        }
    }

    /// How far `rival` is behind, with the interval.
    fn lag(&self, rival: &RankedSolver, behind: Estimate) -> String {
        let (name, support) = (&rival.solver, self.support(behind, text::number));
        match self.ranking.measure.metric {
            Metric::Steps { cost, .. } => {
                format!(
                    "to reach {}, {} ({support})",
                    self.goal(),
                    needs(name, behind, cost)
                )
            }
            Metric::Accuracy | Metric::Share(_) => {
                format!(
                    "the accuracy of {name} is lower by {} ({support})",
                    text::number(behind.value)
                )
            }
            Metric::Gap => format!(
                "its gap to the best known objective is {}, and that of {name} is larger by {} ({})",
                text::percent(self.first.value.value),
                text::percent(behind.value),
                self.support(behind, text::percent)
            ),
        }
    }

    /// Why the first solver does not clearly beat `rival`.
    fn unclear(&self, rival: &RankedSolver, behind: Estimate) -> String {
        let (first, name) = (&self.first.solver, &rival.solver);
        let where_solved = rival.behind_where_solved.zip(self.ranking.measure.cost());
        match (rival.behind_relation, where_solved) {
            (Some(Relation::Near), _) => {
                format!("{first} comes first: {}.", self.lag(rival, behind))
            }
            (Some(Relation::Above), _) if rival.unsolved > 0 => format!(
                "{first} comes first, but {name} has too few trials to show that it needs more work to reach {}.",
                self.goal()
            ),
            (_, Some((behind, cost))) => format!(
                "{first} comes first only where both reached {}: there {} ({}).",
                self.goal(),
                needs(name, behind, cost),
                self.interval(behind, text::number).unwrap_or_default()
            ),
            _ => format!(
                "{first} comes first in reaching {}, but the doubts could put {name} ahead.",
                self.goal()
            ),
        }
    }
}

fn at_least(estimate: Estimate) -> &'static str {
    if estimate.bound { "at least " } else { "" }
}

/// "SA needs 2 times as many sweeps".
fn needs(name: &str, ratio: Estimate, cost: Cost) -> String {
    let times = format!(
        "{name} needs {}{} times",
        at_least(ratio),
        text::number(ratio.value)
    );
    match cost {
        Cost::Seconds | Cost::Latency => format!("{times} as long"),
        _ => format!("{times} as many {}", cost.unit()),
    }
}
