//! The library in a host's process: with its threads, stacks, forks and floating-point modes.

mod common;

use std::cell::Cell;
use std::ffi::c_int;
use std::sync::Barrier;
use std::thread;

use fastexp::{Algorithm, Context, FloatContext};

use common::c_api::{FUNCTIONS, Handle, OK};
use common::oracle::{Oracle, Random};
use common::{CLASSES, on_small_stack};

/// A random series h and its exponential f.
struct Problem {
    h: Vec<u64>,
    f: Vec<u64>,
}

impl Problem {
    /// Computes `n` terms modulo `m`, and checks them against the oracle.
    fn new(m: u64, n: usize) -> Self {
        let h = Random(m).starting_with(0, m, n);
        let mut f = vec![0; n];
        Context::new(m).unwrap().exp(&mut f, &h).unwrap();
        assert!(Oracle(m).is_exp_at_samples(&f, &h, 30));
        Self { h, f }
    }

    /// Returns whether a context gives the first `n` terms of f.
    fn is_solved_by(&self, context: &Context, n: usize) -> bool {
        let mut out = vec![0; n];
        let result = context.exp(&mut out, &self.h);
        result.is_ok() && out == self.f[..n]
    }
}

/// Solves a problem at random lengths, which about double until they reach its own length.
fn solve_at_growing_lengths(context: &Context, problem: &Problem, seed: u64) {
    let mut random = Random(seed);
    for halvings in (0..12).rev() {
        let longest: usize = problem.f.len() >> halvings;
        let n = longest - random.below(longest / 2);
        assert!(problem.is_solved_by(context, n), "{context:?}, n = {n}");
    }
}

#[test]
fn many_threads_share_a_context_while_its_tables_grow() {
    const CALLERS: usize = 8;
    for m in CLASSES {
        let problem = &Problem::new(m, 40_000);
        for threads in [1, 2] {
            let mut context = Context::new(m).unwrap();
            context.set_threads(threads).unwrap();
            let context = &context;
            let start = &Barrier::new(CALLERS);
            thread::scope(|scope| {
                for seed in 0..CALLERS as u64 {
                    scope.spawn(move || {
                        start.wait();
                        solve_at_growing_lengths(context, problem, seed);
                    });
                }
            });
        }
    }
}

/// A caller that stole its host's tasks while it waited would nest its calls.
#[test]
fn a_caller_runs_none_of_its_hosts_tasks() {
    thread_local!(static IS_IN_CALL: Cell<bool> = const { Cell::new(false) });
    let n = 1 << 14;
    let problem = Problem::new(CLASSES[0], n);
    let mut context = Context::new(CLASSES[0]).unwrap();
    context.set_threads(2).unwrap();
    context.set_memory_limit(16 << 20);
    let host = rayon_core::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    host.scope(|scope| {
        for _ in 0..600 {
            scope.spawn(|_| {
                assert!(!IS_IN_CALL.get(), "a task of the host runs inside a call");
                IS_IN_CALL.set(true);
                assert!(problem.is_solved_by(&context, n));
                IS_IN_CALL.set(false);
            });
        }
    });
}

/// Checks `n` terms of exp(Σ x^k/k), which is 1/(1 − x).
fn check_geometric_series(context: &FloatContext, n: usize) {
    let h: Vec<f64> = (0..n).map(|k| if k == 0 { 0.0 } else { 1.0 / k as f64 }).collect();
    let mut f = vec![0f64; n];
    context.exp(&mut f, &h).unwrap();
    assert!(f.iter().all(|x| (x - 1.0).abs() < 1e-12), "n = {n}");
}

#[test]
fn many_threads_share_a_floating_point_context() {
    let context = &FloatContext::new().unwrap();
    thread::scope(|scope| {
        for doublings in 1..9 {
            scope.spawn(move || check_geometric_series(context, 150 << doublings));
        }
    });
}

/// Calls every modular function, and exp by every algorithm, on long series.
fn run_long_modular_calls(m: u64) {
    let problem = Problem::new(m, 1 << 18);
    let mut context = Context::new(m).unwrap();
    for algorithm in [Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed] {
        context.set_algorithm(algorithm);
        assert!(problem.is_solved_by(&context, 200_000), "m = {m}, {algorithm:?}");
    }
    let n = 40_000;
    for function in FUNCTIONS {
        let handle = Handle::new(m, 0).unwrap();
        let a = function.input(m, n);
        let mut out = vec![0; n * function.rows()];
        assert_eq!(handle.call(function, &mut out, &a, &a[1..], 1000), OK, "m = {m}, {function:?}");
    }
}

