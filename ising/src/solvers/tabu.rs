//! Tabu search by single flips, with restarts from a shaken copy of the best state.
//!
//! Each move takes the cheapest flip that is not tabu, and makes that spin tabu for a while. A tabu
//! spin may still flip if that gives the lowest energy since the last restart.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::{Trial, check_sweeps, sampler};
use super::trace::Recorder;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Int, Padded, Picker, Random, Rows, Vector, Walker, per_line};
use crate::sampler::{Sampler, SolveError};
use crate::setting::{require, require_positive};
use crate::{Instance, Isa, SettingError, State, TrialRng};

/// Tabu search.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Tabu {
    /// The moves in a trial. Each examines every spin, and flips one.
    sweeps: u64,
    /// The mean number of moves for which a flipped spin is tabu. By default each restart draws
    /// one, from 5 to N / 6.
    #[serde(skip_serializing_if = "Option::is_none")]
    tenure: Option<u32>,
    /// It restarts after this many times N moves that find no lower energy.
    restart_after: f64,
}

impl Default for Tabu {
    fn default() -> Self {
        Self {
            sweeps: 10_000,
            tenure: None,
            restart_after: 2.0,
        }
    }
}

impl Algorithm for Tabu {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        require(self.tenure != Some(0), "tenure", 0, "1 or more")?;
        require_positive("restart-after", Some(self.restart_after))?;
        check_sweeps(self.sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        Ok(sampler(self.clone(), instance.model(), isa))
    }
}

impl Tabu {
    /// The mean tenure until the next restart. Penalties want short ones and cuts long ones.
    fn draw_tenure(&self, size: usize, picker: &mut Picker) -> usize {
        let drawn = picker.between(5.0, (size as f64 / 6.0).max(5.0)) as usize;
        // Some spin must always be free.
        self.tenure
            .map_or(drawn, |tenure| tenure as usize)
            .min(size / 2)
    }

    fn patience(&self, size: usize) -> u64 {
        (self.restart_after * size as f64).ceil() as u64
    }
}

/// The moves after this one for which a flipped spin is tabu.
#[inline(always)]
fn draw_wait(tenure: usize, picker: &mut Picker) -> usize {
    tenure.div_ceil(2) + picker.below(tenure)
}

/// Flips from a twentieth of the spins to so many that little is left of the state.
fn shake(spins: &mut [i8], picker: &mut Picker) {
    for _ in 0..(spins.len() as f64 * picker.between(0.05, 1.0)).ceil() as usize {
        spins[picker.below(spins.len())] *= -1;
    }
}

impl Trial for Tabu {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(&self, rows: &R, mut random: Random<V>, _: Recorder) -> State {
        let (mut walker, mut picker) = (Walker::random::<V, R>(rows, &mut random), random.picker());
        let (size, mut moves_left) = (walker.spins.len(), self.sweeps);
        let (mut lowest, mut best) = (walker.energy(rows), walker.spins.clone());
        let mut list = TabuList::new(size);
        while moves_left > 0 {
            let tenure = self.draw_tenure(size, &mut picker);
            list.clear(tenure);
            let mut energy = walker.energy(rows);
            let (mut record, mut patience) = (energy, self.patience(size));
            while moves_left > 0 && patience > 0 {
                let i = list.choose::<V>(&walker, record - energy, picker.below(size));
                let cost = 2 * i128::from(walker.half_cost(i).wide());
                // Only the end of a descent is worth copying.
                if cost >= 0 && energy <= lowest {
                    lowest = energy;
                    best.copy_from_slice(&walker.spins);
                }
                walker.flip::<V, R>(rows, i);
                list.advance(i, draw_wait(tenure, &mut picker));
                (energy, moves_left, patience) = (energy + cost, moves_left - 1, patience - 1);
                if energy < record {
                    (record, patience) = (energy, self.patience(size));
                }
            }
            if energy <= lowest {
                (lowest, best) = (energy, walker.spins.clone());
            }
            let mut next = best.clone();
            if moves_left > 0 {
                shake(&mut next, &mut picker);
            }
            walker.move_to::<V, R>(rows, &next);
        }
        walker.descend::<V, R>(rows);
        walker.state()
    }
}

/// Which spins are tabu, in a form that a search for the cheapest flip can use without branches.
struct TabuList<F> {
    /// The largest `F` for a tabu spin and for the padding, and the least for a free spin.
    floors: Padded<F>,
    /// Half the cost of each flip, or its floor if that is higher.
    costs: Padded<F>,
    /// For each spin, and as lists in a ring: the move before which it is freed.
    freed_at: Vec<usize>,
    to_free: Vec<Vec<u32>>,
    now: usize,
}

impl<F: Int> TabuList<F> {
    fn new(size: usize) -> Self {
        Self {
            floors: Padded::zeros(size),
            costs: Padded::zeros(size),
            freed_at: vec![0; size],
            to_free: Vec::new(),
            now: 0,
        }
    }

    fn clear(&mut self, tenure: usize) {
        self.floors.whole_mut().fill(F::from_wide(F::MAX));
        self.floors.fill(F::from_wide(-F::MAX));
        self.to_free.iter_mut().for_each(Vec::clear);
        let ring = (2 * tenure + 2).next_power_of_two();
        self.to_free
            .resize(ring.max(self.to_free.len()), Vec::new());
    }

