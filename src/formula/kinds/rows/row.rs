//! Rows: Laurent series in the second variable y, over any kind of number. Each knows how far it is right.

use bytemuck::{Pod, Zeroable};

use crate::memory::Handle;

/// The precision of a row that is a Laurent polynomial.
pub const EXACT: i64 = 1 << 60;

/// The series y^start·terms + O(y^precision), whose first term is not zero. A row without terms starts at its
/// precision.
///
/// Both powers are kept as their distance from [`EXACT`], so that zero is all zero bits.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Row {
    pub terms: Handle,
    exact_minus_start: i64,
    exact_minus_precision: i64,
}

impl Row {
    pub const ZERO: Self = Self::unknown(EXACT);

    pub(super) const fn new(terms: Handle, start: i64, precision: i64) -> Self {
        Self { terms, exact_minus_start: EXACT - start, exact_minus_precision: EXACT - precision }
    }

    /// Returns O(y^precision).
    pub const fn unknown(precision: i64) -> Self {
        Self::new(Handle::EMPTY, precision, precision)
    }

    /// Returns the power of the first term.
    pub fn start(self) -> i64 {
        EXACT - self.exact_minus_start
    }

    /// Returns the first power whose term is not known.
    pub fn precision(self) -> i64 {
        EXACT - self.exact_minus_precision
    }

    /// Returns the number of stored terms.
    pub fn len(self) -> usize {
        self.terms.len as usize
    }

    /// Whether some term is known not to be zero.
    pub fn has_terms(self) -> bool {
        self.len() > 0
    }

    /// Returns the power after the last stored term.
    pub fn end(self) -> i64 {
        self.start() + self.len() as i64
    }

    /// Whether the row is exactly zero.
    pub fn is_zero(self) -> bool {
        self.start() == EXACT
    }
}

/// Returns the sum of two powers, either of which may be [`EXACT`].
pub fn power_sum(a: i64, b: i64) -> i64 {
    if a.max(b) == EXACT { EXACT } else { a + b }
}
