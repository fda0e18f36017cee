//! Computes Σ y[i]·P/p[i] over a product tree, where P is the product of the primes p[i].
//!
//! Over a few primes that sum is a matrix times y. Two such sums X and X′, over primes with the products P
//! and P′, join as X·P′ + X′·P: a product of polynomials in 2^16, by an engine whose modulus exceeds
//! their coefficients.
//!
//! A join does not go through `convolution.rs`, which transforms both factors of each product anew. The tree
//! keeps the spectra of P and P′ for all sums, and the two products of a join share one inverse transform.

use bytemuck::cast_slice;

use super::limbs::{self, for_primes};
use crate::engine::{Engine, Part, Plan, ROOMY_PRIME, Spectrum};
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign};
use crate::ring::{Modulus, Ring};

/// A join cuts each limb into this many digits of 16 bits.
const DIGITS: usize = 4;
/// The most primes in a leaf.
const LEAF_PRIMES: usize = 128;

/// Returns a modulus above each coefficient of a join of `count` primes. It is a roomy prime, whose
/// transforms are cheaper, while that is enough.
pub fn modulus(count: usize) -> Modulus {
    const LARGEST_PRIME: u64 = u64::MAX - 58;

    // A coefficient is a sum of at most `depth` products of two digits, each below 2^32.
    let depth = (2 * DIGITS * for_primes(count.div_ceil(2))) as u64;
    Modulus::of_prime(if (depth << 32) < ROOMY_PRIME { ROOMY_PRIME } else { LARGEST_PRIME })
}

/// Returns how many limbs the partial sums over `count` primes take: twice those of the whole sum, and a few
/// for each level.
pub fn stack_len(count: usize) -> usize {
    2 * for_primes(count) + 64
}

/// A node of the tree. Its number of primes determines the shape of all below it.
#[derive(Clone, Copy)]
struct Subtree {
    primes: usize,
}

impl Subtree {
    /// Returns the left and the right child, or `None` for a leaf.
    fn halves(self) -> Option<[Self; 2]> {
        let left = Self { primes: self.primes.div_ceil(2) };
        let right = Self { primes: self.primes / 2 };
        (self.primes > LEAF_PRIMES).then_some([left, right])
    }

    /// Returns the number of limbs of the node's sum.
    fn limbs(self) -> usize {
        for_primes(self.primes)
    }

    /// Returns the total size of the matrices of its leaves.
    fn matrix_words(self) -> usize {
        match self.halves() {
            Some([left, right]) => left.matrix_words() + right.matrix_words(),
            None => self.primes * self.limbs(),
        }
    }
}

/// What one thread needs to walk a tree.
pub struct Walker<'a, 's, E: Engine> {
    engine: &'a E,
    /// A tree that is a single leaf has no plan.
    plan: Option<E::FullPlan<'s>>,
    /// Room for the spectra of the two numbers that are being joined.
    operands: &'s mut Spectrum,
    /// Room for the digits of one number.
    digits: &'s mut [u64],
}

/// The data of a tree. A node's own data comes first, then its left half's, then its right half's.
#[derive(Clone, Copy)]
pub struct ProductTree<'a> {
    /// Each leaf has a matrix, with a row for each limb and the column P/p for each prime p.
    matrices: &'a [u64],
    /// Each join has the spectra of the products of its two halves.
    spectra: &'a Spectrum,
}

impl ProductTree<'_> {
    /// Leaves the sum for the `ys` of a single leaf at the front of `stack`.
    #[inline(always)]
    pub fn leaf_sum(self, ys: &[u64], stack: &mut [u64]) {
        let width = for_primes(ys.len());
        times_matrix(&mut stack[..width], &self.matrices[..width * ys.len()], ys);
    }
}

