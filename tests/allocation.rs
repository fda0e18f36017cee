//! Memory: every allocation may fail, a repeated call makes none, and the limit holds.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, Int, IntContext};

use common::CLASSES;
use common::c_api::*;
use common::exact::{EXACT, is_exponential};
use common::formulas::P;
use common::oracle::Random;
use common::promises::UNWRITTEN;

/// The word that fills a modular output before a call, so that a test sees whether it was written.
const UNWRITTEN_WORD: u64 = u64::MAX;
/// The exponent of a power, and the first term of a differential equation's solution.
const SCALAR: u64 = 1000;

// Tests run side by side, so each thread keeps its own books.
thread_local! {
    /// The number of allocations that have been tried.
    static ATTEMPTS: Cell<usize> = const { Cell::new(0) };
    /// The index of the attempt that has to fail.
    static FAILING: Cell<Option<usize>> = const { Cell::new(None) };
    /// The bytes that are allocated. A thread may free what another has allocated, so this can be negative.
    static LIVE: Cell<isize> = const { Cell::new(0) };
    /// The largest value of `LIVE` since a test has reset this.
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

/// The system's allocator, with counters and a failure on request.
struct CountingAllocator;

// SAFETY: the system allocator does the work, and returning null is always allowed.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let attempt = ATTEMPTS.get();
        ATTEMPTS.set(attempt + 1);
        if FAILING.get() == Some(attempt) {
            return std::ptr::null_mut();
        }
        LIVE.set(LIVE.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(LIVE.get()));
        // SAFETY: the caller's layout is passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get() - layout.size() as isize);
        // SAFETY: `alloc` got the pointer from the system allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// What some work has returned, and how many allocations it has tried.
struct Run<R> {
    result: R,
    attempts: usize,
}

/// Runs `work`, and fails the allocation with the index `failing` if the work gets so far.
fn run_failing<R>(failing: usize, work: impl FnOnce() -> R) -> Run<R> {
    ATTEMPTS.set(0);
    FAILING.set(Some(failing));
    let result = work();
    FAILING.set(None);
    Run { result, attempts: ATTEMPTS.get() }
}

/// Runs `work`, and asserts that it tries no allocation.
#[track_caller]
fn without_allocating<R>(name: &str, work: impl FnOnce() -> R) -> R {
    ATTEMPTS.set(0);
    let result = work();
    let attempts = ATTEMPTS.get();
    assert_eq!(attempts, 0, "{name} has allocated");
    result
}

/// Runs `work`, and returns the most bytes that it holds at once.
fn peak_bytes(work: impl FnOnce()) -> usize {
    let before = LIVE.get();
    PEAK.set(before);
    work();
    (PEAK.get() - before) as usize
}

#[track_caller]
fn assert_lacks_memory<T>(result: Result<T, Error>) {
    assert_eq!(result.err().map(|error| error.code()), Some(ErrorCode::OutOfMemory));
}

/// A modular function with the settings of its context.
#[derive(Clone, Copy, Debug)]
struct Case {
    m: u64,
    function: Function,
    algorithm: u32,
}

impl Case {
    fn new_handle(self) -> Handle {
        let mut handle = Handle::new(self.m, 0).unwrap();
        assert_eq!(handle.set_algorithm(self.algorithm), OK);
        handle
    }
}

/// Lists every function under the default algorithm, and exp under the others, for each class of modulus.
fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for m in CLASSES {
        for function in FUNCTIONS {
            cases.push(Case { m, function, algorithm: ALGORITHM_AUTO });
        }
        for algorithm in [ALGORITHM_BOSTAN_SCHOST, ALGORITHM_BLOCK, ALGORITHM_RELAXED] {
            cases.push(Case { m, function: Function::Exp, algorithm });
        }
    }
    cases
}

