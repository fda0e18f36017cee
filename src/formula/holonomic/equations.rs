//! The solution of one equation as an expression, if the equation is a polynomial in it, or linear in the derivatives.

use super::algebra::Algebra;
use super::algebraic;
use super::expression::Expression;
use super::obstacle::{Result, present, require};
use super::rational::Rational;

/// The number of derivatives that an unknown gets atoms for, counting itself.
const DERIVATIVES: usize = 7;

/// How long a search may take.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Quick,
    /// The search also takes equations of a degree above 2, which may cost milliseconds.
    Thorough,
}

/// The atoms of an unknown and of its derivatives, while its equation is read.
pub struct Unknown {
    /// The atom of the unknown itself. Those of its derivatives follow.
    pub first: usize,
    /// The atom that stands for a reciprocal of something with the unknown, and its divisor.
    reciprocal: Option<(usize, Expression)>,
}

impl Unknown {
    pub fn new(algebra: &mut Algebra) -> Result<Self> {
        let first = algebra.new_atom()?;
        for _ in 1..DERIVATIVES {
            let next = algebra.new_atom()?;
            algebra.set_slope(next - 1, algebra.atom(next)?);
        }
        Ok(Self { first, reciprocal: None })
    }

    /// Returns an atom for the reciprocal of a `divisor`. An equation may have only one.
    pub fn reciprocal(&mut self, algebra: &mut Algebra, divisor: &Expression) -> Result<Expression> {
        require(self.reciprocal.is_none())?;
        let atom = algebra.new_atom()?;
        self.reciprocal = Some((atom, divisor.copy()?));
        algebra.atom(atom)
    }

    /// Returns the unknown, given that a `residual` is zero.
    pub fn solve(
        self,
        algebra: &mut Algebra,
        mut residual: Expression,
        effort: Effort,
    ) -> Result<Expression> {
        if let Some((atom, divisor)) = &self.reciprocal {
            require(residual.has_degree(*atom, 1))?;
            let cleared = algebra.times(&residual.coefficient(*atom, 0)?, divisor)?;
            residual = cleared.plus(&residual.coefficient(*atom, 1)?)?;
        }
        let atoms = self.first..self.first + DERIVATIVES;
        let highest = present(atoms.clone().rfind(|&atom| residual.has(atom)))?;
        if highest == self.first && !residual.has_degree(highest, 2) {
            require(effort == Effort::Thorough)?;
            return algebraic::root(algebra, highest, &residual);
        }
        if highest == self.first && !residual.has_degree(highest, 1) {
            return self.solve_quadratic(algebra, &residual);
        }

        require(atoms.clone().all(|atom| residual.has_degree(atom, 1)))?;
        let factor = residual.coefficient(highest, 1)?.to_rational()?;
        let solved = residual.coefficient(highest, 0)?.scaled(&factor.inverse()?.negated()?)?;
        if highest == self.first {
            return Ok(solved);
        }
        algebra.set_slope(highest - 1, solved);
        algebra.atom(self.first)
    }

    /// Returns the y with ay² + by + c = 0, as (s − b)/2a. The series s = 2ay + b is a root of b² − 4ac.
    fn solve_quadratic(&self, algebra: &mut Algebra, residual: &Expression) -> Result<Expression> {
        let coefficient = |exponent: i8| residual.coefficient(self.first, exponent)?.to_rational();
        let a = coefficient(2)?;
        let b = coefficient(1)?;
        let c = coefficient(0)?;
        let minus_four = Rational::whole(-4, algebra.budget())?;
        let discriminant = b.times(&b)?.plus(&a.times(&c)?.times(&minus_four)?)?;
        let numerator = algebra.root(discriminant, false)?.minus(&Expression::rational(b)?)?;
        numerator.scaled(&a.plus(&a)?.inverse()?)
    }
}
