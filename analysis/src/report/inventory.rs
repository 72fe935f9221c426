//! The parts of a report that need no analysis: what ran, the references, and notices about both.

use serde_json::Value;

use crate::study::{distinct, setting_keys};
use crate::table::{Entry, Listing, Row, Table};
use crate::tally::Part;
use crate::{Evidence, Instance, Solver, Study, Tally, text};

pub(super) fn extent(tally: &Tally) -> String {
    let study = tally.study;
    let trials = (0..study.cells.len())
        .map(|cell| tally.trials(cell, Part::All))
        .sum();
    format!(
        "{} of {} ({}) on {}.",
        text::counted(trials, "trial"),
        text::counted(study.labels().len() as u64, "solver"),
        text::counted(study.solvers.len() as u64, "configuration"),
        text::counted(study.instances.len() as u64, "instance"),
    )
}

fn full_name(instance: &Instance) -> String {
    if instance.name.contains(&instance.family) {
        instance.name.clone()
    } else {
        format!(
            "instance {} ({}, N = {})",
            instance.name, instance.family, instance.n
        )
    }
}

pub(super) fn notices(tally: &Tally) -> Vec<String> {
    let study = tally.study;
    let mut notices = Vec::new();
    let incomplete: Vec<usize> = (0..study.cells.len())
        .filter(|&cell| tally.missing(cell) > 0)
        .collect();
    if !incomplete.is_empty() {
        let labels = distinct(
            incomplete
                .iter()
                .map(|&cell| study.solvers[study.cells[cell].solver].label.clone()),
        );
        notices.push(format!(
            "Results are incomplete for {}, with {} missing. Run the spec again to finish them.",
            text::some_of(labels, 6),
            text::counted(
                incomplete.iter().map(|&cell| tally.missing(cell)).sum(),
                "planned trial"
            ),
        ));
    }
    let mut about =
        |opening: &str, closing: &str, describe: &dyn Fn(&Instance) -> Option<String>| {
            let instances = text::some_of(study.instances.iter().filter_map(describe), 4);
            if !instances.is_empty() {
                notices.push(format!("{opening} {instances}. {closing}"));
            }
        };
    about(
        "A trial beat the reference of",
        "Every figure uses the new value.",
        &|each| {
            let [old, new] = [each.reference.beaten?, each.reference.energy]
                .map(|energy| text::tidy(each.objective.of(energy)));
            Some(format!("{} ({new} replaces {old})", full_name(each)))
        },
    );
    let weak = format!(
        "Fewer than {} independent searches reached it, so it may not be the ground state and steps to solution may be too low.",
        Evidence::ENOUGH_SEARCHES
    );
    about("The reference is weak for", &weak, &|each| {
        each.reference.evidence.is_weak().then(|| full_name(each))
    });
    let flat = "Accuracy there is 1 for a trial that reaches it and 0 for any other.";
    about(
        "The reference is no better than a random state for",
        flat,
        &|each| (!each.has_scale()).then(|| full_name(each)),
    );
    notices
}

pub(super) fn references(study: &Study) -> (Table, Listing) {
    let sense = |each: &Instance| {
        if each.objective.scale < 0.0 {
            "maximise"
        } else {
            "minimise"
        }
    };
    let objective = |each: &Instance, energy: f64| text::tidy(each.objective.of(energy));
    let row = |each: &Instance| -> Row {
        let reference = &each.reference;
        let (evidence, by, counts) = match &reference.evidence {
            Evidence::Proven { by } => ("proven", Some(by.as_str()), None),
            Evidence::Published => ("published", None, None),
            Evidence::BestFound { reached, searches } => {
                ("best-found", None, Some((*reached, *searches)))
            }
        };
        vec![
            ("family", each.family.as_str().into()),
            ("n", each.n.into()),
            ("instance", each.name.as_str().into()),
            ("sense", sense(each).into()),
            ("objective", objective(each, reference.energy).into()),
            ("energy", reference.energy.into()),
            ("baseline_energy", each.baseline.into()),
            ("evidence", evidence.into()),
            ("proven_by", by.into()),
            ("reached", counts.map(|(reached, _)| reached).into()),
            ("searches", counts.map(|(_, searches)| searches).into()),
            ("weak", reference.evidence.is_weak().into()),
            (
                "beaten_objective",
                reference
                    .beaten
                    .map(|energy| objective(each, energy))
                    .into(),
            ),
        ]
    };
    let entries = |each: &Instance| {
        let reference = &each.reference;
        let evidence = match &reference.evidence {
            Evidence::Proven { by } => format!("proven ({by})"),
            Evidence::Published => "published".to_owned(),
            Evidence::BestFound { searches: 0, .. } => "best-found".to_owned(),
            Evidence::BestFound { reached, searches } => format!(
                "best-found, by {} of {}",
                text::count(*reached),
                text::count(*searches)
            ),
        };
        let notes = [
            reference.evidence.is_weak().then(|| "weak".to_owned()),
            reference
                .beaten
                .map(|energy| format!("replaces {}", objective(each, energy))),
        ];
        vec![
            Entry::text(&each.family),
            Entry::number(each.n),
            Entry::text(&each.name),
            Entry::number(objective(each, reference.energy)),
            Entry::text(sense(each)),
            Entry::text(evidence),
            Entry::text(notes.into_iter().flatten().collect::<Vec<_>>().join("; ")),
        ]
    };
    let header = [
        "Problem",
        "N",
        "Instance",
        "Objective",
        "Sense",
        "Evidence",
        "Notes",
    ];
    (
        Table::new("references", study.instances.iter().map(row)),
        Listing::new(&header, study.instances.iter().map(entries)),
    )
}