/// Fails each allocation of a call in turn, each time in a new context.
fn check_failures_of_call(case: Case, n: usize) {
    let Case { m, function, .. } = case;
    let a = function.input(m, n);
    let b = Random(1).series(m, n);
    let call = |handle: &Handle, out: &mut [u64]| handle.call(function, out, &a, &b, SCALAR);
    let mut expected = vec![0; n * function.rows()];
    assert_eq!(call(&Handle::new(m, 0).unwrap(), &mut expected), OK);

    for failing in 0.. {
        let name = format!("{case:?}, n = {n}, allocation {failing}");
        let handle = case.new_handle();
        let mut out = vec![UNWRITTEN_WORD; expected.len()];
        let run = run_failing(failing, || call(&handle, &mut out));
        if run.attempts <= failing {
            assert_eq!(run.result, OK, "{name}");
            assert!(out == expected, "{name}");
            let needs_no_memory = function == Function::Mul && n == 100;
            assert!(failing > 2 || needs_no_memory, "{name}: too few allocations were seen");
            assert_eq!(without_allocating(&name, || call(&handle, &mut out)), OK, "{name}");
            return;
        }
        assert_eq!(run.result, OUT_OF_MEMORY, "{name}");
        assert!(out.iter().all(|&x| x == UNWRITTEN_WORD), "{name}: a refusal changed the output");

        // The context still works after the failure.
        assert_eq!(call(&handle, &mut out), OK, "{name}");
        assert!(out == expected, "{name}");
    }
}

#[test]
fn each_allocation_of_a_call_may_fail_and_a_repeat_makes_none() {
    for case in cases() {
        for n in [100, 5000] {
            check_failures_of_call(case, n);
        }
    }
}

#[test]
fn each_allocation_of_a_new_context_may_fail_and_none_leaks() {
    for failing in 0.. {
        let before = LIVE.get();
        let run = run_failing(failing, || Handle::new(CLASSES[3], 5000).err());
        assert_eq!(LIVE.get(), before, "allocation {failing}: a leak");
        if run.attempts <= failing {
            assert_eq!(run.result, None);
            assert!(failing > 5, "only {failing} allocations were seen");
            return;
        }
        assert_eq!(run.result, Some(OUT_OF_MEMORY), "allocation {failing}");
    }
}

#[test]
fn a_reserved_length_needs_no_more_memory() {
    for n in [10usize, 500, 3000, 70_000] {
        for m in CLASSES {
            let name = format!("n = {n}, m = {m}");
            let handle = Handle::new(m, n).unwrap();
            let h = Function::Exp.input(m, n);
            let mut out = vec![0; n];
            let status = without_allocating(&name, || handle.call(Function::Exp, &mut out, &h, &[], 0));
            assert_eq!(status, OK, "{name}");
        }
        let context = FloatContext::new().unwrap();
        context.reserve(n).unwrap();
        let mut out = vec![0.0; n];
        for rate in [1e-3, 1e4, -1.0] {
            let name = format!("n = {n}, rate {rate}");
            let h: Vec<f64> =
                (0..n).map(|k| if k == 0 { -1.3 * rate } else { rate / k.pow(3) as f64 }).collect();
            let result = without_allocating(&name, || context.exp(&mut out, &h));
            assert_eq!(result, Ok(()), "{name}");
        }
    }
}

#[test]
fn floating_point_scratch_may_fail_and_a_repeat_makes_none() {
    let h: Vec<_> = (0..3000).map(|k| if k == 0 { -2000.0 } else { 1200.0 / f64::from(k * k) }).collect();
    let context = FloatContext::new().unwrap();
    let mut expected = vec![0.0; 3000];
    context.exp(&mut expected, &h).unwrap();
    let mut out = vec![UNWRITTEN; 3000];
    without_allocating("a repeat", || context.exp(&mut out, &h)).unwrap();

    let mut huge = vec![0.0; 1 << 16];
    for failing in 0.. {
        // A refusal frees all scratch and tables, so that the next call starts from nothing.
        let emptying = run_failing(0, || context.exp(&mut huge, &h));
        assert_lacks_memory(emptying.result);

        out.fill(UNWRITTEN);
        let run = run_failing(failing, || context.exp(&mut out, &h));
        if run.attempts <= failing {
            assert_eq!(run.result, Ok(()));
            assert!(out == expected);
            assert!(failing > 5, "only {failing} allocations were seen");
            return;
        }
        assert_lacks_memory(run.result);
        assert!(out.iter().all(|&x| x == UNWRITTEN), "allocation {failing}: a refusal changed the output");
    }
}

