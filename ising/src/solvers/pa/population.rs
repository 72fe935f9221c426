//! The 64 replicas of one trial, one in each byte of a line.
//!
//! A sweep draws only N + 63 limits, and spin `i` of replica `k` takes number `i + k`. So each
//! replica is an exact Metropolis chain, and two of them never share a number at the same spin.

use std::ops::Range;

use crate::kernel::{Block, Int, Padded, Random, Vector, per_line};
use crate::model::Model;

pub(super) const REPLICAS: usize = 64;

/// The couplings, arranged for summing in all replicas at once.
pub(super) struct Links {
    rows: Vec<Row>,
    /// A neighbour, and its coupling in each of four bytes.
    small: Vec<(u32, i32)>,
}

struct Row {
    /// The field when all the neighbours are up.
    all_up: i64,
    /// Its part of [`Links::small`], if its field always fits a byte.
    small: Option<Range<u32>>,
}

impl Links {
    pub fn new(model: &Model) -> Self {
        let mut small = Vec::new();
        let row = |(i, &bias): (usize, &i64)| {
            let (neighbours, start) = (model.lists().neighbours(i), small.len() as u32);
            let terms = || {
                neighbours
                    .iter()
                    .map(|&(_, coupling)| coupling)
                    .chain([bias])
            };
            let fits = terms().map(i64::abs).sum::<i64>() <= i8::MAX.into();
            if fits {
                let in_bytes =
                    |&(j, coupling): &(u32, i64)| (j, i32::from_ne_bytes([coupling as u8; 4]));
                small.extend(neighbours.iter().map(in_bytes));
            }
            Row {
                all_up: terms().sum(),
                small: fits.then_some(start..small.len() as u32),
            }
        };
        let rows = model.bias.iter().enumerate().map(row).collect();
        Self { rows, small }
    }

    /// `s f` of spin `i` in every replica, for a row of small couplings.
    #[inline(always)]
    fn small_costs<V: Vector>(&self, i: usize, edges: &Range<u32>, downs: &[Block<i8>]) -> V {
        let mut sum = V::splat(0_i8);
        for &(j, coupling) in &self.small[edges.start as usize..edges.end as usize] {
            sum = sum.add::<i8>(V::load(&downs[j as usize].0).and(V::splat(coupling)));
        }
        let field = V::splat(self.rows[i].all_up as i8)
            .sub::<i8>(sum)
            .sub::<i8>(sum);
        let down = V::load(&downs[i].0);
        field.xor(down).sub::<i8>(down)
    }

    /// The same for any row, in the first `size_of::<F>()` lines.
    #[inline(always)]
    fn costs<V: Vector, F: Int>(&self, model: &Model, i: usize, downs: &[Block<i8>]) -> [V; 8] {
        let mut lines = [V::splat(0_i8); 8];
        for &(j, coupling) in model.lists().neighbours(i) {
            let (down, coupling) = (&downs[j as usize].0, V::splat(F::from_wide(coupling)));
            for (line, sum) in lines[..size_of::<F>()].iter_mut().enumerate() {
                *sum =
                    sum.add::<F>(V::widen::<i8, F>(&down[line * per_line::<F>()..]).and(coupling));
            }
        }
        for (line, sum) in lines[..size_of::<F>()].iter_mut().enumerate() {
            let field = V::splat(F::from_wide(self.rows[i].all_up))
                .sub::<F>(*sum)
                .sub::<F>(*sum);
            let down = V::widen::<i8, F>(&downs[i].0[line * per_line::<F>()..]);
            *sum = field.xor(down).sub::<F>(down);
        }
        lines
    }
}

/// `F` holds any local field.
pub(super) struct Population<'a, F> {
    model: &'a Model,
    links: &'a Links,
    /// For each spin, -1 in the replicas in which it is down, and 0 in the others.
    downs: Vec<Block<i8>>,
    limits: Padded<F>,
    /// The same limits, cut to a byte.
    small_limits: Padded<i8>,
}

impl<'a, F: Int> Population<'a, F> {
    #[inline(always)]
    pub fn random<V: Vector>(model: &'a Model, links: &'a Links, random: &mut Random<V>) -> Self {
        let mut downs = vec![Block([0; REPLICAS]); model.size()];
        for lines in downs.chunks_mut(8) {
            for (line, bits) in lines.iter_mut().zip(random.line().lanes::<u64, 8>()) {
                V::spread(bits).store(&mut line.0);
            }
        }
        let draws = model.size() + REPLICAS - 1;
        Self {
            model,
            links,
            downs,
            limits: Padded::zeros(draws),
            small_limits: Padded::zeros(draws),
        }
    }

    /// A Metropolis sweep of every replica, in index order. `mean` is `T / 2`.
    #[inline(always)]
    pub fn sweep<V: Vector>(&mut self, mean: f32, random: &mut Random<V>) {
        random.fill_limits(mean, &mut self.limits);
        V::outlined(
            #[inline(always)]
            move || {
                let (links, limits, downs) = (self.links, self.limits.whole(), &mut self.downs[..]);
                let small_limits = self.small_limits.whole_mut();
                for (small, &limit) in small_limits.iter_mut().zip(limits) {
                    *small = limit.min(i8::MAX.cast()).cast();
                }
                for (i, row) in links.rows.iter().enumerate() {
                    let stays = if let Some(edges) = &row.small {
                        let limits = V::load(&small_limits[i..]);
                        links
                            .small_costs::<V>(i, edges, downs)
                            .ones_if_greater::<i8>(limits)
                    } else {
                        let (costs, mut bits) = (links.costs::<V, F>(self.model, i, downs), 0);
                        for (line, costs) in costs[..size_of::<F>()].iter().enumerate() {
                            let first = line * per_line::<F>();
                            bits |= costs.greater::<F>(V::load(&limits[i + first..])) << first;
                        }
                        V::spread(bits)
                    };
                    let flipped = V::load(&downs[i].0).xor(V::splat(-1_i8));
                    flipped.xor(stays).store(&mut downs[i].0);
                }
            },
        )
    }

