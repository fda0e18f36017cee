//! The Chinese remainder theorem for any number of primes.
//!
//! Let P be the product of the primes p, and y the residue of x·(P/p)⁻¹ modulo each. Then
//! x = Σ y·P/p − tP, and since |x| ≤ P/4, t is the integer nearest to Σ y/p.

use std::ops::Range;

use super::big::BigMultiplier;
use super::reduce::by_limbs;
use super::tree::{self, ProductTree, Walker};
use super::{Resources, limbs};
use crate::engine::{Engine, RootTables, Transforms};
use crate::error::Result;
use crate::memory::{Budget, List, Scratch};
use crate::ring::{Modulus, Residues, Ring};
use crate::threads::Threads;

/// About this many modular products lie between two reports of progress.
const REPORT_PRODUCTS: usize = 1 << 14;
/// With more new primes than this, the cofactors come down a remainder tree.
const TREE_PRIMES: usize = 2048;
/// With up to this many primes, a sum is too short to gain from a call of its own.
const FEW_PRIMES: usize = 3;
/// The primes in a leaf of the remainder tree.
const LEAF_PRIMES: usize = 256;

/// A prime, and its weight among the primes in use.
#[derive(Clone, Copy)]
struct Prime {
    value: u64,
    /// P/p modulo p.
    cofactor: u64,
    /// The inverse w of the cofactor.
    weight: u64,
    /// ⌊2^64·w/p⌋, for Shoup's product.
    quotient: u64,
    /// ⌊2^113/p⌋, for the sum of y/p.
    reciprocal: u64,
}

impl Prime {
    /// Returns a prime whose weight is not computed yet.
    fn new(value: u64) -> Self {
        let reciprocal = ((1u128 << 113) / u128::from(value)) as u64;
        Self { value, cofactor: 1, weight: 1, quotient: 0, reciprocal }
    }
}

/// The primes in use, each with its weight (P/p)⁻¹.
pub struct PrimeWeights(List<Prime>);

impl PrimeWeights {
    pub fn new(budget: &Budget) -> Self {
        Self(List::new(budget))
    }

    /// Takes all the `moduli` into use, and updates every weight. The primes so far are the first of them.
    /// `done` is the share of the call that is reported meanwhile.
    pub fn extend(&mut self, resources: &Resources, moduli: &[u64], done: f64) -> Result<()> {
        let known = self.0.len();
        let count = moduli.len();
        if count == known {
            return Ok(());
        }
        let primes = &mut self.0;
        primes.extend(moduli[known..].iter().copied().map(Prime::new))?;

        let has_tree = count - known > TREE_PRIMES;
        if has_tree {
            set_outer_cofactors(&BigMultiplier::new(*resources)?, primes, &[1])?;
        }
        for i in 0..count {
            if i * count % REPORT_PRODUCTS < count && i > 0 {
                resources.report(done)?;
            }
            let missing = if has_tree {
                let leaf = i / LEAF_PRIMES * LEAF_PRIMES;
                leaf..count.min(leaf + LEAF_PRIMES)
            } else if i < known {
                known..count
            } else {
                0..count
            };
            update_weight(primes, i, missing);
        }
        Ok(())
    }

    /// Calls `work` with a combiner for the `moduli`, which are the primes in use.
    pub fn with_combiner(
        &self,
        resources: &Resources,
        moduli: &[u64],
        mut scratch: Scratch,
        work: &mut dyn FnMut(&mut dyn Combiner) -> Result<()>,
    ) -> Result<()> {
        let count = moduli.len();
        let modulus = tree::modulus(count);
        let roots = RootTables::default();
        let ring = Residues::new(resources.backend, &modulus, Threads::ONE);
        let engine = Transforms { ring, roots: &roots };

        let product = scratch.take(tree::stack_len(count))?;
        let stack = scratch.take(tree::stack_len(count))?;
        let mut walker = Walker::new(&engine, count, &mut scratch)?;
        let tree = walker.build(moduli, product, &mut scratch)?;
        work(&mut TreeCombiner { walker, weights: self, tree, stack, product })
    }
}

/// Multiplies the cofactor of prime i by the other primes in the range `missing`, and sets its weight.
#[inline]
fn update_weight(primes: &mut [Prime], i: usize, missing: Range<usize>) {
    let m = Modulus::of_prime(primes[i].value);
    // Four products need not wait for each other.
    let mut products = [primes[i].cofactor, 1, 1, 1];
    for (j, other) in missing.clone().zip(&primes[missing]).filter(|&(j, _)| j != i) {
        products[j % 4] = m.mul(products[j % 4], other.value);
    }
    let cofactor = products.into_iter().fold(1, |product, factor| m.mul(product, factor));
    let weight = m.inverse(cofactor).expect("the primes differ");
    let quotient = ((u128::from(weight) << 64) / u128::from(m.value)) as u64;
    primes[i] = Prime { cofactor, weight, quotient, ..primes[i] };
}

