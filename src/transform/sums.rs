//! Sums of products of spectra, point by point.

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};

use crate::lanes::{Lanes, Reg, SUM_TERMS, Simd, prefetch, vectorized};
use crate::threads::Threads;

/// The number of sums that one sweep over the spectra serves. Together they are a *tile*.
pub const TILE: usize = 4;
/// The most terms in each sum of a tile.
pub const TILE_TERMS: usize = 48;
/// A sweep takes this many registers between two checks of bounds.
const STRETCH: usize = 64;
/// The shortest spectrum that is whole stretches of the widest registers.
pub const MIN_TILE_LEN: usize = 16 * STRETCH;
/// The number of registers whose sums run side by side, to hide the latency of each.
const SIDE_BY_SIDE: usize = 4;
/// A sum reads more streams than the processor follows, so it prefetches each this many groups early.
const AHEAD: usize = 4;

/// The arithmetic of sums of products, modular or complex. Each method means what its namesake in [`Lanes`]
/// does.
pub trait PointwiseProducts: Copy + Send + Sync {
    type Simd: Simd;
    type Points: Pod + Send + Sync;
    type Sum: Copy;

    fn simd(self) -> Self::Simd;
    fn product(self, x: Self::Points, y: Self::Points) -> Self::Points;
    fn zero(self) -> Self::Sum;
    fn accumulate(self, sum: Self::Sum, x: Self::Points, y: Self::Points) -> Self::Sum;
    fn finish(self, sum: Self::Sum) -> Self::Points;
    fn resume(self, x: Self::Points) -> Self::Sum;
}

impl<L: Lanes> PointwiseProducts for L {
    type Simd = L::Simd;
    type Points = Reg<L>;
    type Sum = L::Sum;

    #[inline(always)]
    fn simd(self) -> L::Simd {
        Lanes::simd(self)
    }

    #[inline(always)]
    fn product(self, x: Reg<L>, y: Reg<L>) -> Reg<L> {
        Lanes::product(self, x, y)
    }

    #[inline(always)]
    fn zero(self) -> L::Sum {
        Lanes::zero(self)
    }

    #[inline(always)]
    fn accumulate(self, sum: L::Sum, x: Reg<L>, y: Reg<L>) -> L::Sum {
        Lanes::accumulate(self, sum, x, y)
    }

    #[inline(always)]
    fn finish(self, sum: L::Sum) -> Reg<L> {
        Lanes::finish(self, sum)
    }

    #[inline(always)]
    fn resume(self, x: Reg<L>) -> L::Sum {
        Lanes::resume(self, x)
    }
}

/// The registers whose sums run side by side.
type Group<P> = [<P as PointwiseProducts>::Points; SIDE_BY_SIDE];
/// The registers that a sweep takes between two checks of bounds.
type Stretch<P> = [<P as PointwiseProducts>::Points; STRETCH];

/// Multiplies `points` by `other`.
pub fn multiply<P: PointwiseProducts>(lanes: P, points: &mut [P::Points], other: &[P::Points]) {
    vectorized!(lanes.simd(), {
        for (x, y) in points.iter_mut().zip(other) {
            *x = lanes.product(*x, *y);
        }
    });
}

/// Sets `points`, which start at `offset` in their spectrum, to Σ a·b plus the partial sum that was `begun`.
/// There must be a term or a partial sum.
pub fn sum<'a, P: PointwiseProducts>(
    lanes: P,
    points: &mut [P::Points],
    offset: usize,
    begun: Option<&[P::Points]>,
    mut terms: impl Iterator<Item = [&'a [P::Points]; 2]>,
) {
    let len = points.len();
    let mut start = match begun {
        Some(begun) => InitialSum::From(groups::<P>(begun, offset, len)),
        None => InitialSum::Zero,
    };
    loop {
        // Unlike collecting, this copies no array.
        let mut batch = ArrayVec::<_, SUM_TERMS>::new();
        while !batch.is_full()
            && let Some([a, b]) = terms.next()
        {
            batch.push([groups::<P>(a, offset, len), groups::<P>(b, offset, len)]);
        }
        match (&batch[..], start) {
            ([], InitialSum::Zero | InitialSum::Output) => return,
            ([], InitialSum::From(begun)) => return points.copy_from_slice(begun.as_flattened()),
            ([[a, b]], InitialSum::Zero) => set_product(lanes, points, a.as_flattened(), b.as_flattened()),
            _ => add_batch(lanes, points.as_chunks_mut().0, &batch, start),
        }
        start = InitialSum::Output;
    }
}

/// What a batch of terms is added to.
#[derive(Clone, Copy)]
enum InitialSum<'a, G> {
    Zero,
    /// The output already holds the sum of the earlier batches.
    Output,
    /// A sweep has left a partial sum here.
    From(&'a [G]),
}

/// Returns `len` registers of a spectrum from `offset` on, in groups.
fn groups<P: PointwiseProducts>(spectrum: &[P::Points], offset: usize, len: usize) -> &[Group<P>] {
    spectrum[offset..][..len].as_chunks().0
}

/// Sets `points` to a·b.
fn set_product<P: PointwiseProducts>(lanes: P, points: &mut [P::Points], a: &[P::Points], b: &[P::Points]) {
    vectorized!(lanes.simd(), {
        for ((x, a), b) in points.iter_mut().zip(a).zip(b) {
            *x = lanes.product(*a, *b);
        }
    });
}

