//! `sweeps = "best"`: a few lengths race at a time, and they move until the winner is enclosed.

use std::ops::Range;

/// The lengths in one race.
const AT_ONCE: usize = 5;
/// The first race is around N sweeps, but no more than this.
const LONGEST_FIRST_GUESS: u64 = 256;
/// Short trials hit by luck more often than long ones fail to, so the long side needs two lengths.
const LONGER_THAN_THE_BEST: usize = 2;

pub(super) struct Lengths {
    /// All that may be tried, rising.
    all: Vec<u64>,
    /// Positions in that list.
    racing: Range<usize>,
    tried: Range<usize>,
}

impl Lengths {
    pub fn new(mut all: Vec<u64>, spins: usize) -> Self {
        all.sort_unstable();
        all.dedup();
        let guess = all.partition_point(|&sweeps| sweeps <= LONGEST_FIRST_GUESS.min(spins as u64));
        let racing = window(guess.saturating_sub(1 + AT_ONCE / 2), all.len());
        Self {
            all,
            tried: racing.clone(),
            racing,
        }
    }

    pub fn is_racing(&self, sweeps: u64) -> bool {
        self.all[self.racing.clone()].contains(&sweeps)
    }

    /// The lengths of the next race, if the `winner` is not enclosed and there are more to try.
    pub fn beyond(&self, winner: u64) -> Option<Self> {
        let (at, count) = (
            self.all.partition_point(|&sweeps| sweeps < winner),
            self.all.len(),
        );
        let racing = if at + LONGER_THAN_THE_BEST >= self.tried.end && self.tried.end < count {
            window(at.saturating_sub(1), count)
        } else if at == self.tried.start && at > 0 {
            window((at + 2).saturating_sub(AT_ONCE), count)
        } else {
            return None;
        };
        let tried = self.tried.start.min(racing.start)..self.tried.end.max(racing.end);
        Some(Self {
            all: self.all.clone(),
            racing,
            tried,
        })
    }
}

fn window(first: usize, count: usize) -> Range<usize> {
    let first = first.min(count.saturating_sub(AT_ONCE));
    first..count.min(first + AT_ONCE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_races_end_at_the_best_length_wherever_it_is() {
        let all = Vec::from_iter((0..25).map(|doublings| 1_u64 << doublings));
        for (best, spins) in (0..25_u32).flat_map(|best| [(best, 1), (best, 40), (best, 10_000)]) {
            let winner = |lengths: &Lengths| {
                let racing = all.iter().filter(|&&sweeps| lengths.is_racing(sweeps));
                *racing
                    .min_by_key(|sweeps| sweeps.ilog2().abs_diff(best))
                    .unwrap()
            };
            let first = Lengths::new(all.clone(), spins);
            let races =
                std::iter::successors(Some(first), |lengths| lengths.beyond(winner(lengths)));
            let last = races.take(10).last().unwrap();
            assert_eq!(
                (winner(&last), last.beyond(1 << best).is_none()),
                (1 << best, true)
            );
            let (at, tried) = (best as usize, last.tried);
            assert!(tried.contains(&at.saturating_sub(1)) && tried.contains(&(at + 2).min(24)));
        }
    }
}
