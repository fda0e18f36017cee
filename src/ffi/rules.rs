//! The rules that a caller needs to allocate or to print the result of a formula.

use std::ffi::{c_char, c_int};

use super::pointers::{c_string, exclusive};
use super::status::{fastexp_status, guard};
use crate::context::{MAX_DIGITS, bits_for_digits, expansion_len, infinity_sign};
use crate::error::ErrorCode;

/// The most decimal digits that fastexp_expand_real can give.
pub const FASTEXP_MAX_DIGITS: usize = 300_000;
const _: () = assert!(FASTEXP_MAX_DIGITS == MAX_DIGITS);

/// Stores in *len how many coefficients a formula writes for a request with this n and these columns.
/// A result that is too long gets FASTEXP_ERR_TOO_LONG, so ask before you allocate one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_len(len: *mut usize, n: usize, columns: usize) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller passes null or a place for one number.
        let len = unsafe { exclusive(len)? };
        *len = expansion_len(n, columns).map_err(ErrorCode::from)?;
        Ok(())
    })
}

/// Returns the bits to ask of fastexp_expand_real for up to FASTEXP_MAX_DIGITS decimal digits.
#[unsafe(no_mangle)]
pub extern "C" fn fastexp_expand_bits(digits: usize) -> usize {
    bits_for_digits(digits)
}

/// Returns 1 if a request reads this text in its field `at` as infinity, -1 if as minus infinity, and
/// otherwise 0. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_infinity(at: *const c_char) -> c_int {
    // SAFETY: the caller passes null or a C string.
    let bytes = unsafe { c_string(at) };
    let point = bytes.ok().and_then(|bytes| str::from_utf8(bytes).ok());
    point.map_or(0, infinity_sign)
}
