//! Exact polynomials of a low degree, in a whole number j ≥ 0.

use crate::formula::ratio::Ratio;

/// The number of coefficients that a polynomial holds.
const TERMS: usize = 9;
/// The most factors in a power or a binomial coefficient.
/// The degree alone does not limit those of a constant.
const MAX_FACTORS: i64 = 63;

/// A polynomial in j, as its coefficients from the constant term up.
///
/// An operation returns `None` if the degree or a coefficient is too large.
#[derive(Clone, Copy, PartialEq)]
pub struct Polynomial(pub [Ratio; TERMS]);

impl Polynomial {
    /// Returns start + slope·j.
    pub fn line(start: Ratio, slope: Ratio) -> Self {
        let mut terms = [Ratio::ZERO; TERMS];
        terms[0] = start;
        terms[1] = slope;
        Self(terms)
    }

    pub fn constant(c: Ratio) -> Self {
        Self::line(c, Ratio::ZERO)
    }

    /// Returns the degree, which is 0 for the zero polynomial.
    pub fn degree(self) -> usize {
        self.0.iter().rposition(|&x| x != Ratio::ZERO).unwrap_or(0)
    }

    pub fn as_constant(self) -> Option<Ratio> {
        (self.degree() == 0).then_some(self.0[0])
    }

    /// Returns the start and the slope, if the polynomial is a line and both are whole.
    pub fn as_line(self) -> Option<[i64; 2]> {
        let start = self.0[0].to_whole()?;
        let slope = self.0[1].to_whole()?;
        (self.degree() <= 1).then_some([start, slope])
    }

    /// Returns whether no coefficient past the constant term has the opposite of `sign`. The polynomial then
    /// never falls for the sign 1, and never rises for −1.
    pub fn is_monotone(self, sign: i64) -> bool {
        self.0[1..].iter().all(|x| x.num.signum() != -sign)
    }

    /// Returns whether the signs of the coefficients show that no j ≥ 0 is a root.
    pub fn is_never_zero(self) -> bool {
        let start = self.0[0];
        start != Ratio::ZERO && self.is_monotone(start.num.signum())
    }

    pub fn plus(mut self, other: Self) -> Option<Self> {
        for (term, &addend) in self.0.iter_mut().zip(&other.0[..=other.degree()]) {
            *term = term.plus(addend)?;
        }
        Some(self)
    }

    pub fn negated(self) -> Self {
        Self(self.0.map(|x| -x))
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let mut product = Self::constant(Ratio::ZERO);
        for (i, &a) in self.0[..=self.degree()].iter().enumerate() {
            for (j, &b) in other.0[..=other.degree()].iter().enumerate() {
                let term = product.0.get_mut(i + j)?;
                *term = term.plus(a.times(b)?)?;
            }
        }
        Some(product)
    }

    /// Returns the power e. Any e ≤ 0 gives 1.
    pub fn power(self, e: i64) -> Option<Self> {
        if e > MAX_FACTORS {
            return None;
        }
        let mut power = Self::constant(Ratio::ONE);
        for _ in 0..e {
            power = power.times(self)?;
        }
        Some(power)
    }

    /// Returns the binomial coefficient p(j) choose k, for k ≥ 0.
    pub fn binomial(self, k: i64) -> Option<Self> {
        if k > MAX_FACTORS {
            return None;
        }
        let mut product = Self::constant(Ratio::ONE);
        for i in 0..k {
            let numerator = self.plus(Self::constant(Ratio::whole(-i)))?;
            let factor = numerator.times(Self::constant(Ratio { num: 1, den: i + 1 }))?;
            product = product.times(factor)?;
        }
        Some(product)
    }

    /// Returns p(j + 1) − p(j).
    pub fn difference(self) -> Option<Self> {
        // Horner's rule gives p(j + 1).
        let j_plus_one = Self::line(Ratio::ONE, Ratio::ONE);
        let mut shifted = Self::constant(Ratio::ZERO);
        for &c in self.0[..=self.degree()].iter().rev() {
            shifted = shifted.times(j_plus_one)?.plus(Self::constant(c))?;
        }
        shifted.plus(self.negated())
    }
}
