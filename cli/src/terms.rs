//! The terms of a result.

use fastexp::Ints;

use crate::decimal;
use crate::number::Fraction;

pub enum Terms {
    Exact([Ints; 2]),
    Residues(Vec<u64>),
    Doubles(Vec<f64>),
    Digits {
        mantissas: Ints,
        exponents: Vec<i64>,
        digits: usize,
    },
    /// Real and imaginary parts in turn.
    Complex(Box<Terms>),
}

impl Terms {
    pub fn text(&self, k: usize) -> String {
        match self {
            Self::Exact(parts) => {
                Fraction::of(parts.each_ref().map(|part| part.get(k).unwrap_or_default())).to_string()
            }
            Self::Residues(terms) => terms[k].to_string(),
            Self::Doubles(terms) => decimal::shortest(terms[k]),
            Self::Digits { mantissas, exponents, digits } => {
                decimal::rounded(mantissas.get(k).unwrap_or_default(), exponents[k], *digits)
            }
            Self::Complex(parts) => {
                let re = parts.text(2 * k);
                let im = parts.text(2 * k + 1);
                format!("{re}{}{im}*I", if im.starts_with('-') { "" } else { "+" })
            }
        }
    }

    pub fn is_zero(&self, k: usize) -> bool {
        match self {
            Self::Exact([terms, _]) | Self::Digits { mantissas: terms, .. } => {
                terms.get(k).is_none_or(|x| x.limbs().is_empty())
            }
            Self::Residues(terms) => terms[k] == 0,
            Self::Doubles(terms) => terms[k] == 0.0,
            Self::Complex(parts) => parts.is_zero(2 * k) && parts.is_zero(2 * k + 1),
        }
    }

    /// The index of the first term that is a fraction and no whole number.
    pub fn first_fraction(&self) -> Option<usize> {
        let Self::Exact([_, denominators]) = self else { return None };
        denominators.iter().position(|denominator| denominator.limbs() != [1])
    }
}
