//! The context of one modulus: what it owns, and how a job reaches its engine.

use std::ffi::CStr;
use std::fmt;

use bytemuck::cast_slice_mut;

use super::jobs::{Job, Reserve};
use super::refusals::Refusals;
use super::{Answer, check_len};
use crate::engine::{RootTables, Transforms};
use crate::error::{Error, ErrorCode, Result};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Budget, Buffer, Lease, Scratch, Table, Workspaces};
use crate::ring::{Modulus, Residues, Units, Word, inverse_table};
use crate::series::exp::Algorithm;
use crate::threads::{Pool, Threads};

/// Power series modulo one integer, with the tables and scratch memory that calls share.
///
/// Any number of threads may compute with one context at once. Coefficients go lowest first, and must
/// be below the modulus. A function fills its output, whose length is n: it reads the first n terms
/// of each input, and pads a shorter one with zeros. After an error the output is untouched.
pub struct Context {
    pub(super) modulus: Modulus,
    pub(super) units: Units,
    pub(super) pool: Pool,
    pub(super) workspaces: Workspaces,
    pub(super) backend: Backend,
    pub(super) roots: RootTables,
    pub(crate) refusals: Refusals,
    algorithm: Algorithm,
    inverses: Table<Buffer>,
}

impl Context {
    /// A context for any modulus from 2 up. It takes the best backend that the processor has, unless
    /// the environment variable `FASTEXP_BACKEND` named another when the library was loaded.
    pub fn new(modulus: u64) -> Result<Self> {
        if modulus < 2 {
            return Err(ErrorCode::Modulus);
        }
        Self::on(Backend::from_environment()?, modulus)
    }

    pub(crate) fn on(backend: Backend, modulus: u64) -> Result<Self> {
        Ok(Self {
            modulus: Modulus::new(modulus),
            units: Units::default(),
            pool: Pool::default(),
            workspaces: Workspaces::new()?,
            backend,
            algorithm: Algorithm::Auto,
            roots: RootTables::default(),
            refusals: Refusals::default(),
            inverses: Table::default(),
        })
    }

    /// Builds the tables and scratch of an exponential of length `n` now, or of the longest that the
    /// modulus allows.
    pub fn reserve(&self, n: usize) -> Result<()> {
        check_len(n)?;
        self.compute(Reserve, self.units.longest(&self.modulus, n)).map(drop)
    }

    /// `"portable"`, `"avx2"`, `"avx512"` or `"neon"`.
    pub fn backend(&self) -> &'static str {
        self.backend_name().to_str().unwrap_or_default()
    }

    pub(crate) fn backend_name(&self) -> &'static CStr {
        self.backend.name()
    }

    /// Chooses how exponentials are computed.
    pub fn set_algorithm(&mut self, algorithm: Algorithm) {
        self.algorithm = algorithm;
    }

    /// Spreads large calls and batches over up to this many threads. The default is 1, and 0 takes
    /// all cores.
    pub fn set_threads(&mut self, threads: usize) -> Result<()> {
        self.pool = Pool::new(threads)?;
        Ok(())
    }

    /// Caps the bytes held in tables and scratch.
    /// The default, 0, stands for what the system can give, and `usize::MAX` for no cap.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.workspaces.set_limit(bytes, || self.release_tables());
    }

    /// The particulars of the `error` that this thread's latest call returned: the function, the condition
    /// that failed and the value. It tells them once.
    ///
    /// ```
    /// let context = fastexp::Context::new(101)?;
    /// let refusal = context.exp(&mut [0; 5], &[3, 1]).map_err(|error| context.why(error)).unwrap_err();
    /// assert_eq!(refusal.to_string(), "In exp, the constant term of h must be 0 modulo 101, but it is 3.");
    /// # Ok::<(), fastexp::Error>(())
    /// ```
    pub fn why(&self, error: ErrorCode) -> Error {
        self.refusals.take(error)
    }

    /// Computes `n` coefficients of a job.
    #[inline]
    pub(crate) fn compute<J: Job>(&self, job: J, n: usize) -> Result<Answer<'_>> {
        check_len(n)?;
        if n == 0 {
            return Ok(Answer::EMPTY);
        }
        let fill = |inverses| {
            self.answer(J::ROWS * n, |out, scratch, threads| self.run(job, inverses, out, scratch, threads))
        };
        job.check(self, n).and_then(fill).map_err(|error| job.call().explain(self, n, error))
    }

    /// The bytes in a word of a result.
    pub(super) fn word_size(&self) -> usize {
        if self.modulus.is_narrow() { 4 } else { 8 }
    }

    /// Has `fill` build a result of `len` words.
    #[inline]
    pub(super) fn answer(
        &self,
        len: usize,
        fill: impl Fn(&mut [u8], Scratch, Threads) -> Result<()>,
    ) -> Result<Answer<'_>> {
        let _mode = DefaultFloatMode::enter();
        let work = |mut scratch: Scratch| {
            fill(scratch.take(len * self.word_size())?, scratch, self.pool.threads(len))
        };
        Ok(Answer { lease: Some(self.with_scratch(work)?), context: Some(self) })
    }

    #[inline]
    pub(super) fn with_scratch(&self, work: impl FnMut(Scratch) -> Result<()>) -> Result<Lease<'_>> {
        self.workspaces.run(|| self.release_tables(), work)
    }

    /// Runs a job that passed its checks, which asked for this many `inverses`.
    pub(super) fn run(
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

    pub(crate) fn budget(&self) -> &Budget {
        self.workspaces.budget()
    }

    pub(super) fn release_tables(&self) {
        self.roots.release();
        self.inverses.release();
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Context");
        fields.field("modulus", &self.modulus.value).field("backend", &self.backend()).finish_non_exhaustive()
    }
}
