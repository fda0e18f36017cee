//! The rules of the C interface, for the functions on whole polynomials.

mod common;

use std::ffi::CStr;
use std::ptr;

use fastexp::Context;

use common::CLASSES;
use common::c_api::*;
use common::oracle::Random;

use Routine::*;

const PRIME: u64 = 998_244_353;
/// The size of a call whose size does not matter.
const N: usize = 20;
/// What the memory holds outside the inputs, before a call.
const UNWRITTEN: u64 = u64::MAX;
const UNWRITTEN_ORDER: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Routine {
    Divrem,
    TaylorShift,
    MulMany,
    Evaluate,
    Interpolate,
    FindRecurrence,
    Pade,
}

const ROUTINES: [Routine; 7] = [Divrem, TaylorShift, MulMany, Evaluate, Interpolate, FindRecurrence, Pade];

impl Routine {
    fn name(self) -> &'static str {
        match self {
            Divrem => "divrem",
            TaylorShift => "taylor_shift",
            MulMany => "mul_many",
            Evaluate => "evaluate",
            Interpolate => "interpolate",
            FindRecurrence => "find_recurrence",
            Pade => "pade",
        }
    }

    /// Returns inputs that the routine accepts modulo a large prime, in the order of its arguments.
    fn inputs(self, m: u64, n: usize) -> Vec<Vec<u64>> {
        let mut random = Random(n as u64);
        let long = random.series(m, 2 * n);
        let short = random.series(m, n);
        let points: Vec<u64> = (0..n as u64).map(|k| k * k + 7).collect();
        match self {
            Divrem => vec![long, short],
            TaylorShift => vec![short],
            Evaluate => vec![short, points],
            Interpolate => vec![points, short],
            MulMany | FindRecurrence | Pade => vec![long],
        }
    }

    /// Returns the lengths of the outputs. Where it can, an output is too short to need all input terms.
    fn output_lens(self, n: usize) -> Vec<usize> {
        match self {
            Divrem => vec![n + 1, n - 1],
            TaylorShift => vec![n - 5],
            MulMany | Evaluate | Interpolate => vec![n],
            FindRecurrence => vec![2 * n],
            Pade => vec![n, n - 5],
        }
    }
}

/// An array in the memory of a call.
#[derive(Clone, Copy, Debug)]
struct Array {
    start: usize,
    len: usize,
    is_null: bool,
}

/// The arguments of one call. All arrays of terms lie in one block of memory, so that a test can move them.
#[derive(Clone)]
struct Call {
    routine: Routine,
    memory: Vec<u64>,
    inputs: Vec<Array>,
    outputs: Vec<Array>,
    /// The c of `taylor_shift`.
    shift: u64,
    /// The lengths of the factors of `mul_many`.
    lens: Vec<usize>,
    lens_is_null: bool,
    /// The order that `find_recurrence` writes.
    order: usize,
    order_is_null: bool,
}

/// Appends an array to the memory, with `gap` unwritten words on either side.
fn append(memory: &mut Vec<u64>, terms: &[u64], gap: usize) -> Array {
    let start = memory.len() + gap;
    memory.resize(start, UNWRITTEN);
    memory.extend_from_slice(terms);
    memory.resize(start + terms.len() + gap, UNWRITTEN);
    Array { start, len: terms.len(), is_null: false }
}

impl Call {
    /// Makes a call that succeeds. Its arrays lie far apart: first the inputs, and then the outputs.
    fn new(routine: Routine, m: u64, n: usize) -> Self {
        let mut memory = Vec::new();
        let mut inputs = Vec::new();
        for terms in routine.inputs(m, n) {
            inputs.push(append(&mut memory, &terms, n));
        }
        let mut outputs = Vec::new();
        for len in routine.output_lens(n) {
            outputs.push(append(&mut memory, &vec![UNWRITTEN; len], n));
        }
        Self {
            routine,
            memory,
            inputs,
            outputs,
            shift: 5,
            lens: vec![2; n],
            lens_is_null: false,
            order: UNWRITTEN_ORDER,
            order_is_null: false,
        }
    }

    /// Makes a short call modulo [`PRIME`], and changes it.
    fn changed(routine: Routine, change: impl FnOnce(&mut Self)) -> Self {
        let mut call = Self::new(routine, PRIME, N);
        change(&mut call);
        call
    }

    fn terms(&self, array: Array) -> &[u64] {
        &self.memory[array.start..array.start + array.len]
    }

    fn input_mut(&mut self, index: usize) -> &mut [u64] {
        let array = self.inputs[index];
        &mut self.memory[array.start..array.start + array.len]
    }

