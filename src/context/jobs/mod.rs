//! The modular functions. Each is a method of [`Context`], and a [`Job`] that holds its inputs, its
//! conditions and its call into `series`.

mod call;
mod compose;
mod elementary;
mod exp;
mod power;
mod product;
mod quotient;
mod symmetric;

pub use call::Signature;
pub use compose::{Compose, Revert};
pub use elementary::Apply;
pub use exp::{Exp, ExpExpinv, Reserve, SolveOde};
pub use power::{Pow, Sqrt};
pub use product::Mul;
pub use quotient::{Div, Inv, Log};
pub use symmetric::{EulerTransform, InverseEulerTransform, PolyFromPowerSums, PowerSums};

use super::Context;
use crate::engine::{Coef, Modular};
use crate::error::{ErrorCode, Result};
use crate::memory::{Scratch, clip};
use crate::series::exp::Algorithm;

/// A function with its inputs.
pub trait Job: Copy {
    /// The series of n terms in the result, back to back.
    const ROWS: usize = 1;

    /// What a refusal says of it.
    fn call(&self) -> Signature<'_>;

    /// The checks that need no memory. Returns how many inverses of indices the job takes.
    fn check(self, context: &Context, n: usize) -> Result<usize>;

    /// Fills `out` with the result of a job that passed its checks.
    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        scratch: Scratch,
    ) -> Result<()>;
}

impl Context {
    fn fill(&self, out: &mut [u64], job: impl Job) -> Result<()> {
        self.compute(job, out.len()).map(|answer| answer.write(0, out))
    }

    /// A coefficient, which is zero if it is missing.
    #[inline]
    fn term(&self, x: Option<&u64>) -> Result<u64> {
        x.map_or(Ok(0), |&x| if x < self.modulus.value { Ok(x) } else { Err(ErrorCode::Unreduced) })
    }

    #[inline]
    fn starts_with(&self, a: &[u64], constant: u64) -> Result<()> {
        require(self.term(a.first())? == constant, ErrorCode::ConstantTerm)
    }

    #[inline]
    fn is_unit(&self, x: Option<&u64>) -> Result<bool> {
        Ok(self.modulus.inverse(self.term(x)?).is_some())
    }

    /// The number of indices below `n`, if they are all units.
    #[inline]
    fn indices(&self, n: usize) -> Result<usize> {
        require(self.units.longest(&self.modulus, n) == n, ErrorCode::NotInvertible)
            .map(|()| n.saturating_sub(1))
    }
}

#[inline]
fn require(holds: bool, error: ErrorCode) -> Result<()> {
    if holds { Ok(()) } else { Err(error) }
}

/// The terms of an input that a result of the length of `out` reads.
fn read<'a, T>(input: &'a [u64], out: &[T]) -> &'a [u64] {
    clip(input, 0..out.len())
}