/// Each label with the values of its settings.
pub(super) fn solvers(study: &Study) -> Listing {
    let row = |label: &str| {
        let grid: Vec<&Solver> = study
            .solvers
            .iter()
            .filter(|solver| solver.label == label)
            .collect();
        let caveats = distinct(grid.iter().filter_map(|solver| solver.caveat.as_deref()));
        vec![
            Entry::text(label),
            Entry::number(grid.len()),
            Entry::text(settings(&grid)),
            Entry::text(caveats.join("; ")),
        ]
    };
    Listing::new(
        &["Solver", "Configurations", "Settings", "Caveat"],
        study.labels().into_iter().map(row),
    )
}

fn settings(grid: &[&Solver]) -> String {
    let setting = |key: &str| {
        let values = distinct(grid.iter().filter_map(|solver| solver.setting(key)));
        (!values.is_empty()).then(|| format!("{key} = {}", text::some_of(values, 12)))
    };
    setting_keys(grid)
        .into_iter()
        .filter_map(setting)
        .collect::<Vec<_>>()
        .join("; ")
}

/// The tally itself: hits and trials for every cell and target.
pub(super) fn cells(tally: &Tally) -> Table {
    let study = tally.study;
    let described: Vec<String> = study
        .solvers
        .iter()
        .map(|solver| settings(&[solver]))
        .collect();
    let rows = study.cells.iter().enumerate().map(|(index, cell)| -> Row {
        let (instance, solver) = (&study.instances[cell.instance], &study.solvers[cell.solver]);
        let accuracy = tally.accuracy(index, Part::All);
        vec![
            ("family", instance.family.as_str().into()),
            ("n", instance.n.into()),
            ("instance", instance.name.as_str().into()),
            ("solver", solver.label.as_str().into()),
            ("settings", described[cell.solver].as_str().into()),
            ("caveat", solver.caveat.as_deref().into()),
            ("sweeps", solver.sweeps.into()),
            ("spin_updates", cell.spin_updates.into()),
            ("seconds", cell.timing.map(|timing| timing.seconds).into()),
            (
                "time_source",
                cell.timing.map(|timing| timing.source.name()).into(),
            ),
            ("trials", tally.trials(index, Part::All).into()),
            ("missing_trials", tally.missing(index).into()),
            ("stopped_early", tally.stopped(index).into()),
            (
                "best_objective",
                tally
                    .lowest_energy(index)
                    .map(|energy| text::tidy(instance.objective.of(energy)))
                    .into(),
            ),
            ("accuracy", accuracy.map(|spread| spread.mean).into()),
            (
                "accuracy_sd",
                accuracy.and_then(|spread| spread.deviation).into(),
            ),
        ]
    });
    let mut table = Table::new("cells", rows);
    for &target in &tally.targets {
        table
            .columns
            .extend([format!("hits_{target}"), format!("p_{target}")]);
        for (cell, row) in table.rows.iter_mut().enumerate() {
            row.extend([
                Value::from(tally.hits(cell, target, Part::All)),
                tally.hit_rate(cell, target).into(),
            ]);
        }
    }
    table
}
