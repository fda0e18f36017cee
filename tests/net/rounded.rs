//! Checks that digits are right, in doubles and at any precision, also where irrational constants cancel.

use fastexp::{Error, ErrorCode, FloatContext, Formula, Int, IntContext};
use num_traits::{Signed, ToPrimitive, Zero};

use crate::common::exact::big;
use crate::common::formulas::{doubles, fits_doubles};
use crate::generator::Case;
use crate::harness::{for_each_case, input_as_doubles, input_as_fractions, is_answered};
use crate::reference::{Q, number};

/// The pattern that leaves a text as it is.
const PLAIN: &str = "{}";
/// Texts that equal the expression in place of `{}`. All but the first have irrational constants that cancel.
const PATTERNS: [&str; 4] =
    [PLAIN, "{}*pi/pi", "({} + exp(20 + x)) - exp(20)*exp(x)", "log(exp(sqrt(2) + x*{}))/x - sqrt(2)/x"];

/// The error that a term may have, which is the sum of two parts.
struct Tolerance {
    relative: Q,
    absolute: Q,
}

/// Returns the size that the error of term k is measured against. That is the term's own size, or in a dip the
/// size of the smaller of its nearest non-zero neighbours. A leading zero takes the first non-zero term.
///
/// What follows the `expected` terms is not known, so their last zeros have to be exact.
fn scale_of_term(expected: &[Q], k: usize) -> Q {
    let own = expected[k].abs();
    let before = expected[..k].iter().map(Q::abs).rfind(|size| !size.is_zero());
    let after = expected[k + 1..].iter().map(Q::abs).find(|size| !size.is_zero());
    match (before, after) {
        (Some(before), Some(after)) => own.max(before.min(after)),
        (None, Some(after)) if own.is_zero() => after,
        _ => own,
    }
}

fn assert_right(terms: &[Q], expected: &[Q], tolerance: &Tolerance) {
    assert_eq!(terms.len(), expected.len());
    for (k, (term, right)) in terms.iter().zip(expected).enumerate() {
        let error = (term - right).abs();
        let allowed = scale_of_term(expected, k) * &tolerance.relative + &tolerance.absolute;
        assert!(error <= allowed, "term {k} is {:?}, not {:?}", term.to_f64(), right.to_f64());
    }
}

/// Asserts the promise for doubles: ten right digits, up to the step between subnormal numbers.
pub fn assert_doubles(terms: &[f64], expected: &[Q]) {
    let terms: Vec<_> = terms.iter().map(|&term| Q::from_float(term).unwrap()).collect();
    let tolerance = Tolerance { relative: number(10).pow(-10), absolute: number(2).pow(-1074) };
    assert_right(&terms, expected, &tolerance);
}

/// Asserts that a refusal has a fair cause. Either a term is too large for a double, or the last term is a
/// zero that stays in doubt, which needs a text that `has_irrationals`.
pub fn assert_fair(refusal: &Error, has_irrationals: bool, expected: &[Q], text: &str) {
    let is_fair = match refusal.code() {
        ErrorCode::NotFinite => !fits_doubles(expected),
        ErrorCode::Precision => has_irrationals && expected.last().unwrap().is_zero(),
        _ => false,
    };
    assert!(is_fair, "{text}: {refusal}");
}

fn check_real_doubles(case: &Case, pattern: &str) {
    let text = case.within(pattern);
    let input = input_as_doubles(case);
    let inputs = [("f", &input[..])];
    match doubles(Formula::new(&text).inputs(&inputs), case.terms.len()) {
        Ok(terms) => assert_doubles(&terms, &case.terms),
        Err(refusal) => assert_fair(&refusal, pattern != PLAIN, &case.terms, &text),
    }
}

/// Multiplies a case by 1 + i, so that both parts of the result have its terms.
fn check_complex_doubles(case: &Case, pattern: &str) {
    let text = case.within(&format!("(1 + I)*({pattern})"));
    let input: Vec<[f64; 2]> = input_as_doubles(case).into_iter().map(|re| [re, 0.0]).collect();
    let inputs = [("f", &input[..])];
    let mut terms = vec![[0.0; 2]; case.terms.len()];
    let outcome =
        FloatContext::new().unwrap().expand_complex(&mut terms, Formula::new(&text).inputs(&inputs));
    if let Err(refusal) = outcome {
        // The constant i is irrational, whatever the pattern.
        assert_fair(&refusal, true, &case.terms, &text);
        return;
    }
    let real_parts: Vec<f64> = terms.iter().map(|&[re, _]| re).collect();
    assert_doubles(&real_parts, &case.terms);
    let imaginary_parts: Vec<f64> = terms.iter().map(|&[_, im]| im).collect();
    assert_doubles(&imaginary_parts, &case.terms);
}

/// Asserts that a text in x and y gives its `exact` rows in doubles, if they fit.
pub fn check_rows_in_doubles(case: &Case, text: &str, columns: usize, exact: &[Q]) {
    if !fits_doubles(exact) {
        return;
    }
    let input = input_as_doubles(case);
    let inputs = [("f", &input[..])];
    let formula = Formula::new(text).inputs(&inputs).variables("x,y").columns(columns);
    let terms = doubles(formula, exact.len()).unwrap();
    for (row, exact_row) in terms.chunks(columns).zip(exact.chunks(columns)) {
        assert_doubles(row, exact_row);
    }
}

/// Returns `n` terms of a formula to so many `bits`, as fractions.
pub fn digits(formula: Formula<[Int; 2]>, n: usize, bits: usize) -> Result<Vec<Q>, Error> {
    let context = IntContext::new().unwrap();
    let mut exponents = vec![0i64; n];
    let (mantissas, _) = context.expand_real(&mut exponents, bits, formula)?;
    let mut terms: Vec<Q> = Vec::new();
    for (mantissa, exponent) in mantissas.iter().zip(exponents) {
        terms.push(number(2).pow(exponent as i32) * big(mantissa));
    }
    Ok(terms)
}

/// Asserts the promise for any precision: each term is right to so many `bits`.
pub fn assert_digits(terms: &[Q], bits: usize, expected: &[Q]) {
    let tolerance = Tolerance { relative: number(2).pow(-(bits as i32)), absolute: Q::zero() };
    assert_right(terms, expected, &tolerance);
}

/// Asserts that a case within a pattern gives the `expected` terms to so many `bits`.
pub fn check_digits(case: &Case, pattern: &str, bits: usize, expected: &[Q]) {
    let text = case.within(pattern);
    let input = input_as_fractions(case);
    let inputs = [("f", &input[..])];
    match digits(Formula::new(&text).inputs(&inputs), expected.len(), bits) {
        Ok(terms) => assert_digits(&terms, bits, expected),
        Err(refusal) => assert_fair(&refusal, pattern != PLAIN, expected, &text),
    }
}

#[test]
fn doubles_are_the_reference() {
    for_each_case(400, |case, _, random| {
        // Half of the cases take the plain pattern.
        let pattern = PATTERNS[random.below(6).saturating_sub(2)];
        if is_answered(case) {
            check_real_doubles(case, pattern);
            check_complex_doubles(case, pattern);
        }
    });
}

#[test]
fn digits_are_the_reference() {
    for_each_case(300, |case, _, random| {
        let pattern = random.pick(&PATTERNS);
        let bits = 1 + random.below(400);
        if is_answered(case) {
            check_digits(case, pattern, bits, &case.terms);
        }
    });
}
