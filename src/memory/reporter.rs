//! How long work tells its progress, and learns that it is cancelled.

use crate::error::Result;

/// Takes the share of a call that is done. It is cheap enough for once in some microseconds.
pub type Listener<'a> = &'a (dyn Fn(f64) -> Result<()> + Sync);

/// A part of a call's work.
#[derive(Clone, Copy, Default)]
pub struct Reporter<'a> {
    listener: Option<Listener<'a>>,
    start: f64,
    share: f64,
}

impl<'a> Reporter<'a> {
    pub fn new(listener: Listener<'a>) -> Self {
        Self { listener: Some(listener), start: 0.0, share: 1.0 }
    }

    /// The part of this one that has a `share` of it, from `start` on.
    pub fn within(self, start: f64, share: f64) -> Self {
        Self { start: self.start + self.share * start, share: self.share * share, ..self }
    }

    /// Says that this much of the part is done, or with 0 only that the work goes on.
    #[inline]
    pub fn report(self, done: f64) -> Result<()> {
        self.listener.map_or(Ok(()), |listener| listener(self.start + self.share * done))
    }
}
