//! Recurrences in which terms may cancel, and later steps may magnify an error by any amount.
//!
//! The errors of a solution solve the same recurrence, with its residual as the right side. So the residual
//! is computed in more precision, and the errors are taken off until what is left of them is within the
//! promise. Where a residual costs more than a solution, a solution with noise comes first, and agreement
//! with it is enough.

use super::direct_residual::residual_by_terms;
use super::exact_sum::CHUNK;
use super::{Estimates, has_doubtful_zero, proof};
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::{LAST_BITS, Series, Terms, Wide};
use crate::float::solvers::leaf::{LEAF, Leaf, RecurrenceForm};
use crate::float::solvers::relaxed::{Fading, RelaxedRecurrence};
use crate::float::solvers::residual::{Residual, Solution};
use crate::float::{Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::noise::{Noise, RESCALE};

/// A kernel with up to this many terms has a residual that costs less than a solution.
const FEW_LAGS: usize = 4;
/// A residual goes term by term while it has no more products than this, or than a near kernel has.
const DIRECT_PRODUCTS: usize = 1 << 21;
/// A solution is corrected at most this many times.
const MAX_CORRECTIONS: usize = 6;
/// Each correction has to gain this many bits.
const LEAST_GAIN: i64 = 8;
/// A residual gets noise this many bits below itself. That outweighs the roundings of its own solution, so a
/// correction shows how far it may be off.
const RESIDUAL_NOISE_BITS: i64 = 47;

/// A recurrence, with its kernel as the caller gave it.
#[derive(Clone, Copy)]
pub struct Problem<'a, T> {
    pub equation: RecurrenceForm<T>,
    /// The kernel. For an exponential it is h, whose terms the equation takes times their indices.
    pub b: Terms<'a, T>,
    /// Whether the equation takes the terms of its right side times their indices.
    pub r_has_indices: bool,
    pub fading: Fading,
    /// Errors below 2^floor do not show.
    pub floor: i64,
}

