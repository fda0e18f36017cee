//! Roots, composition and the elementary functions, modulo the modulus.

use super::context::fastexp_ctx;
use super::pointers::input;
use super::series::call;
use super::status::fastexp_status;
use crate::context::jobs;
use crate::elementary::Elementary;
use crate::error::ErrorCode;

/// Has fastexp_elementary_u64 write sin(a).
pub const FASTEXP_FUNCTION_SIN: u32 = 0;
/// Has fastexp_elementary_u64 write cos(a).
pub const FASTEXP_FUNCTION_COS: u32 = 1;
/// Has fastexp_elementary_u64 write tan(a).
pub const FASTEXP_FUNCTION_TAN: u32 = 2;
/// Has fastexp_elementary_u64 write sinh(a).
pub const FASTEXP_FUNCTION_SINH: u32 = 3;
/// Has fastexp_elementary_u64 write cosh(a).
pub const FASTEXP_FUNCTION_COSH: u32 = 4;
/// Has fastexp_elementary_u64 write tanh(a).
pub const FASTEXP_FUNCTION_TANH: u32 = 5;
/// Has fastexp_elementary_u64 write asin(a).
pub const FASTEXP_FUNCTION_ASIN: u32 = 6;
/// Has fastexp_elementary_u64 write atan(a).
pub const FASTEXP_FUNCTION_ATAN: u32 = 7;
/// Has fastexp_elementary_u64 write asinh(a).
pub const FASTEXP_FUNCTION_ASINH: u32 = 8;
/// Has fastexp_elementary_u64 write atanh(a).
pub const FASTEXP_FUNCTION_ATANH: u32 = 9;

/// Returns the function that a FASTEXP_FUNCTION_ value stands for.
fn elementary(function: u32) -> Result<Elementary, ErrorCode> {
    Ok(match function {
        FASTEXP_FUNCTION_SIN => Elementary::Sin,
        FASTEXP_FUNCTION_COS => Elementary::Cos,
        FASTEXP_FUNCTION_TAN => Elementary::Tan,
        FASTEXP_FUNCTION_SINH => Elementary::Sinh,
        FASTEXP_FUNCTION_COSH => Elementary::Cosh,
        FASTEXP_FUNCTION_TANH => Elementary::Tanh,
        FASTEXP_FUNCTION_ASIN => Elementary::Asin,
        FASTEXP_FUNCTION_ATAN => Elementary::Atan,
        FASTEXP_FUNCTION_ASINH => Elementary::Asinh,
        FASTEXP_FUNCTION_ATANH => Elementary::Atanh,
        _ => return Err(ErrorCode::Argument),
    })
}

/// Writes a square root of a. The modulus must be odd. If the lowest term is c x^v, the root starts with
/// r x^(v/2), where r is the smaller root of c, and n + v/2 terms of a are read. An odd v below 2n or a c that
/// is no square gets FASTEXP_ERR_NO_ROOT. Modulo a composite number c must be 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_sqrt_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            // A root depends on n + v/2 terms, where the valuation v matters only below 2n.
            let a = input(a, a_len, 2 * n)?;
            Ok(jobs::Sqrt { a })
        })
    }
}

/// Writes a^(num/den), for a den above 0. In lowest terms, a negative whole exponent needs a[0] to be a
/// unit. A fraction needs a[0] = 1 and a denominator that is a unit, and its result starts with 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_pow_ratio_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    num: i64,
    den: u64,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            Ok(jobs::Pow::ratio(a, num, den)?)
        })
    }
}

/// Writes a(b(x)). b[0] must be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_compose_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            let b = input(b, b_len, n)?;
            Ok(jobs::Compose { a, b })
        })
    }
}

/// Writes the b with a(b(x)) = x. a[0] must be 0, and if n > 1, a[1] must be a unit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_revert_u64(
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
            Ok(jobs::Revert { a })
        })
    }
}

/// Writes a circular or hyperbolic function of a, or an inverse of one: function is a FASTEXP_FUNCTION_
/// value. a[0] must be 0, and the modulus must be odd. Divides by indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_elementary_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    a: *const u64,
    a_len: usize,
    function: u32,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        call(ctx, out, n, || {
            let a = input(a, a_len, n)?;
            let function = elementary(function)?;
            Ok(jobs::Apply { a, function })
        })
    }
}
