//! The loops of butterflies. `index` is always the number, within its layer, of the first block.

use bytemuck::Zeroable;

use super::butterflies::{Butterflies, Points};
use crate::lanes::{Simd, vectorized};

/// The fewest registers that the layers inside a register work on together. Twice as many keep the pipelines
/// full.
pub const GROUP: usize = 4;

/// The shortest transform: each half is one group of the widest registers.
pub const MIN_LEN: usize = 2 * GROUP * 16;

/// Does one layer of a block whose halves are `low` and `high`.
pub fn radix2<B: Butterflies, const FORWARD: bool>(
    roots: B,
    low: &mut [Points<B>],
    high: &mut [Points<B>],
    index: usize,
) {
    vectorized!(roots.simd(), {
        let w = roots.at(index);
        for (x, y) in low.iter_mut().zip(high) {
            [*x, *y] = if FORWARD {
                roots.split(*x, *y, w, true)
            } else {
                let [x, y] = roots.merge(*x, *y, w, true);
                [roots.tighten_sum(x), y]
            };
        }
    });
}

/// Does one layer of the blocks of `size` registers in `data`.
#[inline]
pub fn radix2_blocks<B: Butterflies, const FORWARD: bool>(
    roots: B,
    mut data: &mut [Points<B>],
    size: usize,
    mut index: usize,
) {
    while let Some(block) = data.split_off_mut(..size) {
        let (low, high) = block.split_at_mut(size / 2);
        radix2::<B, FORWARD>(roots, low, high, index);
        index += 1;
    }
}

/// Does `passes` passes of two layers each. Forward, they start from the blocks of `size` registers in
/// `data`. Inverse, they end there.
pub fn radix4<B: Butterflies, const FORWARD: bool>(
    roots: B,
    data: &mut [Points<B>],
    size: usize,
    index: usize,
    passes: u32,
) {
    vectorized!(roots.simd(), {
        for pass in 0..passes {
            let depth = 2 * if FORWARD { pass } else { passes - 1 - pass };
            let size = size >> depth;
            let index = index << depth;
            match size {
                // The smallest sizes get copies of the loop in which they are constants.
                4 => radix4_blocks::<B, FORWARD>(roots, data, 4, index),
                16 => radix4_blocks::<B, FORWARD>(roots, data, 16, index),
                _ => {
                    // Block 0 goes by itself, since most of its roots are 1.
                    let (first, rest) = data.split_at_mut(if index == 0 { size } else { 0 });
                    radix4_block::<B, FORWARD>(roots, first, None);
                    radix4_blocks::<B, FORWARD>(roots, rest, size, index.max(1));
                }
            }
        }
    });
}

/// Does two layers of the blocks of `size` registers in `data`.
#[inline(always)]
fn radix4_blocks<B: Butterflies, const FORWARD: bool>(
    roots: B,
    data: &mut [Points<B>],
    size: usize,
    index: usize,
) {
    // The compiler needs no division once it sees that the size is a power of two.
    let bits = size.ilog2();
    let size = 1 << bits;
    let count = data.len() >> bits;
    let outers = roots.window(index, count);
    let inners = roots.window(2 * index, 2 * count);
    for (j, block) in (0..count).zip(data.chunks_exact_mut(size)) {
        let inner = inners.window(2 * j, 2);
        let block_roots = [outers.at(j), inner.at(0), outers.third_root(j, inner)];
        radix4_block::<B, FORWARD>(roots, block, Some(block_roots));
    }
}

/// Does two layers of one block. Block 0 may go without `block_roots`.
#[inline(always)]
fn radix4_block<B: Butterflies, const FORWARD: bool>(
    roots: B,
    block: &mut [Points<B>],
    block_roots: Option<[B::Root; 3]>,
) {
    let quarter = block.len() / 4;
    let (low, high) = block.split_at_mut(2 * quarter);
    let (q0, q1) = low.split_at_mut(quarter);
    let (q2, q3) = high.split_at_mut(quarter);
    roots.two_layers::<FORWARD>([q0, q1, q2, q3], block_roots);
}

