//! Functions of a number. All come from the exponential, by Newton's iteration or by a formula.

use std::slice;

use num_complex::Complex64;

use super::near_ratio::NearRatio;
use super::number::{IM, Number, Precise, real};
use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::error::{ErrorCode, Result};
use crate::memory::List;
use crate::series::generic::{Arithmetic, Collector};

/// The most bits before the point in an exponential's argument.
pub const MAX_SIZE: i64 = 1 << 16;
/// The steps of a function take at least this many bits beyond those of its result, which absorb their
/// roundings.
const GUARD_BITS: usize = 128;
/// A power takes this many more bits, since its exponent multiplies the error of a root.
const POWER_GUARD_BITS: i64 = 128;
/// Up to this many bits, a function takes no start from a lower precision, and does not look for a small fraction.
const FEW_BITS: i64 = 512;
/// An exponential of a small fraction takes its series directly if the fraction has at most this size.
const MAX_RATIO_SIZE: i64 = 4;
/// A logarithm of a fraction takes its series directly if neither part of the fraction exceeds this.
const MAX_LOG_RATIO_PART: i64 = 32;
/// A logarithm starts from a value with this share of its bits, and takes about as many terms of a series.
const LOG_ORDER: i64 = 8;
/// Beyond this size, a logarithm takes a power of 2 out of its argument, so that its start in doubles is close.
const MAX_LOG_SIZE: i64 = 1 << 10;
/// A root starts from a value with this many bits beyond half of its own. They make up for a large degree.
const ROOT_START_BITS: i64 = 96;
/// Up to this degree, a root of few bits starts from doubles.
const MAX_NEWTON_DEGREE: i64 = 64;
/// Such a start has at least this many right bits.
const DOUBLE_ROOT_BITS: i64 = 46;

