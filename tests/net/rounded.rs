//! Right digits, in doubles and at any precision, also where irrational constants cancel.

use fastexp::{Error, ErrorCode, FloatContext, Formula, IntContext};
use num_traits::{Signed, ToPrimitive, Zero};

use crate::common::formulas::{big, doubles};
use crate::generator::Case;
use crate::harness::{for_each_case, input_of, is_answered};
use crate::reference::{Q, number};

const PATTERNS: [&str; 4] =
    ["{}", "{}*pi/pi", "({} + exp(20 + x)) - exp(20)*exp(x)", "log(exp(sqrt(2) + x*{}))/x - sqrt(2)/x"];

/// Each term is right to a `share` of itself, or where it dips of the smaller neighbour that is not zero. The terms that
/// follow the expected ones are not known, so last zeros must be exact.
fn assert_right(terms: &[Q], expected: &[Q], (share, floor): (Q, Q)) {
    let nearest = |terms: &mut dyn Iterator<Item = &Q>| terms.map(Q::abs).find(|size| !size.is_zero());
    for (k, (term, right)) in terms.iter().zip(expected).enumerate() {
        let beside = match (nearest(&mut expected[..k].iter().rev()), nearest(&mut expected[k + 1..].iter()))
        {
            (Some(before), Some(after)) => before.min(after),
            (None, Some(first)) if right.is_zero() => first,
            _ => Q::zero(),
        };
        let error = (term - right).abs();
        assert!(
            error <= right.abs().max(beside) * &share + &floor,
            "term {k} is {:?}, not {:?}",
            term.to_f64(),
            right.to_f64()
        );
    }
}

pub fn assert_doubles(terms: &[f64], expected: &[Q]) {
    let terms: Vec<_> = terms.iter().map(|&term| Q::from_float(term).unwrap()).collect();
    assert_right(&terms, expected, (number(10).pow(-10), number(2).pow(-1074)));
}

/// Only zeros that irrational constants hide may stay in doubt.
fn accepted<T>(outcome: Result<T, Error>, pattern: &str, expected: &[Q]) -> Option<T> {
    let is_too_large = expected.iter().any(|term| !term.to_f64().unwrap().is_finite());
    let has_hidden_zero = pattern != "{}" && expected.last().unwrap().is_zero();
    let is_fair = |refusal: &Error| match refusal.code() {
        ErrorCode::NotFinite => is_too_large,
        error => error == ErrorCode::Precision && has_hidden_zero,
    };
    outcome.inspect_err(|refusal| assert!(is_fair(refusal), "{pattern}: {refusal}")).ok()
}

#[test]
fn doubles_are_the_reference() {
    for_each_case(400, |case, _, random| {
        let pattern = PATTERNS[(random.word() % 6).saturating_sub(2) as usize];
        let n = case.terms.len();
        let text = case.within(pattern);
        let input = case.input.iter().map(|&term| term as f64);
        if !is_answered(case) {
            return;
        }
        let real = doubles(Formula::new(&text).inputs(&[("f", &input.clone().collect::<Vec<_>>())]), n);
        if let Some(terms) = accepted(real, pattern, &case.terms) {
            assert_doubles(&terms, &case.terms);
        }
        let text = case.within(&format!("(1 + I)*({pattern})"));
        let mut terms = vec![[0.0; 2]; n];
        let input: Vec<_> = input.map(|re| [re, 0.0]).collect();
        let complex = FloatContext::new()
            .unwrap()
            .expand_complex(&mut terms, Formula::new(&text).inputs(&[("f", &input)]));
        for part in accepted(complex, "complex", &case.terms).map_or(0..0, |_| 0..2) {
            assert_doubles(&terms.iter().map(|term| term[part]).collect::<Vec<_>>(), &case.terms);
        }
    });
}

#[test]
fn digits_are_the_reference() {
    for_each_case(300, |case, _, random| {
        let pattern = PATTERNS[(random.word() % 4) as usize];
        let bits = 1 + (random.word() % 400) as usize;
        if is_answered(case) {
            check_digits(case, pattern, bits, &case.terms);
        }
    });
}

pub fn check_digits(case: &Case, pattern: &str, bits: usize, expected: &[Q]) {
    let text = case.within(pattern);
    let input = input_of(case);
    let mut exponents = vec![0; expected.len()];
    let outcome = IntContext::new().unwrap().expand_real(
        &mut exponents,
        bits,
        Formula::new(&text).inputs(&[("f", &input)]),
    );
    if let Some((mantissas, _)) = accepted(outcome, pattern, expected) {
        let term = |(mantissa, &exponent)| number(2).pow(exponent as i32) * big(mantissa);
        let terms: Vec<_> = mantissas.iter().zip(&exponents).map(term).collect();
        assert_right(&terms, expected, (number(2).pow(-(bits as i32)), Q::zero()));
    }
}
