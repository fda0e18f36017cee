//! Division with a remainder. The quotient is that of the reversed polynomials, as series.

use crate::engine::{Coef, MIN_LEN, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring};
use crate::series::{product, quotient::div};

/// Fills `q` with the quotient of a by b, whose last term is a unit. `q` has `a.len() − b.len() + 1` terms.
pub fn quotient<E: Modular>(
    engine: &E,
    q: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    if q.is_empty() {
        return Ok(());
    }
    let divisor = scratch.take(b.len().min(q.len()))?;
    copy_reversed(divisor, b);
    copy_reversed(q, a);
    div(engine, q, divisor, engine.ring().unit_inverse(divisor[0]), scratch)?;
    q.reverse();
    Ok(())
}

/// Fills `out` with the last terms of `terms`, the last one first.
pub fn copy_reversed<C: Copy>(out: &mut [C], terms: &[C]) {
    for (out, &term) in out.iter_mut().zip(terms.iter().rev()) {
        *out = term;
    }
}

/// Fills `r` with a − qb, which has at most `r.len()` terms.
pub fn remainder<E: Modular>(
    engine: &E,
    r: &mut [Coef<E>],
    [a, q, b]: [&[Coef<E>]; 3],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let len = r.len().next_power_of_two().max(MIN_LEN);
    let is_short = q.len().min(r.len()) <= engine.tuning().schoolbook;
    if is_short || r.len() + q.len() <= len || len > engine.fast_len() {
        product::mul(engine, r, q, b, scratch)?;
        ring.negate(r);
        ring.add_assign(r, a);
        return Ok(());
    }

    // The remainder is also a − qb modulo x^len − 1, and that product takes half as long.
    let q = folded(ring, q, len, &mut scratch)?;
    let b = folded(ring, b, len, &mut scratch)?;
    product::cyclic(engine, r, [q, b], len, scratch)?;
    ring.negate(r);
    for piece in a.chunks(len) {
        ring.add_assign(r, piece);
    }
    Ok(())
}

/// Returns a polynomial modulo x^`len` − 1.
fn folded<'r, 's: 'r, R: Ring>(
    ring: &R,
    terms: &'r [R::Coef],
    len: usize,
    scratch: &mut Scratch<'s>,
) -> Result<&'r [R::Coef]> {
    if terms.len() <= len {
        return Ok(terms);
    }
    let sum = scratch.take(len)?;
    assign(sum, terms);
    for piece in terms[len..].chunks(len) {
        ring.add_assign(sum, piece);
    }
    Ok(sum)
}
