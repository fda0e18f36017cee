//! Polynomials in x and y, as rows of `stride` terms: one row for each power of x.
//!
//! Short rows are read as one polynomial, by Kronecker's substitution. Long ones are transformed each by
//! itself, and then across. That spares the rows that are zero or not wanted, which are half of them.

use bytemuck::{Zeroable, fill_zeroes};

use super::{Butterflies, Coefficients, MIN_LEN, Route, Source, Transform, pointwise, truncated};
use crate::lanes::{Lanes, Reg, vectorized};
use crate::threads::Threads;

/// Where the terms of a polynomial in two variables lie.
#[derive(Clone, Copy)]
pub struct Grid {
    /// A power of two. It is 1 only for a polynomial in x alone.
    pub stride: usize,
}

impl Grid {
    /// Whether y^stride is 1. If not, it is x.
    pub fn is_cyclic(self) -> bool {
        self.stride >= MIN_LEN
    }
}

type RowWork<'w, L> = dyn Fn(&Transform<L>, usize, &mut [Reg<L>]) + Sync + 'w;

impl<L: Lanes> Transform<'_, L> {
    /// The spectrum of `rows` rows of a cyclic grid, which are one or at most half of those that it has.
    pub fn forward_rows<T: Source<L>>(
        &self,
        spectrum: &mut [Reg<L>],
        Grid { stride }: Grid,
        rows: usize,
        row: impl Fn(usize) -> T + Sync,
    ) {
        let (lanes, len, size) = (self.lanes, spectrum.len(), stride / L::WIDTH);
        self.each_row(&mut spectrum[..rows * size], 0, size, &|transform, i, points| {
            transform.forward(points, row(i));
        });
        if len == size {
            return;
        }
        if len.is_power_of_two() {
            fill_zeroes(&mut spectrum[rows * size..len / 2]);
            spectrum.copy_within(..len / 2, len / 2);
        } else {
            truncated::split(self.roots.twiddles(lanes)[0], spectrum, rows * size, 0, self.threads);
        }
        self.walk(spectrum, Route { stop: stride, ..Route::FORWARD }, &|_, points| {
            pointwise::reduce(lanes, points)
        });
    }

    /// As many `rows` of Σ a·b, over pairs of such spectra.
    pub fn sum_rows<'w, 'a>(
        &self,
        work: &'w mut [Reg<L>],
        Grid { stride }: Grid,
        rows: usize,
        terms: impl Iterator<Item = [&'a [Reg<L>]; 2]> + Clone + Sync,
    ) -> Coefficients<'w, L> {
        let (lanes, len, size) = (self.lanes, work.len(), stride / L::WIDTH);
        if len == size {
            return self.sum(work, None, terms);
        }
        self.walk_sum(work, stride, None, terms);
        truncated::merge(self.roots.twiddles(lanes), work, 0, self.threads);
        let (low, high) = work.split_at_mut(if len.is_power_of_two() { len / 2 } else { len });
        let (low, high) = (&mut low[..rows * size], &*high);
        self.each_row(low, 0, size, &|transform, i, row| {
            // The outermost layer across the rows happens on the way.
            transform.walk_block(row, Some(0), Route::INVERSE, &|offset, points| match high {
                [] => pointwise::reduce(lanes, points),
                _ => pointwise::add_signed(lanes, [points, &mut []], [&high[i * size + offset..], &[]]),
            });
        });
        Coefficients::new(lanes, low, &[], (len * L::WIDTH).ilog2())
    }

    /// Sets `out` to −x times `spectrum`. On block j of `stride` points, x is root j/2 with the sign (−1)^j.
    pub fn times_minus_x(&self, out: &mut [Reg<L>], spectrum: &[Reg<L>], Grid { stride }: Grid) {
        let (lanes, roots, bits) = (self.lanes, self.roots.twiddles(self.lanes)[0], stride.ilog2());
        // Lane i of a pair of registers has its points 2i and 2i + 1.
        let signs: [_; 16] = std::array::from_fn(|i| {
            lanes.word(if ((2 * i) >> bits) % 2 == 0 { lanes.modulus() - 1 } else { 1 })
        });
        self.threads.for_each(out, |offset, out| {
            vectorized!(lanes.simd(), {
                let signs = lanes.factor(lanes.repeat(&signs, 1));
                let pairs = out.as_chunks_mut::<2>().0.iter_mut().zip(spectrum[offset..].as_chunks::<2>().0);
                for ((out, pair), first) in pairs.zip((offset * L::WIDTH..).step_by(2 * L::WIDTH)) {
                    let (block, w) =
                        (first >> bits, roots.repeated(first >> bits >> 1, stride.min(L::WIDTH)));
                    for (side, (out, &point)) in out.iter_mut().zip(pair).enumerate() {
                        let y = lanes.mul(point, w);
                        *out = match (
                            (2..=L::WIDTH).contains(&stride),
                            if stride == 1 { side } else { block % 2 },
                        ) {
                            (true, _) => lanes.reduce_tight(lanes.mul(y, signs)),
                            (_, 0) => lanes.reduce(lanes.sub(Zeroable::zeroed(), y)),
                            _ => lanes.reduce_tight(y),
                        };
                    }
                }
            });
        });
    }

    /// Calls `work` on each row of `size` registers, with its number and its share of the threads.
    fn each_row(&self, data: &mut [Reg<L>], first: usize, size: usize, work: &RowWork<L>) {
        let (rows, threads) = (data.len() / size, self.threads.suited_to(data));
        if rows == 1 || threads.count() == 1 {
            return data.chunks_exact_mut(size).zip(first..).for_each(|(row, i)| work(self, i, row));
        }
        let (low, high) = data.split_at_mut(rows / 2 * size);
        let run = |threads: Threads, data: &mut [Reg<L>], first| {
            Transform { lanes: self.lanes, roots: self.roots.clone(), threads }
                .each_row(data, first, size, work);
        };
        threads.join(&mut |share| run(share, low, first), &mut |share| run(share, high, first + rows / 2));
    }
}
