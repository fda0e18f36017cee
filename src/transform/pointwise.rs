//! Arithmetic on the points of spectra. Stored spectra are reduced; products come out tight.

use std::slice;

use bytemuck::{Zeroable, cast_slice};

use super::Butterflies;
use super::modular::Twiddles;
use crate::lanes::{Lanes, Reg, vectorized};

/// The number of registers that [`convolve`] prepares at a time.
const BATCH: usize = 16;

/// Reduces loose points.
pub fn reduce<L: Lanes>(lanes: L, points: &mut [Reg<L>]) {
    vectorized!(lanes.simd(), {
        for x in points {
            *x = lanes.reduce(*x);
        }
    });
}

/// Multiplies `blocks` by `other` and divides by R. Each register is a whole block, a loose polynomial modulo
/// x^WIDTH − c, and the first is block `index`. Blocks 2j and 2j + 1 have root j as their c, with either
/// sign.
pub fn convolve<L: Lanes>(roots: Twiddles<L>, blocks: &mut [Reg<L>], other: &[Reg<L>], index: usize) {
    let lanes = roots.lanes;
    vectorized!(lanes.simd(), {
        // A load across two recent stores would stall, so a batch is laid out before any of it is read.
        let mut wrapped = [[Reg::<L>::zeroed(); 2]; BATCH + 1];
        let mut factors = [Reg::<L>::zeroed(); BATCH];
        for ((blocks, other), index) in
            blocks.chunks_mut(BATCH).zip(other.chunks(BATCH)).zip((index..).step_by(BATCH))
        {
            // Each block is laid out after c times itself, so that its product becomes a middle product.
            let pairs = blocks.as_chunks::<2>().0;
            let roots = roots.window(index / 2, blocks.len() / 2);
            for (j, (pair, wrapped)) in pairs.iter().zip(wrapped.as_chunks_mut::<2>().0).enumerate() {
                let c = roots.at(j);
                let x = lanes.reduce(pair[0]);
                let y = lanes.reduce(pair[1]);
                let minus_y = lanes.sub(Zeroable::zeroed(), y);
                let x_wrapped = lanes.reduce_tight(lanes.mul(x, c));
                let y_wrapped = lanes.reduce_tight(lanes.mul(minus_y, c));
                *wrapped = [[x_wrapped, x], [y_wrapped, y]];
            }
            for (factor, &y) in factors.iter_mut().zip(other) {
                *factor = lanes.reduce(y);
            }
            for (i, (block, factor)) in blocks.iter_mut().zip(&factors).enumerate() {
                *block =
                    lanes.middle_product(cast_slice(&wrapped[i..i + 2]), cast_slice(slice::from_ref(factor)));
            }
        }
    });
}

/// Adds `other_low` to `low`, subtracts `other_high` from `high`, and reduces both.
pub fn add_signed<L: Lanes>(
    lanes: L,
    low: &mut [Reg<L>],
    high: &mut [Reg<L>],
    other_low: &[Reg<L>],
    other_high: &[Reg<L>],
) {
    vectorized!(lanes.simd(), {
        for (x, y) in low.iter_mut().zip(other_low) {
            *x = lanes.reduce(lanes.add(*x, *y));
        }
        for (x, y) in high.iter_mut().zip(other_high) {
            *x = lanes.reduce(lanes.sub(*x, *y));
        }
    });
}

/// Sets each x to c + (ab − x), or if `NEGATED` to c − (ab − x), and reduces.
pub fn add_difference<L: Lanes, const NEGATED: bool>(
    lanes: L,
    points: &mut [Reg<L>],
    c: &[Reg<L>],
    a: &[Reg<L>],
    b: &[Reg<L>],
) {
    vectorized!(lanes.simd(), {
        let radix = lanes.constant(lanes.radix());
        for (((x, &c), &a), &b) in points.iter_mut().zip(c).zip(a).zip(b) {
            let ab = lanes.product(a, b);
            let ab = if lanes.radix() == 1 { ab } else { lanes.mul(ab, radix) };
            let result = if NEGATED {
                lanes.sub(lanes.tighten(lanes.add(c, *x)), ab)
            } else {
                lanes.add(lanes.tighten(lanes.sub(c, *x)), ab)
            };
            *x = lanes.reduce(result);
        }
    });
}
