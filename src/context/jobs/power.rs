//! Powers and roots.

use bytemuck::Zeroable;

use super::job::{NO_INVERSES, require, truncated};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Word};
use crate::series::exp::Algorithm;
use crate::series::power::{self, Exponent};

impl Context {
    /// Computes a^e, for any a. 0^0 is 1.
    pub fn pow(&self, out: &mut [u64], a: &[u64], e: u64) -> Result<(), Error> {
        self.fill(out, Pow { a, e: Exponent::whole(e) })
    }

    /// Computes a^(num/den). In lowest terms, a negative whole exponent needs a unit a(0), and a fraction needs
    /// a(0) = 1 and a denominator that is a unit.
    pub fn pow_ratio(&self, out: &mut [u64], a: &[u64], num: i64, den: u64) -> Result<(), Error> {
        let job = Pow::ratio(a, num, den)?;
        self.fill(out, job)
    }
}

/// The job of [`Context::pow`] and [`Context::pow_ratio`].
#[derive(Clone, Copy)]
pub struct Pow<'a> {
    pub a: &'a [u64],
    pub e: Exponent,
}

impl<'a> Pow<'a> {
    /// Returns the job of a^(num/den), unless `den` is 0.
    pub fn ratio(a: &'a [u64], num: i64, den: u64) -> Result<Self> {
        require(den > 0, ErrorCode::Argument)?;
        Ok(Self { a, e: Exponent::ratio(num, den) })
    }
}

impl Job for Pow<'_> {
    fn signature(&self) -> Signature<'_> {
        let constant = if self.e.den > 1 { "1" } else { "a unit" };
        Signature::of("pow")
            .input("a", self.a)
            .starting_with(constant)
            .dividing_by("the denominator of the exponent", Some(&self.e.den))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        let Self { a, e } = self;
        if e.den > 1 {
            context.require_constant_term(a, 1)?;
            let reduced_den = e.den % context.modulus.value;
            require(context.modulus.inverse(reduced_den).is_some(), ErrorCode::NotInvertible)?;
        } else if e.is_negative {
            require(context.is_unit(a.first())?, ErrorCode::ConstantTerm)?;
        }
        let dividing_len = power::dividing_len(truncated(a, n), e, n);
        Ok(context.unit_indices_or_none(dividing_len))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(truncated(self.a, out.len()), &mut scratch)?;
        power::pow(engine, algorithm, out, a, self.e, scratch)
    }
}

impl Context {
    /// Computes a square root of a, modulo an odd number. If the lowest term of a is c·x^v, the root starts
    /// with x^(v/2) times the smaller root of c, and n + v/2 terms of a are read. Modulo a composite number,
    /// c must be 1.
    pub fn sqrt(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, Sqrt { a })
    }
}

/// The job of [`Context::sqrt`].
#[derive(Clone, Copy)]
pub struct Sqrt<'a> {
    pub a: &'a [u64],
}

impl<'a> Sqrt<'a> {
    /// Returns the terms of a that `n` terms of the root depend on.
    fn needed_terms(self, n: usize) -> &'a [u64] {
        // If a starts at x^2n or later, the first n terms of its root are zero.
        let Some(valuation) = truncated(self.a, 2 * n).iter().position(|&x| x != 0) else { return &[] };
        truncated(self.a, n + valuation.div_ceil(2))
    }
}

impl Job for Sqrt<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("sqrt").input("a", self.a).dividing_by_two()
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        require(context.modulus.value % 2 == 1, ErrorCode::NotInvertible)?;
        let a = self.needed_terms(n);
        let Some(valuation) = a.iter().position(|&x| x != 0) else { return Ok(NO_INVERSES) };
        let lowest = context.reduced_term(a.get(valuation))?;
        // An odd valuation rules out a root only if the lowest coefficient is a unit, so this check comes first.
        // Modulo 9, 6x + x² is the square of 3 + x.
        require(context.is_unit(Some(&lowest))?, ErrorCode::ConstantTerm)?;
        require(valuation % 2 == 0, ErrorCode::NoRoot)?;
        require(lowest == 1 || context.modulus.is_prime(), ErrorCode::ConstantTerm)?;
        let dividing_len = power::dividing_len(&a[valuation..], Exponent::HALF, n - valuation / 2);
        Ok(context.unit_indices_or_none(dividing_len))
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
        let a = ring.view(self.needed_terms(out.len()), &mut scratch)?;
        assign(out, &[]);
        let Some(valuation) = a.iter().position(|&x| x != Zeroable::zeroed()) else { return Ok(()) };
        let out = &mut out[valuation / 2..];
        let a = &a[valuation..];
        let lowest_root = ring.modulus().sqrt(a[0].into()).ok_or(ErrorCode::NoRoot)?;
        out[0] = Word::truncate(lowest_root);
        power::sqrt(engine, out, a, scratch)
    }
}
