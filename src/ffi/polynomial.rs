//! Whole polynomials modulo the modulus.

use super::causes::begin_call;
use super::context::fastexp_ctx;
use super::pointers::{Output, shared, whole_input};
use super::series::call;
use super::status::{Failure, fastexp_status, guard};
use crate::context::{check_len, jobs};
use crate::error::ErrorCode;

/// Returns all `len` values at `start`, unless they are more than the longest series.
///
/// # Safety
/// The pointer keeps the rules of [`whole_input`].
unsafe fn polynomial<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Failure> {
    check_len(len)?;
    // SAFETY: the caller promises what `whole_input` needs.
    unsafe { whole_input(start, len) }
}

/// Divides the polynomial a by b, so that a = quotient*b + remainder. quotient gets a_len - b_len + 1 terms, or
/// none, and remainder gets b_len - 1. Either may be null if it is not wanted, and they must not overlap each
/// other. All terms of a and b are read, and the last term of b must be a unit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_divrem_u64(
    ctx: *const fastexp_ctx,
    quotient: *mut u64,
    remainder: *mut u64,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are gone before an output is written.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        let a = polynomial(a, a_len)?;
        let b = polynomial(b, b_len)?;
        let job = jobs::Divrem { a, b, wants_remainder: !remainder.is_null() };
        let quotient = Output::new(quotient, if quotient.is_null() { 0 } else { job.quotient_len() })?;
        let remainder = Output::new(remainder, if remainder.is_null() { 0 } else { job.remainder_len() })?;
        if quotient.overlaps(remainder.as_ptr()) {
            return Err(ErrorCode::Argument.into());
        }
        let outputs = || [quotient.into_slice(), remainder.into_slice()];
        job.compute(context, outputs).map_err(|error| causes.keep(error))
    })
}

/// Writes the first n terms of a(x + c). All terms of a are read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_taylor_shift_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    c: u64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let context = &shared(ctx)?.context;
            let a = polynomial(a, a_len)?;
            Ok(jobs::TaylorShift { context, a, c })
        })
    }
}

/// Writes the first n terms of the product of count polynomials. They lie back to back in factors, and number i
/// has lens[i] terms, which are all read. The product of no polynomials is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_mul_many_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    factors: *const u64,
    lens: *const usize,
    count: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let lens = polynomial(lens, count)?;
            let factors = whole_input(factors, jobs::MulMany::total_len(lens)?)?;
            Ok(jobs::MulMany { factors, lens })
        })
    }
}

/// Writes the values of the polynomial a at n points. All terms of a are read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_evaluate_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    points: *const u64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = polynomial(a, a_len)?;
            let points = whole_input(points, n)?;
            Ok(jobs::Evaluate { a, points })
        })
    }
}

/// Writes the n terms of the polynomial that has these values at n points. The differences of the points must be
/// units, so modulo a prime the points must differ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_interpolate_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    points: *const u64,
    values: *const u64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are gone before the output is written.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        let points = polynomial(points, n)?;
        let values = polynomial(values, n)?;
        let out = Output::new(out, n)?;
        let answer = context.compute_interpolation(points, values).map_err(|error| causes.keep(error))?;
        out.write(&answer);
        Ok(())
    })
}

/// Finds the shortest recurrence a[k] = out[0]*a[k - 1] + ... + out[d - 1]*a[k - d] that holds for all k from d
/// on, and stores d in *order. out has room for a_len terms, of which d are written. If 2d > a_len, other
/// recurrences are as short. A modulus that is not prime gets FASTEXP_ERR_MODULUS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_find_recurrence_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    order: *mut usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the input is gone before an output is written.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        let a = polynomial(a, a_len)?;
        let out = Output::new(out, a_len)?;
        let order = Output::new(order, 1)?;
        if out.overlaps(order.as_ptr()) {
            return Err(ErrorCode::Argument.into());
        }
        let (answer, len) = context.compute_recurrence(a).map_err(|error| causes.keep(error))?;
        answer.write(&mut out.into_slice()[..len]);
        order.into_slice()[0] = len;
        Ok(())
    })
}

/// Writes the fraction in lowest terms, with denominator[0] = 1, that agrees with a modulo
/// x^(numerator_len + denominator_len - 1). Both parts are padded with zeros, and must not overlap each other. All
/// terms of a are read. If there is no such fraction, as for denominator_len = 0, the status is
/// FASTEXP_ERR_UNDETERMINED. A modulus that is not prime gets FASTEXP_ERR_MODULUS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_pade_u64(
    ctx: *const fastexp_ctx,
    numerator: *mut u64,
    numerator_len: usize,
    denominator: *mut u64,
    denominator_len: usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the input is gone before an output is written.
    guard(|| unsafe {
        let fastexp_ctx { context, causes } = begin_call(ctx)?;
        check_len(numerator_len.saturating_add(denominator_len))?;
        let numerator = Output::new(numerator, numerator_len)?;
        let denominator = Output::new(denominator, denominator_len)?;
        if numerator.overlaps(denominator.as_ptr()) {
            return Err(ErrorCode::Argument.into());
        }
        let job = jobs::Pade { a: polynomial(a, a_len)?, numerator_len, denominator_len };
        let answer = job.compute(context).map_err(|error| causes.keep(error))?;
        numerator.write(&answer);
        answer.write_from(numerator_len, denominator.into_slice());
        Ok(())
    })
}
