//! The routines of a graph as expressions, by their differential equations.

use super::algebra::Algebra;
use super::expression::Expression;
use super::obstacle::{Obstacle, Result, if_suited, require};
use super::rational::Rational;
use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::elementary::InverseDerivative;
use crate::formula::ir::Routine;
use crate::formula::ratio::Ratio;

/// A power up to this exponent is multiplied out. Any other becomes an atom.
pub const SMALL_EXPONENT: u64 = 8;

/// Returns the result of a routine on a and b.
pub fn routine(
    algebra: &mut Algebra,
    routine: Routine,
    a: &Expression,
    b: &Expression,
) -> Result<Expression> {
    match routine {
        Routine::Quotient => algebra.times(a, &algebra.reciprocal(b)?),
        Routine::Exp => algebra.exponential(&algebra.derivative(a)?),
        Routine::Log => algebra.integral(algebra.logarithmic_derivative(a)?),
        Routine::WholePower(e @ 1..=SMALL_EXPONENT) => algebra.power(a, e),
        Routine::WholePower(e) => power_as_atom(algebra, a, Ratio::whole(e as i64)),
        Routine::Power(e) => match if_suited(small_power(algebra, a, e))? {
            Some(power) => Ok(power),
            None => power_as_atom(algebra, a, e),
        },
        Routine::Elementary(function) => elementary(algebra, function, a),
        Routine::Compose(_) => {
            let argument = b.to_rational()?;
            require(!argument.is_zero())?;
            algebra.substituted(a, &argument)
        }
        Routine::Euler | Routine::Revert => Err(Obstacle::Unsuited),
    }
}

/// Returns a new atom that is a constant multiple of a^e.
fn power_as_atom(algebra: &mut Algebra, a: &Expression, e: Ratio) -> Result<Expression> {
    // An algebraic rate r is the result of the identity a′ = r·a, which holds even if a is zero.
    let rate = algebra.logarithmic_derivative(a)?.scaled(&Rational::monomial(e, 0, algebra.budget())?)?;
    algebra.exponential(&rate)
}

/// Returns (a/a(0))^e, for a rational a and a small e that is whole or half.
fn small_power(algebra: &mut Algebra, a: &Expression, e: Ratio) -> Result<Expression> {
    require(e.den <= 2 && e.num.unsigned_abs() <= SMALL_EXPONENT * e.den as u64)?;
    let a = a.to_rational()?;
    let base = a.over(&a.at_zero()?)?;
    let whole_power = base.power(e.num.div_euclid(e.den))?;
    if e.den == 1 {
        Expression::rational(whole_power)
    } else {
        algebra.root(base, true)?.scaled(&whole_power)
    }
}

/// Returns an elementary function of a.
fn elementary(algebra: &mut Algebra, function: Elementary, a: &Expression) -> Result<Expression> {
    let slope = algebra.derivative(a)?;
    require(algebra.is_algebraic(&slope))?;
    match function {
        Sin | Cos | Sinh | Cosh => {
            let sine = algebra.new_atom()?;
            let cosine = algebra.new_atom()?;
            let sign = Rational::whole(if matches!(function, Sin | Cos) { -1 } else { 1 }, algebra.budget())?;
            algebra.set_slope(sine, algebra.times(&slope, &algebra.atom(cosine)?)?);
            algebra.set_slope(cosine, algebra.times(&slope, &algebra.atom(sine)?)?.scaled(&sign)?);
            algebra.atom(if matches!(function, Sin | Sinh) { sine } else { cosine })
        }
        Asin | Atan | Asinh | Atanh => {
            let InverseDerivative { subtracts_square, has_root } = function.inverse_derivative();
            let square = algebra.times(a, a)?;
            let one = Expression::rational(Rational::whole(1, algebra.budget())?)?;
            let divisor = if subtracts_square { one.minus(&square)? } else { one.plus(&square)? };
            let factor = if has_root {
                small_power(algebra, &divisor, -Ratio::HALF)?
            } else {
                algebra.reciprocal(&divisor)?
            };
            algebra.integral(algebra.times(&slope, &factor)?)
        }
        Tan | Tanh => Err(Obstacle::Unsuited),
    }
}