impl Precise<'_> {
    /// Runs `work` with so many `bits`, and without noise.
    pub fn at_precision<R>(&self, bits: usize, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let earlier_bits = self.reals.bits.replace(bits);
        let noise = self.reals.noise.take();
        let result = work();
        self.reals.bits.set(earlier_bits);
        self.reals.noise.replace(noise);
        self.check()?;
        result
    }

    /// Runs `work` without noise, with the guard bits and `more_bits` beyond the present precision. Then it
    /// rounds the result to the present precision.
    pub fn guarded(&self, more_bits: i64, work: impl FnOnce() -> Result<Number>) -> Result<Number> {
        let bits = self.reals.bits.get() + GUARD_BITS + more_bits as usize;
        let result = self.at_precision(bits, work)?;
        Ok(result.map(|part| self.reals.rounded(part)))
    }

    /// Returns the present precision.
    pub fn bits(&self) -> i64 {
        self.reals.bits.get() as i64
    }

    /// Returns x·2^exponent.
    pub fn times_two_to(&self, x: Number, exponent: i64) -> Number {
        self.mul(x, real(self.reals.scaled_word(1, exponent, false)))
    }

    /// Returns the exact value of a finite complex double.
    pub fn of_complex(&self, z: Complex64) -> Number {
        [z.re, z.im].map(|part| self.reals.of_double(part))
    }

    /// Returns e^z, as Taylor's series at z/2^s, squared s times.
    pub fn exp(&self, z: Number) -> Result<Number> {
        let Some(size) = self.size(z) else { return Ok(self.whole(1)) };
        if size > MAX_SIZE {
            return Err(ErrorCode::NotFinite);
        }
        // This size of the argument balances the products in the series against the squarings.
        let small_size = -(1.5 * (self.bits() as f64).cbrt()) as i64;
        let halvings = (size - small_size).max(0);
        // Each squaring doubles the error, and so costs one bit.
        self.guarded(halvings, || {
            if let Some(value) = self.exp_near_ratios(z)? {
                return Ok(value);
            }
            let small = self.times_two_to(z, -halvings);
            let mut power = self.exp_of_small(small, halvings - size - 1)?;
            let mut generation = self.generation();
            for _ in 0..halvings {
                power = self.mul(power, power);
                self.collect(&mut generation, &mut [slice::from_mut(&mut power)])?;
            }
            Ok(power)
        })
    }

    /// Returns e^z if both parts of z are small fractions, but for their last bits.
    fn exp_near_ratios(&self, z: Number) -> Result<Option<Number>> {
        if self.bits() <= FEW_BITS || self.size(z) > Some(MAX_RATIO_SIZE) {
            return Ok(None);
        }
        let [Some(re), Some(im)] = z.map(|part| self.near_ratio(part)) else { return Ok(None) };
        let mut value = self.add(self.whole(1), [re.rest, im.rest]);
        if re.num != 0 {
            value = self.mul(value, real(self.exp_of_ratio(re.num, re.den)?));
        }
        if im.num != 0 {
            value = self.mul(value, self.rotation_by_ratio(im.num, im.den)?);
        }
        Ok(Some(value))
    }

    /// Returns e^z, for a z that is at least `bits_per_term` bits below 1. The terms come in blocks that share their
    /// powers of z, so that most steps only divide by a word. A later block needs fewer bits.
    fn exp_of_small(&self, z: Number, bits_per_term: i64) -> Result<Number> {
        let bits = self.bits();
        let mut len = 1i64;
        let mut last_term_bits = 0;
        while last_term_bits < bits {
            last_term_bits += bits_per_term + i64::from(len.ilog2());
            len += 1;
        }
        let block = len.isqrt();
        let mut powers = List::collect([self.whole(1), z], self.budget())?;
        for i in 2..=block as usize {
            powers.push(self.mul(powers[i / 2], powers[i - i / 2]))?;
        }

        let mut sum = Self::ZERO;
        let mut generation = self.generation();
        for first in (0..=(len - 1) / block).rev().map(|index| index * block) {
            let block_bits = (bits - first * bits_per_term).max(GUARD_BITS as i64);
            sum = self.at_precision(block_bits as usize, || {
                let mut inner = self.mul(sum, powers[block as usize]);
                for k in (first..len.min(first + block)).rev() {
                    inner = self.add(powers[(k - first) as usize], self.over(inner, k + 1)?);
                }
                Ok(inner)
            })?;
            self.collect(&mut generation, &mut [slice::from_mut(&mut sum)])?;
            self.reals.report_progress()?;
        }
        Ok(sum)
    }

    /// Returns log z on the principal branch.
    pub fn log(&self, z: Number) -> Result<Number> {
        let size = self.size(z).ok_or(ErrorCode::ConstantTerm)?;
        if size.abs() > MAX_LOG_SIZE {
            return self.guarded(0, || {
                let of_power = self.times_ratio(real(self.log_of_ratio(2, 1)?), size, 1);
                Ok(self.add(self.refined_log(self.times_two_to(z, -size))?, of_power))
            });
        }
        let rest = self.sub(z, self.whole(1));
        let Some(rest_size) = self.size(rest) else { return Ok(Self::ZERO) };
        if rest_size < -self.bits() - GUARD_BITS as i64 {
            // In log(1 + r) = r − r²/2 + …, the square does not show.
            return Ok(rest);
        }
        // Near 1 the logarithm is as small as z − 1, so it needs as many more bits after the point.
        self.guarded((-rest_size).max(0), || match self.log_near_ratio(z)? {
            Some(log) => Ok(log),
            None => self.refined_log(z),
        })
    }

    /// Returns log z if z is a positive fraction of short numbers, but for its last bits.
    fn log_near_ratio(&self, z: Number) -> Result<Option<Number>> {
        let [re, im] = z;
        let near = if self.bits() > FEW_BITS && im.is_zero() { self.near_ratio(re) } else { None };
        let is_short = |near: &NearRatio| near.num > 0 && near.num.max(near.den) <= MAX_LOG_RATIO_PART;
        let Some(NearRatio { num, den, rest }) = near.filter(is_short) else { return Ok(None) };

        // A power of 2 takes the fraction to within a factor of √2 of 1.
        let twos = (num as f64 / den as f64).log2().round() as i64;
        let mut log = real(self.log_of_ratio(num << (-twos).max(0), den << twos.max(0))?);
        if twos != 0 {
            log = self.add(log, self.times_ratio(real(self.log_of_ratio(2, 1)?), twos, 1));
        }
        Ok(Some(self.add(log, self.times_ratio(real(rest), den, num as u64))))
    }

    /// Returns log z as y + log(z·e^−y), for a y that has fewer right bits. The second logarithm is a short series.
    fn refined_log(&self, z: Number) -> Result<Number> {
        let start = if self.bits() <= FEW_BITS {
            let size = self.size(z).ok_or(ErrorCode::ConstantTerm)?;
            let [re, im] = z.map(|part| self.reals.to_signed_double(part, size));
            self.of_complex(Complex64::new(re, im).ln() + size as f64 * std::f64::consts::LN_2)
        } else {
            self.at_precision((self.bits() / LOG_ORDER) as usize + GUARD_BITS, || self.refined_log(z))?
        };
        let one = self.whole(1);
        let rest = self.sub(self.mul(z, self.exp(self.neg(start))?), one);
        let Some(rest_size) = self.size(rest) else { return Ok(start) };
        let bits_per_term = (-rest_size - 1).max(1);
        let mut sum = Self::ZERO;
        for k in (1..=self.bits() / bits_per_term + 1).rev() {
            sum = self.mul(rest, self.sub(self.over(one, k)?, sum));
        }
        Ok(self.add(start, sum))
    }

    /// Returns π.
    pub fn pi(&self) -> Result<Number> {
        self.guarded(0, || self.pi_by_series().map(real))
    }

    /// Returns the principal square root.
    pub fn sqrt(&self, z: Number) -> Result<Number> {
        if self.size(z).is_none() {
            return Ok(z);
        }
        self.guarded(0, || Ok(self.mul(z, self.inverse_root(z, 2)?)))
    }

    /// Returns z^(num/den) on the principal branch, for a positive `den`.
    pub fn rational_power(&self, z: Number, num: i64, den: i64) -> Result<Number> {
        self.guarded(POWER_GUARD_BITS, || {
            let inverse_root = self.inverse_root(z, den)?;
            let base = if num < 0 { inverse_root } else { self.reciprocal(inverse_root)? };
            Ok(self.power(base, num.unsigned_abs()))
        })
    }

    /// Returns z^(−1/degree) on the principal branch, by Newton's iteration. Up to 64 of its last bits may be wrong.
    fn inverse_root(&self, z: Number, degree: i64) -> Result<Number> {
        let size = self.size(z).ok_or(ErrorCode::ConstantTerm)?;
        if degree == 1 {
            return self.reciprocal(z);
        }
        if self.bits() <= FEW_BITS {
            return self.short_inverse_root(z, size, degree);
        }
        let start_bits = self.bits() / 2 + ROOT_START_BITS;
        let start = self.at_precision(start_bits as usize, || self.inverse_root(z, degree))?;
        self.reals.report_progress()?;
        self.improved_inverse_root(start, z, degree)
    }

    /// Does what [`Self::inverse_root`] does at few bits, for a z of this `size`.
    fn short_inverse_root(&self, z: Number, size: i64, degree: i64) -> Result<Number> {
        if degree > MAX_NEWTON_DEGREE {
            return self.exp(self.times_ratio(self.log(z)?, -1, degree as u64));
        }
        let root_size = size / degree;
        let [re, im] = z.map(|part| self.reals.to_signed_double(part, root_size * degree));
        let start = self.of_complex(Complex64::new(re, im).powf(-1.0 / degree as f64));
        let mut root = self.times_two_to(start, -root_size);
        let mut right_bits = DOUBLE_ROOT_BITS;
        while right_bits < self.bits() {
            root = self.improved_inverse_root(root, z, degree)?;
            right_bits = 2 * right_bits - i64::from(MAX_NEWTON_DEGREE.ilog2());
        }
        Ok(root)
    }

    /// Takes one step of Newton's iteration from a `start` towards z^(−1/degree).
    fn improved_inverse_root(&self, start: Number, z: Number, degree: i64) -> Result<Number> {
        let error = self.sub(self.whole(1), self.mul(z, self.power(start, degree as u64)));
        Ok(self.add(start, self.mul(start, self.over(error, degree)?)))
    }

    /// Returns a circular or hyperbolic function or an inverse of one. Its formula may cancel, so the caller
    /// has to raise the precision.
    pub fn elementary(&self, function: Elementary, z: Number) -> Result<Number> {
        let one = self.whole(1);
        match function {
            Sin | Cos if z[IM].is_zero() => {
                let [cosine, sine] = self.exp(times_i(z))?;
                Ok(real(if function == Sin { sine } else { cosine }))
            }
            Sin => Ok(over_i(self.elementary(Sinh, times_i(z))?)),
            Cos => self.elementary(Cosh, times_i(z)),
            Atan if z[IM].is_zero() => Ok(real(self.log(self.add(one, times_i(z)))?[IM])),
            Atan => Ok(over_i(self.elementary(Atanh, times_i(z))?)),
            Asin => Ok(over_i(self.elementary(Asinh, times_i(z))?)),
            // The larger of the two exponentials is computed, since the smaller may be below the range of numbers.
            Sinh if z[0].is_negative() => Ok(self.neg(self.elementary(Sinh, self.neg(z))?)),
            Cosh if z[0].is_negative() => self.elementary(Cosh, self.neg(z)),
            Sinh => {
                let power = self.exp(z)?;
                self.over(self.sub(power, self.reciprocal(power)?), 2)
            }
            Cosh => {
                let power = self.exp(z)?;
                self.over(self.add(power, self.reciprocal(power)?), 2)
            }
            Asinh => {
                let root = self.sqrt(self.add(self.mul(z, z), one))?;
                self.log(self.add(z, root))
            }
            Atanh => {
                let log_above = self.log(self.add(one, z))?;
                let log_below = self.log(self.sub(one, z))?;
                self.over(self.sub(log_above, log_below), 2)
            }
            Tan | Tanh => unreachable!("they are quotients"),
        }
    }
}

fn times_i([re, im]: Number) -> Number {
    [-im, re]
}

fn over_i([re, im]: Number) -> Number {
    [im, -re]
}
