//! Series of real and complex doubles.

use num_complex::Complex64;

use super::causes::to_compute;
use super::float_context::fastexp_float_ctx;
use super::pointers::{Output, input};
use super::status::{Failure, fastexp_status, guard};
use crate::context::{FloatJob, check_len};
use crate::float::Scalar;

/// Runs the job that `job` makes from the inputs.
///
/// # Safety
/// `ctx` and `out` keep the header's rules.
unsafe fn call<'a, T: Scalar>(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    job: impl FnOnce() -> Result<FloatJob<'a, T>, Failure>,
) -> fastexp_status {
    // SAFETY: the caller's promise, and the inputs are gone before the output is written.
    guard(|| unsafe {
        let fastexp_float_ctx { context, causes } = to_compute(ctx)?;
        check_len(n)?;
        let out = Output::new(out.cast::<T>(), n)?;
        let job = job()?;
        match context.if_tiny(job, n, &mut [T::ZERO; _]) {
            Some(terms) => out.into_slice().copy_from_slice(terms),
            None => out.write(&context.compute(job, n).map_err(|error| causes.keep(error))?, 0),
        }
        Ok(())
    })
}

/// Writes exp(h). h[0] may be any finite number, even if e^h[0] is too small for a double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::Exp(input(h, h_len, n)?))) }
}

/// Writes the natural logarithm of each coefficient of exp(h), also where that is beyond a double's
/// range, and -infinity for a zero. h[1], h[2], ... must not be negative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_ln_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::ExpLn(input(h, h_len, n)?))) }
}

/// Writes the product ab: all of it when n = a_len + b_len - 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_mul_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
    b: *const f64,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::Mul(input(a, a_len, n)?, input(b, b_len, n)?))) }
}

/// Writes 1/a. a[0] must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_inv_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::Inv(input(a, a_len, n)?))) }
}

/// Writes a/b. b[0] must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_div_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
    b: *const f64,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::Div(input(a, a_len, n)?, input(b, b_len, n)?))) }
}

/// Writes log(a). a[0] must be positive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_log_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::Log(input(a, a_len, n)?))) }
}

/// Writes a^e. 0^0 is 1. If e is negative a[0] must not be 0, and if e is not whole a[0] must be positive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_pow_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
    e: f64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(ctx, out, n, || Ok(FloatJob::Pow(input(a, a_len, n)?, e))) }
}

/// Writes exp(h) over the complex numbers. Here and below, the arrays hold real and imaginary parts in
/// turn, as double _Complex and std::complex<double> do, and the lengths count complex numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call::<Complex64>(ctx, out, n, || Ok(FloatJob::Exp(input(h.cast(), h_len, n)?))) }
}

/// Writes the product ab.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_mul_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
    b: *const f64,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call::<Complex64>(ctx, out, n, || {
            Ok(FloatJob::Mul(input(a.cast(), a_len, n)?, input(b.cast(), b_len, n)?))
        })
    }
}

/// Writes 1/a. a(0) must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_inv_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call::<Complex64>(ctx, out, n, || Ok(FloatJob::Inv(input(a.cast(), a_len, n)?))) }
}

/// Writes a/b. b(0) must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_div_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
    b: *const f64,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call::<Complex64>(ctx, out, n, || {
            Ok(FloatJob::Div(input(a.cast(), a_len, n)?, input(b.cast(), b_len, n)?))
        })
    }
}

/// Writes log(a), on the principal branch at a(0), which must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_log_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call::<Complex64>(ctx, out, n, || Ok(FloatJob::Log(input(a.cast(), a_len, n)?))) }
}

/// Writes a^e, on the principal branch at a(0), which may be 0 only if e is whole and not negative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_pow_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
    e: f64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call::<Complex64>(ctx, out, n, || Ok(FloatJob::Pow(input(a.cast(), a_len, n)?, e))) }
}
