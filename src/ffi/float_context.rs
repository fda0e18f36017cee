//! The handle for real and complex doubles.

use std::ffi::c_int;

use super::pointers::{free_handle, new_handle};
use super::status::{fastexp_status, guard};
use super::why::to_change;
use crate::context::FloatContext;

/// The roots and scratch memory that floating-point calls share.
pub struct fastexp_float_ctx(pub(super) FloatContext);

/// Makes a floating-point context and stores it in *ctx. A reserve_len above 0 builds the roots and
/// scratch of any exponential of that length now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_new(
    ctx: *mut *mut fastexp_float_ctx,
    reserve_len: usize,
) -> fastexp_status {
    let make = || {
        FloatContext::new()
            .and_then(|context| context.reserve(reserve_len).map(|()| fastexp_float_ctx(context)))
    };
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { new_handle(ctx, make) })
}

/// Frees a floating-point context. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_free(ctx: *mut fastexp_float_ctx) {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { free_handle(ctx) });
}

/// As fastexp_ctx_set_memory_limit, for the roots and scratch of a floating-point context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_set_memory_limit(
    ctx: *mut fastexp_float_ctx,
    bytes: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.0.set_memory_limit(bytes)))
}

/// With fast != 0, the functions on arrays take one pass without a check. Each coefficient is then right only where
/// no terms cancel. Elsewhere errors are small beside the largest terms. The default is 0. A formula takes
/// FASTEXP_FORMULA_FAST instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_set_fast(
    ctx: *mut fastexp_float_ctx,
    fast: c_int,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.0.set_fast(fast != 0)))
}