/// Sets `out` to `start` plus the products of a `batch` of at most [`SUM_TERMS`] pairs.
fn add_batch<P: PointwiseProducts>(
    lanes: P,
    out: &mut [Group<P>],
    batch: &[[&[Group<P>]; 2]],
    start: InitialSum<Group<P>>,
) {
    vectorized!(lanes.simd(), {
        for (i, group) in out.iter_mut().enumerate() {
            let mut sums = [lanes.zero(); SIDE_BY_SIDE];
            let earlier = match start {
                InitialSum::Zero => None,
                InitialSum::Output => Some(&*group),
                InitialSum::From(begun) => Some(&begun[i]),
            };
            if let Some(earlier) = earlier {
                prefetch(earlier, AHEAD);
                for (sum, &x) in sums.iter_mut().zip(earlier) {
                    *sum = lanes.resume(x);
                }
            }
            for [a, b] in batch {
                prefetch(&a[i], AHEAD);
                prefetch(&b[i], AHEAD);
                for ((sum, x), y) in sums.iter_mut().zip(&a[i]).zip(&b[i]) {
                    *sum = lanes.accumulate(*sum, *x, *y);
                }
            }
            for (x, sum) in group.iter_mut().zip(sums) {
                *x = lanes.finish(sum);
            }
        }
    });
}

/// A sweep takes at most this many rows at a time. The processor fetches ahead in about sixteen streams, and
/// memory is half as fast without that.
const BATCH: usize = SUM_TERMS;
/// A sweep stays with a batch of rows for this many bytes of each.
const RUN_BYTES: usize = 1 << 14;
/// The most rows of a sweep: the terms that the sums share, and a few for each sum that the others lack.
const MAX_ROWS: usize = TILE_TERMS + 2 * TILE;

/// A spectrum, and what each sum of a tile multiplies it by.
struct TileRow<F, G> {
    shared: F,
    factors: [G; TILE],
}

/// Sets each of `sums` to Σ a·b over its `terms`. The sums run side by side, and share each load of a. Each
/// may bring a few that the others lack.
pub fn sweep<'a, P: PointwiseProducts>(
    lanes: P,
    sums: [&mut [P::Points]; TILE],
    terms: [impl Iterator<Item = [&'a [P::Points]; 2]>; TILE],
    threads: Threads,
) {
    let mut rows = ArrayVec::<TileRow<&[_], _>, MAX_ROWS>::new();
    for (t, terms) in terms.into_iter().enumerate() {
        for [a, b] in terms {
            let free_row =
                rows.iter().position(|row| std::ptr::eq(row.shared, a) && Option::is_none(&row.factors[t]));
            let i = free_row.unwrap_or_else(|| {
                rows.push(TileRow { shared: a, factors: [None; TILE] });
                rows.len() - 1
            });
            rows[i].factors[t] = Some(b);
        }
    }

    // The rows are spread evenly over the fewest batches.
    let batch_count = rows.len().div_ceil(BATCH).max(1);
    let batch_len = rows.len().div_ceil(batch_count).max(1);
    threads.for_each_of(sums, |offset, sums| {
        let zeros = &Zeroable::zeroed();
        let mut sums = sums.map(|sum| sum.as_chunks_mut::<STRETCH>().0);
        let count = sums[0].len();
        let run = RUN_BYTES / size_of::<Stretch<P>>();
        for first in (0..count).step_by(run) {
            for (j, rows) in rows.chunks(batch_len).enumerate() {
                for i in first..count.min(first + run) {
                    let stretch = |factor: &'a [P::Points]| {
                        factor[offset + i * STRETCH..].first_chunk().expect("spectra are whole stretches")
                    };
                    let mut stretches = ArrayVec::<_, BATCH>::new();
                    for TileRow { shared, factors } in rows {
                        stretches.push(TileRow {
                            shared: stretch(shared),
                            factors: std::array::from_fn(|t| factors[t].map_or(zeros, stretch)),
                        });
                    }
                    sweep_stretch(lanes, sums.each_mut().map(|sum| &mut sum[i]), &stretches, j > 0);
                }
            }
        }
    });
}

/// Sums the products of at most [`BATCH`] rows over one stretch. It `adds` the sums to `out`, or else
/// overwrites it.
fn sweep_stretch<P: PointwiseProducts>(
    lanes: P,
    mut out: [&mut Stretch<P>; TILE],
    rows: &[TileRow<&Stretch<P>, &Stretch<P>>],
    adds: bool,
) {
    vectorized!(lanes.simd(), {
        for i in 0..STRETCH {
            let mut sums = [lanes.zero(); TILE];
            if adds {
                for (sum, out) in sums.iter_mut().zip(&out) {
                    *sum = lanes.resume(out[i]);
                }
            }
            for TileRow { shared: a, factors: b } in rows {
                prefetch(&a[i], AHEAD * SIDE_BY_SIDE / 2);
                prefetch(&b[0][i], AHEAD * SIDE_BY_SIDE / 2);
                for (sum, b) in sums.iter_mut().zip(b) {
                    *sum = lanes.accumulate(*sum, a[i], b[i]);
                }
            }
            for (out, sum) in out.iter_mut().zip(sums) {
                out[i] = lanes.finish(sum);
            }
        }
    });
}
