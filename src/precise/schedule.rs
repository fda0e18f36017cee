//! How the precision rises until each term of a result is right, and when it gives up.

use crate::verdict::{Goal, LOG_OF_ZERO, TermEstimate};

/// The most bits in a number.
pub const MAX_BITS: usize = 1 << 20;
/// The most bits in all numbers of a result.
const MAX_TOTAL_BITS: usize = 1 << 30;
/// The first run has this many bits beyond those that are wanted.
const GUARD_BITS: usize = 48;
/// Noise counts as zero once it has lasted through this many bits, and more if intermediate numbers are large
/// or tiny.
pub const DEPTH: usize = 1024;
/// The work, roughly in cycles, that a call may spend on runs that settle nothing.
pub const IDLE_EFFORT: u64 = 3 << 29;
/// While more bits settle no more terms, a run may take [`IDLE_EFFORT`] plus this many times the work of the
/// last run that settled any.
const PATIENCE: u64 = 256;
/// A term that is only noise is taken to lack at most this many times the bits of its run.
const MAX_NOISE_FACTOR: usize = 3;
/// The next run takes an eighth of its predecessor's bits and this many beyond what seems to be lacking,
/// since the lack is only an estimate.
const MARGIN_BITS: usize = 32;
/// An error falls in step with the precision if it loses more than this many bits for each bit that is added.
const IN_STEP_GAIN: f64 = 0.5;
/// An error is still sinking if it loses more than this many bits for each bit that is added.
const SINKING_GAIN: f64 = 0.1;
/// An error that lies more bits than this from the point is about as far as numbers go.
const RANGE_END: i64 = 1 << 54;
/// The count of a [`Shortfall`] in which no number is known.
const ALL_NUMBERS: usize = usize::MAX;

/// Errors below 2^DOUBLE_FLOOR do not show in a double.
pub const DOUBLE_FLOOR: i64 = -1080;
/// A result that doubles could not settle is taken to lose this many bits.
pub const LOST_IN_DOUBLES: usize = 64;

/// Returns the goal of so many right `bits` in each term.
pub fn goal_of_bits(bits: usize) -> Goal {
    Goal { bits: [bits as i64 + 2; 2], floor: LOG_OF_ZERO, allows_dips: false, allows_gaps: false }
}

/// Returns the goal of a result that will be rounded to doubles.
pub fn goal_of_doubles() -> Goal {
    Goal { floor: DOUBLE_FLOOR, allows_dips: true, ..goal_of_bits(f64::MANTISSA_DIGITS as usize) }
}

/// Returns the right bits that a goal asks of any term, however late it comes.
fn wanted_bits(goal: Goal) -> usize {
    let [of_any_term, _] = goal.bits;
    of_any_term as usize
}

/// What a result at one precision still lacks.
#[derive(Clone, Copy)]
pub struct Shortfall {
    /// The precision of the result.
    bits: usize,
    /// How many of the wanted numbers are not right yet.
    count: usize,
    /// The binary logarithm of the largest error of a wanted number that is not right.
    worst_error: i64,
    /// The most bits that a wanted number lacks.
    worst_lack: usize,
}

impl Shortfall {
    /// Starts with nothing lacking, for a result of so many `bits`.
    pub fn none(bits: usize) -> Self {
        Self { bits, count: 0, worst_error: LOG_OF_ZERO, worst_lack: 0 }
    }

    /// Stands for a result of which nothing is known, since a divisor was noise.
    pub fn total(bits: usize) -> Self {
        Self { bits, count: ALL_NUMBERS, worst_error: 0, worst_lack: 0 }
    }

    /// Whether every wanted number is right.
    pub fn is_none(self) -> bool {
        self.count == 0
    }

    /// Counts each term that misses the goal, among the first `wanted` terms of a row.
    pub fn add_row(&mut self, goal: Goal, row: &[TermEstimate], wanted: usize) {
        for (k, lack) in goal.unsettled(row).take_while(|&(k, _)| k < wanted) {
            let term = row[k];
            let lack = if term.is_noise() {
                // Noise hides the size of the term. Such a loss mostly grows in line with the index.
                let guess = self.bits * (wanted / (k + 1)).clamp(1, MAX_NOISE_FACTOR);
                (guess as i64).min(term.error.saturating_sub(goal.floor))
            } else {
                lack
            };
            self.count += 1;
            self.worst_error = self.worst_error.max(term.error);
            self.worst_lack = self.worst_lack.max(lack.max(0) as usize);
        }
    }

