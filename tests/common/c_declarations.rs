//! The statuses and functions of the C interface, declared as a C program sees them.

use std::ffi::{c_char, c_void};

// No Rust item of the library is named here, so it would not be linked without this line.
use fastexp as _;

pub const OK: i32 = 0;
pub const NULL_POINTER: i32 = 1;
pub const MODULUS: i32 = 2;
pub const UNREDUCED: i32 = 3;
pub const CONSTANT_TERM: i32 = 4;
pub const NOT_INVERTIBLE: i32 = 5;
pub const TOO_LONG: i32 = 6;
pub const OUT_OF_MEMORY: i32 = 7;
pub const ARGUMENT: i32 = 8;
pub const NOT_FINITE: i32 = 9;
pub const NO_ROOT: i32 = 11;
pub const NEGATIVE: i32 = 12;
pub const CANCELLED: i32 = 13;
pub const UNDETERMINED: i32 = 16;

/// The header's `FASTEXP_MAX_LEN`.
pub const MAX_LEN: usize = 1 << 28;

pub const ALGORITHM_AUTO: u32 = 0;
pub const ALGORITHM_BOSTAN_SCHOST: u32 = 1;
pub const ALGORITHM_BLOCK: u32 = 2;
pub const ALGORITHM_RELAXED: u32 = 3;

/// A context of any of the three types.
pub type Ctx = *mut c_void;
pub type Out = *mut u64;
pub type In = *const u64;

/// A big integer as C passes it.
#[repr(C)]
pub struct RawInt {
    pub limbs: *const u64,
    /// The number of limbs, negated for a negative integer.
    pub size: i64,
}

/// The cause of a refusal as C gets it.
#[repr(C)]
pub struct RawWhy {
    pub start: usize,
    pub end: usize,
    /// A C string.
    pub text: [u8; 256],
}

unsafe extern "C" {
    pub safe fn fastexp_strerror(status: i32) -> *const c_char;
    pub safe fn fastexp_version() -> *const c_char;
    pub fn fastexp_ctx_new(ctx: *mut Ctx, modulus: u64, reserve_len: usize) -> i32;
    pub fn fastexp_ctx_free(ctx: Ctx);
    pub fn fastexp_ctx_backend(ctx: Ctx) -> *const c_char;
    pub fn fastexp_ctx_set_algorithm(ctx: Ctx, algorithm: u32) -> i32;
    pub fn fastexp_ctx_set_threads(ctx: Ctx, threads: usize) -> i32;
    pub fn fastexp_ctx_set_memory_limit(ctx: Ctx, bytes: usize) -> i32;
    pub fn fastexp_ctx_why(ctx: Ctx, status: i32, why: *mut RawWhy);
    pub fn fastexp_exp_u64(ctx: Ctx, out: Out, n: usize, h: In, h_len: usize) -> i32;
    pub fn fastexp_exp_batch_u64(ctx: Ctx, out: Out, n: usize, h: In, h_len: usize, count: usize) -> i32;
    pub fn fastexp_exp_expinv_u64(ctx: Ctx, out: Out, out_inv: Out, n: usize, h: In, h_len: usize) -> i32;
    pub fn fastexp_mul_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, b: In, b_len: usize) -> i32;
    pub fn fastexp_inv_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_div_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, b: In, b_len: usize) -> i32;
    pub fn fastexp_log_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_pow_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, e: u64) -> i32;
    pub fn fastexp_solve_ode_u64(
        ctx: Ctx,
        out: Out,
        n: usize,
        a: In,
        a_len: usize,
        b: In,
        b_len: usize,
        y0: u64,
    ) -> i32;
    pub fn fastexp_euler_transform_u64(ctx: Ctx, out: Out, n: usize, c: In, c_len: usize) -> i32;
    pub fn fastexp_poly_from_power_sums_u64(ctx: Ctx, out: Out, n: usize, p: In, p_len: usize) -> i32;
    pub fn fastexp_power_sums_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_inverse_euler_transform_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_sqrt_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_pow_ratio_u64(
        ctx: Ctx,
        out: Out,
        n: usize,
        a: In,
        a_len: usize,
        num: i64,
        den: u64,
    ) -> i32;
    pub fn fastexp_compose_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, b: In, b_len: usize)
    -> i32;
    pub fn fastexp_revert_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_elementary_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, function: u32) -> i32;
    pub fn fastexp_divrem_u64(
        ctx: Ctx,
        quotient: Out,
        remainder: Out,
        a: In,
        a_len: usize,
        b: In,
        b_len: usize,
    ) -> i32;
    pub fn fastexp_taylor_shift_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, c: u64) -> i32;
    pub fn fastexp_mul_many_u64(
        ctx: Ctx,
        out: Out,
        n: usize,
        factors: In,
        lens: *const usize,
        count: usize,
    ) -> i32;
    pub fn fastexp_evaluate_u64(ctx: Ctx, out: Out, n: usize, a: In, a_len: usize, points: In) -> i32;
    pub fn fastexp_interpolate_u64(ctx: Ctx, out: Out, n: usize, points: In, values: In) -> i32;
    pub fn fastexp_find_recurrence_u64(ctx: Ctx, out: Out, order: *mut usize, a: In, a_len: usize) -> i32;
    pub fn fastexp_pade_u64(
        ctx: Ctx,
        numerator: Out,
        numerator_len: usize,
        denominator: Out,
        denominator_len: usize,
        a: In,
        a_len: usize,
    ) -> i32;
    pub fn fastexp_float_ctx_new(ctx: *mut Ctx, reserve_len: usize) -> i32;
    pub fn fastexp_int_ctx_new(ctx: *mut Ctx) -> i32;
    pub fn fastexp_int_ctx_free(ctx: Ctx);
    pub fn fastexp_int_ctx_set_progress(
        ctx: Ctx,
        progress: Option<extern "C" fn(f64, *mut c_void) -> i32>,
        data: *mut c_void,
    ) -> i32;
    pub fn fastexp_exp_egf_int(
        ctx: Ctx,
        out: *mut *mut c_void,
        n: usize,
        a: *const RawInt,
        a_len: usize,
    ) -> i32;
    pub fn fastexp_log_egf_int(
        ctx: Ctx,
        out: *mut *mut c_void,
        n: usize,
        b: *const RawInt,
        b_len: usize,
    ) -> i32;
    pub fn fastexp_ints_len(ints: *const c_void) -> usize;
    pub fn fastexp_ints_data(ints: *const c_void) -> *const RawInt;
    pub fn fastexp_ints_free(ints: *mut c_void);
    pub fn fastexp_float_ctx_free(ctx: Ctx);
    pub fn fastexp_exp_batch_f64(
        ctx: Ctx,
        out: *mut f64,
        n: usize,
        h: *const f64,
        h_len: usize,
        count: usize,
    ) -> i32;
    pub fn fastexp_exp_f64(ctx: Ctx, out: *mut f64, n: usize, h: *const f64, h_len: usize) -> i32;
    pub fn fastexp_exp_cf64(ctx: Ctx, out: *mut f64, n: usize, h: *const f64, h_len: usize) -> i32;
}
