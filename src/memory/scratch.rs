//! Working memory: a stack of buffers for each call in flight.
//!
//! The k-th buffer that is live at once always comes from slot k, and slots only grow. A repeated
//! call therefore allocates nothing, and no algorithm has to state its needs beforehand.

use std::mem;
use std::sync::Mutex;

use bytemuck::Pod;

use super::{Budget, Buffer, lock};
use crate::error::{Error, Result};

/// The deepest stack is that of the block method: five buffers a level, on at most ten levels.
const SLOTS: usize = 80;

type Workspace = Vec<Option<Buffer>>;

/// The free part of a call's stack of buffers.
pub struct Scratch<'a> {
    slots: &'a mut [Option<Buffer>],
    budget: &'a Budget,
}

impl<'a> Scratch<'a> {
    /// `len` values with arbitrary contents, aligned to a cache line.
    pub fn take<T: Pod>(&mut self, len: usize) -> Result<&'a mut [T]> {
        let slot = self.slots.split_off_first_mut().expect("the stack of buffers is deep enough");
        let buffer = match slot.take().filter(|buffer| buffer.as_slice::<T>().len() >= len) {
            Some(buffer) => buffer,
            None => Buffer::new::<T>(len, self.budget)?,
        };
        Ok(&mut slot.insert(buffer).as_mut_slice()[..len])
    }

    pub fn budget(&self) -> &Budget {
        self.budget
    }

    /// A stack whose buffers are free again once it is gone.
    pub fn nested(&mut self) -> Scratch<'_> {
        Scratch { slots: self.slots, budget: self.budget }
    }
}

/// The stacks of a context.
pub struct Workspaces {
    pool: Mutex<Pool>,
    budget: Budget,
}

#[derive(Default)]
struct Pool {
    /// Has room for all workspaces, so that handing one back cannot allocate.
    idle: Vec<Workspace>,
    count: usize,
}

impl Workspaces {
    pub fn new() -> Result<Self> {
        Ok(Self { pool: Mutex::default(), budget: Budget::new()? })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn lease(&self) -> Result<Lease<'_>> {
        let mut pool = lock(&self.pool);
        if let Some(slots) = pool.idle.pop() {
            return Ok(Lease { slots, owner: self });
        }
        let (mut slots, count) = (Workspace::new(), pool.count + 1);
        pool.idle.try_reserve(count).map_err(|_| Error::OutOfMemory)?;
        slots.try_reserve_exact(SLOTS).map_err(|_| Error::OutOfMemory)?;
        slots.resize_with(SLOTS, || None);
        pool.count = count;
        Ok(Lease { slots, owner: self })
    }

    /// Frees the buffers that no call is using.
    pub fn release(&self) {
        lock(&self.pool).idle.iter_mut().for_each(|slots| slots.fill_with(|| None));
    }
}

/// One call's hold on a workspace.
pub struct Lease<'a> {
    slots: Workspace,
    owner: &'a Workspaces,
}

impl Lease<'_> {
    pub fn scratch(&mut self) -> Scratch<'_> {
        Scratch { slots: &mut self.slots, budget: &self.owner.budget }
    }

    /// What the first buffer taken from [`Self::scratch`] holds: a call builds its result there.
    pub fn first<T: Pod>(&self) -> &[T] {
        self.slots[0].as_ref().map_or(&[], Buffer::as_slice)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        lock(&self.owner.pool).idle.push(mem::take(&mut self.slots));
    }
}
