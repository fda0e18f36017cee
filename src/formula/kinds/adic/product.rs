//! The product of series of p-adic numbers.
//!
//! The terms of a factor have about the powers of p of a factorial in their denominators. A product takes those
//! powers out and multiplies modulo transform primes, where p is a unit. All that is left of the powers in a term
//! of the product is the power of p in a binomial coefficient, which is at most the length.

use num_modular::ModularPow;

use super::number::{Adic, Adics, MAX_SHIFT, MAX_STRIDE};
use crate::engine::LARGEST_PRIMES;
use crate::error::{ErrorCode, Result};
use crate::integer::convolution::PrimeConvolver;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Ring};
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, SeriesProduct};

/// This many numbers are multiplied by their powers in one vectorised call.
const CHUNK: usize = 256;
/// The powers below this exponent come from a table. Consecutive exponents seldom differ by more.
const TABLED_POWERS: usize = 32;

/// A bound on the terms of a block: term k is a multiple of p^scale/(stride·k + shift)!, and is known to `len`
/// more digits.
#[derive(Clone, Copy)]
struct Profile {
    stride: usize,
    shift: usize,
    scale: i64,
    len: i64,
    /// The powers of p that the terms have beyond the bound, added up.
    slack: i64,
}

impl Adics<'_> {
    /// Yields the exponent of p in (stride·k + shift)!, for each k from `first` on.
    fn exponents(&self, first: usize, stride: usize, shift: usize) -> impl Iterator<Item = i64> + Clone {
        let exponents = &self.factorial_exponents[stride * first + shift..];
        exponents.iter().step_by(stride).map(|&exponent| i64::from(exponent))
    }

    /// Returns the profile of a block that has this stride and this shift.
    fn profile(&self, block: Block<Adic>, stride: usize, shift: usize) -> Profile {
        let exponents = self.exponents(block.first, stride, shift);
        let non_zero = block.terms.iter().zip(exponents).filter(|(x, _)| !x.is_zero());
        let scale = non_zero.clone().map(|(x, exponent)| x.start + exponent).min().unwrap_or(0);

        let mut len = self.width();
        let mut slack = 0i64;
        for (x, exponent) in non_zero {
            let excess = x.start + exponent - scale;
            len = len.min(excess + x.len);
            slack = slack.saturating_add(excess);
        }
        Profile { stride, shift, scale, len, slack }
    }

    /// Returns the profile of a block that has this stride and the least slack.
    fn closest_profile(&self, block: Block<Adic>, stride: usize) -> Profile {
        let mut best = self.profile(block, stride, 0);
        for shift in 1..=MAX_SHIFT {
            if best.slack == 0 {
                break;
            }
            let candidate = self.profile(block, stride, shift);
            if candidate.slack < best.slack {
                best = candidate;
            }
        }
        best
    }

    /// Returns the profiles of two factors that share their stride and have the least slack together.
    fn closest_profiles(&self, factors: [Block<Adic>; 2]) -> [Profile; 2] {
        let with_stride = |stride: usize| factors.map(|block| self.closest_profile(block, stride));
        let slack = |[a, b]: [Profile; 2]| a.slack.saturating_add(b.slack);
        let mut best = with_stride(1);
        for stride in 2..=MAX_STRIDE {
            if slack(best) == 0 {
                break;
            }
            let candidate = with_stride(stride);
            if slack(candidate) < slack(best) {
                best = candidate;
            }
        }
        best
    }

    /// Fills `out` with the terms of a block over p^scale, modulo the transform prime of a `convolver`.
    fn fill_residues(
        &self,
        out: &mut [u64],
        block: Block<Adic>,
        profile: Profile,
        convolver: &PrimeConvolver,
    ) -> Result<()> {
        let q = convolver.modulus.value;
        let exponents = self.exponents(block.first, profile.stride, profile.shift);
        // Each term is first made whole by the powers of p in its factorial, and divided by them again modulo q.
        for ((out, x), exponent) in out.iter_mut().zip(block.terms).zip(exponents.clone()) {
            let whole = self.shifted(x.digits, x.start + exponent - profile.scale);
            *out = if whole < q { whole } else { whole % q };
        }
        multiply_by_powers(out, inverse_modulo(self.prime, convolver)?, exponents, convolver);
        Ok(())
    }

    /// Returns whole number k modulo the modulus. Row i of the `garner_digits` has digit i of `len` numbers.
    #[inline]
    fn join_garner_digits(&self, garner_digits: &[u64], len: usize, k: usize) -> u64 {
        let mut sum = 0u64;
        for i in (0..self.convolvers.len()).rev() {
            let higher = u128::from(sum) * u128::from(LARGEST_PRIMES[i]);
            sum = self.modulus.reduce_wide(higher + u128::from(garner_digits[i * len + k]));
        }
        sum
    }

    /// Adds the terms of a product to `out`, but for the first `skip`, by transforms.
    fn add_long_product(
        &self,
        out: &mut [Adic],
        skip: usize,
        [a, b]: [Block<Adic>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let len = out.len();
        let first = a.first + b.first + skip;
        if MAX_STRIDE * (first + len) + 2 * MAX_SHIFT >= self.factorial_exponents.len() {
            return Err(ErrorCode::NotInvertible);
        }
        let [a_profile, b_profile] = self.closest_profiles([a, b]);
        let exponents = self.exponents(first, a_profile.stride, a_profile.shift + b_profile.shift);

        // Times p to these exponents, the terms of the product are whole. Each transform prime gives one digit
        // of them, by Garner's algorithm.
        let a_residues = scratch.take::<u64>(a.terms.len())?;
        let b_residues = scratch.take::<u64>(b.terms.len())?;
        let garner_digits = scratch.take::<u64>(self.convolvers.len() * len)?;
        let product = scratch.take::<u64>(len)?;
        for (i, convolver) in self.convolvers.iter().enumerate() {
            self.fill_residues(a_residues, a, a_profile, convolver)?;
            self.fill_residues(b_residues, b, b_profile, convolver)?;
            convolver.convolve(product, skip, [a_residues, b_residues], scratch.nested())?;
            multiply_by_powers(product, self.prime, exponents.clone(), convolver);
            for (earlier, &radix) in garner_digits.chunks(len).zip(&LARGEST_PRIMES[..i]) {
                // The primes rise, so an earlier digit is reduced.
                convolver.ring().sub_assign(product, earlier);
                convolver.ring().scale(product, inverse_modulo(radix, convolver)?);
            }
            garner_digits[i * len..][..len].copy_from_slice(product);
        }

        let scale = a_profile.scale + b_profile.scale;
        let known_digits = a_profile.len.min(b_profile.len);
        for (k, (out, exponent)) in out.iter_mut().zip(exponents).enumerate() {
            let digits = self.join_garner_digits(garner_digits, len, k);
            *out = self.add(*out, Adic::new(digits, scale - exponent, known_digits));
        }
        Ok(())
    }
}

