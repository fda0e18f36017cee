//! Between residues modulo m and residues modulo the 50-bit transform primes.
//!
//! Let P be the product of the primes p, and y the residue of x·(P/p)⁻¹ modulo each. Then
//! x = Σ y·P/p − tP, and if x is well inside ±P/2 then t is the integer nearest to Σ y/p. So x modulo
//! m takes one product for each prime, and the factor of y joins the scale of the inverse transform.

use std::marker::PhantomData;

use bytemuck::Zeroable;

use super::Part;
use super::planes::{Codec, MAX_PLANES};
use crate::lanes::{Double50, Lanes, Simd, vectorized};
use crate::ring::{Modulus, Word};
use crate::threads::Threads;
use crate::transform::{Coefficients, write_coefficients};

/// The largest primes below 2^50 that are 1 modulo 2^30.
pub const PRIMES: [u64; MAX_PLANES] =
    [0x3_fff3_4000_0001, 0x3_fff3_0000_0001, 0x3_ffee_c000_0001, 0x3_ffed_0000_0001];

/// Added to a signed y to make it positive.
const BIAS: u64 = 1 << 50;
const TWO_32: f64 = (1u64 << 32) as f64;
/// The coefficients that go through the vector stage of a wide reconstruction before the scalar one.
const CHUNK: usize = 64;

/// The fewest primes that determine a sum of `depth` products of two residues modulo `m`.
///
/// `encode` centres each residue to at most (m/2)(1 + 2^−17) in size, so the sum is at most
/// depth·(m/2)²·(1 + 2^−15). With P ≥ (depth·m²/2)(1 + 2^−14), Σ y/p is then 2^−17 short of halfway
/// between two integers, and doubles compute it to 2^−49. Four primes reach a depth of 2^72.
pub fn primes_needed(m: u64, depth: usize) -> usize {
    let bound = depth as f64 * (m as f64 * m as f64 / 2.0) * (1.0 + 1.0 / 16384.0);
    let products = PRIMES.iter().scan(1.0, |product, &p| {
        *product *= p as f64;
        Some(*product)
    });
    1 + products.take_while(|&product| product < bound).count()
}

/// (P/p)⁻¹ modulo each p of the first `K` primes, by Fermat's theorem.
const fn cofactor_inverses<const K: usize>() -> [u64; K] {
    let (mut inverses, mut pair) = ([1; K], 0);
    while pair < K * K {
        let (i, j) = (pair / K, pair % K);
        let (p, mut square, mut exponent) = (PRIMES[i] as u128, PRIMES[j] as u128, PRIMES[i] - 2);
        while i != j && exponent > 0 {
            inverses[i] = (inverses[i] as u128 * if exponent % 2 == 1 { square } else { 1 } % p) as u64;
            (square, exponent) = (square * square % p, exponent / 2);
        }
        pair += 1;
    }
    inverses
}

#[derive(Clone, Copy)]
pub struct Crt<S, W> {
    modulus: Modulus,
    /// Arithmetic modulo m in doubles, if it is small enough.
    small: Option<Double50<S>>,
    direct: bool,
    /// P/p modulo m, for each prime.
    weights: [u64; MAX_PLANES],
    /// −P modulo m.
    wrap: u64,
    word: PhantomData<W>,
}

impl<S: Simd, W: Word> Crt<S, W> {
    /// For the first `primes` of [`PRIMES`], or with `None` for transforms modulo m itself.
    pub fn new(simd: S, m: &Modulus, primes: Option<usize>) -> Self {
        let (mut weights, mut product) = ([1; MAX_PLANES], 1);
        for (i, &p) in PRIMES[..primes.unwrap_or(0)].iter().enumerate() {
            weights[..i].iter_mut().for_each(|weight| *weight = m.mul(*weight, p));
            (weights[i], product) = (product, m.mul(product, p));
        }
        let small = (m.value < Double50::<S>::LIMIT).then(|| Double50::new(simd, m.value));
        Self {
            modulus: *m,
            small,
            direct: primes.is_none(),
            weights,
            wrap: m.neg(product),
            word: PhantomData,
        }
    }

    /// One prime: the reduced residue is the integer.
    fn decode_single(&self, out: &mut [W], part: Part, plane: Coefficients<Double50<S>>, threads: Threads) {
        let (prime, small) = (plane.lanes, self.small.expect("one prime serves small moduli only"));
        write_coefficients(
            prime,
            threads,
            out,
            #[inline(always)]
            move |i, out| {
                W::store(
                    prime.simd(),
                    small.to_residues(small.remainder(prime.reduce(plane.register(part, i)))),
                    out,
                )
            },
        );
    }

