//! The rules that hold for every function of the C interface.

mod common;

use std::collections::HashSet;
use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};

use common::CLASSES;
use common::c_api::*;
use common::oracle::{ELEMENTARY_COUNT, Random};

/// The word that fills an output before a call, so that a test sees which words were written.
const UNWRITTEN: u64 = 0xdead_beef_dead_beef;
/// The number of statuses in the header, which counts them from 0.
const STATUS_COUNT: i32 = 18;

/// Checks one call against the oracle, and that a refusal leaves the output alone. Returns the status.
fn check(handle: &Handle, m: u64, function: Function, n: usize, a: &[u64], b: &[u64], scalar: u64) -> i32 {
    let mut out = vec![UNWRITTEN; n * function.rows()];
    let status = handle.call(function, &mut out, a, b, scalar);
    let faults = function.faults(m, n, a, b, scalar);
    if faults.is_empty() {
        assert_eq!(status, OK, "{function:?}");
        assert!(function.gives(&out, m, a, b, scalar), "{function:?} modulo {m}, n = {n}");
    } else {
        assert!(faults.contains(&status), "{function:?} gave {status} for {faults:?}");
        assert!(out.iter().all(|&x| x == UNWRITTEN), "{function:?} refused, but wrote");
    }
    status
}

#[test]
fn tiny_and_empty_inputs() {
    let inputs: [&[u64]; 7] = [&[], &[0], &[1], &[0, 1], &[1, 1], &[1, 0], &[0, 1, 0, 1]];
    for m in [2, 3, 6, 1 << 63].into_iter().chain(CLASSES) {
        let handle = Handle::new(m, 0).unwrap();
        for function in FUNCTIONS {
            for n in 0..4 {
                for a in inputs {
                    for b in inputs {
                        check(&handle, m, function, n, a, b, n as u64 % 2);
                    }
                }
            }
        }
    }
}

#[test]
fn an_unreduced_coefficient_counts_only_where_it_is_read() {
    for m in CLASSES {
        let handle = Handle::new(m, 0).unwrap();
        for function in FUNCTIONS {
            let a = function.input(m, 100);
            let b = Random(1).series(m, 100);
            let mut statuses = HashSet::new();
            for k in [0, 1, 38, 39, 40, 70, 99] {
                for bad in [m, (m + (1 << 5)).max(1 << 32), u64::MAX] {
                    let spoiled = |series: &[u64]| [&series[..k], &[bad], &series[k + 1..]].concat();
                    statuses.insert(check(&handle, m, function, 40, &spoiled(&a), &b, 5));
                    statuses.insert(check(&handle, m, function, 40, &a, &spoiled(&b), 5));
                }
            }
            assert_eq!(statuses, HashSet::from([OK, UNREDUCED]), "{function:?}");
        }
        assert_eq!(check(&handle, m, Function::SolveOde, 3, &[], &[], m), UNREDUCED);
    }
}

#[test]
fn constant_terms_and_missing_inverses() {
    let m = 35;
    let handle = Handle::new(m, 0).unwrap();
    for function in [
        Function::Exp,
        Function::Batch,
        Function::ExpExpinv,
        Function::Inv,
        Function::Div,
        Function::Log,
        Function::Euler,
        Function::FromEuler,
        Function::Sqrt,
        Function::PowRatio,
        Function::Compose,
        Function::Revert,
        Function::Elementary,
    ] {
        assert_eq!(check(&handle, m, function, 3, &[7, 1], &[1], 0), CONSTANT_TERM);
    }
    // Six terms need the inverse of the index 5, which divides the modulus.
    for function in FUNCTIONS {
        let status = check(&handle, m, function, 6, &function.input(m, 12), &[1], 3);
        assert_eq!(status, if function.divides_by_indices() { NOT_INVERTIBLE } else { OK });
    }
    assert_eq!(check(&handle, m, Function::ToSums, 3, &[1, 7], &[], 0), NOT_INVERTIBLE);
}

