//! Cyclic products on rustfft.
//!
//! A real polynomial modulo x^len + 1 is a complex one modulo x^(len/2) − i, and a twist by a root of
//! i makes that cyclic. So real series take complex transforms of half their length.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use bytemuck::cast_slice;
use num_complex::Complex64;
use rustfft::{FftPlanner, FftPlannerScalar};

use super::scalar::{fold_lanes, larger};
use super::{Scalar, Tools};
use crate::error::{Error, Result};
use crate::lanes::{Backend, vectorized};
use crate::memory::{Budget, Buffer, Charge, Scratch, Shared, Table};

/// The shortest product.
pub const MIN_LEN: usize = 64;
/// More than the bytes that rustfft keeps for each point of a transform.
const KEPT_BYTES: usize = 20;
/// More than those that it holds while it plans.
const PLANNING_BYTES: usize = 64;

pub struct Plan {
    fft: Arc<dyn rustfft::Fft<f64>>,
    /// The real parts of the powers of a root of i, then their imaginary parts.
    twists: Buffer,
    _charge: Charge,
}

impl Plan {
    fn new(points: usize, backend: Backend, budget: &Budget) -> Result<Self> {
        let (_charge, mut twists) =
            (budget.charge(points * KEPT_BYTES)?, Buffer::new::<Complex64>(points, budget)?);
        let (cosines, sines) = twists.as_mut_slice().split_at_mut(points);
        for (i, (cosine, sine)) in cosines.iter_mut().zip(sines).enumerate() {
            (*sine, *cosine) = (FRAC_PI_2 * i as f64 / points as f64).sin_cos();
        }
        // rustfft aborts if it cannot allocate, so first make sure that the memory is there.
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(points * PLANNING_BYTES).map_err(|_| Error::OutOfMemory)?;
        drop(std::hint::black_box(probe));
        let fft = match backend {
            Backend::Portable(_) => FftPlannerScalar::new().plan_fft_forward(points),
            _ => FftPlanner::new().plan_fft_forward(points),
        };
        Ok(Self { fft, twists, _charge })
    }

    fn twists(&self) -> &[f64] {
        &self.twists.as_slice()[..2 * self.fft.len()]
    }
}

/// The transforms of a context, by the logarithm of their length.
#[derive(Default)]
pub struct Plans([Table<Plan>; 31]);

impl Plans {
    pub fn release(&self) {
        self.0.iter().for_each(Table::release);
    }
}

/// The points in a spectrum of length `len`.
pub fn points<T: Scalar>(len: usize) -> usize {
    len * T::PARTS / 2
}

/// One call's transforms.
pub struct Fft<'s> {
    backend: Backend,
    plans: [Option<Shared<Plan>>; 31],
    work: &'s mut [Complex64],
    scratch: &'s mut [Complex64],
}

impl<'s> Fft<'s> {
    /// For up to `points` points.
    pub fn new(
        Tools { backend, plans: tables }: Tools,
        points: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let mut plans = [const { None }; 31];
        let shorter = plans.iter_mut().zip(&tables.0).zip((0..).map(|bits| 1 << bits));
        for ((plan, table), points) in
            shorter.take_while(|entry| entry.1 <= points).skip(MIN_LEN.ilog2() as usize - 1)
        {
            *plan = Some(table.at_least(0, || Plan::new(points, backend, scratch.budget()))?);
        }
        Ok(Self { backend, plans, work: scratch.take(points)?, scratch: scratch.take(points)? })
    }

    /// Fills `spectrum` from `coefs`, whose length is a power of two.
    pub fn forward<T: Scalar>(&mut self, spectrum: &mut [Complex64], coefs: &[T]) {
        let plan = plan(&self.plans, spectrum.len());
        fold(self.backend, spectrum, coefs, plan.twists());
        plan.fft.process_with_scratch(spectrum, self.scratch);
    }

    /// Multiplies `coefs` by the polynomial of `spectrum`. Terms that wrap around are of no use.
    /// Returns about the size of the largest.
    pub fn multiply<T: Scalar>(&mut self, coefs: &mut [T], spectrum: &[Complex64]) -> f64 {
        let (plan, work) = (plan(&self.plans, spectrum.len()), &mut self.work[..spectrum.len()]);
        let twists = plan.twists();
        fold(self.backend, work, coefs, twists);
        plan.fft.process_with_scratch(work, self.scratch);
        // An inverse transform is a forward one between two conjugations.
        let (points, scale) = (&mut *work, 1.0 / spectrum.len() as f64);
        vectorized!(self.backend, {
            for (x, y) in points.iter_mut().zip(spectrum) {
                *x = (*x * y).conj() * scale;
            }
        });
        plan.fft.process_with_scratch(work, self.scratch);
        unfold(self.backend, coefs, work, twists)
    }
}

fn plan(plans: &[Option<Shared<Plan>>], points: usize) -> &Plan {
    plans[points.ilog2() as usize].as_ref().expect("every shorter length has a plan")
}

#[inline(always)]
fn joined(twists: &[f64]) -> impl Iterator<Item = Complex64> {
    twists.iter().zip(&twists[twists.len() / 2..]).map(|(&re, &im)| Complex64::new(re, im))
}

fn fold<T: Scalar>(backend: Backend, points: &mut [Complex64], coefs: &[T], twists: &[f64]) {
    if T::PARTS == 2 {
        return points.copy_from_slice(cast_slice(coefs));
    }
    let ((low, high), twists) = (cast_slice::<T, f64>(coefs).split_at(points.len()), joined(twists));
    vectorized!(backend, {
        for (((point, &re), &im), twist) in points.iter_mut().zip(low).zip(high).zip(twists) {
            *point = Complex64::new(re, im) * twist;
        }
    });
}

/// Also conjugates. Returns the size of the largest coefficient.
fn unfold<T: Scalar>(backend: Backend, coefs: &mut [T], points: &[Complex64], twists: &[f64]) -> f64 {
    vectorized!(backend, {
        let (low, high) = coefs.split_at_mut(points.len());
        if T::PARTS == 2 {
            low.iter_mut().zip(points).for_each(|(x, point)| *x = T::from_complex(point.conj()));
        }
        for (((re, im), point), twist) in low.iter_mut().zip(high).zip(points).zip(joined(twists)) {
            let z = point * twist;
            (*re, *im) = (T::from_real(z.re), T::from_real(-z.im));
        }
        fold_lanes(cast_slice(coefs), |largest, x| larger(largest, x.abs())).into_iter().fold(0.0, larger)
    })
}
