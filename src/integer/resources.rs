//! Sharing out the steps of a call, and telling the caller how far it is.

use crate::error::{ErrorCode, Result};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Reporter, Scratch, Workspaces};
use crate::threads::Pool;

/// Computing the residues takes roughly this share of a call's time.
pub const RESIDUES_SHARE: f64 = 0.65;

/// A callback that takes the share of the call that is done, and returns whether to go on.
pub type ProgressFn<'a> = &'a (dyn Fn(f64) -> bool + Sync);

/// A piece of work that one thread takes.
pub struct WorkItem<T> {
    /// The share of the call that is done before this piece.
    pub done: f64,
    pub work: T,
}

/// What a context lends to a call.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub backend: Backend,
    pub pool: &'a Pool,
    pub workspaces: &'a Workspaces,
    pub progress: ProgressFn<'a>,
    /// Work between two reports of progress reports here, on any thread.
    pub reporter: Reporter<'a>,
}

impl<'a> Resources<'a> {
    /// Returns resources that report to nobody.
    pub fn new(backend: Backend, pool: &'a Pool, workspaces: &'a Workspaces) -> Self {
        Self { backend, pool, workspaces, progress: &|_| true, reporter: Reporter::default() }
    }

    /// Reports the share that is `done`, and fails if the callback cancels. Only the calling thread may call
    /// this.
    pub fn report(&self, done: f64) -> Result<()> {
        // Whatever the callback does to the floating-point mode must not outlast it.
        let _mode = DefaultFloatMode::enter();
        if (self.progress)(done) { Ok(()) } else { Err(ErrorCode::Cancelled) }
    }

    /// Has each thread run `worker`, which takes work from its first argument until none is left. All steps
    /// together write `size` words, which decides the number of threads.
    pub fn share<T>(
        &self,
        size: usize,
        steps: impl Iterator<Item = WorkItem<T>> + Send,
        worker: impl Fn(&mut dyn Iterator<Item = T>, Scratch) -> Result<()> + Sync,
    ) -> Result<()> {
        self.pool.threads(size).share(
            steps,
            |step: &WorkItem<T>| self.report(step.done),
            |own_steps| {
                let mut lease = self.workspaces.lease()?;
                let scratch = lease.scratch().watched(self.reporter.within(0.0, 0.0));
                worker(&mut own_steps.map(|step| step.work), scratch)
            },
        )
    }
}
