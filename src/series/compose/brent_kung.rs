//! Baby steps and giant steps, after Brent and Kung: 2√m products for an a of m terms.
//!
//! Cut a into pieces of s terms. Each piece at b is a sum of multiples of 1, b, …, b^(s−1), and Horner's
//! rule in b^s joins them. Powers of b start ever later, so most products are short.

use bytemuck::{Zeroable, fill_zeroes};

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};
use crate::ring::{GROUP, ModularRing, Ring};
use crate::series::product;

/// For a b that starts at x^order, and an a whose last term still reaches `out`.
pub fn compose<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    order: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = out.len();
    let b = &b[order..];
    let steps = a.len().isqrt().clamp(2, GROUP);
    // Row k of the table is term k of each power. `power` is the latest, without its leading zeros.
    let table = scratch.take(n * steps)?;
    let mut power = scratch.take(n)?;
    let mut next = scratch.take(n)?;
    fill_zeroes(table);
    table[0] = E::Ring::ONE;
    assign(power, b);
    for j in 1..steps {
        let column = table.iter_mut().skip(j * order * steps + j).step_by(steps);
        column.zip(&*power).for_each(|(entry, &term)| *entry = term);
        let len = n.saturating_sub((j + 1) * order);
        product::mul(engine, &mut next[..len], power, b, scratch.nested())?;
        std::mem::swap(&mut power, &mut next);
    }

    let shift = steps * order;
    let mut known = 0;
    for (i, piece) in a.chunks(steps).enumerate().rev() {
        let len = n - i * shift;
        product::mul(engine, &mut next[..known], &out[..known], clip(power, 0..known), scratch.nested())?;
        let out = &mut out[..len];
        let rows = table.chunks_exact(steps);
        let higher = &next[..known];
        vectorized!(ring.backend(), {
            for (k, (out, row)) in out.iter_mut().zip(rows).enumerate() {
                let start = higher.get(k.wrapping_sub(shift)).copied().unwrap_or(Zeroable::zeroed());
                *out = ring.reduce(
                    piece.iter().zip(row).fold(ring.sum_of(start), |sum, (&x, &y)| ring.mul_add(sum, x, y)),
                );
            }
        });
        known = len;
    }
    Ok(())
}
