//! The polynomials that a formula calls by name, from pointers to slices.

use std::ffi::c_char;
use std::ptr;

use super::integer::fastexp_int;
use super::pointers::{as_utf8, c_string, whole_input};
use super::status::Failure;
use super::whole_terms::WholeTerm;
use crate::context::check_len;
use crate::integer::Int;
use crate::memory::{Budget, List};

/// A polynomial of residues that a formula calls by name. All len terms count, also past n. A polynomial of
/// one term is a number.
#[repr(C)]
pub struct fastexp_named_u64 {
    pub name: *const c_char,
    pub terms: *const u64,
    pub len: usize,
}

/// A polynomial of doubles that a formula calls by name. All len terms count, also past n. A polynomial of
/// one term is a number. For the _cf64 functions, terms holds len pairs of doubles.
#[repr(C)]
pub struct fastexp_named_f64 {
    pub name: *const c_char,
    pub terms: *const f64,
    pub len: usize,
}

/// A polynomial of fractions that a formula calls by name. All len terms count, also past n. A polynomial of
/// one term is a number. If denominators is null, every denominator is 1.
#[repr(C)]
pub struct fastexp_named_int {
    pub name: *const c_char,
    pub numerators: *const fastexp_int,
    pub denominators: *const fastexp_int,
    pub len: usize,
}

/// The name and the terms of each input, as a formula takes them.
type InputList<'a, T> = List<(&'a str, &'a [T])>;

/// Borrows `count` inputs of residues.
///
/// # Safety
/// The pointers keep the header's rules.
pub(super) unsafe fn read_residues<'a>(
    inputs: *const fastexp_named_u64,
    count: usize,
    budget: &Budget,
) -> Result<InputList<'a, u64>, Failure> {
    // SAFETY: the caller promises that `count` inputs are readable.
    let inputs = unsafe { whole_input(inputs, count) }?;
    let mut list = List::new(budget);
    for input in inputs {
        // SAFETY: the caller promises that each input has a name and `len` terms.
        unsafe { push_input(&mut list, input.name, input.terms, input.len) }?;
    }
    Ok(list)
}

/// Borrows `count` inputs of real or complex doubles.
///
/// # Safety
/// The pointers keep the header's rules, for terms of the type `T`.
pub(super) unsafe fn read_doubles<'a, T>(
    inputs: *const fastexp_named_f64,
    count: usize,
    budget: &Budget,
) -> Result<InputList<'a, T>, Failure> {
    // SAFETY: the caller promises that `count` inputs are readable.
    let inputs = unsafe { whole_input(inputs, count) }?;
    let mut list = List::new(budget);
    for input in inputs {
        // SAFETY: the caller promises that each input has a name and `len` terms of the type `T`.
        unsafe { push_input(&mut list, input.name, input.terms.cast::<T>(), input.len) }?;
    }
    Ok(list)
}

/// Borrows `count` names, as inputs without terms.
///
/// # Safety
/// The pointers keep the header's rules.
pub(super) unsafe fn read_names<'a>(
    names: *const *const c_char,
    count: usize,
    budget: &Budget,
) -> Result<InputList<'a, u8>, Failure> {
    // SAFETY: the caller promises that `count` names are readable.
    let names = unsafe { whole_input(names, count) }?;
    let mut list = List::new(budget);
    for &name in names {
        // SAFETY: the caller promises that each name is a C string, and no term is read.
        unsafe { push_input(&mut list, name, ptr::null::<u8>(), 0) }?;
    }
    Ok(list)
}

