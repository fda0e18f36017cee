//! Exact polynomials of a low degree, in a whole number j ≥ 0.

use crate::formula::ratio::Ratio;

const TERMS: usize = 9;

/// An operation gives `None` if the degree or a coefficient is too large.
#[derive(Clone, Copy, PartialEq)]
pub struct Polynomial(pub [Ratio; TERMS]);

impl Polynomial {
    pub fn line(start: Ratio, slope: Ratio) -> Self {
        let mut terms = [Ratio::ZERO; TERMS];
        terms[..2].copy_from_slice(&[start, slope]);
        Self(terms)
    }

    pub fn constant(c: Ratio) -> Self {
        Self::line(c, Ratio::ZERO)
    }

    pub fn degree(self) -> usize {
        self.0.iter().rposition(|&x| x != Ratio::ZERO).unwrap_or(0)
    }

    pub fn as_constant(self) -> Option<Ratio> {
        (self.degree() == 0).then_some(self.0[0])
    }

    /// Its start and its slope, if they are whole and all that it has.
    pub fn as_line(self) -> Option<[i64; 2]> {
        Some([self.0[0].to_whole()?, self.0[1].to_whole()?]).filter(|_| self.degree() <= 1)
    }

    /// Whether no term past the first has the other sign than this.
    pub fn moves(self, sign: i64) -> bool {
        self.0[1..].iter().all(|x| x.num.signum() != -sign)
    }

    pub fn is_never_zero(self) -> bool {
        self.0[0] != Ratio::ZERO && self.moves(self.0[0].num.signum())
    }

    pub fn plus(mut self, other: Self) -> Option<Self> {
        (0..=other.degree())
            .try_for_each(|i| self.0[i].plus(other.0[i]).map(|sum| self.0[i] = sum))
            .map(|()| self)
    }

    pub fn negated(self) -> Self {
        Self(self.0.map(|x| -x))
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let mut product = Self::constant(Ratio::ZERO);
        for (i, j) in (0..=self.degree()).flat_map(|i| (0..=other.degree()).map(move |j| (i, j))) {
            let term = product.0.get_mut(i + j)?;
            *term = term.plus(self.0[i].times(other.0[j])?)?;
        }
        Some(product)
    }

    pub fn power(self, e: i64) -> Option<Self> {
        (0..e).try_fold(Self::constant(Ratio::ONE), |power, _| power.times(self).filter(|_| e < 64))
    }

    /// Itself choose k.
    pub fn binomial(self, k: i64) -> Option<Self> {
        (0..k).try_fold(Self::constant(Ratio::ONE), |product, i| {
            let factor = self
                .plus(Self::constant(Ratio::whole(-i)))?
                .times(Self::constant(Ratio { num: 1, den: i + 1 }))?;
            product.times(factor).filter(|_| k < 64)
        })
    }

    /// p(j + 1) − p(j)
    pub fn difference(self) -> Option<Self> {
        let next = Self::line(Ratio::ONE, Ratio::ONE);
        let mut terms = self.0[..=self.degree()].iter().rev();
        terms
            .try_fold(Self::constant(Ratio::ZERO), |sum, &c| sum.times(next)?.plus(Self::constant(c)))?
            .plus(self.negated())
    }
}
