//! Exact results: known values, the inputs where a bound is tight, and progress.

mod common;

use std::sync::{Arc, Mutex};
use std::thread;

use fastexp::{ErrorCode, Int, IntContext};
use num_bigint::BigInt;

use common::exact::{EULER, EXACT, EXP_EGF, INVERSE_EULER, LOG_EGF, call, expected, is_exponential};
use common::oracle::Random;

fn compute(function: usize, n: usize, a: &[BigInt]) -> Result<Vec<BigInt>, ErrorCode> {
    call(&IntContext::new()?, function, n, a)
}

fn big(values: &[i64]) -> Vec<BigInt> {
    values.iter().map(|&x| x.into()).collect()
}

fn two_to(bits: usize) -> BigInt {
    BigInt::from(1) << bits
}

/// Returns `len` terms, of which the first is 0 and all others are x.
fn flat(x: i64, len: usize) -> Vec<BigInt> {
    (0..len).map(|k| if k == 0 { BigInt::ZERO } else { BigInt::from(x) }).collect()
}

/// Returns `count` terms x, and then a `last` one.
fn run_then(x: i64, count: usize, last: BigInt) -> Vec<BigInt> {
    let mut terms = vec![BigInt::from(x); count];
    terms.push(last);
    terms
}

/// Returns the constant term that the input of a function needs.
fn needed_constant(function: usize) -> i64 {
    if is_exponential(function) { 0 } else { 1 }
}

/// Checks each function on the constant that it needs, followed by these terms.
fn check_all(name: &str, n: usize, terms: &[BigInt]) {
    let mut context = IntContext::new().unwrap();
    for function in 0..EXACT.len() {
        let threads = 1 + (function + n) % 2;
        context.set_threads(threads).unwrap();
        let mut a = big(&[needed_constant(function)]);
        a.extend_from_slice(terms);
        let result = call(&context, function, n, &a).unwrap();
        assert!(result == expected(function, n, &a), "{name}, function {function}");
    }
}

#[test]
fn known_values() {
    assert_eq!(compute(EXP_EGF, 8, &flat(1, 8)), Ok(big(&[1, 1, 2, 5, 15, 52, 203, 877])));
    let graphs: Vec<_> = (0..7usize).map(|k| two_to(k * k.saturating_sub(1) / 2)).collect();
    assert_eq!(compute(LOG_EGF, 7, &graphs), Ok(big(&[0, 1, 1, 4, 38, 728, 26704])));
    let partitions = compute(EULER, 1001, &flat(1, 1001)).unwrap();
    assert_eq!(partitions[1000].to_string(), "24061467864032622473692149727991");
    assert_eq!(compute(EULER, 5, &flat(-24, 5)), Ok(big(&[1, -24, 252, -1472, 4830])));
    assert_eq!(compute(INVERSE_EULER, 7, &big(&[1, 2, 4, 8, 16, 32, 64])), Ok(big(&[0, 2, 1, 2, 3, 6, 9])));
}

#[test]
fn where_a_bound_is_tight_or_easily_wrong() {
    for n in [0, 1, 2, 3, 33, 100] {
        check_all("zero", n, &[]);
        check_all("x", n, &big(&[1]));
        check_all("all −24", 4 * n, &flat(-24, 4 * n + 2)[1..]);
        check_all("one huge term", n, &[-two_to(900)]);
        check_all("a huge last term", n + 2, &run_then(1, n, two_to(30_000) - 1));
        check_all("a lone late term", 3 * n, &run_then(0, n, two_to(200)));
        check_all("2^(k²)", n, &(1..n).map(|k| two_to(k * k)).collect::<Vec<_>>());
    }
}

/// With n = 2 each function returns its input, so the bound has next to no slack.
#[test]
fn values_on_the_edge_of_a_limb_or_of_a_prime() {
    for bits in (0..140).chain([1023, 1024, 6399, 6400, 16_384, 16_448, 300_000]) {
        let power = two_to(bits);
        let values: [BigInt; 4] = [&power - 1, power.clone(), -&power, 1 - &power];
        // Long values are slow, so fewer of them are tried.
        let tries = 1 + 9000 / (bits + 1);
        let n = if bits < 2000 && bits % 2 == 1 { 3 } else { 2 };
        for value in values.into_iter().take(tries) {
            check_all(&format!("2^{bits}"), n, &[value]);
        }
    }
}

/// Draws a number next to a power of two below 2^`bits`. On average, one number in `gap` is kept, and the others
/// are zero. It may be negative only if there are two `signs`.
fn draw_term(random: &mut Random, bits: usize, gap: usize, signs: usize) -> BigInt {
    let power = two_to(random.below(bits));
    let size: BigInt = power + random.below(3) - 1;
    let is_kept = random.below(gap) == 0;
    let is_negative = random.below(signs) == 1;
    if !is_kept {
        return BigInt::ZERO;
    }
    if is_negative { -size } else { size }
}

