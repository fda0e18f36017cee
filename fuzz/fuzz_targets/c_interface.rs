//! Arbitrary moduli, lengths, overlaps and call orders through the C interface, against the oracle.

#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;

use libfuzzer_sys::arbitrary::{self, Arbitrary};
use libfuzzer_sys::fuzz_target;

use common::c_api::*;
use common::oracle::Random;

/// All arrays lie in one buffer of this many words, so that they overlap in every way.
const MEMORY: usize = 2500;
/// Moduli with a path of their own, which random bytes would seldom hit.
const SPECIAL: [u64; 8] = [
    257,
    7681,
    998_244_353,
    1_073_707_009,
    1_000_000_007,
    2_013_265_921,
    1_125_899_906_826_241,
    u64::MAX - 58,
];

#[derive(Arbitrary, Debug)]
enum Step {
    NewContext { modulus: u64, shift: u8, reserve_len: u8 },
    SetAlgorithm(u8),
    SetThreads(u8),
    SetMemoryLimit(u16),
    Fill { seed: u64, style: u8 },
    Poke { at: u16, value: u64 },
    Call { function: u8, out: Span, a: Span, b: Span, scalar: u64, mend: bool },
    Float { is_complex: bool, n: u16, len: u16, seed: u64, scale: f64, constant: f64 },
}

#[derive(Arbitrary, Debug)]
struct Span(u16, u16);

impl Span {
    fn start_and_len(&self, longest: usize) -> (usize, usize) {
        let len = usize::from(self.1) % (longest + 1);
        (usize::from(self.0) % (MEMORY - 2 * len), len)
    }
}

fuzz_target!(|steps: Vec<Step>| {
    let (mut m, mut is_limited) = (SPECIAL[2], false);
    let (mut handle, mut memory) = (Handle::new(m, 0).unwrap(), Random(0).series(m, MEMORY));
    for step in steps.into_iter().take(12) {
        match step {
            Step::NewContext { modulus, shift, reserve_len } => {
                let modulus =
                    modulus.checked_shr(shift.into()).unwrap_or(SPECIAL[usize::from(shift) % SPECIAL.len()]);
                match Handle::new(modulus, 8 * usize::from(reserve_len)) {
                    Ok(new) => {
                        (handle, m, is_limited, memory) =
                            (new, modulus, false, Random(0).series(modulus, MEMORY))
                    }
                    Err(status) => assert!(status == MODULUS && modulus < 2),
                }
            }
            Step::SetAlgorithm(value) => {
                assert_eq!(
                    handle.set_algorithm((value % 5).into()),
                    if value % 5 < 4 { OK } else { ARGUMENT }
                );
            }
            Step::SetThreads(threads) => assert_eq!(handle.set_threads((threads % 3).into()), OK),
            Step::SetMemoryLimit(limit) => {
                assert_eq!(handle.set_memory_limit(4 * usize::from(limit)), OK);
                is_limited = limit > 0;
            }
            Step::Fill { seed, style } => {
                let mut random = Random(seed);
                memory.fill_with(|| match style % 4 {
                    0 => m - 1,
                    1 => m / 2,
                    2 if !random.word().is_multiple_of(u64::from(style)) => 0,
                    _ => random.word() % m,
                });
            }
            Step::Poke { at, value } => memory[usize::from(at) % MEMORY] = value,
            Step::Call { function, out, a, b, scalar, mend } => {
                let function = FUNCTIONS[usize::from(function) % FUNCTIONS.len()];
                let longest = if matches!(function, Function::Pow | Function::Compose | Function::Revert) { 260 } else { 1200 };
                let spans = [out.start_and_len(longest), a.start_and_len(1200), b.start_and_len(1200)];
                let scalar = if mend && function == Function::SolveOde { scalar % m } else { scalar };
                if let (true, (start, len @ 1..)) = (mend, spans[1]) {
                    let accepted = function.input(m, len);
                    [0, len / 2, len - 1].into_iter().for_each(|k| memory[start + k] = accepted[k]);
                }
                call(&handle, m, is_limited, &mut memory, function, spans, scalar);
            }
            Step::Float { is_complex, n, len, seed, scale, constant } => {
                float(is_complex, usize::from(n) % 1200, usize::from(len) % 1200, seed, scale, constant);
            }
        }
    }
});

fn call(
    handle: &Handle,
    m: u64,
    is_limited: bool,
    memory: &mut [u64],
    function: Function,
    spans: [(usize, usize); 3],
    scalar: u64,
) {
    let ([(out, n), a, b], mut expected) = (spans, memory.to_vec());
    let [a_values, b_values] = [a, b].map(|(start, len)| memory[start..start + len].to_vec());
    let base = memory.as_mut_ptr();
    // SAFETY: every span lies inside `memory`, with room for two rows of output.
    let status = unsafe {
        function.call(handle.0, base.add(out), n, (base.add(a.0), a.1), (base.add(b.0), b.1), scalar)
    };
    let faults = function.faults(m, n, &a_values, &b_values, scalar);
    if status == OK {
        assert!(faults.is_empty(), "{function:?} accepted {faults:?}");
        let written = out..out + n * function.rows();
        assert!(function.gives(&memory[written.clone()], m, &a_values, &b_values, scalar), "{function:?} modulo {m}");
        expected[written.clone()].copy_from_slice(&memory[written]);
    } else {
        assert!(
            faults.contains(&status) || is_limited && status == OUT_OF_MEMORY,
            "{function:?} gave {status}"
        );
    }
    assert!(memory == expected, "{function:?} modulo {m}");
}

/// Any input gives finite numbers or a refusal, and a tame one gives what the recurrence does.
fn float(is_complex: bool, n: usize, len: usize, seed: u64, scale: f64, constant: f64) {
    let (mut random, parts) = (Random(seed), 1 + usize::from(is_complex));
    let h: Vec<f64> = (0..parts * len)
        .map(|k| if k == 0 { constant } else { scale * random.real().abs() / k as f64 })
        .collect();
    let (mut ctx, mut f) = (std::ptr::null_mut(), vec![7.0; parts * n]);
    // SAFETY: the arrays have these lengths, and the context lives across the call.
    let status = unsafe {
        assert_eq!(fastexp_float_ctx_new(&mut ctx, 0), OK);
        let exp = if is_complex { fastexp_exp_cf64 } else { fastexp_exp_f64 };
        let status = exp(ctx, f.as_mut_ptr(), n, h.as_ptr(), len);
        fastexp_float_ctx_free(ctx);
        status
    };
    assert!(
        status == OK && f.iter().all(|x| x.is_finite())
            || status == NOT_FINITE && f.iter().all(|&x| x == 7.0)
    );
    if !is_complex && len > 0 && constant.abs() < 600.0 && scale >= 0.0 {
        let mut expected = vec![constant.exp()];
        for k in 1..n {
            expected
                .push((1..len.min(k + 1)).map(|j| j as f64 * h[j] * expected[k - j]).sum::<f64>() / k as f64);
        }
        if expected.iter().chain(&h).all(|x| x.abs() < 1e300) {
            let largest = expected.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
            assert!(status == OK && f.iter().zip(&expected).all(|(x, y)| (x - y).abs() <= 1e-11 * largest));
        }
    }
}
