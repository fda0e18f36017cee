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
    /// Returns the lattice with the greatest step that divides the indices of all nonzero terms of the
    /// `inputs`.
    pub fn new<T: Scalar, const N: usize>(start: usize, inputs: [&[T]; N]) -> Self {
        let mut step = 0;
        for input in inputs {
            for (k, _) in input.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
                step = gcd(step, k);
                if step == 1 {
                    return Self { start, step };
                }
            }
        }
        // Constants lie on every lattice.
        Self { start, step: if step == 0 { MAX_LEN } else { step } }
    }

    /// Returns the front of `out`, with one term for each point of the lattice that lies in `out`.
    pub fn front<T>(self, out: &mut [T]) -> &mut [T] {
        let len = out.len().saturating_sub(self.start).div_ceil(self.step);
        &mut out[..len]
    }

    /// Copies every `step`-th term of `a` to a new wide series, without the zeros at the end.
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

    /// Moves the front of `out` to the points of the lattice, and writes `nothing` elsewhere.
    pub fn spread<T: Copy>(self, out: &mut [T], nothing: T) {
        if self.start == 0 && self.step == 1 {
            return;
        }
        let mut end = out.len();
        for i in (0..self.front(out).len()).rev() {
            let k = self.start + i * self.step;
            let term = out[i];
            out[k..end].fill(nothing);
            out[k] = term;
            end = k;
        }
        out[..end].fill(nothing);
    }
}
