//! Powers: through log and exp where the modulus allows and that is faster, by squaring elsewhere.

use std::mem;

use bytemuck::{Pod, fill_zeroes};
use num_modular::ModularPow;

use super::exp::{self, Algorithm};
use super::{assign, product, quotient, trim};
use crate::engine::{Coef, Engine, Part, Plan};
use crate::error::Result;
use crate::lanes::Simd;
use crate::memory::Scratch;
use crate::ring::{Residues, Ring, Word};

/// The cost of a quotient and an exponential, in transforms of their length.
const LOG_EXP_COST: usize = 23;

/// Strips a of its leading zeros. Returns the rest, and how many terms of its power fall below x^n.
fn strip<C: Pod + PartialEq>(a: &[C], e: u64, n: usize) -> (&[C], usize) {
    let Some(zeros) = a.iter().position(|&x| x != C::zeroed()) else { return (&[], 0) };
    let len = n.saturating_sub(zeros.saturating_mul(e as usize));
    (trim(&a[zeros..], len), len)
}

/// The length of the log and exp that would beat squaring, or 0.
pub fn log_route_len<C: Pod + PartialEq>(a: &[C], e: u64, n: usize) -> usize {
    let (a, len) = strip(a, e, n);
    if e > 0 && len > 0 && squaring_cost(a.len(), e, len) > LOG_EXP_COST * len { len } else { 0 }
}

/// `out` = a^e. The route through log is open if the ring has enough inverses of indices.
pub fn pow<'a, S: Simd, W: Word, E: Engine<Ring = Residues<'a, S, W>>>(
    engine: &E,
    algorithm: Algorithm,
    out: &mut [W],
    a: &[W],
    e: u64,
    mut scratch: Scratch,
) -> Result<()> {
    let (ring, (a, len)) = (engine.ring(), strip(a, e, out.len()));
    if e == 0 || len == 0 {
        assign(out, &[if e == 0 { W::ONE } else { W::zero() }]);
        return Ok(());
    }
    let (leading, out) = out.split_at_mut(out.len() - len);

    fill_zeroes(leading);

    let may_divide = (1..=ring.inverses.len() + 1).contains(&log_route_len(a, e, len));
    let Some(a0_inverse) = may_divide.then(|| ring.inverse(a[0])).flatten() else {
        let product_len = engine.round_up(2 * len - 1);
        let is_full =
            2 * a.len() > len && len > 2 * engine.tuning().schoolbook && product_len <= engine.fast_len();
        return if is_full && e > 1 {
            by_squaring_full(engine, out, a, e, product_len, scratch)
        } else {
            by_squaring(engine, out, scratch.take(len)?, a, e, scratch)
        };
    };
    let dh = scratch.take(len)?;
    quotient::log_derivative(engine, dh, a, a0_inverse, scratch.nested())?;
    // Below the least prime factor of m, the binomial coefficients depend only on e modulo m.
    ring.scale(dh, ring.residue(e));
    exp::exp(engine, algorithm, out, dh, scratch)?;
    ring.scale(out, W::truncate(a[0].into().powm(e, &ring.modulus.value)));
    Ok(())
}

/// The bits of e below the top one, from the top.
fn bits(e: u64) -> impl Iterator<Item = bool> {
    (0..e.ilog2()).rev().map(move |bit| e >> bit & 1 == 1)
}

/// The points that [`by_squaring`] transforms, which are few while the power is still short.
fn squaring_cost(a_len: usize, e: u64, n: usize) -> usize {
    let (mut len, mut cost) = (a_len, 0);
    for is_set in bits(e) {
        (len, cost) = (n.min(2 * len - 1), cost + 4 * len);
        if is_set {
            (len, cost) = (n.min(len + a_len - 1), cost + 3 * (len + a_len));
        }
    }
    cost
}

/// When all products have one length, the spectrum of a serves throughout.
fn by_squaring_full<E: Engine>(
    engine: &E,
    power: &mut [Coef<E>],
    a: &[Coef<E>],
    e: u64,
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let mut plan = engine.plan(len, power.len(), &mut scratch)?;
    let (base, spectrum) =
        (scratch.take(plan.lines(len))?, scratch.take(if e > 3 { plan.lines(len) } else { 0 })?);
    plan.forward(base, Part::Low, a);
    for (step, is_set) in bits(e).enumerate() {
        if step > 0 {
            plan.forward(spectrum, Part::Low, power);
        }
        plan.sum(power, Part::Low, &[[if step > 0 { &*spectrum } else { base }; 2]]);
        if is_set {
            plan.multiply(power, power.len(), base);
        }
    }
    Ok(())
}

/// For a short a, whose powers grow, and for products that are no single transform.
fn by_squaring<'b, E: Engine<Ring: Ring<Coef = W>>, W: Word>(
    engine: &E,
    mut power: &'b mut [W],
    mut next: &'b mut [W],
    a: &[W],
    e: u64,
    mut scratch: Scratch,
) -> Result<()> {
    // Each product swaps the buffers, and the last must land in the first.
    if (e.ilog2() + e.count_ones()).is_multiple_of(2) {
        mem::swap(&mut power, &mut next);
    }
    let (n, mut len) = (power.len(), a.len());
    power[..len].copy_from_slice(a);
    for is_set in bits(e) {
        for by_a in [false, true].into_iter().take(1 + usize::from(is_set)) {
            let factor = if by_a { a } else { &power[..len] };
            let next_len = n.min(len + factor.len() - 1);
            product::mul(engine, &mut next[..next_len], &power[..len], factor, scratch.nested())?;
            mem::swap(&mut power, &mut next);
            len = next_len;
        }
    }
    fill_zeroes(&mut power[len..]);
    Ok(())
}
