//! The shortest linear recurrence of a sequence.
//!
//! A recurrence of order d is a Q with Q(0) = 1 and Q·a = P, where deg Q ≤ d and deg P < d. A combination of the two
//! rows of an order basis has a constant term only if it uses a row that has one. So the lowest such row is the answer.

use bytemuck::Zeroable;

use super::order_basis::order_basis;
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring};

/// Returns the order d of the recurrence, and fills the first d terms of `out` with its coefficients. The modulus
/// is prime, and `out` is as long as `a`.
pub fn find_recurrence<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<usize> {
    let ring = engine.ring();
    let mut degrees = [0, 1];
    let basis = order_basis(engine, a, &mut degrees, &mut scratch)?;
    let has_constant_term = |&row: &usize| basis.entry(row, 0)[0] != Zeroable::zeroed();
    let row = (0..2).filter(has_constant_term).min_by_key(|&row| degrees[row]).expect("Q = 1 is a solution");

    let order = degrees[row] as usize;
    let q = basis.entry(row, 0);
    assign(&mut out[..order], &q[1..]);
    ring.scale(&mut out[..order], ring.neg(ring.unit_inverse(q[0])));
    Ok(order)
}
