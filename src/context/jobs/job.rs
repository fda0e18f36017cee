//! What every modular function does: it checks its inputs, picks the engine, and builds its result in scratch.

use arrayvec::ArrayVec;
use bytemuck::cast_slice_mut;

use super::signature::Signature;
use crate::context::{Answer, Context, check_len};
use crate::engine::{Coef, Modular, Transforms};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, assign, clip};
use crate::ring::{Residues, Word, inverse_table};
use crate::series::exp::Algorithm;
use crate::threads::Threads;

/// What [`Job::check`] returns for a job that divides by no index.
pub(super) const NO_INVERSES: usize = 0;

/// The whole result of a short job, on the stack.
pub type ShortTerms = ArrayVec<u64, 64>;

/// A function with its inputs.
pub trait Job: Copy {
    /// The number of series in the result. Each has n terms, and they lie back to back.
    const ROWS: usize = 1;

    /// Returns what a refusal needs to know of the job.
    fn signature(&self) -> Signature<'_>;

    /// Appends the whole result to `terms` and returns true, if the inputs are valid and so short that this needs
    /// no scratch and no floating-point mode.
    #[inline(always)]
    fn try_short(self, _context: &Context, _terms: &mut ShortTerms) -> bool {
        false
    }

    /// Makes the checks that need no memory. Returns how many of the indices 1, 2, … the job divides by.
    fn check(self, context: &Context, n: usize) -> Result<usize>;

    /// Fills `out` with the result of a job that has passed its checks.
    ///
    /// A job that takes a `view` of an input first nests `scratch`. A view borrows from either the input or the
    /// scratch, so the scratch must not outlive the input.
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
    #[inline(never)]
    pub(super) fn fill(&self, out: &mut [u64], job: impl Job) -> Result<(), Error> {
        check_len(out.len())?;
        let mut terms = ShortTerms::new();
        if job.try_short(self, &mut terms) {
            assign(out, &terms);
            return Ok(());
        }
        let answer = self.compute(job, out.len())?;
        answer.write(out);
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
        let inverse_count = job.check(self, n).map_err(explain)?;
        let fill = |out: &mut [u8], scratch: Scratch, threads: Threads| {
            self.run(job, inverse_count, out, scratch, threads)
        };
        self.build_answer(J::ROWS * n, fill).map_err(explain)
    }

    /// Runs a job that has passed its checks, which returned `inverse_count`. `out` has the bytes of the
    /// result.
    pub(in crate::context) fn run(
        &self,
        job: impl Job,
        inverse_count: usize,
        out: &mut [u8],
        scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        if self.modulus.is_narrow() {
            self.run_in::<u32>(job, inverse_count, cast_slice_mut(out), scratch, threads)
        } else {
            self.run_in::<u64>(job, inverse_count, cast_slice_mut(out), scratch, threads)
        }
    }

    /// Runs a job on an engine whose coefficients are words of the type `W`.
    fn run_in<W: Word>(
        &self,
        job: impl Job,
        inverse_count: usize,
        out: &mut [W],
        scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        self.with_ring(inverse_count, threads, |ring| {
            job.run(&Transforms { ring, roots: &self.roots }, self.algorithm, out, scratch)
        })
    }

    /// Lends `work` a ring that divides by the first `inverse_count` indices.
    #[inline]
    pub(in crate::context) fn with_ring<W: Word>(
        &self,
        inverse_count: usize,
        threads: Threads,
        work: impl FnOnce(Residues<W>) -> Result<()>,
    ) -> Result<()> {
        let ring = Residues::<W>::new(self.backend, &self.modulus, Threads::ONE);
        let build = || inverse_table(&ring, inverse_count, self.workspaces.budget());
        let table =
            if inverse_count > 0 { Some(self.inverses.at_least(inverse_count, build)?) } else { None };
        let inverses = table.as_ref().map_or(&[][..], |table| &table.as_slice()[..inverse_count]);
        work(Residues { threads, inverses, ..ring })
    }

    /// Returns the coefficient `x`, or zero for a missing one. Fails unless it is below the modulus.
    #[inline]
    pub(super) fn reduced_term(&self, x: Option<&u64>) -> Result<u64> {
        let Some(&x) = x else { return Ok(0) };
        require(x < self.modulus.value, ErrorCode::Unreduced)?;
        Ok(x)
    }

    /// Fails unless a(0) is `wanted`.
    #[inline]
    pub(super) fn require_constant_term(&self, a: &[u64], wanted: u64) -> Result<()> {
        let constant_term = self.reduced_term(a.first())?;
        require(constant_term == wanted, ErrorCode::ConstantTerm)
    }

    /// Returns whether the coefficient `x` is a unit. Fails unless it is below the modulus.
    #[inline]
    pub(super) fn is_unit(&self, x: Option<&u64>) -> Result<bool> {
        let x = self.reduced_term(x)?;
        Ok(self.modulus.inverse(x).is_some())
    }

    /// Returns the number of the indices 1, …, n − 1. Fails unless they are all units.
    #[inline]
    pub(super) fn require_unit_indices(&self, n: usize) -> Result<usize> {
        let longest = self.units.longest(&self.modulus, n);
        require(longest == n, ErrorCode::NotInvertible)?;
        Ok(n.saturating_sub(1))
    }

    /// Returns the number of the indices 1, …, n − 1 if they are all units, and otherwise [`NO_INVERSES`].
    /// This serves a job that is faster with divisions by indices, but can do without.
    #[inline]
    pub(super) fn unit_indices_or_none(&self, n: usize) -> usize {
        self.require_unit_indices(n).unwrap_or(NO_INVERSES)
    }
}

/// Fails with `code` unless the condition `holds`.
#[inline]
pub(super) fn require(holds: bool, code: ErrorCode) -> Result<()> {
    if holds { Ok(()) } else { Err(code) }
}

/// Returns the terms of an input below x^`n`.
pub(super) fn truncated(input: &[u64], n: usize) -> &[u64] {
    clip(input, 0..n)
}
