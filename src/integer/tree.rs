//! Σ y[i]·P/p[i], where P is the product of the primes p[i].
//!
//! Over a few primes that is a matrix times y. Two such sums X and X′, over primes with the products P
//! and P′, join as X·P′ + X′·P: a product of polynomials in 2^16, by an engine whose modulus exceeds
//! their coefficients.

use bytemuck::cast_slice;

use super::limbs::{self, for_primes};
use crate::engine::{Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::lanes::{vectorized, word_inverse};
use crate::memory::{Scratch, assign};
use crate::ring::{Modulus, Ring};

/// The digits of a limb in a product by transforms.
const DIGITS: usize = 4;

/// The most primes in a leaf.
const LEAF: usize = 128;

/// A modulus above each coefficient of a join of this many primes: a roomy prime while that is enough.
pub fn modulus(count: usize) -> Modulus {
    const ROOMY: u64 = 9 << 43 | 1;
    if ((2 * DIGITS * for_primes(count.div_ceil(2))) as u64) << 32 < ROOMY {
        Modulus::of_prime(ROOMY)
    } else {
        Modulus::of_prime(u64::MAX - 58)
    }
}

/// The limbs that the sums on the way to that of `count` primes take: twice its own, and a few a level.
pub fn stack_len(count: usize) -> usize {
    2 * for_primes(count) + 64
}

/// The shape of a tree over this many primes. Its data is its own, then its left half's, then its right's.
#[derive(Clone, Copy)]
struct TreeIndex(usize);

impl TreeIndex {
    fn halves(self) -> Option<[Self; 2]> {
        (self.0 > LEAF).then(|| [Self(self.0.div_ceil(2)), Self(self.0 / 2)])
    }

    fn limbs(self) -> usize {
        for_primes(self.0)
    }

    /// Leaves have a matrix, with a row for each limb and a column for each prime.
    fn words(self) -> usize {
        self.halves().map_or(self.0 * self.limbs(), |[left, right]| left.words() + right.words())
    }
}

/// What one thread needs to walk a tree.
pub struct Walker<'a, 's, E: Engine> {
    engine: &'a E,
    /// Absent for a single leaf.
    plan: Option<E::FullPlan<'s>>,
    spare: &'s mut Spectrum,
    digits: &'s mut [u64],
}

/// The primes' matrices and spectra.
#[derive(Clone, Copy)]
pub struct ProductTree<'a> {
    words: &'a [u64],
    lines: &'a Spectrum,
}

impl<'a, 's, E: Engine<Ring: Ring<Coef = u64>>> Walker<'a, 's, E> {
    pub fn new(engine: &'a E, count: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let mut walker = Self { engine, plan: None, spare: &mut [], digits: &mut [] };
        if let Some([left, _]) = TreeIndex(count).halves() {
            let len = walker.len(TreeIndex(count));
            walker.plan = Some(engine.full_plan(len, 2 * DIGITS * left.limbs(), scratch)?);
            (walker.spare, walker.digits) =
                (scratch.take(2 * walker.own_lines(TreeIndex(count)))?, scratch.take(len)?);
        }
        Ok(walker)
    }

    /// The length of a join.
    fn len(&self, node: TreeIndex) -> usize {
        node.halves().map_or(0, |[left, right]| self.engine.round_up(DIGITS * (left.limbs() + right.limbs())))
    }

    /// The size of one spectrum of a join.
    fn own_lines(&self, node: TreeIndex) -> usize {
        self.plan.as_ref().map_or(0, |plan| plan.lines(self.len(node)))
    }

    fn lines(&self, node: TreeIndex) -> usize {
        node.halves()
            .map_or(0, |[left, right]| 2 * self.own_lines(node) + self.lines(left) + self.lines(right))
    }

