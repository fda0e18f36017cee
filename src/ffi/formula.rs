//! Formulas and equations, in each kind of number.

use std::ffi::c_char;
use std::ptr::null_mut;

use num_complex::Complex64;

use super::causes::begin_call;
use super::context::fastexp_ctx;
use super::float_context::fastexp_float_ctx;
use super::inputs::{
    fastexp_named_f64, fastexp_named_int, fastexp_named_u64, read_doubles, read_residues, read_whole_terms,
    with_fractions,
};
use super::integer::fastexp_ints;
use super::integer_context::fastexp_int_ctx;
use super::pointers::{Output, free_handle, new_handle};
use super::progress::Callback;
use super::request::{CallOptions, FASTEXP_FORMULA_COMPLEX, fastexp_powers, fastexp_request};
use super::status::{Failure, fastexp_status};
use super::why::{explained, fastexp_why};
use crate::error::ErrorCode;
use crate::float::Scalar;
use crate::formula::Powers;
use crate::formula::inputs::InputTerm;
use crate::integer::Ints;
use crate::memory::assign;

/// Where the powers go, if the caller asks for them.
struct PowersSlot {
    out: Option<Output<fastexp_powers>>,
}

impl PowersSlot {
    /// Refuses a misaligned pointer. Null asks for no powers.
    fn new(powers: *mut fastexp_powers) -> Result<Self, Failure> {
        let out = if powers.is_null() { None } else { Some(Output::new(powers, 1)?) };
        Ok(Self { out })
    }

    fn is_set(&self) -> bool {
        self.out.is_some()
    }

    /// Writes the powers, if the caller asks for them.
    ///
    /// # Safety
    /// The slot is writable, and no input that overlaps it is used afterwards.
    unsafe fn write(self, powers: Powers) {
        let Some(out) = self.out else { return };
        // SAFETY: the caller promises what `into_slice` needs.
        let out = unsafe { out.into_slice() };
        out[0] = fastexp_powers { start: powers.start, root: powers.root };
    }
}

/// Writes the series of a formula or of a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)",
/// modulo the modulus. The result is the exact series, reduced. An input stands for the whole numbers that it
/// holds. fastexp_request describes the arguments.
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
            let context = &begin_call(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out, request.result_len()?)?;
            let inputs = read_residues(inputs, count, context.budget())?;
            let options = CallOptions {
                extra_flags: 0,
                context_progress: &Callback::NONE,
                wants_powers: slot.is_set(),
            };
            let expansion = request.with_formula(&inputs, options, refuse, |formula| {
                context.compute_formula(request.n, formula)
            })?;
            out.write(&expansion.answer);
            slot.write(expansion.powers);
            Ok(())
        })
    }
}

/// Writes the series of a formula modulo the modulus, for inputs that are any fractions. They count as the
/// exact numbers that they are, also in an exponent or a bound. The result is the exact series, reduced.
/// fastexp_request describes the arguments.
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
            let context = &begin_call(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out, request.result_len()?)?;
            let options = CallOptions {
                extra_flags: 0,
                context_progress: &Callback::NONE,
                wants_powers: slot.is_set(),
            };
            let expansion = with_fractions(inputs, count, context.budget(), |inputs| {
                request.with_formula(inputs, options, refuse, |formula| {
                    context.compute_fractions(request.n, formula)
                })
            })?;
            out.write(&expansion.answer);
            slot.write(expansion.powers);
            Ok(())
        })
    }
}

/// Returns the flags that a request for numbers of the type `T` may have, besides the flags of every kind.
fn extra_flags<T: Scalar>() -> u32 {
    if T::PARTS == 2 { FASTEXP_FORMULA_COMPLEX } else { 0 }
}

/// Writes the series of a formula in numbers of the type `T`, for inputs of the type `T`.
///
/// # Safety
/// The pointers keep the header's rules.
unsafe fn expand_doubles<T: Scalar + InputTerm>(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_f64,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let context = &begin_call(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out.cast::<T>(), request.result_len()?)?;
            let inputs = read_doubles::<T>(inputs, count, context.budget())?;
            let options = CallOptions {
                extra_flags: extra_flags::<T>(),
                context_progress: &Callback::NONE,
                wants_powers: slot.is_set(),
            };
            let expansion = request.with_formula(&inputs, options, refuse, |formula| {
                context.compute_formula(request.n, formula)
            })?;
            out.write(&expansion.answer);
            slot.write(expansion.powers);
            Ok(())
        })
    }
}

