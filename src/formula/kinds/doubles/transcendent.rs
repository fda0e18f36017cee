//! The functions of a formula at a constant.

use std::cmp::Ordering;

use num_complex::Complex64;

use super::review::Review;
use crate::elementary::Elementary;
use crate::float::Scalar;
use crate::float::numbers::constant::{self, has_logarithm};
use crate::float::numbers::wide::{Wide, two_to};
use crate::formula::ir::Transcendent;

/// On the principal branch, if that is finite and of this type.
pub fn at<T: Scalar>(function: Transcendent, c: Wide<T>, review: &Review) -> Option<Wide<T>> {
    // Adding zero turns −0 into 0, so that its sign picks no side of a cut.
    let z = (c.narrow() + T::ZERO).to_complex();
    let value = match function {
        Transcendent::OnSide(side) => on_side(c, side),
        Transcendent::Exp => return z.im.is_finite().then(|| Wide::exp(c.narrow())),
        Transcendent::Log | Transcendent::Power(_) if !has_logarithm(c.mantissa) => return None,
        Transcendent::Log => Wide::of(constant::ln(Wide { mantissa: c.mantissa + T::ZERO, ..c })),
        Transcendent::Power(e) => {
            return Some(constant::power(Wide { mantissa: c.mantissa + T::ZERO, ..c }, review.exponent(e)));
        }
        Transcendent::Elementary(Elementary::Cos | Elementary::Cosh) if c.exponent < -100 => Wide::ONE,
        _ if c.exponent < -100 => c,
        // Beyond this, the last place of an angle is worth more than the promise.
        _ if c.exponent > 1000
            || c.exponent > 52
                && matches!(
                    function,
                    Transcendent::Elementary(Elementary::Sin | Elementary::Cos | Elementary::Tan)
                ) =>
        {
            return None;
        }
        Transcendent::LambertW => checked(lambert_w(z)?)?,
        Transcendent::Elementary(function) if z.im == 0.0 && real(function, z.re).is_finite() => {
            checked(real(function, z.re).into())?
        }
        Transcendent::Elementary(function) => checked(complex(function, z))?,
    };
    Some(value)
}

/// As [`Transcendent::OnSide`]. An imaginary part that rounding has lost comes back far below the last bit.
fn on_side<T: Scalar>(c: Wide<T>, side: Ordering) -> Wide<T> {
    let z = c.mantissa.to_complex();
    let im = z.im.abs().max(z.re.abs() * two_to(-300)) * f64::from(side as i8);
    Wide::new(T::from_complex(Complex64::new(z.re, im)), c.exponent)
}

fn checked<T: Scalar>(z: Complex64) -> Option<Wide<T>> {
    (z.is_finite() && (T::PARTS == 2 || z.im == 0.0)).then(|| Wide::of(T::from_complex(z)))
}

fn real(function: Elementary, x: f64) -> f64 {
    use libm::*;
    [sin, cos, tan, sinh, cosh, tanh, asin, atan, asinh, atanh][function as usize](x)
}

fn complex(function: Elementary, z: Complex64) -> Complex64 {
    type Z = Complex64;
    // The inverse functions go through logarithms, which lose a small argument.
    let cubic = [1.0 / 6.0, -1.0 / 3.0, -1.0 / 6.0, 1.0 / 3.0];
    match (function as usize).checked_sub(Elementary::Asin as usize) {
        Some(i) if z.norm() < 1e-4 => z + z.powu(3) * cubic[i],
        _ => [Z::sin, Z::cos, Z::tan, Z::sinh, Z::cosh, Z::tanh, Z::asin, Z::atan, Z::asinh, Z::atanh]
            [function as usize](z),
    }
}

/// By Halley's iteration, from the series at the branch point, at 0 or at infinity.
pub fn lambert_w(z: Complex64) -> Option<Complex64> {
    let p = (2.0 * (std::f64::consts::E * z + 1.0)).sqrt();
    let mut w = match () {
        () if p.norm() < two_to(-24) => return Some((-1.0).into()),
        () if p.norm() < 2.0 && z.re < 0.0 => p * (1.0 - p / 3.0 + p * p * (11.0 / 72.0)) - 1.0,
        () if z.norm() < 3.0 && z.re > -0.5 => (z + 1.0).ln(),
        () => z.ln() - z.ln().ln(),
    };
    for _ in 0..40 {
        let error = w - z * (-w).exp();
        w -= error / (w + 1.0 - (w + 2.0) * error / (2.0 * w + 2.0));
    }
    ((w - z * (-w).exp()).norm() <= 1e-12 * w.norm()).then_some(w)
}
