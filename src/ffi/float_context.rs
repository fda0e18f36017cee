//! The handle for real and complex doubles.

use std::ffi::c_int;

use super::causes::{Causes, KeepsCauses, begin_setter};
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

/// Makes a floating-point context and stores it in *ctx. A reserve_len above 0 builds the roots and scratch
/// of any exponential of that length now.
///
/// A call on this context gets each coefficient right to 1e-10 of itself, however small it is and whatever
/// cancels, or returns FASTEXP_ERR_PRECISION. Inputs count as the exact numbers that they hold. There are
/// four exceptions:
/// - A coefficient that is smaller than its nearest non-zero neighbours on both sides may be right only to
///   1e-10 of the smaller neighbour.
/// - A complex coefficient is judged as a whole, not part by part.
/// - A coefficient below 2^-1022 has fewer digits.
/// - Fast mode, if asked for, does not check.
///
/// The errors are estimated, not proven. docs/floating-point.md has the method.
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

/// Caps the bytes that a floating-point context holds in roots and scratch, and frees both if they exceed the
/// cap now. A call that needs more returns FASTEXP_ERR_OUT_OF_MEMORY. The default, 0, stands for what the
/// system can give, and SIZE_MAX for no cap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_set_memory_limit(
    ctx: *mut fastexp_float_ctx,
    bytes: usize,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.context.set_memory_limit(bytes);
        Ok(())
    })
}

/// Turns fast mode on if fast is not 0, and off if it is 0, which is the default. In fast mode the functions
/// on arrays take one pass without a check. A coefficient is then right only if no terms cancel in it;
/// otherwise its error is only small beside the largest terms. A formula takes FASTEXP_FORMULA_FAST instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_set_fast(
    ctx: *mut fastexp_float_ctx,
    fast: c_int,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules.
        let ctx = unsafe { begin_setter(ctx) }?;
        ctx.context.set_fast(fast != 0);
        Ok(())
    })
}
