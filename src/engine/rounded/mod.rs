//! One complex transform in place of two primes, for moduli below 2^30.
//!
//! `lattice.rs` writes residues as complex numbers near √m. Their products are rounded, so every spectrum carries
//! a bound from its actual terms, and `bound.rs` proves each result. A sum that is too long for the proof is cut
//! into several. They are as long as can be proven if the outputs lie close to the lattice, as they nearly always do.
//! If not, the sum is cut again for any outputs. A plan exists only where that proves one term of any operands.

mod bound;

mod lattice;
mod on_lattice;
mod tally;

pub use lattice::Lattice;
pub use on_lattice::Boundary;

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::{Begun, Part, Plan, Spectrum, TILE, Terms};
use crate::error::Result;
use crate::lanes::{Backend, Simd, vectorized};
use crate::memory::{Line, Scratch, Shared};
use crate::ring::Word;
use crate::transform::{Complex, ComplexRoots, Pair, Pointwise, Route, sums};
use bound::{Bound, MAX_THREADS, Path};

/// The accuracy of the roots is tested up to this length.
const MAX_LEN: usize = 1 << 15;
/// If ordinary operands would cut a sum into more pieces, the primes are faster.
const MAX_PIECES: f64 = 4.5;
/// The error up to which a piece is tried. The rest of 1 is for the distance of its outputs from the lattice.
const TRIED: f64 = 31.0 / 32.0;

/// A spectrum is its points, and then a line with their [`Bound`].
pub struct Rounded<'a, 's, S, W> {
    boundary: Boundary<'a, S>,
    roots: Shared<ComplexRoots>,
    work: &'s mut Spectrum,
    word: PhantomData<W>,
}

impl Lattice {
    /// Whether it is proven and fast for such a plan.
    pub fn serves(&self, len: usize, depth: usize, backend: Backend) -> bool {
        let path = Path::new(len, backend.register_bytes() / size_of::<f64>());
        let error = |square: f64| {
            let block = Bound::of_spectrum(square * (len / 2) as f64, path);
            Bound::of_product([block, block.beside(block)], path)
        };
        len <= MAX_LEN
            && error(self.worst) < self.tolerance()
            && error(self.mean) * (2 * depth / len) as f64 <= MAX_PIECES * TRIED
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

    fn path(len: usize) -> Path {
        Path::new(len, Complex::<S>::WIDTH)
    }

    /// How many of the `terms` can be added to `begun` with outputs that are off by less than `most`, and the bound of that sum.
    fn piece(begun: Bound, terms: &Terms, path: Path, most: f64) -> (usize, Bound) {
        let sums = (1..).zip(begun.sums(terms.iter().map(|term| term.map(bound))));
        sums.take_while(|(_, sum)| sum.of_output(path) < most).last().unwrap_or((0, begun))
    }

    /// Sums in such pieces, and says whether the result is proven.
    fn sum_in_pieces(
        &mut self,
        (out, part): (&mut [W], Part),
        begun: Option<Begun>,
        terms: &Terms,
        most: f64,
    ) -> bool {
        let (lanes, len) = (Complex(self.boundary.simd()), len_of(terms[0][0]));
        let (mut begun, mut terms) = begun.map_or((None, terms), |(sum, taken)| (Some(sum), &terms[taken..]));
        self.with_work(len, |plan, work| {
            let mut adds = false;
            while begun.is_some() || !terms.is_empty() {
                let (count, sum) =
                    Self::piece(begun.map_or(Bound::zeroed(), bound), terms, Self::path(len), most);
                assert!(begun.is_some() || count > 0);
                plan.walk(work, Route::INVERSE, &|offset, leaf| {
                    let piece = terms[..count].iter().map(|term| term.map(points::<S>));
                    sums::sum(lanes, (offset, leaf), begun.map(points::<S>), piece);
                });
                let (distance, error) =
                    (plan.boundary.write(out, part, work, adds), sum.of_output(Self::path(len)));
                if error >= plan.boundary.lattice.tolerance() && distance + error >= 1.0 {
                    return false;
                }
                (begun, terms, adds) = (None, &terms[count..], true);
            }
            true
        })
    }

    /// All layers but the outermost.
    fn walk(&self, data: &mut [Pair<S>], route: Route, pointwise: Pointwise<Pair<S>>) {
        let roots = self.roots.twiddles(self.boundary.simd());
        route.walk([roots; 2], pointwise).start(data, None, self.boundary.threads.at_most(MAX_THREADS));
    }

    fn with_work<R>(&mut self, len: usize, task: impl FnOnce(&Self, &mut [Pair<S>]) -> R) -> R {
        let work = std::mem::take(&mut self.work);
        let result = task(self, cast_slice_mut(&mut work[..Line::count::<Complex64>(len)]));
        self.work = work;
        result
    }
}

impl<S: Simd, W: Word> Plan for Rounded<'_, '_, S, W> {
    type Coef = W;

    fn lines(&self, len: usize) -> usize {
        Line::count::<Complex64>(len) + 1
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[W]) {
        let (len, (points, bound)) = (len_of(spectrum), parts_mut::<S>(spectrum));
        *bound = Bound::of_spectrum(self.boundary.load(points, part, coefs), Self::path(len));
        self.walk(points, Route::FORWARD, &|_, _| {});
    }

    fn multiply(&mut self, coefs: &mut [W], used: usize, other: &Spectrum) {
        let (lanes, len) = (Complex(self.boundary.simd()), len_of(other));
        self.with_work(len, |plan, work| {
            let factor =
                Bound::of_spectrum(plan.boundary.load(work, Part::Low, &coefs[..used]), Self::path(len));
            assert!(
                Bound::of_product([factor, bound(other)], Self::path(len))
                    < plan.boundary.lattice.tolerance()
            );
            plan.walk(work, Route::BOTH, &|offset, leaf| {
                sums::multiply(lanes, leaf, &points::<S>(other)[offset..])
            });
            plan.boundary.write(coefs, Part::Low, work, false);
        });
    }

    fn sum_onto(&mut self, out: &mut [W], part: Part, begun: Option<Begun>, terms: &Terms) {
        if !self.sum_in_pieces((out, part), begun, terms, TRIED) {
            self.sum_in_pieces((out, part), None, terms, self.boundary.lattice.tolerance());
        }
    }

    fn has_cheap_products(&self) -> bool {
        true
    }

    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], mut terms: [&Terms; TILE]) -> [usize; TILE] {
        let (len, mut sums) = (len_of(sums[0]), sums.map(parts_mut::<S>));
        for ((_, bound), terms) in sums.iter_mut().zip(&mut terms) {
            let (count, sum) = Self::piece(Bound::zeroed(), terms, Self::path(len), TRIED);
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
