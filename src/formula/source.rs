//! Places in a text, and why a stage may stop.

use std::fmt;
use std::ops::Range;

use crate::error::{Error, ErrorCode};

/// A message quotes at most this many characters of the text.
const MAX_QUOTED_CHARS: usize = 40;

/// A range of bytes in the text.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub start: u32,
    pub end: u32,
}

impl Place {
    pub fn of(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Returns the shortest place that covers both places.
    pub fn and(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Returns this place's piece of the text, cut to suit a sentence.
    pub fn quote(self, text: &str) -> &str {
        let piece = &text[self.range()];
        match piece.char_indices().nth(MAX_QUOTED_CHARS) {
            Some((end, _)) => &piece[..end],
            None => piece,
        }
    }

    /// Returns a refusal that blames this place.
    #[cold]
    pub fn refuse(self, error: ErrorCode, cause: fmt::Arguments) -> Error {
        Error::new(error, self.start..self.end, cause)
    }
}

/// Returns from the calling function with a refusal. It takes a place, the name of an [`ErrorCode`] and a
/// sentence.
macro_rules! refuse {
    ($place:expr, $error:ident, $($sentence:tt)+) => {
        return Err($place.refuse($crate::error::ErrorCode::$error, format_args!($($sentence)+)).into())
    };
}
pub(crate) use refuse;

/// Why an attempt at compiling has ended. Each case holds the refusal that stands if no other attempt
/// follows.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// No other attempt would succeed.
    Refused(Error),
    /// A big O hides this many terms that are needed. More precision may show them.
    Short(usize, Error),
    /// A power of x has this denominator. A root of x as the variable would clear it.
    Ramified(i64, Error),
}

impl Stop {
    /// Returns the code of the refusal, unless another attempt may succeed.
    pub fn code(&self) -> Option<ErrorCode> {
        match self {
            Self::Refused(refusal) => Some(refusal.code()),
            Self::Short(..) | Self::Ramified(..) => None,
        }
    }
}

impl From<Error> for Stop {
    fn from(refusal: Error) -> Self {
        Self::Refused(refusal)
    }
}

impl From<ErrorCode> for Stop {
    #[cold]
    fn from(error: ErrorCode) -> Self {
        Self::Refused(error.into())
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Refused(refusal) | Stop::Short(_, refusal) | Stop::Ramified(_, refusal) => refusal,
        }
    }
}

pub type Result<T> = std::result::Result<T, Stop>;
