//! What can go wrong, and the sentence that says so.

use std::ffi::CStr;
use std::fmt;

/// Why a call was refused. Its outputs are untouched and its context stays usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is below 2.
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
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) const fn message(self) -> &'static CStr {
        match self {
            Self::Modulus => c"The modulus is below 2: pass one from 2 to 2^64 - 1.",
            Self::Unreduced => {
                c"A coefficient is not below the modulus: reduce the input first, negative numbers too."
            }
            Self::ConstantTerm => {
                c"The constant term does not suit the function: pass 0 for exp, the Euler transform, compose, revert and the elementary functions, 1 for log, roots and the inverse Euler transform, and a unit for inv and div. In doubles, log and roots take any positive number."
            }
            Self::NotInvertible => {
                c"One of 1, ..., n - 1, or a leading coefficient, a denominator or 2, is not invertible: use a modulus that shares no factor with it, or a smaller n."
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
                c"The input holds a NaN or an infinity, or the result is too large for a double: check the input, or lower h[0]."
            }
            Self::NoRoot => {
                c"The series has no square root: its lowest term must be a square times an even power of x."
            }
            Self::Negative => {
                c"A coefficient is negative: exp_ln needs h[1], h[2], ... to be 0 or more. Use exp for other input."
            }
            Self::Cancelled => c"The progress callback cancelled the call: have it return 0 to go on.",
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message().to_string_lossy())
    }
}

impl std::error::Error for Error {}