#[test]
fn null_misaligned_and_overlong_arguments() {
    let handle = Handle::new(CLASSES[0], 0).unwrap();
    for function in FUNCTIONS {
        let input = function.input(CLASSES[0], 9);
        let mut output = [UNWRITTEN; 17];
        let ctx = handle.0;
        let out = output.as_mut_ptr();
        let start = input.as_ptr();
        let good = (start, 8);
        let missing = (null(), 8);
        let empty = (null(), 0);
        // SAFETY: each call breaks only a rule that the library checks, and each offset stays inside its array.
        unsafe {
            assert_eq!(function.call(null_mut(), out, 8, good, good, 1), NULL_POINTER);
            assert_eq!(function.call(ctx, null_mut(), 8, good, good, 1), NULL_POINTER);
            assert_eq!(function.call(ctx, out, 8, missing, good, 1), NULL_POINTER);
            assert_eq!(function.call(ctx, null_mut(), 0, empty, empty, 1), OK);
            assert_eq!(function.call(ctx, out.byte_add(4), 8, good, good, 1), ARGUMENT);
            assert_eq!(function.call(ctx, out, 8, (start.byte_add(1), 8), good, 1), ARGUMENT);
            if function.reads_b() {
                assert_eq!(function.call(ctx, out, 8, good, missing, 1), NULL_POINTER);
                assert_eq!(function.call(ctx, out, 8, good, (start.byte_add(2), 8), 1), ARGUMENT);
            }
            for n in [MAX_LEN + 1, usize::MAX] {
                assert_eq!(function.call(ctx, out, n, (start, n), (start, n), 1), TOO_LONG);
            }
        }
        assert_eq!(output, [UNWRITTEN; 17], "{function:?}");
    }
}

#[test]
fn arguments_that_only_some_functions_have() {
    let handle = Handle::new(CLASSES[0], 0).unwrap();
    let h = [0, 1];
    let mut output = [UNWRITTEN; 4];
    let ctx = handle.0;
    let out = output.as_mut_ptr();
    // SAFETY: each call breaks only a rule that the library checks, and reads at most the two terms of `h`.
    unsafe {
        assert_eq!(fastexp_exp_batch_u64(ctx, out, 4, h.as_ptr(), 0, usize::MAX / 2), TOO_LONG);
        assert_eq!(fastexp_exp_batch_u64(ctx, out, 1, h.as_ptr(), usize::MAX / 2, 4), TOO_LONG);
        assert_eq!(fastexp_exp_batch_u64(ctx, out, 4, null(), 0, 1 << 55), OUT_OF_MEMORY);
        assert_eq!(fastexp_exp_batch_u64(ctx, null_mut(), 4, null(), 4, 0), OK);
        assert_eq!(Function::ToSums.call(ctx, out, 2, (h.as_ptr(), usize::MAX), (null(), 0), 0), TOO_LONG);
        assert_eq!(fastexp_exp_expinv_u64(ctx, out.add(1), out, 2, h.as_ptr(), 2), ARGUMENT);
        assert_eq!(fastexp_exp_expinv_u64(ctx, out, null_mut(), 2, h.as_ptr(), 2), NULL_POINTER);
        assert_eq!(fastexp_pow_ratio_u64(ctx, out, 2, h.as_ptr(), 2, 1, 0), ARGUMENT);
        assert_eq!(fastexp_elementary_u64(ctx, out, 2, h.as_ptr(), 2, ELEMENTARY_COUNT as u32), ARGUMENT);
        assert_eq!(*out.cast::<[u64; 4]>(), [UNWRITTEN; 4]);
        assert_eq!(fastexp_exp_u64(ctx, out, 2, h.as_ptr(), usize::MAX), OK);
    }
    assert_eq!(output, [1, 1, UNWRITTEN, UNWRITTEN]);
}

/// Calls a function with its output before, on, across and behind its inputs. Input b is the end of input a.
fn check_overlaps(m: u64, function: Function) {
    const N: usize = 400;
    const B_OFFSET: usize = 7;
    let handle = Handle::new(m, 0).unwrap();
    let a = function.input(m, N);
    let b = &a[B_OFFSET..];
    let mut result = vec![UNWRITTEN; N * function.rows()];
    assert_eq!(handle.call(function, &mut result, &a, b, 3), OK, "{function:?} modulo {m}");
    assert!(function.gives(&result, m, &a, b, 3), "{function:?} modulo {m}");

    for out_start in [0, N - 1, N, N + 1, 2 * N - 1] {
        let mut memory = vec![UNWRITTEN; 4 * N];
        memory[N..2 * N].copy_from_slice(&a);
        let mut expected = memory.clone();
        expected[out_start..][..result.len()].copy_from_slice(&result);
        let base = memory.as_mut_ptr();
        // SAFETY: all three arrays lie inside `memory`.
        let status = unsafe {
            let a_start = base.add(N).cast_const();
            let b_start = a_start.add(B_OFFSET);
            function.call(handle.0, base.add(out_start), N, (a_start, a.len()), (b_start, b.len()), 3)
        };
        assert_eq!(status, OK, "{function:?} modulo {m} at {out_start}");
        assert!(memory == expected, "{function:?} modulo {m} at {out_start}");
    }
}

#[test]
fn outputs_may_overlap_inputs_in_any_way() {
    for m in CLASSES {
        for function in FUNCTIONS {
            check_overlaps(m, function);
        }
    }
}

