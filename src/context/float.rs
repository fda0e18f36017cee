//! The context for real and complex doubles.

use std::fmt;

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::{Answer, check_len};
use crate::error::Result;
use crate::float::functions::{self, check_finite};
use crate::float::{RootTable, Scalar, Tools};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Scratch, Workspaces, clip};

/// Series over the real and complex numbers, with the roots and scratch that calls share.
///
/// The rules of [`Context`](super::Context) on lengths, threads and errors hold here too. Where no
/// terms cancel, every coefficient is right to 1e-10 of itself; `docs/floating-point.md` has the
/// exact promises. A complex number is its real and imaginary parts.
pub struct FloatContext {
    backend: Backend,
    workspaces: Workspaces,
    roots: RootTable,
}

/// A function with its inputs.
#[derive(Clone, Copy)]
pub enum FloatJob<'a, T> {
    Exp(&'a [T]),
    Mul(&'a [T], &'a [T]),
    Inv(&'a [T]),
    Div(&'a [T], &'a [T]),
    Log(&'a [T]),
    Pow(&'a [T], f64),
}

impl FloatContext {
    /// A context on the backend that [`Context::new`](super::Context::new) would take.
    pub fn new() -> Result<Self> {
        Self::on(Backend::from_environment()?)
    }

    pub(crate) fn on(backend: Backend) -> Result<Self> {
        Ok(Self { backend, workspaces: Workspaces::new()?, roots: RootTable::default() })
    }

    /// Builds the roots and scratch of any real or complex exponential of length `n` now.
    pub fn reserve(&self, n: usize) -> Result<()> {
        self.answer(n, functions::reserve::<Complex64>).map(drop)
    }

    /// Caps the bytes held in roots and scratch. The default, 0, sets no cap.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.workspaces.set_limit(bytes, || self.roots.release());
    }

    /// exp(h), for any finite h(0).
    pub fn exp(&self, out: &mut [f64], h: &[f64]) -> Result<()> {
        self.fill(out, FloatJob::Exp(h))
    }

    /// The natural logarithm of each coefficient of exp(h), and −∞ for a zero. No term of h past the
    /// first may be negative.
    pub fn exp_ln(&self, out: &mut [f64], h: &[f64]) -> Result<()> {
        self.compute_exp_ln(h, out.len()).map(|answer| answer.write(0, out))
    }

    /// ab.
    pub fn mul(&self, out: &mut [f64], a: &[f64], b: &[f64]) -> Result<()> {
        self.fill(out, FloatJob::Mul(a, b))
    }

    /// 1/a, for a(0) ≠ 0.
    pub fn inv(&self, out: &mut [f64], a: &[f64]) -> Result<()> {
        self.fill(out, FloatJob::Inv(a))
    }

    /// a/b, for b(0) ≠ 0.
    pub fn div(&self, out: &mut [f64], a: &[f64], b: &[f64]) -> Result<()> {
        self.fill(out, FloatJob::Div(a, b))
    }

    /// log(a), for a(0) > 0.
    pub fn log(&self, out: &mut [f64], a: &[f64]) -> Result<()> {
        self.fill(out, FloatJob::Log(a))
    }

    /// a^e. A negative whole e needs a(0) ≠ 0, and one that is not whole needs a(0) > 0. 0^0 is 1.
    pub fn pow(&self, out: &mut [f64], a: &[f64], e: f64) -> Result<()> {
        self.fill(out, FloatJob::Pow(a, e))
    }

    /// exp(h) over the complex numbers.
    pub fn exp_complex(&self, out: &mut [[f64; 2]], h: &[[f64; 2]]) -> Result<()> {
        self.fill_complex(out, FloatJob::Exp(cast_slice(h)))
    }

    /// ab over the complex numbers.
    pub fn mul_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]], b: &[[f64; 2]]) -> Result<()> {
        self.fill_complex(out, FloatJob::Mul(cast_slice(a), cast_slice(b)))
    }

    /// 1/a over the complex numbers, for a(0) ≠ 0.
    pub fn inv_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]]) -> Result<()> {
        self.fill_complex(out, FloatJob::Inv(cast_slice(a)))
    }

    /// a/b over the complex numbers, for b(0) ≠ 0.
    pub fn div_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]], b: &[[f64; 2]]) -> Result<()> {
        self.fill_complex(out, FloatJob::Div(cast_slice(a), cast_slice(b)))
    }

    /// log(a) on the principal branch at a(0) ≠ 0.
    pub fn log_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]]) -> Result<()> {
        self.fill_complex(out, FloatJob::Log(cast_slice(a)))
    }

    /// a^e on the principal branch at a(0), which may be 0 only for a whole e ≥ 0.
    pub fn pow_complex(&self, out: &mut [[f64; 2]], a: &[[f64; 2]], e: f64) -> Result<()> {
        self.fill_complex(out, FloatJob::Pow(cast_slice(a), e))
    }

    fn fill<T: Scalar>(&self, out: &mut [T], job: FloatJob<T>) -> Result<()> {
        self.compute(job, out.len()).map(|answer| answer.write(0, out))
    }

    fn fill_complex(&self, out: &mut [[f64; 2]], job: FloatJob<Complex64>) -> Result<()> {
        self.fill(bytemuck::cast_slice_mut(out), job)
    }

    pub(crate) fn compute<T: Scalar>(&self, job: FloatJob<T>, n: usize) -> Result<Answer<'_>> {
        self.answer(n, |tools, out, scratch| match job {
            FloatJob::Exp(h) => functions::exp(tools, out, read(h, n)?, scratch),
            FloatJob::Mul(a, b) => functions::mul(tools, out, read(a, n)?, read(b, n)?, scratch),
            FloatJob::Inv(a) => functions::div(tools, out, &[T::ONE], read(a, n)?, scratch),
            FloatJob::Div(a, b) => functions::div(tools, out, read(a, n)?, read(b, n)?, scratch),
            FloatJob::Log(a) => functions::log(tools, out, read(a, n)?, scratch),
            FloatJob::Pow(a, e) => functions::pow(tools, out, read(a, n)?, e, scratch),
        })
    }

    pub(crate) fn compute_exp_ln(&self, h: &[f64], n: usize) -> Result<Answer<'_>> {
        self.answer(n, |tools, out, scratch| functions::exp_ln(tools, out, read(h, n)?, scratch))
    }

    #[inline]
    fn answer<T: Scalar>(
        &self,
        n: usize,
        fill: impl Fn(Tools, &mut [T], Scratch) -> Result<()>,
    ) -> Result<Answer<'_>> {
        check_len(n)?;
        if n == 0 {
            return Ok(Answer::EMPTY);
        }
        let (_mode, tools) = (DefaultFloatMode::enter(), Tools { backend: self.backend, roots: &self.roots });
        let lease = self
            .workspaces
            .run(|| self.roots.release(), |mut scratch| fill(tools, scratch.take(n)?, scratch))?;
        Ok(Answer { lease: Some(lease), context: None })
    }
}

/// The first `n` terms of an input.
fn read<T: Scalar>(input: &[T], n: usize) -> Result<&[T]> {
    check_finite(clip(input, 0..n)).map(|()| clip(input, 0..n))
}

impl fmt::Debug for FloatContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FloatContext").field("backend", &self.backend.name()).finish_non_exhaustive()
    }
}
