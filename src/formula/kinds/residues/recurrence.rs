//! A block of a linear recurrence modulo m. Its coefficients are vectorised, and only one short sum waits for the
//! term before.

use super::inverses::invert_each;
use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::memory::Scratch;
use crate::ring::{GROUP, ModularRing, Word};

/// Fills the `window` past its first terms, as [`Routines::recur`](crate::formula::run::Routines::recur) does. It fails
/// if a leading coefficient is no unit.
pub fn recur<R: ModularRing>(
    ring: &R,
    rule: &Recurrence,
    window: &mut [R::Coef],
    first: u64,
    mut scratch: Scratch,
) -> Result<()> {
    let order = rule.order();
    let len = window.len() - order;
    let indices = scratch.take(len)?;
    let spare = scratch.take(len)?;
    let values = scratch.take(rule.lags.len() * len)?;
    fill_indices(ring, indices, first, spare);
    for (values, polynomial) in values.chunks_mut(len).zip(rule.polynomials()) {
        evaluate(ring, values, polynomial, indices, spare);
    }

    let (leading, factors) = values.split_at_mut(len);
    invert_each(ring, spare, leading)?;
    for factors in factors.chunks_mut(len) {
        ring.multiply(factors, spare);
    }

    match rule.lags[1..] {
        [lag] => take_steps(ring, window, factors, &[lag]),
        [near, far] => take_steps(ring, window, factors, &[near, far]),
        _ => take_steps(ring, window, factors, &rule.lags[1..]),
    }
    Ok(())
}

/// Fills the end of the `window` with sums of earlier terms. Each lag has a row of `factors`.
#[inline(always)]
fn take_steps<R: ModularRing>(ring: &R, window: &mut [R::Coef], factors: &[R::Coef], lags: &[usize]) {
    let len = factors.len() / lags.len();
    let order = window.len() - len;
    for k in 0..len {
        // The latest term goes last, so that the rest need not wait for it.
        let mut sum = ring.sum_of(Word::ZERO);
        for (i, &lag) in lags.iter().enumerate().rev() {
            if i % GROUP == GROUP - 1 {
                sum = ring.fold(sum);
            }
            sum = ring.mul_add(sum, factors[i * len + k], window[order + k - lag]);
        }
        window[order + k] = ring.reduce(sum);
    }
}

/// Fills `indices` with the residues of the numbers from `first` on, and doubles their number in each step.
fn fill_indices<R: ModularRing>(ring: &R, indices: &mut [R::Coef], first: u64, spare: &mut [R::Coef]) {
    indices[0] = ring.residue(first);
    let mut known = 1;
    while known < indices.len() {
        let count = known.min(indices.len() - known);
        indices.copy_within(..count, known);
        spare[..count].fill(ring.residue(known as u64));
        ring.add_assign(&mut indices[known..], &spare[..count]);
        known += count;
    }
}

/// Fills `values` with a polynomial at the `indices`, by Horner's rule.
fn evaluate<R: ModularRing>(
    ring: &R,
    values: &mut [R::Coef],
    polynomial: &[i64],
    indices: &[R::Coef],
    spare: &mut [R::Coef],
) {
    let residue = |c: i64| {
        let magnitude = ring.residue(c.unsigned_abs());
        if c < 0 { ring.neg(magnitude) } else { magnitude }
    };
    let degree = polynomial.iter().rposition(|&c| c != 0).unwrap_or(0);
    values.fill(residue(polynomial[degree]));
    for &c in polynomial[..degree].iter().rev() {
        ring.multiply(values, indices);
        if c != 0 {
            spare.fill(residue(c));
            ring.add_assign(values, spare);
        }
    }
}
