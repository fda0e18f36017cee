//! A request as a C program makes it, and cancelling in each kind of number.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, IntContext};

/// With a field of some later release.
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
    data_and_watch: [usize; 2],
    later: u64,
}

unsafe extern "C" {
    fn fastexp_ctx_new(ctx: *mut *mut c_void, modulus: u64, reserve_len: usize) -> i32;
    fn fastexp_ctx_free(ctx: *mut c_void);
    fn fastexp_expand_u64(
        ctx: *const c_void,
        out: *mut u64,
        powers: *mut [i64; 2],
        request: *const Request,
        inputs: *const c_void,
        count: usize,
        why: *mut c_void,
    ) -> i32;
}

const DIRT: ([u64; 2], [i64; 2]) = ([9; 2], [9; 2]);

fn expand(request: *const Request) -> (i32, ([u64; 2], [i64; 2])) {
    let mut ctx = null_mut();
    let (mut out, mut powers) = DIRT;
    // SAFETY: no request that is answered asks for more than two terms.
    let status = unsafe {
        assert_eq!(fastexp_ctx_new(&mut ctx, 7, 0), 0);
        let status = fastexp_expand_u64(ctx, out.as_mut_ptr(), &mut powers, request, null(), 0, null_mut());
        fastexp_ctx_free(ctx);
        status
    };
    (status, (out, powers))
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
        data_and_watch: [0; 2],
        later: 0,
    };
    for request in [good, Request { size: size - 8, later: 1, ..good }] {
        assert_eq!(expand(&request), (0, ([2, 3], [-1, 1])));
    }
    assert_eq!(expand(null()), (1, DIRT));
    for (status, request) in [
        (1, Request { text: null(), ..good }),
        (6, Request { n: 1 << 20, columns: 1 << 20, ..good }),
        (6, Request { n: usize::MAX, columns: 2, ..good }),
        (6, Request { text: c"exp(x)".as_ptr(), first: u64::MAX, ..good }),
        (8, Request { size: 0, ..good }),
        (8, Request { later: 1, ..good }),
        (8, Request { flags: 4, ..good }),
        (8, Request { variables: c"x,y".as_ptr(), ..good }),
        (8, Request { at: c"x".as_ptr(), ..good }),
        (13, Request { progress: Some(cancel), ..good }),
    ] {
        assert_eq!(expand(&request), (status, DIRT));
    }
}

/// The third report cancels. Only work that reports on its way gets to it.
#[test]
fn long_work_is_cancelled_in_every_kind() {
    const N: usize = 1 << 22;
    type Progress<'a> = &'a (dyn Fn(f64) -> bool + Sync);
    type Kind = fn(&str, Progress) -> Result<(), Error>;
    let kinds: [Kind; 4] = [
        |text, progress| {
            Context::new(u64::MAX - 58)?
                .expand(&mut vec![0; N], Formula::new(text).progress(progress))
                .map(drop)
        },
        |text, progress| {
            FloatContext::new()?.expand(&mut vec![0.0; N], Formula::new(text).progress(progress)).map(drop)
        },
        |text, progress| IntContext::new()?.expand(1 << 13, Formula::new(text).progress(progress)).map(drop),
        |text, progress| {
            IntContext::new()?
                .expand_real(&mut vec![0; N >> 6], 100, Formula::new(text).progress(progress))
                .map(drop)
                .map(drop)
        },
    ];
    for text in ["exp(1/sqrt(1 - x) - 1)", "A = 1 + x*A^3/7", "revert(x/(1 + sin(x)))"] {
        for kind in kinds {
            let reports = AtomicUsize::new(0);
            let outcome = kind(text, &|_| reports.fetch_add(1, Relaxed) < 2);
            assert_eq!(
                (outcome.map_err(ErrorCode::from), reports.into_inner()),
                (Err(ErrorCode::Cancelled), 3),
                "{text}"
            );
        }
    }
}
