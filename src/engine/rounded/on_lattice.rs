//! One complex transform in place of two primes, for moduli below 2^30.
//!
//! `lattice.rs` writes residues as complex numbers near √m. The outermost layer happens on the way there and
//! back.

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::bound::{MAX_THREADS, Path, RoundingBound};
use super::lattice::Lattice;
use super::tally::{Tally, add_squares, total};
use super::{Rounding, TRIED, padded, residues};
use crate::engine::{Part, ProductPairs, Spectrum, TILE};
use crate::error::Result;
use crate::lanes::{Backend, Double50, Lanes, Simd, vectorized};
use crate::memory::{Line, Scratch, Shared};
use crate::ring::Word;
use crate::threads::Threads;
use crate::transform::{Complex, ComplexRoots, ComplexTransform, Pair, sums};

/// Longer blocks would cut their sums into too many pieces.
const MAX_LEN: usize = 1 << 15;
/// If ordinary operands would cut a sum into more pieces, a prime is faster.
const MAX_PIECES: f64 = 4.5;

impl Lattice {
    /// Returns whether the lattice is proven and fast for a plan of this `len` and `depth`.
    pub fn serves(&self, len: usize, depth: usize, backend: Backend) -> bool {
        let path = Path::cyclic(len, backend.register_bytes() / size_of::<f64>());
        let error = |square: f64| RoundingBound::of_blocks(1, len / 2, square, path);
        len <= MAX_LEN
            && error(self.worst) < self.tolerance()
            && error(self.mean) * (2 * depth / len) as f64 <= MAX_PIECES * TRIED
    }
}

/// The unproven plan that multiplies the complex forms of residues.
pub struct OnLattice<'a, 's, S, W> {
    boundary: Boundary<'a, S>,
    transform: ComplexTransform<'a, S>,
    /// Room for one spectrum, in which the inverse transforms run.
    work: &'s mut Spectrum,
    word: PhantomData<W>,
}

impl<'a, 's, S: Simd, W: Word> OnLattice<'a, 's, S, W> {
    /// Takes the memory for transforms up to `len`. The `roots` must be cyclic.
    pub fn new(
        boundary: Boundary<'a, S>,
        roots: Shared<ComplexRoots>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let transform =
            ComplexTransform { simd: boundary.simd(), roots, threads: boundary.threads.at_most(MAX_THREADS) };
        Ok(Self {
            boundary,
            transform,
            work: scratch.take(Line::count::<Complex64>(len))?,
            word: PhantomData,
        })
    }
}

impl<S: Simd, W: Word> Rounding for OnLattice<'_, '_, S, W> {
    type Coef = W;

    const HAS_CHEAP_PRODUCTS: bool = true;

    fn lines(&self, len: usize) -> usize {
        Line::count::<Complex64>(len)
    }

    fn path(&self, spectrum: &Spectrum) -> Path {
        Path::cyclic(size_of_val(spectrum) / size_of::<Complex64>(), Complex::<S>::WIDTH)
    }

    fn tolerance(&self) -> f64 {
        self.boundary.lattice.tolerance()
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[W]) -> f64 {
        let squares = self.boundary.load(cast_slice_mut(spectrum), part, coefs);
        self.transform.forward(cast_slice_mut(spectrum));
        squares
    }

    fn multiply(&mut self, coefs: &mut [W], used: usize, other: &Spectrum) -> f64 {
        let work = cast_slice_mut(&mut self.work[..other.len()]);
        let squares = self.boundary.load(work, Part::Low, &coefs[..used]);
        self.transform.multiply(work, cast_slice(other));
        self.boundary.write(coefs, Part::Low, work, false);
        squares
    }

    fn sum(
        &mut self,
        out: &mut [W],
        part: Part,
        adds: bool,
        begun: Option<&Spectrum>,
        terms: &ProductPairs,
    ) -> f64 {
        let lines = begun.unwrap_or_else(|| terms[0][0]).len();
        let work = cast_slice_mut(&mut self.work[..lines]);
        self.transform.sum(work, begun.map(cast_slice), terms.iter().map(|term| term.map(cast_slice)));
        self.boundary.write(out, part, work, adds)
    }

    fn sweep(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) {
        let terms = terms.map(|terms| terms.iter().map(|term| term.map(cast_slice)));
        sums::sweep(Complex(self.boundary.simd()), sums.map(cast_slice_mut), terms, self.boundary.threads);
    }

    /// x^(len/2) is 1 on the lower half of the points, and −1 on the upper half.
    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let lanes = Complex(self.boundary.simd());
        let other = cast_slice::<_, Pair<S>>(other);
        let (low, high) = cast_slice_mut(spectrum).split_at_mut(other.len() / 2);
        self.boundary.threads.for_each_pair(low, high, |offset, low, high| {
            vectorized!(lanes.0, {
                for (x, &y) in low.iter_mut().zip(&other[offset..]) {
                    *x = lanes.add(*x, y);
                }
                for (x, &y) in high.iter_mut().zip(&other[other.len() / 2 + offset..]) {
                    *x = lanes.sub(*x, y);
                }
            });
        });
    }
}

