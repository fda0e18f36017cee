//! The functions of a formula at a constant, at any precision.

use std::cmp::Ordering;

use num_complex::Complex64;

use crate::elementary::Elementary::{Asin, Asinh, Atan, Atanh, Sin, Sinh};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::Transcendent;
use crate::formula::kinds::doubles::transcendent::lambert_w;
use crate::precise::{MAX_SIZE, Number, Precise, Real, real};
use crate::series::generic::Arithmetic;

/// On the principal branch, if that is finite and of this kind.
pub fn at(kind: &Precise, function: Transcendent, z: Number) -> Result<Number> {
    // These are not watched term by term.
    kind.reals.has_cancelled.set(true);
    let size = kind.size(z).unwrap_or(0);
    let [re, im] = match function {
        Transcendent::OnSide(side) => return Ok(kind.on_side(z, side)),
        Transcendent::Exp => kind.exp(z)?,
        Transcendent::Log => kind.log(z)?,
        Transcendent::Power(e) => {
            kind.guarded(128, || kind.exp(kind.mul(kind.log(z)?, kind.over(kind.whole(e.num), e.den)?)))?
        }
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

impl Precise<'_> {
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
