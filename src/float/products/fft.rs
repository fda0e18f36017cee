//! Products modulo x^len − i, by the library's one transform on complex lanes.
//!
//! A real polynomial modulo x^2len + 1 is such a complex one, with its upper half as the imaginary
//! parts. So real series take transforms of half their length.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use crate::error::Result;
use crate::float::numbers::scalar::{fold_lanes, larger};
use crate::float::{Scalar, Tools};
use crate::lanes::{Backend, Simd, vectorized, with_simd};
use crate::memory::{Scratch, Shared, Table};
use crate::threads::Threads;
use crate::transform::{Complex, ComplexRoots, Pair, Pointwise, PointwiseProducts, Route, sums};

/// No product is shorter than this.
pub const MIN_LEN: usize = 64;

/// The roots of a context. One table serves all lengths up to its own.
pub type RootTable = Table<ComplexRoots>;

/// Returns the number of complex points in the spectrum of `len` coefficients.
pub fn points<T: Scalar>(len: usize) -> usize {
    len * T::PARTS / 2
}

/// One term in a sum of products of spectra, whose points have the type `P`.
#[derive(Clone, Copy)]
pub struct WeightedProduct<'a, P> {
    pub weight: f64,
    pub factors: [&'a [P]; 2],
}

/// The roots and the work space for the transforms of one call.
pub struct Fft<'s> {
    backend: Backend,
    roots: Option<Shared<ComplexRoots>>,
    work: &'s mut [Complex64],
}

impl<'s> Fft<'s> {
    /// Prepares transforms of up to this many `points`, which may be 0.
    pub fn new(tools: Tools, points: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let roots = if points > 0 {
            Some(tools.roots.at_least(points, || ComplexRoots::twisted(points, scratch.budget()))?)
        } else {
            None
        };
        Ok(Self { backend: tools.backend, roots, work: scratch.take(points)? })
    }

    /// Fills `spectrum` from `coefs`, whose length is a power of two.
    pub fn forward<T: Scalar>(&mut self, spectrum: &mut [Complex64], coefs: &[T]) {
        with_simd!(self.backend, simd => {
            fold(simd, cast_slice_mut(spectrum), coefs);
            walk(simd, self.roots.as_deref(), cast_slice_mut(spectrum), Route::FORWARD, &|_, _| {});
        });
    }

    /// Sets `coefs` to their product with the polynomial of `spectrum`, times its number of points.
    /// Terms that wrap around are of no use. Returns the size of the largest coefficient.
    pub fn multiply<T: Scalar>(&mut self, coefs: &mut [T], spectrum: &[Complex64]) -> f64 {
        let work = &mut self.work[..spectrum.len()];
        with_simd!(self.backend, simd => {
            let work = cast_slice_mut(work);
            let other = cast_slice(spectrum);
            fold(simd, work, coefs);
            walk(simd, self.roots.as_deref(), work, Route::BOTH, &|offset, points| {
                sums::multiply(Complex(simd), points, &other[offset..])
            });
            unfold(simd, coefs, work)
        })
    }

    /// Sets `coefs` to the polynomial of a weighted sum of products of spectra, times its number of points.
    /// Returns the size of the largest coefficient.
    pub fn sum<T: Scalar, const K: usize>(
        &mut self,
        coefs: &mut [T],
        terms: [WeightedProduct<Complex64>; K],
    ) -> f64 {
        let work = &mut self.work[..points::<T>(coefs.len())];
        with_simd!(self.backend, simd => {
            let work = cast_slice_mut(work);
            let terms = terms.map(|term| WeightedProduct {
                weight: term.weight,
                factors: term.factors.map(cast_slice),
            });
            walk(simd, self.roots.as_deref(), work, Route::INVERSE, &|offset, points| {
                weighted_sum(simd, points, offset, terms)
            });
            unfold(simd, coefs, work)
        })
    }
}

