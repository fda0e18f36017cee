//! The functions of a formula at a constant, at any precision.

use std::cmp::Ordering;

use num_complex::Complex64;

use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::Transcendent;
use crate::formula::kinds::doubles;
use crate::precise::{IM, MAX_SIZE, Number, Precise, real};
use crate::series::generic::Arithmetic;

/// A number this many bits below the last right bit of another changes no digit of it.
const NEGLIGIBLE_BITS: i64 = 64;
/// In a function of a real number, an imaginary part this many bits below the last right bit is only
/// rounding.
const STRAY_PART_BITS: i64 = 32;
/// Where 2(e·z + 1) has a smaller size, z is too near the branch point of W for a start from doubles.
const BRANCH_POINT_SIZE: i64 = -20;
/// Doubles give the start for W only if the size of its argument is within this many bits of 0.
const MAX_DOUBLE_SIZE: i64 = 900;

/// Returns the value of a function on its principal branch. It fails unless the value is finite and of this
/// kind.
pub fn at(kind: &Precise, function: Transcendent, z: Number) -> Result<Number> {
    // The sums within a function are not watched term by term, so the run needs its check.
    kind.reals.note_cancellation(true);
    let value = match function {
        Transcendent::OnSide(side) => return Ok(on_side(kind, z, side)),
        Transcendent::Exp => kind.exp(z)?,
        Transcendent::Log => kind.log(z)?,
        Transcendent::Power(e) => kind.rational_power(z, e.num, e.den)?,
        Transcendent::LambertW => kind.guarded(kind.bits(), || lambert_w(kind, z))?,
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

/// Returns Lambert's W on its principal branch, by Newton's iteration.
fn lambert_w(kind: &Precise, z: Number) -> Result<Number> {
    let one = kind.whole(1);
    let mut w = lambert_w_start(kind, z)?;
    // Each step doubles the bits that are right.
    for _ in 0..kind.bits().ilog2() + 2 {
        let error = kind.sub(w, kind.mul(z, kind.exp(kind.neg(w))?));
        let slope = kind.add(w, one);
        // The slope is zero at the branch point, where the start is already right.
        if let Ok(inverse) = kind.inverse(slope) {
            w = kind.sub(w, kind.mul(error, inverse));
        }
    }
    Ok(w)
}

/// Returns the first bits of W(z). They come from doubles where those can tell, and else from the series at
/// the branch point −1/e, at infinity or at 0.
fn lambert_w_start(kind: &Precise, z: Number) -> Result<Number> {
    let one = kind.whole(1);
    let scaled = kind.mul(z, kind.exp(one)?);
    let gap = kind.times_two_to(kind.add(scaled, one), 1);
    if kind.size(gap).is_none_or(|size| size < BRANCH_POINT_SIZE) {
        return Ok(kind.sub(kind.sqrt(gap)?, one));
    }

    let Some(size) = kind.size(z) else { return Ok(z) };
    if size < -MAX_DOUBLE_SIZE {
        return Ok(z);
    }
    if size >= MAX_DOUBLE_SIZE {
        let log = kind.log(z)?;
        return Ok(kind.sub(log, kind.log(log)?));
    }
    // The sign of a tiny imaginary part picks the side of the cut.
    let [re, im] = z;
    let rounded = Complex64::new(kind.reals.to_double(re, 0), kind.reals.to_signed_double(im, 0));
    let start = doubles::transcendent::lambert_w(rounded).ok_or(ErrorCode::ConstantTerm)?;
    Ok(kind.of_complex(start))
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
