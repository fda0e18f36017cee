//! The handle for exact integers.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

use super::causes::{Causes, KeepsCauses, to_change};
use super::pointers::{free_handle, new_handle};
use super::status::{FASTEXP_ERR_ARGUMENT, Failure, fastexp_status, guard};
use crate::context::IntContext;

/// The primes, scratch memory and settings that exact calls share.
pub struct fastexp_int_ctx {
    pub(super) context: IntContext,
    pub(super) progress: Callback,
    pub(super) causes: Causes,
}

impl KeepsCauses for fastexp_int_ctx {
    fn causes(&self) -> &Causes {
        &self.causes
    }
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

/// Makes a context for exact integers and stores it in *ctx.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_new(ctx: *mut *mut fastexp_int_ctx) -> fastexp_status {
    let make = || {
        Ok(fastexp_int_ctx {
            context: IntContext::new()?,
            progress: Callback::NONE,
            causes: Causes::default(),
        })
    };
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { new_handle(ctx, make) })
}

/// Frees a context for exact integers and stops its threads. Null is allowed. Its results stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_free(ctx: *mut fastexp_int_ctx) {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { free_handle(ctx) });
}

/// As fastexp_ctx_set_threads. The threads share out the primes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_threads(
    ctx: *mut fastexp_int_ctx,
    threads: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| Ok(unsafe { to_change(ctx) }?.context.set_threads(threads)?))
}

/// As fastexp_ctx_set_memory_limit. A result counts while it is being built, and no longer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_memory_limit(
    ctx: *mut fastexp_int_ctx,
    bytes: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.context.set_memory_limit(bytes)))
}

/// Has each call run progress(done, data) now and then on the calling thread, with the share that is done,
/// from 0 to 1. If that returns anything but 0, the call ends with FASTEXP_ERR_CANCELLED. It must not throw
/// or jump out. Null is for no callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_progress(
    ctx: *mut fastexp_int_ctx,
    progress: Option<unsafe extern "C" fn(done: f64, data: *mut c_void) -> c_int>,
    data: *mut c_void,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.progress = Callback::new(progress, data)))
}

/// Progress for a host that cannot be called back, and looks from another thread instead. Both fields are
/// read and written atomically.
#[repr(C)]
pub struct fastexp_watch {
    /// Each report stores the share that is done.
    pub done: f64,
    /// Each report takes 1 from it. One that finds it below 1 cancels the call.
    pub reports_left: i64,
}

/// As fastexp_int_ctx_set_progress, with a watch in place of the callback. It must outlive the calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_watch(
    ctx: *mut fastexp_int_ctx,
    watch: *mut fastexp_watch,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        unsafe { to_change(ctx) }?.progress = Callback::watching(watch)?;
        Ok(())
    })
}