    fn decode_planes<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: &[Coefficients<Double50<S>>],
        threads: Threads,
    ) {
        let inverses = const { cofactor_inverses::<K>() };
        let terms = Terms::<S, K> { planes: std::array::from_fn(|i| planes[i].times(inverses[i])), part };
        match self.small {
            Some(small) => self.decode_in_doubles(out, terms, small, threads),
            None => self.decode_in_integers(out, terms, threads),
        }
    }

    fn decode_in_doubles<const K: usize>(
        &self,
        out: &mut [W],
        terms: Terms<S, K>,
        small: Double50<S>,
        threads: Threads,
    ) {
        let (simd, weights, wrap) =
            (small.simd(), self.weights.map(|weight| small.word(weight)), small.word(self.wrap));
        write_coefficients(
            small,
            threads,
            out,
            #[inline(always)]
            move |i, out| {
                // |t| ≤ 3 and each product is below 0.6m, so the sum is loose.
                let (y, t) = terms.at(i);
                let mut sum = simd.mul_f64(t, simd.splat_f64(wrap));
                for (y, weight) in y.into_iter().zip(weights) {
                    sum = small.add(sum, small.mul(y, small.factor(simd.splat_f64(weight))));
                }
                W::store(simd, small.to_residues(sum), out);
            },
        );
    }

    fn decode_in_integers<const K: usize>(&self, out: &mut [W], terms: Terms<S, K>, threads: Threads) {
        let (m, lanes, width) = (self.modulus, terms.planes[0].lanes, Double50::<S>::WIDTH);
        let (simd, weights, wrap) =
            (lanes.simd(), self.weights.map(|weight| m.weight(weight)), m.weight(self.wrap));
        let all_weights = weights[..K].iter().fold(u128::from(wrap), |sum, &weight| sum + u128::from(weight));
        let unbias = m.weight(m.neg(m.reduce_weighted(all_weights * u128::from(BIAS))));
        threads.for_each(out, |offset, out| {
            vectorized!(simd, {
                let (mut ys, mut ts, bias) = ([[0u64; CHUNK]; K], [0u64; CHUNK], simd.splat_f64(BIAS as f64));
                for (out, first) in out.chunks_mut(CHUNK).zip((offset / width..).step_by(CHUNK / width)) {
                    for i in 0..out.len().div_ceil(width) {
                        let (y, t) = terms.at(first + i);
                        for (ys, y) in ys.iter_mut().zip(y) {
                            simd.store(lanes.to_integers(lanes.add(y, bias)), &mut ys[i * width..]);
                        }
                        simd.store(lanes.to_integers(lanes.add(t, bias)), &mut ts[i * width..]);
                    }
                    for (k, (out, &t)) in out.iter_mut().zip(&ts).enumerate() {
                        let mut sum = u128::from(unbias) + u128::from(wrap) * u128::from(t);
                        for (ys, weight) in ys.iter().zip(weights) {
                            sum += u128::from(weight) * u128::from(ys[k]);
                        }
                        *out = W::truncate(m.reduce_weighted(sum));
                    }
                }
            });
        });
    }
}

impl<S: Simd, W: Word> Codec for Crt<S, W> {
    type Lanes = Double50<S>;
    type Coef = W;

    fn is_direct(&self) -> bool {
        self.direct
    }

    /// Takes m off the upper half of the residues first, which gains a bit of depth.
    #[inline(always)]
    fn encode(&self, prime: Double50<S>, coefs: &[W]) -> S::Reg {
        let (s, m) = (prime.simd(), self.modulus.value);
        let x = W::load(s, coefs);
        if let Some(small) = self.small {
            return small.remainder(small.to_doubles(x));
        }
        let mask = s.splat_u64(u32::MAX.into());
        let high = s.mul_f64(prime.to_doubles(s.and(s.odd(x), mask)), s.splat_f64(TWO_32));
        let low = prime.to_doubles(s.and(x, mask));
        let is_upper = prime.round_product(high, s.splat_f64(1.0 / m as f64));
        let high = s.neg_mul_add(is_upper, s.splat_f64((m >> 32 << 32) as f64), high);
        prime.add(prime.remainder(high), s.neg_mul_add(is_upper, s.splat_f64(f64::from(m as u32)), low))
    }

    fn decode(&self, out: &mut [W], part: Part, planes: &[Coefficients<Double50<S>>], threads: Threads) {
        match planes.len() {
            1 => self.decode_single(out, part, planes[0], threads),
            2 => self.decode_planes::<2>(out, part, planes, threads),
            3 => self.decode_planes::<3>(out, part, planes, threads),
            _ => self.decode_planes::<4>(out, part, planes, threads),
        }
    }
}

/// The y and t of a run of coefficients.
#[derive(Clone, Copy)]
struct Terms<'a, S: Simd, const K: usize> {
    planes: [Coefficients<'a, Double50<S>>; K],
    part: Part,
}

impl<S: Simd, const K: usize> Terms<'_, S, K> {
    /// For one register. Each y is below 0.7p in size.
    #[inline(always)]
    fn at(&self, register: usize) -> ([S::Reg; K], S::Reg) {
        let (lanes, simd) = (self.planes[0].lanes, self.planes[0].lanes.simd());
        let (mut y, mut sum) = ([S::Reg::zeroed(); K], S::Reg::zeroed());
        for i in 0..K {
            y[i] = self.planes[i].register(self.part, register);
            sum = simd.mul_add(y[i], simd.splat_f64(1.0 / PRIMES[i] as f64), sum);
        }
        (y, lanes.round_product(sum, simd.splat_f64(1.0)))
    }
}
