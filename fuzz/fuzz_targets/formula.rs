//! Arbitrary text, and arbitrary runs of the language's words. Nothing may panic, a refusal has its place in
//! the text, and the kinds of number agree.

#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;

use std::time::{Duration, Instant};

use fastexp::{Context, FloatContext, Formula, Int, IntContext};
use libfuzzer_sys::fuzz_target;
use num_rational::BigRational;

use common::formulas::{P, exact_with, residues};

/// The terms of each result. They make whole rows of [`COLUMNS`].
const N: usize = 9;
const COLUMNS: usize = 3;
const MEMORY_LIMIT: usize = 8 << 20;
/// The exact call is cancelled this long after the start.
const EXACT_DEADLINE: Duration = Duration::from_millis(300);
/// All other calls are cancelled this long after the start.
const DEADLINE: Duration = Duration::from_millis(600);
const POINTS: [&str; 3] = ["0", "1", "inf"];
/// The words that the bytes from 128 on stand for.
const WORDS: &str = "x x 1 2 (1+x) (1-x) A A B f k k j ^2 ^k ^-1 ^(1/2) ) ) exp( log( sqrt( sin( cos( tanh( cot( asin( \
    lambertw( revert( integral( derivative( mset( pset( cyc( binomial( sum(k>=1, prod(k>=1, sum(j=0..k, prod(j=1..k, \
    Sum_{k>=0} Product_{k>0} f[ A( A' A= ;B= A'= ;A(0)= ;A'(0)= x* 1+ (x^2) − ² e pi 1e-30 99! \
    G.f.: E.g.f.: ,where O(x^3) +... Sum[ {k,1,Infinity}] ,(k,0,oo)) Sum_{d|k} d/dx Integral dx D[ diff( cfrac(k>=1, \
    hypergeom([1],[2], gamma( zeta( eta( theta_3( phi( floor( C( !! f(u,v)= Series[ y";

fuzz_target!(|bytes: &[u8]| {
    let text = to_text(bytes);
    let start = Instant::now();
    let exact = check_exact(&text, start);
    check_residues(&text, exact.as_deref(), start);
    check_doubles(&text, POINTS[bytes.len() % POINTS.len()], start);
});

fn to_text(bytes: &[u8]) -> String {
    let words: Vec<&str> = WORDS.split(' ').collect();
    let mut text = String::new();
    for &byte in bytes {
        if byte.is_ascii() {
            text.push(char::from(byte));
        } else {
            text.push_str(words[usize::from(byte) % words.len()]);
        }
    }
    text
}

/// Returns the exact terms, or checks that the refusal is a sentence with a place in the text. Here and in the
/// other kinds of number, the input f is 2x + 3x^2.
fn check_exact(text: &str, start: Instant) -> Option<Vec<BigRational>> {
    let mut context = IntContext::new().unwrap();
    context.set_memory_limit(MEMORY_LIMIT);
    context.set_progress(Some(Box::new(move |_| start.elapsed() < EXACT_DEADLINE)));
    let f = [&[0], &[2], &[3]].map(|limbs| [Int::new(limbs, false), Int::new(&[1], false)]);
    let exact = exact_with(&context, Formula::new(text).inputs(&[("f", &f)]), N);
    if let Err(refusal) = &exact {
        assert!(text.get(refusal.place()).is_some(), "{text}: {refusal:?}");
        assert!(refusal.to_string().ends_with('.'), "{text}: {refusal:?}");
    }
    exact.ok()
}

/// Checks that the terms modulo a prime are the residues of the `exact` ones, where both exist.
fn check_residues(text: &str, exact: Option<&[BigRational]>, start: Instant) {
    let mut context = Context::new(P).unwrap();
    context.set_memory_limit(MEMORY_LIMIT);
    let is_in_time = |_: f64| start.elapsed() < DEADLINE;
    let inputs: [(&str, &[u64]); 1] = [("f", &[0, 2, 3])];
    let formula = Formula::new(text).inputs(&inputs).progress(&is_in_time);

    let mut out = [0; N];
    if context.expand(&mut out, formula).is_err() {
        return;
    }
    let Some(exact) = exact else { return };
    let expected = residues(exact, P);
    assert_eq!(expected.as_deref(), Some(&out[..]), "{text}");
    // Asking for fewer terms must not change them.
    if context.expand(&mut out[..2], formula).is_ok() {
        assert_eq!(expected.as_deref(), Some(&out[..]), "{text}");
    }
}

/// Expands in doubles, first plainly and then in two variables at a `point`. The output must stay finite.
fn check_doubles(text: &str, point: &str, start: Instant) {
    let mut context = FloatContext::new().unwrap();
    context.set_memory_limit(MEMORY_LIMIT);
    let is_in_time = |_: f64| start.elapsed() < DEADLINE;
    let inputs: [(&str, &[f64]); 1] = [("f", &[0.0, 2.0, 3.0])];
    let plain = Formula::new(text).inputs(&inputs).progress(&is_in_time);
    let in_rows = Formula::new(text).columns(COLUMNS).powers(true).at(point).progress(&is_in_time);

    let mut out = [0.0; N];
    _ = context.expand(&mut out, plain);
    _ = context.expand(&mut out, in_rows);
    assert!(out.iter().all(|term| term.is_finite()), "{text}");
}