#[test]
fn seeded_inputs_of_any_sign_and_size() {
    for seed in 0..150 {
        let mut random = Random(seed);
        let n = random.below(160);
        let len = random.below(160);
        let bits = 1 << random.below(9);
        let gap = 1 + random.below(4).pow(3);
        let signs = 1 + random.below(2);
        let terms: Vec<_> = (0..len).map(|_| draw_term(&mut random, bits, gap, signs)).collect();
        check_all(&format!("seed {seed}"), n, &terms);
    }
}

/// These series are long enough for transforms modulo each prime, and for a tree over the primes.
#[test]
fn long_series_there_and_back() {
    let bell = compute(EXP_EGF, 2500, &flat(1, 2500)).unwrap();
    // Touchard's congruence says that B(k + p) = B(k) + B(k + 1) modulo a prime p.
    assert!((0..2500 - 101).all(|k| (&bell[k] + &bell[k + 1] - &bell[k + 101]) % 101 == BigInt::ZERO));
    assert!(compute(LOG_EGF, 2500, &bell) == Ok(flat(1, 2500)));
    let partitions = compute(EULER, 20_000, &flat(1, 20_000)).unwrap();
    // Ramanujan's congruence says that 11 divides p(11k + 6).
    assert!(partitions[6..].iter().step_by(11).all(|p| p % 11 == BigInt::ZERO));
    assert!(compute(INVERSE_EULER, 3000, &partitions) == Ok(flat(1, 3000)));
}

#[test]
fn refusals() {
    for function in 0..EXACT.len() {
        let other_constant = 1 - needed_constant(function);
        assert_eq!(compute(function, 1, &big(&[other_constant])), Err(ErrorCode::ConstantTerm));
        assert_eq!(compute(function, 1, &big(&[-1])), Err(ErrorCode::ConstantTerm));
    }
    assert_eq!(compute(LOG_EGF, 1, &[]), Err(ErrorCode::ConstantTerm));
    assert_eq!(compute(EXP_EGF, 1 << 20, &big(&[0, 1, 1])), Err(ErrorCode::TooLong));

    let mut context = IntContext::new().unwrap();
    context.set_memory_limit(1 << 20);
    context.set_progress(Some(Box::new(|_| panic!("the work has started"))));
    assert_eq!(call(&context, EXP_EGF, 3000, &flat(1, 3000)), Err(ErrorCode::OutOfMemory));
}

#[test]
fn results_that_are_handed_over_do_not_count_against_the_limit() {
    let limit = 1 << 19;
    let mut context = IntContext::new().unwrap();
    context.set_memory_limit(limit);
    let terms = [Int::default(), Int::new(&[u64::MAX], false)];
    let results: Vec<_> = (0..30).map(|_| context.exp_egf(80, &terms).unwrap()).collect();
    let bytes: usize = results.iter().flat_map(|ints| ints.iter()).map(|x| size_of_val(x.limbs())).sum();
    assert!(bytes > limit, "the results hold only {bytes} bytes");
}

#[test]
fn progress_rises_on_the_calling_thread_and_can_cancel() {
    /// A share that no call reaches.
    const NEVER: f64 = 2.0;
    for (threads, cancel_at) in [(1, NEVER), (2, NEVER), (2, 0.3), (1, 0.8)] {
        let mut context = IntContext::new().unwrap();
        let reports = Arc::new(Mutex::new(Vec::<f64>::new()));
        let recorder = Arc::clone(&reports);
        let caller = thread::current().id();
        context.set_threads(threads).unwrap();
        context.set_progress(Some(Box::new(move |done| {
            assert_eq!(thread::current().id(), caller);
            recorder.lock().unwrap().push(done);
            done < cancel_at
        })));
        let refusal = call(&context, EXP_EGF, 1000, &flat(1, 1000)).err();

        let shares = reports.lock().unwrap().clone();
        assert_eq!(shares.first(), Some(&0.0));
        assert!(shares.is_sorted(), "{shares:?}");
        if cancel_at == NEVER {
            assert_eq!(refusal, None);
            assert!(shares.len() > 20, "only {} reports", shares.len());
            assert_eq!(shares.last(), Some(&1.0));
        } else {
            assert_eq!(refusal, Some(ErrorCode::Cancelled));
        }
        let cancellations = shares.iter().filter(|&&done| done >= cancel_at).count();
        assert!(cancellations <= 1, "reports went on after the call was cancelled");
    }
}
