//! Aligned memory, charged to a context's budget.

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::slice;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};
use triomphe::Arc;

use crate::error::{ErrorCode, Result};
use crate::system::{Mapping, available_memory};

/// Any system can give this many bytes, so a smaller call is spared asking it.
const SURELY_AVAILABLE: usize = 16 << 20;

/// One cache line: the unit of memory, aligned for any register.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line([u8; 64]);

impl Line {
    /// Returns the number of lines that hold `len` values of type `T`.
    pub const fn count<T>(len: usize) -> usize {
        (len * size_of::<T>()).div_ceil(size_of::<Self>())
    }
}

/// The bytes that the buffers of one context hold, and the most that they may.
#[derive(Clone)]
pub struct Budget(Arc<Account>);

/// The counters that all clones of a budget share, in bytes.
#[derive(Default)]
struct Account {
    used: AtomicUsize,
    /// Zero stands for what the system can give, and `usize::MAX` for no limit.
    limit: AtomicUsize,
}

impl Budget {
    pub fn new() -> Result<Self> {
        Arc::try_new(Account::default()).map(Self).map_err(|_| ErrorCode::OutOfMemory)
    }

    /// Returns the bytes that are charged to the budget.
    pub fn used(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    /// Returns the limit that the caller has set, if any.
    #[inline]
    pub fn limit(&self) -> Option<usize> {
        Some(self.0.limit.load(Relaxed)).filter(|&bytes| bytes > 0 && bytes < usize::MAX)
    }

    /// Whether the context may hold so many bytes in all.
    pub fn allows(&self, bytes: usize) -> bool {
        match self.0.limit.load(Relaxed) {
            // A sixteenth is left for the rest of the process.
            0 => bytes <= SURELY_AVAILABLE || bytes <= available_memory() / 16 * 15,
            limit => bytes <= limit,
        }
    }

    /// Whether what is held now may be the reason that a call runs out of memory.
    #[inline]
    pub fn may_be_crowded(&self) -> bool {
        let harmless = if self.limit().is_some() { 0 } else { SURELY_AVAILABLE };
        self.used() > harmless
    }

    /// Sets the limit. Zero stands for what the system can give, and `usize::MAX` for no limit.
    pub fn set_limit(&self, bytes: usize) {
        self.0.limit.store(bytes, Relaxed);
    }

    /// Counts `bytes` against the budget, or fails if they would pass its limit.
    pub(super) fn charge(&self, bytes: usize) -> Result<Charge> {
        let add = |used: usize| used.checked_add(bytes).filter(|&sum| self.allows(sum));
        self.0.used.fetch_update(Relaxed, Relaxed, add).map_err(|_| ErrorCode::OutOfMemory)?;
        Ok(Charge { bytes, budget: self.clone() })
    }
}

/// Bytes that count against a budget until this is dropped.
pub(super) struct Charge {
    bytes: usize,
    budget: Budget,
}

impl Charge {
    /// Returns a charge of no bytes.
    pub fn nothing(budget: &Budget) -> Self {
        Self { bytes: 0, budget: budget.clone() }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Takes over the bytes of `other`, which is a charge on the same budget.
    pub fn join(&mut self, mut other: Self) {
        self.bytes += std::mem::take(&mut other.bytes);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.budget.0.used.fetch_sub(self.bytes, Relaxed);
        }
    }
}

/// Initialised memory that can be viewed as any plain type.
pub struct Buffer {
    start: NonNull<Line>,
    layout: Layout,
    /// Owns the memory, unless the global allocator does.
    mapping: Option<Mapping>,
    charge: Charge,
}

// SAFETY: a buffer owns its allocation, as a `Box<[Line]>` would.
unsafe impl Send for Buffer {}
// SAFETY: a shared buffer only hands out shared slices.
unsafe impl Sync for Buffer {}

impl Buffer {
    /// Allocates room for at least `len` values of type `T`, all zero.
    #[cold]
    pub fn new<T>(len: usize, budget: &Budget) -> Result<Self> {
        let layout = Layout::array::<T>(len.max(1)).and_then(|array| array.align_to(align_of::<Line>()));
        let layout = layout.map_err(|_| ErrorCode::OutOfMemory)?.pad_to_align();

        let mapped = Mapping::suited_size(layout.size())
            .and_then(|size| Layout::from_size_align(size, layout.align()).ok());
        let layout = mapped.unwrap_or(layout);
        let charge = budget.charge(layout.size())?;

        let memory = match mapped {
            Some(_) => Mapping::new(layout.size()).map(|(mapping, start)| (Some(mapping), start)),
            // SAFETY: the layout holds at least one line.
            None => NonNull::new(unsafe { alloc::alloc_zeroed(layout) }).map(|start| (None, start)),
        };
        let (mapping, start) = memory.ok_or(ErrorCode::OutOfMemory)?;
        Ok(Self { start: start.cast(), layout, mapping, charge })
    }

    /// Returns the whole buffer, which may be longer than was asked for.
    pub fn as_slice<T: Pod>(&self) -> &[T] {
        // SAFETY: `new` allocated and initialised this many values, which a line aligns.
        unsafe { slice::from_raw_parts(self.start.as_ptr().cast(), self.capacity::<T>()) }
    }

    /// Returns the whole buffer for writing.
    pub fn as_mut_slice<T: Pod>(&mut self) -> &mut [T] {
        // SAFETY: `new` allocated and initialised this many values, which a line aligns. `&mut self` excludes
        // every other view.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr().cast(), self.capacity::<T>()) }
    }

    pub fn budget(&self) -> &Budget {
        &self.charge.budget
    }

    /// Stops counting against the budget.
    pub fn refund(&mut self) {
        self.charge = Charge::nothing(self.budget());
    }

    /// Returns the number of values of type `T` that fit.
    fn capacity<T>(&self) -> usize {
        const { assert!(align_of::<T>() <= align_of::<Line>()) };
        self.layout.size() / size_of::<T>()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.mapping.take().is_none() {
            // SAFETY: `new` got this pointer from the global allocator with this layout.
            unsafe { alloc::dealloc(self.start.as_ptr().cast(), self.layout) };
        }
    }
}