    /// Calls the C function, and returns its status.
    fn run(&mut self, ctx: Ctx) -> i32 {
        let base = self.memory.as_mut_ptr();
        let raw = |array: &Array| {
            let pointer = if array.is_null { ptr::null_mut() } else { base.wrapping_add(array.start) };
            (pointer, array.len)
        };
        // A routine with only one input or one output does not use the second.
        let (a, a_len) = raw(&self.inputs[0]);
        let (b, b_len) = raw(self.inputs.last().unwrap());
        let (out, n) = raw(&self.outputs[0]);
        let (second, second_len) = raw(self.outputs.last().unwrap());
        let lens = if self.lens_is_null { ptr::null() } else { self.lens.as_ptr() };
        let order = if self.order_is_null { ptr::null_mut() } else { &raw mut self.order };
        // SAFETY: the arguments keep the header's rules, or break one that the library checks.
        unsafe {
            match self.routine {
                Divrem => fastexp_divrem_u64(ctx, out, second, a, a_len, b, b_len),
                TaylorShift => fastexp_taylor_shift_u64(ctx, out, n, a, a_len, self.shift),
                MulMany => fastexp_mul_many_u64(ctx, out, n, a, lens, self.lens.len()),
                Evaluate => fastexp_evaluate_u64(ctx, out, n, a, a_len, b),
                Interpolate => fastexp_interpolate_u64(ctx, out, n, a, b),
                FindRecurrence => fastexp_find_recurrence_u64(ctx, out, order, a, a_len),
                Pade => fastexp_pade_u64(ctx, out, n, second, second_len, a, a_len),
            }
        }
    }

    /// Returns the call as it must be after it has run, by the Rust interface on separate arrays.
    fn expected(&self, m: u64) -> Self {
        let context = Context::new(m).unwrap();
        let mut after = self.clone();
        let a = self.terms(self.inputs[0]);
        let b = self.terms(*self.inputs.last().unwrap());
        let mut out = vec![0; self.outputs[0].len];
        let mut second = vec![0; self.outputs.last().unwrap().len];
        match self.routine {
            Divrem => context.divrem(Some(&mut out[..]), Some(&mut second[..]), a, b).unwrap(),
            TaylorShift => context.taylor_shift(&mut out, a, self.shift).unwrap(),
            MulMany => context.mul_many(&mut out, a, &self.lens).unwrap(),
            Evaluate => context.evaluate(&mut out, a, b).unwrap(),
            Interpolate => context.interpolate(&mut out, a, b).unwrap(),
            FindRecurrence => {
                after.order = context.find_recurrence(&mut out, a).unwrap();
                out.truncate(after.order);
            }
            Pade => context.pade(&mut out, &mut second, a).unwrap(),
        }
        for (array, terms) in self.outputs.iter().zip([out, second]) {
            if !array.is_null {
                after.memory[array.start..array.start + terms.len()].copy_from_slice(&terms);
            }
        }
        after
    }

    #[track_caller]
    fn assert_holds_the_same(&self, other: &Self) {
        let routine = self.routine;
        assert!(self.memory == other.memory, "{routine:?} from {:?} to {:?}", self.inputs, self.outputs);
        assert_eq!(self.order, other.order, "{routine:?}");
    }

    /// Checks that the call writes its results, and nothing else.
    #[track_caller]
    fn assert_succeeds(mut self, m: u64) {
        let handle = Handle::new(m, 0).unwrap();
        let expected = self.expected(m);
        assert_eq!(self.run(handle.0), OK, "{:?} modulo {m}", self.routine);
        self.assert_holds_the_same(&expected);
    }

    /// Checks that the call returns this status, and writes nothing.
    #[track_caller]
    fn assert_writes_nothing(mut self, ctx: Ctx, status: i32) {
        let before = self.clone();
        assert_eq!(self.run(ctx), status, "{:?} from {:?} to {:?}", self.routine, self.inputs, self.outputs);
        self.assert_holds_the_same(&before);
    }

    /// Checks that the call is refused, and that the cause names the routine.
    #[track_caller]
    fn assert_is_explained(self, handle: &Handle, status: i32) {
        let opening = format!("In {}, ", self.routine.name());
        self.assert_writes_nothing(handle.0, status);
        let cause = cause(handle, status);
        assert!(cause.starts_with(&opening), "{cause:?} does not start with {opening:?}");
    }
}

