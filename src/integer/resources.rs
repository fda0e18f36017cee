//! Sharing out the steps of a call, and telling the caller how far it is.

use crate::error::{ErrorCode, Result};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Reporter, Scratch, Workspaces};
use crate::threads::Pool;

/// The share of the time that the residues take, roughly.
pub const RESIDUES_SHARE: f64 = 0.65;

/// Takes the share that is done, and says whether to go on.
pub type ProgressFn<'a> = &'a (dyn Fn(f64) -> bool + Sync);

/// What a context lends to a call.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub backend: Backend,
    pub pool: &'a Pool,
    pub workspaces: &'a Workspaces,
    pub progress: ProgressFn<'a>,
    /// For work between two reports, on any thread.
    pub reporter: Reporter<'a>,
}

impl<'a> Resources<'a> {
    /// One that reports to nobody.
    pub fn new(backend: Backend, pool: &'a Pool, workspaces: &'a Workspaces) -> Self {
        Self { backend, pool, workspaces, progress: &|_| true, reporter: Reporter::default() }
    }

    /// Only for the calling thread.
    pub fn report(&self, done: f64) -> Result<()> {
        // Whatever the callback does to the floating-point mode must not outlast it.
        let _mode = DefaultFloatMode::enter();
        if (self.progress)(done) { Ok(()) } else { Err(ErrorCode::Cancelled) }
    }

    /// Has each thread run `worker`, which takes steps from its first argument until none is left. A step
    /// comes with the share of the call that is done before it, and all of them write `size` words.
    pub fn share<T>(
        &self,
        size: usize,
        steps: impl Iterator<Item = (f64, T)> + Send,
        worker: impl Fn(&mut dyn Iterator<Item = T>, Scratch) -> Result<()> + Sync,
    ) -> Result<()> {
        self.pool.threads(size).share(
            steps,
            |&(done, _)| self.report(done),
            |own| {
                worker(
                    &mut own.map(|(_, step)| step),
                    self.workspaces.lease()?.scratch().watched(self.reporter.within(0.0, 0.0)),
                )
            },
        )
    }
}
