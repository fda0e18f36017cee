//! The two ways in which a C caller follows and cancels a call: a callback, and a watch.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

use super::status::{FASTEXP_ERR_ARGUMENT, Failure};

/// Progress for a host that cannot be called back, and looks from another thread instead. Both fields are
/// read and written atomically.
#[repr(C)]
pub struct fastexp_watch {
    /// Each report stores the share that is done.
    pub done: f64,
    /// Each report takes 1 from it. One that finds it below 1 cancels the call.
    pub reports_left: i64,
}

pub(super) struct Callback {
    function: Option<(unsafe extern "C" fn(f64, *mut c_void) -> c_int, *mut c_void)>,
    is_watch: bool,
}

// SAFETY: the header says that each calling thread runs the callback, and no other thread does.
unsafe impl Sync for Callback {}

impl Callback {
    pub(super) const NONE: Self = Self { function: None, is_watch: false };

    pub(super) fn new(
        progress: Option<unsafe extern "C" fn(f64, *mut c_void) -> c_int>,
        data: *mut c_void,
    ) -> Self {
        Self { function: progress.zip(Some(data)), is_watch: false }
    }

    pub(super) fn watching(watch: *mut fastexp_watch) -> Result<Self, Failure> {
        unsafe extern "C" fn report(done: f64, watch: *mut c_void) -> c_int {
            let watch = watch.cast::<fastexp_watch>();
            // SAFETY: the watch is aligned and alive, and the header has others use it atomically too.
            unsafe {
                AtomicU64::from_ptr((&raw mut (*watch).done).cast()).store(done.to_bits(), Relaxed);
                (AtomicI64::from_ptr(&raw mut (*watch).reports_left).fetch_sub(1, Relaxed) < 1).into()
            }
        }

        let callback =
            Self { is_watch: true, ..Self::new((!watch.is_null()).then_some(report), watch.cast()) };
        if watch.is_aligned() { Ok(callback) } else { Err(Failure(FASTEXP_ERR_ARGUMENT)) }
    }

    pub(super) fn is_set(&self) -> bool {
        self.function.is_some()
    }

    pub(super) fn is_watch(&self) -> bool {
        self.is_watch
    }

    pub(super) fn goes_on(&self, done: f64) -> bool {
        // SAFETY: the caller that gave them vouches for both pointers.
        self.function.is_none_or(|(progress, data)| unsafe { progress(done, data) } == 0)
    }
}
