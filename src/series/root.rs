//! a^(±1/d), dividing only by d and by the constant term.

use super::over_sqrt::inverse_sqrt;
use super::{newton_steps, product, quotient, sqrt, squaring};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{ModularRing, Ring};

/// For a unit d, and a(0) = 1 unless d = 1.
pub fn root<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    d: u64,
    is_inverse: bool,
    mut scratch: Scratch,
) -> Result<()> {
    let one = E::Ring::ONE;
    match (d, is_inverse) {
        (1, false) => {
            assign(out, a);
            Ok(())
        }
        (1, true) => quotient::inv(engine, out, a, engine.ring().unit_inverse(a[0]), scratch),
        (2, false) => sqrt::sqrt(engine, out, a, one, scratch),
        (2, true) => inverse_sqrt(engine, out, a, scratch),
        (3.., true) => inverse_root(engine, out, a, d, scratch),
        _ => {
            let inverse = scratch.take(out.len())?;
            root(engine, inverse, a, d, !is_inverse, scratch.nested())?;
            quotient::inv(engine, out, inverse, one, scratch)
        }
    }
}

/// Newton iteration: r ← r − r·(a·r^d − 1)/d.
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
    for (known, len) in newton_steps(1, n).1 {
        let (low, high) = r[..len].split_at_mut(known);
        squaring::pow(engine, &mut power[..len], trim(low, known), d, scratch.nested())?;
        product::mul(engine, &mut error[..len], a, &power[..len], scratch.nested())?;
        product::mul(engine, high, low, &error[known..len], scratch.nested())?;
        ring.scale(high, factor);
    }
    Ok(())
}
