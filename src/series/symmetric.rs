//! Power sums and Euler products: series that are known by their logarithmic derivatives.
//!
//! If the roots of a monic polynomial have the power sums p[k], its reverse r has δr/r = −Σ p[k]·x^k.

use super::exp::{self, Algorithm};
use super::quotient;
use crate::engine::{Coef, Engine};
use crate::error::Result;
use crate::memory::Scratch;
use crate::primes::{primes_below, sum_over_divisors};
use crate::ring::Ring;

/// Fills `out` with the monic polynomial whose roots have the power sums `p`, by Schönhage's method. `p[0]`
/// must be zero, and `p` is overwritten.
pub fn poly_from_power_sums<E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    out: &mut [Coef<E>],
    p: &mut [Coef<E>],
    scratch: Scratch,
) -> Result<()> {
    engine.ring().negate(p);
    exp::exp(engine, algorithm, out, p, scratch)?;
    out.reverse();
    Ok(())
}

/// Fills `out` with the power sums of a polynomial's roots, given its `reverse`. `out[0]` becomes zero.
pub fn power_sums<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    reverse: &[Coef<E>],
    leading_inverse: Coef<E>,
    scratch: Scratch,
) -> Result<()> {
    quotient::derivative_over(engine, out, reverse, reverse, leading_inverse, scratch)?;
    engine.ring().negate(out);
    Ok(())
}

/// Fills `out` with Π (1 − x^k)^(−c[k]), where `c` is as long as `out` and is overwritten.
///
/// Term k of the product's δ log is the sum of d·c[d] over the divisors d of k.
pub fn euler_transform<E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    out: &mut [Coef<E>],
    c: &mut [Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    engine.ring().times_indices(c, 0);
    sum_over_divisors(&mut c[1..], scratch.nested().take(out.len())?, |x, y| engine.ring().add(x, y));
    exp::exp(engine, algorithm, out, c, scratch)
}

/// Undoes [`euler_transform`], for a(0) = 1.
pub fn inverse_euler_transform<E: Engine>(
    engine: &E,
    c: &mut [Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = c.len();
    quotient::derivative_over(engine, c, a, a, E::Ring::ONE, scratch.nested())?;
    // Möbius inversion undoes the sums over divisors, a prime at a time.
    for p in primes_below(scratch.take(n)?) {
        for d in (1..=(n - 1) / p).rev() {
            c[d * p] = ring.add(c[d * p], ring.neg(c[d]));
        }
    }
    ring.over_indices(&mut c[1..], 1);
    Ok(())
}
