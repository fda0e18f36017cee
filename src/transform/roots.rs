//! Tables of roots of unity.
//!
//! A transform splits a residue modulo x^2k − w² into those modulo x^k − w and x^k + w. Number the
//! blocks of each layer from 0: block j splits by the same root w[j] in every layer, where w[0] = 1
//! and w[2j]² = w[j] = −w[2j + 1]². So one table serves all lengths up to twice its own.

use num_modular::{ModularCoreOps, ModularPow};

use super::modular::Twiddles;
use crate::error::Result;
use crate::lanes::{Lanes, Simd, non_square, vectorized};
use crate::memory::{Budget, Buffer};

/// The roots w[j] and 1/w[j] for one prime, each with its quotient.
pub struct Roots {
    /// Four tables of `count` words: the roots, their quotients, the inverse roots and their quotients.
    buffer: Buffer,
    count: usize,
}

impl Roots {
    /// Builds the roots for transforms up to `len`, a power of two that divides p − 1.
    pub fn new<L: Lanes>(lanes: L, len: usize, budget: &Budget) -> Result<Self> {
        let p = lanes.modulus();
        let count = len / 2;
        let root = non_square(p).powm(p / len as u64, &p);

        let mut buffer = Buffer::new::<L::Word>(4 * count, budget)?;
        let tables = buffer.as_mut_slice::<L::Word>().chunks_exact_mut(2 * count);
        let inverse_root = root.powm(len as u64 - 1, &p);
        for (table, root) in tables.zip([root, inverse_root]) {
            let (values, quotients) = table.split_at_mut(count);
            vectorized!(lanes.simd(), fill(lanes, root, values, quotients));
        }
        Ok(Self { buffer, count })
    }

    /// Returns the forward roots and the inverse ones.
    #[inline]
    pub fn twiddles<L: Lanes>(&self, lanes: L) -> [Twiddles<'_, L>; 2] {
        let (forward, inverse) = self.buffer.as_slice().split_at(2 * self.count);
        let (values, quotients) = forward.split_at(self.count);
        let (inverse_values, inverse_quotients) = inverse.split_at(self.count);
        [
            Twiddles { lanes, values, quotients },
            Twiddles { lanes, values: inverse_values, quotients: inverse_quotients },
        ]
    }

    /// Returns the forward roots.
    #[inline(always)]
    pub fn forward_twiddles<L: Lanes>(&self, lanes: L) -> Twiddles<'_, L> {
        self.twiddles(lanes)[0]
    }
}

/// Fills one direction's tables, from a `root` whose order is twice their length.
///
/// For a power of two k above j, w[k + j] = w[k]·w[j], and w[k] has order 4k.
#[inline(always)]
fn fill<L: Lanes>(lanes: L, root: u64, values: &mut [L::Word], quotients: &mut [L::Word]) {
    let simd = lanes.simd();
    let p = lanes.modulus();
    let count = values.len();
    // The roots that fill the widest register are computed one by one.
    let mut first = [1u64; 16];
    for k in (0..count.ilog2()).map(|bit| 1 << bit) {
        let step = root.powm((count / (2 * k)) as u64, &p);
        if k < first.len() {
            for j in 0..k {
                first[k + j] = first[j].mulm(step, &p);
            }
            for (value, w) in values.iter_mut().zip(first) {
                *value = lanes.word(w);
            }
        } else {
            let step = lanes.constant(step);
            let (known, new) = values[..2 * k].split_at_mut(k);
            for (known, new) in known.chunks_exact(L::WIDTH).zip(new.chunks_exact_mut(L::WIDTH)) {
                let product = lanes.mul(simd.load(known), step);
                simd.store(lanes.reduce(product), new);
            }
        }
    }
    for (value, quotient) in values.chunks_exact(L::WIDTH).zip(quotients.chunks_exact_mut(L::WIDTH)) {
        simd.store(lanes.factor(simd.load(value)).quotient, quotient);
    }
}
