//! The language of formulas, against terms that are known and against the functions on arrays.

mod common;

use std::sync::{Arc, Mutex};

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, Int, IntContext};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use common::exact::big;
use common::formulas::*;
use common::oracle::Random;
use common::{CLASSES, on_small_stack};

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
    for (text, code, place, cause) in [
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
        assert_eq!(refusal.code(), code, "{refusal}");
        assert_eq!(&text[refusal.place()], place, "{refusal}");
        assert!(refusal.to_string().contains(cause), "{refusal}");
        assert!(modular(P, Formula::new(text), 9).is_err(), "{text}");
    }
    assert_eq!(exact("exp(exp(x) - 1)", 1 << 26, true).unwrap_err().code(), ErrorCode::TooLong);
}

#[test]
fn long_and_deep_texts_need_little_stack() {
    let work = || {
        let monomials: Vec<_> = (0..100_000).map(|k| format!("{}*x^{k}", k + 1)).collect();
        let polynomial = modular(P, Formula::new(&monomials.join(" + ")), 100_000).unwrap();
        assert!(polynomial.into_iter().eq(1..=100_000));

        let continued_fraction = format!("{}1{}", "1/(1 - x*(".repeat(2500), "))".repeat(2500));
        assert_gives(&continued_fraction, false, &fractions("1 1 2 5 14"));

        let many_signs = format!("{}x", "-".repeat(100_000));
        assert_gives(&many_signs, false, &fractions("0 1"));

        let definitions: String = (0..5000).map(|k| format!("A{k} = x + A{};", k + 1)).collect();
        assert_gives(&format!("{definitions} A5000 = 1"), false, &fractions("1 5000"));

        let nested_sums = format!("{}exp(x*T){}", "sum(k=1..1, ".repeat(8), ")".repeat(8));
        let equation = format!("T = 0.3*{nested_sums} + sin(x)/9");
        assert_eq!(doubles(Formula::new(&equation), 3000).err(), None);
    };
    on_small_stack(work).unwrap();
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
            let reduced = modular(m, Formula::new(text).egf(is_egf), 300);
            assert_eq!(reduced.ok(), residues(&terms, m), "{text} modulo {m}");
        }
    }
    for (text, code) in [
        ("exp(x)", ErrorCode::NotInvertible),
        ("x/(7x + x^2)", ErrorCode::NotInvertible),
        ("exp(7 + x)", ErrorCode::ConstantTerm),
    ] {
        assert_eq!(modular(7, Formula::new(text), 100_000).unwrap_err().code(), code, "{text}");
    }

    let exponents = [("c", &[1; 200][..])];
    let product = modular(2, Formula::new("prod(k>=1, 1/(1 - x^k)^c[k])").inputs(&exponents), 200).unwrap();
    let multisets = modular(2, Formula::new("mset(x/(1 - x))"), 200).unwrap();
    assert_eq!(product, multisets);
}

/// Only a sum of a(x^k) over every k is sieved. Some of these texts have this form, and some only come close.
#[test]
fn sums_over_divisors() {
    /// A function of k and m that returns what summand k adds at x^(k·m).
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
        let mut expected = Vec::new();
        for n in 0..150usize {
            let divisors = (1..=n).filter(|&k| n.is_multiple_of(k));
            let term: usize = divisors.map(|k| weight(k, n / k)).sum();
            expected.push(BigRational::from_integer(BigInt::from(term)));
        }
        assert_gives(text, false, &expected);
    }
}

/// A long range lowers a body that is a series in x^k only once. A range that is short, or starts at 0, lowers
/// each term by itself.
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
        let operator = if range == "sum" { " + " } else { "*" };
        let short_ranges: Vec<_> = (2..100).map(|k| format!("{range}(k={k}..{k}, {body})")).collect();
        let expected = modular(P, Formula::new(&short_ranges.join(operator)), 100).unwrap();
        let terms = modular(P, Formula::new(&format!("{range}(k>=2, {body})")), 100).unwrap();
        assert_eq!(terms, expected, "{body}");
    }
}

#[test]
fn a_divisor_that_cancels_in_doubles_is_found_exactly() {
    let terms = doubles(Formula::new("1/(1e40 + 1 + x - 1e40*exp(x^2))"), 2).unwrap();
    assert_eq!(terms, [1.0, -1.0]);
}

#[test]
fn a_short_input_of_doubles_leaves_room_to_find_a_zero() {
    let text = "log(exp(sqrt(2) + x*(f + 3*x^2 - 1 - x - 4*x^2)/x^3))/x - sqrt(2)/x";
    let inputs = [("f", &[1.0; 5][..])];
    assert_near(text, &doubles(Formula::new(text).inputs(&inputs), 2).unwrap(), [1.0, 1.0]);
}

