//! The handle for real and complex doubles.

use std::ffi::c_int;

use super::causes::{Causes, KeepsCauses, to_change};
use super::pointers::{free_handle, new_handle};
use super::status::{fastexp_status, guard};
use crate::context::FloatContext;

/// The roots and scratch memory that floating-point calls share.
pub struct fastexp_float_ctx {
    pub(super) context: FloatContext,
    pub(super) causes: Causes,
}

impl KeepsCauses for fastexp_float_ctx {
    fn causes(&self) -> &Causes {
        &self.causes
    }
}

/// Makes a floating-point context and stores it in *ctx. A reserve_len above 0 builds the roots and
/// scratch of any exponential of that length now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_new(
    ctx: *mut *mut fastexp_float_ctx,
    reserve_len: usize,
) -> fastexp_status {
    let make = || {
        let context = FloatContext::new()?;
        context.reserve(reserve_len)?;
        Ok(fastexp_float_ctx { context, causes: Causes::default() })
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
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.context.set_memory_limit(bytes)))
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
    guard(|| unsafe { to_change(ctx) }.map(|ctx| ctx.context.set_fast(fast != 0)))
}
