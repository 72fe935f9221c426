//! A state that knows what each move would cost, in energy and in violations.

use super::draws::random_spins;
use super::groups::Occupancy;
use super::landscape::Landscape;
use crate::State;
use crate::kernel::Picker;
use crate::terms::Form;

/// After each sweep the weights of violated constraints grow. If there are none, all shrink.
const GROWTH: f64 = 1.05;
const DECAY: f64 = 0.98;
/// How far a weight may move from its first value, either way.
const WEIGHT_RANGE: f64 = 1e9;
/// After this many sweeps with the same violations, a walker is taken to be trapped.
const TRAPPED_SWEEPS: u32 = 40;

#[derive(Clone)]
pub(super) struct Walker<'a> {
    landscape: &'a Landscape,
    pub spins: Vec<i8>,
    /// For each spin, the energy with it up less that with it down.
    slopes: Vec<f64>,
    /// Up to a constant, which all walkers share.
    pub energy: f64,
    sums: Vec<f64>,
    /// How many constraints are violated.
    violated: usize,
    rows: Occupancy,
    columns: Occupancy,
}

/// The spins that flip together: the first so many of four.
type Move = ([usize; 4], usize);

impl<'a> Walker<'a> {
    pub fn random(landscape: &'a Landscape, picker: &mut Picker) -> Self {
        let mut spins = random_spins(landscape.size(), picker);
        landscape.groups.make_valid(&mut spins, picker);
        Self::at(landscape, spins)
    }

