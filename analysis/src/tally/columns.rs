//! How a tally's counts are kept in the columns of a frame.

use polars::prelude::{Column, DataFrame, PolarsResult};

use super::counts::{Spread, Trials};
use crate::table::Field;

/// A value for all of a cell's trials and for each half of them, in the order of [`Trials::EACH`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByHalf<T>(pub [T; 3]);

impl<T: Copy> ByHalf<T> {
    pub fn of(&self, trials: Trials) -> T {
        self.0[trials as usize]
    }
}

/// The names of the three columns of a [`ByHalf`].
pub(crate) fn by_half(name: &str) -> [String; 3] {
    ["", "_choosing", "_scoring"].map(|suffix| format!("{name}{suffix}"))
}

impl<T: Field + Copy> Field for ByHalf<T> {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        let columns = by_half(name).into_iter().enumerate().map(|(part, name)| {
            T::write(
                &name,
                values
                    .iter()
                    .map(|value| Some(value.as_ref()?.0[part]))
                    .collect(),
            )
        });
        Ok(columns.collect::<PolarsResult<Vec<_>>>()?.concat())
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        let [all, choosing, scoring] = by_half(name).map(|name| T::read_all(&name, frame));
        let rows = all?.into_iter().zip(choosing?).zip(scoring?);
        Ok(rows
            .map(|((all, choosing), scoring)| Some(Self([all, choosing, scoring])))
            .collect())
    }
}

impl Field for Spread {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        let each = || values.iter().copied();
        let columns = [
            f64::write(name, each().map(|one| Some(one?.mean)).collect())?,
            f64::write(
                &format!("{name}_sd"),
                each().map(|one| one?.deviation).collect(),
            )?,
            u64::write(
                &format!("{name}_trials"),
                each().map(|one| Some(one?.trials)).collect(),
            )?,
        ];
        Ok(columns.concat())
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        let means = f64::read(name, frame)?;
        let deviations = f64::read(&format!("{name}_sd"), frame)?;
        let trials = u64::read(&format!("{name}_trials"), frame)?;
        let spread = |row: usize| {
            Some(Self {
                trials: trials[row]?,
                mean: means[row]?,
                deviation: deviations[row],
            })
        };
        Ok((0..means.len()).map(spread).collect())
    }
}
