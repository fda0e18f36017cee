//! The limits on the lengths of arrays.

use crate::error::{ErrorCode, Result};
use crate::memory::MAX_LEN;

/// Refuses a series of more than [`MAX_LEN`] terms.
pub fn check_len(n: usize) -> Result<()> {
    if n <= MAX_LEN { Ok(()) } else { Err(ErrorCode::TooLong) }
}

/// Returns the number of words in `count` rows of `len`, unless no slice can hold so many.
pub fn array_len(len: usize, count: usize) -> Result<usize> {
    let max_words = isize::MAX as usize / size_of::<u64>();
    len.checked_mul(count).filter(|&words| words <= max_words).ok_or(ErrorCode::TooLong)
}