/// Returns 1/x modulo the transform prime of a `convolver`.
fn inverse_modulo(x: u64, convolver: &PrimeConvolver) -> Result<u64> {
    let q = &convolver.modulus;
    q.inverse(x % q.value).ok_or(ErrorCode::NotInvertible)
}

/// Multiplies each number by `base` to its exponent, modulo the transform prime of a `convolver`. The
/// `exponents` never fall, so each power follows from the one before.
fn multiply_by_powers(
    numbers: &mut [u64],
    base: u64,
    mut exponents: impl Iterator<Item = i64>,
    convolver: &PrimeConvolver,
) {
    let q = &convolver.modulus;
    let mut small_powers = [1u64; TABLED_POWERS];
    for e in 1..TABLED_POWERS {
        small_powers[e] = q.mul(small_powers[e - 1], base);
    }

    let mut factors = [0u64; CHUNK];
    let mut power = 1u64;
    let mut last_exponent = 0i64;
    for chunk in numbers.chunks_mut(CHUNK) {
        for (factor, exponent) in factors.iter_mut().zip(exponents.by_ref()) {
            let rise = exponent.abs_diff(last_exponent);
            if rise >= TABLED_POWERS as u64 {
                power = q.mul(power, base.powm(rise, &q.value));
            } else if rise > 0 {
                power = q.mul(power, small_powers[rise as usize]);
            }
            last_exponent = exponent;
            *factor = power;
        }
        convolver.ring().multiply(chunk, &factors);
    }
}

impl Multiplies for Adics<'_> {
    fn add_product(
        &self,
        out: &mut [Adic],
        skip: usize,
        [a, b]: [Block<Adic>; 2],
        scratch: Scratch,
    ) -> Result<()> {
        if a.terms.len().min(b.terms.len()) >= Self::NEAR {
            return self.add_long_product(out, skip, [a, b], scratch);
        }
        let (short, long) = if a.terms.len() < Self::NEAR { (a, b) } else { (b, a) };
        for (i, &x) in short.terms.iter().enumerate() {
            self.add_row(out, skip, x, long.terms, i);
        }
        Ok(())
    }
}

impl SeriesProduct for Adics<'_> {
    fn product(&self, out: &mut [Adic], factors: [&[Adic]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }
}