#[test]
fn inputs_agree_with_the_functions_on_arrays() {
    for (m, n) in CLASSES.into_iter().zip([20_000, 3000, 1500, 700]) {
        let mut random = Random(m);
        let context = Context::new(m).unwrap();
        let f = random.starting_with(0, m, n);
        let g = random.starting_with(1, m, n);
        let h = random.series(m, 2 * n);
        let inputs = [("f", &f[..]), ("g", &g[..]), ("h", &h[..])];
        let check = |text: &str, call: &dyn Fn(&mut [u64]) -> Result<(), Error>| {
            let mut expected = vec![0; n];
            call(&mut expected).unwrap();
            let terms = modular(m, Formula::new(text).inputs(&inputs), n).unwrap();
            assert!(terms == expected, "{text} modulo {m}");
        };
        check("exp(f)", &|out| context.exp(out, &f));
        check("log(g*h/h)", &|out| context.log(out, &g));
        check("f/h", &|out| context.div(out, &f, &h));
        check("g^(-2/3)", &|out| context.pow_ratio(out, &g, -2, 3));
        check("h(f)", &|out| context.compose(out, &h, &f));
        check("revert(f)", &|out| context.revert(out, &f));
        check("mset(f)", &|out| context.euler_transform(out, &f));
        check("prod(k>=1, (1 - x^k)^(-f[k]))", &|out| context.euler_transform(out, &f));
        check("(h - h[0])/x*g", &|out| context.mul(out, &h[1..], &g));
    }

    // All terms of an input count, whatever its argument and however few terms are asked for.
    let ones = [("f", &[1; 20][..])];
    let terms = modular(P, Formula::new("f(1/(1 - x)) + x^19*f(1/x)").inputs(&ones), 2).unwrap();
    assert_eq!(terms, [21, 191]);
    let unreduced = [("f", &[0, 0, 7][..])];
    let refusal = modular(7, Formula::new("f").inputs(&unreduced), 1).unwrap_err();
    assert_eq!(refusal.code(), ErrorCode::Unreduced);
}

/// Returns 700 exact terms of a text, and asserts that they agree with its residues.
fn long_exact_terms(text: &str, is_egf: bool) -> Vec<BigRational> {
    let terms = exact(text, 700, is_egf).unwrap();
    let reduced = modular(P, Formula::new(text).egf(is_egf), 700);
    assert_eq!(reduced.ok(), residues(&terms, P), "{text}");
    terms
}

#[test]
fn large_exact_results() {
    // The theorem of von Staudt and Clausen gives the denominator of a Bernoulli number.
    let bernoulli = long_exact_terms("x/(exp(x) - 1)", true);
    assert_eq!(*bernoulli[698].denom(), BigInt::from(6));
    for text in ["tan(x)", "exp(x/(3 - 2x))", "sum(k>=1, x^k/(k^3 + 1)^9)"] {
        long_exact_terms(text, false);
    }
}

/// The primes that the library starts with are no secret, so a text may contain their product.
#[test]
fn multiples_of_the_first_primes_are_not_taken_for_zero() {
    let candidates = (1..1u64 << 28).rev().map(|k| (k << 22) | 1);
    let primes = candidates.filter(|&p| primal_check::miller_rabin(p));
    let product: BigInt = primes.take(40).map(BigInt::from).product();
    let text = format!("{product}*x + x^2/{product} + x^3/({product}x + x^2)*x");
    assert_gives(&text, false, &fractions(&format!("0 {product} 1/{product} 1/{product}")));
}

#[test]
fn inputs_may_be_large_fractions_in_any_form() {
    let limbs = [u64::MAX; 3];
    let large = Int::new(&limbs, false);
    let minus_three = Int::new(&[3], true);
    // The input is 1 − cx with c = (2^192 − 1)/3, so term 2 of its inverse is c².
    let f = [[minus_three, minus_three], [large, minus_three]];
    let inputs = [("f", &f[..])];
    let terms = exact_with(&IntContext::new().unwrap(), Formula::new("1/f").inputs(&inputs), 3).unwrap();
    let c: BigInt = ((BigInt::from(1) << 192u8) - 1u8) / 3u8;
    assert_eq!(terms[2], BigRational::from_integer(c.pow(2)));
}

#[test]
fn threads_progress_and_the_limit() {
    let mut context = IntContext::new().unwrap();
    let bell = Formula::new("exp(exp(x) - 1)").egf(true);
    let expected = exact_with(&context, bell, 1500).unwrap();

    let reports = Arc::new(Mutex::new(Vec::<f64>::new()));
    let recorder = Arc::clone(&reports);
    context.set_threads(2).unwrap();
    context.set_progress(Some(Box::new(move |done| {
        recorder.lock().unwrap().push(done);
        true
    })));
    assert!(exact_with(&context, bell, 1500).unwrap() == expected);
    let shares = reports.lock().unwrap().clone();
    assert!(shares.is_sorted(), "{shares:?}");
    assert_eq!(shares.last(), Some(&1.0));
    assert!(shares.iter().any(|done| (0.3..0.7).contains(done)), "no report near the middle: {shares:?}");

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
        assert_near(text, &terms, to_doubles(&expected));
    }
}