/// Does the layers inside each register, where each register is a block. Forward, it can `reduce` the points.
///
/// Two registers trade halves, then quarters, and so on, so that every butterfly has its x in one and
/// its y in the other. A spectrum keeps that order, since all spectra share it.
pub fn within_registers<B: Butterflies, const FORWARD: bool>(
    roots: B,
    data: &mut [Points<B>],
    index: usize,
    reduce: bool,
) {
    vectorized!(
        roots.simd(),
        if data.len() == GROUP || size_of::<Points<B>>() > size_of::<<B::Simd as Simd>::Reg>() {
            lane_layers::<B, FORWARD, GROUP>(roots, data, index, reduce)
        } else if B::WIDTH == 8 && size_of::<Points<B>>() == 64 {
            three_layers_overlapped::<B, FORWARD, { 2 * GROUP }>(roots, data, index, reduce)
        } else {
            lane_layers::<B, FORWARD, { 2 * GROUP }>(roots, data, index, reduce)
        }
    );
}

/// Does all layers inside the registers, on `N` registers at a time.
#[inline(always)]
fn lane_layers<B: Butterflies, const FORWARD: bool, const N: usize>(
    roots: B,
    data: &mut [Points<B>],
    index: usize,
    reduce: bool,
) {
    for (group, j) in data.as_chunks_mut::<N>().0.iter_mut().zip((index..).step_by(N)) {
        let mut x = *group;
        if FORWARD {
            lane_layer::<B, FORWARD, N, 0>(roots, &mut x, j);
            lane_layer::<B, FORWARD, N, 1>(roots, &mut x, j);
            lane_layer::<B, FORWARD, N, 2>(roots, &mut x, j);
            lane_layer::<B, FORWARD, N, 3>(roots, &mut x, j);
            if reduce {
                reduce_all(roots, &mut x);
            }
        } else {
            lane_layer::<B, FORWARD, N, 3>(roots, &mut x, j);
            lane_layer::<B, FORWARD, N, 2>(roots, &mut x, j);
            lane_layer::<B, FORWARD, N, 1>(roots, &mut x, j);
            lane_layer::<B, FORWARD, N, 0>(roots, &mut x, j);
        }
        *group = x;
    }
}

/// Does the three layers inside registers of eight points, for processors with slow products and 32
/// registers. Each step works on three groups of `N` registers, each a layer further than the next.
#[inline(always)]
fn three_layers_overlapped<B: Butterflies, const FORWARD: bool, const N: usize>(
    roots: B,
    data: &mut [Points<B>],
    index: usize,
    reduce: bool,
) {
    let groups = data.as_chunks_mut::<N>().0;
    let mut after_one_layer: [Points<B>; N] = Zeroable::zeroed();
    let mut after_two_layers = after_one_layer;
    for i in 0..groups.len() + 2 {
        // Group i − 2 takes its last layer.
        if let Some(i) = i.checked_sub(2) {
            if FORWARD {
                lane_layer::<B, FORWARD, N, 2>(roots, &mut after_two_layers, index + i * N);
            } else {
                lane_layer::<B, FORWARD, N, 0>(roots, &mut after_two_layers, index + i * N);
            }
            if FORWARD && reduce {
                reduce_all(roots, &mut after_two_layers);
            }
            groups[i] = after_two_layers;
        }

        // Group i − 1 takes its middle layer.
        after_two_layers = after_one_layer;
        if (1..=groups.len()).contains(&i) {
            lane_layer::<B, FORWARD, N, 1>(roots, &mut after_two_layers, index + (i - 1) * N);
        }

        // Group i takes its first layer.
        let Some(&group) = groups.get(i) else { continue };
        after_one_layer = group;
        if FORWARD {
            lane_layer::<B, FORWARD, N, 0>(roots, &mut after_one_layer, index + i * N);
        } else {
            lane_layer::<B, FORWARD, N, 2>(roots, &mut after_one_layer, index + i * N);
        }
    }
}

#[inline(always)]
fn reduce_all<B: Butterflies>(roots: B, group: &mut [Points<B>]) {
    for x in group {
        *x = roots.reduce(*x);
    }
}

/// Does the layer in which a register holds 2^DEPTH blocks, if it has enough lanes for that.
#[inline(always)]
fn lane_layer<B: Butterflies, const FORWARD: bool, const N: usize, const DEPTH: usize>(
    roots: B,
    group: &mut [Points<B>; N],
    index: usize,
) {
    let half = B::WIDTH >> (DEPTH + 1);
    if half == 0 {
        return;
    }
    let roots = roots.window(index << DEPTH, N << DEPTH);
    for (i, pair) in group.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let w = roots.repeated((2 * i) << DEPTH, half);
        *pair = if FORWARD {
            let [x, y] = roots.exchange(pair[0], pair[1], half);
            roots.split(x, y, w, DEPTH == 2)
        } else {
            let [x, y] = roots.merge(pair[0], pair[1], w, DEPTH.is_multiple_of(2));
            roots.exchange(x, y, half)
        };
    }
}
