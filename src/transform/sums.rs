//! Sums of products of spectra, point by point.

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};

use crate::lanes::{Lanes, Reg, SUM_TERMS, Simd, prefetch, vectorized};
use crate::threads::Threads;

/// The sums that one sweep over the spectra serves.
pub const TILE: usize = 4;
/// The most terms in each.
pub const TILE_TERMS: usize = 48;
/// The registers whose sums run side by side, to hide the latency of each.
const SIDE_BY_SIDE: usize = 4;
/// A sum reads more streams than the processor follows, so it asks for each this many groups early.
const AHEAD: usize = 4;

/// The arithmetic of such sums. The methods are those of [`Lanes`].
pub trait Products: Copy + Send + Sync {
    type Simd: Simd;
    type Points: Pod + Send + Sync;
    type Sum: Copy;

    fn simd(self) -> Self::Simd;
    fn product(self, x: Self::Points, y: Self::Points) -> Self::Points;
    fn zero(self) -> Self::Sum;
    fn accumulate(self, sum: Self::Sum, x: Self::Points, y: Self::Points) -> Self::Sum;
    fn finish(self, sum: Self::Sum) -> Self::Points;
    /// The sum of two that are finished.
    fn join(self, x: Self::Points, y: Self::Points) -> Self::Points;
}

impl<L: Lanes> Products for L {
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
    fn join(self, x: Reg<L>, y: Reg<L>) -> Reg<L> {
        self.tighten(self.add(x, y))
    }
}

type Group<P> = [<P as Products>::Points; SIDE_BY_SIDE];

/// Multiplies `points` by `other`.
pub fn multiply<P: Products>(lanes: P, points: &mut [P::Points], other: &[P::Points]) {
    vectorized!(lanes.simd(), {
        for (x, y) in points.iter_mut().zip(other) {
            *x = lanes.product(*x, *y);
        }
    });
}

/// Sets `points`, which start at `offset` in their spectrum, to Σ a·b and what was `begun`. That is not nothing.
pub fn sum<'a, P: Products>(
    lanes: P,
    (offset, points): (usize, &mut [P::Points]),
    begun: Option<&[P::Points]>,
    mut terms: impl Iterator<Item = [&'a [P::Points]; 2]>,
) {
    let (len, mut is_begun) = (points.len(), begun.is_some());
    if let Some(begun) = begun {
        points.copy_from_slice(&begun[offset..][..len]);
    }
    loop {
        // Unlike collecting, this copies no array.
        let mut batch = ArrayVec::<_, SUM_TERMS>::new();
        terms.by_ref().take(SUM_TERMS).for_each(|term| batch.push(groups::<P>(term, offset, len)));
        match batch[..] {
            [] => return,
            [[a, b]] if !is_begun => set_product(lanes, points, [a.as_flattened(), b.as_flattened()]),
            _ => add_batch(lanes, points.as_chunks_mut().0, &batch, is_begun),
        }
        is_begun = true;
    }
}

fn set_product<P: Products>(lanes: P, points: &mut [P::Points], [a, b]: [&[P::Points]; 2]) {
    vectorized!(lanes.simd(), {
        for ((x, a), b) in points.iter_mut().zip(a).zip(b) {
            *x = lanes.product(*a, *b);
        }
    });
}

fn add_batch<P: Products>(lanes: P, sums: &mut [Group<P>], batch: &[[&[Group<P>]; 2]], is_begun: bool) {
    vectorized!(lanes.simd(), {
        for (i, group) in sums.iter_mut().enumerate() {
            add_group(lanes, group, batch, i, is_begun, true);
        }
    });
}

/// Sets each of `sums` to Σ a·b over its `terms`, unless it has none. A group of every spectrum serves all the
/// sums while it is in the first-level cache.
pub fn sweep<'a, P: Products>(
    lanes: P,
    sums: [&mut [P::Points]; TILE],
    terms: [impl Iterator<Item = [&'a [P::Points]; 2]> + Clone + Sync; TILE],
    threads: Threads,
) {
    threads.for_each_of(sums, |offset, sums| {
        let (len, mut lists) = (sums[0].len(), [const { ArrayVec::<_, TILE_TERMS>::new_const() }; TILE]);
        for (list, terms) in lists.iter_mut().zip(terms.clone()) {
            list.extend(terms.map(|term| groups::<P>(term, offset, len)));
        }
        let (lists, mut sums) = (&lists, sums.map(|sum| sum.as_chunks_mut::<SIDE_BY_SIDE>().0));
        vectorized!(lanes.simd(), {
            for i in 0..len / SIDE_BY_SIDE {
                for (t, (sum, list)) in sums.iter_mut().zip(lists).enumerate() {
                    let mut group = Group::<P>::zeroed();
                    for (round, batch) in list.chunks(SUM_TERMS).enumerate() {
                        add_group(lanes, &mut group, batch, i, round > 0, t == 0);
                    }
                    sum[i] = group;
                }
            }
        });
    });
}

fn groups<P: Products>(term: [&[P::Points]; 2], offset: usize, len: usize) -> [&[Group<P>]; 2] {
    term.map(|factor| factor[offset..][..len].as_chunks().0)
}

/// Sets `group` to the sum of group `i` of the batch, or adds that if it `is_begun`.
#[inline(always)]
fn add_group<P: Products>(
    lanes: P,
    group: &mut Group<P>,
    batch: &[[&[Group<P>]; 2]],
    i: usize,
    is_begun: bool,
    fetches: bool,
) {
    let mut sums = [lanes.zero(); SIDE_BY_SIDE];
    for [a, b] in batch {
        if fetches {
            prefetch(&a[i], AHEAD);
            prefetch(&b[i], AHEAD);
        }
        for ((sum, x), y) in sums.iter_mut().zip(&a[i]).zip(&b[i]) {
            *sum = lanes.accumulate(*sum, *x, *y);
        }
    }
    for (x, sum) in group.iter_mut().zip(sums) {
        let sum = lanes.finish(sum);
        *x = if is_begun { lanes.join(*x, sum) } else { sum };
    }
}