/// Sets each cofactor to the product of `outer` and the primes of all other leaves. It recurses to a depth
/// of one call for each bit of the number of leaves.
fn set_outer_cofactors(multiplier: &BigMultiplier, primes: &mut [Prime], outer: &[u64]) -> Result<()> {
    if primes.len() <= LEAF_PRIMES {
        for prime in primes {
            prime.cofactor = by_limbs(&Modulus::of_prime(prime.value), outer);
        }
        return Ok(());
    }
    let middle = (primes.len() / 2).next_multiple_of(LEAF_PRIMES);
    let (left, right) = primes.split_at_mut(middle);
    let products = [
        multiplier.product_of(left, &|prime: &Prime| prime.value)?,
        multiplier.product_of(right, &|prime: &Prime| prime.value)?,
    ];
    for (side, half) in [left, right].into_iter().enumerate() {
        let mut rest = multiplier.product(outer, &products[1 - side])?;
        multiplier.divide(&mut rest, &products[side], &mut multiplier.natural(&[])?)?;
        set_outer_cofactors(multiplier, half, &rest)?;
    }
    Ok(())
}

/// Turns residues modulo a fixed set of primes into integers.
pub trait Combiner {
    /// Returns the number of limbs of a result.
    fn width(&self) -> usize;

    /// Returns the product of the primes.
    fn product(&self) -> &[u64];

    /// Sets `out`, which is zero, to the absolute value of the integer with these `residues`, and returns
    /// whether that integer is negative. It may overwrite the residues.
    fn combine(&mut self, out: &mut [u64], residues: &mut [u64]) -> bool;
}

/// What one thread needs to combine residues over a product tree.
pub struct TreeCombiner<'a, 's, E: Engine> {
    pub walker: Walker<'a, 's, E>,
    pub weights: &'a PrimeWeights,
    pub tree: ProductTree<'a>,
    /// Room for the partial sums, of [`tree::stack_len`] limbs.
    pub stack: &'a mut [u64],
    /// The product of the primes is at the front of this slice.
    pub product: &'a [u64],
}

impl<E: Engine<Ring: Ring<Coef = u64>>> Combiner for TreeCombiner<'_, '_, E> {
    fn width(&self) -> usize {
        limbs::for_primes(self.weights.0.len())
    }

    fn product(&self) -> &[u64] {
        limbs::trimmed(&self.product[..self.width()])
    }

    fn combine(&mut self, out: &mut [u64], residues: &mut [u64]) -> bool {
        // The first arms differ only in their fixed lengths, which let the loops unroll.
        match residues.len() {
            2 => self.combine_all(&mut out[..limbs::for_primes(2)], &mut residues[..2]),
            3 => self.combine_all(&mut out[..limbs::for_primes(3)], &mut residues[..3]),
            _ => self.combine_all(out, residues),
        }
    }
}

impl<E: Engine<Ring: Ring<Coef = u64>>> TreeCombiner<'_, '_, E> {
    #[inline(always)]
    fn combine_all(&mut self, out: &mut [u64], residues: &mut [u64]) -> bool {
        let primes = &self.weights.0[..residues.len()];
        // A bound may be loose, and a number that is smaller than the primes shows in all its residues.
        let is_negative = residues[0] > primes[0].value / 2;
        let magnitude = |residue: u64, p: u64| if is_negative { p - residue } else { residue };
        out[0] = magnitude(residues[0], primes[0].value);
        if residues.iter().zip(primes).all(|(&residue, p)| magnitude(residue, p.value) == out[0]) {
            return is_negative;
        }

        // The sum of y/p has 64 bits after the point. It starts at one half, so that a shift rounds it.
        let mut wraps = 1u128 << 63;
        for (y, prime) in residues.iter_mut().zip(primes) {
            // Shoup's product multiplies the residue by its weight.
            let estimate = ((u128::from(*y) * u128::from(prime.quotient)) >> 64) as u64;
            let rest = y.wrapping_mul(prime.weight).wrapping_sub(estimate.wrapping_mul(prime.value));
            *y = rest.min(rest.wrapping_sub(prime.value));
            wraps += (u128::from(*y) * u128::from(prime.reciprocal)) >> 49;
        }
        if residues.len() <= FEW_PRIMES {
            self.tree.leaf_sum(residues, self.stack);
        } else {
            self.walker.sum(self.tree, residues, self.stack);
        }
        limbs::distance_to_multiple(
            out,
            &self.stack[..out.len()],
            (wraps >> 64) as u64,
            &self.product[..out.len()],
        )
    }
}
