//! Couplings as lists of neighbours.

use super::{BLOCK, Couplings, Int, Padded, Rows, Vector, Walker, set_bits};

pub(crate) struct Sparse<F> {
    /// Where each spin's list starts, and then the total.
    starts: Vec<usize>,
    /// Neighbours in rising order, each with its coupling.
    edges: Vec<(u32, F)>,
    /// For each spin, its neighbours that come later in its own block.
    later: Vec<u64>,
    bias: Padded<F>,
}

impl<F: Int> Sparse<F> {
    pub fn new(model: &impl Couplings) -> Self {
        let mut starts = vec![0];
        for (i, degree) in model.degrees().into_iter().enumerate() {
            starts.push(starts[i] + degree as usize);
        }
        let mut edges = vec![(0, F::default()); starts[model.size()]];
        let (mut free, mut later) = (starts.clone(), vec![0; model.size()]);
        model.for_each_coupling(|i, j, coupling| {
            for (from, to) in [(i, j), (j, i)] {
                edges[free[from]] = (to as u32, F::from_wide(coupling));
                free[from] += 1;
            }
            later[i] |= u64::from(i / BLOCK == j / BLOCK) << (j % BLOCK);
        });
        let bias = Padded::from_fn(model.size(), |i| F::from_wide(model.bias()[i]));
        Self {
            starts,
            edges,
            later,
            bias,
        }
    }

    #[inline(always)]
    pub fn neighbours(&self, i: usize) -> &[(u32, F)] {
        &self.edges[self.starts[i]..self.starts[i + 1]]
    }

    #[inline(always)]
    fn add_multiple(&self, i: usize, factor: i8, fields: &mut Padded<F>) {
        assert_eq!(fields.len(), self.bias.len());
        let fields: &mut [F] = fields;
        for &(j, coupling) in self.neighbours(i) {
            // SAFETY: every neighbour is a spin of the model, and each has a field.
            let field = unsafe { fields.get_unchecked_mut(j as usize) };
            *field = field.plus(coupling.times(factor.cast()));
        }
    }
}

impl<F: Int> Rows for Sparse<F> {
    type Field = F;

    #[inline(always)]
    fn bias(&self) -> &Padded<F> {
        &self.bias
    }

    #[inline(always)]
    fn field(&self, i: usize, spins: &Padded<i8>) -> i64 {
        let terms = self
            .neighbours(i)
            .iter()
            .map(|&(j, w)| w.signed(spins[j as usize]));
        terms.fold(self.bias[i], Int::plus).wide()
    }

    #[inline(always)]
    fn add_flip<V: Vector>(&self, i: usize, spin: i8, fields: &mut Padded<F>) {
        self.add_multiple(i, 2 * spin, fields);
    }

    #[inline(always)]
    fn add_rows<V: Vector, const TWICE: bool>(
        &self,
        block: usize,
        members: u64,
        walker: &mut Walker<F>,
    ) {
        V::outlined(
            #[inline(always)]
            move || {
                for i in set_bits(members).map(|k| BLOCK * block + k) {
                    self.add_multiple(i, walker.spins[i] << u8::from(TWICE), &mut walker.fields);
                }
            },
        )
    }

    #[inline(always)]
    fn sweep_in_order<V: Vector>(&self, walker: &mut Walker<F>, limits: &Padded<F>) {
        V::outlined(
            #[inline(always)]
            move || {
                for block in 0..limits.blocks().len() {
                    // One comparison finds who would flip now. Only a flipped neighbour can add to them.
                    let (fields, bounds, ups) = walker.block_in_registers::<V>(block, limits);
                    let wanting = Walker::<F>::above(&fields, &bounds) ^ ups;
                    let mut suspects = wanting & limits.present(block);
                    while suspects != 0 {
                        let i = BLOCK * block + suspects.trailing_zeros() as usize;
                        suspects &= suspects - 1;
                        if walker.half_cost(i) <= limits[i] {
                            walker.flip::<V, Self>(self, i);
                            suspects |= self.later[i];
                        }
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn add_product<V: Vector>(&self, x: &Padded<f32>, sums: &mut Padded<f32>) {
        for (j, sum) in sums.iter_mut().enumerate() {
            let terms = self
                .neighbours(j)
                .iter()
                .map(|&(i, w)| x[i as usize] * w.real());
            *sum = terms.fold(*sum, |sum, term| sum + term);
        }
    }

    #[inline(always)]
    fn add_products<V: Vector>(&self, x: &[[f32; 16]], sums: &mut [[f32; 16]]) {
        for (j, sum) in sums.iter_mut().enumerate() {
            let mut line = V::load(sum);
            for &(i, weight) in self.neighbours(j) {
                line = line.real_add(V::load(&x[i as usize]).real_mul(V::real(weight.real())));
            }
            line.store(sum);
        }
    }

    #[inline(always)]
    fn full_row(&self, _: usize) -> Option<&[impl Int]> {
        None::<&[F]>
    }
}
