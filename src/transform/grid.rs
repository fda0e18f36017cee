//! Polynomials in x and y, as rows of `stride` terms: one row for each power of x.
//!
//! Short rows are read as one polynomial, by Kronecker's substitution. Long ones are transformed each by
//! itself, and then across. That spares the rows that are zero or not wanted, which are half of them.

use bytemuck::{Zeroable, fill_zeroes};

use super::modular::Twiddles;
use super::{Butterflies, Coefficients, MIN_LEN, Route, Source, Transform, pointwise, truncated};
use crate::lanes::{Lanes, Reg, vectorized};
use crate::threads::{PIECE, Threads};

/// Where the terms of a polynomial in two variables lie.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The length of a row, a power of two. It is 1 only for a polynomial in x alone.
    pub stride: usize,
}

impl Grid {
    /// Whether y^stride is 1. If not, it is x.
    pub fn is_cyclic(self) -> bool {
        self.stride >= MIN_LEN
    }
}

/// The work on one row. It gets a transform with its share of the threads, the row's number and its points.
type RowWork<'w, L> = dyn Fn(&Transform<L>, usize, &mut [Reg<L>]) + Sync + 'w;

impl<L: Lanes> Transform<'_, L> {
    /// Fills `spectrum` from the first `rows` rows of a cyclic grid. That is one row, or at most half of the
    /// grid's rows.
    pub fn forward_rows<T: Source<L>>(
        &self,
        spectrum: &mut [Reg<L>],
        Grid { stride }: Grid,
        rows: usize,
        row: impl Fn(usize) -> T + Sync,
    ) {
        let lanes = self.lanes;
        let len = spectrum.len();
        let size = stride / L::WIDTH;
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
            truncated::split(self.roots.forward_twiddles(lanes), spectrum, rows * size, 0, self.threads);
        }
        self.walk(spectrum, Route { stop: stride, ..Route::FORWARD }, &|_, points| {
            pointwise::reduce(lanes, points)
        });
    }

    /// Returns the first `rows` rows of Σ a·b, over pairs of spectra from [`Self::forward_rows`].
    pub fn sum_rows<'w, 'a>(
        &self,
        work: &'w mut [Reg<L>],
        Grid { stride }: Grid,
        rows: usize,
        terms: impl Iterator<Item = [&'a [Reg<L>]; 2]> + Clone + Sync,
    ) -> Coefficients<'w, L> {
        let lanes = self.lanes;
        let len = work.len();
        let size = stride / L::WIDTH;
        if len == size {
            return self.sum(work, None, terms);
        }
        self.walk_sum(work, stride, None, terms);
        truncated::merge(self.roots.twiddles(lanes), work, 0, self.threads);
        let (low, high) = work.split_at_mut(if len.is_power_of_two() { len / 2 } else { len });
        let low = &mut low[..rows * size];
        let high = &*high;
        self.each_row(low, 0, size, &|transform, i, row| {
            // The outermost layer across the rows happens on the way.
            transform.walk_block(row, Some(0), Route::INVERSE, &|offset, points| match high {
                [] => pointwise::reduce(lanes, points),
                _ => pointwise::add_signed(lanes, points, &mut [], &high[i * size + offset..], &[]),
            });
        });
        Coefficients::new(lanes, low, &[], (len * L::WIDTH).ilog2())
    }

    /// Sets `out` to −x times `spectrum`. On block j of `stride` points, x is root j/2 with the sign (−1)^j.
    pub fn times_minus_x(&self, out: &mut [Reg<L>], spectrum: &[Reg<L>], Grid { stride }: Grid) {
        let roots = self.roots.forward_twiddles(self.lanes);
        self.threads.for_each(out, |offset, out| match stride / L::WIDTH {
            0 | 1 => times_minus_x_by_lanes(roots, out, &spectrum[offset..], offset, stride),
            size => times_minus_x_by_blocks(roots, out, &spectrum[offset..], offset, size),
        });
    }

    /// Calls `work` on each row of `size` registers, with its number and its share of the threads.
    fn each_row(&self, data: &mut [Reg<L>], first: usize, size: usize, work: &RowWork<L>) {
        let rows = data.len() / size;
        let threads = self.threads.suited_to(data);
        if rows == 1 || threads.count() == 1 {
            for (row, i) in data.chunks_exact_mut(size).zip(first..) {
                work(self, i, row);
            }
            return;
        }
        let (low, high) = data.split_at_mut(rows / 2 * size);
        let run = |threads: Threads, data: &mut [Reg<L>], first| {
            Transform { lanes: self.lanes, roots: self.roots.clone(), threads }
                .each_row(data, first, size, work);
        };
        threads.join(&mut |share| run(share, low, first), &mut |share| run(share, high, first + rows / 2));
    }
}

/// Sets `out` to −x times `points`, for blocks of `size` registers. Both start at register `offset` of their
/// spectra.
fn times_minus_x_by_blocks<L: Lanes>(
    roots: Twiddles<L>,
    out: &mut [Reg<L>],
    points: &[Reg<L>],
    offset: usize,
    size: usize,
) {
    let lanes = roots.lanes;
    let bits = size.ilog2();
    // A thread may get part of a block.
    let size = size.min(PIECE);
    vectorized!(lanes.simd(), {
        for ((out, points), first) in
            out.chunks_mut(size).zip(points.chunks(size)).zip((offset..).step_by(size))
        {
            let block = first >> bits;
            let zero = Zeroable::zeroed();
            let w = roots.at(block / 2);
            for (out, &point) in out.iter_mut().zip(points) {
                let signed = if block.is_multiple_of(2) { lanes.sub(zero, point) } else { point };
                *out = lanes.reduce_tight(lanes.mul(signed, w));
            }
        }
    });
}

/// Sets `out` to −x times `points`, for blocks of at most a register. Both start at register `offset` of
/// their spectra. Lane i of a pair of registers has the pair's points 2i and 2i + 1.
fn times_minus_x_by_lanes<L: Lanes>(
    roots: Twiddles<L>,
    out: &mut [Reg<L>],
    points: &[Reg<L>],
    offset: usize,
    stride: usize,
) {
    let lanes = roots.lanes;
    let bits = stride.ilog2();
    let signs: [_; 16] = std::array::from_fn(|i| {
        lanes.word(if ((2 * i) >> bits).is_multiple_of(2) { lanes.modulus() - 1 } else { 1 })
    });
    vectorized!(lanes.simd(), {
        let signs = lanes.factor(lanes.repeat(&signs, 1));
        let pairs = out.as_chunks_mut::<2>().0.iter_mut().zip(points.as_chunks::<2>().0);
        for ((out, &[x, y]), first) in pairs.zip((offset * L::WIDTH..).step_by(2 * L::WIDTH)) {
            let w = roots.repeated(first >> bits >> 1, stride);
            let x = lanes.mul(x, w);
            let y = lanes.mul(y, w);
            *out = match stride {
                1 => [lanes.reduce(lanes.sub(Zeroable::zeroed(), x)), lanes.reduce_tight(y)],
                _ => [lanes.reduce_tight(lanes.mul(x, signs)), lanes.reduce_tight(lanes.mul(y, signs))],
            };
        }
    });
}
