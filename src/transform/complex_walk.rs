//! The transform on complex doubles. It leaves the outermost layer of a cyclic one, and the scale, to the
//! caller.

use super::{Complex, ComplexRoots, Pair, Pointwise, Route, sums};
use crate::lanes::Simd;
use crate::memory::Shared;
use crate::threads::Threads;

/// The transforms modulo the polynomial that the roots are for. Each takes its length from the slice that it
/// is given.
pub struct ComplexTransform<'a, S> {
    pub simd: S,
    pub roots: Shared<ComplexRoots>,
    pub threads: Threads<'a>,
}

impl<S: Simd> ComplexTransform<'_, S> {
    /// Turns `data` into its spectrum.
    pub fn forward(&self, data: &mut [Pair<S>]) {
        self.walk(data, Route::FORWARD, &|_, _| {});
    }

    /// Multiplies `data` by the polynomial whose spectrum is `other`.
    pub fn multiply(&self, data: &mut [Pair<S>], other: &[Pair<S>]) {
        let lanes = Complex(self.simd);
        self.walk(data, Route::BOTH, &|offset, points| sums::multiply(lanes, points, &other[offset..]));
    }

    /// Sets `data` to the inverse transform of Σ a·b over `terms`, which are pairs of spectra, plus the
    /// partial sum that [`sums::sweep`] has `begun`.
    pub fn sum<'a>(
        &self,
        data: &mut [Pair<S>],
        begun: Option<&[Pair<S>]>,
        terms: impl Iterator<Item = [&'a [Pair<S>]; 2]> + Clone + Sync,
    ) {
        let lanes = Complex(self.simd);
        self.walk(data, Route::INVERSE, &|offset, points| {
            sums::sum(lanes, points, offset, begun, terms.clone())
        });
    }

    fn walk(&self, data: &mut [Pair<S>], route: Route, pointwise: Pointwise<Pair<S>>) {
        self.roots.walk(self.simd, data, route, pointwise, self.threads);
    }
}

impl ComplexRoots {
    /// Does the forward transform, the `pointwise` work and the inverse transform. The `route` may leave out
    /// either end.
    pub fn walk<S: Simd>(
        &self,
        simd: S,
        data: &mut [Pair<S>],
        route: Route,
        pointwise: Pointwise<Pair<S>>,
        threads: Threads,
    ) {
        let first = self.block.unwrap_or(0) * data.len();
        let pointwise = &|offset: usize, points: &mut [Pair<S>]| pointwise(offset - first, points);
        route.walk([self.twiddles(simd); 2], pointwise).start(data, self.block, threads);
    }
}