/// Lends `work` the `count` inputs of fractions. Their numerators and denominators have to be paired up in a
/// copy, which lives only as long as `work` runs.
///
/// # Safety
/// The pointers keep the header's rules.
pub(super) unsafe fn with_fractions<R>(
    inputs: *const fastexp_named_int,
    count: usize,
    budget: &Budget,
    work: impl FnOnce(&[(&str, &[[Int; 2]])]) -> Result<R, Failure>,
) -> Result<R, Failure> {
    // SAFETY: the caller promises that `count` inputs are readable.
    let inputs = unsafe { whole_input(inputs, count) }?;
    let mut copies = List::new(budget);
    for input in inputs {
        // SAFETY: the caller promises that the arrays of each input keep the header's rules.
        let fractions = unsafe { read_fractions(input, budget) }?;
        copies.push(fractions)?;
    }
    let mut list = List::new(budget);
    for (input, fractions) in inputs.iter().zip(copies.iter()) {
        // SAFETY: the caller promises that each name is a C string. `copies` outlives `list`.
        unsafe { push_input(&mut list, input.name, fractions.as_ptr(), input.len) }?;
    }
    work(&list)
}

/// Returns the inputs without a copy of their terms, if none has denominators.
///
/// # Safety
/// The pointers keep the header's rules.
pub(super) unsafe fn read_whole_terms<'a>(
    inputs: *const fastexp_named_int,
    count: usize,
    budget: &Budget,
) -> Result<Option<InputList<'a, WholeTerm>>, Failure> {
    // SAFETY: the caller promises that `count` inputs are readable.
    let inputs = unsafe { whole_input(inputs, count) }?;
    if inputs.iter().any(|input| !input.denominators.is_null()) {
        return Ok(None);
    }
    let mut list = List::new(budget);
    for input in inputs {
        check_len(input.len)?;
        // SAFETY: the caller promises that there are `len` numerators, each with as many limbs as its size says, and
        // that the name is a C string. A `WholeTerm` is a `fastexp_int` that has been read.
        unsafe {
            for numerator in whole_input(input.numerators, input.len)? {
                numerator.read()?;
            }
            push_input(&mut list, input.name, input.numerators.cast::<WholeTerm>(), input.len)?;
        }
    }
    Ok(Some(list))
}

/// Adds one input to a list.
///
/// # Safety
/// `name` is null or a C string, and `terms` is null or has `len` values. Nothing writes either during `'a`.
unsafe fn push_input<'a, T>(
    list: &mut InputList<'a, T>,
    name: *const c_char,
    terms: *const T,
    len: usize,
) -> Result<(), Failure> {
    check_len(len)?;
    // SAFETY: the caller promises that `name` is null or a C string.
    let name = unsafe { c_string(name) }?;
    // SAFETY: the caller promises that `terms` is null or has `len` values.
    let terms = unsafe { whole_input(terms, len) }?;
    let name = as_utf8(name)?;
    list.push((name, terms))?;
    Ok(())
}

/// Returns the terms of an input, each as a numerator and a denominator.
///
/// # Safety
/// The arrays of `input` keep the header's rules.
unsafe fn read_fractions<'a>(
    input: &fastexp_named_int,
    budget: &Budget,
) -> Result<List<[Int<'a>; 2]>, Failure> {
    check_len(input.len)?;
    let one = Int::new(&[1], false);
    let mut fractions = List::filled([one; 2], input.len, budget)?;
    // SAFETY: the caller promises that there are `len` numerators.
    let numerators = unsafe { whole_input(input.numerators, input.len) }?;
    for ([numerator, _], given) in fractions.iter_mut().zip(numerators) {
        // SAFETY: the caller promises that each integer has as many limbs as its size says.
        *numerator = unsafe { given.read() }?;
    }
    if input.denominators.is_null() {
        return Ok(fractions);
    }
    // SAFETY: the pointer is not null, so the caller promises that there are `len` denominators.
    let denominators = unsafe { whole_input(input.denominators, input.len) }?;
    for ([_, denominator], given) in fractions.iter_mut().zip(denominators) {
        // SAFETY: the caller promises that each integer has as many limbs as its size says.
        *denominator = unsafe { given.read() }?;
    }
    Ok(fractions)
}
