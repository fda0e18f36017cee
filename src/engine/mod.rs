//! A ring's way to multiply: transform, multiply pointwise, transform back.
//!
//! An algorithm asks its [`Engine`] for a [`Plan`], and calls that on spectra which it cannot read itself.
//! For residues, a call such as [`Plan::forward`] goes this way:
//!
//! 1. `transforms.rs` has picked the cheapest plan for the modulus and the length.
//! 2. `choice.rs` passes the call on to that plan, on the instruction set of this processor.
//! 3. `planes.rs` runs one transform of `crate::transform` for each prime. A codec translates between
//!    coefficients and residues modulo those primes. `words.rs` serves one prime in 32-bit lanes, such as
//!    998244353. `crt.rs` takes Chinese remainders in doubles, and `word_crt.rs` in 64-bit integers.
//!
//! The plans in `rounded/` replace primes by a complex transform, and prove each result.

mod alone;
mod choice;
#[cfg(test)]
pub mod counting;
mod crt;
mod planes;
mod primes;
mod rounded;
mod transforms;
mod tuning;
mod word_crt;
mod words;

#[cfg(test)]
pub use choice::AnyPlan;
#[cfg(test)]
pub use primes::primes_needed;
pub use primes::{LARGEST_COFACTOR_INVERSES, LARGEST_PRIMES, ROOMY_PRIME};
pub use transforms::{RootTables, Transforms};
pub use tuning::Tuning;

pub use crate::transform::sums::{MIN_TILE_LEN, TILE, TILE_TERMS};
pub use crate::transform::{Grid, MIN_LEN, Part};

use bytemuck::Pod;

use crate::error::Result;
use crate::memory::{Line, Scratch};
use crate::ring::{ModularRing, Ring};

/// The coefficients of an engine.
pub type Coef<E> = <<E as Engine>::Ring as Ring>::Coef;

/// A polynomial modulo x^len − 1, in a form that only its plan can read.
pub type Spectrum = [Line];

/// The most terms in a sum of spectra.
pub const MAX_TERMS: usize = 128;

/// Pairs of spectra, whose products are added up.
pub type ProductPairs<'a> = [[&'a Spectrum; 2]];

/// A partial sum of products of spectra, and the number of products in it.
pub type Begun<'a> = (&'a Spectrum, usize);

/// A ring of coefficients, and the maker of plans that multiply polynomials over it.
pub trait Engine: Sync {
    type Ring: Ring;
    /// The plan for products by blocks.
    type Plan<'s>: Plan<Coef = Coef<Self>>;
    /// The plan for any product.
    type FullPlan<'s>: FullPlan<Coef = Coef<Self>>;

    fn ring(&self) -> &Self::Ring;
    /// Returns the lengths at which algorithms change.
    fn tuning(&self) -> &'static Tuning;

    /// Returns the length of the shortest transform from `len` up. Every power of two from [`MIN_LEN`] is
    /// one. Any other length is for products that fit it without wrapping around.
    fn round_up(&self, len: usize) -> usize;

    /// Returns the length past which a transform costs several times more.
    fn fast_len(&self) -> usize {
        usize::MAX
    }

    /// Returns the longest block whose spectra are fast, and the number of blocks at which longer ones are
    /// faster anyway.
    fn fast_blocks(&self) -> (usize, usize) {
        (self.fast_len() / 2, usize::MAX)
    }

    /// Returns whether [`Self::try_rounded_product`] is likely to succeed for factors of these lengths.
    fn has_rounded_product(&self, _factor_lens: [usize; 2], _len: usize) -> bool {
        false
    }

    /// Fills `out` with the low terms of a product modulo x^`len` − 1, by one complex transform in place of two
    /// primes. `len` is a power of two, and no factor is longer. If the result cannot be proven, it returns false,
    /// and `out` is untouched.
    fn try_rounded_product(
        &self,
        _out: &mut [Coef<Self>],
        _factors: [&[Coef<Self>]; 2],
        _len: usize,
        _scratch: Scratch,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Prepares transforms up to `len`, for results in which each coefficient is a sum of at most
    /// `depth` products of two coefficients.
    fn full_plan<'s>(
        &self,
        len: usize,
        depth: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self::FullPlan<'s>>;

    /// Prepares transforms as [`Self::full_plan`] does, but only for products by blocks: lengths are powers
    /// of two, one factor of each product fills at most half, and no term wraps around onto the `part` that
    /// is read.
    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>>;
}

/// An engine over the integers modulo m.
pub trait Modular: Engine<Ring: ModularRing> {}

impl<E: Engine<Ring: ModularRing>> Modular for E {}

/// Transforms whose spectra fit each other. The size of a spectrum tells its length.
pub trait Plan {
    type Coef: Pod;

