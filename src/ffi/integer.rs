//! Series over the integers, and their results.

use std::ptr;

use super::causes::begin_call;
use super::integer_context::fastexp_int_ctx;
use super::pointers::{free_handle, input, new_handle, shared, whole_input};
use super::status::{Failure, fastexp_status, guard};
use crate::context::check_len;
use crate::integer::{Input, Int, IntFunction, Ints};

/// An integer of |size| limbs, least first, and negative if size is: the layout that GMP's mpz_roinit_n
/// takes. Zero has size 0. An input may have leading zero limbs; a result has none.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct fastexp_int {
    pub limbs: *const u64,
    pub size: i64,
}

// SAFETY: the library only reads the limbs of an input, so threads can share them.
unsafe impl Sync for fastexp_int {}

impl fastexp_int {
    /// Borrows the integer. It fails if the limbs are null, misaligned or too many.
    ///
    /// # Safety
    /// Unless `limbs` is null, it has |`size`| limbs, and nothing writes them while the result lives.
    pub(super) unsafe fn read<'a>(&self) -> Result<Int<'a>, Failure> {
        let len = self.size.unsigned_abs() as usize;
        // SAFETY: the caller promises that the limbs are readable and unchanged.
        let limbs = unsafe { whole_input(self.limbs, len) }?;
        Ok(Int::new(limbs, self.size < 0))
    }
}

/// The coefficients of an exact result. The caller frees it with fastexp_ints_free, and it may outlive its
/// context.
pub struct fastexp_ints {
    pub(super) ints: Ints,
}

/// Returns the number of coefficients in an exact result, or 0 for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ints_len(ints: *const fastexp_ints) -> usize {
    // SAFETY: the caller keeps the header's rules.
    let handle = unsafe { shared(ints) };
    handle.map_or(0, |handle| handle.ints.len())
}

/// Returns the coefficients of an exact result, or null for null. They are valid until the result is freed,
/// and can be passed as an input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ints_data(ints: *const fastexp_ints) -> *const fastexp_int {
    // SAFETY: the caller keeps the header's rules.
    let handle = unsafe { shared(ints) };
    handle.map_or(ptr::null(), |handle| handle.ints.headers().as_ptr().cast())
}

/// Frees an exact result. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ints_free(ints: *mut fastexp_ints) {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { free_handle(ints) });
}

/// Computes `n` coefficients of a function of a, and stores a new result in `out`.
///
/// # Safety
/// The pointers keep the header's rules.
unsafe fn call(
    function: IntFunction,
    ctx: *const fastexp_int_ctx,
    out: *mut *mut fastexp_ints,
    n: usize,
    a: *const fastexp_int,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe {
        let fastexp_int_ctx { context, progress, causes } = begin_call(ctx)?;
        check_len(n)?;
        let a = input(a, a_len, n)?;
        // Each term is checked here, since reading it later has no way to fail.
        for term in a {
            term.read()?;
        }
        let terms = Input { len: a.len(), term: &|k| a[k].read().unwrap_or_default() };
        new_handle(out, || {
            let outcome = context.compute(function, n, terms, &|done| progress.goes_on(done));
            let ints = outcome.map_err(|error| causes.keep(error))?;
            Ok(fastexp_ints { ints })
        })
    })
}

/// Stores in *out the b with sum b[k] x^k/k! = exp(sum a[k] x^k/k!). a[0] must be 0. Returns
/// FASTEXP_ERR_TOO_LONG at once if the result might take more than 2^36 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_exp_egf_int(
    ctx: *const fastexp_int_ctx,
    out: *mut *mut fastexp_ints,
    n: usize,
    a: *const fastexp_int,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(IntFunction::ExpEgf, ctx, out, n, a, a_len) }
}

/// Stores in *out the a with sum a[k] x^k/k! = log(sum b[k] x^k/k!). b[0] must be 1. Returns
/// FASTEXP_ERR_TOO_LONG at once if the result might take more than 2^36 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_log_egf_int(
    ctx: *const fastexp_int_ctx,
    out: *mut *mut fastexp_ints,
    n: usize,
    b: *const fastexp_int,
    b_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(IntFunction::LogEgf, ctx, out, n, b, b_len) }
}

/// Stores in *out the product over k >= 1 of (1 - x^k)^(-c[k]), for c of any sign. c[0] must be 0. Returns
/// FASTEXP_ERR_TOO_LONG at once if the result might take more than 2^36 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_euler_transform_int(
    ctx: *const fastexp_int_ctx,
    out: *mut *mut fastexp_ints,
    n: usize,
    c: *const fastexp_int,
    c_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(IntFunction::Euler, ctx, out, n, c, c_len) }
}

/// Stores in *out the c whose Euler transform is a. a[0] must be 1. Returns FASTEXP_ERR_TOO_LONG at once if
/// the result might take more than 2^36 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_inverse_euler_transform_int(
    ctx: *const fastexp_int_ctx,
    out: *mut *mut fastexp_ints,
    n: usize,
    a: *const fastexp_int,
    a_len: usize,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { call(IntFunction::InverseEuler, ctx, out, n, a, a_len) }
}
