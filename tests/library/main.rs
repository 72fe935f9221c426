//! Tests of the public library, as another crate would use it.

mod coin;
mod experiments;
mod next_release;
mod own_solver;
mod truth;

use spinsweep::Table;

fn texts(table: &Table, column: &str) -> Vec<String> {
    let column = table.column(column).unwrap();
    column.text().unwrap().iter().flatten().cloned().collect()
}

fn reals(table: &Table, column: &str) -> Vec<f64> {
    let column = table.column(column).unwrap();
    column.real().unwrap().iter().flatten().copied().collect()
}
