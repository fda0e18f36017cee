//! The handle for exact integers.

use std::ffi::{c_int, c_void};

use super::causes::{Causes, KeepsCauses, to_change};
use super::pointers::{free_handle, new_handle};
use super::progress::{Callback, fastexp_watch};
use super::status::{fastexp_status, guard};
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
