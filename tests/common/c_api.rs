//! The modular functions of the C interface, and what its rules say that each call must give.

use std::ptr;

pub use super::c_declarations::*;
use super::oracle::{Oracle, Random};

/// A context that frees itself.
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

    /// `out` has `function.rows()` rows.
    pub fn call(&self, function: Function, out: &mut [u64], a: &[u64], b: &[u64], scalar: u64) -> i32 {
        let n = out.len() / function.rows();
        // SAFETY: the context is alive, and the slices have these lengths.
        unsafe {
            function.call(self.0, out.as_mut_ptr(), n, (a.as_ptr(), a.len()), (b.as_ptr(), b.len()), scalar)
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the context is alive and ours alone.
        unsafe { fastexp_ctx_free(self.0) }
    }
}

/// The modular functions in one shape: two inputs and a scalar, of which each takes what it needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Exp,
    /// On the two halves of a.
    Batch,
    ExpExpinv,
    Mul,
    Inv,
    /// b/a.
    Div,
    Log,
    Pow,
    SolveOde,
    Euler,
    FromSums,
    ToSums,
    FromEuler,
    Sqrt,
    /// To the power −3/11.
    PowRatio,
    /// b(a).
    Compose,
    Revert,
    /// The one that the scalar numbers, modulo 10.
    Elementary,
}

use Function::*;

pub const FUNCTIONS: [Function; 18] = [
    Exp, Batch, ExpExpinv, Mul, Inv, Div, Log, Pow, SolveOde, Euler, FromSums, ToSums, FromEuler, Sqrt,
    PowRatio, Compose, Revert, Elementary,
];

impl Function {
    /// How many series of n terms it writes, back to back.
    pub fn rows(self) -> usize {
        if matches!(self, Batch | ExpExpinv) { 2 } else { 1 }
    }

    pub fn reads_b(self) -> bool {
        matches!(self, Mul | Div | SolveOde | Compose)
    }

    pub fn divides_by_indices(self) -> bool {
        !matches!(self, Mul | Inv | Div | Pow | ToSums | Sqrt | PowRatio | Compose | Revert)
    }

    /// A random first input that it accepts.
    pub fn input(self, m: u64, len: usize) -> Vec<u64> {
        let mut a = Random(len as u64).starting_with(
            matches!(self, Inv | Div | Log | Pow | FromEuler | Sqrt | PowRatio).into(),
            m,
            len,
        );
        match self {
            Batch => a[len / 2] = 0,
            ToSums => a[len - 1] = 1,
            Revert if len > 1 => a[1] = 1,
            _ => {}
        }
        a
    }

