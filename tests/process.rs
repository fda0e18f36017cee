//! Living in someone else's process: their threads, stacks, forks and floating-point modes.

mod common;

use std::cell::Cell;
use std::ffi::c_int;
use std::sync::Barrier;
use std::thread;

use fastexp::{Algorithm, Context, FloatContext};

use common::CLASSES;
use common::c_api::{FUNCTIONS, Handle, OK};
use common::oracle::{Oracle, Random};

/// A series and its exponential, checked against the oracle.
fn problem(m: u64, n: usize) -> (Vec<u64>, Vec<u64>) {
    let h = Random(m).starting_with(0, m, n);
    let mut f = vec![0; n];
    Context::new(m).unwrap().exp(&mut f, &h).unwrap();
    assert!(Oracle(m).is_exp_at_samples(&f, &h, 30));
    (h, f)
}

fn solves(context: &Context, (h, f): &(Vec<u64>, Vec<u64>), n: usize) -> bool {
    let mut out = vec![0; n];
    context.exp(&mut out, h).is_ok() && out == f[..n]
}

#[test]
fn many_threads_share_a_context_while_its_tables_grow() {
    for (m, threads) in CLASSES.into_iter().flat_map(|m| [(m, 1), (m, 2)]) {
        let problem = problem(m, 40_000);
        let mut context = Context::new(m).unwrap();
        let start = Barrier::new(8);
        context.set_threads(threads).unwrap();
        thread::scope(|scope| {
            for seed in 0..8 {
                let context = &context;
                let problem = &problem;
                let start = &start;
                let mut random = Random(seed);
                scope.spawn(move || {
                    start.wait();
                    for longest in (0..12).rev().map(|halvings| 40_000 >> halvings) {
                        assert!(solves(context, problem, longest - random.word() as usize % (longest / 2)));
                    }
                });
            }
        });
    }
}

/// A caller that stole its host's tasks while it waited would nest its calls.
#[test]
fn a_caller_runs_none_of_its_hosts_tasks() {
    thread_local!(static IS_IN_CALL: Cell<bool> = const { Cell::new(false) });
    let problem = problem(CLASSES[0], 1 << 14);
    let mut context = Context::new(CLASSES[0]).unwrap();
    context.set_threads(2).unwrap();
    context.set_memory_limit(16 << 20);
    rayon_core::ThreadPoolBuilder::new().num_threads(4).build().unwrap().scope(|scope| {
        for _ in 0..600 {
            scope.spawn(|_| {
                assert!(!IS_IN_CALL.replace(true) && solves(&context, &problem, 1 << 14));
                IS_IN_CALL.set(false);
            });
        }
    });
}

#[test]
fn many_threads_share_a_floating_point_context() {
    let context = FloatContext::new().unwrap();
    thread::scope(|scope| {
        for n in (1..9).map(|i| 150 << i) {
            let context = &context;
            scope.spawn(move || {
                // exp(Σ x^k/k) = 1/(1 − x).
                let (h, mut f): (Vec<_>, _) = (
                    (0..n).map(|k| f64::from(k.min(1)) / f64::from(k.max(1))).collect(),
                    vec![0.0; n as usize],
                );
                context.exp(&mut f, &h).unwrap();
                assert!(f.iter().all(|x| (x - 1.0).abs() < 1e-12));
            });
        }
    });
}

#[test]
fn a_stack_of_128_kib_is_enough() {
    let work = || {
        for m in CLASSES {
            let problem = problem(m, 1 << 18);
            let mut context = Context::new(m).unwrap();
            for algorithm in [Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed] {
                context.set_algorithm(algorithm);
                assert!(solves(&context, &problem, 200_000));
            }
            for function in FUNCTIONS {
                let a = function.input(m, 40_000);
                let mut out = vec![0; 40_000 * function.rows()];
                assert_eq!(Handle::new(m, 0).unwrap().call(function, &mut out, &a, &a[1..], 1000), OK);
            }
        }
        FloatContext::new()
            .unwrap()
            .exp_complex(&mut vec![[0.0; 2]; 1 << 18], &vec![[1e-6; 2]; 1 << 18])
            .unwrap();
    };
    thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_child_of_fork_computes_without_the_workers() {
    let problem = problem(CLASSES[0], 1 << 17);
    let mut context = Context::new(CLASSES[0]).unwrap();
    context.set_threads(2).unwrap();
    assert!(solves(&context, &problem, 1 << 16));
    // SAFETY: the child only uses its copy of the context and the allocator, then exits at once.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(60);
            let is_right = solves(&context, &problem, 1 << 17);
            drop(context);
            libc::_exit((!is_right).into());
        }
        let mut status = -1;
        assert_eq!((libc::waitpid(child, &mut status, 0), status), (child, 0));
    }
}

#[cfg(target_env = "gnu")]
#[test]
fn a_call_raises_no_floating_point_flag() {
    unsafe extern "C" {
        safe fn feclearexcept(exceptions: c_int) -> c_int;
        safe fn fetestexcept(exceptions: c_int) -> c_int;
    }

    let context = FloatContext::new().unwrap();
    feclearexcept(-1);
    assert_eq!((context.exp(&mut [0.0; 3], &[0.1, 1e200]).is_err(), fetestexcept(-1)), (true, 0));
}

#[cfg(all(target_arch = "x86_64", target_env = "gnu"))]
#[test]
fn the_callers_floating_point_mode_neither_matters_nor_changes() {
    const UPWARD: c_int = 0x800;
    const ALL_EXCEPTIONS: c_int = 0x3d;
    unsafe extern "C" {
        fn fesetround(mode: c_int) -> c_int;
        fn feenableexcept(exceptions: c_int) -> c_int;
        fn fegetenv(environment: *mut [u32; 8]) -> c_int;
        fn fesetenv(environment: *const [u32; 8]) -> c_int;
    }

    let problem = problem(CLASSES[3], 50_000);
    let float = FloatContext::new().unwrap();
    let mut default = [0; 8];
    let mut before = [0; 8];
    let mut after = [0; 8];
    let mut f = [0.0; 3];
    // SAFETY: nothing here computes in floating point, outside the library, until the mode is back.
    let outcomes = unsafe {
        fegetenv(&mut default);
        fesetround(UPWARD);
        feenableexcept(ALL_EXCEPTIONS);
        fegetenv(&mut before);
        let mut context = Context::new(CLASSES[3]).unwrap();
        let alone = solves(&context, &problem, 50_000);
        context.set_threads(2).unwrap();
        let outcomes = [alone, solves(&context, &problem, 50_000), float.exp(&mut f, &[0.0, 1e200]).is_err()];
        fegetenv(&mut after);
        fesetenv(&default);
        outcomes
    };
    assert_eq!((outcomes, after[7]), ([true; 3], before[7]));
}
