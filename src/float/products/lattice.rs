//! Series whose terms lie at the multiples of one step.

use num_integer::gcd;

use crate::error::Result;
use crate::float::numbers::wide::{Series, Wide};
use crate::float::{Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::{MAX_LEN, Scratch, trim};

/// The indices start, start + step, …, outside which a result is zero. A transform would leave noise there.
#[derive(Clone, Copy)]
pub struct IndexLattice {
    pub start: usize,
    pub step: usize,
}

impl IndexLattice {
    /// With the greatest step that holds all terms of the `inputs`.
    pub fn new<T: Scalar, const N: usize>(start: usize, inputs: [&[T]; N]) -> Self {
        let mut indices = inputs.into_iter().flat_map(|a| a.iter().enumerate()).filter(|(_, x)| !x.is_zero());
        let step = indices.try_fold(0, |step, (k, _)| Some(gcd(step, k)).filter(|&step| step != 1));
        Self { start, step: step.map_or(1, |step| if step == 0 { MAX_LEN } else { step }) }
    }

    /// As many terms of `out` as it has points of the lattice.
    pub fn front<T>(self, out: &mut [T]) -> &mut [T] {
        let len = out.len().saturating_sub(self.start).div_ceil(self.step);
        &mut out[..len]
    }

    /// Every `step`-th term.
    pub fn import<'s, T: Scalar>(
        self,
        tools: Tools,
        a: &[T],
        scratch: &mut Scratch<'s>,
    ) -> Result<Series<'s, T>> {
        let a = trim(a, a.len());
        let mut series = Series::new(a.len().div_ceil(self.step), scratch)?;
        let terms = &mut series;
        vectorized!(
            tools.backend,
            match self.step {
                1 => terms.assign(a.iter().map(|&x| Wide::of(x))),
                step => terms.assign(a.iter().step_by(step).map(|&x| Wide::of(x))),
            }
        );
        Ok(series)
    }

    /// Moves the front of `out` to the lattice, and puts `nothing` elsewhere.
    pub fn spread<T: Copy>(self, out: &mut [T], nothing: T) {
        if (self.start, self.step) != (0, 1) {
            let mut end = out.len();
            for i in (0..self.front(out).len()).rev() {
                let k = self.start + i * self.step;
                let term = out[i];
                out[k..end].fill(nothing);
                (out[k], end) = (term, k);
            }
            out[..end].fill(nothing);
        }
    }
}
