//! The language of formulas, against terms that are known and against the functions on arrays.

mod common;

use std::sync::{Arc, Mutex};

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, Int, IntContext};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use common::CLASSES;
use common::formulas::*;
use common::oracle::Random;

#[test]
fn known_series() {
    for (text, terms) in [
        ("(1 - sqrt(1 - 4x))/(2x)", "1 1 2 5 14"),
        ("x^7/(tan(sin(x)) - sin(tan(x)))", "30 0 -725/21"),
        ("x*prod(k>=1, (1 - x^k)^24)", "0 1 -24 252 -1472"),
        ("-x^2 + x^-1*x**2 + 2^3^2", "512 1 -1"),
        ("x(1 + x)^2 + (1 - x)(1 - 2x) + 2 exp(x)", "3 0 5 4/3"),
        ("{1 − z²} × [1 + 2·z]⁻¹.", "1 -2 3 -6"),
        ("Exp[q] + E^q - e^-q;", "1 3 1/2"),
        ("0.25 + 1e-3t + 2.5E2 t^2 + 100000000000000000000.5 t^3", "1/4 1/1000 250 200000000000000000001/2"),
        ("(4/9 + x)^(3/2) + (8 + x)^(-1/3)", "43/54 47/48"),
        ("sqrt(x^2*(25 - x)) + (1 + x)^x + 0^0", "2 5 9/10 -501/1000"),
        ("x*cot(x) + x*csch(x) + sech(x) + arctanh(x)", "3 1 -1 1/3"),
        ("derivative(1/(1 - x)) + integral(x^2) + (x^3)'' + (1/x)'*x^2", "0 8 3 13/3"),
        ("serreverse(2x + x^2) - LambertW(-x)", "0 3/2 7/8 25/16"),
        ("mset(x + x^2) + pset(x/(1 - x))", "2 2 3 4 5 6"),
        ("cyc(2x) + mset(1 + x, 3)", "1 3 4 5 6 8"),
        ("sum(k>=0, binomial(2k, k)*x^k) + binomial(1/2, 2) + binomial(x, 2)", "7/8 3/2 13/2 20"),
        ("Sum_{n>=0} x^(n^2)/Product_{k=1..n} (1 - x^k) + 1", "2 1 1 1 2 2 3 3 4"),
        ("sum(k=-3..oo, x^(k^2 - k))", "2 0 2 0 0 0 2"),
        ("(sum(k>0, x^k) - x/(1 - x) + x^40)/x^39", "0 1 0"),
        ("sum(k=1..10^12, x^k) + prod(k=1..0, x) + sum(k=2..1, 1/0)", "1 1 1"),
        ("25!/24! + x^(30!/29! - 29) + binomial(100, 98)*x^2", "25 1 4950"),
        ("g(x^2) + g(1) + g'(0); g = (1 + 2x)^2", "14 0 4 0 4"),
    ] {
        assert_gives(text, false, &fractions(terms));
    }
    assert_gives("x/(exp(x) - 1)", true, &fractions("1 -1/2 1/6 0 -1/30"));
    assert_gives("revert(x*exp(-x))", true, &fractions("0 1 2 9 64"));
    for n in [29, 3000] {
        assert_eq!(doubles(Formula::new("(1 - x^2)^30/(1 - x)^30"), n).unwrap()[28], 435.0);
    }
}

