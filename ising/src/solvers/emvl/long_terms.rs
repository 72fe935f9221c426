//! E-MVL with long terms. Each is one vote, beside those of a spin's neighbours and of its field.

use super::drawn_count;
use crate::sampler::Sampler;
use crate::schedule::Steps;
use crate::solvers::native::{EachSeed, Landscape, TrialDraws, random_spins, shuffle};

use crate::{Isa, State, TrialSeed};

/// A sum of votes that is below this share of their magnitudes is a tie, but for rounding.
const TIE: f64 = 1e-14;

pub(super) fn voter(landscape: Landscape, sparsities: Steps) -> Box<dyn Sampler> {
    Box::new(EachSeed(move |seed: &TrialSeed| {
        vote(&landscape, &sparsities, seed)
    }))
}

fn vote(landscape: &Landscape, sparsities: &Steps, seed: &TrialSeed) -> State {
    let (ising, mut picker) = (
        landscape.ising(),
        TrialDraws::new(seed, 0, Isa::best()).picker,
    );
    let mut spins = random_spins(landscape.size(), &mut picker);
    let (mut order, mut urn) = (Vec::from_iter(0..spins.len()), Vec::new());
    for sweep in 0..sparsities.len() {
        shuffle(&mut order, &mut picker);
        for &spin in &order {
            let neighbours = ising.neighbours(spin).iter();
            urn.clear();
            urn.push(ising.fields()[spin]);
            urn.extend(neighbours.map(|&(other, coupling)| coupling * f64::from(spins[other])));
            urn.extend(landscape.long_votes(spin, &spins));
            // The votes that are left out are fewer, at the sparsities that anneal well.
            for _ in drawn_count(sparsities.at(sweep), urn.len())..urn.len() {
                urn.swap_remove(picker.below(urn.len()));
            }
            let (sum, magnitude) = urn.iter().fold((0.0, 0.0), |(sum, size), vote| {
                (sum + vote, size + vote.abs())
            });
            let is_up = if f64::abs(sum) <= TIE * magnitude {
                picker.coin()
            } else {
                sum > 0.0
            };
            spins[spin] = if is_up { 1 } else { -1 };
        }
    }
    State::from_spins(&spins)
}
