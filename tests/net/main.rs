//! The net under formulas: seeded random texts in every kind of number, against a plain evaluator in fractions,
//! and against identities that need none. `NET=from..to` runs other seeds.

#[path = "../common/mod.rs"]
mod common;
mod generator;
mod harness;
mod methods;
mod reference;
mod requests;
mod rounded;

use fastexp::{ErrorCode, Formula, IntContext};

use common::formulas::*;
use harness::{for_each_case, input_of, is_answered};
use reference::factorial;

#[test]
fn exact_terms_and_residues_are_the_reference() {
    for_each_case(600, |case, m, _| {
        if is_answered(case) {
            let terms =
                modular(m, Formula::new(&case.text()).inputs(&[("f", &case.input)]), case.terms.len());
            assert_eq!(
                terms.map_err(ErrorCode::from),
                residues(&case.terms, m).ok_or(ErrorCode::NotInvertible)
            );
            let counts: Vec<_> = case.terms.iter().enumerate().map(|(k, term)| term * factorial(k)).collect();
            let terms =
                modular(m, Formula::new(&case.text()).inputs(&[("f", &case.input)]).egf(true), counts.len());
            assert_eq!(terms.map_err(ErrorCode::from), residues(&counts, m).ok_or(ErrorCode::NotInvertible));
        }
    });
}

#[test]
fn counts_past_the_least_prime_factor_are_the_exact_ones() {
    for_each_case(40, |case, _, random| {
        let m = [2, 7, 12, 101, 1 << 20, 1_000_000_000][(random.word() % 6) as usize];
        let n = 70 + (random.word() % 90) as usize;
        let pattern = ["exp(x*{})", "H; H' = 1 + H^2*{}; H(0) = 0", "{}*exp(cosh(x) - 1)"]
            [(random.word() % 3) as usize];
        let text = case.within(pattern);
        let input = input_of(case);
        // Huge constants would make the exact terms slow.
        if !text.contains("00000") && is_answered(case) {
            let counts = exact_with(
                &IntContext::new().unwrap(),
                Formula::new(&text).inputs(&[("f", &input)]).egf(true),
                n,
            )
            .unwrap();
            let context = fastexp::Context::new(m).unwrap();
            let mut terms = vec![0; n];
            let outcome =
                context.expand_fractions(&mut terms, Formula::new(&text).inputs(&[("f", &input)]).egf(true));
            assert_eq!(
                outcome.map(|_| terms).map_err(ErrorCode::from),
                residues(&counts, m).ok_or(ErrorCode::NotInvertible)
            );
        }
    });
}

#[test]
fn identities_hold_at_greater_lengths() {
    for_each_case(150, |case, _, random| {
        let n = 30 + (random.word() % 120) as usize;
        let with = |text: &str, n, g: &[u64]| {
            modular(P, Formula::new(text).inputs(&[("f", &case.input), ("g", g)]), n)
        };
        if !is_answered(case) {
            return;
        }
        let long = with(&case.text(), 2 * n, &[]).unwrap();
        assert_eq!(Some(&long[..case.terms.len()]), residues(&case.terms, P).as_deref());
        for pattern in [
            "{}",
            "H; H = {}",
            "x^3*{}/x^3",
            "(revert(revert(x + x^2*{})) - x)/x^2",
            "log(exp(x*{}))/x",
            "H'; H' = {}; H(0) = 1",
            "H/x; H(x + x^2*f) = K(x + x^2*f); H(0) = 0; K = x*{}",
            "(H - 1)/x/H^2; H = 1 + x*H^2*{}",
        ] {
            assert!(with(&case.within(pattern), n, &[]).unwrap() == long[..n], "{pattern}");
        }
        let written: Vec<_> = (0..).zip(&case.input).map(|(k, term)| format!("{term}*x^{k}")).collect();
        let text = format!("{}; f = {}", case.text(), written.join(" + "));
        assert!(modular(P, Formula::new(&text), n).unwrap() == long[..n], "with f written out");
        assert!(with(&case.within("{} - g"), n, &long).unwrap().iter().all(|&term| term == 0));
    });
}
