//! What is asked of a formula, and what it may read.

use super::ratio::Ratio;
use crate::memory::MAX_LEN;

/// The polynomials that a formula may call by name.
pub trait Inputs: Sync {
    fn count(&self) -> usize;
    fn name(&self, input: usize) -> &str;
    fn len(&self, input: usize) -> usize;
    fn is_zero(&self, input: usize, k: usize) -> bool;
    /// Term k, if it is a ratio of words.
    fn small(&self, input: usize, k: usize) -> Option<Ratio>;
    fn are_rational(&self) -> bool;
    /// At least the bits of term k's numerator and denominator, and whether it is whole.
    fn size(&self, input: usize, k: usize) -> (f64, bool);
    /// The same for all terms, over their common denominator.
    fn joint_size(&self, input: usize) -> (f64, bool);
}

/// Inputs of which only the names are known. That is enough to read a text.
pub struct InputNames<'a>(pub &'a [&'a str]);

impl Inputs for InputNames<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn name(&self, input: usize) -> &str {
        self.0[input]
    }

    fn len(&self, _: usize) -> usize {
        0
    }

    fn is_zero(&self, _: usize, _: usize) -> bool {
        true
    }

    fn small(&self, _: usize, _: usize) -> Option<Ratio> {
        None
    }

    fn are_rational(&self) -> bool {
        true
    }

    fn size(&self, _: usize, _: usize) -> (f64, bool) {
        (0.0, true)
    }

    fn joint_size(&self, _: usize) -> (f64, bool) {
        (0.0, true)
    }
}

/// Where a series is expanded.
#[derive(Clone, Copy)]
pub enum Point<T> {
    Zero,
    Infinity,
    MinusInfinity,
    At(T),
}

impl<T> Point<T> {
    pub(super) fn try_map<U, E>(self, map: impl FnOnce(T) -> Result<U, E>) -> Result<Point<U>, E> {
        Ok(match self {
            Self::Zero => Point::Zero,
            Self::Infinity => Point::Infinity,
            Self::MinusInfinity => Point::MinusInfinity,
            Self::At(point) => Point::At(map(point)?),
        })
    }

    pub(super) fn as_ref(&self) -> Point<&T> {
        match self {
            Self::Zero => Point::Zero,
            Self::Infinity => Point::Infinity,
            Self::MinusInfinity => Point::MinusInfinity,
            Self::At(point) => Point::At(point),
        }
    }
}

/// `T` is the text of the point, and later its tree.
#[derive(Clone, Copy)]
pub struct Request<'a, T> {
    /// The terms, or rows, from the `first` on. There is at least one.
    pub n: usize,
    pub first: u64,
    /// The terms that a row is computed to, or 0 for one variable.
    pub width: usize,
    pub variables: [Option<&'a str>; 2],
    pub point: Point<T>,
    pub is_egf: bool,
    /// Whether it may start at any power, and have fractional ones.
    pub has_powers: bool,
}

impl<'a, T> Request<'a, T> {
    /// The terms up to the last that is wanted, as far as those can be computed.
    pub fn end(&self) -> usize {
        self.first.min(MAX_LEN as u64) as usize + self.n
    }

    pub(super) fn with_point<U>(&self, point: Point<U>) -> Request<'a, U> {
        let &Self { n, first, width, variables, is_egf, has_powers, .. } = self;
        Request { n, first, width, variables, point, is_egf, has_powers }
    }
}

/// Term k of a result belongs to the power (`start` + first + k)/`root`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Powers {
    /// The numerator of the series' first power.
    pub start: i64,
    /// The least denominator that serves all its powers.
    pub root: u64,
}

impl Default for Powers {
    fn default() -> Self {
        Self { start: 0, root: 1 }
    }
}