    /// Ends a move that flipped spin `i`, which is then tabu for the next `wait` moves.
    #[inline(always)]
    fn advance(&mut self, i: usize, wait: usize) {
        let last_slot = self.to_free.len() - 1;
        self.now += 1;
        (self.floors[i], self.freed_at[i]) = (F::from_wide(F::MAX), self.now + wait);
        self.to_free[(self.now + wait) & last_slot].push(i as u32);
        for spin in self.to_free[self.now & last_slot].drain(..) {
            if self.freed_at[spin as usize] == self.now {
                self.floors[spin as usize] = F::from_wide(-F::MAX);
            }
        }
    }

    /// The cheapest flip that is free, or a cheaper one that costs less than `to_record`. Among
    /// equals it is the first from spin `start` on, going round.
    #[inline(always)]
    fn choose<V: Vector>(&mut self, walker: &Walker<F>, to_record: i128, start: usize) -> usize {
        V::outlined(
            #[inline(always)]
            move || {
                // The padding costs 0, which is never a new record.
                let (mut of_free, mut of_all) = (F::from_wide(F::MAX), F::from_wide(F::MAX));
                let spins = walker.spins.whole().iter().zip(walker.fields.whole());
                let slots = self.costs.whole_mut().iter_mut().zip(self.floors.whole());
                for ((&spin, field), (slot, &floor)) in spins.zip(slots) {
                    let cost = field.signed(spin);
                    *slot = cost.max(floor);
                    (of_free, of_all) = (of_free.min(*slot), of_all.min(cost));
                }
                if of_all < of_free && 2 * i128::from(of_all.wide()) < to_record {
                    let mut spins = (start..self.costs.len()).chain(0..start);
                    return spins
                        .find(|&i| walker.half_cost(i) == of_all)
                        .unwrap_or(start);
                }
                let (costs, count) = (self.costs.whole(), per_line::<F>());
                let above = V::splat(of_free.plus(F::from_wide(1)));
                let (mut first, mut wanted) = (start / count * count, u64::MAX << (start % count));
                loop {
                    let found = above.greater::<F>(V::load(&costs[first..])) & wanted;
                    if found != 0 {
                        return first + found.trailing_zeros() as usize;
                    }
                    first = if first + count < costs.len() {
                        first + count
                    } else {
                        0
                    };
                    wanted = u64::MAX;
                }
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::TrialSeed;
    use crate::kernel::VectorKernel;
    use crate::model::Model;
    use crate::solvers::common::tests::{energy_in_steps, glass, glasses, seeds};

    /// The plain form, which keeps no fields and no lists.
    struct Plain<'a>(&'a Tabu, &'a Model, &'a TrialSeed);

    fn cost(model: &Model, spins: &[i8], i: usize) -> i128 {
        let votes = model
            .lists()
            .neighbours(i)
            .iter()
            .map(|&(j, coupling)| coupling * i64::from(spins[j as usize]));
        i128::from(2 * i64::from(spins[i]) * (model.bias[i] + votes.sum::<i64>()))
    }

    impl VectorKernel for Plain<'_> {
        type Output = State;

        fn run<V: Vector>(self) -> State {
            let Self(tabu, model, seed) = self;
            let (mut random, size) = (Random::<V>::new(seed), model.size());
            let (mut spins, mut picker) = (random.spins(size).to_vec(), random.picker());
            let (mut best, mut now) = (spins.clone(), 0);
            loop {
                let (tenure, mut free_from) = (tabu.draw_tenure(size, &mut picker), vec![0; size]);
                let (mut record, mut recorded_at) = (energy_in_steps(model, &spins), now);
                loop {
                    let energy = energy_in_steps(model, &spins);
                    if energy < record {
                        (record, recorded_at) = (energy, now);
                    }
                    if energy <= energy_in_steps(model, &best) {
                        best.clone_from(&spins);
                    }
                    if now == tabu.sweeps || now - recorded_at == tabu.patience(size) {
                        break;
                    }
                    let start = picker.below(size);
                    let allowed = (start..size).chain(0..start).filter(|&i| {
                        free_from[i] <= now || energy + cost(model, &spins, i) < record
                    });
                    let i = allowed
                        .min_by_key(|&i| (cost(model, &spins, i), free_from[i] > now))
                        .unwrap();
                    spins[i] *= -1;
                    now += 1;
                    free_from[i] = now + draw_wait(tenure, &mut picker) as u64;
                }
                if now == tabu.sweeps {
                    break;
                }
                spins.clone_from(&best);
                shake(&mut spins, &mut picker);
            }
            while (0..size).any(|i| cost(model, &best, i) < 0) {
                (0..size).for_each(|i| best[i] *= if cost(model, &best, i) < 0 { -1 } else { 1 });
            }
            State::from_spins(&best)
        }
    }

    #[test]
    fn the_search_ends_where_the_plain_form_does() {
        let tiny = (1..5).map(|size| glass(1, size, 1.0, 9.0, true));
        for instance in glasses().chain(tiny) {
            for (sweeps, tenure, restart_after) in
                [(5, None, 2.0), (400, None, 0.3), (300, Some(1000), 1.0)]
            {
                let (tabu, seeds) = (
                    Tabu {
                        sweeps,
                        tenure,
                        restart_after,
                    },
                    seeds(2),
                );
                let plain = seeds
                    .iter()
                    .map(|seed| Isa::best().run_vectors(Plain(&tabu, instance.model(), seed)));
                let plain = Vec::from_iter(plain);
                for isa in Isa::available() {
                    let states = tabu.sampler(&instance, isa).unwrap().run(&seeds).unwrap();
                    assert!(states == plain, "{instance:?} {tabu:?} {isa:?}");
                }
            }
        }
    }
}