/// Sets `points` to the sum of the `terms`, whose spectra are read from `offset` on.
fn weighted_sum<S: Simd, const K: usize>(
    simd: S,
    points: &mut [Pair<S>],
    offset: usize,
    terms: [WeightedProduct<Pair<S>>; K],
) {
    let lanes = Complex(simd);
    let terms = terms.map(|term| WeightedProduct {
        weight: term.weight,
        factors: term.factors.map(|x| &x[offset..][..points.len()]),
    });
    vectorized!(simd, {
        for (k, point) in points.iter_mut().enumerate() {
            *point = lanes.zero();
            for WeightedProduct { weight, factors: [x, y] } in terms {
                let [re, im] = lanes.product(x[k], y[k]);
                let weight = simd.splat_f64(weight);
                *point = [simd.mul_add(re, weight, point[0]), simd.mul_add(im, weight, point[1])];
            }
        }
    });
}

/// Runs the transforms of `route` on one thread, with `pointwise` applied to the spectrum.
fn walk<S: Simd>(
    simd: S,
    roots: Option<&ComplexRoots>,
    data: &mut [Pair<S>],
    route: Route,
    pointwise: Pointwise<Pair<S>>,
) {
    roots.expect("a call that transforms has roots").walk(simd, data, route, pointwise, Threads::ONE);
}

/// Loads `coefs` into pairs of registers, one with real parts and one with imaginary parts.
fn fold<S: Simd, T: Scalar>(simd: S, points: &mut [Pair<S>], coefs: &[T]) {
    let width = Complex::<S>::WIDTH;
    let parts = cast_slice::<T, f64>(coefs);
    vectorized!(simd, {
        if T::PARTS == 1 {
            let (low, high) = parts.split_at(parts.len() / 2);
            for ((point, re), im) in
                points.iter_mut().zip(low.chunks_exact(width)).zip(high.chunks_exact(width))
            {
                *point = [simd.load(re), simd.load(im)];
            }
        } else {
            for (point, parts) in points.iter_mut().zip(parts.chunks_exact(2 * width)) {
                *point = exchange(simd, [simd.load(parts), simd.load(&parts[width..])], [4, 2, 1]);
            }
        }
    });
}

/// Undoes [`fold`], and returns the size of the largest coefficient.
fn unfold<S: Simd, T: Scalar>(simd: S, coefs: &mut [T], points: &[Pair<S>]) -> f64 {
    let width = Complex::<S>::WIDTH;
    let parts = cast_slice_mut::<T, f64>(coefs);
    vectorized!(simd, {
        if T::PARTS == 1 {
            let (low, high) = parts.split_at_mut(parts.len() / 2);
            for ((point, re), im) in
                points.iter().zip(low.chunks_exact_mut(width)).zip(high.chunks_exact_mut(width))
            {
                simd.store(point[0], re);
                simd.store(point[1], im);
            }
        } else {
            for (point, parts) in points.iter().zip(parts.chunks_exact_mut(2 * width)) {
                let [first, second] = exchange(simd, *point, [1, 2, 4]);
                simd.store(first, parts);
                simd.store(second, &mut parts[width..]);
            }
        }
        fold_lanes(parts, |largest, x| larger(largest, x.abs())).into_iter().fold(0.0, larger)
    })
}

/// Separates interleaved real and imaginary parts if the `runs` fall, and interleaves them if the `runs`
/// rise.
#[inline(always)]
fn exchange<S: Simd>(simd: S, pair: Pair<S>, runs: [usize; 3]) -> Pair<S> {
    // A loop would not be unrolled, and its permutations would not be constants.
    let pair = exchange_runs(simd, pair, runs[0]);
    let pair = exchange_runs(simd, pair, runs[1]);
    exchange_runs(simd, pair, runs[2])
}

/// Exchanges runs of `run` doubles between two registers, unless such a run fills a register.
#[inline(always)]
fn exchange_runs<S: Simd>(simd: S, [a, b]: Pair<S>, run: usize) -> Pair<S> {
    if run < Complex::<S>::WIDTH { simd.exchange(a, b, run * size_of::<f64>()) } else { [a, b] }
}
