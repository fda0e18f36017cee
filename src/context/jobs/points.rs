//! Evaluation and interpolation.

use std::cell::Cell;

use super::job::NO_INVERSES;
use super::{Job, Signature};
use crate::context::{Answer, Context, check_len};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::polynomial;

/// Fails unless a slice of a `function` has one entry for each of the `points`.
fn require_one_for_each(function: &str, len: usize, points: &[u64]) -> Result<(), Error> {
    if len == points.len() {
        return Ok(());
    }
    let cause = format_args!("there are {} points, but a slice for them has {len} entries", points.len());
    Err(Error::in_function(ErrorCode::Argument, function, cause))
}

impl Context {
    /// Computes the value of the polynomial a at each of the `points`.
    pub fn evaluate(&self, out: &mut [u64], a: &[u64], points: &[u64]) -> Result<(), Error> {
        require_one_for_each("evaluate", out.len(), points)?;
        self.fill(out, Evaluate { a, points })
    }
}

/// The job of [`Context::evaluate`].
#[derive(Clone, Copy)]
pub struct Evaluate<'a> {
    pub a: &'a [u64],
    pub points: &'a [u64],
}

impl Job for Evaluate<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("evaluate").input("a", self.a).list("points", self.points)
    }

    fn check(self, _: &Context, _: usize) -> Result<usize> {
        check_len(self.a.len())?;
        Ok(NO_INVERSES)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(self.a, &mut scratch)?;
        let points = engine.ring().view(self.points, &mut scratch)?;
        polynomial::evaluate(engine, out, a, points, scratch)
    }
}

impl Context {
    /// Computes the polynomial that has these `values` at the `points`, with one term for each. The differences of the
    /// points must be units.
    pub fn interpolate(&self, out: &mut [u64], points: &[u64], values: &[u64]) -> Result<(), Error> {
        require_one_for_each("interpolate", out.len(), points)?;
        require_one_for_each("interpolate", values.len(), points)?;
        self.compute_interpolation(points, values)?.write(out);
        Ok(())
    }

    /// Computes [`Self::interpolate`], for as many `values` as `points`.
    pub(crate) fn compute_interpolation(&self, points: &[u64], values: &[u64]) -> Result<Answer<'_>, Error> {
        let culprit = Cell::new(None);
        let outcome = self.compute(Interpolate { points, values, culprit: &culprit }, points.len());
        let Some(i) = culprit.get() else { return outcome };

        let m = self.modulus.value;
        let is_partner = |&j: &usize| j != i && self.modulus.inverse(points[i].abs_diff(points[j])).is_none();
        let j = (0..points.len()).find(is_partner).expect("a product of units is a unit");
        let cause = format_args!(
            "points[{i}] and points[{j}] must differ by a unit modulo {m}, but they are {} and {}",
            points[i], points[j]
        );
        Err(Error::in_function(ErrorCode::NotInvertible, "interpolate", cause))
    }
}

/// The job of [`Context::interpolate`].
#[derive(Clone, Copy)]
struct Interpolate<'a> {
    points: &'a [u64],
    values: &'a [u64],
    /// The job leaves here the index of a point that differs from another by what is no unit.
    culprit: &'a Cell<Option<usize>>,
}

impl Job for Interpolate<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("interpolate").list("points", self.points).list("values", self.values)
    }

    fn check(self, _: &Context, _: usize) -> Result<usize> {
        Ok(NO_INVERSES)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let points = engine.ring().view(self.points, &mut scratch)?;
        engine.ring().import(out, self.values)?;
        self.culprit.set(polynomial::interpolate(engine, out, points, scratch)?);
        Ok(())
    }
}
