//! The product tree of the factors 1 − px, for some points p.
//!
//! A node is the product Q over a run of points. It is kept as its *tail* T, where Q = 1 + xT. A tail has one term
//! for each point, so each level is one array, and two nodes of s points each multiply in a transform of length 2s.
//! The runs of a level have the same size, a power of two, but for the last.
//!
//! [`Tree::add_fractions`] goes up the tree. [`Tree::split_series`] is its transpose, and goes down (Bostan, Lecerf
//! and Schost 2003, *Tellegen's principle into practice*).

use arrayvec::ArrayVec;
use bytemuck::{Zeroable, fill_zeroes};

use crate::engine::{Coef, Modular, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{MAX_LEN, Scratch};
use crate::ring::{ModularRing, Ring};
use crate::series::spectra::MIN_BLOCK;

/// The number of points in a leaf. A sum has room for as many products.
pub const LEAF: usize = 16;
/// The most levels of a tree.
const MAX_LEVELS: usize = MAX_LEN.ilog2() as usize;

/// The nodes of one size, as their parents need them.
enum Nodes<'s, C> {
    /// Short tails are kept as they are, for schoolbook products.
    Tails(&'s [C]),
    /// Longer tails are kept as spectra of twice their size, back to back.
    Spectra(&'s Spectrum),
}

/// A product tree, with each level below its root.
pub struct Tree<'s, E: Modular> {
    /// The nodes of level i have `LEAF`·2^i points.
    levels: ArrayVec<Nodes<'s, Coef<E>>, MAX_LEVELS>,
    /// The product of all factors, with its constant term.
    pub root: &'s [Coef<E>],
}

/// Lists the sizes of the nodes on each level below the root of `n` points.
fn sizes(n: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
    let levels = n.div_ceil(LEAF).next_power_of_two().ilog2();
    (0..levels).map(|level| LEAF << level)
}

/// Lists the stretches of `terms` that belong to a node with two children of this `size`.
fn pairs<C>(terms: &mut [C], size: usize) -> impl Iterator<Item = &mut [C]> {
    terms.chunks_mut(2 * size).filter(move |pair| pair.len() > size)
}

/// Returns the plan for the children of this `size`. Each pass gets the same plan, so it can read their spectra.
fn plan_for<'s, E: Modular>(engine: &E, size: usize, scratch: &mut Scratch<'s>) -> Result<E::Plan<'s>> {
    engine.plan(2 * size, 2 * size, scratch)
}

/// Replaces the two parts u and v of a `pair` by u + v + xw. `sum` holds w from its second place on.
fn join<R: Ring>(ring: &R, pair: &mut [R::Coef], size: usize, sum: &mut [R::Coef]) {
    sum[0] = Zeroable::zeroed();
    ring.add_assign(sum, &pair[..size]);
    ring.add_assign(sum, &pair[size..]);
    pair.copy_from_slice(sum);
}

impl<'s, E: Modular> Tree<'s, E> {
    /// Builds the tree of at least one point.
    pub fn new(engine: &E, points: &[Coef<E>], scratch: &mut Scratch<'s>) -> Result<Self> {
        let ring = engine.ring();
        let n = points.len();
        let tail_levels = sizes(n).filter(|&size| size < MIN_BLOCK).count();
        let (root, mut kept_tails) = scratch.take((tail_levels + 1) * n + 1)?.split_at_mut(n + 1);
        let mut kept_spectra: &mut Spectrum = &mut [];
        if n > MIN_BLOCK {
            // The longest plan goes first, so that the tables of roots are built only once.
            let mut lines = 0;
            for size in sizes(n).rev().filter(|&size| size >= MIN_BLOCK) {
                let pair_count = (n - size).div_ceil(2 * size);
                lines += 2 * pair_count * plan_for(engine, size, &mut scratch.nested())?.lines(2 * size);
            }
            kept_spectra = scratch.take(lines)?;
        }

        root[0] = E::Ring::ONE;
        let tails = &mut root[1..];
        for (tail, points) in tails.chunks_mut(LEAF).zip(points.chunks(LEAF)) {
            fill_leaf(ring, tail, points);
        }
        let mut scratch = scratch.nested();
        let spare = scratch.take(n)?;
        let mut levels = ArrayVec::new();
        for size in sizes(n) {
            if size < MIN_BLOCK {
                let kept = kept_tails.split_off_mut(..n).expect("each level has its room");
                kept.copy_from_slice(tails);
                levels.push(Nodes::Tails(&*kept));
                for pair in pairs(tails, size) {
                    let sum = &mut spare[..pair.len()];
                    fill_zeroes(sum);
                    ring.add_product(&mut sum[1..], 0, &pair[size..], &pair[..size]);
                    join(ring, pair, size, sum);
                }
                continue;
            }
            let mut scratch = scratch.nested();
            let mut plan = plan_for(engine, size, &mut scratch)?;
            let lines = plan.lines(2 * size);
            let level_lines = 2 * lines * pairs(tails, size).count();
            let kept = kept_spectra.split_off_mut(..level_lines).expect("each level has its room");
            for (pair, spectra) in pairs(tails, size).zip(kept.chunks_exact_mut(2 * lines)) {
                let (left, right) = spectra.split_at_mut(lines);
                plan.forward(left, Part::Low, &pair[..size]);
                plan.forward(right, Part::Low, &pair[size..]);
                let sum = &mut spare[..pair.len()];
                plan.sum(&mut sum[1..], Part::Low, &[[left, right]]);
                join(ring, pair, size, sum);
            }
            levels.push(Nodes::Spectra(&*kept));
        }
        Ok(Self { levels, root })
    }