    pub fn at(landscape: &'a Landscape, spins: Vec<i8>) -> Self {
        let (ising, state) = (landscape.ising(), State::from_spins(&spins));
        let (mut slopes, mut energy) = (Vec::new(), 0.0);
        for (spin, &own) in spins.iter().enumerate() {
            let field = ising.local_field(&state, spin);
            energy -= f64::from(own) * (field + ising.fields()[spin]) / 2.0;
            slopes.push(
                landscape
                    .long_votes(spin, &spins)
                    .fold(-2.0 * field, |slope, vote| slope - 2.0 * vote),
            );
        }
        let sums = Vec::from_iter(landscape.constraints.iter().map(|each| each.sum(&spins)));
        let violations = sums
            .iter()
            .zip(&landscape.ranges)
            .map(|(&sum, &range)| violation(sum, range));
        Self {
            landscape,
            slopes,
            energy: energy + crate::structure::total(&landscape.long_terms, landscape.form, &spins),
            violated: violations.filter(|&size| size > 0.0).count(),
            sums,
            rows: Occupancy::new(&landscape.groups.rows, &spins),
            columns: Occupancy::new(&landscape.groups.columns, &spins),
            spins,
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.violated == 0
    }

    /// The energy with each violation at its weight.
    pub fn penalised_energy(&self, weights: &Weights) -> f64 {
        let penalties = self
            .violations()
            .zip(&weights.now)
            .map(|(size, weight)| size * weight);
        self.energy + penalties.sum::<f64>()
    }

    fn violations(&self) -> impl Iterator<Item = f64> {
        self.sums
            .iter()
            .zip(&self.landscape.ranges)
            .map(|(&sum, &range)| violation(sum, range))
    }

    /// What a visit to `spin` proposes. The 1 of a one-hot row moves only on visits to the others.
    #[inline]
    fn proposal(&self, spin: usize) -> Option<Move> {
        let groups = &self.landscape.groups;
        let Some(hot) = groups.rows.of(spin).and_then(|row| self.rows.only(row)) else {
            return Some(([spin; 4], 1));
        };
        if hot == spin {
            return None;
        }
        Some(match groups.swap(hot, spin, &self.columns) {
            Some([displaced, moved]) => ([hot, spin, displaced, moved], 4),
            None => ([hot, spin, spin, spin], 2),
        })
    }

    #[inline]
    fn cost(&self, flips: &[usize]) -> f64 {
        let mut cost = 0.0;
        for (at, &spin) in flips.iter().enumerate() {
            let own = f64::from(self.spins[spin]);
            cost -= own * self.slopes[spin];
            for &earlier in &flips[..at] {
                let neighbours = self.landscape.ising().neighbours(spin);
                if let Ok(found) = neighbours.binary_search_by_key(&earlier, |each| each.0) {
                    cost -= 4.0 * neighbours[found].1 * own * f64::from(self.spins[earlier]);
                }
            }
        }
        cost
    }

    /// The rise in energy that a visit to `spin` would propose, if any.
    pub fn cost_of_visit(&self, spin: usize) -> Option<f64> {
        self.proposal(spin)
            .map(|(flips, count)| self.cost(&flips[..count]))
    }

    /// Makes the move that `spin` proposes if it costs at most `limit`, and tells `best`.
    #[inline]
    pub fn visit(&mut self, spin: usize, limit: f64, weights: &Weights, best: &mut Best) {
        let Some((flips, count)) = self.proposal(spin) else {
            return;
        };
        let flips = &flips[..count];
        let cost = self.cost(flips);
        // From a feasible state, penalties can only add to the cost.
        if cost > limit && self.is_feasible() || cost + self.penalty_of(flips, weights) > limit {
            return;
        }
        flips.iter().for_each(|&spin| self.flip(spin));
        if !self.sums.is_empty() {
            best.consider(self, flips);
        }
    }

    /// Moves half the spins of the violated constraints. Where every move adds to a violation, a higher
    /// weight only deepens the trap.
    fn shake(&mut self, weights: &Weights, picker: &mut Picker, best: &mut Best) {
        let (sizes, landscape) = (Vec::from_iter(self.violations()), self.landscape);
        best.follow(self);
        for (spin, entries) in landscape.in_constraints.iter().enumerate() {
            if entries.iter().any(|entry| sizes[entry.constraint] > 0.0) && picker.below(2) == 0 {
                self.visit(spin, f64::INFINITY, weights, best);
            }
        }
    }

    #[inline]
    fn penalty_of(&mut self, flips: &[usize], weights: &Weights) -> f64 {
        let (mut penalty, landscape) = (0.0, self.landscape);
        for (at, &spin) in flips.iter().enumerate() {
            let direction = -f64::from(self.spins[spin]);
            for entry in &landscape.in_constraints[spin] {
                let (index, range) = (entry.constraint, landscape.ranges[entry.constraint]);
                let (before, rise) = (self.sums[index], direction * entry.rise(&self.spins));
                penalty += weights.now[index]
                    * (violation(before + rise, range) - violation(before, range));
            }
            if at + 1 < flips.len() {
                self.turn(spin);
            }
        }
        flips.iter().rev().skip(1).for_each(|&spin| self.turn(spin));
        penalty
    }

    /// Turns a spin over, and brings only the constraints up to date.
    #[inline]
    fn turn(&mut self, spin: usize) {
        self.spins[spin] = -self.spins[spin];
        for entry in &self.landscape.in_constraints[spin] {
            let (sum, range) = (
                &mut self.sums[entry.constraint],
                self.landscape.ranges[entry.constraint],
            );
            self.violated -= usize::from(violation(*sum, range) > 0.0);
            *sum += f64::from(self.spins[spin]) * entry.rise(&self.spins);
            self.violated += usize::from(violation(*sum, range) > 0.0);
        }
    }

    pub fn flip(&mut self, spin: usize) {
        self.turn(spin);
        let (landscape, now) = (self.landscape, f64::from(self.spins[spin]));
        self.energy += now * self.slopes[spin];
        self.rows
            .note_flip(&landscape.groups.rows, spin, self.spins[spin]);
        self.columns
            .note_flip(&landscape.groups.columns, spin, self.spins[spin]);
        for &(other, coupling) in landscape.ising().neighbours(spin) {
            self.slopes[other] -= 4.0 * coupling * now;
        }
        for &(index, own) in &landscape.in_terms[spin] {
            let term = &landscape.long_terms[index as usize];
            let others = || term.factors.iter().filter(|&&other| other != own);
            if landscape.form != Form::Binary {
                let change = 4.0 * term.weight * term.product(landscape.form, &self.spins);
                others().for_each(|other| {
                    self.slopes[other.spin()] += change * f64::from(self.spins[other.spin()])
                });
                continue;
            }
            // A product depends on a factor only while all its other factors hold.
            let change = now * own.sign() * term.weight;
            let mut failing = others().filter(|other| !other.holds(&self.spins));
            match (failing.next(), failing.next()) {
                (None, _) => {
                    others().for_each(|other| self.slopes[other.spin()] += change * other.sign())
                }
                (Some(only), None) => self.slopes[only.spin()] += change * only.sign(),
                _ => {}
            }
        }
    }
}

#[inline(always)]
fn violation(sum: f64, [low, high]: [f64; 2]) -> f64 {
    let outside = if sum < low { low - sum } else { sum - high };
    if outside > 0.0 { outside } else { 0.0 }
}

/// What a violation of each constraint costs, for each unit of its size.
pub(super) struct Weights {
    first: Vec<f64>,
    now: Vec<f64>,
    /// The sum of the violations after the last sweep, and for how many sweeps it has been that.
    standstill: (f64, u32),
}

impl Weights {
    pub fn new(landscape: &Landscape) -> Self {
        let first = landscape.first_weights();
        Self {
            now: first.clone(),
            first,
            standstill: (0.0, 0),
        }
    }

