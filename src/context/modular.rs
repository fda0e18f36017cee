//! The context of one modulus: what it owns, and how a job reaches its engine.

use std::ffi::CStr;
use std::fmt;

use super::Answer;
use super::answer::ModularWords;
use crate::engine::RootTables;
use crate::error::{Error, ErrorCode, Result};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Budget, Buffer, Lease, Scratch, Table, Workspaces};
use crate::ring::{Modulus, Units};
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
    pub(super) algorithm: Algorithm,
    pub(super) inverses: Table<Buffer>,
}

impl Context {
    /// A context for any modulus from 2 up. It takes the best backend that the processor has, unless
    /// the environment variable `FASTEXP_BACKEND` named another when the library was loaded.
    pub fn new(modulus: u64) -> Result<Self, Error> {
        if modulus < 2 {
            return Err(ErrorCode::Modulus.into());
        }
        Ok(Self::on(Backend::from_environment()?, modulus)?)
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
            inverses: Table::default(),
        })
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
    pub fn set_threads(&mut self, threads: usize) -> Result<(), Error> {
        self.pool = Pool::new(threads)?;
        Ok(())
    }

    /// Caps the bytes held in tables and scratch.
    /// The default, 0, stands for what the system can give, and `usize::MAX` for no cap.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.workspaces.set_limit(bytes, || self.release_tables());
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
        let words =
            ModularWords { is_narrow: self.modulus.is_narrow(), backend: self.backend, pool: &self.pool };
        Ok(Answer::of_residues(self.with_scratch(work)?, words))
    }

    #[inline]
    pub(super) fn with_scratch(&self, work: impl FnMut(Scratch) -> Result<()>) -> Result<Lease<'_>> {
        self.workspaces.run(|| self.release_tables(), work)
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
