//! The modular functions of the C interface, and what its rules say that each call must give.

use std::ptr;

pub use super::c_declarations::*;
use super::oracle::{ELEMENTARY_COUNT, Oracle, Random, padded, term};

/// A modular context that frees itself.
pub struct Handle(pub Ctx);

impl Handle {
    pub fn new(modulus: u64, reserve_len: usize) -> Result<Self, i32> {
        let mut ctx = ptr::null_mut();
        // SAFETY: `ctx` is writable.
        let status = unsafe { fastexp_ctx_new(&mut ctx, modulus, reserve_len) };
        assert_eq!(status == OK, !ctx.is_null());
        if status == OK { Ok(Self(ctx)) } else { Err(status) }
    }

    pub fn set_algorithm(&mut self, algorithm: u32) -> i32 {
        // SAFETY: the context is alive and ours alone.
        unsafe { fastexp_ctx_set_algorithm(self.0, algorithm) }
    }

    pub fn set_threads(&mut self, threads: usize) -> i32 {
        // SAFETY: the context is alive and ours alone.
        unsafe { fastexp_ctx_set_threads(self.0, threads) }
    }

    pub fn set_memory_limit(&mut self, bytes: usize) -> i32 {
        // SAFETY: the context is alive and ours alone.
        unsafe { fastexp_ctx_set_memory_limit(self.0, bytes) }
    }

    /// Calls a function on slices, and returns its status. `out` has `function.rows()` rows.
    pub fn call(&self, function: Function, out: &mut [u64], a: &[u64], b: &[u64], scalar: u64) -> i32 {
        let n = out.len() / function.rows();
        let a = (a.as_ptr(), a.len());
        let b = (b.as_ptr(), b.len());
        // SAFETY: the context is alive, and the slices have these lengths.
        unsafe { function.call(self.0, out.as_mut_ptr(), n, a, b, scalar) }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the context is alive and ours alone.
        unsafe { fastexp_ctx_free(self.0) }
    }
}

/// The modular functions in one shape. Each takes what it needs of two inputs a and b and a scalar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Exp,
    /// A batch of two exponentials, of the halves of a.
    Batch,
    ExpExpinv,
    Mul,
    Inv,
    /// The quotient b/a.
    Div,
    Log,
    /// The power of a whose exponent is the scalar.
    Pow,
    /// The y with y′ = ay + b that starts with the scalar.
    SolveOde,
    Euler,
    /// The polynomial whose roots have the power sums a.
    FromSums,
    /// The power sums of the roots of a.
    ToSums,
    /// The inverse Euler transform.
    FromEuler,
    Sqrt,
    /// The power a^(−3/11).
    PowRatio,
    /// The composition b(a).
    Compose,
    Revert,
    /// The elementary function whose number is the scalar, modulo the count of these functions.
    Elementary,
}

use Function::*;

pub const FUNCTIONS: [Function; 18] = [
    Exp, Batch, ExpExpinv, Mul, Inv, Div, Log, Pow, SolveOde, Euler, FromSums, ToSums, FromEuler, Sqrt,
    PowRatio, Compose, Revert, Elementary,
];

/// The exponent of [`PowRatio`] is minus this numerator over this denominator.
const RATIO_NUMERATOR: u64 = 3;
const RATIO_DENOMINATOR: u64 = 11;

impl Function {
    /// Returns how many series of n terms the function writes, back to back.
    pub fn rows(self) -> usize {
        if matches!(self, Batch | ExpExpinv) { 2 } else { 1 }
    }

    pub fn reads_b(self) -> bool {
        matches!(self, Mul | Div | SolveOde | Compose)
    }

    pub fn divides_by_indices(self) -> bool {
        !matches!(self, Mul | Inv | Div | Pow | ToSums | Sqrt | PowRatio | Compose | Revert)
    }

    /// Returns a random input a that the function accepts.
    pub fn input(self, m: u64, len: usize) -> Vec<u64> {
        let starts_with_one = matches!(self, Inv | Div | Log | Pow | FromEuler | Sqrt | PowRatio);
        let mut a = Random(len as u64).starting_with(u64::from(starts_with_one), m, len);
        match self {
            Batch => a[len / 2] = 0,
            ToSums => a[len - 1] = 1,
            Revert if len > 1 => a[1] = 1,
            _ => {}
        }
        a
    }