#[test]
fn bad_text_gets_its_cause_and_place() {
    let deep = "(".repeat(10_001);
    for (text, error, place, cause) in [
        ("x + exp(1 + x)", ErrorCode::ConstantTerm, "exp(1 + x)", "must be 0, but it is 1"),
        ("sqrt(2 + x)", ErrorCode::ConstantTerm, "sqrt(2 + x)", "(2)^(1/2)"),
        ("pi*x", ErrorCode::ConstantTerm, "pi", "doubles"),
        ("1/x", ErrorCode::NoSeries, "1/x", "pole"),
        ("2*log(x)", ErrorCode::NoSeries, "log(x)", "logarithm"),
        ("sqrt(x)", ErrorCode::NoSeries, "sqrt(x)", "branch point"),
        ("1 + 1/(x - x)", ErrorCode::NoSeries, "1/(x - x)", "by zero"),
        (
            "1/(sin(x)^2 + cos(x)^2 - 1)",
            ErrorCode::NoSeries,
            "1/(sin(x)^2 + cos(x)^2 - 1)",
            "seems to be zero",
        ),
        ("sum(k>=1, x/k)", ErrorCode::NoSeries, "sum(k>=1, x/k)", "converge"),
        ("prod(k>=1, 1 + 2^-k + x^k)", ErrorCode::NoSeries, "prod(k>=1, 1 + 2^-k + x^k)", "converge"),
        ("sum(k>=0, x^(k*(1000 - k)))", ErrorCode::NoSeries, "sum(k>=0, x^(k*(1000 - k)))", "converge"),
        ("1/2x", ErrorCode::Syntax, "/2x", "ambiguous"),
        ("Product_{k>=1} (1 + x^k)*(1 - x)", ErrorCode::Syntax, "(1 - x)", "outside the product"),
        ("sine(x)", ErrorCode::Syntax, "sine", "not known"),
        ("z + t", ErrorCode::Syntax, "z", "not known"),
        ("1 + (x", ErrorCode::Syntax, "(", "never closed"),
        ("(1 + x]", ErrorCode::Syntax, "]", "matches"),
        ("1 $ x", ErrorCode::Syntax, "$", "no meaning"),
        ("1 000", ErrorCode::Syntax, "1 000", "operator"),
        ("(1/2)!", ErrorCode::Syntax, "(1/2)!", "whole"),
        (&deep, ErrorCode::Syntax, "(", "nested"),
        ("9^9^9^9", ErrorCode::TooLong, "9^9^9^9", "too large"),
        ("(10^9)!", ErrorCode::TooLong, "(10^9)!", "too large"),
        ("sum(k=1..10^12, k*x)", ErrorCode::TooLong, "sum(k=1..10^12, k*x)", "too many"),
    ] {
        let refusal = exact(text, 9, false).unwrap_err();
        assert_eq!((refusal.code(), &text[refusal.place()]), (error, place), "{refusal}");
        assert!(refusal.to_string().contains(cause), "{refusal}");
        assert!(modular(P, Formula::new(text), 9).is_err(), "{text}");
    }
    assert_eq!(exact("exp(exp(x) - 1)", 1 << 26, true).unwrap_err().code(), ErrorCode::TooLong);
}

