//! All that fastexp asks of the operating system: threads, large mappings, the size of memory, randomness and
//! `errno`.

#[cfg(target_os = "linux")]
mod linux;
mod memory;
#[cfg(not(unix))]
mod other;
mod shared;
#[cfg(unix)]
mod unix;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Instant;

#[cfg(target_os = "linux")]
pub use linux::Mapping;
pub use memory::available_memory;
#[cfg(not(unix))]
pub use other::{Thread, ThreadId, thread_id};
pub use shared::{Shared, ThreadBody};
#[cfg(unix)]
pub use unix::{Thread, ThreadId, thread_id};

/// Gives the thread its `errno` back when dropped.
pub struct SavedErrno(errno::Errno);

impl SavedErrno {
    #[inline]
    pub fn new() -> Self {
        Self(errno::errno())
    }
}

impl Drop for SavedErrno {
    #[inline]
    fn drop(&mut self) {
        errno::set_errno(self.0);
    }
}

/// Fills `words` with randomness from the system. Where a sandbox forbids that, it hashes the clock and the
/// layout of memory.
pub fn fill_randomly(words: &mut [u64]) {
    #[cfg(unix)]
    let outcome = unix::uncancelled(|| getrandom::fill(bytemuck::cast_slice_mut(words)));
    #[cfg(not(unix))]
    let outcome = getrandom::fill(bytemuck::cast_slice_mut(words));
    if outcome.is_err() {
        let seed = (Instant::now(), words.as_ptr().addr());
        for (i, word) in words.iter_mut().enumerate() {
            *word = BuildHasherDefault::<DefaultHasher>::new().hash_one((seed, i));
        }
    }
}

/// Only Linux takes advice about huge pages, so elsewhere all memory comes from the allocator.
#[cfg(not(target_os = "linux"))]
pub enum Mapping {}

#[cfg(not(target_os = "linux"))]
impl Mapping {
    pub fn suited_size(_bytes: usize) -> Option<usize> {
        None
    }

    pub fn new(_bytes: usize) -> Option<(Self, std::ptr::NonNull<u8>)> {
        None
    }
}
