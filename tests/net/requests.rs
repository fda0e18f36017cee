//! Checks far terms, points, powers and a second variable against the plain series.

use fastexp::{Context, ErrorCode, Formula, IntContext};
use num_traits::Zero;

use crate::common::formulas::{P, exact_with, modular, residues};
use crate::generator::Case;
use crate::harness::{
    exact_terms, for_each_case, input_as_fractions, is_answered, mentions_any, terms_modulo_p,
};
use crate::reference::{Q, number};
use crate::rounded::check_rows_in_doubles;

/// Asserts that skipping the `first` terms of a text gives the later terms of its whole series.
fn check_skipping(case: &Case, text: &str, first: usize) {
    let n = case.terms.len();
    let inputs = [("f", &case.input[..])];
    let formula = Formula::new(text).inputs(&inputs).first(first as u64);
    let later = modular(P, formula, n).unwrap();
    let whole = terms_modulo_p(case, text, first + n).unwrap();
    assert_eq!(later, whole[first..], "from term {first} of {text}");
}

/// Asserts that a division by x^(7/2) moves the `expected` terms to half powers, with zeros between them.
fn check_fractional_powers(case: &Case, expected: &[u64]) {
    let Some(valuation) = expected.iter().position(|&term| term != 0) else { return };
    let spread: Vec<u64> = expected[valuation..].iter().flat_map(|&term| [term, 0]).collect();
    let text = case.within("{}/x^(7/2)");
    let inputs = [("f", &case.input[..])];
    let formula = Formula::new(&text).inputs(&inputs).powers(true);
    let mut terms = vec![0; spread.len()];
    let powers = Context::new(P).unwrap().expand(&mut terms, formula).unwrap();
    assert_eq!(powers.root, 2);
    assert_eq!(powers.start, 2 * valuation as i64 - 7);
    assert_eq!(terms, spread);
}

/// Asserts that the series at x − 2, expanded at the point 2, has the `expected` terms.
fn check_other_point(case: &Case, expected: &[u64]) {
    let text = case.within("H(x - 2); H = {}");
    let inputs = [("f", &case.input[..])];
    let formula = Formula::new(&text).inputs(&inputs).at("2");
    assert_eq!(modular(P, formula, expected.len()).unwrap(), expected);
}

#[test]
fn skipped_and_shifted_terms_are_the_plain_ones() {
    for_each_case(200, |case, _, random| {
        if !is_answered(case) {
            return;
        }
        let text = case.text();
        let first = random.below(300);
        let rational_function = format!("f^2/(1 - x*f(x^2))^{} + 1/(1 - x^3)", first % 5);
        check_skipping(case, &text, first);
        check_skipping(case, &rational_function, first);

        let expected = residues(&case.terms, P).unwrap();
        if !text.contains("revert") {
            check_fractional_powers(case, &expected);
        }
        let is_tied_to_zero = mentions_any(&text, &["set(", "cyc(", "integral(", "revert("]);
        if case.statements.is_empty() && !is_tied_to_zero {
            check_other_point(case, &expected);
        }
    });
}

/// Returns the text of a case with a second variable y in some places. At y = 0, it is the case's own text.
fn with_second_variable(case: &Case) -> String {
    case.text().replace(")*x)", ")*x*(1 + y))").replace("(x*", "((x + x^2*y)*")
}

/// Returns a text from [`with_second_variable`] with 2 in place of y.
fn with_two_for_y(text: &str) -> String {
    text.replace("+ y)", "+ 2)").replace("*y)", "*2)")
}

/// Returns whether a text divides both by a power of x and by a series. That series may then start with y.
fn may_divide_by_y(text: &str) -> bool {
    text.contains("/x^") && (0..6).any(|k| text.contains(&format!("(x^{k}/")))
}

fn value_at_two(row: &[Q]) -> Q {
    row.iter().rfold(Q::zero(), |sum, term| sum * number(2) + term)
}

#[test]
fn rows_at_a_number_are_one_variable() {
    for_each_case(400, |case, _, random| {
        let columns = 1 + random.below(5);
        if !is_answered(case) {
            return;
        }
        let n = case.terms.len().min(6);
        let text = with_second_variable(case);
        let context = IntContext::new().unwrap();
        let input = input_as_fractions(case);
        let inputs = [("f", &input[..])];
        let formula = Formula::new(&text).inputs(&inputs).variables("x,y");
        // A refusal is fair, since y may have made a pole, and a series in two variables takes two arguments.
        let Ok(rows) = exact_with(&context, formula.columns(columns), n) else { return };
        if !may_divide_by_y(&text) {
            let at_zero: Vec<Q> = rows.iter().step_by(columns).cloned().collect();
            assert_eq!(at_zero, case.terms[..n]);
        }

        let modular_inputs = [("f", &case.input[..])];
        let modular_formula = Formula::new(&text).inputs(&modular_inputs).variables("x,y").columns(columns);
        assert_eq!(modular(P, modular_formula, rows.len()).ok(), residues(&rows, P));
        check_rows_in_doubles(case, &text, columns, &rows);

        // Only rows that are polynomials have a value at y = 2.
        let Some(width) = context.columns(n, formula.columns(40)).unwrap() else { return };
        let takes_y_to_powers = mentions_any(&text, &["set(", "cyc("]);
        if width == 0 || takes_y_to_powers {
            return;
        }
        let whole_rows = exact_with(&context, formula.columns(width), n).unwrap();
        let at_two: Vec<Q> = whole_rows.chunks(width).map(value_at_two).collect();
        match exact_terms(case, &with_two_for_y(&text), case.terms.len()) {
            Ok(terms) => assert_eq!(at_two, terms[..n]),
            Err(refusal) => assert_eq!(refusal.code(), ErrorCode::ConstantTerm, "{refusal}"),
        }
    });
}