#[test]
fn a_stack_of_128_kib_is_enough() {
    let work = || {
        for m in CLASSES {
            run_long_modular_calls(m);
        }
        let h = vec![[1e-6; 2]; 1 << 18];
        let mut f = vec![[0.0; 2]; 1 << 18];
        FloatContext::new().unwrap().exp_complex(&mut f, &h).unwrap();
    };
    on_small_stack(work).unwrap();
}

#[test]
fn a_child_of_fork_computes_without_the_workers() {
    /// The seconds after which a child that hangs is ended.
    const TIMEOUT: u32 = 60;
    let problem = Problem::new(CLASSES[0], 1 << 17);
    let mut context = Context::new(CLASSES[0]).unwrap();
    context.set_threads(2).unwrap();
    assert!(problem.is_solved_by(&context, 1 << 16));
    // SAFETY: the child only uses its copy of the context and the allocator, then exits at once.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(TIMEOUT);
            let is_right = problem.is_solved_by(&context, 1 << 17);
            drop(context);
            libc::_exit(c_int::from(!is_right));
        }
        let mut status = -1;
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
        assert_eq!(status, 0, "the child has failed");
    }
}

#[cfg(target_env = "gnu")]
#[test]
fn a_call_raises_no_floating_point_flag() {
    /// A mask that has the bit of every flag, on any processor.
    const ALL_FLAGS: c_int = -1;
    unsafe extern "C" {
        safe fn feclearexcept(exceptions: c_int) -> c_int;
        safe fn fetestexcept(exceptions: c_int) -> c_int;
    }

    let context = FloatContext::new().unwrap();
    feclearexcept(ALL_FLAGS);
    let overflowing = context.exp(&mut [0.0; 3], &[0.1, 1e200]);
    let raised = fetestexcept(ALL_FLAGS);
    assert!(overflowing.is_err());
    assert_eq!(raised, 0);
}

#[cfg(all(target_arch = "x86_64", target_env = "gnu"))]
#[test]
fn the_callers_floating_point_mode_neither_matters_nor_changes() {
    const UPWARD: c_int = 0x800;
    const ALL_EXCEPTIONS: c_int = 0x3d;

    /// The C library's `fenv_t`.
    #[derive(Default)]
    #[repr(C)]
    struct Environment {
        x87: [u32; 7],
        mxcsr: u32,
    }

    unsafe extern "C" {
        fn fesetround(mode: c_int) -> c_int;
        fn feenableexcept(exceptions: c_int) -> c_int;
        fn fegetenv(environment: *mut Environment) -> c_int;
        fn fesetenv(environment: *const Environment) -> c_int;
    }

    let n = 50_000;
    let problem = Problem::new(CLASSES[3], n);
    let float_context = FloatContext::new().unwrap();
    let mut default = Environment::default();
    let mut before = Environment::default();
    let mut after = Environment::default();
    let mut f = [0.0; 3];
    let mut wrong_products = 0;
    // SAFETY: nothing here computes in floating point, outside the library, until the default mode is back.
    unsafe {
        fegetenv(&mut default);
        fesetround(UPWARD);
        feenableexcept(ALL_EXCEPTIONS);
        fegetenv(&mut before);
    }
    let mut context = Context::new(CLASSES[3]).unwrap();
    let is_right_alone = problem.is_solved_by(&context, n);
    context.set_threads(2).unwrap();
    let is_right_on_threads = problem.is_solved_by(&context, n);
    let overflowing = float_context.exp(&mut f, &[0.0, 1e200]);
    // Short calls do not switch the mode, so each way to multiply has to be tried.
    for m in CLASSES.into_iter().chain([3, 65_521, 1_000_000_000]) {
        for len in [3, 15, 50, 100, 150, 300, 600] {
            let ones = vec![1; len];
            let mut square = vec![0; 2 * len - 1];
            Context::new(m).unwrap().mul(&mut square, &ones, &ones).unwrap();
            wrong_products += usize::from(square[len - 1] != len as u64 % m);
        }
    }
    // SAFETY: both pointers are valid, and `default` holds what the C library has written.
    unsafe {
        fegetenv(&mut after);
        fesetenv(&default);
    }

    assert_eq!(wrong_products, 0);
    assert!(is_right_alone);
    assert!(is_right_on_threads);
    assert!(overflowing.is_err());
    assert_eq!(after.mxcsr, before.mxcsr);
}
