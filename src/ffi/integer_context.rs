//! The handle for exact integers.

use std::ffi::{c_int, c_void};

use super::causes::{Causes, KeepsCauses, begin_setter};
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
        let context = IntContext::new()?;
        Ok(fastexp_int_ctx { context, progress: Callback::NONE, causes: Causes::default() })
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

/// Shares out the primes of an exact call among up to this many threads, which start now. The default is 1,
/// which starts none, and 0 takes all cores. If the system refuses a thread, returns
/// FASTEXP_ERR_OUT_OF_MEMORY and keeps the old setting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_threads(
    ctx: *mut fastexp_int_ctx,
    threads: usize,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.context.set_threads(threads)?;
        Ok(())
    })
}

/// Caps the bytes that a context for exact integers holds in scratch and in results that are being built, and
/// frees its scratch if it exceeds the cap now. A finished result does not count. A call that needs more
/// returns FASTEXP_ERR_OUT_OF_MEMORY. The default, 0, stands for what the system can give, and SIZE_MAX for
/// no cap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_memory_limit(
    ctx: *mut fastexp_int_ctx,
    bytes: usize,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.context.set_memory_limit(bytes);
        Ok(())
    })
}

/// Has each call run progress(done, data) now and then on the calling thread, where done is the share that is
/// done, from 0 to 1. If progress returns anything but 0, the call ends with FASTEXP_ERR_CANCELLED. progress
/// must not throw or jump out. It replaces any earlier callback or watch, and null sets none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_progress(
    ctx: *mut fastexp_int_ctx,
    progress: Option<unsafe extern "C" fn(done: f64, data: *mut c_void) -> c_int>,
    data: *mut c_void,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.progress = Callback::new(progress, data);
        Ok(())
    })
}

/// Has each call report its progress to *watch now and then. If the watch has no reports left, the call ends
/// with FASTEXP_ERR_CANCELLED. The watch must outlive the calls. It replaces any earlier callback or watch,
/// and null sets none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_set_watch(
    ctx: *mut fastexp_int_ctx,
    watch: *mut fastexp_watch,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.progress = Callback::watching(watch)?;
        Ok(())
    })
}
