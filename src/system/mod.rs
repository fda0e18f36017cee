//! All that fastexp asks of the operating system: threads, large mappings and `errno`.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(unix))]
mod other;
#[cfg(unix)]
mod unix;

#[cfg(target_os = "linux")]
pub use linux::Mapping;
#[cfg(not(unix))]
pub use other::{Thread, ThreadId, thread_id};
#[cfg(unix)]
pub use unix::{Thread, ThreadId, thread_id};

/// Unlike the standard `Arc`, this one can be allocated fallibly.
pub type Shared<T> = triomphe::Arc<T>;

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

/// What a [`Thread`] runs.
pub trait Routine: Sync + 'static {
    fn run(&self);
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
