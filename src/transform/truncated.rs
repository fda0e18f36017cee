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

use super::modular::Twiddles;
use super::{Butterflies, MIN_LEN};
use crate::lanes::{Lanes, Reg, vectorized};
use crate::threads::Threads;

/// Each block has a fixed cost of about this many points.
const SHORTEST_BLOCK: usize = 256;

/// The shortest length from `len` up that has at most three blocks, the last at least a sixteenth of
/// the first. Each block costs one more pass, so finer steps would gain nothing.
pub fn round_up(len: usize) -> usize {
    let mut len = len
        .max(MIN_LEN)
        .next_multiple_of((len.next_power_of_two() / 32).max(SHORTEST_BLOCK.min(len.next_power_of_two())));
    while len.count_ones() > 3 {
        len += 1 << len.trailing_zeros();
    }
    len
}

/// The blocks of a spectrum of `len` registers, longest first.
pub fn blocks(len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..=len.ilog2()).rev().filter(move |bit| len >> bit & 1 == 1).map(move |bit| {
        let end = len >> bit << bit;
        end - (1 << bit)..end
    })
}

/// From coefficients to residues, tight to tight. `data` starts at `offset` in the spectrum, and
/// is zero past its first `used` registers.
pub fn split<L: Lanes>(
    roots: Twiddles<L>,
    data: &mut [Reg<L>],
    used: usize,
    offset: usize,
    threads: Threads,
) {
    if data.len().is_power_of_two() {
        return;
    }
    let (lanes, (head, tail)) = (roots.lanes, data.split_at_mut(1 << data.len().ilog2()));
    let (rows, c) = (Rows { roots, threads }, constant(roots, offset / head.len()));
    if used > head.len() {
        rows.add_multiple(head, tail, c);
        rows.scale(tail, times(lanes, c, lanes.modulus() - 2));
        split(roots, tail, used - head.len(), offset + head.len(), threads);
    }
    for block in blocks(tail.len()) {
        rows.add_residue(
            &mut tail[block.clone()],
            offset + head.len() + block.start,
            &head[..used.min(head.len())],
            1,
        );
    }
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
    let (lanes, (head, tail)) = (roots.lanes, data.split_at_mut(1 << data.len().ilog2()));
    let (rows, p, index) = (Rows { roots, threads }, lanes.modulus(), offset / head.len());
    for block in blocks(tail.len()) {
        // A power of two k divides p − 1, so (p − 1)/k is −1/k.
        let weight = (p - 1) >> (head.len() / block.len()).ilog2();
        rows.add_residue(&mut tail[block.clone()], offset + head.len() + block.start, head, weight);
    }
    merge([roots, inverse_roots], tail, offset + head.len(), threads);
    let ratio = head.len() as u64 >> tail.len().ilog2();
    rows.scale(tail, times(lanes, constant(inverse_roots, index), p - ratio / 2));
    rows.add_multiple(head, tail, times(lanes, constant(roots, index), p - 1));
}

/// The c of block `index`, which is modulo x^k − c. Every block here is the first of two siblings.
fn constant<L: Lanes>(roots: Twiddles<L>, index: usize) -> Reg<L> {
    vectorized!(roots.lanes.simd(), roots.at(index / 2).value)
}

fn times<L: Lanes>(lanes: L, x: Reg<L>, y: u64) -> Reg<L> {
    vectorized!(lanes.simd(), lanes.reduce(lanes.mul(x, lanes.constant(y))))
}

/// Linear algebra on tight rows, with reduced weights.
struct Rows<'a, L: Lanes> {
    roots: Twiddles<'a, L>,
    threads: Threads<'a>,
}

impl<L: Lanes> Rows<'_, L> {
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

    /// `other` may be the shorter.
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

    /// Adds the residue of `weight` times `polynomial` to the block at `offset` in the spectrum.
    fn add_residue(&self, block: &mut [Reg<L>], offset: usize, polynomial: &[Reg<L>], weight: u64) {
        let (lanes, c) = (self.roots.lanes, constant(self.roots, offset / block.len()));
        let mut weight = vectorized!(lanes.simd(), lanes.splat(weight));
        for piece in polynomial.chunks(block.len()) {
            self.add_multiple(block, piece, weight);
            weight = vectorized!(lanes.simd(), lanes.reduce(lanes.mul(weight, lanes.factor(c))));
        }
    }
}
