//! The two ways in which a C caller follows and cancels a call: a callback, and a watch.

use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

use super::status::{FASTEXP_ERR_ARGUMENT, Failure};

/// The progress of a call, for a program that cannot be called back and looks from another thread instead.
/// Both fields must be read and written atomically.
#[repr(C)]
pub struct fastexp_watch {
    /// The share of the call that is done, from 0 to 1. Each report of progress stores it.
    pub done: f64,
    /// Each report of progress takes 1 from this count. A report that finds it below 1 cancels the call.
    pub reports_left: i64,
}

/// A C function that takes the share that is done and the caller's data, and returns 0 to go on.
type ProgressFunction = unsafe extern "C" fn(f64, *mut c_void) -> c_int;

/// Where a call reports its progress: to the caller's function, to a watch, or nowhere.
pub(super) struct Callback {
    function: Option<ProgressFunction>,
    /// The second argument of the function.
    data: *mut c_void,
    is_watch: bool,
}

// SAFETY: the header says that each calling thread runs the callback, and no other thread does.
unsafe impl Sync for Callback {}

impl Callback {
    /// The callback that reports nowhere.
    pub(super) const NONE: Self = Self { function: None, data: ptr::null_mut(), is_watch: false };

    /// Returns the callback that runs the caller's `function`, if there is one.
    pub(super) fn new(function: Option<ProgressFunction>, data: *mut c_void) -> Self {
        Self { function, data, is_watch: false }
    }

    /// Returns the callback that reports to `watch`, or nowhere if `watch` is null.
    pub(super) fn watching(watch: *mut fastexp_watch) -> Result<Self, Failure> {
        if !watch.is_aligned() {
            return Err(Failure(FASTEXP_ERR_ARGUMENT));
        }
        let function = if watch.is_null() { None } else { Some(report_to_watch as ProgressFunction) };
        Ok(Self { function, data: watch.cast(), is_watch: true })
    }

    pub(super) fn is_set(&self) -> bool {
        self.function.is_some()
    }

    pub(super) fn is_watch(&self) -> bool {
        self.is_watch
    }

    /// Reports the share that is `done`, and returns whether the call may go on.
    pub(super) fn goes_on(&self, done: f64) -> bool {
        let Some(function) = self.function else { return true };
        // SAFETY: the caller who gave the function and its data promises that both are still valid.
        let cancels = unsafe { function(done, self.data) };
        cancels == 0
    }
}

/// The [`ProgressFunction`] of a watch.
///
/// # Safety
/// `watch` points to a live and aligned `fastexp_watch`.
unsafe extern "C" fn report_to_watch(done: f64, watch: *mut c_void) -> c_int {
    let watch = watch.cast::<fastexp_watch>();
    // SAFETY: the watch is alive and aligned, and the header has other threads use this field atomically too.
    let done_bits = unsafe { AtomicU64::from_ptr((&raw mut (*watch).done).cast()) };
    // SAFETY: the watch is alive and aligned, and the header has other threads use this field atomically too.
    let reports_left = unsafe { AtomicI64::from_ptr(&raw mut (*watch).reports_left) };
    done_bits.store(done.to_bits(), Relaxed);
    let cancels = reports_left.fetch_sub(1, Relaxed) < 1;
    c_int::from(cancels)
}
