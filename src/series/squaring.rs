//! Powers by squaring, which divides by nothing.

use std::mem;

use bytemuck::fill_zeroes;

use super::product;
use crate::engine::{Coef, Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::Scratch;

/// Fills `out` with a^e, for e ≥ 1 and an `a` that is not empty and no longer than `out`.
pub fn pow<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    e: u64,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let len = engine.round_up(2 * out.len() - 1);
    if e > 1 && 2 * a.len() > n && n > 2 * engine.tuning().schoolbook && len <= engine.fast_len() {
        at_full_length(engine, out, a, e, len, scratch)
    } else {
        let spare = scratch.take(n)?;
        by_products(engine, out, spare, a, e, scratch)
    }
}

/// Returns the bits of e below the top one, from the top.
fn bits(e: u64) -> impl Iterator<Item = bool> {
    (0..e.ilog2()).rev().map(move |bit| e >> bit & 1 == 1)
}

/// Estimates the points that [`pow`] transforms, which are few while the power is still short.
pub fn cost(a_len: usize, e: u64, n: usize) -> usize {
    let mut len = a_len;
    let mut cost = 0;
    for is_set in bits(e) {
        cost += 4 * len;
        len = n.min(2 * len - 1);
        if is_set {
            cost += 3 * (len + a_len);
            len = n.min(len + a_len - 1);
        }
    }
    cost
}

/// Fills `power` with a^e by transforms that all have the length `len`, so the spectrum of a serves
/// throughout.
fn at_full_length<E: Engine>(
    engine: &E,
    power: &mut [Coef<E>],
    a: &[Coef<E>],
    e: u64,
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let mut plan = engine.full_plan(len, power.len(), &mut scratch)?;
    let base = scratch.take(plan.lines(len))?;
    let spectrum = scratch.take(if e > 3 { plan.lines(len) } else { 0 })?;
    plan.forward(base, Part::Low, a);
    for (step, is_set) in bits(e).enumerate() {
        scratch.reporter().report(0.0)?;
        if step > 0 {
            plan.forward(spectrum, Part::Low, power);
        }
        let factor: &Spectrum = if step > 0 { &*spectrum } else { &*base };
        plan.sum(power, Part::Low, &[[factor, factor]]);
        if is_set {
            plan.multiply(power, power.len(), base);
        }
    }
    Ok(())
}

/// Fills `power` with a^e by separate products, with `next` as scratch. It serves a short a, whose powers
/// grow, and products that are no single transform.
fn by_products<'b, E: Engine>(
    engine: &E,
    mut power: &'b mut [Coef<E>],
    mut next: &'b mut [Coef<E>],
    a: &[Coef<E>],
    e: u64,
    mut scratch: Scratch,
) -> Result<()> {
    // Each product swaps the buffers, and the last must land in the first.
    if (e.ilog2() + e.count_ones()).is_multiple_of(2) {
        mem::swap(&mut power, &mut next);
    }
    let n = power.len();
    let mut len = a.len();
    power[..len].copy_from_slice(a);
    for is_set in bits(e) {
        // Each bit squares the power, and a set bit then multiplies it by a.
        for step in 0..1 + usize::from(is_set) {
            let factor = if step == 0 { &power[..len] } else { a };
            let next_len = n.min(len + factor.len() - 1);
            product::mul(engine, &mut next[..next_len], &power[..len], factor, scratch.nested())?;
            mem::swap(&mut power, &mut next);
            len = next_len;
        }
    }
    fill_zeroes(&mut power[len..]);
    Ok(())
}
