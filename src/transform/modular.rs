//! The butterflies modulo a prime.

use super::butterflies::{Butterflies, Quarters};
use crate::lanes::{Factor, Lanes, Reg, Simd};

/// A stretch of one direction's roots.
#[derive(Clone, Copy)]
pub struct Twiddles<'a, L: Lanes> {
    pub lanes: L,
    /// The roots, reduced.
    pub(super) values: &'a [L::Word],
    /// The [`Factor::quotient`] of each root.
    pub(super) quotients: &'a [L::Word],
}

impl<L: Lanes> Twiddles<'_, L> {
    /// Does two layers of a block, and takes `N` registers of each quarter side by side.
    ///
    /// The `outer` root joins the halves of the block. The `left` and `right` roots join the quarters of each
    /// half.
    #[inline(always)]
    fn columns<const FORWARD: bool, const N: usize>(
        self,
        [q0, q1, q2, q3]: Quarters<Self>,
        [outer, left, right]: [Option<Factor<Reg<L>>>; 3],
    ) {
        let lanes = self.lanes;
        let low = q0.as_chunks_mut::<N>().0.iter_mut().zip(q1.as_chunks_mut::<N>().0);
        for (((p0, p1), p2), p3) in low.zip(q2.as_chunks_mut::<N>().0).zip(q3.as_chunks_mut::<N>().0) {
            let mut x0 = *p0;
            let mut x1 = *p1;
            let mut x2 = *p2;
            let mut x3 = *p3;
            for k in 0..N {
                if FORWARD {
                    [x1[k], x3[k]] = lanes.forward_add_sub(x1[k], lanes.times_root(x3[k], outer), false);
                    [x0[k], x2[k]] = lanes.forward_add_sub(x0[k], lanes.times_root(x2[k], outer), true);
                } else {
                    [x0[k], x1[k]] = lanes.merge(x0[k], x1[k], left, false);
                    [x2[k], x3[k]] = lanes.merge(x2[k], x3[k], right, false);
                }
            }
            for k in 0..N {
                if FORWARD {
                    [p0[k], p1[k]] = lanes.forward_add_sub(x0[k], lanes.times_root(x1[k], left), false);
                    [p2[k], p3[k]] = lanes.forward_add_sub(x2[k], lanes.times_root(x3[k], right), false);
                } else {
                    let [z0, z2] = lanes.merge(x0[k], x2[k], outer, true);
                    [p1[k], p3[k]] = lanes.merge(x1[k], x3[k], outer, true);
                    p0[k] = lanes.tighten_sum(z0);
                    p2[k] = z2;
                }
            }
        }
    }

    /// Does two forward layers, with the odd quarters a column ahead. Then none of the four products of a
    /// step waits for another.
    #[inline(always)]
    fn staggered_forward(self, [q0, q1, q2, q3]: Quarters<Self>, [outer, left, right]: [Factor<Reg<L>>; 3]) {
        let lanes = self.lanes;
        let last = q0.len() - 1;
        let q1 = &mut q1[..=last];
        let q2 = &mut q2[..=last];
        let q3 = &mut q3[..=last];

        let [mut x1, mut x3] = self.split(q1[0], q3[0], outer, false);
        for i in 0..last {
            let next = lanes.times_root(q3[i + 1], Some(outer));
            let y2 = lanes.times_root(q2[i], Some(outer));
            let y1 = lanes.times_root(x1, Some(left));
            let y3 = lanes.times_root(x3, Some(right));

            [x1, x3] = lanes.forward_add_sub(q1[i + 1], next, false);
            let [x0, x2] = lanes.forward_add_sub(q0[i], y2, true);
            [q0[i], q1[i]] = lanes.forward_add_sub(x0, y1, false);
            [q2[i], q3[i]] = lanes.forward_add_sub(x2, y3, false);
        }

        let [x0, x2] = self.split(q0[last], q2[last], outer, true);
        [q0[last], q1[last]] = self.split(x0, x1, left, false);
        [q2[last], q3[last]] = self.split(x2, x3, right, false);
    }

    /// Does two inverse layers, with the second layer of the odd quarters a column behind. Then none of the
    /// four products of a step waits for another.
    #[inline(always)]
    fn staggered_inverse(self, [q0, q1, q2, q3]: Quarters<Self>, [outer, left, right]: [Factor<Reg<L>>; 3]) {
        let lanes = self.lanes;
        let last = q0.len() - 1;
        let q1 = &mut q1[..=last];
        let q2 = &mut q2[..=last];
        let q3 = &mut q3[..=last];

        let [x0, mut x1] = self.merge(q0[0], q1[0], left, false);
        let [x2, mut x3] = self.merge(q2[0], q3[0], right, false);
        let [z0, z2] = self.merge(x0, x2, outer, true);
        q0[0] = lanes.tighten_sum(z0);
        q2[0] = z2;

        for i in 1..last + 1 {
            let [x0, y1] = lanes.inverse_add_sub(q0[i], q1[i], false);
            let [x2, y3] = lanes.inverse_add_sub(q2[i], q3[i], false);
            let [z0, z2] = lanes.inverse_add_sub(x0, x2, true);
            let [z1, z3] = lanes.inverse_add_sub(x1, x3, true);
            q0[i] = lanes.tighten_sum(z0);
            q1[i - 1] = z1;

            x1 = lanes.times_root(y1, Some(left));
            x3 = lanes.times_root(y3, Some(right));
            let outer_even = lanes.times_root(z2, Some(outer));
            let outer_odd = lanes.times_root(z3, Some(outer));
            q2[i] = outer_even;
            q3[i - 1] = outer_odd;
        }
        [q1[last], q3[last]] = self.merge(x1, x3, outer, true);
    }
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

    /// Returns root 2j + 1.
    #[inline(always)]
    fn third_root(self, _j: usize, inner: Self) -> Self::Root {
        inner.at(1)
    }

    #[inline(always)]
    fn exchange(self, x: Reg<L>, y: Reg<L>, run: usize) -> [Reg<L>; 2] {
        self.simd().exchange(x, y, run * size_of::<L::Word>())
    }

    #[inline(always)]
    fn split(self, x: Reg<L>, y: Reg<L>, w: Self::Root, must_tighten: bool) -> [Reg<L>; 2] {
        self.lanes.forward_add_sub(x, self.lanes.times_root(y, Some(w)), must_tighten)
    }

    #[inline(always)]
    fn merge(self, x: Reg<L>, y: Reg<L>, w: Self::Root, must_tighten: bool) -> [Reg<L>; 2] {
        self.lanes.merge(x, y, Some(w), must_tighten)
    }

    #[inline(always)]
    fn two_layers<const FORWARD: bool>(self, block: Quarters<Self>, roots: Option<[Self::Root; 3]>) {
        let optional_roots = match roots {
            Some([outer, left, right]) => [Some(outer), Some(left), Some(right)],
            None => [None, None, Some(self.at(1))],
        };
        match roots {
            // Sixteen lanes of 30 bits have slow products, and registers to spare.
            _ if L::WIDTH == 16 && block[0].len() >= 4 => self.columns::<FORWARD, 4>(block, optional_roots),
            Some(roots) if L::WIDTH > 1 && FORWARD => self.staggered_forward(block, roots),
            Some(roots) if L::WIDTH > 1 => self.staggered_inverse(block, roots),
            _ => self.columns::<FORWARD, 1>(block, optional_roots),
        }
    }

    #[inline(always)]
    fn tighten_sum(self, x: Reg<L>) -> Reg<L> {
        self.lanes.tighten_sum(x)
    }

    #[inline(always)]
    fn reduce(self, x: Reg<L>) -> Reg<L> {
        self.lanes.reduce(x)
    }
}
