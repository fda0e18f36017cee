//! Padé approximants.
//!
//! The shifts give the degree 0 to the longest numerator and denominator that are allowed. The degrees of the two rows
//! of the order basis then add up to 1, so just one row is allowed, and every solution is a multiple of it. If its
//! denominator has a constant term, it is the fraction in lowest terms. Otherwise there is none.

use super::order_basis::order_basis;
use crate::engine::{Coef, Modular};
use crate::error::{ErrorCode, Result};
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring};
use crate::series::product;

/// Fills `numerator` and `denominator` with the fraction that agrees with `a`, which has one term fewer than the
/// two together. The modulus is prime, and the denominator has a term.
pub fn pade<E: Modular>(
    engine: &E,
    numerator: &mut [Coef<E>],
    denominator: &mut [Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    // A numerator that is longer than the denominator takes up the first terms of a, whatever they are.
    let skipped = numerator.len().saturating_sub(denominator.len());
    let mut degrees = [1 - denominator.len() as i64, 1 - (numerator.len() - skipped) as i64];
    {
        let mut scratch = scratch.nested();
        let basis = order_basis(engine, &a[skipped..], &mut degrees, &mut scratch)?;
        let q = basis.entry(usize::from(degrees[0] > 0), 0);
        let factor = ring.inverse(q[0]).ok_or(ErrorCode::Undetermined)?;
        assign(denominator, q);
        ring.scale(denominator, factor);
    }
    product::mul(engine, numerator, denominator, a, scratch)
}
