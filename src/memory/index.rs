//! A hash table of positions in a list, whose memory is charged to a budget as the list's is.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::{Budget, List};
use crate::error::Result;

const EMPTY: u32 = u32::MAX;

pub struct Index {
    /// A hash and its position, in the first free slot from the hash on.
    slots: List<[u32; 2]>,
    count: usize,
}

impl Index {
    pub fn new(budget: &Budget) -> Self {
        Self { slots: List::new(budget), count: 0 }
    }

    /// The position that `matches` the `key`. Without one, it files and returns the `new` position.
    #[inline]
    pub fn find_or(&mut self, key: impl Hash, matches: impl Fn(usize) -> bool, new: usize) -> Result<usize> {
        if 2 * self.count >= self.slots.len() {
            self.grow()?;
        }
        let hash = FxBuildHasher.hash_one(key) as u32;
        let slot = slot(&mut self.slots, hash, matches);
        if slot[1] == EMPTY {
            (*slot, self.count) = ([hash, new as u32], self.count + 1);
        }
        Ok(slot[1] as usize)
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let mut slots = List::filled([0, EMPTY], (2 * self.slots.len()).max(64), self.slots.budget())?;
        for &entry in self.slots.iter().filter(|entry| entry[1] != EMPTY) {
            *slot(&mut slots, entry[0], |_| false) = entry;
        }
        self.slots = slots;
        Ok(())
    }
}

#[inline]
fn slot(slots: &mut [[u32; 2]], hash: u32, matches: impl Fn(usize) -> bool) -> &mut [u32; 2] {
    let mask = slots.len() - 1;
    let mut i = hash as usize;
    while slots[i & mask][1] != EMPTY && !(slots[i & mask][0] == hash && matches(slots[i & mask][1] as usize))
    {
        i += 1;
    }
    &mut slots[i & mask]
}
