//! The handle for real and complex doubles, and its functions.

use bytemuck::Pod;

use super::pointers::{Output, free_handle, input, new_handle, shared};
use super::status::{fastexp_status, guard};
use crate::context::{Answer, FloatContext, check_len};
use crate::error::Error;

/// The plans and scratch memory that floating-point calls share.
pub struct fastexp_float_ctx(FloatContext);

/// Makes a floating-point context and stores it in *ctx. A reserve_len above 0 builds the plans and
/// scratch for that length now.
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

/// Writes exp(h) over the reals. h[0] may be any finite number, even if e^h[0] is too small for a
/// double. Errors are relative to the largest coefficient, so far smaller ones may be only noise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, h, h_len, FloatContext::compute_real) }
}

/// The same over the complex numbers. The arrays hold real and imaginary parts in turn, as
/// double _Complex and std::complex<double> do, and n and h_len count complex numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out.cast(), n, h.cast(), h_len, FloatContext::compute_complex) }
}

/// # Safety
/// The pointers keep the header's rules.
unsafe fn call<T: Pod>(
    ctx: *const fastexp_float_ctx,
    out: *mut T,
    n: usize,
    h: *const T,
    h_len: usize,
    compute: impl for<'c> FnOnce(&'c FloatContext, &[T], usize) -> Result<Answer<'c>, Error>,
) -> fastexp_status {
    // SAFETY: the caller's promise, and the input is gone before the output is written.
    guard(|| unsafe {
        let context = &shared(ctx)?.0;
        check_len(n)?;
        let out = Output::new(out, n)?;
        out.write(&compute(context, input(h, h_len, n)?, n)?, 0);
        Ok(())
    })
}