#[test]
fn the_limit_holds_whatever_came_before() {
    /// The bytes that a modular call may hold beyond its limit.
    const SLACK: usize = 1024;
    for case in cases() {
        let Case { m, function, .. } = case;
        // Buffers of a mebibyte or more are mapped, where the allocator would not see them.
        let n = if matches!(function, Function::Compose | Function::Revert) { 1000 } else { 20_000 };
        let a = function.input(m, n);
        let call = |handle: &Handle, out: &mut [u64]| handle.call(function, out, &a, &a[1..], SCALAR);
        let mut out = vec![UNWRITTEN_WORD; n * function.rows()];
        let mut expected = out.clone();
        let mut handle = case.new_handle();
        let needed = peak_bytes(|| assert_eq!(call(&handle, &mut expected), OK, "{case:?}"));

        let too_little = needed / 2;
        assert_eq!(handle.set_memory_limit(too_little), OK);
        let peak = peak_bytes(|| assert_eq!(call(&handle, &mut out), OUT_OF_MEMORY, "{case:?}"));
        assert!(peak <= too_little + SLACK, "{case:?}: {peak} bytes under a limit of {too_little}");
        assert!(out.iter().all(|&x| x == UNWRITTEN_WORD), "{case:?}: a refusal changed the output");

        // Another function fills the budget with buffers of other shapes.
        assert_eq!(handle.set_memory_limit(needed), OK);
        assert_eq!(handle.call(Function::Mul, &mut out[..n / 8], &a, &a[1..], 0), OK);
        assert_eq!(call(&handle, &mut out), OK, "{case:?}");
        assert!(out == expected, "{case:?}");
    }
}

#[test]
fn the_floating_point_limit_covers_plans_and_scratch() {
    /// The bytes by which each try raises the limit.
    const STEP: usize = 20_000;
    /// The bytes of the list of buffers, which the limit does not count.
    const SLACK: usize = 8000;
    type Call = fn(&FloatContext, &mut [f64], &[f64]) -> Result<(), Error>;
    let calls: [Call; 7] = [
        FloatContext::exp,
        FloatContext::exp_ln,
        FloatContext::inv,
        FloatContext::log,
        |context, out, a| context.mul(out, a, a),
        |context, out, a| context.pow(out, a, 5.0),
        |context, out, a| context.pow(out, a, 0.5),
    ];
    let a: Vec<_> = (1..=3000).map(|k| 1.0 / f64::from(k * k)).collect();
    for (index, call) in calls.into_iter().enumerate() {
        let mut context = FloatContext::new().unwrap();
        let mut expected = vec![0.0; 3000];
        let mut out = vec![UNWRITTEN; 3000];
        call(&FloatContext::new().unwrap(), &mut expected, &a).unwrap();
        let before = LIVE.get();
        for limit in (STEP..).step_by(STEP) {
            context.set_memory_limit(limit);
            let result = call(&context, &mut out, &a);
            let held = (LIVE.get() - before) as usize;
            assert!(held <= limit + SLACK, "call {index}: {held} bytes under a limit of {limit}");
            if result.is_ok() {
                assert!(limit > 100_000, "call {index}: a limit of only {limit} bytes was enough");
                assert!(out == expected, "call {index}");
                break;
            }
            assert_lacks_memory(result);
            assert!(out.iter().all(|&x| x == UNWRITTEN), "call {index}: a refusal changed the output");
        }
    }
}