    /// Builds the tree of the `primes`, and leaves their product at the front of `stack`.
    pub fn build<'t>(
        &mut self,
        primes: &[u64],
        stack: &mut [u64],
        scratch: &mut Scratch<'t>,
    ) -> Result<ProductTree<'t>> {
        let root = TreeIndex(primes.len());
        let words = scratch.take(root.words())?;
        let lines = scratch.take(self.lines(root))?;
        self.build_node(primes, words, lines, stack);
        Ok(ProductTree { words, lines })
    }

    fn build_node(&mut self, primes: &[u64], words: &mut [u64], lines: &mut Spectrum, stack: &mut [u64]) {
        let node = TreeIndex(primes.len());
        let Some([left, right]) = node.halves() else {
            let product = &mut stack[..node.limbs()];
            assign(product, &[1]);
            primes.iter().for_each(|&p| limbs::multiply(product, p));
            for (i, &p) in primes.iter().enumerate() {
                let column = words[i..].iter_mut().step_by(primes.len());
                column
                    .zip(limbs::exact_quotient(product, p, word_inverse(p)))
                    .for_each(|(entry, limb)| *entry = limb);
            }
            return;
        };
        let (own, below) = lines.split_at_mut(2 * self.own_lines(node));
        self.build_node(&primes[..left.0], words, below, stack);
        let words = &mut words[left.words()..];
        let below = &mut below[self.lines(left)..];
        self.build_node(&primes[left.0..], words, below, &mut stack[left.limbs()..]);
        self.transform([left, right], stack);
        own.copy_from_slice(&self.spare[..own.len()]);
        self.join(node, stack, own, |_, [left, right]| [[left, right]]);
    }

    /// Leaves the sum for these `ys` at the front of `stack`.
    pub fn sum(&mut self, tree: ProductTree, ys: &[u64], stack: &mut [u64]) {
        let node = TreeIndex(ys.len());
        let Some([left, right]) = node.halves() else {
            return vectorized!(
                self.engine.ring().backend(),
                times_matrix(&mut stack[..node.limbs()], tree.words, ys)
            );
        };
        let (own, below) = tree.lines.split_at(2 * self.own_lines(node));
        self.sum(ProductTree { lines: below, ..tree }, &ys[..left.0], stack);
        let tree = ProductTree { words: &tree.words[left.words()..], lines: &below[self.lines(left)..] };
        self.sum(tree, &ys[left.0..], &mut stack[left.limbs()..]);
        self.transform([left, right], stack);
        self.join(node, stack, own, |[x, y], [left, right]| [[x, right], [y, left]]);
    }

    /// Puts the spectra of the two numbers on the stack into `spare`.
    fn transform(&mut self, halves: [TreeIndex; 2], mut stack: &[u64]) {
        let size = self.own_lines(TreeIndex(halves[0].0 + halves[1].0));
        let plan = self.plan.as_mut().expect("a tree with joins has a plan");
        for (half, spectrum) in halves.into_iter().zip(self.spare.chunks_exact_mut(size)) {
            let x = stack.split_off(..half.limbs()).expect("it is on the stack");
            let digits = &mut *self.digits;
            plan.forward(
                spectrum,
                Part::Low,
                vectorized!(self.engine.ring().backend(), to_digits(digits, x)),
            );
        }
    }

    /// Replaces them by the sum of the products that `pick` makes of their spectra and the node's `own`.
    fn join<const N: usize>(
        &mut self,
        node: TreeIndex,
        stack: &mut [u64],
        own: &Spectrum,
        pick: impl for<'p> Fn([&'p Spectrum; 2], [&'p Spectrum; 2]) -> [[&'p Spectrum; 2]; N],
    ) {
        let size = own.len() / 2;
        let digits = &mut self.digits[..DIGITS * node.limbs()];
        let terms = pick(self.spare[..own.len()].split_at(size).into(), own.split_at(size).into());
        self.plan.as_mut().expect("a tree with joins has a plan").sum(digits, Part::Low, &terms);
        from_digits(&mut stack[..node.limbs()], digits);
    }
}

/// A y has 50 bits, so the sum of a row has room in 128. Two rows share a pass.
#[inline(always)]
fn times_matrix(out: &mut [u64], matrix: &[u64], ys: &[u64]) {
    let mut carry = 0;
    for (out, rows) in out.chunks_mut(2).zip(matrix.chunks(2 * ys.len())) {
        let first = &rows[..ys.len()];
        let second = &rows[rows.len() - ys.len()..];
        let mut sums = [0u128; 2];
        for ((&y, &first), &second) in ys.iter().zip(first).zip(second) {
            sums =
                [sums[0] + u128::from(y) * u128::from(first), sums[1] + u128::from(y) * u128::from(second)];
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            carry += sum;
            (*out, carry) = (carry as u64, carry >> 64);
        }
    }
}

/// Spreads x over the front of `digits`, and returns that.
#[inline(always)]
fn to_digits<'d>(digits: &'d mut [u64], x: &[u64]) -> &'d [u64] {
    let digits = &mut digits[..DIGITS * x.len()];
    digits.iter_mut().zip(cast_slice::<u64, u16>(x)).for_each(|(digit, &part)| *digit = part.into());
    digits
}

/// Sets x from digits of any size.
fn from_digits(x: &mut [u64], digits: &[u64]) {
    let mut carry = 0u128;
    for (limb, digits) in x.iter_mut().zip(digits.as_chunks::<DIGITS>().0) {
        carry += digits.iter().zip(0..).map(|(&digit, i)| u128::from(digit) << (16 * i)).sum::<u128>();
        (*limb, carry) = (carry as u64, carry >> 64);
    }
}
