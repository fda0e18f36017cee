//! Functions of a number. All come from the exponential, by Newton's iteration or by a formula.

use std::slice;

use num_complex::Complex64;

use super::number::{Number, Precise, real};
use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::error::{ErrorCode, Result};
use crate::series::generic::{Arithmetic, Collector};

/// The most bits before the point in an exponential's argument.
pub const MAX_SIZE: i64 = 1 << 16;
/// The steps of a function take at least this many bits beyond those of its result, which absorb their
/// roundings.
const GUARD_BITS: usize = 128;

impl Precise<'_> {
    /// Runs `work` with so many `bits`, and without noise.
    fn at_precision<R>(&self, bits: usize, work: impl FnOnce() -> Result<R>) -> Result<R> {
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
        // An argument near 2^−√bits balances the terms of the series against the squarings.
        let halvings = (size + self.bits().isqrt()).max(0);
        // Each squaring doubles the error, and so costs one bit.
        self.guarded(halvings, || {
            let small = self.times_two_to(z, -halvings);
            let mut power = self.exp_of_small(small, halvings - size)?;
            for _ in 0..halvings {
                power = self.mul(power, power);
            }
            Ok(power)
        })
    }

    /// Returns e^z by Horner's rule, for a z that is about `bits_per_term` bits below 1.
    fn exp_of_small(&self, z: Number, bits_per_term: i64) -> Result<Number> {
        let one = self.whole(1);
        let degree = self.bits() / bits_per_term + 1;
        let mut sum = one;
        let mut generation = self.generation();
        for k in (1..=degree).rev() {
            sum = self.add(one, self.over(self.mul(sum, z), k)?);
            self.collect(&mut generation, &mut [slice::from_mut(&mut sum)])?;
            self.reals.report_progress()?;
        }
        Ok(sum)
    }

    /// Returns log z on the principal branch, by Newton's iteration from a start in doubles.
    pub fn log(&self, z: Number) -> Result<Number> {
        let size = self.size(z).ok_or(ErrorCode::ConstantTerm)?;
        let rest = self.sub(z, self.whole(1));
        let Some(rest_size) = self.size(rest) else { return Ok(Self::ZERO) };
        if rest_size < -self.bits() - GUARD_BITS as i64 {
            // In log(1 + r) = r − r²/2 + …, the square does not show.
            return Ok(rest);
        }

        let [re, im] = z.map(|part| self.reals.to_signed_double(part, size));
        let start = self.of_complex(Complex64::new(re, im).ln() + size as f64 * std::f64::consts::LN_2);
        // Near 1 the logarithm is as small as z − 1, so it needs as many more bits after the point.
        self.guarded((-rest_size).max(0), || {
            // A step doubles the bits that are right, of which the start may have few.
            let steps = self.bits().ilog2() + 2;
            let mut log = start;
            for steps_left in (0..steps).rev() {
                let bits = (self.bits() >> steps_left) as usize + GUARD_BITS;
                log = self.at_precision(bits, || self.improve_log(log, z))?;
            }
            Ok(log)
        })
    }

    /// Returns y + z·e^−y − 1, which is one step of Newton's iteration from y towards log z.
    fn improve_log(&self, y: Number, z: Number) -> Result<Number> {
        let ratio = self.mul(z, self.exp(self.neg(y))?);
        Ok(self.add(y, self.sub(ratio, self.whole(1))))
    }

    /// Returns π, as the angle of −1.
    pub fn pi(&self) -> Result<Number> {
        let [_, angle] = self.log(self.whole(-1))?;
        Ok(real(angle))
    }

    /// Returns the principal square root.
    pub fn sqrt(&self, z: Number) -> Result<Number> {
        if self.size(z).is_none() {
            return Ok(z);
        }
        self.exp(self.over(self.log(z)?, 2)?)
    }

    /// Returns a circular or hyperbolic function or an inverse of one. Its formula may cancel, so the caller
    /// has to raise the precision.
    pub fn elementary(&self, function: Elementary, z: Number) -> Result<Number> {
        let one = self.whole(1);
        match function {
            Sin => Ok(over_i(self.elementary(Sinh, times_i(z))?)),
            Cos => self.elementary(Cosh, times_i(z)),
            Atan => Ok(over_i(self.elementary(Atanh, times_i(z))?)),
            Asin => Ok(over_i(self.elementary(Asinh, times_i(z))?)),
            Sinh => {
                let difference = self.sub(self.exp(z)?, self.exp(self.neg(z))?);
                self.over(difference, 2)
            }
            Cosh => {
                let sum = self.add(self.exp(z)?, self.exp(self.neg(z))?);
                self.over(sum, 2)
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
