//! Lengths that are no power of two.
//!
//! A truncated spectrum is the front of the next longer one: whole blocks of falling sizes, one for
//! each bit of its length. This file turns a polynomial into its residues modulo those blocks, in
//! place, and back.
//!
//! Let the first block be modulo x^k − c. All later ones divide x^k + c. Write the polynomial as
//! r + (x^k − c)·q: its first residue is r, and the later ones are those of r − 2cq, where q is as
//! long as all later blocks together.

use std::ops::Range;

use bytemuck::{Zeroable, fill_zeroes};

use super::modular::Twiddles;
use super::{Butterflies, MIN_LEN};
use crate::lanes::{Lanes, Reg, prefetch, vectorized};
use crate::threads::Threads;

/// Each block has a fixed cost of about this many points.
const SHORTEST_BLOCK: usize = 256;
/// The number of registers whose residues are found side by side. It divides the shortest transform.
const GROUP: usize = 8;
/// The pieces are more streams than the processor follows, so each is prefetched this many groups early.
const AHEAD: usize = 1;
/// The most blocks of a truncated spectrum.
const MAX_BLOCKS: u32 = 3;
/// No block is shorter than the whole spectrum divided by this number.
const FINEST_DIVISION: usize = 128;
/// Each block after the first takes a pass over the first. That costs as much as one more point in this many.
const POINTS_PER_EXTRA: usize = 30;

/// Returns the cheapest length from `len` up that has at most [`MAX_BLOCKS`] blocks.
pub fn round_up(len: usize) -> usize {
    let whole = len.max(MIN_LEN).next_power_of_two();
    let shortest_block = (whole / FINEST_DIVISION).max(SHORTEST_BLOCK.min(whole));
    let mut len = len.next_multiple_of(shortest_block);
    let mut best = whole;
    let cost = |len: usize| len + len / POINTS_PER_EXTRA * (len.count_ones() as usize - 1);
    while (1..whole).contains(&len) {
        if len.count_ones() <= MAX_BLOCKS && cost(len) < cost(best) {
            best = len;
        }
        len += 1 << len.trailing_zeros();
    }
    best
}

/// Lists the blocks of a spectrum of `len` registers, longest first.
pub fn blocks(len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..usize::BITS - len.leading_zeros()).rev().filter(move |bit| len >> bit & 1 == 1).map(move |bit| {
        let end = len >> bit << bit;
        end - (1 << bit)..end
    })
}

/// Turns tight coefficients into tight residues. `data` starts at `offset` in the spectrum. Only its first
/// `used` registers are read, which hold a multiple of [`MIN_LEN`] points.
pub fn split<L: Lanes>(
    roots: Twiddles<L>,
    data: &mut [Reg<L>],
    used: usize,
    offset: usize,
    threads: Threads,
) {
    let lanes = roots.lanes;
    let (head, tail) = data.split_at_mut(1 << data.len().ilog2());
    let rows = RowAlgebra { roots, threads };
    let known = used.min(head.len());
    if used > known {
        let c = block_constant(roots, offset / head.len());
        let q = &mut tail[..used - known];
        rows.add_multiple(head, q, c);
        rows.scale(q, times(lanes, c, lanes.modulus() - 2));
        split(roots, tail, used - known, offset + head.len(), threads);
    }
    for block in blocks(tail.len()) {
        let start = offset + head.len() + block.start;
        rows.residue(&mut tail[block], start, &head[..known], None, used > known);
    }
    threads.for_each(&mut head[known..], |_, rest| fill_zeroes(rest));
}

