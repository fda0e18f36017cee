//! The rules that a caller needs to allocate or to print a result, so that none has to repeat them.

use crate::error::{Error, ErrorCode};
use crate::formula::{Point, is_infinity};
use crate::memory::MAX_LEN;
use crate::precise::schedule::MAX_BITS;

/// The most decimal digits that the highest precision gives.
pub const MAX_DIGITS: usize = 300_000;
/// The bits that are computed beyond the wanted digits, so that the last digit is nearly always the nearest.
const GUARD_BITS: usize = 12;

const _: () = assert!(bits_for_digits(MAX_DIGITS) <= MAX_BITS);

/// Returns the number of coefficients in `n` terms, or in `n` rows of `columns` if that is not 0. It refuses a
/// result that is too long, before the caller allocates it.
///
/// ```
/// assert_eq!(fastexp::expansion_len(5, 0), Ok(5));
/// assert_eq!(fastexp::expansion_len(5, 3), Ok(15));
/// assert!(fastexp::expansion_len(1 << 20, 1 << 20).is_err());
/// ```
pub fn expansion_len(n: usize, columns: usize) -> Result<usize, Error> {
    let len = n.saturating_mul(columns.max(1));
    if len > MAX_LEN || columns > MAX_LEN {
        return Err(ErrorCode::TooLong.into());
    }
    Ok(len)
}

/// Returns the precision in bits that gives this many decimal digits.
pub const fn bits_for_digits(digits: usize) -> usize {
    // A digit takes log2(10) bits, which is just below 10/3.
    digits.saturating_mul(10) / 3 + GUARD_BITS
}

/// Returns 1 if [`Formula::at`](super::Formula::at) reads a point as +∞, −1 if as −∞, and otherwise 0.
///
/// ```
/// assert_eq!(["oo", " -Inf", "pi/2"].map(fastexp::infinity_sign), [1, -1, 0]);
/// ```
pub fn infinity_sign(point: &str) -> i32 {
    match read_point(point) {
        Point::Infinity => 1,
        Point::MinusInfinity => -1,
        Point::Zero | Point::At(_) => 0,
    }
}

/// Reads the point to expand at.
pub(super) fn read_point(text: &str) -> Point<&str> {
    let text = text.trim();
    let negated = text.strip_prefix(['-', '−']);
    if matches!(text, "" | "0") {
        Point::Zero
    } else if is_infinity(text.trim_start_matches('+').trim()) {
        Point::Infinity
    } else if negated.is_some_and(|word| is_infinity(word.trim())) {
        Point::MinusInfinity
    } else {
        Point::At(text)
    }
}
