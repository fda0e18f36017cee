//! Arbitrary moduli, lengths, overlaps and call orders through the C interface, against the oracle.

#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;
#[path = "c_interface/floating.rs"]
mod floating;

use std::ops::Range;

use fastexp::IntContext;
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use libfuzzer_sys::fuzz_target;
use num_bigint::BigInt;

use common::c_api::*;
use common::exact;
use common::oracle::Random;

/// All arrays lie in one buffer of this many words, so that they overlap in every way.
const MEMORY_LEN: usize = 2500;
/// The most terms of an array. The buffer has room for two rows of this length.
const MAX_TERMS: usize = 1200;
/// The most terms of a result whose oracle is slow.
const MAX_SLOW_TERMS: usize = 260;
/// A result in exact integers has fewer terms than this.
const EXACT_TERMS_END: u8 = 70;
/// The most steps of one run.
const MAX_STEPS: usize = 12;
/// The number of the header's `FASTEXP_ALGORITHM_` values.
const ALGORITHMS: u8 = 4;
const FIRST_MODULUS: u64 = 998_244_353;
/// Moduli with a path of their own, which random bytes would seldom hit.
const SPECIAL_MODULI: [u64; 8] = [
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
    Call(Call),
    Float(floating::Case),
    Exact(ExactCall),
}

/// A call of a modular function.
#[derive(Arbitrary, Debug)]
struct Call {
    function: u8,
    out: Span,
    a: Span,
    b: Span,
    scalar: u64,
    /// Whether to change the input so that the function is likely to accept it.
    make_valid: bool,
}

/// An array in the buffer, before it is cut to fit.
#[derive(Arbitrary, Debug)]
struct Span {
    start: u16,
    len: u16,
}

impl Span {
    /// Returns a range of up to `max_len` words, with room behind it for a second row of output.
    fn to_range(&self, max_len: usize) -> Range<usize> {
        let len = usize::from(self.len) % (max_len + 1);
        let start = usize::from(self.start) % (MEMORY_LEN - 2 * len);
        start..start + len
    }
}

/// Where the arrays of a call lie in the buffer.
struct Arrays {
    /// The first row of the output.
    out: Range<usize>,
    a: Range<usize>,
    b: Range<usize>,
}

fuzz_target!(|steps: Vec<Step>| {
    let mut state = State::new(FIRST_MODULUS, 0).unwrap();
    for step in steps.into_iter().take(MAX_STEPS) {
        state.take_step(step);
    }
});

/// A modular context, and the buffer that its calls work on.
struct State {
    handle: Handle,
    modulus: u64,
    has_memory_limit: bool,
    memory: Vec<u64>,
}

impl State {
    fn new(modulus: u64, reserve_len: usize) -> Result<Self, i32> {
        let handle = Handle::new(modulus, reserve_len)?;
        let memory = Random(0).series(modulus, MEMORY_LEN);
        Ok(Self { handle, modulus, has_memory_limit: false, memory })
    }

    fn take_step(&mut self, step: Step) {
        match step {
            Step::NewContext { modulus, shift, reserve_len } => {
                // The shift spreads the moduli over all sizes. From 64 on, it picks a special one.
                let special = SPECIAL_MODULI[usize::from(shift) % SPECIAL_MODULI.len()];
                let modulus = modulus.checked_shr(shift.into()).unwrap_or(special);
                match Self::new(modulus, 8 * usize::from(reserve_len)) {
                    Ok(state) => *self = state,
                    Err(status) => assert!(status == MODULUS && modulus < 2),
                }
            }
            Step::SetAlgorithm(value) => {
                let algorithm = value % (ALGORITHMS + 1);
                let expected = if algorithm < ALGORITHMS { OK } else { ARGUMENT };
                let status = self.handle.set_algorithm(algorithm.into());
                assert_eq!(status, expected);
            }
            Step::SetThreads(threads) => {
                let status = self.handle.set_threads((threads % 3).into());
                assert_eq!(status, OK);
            }
            Step::SetMemoryLimit(limit) => {
                let status = self.handle.set_memory_limit(4 * usize::from(limit));
                assert_eq!(status, OK);
                self.has_memory_limit = limit > 0;
            }
            Step::Fill { seed, style } => self.fill(seed, style),
            Step::Poke { at, value } => self.memory[usize::from(at) % MEMORY_LEN] = value,
            Step::Call(call) => self.prepare_and_check(&call),
            Step::Float(case) => case.check(),
            Step::Exact(call) => call.check(),
        }
    }