/// The translation between residues and complex points, together with the outermost layer of the transform.
#[derive(Clone, Copy)]
pub struct Boundary<'a, S> {
    pub modulus: Double50<S>,
    pub lattice: Lattice,
    pub threads: Threads<'a>,
}

impl<S: Simd> Boundary<'_, S> {
    const WIDTH: usize = Complex::<S>::WIDTH;

    #[inline(always)]
    pub(super) fn simd(&self) -> S {
        self.modulus.simd()
    }

    /// Fills `data` from the polynomial that has `coefs` from `part` on. Returns the sum of the squares of
    /// their sizes.
    pub(super) fn load<W: Word>(self, data: &mut [Pair<S>], part: Part, coefs: &[W]) -> f64 {
        let s = self.simd();
        let lanes = Complex(self.simd());
        let sum = Tally::new(1.0);
        assert!(part.start(data.len()) * Self::WIDTH + coefs.len() <= data.len() * Self::WIDTH);
        let (low, high) = data.split_at_mut(data.len() / 2);
        let (lower, upper) = coefs.split_at(coefs.len().min(low.len() * Self::WIDTH));
        self.threads.for_each_pair(low, high, |offset, low, high| {
            let squares = vectorized!(s, {
                let mut squares = Pair::<S>::zeroed();
                for (i, (low, high)) in (offset..).zip(low.iter_mut().zip(high)) {
                    let x = self.read(lower, i * Self::WIDTH, &mut squares);
                    let start = i * Self::WIDTH;
                    [*low, *high] = if start < upper.len() {
                        let y = self.read(upper, start, &mut squares);
                        [lanes.add(x, y), lanes.sub(x, y)]
                    } else if part == Part::Low {
                        [x, x]
                    } else {
                        [x, lanes.sub(Zeroable::zeroed(), x)]
                    };
                }
                squares
            });
            sum.add(total::<S>(squares[0]) + total::<S>(squares[1]));
        });
        sum.get()
    }

    /// Returns the forms of one register of `coefs` from `start` on, and adds to the sum of their `squares`.
    #[inline(always)]
    fn read<W: Word>(&self, coefs: &[W], start: usize, squares: &mut Pair<S>) -> Pair<S> {
        let s = self.simd();
        let Some(residues) = residues(s, coefs, start) else { return Zeroable::zeroed() };
        let point = self.lattice.encode(self.modulus, residues);
        add_squares(s, squares, point);
        point
    }

    /// Fills `out` from `part` on of the `data` that an inverse transform left, or `adds` to it. Returns a
    /// bound on how far rounding moved any of those numbers.
    pub(super) fn write<W: Word>(self, out: &mut [W], part: Part, data: &[Pair<S>], adds: bool) -> f64 {
        let first = part.start(data.len());
        let squares = Tally::new(1e-12);
        self.threads.for_each(out, |offset, out| {
            let (whole, rest) = out.split_at_mut(out.len() / Self::WIDTH * Self::WIDTH);
            squares.add(self.write_registers(whole, first + offset / Self::WIDTH, data, adds));
            if !rest.is_empty() {
                let mut last = padded(rest);
                let index = first + (offset + whole.len()) / Self::WIDTH;
                squares.add(self.write_registers(&mut last[..Self::WIDTH], index, data, adds));
                rest.copy_from_slice(&last[..rest.len()]);
            }
        });
        squares.get().sqrt()
    }

    /// Does [`Self::write`] for whole registers, from register `first` on. Returns the sum of the squares of
    /// the distances that rounding moved them.
    fn write_registers<W: Word>(self, out: &mut [W], first: usize, data: &[Pair<S>], adds: bool) -> f64 {
        let s = self.simd();
        let m = self.modulus;
        let (low, high) = data.split_at(data.len() / 2);
        let scale = 1.0 / (data.len() * Self::WIDTH) as f64;
        let (lower, upper) = out.split_at_mut(out.len().min(low.len().saturating_sub(first) * Self::WIDTH));
        let squares = vectorized!(s, {
            let mut squares = Pair::<S>::zeroed();
            let modulus = s.splat_u64(m.modulus());
            for (out, start, sign) in
                [(lower, first.min(low.len()), 1.0), (upper, first.saturating_sub(low.len()), -1.0)]
            {
                for ((out, x), y) in out.chunks_exact_mut(Self::WIDTH).zip(&low[start..]).zip(&high[start..])
                {
                    let point =
                        [s.mul_add(y[0], s.splat_f64(sign), x[0]), s.mul_add(y[1], s.splat_f64(sign), x[1])];
                    let mut residues = self.lattice.decode(m, point, scale, &mut squares);
                    if adds {
                        let sum = s.add_u32(residues, W::load(s, out));
                        residues = s.min_u32(sum, s.sub_u32(sum, modulus));
                    }
                    W::store(s, residues, out);
                }
            }
            squares
        });
        self.lattice.square_distance::<S>(squares)
    }
}
