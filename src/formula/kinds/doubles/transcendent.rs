//! The functions of a formula at a constant, in doubles.

use std::cmp::Ordering;

use num_complex::Complex64;

use super::review::Review;
use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::float::Scalar;
use crate::float::numbers::constant::{self, has_logarithm};
use crate::float::numbers::wide::{Wide, two_to};
use crate::formula::ir::Transcendent;

/// For an argument with a smaller exponent, a function equals the first term of its Taylor series.
const TINY_EXPONENT: i64 = -100;
/// An argument with a larger exponent is at the end of the range of plain doubles, or beyond it.
const HUGE_EXPONENT: i64 = 1000;
/// In an angle with a larger exponent, the last place is worth more than the promised accuracy.
const MAX_ANGLE_EXPONENT: i64 = 52;
/// An imaginary part that rounding has lost comes back this many bits below the real part.
const LOST_PART_BITS: i64 = 300;

/// If the square root that measures the distance to the branch point of W is below this value, it has no right digit.
const AT_BRANCH_POINT: f64 = two_to(-24);
/// The number of steps of Halley's iteration for W.
const HALLEY_STEPS: usize = 40;
/// Halley's iteration has converged if its residual is at most this share of its value.
const HALLEY_TOLERANCE: f64 = 1e-12;

/// Returns the value of a function on its principal branch, or `None` unless that is finite and of the type
/// `T`.
pub fn at<T: Scalar>(function: Transcendent, c: Wide<T>, review: &Review) -> Option<Wide<T>> {
    match function {
        Transcendent::OnSide(side) => Some(on_side(c, side)),
        Transcendent::Exp => to_complex(c).im.is_finite().then(|| Wide::exp(c.narrow())),
        Transcendent::Log | Transcendent::Power(_) if !has_logarithm(c.mantissa) => None,
        Transcendent::Log => Some(Wide::of(constant::ln(without_negative_zero(c)))),
        Transcendent::Power(e) => Some(constant::power(without_negative_zero(c), review.exponent(e))),
        Transcendent::LambertW if c.exponent < TINY_EXPONENT => Some(c),
        Transcendent::LambertW if c.exponent > HUGE_EXPONENT => None,
        Transcendent::LambertW => from_complex(lambert_w(to_complex(c))?),
        Transcendent::Elementary(function) => elementary(function, c),
    }
}

/// Turns a part that is −0 into 0, so that its sign picks no side of a branch cut. Adding zero does that.
fn without_negative_zero<T: Scalar>(c: Wide<T>) -> Wide<T> {
    Wide { mantissa: c.mantissa + T::ZERO, ..c }
}

/// Returns the nearest complex double, in which no part is −0.
fn to_complex<T: Scalar>(c: Wide<T>) -> Complex64 {
    (c.narrow() + T::ZERO).to_complex()
}

/// Converts z, unless it is not finite or not of the type `T`.
fn from_complex<T: Scalar>(z: Complex64) -> Option<Wide<T>> {
    let fits = T::PARTS == 2 || z.im == 0.0;
    (z.is_finite() && fits).then(|| Wide::of(T::from_complex(z)))
}

/// Computes [`Transcendent::OnSide`]. An imaginary part that rounding has lost comes back far below the last
/// bit.
fn on_side<T: Scalar>(c: Wide<T>, side: Ordering) -> Wide<T> {
    let z = c.mantissa.to_complex();
    let least = z.re.abs() * two_to(-LOST_PART_BITS);
    let im = z.im.abs().max(least) * f64::from(side as i8);
    Wide::new(T::from_complex(Complex64::new(z.re, im)), c.exponent)
}

