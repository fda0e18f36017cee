//! Euler products and power sums.

use bytemuck::Zeroable;

use super::job::{read, require};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::symmetric;

impl Context {
    /// The product over k ≥ 1 of (1 − x^k)^(−`c[k]`), for `c[0]` = 0. The indices 1, …, n − 1 must be
    /// units.
    pub fn euler_transform(&self, out: &mut [u64], c: &[u64]) -> Result<(), Error> {
        self.fill(out, EulerTransform(c))
    }
}

#[derive(Clone, Copy)]
pub struct EulerTransform<'a>(pub &'a [u64]);

impl Job for EulerTransform<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("euler_transform", "c", self.0).starting_with("0")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.starts_with(self.0, 0)?;
        context.indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let c = scratch.take(out.len())?;
        engine.ring().import(c, self.0)?;
        symmetric::euler_transform(engine, algorithm, out, c, scratch)
    }
}

impl Context {
    /// The monic polynomial of degree n − 1 whose roots' k-th powers add up to `p[k]`. `p[0]` is
    /// ignored. The indices 1, …, n − 1 must be units.
    pub fn poly_from_power_sums(&self, out: &mut [u64], p: &[u64]) -> Result<(), Error> {
        self.fill(out, PolyFromPowerSums(p))
    }
}

#[derive(Clone, Copy)]
pub struct PolyFromPowerSums<'a>(pub &'a [u64]);

impl Job for PolyFromPowerSums<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("poly_from_power_sums", "p", self.0)
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let sums = scratch.take(self.0.len().clamp(1, out.len()))?;
        sums[0] = Zeroable::zeroed();
        engine.ring().import(&mut sums[1..], self.0.get(1..).unwrap_or(&[]))?;
        symmetric::poly_from_power_sums(engine, algorithm, out, sums, scratch)
    }
}

impl Context {
    /// The sums of the k-th powers of the roots of the polynomial a, all of which is read. Its last
    /// coefficient must be a unit. `out[0]` is its degree, reduced.
    pub fn power_sums(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, PowerSums(a))
    }
}

#[derive(Clone, Copy)]
pub struct PowerSums<'a>(pub &'a [u64]);

impl Job for PowerSums<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("power_sums", "a", self.0).dividing_by("the last coefficient of a", self.0.last())
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        require(context.is_unit(self.0.last())?, ErrorCode::NotInvertible).map(|()| 0)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let ring = engine.ring();
        let (lower, upper) = self.0.split_at(self.0.len().saturating_sub(out.len()));
        let reverse = scratch.take(upper.len())?;
        ring.import(reverse, upper)?;
        ring.check(lower)?;
        reverse.reverse();
        symmetric::power_sums(engine, out, reverse, ring.unit_inverse(reverse[0]), scratch)?;
        out[0] = ring.residue(self.0.len() as u64 - 1);
        Ok(())
    }
}

impl Context {
    /// The c whose Euler transform is a, for a(0) = 1. The indices 1, …, n − 1 must be units.
    pub fn inverse_euler_transform(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, InverseEulerTransform(a))
    }
}

#[derive(Clone, Copy)]
pub struct InverseEulerTransform<'a>(pub &'a [u64]);

impl Job for InverseEulerTransform<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("inverse_euler_transform", "a", self.0).starting_with("1")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.starts_with(self.0, 1)?;
        context.indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(read(self.0, out), &mut scratch)?;
        symmetric::inverse_euler_transform(engine, out, a, scratch)
    }
}
