//! The circular and hyperbolic functions.

use super::job::require;
use super::{Job, Signature};
use crate::context::Context;
use crate::elementary::Elementary;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::elementary::elementary;
use crate::series::exp::Algorithm;

impl Context {
    /// Computes a circular or hyperbolic `function` of a, for a(0) = 0 and an odd modulus. The indices 1, …,
    /// n − 1 must be units.
    pub fn elementary(&self, out: &mut [u64], a: &[u64], function: Elementary) -> Result<(), Error> {
        self.fill(out, Apply { a, function })
    }
}

/// The job of [`Context::elementary`].
#[derive(Clone, Copy)]
pub struct Apply<'a> {
    pub a: &'a [u64],
    pub function: Elementary,
}

impl Job for Apply<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of(self.function.name()).input("a", self.a).starting_with("0").dividing_by_two()
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_constant_term(self.a, 0)?;
        require(context.modulus.value % 2 == 1, ErrorCode::NotInvertible)?;
        context.require_unit_indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let a = scratch.take(self.a.len().min(out.len()))?;
        engine.ring().import(a, self.a)?;
        elementary(engine, algorithm, self.function, out, a, scratch)
    }
}