/// Returns the sentence that says why the latest call was refused.
fn cause(handle: &Handle, status: i32) -> String {
    let mut why = RawWhy { start: 0, end: 0, text: [0; 256] };
    // SAFETY: the context is alive, and `why` is writable.
    unsafe { fastexp_ctx_why(handle.0, status, &mut why) };
    CStr::from_bytes_until_nul(&why.text).unwrap().to_str().unwrap().to_owned()
}

#[test]
fn a_call_writes_its_results_and_nothing_else() {
    for m in CLASSES {
        for routine in ROUTINES {
            Call::new(routine, m, N).assert_succeeds(m);
            Call::new(routine, m, 300).assert_succeeds(m);
        }
    }
}

#[test]
fn null_pointers_are_refused() {
    let handle = Handle::new(PRIME, 0).unwrap();
    let mut calls = vec![
        Call::changed(MulMany, |call| call.lens_is_null = true),
        Call::changed(FindRecurrence, |call| call.order_is_null = true),
    ];
    for routine in ROUTINES {
        let valid = Call::new(routine, PRIME, N);
        for index in 0..valid.inputs.len() {
            calls.push(Call::changed(routine, |call| call.inputs[index].is_null = true));
        }
        if routine != Divrem {
            for index in 0..valid.outputs.len() {
                calls.push(Call::changed(routine, |call| call.outputs[index].is_null = true));
            }
        }
        valid.assert_writes_nothing(ptr::null_mut(), NULL_POINTER);
    }
    for call in calls {
        call.assert_writes_nothing(handle.0, NULL_POINTER);
    }
}

#[test]
fn empty_arrays_may_be_null() {
    let handle = Handle::new(PRIME, 0).unwrap();
    let empty = Array { start: 0, len: 0, is_null: true };
    for routine in ROUTINES {
        let mut call = Call::new(routine, PRIME, N);
        call.inputs.fill(empty);
        call.outputs.fill(empty);
        call.lens.clear();
        call.lens_is_null = true;
        match routine {
            Divrem => call.assert_writes_nothing(handle.0, NOT_INVERTIBLE),
            Pade => call.assert_writes_nothing(handle.0, UNDETERMINED),
            _ => call.assert_succeeds(PRIME),
        }
    }
    for routine in [TaylorShift, Evaluate, Pade] {
        Call::changed(routine, |call| call.inputs[0] = empty).assert_succeeds(PRIME);
    }
}

#[test]
fn divrem_leaves_out_a_null_output() {
    for n in [N, 300] {
        for (no_quotient, no_remainder) in [(true, false), (false, true), (true, true)] {
            let mut call = Call::new(Divrem, PRIME, n);
            call.outputs[0].is_null = no_quotient;
            call.outputs[1].is_null = no_remainder;
            call.assert_succeeds(PRIME);
        }
    }
}

/// Lays each output over each input: a little before it, on it, and a little into it.
fn check_overlaps(apart: &Call, m: u64) {
    for input in &apart.inputs {
        for index in 0..apart.outputs.len() {
            for start in [input.start - 3, input.start, input.start + 3] {
                let mut call = apart.clone();
                call.outputs[index].start = start;
                call.assert_succeeds(m);
            }
        }
    }
}

#[test]
fn an_output_may_overlap_an_input() {
    for m in [PRIME, u64::MAX - 58] {
        for routine in ROUTINES {
            check_overlaps(&Call::new(routine, m, N), m);
            check_overlaps(&Call::new(routine, m, 300), m);
        }
    }
}

#[test]
fn two_outputs_may_touch_but_not_overlap() {
    let handle = Handle::new(PRIME, 0).unwrap();
    for routine in [Divrem, Pade] {
        let apart = Call::new(routine, PRIME, N);
        let first = apart.outputs[0];
        let just_before = first.start - apart.outputs[1].len;
        let just_after = first.start + first.len;
        let second_at = |start: usize| Call::changed(routine, |call| call.outputs[1].start = start);
        for start in [just_before + 1, first.start, just_after - 1] {
            second_at(start).assert_writes_nothing(handle.0, ARGUMENT);
        }
        for start in [just_before, just_after] {
            second_at(start).assert_succeeds(PRIME);
        }
    }
}

