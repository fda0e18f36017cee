//! What a caller asks of a formula, from pointers to a [`Formula`].

use std::ffi::{c_char, c_int, c_void};

use super::pointers::{bytes, input, shared};
use super::progress::{Callback, fastexp_watch};
use super::status::Failure;
use super::why::Refuse;
use crate::context::{Formula, Options};
use crate::error::{Error, ErrorCode};

/// Write k! times coefficient k. Inputs are not scaled.
pub const FASTEXP_FORMULA_EGF: u32 = 1;
/// In doubles, take one pass without a check, as fastexp_float_ctx_set_fast does for arrays.
pub const FASTEXP_FORMULA_FAST: u32 = 2;
/// For fastexp_expand_real: each coefficient is two numbers, its real and imaginary parts. Inputs stay real.
pub const FASTEXP_FORMULA_COMPLEX: u32 = 4;

/// What is asked of a formula, in any kind of number. Start from all zeros.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct fastexp_request {
    /// sizeof(fastexp_request). Fields that a later release adds are 0 for older callers.
    pub size: usize,
    pub text: *const c_char,
    /// How many terms, or rows.
    pub n: usize,
    /// 0 for one variable. Else each row has this many terms in the second, and a result has n * columns.
    pub columns: usize,
    /// How many terms, or rows, to skip.
    pub first: u64,
    /// "s", or "z,t". Null takes them from the text.
    pub variables: *const c_char,
    /// The point to expand at: a constant such as "pi/2", "inf" or "-inf". Null is 0.
    pub at: *const c_char,
    /// FASTEXP_FORMULA_ values.
    pub flags: u32,
    /// These three are as on a fastexp_int_ctx, for this call. A null callback or watch keeps the context's.
    pub progress: Option<unsafe extern "C" fn(done: f64, data: *mut c_void) -> c_int>,
    pub data: *mut c_void,
    pub watch: *mut fastexp_watch,
}

/// Term k of a result belongs to the power (start + first + k)/root.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct fastexp_powers {
    pub start: i64,
    pub root: u64,
}

impl fastexp_request {
    /// That of the short forms.
    pub(super) fn short(text: *const c_char, n: usize, flags: u32) -> Self {
        let size = size_of::<Self>();
        let null = std::ptr::null_mut::<c_char>();
        Self {
            size,
            text,
            n,
            columns: 0,
            first: 0,
            variables: null,
            at: null,
            flags,
            progress: None,
            data: null.cast(),
            watch: null.cast(),
        }
    }

    /// A longer request than ours may have only zeros in what we do not know.
    ///
    /// # Safety
    /// `request` is null, or has as many bytes as its size says.
    pub(super) unsafe fn read(request: *const Self, refuse: Refuse) -> Result<Self, Failure> {
        // SAFETY: the caller's promise, and the size comes first.
        let size = *unsafe { shared(request.cast::<usize>()) }?;
        let own = size_of::<Self>();
        let Some(more) = size.checked_sub(own) else {
            let cause = format_args!(
                "The request's size is {size}: set it to sizeof(fastexp_request), which is {own}."
            );
            return Err(refuse(Error::new(ErrorCode::Argument, 0..0, cause)));
        };
        // SAFETY: the request has as many bytes as its size says.
        let later_fields = unsafe { input(request.add(1).cast::<u8>(), more, more) };
        if !later_fields.is_ok_and(|bytes| bytes.iter().all(|&byte| byte == 0)) {
            let cause = format_args!(
                "The request's size is {size}, and it sets fields past the {own} bytes that this release knows."
            );
            return Err(refuse(Error::new(ErrorCode::Argument, 0..0, cause)));
        }
        // SAFETY: it is aligned, and at least as long as ours.
        Ok(unsafe { request.read() })
    }

    /// Lends `work` the formula. `known` has the flags beyond EGF and FAST that the kind takes.
    ///
    /// # Safety
    /// Its pointers keep the header's rules.
    pub(super) unsafe fn with<T, R>(
        &self,
        (known, fallback): (u32, &Callback),
        (inputs, has_powers): (&[(&str, &[T])], bool),
        refuse: Refuse,
        work: impl FnOnce(Formula<T>) -> Result<R, Error>,
    ) -> Result<R, Failure> {
        let flags = self.flags;
        if flags & !(known | FASTEXP_FORMULA_EGF | FASTEXP_FORMULA_FAST) != 0 {
            return Err(refuse(Error::new(
                ErrorCode::Argument,
                0..0,
                format_args!("The flags {flags:#x} are not all known to this function."),
            )));
        }
        // SAFETY: the caller's promise.
        let text = str::from_utf8(unsafe { bytes(self.text) }?).map_err(|error| {
            let start = error.valid_up_to() as u32;
            refuse(Error::new(
                ErrorCode::Syntax,
                start..start.saturating_add(1),
                format_args!("The formula is not UTF-8."),
            ))
        })?;
        let optional = |start| {
            // SAFETY: the caller's promise.
            unsafe { bytes(start) }
                .map_or(Ok(""), |bytes| str::from_utf8(bytes).map_err(|_| ErrorCode::Argument))
        };
        let own_progress = Callback::new(self.progress, self.data);
        let own_watch = Callback::watching(self.watch)?;
        let is_replaced = if fallback.is_watch() { own_watch.is_set() } else { own_progress.is_set() };
        let callbacks = [&own_progress, &own_watch, if is_replaced { &Callback::NONE } else { fallback }];
        let progress = |done| callbacks.iter().all(|callback| callback.goes_on(done));
        let mut formula = Formula::new(text).inputs(inputs);
        formula.options = Options {
            text,
            is_egf: flags & FASTEXP_FORMULA_EGF != 0,
            is_fast: flags & FASTEXP_FORMULA_FAST != 0,
            is_complex: flags & FASTEXP_FORMULA_COMPLEX != 0,
            has_powers,
            first: self.first,
            columns: self.columns,
            variables: optional(self.variables)?,
            at: optional(self.at)?,
            progress: callbacks.iter().any(|callback| callback.is_set()).then_some(&progress),
        };
        work(formula).map_err(refuse)
    }

    /// The numbers in a result, unless those are too many.
    pub(super) fn len(&self) -> Result<usize, Failure> {
        Ok(Options { columns: self.columns, ..Options::default() }.numbers(self.n)?)
    }
}
