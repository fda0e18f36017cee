//! Fractions of words. Whatever outgrows them becomes a node of the graph instead.

use std::fmt;
use std::ops::Neg;

use num_integer::{Roots, gcd};

/// In lowest terms, with a positive denominator. The numerator can be negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    pub num: i64,
    pub den: i64,
}

impl Ratio {
    pub const ZERO: Self = Self::whole(0);
    pub const ONE: Self = Self::whole(1);
    pub const HALF: Self = Self { num: 1, den: 2 };

    /// For any but the least word.
    pub const fn whole(num: i64) -> Self {
        Self { num, den: 1 }
    }

    pub fn new(num: i64, den: i64) -> Option<Self> {
        if den == 0 || den == i64::MIN || num == i64::MIN {
            return None;
        }
        let common = common(num, den) * den.signum();
        Some(if common == 1 { Self { num, den } } else { Self { num: num / common, den: den / common } })
    }

    pub fn of_double(x: f64) -> Option<Self> {
        let (mantissa, exponent, sign) = num_traits::float::FloatCore::integer_decode(x);
        if mantissa == 0 {
            return Some(Self::ZERO);
        }
        let exponent = i64::from(exponent) + i64::from(mantissa.trailing_zeros());
        Self::whole((mantissa >> mantissa.trailing_zeros()) as i64 * i64::from(sign))
            .times(Self::whole(2).pow(exponent)?)
    }

    pub fn to_double(self) -> f64 {
        self.num as f64 / self.den as f64
    }

    /// Whether a double holds it exactly.
    pub fn is_double(self) -> bool {
        self.num.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 && self.den.unsigned_abs().is_power_of_two()
    }

    pub fn to_whole(self) -> Option<i64> {
        (self.den == 1).then_some(self.num)
    }

    /// At least the binary logarithms of its numerator's size and of its denominator.
    pub fn bits(self) -> f64 {
        (self.num.unsigned_abs().max(self.den as u64) * 2 - 1).ilog2().into()
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        if self.den == other.den {
            return Self::new(self.num.checked_add(other.num)?, self.den);
        }
        let common = common(self.den, other.den);
        let [own, others] = [other.den / common, self.den / common];
        Self::new(
            self.num.checked_mul(own)?.checked_add(other.num.checked_mul(others)?)?,
            self.den.checked_mul(own)?,
        )
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        let cancel = |num: i64, den: i64| match common(num, den) {
            1 => (num, den),
            common => (num / common, den / common),
        };
        let (a, d) = cancel(self.num, other.den);
        let (c, b) = cancel(other.num, self.den);
        Some(Self { num: a.checked_mul(c).filter(|&num| num != i64::MIN)?, den: b.checked_mul(d)? })
    }

    pub fn inverse(self) -> Option<Self> {
        (self.num != 0).then(|| Self { num: self.den * self.num.signum(), den: self.num.abs() })
    }

    #[inline]
    pub fn pow(self, e: i64) -> Option<Self> {
        if self.den == 1 && self.num.abs() == 1 {
            return Some(if e % 2 == 0 { Self::ONE } else { self });
        }
        let base = if e < 0 { self.inverse()? } else { self };
        let e = e.unsigned_abs().min(64) as u32;
        Some(Self {
            num: base.num.checked_pow(e).filter(|&num| num != i64::MIN)?,
            den: base.den.checked_pow(e)?,
        })
    }

    /// The positive root of a positive number, if it is rational.
    pub fn root(self, degree: i64) -> Option<Self> {
        let degree = degree.min(64) as u32;
        let root = |x: i64| Some(x.nth_root(degree)).filter(|root| root.checked_pow(degree) == Some(x));
        if self.num > 0 { Some(Self { num: root(self.num)?, den: root(self.den)? }) } else { None }
    }
}

#[inline]
fn common(x: i64, den: i64) -> i64 {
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
