//! A request as a C program makes it, and cancelling in each kind of number.

mod common;

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, IntContext};

use common::c_api::{ARGUMENT, CANCELLED, Handle, NULL_POINTER, OK, TOO_LONG};
use common::formulas::WIDE_PRIME;

/// The header's `FASTEXP_FORMULA_COMPLEX`, which a modular call does not take.
const FORMULA_COMPLEX: u32 = 4;

/// The header's `fastexp_request`, with one more field as a later release might add it.
#[derive(Clone, Copy)]
#[repr(C)]
struct Request {
    size: usize,
    text: *const c_char,
    n: usize,
    columns: usize,
    first: u64,
    variables: *const c_char,
    at: *const c_char,
    flags: u32,
    progress: Option<extern "C" fn(f64, *mut c_void) -> c_int>,
    data: *mut c_void,
    watch: *mut c_void,
    later: u64,
}

/// The header's `fastexp_powers`.
#[derive(Debug, PartialEq)]
#[repr(C)]
struct Powers {
    start: i64,
    root: u64,
}

unsafe extern "C" {
    fn fastexp_expand_u64(
        ctx: *const c_void,
        out: *mut u64,
        powers: *mut Powers,
        request: *const Request,
        inputs: *const c_void,
        count: usize,
        why: *mut c_void,
    ) -> i32;
}

/// All that a call writes.
#[derive(Debug, PartialEq)]
struct Outputs {
    terms: [u64; 2],
    powers: Powers,
}

/// The outputs before a call.
const UNWRITTEN: Outputs = Outputs { terms: [9; 2], powers: Powers { start: 9, root: 9 } };

/// Asserts the status and the outputs of a request modulo 7.
#[track_caller]
fn assert_answer(request: Option<&Request>, expected_status: i32, expected: &Outputs) {
    let handle = Handle::new(7, 0).unwrap();
    let request = request.map_or(null(), std::ptr::from_ref);
    let mut outputs = UNWRITTEN;
    let out = outputs.terms.as_mut_ptr();
    // SAFETY: the context is alive, and no request that is answered asks for more than two terms.
    let status =
        unsafe { fastexp_expand_u64(handle.0, out, &mut outputs.powers, request, null(), 0, null_mut()) };
    assert_eq!(status, expected_status);
    assert_eq!(outputs, *expected);
}

#[test]
fn a_bad_request_leaves_the_outputs_alone() {
    extern "C" fn cancel(_: f64, _: *mut c_void) -> c_int {
        1
    }
    let size = size_of::<Request>();
    let text = c"(2 + 3x)/x".as_ptr();
    let good = Request {
        size,
        text,
        n: 2,
        columns: 0,
        first: 0,
        variables: null(),
        at: null(),
        flags: 0,
        progress: None,
        data: null_mut(),
        watch: null_mut(),
        later: 0,
    };
    let answer = Outputs { terms: [2, 3], powers: Powers { start: -1, root: 1 } };
    assert_answer(Some(&good), OK, &answer);
    // What lies past the size of a request is not read.
    let of_this_release = Request { size: size - size_of::<u64>(), later: 1, ..good };
    assert_answer(Some(&of_this_release), OK, &answer);

    assert_answer(None, NULL_POINTER, &UNWRITTEN);
    for (status, request) in [
        (NULL_POINTER, Request { text: null(), ..good }),
        (TOO_LONG, Request { n: 1 << 20, columns: 1 << 20, ..good }),
        (TOO_LONG, Request { n: usize::MAX, columns: 2, ..good }),
        (TOO_LONG, Request { text: c"exp(x)".as_ptr(), first: u64::MAX, ..good }),
        (ARGUMENT, Request { size: 0, ..good }),
        (ARGUMENT, Request { later: 1, ..good }),
        (ARGUMENT, Request { flags: FORMULA_COMPLEX, ..good }),
        (ARGUMENT, Request { variables: c"x,y".as_ptr(), ..good }),
        (ARGUMENT, Request { at: c"x".as_ptr(), ..good }),
        (CANCELLED, Request { progress: Some(cancel), ..good }),
    ] {
        assert_answer(Some(&request), status, &UNWRITTEN);
    }
}

type Progress<'a> = &'a (dyn Fn(f64) -> bool + Sync);

/// Asserts that `expand` ends at its third report, which cancels. Only work that reports on its way gets so far.
#[track_caller]
fn assert_cancelled(text: &str, expand: impl FnOnce(Progress) -> Result<(), Error>) {
    let reports = AtomicUsize::new(0);
    let goes_on = |_: f64| {
        let earlier_reports = reports.fetch_add(1, Relaxed);
        earlier_reports < 2
    };
    let outcome = expand(&goes_on);
    assert_eq!(outcome.map_err(ErrorCode::from), Err(ErrorCode::Cancelled), "{text}");
    assert_eq!(reports.load(Relaxed), 3, "{text}");
}

#[test]
fn long_work_is_cancelled_in_every_kind() {
    const N: usize = 1 << 22;
    for text in ["exp(1/sqrt(1 - x) - 1)", "A = 1 + x*A^3/7", "revert(x/(1 + sin(x)))"] {
        assert_cancelled(text, |progress| {
            let formula = Formula::new(text).progress(progress);
            Context::new(WIDE_PRIME)?.expand(&mut vec![0; N], formula).map(drop)
        });
        assert_cancelled(text, |progress| {
            let formula = Formula::new(text).progress(progress);
            FloatContext::new()?.expand(&mut vec![0.0; N], formula).map(drop)
        });
        assert_cancelled(text, |progress| {
            let formula = Formula::new(text).progress(progress);
            IntContext::new()?.expand(1 << 13, formula).map(drop)
        });
        assert_cancelled(text, |progress| {
            let formula = Formula::new(text).progress(progress);
            IntContext::new()?.expand_real(&mut vec![0; N >> 6], 100, formula).map(drop)
        });
    }
}
