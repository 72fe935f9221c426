//! The distribution of sampled energies, as quantiles that can be compared, blended and binned.

use super::moments::{mean, variance};

const LEVELS: usize = 2000;

/// The values at evenly spaced cumulative probabilities.
#[derive(Clone, Debug)]
pub(crate) struct Quantiles(Vec<f64>);

impl Quantiles {
    /// Energies often lie on a lattice. Each is spread over the gap to its neighbours, so that
    /// two distributions do not differ merely by where their steps are.
    pub fn of(mut samples: Vec<f64>) -> Self {
        samples.sort_by(f64::total_cmp);
        let gaps = samples.windows(2).map(|pair| pair[1] - pair[0]);
        let step = gaps
            .filter(|&gap| gap > 0.0)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let at_level = |level: usize| {
            let rank = (level as f64 + 0.5) / LEVELS as f64 * samples.len() as f64;
            let value = samples[rank as usize];
            let below = samples.partition_point(|&other| other < value);
            let ties = samples.partition_point(|&other| other <= value) - below;
            value + step * ((rank - below as f64) / ties as f64 - 0.5)
        };
        Self((0..LEVELS).map(at_level).collect())
    }

    /// The distribution that lies `share` of the way to `other`, in position and in shape.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let pairs = self.0.iter().zip(&other.0);
        Self(pairs.map(|(from, to)| from + share * (to - from)).collect())
    }

    pub fn deviation(&self) -> f64 {
        variance(&self.0).sqrt()
    }

    fn share_up_to(&self, value: f64) -> f64 {
        self.0.partition_point(|&other| other <= value) as f64 / LEVELS as f64
    }

    /// The Kolmogorov-Smirnov distance: the largest difference between the cumulative distributions.
    pub fn distance(&self, other: &Self) -> f64 {
        let gap = |&value: &f64| (self.share_up_to(value) - other.share_up_to(value)).abs();
        self.0.iter().chain(&other.0).map(gap).fold(0.0, f64::max)
    }

    /// The centres and densities of bins a third of a deviation wide, with an empty one at each end.
    pub fn histogram(&self) -> Vec<(f64, f64)> {
        let (centre, width) = (mean(&self.0), self.deviation() / 3.0);
        if width <= 1e-12 * centre.abs() {
            return Vec::new();
        }
        let [first, last] =
            [0, LEVELS - 1].map(|level| ((self.0[level] - centre) / width).round() as i64);
        let bin = |index: i64| {
            let middle = centre + index as f64 * width;
            let share =
                self.share_up_to(middle + width / 2.0) - self.share_up_to(middle - width / 2.0);
            (middle, share / width)
        };
        (first - 1..=last + 1).map(bin).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::random::Random;

    #[test]
    fn distances_and_densities_are_those_of_the_normal_distribution() {
        let mut random = Random::new(1);
        // On a lattice that is nearly as coarse as the distribution is wide.
        let mut normal = |centre: f64| {
            let on_lattice = |_| 4.0 * ((centre + 10.0 * random.normal()) / 4.0).round();
            Quantiles::of((0..40_000).map(on_lattice).collect())
        };
        let [low, middle, high] = [-105.0, -100.0, -90.0].map(&mut normal);
        // Normal distributions one deviation apart are 2Φ(½) - 1 apart.
        assert!((middle.distance(&high) - 0.383).abs() < 0.015);
        assert!(low.towards(&high, 1.0 / 3.0).distance(&middle) < 0.015);
        let peak = middle
            .histogram()
            .into_iter()
            .map(|(_, density)| density)
            .fold(0.0, f64::max);
        assert!((peak - 0.0399).abs() < 0.002, "{peak}");
        assert!(Quantiles::of(vec![-7.0; 9]).histogram().is_empty());
    }
}