#[test]
fn a_batch_with_one_bad_row_writes_nothing() {
    const N: usize = 100;
    const ROWS: usize = 400;
    let last_term = ROWS * N - 1;
    let last_constant = (ROWS - 1) * N;
    let mut handle = Handle::new(CLASSES[0], 0).unwrap();
    for (threads, index, value, expected) in [
        (1, last_term, u64::MAX, UNREDUCED),
        (2, last_term, u64::MAX, UNREDUCED),
        (2, last_constant, 1, CONSTANT_TERM),
    ] {
        let mut h = Function::Exp.input(CLASSES[0], N).repeat(ROWS);
        h[index] = value;
        let mut out = vec![UNWRITTEN; ROWS * N];
        assert_eq!(handle.set_threads(threads), OK);
        // SAFETY: the context is alive, and both arrays hold `ROWS` rows of `N` terms.
        let status = unsafe { fastexp_exp_batch_u64(handle.0, out.as_mut_ptr(), N, h.as_ptr(), N, ROWS) };
        assert_eq!(status, expected);
        assert!(out.iter().all(|&x| x == UNWRITTEN), "a refusal changed the output");
    }
}

#[test]
fn contexts_check_their_arguments() {
    assert_eq!(Handle::new(0, 0).err(), Some(MODULUS));
    assert_eq!(Handle::new(1, 0).err(), Some(MODULUS));
    assert_eq!(Handle::new(7, MAX_LEN + 1).err(), Some(TOO_LONG));
    let mut handle = Handle::new(7, MAX_LEN).unwrap();
    for algorithm in [ALGORITHM_AUTO, ALGORITHM_BOSTAN_SCHOST, ALGORITHM_BLOCK, ALGORITHM_RELAXED] {
        assert_eq!(handle.set_algorithm(algorithm), OK, "algorithm {algorithm}");
    }
    for unknown in [ALGORITHM_RELAXED + 1, u32::MAX] {
        assert_eq!(handle.set_algorithm(unknown), ARGUMENT, "algorithm {unknown}");
    }
    for threads in [0, usize::MAX, 1] {
        assert_eq!(handle.set_threads(threads), OK, "{threads} threads");
    }
    // SAFETY: the context is alive, the library checks for null, and the names are static strings.
    unsafe {
        let backend = CStr::from_ptr(fastexp_ctx_backend(handle.0));
        assert!([c"portable", c"avx2", c"avx512", c"neon"].contains(&backend), "{backend:?}");
        assert_eq!(CStr::from_ptr(fastexp_ctx_backend(null_mut())), c"");
        assert_eq!(fastexp_ctx_new(null_mut(), 7, 0), NULL_POINTER);
        assert_eq!(fastexp_ctx_set_algorithm(null_mut(), 0), NULL_POINTER);
        assert_eq!(fastexp_ctx_set_threads(null_mut(), 1), NULL_POINTER);
        assert_eq!(fastexp_ctx_set_memory_limit(null_mut(), 0), NULL_POINTER);
        fastexp_ctx_free(null_mut());
    }
}

/// The exponential of real or of complex doubles.
type FloatExp = unsafe extern "C" fn(Ctx, *mut f64, usize, *const f64, usize) -> i32;

#[test]
fn floating_point_calls_keep_the_same_rules() {
    // Each function comes with the number of doubles in one of its terms.
    let functions: [(FloatExp, usize); 2] = [(fastexp_exp_f64, 1), (fastexp_exp_cf64, 2)];
    let mut ctx = null_mut();
    // SAFETY: the arrays are long enough, and each call breaks only a rule that the library checks.
    unsafe {
        assert_eq!(fastexp_float_ctx_new(null_mut(), 0), NULL_POINTER);
        assert_eq!(fastexp_float_ctx_new(&mut ctx, MAX_LEN + 1), TOO_LONG);
        assert_eq!(fastexp_float_ctx_new(&mut ctx, 100), OK);
        for (exp, parts) in functions {
            // The input is 2x, and its last term is not finite. Each call writes over its own input.
            let mut memory = [0.0; 8];
            memory[parts] = 2.0;
            memory[7] = f64::NAN;
            let array = memory.as_mut_ptr();
            assert_eq!(exp(null_mut(), array, 2, array, 2), NULL_POINTER);
            assert_eq!(exp(ctx, null_mut(), 2, array, 2), NULL_POINTER);
            assert_eq!(exp(ctx, array, 2, null(), 2), NULL_POINTER);
            assert_eq!(exp(ctx, array.byte_add(4), 2, array, 2), ARGUMENT);
            assert_eq!(exp(ctx, array, MAX_LEN + 1, array, 2), TOO_LONG);
            assert_eq!(exp(ctx, array, 8 / parts, array, 8 / parts), NOT_FINITE);
            assert_eq!(exp(ctx, null_mut(), 0, null(), 0), OK);
            assert_eq!(exp(ctx, array, 3, array, 8 / parts), OK);
            assert_eq!([0, 1, 2].map(|k| memory[k * parts]), [1.0, 2.0, 2.0]);
        }
        fastexp_float_ctx_free(ctx);
        fastexp_float_ctx_free(null_mut());
    }
}

