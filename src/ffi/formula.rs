//! Formulas and equations, in each kind of number.

use std::ffi::c_char;
use std::ptr::null_mut;

use num_complex::Complex64;

use super::causes::to_compute;
use super::context::fastexp_ctx;
use super::float_context::fastexp_float_ctx;
use super::inputs::*;
use super::integer::fastexp_ints;
use super::integer_context::fastexp_int_ctx;
use super::pointers::{Output, free_handle, input, new_handle};
use super::progress::Callback;
use super::request::*;
use super::status::{Failure, fastexp_status};
use super::why::{explained, fastexp_why};
use crate::error::ErrorCode;
use crate::float::Scalar;
use crate::formula::Powers;
use crate::formula::inputs::InputTerm;

/// Where the powers go, if they are asked for.
struct PowersSlot(Option<Output<fastexp_powers>>);

impl PowersSlot {
    fn new(powers: *mut fastexp_powers) -> Result<Self, Failure> {
        (!powers.is_null()).then(|| Output::new(powers, 1)).transpose().map(Self)
    }

    fn is_set(&self) -> bool {
        self.0.is_some()
    }

    /// # Safety
    /// As [`Output::into_slice`].
    unsafe fn write(self, Powers { start, root }: Powers) {
        // SAFETY: the caller's promise.
        self.0.into_iter().for_each(|slot| unsafe { slot.into_slice()[0] = fastexp_powers { start, root } });
    }
}

/// Writes the series of a formula or of a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)".
/// docs/formulas.md describes the language. The text is UTF-8, and may call the count inputs by their names.
/// Unless powers is null, the series may start at any power and have fractional ones, and *powers says which. On
/// any refusal *why is written, unless why is null. These calls may allocate each time, within the context's limit.
/// The result here is the exact one, reduced, and an input stands for the whole numbers that it holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_u64(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_u64,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let context = &to_compute(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out, request.len()?)?;
            let inputs = named(
                input(inputs, count, count)?.iter().map(|x| (x.name, x.terms, x.len)),
                context.budget(),
            )?;
            let (answer, powers) =
                request.with((0, &Callback::NONE), (&inputs, slot.is_set()), refuse, |formula| {
                    context.compute_formula(request.n, formula)
                })?;
            out.write(&answer, 0);
            slot.write(powers);
            Ok(())
        })
    }
}

/// The same for inputs that are any fractions. Those count as they are, also in an exponent or a bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_u64_of_int(
    ctx: *const fastexp_ctx,
    out: *mut u64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_int,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let context = &to_compute(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out, request.len()?)?;
            let (answer, powers) = with_fractions((inputs, count), context.budget(), |inputs| {
                request.with((0, &Callback::NONE), (inputs, slot.is_set()), refuse, |formula| {
                    context.compute_fractions(request.n, formula)
                })
            })?;
            out.write(&answer, 0);
            slot.write(powers);
            Ok(())
        })
    }
}

/// The flags that a request in these doubles may have, beyond those of every kind.
fn known_flags<T: Scalar>() -> u32 {
    if T::PARTS == 2 { FASTEXP_FORMULA_COMPLEX } else { 0 }
}

/// # Safety
/// The pointers keep the header's rules.
unsafe fn in_doubles<T: Scalar + InputTerm>(
    ctx: *const fastexp_float_ctx,
    (out, powers): (*mut f64, *mut fastexp_powers),
    request: *const fastexp_request,
    (inputs, count): (*const fastexp_named_f64, usize),
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller's promise, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let context = &to_compute(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out.cast::<T>(), request.len()?)?;
            let inputs = named(
                input(inputs, count, count)?.iter().map(|x| (x.name, x.terms.cast::<T>(), x.len)),
                context.budget(),
            )?;
            let (answer, powers) = request.with(
                (known_flags::<T>(), &Callback::NONE),
                (&inputs, slot.is_set()),
                refuse,
                |formula| context.compute_formula(request.n, formula),
            )?;
            out.write(&answer, 0);
            slot.write(powers);
            Ok(())
        })
    }
}

/// The same in doubles, which also have irrational constants. Each coefficient is right to 1e-10 of itself,
/// whether or not terms cancel, or the call ends with FASTEXP_ERR_PRECISION. Only the result has to be in range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_f64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_f64,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { in_doubles::<f64>(ctx, (out, powers), request, (inputs, count), why) }
}

/// The same in pairs of doubles, which also have the constant I.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_cf64(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_f64,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { in_doubles::<Complex64>(ctx, (out, powers), request, (inputs, count), why) }
}

