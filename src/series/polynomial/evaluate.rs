//! The values of a polynomial at many points: one division, and then middle products down a product tree.

use bytemuck::{Zeroable, fill_zeroes};

use super::tree::{LEAF, STEP, Tree, first_powers};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, trim};
use crate::ring::{ModularRing, Ring};
use crate::series::quotient;

/// Up to this many terms, Horner's rule is faster than a tree.
const MAX_HORNER_LEN: usize = 64;
/// Up to this many points, Horner's rule is faster than a division.
const MAX_HORNER_POINTS: usize = 4;

/// Fills `out` with the values of a at the `points`.
pub fn evaluate<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    points: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let a = trim(a, a.len());
    // A tree that is larger than a would only split what is already split.
    let group_len = a.len().next_power_of_two().max(MAX_HORNER_LEN);
    for (out, points) in out.chunks_mut(group_len).zip(points.chunks(group_len)) {
        if a.len() <= MAX_HORNER_LEN || points.len() <= MAX_HORNER_POINTS {
            by_horner(engine.ring(), out, a, points);
            continue;
        }
        let mut scratch = scratch.nested();
        let reversed = scratch.take(a.len())?;
        reversed.copy_from_slice(a);
        reversed.reverse();
        let tree = Tree::new(engine, points, &mut scratch)?;
        on_tree(engine, out, reversed, &tree, points, scratch)?;
    }
    Ok(())
}

/// Fills `out` with the values of a polynomial at the `points` of a `tree`. It spoils the polynomial, which is
/// given with its terms `reversed`.
pub(super) fn on_tree<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    reversed: &mut [Coef<E>],
    tree: &Tree<E>,
    points: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    // The last terms of this quotient start the fractional part of the polynomial over Π (x − p).
    quotient::div(engine, reversed, tree.root, E::Ring::ONE, scratch.nested())?;
    let (zeros, series) = out.split_at_mut(out.len().saturating_sub(reversed.len()));
    fill_zeroes(zeros);
    series.copy_from_slice(&reversed[reversed.len() - series.len()..]);
    tree.split_series(engine, out, scratch)?;

    for ((out, points), tail) in out.chunks_mut(LEAF).zip(points.chunks(LEAF)).zip(tree.leaves()) {
        // The series times its leaf is the remainder of the polynomial, reversed.
        let remainder = &mut [Zeroable::zeroed(); LEAF][..out.len()];
        remainder.copy_from_slice(out);
        ring.add_product(&mut remainder[1..], 0, tail, out);
        remainder.reverse();
        by_horner(ring, out, remainder, points);
    }
    Ok(())
}

/// Fills `out` with the values of a. Neighbouring points go side by side, since each step waits for the last.
fn by_horner<R: ModularRing>(ring: &R, out: &mut [R::Coef], a: &[R::Coef], points: &[R::Coef]) {
    let (blocks, top) = a.as_chunks::<STEP>();
    let mut top_block = [R::Coef::zeroed(); STEP];
    top_block[..top.len()].copy_from_slice(top);
    let top_block = (!top.is_empty()).then_some(&top_block);

    for (values, points) in out.chunks_mut(LEAF).zip(points.chunks(LEAF)) {
        let powers = first_powers(ring, points);
        fill_zeroes(values);
        for block in blocks.iter().chain(top_block).rev() {
            for (i, value) in values.iter_mut().enumerate().take(LEAF) {
                let mut sum = ring.sum_of(block[0]);
                for j in 1..STEP {
                    sum = ring.mul_add(sum, block[j], powers[j - 1][i]);
                }
                *value = ring.reduce(ring.mul_add(sum, *value, powers[STEP - 1][i]));
            }
        }
    }
}
