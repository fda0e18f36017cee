//! Checked conversions from what C passes.

use std::alloc::{self, Layout};
use std::ffi::{CStr, c_char};
use std::ptr::NonNull;
use std::slice;

use bytemuck::Pod;

use super::status::{FASTEXP_ERR_NULL_POINTER, Failure};
use crate::context::{Answer, array_len};
use crate::error::ErrorCode;

fn checked<T>(pointer: *const T) -> Result<NonNull<T>, Failure> {
    let pointer = NonNull::new(pointer.cast_mut()).ok_or(Failure(FASTEXP_ERR_NULL_POINTER))?;
    if pointer.is_aligned() { Ok(pointer) } else { Err(ErrorCode::Argument.into()) }
}

/// # Safety
/// `handle` is null or comes from [`new_handle`], is not freed, and nothing is changing it.
pub unsafe fn shared<'a, T>(handle: *const T) -> Result<&'a T, Failure> {
    // SAFETY: the caller's promise.
    checked(handle).map(|handle| unsafe { handle.as_ref() })
}

/// # Safety
/// As [`shared`], and nothing else is using it.
pub unsafe fn exclusive<'a, T>(handle: *mut T) -> Result<&'a mut T, Failure> {
    // SAFETY: the caller's promise.
    checked(handle).map(|mut handle| unsafe { handle.as_mut() })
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
    let handle =
        NonNull::new(unsafe { alloc::alloc(Layout::new::<T>()) }).ok_or(ErrorCode::OutOfMemory)?.cast::<T>();
    // SAFETY: `handle` is fresh memory for a `T`, and the caller promises that `slot` is writable.
    unsafe {
        handle.write(value);
        slot.write(handle.as_ptr());
    }
    Ok(())
}

/// # Safety
/// As [`exclusive`], and the handle is not used again.
pub unsafe fn free_handle<T>(handle: *mut T) -> Result<(), Failure> {
    // SAFETY: `new_handle` allocated it as a `Box` would.
    checked(handle).map(|handle| drop(unsafe { Box::from_raw(handle.as_ptr()) }))
}

/// The first `limit` of the `len` values at `start`.
///
/// # Safety
/// Unless `start` is null, those values are readable, and nothing writes them while the slice lives.
pub unsafe fn input<'a, T>(start: *const T, len: usize, limit: usize) -> Result<&'a [T], Failure> {
    if len == 0 {
        return Ok(&[]);
    }
    let read = array_len(len.min(limit), 1)?;
    let start = checked(start)?;
    // SAFETY: the caller's promise, and the pointer is aligned and not null.
    Ok(unsafe { slice::from_raw_parts(start.as_ptr(), read) })
}

/// # Safety
/// `start` is null, or a C string that nothing writes while the result lives.
pub unsafe fn bytes<'a>(start: *const c_char) -> Result<&'a [u8], Failure> {
    // SAFETY: the caller's promise, and `shared` refuses null.
    unsafe { shared(start).map(|_| CStr::from_ptr(start).to_bytes()) }
}

/// An array to write. It may overlap inputs, so it becomes a slice only once they are gone.
pub struct Output<T>(NonNull<[T]>);

impl<T: Pod> Output<T> {
    pub fn new(start: *mut T, len: usize) -> Result<Self, Failure> {
        let start = if len == 0 { NonNull::dangling() } else { checked(start)? };
        Ok(Self(NonNull::slice_from_raw_parts(start, len)))
    }

    pub fn as_ptr(&self) -> *const [T] {
        self.0.as_ptr()
    }

    pub fn overlaps(&self, other: *const [T]) -> bool {
        let [own, others] = [self.as_ptr(), other]
            .map(|array| array.addr()..array.addr().saturating_add(array.len() * size_of::<T>()));
        own.start < others.end && others.start < own.end
    }

    /// # Safety
    /// The array is writable, and no slice of an input that overlaps it is used afterwards.
    pub unsafe fn into_slice<'a>(mut self) -> &'a mut [T] {
        // SAFETY: the caller's promise.
        unsafe { self.0.as_mut() }
    }

    /// # Safety
    /// As [`Self::into_slice`].
    pub unsafe fn write(self, answer: &Answer, first: usize) {
        // SAFETY: the caller's promise.
        answer.write(first, unsafe { self.into_slice() });
    }
}
