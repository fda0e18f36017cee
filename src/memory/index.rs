//! A hash table of positions in a list, whose memory is charged to a budget as the list's is.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::{Budget, List};
use crate::error::Result;

/// The position of a slot that is free.
const EMPTY: u32 = u32::MAX;
/// The size of the first table. Every size is a power of two.
const MIN_SLOTS: usize = 64;

/// A position in the list, with the hash of its key.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    position: u32,
}

/// Finds positions by their keys, with linear probing. The keys stay in the caller's list.
pub struct Index {
    /// Each entry is in the first free slot from its hash on.
    slots: List<Slot>,
    /// The number of slots in use.
    count: usize,
}

impl Index {
    pub fn new(budget: &Budget) -> Self {
        Self { slots: List::new(budget), count: 0 }
    }

    /// Returns the position that `matches` the `key`. Without one, it stores and returns the `new` position.
    #[inline]
    pub fn find_or(&mut self, key: impl Hash, matches: impl Fn(usize) -> bool, new: usize) -> Result<usize> {
        if 2 * self.count >= self.slots.len() {
            self.grow()?;
        }
        let hash = FxBuildHasher.hash_one(key) as u32;
        let slot = probe(&mut self.slots, hash, matches);
        if slot.position == EMPTY {
            *slot = Slot { hash, position: new as u32 };
            self.count += 1;
        }
        Ok(slot.position as usize)
    }

    /// Moves the entries to a table of twice the size.
    #[cold]
    fn grow(&mut self) -> Result<()> {
        let len = (2 * self.slots.len()).max(MIN_SLOTS);
        let mut slots = List::filled(Slot { hash: 0, position: EMPTY }, len, self.slots.budget())?;
        for &entry in self.slots.iter().filter(|entry| entry.position != EMPTY) {
            *probe(&mut slots, entry.hash, |_| false) = entry;
        }
        self.slots = slots;
        Ok(())
    }
}

/// Returns the slot with this `hash` whose position `matches`, or else the free slot where it belongs.
#[inline]
fn probe(slots: &mut [Slot], hash: u32, matches: impl Fn(usize) -> bool) -> &mut Slot {
    let mask = slots.len() - 1;
    let mut i = hash as usize;
    loop {
        let slot = slots[i & mask];
        if slot.position == EMPTY || (slot.hash == hash && matches(slot.position as usize)) {
            return &mut slots[i & mask];
        }
        i += 1;
    }
}
