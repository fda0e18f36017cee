//! Which terms of a rounded result are right, given an estimate of each one's error.

use bytemuck::{Pod, Zeroable};

/// The binary logarithm of zero.
pub const LOG_OF_ZERO: i64 = -1 << 60;
/// A term with fewer right bits than this may be zero.
const NOISE_BITS: i64 = 3;

/// The binary logarithms of a term and of its error, to within 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TermEstimate {
    pub size: i64,
    pub error: i64,
}

impl TermEstimate {
    pub const ZERO: Self = Self { size: LOG_OF_ZERO, error: LOG_OF_ZERO };

    pub fn new(size: Option<i64>, error: Option<i64>) -> Self {
        Self { size: size.unwrap_or(LOG_OF_ZERO), error: error.unwrap_or(LOG_OF_ZERO) }
    }

    pub fn is_zero(self) -> bool {
        self.size.max(self.error) == LOG_OF_ZERO
    }

    pub fn is_noise(self) -> bool {
        !self.is_zero() && self.error > self.size - NOISE_BITS
    }
}

#[derive(Clone, Copy)]
pub struct Goal {
    /// The right bits of each term, and of each among the first hundred.
    pub bits: [i64; 2],
    /// A smaller error does not show.
    pub floor: i64,
    /// Whether a term between two larger ones need only be right beside those.
    pub allows_dips: bool,
    /// Whether noise counts as zero once it is that far below the terms on both sides, or before the first.
    pub allows_gaps: bool,
}

impl Goal {
    fn bits(self, k: usize) -> i64 {
        self.bits[usize::from(k < 128)]
    }

    /// The terms of one row that are not right yet, each with the bits that it lacks as far as that shows.
    pub fn unsettled(self, row: &[TermEstimate]) -> impl Iterator<Item = (usize, i64)> + Clone {
        let is_right =
            move |k: usize| row[k].is_zero() || row[k].error <= self.floor.max(row[k].size - self.bits(k));
        // The nearest terms on both sides are sought once for each run of those that are not right.
        let mut run = (0..0, None);
        (0..row.len()).filter(move |&k| !is_right(k)).filter_map(move |k| {
            if !run.0.contains(&k) {
                let is_bound = |&j: &usize| !row[j].is_zero() && is_right(j);
                let left = (0..k).rfind(is_bound);
                let right = (k + 1..row.len()).find(is_bound);
                let inside = &row[k..right.unwrap_or(row.len())];
                let is_dip = self.allows_dips && inside[1..].iter().all(|term| term.is_zero());
                let is_gap = self.allows_gaps && inside.iter().all(|term| term.is_zero() || term.is_noise());
                let scale = right
                    .map(|right| left.map_or(row[right].size, |left| row[left].size.min(row[right].size)));
                run = (k..k + inside.len(), scale.filter(|_| is_gap || is_dip && left.is_some()));
            }
            let lack =
                row[k].error - self.floor.max(row[k].size.max(run.1.unwrap_or(LOG_OF_ZERO)) - self.bits(k));
            (lack > 0).then_some((k, lack))
        })
    }
}
