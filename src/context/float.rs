//! The context for real and complex doubles.

use std::cell::Cell;
use std::fmt;
use std::hint::black_box;

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::{Answer, FloatJob, check_len};
use crate::error::{Error, ErrorCode, Result};
use crate::float::functions::{self, TINY, check_finite};
use crate::float::{Accuracy, RootTable, Scalar, Tools};
use crate::integer::Resources;
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Budget, Scratch, Workspaces};
use crate::threads::Pool;

/// Series over the real and complex numbers, with the roots and scratch that calls share.
///
/// The rules of [`Context`](super::Context) on lengths, threads and errors hold here too. Every coefficient is
/// right to 1e-10 of itself, whatever cancels, or the call ends with [`ErrorCode::Precision`].
/// `docs/floating-point.md` has the promise in full. A complex number is its real and imaginary parts.
pub struct FloatContext {
    pub(super) backend: Backend,
    pub(super) workspaces: Workspaces,
    pub(super) roots: RootTable,
    is_fast: bool,
}

impl FloatContext {
    /// Makes a context on the backend that [`Context::new`](super::Context::new) would take.
    pub fn new() -> Result<Self, Error> {
        let backend = Backend::from_environment()?;
        Ok(Self::on(backend)?)
    }

    pub(crate) fn on(backend: Backend) -> Result<Self> {
        Ok(Self { backend, workspaces: Workspaces::new()?, roots: RootTable::default(), is_fast: false })
    }

    /// Builds the roots and scratch of any real or complex exponential of length `n` now.
    pub fn reserve(&self, n: usize) -> Result<(), Error> {
        check_len(n)?;
        let _unused = self.build_answer(n, functions::reserve::<Complex64>)?;
        Ok(())
    }

