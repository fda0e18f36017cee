//! A root y of a polynomial P(x, y) of higher degree, as an expression.
//!
//! Differentiating P(x, y) = 0 gives y′ = −Pₓ/P_y, which modulo P is a polynomial in y. So the derivative of each
//! power of y is a combination of the powers below P's degree, and each of those becomes an atom.

use super::algebra::Algebra;
use super::expression::{Expression, power_of};
use super::obstacle::{Result, present, require};
use super::rational::Rational;

/// The highest degree of P in y.
const MAX_DEGREE: i8 = 6;

/// The arithmetic on expressions that are polynomials in one atom, with rational functions as coefficients.
struct InAtom<'a> {
    algebra: &'a Algebra,
    atom: usize,
}

/// Returns the series that the `atom` stands for, given that the `residual` is zero.
pub fn root(algebra: &mut Algebra, atom: usize, residual: &Expression) -> Result<Expression> {
    let has_only_atom =
        residual.terms.iter().all(|term| term.exponents == power_of(atom, term.exponents[atom]));
    require(has_only_atom && residual.has_degree(atom, MAX_DEGREE))?;
    let degree = InAtom { algebra, atom }.degree(residual)?;
    let first = algebra.new_atom()?;
    for _ in 2..degree {
        algebra.new_atom()?;
    }
    let atom_of_power = |power: i8| first + power as usize - 1;

    let slope = InAtom { algebra, atom }.slope(residual)?;
    for power in 1..degree {
        let outer =
            Expression::term(Rational::whole(power.into(), algebra.budget())?, power_of(atom, power - 1))?;
        let (_, derivative) = InAtom { algebra, atom }.divide(algebra.times(&outer, &slope)?, residual)?;
        let mut in_new_atoms = Expression::zero(algebra.budget());
        for term in derivative.terms.iter() {
            let own_power = term.exponents[atom];
            let exponents =
                if own_power == 0 { term.exponents } else { power_of(atom_of_power(own_power), 1) };
            in_new_atoms.add_term(term.factor.copy()?, exponents)?;
        }
        algebra.set_slope(atom_of_power(power), in_new_atoms);
    }
    algebra.atom(first)
}

impl InAtom<'_> {
    /// Returns the degree of a polynomial, and gives up if it is zero.
    fn degree(&self, a: &Expression) -> Result<i8> {
        present(a.terms.iter().map(|term| term.exponents[self.atom]).max())
    }

    /// Returns the quotient and the remainder of a division.
    fn divide(&self, mut rest: Expression, divisor: &Expression) -> Result<(Expression, Expression)> {
        let degree = self.degree(divisor)?;
        let leading = present(divisor.factor_of(power_of(self.atom, degree)))?;
        let mut quotient = Expression::zero(rest.budget());
        for power in (degree..=2 * MAX_DEGREE).rev() {
            if let Some(factor) = rest.factor_of(power_of(self.atom, power)) {
                let term = Expression::term(factor.over(leading)?, power_of(self.atom, power - degree))?;
                rest = rest.minus(&self.algebra.times(&term, divisor)?)?;
                quotient = quotient.plus(&term)?;
            }
        }
        Ok((quotient, rest))
    }

    /// Returns the inverse of a polynomial modulo another, by Euclid's algorithm. It gives up on a common factor.
    fn inverse(&self, a: &Expression, modulus: &Expression) -> Result<Expression> {
        // Each of the two remainders is congruent to its multiplier times a.
        let mut remainders = [modulus.copy()?, a.copy()?];
        let one = Expression::rational(Rational::whole(1, a.budget())?)?;
        let mut multipliers = [Expression::zero(a.budget()), one];
        while self.degree(&remainders[1])? > 0 {
            let [dividend, divisor] = remainders;
            let (quotient, rest) = self.divide(dividend, &divisor)?;
            remainders = [divisor, rest];
            let [earlier, later] = multipliers;
            let next = earlier.minus(&self.algebra.times(&quotient, &later)?)?;
            multipliers = [later, next];
        }
        multipliers[1].scaled(&remainders[1].to_rational()?.inverse()?)
    }

    /// Returns y′ as a polynomial in y, for a root y of `p`.
    fn slope(&self, p: &Expression) -> Result<Expression> {
        let mut minus_by_x = Expression::zero(p.budget());
        let mut by_y = Expression::zero(p.budget());
        for term in p.terms.iter() {
            let power = term.exponents[self.atom];
            minus_by_x.add_term(term.factor.derivative()?.negated()?, term.exponents)?;
            let factor = term.factor.times(&Rational::whole(power.into(), p.budget())?)?;
            by_y.add_term(factor, power_of(self.atom, power - 1))?;
        }
        let product = self.algebra.times(&minus_by_x, &self.inverse(&by_y, p)?)?;
        let (_, slope) = self.divide(product, p)?;
        Ok(slope)
    }
}
