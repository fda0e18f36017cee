//! Working memory: a stack of buffers for each call in flight.
//!
//! The k-th buffer that is live at once always comes from slot k, and slots only grow. A repeated
//! call therefore allocates nothing, and no algorithm has to state its needs beforehand.

use std::mem;
use std::sync::Mutex;

use bytemuck::Pod;

use super::{Budget, Buffer, Reporter, lock};
use crate::error::{Error, ErrorCode, Result};

/// The number of buffers in a stack. The deepest stack is the block method's: six buffers a level, on at most
/// eight levels.
const SLOTS: usize = 80;

/// One stack of buffers. A slot is empty until a call needs it.
type Workspace = Box<[Option<Buffer>]>;

/// The free part of a call's stack of buffers.
pub struct Scratch<'a> {
    slots: &'a mut [Option<Buffer>],
    budget: &'a Budget,
    reporter: Reporter<'a>,
}

impl<'a> Scratch<'a> {
    /// Returns `len` values with arbitrary contents, aligned to a cache line. Every long operation starts
    /// here, so this is also where cancelled work ends.
    #[inline]
    pub fn take<T: Pod>(&mut self, len: usize) -> Result<&'a mut [T]> {
        self.reporter.report(0.0)?;
        let slot = self.slots.split_off_first_mut().expect("the stack of buffers is deep enough");
        if slot.as_ref().is_some_and(|buffer| buffer.as_slice::<T>().len() < len) {
            *slot = None;
        }
        let buffer = match slot {
            Some(buffer) => buffer,
            None => slot.insert(Buffer::new::<T>(len, self.budget)?),
        };
        Ok(&mut buffer.as_mut_slice()[..len])
    }

    pub fn budget(&self) -> &Budget {
        self.budget
    }

    /// Returns a stack whose buffers are free again once it is gone.
    #[inline]
    pub fn nested(&mut self) -> Scratch<'_> {
        Scratch { slots: self.slots, budget: self.budget, reporter: self.reporter }
    }

    /// Splits off half of the stack, for work that takes turns with the work on the other half.
    pub fn split(&mut self) -> Self {
        let slots = self.slots.split_off_mut(self.slots.len() / 2..).expect("the middle is inside");
        Self { slots, ..*self }
    }

    /// Returns the reporter of the work that this stack is lent to.
    #[inline]
    pub fn reporter(&self) -> Reporter<'a> {
        self.reporter
    }

    /// Returns this stack with another reporter.
    #[inline]
    pub fn watched(self, reporter: Reporter<'a>) -> Self {
        Self { reporter, ..self }
    }
}

/// The stacks of a context.
pub struct Workspaces {
    pool: Mutex<IdleWorkspaces>,
    budget: Budget,
}

/// The workspaces that no call is using.
#[derive(Default)]
struct IdleWorkspaces {
    /// The vector has room for all workspaces, so that handing one back cannot allocate.
    idle: Vec<Workspace>,
    /// The number of all workspaces, idle or leased.
    count: usize,
}

impl Workspaces {
    pub fn new() -> Result<Self> {
        Ok(Self { pool: Mutex::default(), budget: Budget::new()? })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Lends a workspace to one call.
    #[inline(always)]
    pub fn lease(&self) -> Result<Lease<'_>> {
        let slots = self.idle_or_new().ok_or(ErrorCode::OutOfMemory)?;
        Ok(Lease { slots, owner: self })
    }

    /// Takes an idle workspace or allocates one. It returns `None` if memory is refused.
    #[inline]
    fn idle_or_new(&self) -> Option<Workspace> {
        let mut pool = lock(&self.pool);
        pool.idle.pop().or_else(|| {
            let mut slots = Vec::new();
            let count = pool.count + 1;
            pool.idle.try_reserve(count).ok()?;
            slots.try_reserve_exact(SLOTS).ok()?;
            slots.resize_with(SLOTS, || None);
            pool.count = count;
            Some(slots.into_boxed_slice())
        })
    }

    /// Runs `work` on a stack, and returns the lease of that stack.
    ///
    /// What earlier calls left behind must not be the reason that this one breaks the limit. So if memory
    /// runs out, the buffers and the tables are freed, and `work` starts once more if they may have been the
    /// reason.
    #[inline]
    pub fn run(
        &self,
        release_tables: impl Fn(),
        mut work: impl FnMut(Scratch) -> Result<()>,
    ) -> Result<Lease<'_>> {
        let mut lease = self.lease()?;
        let mut may_be_crowded = self.budget.may_be_crowded();
        loop {
            let outcome = work(lease.scratch());
            if outcome == Err(ErrorCode::OutOfMemory) {
                lease.slots.fill_with(|| None);
                self.release();
                release_tables();
                if mem::take(&mut may_be_crowded) {
                    continue;
                }
            }
            outcome?;
            return Ok(lease);
        }
    }

    /// Runs `work` that leases its own stacks, with the second chance that [`Self::run`] gives.
    pub fn retry<R>(
        &self,
        release_tables: impl Fn(),
        mut work: impl FnMut() -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut may_be_crowded = self.budget.may_be_crowded();
        loop {
            let outcome = work();
            if outcome.as_ref().is_err_and(|error| error.code() == ErrorCode::OutOfMemory) {
                self.release();
                release_tables();
                if mem::take(&mut may_be_crowded) {
                    continue;
                }
            }
            return outcome;
        }
    }

    /// Sets the memory limit, where zero stands for what the system can give. If more is held, it frees the
    /// idle buffers and the tables.
    pub fn set_limit(&self, bytes: usize, release_tables: impl Fn()) {
        self.budget.set_limit(bytes);
        if !self.budget.allows(self.budget.used()) {
            self.release();
            release_tables();
        }
    }

    /// Frees the buffers that no call is using.
    fn release(&self) {
        let mut pool = lock(&self.pool);
        for slots in &mut pool.idle {
            slots.fill_with(|| None);
        }
    }
}

/// One call's hold on a workspace.
pub struct Lease<'a> {
    slots: Workspace,
    owner: &'a Workspaces,
}

impl Lease<'_> {
    /// Returns the whole stack, with no reporter.
    #[inline]
    pub fn scratch(&mut self) -> Scratch<'_> {
        Scratch { slots: &mut self.slots, budget: &self.owner.budget, reporter: Reporter::default() }
    }

    /// Returns the contents of the first buffer that was taken from [`Self::scratch`]. A call builds its
    /// result there.
    #[inline]
    pub fn first<T: Pod>(&self) -> &[T] {
        self.slots[0].as_ref().map_or(&[], Buffer::as_slice)
    }
}

impl Drop for Lease<'_> {
    #[inline]
    fn drop(&mut self) {
        lock(&self.owner.pool).idle.push(mem::take(&mut self.slots));
    }
}
