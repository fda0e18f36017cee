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
        Transcendent::Elementary(Sin | Cos | Cosh) => argument + 1 - value.min(0),
        // The slope of sinh exceeds 1, and also the value, but is less than twice the larger of the two.
        Transcendent::Elementary(Sinh) => argument + 2 - value.min(0),
        // These functions have singular points, so their gain is bounded only near 0. There it is at most 1.56, for W.
        Transcendent::LambertW | Transcendent::Elementary(Tan | Tanh | Asin | Atan | Asinh | Atanh) => {
            if argument < REGULAR_EXPONENT {
                1
            } else {
                MAX_GAIN_BITS
            }
        }
    };
    bits.clamp(0, MAX_GAIN_BITS)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::formula::ratio::Ratio;

    type Function = fn(Complex64) -> Complex64;

    /// Returns W(x) for a small x, from the fixed point of w = x·exp(−w).
    fn lambert_w(x: Complex64) -> Complex64 {
        (0..200).fold(x, |w, _| x * (-w).exp())
    }

    #[test]
    fn no_condition_number_exceeds_its_gain() {
        let functions: [(Transcendent, Function); 14] = [
            (Transcendent::Exp, Complex64::exp),
            (Transcendent::Log, Complex64::ln),
            (Transcendent::Power(Ratio { num: -7, den: 2 }), |x| x.powf(-3.5)),
            (Transcendent::LambertW, lambert_w),
            (Transcendent::Elementary(Sin), Complex64::sin),
            (Transcendent::Elementary(Cos), Complex64::cos),
            (Transcendent::Elementary(Tan), Complex64::tan),
            (Transcendent::Elementary(Sinh), Complex64::sinh),
            (Transcendent::Elementary(Cosh), Complex64::cosh),
            (Transcendent::Elementary(Tanh), Complex64::tanh),
            (Transcendent::Elementary(Asin), Complex64::asin),
            (Transcendent::Elementary(Atan), Complex64::atan),
            (Transcendent::Elementary(Asinh), Complex64::asinh),
            (Transcendent::Elementary(Atanh), Complex64::atanh),
        ];
        for (function, at) in functions {
            for x in (-2000..2000).map(|i| (f64::from(i) + 0.5) / 200.0) {
                let value = at(x.into());
                let condition = ((at((x * (1.0 + 1e-7)).into()) / value - 1.0) * 1e7).norm();
                if !condition.is_finite() || value.im.abs() > 1e-9 {
                    continue;
                }
                let bits = gain_bits(function, Wide::of(x).exponent, Wide::of(value.re).exponent);
                assert!(
                    condition <= 1.001 * (bits as f64).exp2(),
                    "{condition} at {x}, with the value {value}"
                );
            }
        }
    }
}
