//! a^(±1/d), dividing only by d and by the constant term.

use super::over_sqrt::inverse_sqrt;
use super::{newton_steps, product, quotient, sqrt, squaring};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{ModularRing, Ring};

/// Fills `out` with a^(1/d), or with a^(−1/d) if `is_inverse`. It needs a unit d, and a(0) = 1 unless d = 1.
pub fn root<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    d: u64,
    is_inverse: bool,
    mut scratch: Scratch,
) -> Result<()> {
    let one = E::Ring::ONE;
    match d {
        1 if is_inverse => quotient::inv(engine, out, a, engine.ring().unit_inverse(a[0]), scratch),
        1 => {
            assign(out, a);
            Ok(())
        }
        2 if is_inverse => inverse_sqrt(engine, out, a, scratch),
        2 => sqrt::sqrt(engine, out, a, one, scratch),
        _ if is_inverse => inverse_root(engine, out, a, d, scratch),
        _ => {
            let inverse = scratch.take(out.len())?;
            inverse_root(engine, inverse, a, d, scratch.nested())?;
            quotient::inv(engine, out, inverse, one, scratch)
        }
    }
}

/// Fills `r` with a^(−1/d), by the Newton iteration r ← r − r·(a·r^d − 1)/d.
fn inverse_root<E: Modular>(
    engine: &E,
    r: &mut [Coef<E>],
    a: &[Coef<E>],
    d: u64,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = r.len();
    let power = scratch.take(n)?;
    let error = scratch.take(n)?;
    let factor = ring.neg(ring.unit_inverse(ring.residue(d)));
    r[0] = E::Ring::ONE;
    let (_, steps) = newton_steps(1, n);
    for (known, len) in steps {
        let (low, high) = r[..len].split_at_mut(known);
        squaring::pow(engine, &mut power[..len], trim(low, known), d, scratch.nested())?;
        product::mul(engine, &mut error[..len], a, &power[..len], scratch.nested())?;
        product::mul(engine, high, low, &error[known..len], scratch.nested())?;
        ring.scale(high, factor);
    }
    Ok(())
}
