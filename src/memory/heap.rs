//! Numbers of any size behind handles, so that they can be copied like words.
//!
//! A number never changes once it is stored, and storing only appends. To free numbers, an algorithm starts a
//! [`Generation`] before a loop, and in the loop calls [`Heap::collect`] with the handles that it still needs, its
//! roots. The collector moves their numbers together, rewrites the roots, and drops the rest of the generation.
//! Older numbers stay where they are, so a function need not know what its callers hold.
//!
//! A handle that is left out of the roots would read another number. Builds with debug assertions catch that, even
//! where too little was stored for anything to move: see [`Audit`].

use std::cell::{Cell, Ref, RefCell};

use bytemuck::{Pod, Zeroable};

use super::audit::{Audit, Stamp};
use super::{Budget, List};
use crate::error::{ErrorCode, Result};

/// A generation is not collected before it has this many items.
const LEAST_GENERATION: usize = 1 << 16;
/// A collection visits every root, so it waits until this many items have been stored for each.
const ITEMS_PER_ROOT: usize = 8;

/// Where the items of a number are. A number with no items is zero.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Handle {
    start: u32,
    pub len: u32,
    stamp: Stamp,
}

impl Handle {
    pub const EMPTY: Self = Self { start: 0, len: 0, stamp: Stamp::FIRST };
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.start == other.start && self.len == other.len
    }
}

/// The numbers that have been stored since some moment.
///
/// A generation spans two heaps, since the items of a row in a second variable may be handles themselves. Scalars
/// are at level 0, and rows at level 1.
#[derive(Clone, Copy, Default)]
pub struct Generation {
    /// Where the generation starts in the heap of each level.
    floors: [usize; 2],
    /// How many items the latest collection has left at each level.
    survivors: [usize; 2],
}

/// The items of many numbers, back to back.
pub struct Heap<T> {
    items: RefCell<List<T>>,
    /// The first error of arithmetic that could not return it.
    failure: Cell<Option<ErrorCode>>,
    /// The heap's level in a [`Generation`].
    level: usize,
    audit: Audit,
}

impl<T: Copy> Heap<T> {
    pub fn new(level: usize, budget: &Budget) -> Self {
        Self {
            items: RefCell::new(List::new(budget)),
            failure: Cell::new(None),
            level,
            audit: Audit::default(),
        }
    }

