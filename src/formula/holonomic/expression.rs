//! Polynomials in *atoms* over the rational functions. An atom is a series of which only the derivative is known.

use super::obstacle::{Result, present, require};
use super::rational::Rational;
use crate::memory::{Budget, List};

/// The most atoms in one search.
pub const MAX_ATOMS: usize = 24;
/// The most terms in an expression.
const MAX_TERMS: usize = 16;

/// The exponent of each atom in a product. Only an atom that is not zero has a negative one.
pub type Exponents = [i8; MAX_ATOMS];

/// The exponents of the empty product.
pub const NO_ATOMS: Exponents = [0; MAX_ATOMS];

/// A rational function that is not zero, times a product of atoms.
pub struct Term {
    pub factor: Rational,
    pub exponents: Exponents,
}

/// A sum of terms with different exponents.
pub struct Expression {
    pub terms: List<Term>,
}

/// Returns the exponents of a product.
pub fn joined(mut a: Exponents, b: Exponents) -> Result<Exponents> {
    for (exponent, other) in a.iter_mut().zip(b) {
        *exponent = present(exponent.checked_add(other).filter(|&sum| sum > i8::MIN))?;
    }
    Ok(a)
}

/// Returns the exponents of one power of one atom.
pub fn power_of(atom: usize, exponent: i8) -> Exponents {
    std::array::from_fn(|i| if i == atom { exponent } else { 0 })
}

impl Expression {
    pub fn zero(budget: &Budget) -> Self {
        Self { terms: List::new(budget) }
    }

    /// Returns a rational function times a product of atoms.
    pub fn term(factor: Rational, exponents: Exponents) -> Result<Self> {
        let mut expression = Self::zero(factor.budget());
        expression.add_term(factor, exponents)?;
        Ok(expression)
    }

    pub fn rational(function: Rational) -> Result<Self> {
        Self::term(function, NO_ATOMS)
    }

    pub fn atom(atom: usize, budget: &Budget) -> Result<Self> {
        Self::term(Rational::whole(1, budget)?, power_of(atom, 1))
    }

    pub fn budget(&self) -> &Budget {
        self.terms.budget()
    }

    pub fn copy(&self) -> Result<Self> {
        Self::zero(self.budget()).plus(self)
    }

    /// Returns the factor of a product of atoms, unless it is zero.
    pub fn factor_of(&self, exponents: Exponents) -> Option<&Rational> {
        self.terms.iter().find(|term| term.exponents == exponents).map(|term| &term.factor)
    }

    /// Says whether any term has this atom.
    pub fn has(&self, atom: usize) -> bool {
        self.terms.iter().any(|term| term.exponents[atom] != 0)
    }

    /// Returns the expression as a rational function, and gives up if it has an atom.
    pub fn to_rational(&self) -> Result<Rational> {
        match &self.terms[..] {
            [] => Rational::whole(0, self.budget()),
            terms => {
                require(terms.len() == 1)?;
                present(self.factor_of(NO_ATOMS))?.copy()
            }
        }
    }

    /// Returns what multiplies one power of an atom.
    pub fn coefficient(&self, atom: usize, exponent: i8) -> Result<Self> {
        let mut coefficient = Self::zero(self.budget());
        for term in self.terms.iter().filter(|term| term.exponents[atom] == exponent) {
            coefficient.add_term(term.factor.copy()?, joined(term.exponents, power_of(atom, -exponent))?)?;
        }
        Ok(coefficient)
    }

    /// Says whether the expression is a polynomial of at most this `degree` in an atom.
    pub fn has_degree(&self, atom: usize, degree: i8) -> bool {
        self.terms.iter().all(|term| (0..=degree).contains(&term.exponents[atom]))
    }

    /// Adds a rational function times a product of atoms.
    pub fn add_term(&mut self, mut factor: Rational, exponents: Exponents) -> Result<()> {
        if let Some(position) = self.terms.iter().position(|term| term.exponents == exponents) {
            factor = factor.plus(&self.terms[position].factor)?;
            self.terms[position..].rotate_left(1);
            self.terms.pop();
        }
        if !factor.is_zero() {
            require(self.terms.len() < MAX_TERMS)?;
            self.terms.push(Term { factor, exponents })?;
        }
        Ok(())
    }

    pub fn plus(mut self, other: &Self) -> Result<Self> {
        for term in other.terms.iter() {
            self.add_term(term.factor.copy()?, term.exponents)?;
        }
        Ok(self)
    }

    pub fn minus(mut self, other: &Self) -> Result<Self> {
        for term in other.terms.iter() {
            self.add_term(term.factor.negated()?, term.exponents)?;
        }
        Ok(self)
    }

    /// Returns the product with a rational function.
    pub fn scaled(&self, factor: &Rational) -> Result<Self> {
        let mut product = Self::zero(self.budget());
        for term in self.terms.iter() {
            product.add_term(term.factor.times(factor)?, term.exponents)?;
        }
        Ok(product)
    }
}
