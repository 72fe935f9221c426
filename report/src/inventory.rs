//! The listings of what was run: the solvers, and the references.

use spinsweep_analysis::frames::{ReferenceRow, SolverRow};
use spinsweep_analysis::text;

use crate::listing::{Columns, Entry, Listing};

pub(crate) fn solvers(rows: &[SolverRow]) -> Listing {
    Columns::of(rows)
        .text("Solver", |row| &row.solver)
        .number("Configurations", |row| row.configurations)
        .text("Settings", |row| &row.settings)
        .text("Caveat", |row| &row.caveat)
        .listing()
}

pub(crate) fn references(rows: &[ReferenceRow]) -> Listing {
    let evidence = |row: &ReferenceRow| match (&row.proven_by, row.reached.zip(row.searches)) {
        (Some(by), _) => format!("{} ({by})", row.evidence),
        (_, Some((reached, searches @ 1..))) => {
            let [reached, searches] = [reached, searches].map(text::count);
            format!("{}, by {reached} of {searches}", row.evidence)
        }
        _ => row.evidence.clone(),
    };
    let notes = |row: &ReferenceRow| {
        let beaten = row.beaten_objective.map(|old| format!("replaces {old}"));
        Entry::notes([row.weak.then(|| "weak".to_owned()), beaten])
    };
    Columns::of(rows)
        .text("Problem", |row| &row.family)
        .number("N", |row| row.n)
        .text("Instance", |row| &row.instance)
        .column("Objective", |row| row.objective.map(Entry::number))
        .text("Sense", |row| &row.sense)
        .text("Evidence", evidence)
        .column("Notes", notes)
        .listing()
}
