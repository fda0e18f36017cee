//! What is asked of a formula, and what it may read.

use super::ratio::Ratio;
use crate::memory::MAX_LEN;

/// The polynomials that a formula may call by name.
pub trait Inputs: Sync {
    /// Returns the number of inputs.
    fn count(&self) -> usize;

    fn name(&self, input: usize) -> &str;

    /// Returns the number of terms in an input.
    fn len(&self, input: usize) -> usize;

    /// Whether term k of an input is zero.
    fn is_zero(&self, input: usize, k: usize) -> bool;

    /// Returns term k of an input, if it is a ratio of words.
    fn small(&self, input: usize, k: usize) -> Option<Ratio>;

    /// Whether all terms of all inputs are rational, as any real double is.
    fn are_rational(&self) -> bool;

    /// Returns an upper bound on the bits of term k's numerator and denominator, and whether the term is
    /// whole.
    fn size(&self, input: usize, k: usize) -> (f64, bool);

    /// Returns an upper bound on the bits of an input's terms over their common denominator, and whether all
    /// are whole.
    fn joint_size(&self, input: usize) -> (f64, bool);
}

/// Inputs of which only the names are known, which are enough to read a text.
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
    /// Converts a finite point other than zero by `map`, and keeps any other point.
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

/// The options of a call that decide which terms it wants. `T` is the text of the point, and later its tree.
#[derive(Clone, Copy)]
pub struct Request<'a, T> {
    /// The number of terms or rows that are wanted. It is at least 1.
    pub n: usize,
    /// The index of the first wanted term.
    pub first: u64,
    /// The number of terms that each row is computed to, or 0 in one variable.
    pub width: usize,
    /// The names of the first and the second variable, where the caller has chosen them.
    pub variables: [Option<&'a str>; 2],
    pub point: Point<T>,
    /// Whether term k of the result is multiplied by k!.
    pub is_egf: bool,
    /// Whether the result may start at any power of x, and have fractional powers.
    pub has_powers: bool,
}

impl<'a, T> Request<'a, T> {
    /// Returns the index after the last wanted term. A `first` beyond [`MAX_LEN`] counts as `MAX_LEN`, since
    /// no run computes all terms before it.
    pub fn end(&self) -> usize {
        self.first.min(MAX_LEN as u64) as usize + self.n
    }

    /// Returns this request with another form of its point.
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

/// When a formula takes a recurrence, a range as a whole, a proven bound or small fractions, in place of the plain
/// way to the same result. Tests compare the ways with each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shortcuts {
    /// A shortcut is taken where it is likely to be faster.
    #[default]
    WhereFaster,
    /// No shortcut is taken.
    Never,
    /// A shortcut is taken wherever it is right, however short the job.
    Always,
}

impl Shortcuts {
    /// Says whether to try a shortcut, given whether it `pays`.
    pub(super) fn allow(self, pays: bool) -> bool {
        self == Self::Always || (self == Self::WhereFaster && pays)
    }
}
