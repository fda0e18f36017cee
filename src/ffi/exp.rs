//! The exponential modulo the modulus.

use std::ptr::slice_from_raw_parts as array;

use super::causes::begin_call;
use super::context::fastexp_ctx;
use super::pointers::{Output, batch, input};
use super::series::call_in_place;
use super::status::{fastexp_status, guard};
use crate::context::{check_len, jobs};
use crate::error::ErrorCode;

/// Writes the first n coefficients of exp(h) to out, where h has h_len coefficients. h[0] must be 0. Divides
/// by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    h: *const u64,
    h_len: usize,
) -> fastexp_status {
    let inputs = [array(h, h_len)];
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call_in_place(ctx, out, n, inputs, |context, out, [h]| context.exp(out, h), |[h]| jobs::Exp { h })
    }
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
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        let (out, h) = batch(out, n, h, h_len, count)?;
        let answer = context.compute_batch(n, h, h_len, count).map_err(|error| causes.keep(error))?;
        out.write(&answer);
        Ok(())
    })
}

/// Writes exp(h) to out and exp(-h) to out_inv, which must not overlap each other. h[0] must be 0. Divides by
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
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        check_len(n)?;
        let out = Output::new(out, n)?;
        let out_inv = Output::new(out_inv, n)?;
        if out.overlaps(out_inv.as_ptr()) {
            return Err(ErrorCode::Argument.into());
        }
        let h = input(h, h_len, n)?;
        let answer = context.compute(jobs::ExpExpinv { h }, n).map_err(|error| causes.keep(error))?;
        out.write(&answer);
        answer.write_from(n, out_inv.into_slice());
        Ok(())
    })
}
