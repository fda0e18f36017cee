//! The functions of a formula at a constant, at any precision.

use std::cmp::Ordering;

use super::lambert_w;
use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::Transcendent;
use crate::formula::kinds::gain::gain_bits;
use crate::precise::{IM, MAX_SIZE, Number, Precise, real};
use crate::series::generic::Arithmetic;

/// A number this many bits below the last right bit of another changes no digit of it.
const NEGLIGIBLE_BITS: i64 = 64;
/// In a function of a real number, an imaginary part this many bits below the last right bit is only
/// rounding.
const STRAY_PART_BITS: i64 = 32;

/// Returns the value of a function on its principal branch. It fails unless the value is finite and of this
/// kind.
pub fn at(kind: &Precise, function: Transcendent, z: Number) -> Result<Number> {
    let value = kind.unwatched(|| value_at(kind, function, z))?;
    let exponents = kind.real_exponent(z).zip(kind.real_exponent(value));
    kind.note_gain(exponents.map(|(of_argument, of_value)| gain_bits(function, of_argument, of_value)));
    Ok(value)
}

fn value_at(kind: &Precise, function: Transcendent, z: Number) -> Result<Number> {
    let value = match function {
        Transcendent::OnSide(side) => return Ok(on_side(kind, z, side)),
        Transcendent::Exp => kind.exp(z)?,
        Transcendent::Log => kind.log(z)?,
        Transcendent::Power(e) => kind.rational_power(z, e.num, e.den)?,
        Transcendent::LambertW => lambert_w::at(kind, z)?,
        Transcendent::Elementary(function) => elementary(kind, function, z)?,
    };
    round_value(kind, value, z[IM].is_zero())
}

/// Rounds the `value` of a function as an inexact number, and refuses a complex value in a real kind.
fn round_value(kind: &Precise, value: Number, has_real_argument: bool) -> Result<Number> {
    let reals = &kind.reals;
    let [re, im] = value.map(|part| reals.rounded(part));
    // A real value may have gone through complex numbers, which leave a stray imaginary part.
    let stray_size = reals.size(re).map(|size| size - kind.bits() - STRAY_PART_BITS);
    if has_real_argument && (im.is_zero() || reals.size(im) < stray_size) {
        return Ok(real(re));
    }
    if !kind.is_complex {
        return Err(ErrorCode::ConstantTerm);
    }
    // The value is right as a whole, so its smaller part is as uncertain as its larger one.
    let Some(size) = kind.size([re, im]) else { return Ok(Precise::ZERO) };
    Ok([re, im].map(|part| reals.with_noise_of(part, size)))
}

/// Returns a circular or hyperbolic function or an inverse of one, with enough bits for what its formula
/// cancels.
fn elementary(kind: &Precise, function: Elementary, z: Number) -> Result<Number> {
    let size = kind.size(z).unwrap_or(0);
    if size < -kind.bits() - NEGLIGIBLE_BITS {
        match function {
            // The Taylor series starts with z, and its next term does not show.
            Sin | Sinh | Asin | Asinh | Atan | Atanh => return Ok(z),
            Cos | Cosh | Tan | Tanh => {}
        }
    }
    if size > MAX_SIZE {
        return Err(ErrorCode::NotFinite);
    }
    let guard_bits = 2 * size.abs().min(kind.bits() + MAX_SIZE);
    kind.guarded(guard_bits, || kind.elementary(function, z))
}

/// Computes [`Transcendent::OnSide`]. An imaginary part that rounding has lost comes back below the last bit.
fn on_side(kind: &Precise, [re, im]: Number, side: Ordering) -> Number {
    if side.is_eq() {
        return real(re);
    }
    let is_below = side.is_lt();
    if im.is_zero()
        && let Some(size) = kind.reals.size(re)
    {
        return [re, kind.reals.scaled_word(1, size - kind.bits() - NEGLIGIBLE_BITS, is_below)];
    }
    if im.is_negative() == is_below { [re, im] } else { [re, -im] }
}
