//! Exponentials and linear differential equations.

use bytemuck::Zeroable;

use super::job::{read, require};
use super::{Job, Signature};
use crate::context::{Context, check_len};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, clip};
use crate::ring::{ModularRing, Ring, Word};
use crate::series::exp::{self, Algorithm};

impl Context {
    /// exp(h), for h(0) = 0. The indices 1, …, n − 1 must be units.
    pub fn exp(&self, out: &mut [u64], h: &[u64]) -> Result<(), Error> {
        self.fill(out, Exp(h))
    }
}

#[derive(Clone, Copy)]
pub struct Exp<'a>(pub &'a [u64]);

impl Job for Exp<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("exp", "h", self.0).starting_with("0")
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
        let dh = delta(engine.ring(), read(self.0, out), &mut scratch)?;
        exp::exp(engine, algorithm, out, dh, scratch)
    }
}

impl Context {
    /// exp(h) and exp(−h), in two slices of one length, under the conditions of [`exp`](Self::exp).
    pub fn exp_expinv(&self, out: &mut [u64], out_inv: &mut [u64], h: &[u64]) -> Result<(), Error> {
        require(out.len() == out_inv.len(), ErrorCode::Argument)?;
        let answer = self.compute(ExpExpinv(h), out.len())?;
        answer.write(0, out);
        answer.write(out.len(), out_inv);
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct ExpExpinv<'a>(pub &'a [u64]);

impl Job for ExpExpinv<'_> {
    const ROWS: usize = 2;

    fn signature(&self) -> Signature<'_> {
        Signature::of("exp_expinv", "h", self.0).starting_with("0")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        Exp(self.0).check(context, n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let (f, g) = out.split_at_mut(out.len() / 2);
        let dh = delta(engine.ring(), read(self.0, f), &mut scratch)?;
        exp::both(engine, algorithm, f, g, dh, scratch)
    }
}

impl Context {
    /// The y with y′ = ay + b and y(0) = `y0`. The indices 1, …, n − 1 must be units.
    pub fn solve_ode(&self, out: &mut [u64], a: &[u64], b: &[u64], y0: u64) -> Result<(), Error> {
        self.fill(out, SolveOde(a, b, y0))
    }
}

#[derive(Clone, Copy)]
pub struct SolveOde<'a>(pub &'a [u64], pub &'a [u64], pub u64);

impl Job for SolveOde<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("solve_ode", "a", self.0).and("b", self.1).and("y0", std::slice::from_ref(&self.2))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.term(Some(&self.2))?;
        context.indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let Self(a, b, y0) = self;
        let ring = engine.ring();
        let n = out.len();
        // Times x, the equation reads δy = (xa)·y + xb.
        ring.check(clip(a, n - 1..n))?;
        ring.check(clip(b, n - 1..n))?;
        let xa = scratch.take(n.min(a.len() + 1))?;
        (xa[0], out[0]) = (Zeroable::zeroed(), Word::truncate(y0));
        ring.import(&mut xa[1..], a)?;
        ring.import(&mut out[1..], b)?;
        exp::integrate(engine, algorithm, out, xa, scratch)
    }
}

impl Context {
    /// Builds the tables and scratch of an exponential of length `n` now, or of the longest that the
    /// modulus allows.
    pub fn reserve(&self, n: usize) -> Result<(), Error> {
        check_len(n)?;
        self.compute(Reserve, self.units.longest(&self.modulus, n)).map(drop)
    }
}

/// Builds the tables and scratch of a dense exponential.
#[derive(Clone, Copy)]
pub struct Reserve;

impl Job for Reserve {
    fn signature(&self) -> Signature<'_> {
        Signature::of("reserve", "h", &[])
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let dh = scratch.take(out.len())?;
        dh.fill(E::Ring::ONE);
        dh[0] = Zeroable::zeroed();
        exp::reserve(engine, out, dh, scratch)
    }
}

fn delta<'s, R: ModularRing>(ring: &R, h: &[u64], scratch: &mut Scratch<'s>) -> Result<&'s [R::Coef]> {
    let dh = scratch.take(h.len())?;
    ring.import_times_indices(dh, h).map(|()| &*dh)
}
