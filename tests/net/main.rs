//! Checks seeded random formulas in every kind of number, against a plain evaluator in fractions, and against
//! identities that need no evaluator. `NET=from..to` runs other seeds.

#[path = "../common/mod.rs"]
mod common;
mod definitions;
mod generator;
mod harness;
mod methods;
mod reference;
mod requests;
mod rounded;
mod shapes;
mod shortcuts;

use fastexp::Formula;

use common::formulas::{P, modular, residues};
use harness::{
    assert_reduces, assert_residues, for_each_case, input_as_fractions, is_answered, suits_long_series,
    terms_modulo_p,
};
use reference::factorial;

/// Texts that equal the expression in place of `{}`, whatever it is.
const IDENTITIES: [&str; 8] = [
    "{}",
    "H; H = {}",
    "x^3*{}/x^3",
    "(revert(revert(x + x^2*{})) - x)/x^2",
    "log(exp(x*{}))/x",
    "H'; H' = {}; H(0) = 1",
    "H/x; H(x + x^2*f) = K(x + x^2*f); H(0) = 0; K = x*{}",
    "(H - 1)/x/H^2; H = 1 + x*H^2*{}",
];

#[test]
fn exact_terms_and_residues_are_the_reference() {
    for_each_case(600, |case, m, _| {
        if !is_answered(case) {
            return;
        }
        let n = case.terms.len();
        let text = case.text();
        let inputs = [("f", &case.input[..])];
        let formula = Formula::new(&text).inputs(&inputs);
        assert_residues(modular(m, formula, n), &case.terms, m);

        let counts: Vec<_> = case.terms.iter().enumerate().map(|(k, term)| term * factorial(k)).collect();
        assert_residues(modular(m, formula.egf(true), n), &counts, m);
    });
}

#[test]
fn counts_past_the_least_prime_factor_are_the_exact_ones() {
    for_each_case(40, |case, _, random| {
        let m: u64 = random.pick(&[2, 7, 12, 101, 1 << 20, 1_000_000_000]);
        let n = 70 + random.below(90);
        let pattern = random.pick(&["exp(x*{})", "H; H' = 1 + H^2*{}; H(0) = 0", "{}*exp(cosh(x) - 1)"]);
        if !suits_long_series(case) {
            return;
        }
        let text = case.within(pattern);
        let input = input_as_fractions(case);
        let inputs = [("f", &input[..])];
        assert_reduces(Formula::new(&text).inputs(&inputs).egf(true), n, m);
    });
}

#[test]
fn identities_hold_at_greater_lengths() {
    for_each_case(150, |case, _, random| {
        let n = 30 + random.below(120);
        if !is_answered(case) {
            return;
        }
        let long = terms_modulo_p(case, &case.text(), 2 * n).unwrap();
        assert_eq!(long[..case.terms.len()], residues(&case.terms, P).unwrap());
        for pattern in IDENTITIES {
            let terms = terms_modulo_p(case, &case.within(pattern), n).unwrap();
            assert!(terms == long[..n], "{pattern}");
        }

        let monomials: Vec<_> =
            case.input.iter().enumerate().map(|(k, term)| format!("{term}*x^{k}")).collect();
        let written_out = format!("{}; f = {}", case.text(), monomials.join(" + "));
        let terms = modular(P, Formula::new(&written_out), n).unwrap();
        assert!(terms == long[..n], "with f written out");

        let less_itself = case.within("{} - g");
        let inputs = [("f", &case.input[..]), ("g", &long[..])];
        let difference = modular(P, Formula::new(&less_itself).inputs(&inputs), n).unwrap();
        assert!(difference.iter().all(|&term| term == 0), "less its own terms");
    });
}
