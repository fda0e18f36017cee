//! Equations: their first terms, their refusals, and long solutions put back into them.

mod common;

use std::f64::consts::TAU;

use fastexp::{Context, Error, ErrorCode, Formula};

use common::CLASSES;
use common::formulas::*;
use common::oracle::Random;

#[test]
fn known_solutions() {
    for (text, is_egf, terms) in [
        ("T = x*mset(T)", false, "0 1 1 2 4 9 20"),
        ("U = T - (T^2 - T(x^2))/2; T = x*mset(T)", false, "0 1 1 1 2 3 6 11"),
        ("A = 1 + x*(A^3 + 3*A*A(x^2) + 2*A(x^3))/6", false, "1 1 1 2 4 8 17"),
        ("S = x*cyc(T)\nT = x\n  *mset(T)", false, "0 0 1 2 4 9"),
        ("y' = 1 + y^2", true, "0 1 0 2 0 16"),
        ("y'' = -sin(y); y(0) = 0; y'(0) = 1", true, "0 1 0 -1 0 2"),
        ("y'' + y = 0; y(0) = 1", true, "1 0 -1 0 1"),
        ("t*y'' + y' = y; y(0) = 1", true, "1 1 1/2 1/6"),
        ("S' = -S*I; I' = S*I - I; S(0) = 2; I(0) = c; c = 1", true, "2 -2 0 6"),
        ("A = 1 + x^2*derivative(lambertw(x*A))", false, "1 0 1 -2"),
        ("A = 1 + x*A + x^2*A'", false, "1 1 2 6 24"),
        ("A^3 + (2x - 2)*A^2 + (1 - x)*A + x^2 - x = 0", false, "0 1 2 7"),
        ("A*exp(-A) = x", true, "0 1 2 9 64"),
        ("A^2 = 1 + x; A(0) = -1", false, "-1 -1/2 1/8"),
        ("A^2 = x^2 + x^3; A'(0) = 1", false, "0 1 1/2 -1/8"),
        ("A + B = exp(x) - 1; A - B = x*A", false, "0 1/2 1/2 1/3"),
        ("A = 1 + x/A", false, "1 1 -1 2 -5"),
        ("exp(h); h = z + z^2/2", true, "1 1 2 4 10"),
        ("A(x) = x + A(x^2) + A(-x/2)", false, "0 2/3 8/9 0 128/135"),
        ("A(x) = x + A(x*A(x))", false, "0 1 1 1 2 4"),
        ("A(x) = 1 + x*A(x/(1 - x^2))", false, "1 1 1 1 2 4"),
        ("A(A(x)) = x + x^2; A'(0) = 1", false, "0 1 1/2 -1/4 1/4"),
        ("A = x + revert(x - x*A)^2", false, "0 1 1 2 7"),
        ("A = x + x*lambertw(A) + x*atan(A)", false, "0 1 2 3"),
        ("A = x*A; A(0) = 0", false, "0 0 0"),
        ("A = x^100 + A^2", false, "0 0 0"),
    ] {
        assert_gives(text, is_egf, &fractions(terms));
    }
}

#[test]
fn nested_products_that_diverge_are_not_tried_again_and_again() {
    let text = format!("A = 1 + x*A*{}x{}", "prod(k>0, ".repeat(8), ")".repeat(8));
    let refusal = exact(&text, 9, false).unwrap_err();
    assert_eq!(refusal.code(), ErrorCode::NoSeries, "{refusal}");
    assert_eq!(&text[refusal.place()], "prod(k>0, x)", "{refusal}");
}

#[test]
fn what_fixes_no_solution_is_refused() {
    for (text, place, cause) in [
        ("A = A", "A = A", "give"),
        ("A = 1 + A", "A = 1 + A", "settles on no"),
        ("A = x*A", "A = x*A", "A = 0"),
        ("y' = y", "y' = y", "y(0) = 1"),
        ("A^2 = x", "A^2 = x", "differ at x^1"),
        ("A^2 = x^2", "A^2 = x^2", "A'(0)"),
        ("x*A' = A + x^2", "x*A' = A + x^2", "x^1 in A"),
        ("x*A' = 50A + x", "x*A' = 50A + x", "later term"),
        ("A = x + B", "B", "no equation"),
        ("A = x; A = 2x", "A = 2x", "as many"),
        ("A = 1 + x*A^2; A(0) = 2", "A = 1 + x*A^2", "differ at x^0"),
        ("y' = 1; y(0) = 1; y(0) = 2", "y(0) = 2", "contradicts"),
    ] {
        let refusals = [
            exact(text, 60, false).unwrap_err(),
            modular(P, Formula::new(text), 60).unwrap_err(),
            doubles(Formula::new(text), 60).unwrap_err(),
        ];
        for refusal in refusals {
            assert_eq!(refusal.code(), ErrorCode::Undetermined, "{text}: {refusal}");
            assert_eq!(&text[refusal.place()], place, "{text}: {refusal}");
            let sentence = refusal.to_string().to_lowercase();
            assert!(sentence.contains(&cause.to_lowercase()), "{text}: {refusal}");
        }
    }
}

