//! The two ends of a transform. The outermost layer, whose root is 1, happens while coefficients are loaded.

use bytemuck::Zeroable;

use super::{Coefficients, MIN_LEN, Part, RUN, Source, Transform, truncated};
use crate::lanes::{Lanes, Reg, vectorized};

/// Lists the runs of `data`, which starts at register `offset`, each with the index of its first coefficient.
#[inline(always)]
fn runs<L: Lanes>(data: &mut [Reg<L>], offset: usize) -> impl Iterator<Item = (&mut [Reg<L>], usize)> {
    data.chunks_exact_mut(RUN / L::WIDTH).zip((offset * L::WIDTH..).step_by(RUN))
}

impl<L: Lanes> Transform<'_, L> {
    /// Fills `data` with the source as it is.
    pub(super) fn copy(&self, data: &mut [Reg<L>], source: impl Source<L>) {
        self.threads.for_each(data, |offset, data| {
            vectorized!(self.lanes.simd(), {
                for (run, start) in runs::<L>(data, offset) {
                    source.read(start, run);
                }
            });
        });
    }

    /// Fills `data` with the residues of the source modulo the outermost blocks.
    pub(super) fn load(&self, data: &mut [Reg<L>], source: impl Source<L>) {
        let lanes = self.lanes;
        let len = data.len() * L::WIDTH;
        let used = source.coefs().len();
        assert!(source.part().start(len) + used <= len);
        if !len.is_power_of_two() {
            let used = used.next_multiple_of(MIN_LEN) / L::WIDTH;
            self.copy(&mut data[..used], source);
            return truncated::split(self.roots.forward_twiddles(lanes), data, used, 0, self.threads);
        }
        let (low, high) = data.split_at_mut(data.len() / 2);
        self.threads.for_each_pair(low, high, |offset, low, high| {
            vectorized!(lanes.simd(), {
                for ((low, start), (high, _)) in runs::<L>(low, offset).zip(runs::<L>(high, offset)) {
                    source.read(start, low);
                    if len / 2 + start < used {
                        source.read(len / 2 + start, high);
                        for (x, y) in low.iter_mut().zip(high) {
                            let sum = lanes.add(*x, *y);
                            let difference = lanes.sub(*x, *y);
                            *x = sum;
                            *y = difference;
                        }
                    } else if source.part() == Part::Low {
                        // A plain copy would become a call.
                        for (x, y) in low.iter().zip(high) {
                            *y = lanes.add(*x, Zeroable::zeroed());
                        }
                    } else {
                        for (x, y) in low.iter().zip(high) {
                            *y = lanes.sub(Zeroable::zeroed(), *x);
                        }
                    }
                }
            });
        });
    }

    /// Finishes an inverse walk from blocks of `stop` points, which went through one product.
    #[inline]
    pub(super) fn coefficients<'w>(&self, data: &'w mut [Reg<L>], stop: usize) -> Coefficients<'w, L> {
        let len = data.len();
        let is_whole = data.len().is_power_of_two();
        if !is_whole {
            truncated::merge(self.roots.twiddles(self.lanes), data, 0, self.threads);
        }
        let (low, high) = data.split_at(if is_whole { len / 2 } else { len });
        let layers = (len * L::WIDTH).ilog2() - stop.ilog2();
        Coefficients::new(self.lanes, low, high, layers)
    }
}
