//! The circular and hyperbolic functions.

use super::job::{read, require};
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
    /// That function of a, for a(0) = 0 and an odd modulus. The indices 1, …, n − 1 must be units.
    pub fn elementary(&self, out: &mut [u64], a: &[u64], function: Elementary) -> Result<(), Error> {
        self.fill(out, Apply(a, function))
    }
}

#[derive(Clone, Copy)]
pub struct Apply<'a>(pub &'a [u64], pub Elementary);

impl Job for Apply<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of(self.1.name(), "a", self.0).starting_with("0").dividing_by("2", Some(&2))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.starts_with(self.0, 0)?;
        require(context.modulus.value % 2 == 1, ErrorCode::NotInvertible)?;
        context.indices(n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let a = scratch.take(read(self.0, out).len())?;
        engine.ring().import(a, self.0)?;
        elementary(engine, algorithm, self.1, out, a, scratch)
    }
}
