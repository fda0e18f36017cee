//! Quotients of small polynomials.

use super::obstacle::{Result, require};
use super::polynomial::{MAX_DEGREE, Polynomial};
use crate::formula::ratio::Ratio;
use crate::memory::Budget;

/// A rational function, as a rule in lowest terms. The denominator has a positive leading coefficient.
pub struct Rational {
    pub num: Polynomial,
    pub den: Polynomial,
}

impl Rational {
    /// Returns num/den, and gives up if den is zero.
    pub fn new(num: Polynomial, den: Polynomial) -> Result<Self> {
        require(!den.is_zero())?;
        if *den == [1] {
            return Ok(Self { num, den });
        }
        let mut common = num.common_divisor(&den)?;
        if common.leading().signum() != den.leading().signum() {
            common = common.plus_multiple(-2, &common)?;
        }
        if *common == [1] {
            return Ok(Self { num, den });
        }
        Ok(Self { num: num.over(&common)?, den: den.over(&common)? })
    }

    pub fn polynomial(num: Polynomial) -> Result<Self> {
        let den = Polynomial::monomial(1, 0, num.budget())?;
        Ok(Self { num, den })
    }

    /// Returns c·x^power, for a power of either sign.
    pub fn monomial(c: Ratio, power: i64, budget: &Budget) -> Result<Self> {
        let num = Polynomial::monomial(c.num.into(), power.max(0) as usize, budget)?;
        let den = Polynomial::monomial(c.den.into(), (-power).max(0) as usize, budget)?;
        Ok(Self { num, den })
    }

    pub fn whole(k: i64, budget: &Budget) -> Result<Self> {
        Self::monomial(Ratio::whole(k), 0, budget)
    }

    /// Returns start + slope·x.
    pub fn line(start: i64, slope: i64, budget: &Budget) -> Result<Self> {
        Self::polynomial(Polynomial::new([start.into(), slope.into()], budget)?)
    }

    pub fn budget(&self) -> &Budget {
        self.num.budget()
    }

    pub fn copy(&self) -> Result<Self> {
        Ok(Self { num: self.num.copy()?, den: self.den.copy()? })
    }

    pub fn is_zero(&self) -> bool {
        self.num.is_zero()
    }

    /// Says whether two functions are written alike. They are then equal.
    pub fn is_same(&self, other: &Self) -> bool {
        *self.num == *other.num && *self.den == *other.den
    }

    /// Returns the larger of the degrees of the numerator and the denominator.
    pub fn degree(&self) -> usize {
        self.num.degree().max(self.den.degree())
    }

    pub fn negated(&self) -> Result<Self> {
        let num = Polynomial::new(self.num.iter().map(|&term| -term), self.budget())?;
        Ok(Self { num, den: self.den.copy()? })
    }

    pub fn plus(&self, other: &Self) -> Result<Self> {
        if *self.den == *other.den {
            return Self::new(self.num.plus_multiple(1, &other.num)?, self.den.copy()?);
        }
        let common = self.den.common_divisor(&other.den)?;
        let own_scale = other.den.over(&common)?;
        let other_scale = self.den.over(&common)?;
        let num = self.num.times(&own_scale)?.plus_multiple(1, &other.num.times(&other_scale)?)?;
        Self::new(num, self.den.times(&own_scale)?)
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        // Cancelling crosswise leaves the product in lowest terms.
        let left = Self::new(self.num.copy()?, other.den.copy()?)?;
        let right = Self::new(other.num.copy()?, self.den.copy()?)?;
        Ok(Self { num: left.num.times(&right.num)?, den: left.den.times(&right.den)? })
    }

    pub fn inverse(&self) -> Result<Self> {
        Self::new(self.den.copy()?, self.num.copy()?)
    }

    pub fn over(&self, other: &Self) -> Result<Self> {
        self.times(&other.inverse()?)
    }

    /// Returns the power e, which may be negative.
    pub fn power(&self, e: i64) -> Result<Self> {
        require(e.unsigned_abs() <= MAX_DEGREE as u64)?;
        let base = if e < 0 { self.inverse()? } else { self.copy()? };
        let mut power = Self::whole(1, self.budget())?;
        for _ in 0..e.abs() {
            power = Self { num: power.num.times(&base.num)?, den: power.den.times(&base.den)? };
        }
        Ok(power)
    }

    pub fn derivative(&self) -> Result<Self> {
        // With g = gcd(d, d′), the derivative of n/d is (n′·(d/g) − n·(d′/g))/(d·(d/g)).
        let den_slope = self.den.derivative()?;
        let common = self.den.common_divisor(&den_slope)?;
        let rest = self.den.over(&common)?;
        let subtracted = self.num.times(&den_slope.over(&common)?)?;
        let num = self.num.derivative()?.times(&rest)?.plus_multiple(-1, &subtracted)?;
        Self::new(num, self.den.times(&rest)?)
    }

    /// Returns f(start + slope·x).
    pub fn at_line(&self, start: i64, slope: i64) -> Result<Self> {
        let num = self.num.at_line(start.into(), slope.into())?;
        Self::new(num, self.den.at_line(start.into(), slope.into())?)
    }

    /// Returns f(argument).
    pub fn at(&self, argument: &Self) -> Result<Self> {
        // Horner's rule gives each polynomial at n/d times one power of d, which cancels.
        let cleared = |polynomial: &Polynomial| -> Result<Polynomial> {
            let mut sum = Polynomial::monomial(polynomial.term(self.degree()), 0, self.budget())?;
            let mut power = Polynomial::monomial(1, 0, self.budget())?;
            for k in (0..self.degree()).rev() {
                power = power.times(&argument.den)?;
                sum = sum.times(&argument.num)?.plus_multiple(polynomial.term(k), &power)?;
            }
            Ok(sum)
        };
        Self::new(cleared(&self.num)?, cleared(&self.den)?)
    }

    /// Returns the value at 0, and gives up at a pole.
    pub fn at_zero(&self) -> Result<Self> {
        self.at_line(0, 0)
    }
}
