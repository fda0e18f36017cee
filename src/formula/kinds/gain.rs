//! How much a function of a constant magnifies the relative error of its argument.

use crate::elementary::Elementary::{Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::float::Wide;
use crate::formula::ir::Transcendent;

/// A gain of this many bits leaves no digit of a double, so it also stands for a gain that has no bound.
const MAX_GAIN_BITS: i64 = 64;
/// A number whose exponent is below this is nearer to 0 than 1/e, where the first singular point of a
/// function lies.
const REGULAR_EXPONENT: i64 = -2;

/// Returns an upper bound on the binary logarithm of a function's condition number, from the exponents of its
/// argument and of its value.
pub fn gain_bits(function: Transcendent, argument: i64, value: i64) -> i64 {
    let bits = match function {
        Transcendent::Exp => argument + 1,
        Transcendent::Log => -value,
        Transcendent::Power(e) => {
            // The rounding of the exponent counts as many times as the value has bits before or after the
            // point.
            let gain = e.to_double().abs().max(value.abs() as f64);
            Wide::of(gain).exponent + 1
        }
        Transcendent::OnSide(_) => MAX_GAIN_BITS,
        Transcendent::Elementary(Sin | Cos | Sinh | Cosh) => argument + 1 - value.min(0),
        // These functions have singular points, so their gain is bounded only near 0.
        Transcendent::LambertW | Transcendent::Elementary(Tan | Tanh | Asin | Atan | Asinh | Atanh) => {
            if argument < REGULAR_EXPONENT {
                0
            } else {
                MAX_GAIN_BITS
            }
        }
    };
    bits.clamp(0, MAX_GAIN_BITS)
}
