//! Checked conversions from what C passes.

use std::alloc::{self, Layout};
use std::ffi::{CStr, c_char};
use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use bytemuck::Pod;

use super::status::{FASTEXP_ERR_NULL_POINTER, Failure};
use crate::context::{Answer, array_len, check_len};
use crate::error::ErrorCode;

/// Refuses a pointer that is null or misaligned.
fn checked<T>(pointer: *const T) -> Result<NonNull<T>, Failure> {
    let pointer = NonNull::new(pointer.cast_mut()).ok_or(Failure(FASTEXP_ERR_NULL_POINTER))?;
    if pointer.is_aligned() { Ok(pointer) } else { Err(ErrorCode::Argument.into()) }
}

/// Borrows the value behind a pointer.
///
/// # Safety
/// `pointer` is null, or points to a live value that nothing changes while the result lives.
pub unsafe fn shared<'a, T>(pointer: *const T) -> Result<&'a T, Failure> {
    let pointer = checked(pointer)?;
    // SAFETY: the pointer is aligned and not null, so the caller promises that the value is live and unchanged.
    Ok(unsafe { pointer.as_ref() })
}

/// Borrows the value behind a pointer, to change it.
///
/// # Safety
/// `pointer` is null, or points to a live value that nothing else uses while the result lives.
pub unsafe fn exclusive<'a, T>(pointer: *mut T) -> Result<&'a mut T, Failure> {
    let mut pointer = checked(pointer)?;
    // SAFETY: the pointer is aligned and not null, so the caller promises that the value is live and unshared.
    Ok(unsafe { pointer.as_mut() })
}

/// Boxes what `make` returns and stores the address in `slot`. `Box::new` would abort without memory.
///
/// # Safety
/// `slot` is null or writable.
pub unsafe fn new_handle<T>(
    slot: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Result<(), Failure> {
    const { assert!(size_of::<T>() > 0) };
    let slot = checked(slot)?;
    let value = make()?;
    // SAFETY: the layout is not empty.
    let memory = unsafe { alloc::alloc(Layout::new::<T>()) };
    let handle = NonNull::new(memory.cast::<T>()).ok_or(ErrorCode::OutOfMemory)?;
    // SAFETY: `handle` is fresh memory for a `T`, and the caller promises that `slot` is writable.
    unsafe {
        handle.write(value);
        slot.write(handle.as_ptr());
    }
    Ok(())
}

/// Drops the value behind a handle, and frees its memory.
///
/// # Safety
/// `handle` is null or comes from [`new_handle`]. Nothing else uses it, now or later.
pub unsafe fn free_handle<T>(handle: *mut T) -> Result<(), Failure> {
    let handle = checked(handle)?;
    // SAFETY: `new_handle` allocated the handle as a `Box` would, and the caller gives it up.
    drop(unsafe { Box::from_raw(handle.as_ptr()) });
    Ok(())
}

/// Returns the first `limit` of the `len` values at `start`, or all if there are fewer.
///
/// # Safety
/// Unless `start` is null, the returned values are readable, and nothing writes them while the slice lives.
pub unsafe fn input<'a, T>(start: *const T, len: usize, limit: usize) -> Result<&'a [T], Failure> {
    if len == 0 {
        return Ok(&[]);
    }
    let read_len = array_len(len.min(limit), 1)?;
    let start = checked(start)?;
    // SAFETY: the pointer is aligned and not null, so the caller promises that the values are readable.
    Ok(unsafe { slice::from_raw_parts(start.as_ptr(), read_len) })
}

/// Returns all `len` values at `start`.
///
/// # Safety
/// Unless `start` is null, the values are readable, and nothing writes them while the slice lives.
pub unsafe fn whole_input<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Failure> {
    // SAFETY: the caller promises what `input` needs.
    unsafe { input(start, len, len) }
}

/// Returns the output and the input of a batch of `count` rows, with `n` and `h_len` terms each.
///
/// # Safety
/// `out` is as [`Output::new`] needs it, and `h` as [`input`] does.
pub unsafe fn batch<'a, T: Pod>(
    out: *mut T,
    n: usize,
    h: *const T,
    h_len: usize,
    count: usize,
) -> Result<(Output<T>, &'a [T]), Failure> {
    check_len(n)?;
    let out_len = array_len(n, count)?;
    let all_rows_len = array_len(h_len, count)?;
    // The last row is read only up to its first n terms, so the caller's array may end there.
    let read_len = all_rows_len.saturating_sub(h_len.saturating_sub(n));
    // SAFETY: the caller promises what both need.
    unsafe { Ok((Output::new(out, out_len)?, input(h, all_rows_len, read_len)?)) }
}

/// Returns the bytes of a C string, without its final zero.
///
/// # Safety
/// `start` is null, or a C string that nothing writes while the result lives.
pub unsafe fn c_string<'a>(start: *const c_char) -> Result<&'a [u8], Failure> {
    checked(start)?;
    // SAFETY: the pointer is not null, so the caller promises a C string.
    let string = unsafe { CStr::from_ptr(start) };
    Ok(string.to_bytes())
}

/// Returns the bytes of an argument as text, unless they are not UTF-8.
pub fn as_utf8(bytes: &[u8]) -> Result<&str, Failure> {
    str::from_utf8(bytes).map_err(|_| Failure::from(ErrorCode::Argument))
}

/// Returns the addresses of the bytes of an array.
fn addresses<T>(array: *const [T]) -> Range<usize> {
    let start = array.addr();
    let size = array.len() * size_of::<T>();
    start..start.saturating_add(size)
}

/// An array to write. It may overlap inputs, so it becomes a slice only once they are no longer used.
pub struct Output<T> {
    array: NonNull<[T]>,
}

impl<T: Pod> Output<T> {
    /// Refuses a null or misaligned `start`, unless `len` is 0.
    pub fn new(start: *mut T, len: usize) -> Result<Self, Failure> {
        let start = if len == 0 { NonNull::dangling() } else { checked(start)? };
        Ok(Self { array: NonNull::slice_from_raw_parts(start, len) })
    }

    pub fn as_ptr(&self) -> *const [T] {
        self.array.as_ptr()
    }

    pub fn overlaps<U>(&self, other: *const [U]) -> bool {
        let own = addresses(self.as_ptr());
        let other = addresses(other);
        own.start < other.end && other.start < own.end
    }

    /// # Safety
    /// The array is writable, and no slice of an input that overlaps it is used afterwards.
    pub unsafe fn into_slice<'a>(mut self) -> &'a mut [T] {
        // SAFETY: `new` checked the pointer, and the caller promises that nothing else uses the array.
        unsafe { self.array.as_mut() }
    }

    /// Fills the array with an answer.
    ///
    /// # Safety
    /// The array is writable, and no slice of an input that overlaps it is used afterwards.
    pub unsafe fn write(self, answer: &Answer) {
        // SAFETY: the caller promises what `into_slice` needs.
        answer.write(unsafe { self.into_slice() });
    }
}
