//! Arbitrary text, and arbitrary runs of the language's words. Nothing may panic, a refusal has its place in
//! the text, and the kinds of number agree.

#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;

use std::time::{Duration, Instant};

use fastexp::{Context, FloatContext, Formula, Int, IntContext};
use libfuzzer_sys::fuzz_target;

use common::formulas::{P, exact_with, residues};

const N: usize = 9;
const LIMIT: usize = 8 << 20;
/// What the bytes from 128 on stand for.
const WORDS: &str = "x x 1 2 (1+x) (1-x) A A B f k k j ^2 ^k ^-1 ^(1/2) ) ) exp( log( sqrt( sin( cos( tanh( cot( asin( \
    lambertw( revert( integral( derivative( mset( pset( cyc( binomial( sum(k>=1, prod(k>=1, sum(j=0..k, prod(j=1..k, \
    Sum_{k>=0} Product_{k>0} f[ A( A' A= ;B= A'= ;A(0)= ;A'(0)= x* 1+ (x^2) − ² e pi 1e-30 99!";

fuzz_target!(|bytes: &[u8]| {
    let (words, mut text): (Vec<_>, _) = (WORDS.split(' ').collect(), String::new());
    for &byte in bytes {
        if byte < 128 { text.push(byte.into()) } else { text += words[usize::from(byte) % words.len()] }
    }
    let (mut context, start) = (IntContext::new().unwrap(), Instant::now());
    context.set_memory_limit(LIMIT);
    context.set_progress(Some(Box::new(move |_| start.elapsed() < Duration::from_millis(300))));
    let f = [&[0], &[2], &[3]].map(|limbs| [Int::new(limbs, false), Int::new(&[1], false)]);
    let exact = exact_with(&context, Formula::new(&text).inputs(&[("f", &f)]), N);
    if let Err(refusal) = exact {
        assert!(
            text.get(refusal.place()).is_some() && refusal.to_string().ends_with('.'),
            "{text}: {refusal:?}"
        );
        // The other kinds cannot be cancelled.
        if start.elapsed() > Duration::from_millis(100) {
            return;
        }
    }

    let (mut context, mut out) = (Context::new(P).unwrap(), [0; N]);
    context.set_memory_limit(LIMIT);
    if let (Ok(()), Ok(exact)) =
        (context.formula(&mut out, Formula::new(&text).inputs(&[("f", &[0, 2, 3])])), &exact)
    {
        assert_eq!(residues(exact, P).as_deref(), Some(&out[..]), "{text}");
        // Fewer terms are the same terms.
        if context.formula(&mut out[..2], Formula::new(&text).inputs(&[("f", &[0, 2, 3])])).is_ok() {
            assert_eq!(residues(exact, P).as_deref(), Some(&out[..]), "{text}");
        }
    }
    let (mut context, mut out) = (FloatContext::new().unwrap(), [0.0; N]);
    context.set_memory_limit(LIMIT);
    _ = context.formula(&mut out, Formula::new(&text).inputs(&[("f", &[0.0, 2.0, 3.0])]));
    assert!(out.iter().all(|x| x.is_finite()), "{text}");
});
