//! Euler products and power sums.

use bytemuck::Zeroable;

use super::job::{NO_INVERSES, require, truncated};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::symmetric;

impl Context {
    /// Computes the product over k ≥ 1 of (1 − x^k)^(−`c[k]`), for `c[0]` = 0. The indices 1, …, n − 1 must
    /// be units.
    pub fn euler_transform(&self, out: &mut [u64], c: &[u64]) -> Result<(), Error> {
        self.fill(out, EulerTransform { c })
    }
}

/// The job of [`Context::euler_transform`].
#[derive(Clone, Copy)]
pub struct EulerTransform<'a> {
    pub c: &'a [u64],
}

impl Job for EulerTransform<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("euler_transform").input("c", self.c).starting_with("0")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_constant_term(self.c, 0)?;
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let c = scratch.take(out.len())?;
        engine.ring().import(c, self.c)?;
        symmetric::euler_transform(engine, algorithm, out, c, scratch)
    }
}

impl Context {
    /// Computes the monic polynomial of degree n − 1 whose roots' k-th powers add up to `p[k]`. `p[0]` is
    /// ignored. The indices 1, …, n − 1 must be units.
    pub fn poly_from_power_sums(&self, out: &mut [u64], p: &[u64]) -> Result<(), Error> {
        self.fill(out, PolyFromPowerSums { p })
    }
}

/// The job of [`Context::poly_from_power_sums`].
#[derive(Clone, Copy)]
pub struct PolyFromPowerSums<'a> {
    pub p: &'a [u64],
}

impl Job for PolyFromPowerSums<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("poly_from_power_sums").input("p", self.p)
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let sums = scratch.take(self.p.len().clamp(1, out.len()))?;
        sums[0] = Zeroable::zeroed();
        engine.ring().import(&mut sums[1..], self.p.get(1..).unwrap_or(&[]))?;
        symmetric::poly_from_power_sums(engine, algorithm, out, sums, scratch)
    }
}

impl Context {
    /// Computes the sums of the k-th powers of the roots of the polynomial a. All of a is read, and its last
    /// coefficient must be a unit. `out[0]` is the degree of a, reduced.
    pub fn power_sums(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, PowerSums { a })
    }
}

/// The job of [`Context::power_sums`].
#[derive(Clone, Copy)]
pub struct PowerSums<'a> {
    pub a: &'a [u64],
}

impl Job for PowerSums<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("power_sums").input("a", self.a).dividing_by("the last coefficient of a", self.a.last())
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        require(context.is_unit(self.a.last())?, ErrorCode::NotInvertible)?;
        Ok(NO_INVERSES)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let ring = engine.ring();
        // The first n power sums depend only on the top n coefficients, but all coefficients must be reduced.
        let lower_len = self.a.len().saturating_sub(out.len());
        let (lower, upper) = self.a.split_at(lower_len);
        let reversed = scratch.take(upper.len())?;
        ring.import(reversed, upper)?;
        ring.check(lower)?;
        reversed.reverse();
        let leading_inverse = ring.unit_inverse(reversed[0]);
        symmetric::power_sums(engine, out, reversed, leading_inverse, scratch)?;
        let degree = self.a.len() as u64 - 1;
        out[0] = ring.residue(degree);
        Ok(())
    }
}

impl Context {
    /// Computes the c whose Euler transform is a, for a(0) = 1. The indices 1, …, n − 1 must be units.
    pub fn inverse_euler_transform(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, InverseEulerTransform { a })
    }
}

/// The job of [`Context::inverse_euler_transform`].
#[derive(Clone, Copy)]
pub struct InverseEulerTransform<'a> {
    pub a: &'a [u64],
}

impl Job for InverseEulerTransform<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("inverse_euler_transform").input("a", self.a).starting_with("1")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_constant_term(self.a, 1)?;
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(truncated(self.a, out.len()), &mut scratch)?;
        symmetric::inverse_euler_transform(engine, out, a, scratch)
    }
}
