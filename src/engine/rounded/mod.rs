//! Plans whose products are rounded, and then proven.
//!
//! Every spectrum carries a bound from its actual terms, and `bound.rs` proves each result. A sum that is too
//! long for the proof is cut into pieces. At first, each piece is as long as can be proven if the outputs lie
//! close to what they round to, as they nearly always do. If they do not, the sum is cut again into pieces
//! that are proven for any outputs. A plan exists only where one product of any operands is such a piece.

mod bound;
mod estimated;
mod lattice;
mod lone_product;
mod on_lattice;
mod tally;

pub use estimated::{Estimated, primes_beside_estimate};
pub use lattice::Lattice;
pub use on_lattice::{Boundary, OnLattice};

use arrayvec::ArrayVec;
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{Begun, MAX_TERMS, Part, Plan, ProductPairs, Spectrum, TILE, TILE_TERMS};
use crate::lanes::Simd;
use crate::ring::Word;
use bound::{Path, RoundingBound};

/// The error up to which a piece is tried. The rest of 1 is for the distance of its outputs from what they
/// round to.
const TRIED: f64 = 31.0 / 32.0;

/// The operations of a [`Plan`], unproven. Sizes are in a unit in which any two results that an output might
/// round to are at least 1 apart.
pub trait Rounding {
    type Coef: Word;

    /// The answer to [`Plan::has_cheap_products`].
    const HAS_CHEAP_PRODUCTS: bool;

    /// Returns the size of a spectrum of length `len`, without its bound.
    fn lines(&self, len: usize) -> usize;
    /// Returns the relative error of a transform of this spectrum's length.
    fn path(&self, spectrum: &Spectrum) -> Path;
    /// Returns the error below which every output rounds to the right result.
    fn tolerance(&self) -> f64;

    /// Does [`Plan::forward`], and returns a bound on the sum of the squares of `coefs`.
    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[Self::Coef]) -> f64;
    /// Does [`Plan::multiply`], and returns a bound on the sum of the squares of `coefs[..used]` as they came
    /// in.
    fn multiply(&mut self, coefs: &mut [Self::Coef], used: usize, other: &Spectrum) -> f64;
    /// Fills `out` from `part` on of `begun` + Σ ab, or `adds` that to it. Returns a bound on how far
    /// rounding moved an output.
    fn sum(
        &mut self,
        out: &mut [Self::Coef],
        part: Part,
        adds: bool,
        begun: Option<&Spectrum>,
        terms: &ProductPairs,
    ) -> f64;
    /// Does [`Plan::sum_ahead`] with all the `terms`.
    fn sweep(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]);
    /// Does [`Plan::add_shifted`].
    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum);
}

/// Returns the terms from `start` on in 64-bit lanes, padded with zeros, unless there are none.
#[inline(always)]
fn residues<S: Simd, W: Word>(simd: S, coefs: &[W], start: usize) -> Option<S::Reg> {
    match coefs.get(start..start + size_of::<S::Reg>() / size_of::<u64>()) {
        Some(coefs) => Some(W::load(simd, coefs)),
        None if start >= coefs.len() => None,
        None => Some(W::load(simd, &padded(&coefs[start..]))),
    }
}

/// Returns `coefs` padded with zeros, to as many terms as the widest register takes.
#[cold]
fn padded<W: Word>(coefs: &[W]) -> [W; 8] {
    std::array::from_fn(|i| coefs.get(i).copied().unwrap_or(W::ZERO))
}

/// A plan that proves the results of `R`. A spectrum is that of `R`, and then a line with its
/// [`RoundingBound`].
pub struct Rounded<R> {
    pub inner: R,
}

/// Returns `spectrum` without the line of its bound.
fn body(spectrum: &Spectrum) -> &Spectrum {
    &spectrum[..spectrum.len() - 1]
}

/// Appends the `terms` to `room`, without their bounds.
fn bodies<'a, const MOST: usize>(terms: &ProductPairs<'a>, room: &mut ArrayVec<[&'a Spectrum; 2], MOST>) {
    for &[a, b] in terms {
        room.push([body(a), body(b)]);
    }
}

