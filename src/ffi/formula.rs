//! Formulas and equations, in each kind of number.

use std::ffi::{CStr, c_char};

use num_complex::Complex64;

use super::context::fastexp_ctx;
use super::float_context::fastexp_float_ctx;
use super::integer::{fastexp_int, fastexp_ints};
use super::integer_context::fastexp_int_ctx;
use super::pointers::{Output, free_handle, input, new_handle, shared};
use super::status::{FASTEXP_OK, Failure, fastexp_status, guard};
use super::why::{fastexp_why, write_why};
use crate::context::{Formula, Term, check_len};
use crate::error::{Error, Refusal};
use crate::float::Scalar;
use crate::integer::Int;
use crate::memory::{Budget, List};

/// Write k! times coefficient k. Inputs are not scaled.
pub const FASTEXP_FORMULA_EGF: u32 = 1;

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

/// Runs `body`, which may leave the particulars of its failure in its argument, and writes `why` on any failure.
///
/// # Safety
/// `why` is null or writable.
unsafe fn explained(
    why: *mut fastexp_why,
    body: impl FnOnce(&mut dyn FnMut(Refusal) -> Failure) -> Result<(), Failure>,
) -> fastexp_status {
    let mut refusal = None;
    let status = guard(|| body(&mut |found| refusal.insert(found).error().into()));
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

/// # Safety
/// As [`bytes`].
unsafe fn read<'a, T>(
    text: *const c_char,
    inputs: &'a [(&'a str, &'a [T])],
    flags: u32,
    refuse: &mut dyn FnMut(Refusal) -> Failure,
) -> Result<Formula<'a, T>, Failure> {
    if flags & !FASTEXP_FORMULA_EGF != 0 {
        return Err(refuse(Refusal::new(
            Error::Argument,
            0..0,
            format_args!("The flags {flags:#x} are not all known."),
        )));
    }
    // SAFETY: the caller's promise.
    let text = str::from_utf8(unsafe { bytes(text) }?).map_err(|error| {
        let start = error.valid_up_to() as u32;
        refuse(Refusal::new(
            Error::Syntax,
            start..start.saturating_add(1),
            format_args!("The formula is not UTF-8."),
        ))
    })?;
    Ok(Formula::new(text).inputs(inputs).egf(flags == FASTEXP_FORMULA_EGF))
}

/// # Safety
/// Each name is as [`bytes`] needs it, and each array as [`input`] does.
unsafe fn named<'a, T>(
    inputs: impl Iterator<Item = (*const c_char, *const T, usize)>,
    budget: &Budget,
) -> Result<List<(&'a str, &'a [T])>, Failure> {
    let mut list = List::new(budget);
    for (name, terms, len) in inputs {
        check_len(len)?;
        // SAFETY: the caller's promise.
        let (name, terms) = unsafe { (bytes(name)?, input(terms, len, len)?) };
        list.push((str::from_utf8(name).map_err(|_| Error::Argument)?, terms))?;
    }
    Ok(list)
}

/// Writes the series of a formula or of a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)".
/// docs/formulas.md describes the language. The text is UTF-8, and may call the count inputs by their names.
/// flags is 0 or FASTEXP_FORMULA_EGF. On any refusal *why is written, unless why is null. These calls may
/// allocate each time, within the context's limit. The result here is the exact one, reduced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_formula_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    n: usize,
    text: *const c_char,
    inputs: *const fastexp_named_u64,
    count: usize,
    flags: u32,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let (context, out) = (&shared(ctx)?.0, Output::new(out, n)?);
            let inputs = named(
                input(inputs, count, count)?.iter().map(|x| (x.name, x.terms, x.len)),
                context.budget(),
            )?;
            out.write(&context.compute_formula(n, read(text, &inputs, flags, refuse)?).map_err(refuse)?, 0);
            Ok(())
        })
    }
}

/// # Safety
/// The pointers keep the header's rules.
unsafe fn in_doubles<T: Scalar + Term>(
    ctx: *const fastexp_float_ctx,
    (out, n): (*mut f64, usize),
    text: *const c_char,
    (inputs, count): (*const fastexp_named_f64, usize),
    flags: u32,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller's promise, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let (context, out) = (&shared(ctx)?.0, Output::new(out.cast::<T>(), n)?);
            let inputs = named(
                input(inputs, count, count)?.iter().map(|x| (x.name, x.terms.cast::<T>(), x.len)),
                context.budget(),
            )?;
            out.write(&context.compute_formula(n, read(text, &inputs, flags, refuse)?).map_err(refuse)?, 0);
            Ok(())
        })
    }
}

/// The same in doubles, which also have the constants e and pi. Only the result has to be in their range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_formula_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    text: *const c_char,
    inputs: *const fastexp_named_f64,
    count: usize,
    flags: u32,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { in_doubles::<f64>(ctx, (out, n), text, (inputs, count), flags, why) }
}

/// The same in pairs of doubles, which also have the constant I.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_formula_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    n: usize,
    text: *const c_char,
    inputs: *const fastexp_named_f64,
    count: usize,
    flags: u32,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { in_doubles::<Complex64>(ctx, (out, n), text, (inputs, count), flags, why) }
}

/// The same over the rationals. It stores two results, in lowest terms and with positive denominators. They
/// are wrong with a chance below 2^-64, whatever the input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_formula_int(
    ctx: *const fastexp_int_ctx,
    numerators: *mut *mut fastexp_ints,
    denominators: *mut *mut fastexp_ints,
    n: usize,
    text: *const c_char,
    inputs: *const fastexp_named_int,
    count: usize,
    flags: u32,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules. `fractions` outlives the pointers into it.
    unsafe {
        explained(why, |refuse| {
            let fastexp_int_ctx { context, progress } = shared(ctx)?;
            let (slots, inputs) = (
                [Output::new(numerators.cast::<usize>(), 1)?, Output::new(denominators.cast(), 1)?],
                input(inputs, count, count)?,
            );
            if slots[0].overlaps(slots[1].as_ptr()) {
                return Err(Error::Argument.into());
            }
            let mut fractions = List::new(context.budget());
            for x in inputs {
                fractions.push(read_fractions(x, context.budget())?)?;
            }
            let inputs = named(
                inputs.iter().zip(fractions.iter()).map(|(x, terms)| (x.name, terms.as_ptr(), x.len)),
                context.budget(),
            )?;
            let formula = read(text, &inputs, flags, refuse)?;
            let [above, below] =
                context.compute_formula(n, formula, &|done| progress.goes_on(done)).map_err(refuse)?;

            let mut first = std::ptr::null_mut();
            new_handle(&mut first, || Ok(fastexp_ints(above)))?;
            new_handle(denominators, || Ok(fastexp_ints(below))).inspect_err(|_| _ = free_handle(first))?;
            numerators.write(first);
            Ok(())
        })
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
