//! Exponentials and linear differential equations.

use bytemuck::{Zeroable, cast_slice_mut};

use super::job::{require, truncated};
use super::{Job, Signature};
use crate::context::{Context, check_len};
use crate::engine::{Coef, Modular, Transforms};
use crate::error::{Error, ErrorCode, Result};
use crate::lanes::DefaultFloatMode;
use crate::memory::{Scratch, clip};
use crate::ring::{ModularRing, Residues, Ring, Word};
use crate::series::exp::{self, Algorithm};

impl Context {
    /// Computes exp(h), for h(0) = 0. The indices 1, …, n − 1 must be units.
    pub fn exp(&self, out: &mut [u64], h: &[u64]) -> Result<(), Error> {
        if self.limit_allows(out) && self.try_short_exp(out, h) {
            return Ok(());
        }
        self.long_exp(out, truncated(h, out.len()))
    }

    /// Builds a dense exponential in the caller's own array, if that has the words of the engine. The method takes
    /// all memory before it writes, so an error still leaves `out` untouched.
    #[inline(never)]
    fn long_exp(&self, out: &mut [u64], h: &[u64]) -> Result<(), Error> {
        let n = out.len();
        let job = Exp { h };
        check_len(n)?;
        let threads = self.pool.threads(n);
        let engine = Transforms {
            ring: Residues::<u64>::new(self.backend, &self.modulus, threads),
            roots: &self.roots,
        };
        if self.modulus.is_narrow()
            || self.algorithm != Algorithm::Auto
            || !exp::suits_in_place(&engine, n, h)
        {
            return self.fill(out, job);
        }

        let explain = |code| job.signature().explain(self, n, code);
        let inverse_count = job.check(self, n).map_err(explain)?;
        engine.ring.check(h).map_err(explain)?;
        let _mode = DefaultFloatMode::enter();
        let work = |mut scratch: Scratch| {
            // The first buffer is left to the results of other calls, so that all calls can share the later ones.
            scratch.take::<u64>(0)?;
            self.run(job, inverse_count, cast_slice_mut(out), scratch, threads)
        };
        self.with_scratch(work).map_err(explain)?;
        Ok(())
    }
}

/// The job of [`Context::exp`].
#[derive(Clone, Copy)]
pub struct Exp<'a> {
    pub h: &'a [u64],
}

impl Job for Exp<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("exp").input("h", self.h).starting_with("0")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_constant_term(self.h, 0)?;
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let h = truncated(self.h, out.len());
        if algorithm == Algorithm::Auto && exp::suits_in_place(engine, out.len(), h) {
            return exp::in_place(engine, out, |dh| engine.ring().import_times_indices(dh, h), scratch);
        }
        let dh = delta(engine.ring(), h, &mut scratch)?;
        exp::exp(engine, algorithm, out, dh, scratch)
    }
}

impl Context {
    /// Computes exp(h) and exp(−h) in two slices of one length, for h(0) = 0. The indices 1, …, n − 1 must be
    /// units.
    pub fn exp_expinv(&self, out: &mut [u64], out_inv: &mut [u64], h: &[u64]) -> Result<(), Error> {
        require(out.len() == out_inv.len(), ErrorCode::Argument)?;
        let answer = self.compute(ExpExpinv { h }, out.len())?;
        answer.write(out);
        answer.write_from(out.len(), out_inv);
        Ok(())
    }
}

/// The job of [`Context::exp_expinv`].
#[derive(Clone, Copy)]
pub struct ExpExpinv<'a> {
    pub h: &'a [u64],
}

impl Job for ExpExpinv<'_> {
    const ROWS: usize = 2;

    fn signature(&self) -> Signature<'_> {
        Signature::of("exp_expinv").input("h", self.h).starting_with("0")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        Exp { h: self.h }.check(context, n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let (f, g) = out.split_at_mut(out.len() / 2);
        let dh = delta(engine.ring(), truncated(self.h, f.len()), &mut scratch)?;
        exp::both(engine, algorithm, f, g, dh, scratch)
    }
}

impl Context {
    /// Computes the y with y′ = ay + b and y(0) = `y0`. The indices 1, …, n − 1 must be units.
    pub fn solve_ode(&self, out: &mut [u64], a: &[u64], b: &[u64], y0: u64) -> Result<(), Error> {
        self.fill(out, SolveOde { a, b, y0 })
    }
}

/// The job of [`Context::solve_ode`].
#[derive(Clone, Copy)]
pub struct SolveOde<'a> {
    pub a: &'a [u64],
    pub b: &'a [u64],
    pub y0: u64,
}

impl Job for SolveOde<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("solve_ode").input("a", self.a).input("b", self.b).number("y0", &self.y0)
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.reduced_term(Some(&self.y0))?;
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let Self { a, b, y0 } = self;
        let ring = engine.ring();
        let n = out.len();
        // Term n − 1 of a or b does not reach the result, but like each of the first n terms it must be reduced.
        ring.check(clip(a, n - 1..n))?;
        ring.check(clip(b, n - 1..n))?;
        // Times x, the equation reads δy = (xa)·y + xb, where δ = x·d/dx. `out` starts as y0 + xb.
        let xa = scratch.take(n.min(a.len() + 1))?;
        xa[0] = Zeroable::zeroed();
        out[0] = Word::truncate(y0);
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
        let longest = self.units.longest(&self.modulus, n);
        let _unused = self.compute(Reserve, longest)?;
        Ok(())
    }
}

/// The job of [`Context::reserve`], which builds the tables and scratch of a dense exponential.
#[derive(Clone, Copy)]
pub struct Reserve;

impl Job for Reserve {
    fn signature(&self) -> Signature<'_> {
        Signature::of("reserve").input("h", &[])
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        out.fill(E::Ring::ONE);
        if exp::suits_in_place(engine, out.len(), out) {
            return exp::reserve_in_place(engine, out.len(), scratch);
        }
        let dh = scratch.take(out.len())?;
        dh.fill(E::Ring::ONE);
        dh[0] = Zeroable::zeroed();
        exp::exp(engine, Algorithm::Auto, out, dh, scratch)
    }
}

/// Returns δh = x·h′ in scratch memory. Fails unless h is reduced.
fn delta<'s, R: ModularRing>(ring: &R, h: &[u64], scratch: &mut Scratch<'s>) -> Result<&'s [R::Coef]> {
    let dh = scratch.take(h.len())?;
    ring.import_times_indices(dh, h)?;
    Ok(&*dh)
}
