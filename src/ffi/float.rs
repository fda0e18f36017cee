//! Series of real and complex doubles.

use num_complex::Complex64;

use super::causes::begin_call;
use super::float_context::fastexp_float_ctx;
use super::pointers::{Output, batch, input};
use super::status::{Failure, fastexp_status, guard};
use crate::context::{FloatJob, check_len};
use crate::float::Scalar;
use crate::float::functions::TINY;

/// Runs the job that `make_job` makes from the inputs, and writes its `n` coefficients.
///
/// # Safety
/// `ctx` and `out` keep the header's rules.
unsafe fn call<'a, T: Scalar>(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    make_job: impl FnOnce() -> Result<FloatJob<'a, T>, Failure>,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are no longer used when the output is written.
    guard(|| unsafe {
        let fastexp_float_ctx { context, causes } = begin_call(ctx)?;
        check_len(n)?;
        let out = Output::new(out.cast::<T>(), n)?;
        let job = make_job()?;
        let mut buffer = [T::ZERO; TINY];
        if let Some(terms) = context.try_without_scratch(job, n, &mut buffer) {
            out.into_slice().copy_from_slice(terms);
            return Ok(());
        }
        let answer = context.compute(job, n).map_err(|error| causes.keep(error))?;
        out.write(&answer);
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
    unsafe {
        call(ctx, out, n, || {
            let h = input(h, h_len, n)?;
            Ok(FloatJob::Exp(h))
        })
    }
}

/// Writes exp of each of count series. h holds count rows of h_len terms, back to back, and out gets
/// count rows of n. If any row is refused, none is written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_batch_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
    count: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the input is gone before the output is written.
    guard(|| unsafe {
        let fastexp_float_ctx { context, causes } = begin_call(ctx)?;
        let (out, h) = batch(out, n, h, h_len, count)?;
        let answer = context.compute_batch(n, h, h_len, count).map_err(|error| causes.keep(error))?;
        out.write(&answer);
        Ok(())
    })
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
    unsafe {
        call(ctx, out, n, || {
            let h = input(h, h_len, n)?;
            Ok(FloatJob::ExpLn(h))
        })
    }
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
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            let b = input(b, b_len, n)?;
            Ok(FloatJob::Mul(a, b))
        })
    }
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
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            Ok(FloatJob::Inv(a))
        })
    }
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
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            let b = input(b, b_len, n)?;
            Ok(FloatJob::Div(a, b))
        })
    }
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
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            Ok(FloatJob::Log(a))
        })
    }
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
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            Ok(FloatJob::Pow(a, e))
        })
    }
}

/// Writes exp(h) over the complex numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    h: *const f64,
    h_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let h = input(h.cast::<Complex64>(), h_len, n)?;
            Ok(FloatJob::Exp(h))
        })
    }
}

/// Writes the product ab over the complex numbers: all of it when n = a_len + b_len - 1.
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
        call(ctx, out, n, || {
            let a = input(a.cast::<Complex64>(), a_len, n)?;
            let b = input(b.cast::<Complex64>(), b_len, n)?;
            Ok(FloatJob::Mul(a, b))
        })
    }
}

/// Writes 1/a over the complex numbers. a(0) must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_inv_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a.cast::<Complex64>(), a_len, n)?;
            Ok(FloatJob::Inv(a))
        })
    }
}

/// Writes a/b over the complex numbers. b(0) must not be 0.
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
        call(ctx, out, n, || {
            let a = input(a.cast::<Complex64>(), a_len, n)?;
            let b = input(b.cast::<Complex64>(), b_len, n)?;
            Ok(FloatJob::Div(a, b))
        })
    }
}

/// Writes log(a) over the complex numbers, on the principal branch at a(0). a(0) must not be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_log_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    a: *const f64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a.cast::<Complex64>(), a_len, n)?;
            Ok(FloatJob::Log(a))
        })
    }
}

/// Writes a^e over the complex numbers, on the principal branch at a(0). a(0) may be 0 only if e is whole and
/// not negative.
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
    unsafe {
        call(ctx, out, n, || {
            let a = input(a.cast::<Complex64>(), a_len, n)?;
            Ok(FloatJob::Pow(a, e))
        })
    }
}