/// Writes the series of a formula in doubles. The text may have irrational constants, and only the result has
/// to be in a double's range. Each coefficient is right to 1e-10 of itself, whether or not terms cancel, or
/// the call returns FASTEXP_ERR_PRECISION. fastexp_request describes the arguments.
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
    unsafe { expand_doubles::<f64>(ctx, out, powers, request, inputs, count, why) }
}

/// Writes the series of a formula in complex doubles. The text may have irrational constants and the constant
/// I, and only the result has to be in a double's range. Each coefficient is right to 1e-10 of itself,
/// whether or not terms cancel, or the call returns FASTEXP_ERR_PRECISION. fastexp_request describes the
/// arguments.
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
    unsafe { expand_doubles::<Complex64>(ctx, out, powers, request, inputs, count, why) }
}

/// Writes the series of a formula in numbers of the type `T`, for inputs that are fractions.
///
/// # Safety
/// The pointers keep the header's rules.
unsafe fn expand_doubles_of_int<T: Scalar>(
    ctx: *const fastexp_float_ctx,
    out: *mut f64,
    powers: *mut fastexp_powers,
    request: *const fastexp_request,
    inputs: *const fastexp_named_int,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let context = &begin_call(ctx)?.context;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let out = Output::new(out.cast::<T>(), request.result_len()?)?;
            let options = CallOptions {
                extra_flags: extra_flags::<T>(),
                context_progress: &Callback::NONE,
                wants_powers: slot.is_set(),
            };
            let expansion = with_fractions(inputs, count, context.budget(), |inputs| {
                request.with_formula(inputs, options, refuse, |formula| {
                    context.compute_fractions::<T>(request.n, formula)
                })
            })?;
            out.write(&expansion.answer);
            slot.write(expansion.powers);
            Ok(())
        })
    }
}

/// Writes the series of a formula in doubles, for inputs that are any fractions. They count as the exact
/// numbers that they are: 1/10 is not rounded first, and an input may be beyond a double's range. Each
/// coefficient is right to 1e-10 of itself, whether or not terms cancel, or the call returns
/// FASTEXP_ERR_PRECISION. fastexp_request describes the arguments.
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
    unsafe { expand_doubles_of_int::<f64>(ctx, out, powers, request, inputs, count, why) }
}

/// Writes the series of a formula in complex doubles, for inputs that are any fractions. They count as the
/// exact numbers that they are: 1/10 is not rounded first, and an input may be beyond a double's range. Each
/// coefficient is right to 1e-10 of itself, whether or not terms cancel, or the call returns
/// FASTEXP_ERR_PRECISION. fastexp_request describes the arguments.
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
    unsafe { expand_doubles_of_int::<Complex64>(ctx, out, powers, request, inputs, count, why) }
}

/// Stores two new results, or neither.
///
/// # Safety
/// Both slots are aligned and writable.
unsafe fn store_fractions(
    numerators_slot: *mut *mut fastexp_ints,
    denominators_slot: *mut *mut fastexp_ints,
    fractions: [Ints; 2],
) -> Result<(), Failure> {
    let [numerators, denominators] = fractions;
    // The first handle waits here, so that the caller's slot stays untouched if the second cannot be allocated.
    let mut numerators_handle: *mut fastexp_ints = null_mut();
    // SAFETY: the caller promises that both slots are writable. A handle that is freed here was never given out.
    unsafe {
        new_handle(&mut numerators_handle, || Ok(fastexp_ints { ints: numerators }))?;
        if let Err(failure) = new_handle(denominators_slot, || Ok(fastexp_ints { ints: denominators })) {
            _ = free_handle(numerators_handle);
            return Err(failure);
        }
        numerators_slot.write(numerators_handle);
    }
    Ok(())
}

