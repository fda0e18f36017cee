//! The composition with b = αx/(1 − βx), by one product.
//!
//! Term n of b^k is α^k·β^(n − k) times the binomial coefficient of n − 1 over k − 1. So term n of a(b), over (n − 1)!,
//! is the sum of a[k]·α^k/(k − 1)! times β^(n − k)/(n − k)!.

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Ring};
use crate::series::polynomial::{Factorials, fill_powers};
use crate::series::product;

/// Fills `out` with a(b) if b is such a series and the indices are units, and returns whether it did. The series a is
/// no longer than `out`, and no constant.
pub fn compose<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<bool> {
    let ring = engine.ring();
    let len = out.len() - 1;
    let &[_, alpha, second, third, ..] = b else { return Ok(false) };
    if b.len() != out.len() || ring.product(alpha, third) != ring.product(second, second) {
        return Ok(false);
    }
    let Some(inverse) = ring.inverse(alpha) else { return Ok(false) };
    let exponential = scratch.take(len)?;
    fill_powers(ring, exponential, ring.product(second, inverse));
    let weighted = scratch.take(len)?;
    weighted.copy_from_slice(exponential);
    ring.scale(weighted, alpha);
    let table = scratch.take(2 * len)?;
    if *weighted != b[1..] || !Factorials::fill(ring, table) {
        return Ok(false);
    }

    let factorials = Factorials::of(table);
    ring.multiply(exponential, factorials.inverses);
    let weighted = &mut weighted[..a.len() - 1];
    fill_powers(ring, weighted, alpha);
    ring.scale(weighted, alpha);
    ring.multiply(weighted, &a[1..]);
    ring.multiply(weighted, factorials.inverses);

    out[0] = a[0];
    product::mul(engine, &mut out[1..], weighted, exponential, scratch)?;
    ring.multiply(&mut out[1..], factorials.values);
    Ok(true)
}
