//! Series over the integers, and their results.

use std::ptr;

use super::causes::to_compute;
use super::integer_context::fastexp_int_ctx;
use super::pointers::{free_handle, input, new_handle, shared};
use super::status::{Failure, fastexp_status, guard};
use crate::context::check_len;
use crate::integer::{Input, Int, IntFunction, Ints};

/// An integer of |size| limbs, least first, and negative if size is: the layout that GMP's mpz_roinit_n
/// takes. Zero has size 0. An input may have leading zero limbs; a result has none.
#[repr(C)]
pub struct fastexp_int {
    pub limbs: *const u64,
    pub size: i64,
}

// SAFETY: an input is only read.
unsafe impl Sync for fastexp_int {}

impl fastexp_int {
    /// # Safety
    /// Unless `limbs` is null, it has `size` limbs, and nothing writes them while the slice lives.
    pub(super) unsafe fn limbs<'a>(&self) -> Result<&'a [u64], Failure> {
        // SAFETY: the caller's promise.
        unsafe { input(self.limbs, self.size.unsigned_abs() as usize, usize::MAX) }
    }
}

/// The coefficients of an exact result. The caller frees it, and it may outlive its context.
pub struct fastexp_ints(pub(super) Ints);

/// Returns the number of coefficients, or 0 for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ints_len(ints: *const fastexp_ints) -> usize {
    // SAFETY: the caller keeps the header's rules.
    unsafe { shared(ints) }.map_or(0, |ints| ints.0.len())
}

/// Returns the coefficients, or null for null. They are valid until freed, and can be passed as an input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ints_data(ints: *const fastexp_ints) -> *const fastexp_int {
    // SAFETY: the caller keeps the header's rules.
    unsafe { shared(ints) }.map_or(ptr::null(), |ints| ints.0.headers().as_ptr().cast())
}

/// Frees a result. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ints_free(ints: *mut fastexp_ints) {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { free_handle(ints) });
}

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
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let fastexp_int_ctx { context, progress, causes } = to_compute(ctx)?;
        check_len(n)?;
        let a = input(a, a_len, n)?;
        a.iter().try_for_each(|x| x.limbs().map(drop))?;
        let input = Input { len: a.len(), term: &|k| Int::new(a[k].limbs().unwrap_or(&[]), a[k].size < 0) };
        new_handle(out, || {
            context
                .compute(function, n, input, &|done| progress.goes_on(done))
                .map(fastexp_ints)
                .map_err(|error| causes.keep(error))
        })
    })
}

/// Stores in *out the b with sum b[k] x^k/k! = exp(sum a[k] x^k/k!). a[0] must be 0. Here and below, a result
/// that might take more than 2^36 bytes gets FASTEXP_ERR_TOO_LONG at once.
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

/// Stores in *out the a that fastexp_exp_egf_int takes to b. b[0] must be 1.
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

/// Stores in *out the product over k >= 1 of (1 - x^k)^(-c[k]), for c of any sign. c[0] must be 0.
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

/// Stores in *out the c whose Euler transform is a. a[0] must be 1.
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
