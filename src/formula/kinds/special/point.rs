//! The point of a Taylor series, and the numbers a whole step from it.

use num_complex::Complex64;

use super::Analytic;
use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Point<C> {
    /// A small fraction with a positive denominator.
    Ratio {
        num: i64,
        den: i64,
    },
    Any(C),
}

impl<C: Copy> Point<C> {
    pub fn plus(self, kind: &impl Analytic<Coef = C>, steps: i64) -> Self {
        match self {
            Self::Ratio { num, den } => Self::Ratio { num: num + steps * den, den },
            Self::Any(z) => Self::Any(kind.add(z, kind.whole(steps))),
        }
    }

    /// Returns the reciprocal of a point that is not zero.
    pub fn reciprocal(self, kind: &impl Analytic<Coef = C>) -> Result<Self> {
        Ok(match self {
            Self::Ratio { num, den } => Self::Ratio { num: den * num.signum(), den: num.abs() },
            Self::Any(z) => Self::Any(kind.reciprocal(z)?),
        })
    }

    /// Returns the point times x.
    pub fn times(self, kind: &impl Analytic<Coef = C>, x: C) -> C {
        match self {
            Self::Ratio { num, den } => kind.times_ratio(x, num, den as u64),
            Self::Any(z) => kind.mul(x, z),
        }
    }

    pub fn value(self, kind: &impl Analytic<Coef = C>) -> C {
        self.times(kind, kind.whole(1))
    }

    /// Returns the nearest complex double. A part may be infinite.
    pub fn estimate(self, kind: &impl Analytic<Coef = C>) -> Complex64 {
        match self {
            Self::Ratio { num, den } => (num as f64 / den as f64).into(),
            Self::Any(z) => kind.estimate(z),
        }
    }
}
