//! The polynomials that a formula calls by name, from pointers to slices.

use std::ffi::c_char;

use super::integer::fastexp_int;
use super::pointers::{bytes, input};
use super::status::Failure;
use crate::context::check_len;
use crate::error::ErrorCode;
use crate::integer::Int;
use crate::memory::{Budget, List};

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
