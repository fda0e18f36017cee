//! Sums of products of spectra, point by point.

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};

use crate::lanes::{Lanes, Reg, SUM_TERMS, Simd, prefetch, vectorized};
use crate::threads::Threads;

/// The sums that one sweep over the spectra serves.
pub const TILE: usize = 4;
/// The most terms in each.
pub const TILE_TERMS: usize = 48;
/// A sweep takes this many registers between two checks of bounds.
const STRETCH: usize = 64;
/// The shortest spectrum that is whole stretches of the widest registers.
pub const MIN_TILE_LEN: usize = 16 * STRETCH;
/// The registers whose sums run side by side, to hide the latency of each.
const SIDE_BY_SIDE: usize = 4;
/// A sum reads more streams than the processor follows, so it asks for each this many groups early.
const AHEAD: usize = 4;

/// The arithmetic of such sums. The methods are those of [`Lanes`].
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

type Group<P> = [<P as PointwiseProducts>::Points; SIDE_BY_SIDE];
type Stretch<P> = [<P as PointwiseProducts>::Points; STRETCH];

/// Multiplies `points` by `other`.
pub fn multiply<P: PointwiseProducts>(lanes: P, points: &mut [P::Points], other: &[P::Points]) {
    vectorized!(lanes.simd(), {
        for (x, y) in points.iter_mut().zip(other) {
            *x = lanes.product(*x, *y);
        }
    });
}

/// Sets `points`, which start at `offset` in their spectrum, to Σ a·b and what was `begun`. That is not nothing.
pub fn sum<'a, P: PointwiseProducts>(
    lanes: P,
    (offset, points): (usize, &mut [P::Points]),
    begun: Option<&[P::Points]>,
    mut terms: impl Iterator<Item = [&'a [P::Points]; 2]>,
) {
    let len = points.len();
    let mut start =
        begun.map_or(InitialSum::Zero, |begun| InitialSum::From(groups::<P>(begun, offset, points.len())));
    loop {
        // Unlike collecting, this copies no array.
        let mut batch = ArrayVec::<_, SUM_TERMS>::new();
        while !batch.is_full()
            && let Some([a, b]) = terms.next()
        {
            batch.push([groups::<P>(a, offset, len), groups::<P>(b, offset, len)]);
        }
        match (&batch[..], start) {
            ([], InitialSum::Zero | InitialSum::Itself) => return,
            ([], InitialSum::From(begun)) => return points.copy_from_slice(begun.as_flattened()),
            ([[a, b]], InitialSum::Zero) => set_product(lanes, points, [a.as_flattened(), b.as_flattened()]),
            _ => add_batch(lanes, points.as_chunks_mut().0, &batch, start),
        }
        start = InitialSum::Itself;
    }
}

/// What a batch of terms is added to.
#[derive(Clone, Copy)]
enum InitialSum<'a, G> {
    Zero,
    Itself,
    From(&'a [G]),
}

fn groups<P: PointwiseProducts>(spectrum: &[P::Points], offset: usize, len: usize) -> &[Group<P>] {
    spectrum[offset..][..len].as_chunks().0
}

fn set_product<P: PointwiseProducts>(lanes: P, points: &mut [P::Points], [a, b]: [&[P::Points]; 2]) {
    vectorized!(lanes.simd(), {
        for ((x, a), b) in points.iter_mut().zip(a).zip(b) {
            *x = lanes.product(*a, *b);
        }
    });
}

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
                InitialSum::Itself => Some(&*group),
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

/// The processor fetches ahead in about sixteen streams, and memory is half as fast without that. So a sweep takes
/// this many rows at a time, and stays with them for this many bytes of each.
const BATCH: usize = SUM_TERMS;
const RUN_BYTES: usize = 1 << 14;
const MAX_ROWS: usize = TILE_TERMS + 2 * TILE;

/// A spectrum, and what each sum of a tile multiplies it by.
struct TileRow<F, G>(F, [G; TILE]);

/// Sets each of `sums` to Σ a·b over its `terms`. The sums run side by side, and share each load of a. Each may
/// bring a few that the others lack.
pub fn sweep<'a, P: PointwiseProducts>(
    lanes: P,
    sums: [&mut [P::Points]; TILE],
    terms: [impl Iterator<Item = [&'a [P::Points]; 2]>; TILE],
    threads: Threads,
) {
    let mut rows = ArrayVec::<TileRow<&[_], _>, MAX_ROWS>::new();
    for (t, terms) in terms.into_iter().enumerate() {
        for [a, b] in terms {
            let shared = rows.iter().position(|row| std::ptr::eq(row.0, a) && Option::is_none(&row.1[t]));
            let i = shared.unwrap_or_else(|| {
                rows.push(TileRow(a, [None; TILE]));
                rows.len() - 1
            });
            rows[i].1[t] = Some(b);
        }
    }
    let batch = rows.len().div_ceil(rows.len().div_ceil(BATCH).max(1)).max(1);
    threads.for_each_of(sums, |offset, sums| {
        let zeros = &Zeroable::zeroed();
        let mut sums = sums.map(|sum| sum.as_chunks_mut::<STRETCH>().0);
        let count = sums[0].len();
        let run = RUN_BYTES / size_of::<Stretch<P>>();
        for first in (0..count).step_by(run) {
            for (j, rows) in rows.chunks(batch).enumerate() {
                for i in first..count.min(first + run) {
                    let stretch = |factor: &'a [P::Points]| {
                        factor[offset + i * STRETCH..].first_chunk().expect("spectra are whole stretches")
                    };
                    let mut here = ArrayVec::<_, BATCH>::new();
                    for TileRow(a, b) in rows {
                        here.push(TileRow(stretch(a), std::array::from_fn(|t| b[t].map_or(zeros, stretch))));
                    }
                    sweep_stretch(lanes, sums.each_mut().map(|sum| &mut sum[i]), &here, j > 0);
                }
            }
        }
    });
}

/// At most [`BATCH`] rows.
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
            for TileRow(a, b) in rows {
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
