//! Estimating the error of each term, from a second run with noise in the last bits of all that rounds.

use super::number::{Number, Precise};
use crate::error::Result;
use crate::memory::List;
use crate::series::generic::Arithmetic;
use crate::verdict::TermEstimate;

/// The bits of a run that only measures errors.
const SHORT_BITS: usize = 96;
/// A short run measures an error only if it has more than this many right bits of the term itself.
const CONCLUSIVE_BITS: i64 = 16;

/// The precisions of a plain run and of the noisy one that checks it.
#[derive(Clone, Copy)]
pub struct Comparison {
    bits: usize,
    noisy_bits: usize,
}

impl Comparison {
    /// Returns the comparison of two runs with so many `bits` each.
    pub fn full(bits: usize) -> Self {
        Self { bits, noisy_bits: bits }
    }

    /// Returns a comparison with a short noisy run, if it saves much. In sums and products, errors shrink at
    /// least in step with the noise. So a short run measures them too, if it
    /// [is conclusive](Self::is_conclusive).
    pub fn short(bits: usize) -> Option<Self> {
        (bits >= 2 * SHORT_BITS).then_some(Self { bits, noisy_bits: SHORT_BITS })
    }

    /// Does `work` as the noisy run.
    pub fn with_noise<R>(self, kind: &Precise, work: impl FnOnce() -> R) -> R {
        kind.add_noise(self.noisy_bits);
        let outcome = work();
        kind.remove_noise(self.bits);
        outcome
    }

    /// Returns the size and the error of each number of the `plain` run.
    pub fn estimates(self, kind: &Precise, plain: &[Number], noisy: &[Number]) -> Result<List<TermEstimate>> {
        let estimate = |(&x, &y)| {
            let error = kind.distance(x, y).map(|distance| distance - self.saved_bits());
            TermEstimate::new(kind.size(x), error)
        };
        let estimates = List::collect(plain.iter().zip(noisy).map(estimate), kind.budget())?;
        kind.check()?;
        Ok(estimates)
    }

    /// Whether the noisy run itself still knew the first bits of each term.
    pub fn is_conclusive(self, estimates: &[TermEstimate]) -> bool {
        let is_known = |term: &TermEstimate| term.error + self.saved_bits() < term.size - CONCLUSIVE_BITS;
        estimates.iter().all(|term| term.is_zero() || is_known(term))
    }

    /// Returns by how many bits the noisy run is shorter than the plain one.
    fn saved_bits(self) -> i64 {
        (self.bits - self.noisy_bits) as i64
    }
}
