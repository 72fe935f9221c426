//! What a report says of how its jobs were chosen: the depth, the tuning and the rounds.

use spinsweep_analysis::stats::Revision;
use spinsweep_analysis::text::some_of;
use spinsweep_analysis::{Group, Notice, Results, Section, TableBuilder};

use crate::error::{Error, Result};
use crate::plan::{Plan, Winner};
use crate::store::Release;
use crate::words::{counted, grouped};

pub(super) fn notices(plan: &Plan, is_complete: bool) -> Vec<Notice> {
    let mut notices = Vec::new();
    if let Some(depth) = plan.decisions.depth {
        let instances = plan
            .paired()
            .map(|(group, _)| plan.pairings[group].instances as u64);
        let trials = plan
            .paired()
            .map(|(_, position)| plan.configurations[position as usize].trials);
        let longest = if depth.has_every_point() {
            ""
        } else {
            ", and none of the longest trials"
        };
        let next = match is_complete {
            true => {
                format!("`--depth {depth}` gives these numbers again, and `run` goes on from here.")
            }
            false => format!(
                "This depth has not been run in full: it may need other trials than the whole spec does. `spinsweep run --depth {depth}` runs them."
            ),
        };
        let text = format!(
            "This is depth {depth} of the spec: up to {} of each size and {} on each{longest}. {next}",
            counted(instances.max().unwrap_or(0), "instance"),
            counted(trials.max().unwrap_or(0), "trial")
        );
        notices.push(Notice {
            is_omission: true,
            ..text.into()
        });
    }
    let at_cap = plan
        .decisions
        .rounds
        .iter()
        .flat_map(|rounds| &rounds.at_cap);
    let at_cap = Vec::from_iter(at_cap.map(|&group| in_words(plan.groups[group].key())));
    if !at_cap.is_empty() && plan.decisions.depth.is_none() {
        let places = some_of(at_cap, 6);
        notices.push(format!("The rounds ran out of instances before their goal was met on {places}. Raise `instances`, or `trials` where a value is only a bound.").into());
    }
    if plan.decisions.is_outdated {
        let Release(major, minor) = plan.edition.release;
        notices.push(format!("These trials are of an earlier revision: release {major}.{minor} ran them, and a kernel, a default or the way that programs are told apart has changed since. They remain valid. `spinsweep run --afresh` runs today's.").into());
    }
    notices
}

/// Says so if an earlier release ended the rounds where today's statistics would go on.
pub(super) fn earlier_rounds_notice(plan: &Plan, results: &Results) -> Option<String> {
    let (rule, outcome) = plan
        .spec
        .rounds
        .as_ref()
        .zip(plan.decisions.rounds.as_ref())?;
    let is_earlier = plan.edition.statistics < Revision::LATEST && plan.decisions.depth.is_none();
    let mut open = results.unfinished_points(rule.precision, rule.claims);
    for &group in &outcome.at_cap {
        open.remove(&plan.groups[group].key());
    }
    let places = some_of(open.into_iter().map(in_words), 6);
    (is_earlier && !places.is_empty()).then(|| format!(
        "An earlier release ended these rounds, and by today's intervals their goal is not met on {places}. `spinsweep run --afresh` goes on from the stored trials."
    ))
}

fn in_words((family, n): Group) -> String {
    format!("{family} with N = {n}")
}

/// For the foot of the page.
pub(super) fn provenance(plan: &Plan) -> Vec<(String, String)> {
    let depth = plan
        .decisions
        .depth
        .map(|depth| ("depth".to_owned(), depth.to_string()));
    let rounds = plan.decisions.rounds.as_ref();
    let rounds = rounds.map(|rounds| {
        (
            "rounds".to_owned(),
            format!("{} of at most {}", rounds.reached, rounds.allowed),
        )
    });
    depth.into_iter().chain(rounds).collect()
}

/// The settings that tuning froze, and what it cost.
pub(super) fn tuning_section(plan: &Plan) -> Result<Option<Section>> {
    let outcome = plan
        .decisions
        .tuning
        .as_ref()
        .filter(|outcome| !outcome.winners.is_empty());
    let (Some(outcome), Some(rule)) = (outcome, &plan.spec.tuning) else {
        return Ok(None);
    };
    let winners = || outcome.winners.iter();

    let settings = |winner: &Winner| {
        let settings = winner
            .settings
            .iter()
            .map(|(key, value)| format!("{key} = {value}"));
        Vec::from_iter(settings).join(", ")
    };
    let table = TableBuilder::of(winners())
        .column("family", |winner| plan.groups[winner.group].label.clone())
        .column("n", |winner| plan.groups[winner.group].n)
        .column("solver", |winner| winner.label.clone())
        .column("settings", settings)
        .column("candidates", |winner| winner.candidates)
        .column("instances", |winner| winner.instances)
        .column("trials", |winner| winner.trials)
        .column("sweeps", |winner| winner.sweeps as u64)
        .named("")
        .map_err(Error::failed)?;
    let mut description = format!(
        "Each solver's settings raced for the fewest steps to {}, on instances that \
         are not scored above. Only the winner was then run on those that are. The races took {} \
         sweeps in all, and the search for their references {}.",
        rule.target,
        grouped(winners().map(|winner| winner.sweeps).sum::<f64>() as u64),
        grouped(outcome.search_sweeps as u64),
    );
    if winners().any(|winner| !plan.groups[winner.group].is_generated()) {
        description += " A problem that is not generated has no other instances, so its race used \
                        the same ones with other trials.";
    }
    let section = Section::attached("Tuned settings", &description, Ok(table));
    Ok(Some(section))
}
