//! Modular arithmetic on one register.
//!
//! [`Simd`] is what an instruction set provides, one file each. [`Lanes`] is the arithmetic that
//! transforms need, written over it twice: [`Int30`] in 32-bit integers and [`Double50`] in doubles.
//! Without fused multiply-add, the scalar [`Int62`] stands in for the second. Wider moduli have no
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
pub use int62::Int62;
#[cfg(test)]
pub use portable::Portable;
pub use prefetch::prefetch;
pub(crate) use simd::vectorized;
pub use simd::{Kernel, Simd};

use bytemuck::Pod;
use num_modular::ModularPow;

/// The products that every [`Lanes::Sum`] has room for.
pub const SUM_TERMS: usize = 8;

/// The register type of `L`.
pub type Reg<L> = <<L as Lanes>::Simd as Simd>::Reg;

/// The least residue that is no square modulo an odd prime.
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
    /// The same arithmetic with cheaper butterflies, which only some moduli allow.
    type Roomy: Lanes<Simd = Self::Simd, Word = Self::Word>;

    const WIDTH: usize = size_of::<Reg<Self>>() / size_of::<Self::Word>();

    fn simd(self) -> Self::Simd;
    fn roomy(self) -> Option<Self::Roomy>;
    fn modulus(self) -> u64;
    /// R, the constant that [`Self::product`] and [`Self::finish`] divide by.
    fn radix(self) -> u64;

    /// The reduced form of x < p.
    fn word(self, x: u64) -> Self::Word;
    /// The leading words, each `times` in a row, until the register is full.
    fn repeat(self, words: &[Self::Word], times: usize) -> Reg<Self>;
    /// The reduced `value` as a multiplier.
    fn factor(self, value: Reg<Self>) -> Factor<Reg<Self>>;

    /// Tight and tight to loose.
    fn add(self, x: Reg<Self>, y: Reg<Self>) -> Reg<Self>;
    /// Tight and tight to loose.
    fn sub(self, x: Reg<Self>, y: Reg<Self>) -> Reg<Self>;
    /// Loose to tight.
    fn tighten(self, x: Reg<Self>) -> Reg<Self>;
    /// Loose to reduced.
    fn reduce(self, x: Reg<Self>) -> Reg<Self>;
    /// Loose to tight.
    fn mul(self, x: Reg<Self>, w: Factor<Reg<Self>>) -> Reg<Self>;
    /// xy/R. Loose and reduced to tight.
    fn product(self, x: Reg<Self>, y: Reg<Self>) -> Reg<Self>;

    fn zero(self) -> Self::Sum;
    /// The sum xR, for a tight x.
    fn resume(self, x: Reg<Self>) -> Self::Sum;
    /// Adds the product of two reduced values.
    fn accumulate(self, sum: Self::Sum, x: Reg<Self>, y: Reg<Self>) -> Self::Sum;
    /// The same sum, with all its room free again.
    fn fold(self, sum: Self::Sum) -> Self::Sum;
    /// sum/R, tight.
    fn finish(self, sum: Self::Sum) -> Reg<Self>;

    /// The products that a sum has room for.
    #[inline(always)]
    fn room(self) -> usize {
        SUM_TERMS
    }

    /// Σ x[WIDTH + k − j]·y[j]/R in lane k, from reduced words to tight. `x` has a word to spare.
    #[inline(always)]
    fn middle_product(self, x: &[Self::Word], y: &[Self::Word]) -> Reg<Self> {
        let mut sum = self.zero();
        for j in 0..Self::WIDTH {
            sum = self.accumulate(
                sum,
                self.simd().load(&x[Self::WIDTH - j..]),
                self.repeat(&y[j..], Self::WIDTH),
            );
        }
        self.finish(sum)
    }

    /// The product of a butterfly, loose to tight. A root that is absent is 1.
    #[inline(always)]
    fn times_root(self, x: Reg<Self>, w: Option<Factor<Reg<Self>>>) -> Reg<Self> {
        match w {
            Some(w) => self.mul(x, w),
            None => self.tighten(x),
        }
    }

    /// The rest of a forward butterfly: (x + y, x − y), from loose and tight to loose. Lanes with bits to spare tighten x
    /// only when `due`, which a transform must set once on the x path of every two layers. It may leave out the last two.
    fn cross(self, x: Reg<Self>, y: Reg<Self>, due: bool) -> [Reg<Self>; 2];
    /// The start of an inverse butterfly: (x + y, x − y), from tight to tight and loose. Lanes with bits to spare tighten
    /// the sum only when `due`, which must be set in every second layer and in the last.
    fn uncross(self, x: Reg<Self>, y: Reg<Self>, due: bool) -> [Reg<Self>; 2];

    /// The whole of it: (x + y, w(x − y)), tight to tight.
    #[inline(always)]
    fn merge(self, x: Reg<Self>, y: Reg<Self>, w: Option<Factor<Reg<Self>>>, due: bool) -> [Reg<Self>; 2] {
        let [sum, difference] = self.uncross(x, y, due);
        [sum, self.times_root(difference, w)]
    }

    /// Lanes whose `merge` never tightens do it here, to the sum that a pass made without any product.
    #[inline(always)]
    fn settle(self, x: Reg<Self>) -> Reg<Self> {
        x
    }

    /// Tight to reduced.
    #[inline(always)]
    fn reduce_tight(self, x: Reg<Self>) -> Reg<Self> {
        self.reduce(x)
    }

    /// x < p in every lane, reduced.
    #[inline(always)]
    fn splat(self, x: u64) -> Reg<Self> {
        self.repeat(&[self.word(x)], Self::WIDTH)
    }

    /// x < p as a multiplier in every lane.
    #[inline(always)]
    fn constant(self, x: u64) -> Factor<Reg<Self>> {
        self.factor(self.splat(x))
    }
}
