//! The settings of a context for one modulus.

use std::ffi::c_char;

use super::causes::to_change;
use super::context::fastexp_ctx;
use super::pointers::shared;
use super::status::{fastexp_status, guard};
use crate::error::ErrorCode;
use crate::series::exp::Algorithm;

/// The fastest for each input; the default.
pub const FASTEXP_ALGORITHM_AUTO: u32 = 0;
/// The iteration of Bostan and Schost, above a small base case.
pub const FASTEXP_ALGORITHM_BOSTAN_SCHOST: u32 = 1;
/// Newton iteration by blocks, after van der Hoeven and Harvey.
pub const FASTEXP_ALGORITHM_BLOCK: u32 = 2;
/// Divide and conquer on f' = h'f.
pub const FASTEXP_ALGORITHM_RELAXED: u32 = 3;

/// Returns the static string "portable", "avx2", "avx512" or "neon", or "" for a null context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_backend(ctx: *const fastexp_ctx) -> *const c_char {
    // SAFETY: the caller keeps the header's rules.
    unsafe { shared(ctx) }.map_or(c"", |ctx| ctx.context.backend_name()).as_ptr()
}

/// Chooses how exponentials are computed: one of the FASTEXP_ALGORITHM_ values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_set_algorithm(ctx: *mut fastexp_ctx, algorithm: u32) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        unsafe { to_change(ctx) }?.context.set_algorithm(match algorithm {
            FASTEXP_ALGORITHM_AUTO => Algorithm::Auto,
            FASTEXP_ALGORITHM_BOSTAN_SCHOST => Algorithm::BostanSchost,
            FASTEXP_ALGORITHM_BLOCK => Algorithm::Block,
            FASTEXP_ALGORITHM_RELAXED => Algorithm::Relaxed,
            _ => return Err(ErrorCode::Argument.into()),
        });
        Ok(())
    })
}

/// Spreads large calls and batches over up to this many threads, which start now. The default is 1,
/// which starts none, and 0 takes all cores. If the system refuses a thread, returns
/// FASTEXP_ERR_OUT_OF_MEMORY and keeps the old setting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_set_threads(ctx: *mut fastexp_ctx, threads: usize) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| Ok(unsafe { to_change(ctx) }?.context.set_threads(threads)?))
}

/// Caps the bytes that the context holds in tables and scratch, and frees them if they are more now.
/// A call that needs more returns FASTEXP_ERR_OUT_OF_MEMORY.
/// The default, 0, stands for what the system can give, and SIZE_MAX for no cap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_set_memory_limit(ctx: *mut fastexp_ctx, bytes: usize) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.context.set_memory_limit(bytes)))
}
