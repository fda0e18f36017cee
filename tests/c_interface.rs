//! The rules that hold for every function of the C interface.

mod common;

use std::collections::HashSet;
use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};

use common::CLASSES;
use common::c_api::*;
use common::oracle::Random;

const DIRT: u64 = 0xdead_beef_dead_beef;
const MAX_LEN: usize = 1 << 28;

/// Checks one call against the oracle, and that a refusal leaves the output alone.
fn check(handle: &Handle, m: u64, function: Function, n: usize, a: &[u64], b: &[u64], scalar: u64) -> i32 {
    let mut out = vec![DIRT; n * function.rows()];
    let status = handle.call(function, &mut out, a, b, scalar);
    let faults = function.faults(m, n, a, b, scalar);
    if faults.is_empty() {
        assert_eq!(status, OK, "{function:?}");
        assert!(function.gives(&out, m, a, b, scalar), "{function:?} modulo {m}, n = {n}");
    } else {
        assert!(faults.contains(&status), "{function:?} gave {status} for {faults:?}");
        assert!(out.iter().all(|&x| x == DIRT));
    }
    status
}

#[test]
fn tiny_and_empty_inputs() {
    let inputs: [&[u64]; 7] = [&[], &[0], &[1], &[0, 1], &[1, 1], &[1, 0], &[0, 1, 0, 1]];
    for m in [2, 3, 6, 1 << 63].into_iter().chain(CLASSES) {
        let handle = Handle::new(m, 0).unwrap();
        for function in FUNCTIONS {
            for (n, a, b) in (0..4).flat_map(|n| inputs.iter().flat_map(move |a| inputs.map(|b| (n, a, b)))) {
                check(&handle, m, function, n, a, b, n as u64 % 2);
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
    let handle = Handle::new(35, 0).unwrap();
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
        let mut output = [DIRT; 17];
        let ctx = handle.0;
        let out = output.as_mut_ptr();
        let a = (input.as_ptr(), 8);
        let of_b = |status| if function.reads_b() { status } else { NULL_POINTER };
        let b_ctx = if function.reads_b() { ctx } else { null_mut() };
        // SAFETY: each call breaks only a rule that the library checks.
        unsafe {
            assert_eq!(function.call(null_mut(), out, 8, a, a, 1), NULL_POINTER);
            assert_eq!(function.call(ctx, null_mut(), 8, a, a, 1), NULL_POINTER);
            assert_eq!(function.call(ctx, out, 8, (null(), 8), a, 1), NULL_POINTER);
            assert_eq!(function.call(b_ctx, out, 8, a, (null(), 8), 1), NULL_POINTER);
            assert_eq!(function.call(ctx, null_mut(), 0, (null(), 0), (null(), 0), 1), OK);
            assert_eq!(function.call(ctx, out.byte_add(4), 8, a, a, 1), ARGUMENT);
            assert_eq!(function.call(ctx, out, 8, (a.0.byte_add(1), 8), a, 1), ARGUMENT);
            assert_eq!(function.call(b_ctx, out, 8, a, (a.0.byte_add(2), 8), 1), of_b(ARGUMENT));
            for n in [MAX_LEN + 1, usize::MAX] {
                assert_eq!(function.call(ctx, out, n, (a.0, n), (a.0, n), 1), TOO_LONG);
            }
        }
        assert_eq!(output, [DIRT; 17]);
    }

    let h = [0, 1];
    let mut output = [DIRT; 4];
    let ctx = handle.0;
    let out = output.as_mut_ptr();
    // SAFETY: as above, and only the first two terms of `h` are read.
    unsafe {
        assert_eq!(fastexp_exp_batch_u64(ctx, out, 4, h.as_ptr(), 0, usize::MAX / 2), TOO_LONG);
        assert_eq!(fastexp_exp_batch_u64(ctx, out, 1, h.as_ptr(), usize::MAX / 2, 4), TOO_LONG);
        assert_eq!(fastexp_exp_batch_u64(ctx, out, 4, null(), 0, 1 << 55), OUT_OF_MEMORY);
        assert_eq!(fastexp_exp_batch_u64(ctx, null_mut(), 4, null(), 4, 0), OK);
        assert_eq!(Function::ToSums.call(ctx, out, 2, (h.as_ptr(), usize::MAX), (null(), 0), 0), TOO_LONG);
        assert_eq!(fastexp_exp_expinv_u64(ctx, out.add(1), out, 2, h.as_ptr(), 2), ARGUMENT);
        assert_eq!(fastexp_exp_expinv_u64(ctx, out, null_mut(), 2, h.as_ptr(), 2), NULL_POINTER);
        assert_eq!(fastexp_pow_ratio_u64(ctx, out, 2, h.as_ptr(), 2, 1, 0), ARGUMENT);
        assert_eq!(fastexp_elementary_u64(ctx, out, 2, h.as_ptr(), 2, 10), ARGUMENT);
        assert_eq!(*out.cast::<[u64; 4]>(), [DIRT; 4]);
        assert_eq!(fastexp_exp_u64(ctx, out, 2, h.as_ptr(), usize::MAX), OK);
    }
    assert_eq!(output, [1, 1, DIRT, DIRT]);
}

#[test]
fn outputs_may_overlap_inputs_in_any_way() {
    for (m, function) in CLASSES.into_iter().flat_map(|m| FUNCTIONS.map(|function| (m, function))) {
        let handle = Handle::new(m, 0).unwrap();
        let a = function.input(m, 400);
        let mut expected = vec![DIRT; 400 * function.rows()];
        assert!(
            handle.call(function, &mut expected, &a, &a[7..], 3) == OK
                && function.gives(&expected, m, &a, &a[7..], 3)
        );
        for start in [0, 399, 400, 401, 799] {
            let mut memory = [vec![DIRT; 400], a.clone(), vec![DIRT; 800]].concat();
            let mut after = memory.clone();
            let base = memory.as_mut_ptr();
            after[start..][..expected.len()].copy_from_slice(&expected);
            // SAFETY: all three arrays lie inside `memory`.
            let status = unsafe {
                function.call(handle.0, base.add(start), 400, (base.add(400), 400), (base.add(407), 393), 3)
            };
            assert!(status == OK && memory == after, "{function:?} modulo {m} at {start}");
        }
    }
}

#[test]
fn a_batch_with_one_bad_row_writes_nothing() {
    let mut handle = Handle::new(CLASSES[0], 0).unwrap();
    for (threads, k, value, status) in
        [(1, 39_999, u64::MAX, UNREDUCED), (2, 39_999, u64::MAX, UNREDUCED), (2, 39_900, 1, CONSTANT_TERM)]
    {
        let mut h = Function::Exp.input(CLASSES[0], 100).repeat(400);
        let mut out = vec![DIRT; 40_000];
        h[k] = value;
        assert_eq!(handle.set_threads(threads), OK);
        // SAFETY: both arrays hold 400 rows of 100.
        let got = unsafe { fastexp_exp_batch_u64(handle.0, out.as_mut_ptr(), 100, h.as_ptr(), 100, 400) };
        assert_eq!(got, status);
        assert!(out.iter().all(|&x| x == DIRT));
    }
}

#[test]
fn contexts_check_their_arguments() {
    assert_eq!([0, 1].map(|m| Handle::new(m, 0).err()), [Some(MODULUS); 2]);
    assert_eq!(Handle::new(7, MAX_LEN + 1).err(), Some(TOO_LONG));
    let mut handle = Handle::new(7, MAX_LEN).unwrap();
    assert_eq!(
        [0, 1, 2, 3, 4, u32::MAX].map(|value| handle.set_algorithm(value)),
        [OK, OK, OK, OK, ARGUMENT, ARGUMENT]
    );
    assert_eq!([0, usize::MAX, 1].map(|threads| handle.set_threads(threads)), [OK; 3]);
    // SAFETY: null is checked, and the names are static strings.
    unsafe {
        assert!(
            [c"portable", c"avx2", c"avx512", c"neon"]
                .contains(&CStr::from_ptr(fastexp_ctx_backend(handle.0)))
        );
        assert_eq!(CStr::from_ptr(fastexp_ctx_backend(null_mut())), c"");
        assert_eq!(fastexp_ctx_new(null_mut(), 7, 0), NULL_POINTER);
        assert_eq!(fastexp_ctx_set_algorithm(null_mut(), 0), NULL_POINTER);
        assert_eq!(fastexp_ctx_set_threads(null_mut(), 1), NULL_POINTER);
        assert_eq!(fastexp_ctx_set_memory_limit(null_mut(), 0), NULL_POINTER);
        fastexp_ctx_free(null_mut());
    }
}

#[test]
fn floating_point_calls_keep_the_same_rules() {
    let mut ctx = null_mut();
    // SAFETY: the arrays are long enough, and each call breaks only a rule that the library checks.
    unsafe {
        assert_eq!(fastexp_float_ctx_new(null_mut(), 0), NULL_POINTER);
        assert_eq!(fastexp_float_ctx_new(&mut ctx, MAX_LEN + 1), TOO_LONG);
        assert_eq!(fastexp_float_ctx_new(&mut ctx, 100), OK);
        for (exp, parts) in
            [(fastexp_exp_f64 as unsafe extern "C" fn(_, _, _, _, _) -> _, 1), (fastexp_exp_cf64, 2)]
        {
            let mut memory = [0.0; 8];
            (memory[parts], memory[7]) = (2.0, f64::NAN);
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

#[test]
fn exact_calls_keep_the_same_rules() {
    extern "C" fn stop(_: f64, calls: *mut c_void) -> i32 {
        // SAFETY: the test passes its counter.
        unsafe { *calls.cast::<u32>() += 1 };
        -1
    }

    let mut ctx = null_mut();
    let mut out = null_mut();
    let mut back = null_mut();
    let mut calls = 0u32;
    let limbs = [3, 0, 0];
    let with = |x: RawInt| [RawInt(null(), 0), x];
    let a = with(RawInt(limbs.as_ptr(), -3));
    // SAFETY: the arrays are long enough, and each call breaks only a rule that the library checks.
    unsafe {
        assert_eq!((fastexp_int_ctx_new(null_mut()), fastexp_int_ctx_new(&mut ctx)), (NULL_POINTER, OK));
        assert_eq!(fastexp_exp_egf_int(null_mut(), &mut out, 3, a.as_ptr(), 2), NULL_POINTER);
        assert_eq!(fastexp_exp_egf_int(ctx, null_mut(), 3, a.as_ptr(), 2), NULL_POINTER);
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, null(), 2), NULL_POINTER);
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, MAX_LEN + 1, a.as_ptr(), 2), TOO_LONG);
        assert_eq!(fastexp_log_egf_int(ctx, &mut out, 3, a.as_ptr(), 2), CONSTANT_TERM);
        let start = limbs.as_ptr();
        for (x, status) in [
            (RawInt(null(), 1), NULL_POINTER),
            (RawInt(start.byte_add(4), 1), ARGUMENT),
            (RawInt(start, i64::MIN), TOO_LONG),
        ] {
            assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, with(x).as_ptr(), 2), status);
        }
        assert_eq!(fastexp_int_ctx_set_progress(ctx, Some(stop), (&raw mut calls).cast()), OK);
        assert_eq!((fastexp_exp_egf_int(ctx, &mut out, 3, a.as_ptr(), 2), calls), (CANCELLED, 1));
        assert!(out.is_null() && fastexp_ints_len(out) == 0 && fastexp_ints_data(out).is_null());

        assert_eq!(fastexp_int_ctx_set_progress(ctx, None, null_mut()), OK);
        assert_eq!(fastexp_exp_egf_int(ctx, &mut out, 3, a.as_ptr(), 2), OK);
        assert_eq!(fastexp_log_egf_int(ctx, &mut back, 3, fastexp_ints_data(out), 3), OK);
        fastexp_int_ctx_free(ctx);
        let terms = std::slice::from_raw_parts(fastexp_ints_data(back), fastexp_ints_len(back));
        assert_eq!((terms.iter().map(|x| x.1).collect::<Vec<_>>(), *terms[1].0), (vec![0, -1, 0], 3));
        [out, back, null_mut()].into_iter().for_each(|ints| fastexp_ints_free(ints));
    }
}

#[test]
fn every_status_has_its_own_sentence() {
    // SAFETY: both functions return static strings.
    let text = |pointer| unsafe { CStr::from_ptr(pointer) }.to_str().unwrap();
    let sentences: HashSet<_> = (-1..=18).map(|status| text(fastexp_strerror(status))).collect();
    assert_eq!(sentences.len(), 19);
    assert_eq!(text(fastexp_version()), env!("CARGO_PKG_VERSION"));
}