impl<T: Scalar> Problem<'_, T> {
    /// Solves for `f`, which holds the right side, and checks each term. `b[0]` is not read.
    pub fn solve(mut self, tools: Tools, f: &mut Series<T>, mut scratch: Scratch) -> Result<()> {
        self.b = self.b.clip(1..f.len()).trim();
        let mut kernel = Series::new(self.b.len(), &mut scratch)?;
        let mut r = Series::new(f.terms().trim().end(), &mut scratch)?;
        r.assign(f.terms().iter());
        self.load(tools, f, r.terms(), &mut kernel, None);
        self.run(tools, f, kernel.terms(), CheckPass::Careful, scratch.nested())?;

        // Once a kernel's length of terms is below the floor, a fading series stays there.
        let end = r.len().max(f.terms().trim().end()).max(self.fading.from).saturating_add(self.b.end());
        if end < f.len() {
            self.settle(tools, &mut f.part(0..end), r.terms(), &mut kernel, scratch.nested())?;
            if f.terms().clip(end - self.b.end()..end).largest_exponent() < self.floor {
                return Ok(());
            }
        }
        self.settle(tools, f, r.terms(), &mut kernel, scratch)
    }

    /// Fills `other` with a second solution, from inputs with noise. The `kernel` keeps that noise.
    fn solve_with_noise(
        self,
        tools: Tools,
        other: &mut Series<T>,
        kernel: &mut Series<T>,
        r: Terms<T>,
        scratch: Scratch,
    ) -> Result<()> {
        let noise = Noise::new(0);
        let equation = match self.equation {
            RecurrenceForm::Power { constant, e } => RecurrenceForm::Power {
                constant,
                e: Wide::of(e).with_noise(LAST_BITS, noise.table(), 0).narrow(),
            },
            RecurrenceForm::Exp | RecurrenceForm::Quotient(_) => self.equation,
        };
        self.load(tools, other, r, kernel, Some(&noise));
        other.part(0..r.len()).scale(tools.backend, RESCALE);
        Self { equation, ..self }.run(tools, other, kernel.terms(), CheckPass::Rough, scratch)?;
        other.scale(tools.backend, RESCALE.recip());
        Ok(())
    }

    /// Checks a solution `f` for the right side `r`, and corrects it if it has to.
    fn settle(
        self,
        tools: Tools,
        f: &mut Series<T>,
        r: Terms<T>,
        kernel: &mut Series<T>,
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut other = Series::new(f.len(), &mut scratch)?;
        let mut estimates = Estimates::new(tools.backend, f.len(), self.floor, &mut scratch)?;
        // Two runs may both round a term to zero, which only the residual tells from a true zero.
        let sums = f.terms().clip(r.trim().start + self.b.start..f.len());
        if !self.b.has_at_most(FEW_LAGS) && !has_doubtful_zero(sums, self.floor) {
            self.solve_with_noise(tools, &mut other, kernel, r, scratch.nested())?;
            if estimates.accept(f, other.terms()) {
                return Ok(());
            }
            self.load(tools, &mut other, r, kernel, None);
        }

        // Each round solves for the errors of f, and takes them off.
        let errors = &mut other;
        let noise = Noise::new(1);
        let mut least_lack = i64::MAX;
        for round in 0..MAX_CORRECTIONS {
            self.residual(tools, errors, r, f.terms(), &noise, scratch.nested())?;
            if errors.terms().trim().len() == 0 {
                return Ok(());
            }
            errors.add_noise(tools.backend, RESIDUAL_NOISE_BITS, &noise);
            self.run(tools, errors, kernel.terms(), CheckPass::Careful, scratch.nested())?;
            let corrected = &mut *f;
            let corrections = errors.terms();
            vectorized!(tools.backend, corrected.update(|k, term| term + corrections.at(k)));
            estimates.fill(f.terms(), errors.exponents.iter().copied());
            let lack = estimates.unsettled().map(|(_, lack)| lack).max();
            // A later correction may be the difference of two noises, which can be small by chance.
            if lack.is_none() && (round == 0 || estimates.are_close()) {
                estimates.clear_noise(f);
                return Ok(());
            }
            if estimates.overflows() {
                return Ok(());
            }
            let lack = lack.unwrap_or(-LEAST_GAIN);
            if lack > least_lack - LEAST_GAIN {
                break;
            }
            least_lack = lack;
        }
        Err(ErrorCode::Precision)
    }

    /// Whether the solution for the right side `r` is right without a check.
    pub fn is_proven(self, tools: Tools, r: Terms<T>) -> bool {
        let b = self.b.clip(1..r.len()).trim();
        proof::has_one_sign(self.equation, b, r)
            && proof::is_shallow(tools.backend, self.equation, b, r, self.floor)
    }

    /// Takes all the memory and roots that [`Self::solve`] could for `n` terms.
    pub fn reserve(self, tools: Tools, n: usize, mut scratch: Scratch) -> Result<()> {
        let _kernel = Series::<T>::new(n, &mut scratch)?;
        let _r = Series::<T>::new(n, &mut scratch)?;
        RelaxedRecurrence::new(tools, self.equation, n, self.b, true, &mut scratch.nested())?;
        let _other = Series::<T>::new(n, &mut scratch)?;
        Estimates::new(tools.backend, n, self.floor, &mut scratch)?;
        for is_signed in [false, true] {
            RelaxedRecurrence::new(tools, self.equation, n, self.b, is_signed, &mut scratch.nested())?;
        }
        Residual::<T>::new(tools, n, n, &mut scratch)?;
        Ok(())
    }

    /// Whether the equation takes the terms of b times their indices.
    fn b_has_indices(self) -> bool {
        matches!(self.equation, RecurrenceForm::Exp)
    }

    /// Writes the right side to `f`, and the `kernel` from its first term on, as the solver takes them.
    fn load(
        self,
        tools: Tools,
        f: &mut Series<T>,
        r: Terms<T>,
        kernel: &mut Series<T>,
        noise: Option<&Noise>,
    ) {
        let load = |series: &mut Series<T>, terms: Terms<T>, has_indices: bool| {
            series.assign(terms.iter());
            if has_indices {
                let series = &mut *series;
                vectorized!(
                    tools.backend,
                    series.update(|i, term| term.times(f64::from((terms.start + i) as i32)))
                );
            }
            if let Some(noise) = noise {
                series.add_noise(tools.backend, LAST_BITS, noise);
            }
        };
        f.part(r.len()..f.len()).clear();
        load(&mut f.part(0..r.len()), r, self.r_has_indices);
        load(kernel, self.b, self.b_has_indices());
    }

    /// Solves for `f` without a check. `f` and the `kernel` are as [`Self::load`] wrote them.
    fn run(
        self,
        tools: Tools,
        f: &mut Series<T>,
        kernel: Terms<T>,
        pass: CheckPass,
        mut scratch: Scratch,
    ) -> Result<()> {
        let kernel = Terms { start: self.b.start, ..kernel }.clip(0..f.len());
        let is_careful = pass == CheckPass::Careful;
        let mut solver =
            RelaxedRecurrence::new(tools, self.equation, f.len(), kernel, is_careful, &mut scratch)?;
        let effort = if is_careful { 1 } else { 0 };
        solver.run(f, self.fading, Some(effort))?;
        Ok(())
    }

    /// Fills `out` with what the solution `f` leaves of the right side `r`. Each term gets as much noise as
    /// it may be off, so that a correction shows what the residual cannot tell.
    fn residual(
        self,
        tools: Tools,
        out: &mut Series<T>,
        r: Terms<T>,
        f: Terms<T>,
        noise: &Noise,
        mut scratch: Scratch,
    ) -> Result<()> {
        let solution = Solution {
            equation: self.equation,
            b: self.b,
            r,
            f,
            b_has_indices: self.b_has_indices(),
            r_has_indices: self.r_has_indices,
            noise: Some(noise),
        };
        if Leaf::reach(self.b) >= self.b.end() || self.b.has_at_most(LEAF.max(DIRECT_PRODUCTS / f.len())) {
            for start in (0..f.len()).step_by(CHUNK) {
                let out = &mut out.part(start..f.len().min(start + CHUNK));
                vectorized!(tools.backend, residual_by_terms(out, start, solution, noise));
            }
            return Ok(());
        }
        let is_clear = Residual::new(tools, f.len(), self.b.end(), &mut scratch)?.find(out, solution);
        if is_clear { Ok(()) } else { Err(ErrorCode::Precision) }
    }
}

/// The care that one run of the solver takes.
#[derive(Clone, Copy, PartialEq)]
enum CheckPass {
    /// Transforms lose about as little as plain sums would.
    Careful,
    /// Transforms are not watched, since their errors show in a comparison.
    Rough,
}