    /// Returns the size of a spectrum of length `len`.
    fn lines(&self, len: usize) -> usize;

    /// Fills `spectrum` from the polynomial that has `coefs` from `part` on, and zeros elsewhere. It costs
    /// one transform.
    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[Self::Coef]);

    /// Fills `coefs` with the low terms of `coefs[..used]` times `other`. It costs two transforms.
    fn multiply(&mut self, coefs: &mut [Self::Coef], used: usize, other: &Spectrum);

    /// Fills `out` with Σ ab from `part` on, over at least one term. It costs one transform.
    fn sum(&mut self, out: &mut [Self::Coef], part: Part, terms: &ProductPairs) {
        self.sum_onto(out, part, None, terms);
    }

    /// Does what [`Self::sum`] does, where [`Self::sum_ahead`] may have `begun` with some or all of the
    /// terms. Those must come first in `terms`.
    fn sum_onto(&mut self, out: &mut [Self::Coef], part: Part, begun: Option<Begun>, terms: &ProductPairs);

    /// Returns whether products of points are so cheap that sums wait for their loads, even from the cache.
    fn has_cheap_products(&self) -> bool {
        false
    }

    /// Begins several sums in one sweep over the spectra that they share. Returns how many of the first terms
    /// of each it took.
    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) -> [usize; TILE];

    /// Adds x^(len/2) times `other` to `spectrum`. The two must then have no term in common.
    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum);

    /// On entry, `half` is the spectrum of the low half of ab. On return, it is that of `from` minus the high half
    /// of ab. This takes no transform. Under Chinese remainders the halves would not fit, so it returns false and
    /// changes nothing.
    fn subtract_high_half(&mut self, _half: &mut Spectrum, _from: &Spectrum, _ab: [&Spectrum; 2]) -> bool {
        false
    }
}

/// A plan with what only some algorithms need: any length that [`Engine::round_up`] gives, and more
/// operations.
pub trait FullPlan: Plan {
    /// Returns the size of the scratch that [`Self::product`] needs.
    fn spare_lines(&self, len: usize) -> usize {
        self.lines(len)
    }

    /// Fills `out` with the low terms of a product that fits `len`. It costs three transforms, and keeps no
    /// spectrum. The factors are checked as they are read, and `out` is untouched unless they are reduced.
    fn product(
        &mut self,
        out: &mut [Self::Coef],
        factors: [&[Self::Coef]; 2],
        len: usize,
        spare: &mut Spectrum,
    ) -> Result<()>;

    /// Fills `spectrum` from a polynomial on a cyclic grid. Its rows are `pitch` apart in `coefs`, and have
    /// that many `columns`. It has one row, or at most half as many as the spectrum.
    fn forward_grid(
        &mut self,
        spectrum: &mut Spectrum,
        grid: Grid,
        coefs: &[Self::Coef],
        pitch: usize,
        columns: usize,
    );

    /// Fills `out` with the first rows of Σ ab, for spectra from [`Self::forward_grid`].
    fn sum_grid(&mut self, out: &mut [Self::Coef], grid: Grid, terms: &ProductPairs);

    /// Sets `out` to −x times a `spectrum` on this `grid`, which moves the polynomial one row on.
    fn times_minus_x(&mut self, out: &mut Spectrum, grid: Grid, spectrum: &Spectrum);

    /// Copies DFT(f, m) out of DFT(f, 2m).
    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum);

    /// Makes DFT(f, 2m) from DFT(f, m) and the at most m `coefs` of f. It costs one transform of length m.
    fn extend(&mut self, long: &mut Spectrum, short: &Spectrum, coefs: &[Self::Coef]);

    /// Returns whether [`Self::triple`] may be used. Under Chinese remainders its integers would not fit.
    fn has_triple(&self) -> bool;

    /// Fills `out` with the low terms of ab². It costs one transform.
    fn triple(&mut self, out: &mut [Self::Coef], a: &Spectrum, b: &Spectrum);
}
