//! Catches the use of a handle that a collection of its heap did not get as a root.
//!
//! Each handle has a stamp: the number of collections before it was stored or last listed as a root. A handle is
//! stale if a later collection has covered its place. Without debug assertions, a stamp has no bytes and the audit
//! does nothing.

use std::cell::RefCell;

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};

const IS_ON: bool = cfg!(debug_assertions);
/// With up to this many roots, every chance to collect counts as a collection. More would take quadratic time.
const MAX_REHEARSED_ROOTS: usize = 512;
/// The audit remembers this many collections. Forgetting one can only hide a fault.
const MAX_REMEMBERED: usize = 16 * IS_ON as usize;

/// A number of collections, if the audit is on.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd, Pod, Zeroable)]
#[repr(transparent)]
pub struct Stamp([u64; IS_ON as usize]);

impl Stamp {
    pub const FIRST: Self = Self([0; IS_ON as usize]);

    pub fn next(self) -> Self {
        Self(self.0.map(|count| count + 1))
    }
}

/// One collection of a heap.
struct Collection {
    /// The stamp that it gave to its roots.
    stamp: Stamp,
    /// It covered all items from here on.
    floor: usize,
}

/// The collections of one heap, oldest first, without those that a later one covers. So their floors rise.
#[derive(Default)]
pub struct Audit(RefCell<ArrayVec<Collection, MAX_REMEMBERED>>);

impl Audit {
    /// Says whether a collection that is not due yet should still be noted, so that small tests find missed roots.
    pub fn rehearses(root_count: usize) -> bool {
        IS_ON && root_count <= MAX_REHEARSED_ROOTS
    }

    /// Returns the stamp for a new handle.
    #[inline]
    pub fn stamp(&self) -> Stamp {
        if !IS_ON {
            return Stamp::FIRST;
        }
        self.0.borrow().last().map_or(Stamp::FIRST, |latest| latest.stamp)
    }

    /// Notes a collection of the items from `floor` on. Its roots must have got the next stamp.
    pub fn note_collection(&self, floor: usize) {
        if !IS_ON {
            return;
        }
        let stamp = self.stamp().next();
        let mut collections = self.0.borrow_mut();
        collections.retain(|earlier| earlier.floor < floor);
        if collections.is_full() {
            collections.remove(0);
        }
        collections.push(Collection { stamp, floor });
    }

    /// Says whether a collection has covered `place` since `stamp`.
    #[inline]
    pub fn has_collected(&self, place: usize, stamp: Stamp) -> bool {
        IS_ON
            && self.0.borrow().iter().any(|collection| collection.stamp > stamp && collection.floor <= place)
    }
}