    /// # Safety
    /// The arguments keep the header's rules, or break one that the library checks.
    pub unsafe fn call(
        self,
        ctx: Ctx,
        out: Out,
        n: usize,
        a: (In, usize),
        b: (In, usize),
        scalar: u64,
    ) -> i32 {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Exp => fastexp_exp_u64(ctx, out, n, a.0, a.1),
                Batch => fastexp_exp_batch_u64(ctx, out, n, a.0, a.1 / 2, 2),
                ExpExpinv => fastexp_exp_expinv_u64(ctx, out, out.wrapping_add(n), n, a.0, a.1),
                Mul => fastexp_mul_u64(ctx, out, n, a.0, a.1, b.0, b.1),
                Inv => fastexp_inv_u64(ctx, out, n, a.0, a.1),
                Div => fastexp_div_u64(ctx, out, n, b.0, b.1, a.0, a.1),
                Log => fastexp_log_u64(ctx, out, n, a.0, a.1),
                Pow => fastexp_pow_u64(ctx, out, n, a.0, a.1, scalar),
                SolveOde => fastexp_solve_ode_u64(ctx, out, n, a.0, a.1, b.0, b.1, scalar),
                Euler => fastexp_euler_transform_u64(ctx, out, n, a.0, a.1),
                FromSums => fastexp_poly_from_power_sums_u64(ctx, out, n, a.0, a.1),
                FromEuler => fastexp_inverse_euler_transform_u64(ctx, out, n, a.0, a.1),
                Sqrt => fastexp_sqrt_u64(ctx, out, n, a.0, a.1),
                PowRatio => fastexp_pow_ratio_u64(ctx, out, n, a.0, a.1, -6, 22),
                Compose => fastexp_compose_u64(ctx, out, n, b.0, b.1, a.0, a.1),
                Revert => fastexp_revert_u64(ctx, out, n, a.0, a.1),
                Elementary => fastexp_elementary_u64(ctx, out, n, a.0, a.1, (scalar % 10) as u32),
                ToSums => fastexp_power_sums_u64(ctx, out, n, a.0, a.1),
            }
        }
    }

    /// The terms of a that a result of `n` terms depends on.
    fn read(self, a: &[u64], n: usize) -> &[u64] {
        let len = match self {
            ToSums => a.len(),
            Sqrt => a.iter().take(2 * n).position(|&x| x != 0).map_or(n, |v| n + v.div_ceil(2)),
            _ => n,
        };
        &a[..a.len().min(len)]
    }

    /// The statuses that the input deserves. Where there are several, any of them is right.
    pub fn faults(self, m: u64, n: usize, a: &[u64], b: &[u64], scalar: u64) -> Vec<i32> {
        if n == 0 {
            return vec![];
        }
        if self == Batch {
            return halves(a).iter().flat_map(|h| Exp.faults(m, n, h, b, scalar)).collect();
        }
        let ring = Oracle(m);
        let a0 = a.first().copied().unwrap_or(0);
        let read_a = self.read(a, n).iter().skip((self == FromSums).into());
        let mut read = read_a.chain(b.iter().take(if self.reads_b() { n } else { 0 }));
        let lowest = self.read(a, n).iter().enumerate().find(|term| *term.1 != 0);
        let is_prime = primal_check::miller_rabin(m);
        let is_no_square = |c: u64| is_prime && ring.pow(&[c], m / 2, 1) != [1];
        let has_wrong_constant = match self {
            Exp | ExpExpinv | Euler | Compose | Revert | Elementary => a0 != 0,
            Log | FromEuler | PowRatio => a0 != 1,
            Sqrt => lowest.is_some_and(|(_, &c)| c != 1 && !is_prime),
            Inv | Div => ring.inverse(a0).is_none(),
            _ => false,
        };
        let faults = [
            (UNREDUCED, read.any(|&x| x >= m) || self == SolveOde && scalar >= m),
            (CONSTANT_TERM, has_wrong_constant),
            (NOT_INVERTIBLE, self.divides_by_indices() && ring.longest(n) < n),
            (NOT_INVERTIBLE, self == ToSums && a.last().and_then(|&x| ring.inverse(x)).is_none()),
            (NOT_INVERTIBLE, matches!(self, Sqrt | Elementary) && m.is_multiple_of(2)),
            (NOT_INVERTIBLE, self == PowRatio && m.is_multiple_of(11)),
            (NOT_INVERTIBLE, self == Revert && n > 1 && a.get(1).and_then(|&x| ring.inverse(x)).is_none()),
            (NO_ROOT, self == Sqrt && lowest.is_some_and(|(v, &c)| v % 2 == 1 || is_no_square(c))),
        ];
        faults.into_iter().filter_map(|(status, applies)| applies.then_some(status)).collect()
    }

    /// Whether `out` is the result for an input without faults. Roots are checked by their powers.
    pub fn gives(self, out: &[u64], m: u64, a: &[u64], b: &[u64], scalar: u64) -> bool {
        let ring = Oracle(m);
        let whole = a;
        let n = out.len() / self.rows();
        let a = self.read(a, n);
        let b = &b[..b.len().min(n)];
        let padded = ring.mul(a, &[1], n);
        let expected = match self {
            _ if n == 0 => vec![],
            Exp => ring.exp(a, n),
            Batch => {
                return halves(whole)
                    .iter()
                    .zip(out.chunks(n))
                    .all(|(h, out)| Exp.gives(out, m, h, b, scalar));
            }
            ExpExpinv => [ring.exp(a, n), ring.exp(&ring.negated(a), n)].concat(),
            Mul => ring.mul(a, b, n),
            Inv => ring.div(&[1], a, n),
            Div => ring.div(b, a, n),
            Log => ring.log(a, n),
            Pow => ring.pow(a, scalar, n),
            SolveOde => ring.solve_ode(a, b, scalar, n),
            Euler => ring.euler_transform(a, n),
            FromSums => ring.poly_from_power_sums(a, n),
            ToSums => ring.power_sums(whole, n),
            FromEuler => {
                return out[0] == 0 && out.iter().all(|&x| x < m) && ring.euler_transform(out, n) == padded;
            }
            Sqrt => {
                let Some(v) = a.iter().position(|&x| x != 0) else { return out == padded };
                let first = out[v / 2];
                if first > m / 2 || ring.times(first, first) != a[v] {
                    return false;
                }
                [vec![0; v / 2], ring.sqrt(&a[v..], first, n - v / 2)].concat()
            }
            PowRatio => {
                let is_root = ring.pow(out, 11, n) == ring.div(&[1], &ring.pow(a, 3, n), n);
                return out[0] == 1 && out.iter().all(|&x| x < m) && is_root;
            }
            Compose => ring.compose(b, a, n),
            Revert => ring.revert(a, n),
            Elementary => ring.elementary(a, scalar as usize % 10, n),
        };
        out == expected
    }
}

fn halves(a: &[u64]) -> [&[u64]; 2] {
    [0, 1].map(|row| &a[row * (a.len() / 2)..][..a.len() / 2])
}