/// # Safety
/// The pointers keep the header's rules.
unsafe fn in_doubles_of_int<T: Scalar>(
    ctx: *const fastexp_float_ctx,
    (out, powers): (*mut f64, *mut fastexp_powers),
    request: *const fastexp_request,
    inputs: (*const fastexp_named_int, usize),
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller's promise, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let context = &to_compute(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out.cast::<T>(), request.len()?)?;
            let (answer, powers) = with_fractions(inputs, context.budget(), |inputs| {
                request.with(
                    (known_flags::<T>(), &Callback::NONE),
                    (inputs, slot.is_set()),
                    refuse,
                    |formula| context.compute_fractions::<T>(request.n, formula),
                )
            })?;
            out.write(&answer, 0);
            slot.write(powers);
            Ok(())
        })
    }
}

/// As fastexp_expand_f64, for inputs that are any fractions. They count as the exact numbers that they are: 1/10 is
/// not rounded first, and may be beyond a double's range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_f64_of_int(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_int,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { in_doubles_of_int::<f64>(ctx, (out, powers), request, (inputs, count), why) }
}

/// As fastexp_expand_cf64, for inputs that are any fractions. They count as the exact numbers that they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_cf64_of_int(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_int,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { in_doubles_of_int::<Complex64>(ctx, (out, powers), request, (inputs, count), why) }
}

/// The same over the rationals. It stores two results, in lowest terms and with positive denominators. They
/// are wrong with a chance below 2^-64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_int(
    ctx: *const fastexp_int_ctx,
    numerators: *mut *mut fastexp_ints,
    denominators: *mut *mut fastexp_ints,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_int,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        explained(why, |refuse| {
            let fastexp_int_ctx { context, progress, .. } = to_compute(ctx)?;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            if Output::new(numerators.cast::<usize>(), 1)?
                .overlaps(Output::new(denominators.cast(), 1)?.as_ptr())
            {
                return Err(ErrorCode::Argument.into());
            }
            let ([above, below], powers) = with_fractions((inputs, count), context.budget(), |inputs| {
                request.with((0, progress), (inputs, slot.is_set()), refuse, |formula| {
                    context.expand(request.n, formula)
                })
            })?;
            let mut first = null_mut();
            new_handle(&mut first, || Ok(fastexp_ints(above)))?;
            new_handle(denominators, || Ok(fastexp_ints(below))).inspect_err(|_| _ = free_handle(first))?;
            numerators.write(first);
            slot.write(powers);
            Ok(())
        })
    }
}

/// The same at any precision, with each coefficient right to 2^-bits of itself, for bits from 1 to 2^20. It stores
/// one result, and number k is mantissa k times 2^exponents[k].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_expand_real(
    ctx: *const fastexp_int_ctx,
    mantissas: *mut *mut fastexp_ints,
    exponents: *mut i64,
    bits: usize,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_int,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let fastexp_int_ctx { context, progress, .. } = to_compute(ctx)?;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(
                exponents,
                request.len()? << u8::from(request.flags & FASTEXP_FORMULA_COMPLEX != 0),
            )?;
            if out.overlaps(Output::new(mantissas.cast(), 1)?.as_ptr()) {
                return Err(ErrorCode::Argument.into());
            }
            let result = with_fractions((inputs, count), context.budget(), |inputs| {
                request.with(
                    (FASTEXP_FORMULA_COMPLEX, progress),
                    (inputs, slot.is_set()),
                    refuse,
                    |formula| context.compute_real(request.n, bits, formula),
                )
            })?;
            new_handle(mantissas, || Ok(fastexp_ints(result.mantissas)))?;
            crate::memory::assign(out.into_slice(), &result.exponents);
            slot.write(result.powers);
            Ok(())
        })
    }
}

/// The short form of fastexp_expand_u64, for a request with only a text, n and flags.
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
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        fastexp_expand_u64(ctx, out, null_mut(), &fastexp_request::short(text, n, flags), inputs, count, why)
    }
}

/// The short form of fastexp_expand_f64, for a request with only a text, n and flags.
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
    unsafe {
        fastexp_expand_f64(ctx, out, null_mut(), &fastexp_request::short(text, n, flags), inputs, count, why)
    }
}

/// The short form of fastexp_expand_cf64, for a request with only a text, n and flags.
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
    unsafe {
        fastexp_expand_cf64(ctx, out, null_mut(), &fastexp_request::short(text, n, flags), inputs, count, why)
    }
}

/// The short form of fastexp_expand_int, for a request with only a text, n and flags.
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
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        fastexp_expand_int(
            ctx,
            numerators,
            denominators,
            null_mut(),
            &fastexp_request::short(text, n, flags),
            inputs,
            count,
            why,
        )
    }
}
