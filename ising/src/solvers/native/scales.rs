//! The scale of a problem's energy, measured by moves from random states.

use super::draws::TrialDraws;
use super::landscape::Landscape;
use super::walker::Walker;
use crate::seed::{TrialSeed, identity_of};
use crate::{Instance, Isa};

/// About how many moves show it.
const MOVES_FOR_THE_SCALE: usize = 20_000;

impl Landscape {
    /// `None` for a quadratic problem.
    pub fn of(instance: &Instance) -> Option<Self> {
        let mut landscape = Self::unmeasured(instance)?;
        if let Some(scales) = landscape.scales() {
            (landscape.natural, landscape.weakest) = scales;
        }
        Some(landscape)
    }

    /// `None` if no move changes the energy.
    fn scales(&self) -> Option<(f64, f64)> {
        let seed = TrialSeed::new(identity_of("spinsweep native scale", &[]), 0);
        let mut picker = TrialDraws::new(&seed, 0, Isa::best()).picker;
        let mut squares = vec![(0.0, 0.0); self.size()];
        for _ in 0..(MOVES_FOR_THE_SCALE / self.size()).clamp(4, 64) {
            let walker = Walker::random(self, &mut picker);
            for (spin, (sum, count)) in squares.iter_mut().enumerate() {
                if let Some(cost) = walker.cost_of_visit(spin) {
                    (*sum, *count) = (*sum + cost * cost / 4.0, *count + 1.0);
                }
            }
        }
        let means = squares
            .iter()
            .filter(|each| each.0 > 0.0)
            .map(|(sum, count)| sum / count);
        let weakest = means.clone().reduce(f64::min)?;
        Some((
            (means.clone().sum::<f64>() / means.count() as f64).sqrt(),
            weakest.sqrt(),
        ))
    }
}