    /// Lends the items of a number.
    #[inline]
    pub fn get(&self, handle: Handle) -> Ref<'_, [T]> {
        debug_assert!(!self.is_stale(handle), "a handle was left out of the roots of a collection");
        Ref::map(self.items.borrow(), |items| &items[handle.start as usize..][..handle.len as usize])
    }

    /// Appends the items of a number.
    #[inline]
    pub fn store(&self, number: &[T]) -> Result<Handle> {
        let mut items = self.items.borrow_mut();
        let end = u32::try_from(items.len() + number.len()).map_err(|_| ErrorCode::OutOfMemory)?;
        items.extend_from_slice(number)?;
        let len = number.len() as u32;
        Ok(Handle { start: end - len, len, stamp: self.audit.stamp() })
    }

    /// Runs arithmetic that cannot return an error. After a failure it gives zero, and [`Self::check`] the error.
    #[inline]
    pub fn or_zero<N: Zeroable>(&self, work: impl FnOnce() -> Result<N>) -> N {
        if self.failure.get().is_some() {
            return N::zeroed();
        }
        work().unwrap_or_else(|error| {
            self.failure.set(Some(error));
            N::zeroed()
        })
    }

    /// Returns the error that [`Self::or_zero`] has kept, if there is one.
    #[inline]
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), Err)
    }

    /// Starts this heap's part of a generation.
    pub fn generation(&self, mut generation: Generation) -> Generation {
        generation.floors[self.level] = self.items.borrow().len();
        generation
    }

    /// Frees the items of a generation that none of the `roots` has, if the generation has doubled since its latest
    /// collection. There are about `count` roots.
    pub fn collect<'r>(
        &self,
        generation: &mut Generation,
        count: usize,
        roots: impl Iterator<Item = &'r mut Handle>,
    ) -> Result<()> {
        let floor = generation.floors[self.level];
        let size = self.items.borrow().len() - floor;
        let is_due = size >= 2 * generation.survivors[self.level] + ITEMS_PER_ROOT * count + LEAST_GENERATION;
        if !is_due && !Audit::rehearses(count) {
            return self.check();
        }

        let young_roots = roots.filter(|handle| handle.start as usize >= floor);
        if is_due {
            generation.survivors[self.level] = self.compact(floor, young_roots)?;
        } else {
            for root in young_roots {
                self.renew(root);
            }
        }
        self.audit.note_collection(floor);
        self.check()
    }

    /// Moves the numbers of the `roots` down to `floor`, and drops all above them. Returns how many items they have.
    fn compact<'r>(&self, floor: usize, roots: impl Iterator<Item = &'r mut Handle>) -> Result<usize> {
        let mut items = self.items.borrow_mut();
        let mut roots = List::collect(roots, items.budget())?;
        roots.sort_unstable_by_key(|handle| handle.start);

        // The items below `read` have been dealt with, and `dropped` of them were garbage.
        let mut read = floor;
        let mut dropped = 0;
        for handle in roots.iter_mut() {
            self.renew(handle);
            let start = handle.start as usize;
            let end = start + handle.len as usize;
            if start > read {
                dropped += start - read;
                read = start;
            }
            // Handles may share items, so some or all of this number may have moved already.
            if end > read {
                items.copy_within(read..end, read - dropped);
                read = end;
            }
            handle.start = (start - dropped) as u32;
        }
        items.truncate(read - dropped);
        Ok(items.len() - floor)
    }

    /// Lets a root pass the audit after the collection that is under way.
    fn renew(&self, root: &mut Handle) {
        if !self.is_stale(*root) {
            root.stamp = self.audit.stamp().next();
        }
    }

    fn is_stale(&self, handle: Handle) -> bool {
        handle.len > 0 && self.audit.has_collected(handle.start as usize, handle.stamp)
    }

    /// Lends the items of a generation, which may be handles themselves.
    pub fn with_young<R>(&self, generation: Generation, work: impl FnOnce(&mut [T]) -> R) -> R {
        work(&mut self.items.borrow_mut()[generation.floors[self.level]..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heap() -> Heap<u64> {
        Heap::new(0, &Budget::new().unwrap())
    }

    #[test]
    fn roots_and_older_numbers_survive_and_the_rest_is_freed() {
        let heap = heap();
        let older = heap.store(&[1, 2]).unwrap();
        let mut generation = heap.generation(Generation::default());
        heap.store(&vec![0; 2 * LEAST_GENERATION]).unwrap();
        let whole = heap.store(&[3, 4, 5]).unwrap();
        let front = Handle { len: 2, ..whole };
        heap.store(&[0]).unwrap();
        let last = heap.store(&[6]).unwrap();

        let mut roots = [last, whole, front];
        heap.collect(&mut generation, roots.len(), roots.iter_mut()).unwrap();

        assert_eq!(*heap.get(older), [1, 2]);
        assert_eq!(*heap.get(roots[0]), [6]);
        assert_eq!(*heap.get(roots[1]), [3, 4, 5]);
        assert_eq!(*heap.get(roots[2]), [3, 4]);
        assert_eq!(heap.items.borrow().len(), 6);
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "left out of the roots")]
    fn a_missed_root_is_caught_though_nothing_has_moved() {
        let heap = heap();
        let mut generation = heap.generation(Generation::default());
        let mut roots = [heap.store(&[1]).unwrap()];
        let missed = heap.store(&[2]).unwrap();
        heap.collect(&mut generation, roots.len(), roots.iter_mut()).unwrap();
        heap.get(missed);
    }
}
