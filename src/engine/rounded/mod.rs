//! Plans whose products are rounded, and then proven.
//!
//! Every spectrum carries a bound from its actual terms, and `bound.rs` proves each result. A sum that is too long for the
//! proof is cut into several. They are as long as can be proven if the outputs lie close to what they round to, as they nearly
//! always do. If not, the sum is cut again for any outputs. A plan exists only where that proves one term of any operands.

mod bound;
mod estimated;
mod lattice;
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

/// The error up to which a piece is tried. The rest of 1 is for the distance of its outputs from what they round to.
const TRIED: f64 = 31.0 / 32.0;

/// Where a sum goes: to these coefficients, from that part on, and whether it is added to them.
type SumOutput<'a, W> = (&'a mut [W], Part, bool);

/// The operations of a [`Plan`], unproven. Sizes are in a unit in which any two results that they might round to are 1 apart or more.
pub trait Rounding {
    type Coef: Word;

    const HAS_CHEAP_PRODUCTS: bool;

    fn lines(&self, len: usize) -> usize;
    fn path(&self, spectrum: &Spectrum) -> Path;
    /// An output that is off by less than this rounds to the right result.
    fn tolerance(&self) -> f64;

    /// Returns a bound on the sum of the squares of the terms.
    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[Self::Coef]) -> f64;
    /// Returns the same for `coefs`.
    fn multiply(&mut self, coefs: &mut [Self::Coef], used: usize, other: &Spectrum) -> f64;
    /// Returns a bound on how far rounding moved an output.
    fn sum(&mut self, target: SumOutput<Self::Coef>, begun: Option<&Spectrum>, terms: &ProductPairs) -> f64;
    fn sweep(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]);
    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum);
}

/// The terms from `start` on in 64-bit lanes, padded with zeros, unless there are none.
#[inline(always)]
fn residues<S: Simd, W: Word>(simd: S, coefs: &[W], start: usize) -> Option<S::Reg> {
    match coefs.get(start..start + size_of::<S::Reg>() / size_of::<u64>()) {
        Some(coefs) => Some(W::load(simd, coefs)),
        None if start >= coefs.len() => None,
        None => Some(W::load(simd, &padded(&coefs[start..]))),
    }
}

/// As many as the widest register takes.
#[cold]
fn padded<W: Word>(coefs: &[W]) -> [W; 8] {
    std::array::from_fn(|i| coefs.get(i).copied().unwrap_or(W::ZERO))
}

/// A spectrum is that of `R`, and then a line with its [`RoundingBound`].
pub struct Rounded<R>(pub R);

fn body(spectrum: &Spectrum) -> &Spectrum {
    &spectrum[..spectrum.len() - 1]
}

fn bodies<'a, const MOST: usize>(terms: &ProductPairs<'a>, room: &mut ArrayVec<[&'a Spectrum; 2], MOST>) {
    terms.iter().for_each(|&[a, b]| room.push([body(a), body(b)]));
}

fn bound(spectrum: &Spectrum) -> RoundingBound {
    cast_slice(&spectrum[spectrum.len() - 1..])[0]
}

fn parts_mut(spectrum: &mut Spectrum) -> (&mut Spectrum, &mut RoundingBound) {
    let (body, bound) = spectrum.split_at_mut(spectrum.len() - 1);
    (body, &mut cast_slice_mut(bound)[0])
}

/// How many of the `terms` can be added to `begun` with outputs that are off by less than `most`, and the bound of that sum.
fn piece(begun: RoundingBound, terms: &ProductPairs, path: Path, most: f64) -> (usize, RoundingBound) {
    let sums = (1..).zip(begun.sums(terms.iter().map(|term| term.map(bound))));
    sums.take_while(|(_, sum)| sum.of_output(path) < most).last().unwrap_or((0, begun))
}

impl<R: Rounding> Rounded<R> {
    /// Sums in such pieces, and says whether the result is proven.
    fn sum_in_pieces(
        &mut self,
        (out, part): (&mut [R::Coef], Part),
        begun: Option<Begun>,
        terms: &ProductPairs,
        most: f64,
    ) -> bool {
        let path = self.0.path(body(terms[0][0]));
        let mut adds = false;
        let (mut begun, mut terms) = begun.map_or((None, terms), |(sum, taken)| (Some(sum), &terms[taken..]));
        while begun.is_some() || !terms.is_empty() {
            let (count, sum) = piece(begun.map_or(RoundingBound::zeroed(), bound), terms, path, most);
            assert!(begun.is_some() || count > 0);
            let mut taken = ArrayVec::<_, MAX_TERMS>::new();
            bodies(&terms[..count], &mut taken);
            let distance = self.0.sum((out, part, adds), begun.map(body), &taken);
            let error = sum.of_output(path);
            if error >= self.0.tolerance() && distance + error >= 1.0 {
                return false;
            }
            (begun, terms, adds) = (None, &terms[count..], true);
        }
        true
    }
}

impl<R: Rounding> Plan for Rounded<R> {
    type Coef = R::Coef;

    fn lines(&self, len: usize) -> usize {
        self.0.lines(len) + 1
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[R::Coef]) {
        let (body, bound) = parts_mut(spectrum);
        *bound = RoundingBound::of_spectrum(self.0.forward(body, part, coefs), self.0.path(body));
    }

    fn multiply(&mut self, coefs: &mut [R::Coef], used: usize, other: &Spectrum) {
        let path = self.0.path(body(other));
        let factor = RoundingBound::of_spectrum(self.0.multiply(coefs, used, body(other)), path);
        assert!(RoundingBound::of_product([factor, bound(other)], path) < self.0.tolerance());
    }

    fn sum_onto(&mut self, out: &mut [R::Coef], part: Part, begun: Option<Begun>, terms: &ProductPairs) {
        if !self.sum_in_pieces((out, part), begun, terms, TRIED) {
            self.sum_in_pieces((out, part), None, terms, self.0.tolerance());
        }
    }

    fn has_cheap_products(&self) -> bool {
        R::HAS_CHEAP_PRODUCTS
    }

    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) -> [usize; TILE] {
        let mut sums = sums.map(parts_mut);
        let mut taken = [const { ArrayVec::<_, TILE_TERMS>::new_const() }; TILE];
        for (((body, bound), terms), taken) in sums.iter_mut().zip(terms).zip(&mut taken) {
            let (count, sum) = piece(RoundingBound::zeroed(), terms, self.0.path(body), TRIED);
            **bound = sum;
            bodies(&terms[..count], taken);
        }
        self.0.sweep(sums.map(|(body, _)| body), taken.each_ref().map(|taken| &taken[..]));
        taken.each_ref().map(|taken| taken.len())
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let (sum, of_sum) = parts_mut(spectrum);
        *of_sum = of_sum.beside(bound(other));
        self.0.add_shifted(sum, body(other));
    }
}
