//! How long work tells its progress, and learns that it is cancelled.

use crate::error::Result;

/// A listener takes the share of a call that is done, and cancels the call by an error. It is cheap enough to
/// be called once in some microseconds.
pub type Listener<'a> = &'a (dyn Fn(f64) -> Result<()> + Sync);

/// Reports the progress of one part of a call's work.
#[derive(Clone, Copy, Default)]
pub struct Reporter<'a> {
    listener: Option<Listener<'a>>,
    /// The share of the call that is done when this part starts.
    start: f64,
    /// This part's share of the call.
    share: f64,
}

impl<'a> Reporter<'a> {
    /// Returns the reporter of a whole call.
    pub fn new(listener: Listener<'a>) -> Self {
        Self { listener: Some(listener), start: 0.0, share: 1.0 }
    }

    /// Returns the reporter of a smaller part, which has a `share` of this one from `start` on.
    pub fn within(self, start: f64, share: f64) -> Self {
        Self { start: self.start + self.share * start, share: self.share * share, ..self }
    }

    /// Says that this much of the part is done, or with 0 only that the work goes on.
    #[inline]
    pub fn report(self, done: f64) -> Result<()> {
        self.listener.map_or(Ok(()), |listener| listener(self.start + self.share * done))
    }
}
