//! Polynomials with small whole coefficients. Arithmetic that outgrows them gives up.

use std::ops::Deref;

use num_integer::gcd;
use num_modular::{ModularCoreOps, ModularUnaryOps};

use super::obstacle::{Obstacle, Result, present, require};
use crate::memory::{Budget, List};

/// The highest degree of a polynomial.
pub const MAX_DEGREE: usize = 256;
/// No search for roots goes beyond this index.
pub const MAX_START: i128 = 256;
/// A greatest common divisor is guessed modulo this prime.
const PRIME: u64 = (1 << 61) - 1;

/// The coefficients from the constant term up. The last is not zero, and none is `i128::MIN`.
pub struct Polynomial(List<i128>);

impl Deref for Polynomial {
    type Target = [i128];

    fn deref(&self) -> &[i128] {
        &self.0
    }
}

/// Returns sum + xy.
fn mul_add(sum: i128, x: i128, y: i128) -> Result<i128> {
    present(x.checked_mul(y).and_then(|product| product.checked_add(sum)))
}

impl Polynomial {
    /// Returns the polynomial with these `terms`, which may end in zeros.
    pub fn new(terms: impl IntoIterator<Item = i128>, budget: &Budget) -> Result<Self> {
        Self::checked(List::collect(terms, budget)?)
    }

    fn checked(mut terms: List<i128>) -> Result<Self> {
        let len = terms.iter().rposition(|&term| term != 0).map_or(0, |last| last + 1);
        terms.truncate(len);
        require(len <= MAX_DEGREE + 1 && !terms.contains(&i128::MIN))?;
        Ok(Self(terms))
    }

    /// Returns c·x^power.
    pub fn monomial(c: i128, power: usize, budget: &Budget) -> Result<Self> {
        require(power <= MAX_DEGREE)?;
        Self::new((0..=power).map(|k| if k == power { c } else { 0 }), budget)
    }

    pub fn budget(&self) -> &Budget {
        self.0.budget()
    }

    pub fn copy(&self) -> Result<Self> {
        Self::new(self.iter().copied(), self.budget())
    }

    pub fn is_zero(&self) -> bool {
        self.is_empty()
    }

