//! The coefficients of an input, as doubles with a wide range.

use num_complex::Complex64;

use crate::float::{Scalar, Wide};
use crate::integer::Int;
use crate::integer::natural::{bits, window};
use crate::precise::Exact;

/// Rounds a coefficient of an input to a double's precision but not to its range.
#[inline]
pub fn wide<T: Scalar>(number: Exact) -> Wide<T> {
    match number {
        Exact::Word(word) => Wide::of(T::from_real(word as f64)),
        Exact::Doubles([re, im]) => Wide::of(T::from_complex(Complex64::new(re, im))),
        Exact::Fraction([numerator, denominator]) => wide_fraction(numerator, denominator),
    }
}

/// Rounds a fraction to a double's precision, from the leading 64 bits of its numerator and its denominator.
#[inline]
fn wide_fraction<T: Scalar>(numerator: Int, denominator: Int) -> Wide<T> {
    if numerator.limbs().is_empty() {
        return Wide::ZERO;
    }
    let size = |x: Int| bits(x.limbs());
    let top_bits = |x: Int| u128::from(window(x.limbs(), size(x)));
    let quotient = ((top_bits(numerator) << 64) / top_bits(denominator)) as f64;
    let mantissa = if numerator.is_negative() == denominator.is_negative() { quotient } else { -quotient };
    let exponent = size(numerator) as i64 - size(denominator) as i64 - 64;
    Wide::new(T::from_real(mantissa), exponent)
}
