//! The Chinese remainder theorem for any number of primes.
//!
//! Let P be the product of the primes p, and y the residue of x·(P/p)⁻¹ modulo each. Then
//! x = Σ y·P/p − tP, and since |x| ≤ P/4, t is the integer nearest to Σ y/p.

use super::big::BigMultiplier;
use super::reduce::by_limbs;
use super::tree::{self, ProductTree, Walker};
use super::{Int, Resources, limbs};
use crate::engine::{Engine, RootTables, Transforms};
use crate::error::Result;
use crate::memory::{Budget, List, Scratch};
use crate::ring::{Modulus, Residues, Ring};
use crate::threads::Threads;

/// About the products between two reports.
const REPORT_PRODUCTS: usize = 1 << 14;

/// With more new primes than this, the cofactors come down a tree, whose leaves have [`LEAF`] primes.
const MANY: usize = 2048;
const LEAF: usize = 256;

/// A prime, and its weight among the primes in use.
#[derive(Clone, Copy)]
struct Prime {
    value: u64,
    /// P/p modulo p.
    cofactor: u64,
    /// Its inverse w, and ⌊2^64·w/p⌋.
    weight: u64,
    quotient: u64,
    /// ⌊2^113/p⌋
    reciprocal: u64,
}

pub struct PrimeWeights(List<Prime>);

impl PrimeWeights {
    pub fn new(budget: &Budget) -> Self {
        Self(List::new(budget))
    }

    /// Brings the weights from the first of these primes to all of them. The call is so far `done`.
    pub fn extend(&mut self, resources: &Resources, moduli: &[u64], done: f64) -> Result<()> {
        let known = self.0.len();
        let primes = &mut self.0;
        let new = |&value: &u64| Prime {
            value,
            cofactor: 1,
            weight: 1,
            quotient: 0,
            reciprocal: ((1 << 113) / u128::from(value)) as u64,
        };
        primes.extend(moduli[known..].iter().map(new))?;
        let has_tree = primes.len() - known > MANY;
        if has_tree {
            set_outer_cofactors(&BigMultiplier::new(*resources)?, primes, &[1])?;
        }
        for i in 0..if known < primes.len() { primes.len() } else { 0 } {
            if i * primes.len() % REPORT_PRODUCTS < primes.len() && i > 0 {
                resources.report(done)?;
            }
            let m = Modulus::of_prime(primes[i].value);
            let leaf = i / LEAF * LEAF;
            let others = if has_tree {
                leaf..primes.len().min(leaf + LEAF)
            } else {
                (if i < known { known } else { 0 })..primes.len()
            };
            // Four products need not wait for each other.
            let mut products = [primes[i].cofactor, 1, 1, 1];
            for (j, other) in others.clone().zip(&primes[others]).filter(|&(j, _)| j != i) {
                products[j % 4] = m.mul(products[j % 4], other.value);
            }
            let cofactor = products.into_iter().fold(1, |product, factor| m.mul(product, factor));
            let weight = m.inverse(cofactor).expect("the primes differ");
            let quotient = ((u128::from(weight) << 64) / u128::from(m.value)) as u64;
            primes[i] = Prime { cofactor, weight, quotient, ..primes[i] };
        }
        Ok(())
    }

    /// Lends `work` a combiner for the `moduli`, which are the primes in use.
    pub fn lend(
        &self,
        resources: &Resources,
        moduli: &[u64],
        mut scratch: Scratch,
        work: &mut dyn FnMut(&mut dyn Combiner) -> Result<()>,
    ) -> Result<()> {
        let modulus = tree::modulus(moduli.len());
        let roots = RootTables::default();
        let count = moduli.len();
        let engine =
            Transforms { ring: Residues::new(resources.backend, &modulus, Threads::ONE), roots: &roots };
        let product = scratch.take(tree::stack_len(count))?;
        let stack = scratch.take(tree::stack_len(count))?;
        let mut walker = Walker::new(&engine, count, &mut scratch)?;
        let tree = walker.build(moduli, product, &mut scratch)?;
        work(&mut CombinerScratch { walker, weights: self, tree, stack, product })
    }
}

/// Sets each cofactor to the product of `outer` and the primes of all other leaves. It calls itself once for each bit of
/// their number.
fn set_outer_cofactors(long: &BigMultiplier, primes: &mut [Prime], outer: &[u64]) -> Result<()> {
    if primes.len() <= LEAF {
        primes.iter_mut().for_each(|prime| prime.cofactor = by_limbs(&Modulus::of_prime(prime.value), outer));
        return Ok(());
    }
    let halves = <[_; 2]>::from(primes.split_at_mut((primes.len() / 2).next_multiple_of(LEAF)));
    let products = [
        long.product_of(halves[0], &|prime| prime.value)?,
        long.product_of(halves[1], &|prime| prime.value)?,
    ];
    for (side, half) in halves.into_iter().enumerate() {
        let mut rest = long.product(outer, &products[1 - side])?;
        long.divide(&mut rest, &products[side], &mut long.natural(&[])?)?;
        set_outer_cofactors(long, half, &rest)?;
    }
    Ok(())
}

pub trait Combiner {
    /// The limbs of a result.
    fn width(&self) -> usize;
    /// That of the primes.
    fn product(&self) -> &[u64];
    /// Sets `out`, which is zero, to the size of the integer with the residues `ys`. Says whether it is negative.
    fn combine(&mut self, out: &mut [u64], ys: &mut [u64]) -> bool;
}

/// What one thread needs to combine residues.
pub struct CombinerScratch<'a, 's, E: Engine> {
    pub walker: Walker<'a, 's, E>,
    pub weights: &'a PrimeWeights,
    pub tree: ProductTree<'a>,
    pub stack: &'a mut [u64],
    pub product: &'a [u64],
}

impl<E: Engine<Ring: Ring<Coef = u64>>> Combiner for CombinerScratch<'_, '_, E> {
    fn width(&self) -> usize {
        limbs::for_primes(self.weights.0.len())
    }

    fn product(&self) -> &[u64] {
        Int::new(&self.product[..self.width()], false).limbs()
    }

    fn combine(&mut self, out: &mut [u64], ys: &mut [u64]) -> bool {
        let primes = &self.weights.0[..];
        // A bound may be loose, and a number that is smaller than the primes shows in all its residues.
        let is_negative = ys[0] > primes[0].value / 2;
        let size = |y: u64, p: u64| if is_negative { p - y } else { y };
        out[0] = size(ys[0], primes[0].value);
        if ys.iter().zip(primes).all(|(&y, p)| size(y, p.value) == out[0]) {
            return is_negative;
        }
        let mut wraps = 1u128 << 63;
        for (y, prime) in ys.iter_mut().zip(primes) {
            // Shoup's product.
            let estimate = ((u128::from(*y) * u128::from(prime.quotient)) >> 64) as u64;
            let rest = y.wrapping_mul(prime.weight).wrapping_sub(estimate.wrapping_mul(prime.value));
            *y = rest.min(rest.wrapping_sub(prime.value));
            wraps += (u128::from(*y) * u128::from(prime.reciprocal)) >> 49;
        }
        self.walker.sum(self.tree, ys, self.stack);
        limbs::distance_to_multiple(out, self.stack, (wraps >> 64) as u64, self.product)
    }
}
