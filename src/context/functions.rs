//! The modular functions, on slices.

use bytemuck::cast_slice_mut;

use super::{Context, Job, check_len};
use crate::error::{Error, Result};
use crate::lanes::DefaultFloatMode;

impl Context {
    fn fill(&self, out: &mut [u64], job: Job) -> Result<()> {
        self.compute(job, out.len()).map(|answer| answer.write(0, out))
    }

    /// exp(h), for h(0) = 0. The indices 1, …, n − 1 must be units.
    pub fn exp(&self, out: &mut [u64], h: &[u64]) -> Result<()> {
        self.fill(out, Job::Exp(h))
    }

    /// [`exp`](Self::exp) of `count` series. Both slices are `count` equal rows, back to back.
    pub fn exp_batch(&self, out: &mut [u64], h: &[u64], count: usize) -> Result<()> {
        if !(out.len().is_multiple_of(count) && h.len().is_multiple_of(count)) {
            return Err(Error::Argument);
        }
        let (n, h_len) = (out.len() / count.max(1), h.len() / count.max(1));
        self.compute_batch(n, h, h_len, count).map(|answer| answer.write(0, out))
    }

    /// exp(h) and exp(−h), in two slices of one length, under the conditions of [`exp`](Self::exp).
    pub fn exp_expinv(&self, out: &mut [u64], out_inv: &mut [u64], h: &[u64]) -> Result<()> {
        if out.len() != out_inv.len() {
            return Err(Error::Argument);
        }
        let answer = self.compute(Job::ExpExpinv(h), out.len())?;
        answer.write(0, out);
        answer.write(out.len(), out_inv);
        Ok(())
    }

    /// ab: the whole product if n = `a.len() + b.len() − 1`.
    pub fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        if self.modulus.is_narrow() || out.is_empty() {
            return self.fill(out, Job::Mul(a, b));
        }
        // A product fails before it writes, so 64-bit words need no copy out of scratch.
        check_len(out.len())?;
        let (_mode, threads) = (DefaultFloatMode::enter(), self.pool.threads(out.len()));
        self.with_scratch(|scratch| self.run(Job::Mul(a, b), 0, cast_slice_mut(out), scratch, threads))
            .map(drop)
    }

    /// 1/a, where a(0) is a unit.
    pub fn inv(&self, out: &mut [u64], a: &[u64]) -> Result<()> {
        self.fill(out, Job::Inv(a))
    }

    /// a/b, where b(0) is a unit.
    pub fn div(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        self.fill(out, Job::Div(a, b))
    }

    /// log(a), for a(0) = 1. The indices 1, …, n − 1 must be units.
    pub fn log(&self, out: &mut [u64], a: &[u64]) -> Result<()> {
        self.fill(out, Job::Log(a))
    }

    /// a^e, for any a. 0^0 is 1.
    pub fn pow(&self, out: &mut [u64], a: &[u64], e: u64) -> Result<()> {
        self.fill(out, Job::Pow(a, e))
    }

    /// The y with y′ = ay + b and y(0) = `y0`. The indices 1, …, n − 1 must be units.
    pub fn solve_ode(&self, out: &mut [u64], a: &[u64], b: &[u64], y0: u64) -> Result<()> {
        self.fill(out, Job::SolveOde(a, b, y0))
    }

    /// The product over k ≥ 1 of (1 − x^k)^(−`c[k]`), for `c[0]` = 0. The indices 1, …, n − 1 must be
    /// units.
    pub fn euler_transform(&self, out: &mut [u64], c: &[u64]) -> Result<()> {
        self.fill(out, Job::EulerTransform(c))
    }

    /// The monic polynomial of degree n − 1 whose roots' k-th powers add up to `p[k]`. `p[0]` is
    /// ignored. The indices 1, …, n − 1 must be units.
    pub fn poly_from_power_sums(&self, out: &mut [u64], p: &[u64]) -> Result<()> {
        self.fill(out, Job::PolyFromPowerSums(p))
    }

    /// The sums of the k-th powers of the roots of the polynomial a, all of which is read. Its last
    /// coefficient must be a unit. `out[0]` is its degree, reduced.
    pub fn power_sums(&self, out: &mut [u64], a: &[u64]) -> Result<()> {
        self.fill(out, Job::PowerSums(a))
    }
}
