//! The atoms of one search, and the arithmetic on expressions that needs what is known of them.
//!
//! Every rule here is true of the series that the atoms stand for. So an identity between expressions is one
//! between series, even where atoms depend on each other in ways that no rule shows.

use super::expression::{Exponents, Expression, MAX_ATOMS, joined, power_of};
use super::obstacle::{Result, present, require};
use super::rational::Rational;
use crate::formula::ratio::Ratio;
use crate::memory::{Budget, List};

/// What is known of an atom.
struct Atom {
    /// The derivative, unless it is not known.
    slope: Option<Expression>,
    /// The atom's square, if that is rational. It is not zero, and expressions have at most the atom's first power.
    square: Option<Rational>,
    /// Whether the atom is the root of its square that starts with 1.
    is_principal: bool,
}

/// An atom, and the one that stands for it at an argument.
struct Image {
    atom: usize,
    argument: Rational,
    image: usize,
}

/// The atoms of one search.
pub struct Algebra {
    atoms: List<Atom>,
    images: List<Image>,
}

impl Algebra {
    pub fn new(budget: &Budget) -> Self {
        Self { atoms: List::new(budget), images: List::new(budget) }
    }

    pub fn budget(&self) -> &Budget {
        self.atoms.budget()
    }

    /// Adds an atom of which nothing is known yet.
    pub fn new_atom(&mut self) -> Result<usize> {
        require(self.atoms.len() < MAX_ATOMS)?;
        self.atoms.push(Atom { slope: None, square: None, is_principal: false })?;
        Ok(self.atoms.len() - 1)
    }

    /// Returns an atom as an expression.
    pub fn atom(&self, atom: usize) -> Result<Expression> {
        Expression::atom(atom, self.budget())
    }

    pub fn set_slope(&mut self, atom: usize, slope: Expression) {
        self.atoms[atom].slope = Some(slope);
    }

    /// Returns a new atom with this derivative.
    pub fn integral(&mut self, slope: Expression) -> Result<Expression> {
        let atom = self.new_atom()?;
        self.set_slope(atom, slope);
        self.atom(atom)
    }

    /// Returns a new atom that is a constant.
    pub fn constant(&mut self) -> Result<Expression> {
        self.integral(Expression::zero(self.budget()))
    }

    /// Returns a new atom f with f′ = `rate`·f. It gives up unless the rate is algebraic, since f would then have no
    /// linear equation.
    pub fn exponential(&mut self, rate: &Expression) -> Result<Expression> {
        require(self.is_algebraic(rate))?;
        let atom = self.new_atom()?;
        let slope = self.times(rate, &self.atom(atom)?)?;
        self.set_slope(atom, slope);
        self.atom(atom)
    }

    /// Says whether all atoms of an expression are square roots.
    pub fn is_algebraic(&self, a: &Expression) -> bool {
        (0..self.atoms.len()).all(|atom| !a.has(atom) || self.atoms[atom].square.is_some())
    }

    /// Returns a root of a `square`. The root that `is_principal` starts with 1, and any other has either sign.
    pub fn root(&mut self, square: Rational, is_principal: bool) -> Result<Expression> {
        let is_same =
            |atom: &Atom| atom.is_principal && atom.square.as_ref().is_some_and(|own| own.is_same(&square));
        if is_principal && let Some(atom) = self.atoms.iter().position(is_same) {
            return self.atom(atom);
        }
        let half = Rational::monomial(Ratio::HALF, 0, self.budget())?;
        let rate = square.derivative()?.over(&square)?.times(&half)?;
        let atom = self.new_atom()?;
        let slope = Expression::term(rate, power_of(atom, 1))?;
        self.atoms[atom] = Atom { slope: Some(slope), square: Some(square), is_principal };
        self.atom(atom)
    }

    /// Adds a term to a `sum`, after it has replaced the squares of roots.
    fn add_reduced(
        &self,
        sum: &mut Expression,
        mut factor: Rational,
        mut exponents: Exponents,
    ) -> Result<()> {
        for (atom, exponent) in self.atoms.iter().zip(&mut exponents) {
            let squares = exponent.div_euclid(2);
            if let Some(square) = &atom.square
                && squares != 0
            {
                factor = factor.times(&square.power(squares.into())?)?;
                *exponent = exponent.rem_euclid(2);
            }
        }
        sum.add_term(factor, exponents)
    }

    pub fn times(&self, a: &Expression, b: &Expression) -> Result<Expression> {
        let mut product = Expression::zero(self.budget());
        for x in a.terms.iter() {
            for y in b.terms.iter() {
                self.add_reduced(
                    &mut product,
                    x.factor.times(&y.factor)?,
                    joined(x.exponents, y.exponents)?,
                )?;
            }
        }
        Ok(product)
    }

    /// Returns a^e, for a small e ≥ 1.
    pub fn power(&self, a: &Expression, e: u64) -> Result<Expression> {
        (1..e).try_fold(a.copy()?, |power, _| self.times(&power, a))
    }