#[test]
fn long_and_deep_texts_need_little_stack() {
    let work = || {
        let pasted: Vec<_> = (0..100_000).map(|k| format!("{}*x^{k}", k + 1)).collect();
        assert!(modular(P, Formula::new(&pasted.join(" + ")), 100_000).unwrap().into_iter().eq(1..=100_000));
        let fraction = format!("{}1{}", "1/(1 - x*(".repeat(2500), "))".repeat(2500));
        assert_gives(&fraction, false, &fractions("1 1 2 5 14"));
        assert_gives(&format!("{}x", "-".repeat(100_000)), false, &fractions("0 1"));
        let chain: String = (0..5000).map(|k| format!("A{k} = x + A{};", k + 1)).collect();
        assert_gives(&format!("{chain} A5000 = 1"), false, &fractions("1 5000"));
        let nested = format!("{}exp(x*T){}", "sum(k=1..1, ".repeat(8), ")".repeat(8));
        assert!(doubles(Formula::new(&format!("T = 0.3*{nested} + sin(x)/9")), 3000).is_ok());
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_residue_is_that_of_the_exact_result() {
    for (text, is_egf) in [
        ("(1 - sqrt(1 - 4x))/(2x)", false),
        ("prod(k>=1, 1/(1 - x^k))", false),
        ("exp(exp(x) - 1)", true),
        ("7x/(7x + 7x^2)", false),
    ] {
        let terms = exact(text, 300, is_egf).unwrap();
        for m in [2, 7, 1_000_000_000, u64::MAX] {
            assert_eq!(
                modular(m, Formula::new(text).egf(is_egf), 300).ok(),
                residues(&terms, m),
                "{text} modulo {m}"
            );
        }
    }
    for (text, error) in [
        ("exp(x)", ErrorCode::NotInvertible),
        ("x/(7x + x^2)", ErrorCode::NotInvertible),
        ("exp(7 + x)", ErrorCode::ConstantTerm),
    ] {
        assert_eq!(modular(7, Formula::new(text), 100_000).unwrap_err().code(), error);
    }
    let by_tree = modular(2, Formula::new("prod(k>=1, 1/(1 - x^k)^c[k])").inputs(&[("c", &[1; 200])]), 200);
    assert_eq!(by_tree, modular(2, Formula::new("mset(x/(1 - x))"), 200));
}

/// Only a sum of a(x^k) over every k is sieved.
#[test]
fn sums_over_divisors() {
    /// What the k-th term adds at x^(k·m).
    type Weight = fn(usize, usize) -> usize;
    let sums: [(&str, Weight); 7] = [
        ("sum(k>=1, x^k/(1 - x^k))", |_, _| 1),
        ("sum(k>=1, 3x^k/(1 - x^k)^2)", |_, m| 3 * m),
        ("sum(k>=1, x^k + x^(2k))", |_, m| usize::from(m <= 2)),
        ("sum(k>=1, k*x^k/(1 - x^k))", |k, _| k),
        ("sum(k>=2, x^k/(1 - x^k))", |k, _| usize::from(k >= 2)),
        ("sum(k=1..148, x^k/(1 - x^k))", |k, _| usize::from(k <= 148)),
        ("sum(k>=1, x^k/(1 - x^k)) + x^97/(1 - x^97)", |k, _| 1 + usize::from(k == 97)),
    ];
    for (text, weight) in sums {
        let term =
            |n: usize| (1..=n).filter(|&k| n.is_multiple_of(k)).map(|k| weight(k, n / k)).sum::<usize>();
        assert_gives(text, false, &(0..150).map(|n| BigInt::from(term(n)).into()).collect::<Vec<_>>());
    }
}

/// A long range lowers what is a series in x^k only once. One that starts at 0 or is short does not.
#[test]
fn long_ranges_agree_with_their_terms() {
    for (range, body) in [
        ("sum", "k^2*x^k/(1 - 2x^k)^2/(k + 1)"),
        ("sum", "(-1)^k*(x^k + x^k*x^k)^2/(3 - x^k)"),
        ("sum", "x^k/(1 - x^k)/(1 - x)"),
        ("sum", "x^k*derivative(1/(1 - x^k))"),
        ("prod", "(1 + x^k/2)^(1/k)/(1 - x^k)^3"),
        ("prod", "1 + x^k + k*x^(2k)"),
    ] {
        let terms: Vec<_> = (2..100).map(|k| format!("{range}(k={k}..{k}, {body})")).collect();
        let expected =
            modular(P, Formula::new(&terms.join(if range == "sum" { " + " } else { "*" })), 100).unwrap();
        assert_eq!(
            modular(P, Formula::new(&format!("{range}(k>=2, {body})")), 100).unwrap(),
            expected,
            "{body}"
        );
    }
}

#[test]
fn a_divisor_that_cancels_in_doubles_is_found_exactly() {
    let terms = doubles(Formula::new("1/(1e40 + 1 + x - 1e40*exp(x^2))"), 2).unwrap();
    assert_eq!(terms, [1.0, -1.0]);
}

#[test]
fn inputs_agree_with_the_functions_on_arrays() {
    for (m, n) in CLASSES.into_iter().zip([20_000, 3000, 1500, 700]) {
        let mut random = Random(m);
        let context = Context::new(m).unwrap();
        let [mut f, mut g, long] = [n, n, 2 * n].map(|len| random.series(m, len));
        (f[0], g[0]) = (0, 1);
        let inputs = [("f", &f[..]), ("g", &g), ("h", &long)];
        let check = |text: &str, call: &dyn Fn(&mut [u64]) -> Result<(), Error>| {
            let mut out = vec![0; n];
            call(&mut out).unwrap();
            assert!(modular(m, Formula::new(text).inputs(&inputs), n).unwrap() == out, "{text} modulo {m}");
        };
        check("exp(f)", &|out| context.exp(out, &f));
        check("log(g*h/h)", &|out| context.log(out, &g));
        check("f/h", &|out| context.div(out, &f, &long));
        check("g^(-2/3)", &|out| context.pow_ratio(out, &g, -2, 3));
        check("h(f)", &|out| context.compose(out, &long, &f));
        check("revert(f)", &|out| context.revert(out, &f));
        check("mset(f)", &|out| context.euler_transform(out, &f));
        check("prod(k>=1, (1 - x^k)^(-f[k]))", &|out| context.euler_transform(out, &f));
        check("(h - h[0])/x*g", &|out| context.mul(out, &long[1..], &g));
    }
    // All terms of an input count, whatever its argument.
    let ones = [("f", &[1; 20][..])];
    assert_eq!(modular(P, Formula::new("f(1/(1 - x)) + x^19*f(1/x)").inputs(&ones), 2).unwrap(), [21, 191]);
    assert_eq!(
        modular(7, Formula::new("f").inputs(&[("f", &[0, 0, 7])]), 1).unwrap_err().code(),
        ErrorCode::Unreduced
    );
}

#[test]
fn large_exact_results() {
    // Bernoulli numbers, by the theorem of von Staudt and Clausen, and by their residues.
    for (text, is_egf) in [
        ("x/(exp(x) - 1)", true),
        ("tan(x)", false),
        ("exp(x/(3 - 2x))", false),
        ("sum(k>=1, x^k/(k^3 + 1)^9)", false),
    ] {
        let terms = exact(text, 700, is_egf).unwrap();
        assert_eq!(modular(P, Formula::new(text).egf(is_egf), 700).ok(), residues(&terms, P), "{text}");
        assert!(!is_egf || *terms[698].denom() == BigInt::from(6));
    }
    // The primes that it starts with are no secret.
    let first = (1..1u64 << 28).rev().map(|k| k << 22 | 1).filter(|&p| primal_check::miller_rabin(p));
    let product: BigInt = first.take(40).map(BigInt::from).product();
    let text = format!("{product}*x + x^2/{product} + x^3/({product}x + x^2)*x");
    let inverse = BigRational::new(1.into(), product.clone());
    assert_gives(&text, false, &[BigInt::ZERO.into(), product.into(), inverse.clone(), inverse]);

    let large = [u64::MAX; 3];
    let three = Int::new(&[3], true);
    let inputs = [("f", &[[three, three], [Int::new(&large, false), three]][..])];
    let terms = exact_with(&IntContext::new().unwrap(), Formula::new("1/f").inputs(&inputs), 3).unwrap();
    assert_eq!(terms[2], (((BigInt::from(1) << 192u8) - 1u8) / 3u8).pow(2).into());
}

#[test]
fn threads_progress_and_the_limit() {
    let mut context = IntContext::new().unwrap();
    let shares = Arc::new(Mutex::new(vec![]));
    let bell = Formula::new("exp(exp(x) - 1)").egf(true);
    let expected = exact_with(&context, bell, 1500).unwrap();
    let told = shares.clone();
    context.set_threads(2).unwrap();
    context.set_progress(Some(Box::new(move |done| (told.lock().unwrap().push(done), true).1)));
    assert!(exact_with(&context, bell, 1500).unwrap() == expected);
    let shares = shares.lock().unwrap().clone();
    assert!(
        shares.is_sorted()
            && shares.last() == Some(&1.0)
            && shares.iter().any(|done| (0.3..0.7).contains(done))
    );
    context.set_progress(Some(Box::new(|done| done < 0.2)));
    assert_eq!(context.expand(1500, bell).unwrap_err().code(), ErrorCode::Cancelled);
    context.set_memory_limit(200_000);
    assert_eq!(context.expand(1500, bell).unwrap_err().code(), ErrorCode::OutOfMemory);
    context.set_progress(None);
    assert!(exact_with(&context, bell, 20).unwrap() == expected[..20]);
}

#[test]
fn doubles_keep_every_coefficient_where_nothing_cancels() {
    // The factor pi keeps the exact result from standing in.
    for (text, n) in [
        ("exp(x/10) - 1 - x/10 - x^2/200 - x^3/6000", 90),
        ("(0.25/(1 - 0.75*(x + x^2)/2))^3.5", 900),
        ("1/((1 - x)^30*(1 - x^2)*(1 - x^3))", 900),
        ("prod(k>=1, 1 + 2x^k)", 400),
        ("prod(k>=1, 1 + x^(k^2))", 400),
        ("prod(k>=1, (1 + x^k)^k/(1 - x^k))", 900),
        ("sinh(x)*cosh(x^2) + tan(x) + asin(x)", 500),
        ("-lambertw(-x/3) + revert(x/(1 + x)^3)/10^200", 400),
        ("g(x/(3 - x)); g = 1/sqrt(1 - x)", 400),
        ("2^-5000*exp(3000x)*2^1000", 1200),
    ] {
        let expected = exact(text, n, false).unwrap();
        let (main, definitions) = text.split_once(';').unwrap_or((text, ""));
        let terms = doubles(Formula::new(&format!("pi*({main})/pi; {definitions}")), n).unwrap();
        assert_near(text, &terms, expected.iter().map(|x| x.to_f64().unwrap()));
    }

    let p: Vec<_> = (0..3000).map(|k| 1.0 / f64::from(k % 50 + 2)).collect();
    let mut expected = vec![1.0];
    for p in &p {
        expected = (0..=expected.len())
            .map(|k| {
                expected.get(k).map_or(0.0, |x| x * (1.0 - p)) + if k > 0 { expected[k - 1] * p } else { 0.0 }
            })
            .collect();
    }
    let terms =
        doubles(Formula::new("prod(k=0..2999, 1 - p[k] + p[k]*x)").inputs(&[("p", &p)]), 800).unwrap();
    assert!(terms[799] < 1e-200);
    assert_near("Poisson binomial", &terms, expected);
}

#[test]
fn constants_in_doubles() {
    let s = 1f64.sin();
    let c = 1f64.cos();
    let w = 0.567_143_290_409_783_8;
    for (text, expected) in [
        ("sin(1 + x)", [s, c, -s / 2.0]),
        ("tan(1 + x)", [s / c, 1.0 / c / c, s / c / c / c]),
        ("x/sin(pi + x)", [-1.0, 0.0, -1.0 / 6.0]),
        ("(exp(1 + x) - e)/x/e", [1.0, 0.5, 1.0 / 6.0]),
        ("x/(sqrt(2 + x)^2 - 2)", [1.0, 0.0, 0.0]),
        ("2^x + log(2 + x)", [1.0 + 2f64.ln(), 0.5 + 2f64.ln(), 2f64.ln().powi(2) / 2.0 - 0.125]),
        ("lambertw(1 + x)", [w, w / (1.0 + w), -w * w * (2.0 + w) / (1.0 + w).powi(3) / 2.0]),
        ("atan(1 + x)", [std::f64::consts::FRAC_PI_4, 0.5, -0.25]),
    ] {
        assert_near(text, &doubles(Formula::new(text), 3).unwrap(), expected);
    }
    for (text, error) in [
        ("log(x - 1)", ErrorCode::ConstantTerm),
        ("I", ErrorCode::ConstantTerm),
        ("asin(1 + x)", ErrorCode::NoSeries),
        ("1/(1 - 1e200x)", ErrorCode::NotFinite),
        ("9^9^9^9", ErrorCode::NotFinite),
    ] {
        assert_eq!(doubles(Formula::new(text), 3).unwrap_err().code(), error, "{text}");
    }
    let mut out = [[0.0; 2]; 3];
    FloatContext::new()
        .unwrap()
        .expand_complex(&mut out, Formula::new("exp(I*x) + log(f)").inputs(&[("f", &[[-1.0, 0.0]; 2])]))
        .unwrap();
    assert_eq!(out, [[1.0, std::f64::consts::PI], [1.0, 1.0], [-1.0, 0.0]]);
}

/// Touchard's congruence.
#[test]
fn bell_numbers_modulo_small_primes() {
    let bell = modular(2 * 7 * 101, Formula::new("exp(exp(x) - 1)").egf(true), 50_000).unwrap();
    assert_eq!(bell[..7], [1, 1, 2, 5, 15, 52, 203]);
    for p in [2, 7, 101] {
        assert!(bell.windows(p + 1).all(|b| b[p] % p as u64 == (b[0] + b[1]) % p as u64), "modulo {p}");
    }
}

/// The whole sum would take hours.
#[test]
fn a_sum_of_factorisations_can_be_cancelled() {
    let mut context = IntContext::new().unwrap();
    context.set_progress(Some(Box::new(|_| false)));
    let outcome = context.expand(1, Formula::new("sum(k=1..10^6, phi(2^44 - k))"));
    assert_eq!(outcome.unwrap_err().code(), ErrorCode::Cancelled);
}
