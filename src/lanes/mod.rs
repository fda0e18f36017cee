//! Modular arithmetic on one register.
//!
//! [`Simd`] is what an instruction set provides, one file each. [`Lanes`] is the arithmetic that
//! transforms need, written over it: [`Int30`] and [`Int31`] in 32-bit integers, and [`Double50`] in doubles.
//! Without fused multiply-add, the scalar [`Int62`] stands in for the last. Wider moduli have no
//! transforms, and [`Double64`] has the little that they need.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
#[allow(unsafe_code)]
mod backend;
mod double50;
mod double64;
#[allow(unsafe_code)]
mod float_mode;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod hidden;
mod int30;
mod int31;
mod int62;
#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
mod neon;
mod portable;
#[allow(unsafe_code)]
mod prefetch;
mod simd;

pub(crate) use backend::with_simd;
pub use backend::{Backend, OnBackend, PerBackend};
pub use double50::{DOUBLE_LIMIT, Double50, ROUNDER};
pub use double64::Double64;
pub use float_mode::DefaultFloatMode;
pub use int30::{Int30, Montgomery, word_inverse};
pub use int31::Int31;
pub use int62::Int62;
#[cfg(test)]
pub use portable::Portable;
pub use prefetch::prefetch;
pub(crate) use simd::vectorized;
pub use simd::{Kernel, Simd};

use bytemuck::Pod;
use num_modular::ModularPow;

/// The number of products that every [`Lanes::Sum`] has room for.
pub const SUM_TERMS: usize = 8;

/// The register type of `L`.
pub type Reg<L> = <<L as Lanes>::Simd as Simd>::Reg;

/// Returns the least residue that is no square modulo an odd prime.
pub fn non_square(p: u64) -> u64 {
    (2..p).find(|x| x.powm(p / 2, &p) != 1).expect("half of all residues are no squares")
}

/// A multiplier, with what makes products by it cheap.
#[derive(Clone, Copy)]
pub struct Factor<R> {
    pub value: R,
    /// `value / p` in a form that suits the lanes.
    pub quotient: R,
}

/// Arithmetic modulo p in every lane of a register.
///
/// Reduction is lazy. A residue lies in one of three nested ranges, *reduced*, *tight* or *loose*,
/// whose bounds each implementation states and asserts in debug builds.
pub trait Lanes: Copy + Send + Sync {
    type Simd: Simd;
    /// What one lane holds.
    type Word: Pod + Send + Sync;
    /// An unreduced sum of products.
    type Sum: Copy;
    /// A variant of this arithmetic with cheaper butterflies, which only some moduli allow.
    type Roomy: Lanes<Simd = Self::Simd, Word = Self::Word>;

    /// The number of lanes in a register.
    const WIDTH: usize = size_of::<Reg<Self>>() / size_of::<Self::Word>();

    fn simd(self) -> Self::Simd;
    /// Returns the variant with cheaper butterflies, if the modulus allows it.
    fn roomy(self) -> Option<Self::Roomy>;
    fn modulus(self) -> u64;
    /// Returns R modulo p, where R is the constant that [`Self::product`] and [`Self::finish`] divide by.
    fn radix(self) -> u64;

    /// Returns the reduced form of x < p.
    fn word(self, x: u64) -> Self::Word;
    /// Fills a register with the leading words, each `times` in a row.
    fn repeat(self, words: &[Self::Word], times: usize) -> Reg<Self>;
    /// Prepares the reduced `value` as a multiplier.
    fn factor(self, value: Reg<Self>) -> Factor<Reg<Self>>;

    /// Returns x + y, which is loose. Both operands are tight.
    fn add(self, x: Reg<Self>, y: Reg<Self>) -> Reg<Self>;
    /// Returns x − y, which is loose. Both operands are tight.
    fn sub(self, x: Reg<Self>, y: Reg<Self>) -> Reg<Self>;
    /// Makes a loose x tight.
    fn tighten(self, x: Reg<Self>) -> Reg<Self>;
    /// Reduces a loose x.
    fn reduce(self, x: Reg<Self>) -> Reg<Self>;
    /// Returns xw, which is tight, for a loose x.
    fn mul(self, x: Reg<Self>, w: Factor<Reg<Self>>) -> Reg<Self>;
    /// Returns xy/R, which is tight, for a loose x and a reduced y.
    fn product(self, x: Reg<Self>, y: Reg<Self>) -> Reg<Self>;