/// Computes the series of a formula over the rationals, and stores two new results in *numerators and
/// *denominators. The fractions are in lowest terms, with positive denominators. They are wrong with a chance
/// below 2^-64. fastexp_request describes the arguments.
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
            let fastexp_int_ctx { context, progress, .. } = begin_call(ctx)?;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let numerators_slot = Output::new(numerators.cast::<usize>(), 1)?;
            let denominators_slot = Output::new(denominators.cast::<usize>(), 1)?;
            if numerators_slot.overlaps(denominators_slot.as_ptr()) {
                return Err(ErrorCode::Argument.into());
            }
            let options =
                CallOptions { extra_flags: 0, context_progress: progress, wants_powers: slot.is_set() };
            let (fractions, powers) = match read_whole_terms(inputs, count, context.budget())? {
                Some(inputs) => request.with_formula(&inputs, options, refuse, |formula| {
                    context.expand_terms(request.n, formula)
                })?,
                None => with_fractions(inputs, count, context.budget(), |inputs| {
                    request
                        .with_formula(inputs, options, refuse, |formula| context.expand(request.n, formula))
                })?,
            };
            store_fractions(numerators, denominators, fractions)?;
            slot.write(powers);
            Ok(())
        })
    }
}

/// Computes the series of a formula with each coefficient right to 2^-bits of itself, for bits from 1 to
/// 2^20. It stores a new result in *mantissas, and number k is mantissa k times 2^exponents[k]. exponents
/// needs room for one number for each coefficient, or for two with FASTEXP_FORMULA_COMPLEX. fastexp_request
/// describes the arguments.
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
            let fastexp_int_ctx { context, progress, .. } = begin_call(ctx)?;
            let request = fastexp_request::read(request, refuse)?;
            let slot = PowersSlot::new(powers)?;
            let parts = if request.has_flag(FASTEXP_FORMULA_COMPLEX) { 2 } else { 1 };
            let exponents = Output::new(exponents, request.result_len()? * parts)?;
            let mantissas_slot = Output::new(mantissas.cast::<i64>(), 1)?;
            if exponents.overlaps(mantissas_slot.as_ptr()) {
                return Err(ErrorCode::Argument.into());
            }
            let options = CallOptions {
                extra_flags: FASTEXP_FORMULA_COMPLEX,
                context_progress: progress,
                wants_powers: slot.is_set(),
            };
            let result = with_fractions(inputs, count, context.budget(), |inputs| {
                request.with_formula(inputs, options, refuse, |formula| {
                    context.compute_real(request.n, bits, formula)
                })
            })?;
            new_handle(mantissas, || Ok(fastexp_ints { ints: result.mantissas }))?;
            assign(exponents.into_slice(), &result.exponents);
            slot.write(result.powers);
            Ok(())
        })
    }
}

/// Writes n terms of the formula in text, modulo the modulus. This is fastexp_expand_u64 with null powers,
/// and a request that has only text, n and flags.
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
    let request = fastexp_request::short(text, n, flags);
    // SAFETY: the caller keeps the header's rules.
    unsafe { fastexp_expand_u64(ctx, out, null_mut(), &request, inputs, count, why) }
}

/// Writes n terms of the formula in text, in doubles. This is fastexp_expand_f64 with null powers, and a
/// request that has only text, n and flags.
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
    let request = fastexp_request::short(text, n, flags);
    // SAFETY: the caller keeps the header's rules.
    unsafe { fastexp_expand_f64(ctx, out, null_mut(), &request, inputs, count, why) }
}

/// Writes n terms of the formula in text, in complex doubles. This is fastexp_expand_cf64 with null powers,
/// and a request that has only text, n and flags.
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
    let request = fastexp_request::short(text, n, flags);
    // SAFETY: the caller keeps the header's rules.
    unsafe { fastexp_expand_cf64(ctx, out, null_mut(), &request, inputs, count, why) }
}

/// Stores n terms of the formula in text as two new results, *numerators and *denominators. This is
/// fastexp_expand_int with null powers, and a request that has only text, n and flags.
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
    let request = fastexp_request::short(text, n, flags);
    // SAFETY: the caller keeps the header's rules.
    unsafe { fastexp_expand_int(ctx, numerators, denominators, null_mut(), &request, inputs, count, why) }
}
