//! The exponential modulo the modulus.

use super::causes::to_compute;
use super::context::fastexp_ctx;
use super::pointers::{Output, input};
use super::series::call;
use super::status::{fastexp_status, guard};
use crate::context::{array_len, check_len, jobs};
use crate::error::ErrorCode;

/// Writes exp(h). h[0] must be 0. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    h: *const u64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(jobs::Exp(input(h, h_len, n)?))) }
}

/// Writes exp of each of count series. h holds count rows of h_len terms, back to back, and out gets
/// count rows of n. If any row is refused, none is written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_batch_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    h: *const u64,
    h_len: usize,
    count: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the input is gone before the output is written.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = to_compute(ctx)?;
        check_len(n)?;
        let out_len = array_len(n, count)?;
        let in_len = array_len(h_len, count)?;
        let out = Output::new(out, out_len)?;
        let read = in_len.saturating_sub(h_len.saturating_sub(n));
        out.write(
            &context
                .compute_batch(n, input(h, in_len, read)?, h_len, count)
                .map_err(|error| causes.keep(error))?,
            0,
        );
        Ok(())
    })
}

/// Writes exp(h) to out and exp(-h) to out_inv, which must not overlap. h[0] must be 0. Divides by
/// indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_expinv_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    out_inv: *mut u64,
    n: usize,
    h: *const u64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the input is gone before an output is written.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = to_compute(ctx)?;
        check_len(n)?;
        let out = Output::new(out, n)?;
        let out_inv = Output::new(out_inv, n)?;
        if out.overlaps(out_inv.as_ptr()) {
            return Err(ErrorCode::Argument.into());
        }
        let answer =
            context.compute(jobs::ExpExpinv(input(h, h_len, n)?), n).map_err(|error| causes.keep(error))?;
        out.write(&answer, 0);
        out_inv.write(&answer, n);
        Ok(())
    })
}
