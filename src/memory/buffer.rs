//! Aligned memory, charged to a context's budget.

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::slice;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use triomphe::Arc;

use crate::error::{Error, Result};

const HUGE_PAGE: usize = 2 << 20;

/// One cache line: the unit of memory, aligned for any register.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line([u8; 64]);

impl Line {
    /// The number of lines that hold `len` values of type `T`.
    pub const fn count<T>(len: usize) -> usize {
        (len * size_of::<T>()).div_ceil(size_of::<Self>())
    }
}

/// The bytes that the buffers of one context hold, and the most that they may.
#[derive(Clone)]
pub struct Budget(Arc<Account>);

#[derive(Default)]
struct Account {
    used: AtomicUsize,
    /// Zero for no limit.
    limit: AtomicUsize,
}

impl Budget {
    pub fn new() -> Result<Self> {
        Arc::try_new(Account::default()).map(Self).map_err(|_| Error::OutOfMemory)
    }

    pub fn used(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    pub fn limit(&self) -> Option<usize> {
        Some(self.0.limit.load(Relaxed)).filter(|&bytes| bytes > 0)
    }

    pub fn set_limit(&self, bytes: usize) {
        self.0.limit.store(bytes, Relaxed);
    }

    fn charge(&self, bytes: usize) -> Result<()> {
        let limit = self.limit().unwrap_or(usize::MAX);
        let add = |used: usize| used.checked_add(bytes).filter(|&sum| sum <= limit);
        self.0.used.fetch_update(Relaxed, Relaxed, add).map(drop).map_err(|_| Error::OutOfMemory)
    }

    fn refund(&self, bytes: usize) {
        self.0.used.fetch_sub(bytes, Relaxed);
    }
}

/// Initialised memory that can be viewed as any plain type.
pub struct Buffer {
    start: NonNull<Line>,
    layout: Layout,
    budget: Budget,
}

// SAFETY: a buffer owns its allocation, as a `Box<[Line]>` would.
unsafe impl Send for Buffer {}
// SAFETY: a shared buffer only hands out shared slices.
unsafe impl Sync for Buffer {}

impl Buffer {
    /// Room for at least `len` values of type `T`, all zero.
    #[cold]
    pub fn new<T>(len: usize, budget: &Budget) -> Result<Self> {
        let layout = layout_of::<T>(len).ok_or(Error::OutOfMemory)?;
        budget.charge(layout.size())?;
        // SAFETY: the layout holds at least one line.
        let Some(start) = NonNull::new(unsafe { alloc::alloc(layout) }) else {
            budget.refund(layout.size());
            return Err(Error::OutOfMemory);
        };
        #[cfg(target_os = "linux")]
        if layout.align() == HUGE_PAGE {
            let whole_pages = layout.size() / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: the range is ours, and this advice changes no contents. A refusal is harmless.
            unsafe { libc::madvise(start.as_ptr().cast(), whole_pages, libc::MADV_HUGEPAGE) };
        }
        // SAFETY: the allocation is `layout.size()` bytes long.
        unsafe { start.write_bytes(0, layout.size()) };
        Ok(Self { start: start.cast(), layout, budget: budget.clone() })
    }

    pub fn as_slice<T: Pod>(&self) -> &[T] {
        // SAFETY: `new` allocated and initialised this many aligned lines.
        cast_slice(unsafe { slice::from_raw_parts(self.start.as_ptr(), self.lines()) })
    }

    pub fn as_mut_slice<T: Pod>(&mut self) -> &mut [T] {
        // SAFETY: as in `as_slice`, and `&mut self` excludes every other view.
        cast_slice_mut(unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.lines()) })
    }

    fn lines(&self) -> usize {
        self.layout.size() / size_of::<Line>()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: `new` got this pointer from the global allocator with this layout.
        unsafe { alloc::dealloc(self.start.as_ptr().cast(), self.layout) };
        self.budget.refund(self.layout.size());
    }
}

/// Large buffers go on huge pages, which spares a first call nearly all its page faults. The last
/// page is made whole if that wastes less than half of it.
fn layout_of<T>(len: usize) -> Option<Layout> {
    let bytes = len.checked_mul(size_of::<T>())?.max(1).checked_next_multiple_of(size_of::<Line>())?;
    let padded = bytes.checked_next_multiple_of(HUGE_PAGE)?;
    let size = if padded - bytes < HUGE_PAGE / 2 { padded } else { bytes };
    Layout::from_size_align(size, if size >= HUGE_PAGE { HUGE_PAGE } else { align_of::<Line>() }).ok()
}
