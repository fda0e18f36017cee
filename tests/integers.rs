//! Exact results: known values, the inputs where a bound is tight, and progress.

mod common;

use std::sync::{Arc, Mutex};
use std::thread;

use fastexp::{ErrorCode, IntContext};
use num_bigint::BigInt;

use common::exact::{call, expected};
use common::oracle::Random;

const EXP_EGF: usize = 0;
const LOG_EGF: usize = 1;
const EULER: usize = 2;
const INVERSE_EULER: usize = 3;

fn compute(function: usize, n: usize, a: &[BigInt]) -> Result<Vec<BigInt>, ErrorCode> {
    call(&IntContext::new()?, function, n, a)
}

fn big(values: &[i64]) -> Vec<BigInt> {
    values.iter().map(|&x| x.into()).collect()
}

fn two_to(bits: usize) -> BigInt {
    BigInt::from(1) << bits
}

fn all(x: i64, len: usize) -> Vec<BigInt> {
    (0..len).map(|k| (x * i64::from(k > 0)).into()).collect()
}

/// Each function, on these terms after the constant that it needs.
fn check_all(name: &str, n: usize, terms: &[BigInt]) {
    let mut context = IntContext::new().unwrap();
    for function in 0..4 {
        context.set_threads(1 + (function + n) % 2).unwrap();
        let a = [&big(&[function as i64 % 2]), terms].concat();
        assert!(
            call(&context, function, n, &a) == Ok(expected(function, n, &a)),
            "{name}, function {function}"
        );
    }
}

#[test]
fn known_values() {
    assert_eq!(compute(EXP_EGF, 8, &all(1, 8)), Ok(big(&[1, 1, 2, 5, 15, 52, 203, 877])));
    let graphs: Vec<_> = (0..7usize).map(|k| two_to(k * k.saturating_sub(1) / 2)).collect();
    assert_eq!(compute(LOG_EGF, 7, &graphs), Ok(big(&[0, 1, 1, 4, 38, 728, 26704])));
    assert_eq!(
        compute(EULER, 1001, &all(1, 1001)).unwrap()[1000].to_string(),
        "24061467864032622473692149727991"
    );
    assert_eq!(compute(EULER, 5, &all(-24, 5)), Ok(big(&[1, -24, 252, -1472, 4830])));
    assert_eq!(compute(INVERSE_EULER, 7, &big(&[1, 2, 4, 8, 16, 32, 64])), Ok(big(&[0, 2, 1, 2, 3, 6, 9])));
}

#[test]
fn where_a_bound_is_tight_or_easily_wrong() {
    for n in [0, 1, 2, 3, 33, 100] {
        check_all("zero", n, &[]);
        check_all("x", n, &big(&[1]));
        check_all("all −24", 4 * n, &all(-24, 4 * n + 2)[1..]);
        check_all("one huge term", n, &[-two_to(900)]);
        check_all("a huge last term", n + 2, &[vec![1.into(); n], vec![two_to(30_000) - 1]].concat());
        check_all("a lone late term", 3 * n, &[vec![0.into(); n], vec![two_to(200)]].concat());
        check_all("2^(k²)", n, &(1..n).map(|k| two_to(k * k)).collect::<Vec<_>>());
    }
}

/// With n = 2 each function returns its input, so the bound has next to no slack.
#[test]
fn values_on_the_edge_of_a_limb_or_of_a_prime() {
    for bits in (0..140).chain([1023, 1024, 6399, 6400, 16_384, 16_448, 300_000]) {
        for x in [two_to(bits) - 1, two_to(bits), -two_to(bits), 1 - two_to(bits)]
            .into_iter()
            .take(1 + 9000 / (bits + 1))
        {
            check_all(&format!("2^{bits}"), 2 + usize::from(bits < 2000 && bits % 2 == 1), &[x]);
        }
    }
}

