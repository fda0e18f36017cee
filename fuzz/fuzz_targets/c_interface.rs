//! Arbitrary moduli, lengths, overlaps and call orders through the C interface, against the oracle.

#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;
#[path = "c_interface/floating.rs"]
mod floating;

use fastexp::IntContext;
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use libfuzzer_sys::fuzz_target;
use num_bigint::BigInt;

use common::c_api::*;
use common::exact;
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
    Float(floating::Case),
    Exact { function: u8, n: u8, threads: bool, terms: Vec<(i64, u8)> },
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
    let mut m = SPECIAL[2];
    let mut is_limited = false;
    let mut handle = Handle::new(m, 0).unwrap();
    let mut memory = Random(0).series(m, MEMORY);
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
                let longest = if matches!(function, Function::Pow | Function::Compose | Function::Revert) {
                    260
                } else {
                    1200
                };
                let spans = [out.start_and_len(longest), a.start_and_len(1200), b.start_and_len(1200)];
                let scalar = if mend && function == Function::SolveOde { scalar % m } else { scalar };
                if let (true, (start, len @ 1..)) = (mend, spans[1]) {
                    let accepted = function.input(m, len);
                    [0, len / 2, len - 1].into_iter().for_each(|k| memory[start + k] = accepted[k]);
                }
                call(&handle, m, is_limited, &mut memory, function, spans, scalar);
            }
            Step::Float(case) => case.check(),
            Step::Exact { function, n, threads, terms } => {
                let function = usize::from(function % 4);
                let n = usize::from(n % 70);
                let mut context = IntContext::new().unwrap();
                let terms =
                    terms.iter().map(|&(x, shift)| (BigInt::from(x) << (2 * usize::from(shift))) >> 63);
                let a: Vec<_> = [BigInt::from(function % 2)].into_iter().chain(terms).collect();
                context.set_threads(1 + usize::from(threads)).unwrap();
                assert!(exact::call(&context, function, n, &a) == Ok(exact::expected(function, n, &a)));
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
    let [(out, n), a, b] = spans;
    let mut expected = memory.to_vec();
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
        assert!(
            function.gives(&memory[written.clone()], m, &a_values, &b_values, scalar),
            "{function:?} modulo {m}"
        );
        expected[written.clone()].copy_from_slice(&memory[written]);
    } else {
        assert!(
            faults.contains(&status) || is_limited && status == OUT_OF_MEMORY,
            "{function:?} gave {status}"
        );
    }
    assert!(memory == expected, "{function:?} modulo {m}");
}
