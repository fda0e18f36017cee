//! The order of the passes: depth first, so that most of them run in the first-level cache.

use super::butterflies::{Butterflies, Points};
use super::passes::{radix2, radix2_blocks, radix4, within_registers};
use crate::threads::Threads;

/// A block of this many bytes or fewer is a leaf, and is finished one layer after another.
const LEAF_BYTES: usize = 1 << 15;

/// The work on the points of a leaf. Its first argument is their offset in the spectrum, in registers.
pub type Pointwise<'a, R> = &'a (dyn Fn(usize, &mut [R]) + Sync);

/// The parts of a [`Walk`] to take.
#[derive(Clone, Copy)]
pub struct Route {
    pub forward: bool,
    pub inverse: bool,
    /// The number of points in the blocks where the transforms stop. It is 1, or at least a register. Above
    /// 1, the pointwise work meets polynomials.
    pub stop: usize,
}

impl Route {
    pub const BOTH: Self = Self { forward: true, inverse: true, stop: 1 };
    pub const FORWARD: Self = Self { inverse: false, ..Self::BOTH };
    pub const INVERSE: Self = Self { forward: false, ..Self::BOTH };

    /// Returns the walk along this route, given the forward and the inverse `roots`.
    pub fn walk<B: Butterflies>(self, roots: [B; 2], pointwise: Pointwise<'_, Points<B>>) -> Walk<'_, B> {
        let forward = self.forward.then_some(roots[0]);
        let inverse = self.inverse.then_some(roots[1]);
        Walk { forward, pointwise, inverse, stop: self.stop }
    }
}

/// A forward transform, pointwise work, and an inverse transform, of which either end may be left
/// out. Doing all three in one walk spares two trips through the outer caches.
pub struct Walk<'a, B: Butterflies> {
    forward: Option<B>,
    pointwise: Pointwise<'a, Points<B>>,
    inverse: Option<B>,
    stop: usize,
}

impl<B: Butterflies> Walk<'_, B> {
    /// Walks the block with this `index`, or without one what lies below the first layer of block 0.
    pub fn start(&self, data: &mut [Points<B>], index: Option<usize>, threads: Threads) {
        let half = data.len() / 2;
        match index {
            Some(index) => self.block(data, index, threads),
            None if size_of_val(data) <= LEAF_BYTES => self.leaves(data, half, 0),
            None => {
                let (low, high) = data.split_at_mut(half);
                self.halves(low, high, 0, threads);
            }
        }
    }

    /// Walks the block with this `index` among those of its size, a power of two.
    fn block(&self, data: &mut [Points<B>], index: usize, threads: Threads) {
        let size = data.len();
        let threads = threads.suited_to(data);
        if threads.count() > 1 && self.layers(size) > 0 {
            // One layer leaves two halves for the threads to share.
            let (low, high) = data.split_at_mut(size / 2);
            if let Some(roots) = self.forward {
                threads.for_each_pair(low, high, |_, low, high| radix2::<B, true>(roots, low, high, index));
            }
            self.halves(low, high, index, threads);
            if let Some(roots) = self.inverse {
                threads.for_each_pair(low, high, |_, low, high| radix2::<B, false>(roots, low, high, index));
            }
        } else if size_of_val(data) > LEAF_BYTES && self.layers(size) > 1 {
            if let Some(roots) = self.forward {
                radix4::<B, true>(roots, data, size, index, 1);
            }
            for (quarter, j) in data.chunks_exact_mut(size / 4).zip(4 * index..) {
                self.block(quarter, j, threads);
            }
            if let Some(roots) = self.inverse {
                radix4::<B, false>(roots, data, size, index, 1);
            }
        } else {
            self.leaves(data, size, index);
        }
    }

    /// Walks what lies below the first layer of block `index`.
    fn halves(&self, low: &mut [Points<B>], high: &mut [Points<B>], index: usize, threads: Threads) {
        threads.suited_to(low).join(&mut |share| self.block(low, 2 * index, share), &mut |share| {
            self.block(high, 2 * index + 1, share)
        });
    }

    /// Returns the number of layers between registers that are left in a block of `size` registers.
    fn layers(&self, size: usize) -> u32 {
        size.ilog2() - (self.stop / B::WIDTH).max(1).ilog2()
    }

    /// Walks the blocks of `size` registers in `data`, one layer after another. The first block has this
    /// `index`.
    fn leaves(&self, data: &mut [Points<B>], size: usize, index: usize) {
        let layers = self.layers(size);
        // An odd layer goes by itself, and the layers below it go in pairs.
        let paired_size = size >> (layers % 2);
        let paired_index = index << (layers % 2);
        if let Some(roots) = self.forward {
            if layers % 2 == 1 {
                radix2_blocks::<B, true>(roots, data, size, index);
            }
            radix4::<B, true>(roots, data, paired_size, paired_index, layers / 2);
            // Only a spectrum that is kept has to be reduced.
            if self.stop == 1 {
                within_registers::<B, true>(roots, data, index * size, self.inverse.is_none());
            }
        }
        (self.pointwise)(index * size, data);
        if let Some(roots) = self.inverse {
            if self.stop == 1 {
                within_registers::<B, false>(roots, data, index * size, false);
            }
            radix4::<B, false>(roots, data, paired_size, paired_index, layers / 2);
            if layers % 2 == 1 {
                radix2_blocks::<B, false>(roots, data, size, index);
            }
        }
    }
}
