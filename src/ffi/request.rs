//! What a caller asks of a formula, from pointers to a [`Formula`].

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use super::pointers::{as_utf8, c_string, shared, whole_input};
use super::progress::{Callback, fastexp_watch};
use super::status::Failure;
use super::why::Refuse;
use crate::context::{Formula, Options};
use crate::error::{Error, ErrorCode};

/// Has a formula write k! times coefficient k. Inputs are not scaled.
pub const FASTEXP_FORMULA_EGF: u32 = 1;
/// Has a formula in doubles take one pass without a check. A coefficient is then right only if no terms
/// cancel in it.
pub const FASTEXP_FORMULA_FAST: u32 = 2;
/// Has fastexp_expand_real write each coefficient as two numbers, its real and imaginary parts. Inputs stay
/// real.
pub const FASTEXP_FORMULA_COMPLEX: u32 = 4;

/// A formula and what is asked of it, in any kind of number. Start from all zeros, and set at least size,
/// text and n.
///
/// Each fastexp_expand_ function takes a request and these arguments:
/// - inputs holds count polynomials, which the text may call by their names.
/// - Unless powers is null, the series may start at any power and have fractional powers, and *powers
///   says which.
/// - Unless why is null, *why is written on any refusal.
///
/// These functions may allocate on each call, within the context's memory limit.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct fastexp_request {
    /// sizeof(fastexp_request). Fields that a later release adds count as 0 for older callers.
    pub size: usize,
    /// A formula or a system of equations in UTF-8, such as "x/(exp(x) - 1)" or "T = x*mset(T)".
    /// docs/formulas.md describes the language.
    pub text: *const c_char,
    /// The number of terms in the result, or of rows in two variables.
    pub n: usize,
    /// 0 for one variable. Otherwise each row has this many terms in the second variable, and the result has
    /// n * columns coefficients.
    pub columns: usize,
    /// The number of terms, or rows, to skip before the result.
    pub first: u64,
    /// The names of the variables, as "s" or "z,t". Null takes them from the text.
    pub variables: *const c_char,
    /// The point to expand at: a constant such as "pi/2", or "inf" or "-inf". Null stands for 0.
    pub at: *const c_char,
    /// FASTEXP_FORMULA_ values, combined with |.
    pub flags: u32,
    /// A callback for this call, under the rules of fastexp_int_ctx_set_progress. Null keeps the callback of
    /// a fastexp_int_ctx.
    pub progress: Option<unsafe extern "C" fn(done: f64, data: *mut c_void) -> c_int>,
    /// The second argument of progress.
    pub data: *mut c_void,
    /// A watch for this call. Null keeps the watch of a fastexp_int_ctx.
    pub watch: *mut fastexp_watch,
}

/// The powers of the variable in the result of a formula. Term k belongs to the power
/// (start + first + k)/root, where first is the field of the fastexp_request.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct fastexp_powers {
    pub start: i64,
    pub root: u64,
}

/// What a C function adds to the request that it was given.
#[derive(Clone, Copy)]
pub(super) struct CallOptions<'a> {
    /// The flags that the function takes besides `FASTEXP_FORMULA_EGF` and `FASTEXP_FORMULA_FAST`.
    pub extra_flags: u32,
    /// The callback or watch of the context. A request replaces it by one of the same sort.
    pub context_progress: &'a Callback,
    /// Whether the series may start at any power and have fractional powers.
    pub wants_powers: bool,
}

impl fastexp_request {
    /// Returns the request of a `fastexp_formula_` function, which has only a text, n and flags.
    pub(super) fn short(text: *const c_char, n: usize, flags: u32) -> Self {
        Self {
            size: size_of::<Self>(),
            text,
            n,
            columns: 0,
            first: 0,
            variables: ptr::null(),
            at: ptr::null(),
            flags,
            progress: None,
            data: ptr::null_mut(),
            watch: ptr::null_mut(),
        }
    }

