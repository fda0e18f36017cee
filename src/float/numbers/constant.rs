//! Logarithms and powers of one number, right to its last places.

use num_complex::Complex64;

use super::compensated::{self, CompensatedTerms};
use super::twice::Twice;
use super::wide::{BEYOND, LN_2_REST, Series, Wide, ZERO_EXPONENT, two_to};
use crate::float::Scalar;

/// Whether x has a logarithm of its own type.
pub fn has_logarithm<T: Scalar>(x: T) -> bool {
    !x.is_zero() && (T::PARTS == 2 || x.parts()[0] > 0.0)
}

/// Returns the logarithm of x on the principal branch.
pub fn ln<T: Scalar>(x: Wide<T>) -> T {
    let z = x.mantissa.to_complex();
    let real = if x.exponent.abs() <= 1 {
        // Near the unit circle, |z|² − 1 cancels.
        let [re, im] = [z.re, z.im].map(|part| part * two_to(x.exponent));
        let excess = Twice::product(re, re) + Twice::of(-1.0) + Twice::product(im, im);
        excess.rounded().ln_1p() / 2.0
    } else {
        let exponent = x.exponent as f64;
        exponent.mul_add(std::f64::consts::LN_2, exponent * LN_2_REST + z.norm().ln())
    };
    T::from_complex(Complex64::new(real, z.arg()))
}

/// Whether [`power`] knows the phase of x^e. Its roundings grow with e, unless x lies on an axis.
pub fn has_known_phase<T: Scalar>(x: T, e: f64) -> bool {
    let z = x.to_complex();
    let is_in_range = (e * z.norm().log2()).abs() <= 2.0 * BEYOND;
    e.abs() < two_to(64) || z.re == 0.0 || z.im == 0.0 || !is_in_range
}

/// Returns x^e on the principal branch, for an x that is not zero. The whole part of e goes by squaring in
/// twice the precision, since it would magnify the rounding of a logarithm.
pub fn power<T: Scalar>(x: Wide<T>, e: f64) -> Wide<T> {
    let bits = e * ln(x).parts()[0] / std::f64::consts::LN_2;
    if bits.abs() > 2.0 * BEYOND {
        return Wide::new(T::ONE, (2.0 * BEYOND).copysign(bits) as i64);
    }
    let whole = if e.abs() < 1.0 { Wide::ONE } else { whole_power(x, e.trunc().abs()) };
    let whole = if e < 0.0 { Wide::ONE / whole } else { whole };
    if e.fract() == 0.0 { whole } else { whole * fractional_power(x, e.fract()) }
}

/// A wide number in twice the precision.
#[derive(Clone, Copy)]
struct Compensated<T> {
    value: Wide<T>,
    /// The part that the mantissa leaves out.
    rest: T,
}

impl<T: Scalar> Compensated<T> {
    /// Returns the product of two numbers, computed as a product of series with one term.
    fn times(self, other: Self) -> Self {
        let mut mantissas = [T::zero()];
        let mut exponents = [0];
        let mut rests = [T::zero()];
        let mut product = Series { mantissas: &mut mantissas, exponents: &mut exponents };
        compensated::multiply(
            &mut product,
            &mut rests,
            CompensatedTerms { terms: self.value.terms(), rests: &[self.rest] },
            CompensatedTerms { terms: other.value.terms(), rests: &[other.rest] },
            ZERO_EXPONENT,
        );
        Self { value: product.terms().at(0), rest: rests[0] }
    }
}

/// Returns x^e for a whole e ≥ 1, by squaring in twice the precision.
fn whole_power<T: Scalar>(x: Wide<T>, e: f64) -> Wide<T> {
    let base = Compensated { value: x, rest: T::zero() };
    let mut power = base;
    for is_square in steps(e) {
        power = power.times(if is_square { power } else { base });
    }
    power.value
}

/// Returns x^e on the principal branch, for |e| < 1.
fn fractional_power<T: Scalar>(x: Wide<T>, e: f64) -> Wide<T> {
    // An exponent in range stays with the mantissa, which keeps the roots of squares exact.
    let outside = if x.exponent.abs() < 1000 { 0 } else { x.exponent };
    let z = x.mantissa.to_complex() * two_to(x.exponent - outside);
    let Twice([bits, rest]) = Twice::product(outside as f64, e);
    let size = z.norm().powf(e) * (bits - bits.round() + rest).exp2();
    Wide::new(T::from_complex(Complex64::from_polar(size, e * z.arg())), bits.round() as i64)
}

/// Yields the steps of binary powering for a whole e ≥ 1: true for a square, and false for a product by the
/// base.
pub fn steps(e: f64) -> impl Iterator<Item = bool> {
    let top = Wide::of(e).exponent;
    (0..top).rev().flat_map(move |bit| {
        let is_set = (e * two_to(-bit)).floor() % 2.0 == 1.0;
        [true, false].into_iter().take(1 + usize::from(is_set))
    })
}
