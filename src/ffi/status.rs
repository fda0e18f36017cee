//! Statuses, and the guard that every fallible function runs under.

use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, ErrorCode};
use crate::system::SavedErrno;

/// FASTEXP_OK or one of the FASTEXP_ERR_ values.
pub type fastexp_status = i32;

/// Success.
pub const FASTEXP_OK: fastexp_status = 0;
/// A null context, or a null array with a length above 0.
pub const FASTEXP_ERR_NULL_POINTER: fastexp_status = 1;
/// The modulus is below 2, or it is not prime where the function needs that.
pub const FASTEXP_ERR_MODULUS: fastexp_status = 2;
/// A coefficient that is read is not below the modulus.
pub const FASTEXP_ERR_UNREDUCED: fastexp_status = 3;
/// The constant term is wrong: each function says what it needs.
pub const FASTEXP_ERR_CONSTANT_TERM: fastexp_status = 4;
/// The function divides by a number that is no unit modulo the modulus: one of 1, ..., n - 1, the number 2, a
/// denominator or a coefficient.
pub const FASTEXP_ERR_NOT_INVERTIBLE: fastexp_status = 5;
/// n or reserve_len is above FASTEXP_MAX_LEN, a size overflows, or an exact result might be too large.
pub const FASTEXP_ERR_TOO_LONG: fastexp_status = 6;
/// The system or the context's memory limit refused an allocation.
pub const FASTEXP_ERR_OUT_OF_MEMORY: fastexp_status = 7;
/// An unknown algorithm or function, an unknown or unavailable backend, a denominator of 0, a misaligned
/// pointer, or two outputs that overlap.
pub const FASTEXP_ERR_ARGUMENT: fastexp_status = 8;
/// A NaN or an infinity in the input, or a result too large for a double.
pub const FASTEXP_ERR_NOT_FINITE: fastexp_status = 9;
/// A bug in the library, which was caught. Please report it.
pub const FASTEXP_ERR_INTERNAL: fastexp_status = 10;
/// The series has no square root.
pub const FASTEXP_ERR_NO_ROOT: fastexp_status = 11;
/// A coefficient is negative where the function needs none to be.
pub const FASTEXP_ERR_NEGATIVE: fastexp_status = 12;
/// The progress callback or the watch asked to stop.
pub const FASTEXP_ERR_CANCELLED: fastexp_status = 13;
/// A formula cannot be read, is ambiguous, uses an unknown name, or is past a limit of size or nesting.
pub const FASTEXP_ERR_SYNTAX: fastexp_status = 14;
/// A formula is no power series: it has a pole, a branch point, a division by zero or a divergent sum.
pub const FASTEXP_ERR_NO_SERIES: fastexp_status = 15;
/// The equations have no solution, or do not fix one. Or a Pade approximant does not exist.
pub const FASTEXP_ERR_UNDETERMINED: fastexp_status = 16;
/// Terms cancel so far that the promised accuracy cannot be reached within the limits on precision.
pub const FASTEXP_ERR_PRECISION: fastexp_status = 17;

/// The status of each error code.
const STATUSES: [(ErrorCode, fastexp_status); 15] = [
    (ErrorCode::Modulus, FASTEXP_ERR_MODULUS),
    (ErrorCode::Unreduced, FASTEXP_ERR_UNREDUCED),
    (ErrorCode::ConstantTerm, FASTEXP_ERR_CONSTANT_TERM),
    (ErrorCode::NotInvertible, FASTEXP_ERR_NOT_INVERTIBLE),
    (ErrorCode::TooLong, FASTEXP_ERR_TOO_LONG),
    (ErrorCode::OutOfMemory, FASTEXP_ERR_OUT_OF_MEMORY),
    (ErrorCode::Argument, FASTEXP_ERR_ARGUMENT),
    (ErrorCode::NotFinite, FASTEXP_ERR_NOT_FINITE),
    (ErrorCode::NoRoot, FASTEXP_ERR_NO_ROOT),
    (ErrorCode::Negative, FASTEXP_ERR_NEGATIVE),
    (ErrorCode::Cancelled, FASTEXP_ERR_CANCELLED),
    (ErrorCode::Syntax, FASTEXP_ERR_SYNTAX),
    (ErrorCode::NoSeries, FASTEXP_ERR_NO_SERIES),
    (ErrorCode::Undetermined, FASTEXP_ERR_UNDETERMINED),
    (ErrorCode::Precision, FASTEXP_ERR_PRECISION),
];

/// Any status but FASTEXP_OK.
pub(super) struct Failure(pub fastexp_status);

impl From<ErrorCode> for Failure {
    fn from(code: ErrorCode) -> Self {
        for (listed_code, status) in STATUSES {
            if listed_code == code {
                return Self(status);
            }
        }
        Self(FASTEXP_ERR_INTERNAL)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        error.code().into()
    }
}

/// Returns the error code of a status, if it has one.
pub(super) fn code_of(status: fastexp_status) -> Option<ErrorCode> {
    for (code, listed_status) in STATUSES {
        if listed_status == status {
            return Some(code);
        }
    }
    None
}

/// Runs the `body` of a C function and returns its status. It catches a panic, and restores `errno`.
///
/// A panic cannot leave a context broken: tables are replaced whole, and the contents of scratch memory mean
/// nothing between calls.
#[inline(always)]
pub(super) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> fastexp_status {
    let _errno = SavedErrno::new();
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => FASTEXP_OK,
        Ok(Err(Failure(status))) => status,
        Err(_) => FASTEXP_ERR_INTERNAL,
    }
}

/// Returns a static sentence that says what a status means. Any value is allowed. fastexp_ctx_why says which
/// condition a call broke.
#[unsafe(no_mangle)]
pub extern "C" fn fastexp_strerror(status: fastexp_status) -> *const c_char {
    let message = match status {
        FASTEXP_OK => c"The call succeeded.",
        FASTEXP_ERR_NULL_POINTER => {
            c"A context or an array is null: pass a context, and null only with a length of 0."
        }
        FASTEXP_ERR_INTERNAL => c"fastexp caught a bug of its own: please report it with the input.",
        _ => match code_of(status) {
            Some(code) => code.message(),
            None => c"This status is unknown: check that it came from this version of fastexp.",
        },
    };
    message.as_ptr()
}

/// Returns the version of the library that is running, as a static "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn fastexp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("a bug")), FASTEXP_ERR_INTERNAL);
    }
}
