//! The point of a Taylor series, and the numbers a whole step from it.

use num_complex::Complex64;

use crate::error::Result;
use crate::precise::{Number, Precise};
use crate::series::generic::Arithmetic;

#[derive(Clone, Copy)]
pub enum Point {
    /// A small fraction with a positive denominator.
    Ratio {
        num: i64,
        den: i64,
    },
    Any(Number),
}

impl Point {
    pub fn plus(self, kind: &Precise, steps: i64) -> Self {
        match self {
            Self::Ratio { num, den } => Self::Ratio { num: num + steps * den, den },
            Self::Any(z) => Self::Any(kind.add(z, kind.whole(steps))),
        }
    }

    /// Returns the reciprocal of a point that is not zero.
    pub fn reciprocal(self, kind: &Precise) -> Result<Self> {
        Ok(match self {
            Self::Ratio { num, den } => Self::Ratio { num: den * num.signum(), den: num.abs() },
            Self::Any(z) => Self::Any(kind.reciprocal(z)?),
        })
    }

    /// Returns the point times x.
    pub fn times(self, kind: &Precise, x: Number) -> Number {
        match self {
            Self::Ratio { num, den } => kind.times_ratio(x, num, den as u64),
            Self::Any(z) => kind.mul(x, z),
        }
    }

    pub fn value(self, kind: &Precise) -> Number {
        self.times(kind, kind.whole(1))
    }

    /// Returns the nearest complex double. A part may be infinite.
    pub fn estimate(self, kind: &Precise) -> Complex64 {
        match self {
            Self::Ratio { num, den } => (num as f64 / den as f64).into(),
            Self::Any(z) => {
                let [re, im] = kind.to_doubles(z);
                Complex64::new(re, im)
            }
        }
    }
}