    /// `E = -½ Σ s (f + h)` of each replica, in the model's steps.
    #[inline(always)]
    pub fn energies<V: Vector>(&self) -> [f64; REPLICAS] {
        V::outlined(
            #[inline(always)]
            move || {
                // Sums of bytes are whole numbers of 32 bits, which add faster than reals do.
                let (mut small, mut twice) = ([0_i32; REPLICAS], [0.0; REPLICAS]);
                for (i, (row, &bias)) in self.links.rows.iter().zip(&self.model.bias).enumerate() {
                    let downs = &self.downs[i].0;
                    if let Some(edges) = &row.small {
                        let costs = self
                            .links
                            .small_costs::<V>(i, edges, &self.downs)
                            .lanes::<i8, REPLICAS>();
                        for ((sum, cost), down) in small.iter_mut().zip(costs).zip(downs) {
                            *sum = sum.plus(cost.into()).plus((bias as i32).signed(*down));
                        }
                    } else {
                        let mut costs = [F::default(); REPLICAS];
                        let lines = self.links.costs::<V, F>(self.model, i, &self.downs);
                        for (line, costs) in
                            lines.into_iter().zip(costs.chunks_mut(per_line::<F>()))
                        {
                            line.store(costs);
                        }
                        for ((sum, cost), down) in twice.iter_mut().zip(costs).zip(downs) {
                            *sum += cost.wide().plus(bias.signed(*down)) as f64;
                        }
                    }
                    if i % 0x1_0000 == 0xffff || i + 1 == self.downs.len() {
                        for (sum, small) in twice.iter_mut().zip(&mut small) {
                            *sum += f64::from(std::mem::take(small));
                        }
                    }
                }
                twice.map(|sum| -sum / 2.0)
            },
        )
    }

    /// Leaves so many copies of each replica, in the places of those that have none.
    pub fn multiply(&mut self, copies: [usize; REPLICAS]) {
        let dropped = (0..REPLICAS).filter(|&replica| copies[replica] == 0);
        let added = (0..REPLICAS).flat_map(|replica| (1..copies[replica]).map(move |_| replica));
        let moves = Vec::from_iter(dropped.zip(added));
        for line in &mut self.downs {
            for &(to, from) in &moves {
                line.0[to % REPLICAS] = line.0[from % REPLICAS];
            }
        }
    }

    /// The spins of these replicas.
    pub fn replicas(&self, replicas: &[usize]) -> Vec<Vec<i8>> {
        let spins = |&replica: &usize| self.downs.iter().map(|line| line.0[replica] | 1).collect();
        replicas.iter().map(spins).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Isa, VectorKernel};
    use crate::solvers::common::tests::{energy_in_steps, glasses, seeds};

    /// Follows each replica with a plain chain that takes the same limits.
    fn compare<V: Vector, F: Int>(model: &Model) {
        let (links, all) = (Links::new(model), Vec::from_iter(0..REPLICAS));
        let mut random = Random::<V>::new(&seeds(1)[0]);
        let mut population = Population::<F>::random(model, &links, &mut random);
        let mut plain = population.replicas(&all);
        for share in [40.0, 0.4, 0.1, 0.0] {
            population.sweep((share * model.natural_temperature()) as f32, &mut random);
            for (replica, spins) in plain.iter_mut().enumerate() {
                for i in 0..model.size() {
                    let votes = model.lists().neighbours(i).iter();
                    let votes = votes.map(|&(j, coupling)| coupling * i64::from(spins[j as usize]));
                    let cost = i64::from(spins[i]) * (model.bias[i] + votes.sum::<i64>());
                    spins[i] *= if cost <= population.limits[i + replica].wide() {
                        -1
                    } else {
                        1
                    };
                }
            }
            assert!(population.replicas(&all) == plain);
            let energies = plain
                .iter()
                .map(|spins| energy_in_steps(model, spins) as f64);
            assert!(energies.eq(population.energies::<V>()));
        }
        let mut copies = [1; REPLICAS];
        (copies[0], copies[5], copies[63]) = (0, 3, 0);
        population.multiply(copies);
        (plain[0], plain[63]) = (plain[5].clone(), plain[5].clone());
        assert!(population.replicas(&all) == plain);
    }

    struct Comparison<'a>(&'a Model);

    impl VectorKernel for Comparison<'_> {
        type Output = ();

        fn run<V: Vector>(self) {
            match self.0.largest_field {
                ..30_000 => compare::<V, i16>(self.0),
                30_000..1_000_000_000 => compare::<V, i32>(self.0),
                _ => compare::<V, i64>(self.0),
            }
        }
    }

    #[test]
    fn each_replica_is_a_plain_metropolis_chain() {
        for instance in glasses() {
            for isa in Isa::available() {
                isa.run_vectors(Comparison(instance.model()));
            }
        }
    }
}