/// Undoes [`split`] after the inverse transforms, which left each block multiplied by its length.
/// The coefficients come out multiplied by the length of the first.
pub fn merge<L: Lanes>(
    [roots, inverse_roots]: [Twiddles<L>; 2],
    data: &mut [Reg<L>],
    offset: usize,
    threads: Threads,
) {
    if data.len().is_power_of_two() {
        return;
    }
    let lanes = roots.lanes;
    let (head, tail) = data.split_at_mut(1 << data.len().ilog2());
    let rows = RowAlgebra { roots, threads };
    let p = lanes.modulus();
    let index = offset / head.len();
    for block in blocks(tail.len()) {
        // A power of two k divides p − 1, so (p − 1)/k is −1/k.
        let weight = (p - 1) >> (head.len() / block.len()).ilog2();
        let start = offset + head.len() + block.start;
        rows.residue(&mut tail[block], start, head, Some(weight), true);
    }
    merge([roots, inverse_roots], tail, offset + head.len(), threads);
    let ratio = head.len() as u64 >> tail.len().ilog2();
    rows.scale(tail, times(lanes, block_constant(inverse_roots, index), p - ratio / 2));
    rows.add_multiple(head, tail, times(lanes, block_constant(roots, index), p - 1));
}

/// Returns the c of block `index`, which is modulo x^k − c. Every block here is the first of two siblings.
fn block_constant<L: Lanes>(roots: Twiddles<L>, index: usize) -> Reg<L> {
    vectorized!(roots.lanes.simd(), roots.at(index / 2).value)
}

/// Returns xy, reduced, for y < p.
fn times<L: Lanes>(lanes: L, x: Reg<L>, y: u64) -> Reg<L> {
    vectorized!(lanes.simd(), lanes.reduce(lanes.mul(x, lanes.constant(y))))
}

/// Linear algebra on tight rows, with reduced weights.
struct RowAlgebra<'a, L: Lanes> {
    roots: Twiddles<'a, L>,
    threads: Threads<'a>,
}

impl<L: Lanes> RowAlgebra<'_, L> {
    /// Multiplies `row` by `weight`.
    fn scale(&self, row: &mut [Reg<L>], weight: Reg<L>) {
        let lanes = self.roots.lanes;
        self.threads.for_each(row, |_, row| {
            vectorized!(lanes.simd(), {
                let weight = lanes.factor(weight);
                for x in row {
                    *x = lanes.mul(*x, weight);
                }
            });
        });
    }

    /// Adds `weight` times `other` to `row`. `other` may be the shorter.
    fn add_multiple(&self, row: &mut [Reg<L>], other: &[Reg<L>], weight: Reg<L>) {
        let lanes = self.roots.lanes;
        self.threads.for_each(&mut row[..other.len()], |offset, row| {
            vectorized!(lanes.simd(), {
                let weight = lanes.factor(weight);
                for (x, y) in row.iter_mut().zip(&other[offset..]) {
                    *x = lanes.tighten(lanes.add(*x, lanes.mul(*y, weight)));
                }
            });
        });
    }

    /// Sets `block`, which is at `offset` in the spectrum, to the residue of `weight` times `polynomial`, or
    /// `adds` that residue to it. It uses Horner's rule on pieces of the block's length.
    fn residue(
        &self,
        block: &mut [Reg<L>],
        offset: usize,
        polynomial: &[Reg<L>],
        weight: Option<u64>,
        adds: bool,
    ) {
        let lanes = self.roots.lanes;
        let c = block_constant(self.roots, offset / block.len());
        let len = block.len() / GROUP;
        self.threads.for_each(block, |offset, block| {
            vectorized!(lanes.simd(), {
                let c = lanes.factor(c);
                let groups = polynomial.as_chunks::<GROUP>().0;
                // `Option::map` would take a closure, which might not be inlined.
                let weight = weight.and(Some(lanes.constant(weight.unwrap_or(1))));
                for (out, column) in block.as_chunks_mut::<GROUP>().0.iter_mut().zip(offset / GROUP..) {
                    // Horner's rule starts at the last piece that reaches this column.
                    let mut i = column + (groups.len().saturating_sub(column + 1) & !(len - 1));
                    let mut sums = groups.get(i).copied().unwrap_or(Zeroable::zeroed());
                    while i > column {
                        i -= len;
                        prefetch(&groups[i], AHEAD);
                        for (sum, &x) in sums.iter_mut().zip(&groups[i]) {
                            *sum = lanes.add(lanes.mul(*sum, c), x);
                        }
                    }
                    for (out, sum) in out.iter_mut().zip(sums) {
                        let sum = lanes.times_root(sum, weight);
                        *out = if adds { lanes.tighten(lanes.add(*out, sum)) } else { sum };
                    }
                }
            });
        });
    }
}
