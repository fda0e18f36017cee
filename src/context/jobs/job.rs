//! What every modular function does: it checks its inputs, picks the engine, and builds its result in scratch.

use bytemuck::cast_slice_mut;

use super::signature::Signature;
use crate::context::{Answer, Context, check_len};
use crate::engine::{Coef, Modular, Transforms};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, clip};
use crate::ring::{Residues, Word, inverse_table};
use crate::series::exp::Algorithm;
use crate::threads::Threads;

/// A function with its inputs.
pub trait Job: Copy {
    /// The series of n terms in the result, back to back.
    const ROWS: usize = 1;

    /// What a refusal says of it.
    fn signature(&self) -> Signature<'_>;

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
    /// Fills `out` with the result of a job.
    pub(super) fn fill(&self, out: &mut [u64], job: impl Job) -> Result<(), Error> {
        self.compute(job, out.len())?.write(0, out);
        Ok(())
    }

    /// Computes `n` coefficients of a job.
    #[inline]
    pub(crate) fn compute<J: Job>(&self, job: J, n: usize) -> Result<Answer<'_>, Error> {
        check_len(n)?;
        if n == 0 {
            return Ok(Answer::EMPTY);
        }
        let explain = |code| job.signature().explain(self, n, code);
        let inverses = job.check(self, n).map_err(explain)?;
        let fill = |out: &mut [u8], scratch: Scratch, threads: Threads| {
            self.run(job, inverses, out, scratch, threads)
        };
        self.answer(J::ROWS * n, fill).map_err(explain)
    }

    /// Runs a job that passed its checks, which asked for this many `inverses`.
    pub(in crate::context) fn run(
        &self,
        job: impl Job,
        inverses: usize,
        out: &mut [u8],
        scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        if self.modulus.is_narrow() {
            self.run_in::<u32>(job, inverses, cast_slice_mut(out), scratch, threads)
        } else {
            self.run_in::<u64>(job, inverses, cast_slice_mut(out), scratch, threads)
        }
    }

    fn run_in<W: Word>(
        &self,
        job: impl Job,
        inverses: usize,
        out: &mut [W],
        scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        let ring = Residues::<W>::new(self.backend, &self.modulus, Threads::ONE);
        let build = || inverse_table(&ring, inverses, self.workspaces.budget());
        let table = (inverses > 0).then(|| self.inverses.at_least(inverses, build)).transpose()?;
        let inverses = table.as_ref().map_or(&[][..], |table| &table.as_slice()[..inverses]);
        let engine = Transforms { ring: Residues { threads, inverses, ..ring }, roots: &self.roots };
        job.run(&engine, self.algorithm, out, scratch)
    }

    /// A coefficient, which is zero if it is missing.
    #[inline]
    pub(super) fn term(&self, x: Option<&u64>) -> Result<u64> {
        x.map_or(Ok(0), |&x| if x < self.modulus.value { Ok(x) } else { Err(ErrorCode::Unreduced) })
    }

    #[inline]
    pub(super) fn starts_with(&self, a: &[u64], constant: u64) -> Result<()> {
        require(self.term(a.first())? == constant, ErrorCode::ConstantTerm)
    }

    #[inline]
    pub(super) fn is_unit(&self, x: Option<&u64>) -> Result<bool> {
        Ok(self.modulus.inverse(self.term(x)?).is_some())
    }

    /// The number of indices below `n`, if they are all units.
    #[inline]
    pub(super) fn indices(&self, n: usize) -> Result<usize> {
        require(self.units.longest(&self.modulus, n) == n, ErrorCode::NotInvertible)
            .map(|()| n.saturating_sub(1))
    }
}

#[inline]
pub(super) fn require(holds: bool, error: ErrorCode) -> Result<()> {
    if holds { Ok(()) } else { Err(error) }
}

/// The terms of an input that a result of the length of `out` reads.
pub(super) fn read<'a, T>(input: &'a [u64], out: &[T]) -> &'a [u64] {
    clip(input, 0..out.len())
}