    /// Copies a caller's request. A request from a later release may be longer, if its added fields are all 0.
    ///
    /// # Safety
    /// `request` is null, or has as many bytes as its size says.
    pub(super) unsafe fn read(request: *const Self, refuse: Refuse) -> Result<Self, Failure> {
        // SAFETY: the size is the first field of a request from any release.
        let &size = unsafe { shared(request.cast::<usize>()) }?;
        let known_size = size_of::<Self>();
        let Some(added_size) = size.checked_sub(known_size) else {
            let cause = format_args!(
                "The request's size is {size}: set it to sizeof(fastexp_request), which is {known_size}."
            );
            return Err(refuse(Error::without_place(ErrorCode::Argument, cause)));
        };
        // SAFETY: the request has as many bytes as its size says.
        let added_fields = unsafe { whole_input(request.add(1).cast::<u8>(), added_size) };
        let are_all_zero = added_fields.is_ok_and(|bytes| bytes.iter().all(|&byte| byte == 0));
        if !are_all_zero {
            let cause = format_args!(
                "The request's size is {size}, and it sets fields past the {known_size} bytes that this release knows."
            );
            return Err(refuse(Error::without_place(ErrorCode::Argument, cause)));
        }
        // SAFETY: the request is aligned, and at least as long as `Self`.
        Ok(unsafe { request.read() })
    }

    /// Returns whether the request has a FASTEXP_FORMULA_ flag.
    pub(super) fn has_flag(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// Returns the number of coefficients in the result, unless there are too many.
    pub(super) fn result_len(&self) -> Result<usize, Failure> {
        let options = Options { columns: self.columns, ..Options::default() };
        Ok(options.result_len(self.n)?)
    }

    /// Lends `work` the request as a [`Formula`] with these `inputs`.
    ///
    /// # Safety
    /// The pointers of the request keep the header's rules.
    pub(super) unsafe fn with_formula<T, R>(
        &self,
        inputs: &[(&str, &[T])],
        call_options: CallOptions,
        refuse: Refuse,
        work: impl FnOnce(Formula<T>) -> Result<R, Error>,
    ) -> Result<R, Failure> {
        if let Err(error) = self.check_flags(call_options.extra_flags) {
            return Err(refuse(error));
        }
        // SAFETY: the caller promises that the text is null or a C string.
        let text = unsafe { c_string(self.text) }?;
        let text = str::from_utf8(text).map_err(|error| refuse(not_utf8(error.valid_up_to())))?;

        let own_function = Callback::new(self.progress, self.data);
        let own_watch = Callback::watching(self.watch)?;
        let context_progress = call_options.context_progress;
        let replacement = if context_progress.is_watch() { &own_watch } else { &own_function };
        let inherited = if replacement.is_set() { &Callback::NONE } else { context_progress };
        let callbacks = [&own_function, &own_watch, inherited];
        let has_callback = callbacks.iter().any(|callback| callback.is_set());
        let report = |done: f64| callbacks.iter().all(|callback| callback.goes_on(done));

        // SAFETY: the caller promises that the variables are null or a C string.
        let variables = unsafe { optional_text(self.variables) }?;
        // SAFETY: the caller promises that the point is null or a C string.
        let at = unsafe { optional_text(self.at) }?;
        let options = Options {
            text,
            is_egf: self.has_flag(FASTEXP_FORMULA_EGF),
            is_fast: self.has_flag(FASTEXP_FORMULA_FAST),
            is_complex: self.has_flag(FASTEXP_FORMULA_COMPLEX),
            has_powers: call_options.wants_powers,
            first: self.first,
            columns: self.columns,
            variables,
            at,
            progress: if has_callback { Some(&report) } else { None },
            ..Options::default()
        };
        work(Formula { inputs, options }).map_err(refuse)
    }

    /// Refuses any flag but `FASTEXP_FORMULA_EGF`, `FASTEXP_FORMULA_FAST` and the `extra_flags`.
    fn check_flags(&self, extra_flags: u32) -> Result<(), Error> {
        let flags = self.flags;
        let known_flags = FASTEXP_FORMULA_EGF | FASTEXP_FORMULA_FAST | extra_flags;
        if flags & !known_flags == 0 {
            return Ok(());
        }
        let cause = format_args!("The flags {flags:#x} are not all known to this function.");
        Err(Error::without_place(ErrorCode::Argument, cause))
    }
}

/// Returns the error for a text whose first `valid_len` bytes alone are UTF-8.
fn not_utf8(valid_len: usize) -> Error {
    let start = valid_len as u32;
    Error::new(ErrorCode::Syntax, start..start.saturating_add(1), format_args!("The formula is not UTF-8."))
}

/// Returns the text of a C string, or an empty text for null.
///
/// # Safety
/// `start` is null, or a C string that nothing writes while the result lives.
unsafe fn optional_text<'a>(start: *const c_char) -> Result<&'a str, Failure> {
    if start.is_null() {
        return Ok("");
    }
    // SAFETY: the pointer is not null, so the caller promises a C string.
    let bytes = unsafe { c_string(start) }?;
    as_utf8(bytes)
}