/// Returns a circular or hyperbolic function or an inverse of one, under the conditions of [`at`].
fn elementary<T: Scalar>(function: Elementary, c: Wide<T>) -> Option<Wide<T>> {
    if c.exponent < TINY_EXPONENT {
        return Some(match function {
            Cos | Cosh => Wide::ONE,
            Sin | Tan | Sinh | Tanh | Asin | Atan | Asinh | Atanh => c,
        });
    }
    let max_exponent = match function {
        Sin | Cos | Tan => MAX_ANGLE_EXPONENT,
        Sinh | Cosh | Tanh | Asin | Atan | Asinh | Atanh => HUGE_EXPONENT,
    };
    if c.exponent > max_exponent {
        return None;
    }

    let z = to_complex(c);
    if z.im == 0.0 {
        let value = of_real(function, z.re);
        if value.is_finite() {
            return from_complex(value.into());
        }
    }
    from_complex(of_complex(function, z))
}

/// Returns a function of a real number. The value is not finite outside the real domain.
fn of_real(function: Elementary, x: f64) -> f64 {
    match function {
        Sin => libm::sin(x),
        Cos => libm::cos(x),
        Tan => libm::tan(x),
        Sinh => libm::sinh(x),
        Cosh => libm::cosh(x),
        Tanh => libm::tanh(x),
        Asin => libm::asin(x),
        Atan => libm::atan(x),
        Asinh => libm::asinh(x),
        Atanh => libm::atanh(x),
    }
}

/// Returns a function of a complex number.
fn of_complex(function: Elementary, z: Complex64) -> Complex64 {
    match function {
        Sin => z.sin(),
        Cos => z.cos(),
        Tan => z.tan(),
        Sinh => z.sinh(),
        Cosh => z.cosh(),
        Tanh => z.tanh(),
        Asin => asin(z),
        Atan => atanh(z * Complex64::I) / Complex64::I,
        Asinh => asin(z * Complex64::I) / Complex64::I,
        Atanh => atanh(z),
    }
}

/// Returns z with the sign of a zero that picks its side of the cuts of asin and atanh. The right cut belongs to the
/// lower half of the plane, and the left cut to the upper half.
fn beside_cut(z: Complex64) -> Complex64 {
    if z.im == 0.0 { Complex64::new(z.re, 0f64.copysign(-z.re)) } else { z }
}

/// Returns asin z by Kahan's formula. The usual logarithm cancels, and does so alike in two runs.
fn asin(z: Complex64) -> Complex64 {
    let Complex64 { re, im } = beside_cut(z);
    let left = Complex64::new(1.0 - re, -im).sqrt();
    let right = Complex64::new(1.0 + re, im).sqrt();
    Complex64::new(re.atan2((left * right).re), libm::asinh((left.conj() * right).im))
}

/// Returns atanh z, by formulas that do not cancel in the right half of the plane.
fn atanh(z: Complex64) -> Complex64 {
    let Complex64 { re, im } = beside_cut(z);
    let x = re.abs();
    let log = (4.0 * x / ((1.0 - x).powi(2) + im * im)).ln_1p();
    let angle = (2.0 * im).atan2((1.0 - x) * (1.0 + x) - im * im);
    Complex64::new(log.copysign(re) / 4.0, angle / 2.0)
}

/// Returns Lambert's W on its principal branch by Halley's iteration, or `None` if z is too near the branch
/// point or the iteration does not converge.
pub fn lambert_w(z: Complex64) -> Option<Complex64> {
    // At the branch point −1/e, W is a power series in p.
    let p = (2.0 * (std::f64::consts::E * z + 1.0)).sqrt();
    if p.norm() < AT_BRANCH_POINT {
        return None;
    }
    // The start comes from the series at the branch point, at 0 or at infinity.
    let mut w = if p.norm() < 2.0 && z.re < 0.0 {
        p * (1.0 - p / 3.0 + p * p * (11.0 / 72.0)) - 1.0
    } else if z.norm() < 3.0 && z.re > -0.5 {
        (z + 1.0).ln()
    } else {
        z.ln() - z.ln().ln()
    };

    let residual = |w: Complex64| w - z * (-w).exp();
    for _ in 0..HALLEY_STEPS {
        let error = residual(w);
        w -= error / (w + 1.0 - (w + 2.0) * error / (2.0 * w + 2.0));
    }
    (residual(w).norm() <= HALLEY_TOLERANCE * w.norm()).then_some(w)
}