    /// Returns the degree, which is 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.len().saturating_sub(1)
    }

    /// Returns the coefficient of x^k.
    pub fn term(&self, k: usize) -> i128 {
        self.get(k).copied().unwrap_or(0)
    }

    /// Returns the coefficient of the highest power.
    pub fn leading(&self) -> i128 {
        self.term(self.degree())
    }

    /// Returns the value at x.
    pub fn at(&self, x: i128) -> Result<i128> {
        self.iter().try_rfold(0, |higher, &term| mul_add(term, higher, x))
    }

    /// Returns this polynomial plus `factor` times the `other`.
    pub fn plus_multiple(&self, factor: i128, other: &Self) -> Result<Self> {
        let mut sum = List::new(self.budget());
        for k in 0..self.len().max(other.len()) {
            sum.push(mul_add(self.term(k), factor, other.term(k))?)?;
        }
        Self::checked(sum)
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        require(self.degree() + other.degree() <= MAX_DEGREE)?;
        let mut product = List::filled(0, self.len() + other.len(), self.budget())?;
        for (i, &x) in self.iter().enumerate().filter(|&(_, &x)| x != 0) {
            for (term, &y) in product[i..].iter_mut().zip(other.iter()) {
                *term = mul_add(*term, x, y)?;
            }
        }
        Self::checked(product)
    }

    /// Returns the product with start + x.
    pub fn times_line(&self, start: i128) -> Result<Self> {
        self.times(&Self::new([start, 1], self.budget())?)
    }

    pub fn derivative(&self) -> Result<Self> {
        let mut slope = List::new(self.budget());
        for (k, &term) in self.iter().enumerate().skip(1) {
            slope.push(mul_add(0, term, k as i128)?)?;
        }
        Self::checked(slope)
    }

    /// Returns p(start + slope·x).
    pub fn at_line(&self, start: i128, slope: i128) -> Result<Self> {
        let mut image = List::filled(0, self.len(), self.budget())?;
        for &term in self.iter().rev() {
            for k in (0..image.len()).rev() {
                let from_below = if k == 0 { term } else { mul_add(0, image[k - 1], slope)? };
                image[k] = mul_add(from_below, image[k], start)?;
            }
        }
        Self::checked(image)
    }

    /// Returns the greatest common divisor of the coefficients, which is 0 for the zero polynomial.
    fn content(&self) -> i128 {
        self.iter().fold(0, |common, &term| if common == 1 { 1 } else { gcd(common, term) })
    }

    /// Returns the quotient by a `divisor` that is not zero, and gives up unless it is exact.
    pub fn over(&self, divisor: &Self) -> Result<Self> {
        let mut rest = List::collect(self.iter().copied(), self.budget())?;
        let mut quotient = List::filled(0, self.len().saturating_sub(divisor.degree()), self.budget())?;
        for (i, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = present(rest[i + divisor.degree()].checked_div(divisor.leading()))?;
            let negated = present(digit.checked_neg())?;
            for (term, &y) in rest[i..].iter_mut().zip(divisor.iter()) {
                *term = mul_add(*term, negated, y)?;
            }
        }
        require(rest.iter().all(|&term| term == 0))?;
        Self::checked(quotient)
    }

    /// Returns a common divisor of two polynomials that are not both zero. It is the greatest, unless that has
    /// huge coefficients.
    pub fn common_divisor(&self, other: &Self) -> Result<Self> {
        if self.is_zero() || other.is_zero() {
            return self.plus_multiple(1, other);
        }
        let zeros = |p: &Self| p.iter().take_while(|&&term| term == 0).count();
        let content = gcd(self.content(), other.content());
        let monomial = Self::monomial(content, zeros(self).min(zeros(other)), self.budget())?;
        let [a, b] = [self, other].map(|p| &p[zeros(p)..]);
        if a.len() == 1 || b.len() == 1 {
            return Ok(monomial);
        }
        let guess = guess_divisor(a, b, self.budget())?;
        if guess.degree() == 0 {
            return Ok(monomial);
        }
        let divisor = guess.times(&monomial)?;
        if self.over(&divisor).is_ok() && other.over(&divisor).is_ok() { Ok(divisor) } else { Ok(monomial) }
    }

    /// Returns the least index from which on a polynomial that is not zero has no whole root.
    pub fn past_roots(&self) -> Result<usize> {
        // There is no root from `bound` on if the coefficients of p(bound + x) have one sign.
        let mut bound = 0;
        loop {
            let shifted = self.at_line(bound, 1)?;
            let sign = shifted.term(0).signum();
            if sign != 0 && shifted.iter().all(|term| term.signum() != -sign) {
                break;
            }
            if bound >= MAX_START {
                return Err(Obstacle::Unsuited);
            }
            bound = (4 * bound).max(1);
        }
        while bound > 0 && self.at(bound - 1)? != 0 {
            bound -= 1;
        }
        Ok(bound as usize)
    }
}

/// Guesses the greatest common divisor of a and b without its content, by Euclid's algorithm modulo a prime.
fn guess_divisor(a: &[i128], b: &[i128], budget: &Budget) -> Result<Polynomial> {
    let residue = |x: i128| x.rem_euclid(PRIME.into()) as u64;
    let mut larger = List::collect(a.iter().copied().map(residue), budget)?;
    let mut smaller = List::collect(b.iter().copied().map(residue), budget)?;
    while let Some(&top) = smaller.last() {
        let inverse = present(top.invm(&PRIME))?;
        while larger.len() >= smaller.len() || larger.last() == Some(&0) {
            let digit = larger[larger.len() - 1].mulm(inverse, &PRIME);
            for (term, &y) in larger.iter_mut().rev().zip(smaller.iter().rev()) {
                *term = term.subm(digit.mulm(y, &PRIME), &PRIME);
            }
            larger.pop();
        }
        std::mem::swap(&mut larger, &mut smaller);
    }

    // The divisor has a whole multiple whose leading coefficient is the gcd of those of a and b.
    let leading = residue(gcd(a[a.len() - 1], b[b.len() - 1]));
    let scale = leading.mulm(present(larger[larger.len() - 1].invm(&PRIME))?, &PRIME);
    let centred = |x: u64| i128::from(x) - if x > PRIME / 2 { PRIME.into() } else { 0 };
    let multiple = Polynomial::new(larger.iter().map(|term| centred(term.mulm(scale, &PRIME))), budget)?;
    require(!multiple.is_zero())?;
    multiple.over(&Polynomial::monomial(multiple.content(), 0, budget)?)
}
