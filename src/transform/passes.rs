//! The loops of butterflies. `index` is always the number, within its layer, of the first block.

use super::roots::Twiddles;
use crate::lanes::{Factor, Lanes, Reg, Simd, vectorized};

/// The registers that the layers inside a register work on together, to keep the pipelines full.
pub const GROUP: usize = 4;

/// One layer of a block whose halves are `low` and `high`.
pub fn radix2<L: Lanes, const FORWARD: bool>(
    roots: Twiddles<L>,
    low: &mut [Reg<L>],
    high: &mut [Reg<L>],
    index: usize,
) {
    vectorized!(roots.lanes.simd(), {
        let w = roots.at(index);
        for (x, y) in low.iter_mut().zip(high) {
            [*x, *y] = butterfly::<L, FORWARD>(roots.lanes, *x, *y, w, true);
        }
    });
}

/// Two layers of each block of `size` registers in `data`.
pub fn radix4<L: Lanes, const FORWARD: bool>(
    roots: Twiddles<L>,
    data: &mut [Reg<L>],
    size: usize,
    index: usize,
) {
    vectorized!(
        roots.lanes.simd(),
        match size {
            4 => radix4_blocks::<L, FORWARD>(roots, data, 4, index),
            _ => radix4_blocks::<L, FORWARD>(roots, data, size, index),
        }
    );
}

#[inline(always)]
fn radix4_blocks<L: Lanes, const FORWARD: bool>(
    roots: Twiddles<L>,
    data: &mut [Reg<L>],
    size: usize,
    index: usize,
) {
    let lanes = roots.lanes;
    for (block, j) in data.chunks_exact_mut(size).zip(index..) {
        let (outer, inner) = (roots.at(j), roots.window(2 * j, 2));
        let (left, right) = (inner.at(0), inner.at(1));
        let (low, high) = block.split_at_mut(size / 2);
        let ((q0, q1), (q2, q3)) = (low.split_at_mut(size / 4), high.split_at_mut(size / 4));
        for (((x0, x1), x2), x3) in q0.iter_mut().zip(q1).zip(q2).zip(q3) {
            if FORWARD {
                let [y0, y2] = lanes.split(*x0, *x2, outer, true);
                let [y1, y3] = lanes.split(*x1, *x3, outer, false);
                [*x0, *x1] = lanes.split(y0, y1, left, false);
                [*x2, *x3] = lanes.split(y2, y3, right, false);
            } else {
                let [y0, y1] = lanes.merge(*x0, *x1, left, false);
                let [y2, y3] = lanes.merge(*x2, *x3, right, false);
                [*x0, *x2] = lanes.merge(y0, y2, outer, true);
                [*x1, *x3] = lanes.merge(y1, y3, outer, true);
            }
        }
    }
}

/// The layers inside each register, where each register is a block. Going forward, they end reduced if asked.
///
/// Two registers trade halves, then quarters, and so on, so that every butterfly has its x in one and
/// its y in the other. A spectrum keeps that order, since all spectra share it.
pub fn within_registers<L: Lanes, const FORWARD: bool>(
    roots: Twiddles<L>,
    data: &mut [Reg<L>],
    index: usize,
    reduce: bool,
) {
    let lanes = roots.lanes;
    vectorized!(lanes.simd(), {
        for (group, j) in data.as_chunks_mut::<GROUP>().0.iter_mut().zip((index..).step_by(GROUP)) {
            let mut x = *group;
            if FORWARD {
                lane_layer::<L, FORWARD, 0>(roots, &mut x, j);
                lane_layer::<L, FORWARD, 1>(roots, &mut x, j);
                lane_layer::<L, FORWARD, 2>(roots, &mut x, j);
                lane_layer::<L, FORWARD, 3>(roots, &mut x, j);
                if reduce {
                    for x in &mut x {
                        *x = lanes.reduce(*x);
                    }
                }
            } else {
                lane_layer::<L, FORWARD, 3>(roots, &mut x, j);
                lane_layer::<L, FORWARD, 2>(roots, &mut x, j);
                lane_layer::<L, FORWARD, 1>(roots, &mut x, j);
                lane_layer::<L, FORWARD, 0>(roots, &mut x, j);
            }
            *group = x;
        }
    });
}

/// The layer in which a register holds 2^DEPTH blocks, if the lanes are that many.
#[inline(always)]
fn lane_layer<L: Lanes, const FORWARD: bool, const DEPTH: usize>(
    roots: Twiddles<L>,
    group: &mut [Reg<L>; GROUP],
    index: usize,
) {
    let (lanes, simd, half) = (roots.lanes, roots.lanes.simd(), L::WIDTH >> (DEPTH + 1));
    if half == 0 {
        return;
    }
    let (roots, bytes) = (roots.window(index << DEPTH, GROUP << DEPTH), half * size_of::<L::Word>());
    for (i, pair) in group.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let w = roots.repeated((2 * i) << DEPTH, half);
        *pair = if FORWARD {
            let [x, y] = simd.exchange(pair[0], pair[1], bytes);
            lanes.split(x, y, w, DEPTH == 2)
        } else {
            let [x, y] = lanes.merge(pair[0], pair[1], w, DEPTH.is_multiple_of(2));
            simd.exchange(x, y, bytes)
        };
    }
}

#[inline(always)]
fn butterfly<L: Lanes, const FORWARD: bool>(
    lanes: L,
    x: Reg<L>,
    y: Reg<L>,
    w: Factor<Reg<L>>,
    due: bool,
) -> [Reg<L>; 2] {
    if FORWARD { lanes.split(x, y, w, due) } else { lanes.merge(x, y, w, due) }
}
