//! The terms of a result.

use fastexp::{Ints, Powers};

use crate::decimal;
use crate::number::Fraction;

/// The terms of a result, and the powers of the variable that they belong to.
pub struct Expansion {
    pub terms: Terms,
    pub powers: Powers,
}

/// Coefficients in one kind of number. In two variables, the rows follow each other.
pub enum Terms {
    Exact {
        numerators: Ints,
        denominators: Ints,
    },
    Residues(Vec<u64>),
    Doubles(Vec<f64>),
    /// Term k is mantissa k times 2 to exponent k, and is printed with this many `digits`.
    Digits {
        mantissas: Ints,
        exponents: Vec<i64>,
        digits: usize,
    },
    /// Real and imaginary parts in turn.
    Complex(Box<Terms>),
}

impl Terms {
    /// Returns term k as it is printed.
    pub fn text(&self, k: usize) -> String {
        match self {
            Self::Exact { numerators, denominators } => {
                let numerator = numerators.get(k).unwrap_or_default();
                let denominator = denominators.get(k).unwrap_or_default();
                Fraction::from_ints(numerator, denominator).to_string()
            }
            Self::Residues(terms) => terms[k].to_string(),
            Self::Doubles(terms) => decimal::shortest(terms[k]),
            Self::Digits { mantissas, exponents, digits } => {
                let mantissa = mantissas.get(k).unwrap_or_default();
                decimal::rounded(mantissa, exponents[k], *digits)
            }
            Self::Complex(parts) => {
                let real = parts.text(2 * k);
                let imaginary = parts.text(2 * k + 1);
                let plus = if imaginary.starts_with('-') { "" } else { "+" };
                format!("{real}{plus}{imaginary}*I")
            }
        }
    }

    pub fn is_zero(&self, k: usize) -> bool {
        match self {
            Self::Exact { numerators: integers, .. } | Self::Digits { mantissas: integers, .. } => {
                integers.get(k).is_none_or(|integer| integer.limbs().is_empty())
            }
            Self::Residues(terms) => terms[k] == 0,
            Self::Doubles(terms) => terms[k] == 0.0,
            Self::Complex(parts) => parts.is_zero(2 * k) && parts.is_zero(2 * k + 1),
        }
    }

    /// Returns the index of the first exact term that is not a whole number.
    pub fn first_fraction(&self) -> Option<usize> {
        let Self::Exact { denominators, .. } = self else { return None };
        denominators.iter().position(|denominator| denominator.limbs() != [1])
    }
}
