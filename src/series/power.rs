//! Powers: through log and exp where the modulus allows and that is faster, by squaring elsewhere.

use bytemuck::{Pod, Zeroable, fill_zeroes};
use num_modular::ModularPow;

use super::exp::{self, Algorithm};
use super::{assign, quotient, squaring, trim};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Ring, Word};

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
pub fn pow<E: Modular>(
    engine: &E,
    algorithm: Algorithm,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    e: u64,
    mut scratch: Scratch,
) -> Result<()> {
    let (ring, (a, len)) = (engine.ring(), strip(a, e, out.len()));
    if e == 0 || len == 0 {
        assign(out, &[if e == 0 { E::Ring::ONE } else { Zeroable::zeroed() }]);
        return Ok(());
    }
    let (leading, out) = out.split_at_mut(out.len() - len);
    fill_zeroes(leading);

    let may_divide = log_route_len(a, e, len) > 0 && ring.divides_below(len);
    let Some(a0_inverse) = may_divide.then(|| ring.inverse(a[0])).flatten() else {
        return squaring::pow(engine, out, a, e, scratch);
    };
    let dh = scratch.take(len)?;
    quotient::log_derivative(engine, dh, a, a0_inverse, scratch.nested())?;
    // Below the least prime factor of m, the binomial coefficients depend only on e modulo m.
    ring.scale(dh, ring.residue(e));
    exp::exp(engine, algorithm, out, dh, scratch)?;
    ring.scale(out, Word::truncate(a[0].into().powm(e, &ring.modulus().value)));
    Ok(())
}
