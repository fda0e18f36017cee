//! Powers: through log and exp where the modulus allows and that is faster, by squaring elsewhere.

use bytemuck::{Pod, fill_zeroes};
use num_modular::ModularPow;

use super::exp::{self, Algorithm};
use super::{assign, quotient, squaring, trim};
use crate::engine::Engine;
use crate::error::Result;
use crate::lanes::Simd;
use crate::memory::Scratch;
use crate::ring::{Residues, Word};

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
    if e > 0 && len > 0 && squaring::cost(a.len(), e, len) > LOG_EXP_COST * len { len } else { 0 }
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
        return squaring::pow(engine, out, a, e, scratch);
    };
    let dh = scratch.take(len)?;
    quotient::log_derivative(engine, dh, a, a0_inverse, scratch.nested())?;
    // Below the least prime factor of m, the binomial coefficients depend only on e modulo m.
    ring.scale(dh, ring.residue(e));
    exp::exp(engine, algorithm, out, dh, scratch)?;
    ring.scale(out, W::truncate(a[0].into().powm(e, &ring.modulus.value)));
    Ok(())
}
