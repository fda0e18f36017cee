//! The settings of a context for one modulus.

use std::ffi::c_char;

use super::causes::begin_setter;
use super::context::fastexp_ctx;
use super::pointers::shared;
use super::status::{fastexp_status, guard};
use crate::error::ErrorCode;
use crate::series::exp::Algorithm;

/// Computes each exponential by the algorithm that is fastest for its input. This is the default.
pub const FASTEXP_ALGORITHM_AUTO: u32 = 0;
/// Computes exponentials by the iteration of Bostan and Schost, above a small base case.
pub const FASTEXP_ALGORITHM_BOSTAN_SCHOST: u32 = 1;
/// Computes exponentials by Newton iteration in blocks, after van der Hoeven and Harvey.
pub const FASTEXP_ALGORITHM_BLOCK: u32 = 2;
/// Computes f = exp(h) by divide and conquer on f' = h'f.
pub const FASTEXP_ALGORITHM_RELAXED: u32 = 3;

/// Returns the instruction set of a context, as the static string "portable", "avx2", "avx512" or "neon", or
/// "" for a null context. A context takes the best one that the processor has, unless the environment
/// variable FASTEXP_BACKEND named another when the library was loaded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_backend(ctx: *const fastexp_ctx) -> *const c_char {
    // SAFETY: the caller keeps the header's rules.
    let ctx = unsafe { shared(ctx) };
    let name = ctx.map_or(c"", |ctx| ctx.context.backend_name());
    name.as_ptr()
}

/// Chooses how exponentials are computed: one of the FASTEXP_ALGORITHM_ values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_set_algorithm(ctx: *mut fastexp_ctx, algorithm: u32) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        let algorithm = match algorithm {
            FASTEXP_ALGORITHM_AUTO => Algorithm::Auto,
            FASTEXP_ALGORITHM_BOSTAN_SCHOST => Algorithm::BostanSchost,
            FASTEXP_ALGORITHM_BLOCK => Algorithm::Block,
            FASTEXP_ALGORITHM_RELAXED => Algorithm::Relaxed,
            _ => return Err(ErrorCode::Argument.into()),
        };
        ctx.context.set_algorithm(algorithm);
        Ok(())
    })
}

/// Spreads large calls and batches over up to this many threads, which start now. The default is 1,
/// which starts none, and 0 takes all cores. If the system refuses a thread, returns
/// FASTEXP_ERR_OUT_OF_MEMORY and keeps the old setting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_set_threads(ctx: *mut fastexp_ctx, threads: usize) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.context.set_threads(threads)?;
        Ok(())
    })
}

/// Caps the bytes that the context holds in tables and scratch, and frees both if they exceed the cap now. A
/// call that needs more returns FASTEXP_ERR_OUT_OF_MEMORY. The default, 0, stands for what the system can
/// give, and SIZE_MAX for no cap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_set_memory_limit(ctx: *mut fastexp_ctx, bytes: usize) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.context.set_memory_limit(bytes);
        Ok(())
    })
}
