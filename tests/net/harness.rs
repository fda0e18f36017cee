//! Runs a check on the case of each seed, and passes cases to the library.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastexp::{Error, ErrorCode, Formula, Int, IntContext};

use crate::common::formulas::{P, exact_with};
use crate::common::oracle::Random;
use crate::generator::Case;
use crate::reference::Q;

pub const MODULI: [u64; 8] = [2, 3, 4, 7, 12, 1 << 32, P, u64::MAX - 58];

pub fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("NET") else { return 0..count };
    let (from, to) = range.split_once("..").expect("NET is a range");
    from.parse().unwrap()..to.parse().unwrap()
}

/// Checks a case for each seed on a small stack, and lists all that fail.
pub fn for_each_case(count: u64, check: fn(&Case, u64, &mut Random)) {
    let mut failed = Vec::new();
    let mut checked = 0;
    for seed in seeds(count) {
        let mut random = Random(seed);
        let modulus = MODULI[(random.word() % 8) as usize];
        let n = 1 + (random.word() % 10) as usize;
        let Some(case) = Case::draw(&mut random, modulus, n) else { continue };
        let work = || catch_unwind(AssertUnwindSafe(|| check(&case, modulus, &mut random)));
        let thread = std::thread::Builder::new().stack_size(128 << 10);
        if std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap()).is_err() {
            eprintln!("seed {seed}, n = {n}, modulo {modulus}, f = {:?}: {}\n", case.input, case.text());
            failed.push(seed);
        }
        checked += 1;
    }
    println!("{checked} cases");
    assert!(checked > 0 && failed.is_empty(), "{} of {checked}: {failed:?}", failed.len());
}

pub fn input_of(case: &Case) -> Vec<[Int<'_>; 2]> {
    case.input.chunks(1).map(|limb| [Int::new(limb, false), Int::new(&[1], false)]).collect()
}

pub fn exactly(case: &Case, text: &str) -> Result<Vec<Q>, Error> {
    exact_with(
        &IntContext::new().unwrap(),
        Formula::new(text).inputs(&[("f", &input_of(case))]),
        case.terms.len(),
    )
}

/// Whether it is solved. Only an equation that looks ahead may be refused.
pub fn is_answered(case: &Case) -> bool {
    match exactly(case, &case.text()) {
        Err(refusal) if case.may_be_refused && refusal.code() != ErrorCode::Syntax => false,
        terms => {
            assert_eq!(terms.as_ref(), Ok(&case.terms));
            true
        }
    }
}
