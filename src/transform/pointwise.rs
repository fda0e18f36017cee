//! Arithmetic on the points of spectra. Stored spectra are reduced; products come out tight.

use arrayvec::ArrayVec;

use crate::lanes::{Lanes, Reg, SUM_TERMS, prefetch, vectorized};

/// The registers whose sums run side by side, to hide the latency of each.
const SIDE_BY_SIDE: usize = 4;
/// A sum reads more streams than the processor follows, so it asks for each this many groups early.
const AHEAD: usize = 4;

/// points · other / R.
pub fn multiply<L: Lanes>(lanes: L, points: &mut [Reg<L>], other: &[Reg<L>]) {
    vectorized!(lanes.simd(), {
        for (x, y) in points.iter_mut().zip(other) {
            *x = lanes.product(*x, *y);
        }
    });
}

/// Sets `points` to Σ a·b / R over at least one term.
pub fn sum<'a, L: Lanes>(
    lanes: L,
    points: &mut [Reg<L>],
    mut terms: impl Iterator<Item = [&'a [Reg<L>]; 2]>,
) {
    let groups = points.as_chunks_mut::<SIDE_BY_SIDE>().0;
    for round in 0.. {
        let batch: ArrayVec<_, SUM_TERMS> = (terms.by_ref().take(SUM_TERMS))
            .map(|term| term.map(|factor| &factor.as_chunks::<SIDE_BY_SIDE>().0[..groups.len()]))
            .collect();
        if batch.is_empty() {
            break;
        }
        let (batch, groups) = (&batch[..], &mut *groups);
        if let (0, [[a, b]]) = (round, batch) {
            return vectorized!(lanes.simd(), {
                for ((x, a), b) in
                    groups.as_flattened_mut().iter_mut().zip(a.as_flattened()).zip(b.as_flattened())
                {
                    *x = lanes.product(*a, *b);
                }
            });
        }
        vectorized!(lanes.simd(), {
            for (i, group) in groups.iter_mut().enumerate() {
                let mut sums = [lanes.zero(); SIDE_BY_SIDE];
                for [a, b] in batch {
                    prefetch(&a[i], AHEAD);
                    prefetch(&b[i], AHEAD);
                    for ((sum, x), y) in sums.iter_mut().zip(&a[i]).zip(&b[i]) {
                        *sum = lanes.accumulate(*sum, *x, *y);
                    }
                }
                for (x, sum) in group.iter_mut().zip(sums) {
                    let sum = lanes.finish(sum);
                    *x = if round == 0 { sum } else { lanes.tighten(lanes.add(*x, sum)) };
                }
            }
        });
    }
}

/// Adds `other` to `low` and subtracts it from `high`, the halves of a spectrum, and reduces.
pub fn add_signed<L: Lanes>(lanes: L, [low, high]: [&mut [Reg<L>]; 2], other: [&[Reg<L>]; 2]) {
    vectorized!(lanes.simd(), {
        for (x, y) in low.iter_mut().zip(other[0]) {
            *x = lanes.reduce(lanes.add(*x, *y));
        }
        for (x, y) in high.iter_mut().zip(other[1]) {
            *x = lanes.reduce(lanes.sub(*x, *y));
        }
    });
}
