//! Limits how often long work runs the caller's progress callback.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::error::{ErrorCode, Result};
use crate::integer::ProgressFn;
use crate::lanes::DefaultFloatMode;
use crate::system::{ThreadId, thread_id};

/// The least time between two runs of the callback by [`Throttle::report_if_due`].
const INTERVAL_MICROSECONDS: u64 = 2000;
/// The largest share that [`Throttle::report_if_due`] passes on, since work that reports is not yet done.
const MAX_UNFINISHED_SHARE: f64 = 0.99;

/// The progress callback of one call. Any thread may report, but only the calling thread runs the callback.
pub struct Throttle<'a> {
    progress: ProgressFn<'a>,
    caller: ThreadId,
    start: Instant,
    /// The time from which the callback is due again, in microseconds since `start`.
    due: AtomicU64,
    /// The bits of the largest share so far. Doubles without a sign order as their bits do.
    largest_share: AtomicU64,
    is_cancelled: AtomicBool,
}

impl<'a> Throttle<'a> {
    /// Starts the clock. The current thread counts as the calling thread.
    pub fn new(progress: ProgressFn<'a>) -> Self {
        Self {
            progress,
            caller: thread_id(),
            start: Instant::now(),
            due: AtomicU64::new(INTERVAL_MICROSECONDS),
            largest_share: AtomicU64::new(0),
            is_cancelled: AtomicBool::new(false),
        }
    }

    /// Runs the callback now, and returns whether the call may go on. Only the calling thread may do this.
    /// The share that the callback sees never falls, even if work is done again.
    pub fn report(&self, done: f64) -> bool {
        let _mode = DefaultFloatMode::enter();
        if self.is_cancelled.load(Relaxed) {
            return false;
        }
        // `abs` clears the sign of −0, whose bits would be larger than those of any share.
        let share = done.clamp(0.0, 1.0).abs().to_bits();
        let earlier_share = self.largest_share.fetch_max(share, Relaxed);
        let goes_on = (self.progress)(f64::from_bits(share.max(earlier_share)));
        self.is_cancelled.store(!goes_on, Relaxed);
        goes_on
    }

    /// Runs the callback if it is due and this is the calling thread. Fails on any thread once the callback has
    /// cancelled the call.
    pub fn report_if_due(&self, done: f64) -> Result<()> {
        let now = self.start.elapsed().as_micros() as u64;
        if now >= self.due.load(Relaxed) && thread_id() == self.caller {
            self.due.store(now + INTERVAL_MICROSECONDS, Relaxed);
            self.report(done.min(MAX_UNFINISHED_SHARE));
        }
        if self.is_cancelled.load(Relaxed) { Err(ErrorCode::Cancelled) } else { Ok(()) }
    }
}