/// Returns the distribution of the number of successes in independent trials with these chances.
fn poisson_binomial(chances: &[f64]) -> Vec<f64> {
    let mut distribution = vec![1f64];
    for &chance in chances {
        let mut next = vec![0f64; distribution.len() + 1];
        for (successes, &weight) in distribution.iter().enumerate() {
            next[successes] += weight * (1.0 - chance);
            next[successes + 1] += weight * chance;
        }
        distribution = next;
    }
    distribution
}

#[test]
fn a_long_product_in_doubles_keeps_its_tail() {
    let chances: Vec<f64> = (0..3000).map(|k| 1.0 / f64::from(k % 50 + 2)).collect();
    let inputs = [("p", &chances[..])];
    let formula = Formula::new("prod(k=0..2999, 1 - p[k] + p[k]*x)").inputs(&inputs);
    let terms = doubles(formula, 800).unwrap();
    assert!(terms[799] < 1e-200, "{:e}", terms[799]);
    assert_near("Poisson binomial", &terms, poisson_binomial(&chances));
}

#[test]
fn constants_in_doubles() {
    let sin = 1f64.sin();
    let cos = 1f64.cos();
    // This is W(1), the solution of w·e^w = 1.
    let w = 0.567_143_290_409_783_8;
    for (text, expected) in [
        ("sin(1 + x)", [sin, cos, -sin / 2.0]),
        ("tan(1 + x)", [sin / cos, 1.0 / cos / cos, sin / cos / cos / cos]),
        ("x/sin(pi + x)", [-1.0, 0.0, -1.0 / 6.0]),
        ("(exp(1 + x) - e)/x/e", [1.0, 0.5, 1.0 / 6.0]),
        ("x/(sqrt(2 + x)^2 - 2)", [1.0, 0.0, 0.0]),
        ("2^x + log(2 + x)", [1.0 + 2f64.ln(), 0.5 + 2f64.ln(), 2f64.ln().powi(2) / 2.0 - 0.125]),
        ("lambertw(1 + x)", [w, w / (1.0 + w), -w * w * (2.0 + w) / (1.0 + w).powi(3) / 2.0]),
        ("atan(1 + x)", [std::f64::consts::FRAC_PI_4, 0.5, -0.25]),
    ] {
        assert_near(text, &doubles(Formula::new(text), 3).unwrap(), expected);
    }
    for (text, code) in [
        ("log(x - 1)", ErrorCode::ConstantTerm),
        ("I", ErrorCode::ConstantTerm),
        ("asin(1 + x)", ErrorCode::NoSeries),
        ("1/(1 - 1e200x)", ErrorCode::NotFinite),
        ("9^9^9^9", ErrorCode::NotFinite),
    ] {
        assert_eq!(doubles(Formula::new(text), 3).unwrap_err().code(), code, "{text}");
    }

    let f = [[-1.0, 0.0]; 2];
    let inputs = [("f", &f[..])];
    let formula = Formula::new("exp(I*x) + log(f)").inputs(&inputs);
    let mut out = [[0.0; 2]; 3];
    FloatContext::new().unwrap().expand_complex(&mut out, formula).unwrap();
    assert_eq!(out, [[1.0, std::f64::consts::PI], [1.0, 1.0], [-1.0, 0.0]]);
}

/// Touchard's congruence says that B(k + p) = B(k) + B(k + 1) modulo a prime p.
#[test]
fn inverse_functions_of_complex_doubles_have_the_digits_of_any_precision() {
    let points = [
        "10^7",
        "10^12 + I",
        "10^5*I",
        "3 + 10^6*I",
        "(2 + I)/10^4",
        "2",
        "2*I",
        "1 + I/10^3",
        "(3 + 4*I)/5",
    ];
    for function in ["asin", "atan", "asinh", "atanh"] {
        for (point, sign) in points.into_iter().flat_map(|point| [(point, ""), (point, "-")]) {
            let text = format!("{function}({sign}({point}))");
            let mut value = [[0.0; 2]];
            FloatContext::new().unwrap().expand_complex(&mut value, Formula::new(&text)).unwrap();
            let mut exponents = [0; 2];
            let formula = Formula::new(&text).complex(true);
            let (mantissas, _) = IntContext::new().unwrap().expand_real(&mut exponents, 60, formula).unwrap();
            let right = [0, 1]
                .map(|i| big(mantissas.get(i).unwrap()).to_f64().unwrap() * (exponents[i] as f64).exp2());
            let error = (value[0][0] - right[0]).hypot(value[0][1] - right[1]);
            assert!(error <= 1e-13 * right[0].hypot(right[1]), "{text}: {value:?}, not {right:?}");
        }
    }
}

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