    /// Counts noise that has to be zero, and has not lasted long enough to count as zero.
    pub fn add_doubtful_zero(&mut self) {
        self.count += 1;
        self.worst_lack = self.worst_lack.max(MAX_NOISE_FACTOR * self.bits);
    }

    /// Whether the worst error comes from a number at the end of the range, which no precision moves.
    pub fn is_out_of_range(self) -> bool {
        self.worst_error != LOG_OF_ZERO && self.worst_error.abs() > RANGE_END
    }

    /// Returns the precision for the next run.
    fn next_bits(self) -> usize {
        if self.count == ALL_NUMBERS {
            return 2 * self.bits;
        }
        self.bits + self.worst_lack + self.bits / 8 + MARGIN_BITS
    }
}

/// The precisions of the runs for one result.
pub struct Schedule {
    goal: Goal,
    /// The precision of the next run.
    pub bits: usize,
    /// The most work, roughly in cycles, that the next run may take.
    pub max_effort: u64,
    max_bits: usize,
    /// The precision from which noise counts as zero.
    deep_bits: usize,
    /// Whether all zeros of the result are known exactly, so that noise which keeps sinking will end.
    knows_zeros: bool,
    /// What the latest run lacked.
    previous: Option<Shortfall>,
}

impl Schedule {
    /// Starts the runs for a result of `len` numbers, which is known to lose about `lost_bits`.
    pub fn new(goal: Goal, lost_bits: usize, len: usize, knows_zeros: bool) -> Self {
        let wanted = wanted_bits(goal);
        Self {
            goal,
            bits: wanted + GUARD_BITS + lost_bits,
            max_effort: u64::MAX,
            max_bits: MAX_BITS.min(MAX_TOTAL_BITS / len).max(wanted + 4 * GUARD_BITS),
            deep_bits: wanted + DEPTH,
            knows_zeros,
            previous: None,
        }
    }

    /// Has noise count as zero only once it has lasted through `depth` bits below the wanted ones.
    pub fn deepen(&mut self, depth: usize) {
        self.deep_bits = self.deep_bits.max(wanted_bits(self.goal) + depth);
    }

    /// Whether noise at the present precision counts as zero.
    pub fn is_deep(&self) -> bool {
        self.bits >= self.deep_bits
    }

    /// Doubles the precision after a run that took this `effort` and failed, perhaps by rounding alone.
    /// Returns false if the precision is so high that the failure counts.
    pub fn advance_after_failure(&mut self, effort: u64) -> bool {
        if self.bits >= self.deep_bits.min(self.max_bits) {
            return false;
        }
        self.limit_effort(effort);
        self.bits = self.max_bits.min(2 * self.bits);
        true
    }

    /// Raises the precision after a run that took this `effort`. Returns false if no precision within the
    /// limits will make up for the `shortfall`.
    pub fn advance(&mut self, shortfall: Shortfall, effort: u64) -> bool {
        let previous = self.previous.replace(shortfall);
        if self.bits >= self.max_bits || previous.is_some_and(|before| self.is_hopeless(before, shortfall)) {
            return false;
        }
        if previous.is_some_and(|before| shortfall.count < before.count) {
            self.max_effort = u64::MAX;
        } else {
            self.limit_effort(effort);
        }
        self.bits = self.max_bits.min(shortfall.next_bits());
        true
    }

    /// Limits the work of later runs, after a run that took `latest_effort` and settled no more terms.
    fn limit_effort(&mut self, latest_effort: u64) {
        let patience = IDLE_EFFORT.saturating_add(latest_effort.saturating_mul(PATIENCE));
        self.max_effort = self.max_effort.min(patience);
    }

    /// Whether two runs in a row show that no precision within the limits will do.
    fn is_hopeless(&self, before: Shortfall, now: Shortfall) -> bool {
        let added = (now.bits - before.bits) as f64;
        let gain_per_bit = before.worst_error.saturating_sub(now.worst_error) as f64 / added;
        let is_for_doubles = self.goal.floor > LOG_OF_ZERO;
        // An error that falls in step with the precision may still end above the largest double.
        let least_error = now.worst_error as f64 - 2.0 * gain_per_bit * (self.max_bits - now.bits) as f64;
        if is_for_doubles && gain_per_bit > IN_STEP_GAIN && least_error > f64::from(f64::MAX_EXP) {
            return true;
        }
        // Noise that only sinks is a zero that cannot be proven. In doubles it ends below the floor.
        let may_end = gain_per_bit > SINKING_GAIN && (self.knows_zeros || is_for_doubles);
        now.count >= before.count && now.bits >= 4 * self.deep_bits && !may_end
    }
}