/// Returns the two terms of the series c·x.
fn times_x(c: RawInt) -> [RawInt; 2] {
    [RawInt { limbs: null(), size: 0 }, c]
}

/// A progress callback that counts its calls, and cancels.
extern "C" fn count_and_cancel(_: f64, calls: *mut c_void) -> i32 {
    // SAFETY: the test passes a pointer to its counter, which outlives the call.
    unsafe { *calls.cast::<u32>() += 1 };
    -1
}

#[test]
fn exact_calls_keep_the_same_rules() {
    let mut ctx = null_mut();
    let mut out = null_mut();
    let limbs: [u64; 3] = [3, 0, 0];
    let start = limbs.as_ptr();
    // The coefficient is −3, with two leading zero limbs.
    let a = times_x(RawInt { limbs: start, size: -3 });

    // SAFETY: the arrays are long enough, and each call breaks only a rule that the library checks.
    unsafe {
        assert_eq!(fastexp_int_ctx_new(null_mut()), NULL_POINTER);
        assert_eq!(fastexp_int_ctx_new(&mut ctx), OK);
        assert_eq!(fastexp_exp_egf_int(null_mut(), &mut out, 3, a.as_ptr(), 2), NULL_POINTER);
        assert_eq!(fastexp_exp_egf_int(ctx, null_mut(), 3, a.as_ptr(), 2), NULL_POINTER);
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, null(), 2), NULL_POINTER);
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, MAX_LEN + 1, a.as_ptr(), 2), TOO_LONG);
        assert_eq!(fastexp_log_egf_int(ctx, &mut out, 3, a.as_ptr(), 2), CONSTANT_TERM);
        for (coefficient, status) in [
            (RawInt { limbs: null(), size: 1 }, NULL_POINTER),
            (RawInt { limbs: start.byte_add(4), size: 1 }, ARGUMENT),
            (RawInt { limbs: start, size: i64::MIN }, TOO_LONG),
        ] {
            let bad = times_x(coefficient);
            assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, bad.as_ptr(), 2), status);
        }
    }

    let mut calls = 0u32;
    // SAFETY: the context is alive, the counter outlives the callback, and a null result may be asked about.
    unsafe {
        assert_eq!(fastexp_int_ctx_set_progress(ctx, Some(count_and_cancel), (&raw mut calls).cast()), OK);
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, a.as_ptr(), 2), CANCELLED);
        assert_eq!(calls, 1);
        assert!(out.is_null(), "a refusal gave a result");
        assert_eq!(fastexp_ints_len(out), 0);
        assert!(fastexp_ints_data(out).is_null());
        assert_eq!(fastexp_int_ctx_set_progress(ctx, None, null_mut()), OK);
    }

    let mut back = null_mut();
    // SAFETY: a result may outlive its context, and each is read only before it is freed.
    unsafe {
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, a.as_ptr(), 2), OK);
        assert_eq!(fastexp_log_egf_int(ctx, &mut back, 3, fastexp_ints_data(out), 3), OK);
        fastexp_int_ctx_free(ctx);
        let terms = std::slice::from_raw_parts(fastexp_ints_data(back), fastexp_ints_len(back));
        let sizes: Vec<i64> = terms.iter().map(|term| term.size).collect();
        assert_eq!(sizes, [0, -1, 0]);
        assert_eq!(*terms[1].limbs, 3);
        fastexp_ints_free(out);
        fastexp_ints_free(back);
        fastexp_ints_free(null_mut());
    }
}

#[test]
fn every_status_has_its_own_sentence() {
    // SAFETY: both functions return static strings.
    let text = |pointer| unsafe { CStr::from_ptr(pointer) }.to_str().unwrap();
    // The numbers on both sides of the statuses share one more sentence.
    let sentences: HashSet<_> = (-1..=STATUS_COUNT).map(|status| text(fastexp_strerror(status))).collect();
    assert_eq!(sentences.len(), STATUS_COUNT as usize + 1);
    assert_eq!(text(fastexp_version()), env!("CARGO_PKG_VERSION"));
}