/// Returns the `n` terms that a function on arrays writes.
fn output(n: usize, function: impl FnOnce(&mut [u64]) -> Result<(), Error>) -> Vec<u64> {
    let mut out = vec![0; n];
    function(&mut out).unwrap();
    out
}

/// Returns `n` terms of the solution modulo `m`. The text may use the input f.
fn solve(m: u64, text: &str, f: &[u64], n: usize) -> Vec<u64> {
    modular(m, Formula::new(text).inputs(&[("f", f)]), n).unwrap()
}

/// Checks equations that need no division, and so have solutions modulo any number.
fn check_algebraic_equations(m: u64, n: usize) {
    let context = Context::new(m).unwrap();
    let f = Random(m).starting_with(0, m, n);
    let mul = |a: &[u64], b: &[u64]| output(n - 1, |out| context.mul(out, a, b));

    let catalan = solve(m, "C = 1 + x*C^2", &f, n);
    assert_eq!(catalan[0], 1, "m = {m}");
    assert!(catalan[1..] == mul(&catalan, &catalan), "m = {m}");

    let a = solve(m, "A = 1 + x*f*A^3", &f, n);
    let cube = output(n - 1, |out| context.pow(out, &a, 3));
    assert!(a[1..] == mul(&cube, &f), "m = {m}");

    let a = solve(m, "A*(1 + A) = x*f", &f, n);
    let one_plus_a = [&[1], &a[1..]].concat();
    assert!(f[..n - 1] == mul(&a[1..], &one_plus_a), "m = {m}");
}

/// Checks equations that divide by indices, modulo a large prime.
fn check_transcendental_equations(m: u64, n: usize) {
    let context = Context::new(m).unwrap();
    let f = Random(m).starting_with(0, m, n);

    let trees = solve(m, "T = x*mset(T)", &f, n);
    let forests = output(n - 1, |out| context.euler_transform(out, &trees));
    assert!(trees[1..] == forests, "m = {m}");

    let labelled_trees = solve(m, "T = x*exp(T)", &f, n);
    let labelled_forests = output(n - 1, |out| context.exp(out, &labelled_trees));
    assert!(labelled_trees[1..] == labelled_forests, "m = {m}");

    for (equation, solution) in [("y' = f'*(1 + y^2)", "tan(f)"), ("sin(A) = f", "asin(f)")] {
        assert!(solve(m, equation, &f, n) == solve(m, solution, &f, n), "{equation} modulo {m}");
    }
}

#[test]
fn long_solutions_satisfy_their_equations() {
    for (m, n) in CLASSES.into_iter().zip([70_001, 9000, 17_000, 5000]) {
        check_algebraic_equations(m, n);
        check_transcendental_equations(m, n);
    }
    check_algebraic_equations(2, 3000);
    check_algebraic_equations(1_000_000_000, 20_000);
}

/// Returns ln k! less the logarithm of Stirling's approximation.
fn stirling_error(k: f64) -> f64 {
    if k < 50.0 {
        libm::lgamma(k + 1.0) - (k + 0.5) * k.ln() + k - 0.5 * TAU.ln()
    } else {
        (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * k * k)) / (k * k)) / k
    }
}

/// Returns term k of Borel's distribution, which is e^(−rate·k)·(rate·k)^(k−1)/k!.
fn borel(rate: f64, k: f64) -> f64 {
    let exponent = k * (1.0 - rate + rate.ln()) - stirling_error(k);
    exponent.exp() / (rate * k * (TAU * k).sqrt())
}

#[test]
fn outbreaks_keep_their_tails() {
    for rate in [0.9f64, 1.0] {
        let text = format!("G = x*exp({rate}*(G - 1))");
        let terms = doubles(Formula::new(&text), 1 << 16).unwrap();
        assert_near(&text, &terms[1..], (1..).map(|k: i32| borel(rate, f64::from(k))));
    }

    for text in ["T = x*mset(T)", "A = x*(1 + A^2)/2", "A - A^2 = x/4", "y' = 1 + y^2"] {
        let expected = exact(text, 600, false).unwrap();
        // The factor pi keeps the exact result from standing in.
        let unknown = &text[..1];
        let terms = doubles(Formula::new(&format!("pi*{unknown}/pi; {text}")), 600).unwrap();
        assert_near(text, &terms, to_doubles(&expected));
    }

    // The constant term is the chance of dying out, which is the root where iterating settles.
    let text = "G = 0.25 + G^2/2 + x/4";
    let root = 1.0 - 0.5f64.sqrt();
    let terms = doubles(Formula::new(text), 2).unwrap();
    assert_near(text, &terms, [root, 0.25 / (1.0 - root)]);
}
