//! Runs a check on the case of each seed, and passes cases to the library.

use std::ops::Range;

use fastexp::{Context, Error, ErrorCode, Formula, Int, IntContext};

use crate::common::formulas::{P, WIDE_PRIME, exact_with, modular, residues};
use crate::common::on_small_stack;
use crate::common::oracle::Random;
use crate::generator::Case;
use crate::reference::Q;

pub const MODULI: [u64; 8] = [2, 3, 4, 7, 12, 1 << 32, P, WIDE_PRIME];
/// The most terms that the reference evaluator gives for a case.
const MAX_TERMS: usize = 10;

/// Returns the first `count` seeds, unless the variable `NET` names others.
pub fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("NET") else { return 0..count };
    let (from, to) = range.split_once("..").expect("NET is a range");
    from.parse().unwrap()..to.parse().unwrap()
}

/// Checks a case for each seed on a small stack, and lists all that fail. `check` also gets a modulus that is
/// above the case's input, and the generator for further draws.
pub fn for_each_case(count: u64, check: fn(&Case, u64, &mut Random)) {
    let mut failed = Vec::new();
    let mut checked = 0;
    for seed in seeds(count) {
        let mut random = Random(seed);
        let modulus = random.pick(&MODULI);
        let n = 1 + random.below(MAX_TERMS);
        let Some(case) = Case::draw(&mut random, modulus, n) else { continue };
        let outcome = on_small_stack(|| check(&case, modulus, &mut random));
        if outcome.is_err() {
            eprintln!("seed {seed}, n = {n}, modulo {modulus}, f = {:?}: {}\n", case.input, case.text());
            failed.push(seed);
        }
        checked += 1;
    }
    println!("{checked} cases");
    assert!(checked > 0, "no seed gave a case");
    assert!(failed.is_empty(), "{} of {checked}: {failed:?}", failed.len());
}

/// Returns the input of a case as pairs of a numerator and a denominator.
pub fn input_as_fractions(case: &Case) -> Vec<[Int<'_>; 2]> {
    case.input.chunks(1).map(|limb| [Int::new(limb, false), Int::new(&[1], false)]).collect()
}

pub fn input_as_doubles(case: &Case) -> Vec<f64> {
    case.input.iter().map(|&term| term as f64).collect()
}

/// Returns `n` exact terms of a text that may use the input of a case.
pub fn exact_terms(case: &Case, text: &str, n: usize) -> Result<Vec<Q>, Error> {
    let input = input_as_fractions(case);
    let inputs = [("f", &input[..])];
    exact_with(&IntContext::new().unwrap(), Formula::new(text).inputs(&inputs), n)
}

/// Returns `n` residues modulo [`P`] of a text that may use the input of a case.
pub fn terms_modulo_p(case: &Case, text: &str, n: usize) -> Result<Vec<u64>, Error> {
    let inputs = [("f", &case.input[..])];
    modular(P, Formula::new(text).inputs(&inputs), n)
}

/// Returns whether the library answers a case, and asserts that its exact terms are right. Only a case that
/// is marked so may be refused, and never for its syntax.
pub fn is_answered(case: &Case) -> bool {
    match exact_terms(case, &case.text(), case.terms.len()) {
        Ok(terms) => {
            assert_eq!(terms, case.terms);
            true
        }
        Err(refusal) => {
            assert!(case.may_be_refused, "{refusal}");
            assert_ne!(refusal.code(), ErrorCode::Syntax, "{refusal}");
            false
        }
    }
}

/// Returns whether a case is answered and has no huge constant, which would make many exact terms slow.
pub fn suits_long_series(case: &Case) -> bool {
    !case.text().contains("00000") && is_answered(case)
}

pub fn mentions_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|&word| text.contains(word))
}

/// Asserts that the outcome modulo `m` is the residues of the `exact` terms, or a refusal if they have none.
#[track_caller]
pub fn assert_residues(outcome: Result<Vec<u64>, Error>, exact: &[Q], m: u64) {
    let expected = residues(exact, m).ok_or(ErrorCode::NotInvertible);
    assert_eq!(outcome.map_err(ErrorCode::from), expected, "modulo {m}");
}

/// Asserts that a formula whose inputs are fractions gives the residues of its `n` exact terms modulo `m`.
#[track_caller]
pub fn assert_reduces<'a>(formula: Formula<'a, [Int<'a>; 2]>, n: usize, m: u64) {
    let exact = exact_with(&IntContext::new().unwrap(), formula, n).unwrap();
    let mut terms = vec![0; n];
    let outcome = Context::new(m).unwrap().expand_fractions(&mut terms, formula);
    assert_residues(outcome.map(|_| terms), &exact, m);
}