#[test]
fn lengths_above_the_limit_are_refused_before_a_term_is_read() {
    let handle = Handle::new(PRIME, 0).unwrap();
    let mut calls = vec![
        // Only the sums of these lengths are too long.
        Call::changed(MulMany, |call| call.lens = vec![MAX_LEN, 1]),
        Call::changed(Pade, |call| call.outputs[1].len = MAX_LEN + 1 - call.outputs[0].len),
    ];
    for len in [MAX_LEN + 1, usize::MAX] {
        for routine in [TaylorShift, MulMany, Evaluate, Interpolate] {
            calls.push(Call::changed(routine, |call| call.outputs[0].len = len));
        }
        for routine in [TaylorShift, Evaluate, FindRecurrence, Pade] {
            calls.push(Call::changed(routine, |call| call.inputs[0].len = len));
        }
        calls.push(Call::changed(MulMany, |call| call.lens = vec![2, len]));
        // An output that grows lies last in memory, so that the call has no second fault.
        calls.push(Call::changed(Divrem, |call| call.inputs[1].len = len));
        calls.push(Call::changed(Pade, |call| call.outputs[1].len = len));
        calls.push(Call::changed(Divrem, |call| {
            call.outputs.swap(0, 1);
            call.inputs[0].len = len;
        }));
        calls.push(Call::changed(Pade, |call| {
            call.outputs.swap(0, 1);
            call.outputs[0].len = len;
        }));
    }
    for call in calls {
        call.assert_writes_nothing(handle.0, TOO_LONG);
    }
}

#[test]
fn every_term_must_be_reduced() {
    for m in CLASSES {
        let handle = Handle::new(m, 0).unwrap();
        for routine in ROUTINES {
            let valid = Call::new(routine, m, N);
            for input in &valid.inputs {
                // The last term of a divisor is left alone, since m would also be no unit.
                let last = input.len - 1 - usize::from(routine == Divrem);
                for k in [0, last] {
                    let mut call = valid.clone();
                    call.memory[input.start + k] = m;
                    call.assert_is_explained(&handle, UNREDUCED);
                }
            }
        }
        let mut call = Call::new(TaylorShift, m, N);
        call.shift = m;
        call.assert_is_explained(&handle, UNREDUCED);
    }
}

#[test]
fn a_call_for_no_terms_succeeds_at_once() {
    let handle = Handle::new(PRIME, 0).unwrap();
    for routine in [TaylorShift, MulMany, Evaluate, Interpolate] {
        let mut call = Call::new(routine, PRIME, N);
        call.outputs[0].len = 0;
        call.input_mut(0).fill(PRIME);
        call.shift = PRIME;
        call.assert_writes_nothing(handle.0, OK);
    }
}

#[test]
fn a_failed_condition_names_its_function() {
    let handle = Handle::new(PRIME, 0).unwrap();
    let last_term_is_zero = Call::changed(Divrem, |call| call.input_mut(1)[N - 1] = 0);
    last_term_is_zero.assert_is_explained(&handle, NOT_INVERTIBLE);
    let no_divisor = Call::changed(Divrem, |call| call.inputs[1].len = 0);
    no_divisor.assert_is_explained(&handle, NOT_INVERTIBLE);
    let repeated_point = Call::changed(Interpolate, |call| call.input_mut(0).copy_within(0..1, N - 1));
    repeated_point.assert_is_explained(&handle, NOT_INVERTIBLE);
    let no_denominator = Call::changed(Pade, |call| call.outputs[1].len = 0);
    no_denominator.assert_is_explained(&handle, UNDETERMINED);
    // A numerator of N terms cannot start with x^N.
    let no_fraction = Call::changed(Pade, |call| call.input_mut(0)[..N].fill(0));
    no_fraction.assert_is_explained(&handle, UNDETERMINED);

    let composite = Handle::new(3 * PRIME, 0).unwrap();
    for routine in [FindRecurrence, Pade] {
        Call::new(routine, PRIME, N).assert_is_explained(&composite, MODULUS);
    }
}

#[test]
fn a_rising_memory_limit_refuses_cleanly_until_the_call_succeeds() {
    const FIRST_LIMIT: usize = 1000;
    const AMPLE_LIMIT: usize = 64 << 20;
    for m in CLASSES {
        for routine in ROUTINES {
            let before = Call::new(routine, m, 1000);
            let mut call = before.clone();
            let mut handle = Handle::new(m, 0).unwrap();
            let mut limit = FIRST_LIMIT;
            loop {
                assert_eq!(handle.set_memory_limit(limit), OK);
                let status = call.run(handle.0);
                if status == OK {
                    break;
                }
                assert_eq!(status, OUT_OF_MEMORY, "{routine:?} modulo {m} under {limit} bytes");
                call.assert_holds_the_same(&before);
                assert!(limit < AMPLE_LIMIT, "{routine:?} modulo {m} never has enough memory");
                limit += limit / 8;
            }
            assert!(limit > FIRST_LIMIT, "{routine:?} modulo {m} was never refused");
            call.assert_holds_the_same(&before.expected(m));
        }
    }
}
