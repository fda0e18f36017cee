//! The particulars of a refusal.

use std::ffi::{CStr, c_char};

use super::causes::KeepsCauses;
use super::context::fastexp_ctx;
use super::float_context::fastexp_float_ctx;
use super::integer_context::fastexp_int_ctx;
use super::pointers::shared;
use super::status::{FASTEXP_OK, Failure, code_of, fastexp_status, fastexp_strerror, guard};
use crate::error::Error;

/// Why a call was refused. text is a sentence in UTF-8, as a C string. It is about the bytes from start to
/// end - 1 of a formula; start and end are both 0 if it is about no place in a formula.
#[repr(C)]
pub struct fastexp_why {
    pub start: usize,
    pub end: usize,
    pub text: [c_char; 256],
}

/// A function that keeps an error for a `fastexp_why`, and returns the status of the error.
pub(super) type Refuse<'a> = &'a mut dyn FnMut(Error) -> Failure;

/// Runs `body` under the panic guard, and writes `why` on any failure. `body` passes an error through its
/// argument to have the error's sentence written.
///
/// # Safety
/// `why` is null or writable.
pub(super) unsafe fn explained(
    why: *mut fastexp_why,
    body: impl FnOnce(Refuse) -> Result<(), Failure>,
) -> fastexp_status {
    let mut refusal = None;
    let mut refuse = |error: Error| {
        refusal = Some(error);
        Failure::from(error)
    };
    let status = guard(|| body(&mut refuse));
    if status != FASTEXP_OK {
        // SAFETY: the caller promises that `why` is null or writable.
        unsafe { write_why(why, status, refusal.as_ref()) };
    }
    status
}

/// Writes the `refusal`, or without one the sentence of the status.
///
/// # Safety
/// `why` is null or writable.
unsafe fn write_why(why: *mut fastexp_why, status: fastexp_status, refusal: Option<&Error>) {
    if why.is_null() {
        return;
    }
    // SAFETY: the sentences of statuses are static C strings.
    let status_sentence = unsafe { CStr::from_ptr(fastexp_strerror(status)) };
    let sentence = match refusal {
        Some(error) => error.sentence().as_bytes(),
        None => status_sentence.to_bytes(),
    };
    let place = refusal.map_or(0..0, Error::place);
    let mut written = fastexp_why { start: place.start, end: place.end, text: [0; _] };
    // The last byte stays zero, to end the C string.
    let max_len = written.text.len() - 1;
    for (slot, &byte) in written.text[..max_len].iter_mut().zip(sentence) {
        *slot = byte as c_char;
    }
    // SAFETY: `why` is not null, so the caller promises that it is writable.
    unsafe { why.write_unaligned(written) };
}

/// Writes the cause that a handle has kept for this thread, or without one the sentence of the status.
///
/// # Safety
/// The pointers keep the header's rules.
unsafe fn write_kept_cause<C: KeepsCauses>(ctx: *const C, status: fastexp_status, why: *mut fastexp_why) {
    let mut refusal = None;
    // SAFETY: the caller promises that a handle which is not null is alive.
    let handle = unsafe { shared(ctx) };
    if let Ok(handle) = handle
        && let Some(code) = code_of(status)
    {
        refusal = Some(handle.causes().take(code));
    }
    // SAFETY: the caller promises that `why` is null or writable.
    unsafe { write_why(why, status, refusal.as_ref()) };
}

/// Writes to *why the reason that this thread's latest call on a context for one modulus returned status: the
/// function, the condition that failed and the offending value. A reason can be fetched once. If there is
/// none, writes the sentence of fastexp_strerror.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_why(
    ctx: *const fastexp_ctx,
    status: fastexp_status,
    why: *mut fastexp_why,
) {
    // SAFETY: the caller keeps the header's rules.
    unsafe { write_kept_cause(ctx, status, why) }
}

/// Writes to *why the reason that this thread's latest call on a floating-point context returned status: the
/// function, the condition that failed and the offending value. A reason can be fetched once. If there is
/// none, writes the sentence of fastexp_strerror.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_float_ctx_why(
    ctx: *const fastexp_float_ctx,
    status: fastexp_status,
    why: *mut fastexp_why,
) {
    // SAFETY: the caller keeps the header's rules.
    unsafe { write_kept_cause(ctx, status, why) }
}

/// Writes to *why the reason that this thread's latest call on a context for exact integers returned status:
/// the function, the condition that failed and the offending value. A reason can be fetched once. If there is
/// none, writes the sentence of fastexp_strerror.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_int_ctx_why(
    ctx: *const fastexp_int_ctx,
    status: fastexp_status,
    why: *mut fastexp_why,
) {
    // SAFETY: the caller keeps the header's rules.
    unsafe { write_kept_cause(ctx, status, why) }
}