/// Returns the bound that `spectrum` carries.
fn bound(spectrum: &Spectrum) -> RoundingBound {
    cast_slice(&spectrum[spectrum.len() - 1..])[0]
}

/// Splits `spectrum` into its body and its bound.
fn parts_mut(spectrum: &mut Spectrum) -> (&mut Spectrum, &mut RoundingBound) {
    let (body, bound) = spectrum.split_at_mut(spectrum.len() - 1);
    (body, &mut cast_slice_mut(bound)[0])
}

/// Returns how many of the `terms` can be added to `begun` with outputs that are off by less than `most`, and
/// the bound of that sum.
fn piece(begun: RoundingBound, terms: &ProductPairs, path: Path, most: f64) -> (usize, RoundingBound) {
    let sums = (1..).zip(begun.sums(terms.iter().map(|term| term.map(bound))));
    sums.take_while(|(_, sum)| sum.of_output(path) < most).last().unwrap_or((0, begun))
}

impl<R: Rounding> Rounded<R> {
    /// Sums the `terms` in pieces whose errors are below `most`. Returns whether the result is proven.
    fn sum_in_pieces(
        &mut self,
        out: &mut [R::Coef],
        part: Part,
        begun: Option<Begun>,
        terms: &ProductPairs,
        most: f64,
    ) -> bool {
        let path = self.inner.path(body(terms[0][0]));
        let mut adds = false;
        let mut terms = &terms[begun.map_or(0, |(_, taken)| taken)..];
        let mut begun = begun.map(|(sum, _)| sum);
        while begun.is_some() || !terms.is_empty() {
            let (count, sum) = piece(begun.map_or(RoundingBound::zeroed(), bound), terms, path, most);
            assert!(begun.is_some() || count > 0);
            let mut taken = ArrayVec::<_, MAX_TERMS>::new();
            bodies(&terms[..count], &mut taken);
            let distance = self.inner.sum(out, part, adds, begun.map(body), &taken);
            let error = sum.of_output(path);
            if error >= self.inner.tolerance() && distance + error >= 1.0 {
                return false;
            }
            begun = None;
            terms = &terms[count..];
            adds = true;
        }
        true
    }
}

impl<R: Rounding> Plan for Rounded<R> {
    type Coef = R::Coef;

    fn lines(&self, len: usize) -> usize {
        self.inner.lines(len) + 1
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[R::Coef]) {
        let (body, bound) = parts_mut(spectrum);
        let squares = self.inner.forward(body, part, coefs);
        *bound = RoundingBound::of_spectrum(squares, self.inner.path(body));
    }

    fn multiply(&mut self, coefs: &mut [R::Coef], used: usize, other: &Spectrum) {
        let path = self.inner.path(body(other));
        let squares = self.inner.multiply(coefs, used, body(other));
        let factor = RoundingBound::of_spectrum(squares, path);
        assert!(RoundingBound::of_product([factor, bound(other)], path) < self.inner.tolerance());
    }

    fn sum_onto(&mut self, out: &mut [R::Coef], part: Part, begun: Option<Begun>, terms: &ProductPairs) {
        if !self.sum_in_pieces(out, part, begun, terms, TRIED) {
            self.sum_in_pieces(out, part, None, terms, self.inner.tolerance());
        }
    }

    fn has_cheap_products(&self) -> bool {
        R::HAS_CHEAP_PRODUCTS
    }

    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) -> [usize; TILE] {
        let mut sums = sums.map(parts_mut);
        let mut taken = [const { ArrayVec::<_, TILE_TERMS>::new_const() }; TILE];
        for (((body, bound), terms), taken) in sums.iter_mut().zip(terms).zip(&mut taken) {
            let (count, sum) = piece(RoundingBound::zeroed(), terms, self.inner.path(body), TRIED);
            **bound = sum;
            bodies(&terms[..count], taken);
        }
        self.inner.sweep(sums.map(|(body, _)| body), taken.each_ref().map(|taken| &taken[..]));
        taken.each_ref().map(|taken| taken.len())
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let (sum, of_sum) = parts_mut(spectrum);
        *of_sum = of_sum.beside(bound(other));
        self.inner.add_shifted(sum, body(other));
    }
}
