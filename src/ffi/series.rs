//! Series modulo the modulus.

use std::ptr::slice_from_raw_parts as array;

use super::causes::begin_call;
use super::context::fastexp_ctx;
use super::pointers::{Output, input, whole_input};
use super::status::{Failure, fastexp_status, guard};
use crate::context::jobs::{self, Job, ShortTerms};
use crate::context::{Context, check_len};
use crate::error::Error;
use crate::memory::assign;
use crate::series::power::Exponent;

/// Runs the job that `make_job` makes from the inputs, and writes its `n` coefficients.
///
/// # Safety
/// `ctx` and `out` keep the header's rules.
pub(super) unsafe fn call<J: Job>(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    make_job: impl FnOnce() -> Result<J, Failure>,
) -> fastexp_status {
    guard(|| {
        // SAFETY: the caller promises that a context which is not null is alive.
        let fastexp_ctx { context, causes } = unsafe { begin_call(ctx) }?;
        check_len(n)?;
        let out = Output::new(out, n)?;
        let job = make_job()?;
        let mut terms = ShortTerms::new();
        if job.try_short(context, &mut terms) {
            // SAFETY: the caller promises that `out` is writable, and the job's inputs are no longer used.
            assign(unsafe { out.into_slice() }, &terms);
            return Ok(());
        }
        let answer = context.compute(job, n).map_err(|error| causes.keep(error))?;
        // SAFETY: the caller promises that `out` is writable, and the job's inputs are no longer used.
        unsafe { out.write(&answer) };
        Ok(())
    })
}

/// Does what [`call`] does, for a function that reads the first `n` terms of its `inputs`, and that has a
/// `method` which may write straight into an output that overlaps none of them.
///
/// # Safety
/// `ctx`, `out` and the `inputs` keep the header's rules.
#[inline(always)]
pub(super) unsafe fn call_in_place<'a, J: Job, const COUNT: usize>(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    inputs: [*const [u64]; COUNT],
    method: impl FnOnce(&Context, &mut [u64], [&[u64]; COUNT]) -> Result<(), Error>,
    make_job: impl FnOnce([&'a [u64]; COUNT]) -> J,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules. The output becomes a slice only if it overlaps no input, or
    // once the inputs are no longer used.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        check_len(n)?;
        let out = Output::new(out, n)?;
        let mut slices = [&[][..]; COUNT];
        for (slice, array) in slices.iter_mut().zip(inputs) {
            *slice = input(array.cast::<u64>(), array.len(), n)?;
        }
        if slices.iter().all(|&slice| !out.overlaps(slice)) {
            return method(context, out.into_slice(), slices).map_err(|error| causes.keep(error));
        }
        let answer = context.compute(make_job(slices), n).map_err(|error| causes.keep(error))?;
        out.write(&answer);
        Ok(())
    })
}

/// Writes the product ab: all of it when n = a_len + b_len - 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_mul_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> fastexp_status {
    let inputs = [array(a, a_len), array(b, b_len)];
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call_in_place(
            ctx,
            out,
            n,
            inputs,
            |context, out, [a, b]| context.mul(out, a, b),
            |[a, b]| jobs::Mul { a, b },
        )
    }
}

/// Writes 1/a. a[0] must be a unit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_inv_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    let inputs = [array(a, a_len)];
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call_in_place(ctx, out, n, inputs, |context, out, [a]| context.inv(out, a), |[a]| jobs::Inv { a })
    }
}

/// Writes a/b. b[0] must be a unit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_div_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> fastexp_status {
    let inputs = [array(a, a_len), array(b, b_len)];
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call_in_place(
            ctx,
            out,
            n,
            inputs,
            |context, out, [a, b]| context.div(out, a, b),
            |[a, b]| jobs::Div { a, b },
        )
    }
}

/// Writes log(a). a[0] must be 1. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_log_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    let inputs = [array(a, a_len)];
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call_in_place(ctx, out, n, inputs, |context, out, [a]| context.log(out, a), |[a]| jobs::Log { a })
    }
}

/// Writes a^e, for any a and any modulus. 0^0 is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_pow_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    e: u64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            Ok(jobs::Pow { a, e: Exponent::whole(e) })
        })
    }
}

/// Writes the y with y' = ay + b and y(0) = y0, which must be below the modulus. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_solve_ode_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
    y0: u64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            let b = input(b, b_len, n)?;
            Ok(jobs::SolveOde { a, b, y0 })
        })
    }
}

/// Writes the product over k >= 1 of (1 - x^k)^(-c[k]), which counts multisets when there are c[k]
/// kinds of item of size k. c[0] must be 0. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_euler_transform_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    c: *const u64,
    c_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let c = input(c, c_len, n)?;
            Ok(jobs::EulerTransform { c })
        })
    }
}

/// Writes the c whose Euler transform is a, with c[0] = 0. a[0] must be 1. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_inverse_euler_transform_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            Ok(jobs::InverseEulerTransform { a })
        })
    }
}

/// Writes the monic polynomial of degree n - 1 whose roots' k-th powers add up to p[k]. p[0] is
/// ignored. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_poly_from_power_sums_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    p: *const u64,
    p_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let p = input(p, p_len, n)?;
            Ok(jobs::PolyFromPowerSums { p })
        })
    }
}

/// Writes to out[k] the sum of the k-th powers of the roots of the polynomial a; out[0] is its degree
/// a_len - 1, reduced. Reads all of a, whatever n is. a[a_len - 1] must exist and be a unit, or the
/// status is FASTEXP_ERR_NOT_INVERTIBLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_power_sums_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = whole_input(a, a_len)?;
            Ok(jobs::PowerSums { a })
        })
    }
}
