//! Rows: Laurent series in the second variable y, over any kind of number. Each knows how far it is right.

use bytemuck::{Pod, Zeroable};

use crate::memory::Handle;

/// The precision of a row that is a Laurent polynomial.
pub const EXACT: i64 = 1 << 60;

/// y^start·terms + O(y^precision), where the first term is not zero. Without terms, `start` is the precision.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Row {
    pub terms: Handle,
    /// Each is kept as its distance from [`EXACT`], so that zero is all zero bits.
    pub(super) below_start: i64,
    pub(super) below_precision: i64,
}

impl Row {
    pub const ZERO: Self = Self::unknown(EXACT);

    /// O(y^precision)
    pub const fn unknown(precision: i64) -> Self {
        Self { terms: Handle::EMPTY, below_start: EXACT - precision, below_precision: EXACT - precision }
    }

    pub fn start(self) -> i64 {
        EXACT - self.below_start
    }

    pub fn precision(self) -> i64 {
        EXACT - self.below_precision
    }

    pub fn len(self) -> usize {
        self.terms.len as usize
    }

    pub fn end(self) -> i64 {
        self.start() + self.len() as i64
    }

    pub fn is_zero(self) -> bool {
        self.start() == EXACT
    }
}

/// A sum of two powers, either of which may be [`EXACT`].
pub fn power_sum(a: i64, b: i64) -> i64 {
    if a.max(b) == EXACT { EXACT } else { a + b }
}