    /// Turns the numerators of a fraction over each leaf into that of their sum over the root.
    pub fn add_fractions(&self, engine: &E, numerators: &mut [Coef<E>], mut scratch: Scratch) -> Result<()> {
        let ring = engine.ring();
        let spare = scratch.take(numerators.len())?;
        for (nodes, size) in self.levels.iter().zip(sizes(numerators.len())) {
            match nodes {
                Nodes::Tails(tails) => {
                    for (pair, tails) in pairs(numerators, size).zip(tails.chunks(2 * size)) {
                        let sum = &mut spare[..pair.len()];
                        fill_zeroes(sum);
                        ring.add_product(&mut sum[1..], 0, &tails[size..], &pair[..size]);
                        ring.add_product(&mut sum[1..], 0, &pair[size..], &tails[..size]);
                        join(ring, pair, size, sum);
                    }
                }
                Nodes::Spectra(spectra) => {
                    let mut scratch = scratch.nested();
                    let mut plan = plan_for(engine, size, &mut scratch)?;
                    let lines = plan.lines(2 * size);
                    let (left, right) = scratch.take(2 * lines)?.split_at_mut(lines);
                    for (pair, tails) in pairs(numerators, size).zip(spectra.chunks_exact(2 * lines)) {
                        plan.forward(left, Part::Low, &pair[..size]);
                        plan.forward(right, Part::Low, &pair[size..]);
                        let sum = &mut spare[..pair.len()];
                        plan.sum(
                            &mut sum[1..],
                            Part::Low,
                            &[[left, &tails[lines..]], [right, &tails[..lines]]],
                        );
                        join(ring, pair, size, sum);
                    }
                }
            }
        }
        Ok(())
    }

    /// Turns the first terms of a proper fraction over the root into those of its part over each leaf.
    ///
    /// The fraction is read as a series V in 1/x, without its first factor 1/x. The series of one child is V times
    /// the other child, from the degree of that other child on.
    pub fn split_series(&self, engine: &E, series: &mut [Coef<E>], mut scratch: Scratch) -> Result<()> {
        let ring = engine.ring();
        let spare = scratch.take(series.len().next_power_of_two())?;
        for (nodes, size) in self.levels.iter().zip(sizes(series.len())).rev() {
            match nodes {
                Nodes::Tails(tails) => {
                    for (pair, tails) in pairs(series, size).zip(tails.chunks(2 * size)) {
                        let right_len = pair.len() - size;
                        let parent = &mut spare[..pair.len()];
                        parent.copy_from_slice(pair);
                        let (left, right) = pair.split_at_mut(size);
                        left.copy_from_slice(&parent[right_len..]);
                        ring.add_product(left, right_len - 1, &tails[size..], parent);
                        ring.add_product(right, size - 1, &tails[..size], parent);
                    }
                }
                Nodes::Spectra(spectra) => {
                    let mut scratch = scratch.nested();
                    let mut plan = plan_for(engine, size, &mut scratch)?;
                    let lines = plan.lines(2 * size);
                    let parent = scratch.take(lines)?;
                    for (pair, tails) in pairs(series, size).zip(spectra.chunks_exact(2 * lines)) {
                        // The window holds xV, moved so far that the wanted terms end its upper half.
                        let right_len = pair.len() - size;
                        let window = &mut spare[..2 * size];
                        let (zeros, moved) = window.split_at_mut(size - right_len + 1);
                        fill_zeroes(zeros);
                        moved.copy_from_slice(&pair[..moved.len()]);
                        plan.forward(parent, Part::Low, window);

                        let (left, right) = window.split_at_mut(size);
                        plan.sum(left, Part::High, &[[&tails[lines..], parent]]);
                        plan.sum(right, Part::High, &[[&tails[..lines], parent]]);
                        ring.add_assign(left, &pair[right_len..]);
                        ring.add_assign(&mut pair[size..], &right[size - right_len..]);
                        pair[..size].copy_from_slice(left);
                    }
                }
            }
        }
        Ok(())
    }

    /// Lists the tail of each leaf.
    pub fn leaves(&self) -> impl Iterator<Item = &'s [Coef<E>]> {
        let tails = match self.levels.first() {
            Some(&Nodes::Tails(tails)) => tails,
            _ => &self.root[1..],
        };
        tails.chunks(LEAF)
    }
}

/// The work on a leaf takes this many powers of a point at a time, which share one reduction.
pub const STEP: usize = 4;

/// Returns the powers j + 1 of up to [`LEAF`] points in row j.
#[inline(always)]
pub fn first_powers<R: ModularRing>(ring: &R, points: &[R::Coef]) -> [[R::Coef; LEAF]; STEP] {
    let mut powers = [[R::Coef::zeroed(); LEAF]; STEP];
    powers[0][..points.len()].copy_from_slice(points);
    for j in 1..STEP {
        powers[j] = powers[j - 1];
        ring.multiply(&mut powers[j][..points.len()], points);
    }
    powers
}

/// Fills `tail` with that of the product of 1 − px over the `points`. Two factors share each reduction.
fn fill_leaf<R: ModularRing>(ring: &R, tail: &mut [R::Coef], points: &[R::Coef]) {
    // Term k of the product is at index k + 1, behind a zero.
    let mut product = [R::Coef::zeroed(); LEAF + 2];
    product[1] = R::ONE;
    for (i, pair) in points.chunks(2).enumerate() {
        let second = pair.get(1).copied().unwrap_or(Zeroable::zeroed());
        let linear = ring.neg(ring.add(pair[0], second));
        let quadratic = ring.product(pair[0], second);
        for k in (2..=2 * i + 3).rev() {
            let sum = ring.mul_add(ring.sum_of(product[k]), product[k - 1], linear);
            product[k] = ring.reduce(ring.mul_add(sum, product[k - 2], quadratic));
        }
    }
    tail.copy_from_slice(&product[2..2 + tail.len()]);
}
