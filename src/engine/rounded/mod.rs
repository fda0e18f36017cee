//! One complex transform in place of two primes, for moduli below 2^30.
//!
//! `lattice.rs` writes residues as complex numbers near √m. Their products are rounded, so every spectrum carries
//! a bound from its actual terms, and `bound.rs` proves each result. A sum that is too long for the proof is cut
//! into several. A plan exists only where one term is proven for any operands, so that cutting always ends.

mod bound;
mod boundary;
mod lattice;

pub use boundary::Boundary;
pub use lattice::Lattice;

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::{Part, Plan, Spectrum, TILE, Terms};
use crate::error::Result;
use crate::lanes::{Simd, vectorized};
use crate::memory::{Line, Scratch, Shared};
use crate::ring::Word;
use crate::transform::{Complex, ComplexRoots, Pair, Pointwise, Walk, sums};
use bound::Bound;

/// The accuracy of the roots is tested up to this length.
const MAX_LEN: usize = 1 << 15;
/// If ordinary operands would cut a sum into more pieces, the primes are faster.
const MAX_PIECES: f64 = 9.0;

/// A spectrum is its points, and then a line with their [`Bound`].
pub struct Rounded<'a, 's, S, W> {
    boundary: Boundary<'a, S>,
    roots: Shared<ComplexRoots>,
    work: &'s mut Spectrum,
    word: PhantomData<W>,
}

impl Lattice {
    /// Whether it is proven and fast for such a plan.
    pub fn serves(&self, len: usize, depth: usize) -> bool {
        let error = |square: f64| {
            let block = Bound::of_spectrum(square * (len / 2) as f64, len);
            Bound::zeroed().add_product([block, block.beside(block)]).summed(1).of_output(len)
        };
        len <= MAX_LEN
            && error(self.worst) < self.tolerance()
            && error(self.mean) * (2 * depth / len) as f64 <= MAX_PIECES * self.tolerance()
    }
}

fn points<S: Simd>(spectrum: &Spectrum) -> &[Pair<S>] {
    cast_slice(&spectrum[..spectrum.len() - 1])
}

fn bound(spectrum: &Spectrum) -> Bound {
    cast_slice(&spectrum[spectrum.len() - 1..])[0]
}

fn parts_mut<S: Simd>(spectrum: &mut Spectrum) -> (&mut [Pair<S>], &mut Bound) {
    let (points, bound) = spectrum.split_at_mut(spectrum.len() - 1);
    (cast_slice_mut(points), &mut cast_slice_mut(bound)[0])
}

fn len_of(spectrum: &Spectrum) -> usize {
    (size_of_val(spectrum) - size_of::<Line>()) / size_of::<Complex64>()
}

impl<'a, 's, S: Simd, W: Word> Rounded<'a, 's, S, W> {
    pub fn new(
        boundary: Boundary<'a, S>,
        roots: Shared<ComplexRoots>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        Ok(Self { boundary, roots, work: scratch.take(Line::count::<Complex64>(len))?, word: PhantomData })
    }

    fn is_proven(&self, sum: Bound, len: usize) -> bool {
        sum.of_output(len) < self.boundary.lattice.tolerance()
    }

    /// How many of the `terms` can be added to `begun` under the proof, and the bound of that sum.
    fn proven(&self, begun: Bound, terms: &Terms, len: usize) -> (usize, Bound) {
        let sums = terms.iter().scan(begun, |sum, term| {
            *sum = sum.add_product(term.map(bound));
            Some(*sum)
        });
        let sums = (1..).zip(sums).map(|(count, sum)| (count, sum.summed(count)));
        sums.take_while(|&(_, sum)| self.is_proven(sum, len)).last().unwrap_or((0, begun))
    }

    /// All layers but the outermost.
    fn walk(&self, data: &mut [Pair<S>], [forward, inverse]: [bool; 2], pointwise: Pointwise<Pair<S>>) {
        let roots = self.roots.twiddles(self.boundary.simd());
        let walk =
            Walk { forward: forward.then_some(roots), pointwise, inverse: inverse.then_some(roots), stop: 1 };
        walk.start(data, None, self.boundary.threads);
    }

    fn with_work(&mut self, len: usize, task: impl FnOnce(&Self, &mut [Pair<S>])) {
        let work = std::mem::take(&mut self.work);
        task(self, cast_slice_mut(&mut work[..Line::count::<Complex64>(len)]));
        self.work = work;
    }
}

impl<S: Simd, W: Word> Plan for Rounded<'_, '_, S, W> {
    type Coef = W;

    fn lines(&self, len: usize) -> usize {
        Line::count::<Complex64>(len) + 1
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[W]) {
        let (len, (points, bound)) = (len_of(spectrum), parts_mut::<S>(spectrum));
        *bound = Bound::of_spectrum(self.boundary.load(points, part, coefs), len);
        self.walk(points, [true, false], &|_, _| {});
    }

    fn multiply(&mut self, coefs: &mut [W], used: usize, other: &Spectrum) {
        let (lanes, len) = (Complex(self.boundary.simd()), len_of(other));
        self.with_work(len, |plan, work| {
            let factor = Bound::of_spectrum(plan.boundary.load(work, Part::Low, &coefs[..used]), len);
            assert!(plan.is_proven(Bound::zeroed().add_product([factor, bound(other)]).summed(1), len));
            plan.walk(work, [true, true], &|offset, leaf| {
                sums::multiply(lanes, leaf, &points::<S>(other)[offset..])
            });
            plan.boundary.write(coefs, Part::Low, work, false);
        });
    }

    fn sum_onto(&mut self, out: &mut [W], part: Part, mut begun: Option<&Spectrum>, mut terms: &Terms) {
        let (lanes, len) = (Complex(self.boundary.simd()), len_of(begun.unwrap_or_else(|| terms[0][0])));
        self.with_work(len, |plan, work| {
            let mut adds = false;
            while begun.is_some() || !terms.is_empty() {
                let (piece, rest) =
                    terms.split_at(plan.proven(begun.map_or(Bound::zeroed(), bound), terms, len).0);
                assert!(begun.is_some() || !piece.is_empty());
                plan.walk(work, [false, true], &|offset, leaf| {
                    let piece = piece.iter().map(|term| term.map(points::<S>));
                    sums::sum(lanes, (offset, leaf), begun.map(points::<S>), piece);
                });
                plan.boundary.write(out, part, work, adds);
                (begun, terms, adds) = (None, rest, true);
            }
        });
    }

    fn has_cheap_products(&self) -> bool {
        true
    }

    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], mut terms: [&Terms; TILE]) -> [usize; TILE] {
        let (len, mut sums) = (len_of(sums[0]), sums.map(parts_mut::<S>));
        for ((_, bound), terms) in sums.iter_mut().zip(&mut terms) {
            let (count, sum) = self.proven(Bound::zeroed(), terms, len);
            (**bound, *terms) = (sum, &terms[..count]);
        }
        let counts = terms.map(<[_]>::len);
        let terms = terms.map(|terms| terms.iter().map(|term| term.map(points::<S>)));
        sums::sweep(
            Complex(self.boundary.simd()),
            sums.map(|(points, _)| points),
            terms,
            self.boundary.threads,
        );
        counts
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let (lanes, (sum, of_sum)) = (Complex(self.boundary.simd()), parts_mut::<S>(spectrum));
        *of_sum = of_sum.beside(bound(other));
        let ((low, high), other) = (sum.split_at_mut(sum.len() / 2), points::<S>(other));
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
