//! The listings of what was run: the solvers, and the references.

use spinsweep_analysis::frames::{ReferenceRow, SolverRow};
use spinsweep_analysis::text;

use crate::listing::{Entry, Listing};

pub(crate) fn solvers(rows: &[SolverRow]) -> Listing {
    let entries = |row: &SolverRow| {
        vec![
            Entry::text(&row.solver),
            Entry::number(row.configurations),
            Entry::text(&row.settings),
            Entry::text(&row.caveat),
        ]
    };
    Listing::new(
        &["Solver", "Configurations", "Settings", "Caveat"],
        rows.iter().map(entries),
    )
}

pub(crate) fn references(rows: &[ReferenceRow]) -> Listing {
    let entries = |row: &ReferenceRow| {
        let evidence = match (&row.proven_by, row.reached.zip(row.searches)) {
            (Some(by), _) => format!("{} ({by})", row.evidence),
            (_, Some((reached, searches @ 1..))) => {
                format!(
                    "{}, by {} of {}",
                    row.evidence,
                    text::count(reached),
                    text::count(searches)
                )
            }
            _ => row.evidence.clone(),
        };
        let notes = [
            row.weak.then(|| "weak".to_owned()),
            row.beaten_objective
                .map(|beaten| format!("replaces {beaten}")),
        ];
        vec![
            Entry::text(&row.family),
            Entry::number(row.n),
            Entry::text(&row.instance),
            Entry::number(row.objective),
            Entry::text(&row.sense),
            Entry::text(evidence),
            Entry::notes(notes),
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
    Listing::new(&header, rows.iter().map(entries))
}
