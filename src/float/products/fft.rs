//! Products modulo x^len − i, by the library's one transform on complex lanes.
//!
//! A real polynomial modulo x^2len + 1 is such a complex one, with its upper half as the imaginary
//! parts. So real series take transforms of half their length.

use std::f64::consts::PI;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use crate::error::Result;
use crate::float::numbers::scalar::{fold_lanes, larger};
use crate::float::{Scalar, Tools};
use crate::lanes::{Backend, Simd, vectorized, with_simd};
use crate::memory::{Budget, Buffer, Scratch, Shared, Table};
use crate::threads::Threads;
use crate::transform::{Butterflies, Walk};

/// The shortest product.
pub const MIN_LEN: usize = 64;

/// The roots of a context. Block 1 is modulo x^len − i, and one table serves all lengths up to its own.
pub type RootTable = Table<Buffer>;

fn new_roots(len: usize, budget: &Budget) -> Result<Buffer> {
    let mut buffer = Buffer::new::<Complex64>(len, budget)?;
    for (j, root) in buffer.as_mut_slice()[..len].iter_mut().enumerate().skip(1) {
        // In half turns. The angle is exact, and only its part within an eighth of a turn meets π.
        let (layer, place) = (j.ilog2(), j << j.leading_zeros() << 1);
        let angle = (place.reverse_bits() as f64 + 0.25) / f64::from(1 << layer);
        let quarters = (2.0 * angle).round();
        *root = Complex64::cis(PI * (angle - quarters / 2.0)) * Complex64::I.powu(quarters as u32);
    }
    Ok(buffer)
}

/// The points in a spectrum of length `len`.
pub fn points<T: Scalar>(len: usize) -> usize {
    len * T::PARTS / 2
}

/// One call's transforms.
pub struct Fft<'s> {
    backend: Backend,
    roots: Option<Shared<Buffer>>,
    work: &'s mut [Complex64],
}

impl<'s> Fft<'s> {
    /// For up to this many `points`.
    pub fn new(Tools { backend, roots }: Tools, points: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let roots = (points > 0).then(|| roots.at_least(points, || new_roots(points, scratch.budget())));
        Ok(Self { backend, roots: roots.transpose()?, work: scratch.take(points)? })
    }

    /// Fills `spectrum` from `coefs`, whose length is a power of two.
    pub fn forward<T: Scalar>(&mut self, spectrum: &mut [Complex64], coefs: &[T]) {
        fold(self.backend, spectrum, coefs);
        with_simd!(self.backend, simd => walk(simd, self.roots.as_deref(), spectrum, None));
    }

    /// Sets `coefs` to their product with the polynomial of `spectrum`, times its number of points.
    /// Terms that wrap around are of no use. Returns the size of the largest.
    pub fn multiply<T: Scalar>(&mut self, coefs: &mut [T], spectrum: &[Complex64]) -> f64 {
        let work = &mut self.work[..spectrum.len()];
        fold(self.backend, work, coefs);
        with_simd!(self.backend, simd => walk(simd, self.roots.as_deref(), work, Some(spectrum)));
        unfold(self.backend, coefs, work)
    }

    /// As [`Self::multiply`], for a sum of products of two spectra and a weight.
    pub fn sum<T: Scalar, const K: usize>(
        &mut self,
        coefs: &mut [T],
        terms: [(f64, [&[Complex64]; 2]); K],
    ) -> f64 {
        let work = &mut self.work[..points::<T>(coefs.len())];
        with_simd!(self.backend, simd => walk_back(simd, self.roots.as_deref(), work, terms));
        unfold(self.backend, coefs, work)
    }
}

/// Sets `data` to the inverse transform of such a sum.
fn walk_back<S: Simd, const K: usize>(
    simd: S,
    roots: Option<&Buffer>,
    data: &mut [Complex64],
    terms: [(f64, [&[Complex64]; 2]); K],
) {
    let (roots, data) = (Roots::new(simd, roots), cast_slice_mut::<_, S::Reg>(data));
    let len = data.len();
    let pointwise = |offset: usize, points: &mut [S::Reg]| {
        let terms = terms.map(|(weight, pair)| {
            (weight, pair.map(|x| &cast_slice::<_, S::Reg>(x)[offset - len..][..points.len()]))
        });
        vectorized!(simd, {
            for (k, point) in points.iter_mut().enumerate() {
                *point = simd.splat_f64(0.0);
                for (weight, [x, y]) in terms {
                    *point = simd.mul_add(
                        roots.times::<false>(x[k], Some(roots.as_root(y[k]))),
                        simd.splat_f64(weight),
                        *point,
                    );
                }
            }
        });
    };
    Walk { forward: None, pointwise: &pointwise, inverse: Some(roots), stop: 1 }.block(data, 1, Threads::ONE);
}

