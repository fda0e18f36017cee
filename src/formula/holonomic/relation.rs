//! From an expression to its differential equation, and from that to a recurrence.

use super::algebra::Algebra;
use super::expression::{Exponents, Expression, NO_ATOMS};
use super::obstacle::{Obstacle, Result, present, require};
use super::polynomial::{MAX_START, Polynomial};
use super::rational::Rational;
use super::sequences::Law;
use crate::formula::ir::Recurrence;
use crate::memory::List;

/// The highest order of a differential equation.
const MAX_ORDER: usize = 6;
/// The values of a recurrence's coefficients have fewer bits than this.
const MAX_VALUE_BITS: f64 = 125.0;

/// The relation Σ cⱼ(k)·a[k − j] = 0 between the terms of a series, for k from `from` on.
pub struct Relation {
    /// The polynomial cⱼ for each j. The first is not zero.
    polynomials: List<Polynomial>,
    from: i64,
}

/// A combination of the derivatives of a series.
struct Combination {
    /// The factor of each derivative.
    factors: List<Rational>,
    sum: Expression,
}

impl Combination {
    /// Returns a product of atoms that the sum has, unless the sum is rational.
    fn pivot(&self) -> Option<Exponents> {
        self.sum.terms.iter().map(|term| term.exponents).find(|&exponents| exponents != NO_ATOMS)
    }

    /// Subtracts the multiple of an `earlier` combination that cancels its pivot.
    fn eliminate(mut self, earlier: &Self) -> Result<Self> {
        let pivot = present(earlier.pivot())?;
        let Some(own) = self.sum.factor_of(pivot) else { return Ok(self) };
        let multiple = own.over(present(earlier.sum.factor_of(pivot))?)?.negated()?;
        for (factor, other) in self.factors.iter_mut().zip(earlier.factors.iter()) {
            *factor = factor.plus(&other.times(&multiple)?)?;
        }
        self.sum = self.sum.plus(&earlier.sum.scaled(&multiple)?)?;
        Ok(self)
    }
}

/// Returns the first combination of the derivatives of a series that is rational, by Gaussian elimination.
fn differential_equation(algebra: &Algebra, series: &Expression) -> Result<Combination> {
    let budget = algebra.budget();
    let mut basis = List::<Combination>::new(budget);
    let mut derivative = series.copy()?;
    for order in 0..=MAX_ORDER {
        let mut combination = Combination { factors: List::new(budget), sum: derivative.copy()? };
        for i in 0..=order {
            combination.factors.push(Rational::whole((i == order).into(), budget)?)?;
        }
        combination = basis.iter().try_fold(combination, Combination::eliminate)?;
        if combination.pivot().is_none() {
            return Ok(combination);
        }
        basis.push(combination)?;
        derivative = algebra.derivative(&derivative)?;
    }
    Err(Obstacle::Unsuited)
}

impl Relation {
    /// Returns the relation of a hypergeometric sequence with these `ratios`.
    pub fn of_ratios(ratios: &Law) -> Result<Self> {
        let Rational { num, den } = ratios.function.negated()?;
        Ok(Self { polynomials: List::collect([den, num], ratios.function.budget())?, from: ratios.from })
    }

    /// Returns the relation of a series, by comparing the coefficients in its differential equation.
    pub fn of_series(algebra: &Algebra, series: &Expression) -> Result<Self> {
        let budget = algebra.budget();
        let Combination { mut factors, sum } = differential_equation(algebra, series)?;

        // Without denominators, the equation is Σ pᵢ·y⁽ⁱ⁾ = r for polynomials pᵢ and r.
        factors.push(sum.to_rational()?)?;
        for i in 0..factors.len() {
            let den = Rational::polynomial(factors[i].den.copy()?)?;
            for factor in factors.iter_mut() {
                *factor = factor.times(&den)?;
            }
        }
        require(factors.iter().all(|factor| *factor.den == [1]))?;
        let right = present(factors.pop())?.num;

        // The monomial x^j·y⁽ⁱ⁾ puts term n + i − j of y at x^n. The latest term that any puts there is k.
        let monomials = || {
            let with_orders = factors.iter().zip(0i64..);
            let all = with_orders
                .flat_map(|(factor, i)| factor.num.iter().zip(0i64..).map(move |(&c, j)| (c, i, j)));
            all.filter(|&(c, ..)| c != 0)
        };
        let lead = present(monomials().map(|(_, i, j)| i - j).max())?;
        let mut polynomials = List::<Polynomial>::new(budget);
        for (c, i, j) in monomials() {
            let lag = lead - (i - j);
            while polynomials.len() <= lag as usize {
                polynomials.push(Polynomial::new([], budget)?)?;
            }
            let mut falling = Polynomial::monomial(c, 0, budget)?;
            for fall in lag..lag + i {
                falling = falling.times_line((-fall).into())?;
            }
            polynomials[lag as usize] = polynomials[lag as usize].plus_multiple(1, &falling)?;
        }
        Ok(Self { polynomials, from: right.len() as i64 + lead })
    }

    /// Returns the relation of the product, term by term, with a hypergeometric sequence that has these `ratios`.
    pub fn times(mut self, ratios: &Law) -> Result<Self> {
        // The relation is multiplied by term k of the sequence, and by the denominators of the latest ratios.
        let order = self.polynomials.len() - 1;
        for i in 0..order {
            let num = ratios.function.num.at_line(-(i as i128), 1)?;
            let den = ratios.function.den.at_line(-(i as i128), 1)?;
            for (lag, polynomial) in self.polynomials.iter_mut().enumerate() {
                *polynomial = polynomial.times(if i < lag { &num } else { &den })?;
            }
        }
        self.from = self.from.max(ratios.from + order as i64 - 1);
        Ok(self)
    }

    /// Returns the relation as a recurrence for the terms below `end`.
    pub fn solved(self, end: u64) -> Result<Recurrence> {
        let leading = &self.polynomials[0];
        let budget = leading.budget();
        require(!leading.is_zero())?;
        let start = self.from.max(leading.past_roots()? as i64).max(1);
        require(start <= MAX_START as i64)?;

        // A common factor has no root past those of the leading polynomial, so it cancels from there on.
        let mut common = leading.copy()?;
        for polynomial in &self.polynomials[1..] {
            common = common.common_divisor(polynomial)?;
        }
        let len =
            self.polynomials.iter().map(|polynomial| polynomial.len()).max().unwrap_or(0) - common.degree();
        let mut rule =
            Recurrence { start: start as usize, lags: List::new(budget), coefficients: List::new(budget) };
        for (lag, polynomial) in
            self.polynomials.iter().enumerate().filter(|(_, polynomial)| !polynomial.is_zero())
        {
            let reduced = polynomial.over(&common)?;
            let largest = reduced.iter().rfold(0.0, |higher, &c| higher * end as f64 + c.abs() as f64);
            require(largest.log2() < MAX_VALUE_BITS)?;
            let sign = if lag == 0 { 1 } else { -1 };
            for k in 0..len {
                let c = present(i64::try_from(reduced.term(k).abs()).ok())?;
                rule.coefficients.push(c * sign * reduced.term(k).signum() as i64)?;
            }
            rule.lags.push(lag)?;
        }
        require(rule.lags.len() > 1)?;
        Ok(rule)
    }
}
