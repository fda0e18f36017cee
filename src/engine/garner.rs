//! Between residues modulo m and residues modulo the 50-bit transform primes.

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice};

use super::Part;
use super::planes::{Codec, MAX_PLANES};
use crate::lanes::{Double50, Factor, Lanes, Simd, vectorized};
use crate::ring::{Modulus, Word};
use crate::threads::Threads;
use crate::transform::{Coefficients, write_coefficients};

/// The largest primes below 2^50 that are 1 modulo 2^30.
pub const PRIMES: [u64; MAX_PLANES] =
    [0x3_fff3_4000_0001, 0x3_fff3_0000_0001, 0x3_ffee_c000_0001, 0x3_ffed_0000_0001];

/// `INVERSES[i][j]` is 1/`PRIMES[j]` modulo `PRIMES[i]`, for j < i.
const INVERSES: [[u64; MAX_PLANES]; MAX_PLANES] = {
    let (mut table, mut cell) = ([[0; MAX_PLANES]; MAX_PLANES], 0);
    while cell < MAX_PLANES * MAX_PLANES {
        let (i, j) = (cell / MAX_PLANES, cell % MAX_PLANES);
        let (p, mut square, mut power, mut exponent) =
            (PRIMES[i] as u128, PRIMES[j] as u128, 1, PRIMES[i] - 2);
        while exponent > 0 {
            power = if exponent % 2 == 1 { power * square % p } else { power };
            (square, exponent) = (square * square % p, exponent / 2);
        }
        (table[i][j], cell) = (power as u64, cell + 1);
    }
    table
};

/// Added to a signed digit to make it positive.
const DIGIT_BIAS: u64 = 1 << 50;
const TWO_32: f64 = (1u64 << 32) as f64;

/// The fewest primes that determine a sum of `depth` products of two residues modulo `m`.
///
/// `encode` centres each residue to at most (m/2)(1 + 2^−17) in size, so the sum is at most
/// depth·(m/2)²·(1 + 2^−15). `digits` finds a number with its residues that is at most
/// (P/2)(1 + 2^−40), where P is the product of the primes. Once P ≥ (depth·m²/2)(1 + 2^−14), the two
/// are less than P apart, and so equal. Four primes reach a depth of 2^72 for any m.
pub fn primes_needed(m: u64, depth: usize) -> usize {
    let bound = depth as f64 * (m as f64 * m as f64 / 2.0) * (1.0 + 1.0 / 16384.0);
    let products = PRIMES.iter().scan(1.0, |product, &p| {
        *product *= p as f64;
        Some(*product)
    });
    1 + products.take_while(|&product| product < bound).count()
}

/// Garner's reconstruction: a number is Σ digit[i]·`PRIMES[0]`⋯`PRIMES[i − 1]`, with signed digits.
#[derive(Clone, Copy)]
pub struct Garner<S, W> {
    modulus: Modulus,
    /// Arithmetic modulo m in doubles, if it is small enough.
    small: Option<Double50<S>>,
    direct: bool,
    /// The weight of each digit, modulo m.
    weights: [u64; MAX_PLANES],
    word: PhantomData<W>,
}

impl<S: Simd, W: Word> Garner<S, W> {
    pub fn new(simd: S, modulus: &Modulus, direct: bool) -> Self {
        let mut weights = [1; MAX_PLANES];
        for i in 1..MAX_PLANES {
            weights[i] = modulus.mul(weights[i - 1], PRIMES[i - 1]);
        }
        let small = (modulus.value < Double50::<S>::LIMIT).then(|| Double50::new(simd, modulus.value));
        Self { modulus: *modulus, small, direct, weights, word: PhantomData }
    }

    fn decode_planes<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: &[Coefficients<Double50<S>>],
        threads: Threads,
    ) {
        let (lanes, m) = (planes[0].lanes, self.modulus);
        let simd = lanes.simd();
        let digits = vectorized!(simd, Digits::<S, K>::new(planes, part));
        if let Some(small) = self.small {
            let weights = self.weights.map(|weight| vectorized!(simd, small.constant(weight)));
            write_coefficients(
                lanes,
                threads,
                out,
                #[inline(always)]
                move |i, out| {
                    let digits = digits.at(i);
                    let mut sum = small.remainder(digits[0]);
                    for j in 1..K {
                        sum = small.add(sum, small.mul(digits[j], weights[j]));
                    }
                    W::store(simd, small.to_residues(sum), out);
                },
            );
        } else {
            let weights = self.weights.map(|weight| m.shifted(weight));
            let bias = m
                .shifted(m.neg(m.reduce_shifted(weights[..K].iter().sum::<u128>() * u128::from(DIGIT_BIAS))));
            write_coefficients(
                lanes,
                threads,
                out,
                #[inline(always)]
                move |i, out| {
                    let mut digits = digits.at(i);
                    for digit in &mut digits {
                        *digit = lanes.to_integers(lanes.add(*digit, simd.splat_f64(DIGIT_BIAS as f64)));
                    }
                    let digits: &[[u32; 2]] = cast_slice(&digits);
                    for (lane, out) in out.iter_mut().enumerate() {
                        let mut sum = bias;
                        for j in 0..K {
                            let digit: u64 = bytemuck::cast(digits[j * Double50::<S>::WIDTH + lane]);
                            sum += u128::from(weights[j] as u64) * u128::from(digit);
                        }
                        *out = W::truncate(m.reduce_shifted(sum));
                    }
                },
            );
        }
    }
}

impl<S: Simd, W: Word> Codec for Garner<S, W> {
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
            1 => self.decode_planes::<1>(out, part, planes, threads),
            2 => self.decode_planes::<2>(out, part, planes, threads),
            3 => self.decode_planes::<3>(out, part, planes, threads),
            _ => self.decode_planes::<4>(out, part, planes, threads),
        }
    }
}

/// The digits of the coefficients whose residues are in `planes`.
#[derive(Clone, Copy)]
struct Digits<'a, S: Simd, const K: usize> {
    planes: [Coefficients<'a, Double50<S>>; K],
    part: Part,
    inverses: [[Factor<S::Reg>; K]; K],
}

impl<'a, S: Simd, const K: usize> Digits<'a, S, K> {
    #[inline(always)]
    fn new(planes: &[Coefficients<'a, Double50<S>>], part: Part) -> Self {
        let mut inverses = [[planes[0].lanes.constant(0); K]; K];
        for (i, row) in inverses.iter_mut().enumerate() {
            for (inverse, &value) in row.iter_mut().zip(&INVERSES[i][..i]) {
                *inverse = planes[i].lanes.constant(value);
            }
        }
        Self { planes: std::array::from_fn(|i| planes[i]), part, inverses }
    }

    /// The digits of one register: the last is reduced, and the others are tight.
    #[inline(always)]
    fn at(&self, register: usize) -> [S::Reg; K] {
        let mut digits = [S::Reg::zeroed(); K];
        for (i, plane) in self.planes.iter().enumerate() {
            let (prime, mut x) = (plane.lanes, plane.register(self.part, register));
            for (&digit, &inverse) in digits.iter().zip(&self.inverses[i][..i]) {
                x = prime.mul(prime.sub(x, digit), inverse);
            }
            digits[i] = if i + 1 == K { prime.reduce(x) } else { x };
        }
        digits
    }
}