/// Transforms `data`. Given `other`, also multiplies by it and transforms back.
fn walk<S: Simd>(simd: S, roots: Option<&Buffer>, data: &mut [Complex64], other: Option<&[Complex64]>) {
    let (roots, data) = (Roots::new(simd, roots), cast_slice_mut::<_, S::Reg>(data));
    let (len, factors) = (data.len(), other.map_or(&[][..], cast_slice::<_, S::Reg>));
    let pointwise = |offset: usize, points: &mut [S::Reg]| {
        vectorized!(simd, {
            for (x, &y) in points.iter_mut().zip(factors.get(offset - len..).unwrap_or(&[])) {
                *x = roots.times::<false>(*x, Some(roots.as_root(y)));
            }
        });
    };
    Walk { forward: Some(roots), pointwise: &pointwise, inverse: other.and(Some(roots)), stop: 1 }.block(
        data,
        1,
        Threads::ONE,
    );
}

#[derive(Clone, Copy)]
struct Roots<'a, S> {
    simd: S,
    roots: &'a [Complex64],
}

impl<'a, S: Simd> Roots<'a, S> {
    fn new(simd: S, table: Option<&'a Buffer>) -> Self {
        Self { simd, roots: table.expect("a call that transforms has roots").as_slice() }
    }

    /// The real parts twice, and the imaginary parts with each sign.
    #[inline(always)]
    fn as_root(self, w: S::Reg) -> [S::Reg; 2] {
        let s = self.simd;
        let [re, im] = s.exchange(w, w, size_of::<f64>());
        [re, s.mul_f64(im, s.exchange(s.splat_f64(-1.0), s.splat_f64(1.0), size_of::<f64>())[0])]
    }

    #[inline(always)]
    fn times<const CONJUGATE: bool>(self, x: S::Reg, w: Option<[S::Reg; 2]>) -> S::Reg {
        let Some([re, im]) = w else { return x };
        let (s, straight) = (self.simd, self.simd.mul_f64(x, re));
        let crossed = s.swap_f64(x);
        if CONJUGATE { s.neg_mul_add(crossed, im, straight) } else { s.mul_add(crossed, im, straight) }
    }
}

impl<S: Simd> Butterflies for Roots<'_, S> {
    type Simd = S;
    type Root = [S::Reg; 2];

    const WIDTH: usize = size_of::<S::Reg>() / size_of::<Complex64>();

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn window(self, j: usize, len: usize) -> Self {
        Self { roots: &self.roots[j..j + len], ..self }
    }

    #[inline(always)]
    fn repeated(self, j: usize, times: usize) -> Self::Root {
        let (roots, mut lanes) = (&self.roots[j..j + Self::WIDTH / times], [Complex64::ZERO; 4]);
        for (i, lane) in lanes[..Self::WIDTH].iter_mut().enumerate() {
            *lane = roots[i / times];
        }
        self.as_root(self.simd.load(&lanes))
    }

    #[inline(always)]
    fn split(self, x: S::Reg, y: S::Reg, w: Option<Self::Root>, _due: bool) -> [S::Reg; 2] {
        let y = self.times::<false>(y, w);
        [self.simd.add_f64(x, y), self.simd.sub_f64(x, y)]
    }

    #[inline(always)]
    fn merge(self, x: S::Reg, y: S::Reg, w: Option<Self::Root>, _due: bool) -> [S::Reg; 2] {
        [self.simd.add_f64(x, y), self.times::<true>(self.simd.sub_f64(x, y), w)]
    }

    #[inline(always)]
    fn settle(self, x: S::Reg) -> S::Reg {
        x
    }

    #[inline(always)]
    fn reduce(self, x: S::Reg) -> S::Reg {
        x
    }
}

fn fold<T: Scalar>(backend: Backend, points: &mut [Complex64], coefs: &[T]) {
    if T::PARTS == 2 {
        return points.copy_from_slice(cast_slice(coefs));
    }
    let (low, high) = cast_slice::<T, f64>(coefs).split_at(points.len());
    vectorized!(backend, {
        for ((point, &re), &im) in points.iter_mut().zip(low).zip(high) {
            *point = Complex64::new(re, im);
        }
    });
}

/// Returns the size of the largest coefficient.
fn unfold<T: Scalar>(backend: Backend, coefs: &mut [T], points: &[Complex64]) -> f64 {
    vectorized!(backend, {
        if T::PARTS == 2 {
            coefs.copy_from_slice(cast_slice(points));
        }
        let (low, high) = coefs.split_at_mut(points.len());
        for ((re, im), point) in low.iter_mut().zip(high).zip(points) {
            (*re, *im) = (T::from_real(point.re), T::from_real(point.im));
        }
        fold_lanes(cast_slice(points), |largest, x| larger(largest, x.abs())).into_iter().fold(0.0, larger)
    })
}
