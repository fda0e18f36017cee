//! Products of polynomials whose coefficients are signed digits of [`DIGIT_BITS`] bits, modulo three primes.
//!
//! A caller cuts its numbers up with [`to_digits`], multiplies with [`Convolution::new`], and gets numbers
//! back with [`Convolution::read`]. `big.rs` multiplies two numbers this way, and `precise/product.rs` two
//! series of numbers.

use std::ops::Range;

use super::Resources;
use super::limbs::negate;
use super::natural::window;
use crate::engine::{LARGEST_COFACTOR_INVERSES, LARGEST_PRIMES, RootTables, Transforms};
use crate::error::{ErrorCode, Result};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::ring::{Modulus, Residues, Ring};
use crate::series::product;
use crate::threads::Threads;

/// The bits in a digit.
pub const DIGIT_BITS: usize = 61;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;
/// A sum of this many products of digits is within a quarter of the product of the primes.
const MAX_DEPTH: usize = 1 << 25;
/// The three primes, each just below 2^50.
const PRIMES: [u64; 3] = LARGEST_PRIMES;
/// For each prime, the product of the other two.
const COFACTORS: [u128; 3] = [cofactor(0), cofactor(1), cofactor(2)];

const fn cofactor(i: usize) -> u128 {
    PRIMES[(i + 1) % 3] as u128 * PRIMES[(i + 2) % 3] as u128
}

/// Multiplies polynomials modulo one prime, with root tables of its own.
pub struct PrimeConvolver<'a> {
    resources: Resources<'a>,
    pub modulus: Modulus,
    roots: RootTables,
}

impl<'a> PrimeConvolver<'a> {
    pub fn new(prime: u64, resources: Resources<'a>) -> Self {
        Self { resources, modulus: Modulus::of_prime(prime), roots: RootTables::default() }
    }

    /// Returns the residues modulo the prime, as a ring that works on one thread.
    pub fn ring(&self) -> Residues<'_, u64> {
        Residues::new(self.resources.backend, &self.modulus, Threads::ONE)
    }

    /// Fills `out` with the terms of ab from `first` on.
    pub fn convolve(
        &self,
        out: &mut [u64],
        first: usize,
        [a, b]: [&[u64]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        self.resources.reporter.report(0.0)?;
        let engine = Transforms { ring: self.ring(), roots: &self.roots };
        product::middle(&engine, out, first, a, b, scratch)
    }
}

/// Fills `digits` with the digits of ±x·2^shift, least first. Each digit has the sign of the number.
pub fn to_digits(digits: &mut [i64], x: &[u64], is_negative: bool, shift: i64) {
    for (i, digit) in digits.iter_mut().enumerate() {
        let end = (i * DIGIT_BITS) as i64 - shift + 64;
        let word = if end <= 0 { 0 } else { window(x, end as usize) };
        let magnitude = (word & DIGIT_MASK) as i64;
        *digit = if is_negative { -magnitude } else { magnitude };
    }
}

/// Some consecutive coefficients of a product of two polynomials of digits.
pub struct Convolution<'s> {
    /// For each prime, the coefficients divided by its cofactor, modulo the prime.
    planes: [&'s mut [u64]; 3],
}

impl<'s> Convolution<'s> {
    /// Returns a convolver for each of the three primes.
    pub fn convolvers(resources: Resources) -> [PrimeConvolver; 3] {
        PRIMES.map(|prime| PrimeConvolver::new(prime, resources))
    }

    /// Computes the `wanted` coefficients of the product of the `factors`.
    pub fn new(
        convolvers: &[PrimeConvolver; 3],
        wanted: Range<usize>,
        factors: [&[i64]; 2],
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        if factors.into_iter().all(exceeds_max_depth) {
            return Err(ErrorCode::OutOfMemory);
        }
        let len = wanted.len();
        let mut planes = [scratch.take(len)?, scratch.take(len)?, scratch.take(len)?];
        let mut scratch = scratch.nested();
        let mut residues = [scratch.take::<u64>(factors[0].len())?, scratch.take::<u64>(factors[1].len())?];
        for ((plane, convolver), weight) in planes.iter_mut().zip(convolvers).zip(LARGEST_COFACTOR_INVERSES) {
            let p = convolver.modulus.value as i64;
            for (residues, digits) in residues.iter_mut().zip(factors) {
                vectorized!(convolver.resources.backend, reduce_digits(residues, digits, p));
            }
            convolver.convolve(plane, wanted.start, [residues[0], residues[1]], scratch.nested())?;
            convolver.ring().scale(plane, weight);
        }
        Ok(Self { planes })
    }

    /// Takes the coefficients in the range `digits` as the digits of a number. Sets x, which has room, to
    /// its absolute value times 2^shift, and returns whether it is negative. The shift is below 64.
    pub fn read(&self, x: &mut [u64], digits: Range<usize>, shift: usize) -> bool {
        // The cofactors and the product P of the primes are split at the end of their first digit.
        let split = |x: u128| [x as u64 & DIGIT_MASK, (x >> DIGIT_BITS) as u64];
        let cofactors = COFACTORS.map(split);
        let [low, high] = split(COFACTORS[0]).map(|part| i128::from(part) * i128::from(PRIMES[0]));

        let [a, b, c] = self.planes.each_ref().map(|plane| &plane[digits.clone()]);
        let mut coefficients = a.iter().zip(b).zip(c).map(|((&a, &b), &c)| [a, b, c]);
        let mut limbs = x.iter_mut();
        let mut carry = 0i128;
        // These bits are final, but do not fill a limb yet.
        let mut pending = 0u128;
        let mut pending_bits = shift;
        while limbs.len() > 0 {
            // A coefficient is Σ y·P/p − wraps·P, where `wraps` is the integer nearest to Σ y/p, as in
            // `engine/crt.rs`. The primes are near enough to 2^50 for a shift to round that sum.
            let ys = coefficients.next().unwrap_or_default();
            let wraps = i128::from((ys.iter().sum::<u64>() + (1 << 49)) >> 50);
            let sum = |part: usize| {
                (0..3).map(|i| u128::from(ys[i]) * u128::from(cofactors[i][part])).sum::<u128>() as i128
            };
            let total = carry + sum(0) - wraps * low;
            carry = (total >> DIGIT_BITS) + sum(1) - wraps * high;

            pending |= u128::from(total as u64 & DIGIT_MASK) << (pending_bits % 64);
            pending_bits += DIGIT_BITS;
            if pending_bits >= 64
                && let Some(limb) = limbs.next()
            {
                *limb = pending as u64;
                pending >>= 64;
                pending_bits -= 64;
            }
        }
        if carry < 0 {
            negate(x);
        }
        carry < 0
    }
}

/// Returns whether more than [`MAX_DEPTH`] of the digits are not zero.
fn exceeds_max_depth(digits: &[i64]) -> bool {
    digits.len() > MAX_DEPTH && digits.iter().filter(|&&x| x != 0).count() > MAX_DEPTH
}

/// Fills `residues` with the `digits` modulo p, which is less than 2^37 below 2^50.
#[inline(always)]
fn reduce_digits(residues: &mut [u64], digits: &[i64], p: i64) {
    for (residue, &x) in residues.iter_mut().zip(digits) {
        let rest = x - (x >> 50) * p;
        let correction = if rest < 0 {
            p
        } else if rest >= p {
            -p
        } else {
            0
        };
        *residue = (rest + correction) as u64;
    }
}
