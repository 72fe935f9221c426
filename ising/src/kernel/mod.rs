//! What the solvers' inner loops are made of.
//!
//! A [`Kernel`] is written once, generic over a [`Vector`] instruction set and a
//! [`Rows`] layout, and [`Isa::run`] picks the compiled copy. Everything that it
//! calls is `#[inline(always)]`, so that the compiler vectorises it for that
//! instruction set. Kernels use integers and correctly rounded `+ - × ÷ √` in a
//! fixed order, never fused, so all copies give the same bits.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod dense;
mod isa;
mod numbers;
mod order;
mod padded;
mod pages;
mod portable;
mod random;
mod signs;
mod sparse;
mod vector;
mod walker;

pub(crate) use dense::Dense;
pub use isa::Isa;
pub(crate) use numbers::Int;
pub(crate) use order::{Order, Permutation, fill_below};
pub(crate) use padded::{BLOCK, Block, Padded};
pub(crate) use pages::Pages;
pub(crate) use random::{Picker, Random, minus_log};
pub(crate) use sparse::Sparse;
pub(crate) use vector::{Vector, per_line};
pub(crate) use walker::Walker;

/// A computation to compile for every instruction set and layout.
pub(crate) trait Kernel {
    type Output;
    fn run<V: Vector, R: Rows>(self, rows: &R) -> Self::Output;
}

/// A computation that brings its own numbers, to compile for every instruction set.
pub(crate) trait VectorKernel {
    type Output;
    fn run<V: Vector>(self) -> Self::Output;
}

impl<K: Kernel, R: Rows> VectorKernel for (K, &R) {
    type Output = K::Output;

    #[inline(always)]
    fn run<V: Vector>(self) -> K::Output {
        self.0.run::<V, R>(self.1)
    }
}

/// The integers of a model, from which a [`Layout`] is built.
pub(crate) trait Couplings {
    /// The fields `h`.
    fn bias(&self) -> &[i64];

    fn size(&self) -> usize {
        self.bias().len()
    }

    /// The largest `|J|`.
    fn largest(&self) -> i64;

    /// Whether every pair of spins has a coupling of ±1.
    fn is_all_signs(&self) -> bool;

    /// The number of neighbours of each spin.
    fn degrees(&self) -> Vec<u32>;

    /// Calls `visit(i, j, J)` for each listed pair `i < j`, in order.
    fn for_each_coupling(&self, visit: impl FnMut(usize, usize, i64));
}

/// A model's couplings, by graph and integer width.
pub(crate) enum Layout {
    Dense8(Dense<i8>),
    Dense16(Dense<i16>),
    Dense32(Dense<i32>),
    Dense64(Dense<i64>),
    Sparse32(Sparse<i32>),
    Sparse64(Sparse<i64>),
}

/// A symmetric coupling matrix `J`, with the fields `h`.
pub(crate) trait Rows {
    /// Holds any local field `f_i = h_i + Σ J_ij s_j`.
    type Field: Int;

    fn bias(&self) -> &Padded<Self::Field>;

    /// `f_i`, summed afresh.
    fn field(&self, i: usize, spins: &Padded<i8>) -> i64;

    /// Brings `fields` up to date after spin `i` has turned to `spin`.
    fn add_flip<V: Vector>(&self, i: usize, spin: i8, fields: &mut Padded<Self::Field>);

    /// Adds `s_i J_ij` to each `f_j`, or `TWICE` that, for the members `i` of one block.
    fn add_rows<V: Vector, const TWICE: bool>(
        &self,
        block: usize,
        members: u64,
        walker: &mut Walker<Self::Field>,
    );

    /// Visits the spins in index order, and flips each for which `s_i f_i ≤ limits[i]`.
    fn sweep_in_order<V: Vector>(
        &self,
        walker: &mut Walker<Self::Field>,
        limits: &Padded<Self::Field>,
    );

    /// Adds `Σ_i x_i J_ij` to each `sums[j]`, in the order of `i`.
    fn add_product<V: Vector>(&self, x: &Padded<f32>, sums: &mut Padded<f32>);

    /// The same for sixteen vectors `x` side by side, with the same rounding in each.
    fn add_products<V: Vector>(&self, x: &[[f32; 16]], sums: &mut [[f32; 16]]);

    /// The row of spin `i`, if the layout has rows of full length.
    fn full_row(&self, i: usize) -> Option<&[impl Int]>;
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}
