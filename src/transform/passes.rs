//! The loops of butterflies. `index` is always the number, within its layer, of the first block.

use bytemuck::Zeroable;

use super::butterflies::{Butterflies, Points};
use crate::lanes::{Simd, vectorized};

/// The fewest registers that the layers inside a register work on together. Twice as many keep the pipelines full.
pub const GROUP: usize = 4;

/// The shortest transform: each half is one group of the widest registers.
pub const MIN_LEN: usize = 2 * GROUP * 16;

/// One layer of a block whose halves are `low` and `high`.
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
                [roots.settle(x), y]
            };
        }
    });
}

/// One layer of the blocks of `size` registers in `data`.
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

/// That many `passes` of two layers each, from the blocks of `size` registers in `data` down, or up to them.
pub fn radix4<B: Butterflies, const FORWARD: bool>(
    roots: B,
    data: &mut [Points<B>],
    (size, index): (usize, usize),
    passes: u32,
) {
    vectorized!(roots.simd(), {
        for pass in 0..passes {
            let depth = 2 * if FORWARD { pass } else { passes - 1 - pass };
            match (size >> depth, index << depth) {
                (4, index) => radix4_blocks::<B, FORWARD>(roots, data, 4, index),
                (16, index) => radix4_blocks::<B, FORWARD>(roots, data, 16, index),
                (size, index) => {
                    let (first, rest) = data.split_at_mut(if index == 0 { size } else { 0 });
                    radix4_block::<B, FORWARD>(roots, first, None);
                    radix4_blocks::<B, FORWARD>(roots, rest, size, index.max(1));
                }
            }
        }
    });
}

#[inline(always)]
fn radix4_blocks<B: Butterflies, const FORWARD: bool>(
    roots: B,
    data: &mut [Points<B>],
    size: usize,
    index: usize,
) {
    // A power of two that shows as one spares the divisions.
    let (size, count) = (1 << size.ilog2(), data.len() >> size.ilog2());
    let outers = roots.window(index, count);
    let inners = roots.window(2 * index, 2 * count);
    for (j, block) in (0..count).zip(data.chunks_exact_mut(size)) {
        let inner = inners.window(2 * j, 2);
        radix4_block::<B, FORWARD>(roots, block, Some([outers.at(j), inner.at(0), outers.third(j, inner)]));
    }
}

#[inline(always)]
fn radix4_block<B: Butterflies, const FORWARD: bool>(
    roots: B,
    block: &mut [Points<B>],
    three: Option<[B::Root; 3]>,
) {
    let quarter = block.len() / 4;
    let (low, high) = block.split_at_mut(2 * quarter);
    let (q0, q1) = low.split_at_mut(quarter);
    let (q2, q3) = high.split_at_mut(quarter);
    roots.two_layers::<FORWARD>([q0, q1, q2, q3], three);
}

/// The layers inside each register, where each register is a block. Going forward, they end reduced if asked.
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

/// The same where a product is slow and there are 32 registers. Each step takes three groups, each a layer further.
#[inline(always)]
fn three_layers_overlapped<B: Butterflies, const FORWARD: bool, const N: usize>(
    roots: B,
    data: &mut [Points<B>],
    index: usize,
    reduce: bool,
) {
    let groups = data.as_chunks_mut::<N>().0;
    let [mut young, mut old] = [Zeroable::zeroed(); 2];
    for i in 0..groups.len() + 2 {
        if let Some(i) = i.checked_sub(2) {
            match FORWARD {
                true => lane_layer::<B, FORWARD, N, 2>(roots, &mut old, index + i * N),
                false => lane_layer::<B, FORWARD, N, 0>(roots, &mut old, index + i * N),
            }
            if FORWARD && reduce {
                reduce_all(roots, &mut old);
            }
            groups[i] = old;
        }
        old = young;
        if (1..=groups.len()).contains(&i) {
            lane_layer::<B, FORWARD, N, 1>(roots, &mut old, index + (i - 1) * N);
        }
        let Some(&group) = groups.get(i) else { continue };
        young = group;
        match FORWARD {
            true => lane_layer::<B, FORWARD, N, 0>(roots, &mut young, index + i * N),
            false => lane_layer::<B, FORWARD, N, 2>(roots, &mut young, index + i * N),
        }
    }
}

#[inline(always)]
fn reduce_all<B: Butterflies>(roots: B, group: &mut [Points<B>]) {
    for x in group {
        *x = roots.reduce(*x);
    }
}

/// The layer in which a register holds 2^DEPTH blocks, if the lanes are that many.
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
