//! Numbers of any size behind handles, so that they can be copied like words.
//!
//! A number never changes once it is stored. Those that are no longer needed are freed by moving the others together.

use std::cell::{Cell, Ref, RefCell};

use bytemuck::{Pod, Zeroable};

use super::{Budget, List};
use crate::error::{ErrorCode, Result};

/// A generation is not collected before it has this many items.
const LEAST: usize = 1 << 16;

/// Where the items of a number are. The empty one is zero.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Handle {
    start: u32,
    pub len: u32,
}

impl Handle {
    pub const EMPTY: Self = Self { start: 0, len: 0 };
}

/// What has been stored since some moment, in a heap and in one whose handles that holds.
#[derive(Clone, Copy, Default)]
pub struct Generation {
    floors: [usize; 2],
    /// The items that were left after the latest collection.
    survivors: [usize; 2],
}

pub struct Heap<T> {
    items: RefCell<List<T>>,
    failure: Cell<Option<ErrorCode>>,
    /// Which of a generation's floors is this heap's.
    level: usize,
}

impl<T: Copy> Heap<T> {
    pub fn new(level: usize, budget: &Budget) -> Self {
        Self { items: RefCell::new(List::new(budget)), failure: Cell::new(None), level }
    }

    #[inline]
    pub fn get(&self, handle: Handle) -> Ref<'_, [T]> {
        Ref::map(self.items.borrow(), |items| &items[handle.start as usize..][..handle.len as usize])
    }

    #[inline]
    pub fn store(&self, number: &[T]) -> Result<Handle> {
        let mut items = self.items.borrow_mut();
        let end = u32::try_from(items.len() + number.len()).map_err(|_| ErrorCode::OutOfMemory)?;
        items.extend_from_slice(number)?;
        Ok(Handle { start: end - number.len() as u32, len: number.len() as u32 })
    }

    /// For arithmetic that cannot return an error: the next [`Self::check`] does.
    #[inline]
    pub fn or_zero<N: Zeroable>(&self, work: impl FnOnce() -> Result<N>) -> N {
        self.check().and_then(|()| work()).unwrap_or_else(|error| {
            self.failure.set(Some(error));
            N::zeroed()
        })
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), Err)
    }

    /// Starts this heap's part of a generation.
    pub fn generation(&self, mut generation: Generation) -> Generation {
        generation.floors[self.level] = self.items.borrow().len();
        generation
    }

    /// Once a generation has doubled, frees its items that none of the `roots` has. There are about `count` of those.
    pub fn collect<'r>(
        &self,
        generation: &mut Generation,
        count: usize,
        roots: impl Iterator<Item = &'r mut Handle>,
    ) -> Result<()> {
        let mut items = self.items.borrow_mut();
        let floor = generation.floors[self.level];
        if items.len() - floor < 2 * generation.survivors[self.level] + 8 * count + LEAST {
            return self.check();
        }
        let mut young = List::collect(roots.filter(|handle| handle.start as usize >= floor), items.budget())?;
        young.sort_unstable_by_key(|handle| handle.start);
        // Handles may share items. All up to `read` have moved down, the latest by `gap`.
        let mut read = floor;
        let mut gap = 0;
        for handle in young.iter_mut() {
            let start = handle.start as usize;
            let end = (handle.start + handle.len) as usize;
            (gap, read) = (gap + start.saturating_sub(read), read.max(start));
            items.copy_within(read..end.max(read), read - gap);
            (handle.start, read) = ((start - gap) as u32, read.max(end));
        }
        items.truncate(read - gap);
        generation.survivors[self.level] = read - gap - floor;
        self.check()
    }

    /// Lends the items of a generation, which may be handles themselves.
    pub fn with_young<R>(&self, floor: Generation, work: impl FnOnce(&mut [T]) -> R) -> R {
        work(&mut self.items.borrow_mut()[floor.floors[self.level]..])
    }
}
