//! Checks the methods that only longer series take, each against another way to its terms.

use fastexp::{Context, Formula, IntContext};

use crate::common::formulas::{P, exact_with, modular};
use crate::common::oracle::{Oracle, Random};
use crate::generator::Case;
use crate::harness::{
    MODULI, assert_reduces, exact_terms, for_each_case, input_as_fractions, mentions_any, seeds,
    suits_long_series, terms_modulo_p,
};
use crate::rounded::{check_digits, check_rows_in_doubles};

#[test]
fn long_results_have_the_digits_of_the_exact_ones() {
    for_each_case(40, |case, _, random| {
        let pattern =
            random.pick(&["exp(x*{})", "log(1 + x*{})", "cosh(x)/(3 - x*{})", "1/(1 - x*{}) + 1/2^900 - 1"]);
        let n = 35 + random.below(70);
        let bits = 1 + random.below(700);
        if suits_long_series(case) {
            let expected = exact_terms(case, &case.within(pattern), n).unwrap();
            check_digits(case, pattern, bits, &expected);
        }
    });
}

/// Asserts modulo a prime that whole rows at y = 2 give the series with 2 in place of y, and that rows of
/// fewer `columns` are their first terms. Row k has to have a degree of at most k.
fn check_rows_modulo_p(case: &Case, pattern: &str, n: usize, columns: usize) {
    let text = case.within(pattern);
    let inputs = [("f", &case.input[..])];
    let formula = Formula::new(&text).inputs(&inputs).variables("x,y");
    let width = n.max(columns);
    let whole = modular(P, formula.columns(width), n * width).unwrap();
    let narrow = modular(P, formula.columns(columns), n * columns).unwrap();

    let at_two: Vec<u64> = whole.chunks(width).map(|row| Oracle(P).evaluate(row, 2)).collect();
    let in_one_variable = case.within(&pattern.replace('y', "2"));
    assert_eq!(at_two, terms_modulo_p(case, &in_one_variable, n).unwrap());
    for (k, (whole_row, narrow_row)) in whole.chunks(width).zip(narrow.chunks(columns)).enumerate() {
        assert_eq!(narrow_row, &whole_row[..columns], "row {k}");
    }
}

#[test]
fn long_rows_at_a_number_are_one_variable() {
    for_each_case(40, |case, _, random| {
        let pattern = random.pick(&["exp(x*(y + {}))", "log(1 + x*y*{})", "exp(x*y)/(1 - x*(1 - y)*{})"]);
        let n = 9 + random.below(50);
        let columns = 1 + random.below(9);
        let text = case.within(pattern);
        // Sets and cycles take every variable to a power, and a reversion needs a series in one variable.
        if !suits_long_series(case) || mentions_any(&text, &["set(", "cyc(", "revert("]) {
            return;
        }
        check_rows_modulo_p(case, pattern, n, columns);

        let input = input_as_fractions(case);
        let inputs = [("f", &input[..])];
        let formula = Formula::new(&text).inputs(&inputs).variables("x,y").columns(columns);
        let rows = exact_with(&IntContext::new().unwrap(), formula, n).unwrap();
        check_rows_in_doubles(case, &text, columns, &rows);
    });
}

/// Texts that rows of doubles take by a short divisor, from a first row, and by columns.
const PATTERNS_WITHOUT_SIGNS: [&str; 6] = [
    "1/(1 - x/3 - y/4)",
    "(1 + x*y^2)/(y^2*(3 - y - y^3) - x*y^3*f)*y^2",
    "exp(3*x + 2*x*y + x^2*y^2)/(1 - y/2)",
    "exp(4*y + x*(3 + 2*y))",
    "exp(y*x*f/(2 - x))",
    "exp(y*x^3/(1 - x^2))",
];

#[test]
fn long_rows_without_signs_are_the_exact_ones() {
    for_each_case(30, |case, _, random| {
        let text = random.pick(&PATTERNS_WITHOUT_SIGNS);
        let n = 20 + random.below(30);
        let columns = 1 + random.below(60);
        let input = input_as_fractions(case);
        let inputs = [("f", &input[..])];
        let formula = Formula::new(text).inputs(&inputs).variables("x,y").columns(columns);
        let rows = exact_with(&IntContext::new().unwrap(), formula, n).unwrap();
        check_rows_in_doubles(case, text, columns, &rows);
    });
}

/// Returns whether the first terms of a case are whole numbers of moderate size.
fn starts_with_small_integers(case: &Case) -> bool {
    let terms = exact_terms(case, &case.text(), 24).unwrap();
    terms.iter().all(|term| term.is_integer() && term.numer().bits() < 100)
}

#[test]
fn long_euler_products_are_the_exact_ones() {
    for_each_case(60, |case, _, random| {
        let m: u64 = random.pick(&[2, 3, 12, 101, 1 << 32, 1_000_000_000]);
        let n = 130 + random.below(200);
        let pattern = random.pick(&["mset(x*{})", "pset(x*{})"]);
        if !suits_long_series(case) || !starts_with_small_integers(case) {
            return;
        }
        let text = case.within(pattern);
        let input = input_as_fractions(case);
        let inputs = [("f", &input[..])];
        assert_reduces(Formula::new(&text).inputs(&inputs), n, m);
    });
}

#[test]
fn a_far_term_of_a_long_quotient_is_the_plain_one() {
    for seed in seeds(60) {
        let mut random = Random(seed);
        let m = random.pick(&MODULI);
        let b_len = 90 + random.below(600);
        let a_len = 1 + random.below(2 * b_len);
        let index = random.below(20_000);
        let a = random.series(m, a_len);
        let b = random.starting_with(1, m, b_len);

        let mut plain = vec![0; index + 1];
        Context::new(m).unwrap().div(&mut plain, &a, &b).unwrap();
        let inputs = [("a", &a[..]), ("b", &b[..])];
        let formula = Formula::new("a/b").inputs(&inputs).first(index as u64);
        assert_eq!(modular(m, formula, 1).unwrap(), [plain[index]], "seed {seed}");
    }
}
