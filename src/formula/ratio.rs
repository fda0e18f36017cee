//! Fractions of 64-bit integers. A number that outgrows them becomes a node of the graph instead.

use std::fmt;
use std::ops::Neg;

use num_integer::{Roots, gcd};

/// Exponents and degrees of roots are cut to this size. It changes no result, since every power from here on
/// overflows unless its base is 0 or ±1.
const MAX_EXPONENT: u32 = 64;

/// A fraction in lowest terms, with a positive denominator.
///
/// The numerator is never `i64::MIN`, so it can be negated. An operation returns `None` if it overflows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    pub num: i64,
    pub den: i64,
}

impl Ratio {
    pub const ZERO: Self = Self::whole(0);
    pub const ONE: Self = Self::whole(1);
    pub const HALF: Self = Self { num: 1, den: 2 };

    /// Returns a whole number, which must not be `i64::MIN`.
    pub const fn whole(num: i64) -> Self {
        Self { num, den: 1 }
    }

    /// Returns num/den in lowest terms, or `None` if den is 0 or either is `i64::MIN`.
    pub fn new(num: i64, den: i64) -> Option<Self> {
        if den == 0 || den == i64::MIN || num == i64::MIN {
            return None;
        }
        let divisor = common_factor(num, den) * den.signum();
        Some(if divisor == 1 { Self { num, den } } else { Self { num: num / divisor, den: den / divisor } })
    }

    /// Returns the exact value of a double, if it fits.
    pub fn of_double(x: f64) -> Option<Self> {
        let (mantissa, exponent, sign) = num_traits::float::FloatCore::integer_decode(x);
        if mantissa == 0 {
            return Some(Self::ZERO);
        }
        let zeros = mantissa.trailing_zeros();
        let odd_part = (mantissa >> zeros) as i64 * i64::from(sign);
        let scale = Self::whole(2).pow(i64::from(exponent) + i64::from(zeros))?;
        Self::whole(odd_part).times(scale)
    }

    pub fn to_double(self) -> f64 {
        self.num as f64 / self.den as f64
    }

    /// Returns whether the numerator fits in a double's mantissa and the denominator is a power of two, so
    /// that a double holds the fraction exactly.
    pub fn is_double(self) -> bool {
        self.num.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 && self.den.unsigned_abs().is_power_of_two()
    }

    pub fn to_whole(self) -> Option<i64> {
        (self.den == 1).then_some(self.num)
    }

    /// Returns ⌈log₂ max(|num|, den)⌉.
    pub fn bits(self) -> f64 {
        let larger = self.num.unsigned_abs().max(self.den as u64);
        (larger * 2 - 1).ilog2().into()
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        if self.den == other.den {
            return Self::new(self.num.checked_add(other.num)?, self.den);
        }
        let common = common_factor(self.den, other.den);
        let own_scale = other.den / common;
        let other_scale = self.den / common;

        let own_num = self.num.checked_mul(own_scale)?;
        let other_num = other.num.checked_mul(other_scale)?;
        let den = self.den.checked_mul(own_scale)?;
        Self::new(own_num.checked_add(other_num)?, den)
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        // Cancelling crosswise leaves the product in lowest terms.
        let cancel = |num: i64, den: i64| match common_factor(num, den) {
            1 => Self { num, den },
            common => Self { num: num / common, den: den / common },
        };
        let left = cancel(self.num, other.den);
        let right = cancel(other.num, self.den);

        let num = left.num.checked_mul(right.num).filter(|&num| num != i64::MIN)?;
        let den = right.den.checked_mul(left.den)?;
        Some(Self { num, den })
    }

    /// Returns the reciprocal, or `None` for 0.
    pub fn inverse(self) -> Option<Self> {
        (self.num != 0).then(|| Self { num: self.den * self.num.signum(), den: self.num.abs() })
    }

    /// Returns the power e, or `None` if it overflows or divides by 0.
    #[inline]
    pub fn pow(self, e: i64) -> Option<Self> {
        if self.den == 1 && self.num.abs() == 1 {
            return Some(if e % 2 == 0 { Self::ONE } else { self });
        }
        let base = if e < 0 { self.inverse()? } else { self };
        let e = e.unsigned_abs().min(u64::from(MAX_EXPONENT)) as u32;
        let num = base.num.checked_pow(e).filter(|&num| num != i64::MIN)?;
        let den = base.den.checked_pow(e)?;
        Some(Self { num, den })
    }

    /// Returns the positive root of a positive number, if it is rational.
    pub fn root(self, degree: i64) -> Option<Self> {
        if self.num <= 0 {
            return None;
        }
        let degree = degree.min(i64::from(MAX_EXPONENT)) as u32;
        let exact_root = |x: i64| {
            let root = x.nth_root(degree);
            (root.checked_pow(degree) == Some(x)).then_some(root)
        };
        Some(Self { num: exact_root(self.num)?, den: exact_root(self.den)? })
    }
}

/// Returns gcd(x, den), with a shortcut where it is plainly 1.
#[inline]
fn common_factor(x: i64, den: i64) -> i64 {
    if den == 1 || x == 1 || x == -1 { 1 } else { gcd(x, den) }
}

impl Neg for Ratio {
    type Output = Self;

    fn neg(self) -> Self {
        Self { num: -self.num, ..self }
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.den == 1 {
            write!(formatter, "{}", self.num)
        } else {
            write!(formatter, "{}/{}", self.num, self.den)
        }
    }
}