    /// Caps the bytes held in roots and scratch.
    /// The default, 0, stands for what the system can give, and `usize::MAX` for no cap.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.workspaces.set_limit(bytes, || self.roots.release());
    }

    /// Chooses whether the functions on arrays take one pass without a check. Where terms cancel, their
    /// errors are then only small beside the largest terms. A formula has [its own
    /// switch](crate::Formula::fast).
    pub fn set_fast(&mut self, is_fast: bool) {
        self.is_fast = is_fast;
    }

    /// Computes exp(h), for any finite h(0).
    pub fn exp(&self, out: &mut [f64], h: &[f64]) -> Result<(), Error> {
        self.fill(out, FloatJob::Exp(h))
    }

    /// Computes the natural logarithm of each coefficient of exp(h), and −∞ for a zero. No term of h past the
    /// first may be negative.
    pub fn exp_ln(&self, out: &mut [f64], h: &[f64]) -> Result<(), Error> {
        self.fill(out, FloatJob::ExpLn(h))
    }

    /// Computes the product ab.
    pub fn mul(&self, out: &mut [f64], a: &[f64], b: &[f64]) -> Result<(), Error> {
        self.fill(out, FloatJob::Mul(a, b))
    }

    /// Computes 1/a, for a(0) ≠ 0.
    pub fn inv(&self, out: &mut [f64], a: &[f64]) -> Result<(), Error> {
        self.fill(out, FloatJob::Inv(a))
    }

    /// Computes a/b, for b(0) ≠ 0.
    pub fn div(&self, out: &mut [f64], a: &[f64], b: &[f64]) -> Result<(), Error> {
        self.fill(out, FloatJob::Div(a, b))
    }

    /// Computes log(a), for a(0) > 0.
    pub fn log(&self, out: &mut [f64], a: &[f64]) -> Result<(), Error> {
        self.fill(out, FloatJob::Log(a))
    }

    /// Computes a^e. A negative whole e needs a(0) ≠ 0, and an e that is not whole needs a(0) > 0. 0^0 is 1.
    pub fn pow(&self, out: &mut [f64], a: &[f64], e: f64) -> Result<(), Error> {
        self.fill(out, FloatJob::Pow(a, e))
    }

    /// Computes exp(h) over the complex numbers.
    pub fn exp_complex(&self, out: &mut [[f64; 2]], h: &[[f64; 2]]) -> Result<(), Error> {
        self.fill_complex(out, FloatJob::Exp(cast_slice(h)))
    }

    /// Computes the product ab over the complex numbers.
    pub fn mul_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]], b: &[[f64; 2]]) -> Result<(), Error> {
        self.fill_complex(out, FloatJob::Mul(cast_slice(a), cast_slice(b)))
    }

    /// Computes 1/a over the complex numbers, for a(0) ≠ 0.
    pub fn inv_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]]) -> Result<(), Error> {
        self.fill_complex(out, FloatJob::Inv(cast_slice(a)))
    }

    /// Computes a/b over the complex numbers, for b(0) ≠ 0.
    pub fn div_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]], b: &[[f64; 2]]) -> Result<(), Error> {
        self.fill_complex(out, FloatJob::Div(cast_slice(a), cast_slice(b)))
    }

    /// Computes log(a) over the complex numbers, on the principal branch at a(0) ≠ 0.
    pub fn log_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]]) -> Result<(), Error> {
        self.fill_complex(out, FloatJob::Log(cast_slice(a)))
    }

    /// Computes a^e over the complex numbers, on the principal branch at a(0). Only a whole e ≥ 0 allows a(0)
    /// = 0.
    pub fn pow_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]], e: f64) -> Result<(), Error> {
        self.fill_complex(out, FloatJob::Pow(cast_slice(a), e))
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.workspaces.budget()
    }

    pub(super) fn tools(&self, accuracy: Accuracy) -> Tools<'_> {
        Tools { backend: self.backend, roots: &self.roots, accuracy }
    }

    /// Fills `out` with the result of a job.
    fn fill<T: Scalar>(&self, out: &mut [T], job: FloatJob<T>) -> Result<(), Error> {
        let mut buffer = [T::ZERO; TINY];
        if let Some(terms) = self.try_without_scratch(job, out.len(), &mut buffer) {
            out.copy_from_slice(terms);
            return Ok(());
        }
        let answer = self.compute(job, out.len())?;
        answer.write(out);
        Ok(())
    }

    fn fill_complex(&self, out: &mut [[f64; 2]], job: FloatJob<Complex64>) -> Result<(), Error> {
        self.fill(bytemuck::cast_slice_mut(out), job)
    }

    /// Computes a very short exponential in `buffer`, and returns its `n` terms. Returns `None` if the job has
    /// to go through [`Self::compute`].
    #[inline(always)]
    pub(crate) fn try_without_scratch<'b, T: Scalar>(
        &self,
        job: FloatJob<T>,
        n: usize,
        buffer: &'b mut [T; TINY],
    ) -> Option<&'b [T]> {
        let FloatJob::Exp(h) = job else { return None };
        // Under a memory limit every call takes scratch, so that a limit that is too low shows at any length.
        if !(1..=TINY).contains(&n) || self.workspaces.budget().limit().is_some() {
            return None;
        }
        let _mode = DefaultFloatMode::enter();
        // `black_box` keeps the compiler from moving the arithmetic past a change of mode.
        let is_right = black_box(functions::tiny_exp(black_box(&mut *buffer), n, black_box(h)));
        if is_right { Some(&buffer[..n]) } else { None }
    }

    /// Computes `n` terms of a job: in doubles if they settle each term, and otherwise at any precision.
    pub(crate) fn compute<T: Scalar>(&self, job: FloatJob<T>, n: usize) -> Result<Answer<'_>, Error> {
        check_len(n).map_err(|code| job.explain(n, 0, code))?;
        let first_overflow = Cell::new(0);
        let fill = |tools: Tools, out: &mut [T], scratch: Scratch| {
            self.settle(job, tools, out, scratch, &first_overflow)
        };
        self.build_answer(n, fill).map_err(|code| job.explain(n, first_overflow.get(), code))
    }

    /// Fills `out` with the result of a job. After a failure, `first_overflow` has the first term that is not finite.
    #[inline]
    pub(super) fn settle<T: Scalar>(
        &self,
        job: FloatJob<T>,
        tools: Tools,
        out: &mut [T],
        mut scratch: Scratch,
        first_overflow: &Cell<usize>,
    ) -> Result<()> {
        let mut outcome = job.run(tools, out, scratch.nested());
        if outcome == Err(ErrorCode::Precision) {
            let pool = Pool::default();
            let resources = Resources::new(self.backend, &pool, &self.workspaces);
            outcome = job.run_precisely(resources, out, scratch);
        }
        if outcome.is_err() {
            let position = out.iter().position(|&term| check_finite(&[term]).is_err());
            first_overflow.set(position.unwrap_or(0));
        }
        outcome
    }

    /// Has `fill` build a result of `n` terms in scratch memory.
    #[inline]
    pub(super) fn build_answer<T: Scalar>(
        &self,
        n: usize,
        fill: impl Fn(Tools, &mut [T], Scratch) -> Result<()>,
    ) -> Result<Answer<'_>> {
        if n == 0 {
            return Ok(Answer::EMPTY);
        }
        let _mode = DefaultFloatMode::enter();
        let accuracy = if self.is_fast { Accuracy::InNorm } else { Accuracy::Checked };
        let tools = self.tools(accuracy);
        let work = |mut scratch: Scratch| {
            let out = scratch.take::<T>(n)?;
            fill(tools, out, scratch)
        };
        let lease = self.workspaces.run(|| self.roots.release(), work)?;
        Ok(Answer::of_doubles(lease))
    }
}

impl fmt::Debug for FloatContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FloatContext").field("backend", &self.backend.name()).finish_non_exhaustive()
    }
}
