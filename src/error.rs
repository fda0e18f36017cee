//! What can go wrong, and the sentence that says so.

use std::ffi::CStr;
use std::fmt::{self, Write};
use std::ops::Range;

use arrayvec::ArrayString;

/// The most bytes in a sentence. With its final zero, a sentence fits the `text` of a `fastexp_why`.
const MAX_SENTENCE_LEN: usize = 255;

/// The kind of cause that an [`Error`] has. Each is one status of the C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
// The code fills a whole word. With a code of one byte, the rest of a `Result` would be copied in overlapping
// pieces, each of which stalls until the one before is stored.
#[repr(u64)]
pub enum ErrorCode {
    /// The modulus is below 2, or it is not prime where the function needs that.
    Modulus,
    /// A coefficient is not below the modulus.
    Unreduced,
    /// The constant term is not one that the function accepts.
    ConstantTerm,
    /// An index or a leading coefficient that the function divides by is no unit.
    NotInvertible,
    /// A length is above [`MAX_LEN`](crate::MAX_LEN), or a size overflows.
    TooLong,
    /// The system or the context's memory limit refused.
    OutOfMemory,
    /// An argument, or the environment variable `FASTEXP_BACKEND`, has no meaning here.
    Argument,
    /// The input or the result is not finite.
    NotFinite,
    /// The series has no square root.
    NoRoot,
    /// A coefficient is negative where the function needs none to be.
    Negative,
    /// The progress callback asked to stop.
    Cancelled,
    /// A formula cannot be read, is ambiguous, uses an unknown name, or is past a limit of size or nesting.
    Syntax,
    /// A formula is no power series: it has a pole, a branch point, a division by zero or a divergent sum.
    NoSeries,
    /// The equations have no solution, or do not fix one. Or a Padé approximant does not exist.
    Undetermined,
    /// Terms cancel so far that the digits cannot be had within the limits on precision.
    Precision,
}

/// Inside the library an error is only its code, until a context adds the particulars.
pub(crate) type Result<T, E = ErrorCode> = std::result::Result<T, E>;

impl ErrorCode {
    /// Returns the sentence of this code, as a C string for `fastexp_strerror`.
    pub(crate) const fn message(self) -> &'static CStr {
        match self {
            Self::Modulus => c"The modulus is below 2, or the function needs a prime: pass one from 2 to 2^64 - 1.",
            Self::Unreduced => {
                c"A coefficient is not below the modulus: reduce the input first, negative numbers too."
            }
            Self::ConstantTerm => c"The constant term is not one that the function accepts: see its conditions.",
            Self::NotInvertible => {
                c"The function divides by an index, a coefficient or a denominator that is no unit modulo the modulus."
            }
            Self::TooLong => {
                c"A length is above FASTEXP_MAX_LEN (2^28), a size overflows, or an exact result might exceed 2^36 bytes: ask for fewer coefficients."
            }
            Self::OutOfMemory => {
                c"The system or the context's memory limit refused memory: raise the limit or ask for fewer coefficients."
            }
            Self::Argument => {
                c"An argument is invalid: check the algorithm or function, that a denominator is not 0, that this processor has the backend in FASTEXP_BACKEND, that pointers are aligned, and that outputs fit and do not overlap each other."
            }
            Self::NotFinite => {
                c"The input holds a NaN or an infinity, or the result is too large for a double."
            }
            Self::NoRoot => {
                c"The series has no square root: its lowest term must be a square times an even power of x."
            }
            Self::Negative => {
                c"A coefficient is negative: exp_ln needs all but the constant term to be 0 or more. Use exp for other input."
            }
            Self::Cancelled => c"The progress callback cancelled the call.",
            Self::Syntax => c"The formula cannot be read, is ambiguous, uses an unknown name, or is too large.",
            Self::NoSeries => c"The formula is no power series: it has a pole, a branch point, a division by zero or a divergent sum.",
            Self::Undetermined => c"The equations have no solution, or do not fix one.",
            Self::Precision => c"Terms cancel so far that the digits cannot be had within the limits on precision.",
        }
    }

    /// Returns the sentence of this code.
    pub(crate) fn sentence(self) -> &'static str {
        self.message().to_str().unwrap_or_default()
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.sentence())
    }
}

/// Why a call was refused: a [code](Self::code) to compare, a sentence that names the cause, and its
/// [place](Self::place) in a formula. The call's outputs are untouched, and its context stays usable.
///
/// ```
/// let context = fastexp::Context::new(101)?;
/// let error = context.exp(&mut [0; 5], &[3, 1]).unwrap_err();
/// assert_eq!(error.code(), fastexp::ErrorCode::ConstantTerm);
/// assert_eq!(error.to_string(), "In exp, the constant term of h must be 0 modulo 101, but it is 3.");
/// # Ok::<(), fastexp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    code: ErrorCode,
    /// The first byte of the place. A `Range` would keep the error from being `Copy`.
    start: u32,
    /// The byte after the place.
    end: u32,
    sentence: Sentence,
}

impl Error {
    /// Returns an error about the bytes `place` of a formula. A sentence that is too long is cut.
    #[cold]
    pub(crate) fn new(code: ErrorCode, place: Range<u32>, text: fmt::Arguments) -> Self {
        let mut sentence = Sentence::default();
        _ = sentence.write_fmt(text);
        Self { code, start: place.start, end: place.end, sentence }
    }

    /// Returns an error that is about no place in a formula.
    #[cold]
    pub(crate) fn without_place(code: ErrorCode, text: fmt::Arguments) -> Self {
        Self::new(code, 0..0, text)
    }

    /// Returns an error with the sentence "In `function`, `cause`."
    #[cold]
    pub(crate) fn in_function(code: ErrorCode, function: &str, cause: fmt::Arguments) -> Self {
        Self::without_place(code, format_args!("In {function}, {cause}."))
    }

    /// Returns an error of a function that has no more particulars than its code.
    #[cold]
    pub(crate) fn plain_in(code: ErrorCode, function: &str) -> Self {
        // The code's sentence becomes a clause: it loses its capital and its full stop.
        let clause = code.sentence().trim_end_matches('.');
        let (initial, rest) = clause.split_at(1);
        let initial = initial.as_bytes()[0].to_ascii_lowercase() as char;
        Self::in_function(code, function, format_args!("{initial}{rest}"))
    }

    /// Returns the kind of cause.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    /// Returns the bytes of the formula that the error is about, or `0..0`.
    pub fn place(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Returns the sentence that names the cause.
    pub(crate) fn sentence(&self) -> &str {
        &self.sentence.text
    }
}

impl From<ErrorCode> for Error {
    #[cold]
    fn from(code: ErrorCode) -> Self {
        Self::without_place(code, format_args!("{code}"))
    }
}

impl From<Error> for ErrorCode {
    fn from(error: Error) -> Self {
        error.code
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.sentence())
    }
}

impl std::error::Error for Error {}

/// Text that is stored inline, since it may have to report that memory has run out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Sentence {
    text: ArrayString<MAX_SENTENCE_LEN>,
}

impl Write for Sentence {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            self.text.try_push(character).map_err(|_| fmt::Error)?;
        }
        Ok(())
    }
}
