//! Powers and roots.

use bytemuck::Zeroable;

use super::job::{read, require};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, assign, clip};
use crate::ring::{ModularRing, Word};
use crate::series::exp::Algorithm;
use crate::series::power::{self, Exponent};

impl Context {
    /// a^e, for any a. 0^0 is 1.
    pub fn pow(&self, out: &mut [u64], a: &[u64], e: u64) -> Result<(), Error> {
        self.fill(out, Pow(a, Exponent::whole(e)))
    }
}

impl<'a> Pow<'a> {
    pub fn ratio(a: &'a [u64], num: i64, den: u64) -> Result<Self> {
        require(den > 0, ErrorCode::Argument).map(|()| Self(a, Exponent::ratio(num, den)))
    }
}

impl Context {
    /// a^(num/den). In lowest terms, a negative whole exponent needs a unit a(0), and a fraction needs
    /// a(0) = 1 and a denominator that is a unit.
    pub fn pow_ratio(&self, out: &mut [u64], a: &[u64], num: i64, den: u64) -> Result<(), Error> {
        self.fill(out, Pow::ratio(a, num, den)?)
    }
}

#[derive(Clone, Copy)]
pub struct Pow<'a>(pub &'a [u64], pub Exponent);

impl Job for Pow<'_> {
    fn signature(&self) -> Signature<'_> {
        let constant = if self.1.den > 1 { "1" } else { "a unit" };
        Signature::of("pow", "a", self.0)
            .starting_with(constant)
            .dividing_by("the denominator of the exponent", Some(&self.1.den))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        let Self(a, e) = self;
        if e.den > 1 {
            context.starts_with(a, 1)?;
            require(
                context.modulus.inverse(e.den % context.modulus.value).is_some(),
                ErrorCode::NotInvertible,
            )?;
        } else if e.is_negative {
            require(context.is_unit(a.first())?, ErrorCode::ConstantTerm)?;
        }
        Ok(context.indices(power::dividing_len(clip(a, 0..n), e, n)).unwrap_or(0))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(read(self.0, out), &mut scratch)?;
        power::pow(engine, algorithm, out, a, self.1, scratch)
    }
}

impl Context {
    /// The square root, modulo an odd number. If the lowest term of a is c·x^v, the root starts with x^(v/2)
    /// times the smaller root of c, which modulo a composite number must be 1. It reads n + v/2 terms of a.
    pub fn sqrt(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, Sqrt(a))
    }
}

#[derive(Clone, Copy)]
pub struct Sqrt<'a>(pub &'a [u64]);

impl<'a> Sqrt<'a> {
    /// The terms that `n` terms of the root depend on. A lowest term from x^2n on changes none of them.
    fn terms(self, n: usize) -> &'a [u64] {
        let order = clip(self.0, 0..2 * n).iter().position(|&x| x != 0);
        order.map_or(&[], |order| clip(self.0, 0..n + order.div_ceil(2)))
    }
}

impl Job for Sqrt<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("sqrt", "a", self.0).dividing_by("2", Some(&2))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        require(context.modulus.value % 2 == 1, ErrorCode::NotInvertible)?;
        let a = self.terms(n);
        let Some(order) = a.iter().position(|&x| x != 0) else { return Ok(0) };
        let lowest = context.term(a.get(order))?;
        // Modulo 9, 6x + x² is the square of 3 + x.
        require(context.is_unit(Some(&lowest))?, ErrorCode::ConstantTerm)?;
        require(order % 2 == 0, ErrorCode::NoRoot)?;
        require(lowest == 1 || context.modulus.is_prime(), ErrorCode::ConstantTerm)?;
        Ok(context.indices(power::dividing_len(&a[order..], Exponent::HALF, n - order / 2)).unwrap_or(0))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let ring = engine.ring();
        let a = ring.view(self.terms(out.len()), &mut scratch)?;
        assign(out, &[]);
        let Some(order) = a.iter().position(|&x| x != Zeroable::zeroed()) else { return Ok(()) };
        let out = &mut out[order / 2..];
        let a = &a[order..];
        out[0] = Word::truncate(ring.modulus().sqrt(a[0].into()).ok_or(ErrorCode::NoRoot)?);
        power::sqrt(engine, out, a, scratch)
    }
}
