//! The number-theoretic transform, written once over [`Lanes`].
//!
//! Spectra stay in the order that the butterflies leave them in. DFT(f, m) is then the first half of
//! DFT(f, 2m), and the paper's DFT′(f, m) is the second.
//!
//! `outer_layer.rs` loads coefficients, `walk.rs` orders the passes, and `passes.rs` has their loops.
//! `boundary.rs` reads coefficients back. The passes are written over the trait in `butterflies.rs`, which
//! `modular.rs` implements for [`Lanes`], and `complex.rs` for complex doubles.

mod boundary;
mod butterflies;
mod complex;
mod complex_roots;
mod complex_walk;
mod grid;
mod modular;
mod outer_layer;
mod passes;
mod pointwise;
mod roots;
pub mod sums;
mod truncated;
mod walk;

pub use boundary::{Coefficients, Part, RUN, Source, write_coefficients};
pub use butterflies::Butterflies;
pub use complex::{Complex, Pair};
pub use complex_roots::ComplexRoots;
pub use complex_walk::ComplexTransform;
pub use grid::Grid;
pub use passes::MIN_LEN;
pub use roots::Roots;
pub use sums::PointwiseProducts;
pub use truncated::round_up;
pub use walk::{Pointwise, Route};

use crate::lanes::{Lanes, Reg};
use crate::memory::Shared;
use crate::threads::Threads;

/// The transforms modulo one prime. Each takes its length from the slice that it is given.
pub struct Transform<'a, L> {
    pub lanes: L,
    pub roots: Shared<Roots>,
    pub threads: Threads<'a>,
}

impl<L: Lanes> Transform<'_, L> {
    /// Fills `spectrum` with the DFT of `source`.
    pub fn forward(&self, spectrum: &mut [Reg<L>], source: impl Source<L>) {
        self.load(spectrum, source);
        self.walk(spectrum, Route::FORWARD, &|_, _| {});
    }

    /// Fills the second half of `spectrum` with DFT′ of a source that is at most half as long.
    pub fn forward_odd(&self, spectrum: &mut [Reg<L>], source: impl Source<L>) {
        let odd = spectrum.split_at_mut(spectrum.len() / 2).1;
        self.copy(odd, source);
        self.walk_block(odd, Some(1), Route::FORWARD, &|_, _| {});
    }

    /// Returns the product of `source` with the polynomial whose spectrum is `other`.
    pub fn multiply<'w>(
        &self,
        work: &'w mut [Reg<L>],
        source: impl Source<L>,
        other: &[Reg<L>],
    ) -> Coefficients<'w, L> {
        self.load(work, source);
        self.walk(work, Route::BOTH, &|offset, points| sums::multiply(self.lanes, points, &other[offset..]));
        self.coefficients(work, 1)
    }

    /// Returns the product of two sources. No spectrum is kept, so the transforms stop at whole registers.
    pub fn product<'w, T: Source<L>>(
        &self,
        work: &'w mut [Reg<L>],
        spare: &mut [Reg<L>],
        [a, b]: [T; 2],
    ) -> Coefficients<'w, L> {
        if L::WIDTH == 1 {
            self.forward(spare, b);
            return self.multiply(work, a, spare);
        }
        self.load(spare, b);
        self.walk(spare, Route { stop: L::WIDTH, ..Route::FORWARD }, &|_, _| {});
        self.load(work, a);
        let roots = self.roots.forward_twiddles(self.lanes);
        let spare = &*spare;
        self.walk(work, Route { stop: L::WIDTH, ..Route::BOTH }, &|offset, blocks| {
            pointwise::convolve(roots, blocks, &spare[offset..], offset)
        });
        self.coefficients(work, L::WIDTH)
    }

    /// Returns Σ a·b over `terms`, which are pairs of spectra, plus the partial sum that [`sums::sweep`] has
    /// `begun`.
    pub fn sum<'w, 'a>(
        &self,
        work: &'w mut [Reg<L>],
        begun: Option<&[Reg<L>]>,
        terms: impl Iterator<Item = [&'a [Reg<L>]; 2]> + Clone + Sync,
    ) -> Coefficients<'w, L> {
        self.walk_sum(work, 1, begun, terms);
        self.coefficients(work, 1)
    }

    /// Forms the sum in `work`, and walks the inverse transform from blocks of `stop` points.
    fn walk_sum<'a>(
        &self,
        work: &mut [Reg<L>],
        stop: usize,
        begun: Option<&[Reg<L>]>,
        terms: impl Iterator<Item = [&'a [Reg<L>]; 2]> + Clone + Sync,
    ) {
        self.walk(work, Route { stop, ..Route::INVERSE }, &|offset, points| {
            sums::sum(self.lanes, points, offset, begun, terms.clone());
        });
    }

    /// Returns a·b², from the spectra of a and b.
    pub fn triple<'w>(&self, work: &'w mut [Reg<L>], a: &[Reg<L>], b: &[Reg<L>]) -> Coefficients<'w, L> {
        let triple = |offset: usize, points: &mut [Reg<L>]| {
            points.copy_from_slice(&a[offset..][..points.len()]);
            sums::multiply(self.lanes, points, &b[offset..]);
            sums::multiply(self.lanes, points, &b[offset..]);
        };
        self.walk(work, Route::INVERSE, &triple);
        self.coefficients(work, 1).times(self.lanes.radix())
    }

    /// Adds x^(len/2) times the polynomial of `other`. That power is 1 on the first half of the
    /// points and −1 on the second.
    pub fn add_shifted(&self, spectrum: &mut [Reg<L>], other: &[Reg<L>]) {
        let (low, high) = spectrum.split_at_mut(other.len() / 2);
        let half = other.len() / 2;
        self.threads.for_each_pair(low, high, |offset, low, high| {
            pointwise::add_signed(self.lanes, low, high, &other[offset..], &other[half + offset..]);
        });
    }

    /// Turns `half` from the low half of ab into c less its high half, given the spectra of c, a and b. The
    /// high half is x^(len/2)·(ab − `half`).
    pub fn subtract_high_half(&self, half: &mut [Reg<L>], operands: [&[Reg<L>]; 3]) {
        let [c, a, b] = operands;
        let middle = half.len() / 2;
        let (low, high) = half.split_at_mut(c.len() / 2);
        self.threads.for_each_pair(low, high, |offset, low, high| {
            pointwise::add_difference::<L, true>(self.lanes, low, &c[offset..], &a[offset..], &b[offset..]);
            let offset = middle + offset;
            pointwise::add_difference::<L, false>(self.lanes, high, &c[offset..], &a[offset..], &b[offset..]);
        });
    }

    /// Does everything between [`Self::load`] and [`Self::coefficients`], which take the outermost layer.
    fn walk(&self, data: &mut [Reg<L>], route: Route, pointwise: Pointwise<Reg<L>>) {
        if data.len().is_power_of_two() {
            return self.walk_block(data, None, route, pointwise);
        }
        for block in truncated::blocks(data.len()) {
            let index = block.start / block.len();
            self.walk_block(&mut data[block], Some(index), route, pointwise);
        }
    }

    /// Walks the block with this `index`, or without one the two halves of a whole spectrum.
    fn walk_block(
        &self,
        data: &mut [Reg<L>],
        index: Option<usize>,
        route: Route,
        pointwise: Pointwise<Reg<L>>,
    ) {
        match self.lanes.roomy() {
            Some(lanes) => route.walk(self.roots.twiddles(lanes), pointwise).start(data, index, self.threads),
            None => route.walk(self.roots.twiddles(self.lanes), pointwise).start(data, index, self.threads),
        }
    }
}
