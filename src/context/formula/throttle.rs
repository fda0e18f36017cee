//! A caller's callback, behind the many beats of long work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::error::{ErrorCode, Result};
use crate::integer::ProgressFn;
use crate::lanes::DefaultFloatMode;
use crate::system::{ThreadId, thread_id};

/// The least time between two reports of beats.
const MICROSECONDS: u64 = 2000;

pub struct Watch<'a> {
    progress: ProgressFn<'a>,
    caller: ThreadId,
    start: Instant,
    /// When the next beat is worth a report.
    due: AtomicU64,
    /// The bits of the largest share so far, which order as the shares do.
    done: AtomicU64,
    is_cancelled: AtomicBool,
}

impl<'a> Watch<'a> {
    pub fn new(progress: ProgressFn<'a>) -> Self {
        let due = MICROSECONDS.into();
        let done = 0.into();
        let is_cancelled = false.into();
        Self { progress, caller: thread_id(), start: Instant::now(), due, done, is_cancelled }
    }

    /// Only for the calling thread. Shares never fall, whatever work is done again.
    pub fn report(&self, done: f64) -> bool {
        let _mode = DefaultFloatMode::enter();
        let done = done.clamp(0.0, 1.0).abs().to_bits();
        let goes_on = !self.is_cancelled.load(Relaxed)
            && (self.progress)(f64::from_bits(self.done.fetch_max(done, Relaxed).max(done)));
        self.is_cancelled.store(!goes_on, Relaxed);
        goes_on
    }

    pub fn report_if_due(&self, done: f64) -> Result<()> {
        let now = self.start.elapsed().as_micros() as u64;
        if now >= self.due.load(Relaxed) && thread_id() == self.caller {
            self.due.store(now + MICROSECONDS, Relaxed);
            self.report(done.min(0.99));
        }
        if self.is_cancelled.load(Relaxed) { Err(ErrorCode::Cancelled) } else { Ok(()) }
    }
}