    /// Calls the function, and returns its status. Each input is a pointer with its length.
    ///
    /// # Safety
    /// The arguments keep the header's rules, or break one that the library checks.
    pub unsafe fn call(
        self,
        ctx: Ctx,
        out: Out,
        n: usize,
        (a, a_len): (In, usize),
        (b, b_len): (In, usize),
        scalar: u64,
    ) -> i32 {
        // SAFETY: the caller vouches for the arguments, which are passed on.
        unsafe {
            match self {
                Exp => fastexp_exp_u64(ctx, out, n, a, a_len),
                Batch => fastexp_exp_batch_u64(ctx, out, n, a, a_len / 2, 2),
                ExpExpinv => fastexp_exp_expinv_u64(ctx, out, out.wrapping_add(n), n, a, a_len),
                Mul => fastexp_mul_u64(ctx, out, n, a, a_len, b, b_len),
                Inv => fastexp_inv_u64(ctx, out, n, a, a_len),
                Div => fastexp_div_u64(ctx, out, n, b, b_len, a, a_len),
                Log => fastexp_log_u64(ctx, out, n, a, a_len),
                Pow => fastexp_pow_u64(ctx, out, n, a, a_len, scalar),
                SolveOde => fastexp_solve_ode_u64(ctx, out, n, a, a_len, b, b_len, scalar),
                Euler => fastexp_euler_transform_u64(ctx, out, n, a, a_len),
                FromSums => fastexp_poly_from_power_sums_u64(ctx, out, n, a, a_len),
                FromEuler => fastexp_inverse_euler_transform_u64(ctx, out, n, a, a_len),
                Sqrt => fastexp_sqrt_u64(ctx, out, n, a, a_len),
                PowRatio => {
                    // The exponent is not in lowest terms, so that the library has to reduce it.
                    let numerator = -2 * RATIO_NUMERATOR as i64;
                    fastexp_pow_ratio_u64(ctx, out, n, a, a_len, numerator, 2 * RATIO_DENOMINATOR)
                }
                Compose => fastexp_compose_u64(ctx, out, n, b, b_len, a, a_len),
                Revert => fastexp_revert_u64(ctx, out, n, a, a_len),
                Elementary => fastexp_elementary_u64(ctx, out, n, a, a_len, elementary_number(scalar) as u32),
                ToSums => fastexp_power_sums_u64(ctx, out, n, a, a_len),
            }
        }
    }

    /// Returns the terms of a that a result of `n` terms depends on.
    fn terms_read(self, a: &[u64], n: usize) -> &[u64] {
        let len = match self {
            ToSums => a.len(),
            // The root of x^v·c starts at x^(v/2), so it needs n − v/2 terms of c.
            Sqrt => match valuation(a) {
                Some(v) if v < 2 * n => n + v.div_ceil(2),
                _ => n,
            },
            _ => n,
        };
        &a[..a.len().min(len)]
    }

    /// Returns the statuses that the input deserves. Where there are several, any of them is right.
    pub fn faults(self, m: u64, n: usize, a: &[u64], b: &[u64], scalar: u64) -> Vec<i32> {
        if n == 0 {
            return vec![];
        }
        if self == Batch {
            return halves(a).iter().flat_map(|h| Exp.faults(m, n, h, b, scalar)).collect();
        }
        let a = self.terms_read(a, n);
        let b = &b[..b.len().min(n)];
        let mut faults = Vec::new();
        if self.reads_unreduced(m, a, b, scalar) {
            faults.push(UNREDUCED);
        }
        if self.has_wrong_constant(m, a) {
            faults.push(CONSTANT_TERM);
        }
        if self.lacks_an_inverse(m, n, a) {
            faults.push(NOT_INVERTIBLE);
        }
        if self == Sqrt && lacks_square_root(m, a) {
            faults.push(NO_ROOT);
        }
        faults
    }

    /// Returns whether the function reads a number that is not below the modulus.
    fn reads_unreduced(self, m: u64, a: &[u64], b: &[u64], scalar: u64) -> bool {
        // The power sum with index 0 is not read.
        let skipped = usize::from(self == FromSums);
        let in_a = a.iter().skip(skipped).any(|&x| x >= m);
        let in_b = self.reads_b() && b.iter().any(|&x| x >= m);
        let in_scalar = self == SolveOde && scalar >= m;
        in_a || in_b || in_scalar
    }

    fn has_wrong_constant(self, m: u64, a: &[u64]) -> bool {
        let constant = term(a, 0);
        match self {
            Exp | Batch | ExpExpinv | Euler | Compose | Revert | Elementary => constant != 0,
            Log | FromEuler | PowRatio => constant != 1,
            Sqrt => !primal_check::miller_rabin(m) && valuation(a).is_some_and(|v| a[v] != 1),
            Inv | Div => !Oracle(m).is_unit(constant),
            Mul | Pow | SolveOde | FromSums | ToSums => false,
        }
    }