    /// Fills the buffer with the largest residue, the largest centred one, sparse terms or dense terms.
    fn fill(&mut self, seed: u64, style: u8) {
        let m = self.modulus;
        let mut random = Random(seed);
        for term in &mut self.memory {
            *term = match style % 4 {
                0 => m - 1,
                1 => m / 2,
                2 if !random.word().is_multiple_of(u64::from(style)) => 0,
                _ => random.word() % m,
            };
        }
    }

    fn prepare_and_check(&mut self, call: &Call) {
        let function = FUNCTIONS[usize::from(call.function) % FUNCTIONS.len()];
        let has_slow_oracle = matches!(function, Function::Pow | Function::Compose | Function::Revert);
        let max_n = if has_slow_oracle { MAX_SLOW_TERMS } else { MAX_TERMS };
        let arrays = Arrays {
            out: call.out.to_range(max_n),
            a: call.a.to_range(MAX_TERMS),
            b: call.b.to_range(MAX_TERMS),
        };
        let mut scalar = call.scalar;
        if call.make_valid {
            self.make_valid(function, &arrays.a);
            if function == Function::SolveOde {
                scalar %= self.modulus;
            }
        }
        self.check_call(function, arrays, scalar);
    }

    /// Sets the first, middle and last term of the input `a`, on which the functions have conditions.
    fn make_valid(&mut self, function: Function, a: &Range<usize>) {
        let len = a.len();
        if len == 0 {
            return;
        }
        let valid = function.input(self.modulus, len);
        for k in [0, len / 2, len - 1] {
            self.memory[a.start + k] = valid[k];
        }
    }

    /// Checks the status and the result of a call, and that no other word of the buffer has changed.
    fn check_call(&mut self, function: Function, arrays: Arrays, scalar: u64) {
        let Arrays { out, a, b } = arrays;
        let m = self.modulus;
        let n = out.len();
        let before = self.memory.clone();

        let base = self.memory.as_mut_ptr();
        // SAFETY: the context is alive. Each range lies inside the buffer with room for a second row, and the
        // C interface allows arrays to overlap.
        let status = unsafe {
            let raw_a = (base.add(a.start).cast_const(), a.len());
            let raw_b = (base.add(b.start).cast_const(), b.len());
            function.call(self.handle.0, base.add(out.start), n, raw_a, raw_b, scalar)
        };

        let a_terms = &before[a];
        let b_terms = &before[b];
        let faults = function.faults(m, n, a_terms, b_terms, scalar);
        let written_len = if status == OK { n * function.rows() } else { 0 };
        let written_end = out.start + written_len;
        if status == OK {
            assert!(faults.is_empty(), "{function:?} accepted {faults:?}");
            let result = &self.memory[out.start..written_end];
            assert!(function.gives(result, m, a_terms, b_terms, scalar), "{function:?} modulo {m}");
        } else {
            let is_over_limit = self.has_memory_limit && status == OUT_OF_MEMORY;
            assert!(faults.contains(&status) || is_over_limit, "{function:?} gave {status}");
        }
        assert!(self.memory[..out.start] == before[..out.start], "{function:?} modulo {m}");
        assert!(self.memory[written_end..] == before[written_end..], "{function:?} modulo {m}");
    }
}

/// A call of a function on exact integers.
#[derive(Arbitrary, Debug)]
struct ExactCall {
    function: u8,
    n: u8,
    has_two_threads: bool,
    terms: Vec<ScaledInteger>,
}

/// The integer part of `mantissa`·4^`scale`/2^63, which has from no limb to eight.
#[derive(Arbitrary, Debug)]
struct ScaledInteger {
    mantissa: i64,
    scale: u8,
}

impl ExactCall {
    fn check(&self) {
        let function = usize::from(self.function % 4);
        let n = usize::from(self.n % EXACT_TERMS_END);
        // The even functions are exponentials, whose input starts with 0. A logarithm's starts with 1.
        let mut input = vec![BigInt::from(function % 2)];
        for term in &self.terms {
            let scaled = BigInt::from(term.mantissa) << (2 * usize::from(term.scale));
            input.push(scaled >> 63);
        }

        let mut context = IntContext::new().unwrap();
        context.set_threads(if self.has_two_threads { 2 } else { 1 }).unwrap();
        let result = exact::call(&context, function, n, &input);
        assert!(result == Ok(exact::expected(function, n, &input)));
    }
}
