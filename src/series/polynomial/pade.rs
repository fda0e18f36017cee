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
    let mut degrees = [1 - denominator.len() as i64, 1 - numerator.len() as i64];
    let basis = order_basis(engine, a, &mut degrees, &mut scratch)?;
    let row = usize::from(degrees[0] > 0);
    let factor = ring.inverse(basis.entry(row, 0)[0]).ok_or(ErrorCode::Undetermined)?;
    for (column, out) in [denominator, numerator].into_iter().enumerate() {
        assign(out, basis.entry(row, column));
        ring.scale(out, factor);
    }
    Ok(())
}