    /// Returns whether the function has to divide by a number that is no unit, other than a constant term.
    fn lacks_an_inverse(self, m: u64, n: usize, a: &[u64]) -> bool {
        let ring = Oracle(m);
        if self.divides_by_indices() && ring.longest(n) < n {
            return true;
        }
        match self {
            ToSums => a.last().is_none_or(|&leading| !ring.is_unit(leading)),
            Sqrt | Elementary => !ring.is_unit(2),
            PowRatio => !ring.is_unit(RATIO_DENOMINATOR),
            Revert => n > 1 && !ring.is_unit(term(a, 1)),
            Exp | Batch | ExpExpinv | Mul | Inv | Div | Log | Pow | SolveOde | Euler | FromSums
            | FromEuler | Compose => false,
        }
    }

    /// Returns whether `out` is the result for an input without faults.
    pub fn gives(self, out: &[u64], m: u64, a: &[u64], b: &[u64], scalar: u64) -> bool {
        let ring = Oracle(m);
        let n = out.len() / self.rows();
        if n == 0 {
            return out.is_empty();
        }
        let whole_a = a;
        let a = self.terms_read(a, n);
        let b = &b[..b.len().min(n)];
        let is_reduced = out.iter().all(|&x| x < m);
        match self {
            Exp => out == ring.exp(a, n),
            Batch => {
                let mut rows = halves(whole_a).into_iter().zip(out.chunks(n));
                rows.all(|(h, row)| Exp.gives(row, m, h, b, scalar))
            }
            ExpExpinv => out == [ring.exp(a, n), ring.exp(&ring.negated(a), n)].concat(),
            Mul => out == ring.mul(a, b, n),
            Inv => out == ring.div(&[1], a, n),
            Div => out == ring.div(b, a, n),
            Log => out == ring.log(a, n),
            Pow => out == ring.pow(a, scalar, n),
            SolveOde => out == ring.solve_ode(a, b, scalar, n),
            Euler => out == ring.euler_transform(a, n),
            FromSums => out == ring.poly_from_power_sums(a, n),
            ToSums => out == ring.power_sums(a, n),
            FromEuler => out[0] == 0 && is_reduced && ring.euler_transform(out, n) == padded(a, n),
            Sqrt => is_square_root(out, m, a),
            PowRatio => {
                let radicand = ring.div(&[1], &ring.pow(a, RATIO_NUMERATOR, n), n);
                out[0] == 1 && is_reduced && ring.pow(out, RATIO_DENOMINATOR, n) == radicand
            }
            Compose => out == ring.compose(b, a, n),
            Revert => out == ring.revert(a, n),
            Elementary => out == ring.elementary(a, elementary_number(scalar), n),
        }
    }
}

/// Returns the number of the elementary function that a scalar stands for.
fn elementary_number(scalar: u64) -> usize {
    scalar as usize % ELEMENTARY_COUNT
}

/// Returns the two rows of a batch. A last odd term is left out.
fn halves(a: &[u64]) -> [&[u64]; 2] {
    let len = a.len() / 2;
    [&a[..len], &a[len..2 * len]]
}

/// Returns the index of the first term that is not zero.
fn valuation(a: &[u64]) -> Option<usize> {
    a.iter().position(|&x| x != 0)
}

/// Returns whether `a` starts at an odd power, or modulo a prime with a coefficient that is no square.
fn lacks_square_root(m: u64, a: &[u64]) -> bool {
    let Some(v) = valuation(a) else { return false };
    let fails_eulers_criterion = primal_check::miller_rabin(m) && Oracle(m).pow(&[a[v]], m / 2, 1) != [1];
    v % 2 == 1 || fails_eulers_criterion
}

/// Returns whether `root` is the square root of `a` whose lowest coefficient is at most m/2.
fn is_square_root(root: &[u64], m: u64, a: &[u64]) -> bool {
    let ring = Oracle(m);
    let Some(v) = valuation(a) else { return root.iter().all(|&x| x == 0) };
    let (zeros, rest) = root.split_at(v / 2);
    let first = rest[0];
    if first > m / 2 || ring.times(first, first) != a[v] {
        return false;
    }
    zeros.iter().all(|&x| x == 0) && rest == ring.sqrt(&a[v..], first, rest.len())
}
