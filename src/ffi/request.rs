//! What a caller asks of a formula, from pointers to a [`Formula`].

use std::ffi::{CStr, c_char, c_int, c_void};

use super::integer::fastexp_int;
use super::integer_context::{Callback, fastexp_watch};
use super::pointers::{input, shared};
use super::status::{FASTEXP_OK, Failure, fastexp_status, guard};
use super::why::{fastexp_why, write_why};
use crate::context::{Formula, Options, check_len};
use crate::error::{Error, ErrorCode};
use crate::integer::Int;
use crate::memory::{Budget, List};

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

/// A polynomial that a formula calls by name. All its terms count, also past n. One term is a number.
#[repr(C)]
pub struct fastexp_named_u64 {
    pub name: *const c_char,
    pub terms: *const u64,
    pub len: usize,
}

/// The same in doubles, or in len pairs of them for fastexp_formula_cf64.
#[repr(C)]
pub struct fastexp_named_f64 {
    pub name: *const c_char,
    pub terms: *const f64,
    pub len: usize,
}

/// The same in fractions. Null denominators are all 1.
#[repr(C)]
pub struct fastexp_named_int {
    pub name: *const c_char,
    pub numerators: *const fastexp_int,
    pub denominators: *const fastexp_int,
    pub len: usize,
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

/// # Safety
/// `start` is null, or a C string that nothing writes while the result lives.
unsafe fn bytes<'a>(start: *const c_char) -> Result<&'a [u8], Failure> {
    // SAFETY: the caller's promise, and `shared` refuses null.
    unsafe { shared(start).map(|_| CStr::from_ptr(start).to_bytes()) }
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

/// # Safety
/// Each name is as [`bytes`] needs it, and each array as [`input`] does.
pub(super) unsafe fn named<'a, T>(
    inputs: impl Iterator<Item = (*const c_char, *const T, usize)>,
    budget: &Budget,
) -> Result<List<(&'a str, &'a [T])>, Failure> {
    let mut list = List::new(budget);
    for (name, terms, len) in inputs {
        check_len(len)?;
        // SAFETY: the caller's promise.
        let (name, terms) = unsafe { (bytes(name)?, input(terms, len, len)?) };
        list.push((str::from_utf8(name).map_err(|_| ErrorCode::Argument)?, terms))?;
    }
    Ok(list)
}

/// Lends `work` inputs that are fractions.
///
/// # Safety
/// The pointers keep the header's rules.
pub(super) unsafe fn with_fractions<R>(
    (inputs, count): (*const fastexp_named_int, usize),
    budget: &Budget,
    work: impl FnOnce(&[(&str, &[[Int; 2]])]) -> Result<R, Failure>,
) -> Result<R, Failure> {
    // SAFETY: the caller's promise. `fractions` outlives the pointers into it.
    unsafe {
        let inputs = input(inputs, count, count)?;
        let mut fractions = List::new(budget);
        for x in inputs {
            fractions.push(read_fractions(x, budget)?)?;
        }
        work(&named(
            inputs.iter().zip(fractions.iter()).map(|(x, terms)| (x.name, terms.as_ptr(), x.len)),
            budget,
        )?)
    }
}

/// # Safety
/// The arrays of `x` keep the header's rules.
unsafe fn read_fractions<'a>(x: &fastexp_named_int, budget: &Budget) -> Result<List<[Int<'a>; 2]>, Failure> {
    check_len(x.len)?;
    let mut fractions = List::filled([Int::new(&[1], false); 2], x.len, budget)?;
    for (part, start) in
        [x.numerators, x.denominators].into_iter().enumerate().take(2 - usize::from(x.denominators.is_null()))
    {
        // SAFETY: the caller's promise.
        for (fraction, term) in fractions.iter_mut().zip(unsafe { input(start, x.len, x.len) }?) {
            // SAFETY: the caller's promise.
            fraction[part] = Int::new(unsafe { term.limbs() }?, term.size < 0);
        }
    }
    Ok(fractions)
}
