//! Powers and roots.

use super::{Job, read};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::{clip, power};

impl Context {
    /// a^e, for any a. 0^0 is 1.
    pub fn pow(&self, out: &mut [u64], a: &[u64], e: u64) -> Result<()> {
        self.fill(out, Pow(a, e))
    }
}

#[derive(Clone, Copy)]
pub struct Pow<'a>(pub &'a [u64], pub u64);

impl Job for Pow<'_> {
    fn check(self, context: &Context, n: usize) -> Result<usize> {
        Ok(context.indices(power::log_route_len(clip(self.0, 0..n), self.1, n)).unwrap_or(0))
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
