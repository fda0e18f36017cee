//! Functions of a number. All come from the exponential, by Newton's iteration or by a formula.

use std::cmp::Ordering;

use num_complex::Complex64;

use super::kind::{Number, Precise, real};
use super::real::Real;
use crate::elementary::Elementary::{self, *};
use crate::error::{ErrorCode, Result};
use crate::formula::kinds::doubles::transcendent::lambert_w;
use crate::formula::{Kind, Transcendent};

/// The most bits before the point in an exponential's argument.
const MAX_SIZE: i64 = 1 << 16;

impl Precise<'_> {
    /// Runs `work` with so many `bits`, and without noise.
    pub(super) fn at_precision<R>(&self, bits: usize, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let before = self.reals.bits.replace(bits);
        let noise = self.reals.noise.take();
        let result = work();
        self.reals.bits.set(before);
        self.reals.noise.replace(noise);
        self.reals.heap.check().and(result)
    }

    /// The same with `more` bits. Its result is then rounded.
    fn guarded(&self, more: i64, work: impl FnOnce() -> Result<Number>) -> Result<Number> {
        let result = self.at_precision(self.reals.bits.get() + 128 + more as usize, work)?;
        Ok(result.map(|part| self.reals.rounded(part)))
    }

    fn bits(&self) -> i64 {
        self.reals.bits.get() as i64
    }

    fn times_two_to(&self, x: Number, exponent: i64) -> Number {
        self.mul(x, real(self.reals.scaled_word(1, exponent, false)))
    }

    fn of_complex(&self, z: Complex64) -> Number {
        [z.re, z.im].map(|part| self.reals.of_double(part))
    }

    /// Taylor's series at z/2^s, squared s times.
    pub(super) fn exp(&self, z: Number) -> Result<Number> {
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
    pub(super) fn log(&self, z: Number) -> Result<Number> {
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

    fn sqrt(&self, z: Number) -> Result<Number> {
        self.size(z).map_or(Ok(z), |_| self.exp(self.over(self.log(z)?, 2)?))
    }

    fn elementary(&self, function: Elementary, z: Number) -> Result<Number> {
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

    fn lambert_w(&self, z: Number) -> Result<Number> {
        let one = self.whole(1);
        let [re, im] = self.to_doubles(z);
        // The sign of a tiny imaginary part picks the side of the cut.
        let im = im.copysign(if z[1].is_negative() { -1.0 } else { 1.0 });
        let gap = self.times_two_to(self.add(self.mul(z, self.exp(one)?), one), 1);
        let mut w = match (self.size(gap), self.size(z)) {
            (None | Some(..-20), _) => self.sub(self.sqrt(gap)?, one),
            (_, Some(900..)) => self.log(z).and_then(|log| Ok(self.sub(log, self.log(log)?)))?,
            (_, None | Some(..-900)) => z,
            _ => self.of_complex(lambert_w(Complex64::new(re, im)).ok_or(ErrorCode::ConstantTerm)?),
        };
        for _ in 0..self.bits().ilog2() + 2 {
            let error = self.sub(w, self.mul(z, self.exp(self.neg(w))?));
            let slope = self.add(w, one);
            w = self.inverse(slope).map_or(w, |inverse| self.sub(w, self.mul(error, inverse)));
        }
        Ok(w)
    }

    /// As [`Transcendent::OnSide`]. An imaginary part that rounding has lost comes back below the last bit.
    fn on_side(&self, [re, im]: Number, side: Ordering) -> Number {
        match (side, self.reals.size(re)) {
            (Ordering::Equal, _) => real(re),
            (_, Some(size)) if im.is_zero() => {
                [re, self.reals.scaled_word(1, size - self.bits() - 64, side.is_lt())]
            }
            _ if im.is_negative() == side.is_lt() => [re, im],
            _ => [re, -im],
        }
    }
}

pub fn pi(kind: &Precise) -> Result<Number> {
    kind.log(kind.whole(-1)).map(|[_, im]| real(im))
}

/// On the principal branch, if that is finite and of this kind.
pub fn at(kind: &Precise, function: Transcendent, z: Number) -> Result<Number> {
    // These are not watched term by term.
    kind.reals.has_cancelled.set(true);
    let size = kind.size(z).unwrap_or(0);
    let [re, im] = match function {
        Transcendent::OnSide(side) => return Ok(kind.on_side(z, side)),
        Transcendent::Exp => kind.exp(z)?,
        Transcendent::Log => kind.log(z)?,
        Transcendent::Power(e) => kind.guarded(128, || kind.exp(kind.mul(kind.log(z)?, kind.ratio(e)?)))?,
        Transcendent::LambertW => kind.guarded(kind.bits(), || kind.lambert_w(z))?,
        Transcendent::Elementary(Sin | Sinh | Asin | Asinh | Atan | Atanh) if size < -kind.bits() - 64 => z,
        Transcendent::Elementary(_) if size > MAX_SIZE => return Err(ErrorCode::NotFinite),
        Transcendent::Elementary(function) => {
            kind.guarded(2 * size.abs().min(kind.bits() + MAX_SIZE), || kind.elementary(function, z))?
        }
    };
    let [re, im] = [re, im].map(|part| kind.reals.rounded(part));
    // A real value may have gone through complex numbers.
    let is_real =
        z[1].is_zero() && kind.reals.size(im) < kind.reals.size(re).map(|size| size - kind.bits() - 32);
    if is_real || im.is_zero() && z[1].is_zero() {
        return Ok([re, Real::ZERO]);
    }
    if !kind.is_complex {
        return Err(ErrorCode::ConstantTerm);
    }
    // The value is right as a whole, so its smaller part is as uncertain as its larger one.
    let Some(size) = kind.size([re, im]) else { return Ok(Precise::ZERO) };
    Ok([re, im].map(|part| kind.reals.with_noise_of(part, size)))
}
