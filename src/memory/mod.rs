//! Memory that is counted, may be refused, and is kept for the next call.

mod audit;
#[allow(unsafe_code)]
mod buffer;
mod heap;
mod index;
mod list;
mod reporter;
mod scratch;
mod slices;
mod table;

pub use buffer::{Budget, Buffer, Line};
pub use heap::{Generation, Handle, Heap};
pub use index::Index;
pub use list::List;
pub use reporter::Reporter;
pub use scratch::{Lease, Scratch, Workspaces};
pub use slices::{MAX_LEN, assign, clip, trim};
pub use table::Table;

pub use crate::system::Shared;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Every value behind a lock in this crate is valid at all times, so poison means nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
