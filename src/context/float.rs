//! The context for real and complex doubles.

use std::fmt;

use bytemuck::cast_slice;

use super::{Answer, check_len};
use crate::error::{Error, Result};
use crate::float::{ComplexFft, Fft, FloatEngine, FloatTables, Floats, RealFft, scaled};
use crate::lanes::{Backend, DefaultFloatMode, with_simd};
use crate::memory::Workspaces;
use crate::series::clip;

/// Exponentials over the real and complex numbers, with the plans and scratch that calls share.
///
/// The rules of [`Context`](super::Context) on lengths, threads and errors hold here too. h(0) may be
/// any finite number.
pub struct FloatContext {
    backend: Backend,
    workspaces: Workspaces,
    real: FloatTables<RealFft>,
    complex: FloatTables<ComplexFft>,
}

impl FloatContext {
    /// A context on the backend that [`Context::new`](super::Context::new) would take.
    pub fn new() -> Result<Self> {
        let (backend, workspaces) = (Backend::from_environment()?, Workspaces::new()?);
        Ok(Self { backend, workspaces, real: FloatTables::default(), complex: FloatTables::default() })
    }

    /// Builds the plans and scratch of a real and of a complex exponential of length `n` now.
    pub fn reserve(&self, n: usize) -> Result<()> {
        self.reserve_in(&self.complex, n).and_then(|()| self.reserve_in(&self.real, n))
    }

    /// exp(h) over the reals.
    pub fn exp(&self, out: &mut [f64], h: &[f64]) -> Result<()> {
        self.compute_real(h, out.len()).map(|answer| answer.write(0, out))
    }

    /// exp(h) over the complex numbers, each given as its real and imaginary parts.
    pub fn exp_complex(&self, out: &mut [[f64; 2]], h: &[[f64; 2]]) -> Result<()> {
        self.compute_complex(h, out.len()).map(|answer| answer.write(0, out))
    }

    #[inline]
    pub(crate) fn compute_real(&self, h: &[f64], n: usize) -> Result<Answer<'_>> {
        self.compute(&self.real, Some(h), n)
    }

    #[inline]
    pub(crate) fn compute_complex(&self, h: &[[f64; 2]], n: usize) -> Result<Answer<'_>> {
        self.compute(&self.complex, Some(cast_slice(h)), n)
    }

    fn reserve_in<F: Fft>(&self, tables: &FloatTables<F>, n: usize) -> Result<()> {
        self.compute(tables, None, n).map(drop)
    }

    /// Without an `h`, only takes the memory.
    #[inline]
    fn compute<F: Fft>(
        &self,
        tables: &FloatTables<F>,
        h: Option<&[F::Coef]>,
        n: usize,
    ) -> Result<Answer<'_>> {
        check_len(n)?;
        if n == 0 {
            return Ok(Answer::EMPTY);
        }
        let _mode = DefaultFloatMode::enter();
        let mut lease = self.workspaces.lease()?;
        let mut scratch = lease.scratch();
        let outcome = scratch.take(n).and_then(|out| {
            with_simd!(self.backend, simd => {
                let engine = FloatEngine { ring: Floats::new(simd), tables };
                match h {
                    Some(h) => scaled::exp(engine, out, clip(h, 0..n), scratch),
                    None => scaled::reserve(&engine, n, scratch),
                }
            })
        });
        if outcome == Err(Error::OutOfMemory) {
            lease.release();
        }
        outcome.map(|()| Answer { lease: Some(lease), context: None })
    }
}

impl fmt::Debug for FloatContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FloatContext").field("backend", &self.backend.name()).finish_non_exhaustive()
    }
}
