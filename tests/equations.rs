//! Equations: their first terms, their refusals, and long solutions put back into them.

mod common;

use fastexp::{Context, Error, ErrorCode, Formula};
use num_traits::ToPrimitive;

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
    assert_eq!((refusal.code(), &text[refusal.place()]), (ErrorCode::NoSeries, "prod(k>0, x)"));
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
            assert_eq!(
                (refusal.code(), &text[refusal.place()]),
                (ErrorCode::Undetermined, place),
                "{refusal}"
            );
            assert!(refusal.to_string().to_lowercase().contains(&cause.to_lowercase()), "{text}: {refusal}");
        }
    }
}

#[test]
fn long_solutions_satisfy_their_equations() {
    for (m, n) in
        CLASSES.into_iter().zip([70_001, 9000, 17_000, 5000]).chain([(2, 3000), (1_000_000_000, 20_000)])
    {
        let context = Context::new(m).unwrap();
        let mut f = Random(m).series(m, n);
        f[0] = 0;
        let solve = |text: &str| modular(m, Formula::new(text).inputs(&[("f", &f)]), n).unwrap();
        let with = |call: &dyn Fn(&mut [u64]) -> Result<(), Error>| {
            let mut out = vec![0; n - 1];
            call(&mut out).map(|()| out).unwrap()
        };
        let c = solve("C = 1 + x*C^2");
        assert!(c[0] == 1 && c[1..] == with(&|out| context.mul(out, &c, &c)), "{m}");
        let a = solve("A = 1 + x*f*A^3");
        let cube = with(&|out| context.pow(out, &a, 3));
        assert!(a[1..] == with(&|out| context.mul(out, &cube, &f)), "{m}");
        let a = solve("A*(1 + A) = x*f");
        let factor = [&[1], &a[1..]].concat();
        assert!(f[..n - 1] == with(&|out| context.mul(out, &a[1..], &factor)), "{m}");
        if CLASSES.contains(&m) {
            let t = solve("T = x*mset(T)");
            assert!(t[1..] == with(&|out| context.euler_transform(out, &t)), "{m}");
            let t = solve("T = x*exp(T)");
            assert!(t[1..] == with(&|out| context.exp(out, &t)), "{m}");
            assert!(
                solve("y' = f'*(1 + y^2)") == solve("tan(f)") && solve("sin(A) = f") == solve("asin(f)"),
                "{m}"
            );
        }
    }
}

#[test]
fn outbreaks_keep_their_tails() {
    for rate in [0.9f64, 1.0] {
        // Borel's distribution: term k is e^(−rate·k)·(rate·k)^(k−1)/k!, here by Stirling's series.
        let borel = |k: f64| {
            let rest = if k < 50.0 {
                libm::lgamma(k + 1.0) - (k + 0.5) * k.ln() + k - 0.5 * std::f64::consts::TAU.ln()
            } else {
                (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * k * k)) / (k * k)) / k
            };
            (k * (1.0 - rate + rate.ln()) - rest).exp() / (rate * k * (std::f64::consts::TAU * k).sqrt())
        };
        let text = format!("G = x*exp({rate}*(G - 1))");
        assert_near(
            &text,
            &doubles(Formula::new(&text), 1 << 16).unwrap()[1..],
            (1..).map(|k| borel(k.into())),
        );
    }
    for text in ["T = x*mset(T)", "A = x*(1 + A^2)/2", "A - A^2 = x/4", "y' = 1 + y^2"] {
        let expected = exact(text, 600, false).unwrap();
        let terms = doubles(Formula::new(&format!("pi*{}/pi; {text}", &text[..1])), 600).unwrap();
        assert_near(text, &terms, expected.iter().map(|x| x.to_f64().unwrap()));
    }
    // The chance of dying out is where iterating settles.
    let root = 1.0 - 0.5f64.sqrt();
    assert_near(
        "",
        &doubles(Formula::new("G = 0.25 + G^2/2 + x/4"), 2).unwrap(),
        [root, 0.25 / (1.0 - root)],
    );
}
