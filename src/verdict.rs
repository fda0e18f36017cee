//! Which terms of a rounded result are right, given an estimate of each one's error.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

/// This value stands for the binary logarithm of zero.
pub const LOG_OF_ZERO: i64 = -1 << 60;
/// A term with fewer right bits than this may be zero.
const NOISE_BITS: i64 = 3;
/// A goal has a separate number of bits for this many terms at the start of a row.
const EARLY_TERMS: usize = 128;

/// The binary logarithms of a term and of its error, to within 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TermEstimate {
    pub size: i64,
    pub error: i64,
}

impl TermEstimate {
    /// The estimate of a term that is exactly zero.
    pub const ZERO: Self = Self { size: LOG_OF_ZERO, error: LOG_OF_ZERO };

    /// Returns an estimate from two logarithms, where `None` stands for the logarithm of zero.
    pub fn new(size: Option<i64>, error: Option<i64>) -> Self {
        Self { size: size.unwrap_or(LOG_OF_ZERO), error: error.unwrap_or(LOG_OF_ZERO) }
    }

    /// Whether the term is zero and has no error.
    pub fn is_zero(self) -> bool {
        self.size.max(self.error) == LOG_OF_ZERO
    }

    /// Whether the error is so large beside the term that the true term may be zero.
    pub fn is_noise(self) -> bool {
        !self.is_zero() && self.error > self.size - NOISE_BITS
    }
}

/// The accuracy that the terms of a result must have.
#[derive(Clone, Copy)]
pub struct Goal {
    /// A term needs `bits[0]` right bits, or `bits[1]` if it is among the first [`EARLY_TERMS`].
    pub bits: [i64; 2],
    /// An error of at most 2^floor does not show.
    pub floor: i64,
    /// Whether a term between two larger ones need only be right relative to the smaller of the two.
    pub allows_dips: bool,
    /// Whether noise counts as zero once it is `bits` below the right terms on both sides. At the start of a
    /// row, the right term after it is enough.
    pub allows_gaps: bool,
}

/// A run of terms that are zero or not right by themselves.
#[derive(Clone)]
struct Run {
    indices: Range<usize>,
    /// The size of the neighbour against which the run's errors may be measured, or [`LOG_OF_ZERO`].
    scale: i64,
}

impl Goal {
    /// Returns the number of right bits that term `k` needs.
    fn bits(self, k: usize) -> i64 {
        self.bits[usize::from(k < EARLY_TERMS)]
    }

    /// Returns the largest error that term `k` may have, if it is measured against this `size`.
    fn allowed_error(self, size: i64, k: usize) -> i64 {
        self.floor.max(size - self.bits(k))
    }

    /// Whether term `k` is right without regard to its neighbours.
    fn is_right(self, row: &[TermEstimate], k: usize) -> bool {
        row[k].is_zero() || row[k].error <= self.allowed_error(row[k].size, k)
    }

    /// Returns the run that starts at term `k` and ends before the next term that is right and not zero.
    fn run_from(self, row: &[TermEstimate], k: usize) -> Run {
        let is_bound = |&j: &usize| !row[j].is_zero() && self.is_right(row, j);
        let left = (0..k).rfind(is_bound);
        let right = (k + 1..row.len()).find(is_bound);
        let end = right.unwrap_or(row.len());

        let inside = &row[k..end];
        let is_dip = self.allows_dips && inside[1..].iter().all(|term| term.is_zero());
        let is_gap = self.allows_gaps && inside.iter().all(|term| term.is_zero() || term.is_noise());
        let scale = match (left, right) {
            (Some(left), Some(right)) if is_gap || is_dip => row[left].size.min(row[right].size),
            (None, Some(right)) if is_gap => row[right].size,
            _ => LOG_OF_ZERO,
        };
        Run { indices: k..end, scale }
    }

    /// Yields the index of each term of `row` that is not right yet, with the number of bits that it seems to
    /// lack.
    pub fn unsettled(self, row: &[TermEstimate]) -> impl Iterator<Item = (usize, i64)> + Clone {
        // The neighbours are sought once for each run.
        let mut run = Run { indices: 0..0, scale: LOG_OF_ZERO };
        (0..row.len()).filter(move |&k| !self.is_right(row, k)).filter_map(move |k| {
            if !run.indices.contains(&k) {
                run = self.run_from(row, k);
            }
            let lack = row[k].error - self.allowed_error(row[k].size.max(run.scale), k);
            (lack > 0).then_some((k, lack))
        })
    }
}
