//! Pairs that are listed both ways, as `i j w` and as `j i w`.

use super::ReadError;
use super::Result;
use crate::instance::Labels;
use crate::pairs::Triple;

/// Mirrored entries that differ by less than this share differ only by rounding.
pub(super) const ROUNDING: f64 = 1e-12;

#[derive(Default)]
pub(super) struct Mirrors {
    /// The number of pairs that are listed both ways.
    pub both_ways: usize,
    /// The first of those whose two weights differ, with the weight of its mirror.
    pub unequal: Option<(Triple, f64)>,
    has_one_way: bool,
}

fn pair(&(i, j, _): &Triple) -> (u32, u32) {
    (i.min(j), i.max(j))
}

impl Mirrors {
    /// It may sort the entries.
    pub fn of(entries: &mut [Triple]) -> Self {
        let mut mirrors = Self::default();
        if !has_both_triangles(entries) {
            return mirrors;
        }
        entries.sort_unstable_by_key(pair);
        for listings in entries.chunk_by(|a, b| pair(a) == pair(b)) {
            let (i, j) = pair(&listings[0]);
            let weight_from = |start: u32| {
                let own = listings.iter().filter(|entry| entry.0 == start);
                own.map(|entry| entry.2).reduce(|sum, weight| sum + weight)
            };
            match (weight_from(i), weight_from(j)) {
                _ if i == j => {}
                (Some(there), Some(back)) => {
                    mirrors.both_ways += 1;
                    if (there - back).abs() > ROUNDING * there.abs() {
                        mirrors.unequal.get_or_insert(((i, j, there), back));
                    }
                }
                _ => mirrors.has_one_way = true,
            }
        }
        mirrors
    }

    /// Whether every pair is listed both ways, with the same weight.
    pub fn are_everywhere(&self) -> bool {
        self.both_ways > 0 && self.unequal.is_none() && !self.has_one_way
    }
}

fn has_both_triangles(entries: &[Triple]) -> bool {
    entries.iter().any(|(i, j, _)| i < j) && entries.iter().any(|(i, j, _)| i > j)
}

/// Drops the second listing of each pair that is listed both ways.
pub(super) fn count_pairs_once(entries: &mut Vec<Triple>, labels: &Labels) -> Result<()> {
    if let Some(((i, j, there), back)) = Mirrors::of(entries).unequal {
        let [i, j] = [i, j].map(|end| labels.json(end as usize));
        let problem = format!(
            "the pair ({i}, {j}) has the weight {there} and ({j}, {i}) has {back}, so they cannot count as one"
        );
        let fix = "make them equal, or leave out `pairs-once` to add them";
        return Err(ReadError::new(None, problem, fix));
    }
    // Each pair's listings from its lower end come first.
    entries.sort_unstable_by_key(|entry| (pair(entry), entry.0));
    entries.dedup_by(|later, kept| pair(later) == pair(kept) && later.0 != kept.0);
    Ok(())
}
