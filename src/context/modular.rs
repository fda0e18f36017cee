//! The context of one modulus: what it owns, and how a job reaches its engine.

use std::ffi::CStr;
use std::fmt;

use super::Answer;
use super::answer::ModularWords;
use crate::engine::RootTables;
use crate::error::{Error, ErrorCode, Result};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Budget, Buffer, Lease, Scratch, Table, Workspaces};
use crate::ring::short::{SHORT_LEN, ShortIndices};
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
    pub(super) short_indices: ShortIndices,
    pub(super) pool: Pool,
    pub(super) workspaces: Workspaces,
    pub(super) backend: Backend,
    pub(super) roots: RootTables,
    pub(super) algorithm: Algorithm,
    /// The inverses of the indices 1, 2, …, as far as a call has needed them.
    pub(super) inverses: Table<Buffer>,
    /// The factorials and their inverses, with the number of each, as far as a Taylor shift has needed them.
    pub(super) factorials: Table<(Buffer, usize)>,
}

impl Context {
    /// Makes a context for any modulus from 2 up. It takes the best backend that the processor has, unless
    /// the environment variable `FASTEXP_BACKEND` named another when the library was loaded.
    pub fn new(modulus: u64) -> Result<Self, Error> {
        if modulus < 2 {
            return Err(ErrorCode::Modulus.into());
        }
        let backend = Backend::from_environment()?;
        Ok(Self::on(backend, modulus)?)
    }

    /// Makes a context on a given backend, for a modulus of at least 2.
    pub(crate) fn on(backend: Backend, modulus: u64) -> Result<Self> {
        let modulus = Modulus::new(modulus);
        let units = Units::default();
        Ok(Self {
            short_indices: ShortIndices::new(&modulus, units.longest(&modulus, SHORT_LEN)),
            modulus,
            units,
            pool: Pool::default(),
            workspaces: Workspaces::new()?,
            backend,
            algorithm: Algorithm::Auto,
            roots: RootTables::default(),
            inverses: Table::default(),
            factorials: Table::default(),
        })
    }

    /// Returns the name of the backend: `"portable"`, `"avx2"`, `"avx512"` or `"neon"`.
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

    /// Returns the number of bytes in a word of a result.
    pub(super) fn word_size(&self) -> usize {
        if self.modulus.is_narrow() { size_of::<u32>() } else { size_of::<u64>() }
    }

    /// Has `fill` build a result of `len` words in scratch memory.
    #[inline]
    pub(super) fn build_answer(
        &self,
        len: usize,
        fill: impl Fn(&mut [u8], Scratch, Threads) -> Result<()>,
    ) -> Result<Answer<'_>> {
        let _mode = DefaultFloatMode::enter();
        let work = |mut scratch: Scratch| {
            let out = scratch.take::<u8>(len * self.word_size())?;
            fill(out, scratch, self.pool.threads(len))
        };
        let words =
            ModularWords { is_narrow: self.modulus.is_narrow(), backend: self.backend, pool: &self.pool };
        let lease = self.with_scratch(work)?;
        Ok(Answer::of_residues(lease, words))
    }

    /// Runs `work` on leased scratch memory. If memory runs out, the tables are freed and `work` may run again.
    #[inline]
    pub(super) fn with_scratch(&self, work: impl FnMut(Scratch) -> Result<()>) -> Result<Lease<'_>> {
        self.workspaces.run(|| self.release_tables(), work)
    }

    #[inline]
    pub(crate) fn budget(&self) -> &Budget {
        self.workspaces.budget()
    }

    pub(super) fn release_tables(&self) {
        self.roots.release();
        self.inverses.release();
        self.factorials.release();
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Context")
            .field("modulus", &self.modulus.value)
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}