impl<'a, 's, E: Engine<Ring: Ring<Coef = u64>>> Walker<'a, 's, E> {
    /// Returns a walker for a tree of `count` primes.
    pub fn new(engine: &'a E, count: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let mut walker = Self { engine, plan: None, operands: &mut [], digits: &mut [] };
        let root = Subtree { primes: count };
        if let Some([left, _]) = root.halves() {
            let len = walker.transform_len(root);
            walker.plan = Some(engine.full_plan(len, 2 * DIGITS * left.limbs(), scratch)?);
            walker.operands = scratch.take(2 * walker.spectrum_lines(root))?;
            walker.digits = scratch.take(len)?;
        }
        Ok(walker)
    }

    /// Returns the length of the transforms of the node's join.
    fn transform_len(&self, node: Subtree) -> usize {
        node.halves().map_or(0, |[left, right]| self.engine.round_up(DIGITS * (left.limbs() + right.limbs())))
    }

    /// Returns the size of one spectrum of the node's join.
    fn spectrum_lines(&self, node: Subtree) -> usize {
        self.plan.as_ref().map_or(0, |plan| plan.lines(self.transform_len(node)))
    }

    /// Returns the size of all spectra of the node and of the nodes below it.
    fn total_lines(&self, node: Subtree) -> usize {
        match node.halves() {
            Some([left, right]) => {
                2 * self.spectrum_lines(node) + self.total_lines(left) + self.total_lines(right)
            }
            None => 0,
        }
    }

    /// Builds the tree of the `primes`, and leaves their product at the front of `stack`.
    pub fn build<'t>(
        &mut self,
        primes: &[u64],
        stack: &mut [u64],
        scratch: &mut Scratch<'t>,
    ) -> Result<ProductTree<'t>> {
        let root = Subtree { primes: primes.len() };
        let matrices = scratch.take(root.matrix_words())?;
        let spectra = scratch.take(self.total_lines(root))?;
        self.build_node(primes, matrices, spectra, stack);
        Ok(ProductTree { matrices, spectra })
    }

    /// Fills in the data of the node with these `primes`, and leaves their product at the front of `stack`.
    fn build_node(
        &mut self,
        primes: &[u64],
        matrices: &mut [u64],
        spectra: &mut Spectrum,
        stack: &mut [u64],
    ) {
        let node = Subtree { primes: primes.len() };
        let Some([left, right]) = node.halves() else {
            build_leaf(primes, matrices, &mut stack[..node.limbs()]);
            return;
        };
        let (own, below) = spectra.split_at_mut(2 * self.spectrum_lines(node));
        let (left_primes, right_primes) = primes.split_at(left.primes);
        self.build_node(left_primes, matrices, below, stack);

        let right_matrices = &mut matrices[left.matrix_words()..];
        let right_spectra = &mut below[self.total_lines(left)..];
        self.build_node(right_primes, right_matrices, right_spectra, &mut stack[left.limbs()..]);

        self.transform_halves(left, right, stack);
        own.copy_from_slice(&self.operands[..own.len()]);
        self.join(node, stack, own, |_, [left, right]| [[left, right]]);
    }

    /// Leaves the sum for these `ys` at the front of `stack`.
    pub fn sum(&mut self, tree: ProductTree, ys: &[u64], stack: &mut [u64]) {
        let node = Subtree { primes: ys.len() };
        let Some([left, right]) = node.halves() else {
            return vectorized!(self.engine.ring().backend(), tree.leaf_sum(ys, stack));
        };
        let (own, below) = tree.spectra.split_at(2 * self.spectrum_lines(node));
        let (left_ys, right_ys) = ys.split_at(left.primes);
        let left_tree = ProductTree { matrices: tree.matrices, spectra: below };
        self.sum(left_tree, left_ys, stack);

        let right_tree = ProductTree {
            matrices: &tree.matrices[left.matrix_words()..],
            spectra: &below[self.total_lines(left)..],
        };
        self.sum(right_tree, right_ys, &mut stack[left.limbs()..]);

        self.transform_halves(left, right, stack);
        self.join(node, stack, own, |[x, y], [left, right]| [[x, right], [y, left]]);
    }

    /// Fills `operands` with the spectra of the two numbers at the front of the `stack`.
    fn transform_halves(&mut self, left: Subtree, right: Subtree, mut stack: &[u64]) {
        let size = self.spectrum_lines(Subtree { primes: left.primes + right.primes });
        let plan = self.plan.as_mut().expect("a tree with joins has a plan");
        for (half, spectrum) in [left, right].into_iter().zip(self.operands.chunks_exact_mut(size)) {
            let x = stack.split_off(..half.limbs()).expect("it is on the stack");
            let room = &mut *self.digits;
            let digits = vectorized!(self.engine.ring().backend(), to_digits(room, x));
            plan.forward(spectrum, Part::Low, digits);
        }
    }

    /// Replaces the two numbers at the front of the `stack` by a sum of products. `pick` chooses the factors
    /// from the spectra of the two numbers and from the node's `own` two spectra.
    fn join<const N: usize>(
        &mut self,
        node: Subtree,
        stack: &mut [u64],
        own: &Spectrum,
        pick: impl for<'p> Fn([&'p Spectrum; 2], [&'p Spectrum; 2]) -> [[&'p Spectrum; 2]; N],
    ) {
        let size = own.len() / 2;
        let (x, y) = self.operands[..own.len()].split_at(size);
        let (left, right) = own.split_at(size);
        let terms = pick([x, y], [left, right]);

        let digits = &mut self.digits[..DIGITS * node.limbs()];
        let plan = self.plan.as_mut().expect("a tree with joins has a plan");
        plan.sum(digits, Part::Low, &terms);
        from_digits(&mut stack[..node.limbs()], digits);
    }
}

