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
    Sum_{k>=0} Product_{k>0} f[ A( A' A= ;B= A'= ;A(0)= ;A'(0)= x* 1+ (x^2) − ² e pi 1e-30 99! \
    G.f.: E.g.f.: ,where O(x^3) +... Sum[ {k,1,Infinity}] ,(k,0,oo)) Sum_{d|k} d/dx Integral dx D[ diff( cfrac(k>=1, \
    hypergeom([1],[2], gamma( zeta( eta( theta_3( phi( floor( C( !! f(u,v)= Series[ y";

fuzz_target!(|bytes: &[u8]| {
    let (words, mut text): (Vec<_>, _) = (WORDS.split(' ').collect(), String::new());
    for &byte in bytes {
        if byte < 128 { text.push(byte.into()) } else { text += words[usize::from(byte) % words.len()] }
    }
    let mut context = IntContext::new().unwrap();
    let start = Instant::now();
    context.set_memory_limit(LIMIT);
    context.set_progress(Some(Box::new(move |_| start.elapsed() < Duration::from_millis(300))));
    let goes_on = |_| start.elapsed() < Duration::from_millis(600);
    let f = [&[0], &[2], &[3]].map(|limbs| [Int::new(limbs, false), Int::new(&[1], false)]);
    let exact = exact_with(&context, Formula::new(&text).inputs(&[("f", &f)]), N);
    if let Err(refusal) = exact {
        assert!(
            text.get(refusal.place()).is_some() && refusal.to_string().ends_with('.'),
            "{text}: {refusal:?}"
        );
    }

    let mut context = Context::new(P).unwrap();
    let mut out = [0; N];
    context.set_memory_limit(LIMIT);
    if let (Ok(_), Ok(exact)) = (
        context.expand(&mut out, Formula::new(&text).inputs(&[("f", &[0, 2, 3])]).progress(&goes_on)),
        &exact,
    ) {
        assert_eq!(residues(exact, P).as_deref(), Some(&out[..]), "{text}");
        // Fewer terms are the same terms.
        if context
            .expand(&mut out[..2], Formula::new(&text).inputs(&[("f", &[0, 2, 3])]).progress(&goes_on))
            .is_ok()
        {
            assert_eq!(residues(exact, P).as_deref(), Some(&out[..]), "{text}");
        }
    }
    let mut context = FloatContext::new().unwrap();
    let mut out = [0.0; N];
    context.set_memory_limit(LIMIT);
    _ = context.expand(&mut out, Formula::new(&text).inputs(&[("f", &[0.0, 2.0, 3.0])]).progress(&goes_on));
    let request = Formula::new(&text).columns(3).powers(true).at(["0", "1", "inf"][bytes.len() % 3]);
    _ = context.expand(&mut out, request.progress(&goes_on));
    assert!(out.iter().all(|x| x.is_finite()), "{text}");
});
