//! Interpolation by Lagrange's formula: with P = Π (x − p), the result is P times Σ value/(P′(p)·(x − p)).

use bytemuck::Zeroable;

use super::evaluate;
use super::tree::{LEAF, STEP, Tree, first_powers};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Ring};

/// Turns `values` into the terms of the polynomial that has them at the `points`. If a point differs from another
/// by what is no unit, it returns the index of that point instead.
pub fn interpolate<E: Modular>(
    engine: &E,
    values: &mut [Coef<E>],
    points: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<Option<usize>> {
    let ring = engine.ring();
    let n = points.len();
    let (weights, spare) = scratch.take(2 * n + usize::BITS as usize)?.split_at_mut(n);
    let tree = Tree::new(engine, points, &mut scratch)?;

    // The root of the tree is P reversed.
    let derivative = &mut spare[..n];
    derivative.copy_from_slice(&tree.root[..n]);
    derivative.reverse();
    ring.times_indices(derivative, 1);
    derivative.reverse();
    evaluate::on_tree(engine, weights, derivative, &tree, points, scratch.nested())?;

    // P′(p) is the product of the differences between p and the other points.
    if !invert_all(ring, weights, spare) {
        return Ok(weights.iter().position(|&x| ring.inverse(x).is_none()));
    }
    ring.multiply(values, weights);
    for ((values, points), tail) in values.chunks_mut(LEAF).zip(points.chunks(LEAF)).zip(tree.leaves()) {
        add_in_leaf(ring, values, points, tail);
    }
    tree.add_fractions(engine, values, scratch)?;
    values.reverse();
    Ok(None)
}

/// Turns the weights w into the numerator of Σ w/(1 − px), over the leaf that has this `tail`. Term k of that sum
/// is Σ w·p^k.
fn add_in_leaf<R: ModularRing>(ring: &R, weights: &mut [R::Coef], points: &[R::Coef], tail: &[R::Coef]) {
    let powers = first_powers(ring, points);
    let mut series = [R::Coef::zeroed(); LEAF];
    for terms in series[..points.len()].chunks_mut(STEP) {
        terms[0] = weights.iter().fold(Zeroable::zeroed(), |sum, &weight| ring.add(sum, weight));
        for (term, row) in terms[1..].iter_mut().zip(&powers) {
            let products = weights.iter().zip(row);
            *term = ring.reduce(
                products.fold(ring.sum_of(Zeroable::zeroed()), |sum, (&x, &y)| ring.mul_add(sum, x, y)),
            );
        }
        ring.multiply(weights, &powers[STEP - 1]);
    }
    weights.copy_from_slice(&series[..points.len()]);
    ring.add_product(&mut weights[1..], 0, tail, &series[..points.len()]);
}

/// Inverts all `numbers` with one inversion, by Montgomery's trick on their two halves. If one is no unit, it
/// returns false and changes none. `spare` is longer by a term for each halving.
fn invert_all<R: ModularRing>(ring: &R, numbers: &mut [R::Coef], spare: &mut [R::Coef]) -> bool {
    if let [number] = numbers {
        let Some(inverse) = ring.inverse(*number) else { return false };
        *number = inverse;
        return true;
    }
    let (low, high) = numbers.split_at_mut(numbers.len().div_ceil(2));
    let (products, spare) = spare.split_at_mut(low.len());
    products.copy_from_slice(low);
    ring.multiply(&mut products[..high.len()], high);
    if !invert_all(ring, products, spare) {
        return false;
    }
    let (paired, unpaired) = low.split_at_mut(high.len());
    paired.swap_with_slice(high);
    ring.multiply(paired, products);
    ring.multiply(high, products);
    unpaired.copy_from_slice(&products[high.len()..]);
    true
}
