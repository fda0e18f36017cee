//! The particulars of a refusal.

use std::ffi::{CStr, c_char};

use super::causes::KeepsCauses;
use super::context::fastexp_ctx;
use super::float_context::fastexp_float_ctx;
use super::integer_context::fastexp_int_ctx;
use super::pointers::shared;
use super::status::{FASTEXP_OK, Failure, error_of, fastexp_status, fastexp_strerror, guard};
use crate::error::Error;

/// Why a call was refused: a sentence in UTF-8, and the bytes text[start] to text[end - 1] of a formula that
/// it is about. Both are 0 if it is about no place.
#[repr(C)]
pub struct fastexp_why {
    pub start: usize,
    pub end: usize,
    pub text: [c_char; 256],
}

/// Keeps the particulars of a failure.
pub(super) type Refuse<'a> = &'a mut dyn FnMut(Error) -> Failure;

/// Runs `body`, which may leave the particulars of its failure in its argument, and writes `why` on any failure.
///
/// # Safety
/// `why` is null or writable.
pub(super) unsafe fn explained(
    why: *mut fastexp_why,
    body: impl FnOnce(Refuse) -> Result<(), Failure>,
) -> fastexp_status {
    let mut refusal = None;
    let status = guard(|| body(&mut |found| refusal.insert(found).code().into()));
    if status != FASTEXP_OK {
        // SAFETY: the caller's promise.
        unsafe { write_why(why, status, refusal.as_ref()) };
    }
    status
}

/// Writes the `refusal`, or without one the sentence of the status.
///
/// # Safety
/// `why` is null or writable.
unsafe fn write_why(why: *mut fastexp_why, status: fastexp_status, refusal: Option<&Error>) {
    // SAFETY: the sentences of statuses are static C strings.
    let plain = unsafe { CStr::from_ptr(fastexp_strerror(status)) }.to_bytes();
    let (place, sentence) =
        refusal.map_or((0..0, plain), |refusal| (refusal.place(), refusal.sentence().as_bytes()));
    let mut text = [0; 256];
    text[..255].iter_mut().zip(sentence).for_each(|(slot, &byte)| *slot = byte as c_char);
    if !why.is_null() {
        // SAFETY: the caller's promise.
        unsafe { why.write_unaligned(fastexp_why { start: place.start, end: place.end, text }) };
    }
}

/// # Safety
/// The pointers keep the header's rules.
unsafe fn tell<C: KeepsCauses>(ctx: *const C, status: fastexp_status, why: *mut fastexp_why) {
    // SAFETY: the caller promises that a handle which is not null is alive.
    let ctx = unsafe { shared(ctx) }.ok();
    let error = ctx.zip(error_of(status)).map(|(ctx, code)| ctx.causes().take(code));
    // SAFETY: the caller promises that `why` is null or writable.
    unsafe { write_why(why, status, error.as_ref()) };
}

/// Says why the latest call of this thread on the context returned status: the function, the condition that
/// failed and the value. It tells that once. Where it has nothing more, it writes fastexp_strerror's sentence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_why(
    ctx: *const fastexp_ctx,
    status: fastexp_status,
    why: *mut fastexp_why,
) {
    // SAFETY: the caller keeps the header's rules.
    unsafe { tell(ctx, status, why) }
}

/// As fastexp_ctx_why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_why(
    ctx: *const fastexp_float_ctx,
    status: fastexp_status,
    why: *mut fastexp_why,
) {
    // SAFETY: the caller keeps the header's rules.
    unsafe { tell(ctx, status, why) }
}

/// As fastexp_ctx_why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_why(
    ctx: *const fastexp_int_ctx,
    status: fastexp_status,
    why: *mut fastexp_why,
) {
    // SAFETY: the caller keeps the header's rules.
    unsafe { tell(ctx, status, why) }
}