    /// Keeps the walker near the edge of the feasible states, where the best of them lie.
    pub fn adapt(&mut self, walker: &mut Walker, picker: &mut Picker, best: &mut Best) {
        for ((weight, first), size) in self
            .now
            .iter_mut()
            .zip(&self.first)
            .zip(walker.violations())
        {
            if walker.is_feasible() {
                *weight = (*weight * DECAY).max(first / WEIGHT_RANGE);
            } else if size > 0.0 {
                *weight = (*weight * GROWTH).min(first * WEIGHT_RANGE);
            }
        }
        let total: f64 = walker.violations().sum();
        let is_still = total > 0.0 && total == self.standstill.0;
        self.standstill = (total, if is_still { self.standstill.1 + 1 } else { 0 });
        if self.standstill.1 == TRAPPED_SWEEPS {
            self.standstill.1 = 0;
            walker.shake(self, picker, best);
        }
    }
}

/// The lowest feasible state that has been seen.
pub(super) struct Best {
    energy: f64,
    spins: Vec<i8>,
    /// The flips from it to the walker's state, while they are fewer than the spins. A long descent
    /// would otherwise copy the whole state at every step.
    since: Option<Vec<usize>>,
}

impl Best {
    pub fn new() -> Self {
        Self {
            energy: f64::INFINITY,
            spins: Vec::new(),
            since: None,
        }
    }

    /// Looks at a walker that need not be the last one that it saw.
    pub fn follow(&mut self, walker: &Walker) {
        self.since = None;
        self.consider(walker, &[]);
    }

    /// Looks at the same walker, after these `flips`.
    #[inline]
    pub fn consider(&mut self, walker: &Walker, flips: &[usize]) {
        self.since.take_if(|since| since.len() > self.spins.len());
        self.since.iter_mut().for_each(|since| since.extend(flips));
        if walker.is_feasible() && walker.energy < self.energy {
            self.energy = walker.energy;
            match &mut self.since {
                Some(since) => since
                    .drain(..)
                    .for_each(|spin| self.spins[spin] = -self.spins[spin]),
                None => (self.spins, self.since) = (walker.spins.clone(), Some(Vec::new())),
            }
        }
    }

    /// That state, or the walker's own if none was feasible.
    pub fn or(&self, walker: &Walker) -> State {
        State::from_spins(if self.spins.is_empty() {
            &walker.spins
        } else {
            &self.spins
        })
    }
}
