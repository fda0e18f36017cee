//! Memory: every allocation may fail, a repeated call makes none, and the limit holds.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fastexp::{Error, ErrorCode, FloatContext, Formula, Int, IntContext};

use common::CLASSES;
use common::c_api::*;
use common::exact::EXACT;
use common::oracle::Random;

const DIRT: u64 = u64::MAX;

thread_local! {
    static COUNT: Cell<usize> = const { Cell::new(0) };
    static FAILING: Cell<Option<usize>> = const { Cell::new(None) };
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

struct Watched;

// SAFETY: the system allocator does the work, and returning null is always allowed.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if FAILING.get() == Some(COUNT.replace(COUNT.get() + 1)) {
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
static ALLOCATOR: Watched = Watched;

/// Runs `work` with one of its allocations failing, and says how many it tried.
fn watch<R>(failing: Option<usize>, work: impl FnOnce() -> R) -> (R, usize) {
    COUNT.set(0);
    FAILING.set(failing);
    let result = work();
    FAILING.set(None);
    (result, COUNT.get())
}

/// Every function under the default algorithm, and exp under the others.
fn cases() -> impl Iterator<Item = (u64, Function, u32)> {
    let functions =
        FUNCTIONS.map(|function| (function, 0)).into_iter().chain((1..4).map(|i| (Function::Exp, i)));
    functions.flat_map(|(function, algorithm)| CLASSES.map(|m| (m, function, algorithm)))
}

#[test]
fn each_allocation_of_a_call_may_fail_and_a_repeat_makes_none() {
    for ((m, function, algorithm), n) in cases().flat_map(|case| [(case, 100), (case, 5000)]) {
        let a = function.input(m, n);
        let b = Random(1).series(m, n);
        let mut expected = vec![0; n * function.rows()];
        assert_eq!(Handle::new(m, 0).unwrap().call(function, &mut expected, &a, &b, 1000), OK);
        for failing in 0.. {
            let mut handle = Handle::new(m, 0).unwrap();
            let mut out = vec![DIRT; expected.len()];
            handle.set_algorithm(algorithm);
            let (status, count) = watch(Some(failing), || handle.call(function, &mut out, &a, &b, 1000));
            if count <= failing {
                let needs_no_memory = matches!((function, n), (Function::Mul, 100));
                assert!(status == OK && (failing > 2 || needs_no_memory) && out == expected);
                assert_eq!(
                    watch(None, || handle.call(function, &mut out, &a, &b, 1000)),
                    (OK, 0),
                    "{function:?}"
                );
                break;
            }
            assert!(status == OUT_OF_MEMORY && out.iter().all(|&x| x == DIRT), "{function:?} {m} {failing}");
            assert!(handle.call(function, &mut out, &a, &b, 1000) == OK && out == expected);
        }
    }
}

#[test]
fn each_allocation_of_a_new_context_may_fail_and_none_leaks() {
    for failing in 0.. {
        let before = LIVE.get();
        let (status, count) = watch(Some(failing), || Handle::new(CLASSES[3], 5000).err());
        assert_eq!(LIVE.get(), before);
        assert_eq!(status, (failing < count).then_some(OUT_OF_MEMORY));
        if status.is_none() {
            return assert!(failing > 5);
        }
    }
}

#[test]
fn a_reserved_length_needs_no_more_memory() {
    for n in [10, 500, 3000, 70_000] {
        for m in CLASSES {
            let handle = Handle::new(m, n).unwrap();
            let h = Function::Exp.input(m, n);
            let mut out = vec![0; n];
            assert_eq!(watch(None, || handle.call(Function::Exp, &mut out, &h, &[], 0)), (OK, 0), "{m} {n}");
        }
        let context = FloatContext::new().unwrap();
        let mut out = vec![0.0; n];
        context.reserve(n).unwrap();
        for rate in [1e-3, 1e4, -1.0] {
            let h: Vec<_> =
                (0..n).map(|k| if k == 0 { -1.3 * rate } else { rate / k.pow(3) as f64 }).collect();
            assert_eq!(watch(None, || context.exp(&mut out, &h)), (Ok(()), 0), "{n}, rate {rate}");
        }
    }
}

fn lacks_memory<T>(result: Result<T, Error>) -> bool {
    result.is_err_and(|error| error.code() == ErrorCode::OutOfMemory)
}

#[test]
fn floating_point_scratch_may_fail_and_a_repeat_makes_none() {
    let h: Vec<_> = (0..3000).map(|k| if k == 0 { -2000.0 } else { 1200.0 / f64::from(k * k) }).collect();
    let context = FloatContext::new().unwrap();
    let mut expected = vec![0.0; 3000];
    context.exp(&mut expected, &h).unwrap();
    let mut out = vec![7.0; 3000];
    let mut huge = vec![0.0; 1 << 16];
    assert_eq!(watch(None, || context.exp(&mut out, &h)), (Ok(()), 0));
    for failing in 0.. {
        // A refusal frees all scratch and tables.
        assert!(lacks_memory(watch(Some(0), || context.exp(&mut huge, &h)).0));
        out.fill(7.0);
        let (result, count) = watch(Some(failing), || context.exp(&mut out, &h));
        if count <= failing {
            return assert!(result.is_ok() && failing > 5 && out == expected);
        }
        assert!(lacks_memory(result) && out.iter().all(|&x| x == 7.0));
    }
}

#[test]
fn the_limit_holds_whatever_came_before() {
    for (m, function, algorithm) in cases() {
        // Buffers of a mebibyte or more are mapped, where the allocator would not see them.
        let n = if matches!(function, Function::Compose | Function::Revert) { 1000 } else { 20_000 };
        let a = function.input(m, n);
        let mut out = vec![DIRT; n * function.rows()];
        let mut expected = out.clone();
        let mut handle = Handle::new(m, 0).unwrap();
        handle.set_algorithm(algorithm);
        let peak_of = |handle: &Handle, out: &mut [u64], status| {
            let before = LIVE.get();
            PEAK.set(before);
            assert_eq!(handle.call(function, out, &a, &a[1..], 1000), status, "{function:?} {m}");
            (PEAK.get() - before) as usize
        };
        let needed = peak_of(&handle, &mut expected, OK);

        handle.set_memory_limit(needed / 2);
        assert!(peak_of(&handle, &mut out, OUT_OF_MEMORY) <= needed / 2 + 1024);
        assert!(out.iter().all(|&x| x == DIRT));

        // Another function fills the budget with buffers of other shapes.
        handle.set_memory_limit(needed);
        assert_eq!(handle.call(Function::Mul, &mut out[..n / 8], &a, &a[1..], 0), OK);
        peak_of(&handle, &mut out, OK);
        assert!(out == expected);
    }
}

#[test]
fn the_floating_point_limit_covers_plans_and_scratch() {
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
    for call in calls {
        let mut context = FloatContext::new().unwrap();
        let mut expected = vec![0.0; 3000];
        let mut out = vec![7.0; 3000];
        call(&FloatContext::new().unwrap(), &mut expected, &a).unwrap();
        let before = LIVE.get();
        for limit in (1..).map(|i| i * 20_000) {
            context.set_memory_limit(limit);
            let result = call(&context, &mut out, &a);
            // The list of buffers is not counted.
            assert!((LIVE.get() - before) as usize <= limit + 8000);
            if result.is_ok() {
                assert!(limit > 100_000 && out == expected);
                break;
            }
            assert!(lacks_memory(result) && out.iter().all(|&x| x == 7.0));
        }
    }
}

#[test]
fn each_allocation_of_an_exact_call_may_fail_and_none_leaks() {
    let large = Random(1).series(u64::MAX, 3);
    let mut terms = [Int::default(); 150];
    (1..150).for_each(|k| terms[k] = Int::new(&large[..k % 4], k % 3 == 0));
    for (constant, function) in [0, 1, 0, 1].into_iter().zip(EXACT) {
        terms[0] = Int::new(&[1][..constant], false);
        let expected = function(&IntContext::new().unwrap(), 150, &terms).unwrap();
        for failing in (0..).map(|i| i + i * i / 50) {
            let before = LIVE.get();
            let (result, count) = watch(Some(failing), || function(&IntContext::new()?, 150, &terms));
            let outcome = result.map(|ints| ints.iter().eq(expected.iter()));
            assert_eq!(LIVE.get(), before);
            // The last allocations only make a result smaller, and may fail unnoticed.
            assert!(outcome == Ok(true) && count <= failing + 2 || lacks_memory(outcome));
            if count <= failing {
                break;
            }
        }
    }
}

#[test]
fn each_allocation_of_a_formula_may_fail_and_none_leaks() {
    let text = "A/(exp(x) - 1)*prod(k>=1, 1 + x^k); A - A^2/3 = x*mset(A)";
    let kinds: [&dyn Fn() -> Result<(), Error>; 9] = [
        &|| fastexp::Context::new(998_244_353)?.expand(&mut [0; 150], Formula::new(text)).map(drop),
        &|| FloatContext::new()?.expand(&mut [0.0; 20], Formula::new(text)).map(drop),
        &|| IntContext::new()?.expand(20, Formula::new(text)).map(drop),
        &|| fastexp::Context::new(12)?.expand(&mut [0; 80], Formula::new("A = x*mset(A) + A(A)^2")).map(drop),
        &|| IntContext::new()?.expand(2, Formula::new("1/(1 - x - x^2)").first(100_000)).map(drop),
        &|| IntContext::new()?.expand(5, Formula::new("exp(x/(1 - x - y))/(2 - y)").columns(3)).map(drop),
        &|| {
            FloatContext::new()?
                .expand(&mut [0.0; 40], Formula::new("(1 - exp(5*(x - 1)))/(1 - x)"))
                .map(drop)
        },
        &|| {
            Ok(FloatContext::new()?
                .expand(&mut [0.0; 4], Formula::new("G.f.: tan(x).").at("pi/2").powers(true))
                .map(drop)?)
        },
        &|| {
            Ok(IntContext::new()?
                .expand_real(&mut [0; 4], 200, Formula::new("gamma(1/3 + x)*zeta(2 + x)"))
                .map(drop)?)
        },
    ];
    for kind in kinds {
        for failing in 0.. {
            let before = LIVE.get();
            let (result, count) = watch(Some(failing), kind);
            assert_eq!(LIVE.get(), before);
            if count <= failing {
                assert!(result.is_ok() && failing > 50);
                break;
            }
            // A failure may only cost a result its compaction.
            assert!(result.is_ok() || lacks_memory(result), "{failing}: {result:?}");
        }
    }
}
