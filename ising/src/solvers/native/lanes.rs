//! Annealing with long terms and no constraints, with a trial in each of 32 lanes.
//!
//! A literal is a mask in each lane, so a term is a few logical operations for all the trials and
//! nothing needs updating after a flip. The weights must be small multiples of one unit.
//!
//! A trial has a generator of its own, so the others in its batch change nothing.

use rand_chacha::rand_core::Rng;

use super::Landscape;
use crate::kernel::{Padded, Random, Vector, VectorKernel};
use crate::sampler::{Sampler, Samples, SolveError};
use crate::solvers::chain::Chain;
use crate::structure::{Literal, common_unit};
use crate::terms::Form;
use crate::{Isa, State, TrialSeed};

const WIDTH: usize = 32;
/// Each factor lists all the others, so longer terms would take too much memory.
const MOST_FACTORS: usize = 12;

pub(super) struct Lanes {
    chain: Chain,
    isa: Isa,
    /// The energy that one integer stands for.
    unit: f64,
    is_parity: bool,
    slopes: Vec<Slope>,
}

/// The energy with a spin up less that with it down: a constant, and a weight for each product of
/// other spins' literals that holds. In a parity, a product holds if an odd number of its literals do.
struct Slope {
    constant: i16,
    of_one: Vec<(i16, [u32; 1])>,
    of_two: Vec<(i16, [u32; 2])>,
    of_three: Vec<(i16, [u32; 3])>,
    longer: Vec<(i16, Vec<u32>)>,
}

/// The same before it is put in integers.
fn real_slope(landscape: &Landscape, spin: usize) -> (f64, Vec<(f64, Vec<u32>)>) {
    let (ising, down) = (landscape.ising(), |spin| {
        Literal::new(spin, true).position() as u32
    });
    let (mut constant, mut products) = (-2.0 * ising.fields()[spin], Vec::new());
    for &(other, coupling) in ising.neighbours(spin) {
        constant -= 2.0 * coupling;
        products.push((4.0 * coupling, vec![down(other)]));
    }
    for &(index, own) in &landscape.in_terms[spin] {
        let term = &landscape.long_terms[index as usize];
        let others = term.factors.iter().filter(|&&other| other != own);
        products.push(if landscape.form == Form::Binary {
            (
                own.sign() * term.weight,
                others.map(|other| other.position() as u32).collect(),
            )
        } else {
            constant += 2.0 * term.weight;
            (
                -4.0 * term.weight,
                others.map(|other| down(other.spin())).collect(),
            )
        });
    }
    (constant, products)
}

impl Lanes {
    /// Gives the chain back if it or the problem does not suit.
    pub fn new(landscape: &Landscape, chain: Chain, isa: Isa) -> Result<Self, Chain> {
        let are_short = landscape
            .long_terms
            .iter()
            .all(|term| term.factors.len() <= MOST_FACTORS);
        let suits = landscape.constraints.is_empty() && are_short && chain.is_usual();
        match suits.then(|| integers(landscape)).flatten() {
            Some((unit, slopes)) => Ok(Self {
                chain,
                isa,
                unit,
                is_parity: landscape.form != Form::Binary,
                slopes,
            }),
            None => Err(chain),
        }
    }
}

fn integers(landscape: &Landscape) -> Option<(f64, Vec<Slope>)> {
    let reals = Vec::from_iter((0..landscape.size()).map(|spin| real_slope(landscape, spin)));
    let weights = reals
        .iter()
        .flat_map(|(constant, products)| products.iter().map(|each| each.0).chain([*constant]));
    let unit = common_unit(weights)?;
    let whole = |number: f64| (number / unit).round() as i16;
    let slope = |(constant, products): (f64, Vec<(f64, Vec<u32>)>)| {
        let reach = products
            .iter()
            .fold(constant.abs(), |sum, each| sum + each.0.abs());
        let mut slope = Slope {
            constant: whole(constant),
            of_one: Vec::new(),
            of_two: Vec::new(),
            of_three: Vec::new(),
            longer: Vec::new(),
        };
        for (weight, others) in products {
            match others[..] {
                [a] => slope.of_one.push((whole(weight), [a])),
                [a, b] => slope.of_two.push((whole(weight), [a, b])),
                [a, b, c] => slope.of_three.push((whole(weight), [a, b, c])),
                _ => slope.longer.push((whole(weight), others)),
            }
        }
        (reach / unit < 32_000.0).then_some(slope)
    };
    Some((unit, reals.into_iter().map(slope).collect::<Option<_>>()?))
}

