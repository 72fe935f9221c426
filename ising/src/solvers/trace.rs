//! Traces: a trial's energy as it runs, and the schedule that drives it.

use crate::kernel::{Rows, Walker};
use crate::model::Model;
use crate::setting::require;
use crate::{SettingError, State};

/// The most energies that one trial may record.
const MOST_POINTS: u64 = 1_000_000;

pub(super) fn check(every: Option<u64>, sweeps: u64) -> Result<(), SettingError> {
    let least = sweeps.div_ceil(MOST_POINTS);
    every.map_or(Ok(()), |every| {
        let wanted = format!("{least} to {sweeps} sweeps between the points of a trace");
        require((least..=sweeps).contains(&every), "trace", every, &wanted)
    })
}

/// The sweeps, counted from 0, after which a trace has a point.
pub(super) fn sweeps(every: u64, sweeps: u64) -> impl Iterator<Item = u64> {
    (1..=sweeps / every).map(move |point| point * every - 1)
}

/// Takes the energy after every so many sweeps. It draws no random numbers.
pub(super) struct Recorder<'a> {
    model: &'a Model,
    every: u64,
    /// The next sweep to record.
    due: u64,
    energies: &'a mut Vec<f64>,
}

impl<'a> Recorder<'a> {
    pub fn new(model: &'a Model, every: Option<u64>, energies: &'a mut Vec<f64>) -> Self {
        let every = every.unwrap_or(u64::MAX);
        Self {
            model,
            every,
            due: every - 1,
            energies,
        }
    }

    #[inline(always)]
    pub fn walker<R: Rows>(&mut self, sweep: u64, rows: &R, walker: &Walker<R::Field>) {
        if sweep == self.due {
            self.take_from_fields(rows, walker);
        }
    }

    /// For the plain forms, which keep no fields.
    #[inline(always)]
    pub fn spins(&mut self, sweep: u64, spins: &[i8]) {
        if sweep == self.due {
            self.take(self.model.energy(&State::from_spins(spins)));
        }
    }

    #[inline(never)]
    fn take_from_fields<R: Rows>(&mut self, rows: &R, walker: &Walker<R::Field>) {
        self.take(if self.model.is_exact() {
            self.model.energy_of_steps(walker.energy(rows))
        } else {
            self.model.energy(&walker.state())
        });
    }

    fn take(&mut self, energy: f64) {
        self.energies.push(energy);
        self.due += self.every;
    }
}