    /// Returns the empty sum.
    fn zero(self) -> Self::Sum;
    /// Returns the sum xR, for a tight x. [`Self::finish`] turns it into x again.
    fn resume(self, x: Reg<Self>) -> Self::Sum;
    /// Adds the product of two reduced values.
    fn accumulate(self, sum: Self::Sum, x: Reg<Self>, y: Reg<Self>) -> Self::Sum;
    /// Returns a congruent sum that has all its room free again.
    fn fold(self, sum: Self::Sum) -> Self::Sum;
    /// Returns sum/R, which is tight.
    fn finish(self, sum: Self::Sum) -> Reg<Self>;

    /// Returns the number of products that a sum has room for.
    #[inline(always)]
    fn sum_capacity(self) -> usize {
        SUM_TERMS
    }

    /// Returns Σ x[WIDTH + k − j]·y[j]/R in lane k. The words are reduced, and the result is tight. `x` has a
    /// word to spare.
    #[inline(always)]
    fn middle_product(self, x: &[Self::Word], y: &[Self::Word]) -> Reg<Self> {
        let mut sum = self.zero();
        for j in 0..Self::WIDTH {
            let window = self.simd().load(&x[Self::WIDTH - j..]);
            let multiplier = self.repeat(&y[j..], Self::WIDTH);
            sum = self.accumulate(sum, window, multiplier);
        }
        self.finish(sum)
    }

    /// Returns the product xw of a butterfly, which is tight, for a loose x. A root that is absent is 1.
    #[inline(always)]
    fn times_root(self, x: Reg<Self>, w: Option<Factor<Reg<Self>>>) -> Reg<Self> {
        match w {
            Some(w) => self.mul(x, w),
            None => self.tighten(x),
        }
    }

    /// Ends a forward butterfly: returns x + y and x − y, both loose, for a loose x and a tight y.
    ///
    /// Lanes with bits to spare tighten x only if `must_tighten` is set. A transform has to set it once on
    /// the x path of every two layers, but may leave out the last two.
    fn forward_add_sub(self, x: Reg<Self>, y: Reg<Self>, must_tighten: bool) -> [Reg<Self>; 2];
    /// Starts an inverse butterfly: returns a tight x + y and a loose x − y, for tight x and y.
    ///
    /// Lanes with bits to spare tighten the sum only if `must_tighten` is set. A transform has to set it in
    /// every second layer and in the last.
    fn inverse_add_sub(self, x: Reg<Self>, y: Reg<Self>, must_tighten: bool) -> [Reg<Self>; 2];

    /// Does a whole inverse butterfly: returns x + y and w(x − y). Operands and results are tight.
    #[inline(always)]
    fn merge(
        self,
        x: Reg<Self>,
        y: Reg<Self>,
        w: Option<Factor<Reg<Self>>>,
        must_tighten: bool,
    ) -> [Reg<Self>; 2] {
        let [sum, difference] = self.inverse_add_sub(x, y, must_tighten);
        [sum, self.times_root(difference, w)]
    }

    /// Takes the sum that an inverse pass made without any product. Lanes whose `merge` never tightens do so
    /// here, and all others return x.
    #[inline(always)]
    fn tighten_sum(self, x: Reg<Self>) -> Reg<Self> {
        x
    }

    /// Reduces a tight x.
    #[inline(always)]
    fn reduce_tight(self, x: Reg<Self>) -> Reg<Self> {
        self.reduce(x)
    }

    /// Returns the reduced form of x < p in every lane.
    #[inline(always)]
    fn splat(self, x: u64) -> Reg<Self> {
        self.repeat(&[self.word(x)], Self::WIDTH)
    }

    /// Prepares x < p as a multiplier in every lane.
    #[inline(always)]
    fn constant(self, x: u64) -> Factor<Reg<Self>> {
        self.factor(self.splat(x))
    }
}
