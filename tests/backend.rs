//! A short tour of every kernel on the default backend, for machines that can only emulate it.

mod common;

use std::ffi::CStr;

use fastexp::{FloatContext, IntContext};
use num_bigint::BigInt;

use common::c_api::*;
use common::oracle::Random;
use common::promises::{complex, each_is_right, real};
use common::{CLASSES, exact, precise};

/// Returns the best backend for this processor, as the standard library detects its features.
fn best_backend() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx512f") && has!("avx512bw") && has!("avx512vl") {
            return "avx512";
        }
        if has!("avx2") && has!("fma") && has!("bmi2") {
            return "avx2";
        }
    }
    if cfg!(target_arch = "aarch64") { "neon" } else { "portable" }
}

/// `EXPECTED_BACKEND` names a backend that the build emulates, and the processor lacks.
#[test]
fn the_backend_is_the_one_asked_for_or_else_the_best() {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let named = variable("FASTEXP_BACKEND").or(variable("EXPECTED_BACKEND"));
    let handle = Handle::new(7, 0).unwrap();
    // SAFETY: the context is alive, and the name is a static string.
    let name = unsafe { CStr::from_ptr(fastexp_ctx_backend(handle.0)) };
    assert_eq!(name.to_str().unwrap(), named.as_deref().unwrap_or(best_backend()));
}

#[test]
fn modular_functions() {
    for m in
        CLASSES.into_iter().chain([3, 251, 1_073_707_009, 2_013_265_921, 1 << 32, (1 << 40) - 87, 1 << 63])
    {
        let handle = Handle::new(m, 0).unwrap();
        for (function, n) in FUNCTIONS.into_iter().flat_map(|function| [(function, 70), (function, 1500)]) {
            let n = if matches!(function, Function::Compose | Function::Revert) { n.min(520) } else { n };
            let a = function.input(m, n);
            let b = Random(1).series(m, n);
            let mut out = vec![0; n * function.rows()];
            if function.faults(m, n, &a, &b, 2).is_empty() {
                assert_eq!(handle.call(function, &mut out, &a, &b, 2), OK);
                assert!(function.gives(&out, m, &a, &b, 2), "{function:?} modulo {m}, n = {n}");
            }
        }
    }
}

#[test]
fn long_products_of_extreme_terms_on_threads() {
    for m in CLASSES.into_iter().chain([1_073_707_009]) {
        let mut handle = Handle::new(m, 0).unwrap();
        let ring = common::oracle::Oracle(m);
        let mut out = vec![0; 20_000];
        assert_eq!(handle.set_threads(2), OK);
        for x in [m - 1, m / 2] {
            assert_eq!(handle.call(Function::Mul, &mut out, &vec![x; 20_000], &vec![x; 20_000], 0), OK);
            assert!(out.iter().zip(1..).all(|(&term, k)| term == ring.times(ring.times(x, x), k)), "m = {m}");
        }
    }
}

#[test]
fn floating_point() {
    let h: Vec<_> = (0..1200).map(|k| if k == 0 { -300.0 } else { 300.0 / f64::from(k).powf(3.5) }).collect();
    let f = real(1200, |out| FloatContext::new()?.exp(out, &h));
    each_is_right("Pareto claims", f, &precise::exp(&complex(&h), 1200));
}

#[test]
fn integers() {
    let a: Vec<_> = (0..40).map(|k| BigInt::from(-3).pow(400 * k) - 1).collect();
    assert!(exact::call(&IntContext::new().unwrap(), 0, 40, &a) == Ok(exact::expected(0, 40, &a)));
}
