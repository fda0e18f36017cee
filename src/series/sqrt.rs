//! Square roots by blocks, after Harvey. They divide only by 2 and by the constant term.
//!
//! With g = 1/(2s) modulo x^B, block k of s = √a is g times what the square of the earlier blocks leaves
//! of block k of a. That is four transforms of length 2B a block, or 8 E(n).

use bytemuck::fill_zeroes;

use super::ahead::Ahead;
use super::block_product::{Factors, Growing, product_block};
use super::quotient;
use super::spectra::{Spectra, block_len};
use crate::engine::{Coef, Modular, Part, Plan};
use crate::error::Result;
use crate::memory::{Scratch, assign, clip};
use crate::ring::{ModularRing, Ring};

/// Fills `s` with the root of a that starts with the unit `s0`, for an odd modulus.
pub fn sqrt<E: Modular>(
    engine: &E,
    s: &mut [Coef<E>],
    a: &[Coef<E>],
    s0: Coef<E>,
    scratch: Scratch,
) -> Result<()> {
    from_inverse(engine, s, a, s0, engine.ring().unit_inverse(s0), scratch)
}

/// Fills `s` with the root of a, given s(0) and its inverse.
fn from_inverse<E: Modular>(
    engine: &E,
    s: &mut [Coef<E>],
    a: &[Coef<E>],
    s0: Coef<E>,
    s0_inverse: Coef<E>,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = s.len();
    // A square has half the products of another recurrence.
    if n > 5 * engine.tuning().quadratic / 4 {
        return by_blocks(engine, s, a, s0, s0_inverse, scratch);
    }
    if n.div_ceil(2) <= ring.scalar_len() {
        by_terms(ring, s, a, s0, s0_inverse);
        return Ok(());
    }
    // The upper half is (a − low²)/(2·low).
    let (low, high) = s.split_at_mut(n.div_ceil(2));
    from_inverse(engine, low, a, s0, s0_inverse, scratch.nested())?;
    assign(high, clip(a, low.len()..n));
    ring.negate(high);
    ring.add_product(high, low.len(), low, low);
    ring.scale(high, ring.neg(ring.half()));
    quotient::div(engine, high, low, s0_inverse, scratch)
}

/// Fills `s` with the root of a, term by term. Each product of the square comes twice but for the middle one,
/// so a sum has room for twice as many terms.
fn by_terms<R: ModularRing>(ring: &R, s: &mut [R::Coef], a: &[R::Coef], s0: R::Coef, s0_inverse: R::Coef) {
    let half = ring.half();
    let factor = ring.neg(s0_inverse);
    assign(s, a);
    ring.scale(s, ring.neg(half));
    s[0] = s0;
    for k in 1..s.len() {
        let mut sum = ring.dot(s[k], &s[..k], &s[1..k.div_ceil(2)]);
        if k % 2 == 0 {
            sum = ring.mul_add(sum, s[k / 2], ring.product(s[k / 2], half));
        }
        s[k] = ring.times(sum, factor);
    }
}

/// Fills `s` with the root of a, for more than one block.
fn by_blocks<E: Modular>(
    engine: &E,
    s: &mut [Coef<E>],
    a: &[Coef<E>],
    s0: Coef<E>,
    s0_inverse: Coef<E>,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = s.len();
    let block = block_len(engine, s.len(), s.len());
    let count = n.div_ceil(block);
    let mut plan = engine.plan(2 * block, n, &mut scratch)?;
    let minus_g = scratch.take(block)?;
    from_inverse(engine, &mut s[..block], a, s0, s0_inverse, scratch.nested())?;
    quotient::inv(engine, minus_g, &s[..block], s0_inverse, scratch.nested())?;
    ring.scale(minus_g, ring.neg(ring.half()));

    let spectrum = scratch.take(plan.lines(2 * block))?;
    plan.forward(spectrum, Part::Low, minus_g);
    let mut blocks = Spectra::new(&plan, block, count - 1, &mut scratch)?;
    let mut windows = Spectra::new(&plan, block, count, &mut scratch)?;
    let mut ahead = Ahead::new(engine, &plan, block, count, &mut scratch)?;
    fill_zeroes(windows.get_mut(0));
    for k in 1..count {
        scratch.reporter().report(0.0)?;
        windows.grow_windows(&mut plan, k - 1, &s[blocks.span(k - 1, n)]);
        blocks.get_mut(k - 1).copy_from_slice(windows.get(k));
        let new = &mut s[blocks.span(k, n)];
        let factors = Factors { blocks: &blocks, windows: &windows, growing: Growing::Both };
        product_block(&mut plan, &mut ahead, new, k, 1..count, factors, |k| 0..k);
        ring.sub_assign(new, clip(a, blocks.span(k, n)));
        plan.multiply(new, new.len(), spectrum);
    }
    Ok(())
}
