//! Places in a text, and why a stage may stop.

use std::fmt;
use std::ops::Range;

use crate::error::{Error, ErrorCode};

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

    pub fn and(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Its piece of the text, cut to suit a sentence.
    pub fn quote(self, text: &str) -> &str {
        let piece = &text[self.range()];
        &piece[..piece.char_indices().nth(40).map_or(piece.len(), |(end, _)| end)]
    }

    #[cold]
    pub fn refuse(self, error: ErrorCode, cause: fmt::Arguments) -> Error {
        Error::new(error, self.start..self.end, cause)
    }
}

/// Returns the refusal with a place, the name of an [`ErrorCode`] and a sentence.
macro_rules! refuse {
    ($place:expr, $error:ident, $($sentence:tt)+) => {
        return Err($place.refuse($crate::error::ErrorCode::$error, format_args!($($sentence)+)).into())
    };
}
pub(crate) use refuse;

#[derive(Clone, Copy, Debug)]
pub enum Stop {
    Refused(Error),
    /// A big O hides this many terms that are needed. More precision may show them.
    Short(usize, Error),
    /// A power of x has this denominator. A root of x as the variable would clear it.
    Ramified(i64, Error),
}

impl Stop {
    /// The error of a refusal that another try would not mend.
    pub fn code(&self) -> Option<ErrorCode> {
        if let Self::Refused(refusal) = self { Some(refusal.code()) } else { None }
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
        let (Stop::Refused(refusal) | Stop::Short(_, refusal) | Stop::Ramified(_, refusal)) = stop;
        refusal
    }
}

pub type Result<T> = std::result::Result<T, Stop>;