impl Sampler for Lanes {
    fn batch_width(&self) -> usize {
        WIDTH
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let run = |seeds| match self.is_parity {
            true => self.isa.run_vectors(Batch::<true>(self, seeds)),
            false => self.isa.run_vectors(Batch::<false>(self, seeds)),
        };
        Ok(seeds.chunks(WIDTH).flat_map(run).collect())
    }
}

struct Batch<'a, const IS_PARITY: bool>(&'a Lanes, &'a [TrialSeed]);

impl<const IS_PARITY: bool> Batch<'_, IS_PARITY> {
    #[inline(always)]
    fn add<V: Vector>(mut sum: V, products: &[(i16, impl AsRef<[u32]>)], literals: &[V]) -> V {
        for (weight, others) in products {
            let mut holds = literals[others.as_ref()[0] as usize];
            for &other in &others.as_ref()[1..] {
                let other = literals[other as usize];
                holds = if IS_PARITY {
                    holds.xor(other)
                } else {
                    holds.and(other)
                };
            }
            sum = sum.add::<i16>(holds.and(V::splat(*weight)));
        }
        sum
    }

    /// The trials' first states as masks, and their generators in sets of eight.
    #[inline(always)]
    fn start<V: Vector>(&self) -> (Vec<V>, Vec<Random<V>>) {
        let (mut ups, mut words) = (
            vec![[0_i16; WIDTH]; self.0.slopes.len()],
            vec![[[1; 8]; 4]; self.1.len().div_ceil(8)],
        );
        for (lane, seed) in self.1.iter().enumerate() {
            let mut stream = seed.stream();
            words[lane / 8]
                .iter_mut()
                .for_each(|word| word[lane % 8] = stream.next_u64());
            for block in ups.chunks_mut(64) {
                let bits = stream.next_u64();
                (0..)
                    .zip(block)
                    .for_each(|(bit, up)| up[lane] = -((bits >> bit & 1) as i16));
            }
        }
        let (mut literals, mut generators) = (Vec::new(), Vec::new());
        for up in &ups {
            literals.extend([V::load(up), V::load(up).xor(V::splat(-1_i16))]);
        }
        for words in &words {
            generators.push(Random::from_words(words));
        }
        (literals, generators)
    }
}

impl<const IS_PARITY: bool> VectorKernel for Batch<'_, IS_PARITY> {
    type Output = Vec<State>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Vec<State> {
        let Lanes {
            chain,
            unit,
            slopes,
            ..
        } = self.0;
        let ((mut literals, mut generators), all) = (self.start::<V>(), V::splat(-1_i16));
        // A generator's word makes two limits, which go to two spins in a row.
        let mut drawn =
            [(); WIDTH / 8].map(|()| Padded::<i16>::zeros(16 * slopes.len().div_ceil(2)));
        for sweep in 0..chain.temperatures.len() {
            let mean = (chain.temperatures.at(sweep) / unit).min(1e30) as f32;
            for (generator, limits) in generators.iter_mut().zip(&mut drawn) {
                generator.fill_limits(mean, limits);
            }
            for (pair, slopes) in slopes.chunks(2).enumerate() {
                let mut limits = [[0_i16; WIDTH]; 2];
                for (set, drawn) in drawn.iter().enumerate() {
                    for (lane, both) in drawn[16 * pair..][..16]
                        .as_chunks::<2>()
                        .0
                        .iter()
                        .enumerate()
                    {
                        [limits[0][8 * set + lane], limits[1][8 * set + lane]] = *both;
                    }
                }
                for ((spin, slope), limits) in (2 * pair..).zip(slopes).zip(&limits) {
                    let mut sum = Self::add(V::splat(slope.constant), &slope.of_one, &literals);
                    sum = Self::add(sum, &slope.of_two, &literals);
                    sum = Self::add(sum, &slope.of_three, &literals);
                    sum = Self::add(sum, &slope.longer, &literals);
                    // Turning down costs minus the slope.
                    let up = literals[2 * spin];
                    let stays = sum
                        .xor(up)
                        .sub::<i16>(up)
                        .ones_if_greater::<i16>(V::load(limits));
                    let down = up.xor(stays);
                    (literals[2 * spin], literals[2 * spin + 1]) = (down.xor(all), down);
                }
            }
        }
        let mut ups = Vec::new();
        for up in literals.iter().step_by(2) {
            ups.push(up.lanes::<i16, WIDTH>());
        }
        (0..self.1.len())
            .map(|lane| State::from_ups(ups.iter().map(|up| up[lane] != 0)))
            .collect()
    }
}
