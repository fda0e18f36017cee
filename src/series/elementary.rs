//! The circular and hyperbolic functions and their inverses, of an a with a(0) = 0.

use bytemuck::Zeroable;

use super::exp::{self, Algorithm};
use super::over_sqrt::over_sqrt;
use super::{circular, newton_steps, product, quotient, sqrt};
use crate::elementary::Elementary;
use crate::elementary::InverseDerivative;
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, clip, trim};
use crate::ring::{ModularRing, Ring};

/// Fills `out` with this `function` of a. It may overwrite `a`.
pub fn elementary<E: Modular>(
    engine: &E,
    algorithm: Algorithm,
    function: Elementary,
    out: &mut [Coef<E>],
    a: &mut [Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    use Elementary::*;
    let ring = engine.ring();
    let one = E::Ring::ONE;
    let other = scratch.take(out.len())?;
    match function {
        Asin | Atan | Asinh | Atanh => {
            // δ of the result is δa over 1 ± a², or over the root of that.
            let InverseDerivative { subtracts_square, has_root } = function.inverse_derivative();
            one_plus_square(engine, other, a, subtracts_square, scratch.nested())?;
            if has_root && out.len() > engine.tuning().doubling {
                ring.times_indices(a, 0);
                over_sqrt(engine, out, a, other, scratch)?;
                ring.over_indices(&mut out[1..], 1);
                return Ok(());
            }
            if has_root {
                sqrt::sqrt(engine, out, other, one, scratch.nested())?;
                other.copy_from_slice(out);
            }
            quotient::integral_over(engine, out, a, other, scratch)?;
        }
        Sinh | Cosh => {
            ring.times_indices(a, 0);
            exp::both(engine, algorithm, out, other, a, scratch)?;
            if function == Cosh {
                ring.add_assign(out, other)
            } else {
                ring.sub_assign(out, other)
            }
            ring.scale(out, ring.half());
        }
        Tanh => {
            // tanh a = 1 − 2/(exp(2a) + 1).
            let two = ring.add(one, one);
            ring.times_indices(a, 0);
            ring.scale(a, two);
            exp::exp(engine, algorithm, other, a, scratch.nested())?;
            other[0] = two;
            quotient::inv(engine, out, other, ring.half(), scratch)?;
            ring.scale(out, ring.neg(two));
            out[0] = Zeroable::zeroed();
        }
        Tan => {
            ring.times_indices(a, 0);
            tan(engine, out, a, other, scratch)?;
        }
        Sin | Cos => {
            ring.times_indices(a, 0);
            let da = trim(a, out.len());
            if function == Cos {
                circular::cos_sin(engine, out, other, da, scratch)?;
            } else {
                circular::cos_sin(engine, other, out, da, scratch)?;
            }
        }
    }
    Ok(())
}

/// Fills `t` with tan a, given δa, by the Newton iteration t ← t + (1 + t²)·(a − atan t). `u` is scratch for
/// 1 + t².
fn tan<E: Modular>(
    engine: &E,
    t: &mut [Coef<E>],
    da: &[Coef<E>],
    u: &mut [Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = t.len();
    let error = scratch.take(t.len())?;
    let base = ring.scalar_len().min(engine.tuning().quadratic);
    let (start, steps) = newton_steps(base, n);
    tan_by_terms(ring, &mut t[..start], da, u);
    for (known, len) in steps {
        // δt − δa·u starts at x^known, so only the new terms need a division.
        let (low, high) = t[..len].split_at_mut(known);
        let u = &mut u[..len];
        one_plus_square(engine, u, low, false, scratch.nested())?;
        let error = &mut error[..len - known];
        product::middle(engine, error, known, da, u, scratch.nested())?;
        quotient::div(engine, error, u, E::Ring::ONE, scratch.nested())?;
        ring.over_indices(error, known);
        product::mul(engine, high, error, clip(u, 0..len - known), scratch.nested())?;
    }
    Ok(())
}

/// Fills `t` with tan a term by term, from δt = u·δa and u = 1 + t². In the square, each product comes twice
/// but for the middle one.
fn tan_by_terms<R: ModularRing>(ring: &R, t: &mut [R::Coef], da: &[R::Coef], u: &mut [R::Coef]) {
    let zero = R::Coef::zeroed();
    let lags = da.get(1..).unwrap_or(&[]);
    t[0] = zero;
    u[0] = R::ONE;
    for k in 1..t.len() {
        t[k] = ring.times(ring.dot(zero, &u[..k], lags), ring.reciprocal(k));
        let half = ring.reduce(ring.dot(zero, &t[..k], &t[1..k.div_ceil(2)]));
        let middle = t[k / 2];
        u[k] = ring.add(half, half);
        if k % 2 == 0 {
            u[k] = ring.reduce(ring.mul_add(ring.sum_of(u[k]), middle, middle));
        }
    }
}

/// Fills `out` with 1 + a², or with 1 − a² if `is_minus`, for a(0) = 0.
fn one_plus_square<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    is_minus: bool,
    scratch: Scratch,
) -> Result<()> {
    product::mul(engine, out, a, a, scratch)?;
    if is_minus {
        engine.ring().negate(out);
    }
    out[0] = E::Ring::ONE;
    Ok(())
}
