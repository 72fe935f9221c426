//! The fields of a sparse graph, summed edge by edge.

use super::{Fields, Halves, Spins};
use crate::kernel::{Block, Sparse, Vector};
use crate::model::Model;

/// Couplings up to this size are summed in bytes, which takes a third of the instructions.
pub(super) const LARGEST_SMALL: i64 = 15;

/// The spins of the edge that is so many further on are fetched meanwhile.
const AHEAD: usize = 24;

/// A neighbour, and its coupling in every lane of 32 bits.
type Edge = (u32, i32);

struct Row {
    /// Where its small edges start, where its large ones start, and where those end.
    bounds: [usize; 3],
    /// The field when all the neighbours are up, with what the runs of bytes take away.
    all_up: i16,
    error: i16,
}

pub(super) struct Edges {
    rows: Vec<Row>,
    edges: Vec<Edge>,
    /// How many small couplings add up within a byte.
    run: usize,
    exact: Sparse<i64>,
    bias: Vec<i64>,
}

impl Edges {
    /// The fields are in units of two to the power `unit_digits`. Without `has_bytes` every edge
    /// counts as large, which spares the processor a guess at how many of each kind a spin has.
    pub fn new(model: &Model, unit_digits: u32, has_bytes: bool) -> Self {
        let (exact, unit) = (Sparse::<i64>::new(model), 1_i64 << unit_digits);
        let rounded = |number: i64| (number + unit / 2) >> unit_digits;
        let fits_bytes = model.largest_field <= i8::MAX.into();
        let is_small =
            |weight: i64| fits_bytes || has_bytes && rounded(weight).abs() <= LARGEST_SMALL;
        let weights = (0..model.size())
            .flat_map(|i| exact.neighbours(i))
            .map(|edge| edge.1);
        let largest_small = weights
            .filter(|&weight| is_small(weight))
            .fold(1, |most, weight| rounded(weight).abs().max(most));
        let run = (i64::from(i8::MAX) / largest_small) as usize;
        let mut edges = Vec::new();
        let row = |i: usize| {
            let (neighbours, mut bounds) = (exact.neighbours(i), [edges.len(); 3]);
            let small = neighbours.iter().filter(|edge| is_small(edge.1));
            edges.extend(
                small.map(|&(j, weight)| (j, i32::from_ne_bytes([rounded(weight) as u8; 4]))),
            );
            bounds[1] = edges.len();
            let large = neighbours.iter().filter(|edge| !is_small(edge.1));
            edges
                .extend(large.map(|&(j, weight)| {
                    (j, (u32::from(rounded(weight) as u16) * 0x1_0001) as i32)
                }));
            bounds[2] = edges.len();
            let terms = || neighbours.iter().map(|edge| edge.1).chain([model.bias[i]]);
            let lost: i64 = terms()
                .map(|term| (term - unit * rounded(term)).abs())
                .sum();
            let runs = (bounds[1] - bounds[0]).div_ceil(run) as i64;
            Row {
                bounds,
                all_up: (terms().map(rounded).sum::<i64>() + 256 * runs) as i16,
                error: ((lost + unit - 1) >> unit_digits) as i16,
            }
        };
        let rows = (0..model.size()).map(row).collect();
        edges.extend([(0, 0); AHEAD]);
        Self {
            rows,
            edges,
            run,
            exact,
            bias: model.bias.clone(),
        }
    }
}

impl Fields for Edges {
    #[inline(always)]
    fn spins<V: Vector>(&self, downs: Vec<Block<i8>>) -> Spins {
        Spins {
            downs,
            patterns: Vec::new(),
        }
    }

    #[inline(always)]
    fn estimate<V: Vector>(&self, i: usize, spins: &Spins) -> (Halves<V>, i16) {
        let Row {
            bounds: [small, large, end],
            all_up,
            error,
        } = self.rows[i];
        let zero = V::splat(0_i8);
        // The sums of the couplings to the neighbours that are down.
        let (mut even, mut odd) = (zero, zero);
        for &(ahead, _) in &self.edges[small + AHEAD..end + AHEAD] {
            V::prefetch(&spins.downs[ahead as usize]);
        }
        for run in self.edges[small..large].chunks(self.run) {
            // Starting from the middle keeps each byte's sum from 1 to 255.
            let mut bytes = V::splat(i8::MIN);
            for &(j, weight) in run {
                bytes = bytes.add::<i8>(V::load(&spins.downs[j as usize].0).and(V::splat(weight)));
            }
            let halves = [bytes.and(V::splat(0xff_i16)), bytes.shift_right::<i16>(8)];
            (even, odd) = (even.add::<i16>(halves[0]), odd.add::<i16>(halves[1]));
        }
        for &(j, weight) in &self.edges[large..end] {
            let (down, weight) = (V::load(&spins.downs[j as usize].0), V::splat(weight));
            even = even.add::<i16>(
                zero.ones_if_greater::<i16>(down.shift_left::<i16>(8))
                    .and(weight),
            );
            odd = odd.add::<i16>(zero.ones_if_greater::<i16>(down).and(weight));
        }
        let all_up = V::splat(all_up);
        (
            [
                all_up.sub::<i16>(even).sub::<i16>(even),
                all_up.sub::<i16>(odd).sub::<i16>(odd),
            ],
            error,
        )
    }

    #[inline(always)]
    fn bytes<V: Vector>(&self, i: usize, spins: &Spins) -> V {
        let Row {
            bounds: [small, _, end],
            all_up,
            ..
        } = self.rows[i];
        let mut sum = V::splat(0_i8);
        for (&(j, weight), &(ahead, _)) in self.edges[small..end]
            .iter()
            .zip(&self.edges[small + AHEAD..])
        {
            V::prefetch(&spins.downs[ahead as usize]);
            sum = sum.add::<i8>(V::load(&spins.downs[j as usize].0).and(V::splat(weight)));
        }
        V::splat(all_up as i8).sub::<i8>(sum).sub::<i8>(sum)
    }

    #[inline(always)]
    fn exact(&self, i: usize, spins: &Spins, byte: usize) -> i64 {
        let spin = |j: u32| i64::from(spins.downs[j as usize].0[byte] | 1);
        let terms = self
            .exact
            .neighbours(i)
            .iter()
            .map(|&(j, weight)| weight * spin(j));
        self.bias[i] + terms.sum::<i64>()
    }
}