    /// Returns the reciprocal of a series. It gives up unless multiplying by conjugates leaves one term.
    pub fn reciprocal(&self, a: &Expression) -> Result<Expression> {
        let mut numerator = Expression::rational(Rational::whole(1, self.budget())?)?;
        let mut norm = a.copy()?;
        for root in (0..self.atoms.len()).filter(|&atom| self.atoms[atom].square.is_some()) {
            if norm.terms.len() > 1 && norm.has(root) {
                let odd_part = self.times(&norm.coefficient(root, 1)?, &self.atom(root)?)?;
                let conjugate = norm.coefficient(root, 0)?.minus(&odd_part)?;
                numerator = self.times(&numerator, &conjugate)?;
                norm = self.times(&norm, &conjugate)?;
            }
        }
        // A conjugate may be zero as a series. That cannot happen where `a` has one term and needs no conjugate, or
        // where all atoms of the norm are roots.
        require(norm.terms.len() == 1 && (a.terms.len() == 1 || self.is_algebraic(&norm)))?;
        let mut inverse = Expression::zero(self.budget());
        let term = &norm.terms[0];
        self.add_reduced(&mut inverse, term.factor.inverse()?, term.exponents.map(|exponent| -exponent))?;
        self.times(&numerator, &inverse)
    }

    /// Returns a′, by Leibniz's rule.
    pub fn derivative(&self, a: &Expression) -> Result<Expression> {
        let mut sum = Expression::zero(self.budget());
        for term in a.terms.iter() {
            sum.add_term(term.factor.derivative()?, term.exponents)?;
            for (atom, &exponent) in term.exponents.iter().enumerate().filter(|&(_, &exponent)| exponent != 0)
            {
                let factor = term.factor.times(&Rational::whole(exponent.into(), self.budget())?)?;
                let others = Expression::term(factor, joined(term.exponents, power_of(atom, -1))?)?;
                sum = sum.plus(&self.times(&others, present(self.atoms[atom].slope.as_ref())?)?)?;
            }
        }
        Ok(sum)
    }

    /// Returns a′/a, for a series that is not zero.
    pub fn logarithmic_derivative(&self, a: &Expression) -> Result<Expression> {
        self.times(&self.derivative(a)?, &self.reciprocal(a)?)
    }

    /// Returns first·a + step·x·a′, which multiplies term k by first + k·step.
    pub fn times_indices(&self, a: &Expression, first: i64, step: i64) -> Result<Expression> {
        let slope = self.derivative(a)?.scaled(&Rational::line(0, step, self.budget())?)?;
        slope.plus(&a.scaled(&Rational::whole(first, self.budget())?)?)
    }

    /// Returns a(argument), for an argument that is not zero and has no constant term.
    pub fn substituted(&mut self, a: &Expression, argument: &Rational) -> Result<Expression> {
        let mut next = self.images.len();
        let result = self.mapped(a, argument)?;

        // Each new image gets its derivative by the chain rule, which may ask for further images.
        let inner_slope = argument.derivative()?;
        while let Some(&Image { atom, image, .. }) = self.images.get(next) {
            let slope = present(self.atoms[atom].slope.as_ref())?.copy()?;
            let slope = self.mapped(&slope, argument)?.scaled(&inner_slope)?;
            self.set_slope(image, slope);
            next += 1;
        }
        Ok(result)
    }

    /// Puts an argument into the factors of an expression, and replaces its atoms by their images.
    fn mapped(&mut self, a: &Expression, argument: &Rational) -> Result<Expression> {
        let mut sum = Expression::zero(self.budget());
        for term in a.terms.iter() {
            let mut exponents = [0; MAX_ATOMS];
            for (atom, &exponent) in term.exponents.iter().enumerate().filter(|&(_, &exponent)| exponent != 0)
            {
                exponents[self.image(atom, argument)?] = exponent;
            }
            sum.add_term(term.factor.at(argument)?, exponents)?;
        }
        Ok(sum)
    }

    /// Returns the atom that stands for an atom at an argument. A new one has no derivative yet.
    fn image(&mut self, atom: usize, argument: &Rational) -> Result<usize> {
        let is_constant = self.atoms[atom].slope.as_ref().is_some_and(|slope| slope.terms.is_empty());
        if is_constant {
            return Ok(atom);
        }
        if let Some(known) =
            self.images.iter().find(|known| known.atom == atom && known.argument.is_same(argument))
        {
            return Ok(known.image);
        }
        let image = self.new_atom()?;
        if let Some(square) = &self.atoms[atom].square {
            self.atoms[image].square = Some(square.at(argument)?);
            self.atoms[image].is_principal = self.atoms[atom].is_principal;
        }
        self.images.push(Image { atom, argument: argument.copy()?, image })?;
        Ok(image)
    }
}
