//! The butterflies modulo a prime.

use super::Butterflies;
use crate::lanes::{Factor, Lanes, Reg, Simd};

/// A stretch of one direction's roots.
#[derive(Clone, Copy)]
pub struct Twiddles<'a, L: Lanes> {
    pub lanes: L,
    pub(super) values: &'a [L::Word],
    pub(super) quotients: &'a [L::Word],
}

impl<L: Lanes> Butterflies for Twiddles<'_, L> {
    type Simd = L::Simd;
    type Points = Reg<L>;
    type Root = Factor<Reg<L>>;

    const WIDTH: usize = L::WIDTH;

    #[inline(always)]
    fn simd(self) -> L::Simd {
        self.lanes.simd()
    }

    #[inline(always)]
    fn window(self, j: usize, len: usize) -> Self {
        Self { lanes: self.lanes, values: &self.values[j..j + len], quotients: &self.quotients[j..j + len] }
    }

    #[inline(always)]
    fn repeated(self, j: usize, times: usize) -> Self::Root {
        let Self { lanes, values, quotients } = self.window(j, L::WIDTH >> times.ilog2());
        Factor { value: lanes.repeat(values, times), quotient: lanes.repeat(quotients, times) }
    }

    #[inline(always)]
    fn exchange(self, x: Reg<L>, y: Reg<L>, run: usize) -> [Reg<L>; 2] {
        self.simd().exchange(x, y, run * size_of::<L::Word>())
    }

    #[inline(always)]
    fn twist(self, y: Reg<L>, w: Option<Self::Root>) -> Reg<L> {
        self.lanes.times_root(y, w)
    }

    #[inline(always)]
    fn cross(self, x: Reg<L>, y: Reg<L>, due: bool) -> [Reg<L>; 2] {
        self.lanes.cross(x, y, due)
    }

    #[inline(always)]
    fn merge(self, x: Reg<L>, y: Reg<L>, w: Option<Self::Root>, due: bool) -> [Reg<L>; 2] {
        self.lanes.merge(x, y, w, due)
    }

    #[inline(always)]
    fn settle(self, x: Reg<L>) -> Reg<L> {
        self.lanes.settle(x)
    }

    #[inline(always)]
    fn reduce(self, x: Reg<L>) -> Reg<L> {
        self.lanes.reduce(x)
    }
}