#[test]
fn seeded_inputs_of_any_sign_and_size() {
    for seed in 0..150 {
        let mut random = Random(seed);
        let mut below = |bound: usize| random.word() as usize % bound;
        let n = below(160);
        let len = below(160);
        let bits = 1 << below(9);
        let gap = 1 + below(4).pow(3);
        let signs = 1 + below(2);
        let mut term = || {
            (two_to(below(bits)) + below(3) - 1) * i64::from(below(gap) == 0) * (1 - 2 * below(signs) as i64)
        };
        check_all(&format!("seed {seed}"), n, &(0..len).map(|_| term()).collect::<Vec<_>>());
    }
}

/// Long enough for transforms modulo each prime, and for a tree over the primes.
#[test]
fn long_series_there_and_back() {
    let bell = compute(EXP_EGF, 2500, &all(1, 2500)).unwrap();
    // Touchard's congruence.
    assert!((0..2500 - 101).all(|k| (&bell[k] + &bell[k + 1] - &bell[k + 101]) % 101 == BigInt::ZERO));
    assert!(compute(LOG_EGF, 2500, &bell) == Ok(all(1, 2500)));
    let partitions = compute(EULER, 20_000, &all(1, 20_000)).unwrap();
    // Ramanujan's.
    assert!(partitions[6..].iter().step_by(11).all(|p| p % 11 == BigInt::ZERO));
    assert!(compute(INVERSE_EULER, 3000, &partitions) == Ok(all(1, 3000)));
}

#[test]
fn refusals() {
    for function in 0..4 {
        assert_eq!(compute(function, 1, &big(&[1 - function as i64 % 2])), Err(ErrorCode::ConstantTerm));
        assert_eq!(compute(function, 1, &big(&[-1])), Err(ErrorCode::ConstantTerm));
    }
    assert_eq!(compute(LOG_EGF, 1, &[]), Err(ErrorCode::ConstantTerm));
    assert_eq!(compute(EXP_EGF, 1 << 20, &big(&[0, 1, 1])), Err(ErrorCode::TooLong));

    let mut context = IntContext::new().unwrap();
    context.set_memory_limit(1 << 20);
    context.set_progress(Some(Box::new(|_| panic!("the work has started"))));
    assert_eq!(call(&context, EXP_EGF, 3000, &all(1, 3000)), Err(ErrorCode::OutOfMemory));
}

#[test]
fn results_that_are_handed_over_do_not_count_against_the_limit() {
    let mut context = IntContext::new().unwrap();
    let terms = [fastexp::Int::default(), fastexp::Int::new(&[u64::MAX], false)];
    context.set_memory_limit(1 << 19);
    let results: Vec<_> = (0..30).map(|_| context.exp_egf(80, &terms).unwrap()).collect();
    assert!(
        results.iter().flat_map(|ints| ints.iter()).map(|x| 8 * x.limbs().len()).sum::<usize>() > 1 << 19
    );
}

#[test]
fn progress_rises_on_the_calling_thread_and_can_cancel() {
    for (threads, last) in [(1, 2.0), (2, 2.0), (2, 0.3), (1, 0.8)] {
        let mut context = IntContext::new().unwrap();
        let seen = Arc::new(Mutex::new(vec![]));
        let caller = thread::current().id();
        let record = Arc::clone(&seen);
        context.set_threads(threads).unwrap();
        context.set_progress(Some(Box::new(move |done| {
            assert_eq!(thread::current().id(), caller);
            record.lock().unwrap().push(done);
            done < last
        })));
        let result = call(&context, EXP_EGF, 1000, &all(1, 1000)).map(drop);
        let seen = seen.lock().unwrap();
        assert!(seen[0] == 0.0 && seen.is_sorted() && seen.iter().filter(|&&done| done >= last).count() <= 1);
        assert_eq!(result, if last > 1.0 { Ok(()) } else { Err(ErrorCode::Cancelled) });
        assert!(last < 1.0 || seen.len() > 20 && seen[seen.len() - 1] == 1.0);
    }
}
