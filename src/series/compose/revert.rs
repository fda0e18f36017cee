//! The b with a(b(x)) = x: by Lagrange's formula where the indices are units, and by Newton iteration
//! over composition where they are not, or where a is short.

use bytemuck::Pod;

use super::{compose, kinoshita_li};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{ModularRing, Ring};
use crate::series::exp::{self, Algorithm};
use crate::series::{newton_steps, product, quotient};

/// Returns the length below which [`revert`] would like to divide by indices.
pub fn revert_dividing_len<C: Pod + PartialEq>(a: &[C], n: usize) -> usize {
    // Newton iteration costs two compositions, of a few more levels than a has bits in its length.
    let len = trim(a, n).len();
    if n > 2 && (8 * len).pow(2) > n { n } else { 0 }
}

/// Fills `b` with the reversion of a. It needs a(0) = 0, and a unit `a[1]` if `b` has more than one term.
pub fn revert<E: Modular>(
    engine: &E,
    algorithm: Algorithm,
    b: &mut [Coef<E>],
    a: &[Coef<E>],
    scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = b.len();
    assign(b, &[]);
    if n == 1 {
        return Ok(());
    }
    b[1] = ring.unit_inverse(a[1]);
    if n > 2 * engine.tuning().composition / 3 && revert_dividing_len(a, n) > 0 && ring.divides_below(n) {
        by_lagrange(engine, algorithm, b, a, scratch)
    } else {
        by_newton(engine, b, a, scratch)
    }
}

/// Finishes `b` from `b[1]`, by Lagrange's formula: with m = n − 1, the coefficient of x^m in a^k is k/m
/// times that of x^(m−k) in (x/b)^m.
fn by_lagrange<E: Modular>(
    engine: &E,
    algorithm: Algorithm,
    b: &mut [Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = b.len();
    let b1 = b[1];
    let power = scratch.take(n)?;
    let dh = scratch.take(n - 1)?;
    kinoshita_li::project_powers(engine, power, a, scratch.nested())?;
    let power = &mut power[1..];
    ring.over_indices(power, 1);
    power.reverse();
    // A constant factor does not show in δ log.
    quotient::derivative_over(engine, dh, power, power, ring.unit_inverse(power[0]), scratch.nested())?;
    ring.scale(dh, ring.neg(ring.reciprocal(n - 1)));
    exp::exp(engine, algorithm, &mut b[1..], dh, scratch)?;
    ring.scale(b, b1);
    Ok(())
}

/// Finishes `b` from `b[1]`, by the iteration b ← b − (a(b) − x)/a′(b). If b is right modulo x^k, 1/a′(b) is
/// b′ modulo x^(k−1).
fn by_newton<E: Modular>(engine: &E, b: &mut [Coef<E>], a: &[Coef<E>], mut scratch: Scratch) -> Result<()> {
    let ring = engine.ring();
    let n = b.len();
    let image = scratch.take(n)?;
    let slope = scratch.take::<Coef<E>>(n)?;
    // The steps count the terms of b/x.
    let (_, steps) = newton_steps(1, n - 1);
    for (known, len) in steps.map(|(known, len)| (known + 1, len + 1)) {
        let (low, high) = b[..len].split_at_mut(known);
        compose(engine, &mut image[..len], a, low, scratch.nested())?;
        let slope = &mut slope[..known - 1];
        slope.copy_from_slice(&low[1..]);
        ring.times_indices(slope, 1);
        product::mul(engine, high, &image[known..len], slope, scratch.nested())?;
        ring.negate(high);
    }
    Ok(())
}