/// Sets `product` to the product P of the `primes`, and each column of the `matrix` to P over its prime.
fn build_leaf(primes: &[u64], matrix: &mut [u64], product: &mut [u64]) {
    assign(product, &[1]);
    for &p in primes {
        limbs::multiply(product, p);
    }
    for (i, &p) in primes.iter().enumerate() {
        let column = matrix[i..].iter_mut().step_by(primes.len());
        limbs::divide_exactly(column, product.iter().copied(), p);
    }
}

/// Sets `out` to the sum of the columns of the `matrix`, each times its y. A y has 50 bits, so the sum of a
/// row has room in 128. Two rows share a pass.
#[inline(always)]
fn times_matrix(out: &mut [u64], matrix: &[u64], ys: &[u64]) {
    let mut carry = 0u128;
    for (out, rows) in out.chunks_mut(2).zip(matrix.chunks(2 * ys.len())) {
        let first = &rows[..ys.len()];
        let second = &rows[rows.len() - ys.len()..];
        let mut sums = [0u128; 2];
        for ((&y, &first), &second) in ys.iter().zip(first).zip(second) {
            sums[0] += u128::from(y) * u128::from(first);
            sums[1] += u128::from(y) * u128::from(second);
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            carry += sum;
            *out = carry as u64;
            carry >>= 64;
        }
    }
}

/// Writes the 16-bit digits of x to the front of `digits`, and returns that front.
#[inline(always)]
fn to_digits<'d>(digits: &'d mut [u64], x: &[u64]) -> &'d [u64] {
    let digits = &mut digits[..DIGITS * x.len()];
    for (digit, &part) in digits.iter_mut().zip(cast_slice::<u64, u16>(x)) {
        *digit = part.into();
    }
    digits
}

/// Sets x from its digits in base 2^16, which may be of any size.
fn from_digits(x: &mut [u64], digits: &[u64]) {
    let mut carry = 0u128;
    for (limb, digits) in x.iter_mut().zip(digits.as_chunks::<DIGITS>().0) {
        carry += digits.iter().zip(0..).map(|(&digit, i)| u128::from(digit) << (16 * i)).sum::<u128>();
        *limb = carry as u64;
        carry >>= 64;
    }
}