#[test]
fn each_allocation_of_an_exact_call_may_fail_and_none_leaks() {
    let n: usize = 150;
    let limbs = Random(1).series(u64::MAX, 3);
    let mut terms: Vec<Int> = (0..n).map(|k| Int::new(&limbs[..k % 4], k % 3 == 0)).collect();
    for (index, function) in EXACT.into_iter().enumerate() {
        terms[0] = if is_exponential(index) { Int::default() } else { Int::new(&[1], false) };
        let expected = function(&IntContext::new().unwrap(), n, &terms).unwrap();
        // The calls allocate so often that the later failures are spread out.
        for failing in (0..).map(|i| i + i * i / 50) {
            let before = LIVE.get();
            let run = run_failing(failing, || function(&IntContext::new()?, n, &terms));
            let attempts = run.attempts;
            match run.result {
                Ok(ints) => {
                    assert!(ints.iter().eq(expected.iter()), "function {index}, allocation {failing}");
                    // The last allocations only make a result smaller, and may fail unnoticed.
                    assert!(
                        attempts <= failing + 2,
                        "function {index}: allocation {failing} failed unnoticed"
                    );
                }
                Err(error) => {
                    assert_eq!(error.code(), ErrorCode::OutOfMemory);
                    assert!(attempts > failing, "function {index} lacks memory, though no allocation failed");
                }
            }
            assert_eq!(LIVE.get(), before, "function {index}, allocation {failing}: a leak");
            if attempts <= failing {
                break;
            }
        }
    }
}

/// Fails each allocation of `expand` in turn. It makes its own context, and drops all that it allocates.
fn check_failures_of_formula(name: &str, expand: impl Fn() -> Result<(), Error>) {
    for failing in 0.. {
        let before = LIVE.get();
        let run = run_failing(failing, &expand);
        assert_eq!(LIVE.get(), before, "{name}, allocation {failing}: a leak");
        if run.attempts <= failing {
            assert_eq!(run.result, Ok(()), "{name}");
            assert!(failing > 50, "{name}: only {failing} allocations were seen");
            return;
        }
        // A failure goes unnoticed if it only costs a result its compaction.
        if let Err(error) = run.result {
            assert_eq!(error.code(), ErrorCode::OutOfMemory, "{name}, allocation {failing}: {error}");
        }
    }
}

#[test]
fn each_allocation_of_a_formula_may_fail_and_none_leaks() {
    let text = "A/(exp(x) - 1)*prod(k>=1, 1 + x^k); A - A^2/3 = x*mset(A)";
    check_failures_of_formula("modulo a prime", || {
        Context::new(P)?.expand(&mut [0; 150], Formula::new(text)).map(drop)
    });
    check_failures_of_formula("doubles", || {
        FloatContext::new()?.expand(&mut [0.0; 20], Formula::new(text)).map(drop)
    });
    check_failures_of_formula("fractions", || IntContext::new()?.expand(20, Formula::new(text)).map(drop));
    check_failures_of_formula("a composite modulus", || {
        let formula = Formula::new("A = x*mset(A) + A(A)^2");
        Context::new(12)?.expand(&mut [0; 80], formula).map(drop)
    });
    check_failures_of_formula("far terms", || {
        let formula = Formula::new("1/(1 - x - x^2)").first(100_000);
        IntContext::new()?.expand(2, formula).map(drop)
    });
    check_failures_of_formula("two variables", || {
        let formula = Formula::new("exp(x/(1 - x - y))/(2 - y)").columns(3);
        IntContext::new()?.expand(5, formula).map(drop)
    });
    check_failures_of_formula("doubles that cancel", || {
        let formula = Formula::new("(1 - exp(5*(x - 1)))/(1 - x)");
        FloatContext::new()?.expand(&mut [0.0; 40], formula).map(drop)
    });
    check_failures_of_formula("a pole at a point", || {
        let formula = Formula::new("G.f.: tan(x).").at("pi/2").powers(true);
        FloatContext::new()?.expand(&mut [0.0; 4], formula).map(drop)
    });
    check_failures_of_formula("any precision", || {
        let formula = Formula::new("gamma(1/3 + x)*zeta(2 + x)");
        IntContext::new()?.expand_real(&mut [0; 4], 200, formula).map(drop)
    });
}
