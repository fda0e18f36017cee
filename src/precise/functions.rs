//! Functions of a number. All come from the exponential, by Newton's iteration or by a formula.

use num_complex::Complex64;

use super::number::{Number, Precise, real};
use crate::elementary::Elementary::{self, *};
use crate::error::{ErrorCode, Result};
use crate::series::generic::{Arithmetic, Collector};

/// The most bits before the point in an exponential's argument.
pub const MAX_SIZE: i64 = 1 << 16;

impl Precise<'_> {
    /// Runs `work` with so many `bits`, and without noise.
    pub fn at_precision<R>(&self, bits: usize, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let before = self.reals.bits.replace(bits);
        let noise = self.reals.noise.take();
        let result = work();
        self.reals.bits.set(before);
        self.reals.noise.replace(noise);
        self.reals.heap.check().and(result)
    }

    /// The same with `more` bits. Its result is then rounded.
    pub fn guarded(&self, more: i64, work: impl FnOnce() -> Result<Number>) -> Result<Number> {
        let result = self.at_precision(self.reals.bits.get() + 128 + more as usize, work)?;
        Ok(result.map(|part| self.reals.rounded(part)))
    }

    pub fn bits(&self) -> i64 {
        self.reals.bits.get() as i64
    }

    pub fn times_two_to(&self, x: Number, exponent: i64) -> Number {
        self.mul(x, real(self.reals.scaled_word(1, exponent, false)))
    }

    pub fn of_complex(&self, z: Complex64) -> Number {
        [z.re, z.im].map(|part| self.reals.of_double(part))
    }

    /// Taylor's series at z/2^s, squared s times.
    pub fn exp(&self, z: Number) -> Result<Number> {
        let Some(size) = self.size(z) else { return Ok(self.whole(1)) };
        let halvings = (size + self.bits().isqrt()).max(0);
        if size > MAX_SIZE {
            return Err(ErrorCode::NotFinite);
        }
        self.guarded(halvings, || {
            let small = self.times_two_to(z, -halvings);
            let one = self.whole(1);
            let mut sum = one;
            let mut generation = self.generation();
            for k in (1..=self.bits() / (halvings - size) + 1).rev() {
                sum = self.add(one, self.over(self.mul(sum, small), k)?);
                self.collect(&mut generation, &mut [std::slice::from_mut(&mut sum)])?;
                self.reals.multiplier.resources.reporter.report(0.0)?;
            }
            Ok((0..halvings).fold(sum, |power, _| self.mul(power, power)))
        })
    }

    /// On the principal branch.
    pub fn log(&self, z: Number) -> Result<Number> {
        let size = self.size(z).ok_or(ErrorCode::ConstantTerm)?;
        let one = self.whole(1);
        let rest = self.sub(z, one);
        let Some(nearness) = self.size(rest) else { return Ok(Self::ZERO) };
        if nearness < -self.bits() - 128 {
            return Ok(rest);
        }
        let [re, im] = z.map(|part| {
            self.reals.to_double(part, size).copysign(if part.is_negative() { -1.0 } else { 1.0 })
        });
        let start = self.of_complex(Complex64::new(re, im).ln() + size as f64 * std::f64::consts::LN_2);
        self.guarded((-nearness).max(0), || {
            // A step doubles the bits that are right, of which the start may have few.
            let steps =
                (0..self.bits().ilog2() + 2).rev().map(|halvings| (self.bits() >> halvings) as usize + 128);
            steps.into_iter().try_fold(start, |y, bits| {
                self.at_precision(
                    bits,
                    || Ok(self.add(y, self.sub(self.mul(z, self.exp(self.neg(y))?), one))),
                )
            })
        })
    }

    pub fn pi(&self) -> Result<Number> {
        let [_, angle] = self.log(self.whole(-1))?;
        Ok(real(angle))
    }

    pub fn sqrt(&self, z: Number) -> Result<Number> {
        self.size(z).map_or(Ok(z), |_| self.exp(self.over(self.log(z)?, 2)?))
    }

    pub fn elementary(&self, function: Elementary, z: Number) -> Result<Number> {
        let one = self.whole(1);
        let turned = [-z[1], z[0]];
        let back = |[re, im]: Number| [im, -re];
        match function {
            Sin => self.elementary(Sinh, turned).map(back),
            Cos => self.elementary(Cosh, turned),
            Atan => self.elementary(Atanh, turned).map(back),
            Asin => self.elementary(Asinh, turned).map(back),
            Sinh => self.over(self.sub(self.exp(z)?, self.exp(self.neg(z))?), 2),
            Cosh => self.over(self.add(self.exp(z)?, self.exp(self.neg(z))?), 2),
            Asinh => self.log(self.add(z, self.sqrt(self.add(self.mul(z, z), one))?)),
            Atanh => self.over(self.sub(self.log(self.add(one, z))?, self.log(self.sub(one, z))?), 2),
            Tan | Tanh => unreachable!("they are quotients"),
        }
    }
}
