//! The Chinese remainders of `crt.rs` in 64-bit integers, for a processor without fused multiply-add.

use std::marker::PhantomData;

use bytemuck::cast;

use super::Part;
use super::crt::Weights;
use super::planes::Codec;
use super::primes::quotient;
use crate::lanes::{Int62, Lanes, Reg};
use crate::ring::{Modulus, Word};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, write_coefficients};

/// A lower bound on the base-2 logarithm of each of [`PRIMES`].
const PRIME_BITS: f64 = 61.99;
/// The largest primes below 2^62 that are 1 modulo 2^32.
const PRIMES: [u64; 3] = [0x3fff_ffee_0000_0001, 0x3fff_ffb4_0000_0001, 0x3fff_ffa0_0000_0001];

/// Returns the primes for a sum of `depth` products modulo m. Residues are not centred, so the sum must be
/// below a quarter of their product. Three reach a depth of 2^55.
pub fn word_primes(m: u64, depth: usize) -> &'static [u64] {
    let bits = 2.0 * (m as f64).log2() + (depth as f64).log2() + 2.0;
    &PRIMES[..(bits / PRIME_BITS).ceil() as usize]
}

/// Returns (P/p)⁻¹ modulo each p of the first `K` primes, whose product is P.
const fn cofactor_inverses<const K: usize>() -> [u64; K] {
    let mut inverses = [1; K];
    let mut pair = 0;
    while pair < K * K {
        let i = pair / K;
        let j = pair % K;
        inverses[i] = quotient(inverses[i], if i == j { 1 } else { PRIMES[j] }, PRIMES[i]);
        pair += 1;
    }
    inverses
}

/// The codec for transforms in 64-bit integers.
#[derive(Clone, Copy)]
pub struct WordCrt<W> {
    modulus: Modulus,
    /// Whether the one transform prime is the modulus itself.
    direct: bool,
    weights: Weights,
    word: PhantomData<W>,
}

impl<W: Word> WordCrt<W> {
    /// Returns the codec for these `primes`. With none, it serves transforms modulo m itself.
    pub fn new(m: &Modulus, primes: &[u64]) -> Self {
        Self { modulus: *m, direct: primes.is_empty(), weights: Weights::new(m, primes), word: PhantomData }
    }

    /// Fills `out` from `K` planes.
    fn decode_planes<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: &[Coefficients<Int62>],
        threads: Threads,
    ) {
        let m = self.modulus;
        let inverses = const { cofactor_inverses::<K>() };
        let planes: [_; K] = std::array::from_fn(|i| planes[i].times(inverses[i]));
        let lanes = planes.map(|plane| plane.lanes);
        let wrap = m.weight(self.weights.wrap);
        let weights = self.weights.cofactors.map(|weight| m.weight(weight));
        let direct = self.direct;
        write_coefficients(lanes[0].simd(), (out, part), planes, threads, move |_, ys, out| {
            for (k, out) in out.iter_mut().enumerate() {
                let ys: [u64; K] = std::array::from_fn(|i| cast(lanes[i].reduce(cast(ys[i][k]))));
                // All three primes are within 2^−23 of 2^62, which is near enough to round Σ y/p.
                let wraps = (ys.iter().sum::<u64>() + (1 << 61)) >> 62;
                let terms = ys.iter().zip(weights).map(|(&y, weight)| u128::from(y) * u128::from(weight));
                let sum = terms.sum::<u128>() + u128::from(wraps) * u128::from(wrap);
                *out = W::truncate(if direct { ys[0] } else { m.reduce_weighted(sum) });
            }
        });
    }
}

impl<W: Word> Codec for WordCrt<W> {
    type Lanes = Int62;
    type Coef = W;

    #[inline(always)]
    fn modulus(&self) -> u64 {
        self.modulus.value
    }

    fn is_direct(&self) -> bool {
        self.direct
    }

    #[inline(always)]
    fn encode(&self, prime: Int62, coefs: &[W; RUN], registers: &mut [Reg<Int62>]) {
        for (x, &coef) in registers.iter_mut().zip(coefs) {
            *x = prime.tight(coef.into());
        }
    }

    fn decode(&self, out: &mut [W], part: Part, planes: &[Coefficients<Int62>], threads: Threads) {
        match planes.len() {
            1 => self.decode_planes::<1>(out, part, planes, threads),
            2 => self.decode_planes::<2>(out, part, planes, threads),
            _ => self.decode_planes::<3>(out, part, planes, threads),
        }
    }
}
