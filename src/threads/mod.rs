//! Spreading work over a context's threads.

mod pool;
#[allow(unsafe_code)]
mod queue;

pub use pool::Pool;

use std::sync::{Mutex, OnceLock};

use crate::error::Result;
use crate::memory::lock;
use queue::Queue;

/// Work is cut at multiples of this many values.
pub const PIECE: usize = 64;
/// Below this many bytes, handing half of a pass to another thread costs more than it saves.
const MIN_SHARED_BYTES: usize = 1 << 15;

/// The threads that a piece of work may keep busy, the calling one among them.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    /// Where work is offered to the workers, if there are any.
    queue: Option<&'a Queue>,
    count: usize,
}

impl Threads<'_> {
    /// The calling thread alone.
    pub const ONE: Self = Self { queue: None, count: 1 };

    pub fn count(self) -> usize {
        self.count
    }

    /// Returns at most `count` of these threads.
    pub fn at_most(self, count: usize) -> Self {
        Self { count: self.count.min(count), ..self }
    }

    /// Returns the threads that are worth using on `data`.
    pub fn suited_to<T>(self, data: &[T]) -> Self {
        if size_of_val(data) < MIN_SHARED_BYTES { Self::ONE } else { self }
    }

    /// Runs `a` and `b`, each with its share of the threads. Closures reach the scheduler as `dyn`,
    /// because a copy of it for each kernel would multiply the build time.
    pub fn join(self, a: &mut dyn FnMut(Self), b: &mut (dyn FnMut(Self) + Send)) {
        let share = Self { count: self.count.div_ceil(2), ..self };
        match self.queue {
            Some(queue) if self.count > 1 => queue.join(&mut || a(share), &mut || b(share)),
            _ => {
                a(share);
                b(share);
            }
        }
    }

    /// Has each thread run `worker`, which takes steps from its argument until none is left or something
    /// has failed. The calling thread alone passes each of its steps to `announce` first.
    pub fn share<T>(
        self,
        steps: impl Iterator<Item = T> + Send,
        announce: impl Fn(&T) -> Result<()> + Sync,
        worker: impl Fn(&mut dyn Iterator<Item = T>) -> Result<()> + Sync,
    ) -> Result<()> {
        let steps = Mutex::new(steps);
        let failure = OnceLock::new();
        self.on_each(&|is_caller| {
            let next_step = || {
                let step = lock(&steps).next().filter(|_| failure.get().is_none())?;
                if is_caller && let Err(error) = announce(&step) {
                    _ = failure.set(error);
                    return None;
                }
                Some(step)
            };
            let outcome = worker(&mut std::iter::from_fn(next_step));
            if let Err(error) = outcome {
                _ = failure.set(error);
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Has each thread call `work`. Only the calling thread passes `true`.
    fn on_each(self, work: &(dyn Fn(bool) + Sync)) {
        match self.queue {
            Some(queue) if self.count > 1 => {
                let here = Self { count: self.count / 2, ..self };
                let there = Self { count: self.count.div_ceil(2), ..self };
                queue.join(&mut || here.on_each(work), &mut || there.on_each(&|_| work(false)));
            }
            _ => work(true),
        }
    }

    /// Calls `work(offset, piece)` on pieces that cover `data`. Offsets are multiples of [`PIECE`].
    #[inline(always)]
    pub fn for_each<T: Send>(self, data: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
        if self.count == 1 {
            work(0, data)
        } else {
            self.cut(0, [data], &|offset, [piece]| work(offset, piece))
        }
    }

    /// Calls `work(offset, a_piece, b_piece)` on pieces that cover `a`. `b` is cut at the same offsets, as
    /// far as it reaches.
    #[inline(always)]
    pub fn for_each_pair<T: Send>(
        self,
        a: &mut [T],
        b: &mut [T],
        work: impl Fn(usize, &mut [T], &mut [T]) + Sync,
    ) {
        if self.count == 1 {
            work(0, a, b)
        } else {
            self.cut(0, [a, b], &|offset, [a, b]| work(offset, a, b))
        }
    }

    /// Calls `work(offset, pieces)` on pieces that cover the first row. All rows are cut at the same offsets.
    #[inline(always)]
    pub fn for_each_of<T: Send, const N: usize>(
        self,
        rows: [&mut [T]; N],
        work: impl Fn(usize, [&mut [T]; N]) + Sync,
    ) {
        if self.count == 1 { work(0, rows) } else { self.cut(0, rows, &work) }
    }

    /// Halves the rows, which start at `offset`, until each piece has one thread or is too small to share.
    #[inline(never)]
    fn cut<T: Send, const N: usize>(self, offset: usize, mut rows: [&mut [T]; N], work: &RowWork<T, N>) {
        if self.suited_to(rows[0]).count == 1 {
            return work(offset, rows);
        }
        let middle = (rows[0].len() / 2).next_multiple_of(PIECE);
        let mut fronts =
            rows.each_mut().map(|row| row.split_off_mut(..middle.min(row.len())).unwrap_or_default());
        self.join(
            &mut |share| share.cut(offset, fronts.each_mut().map(|row| &mut **row), work),
            &mut |share| share.cut(offset + middle, rows.each_mut().map(|row| &mut **row), work),
        );
    }
}

/// The work on one piece of each of `N` rows, given their offset.
type RowWork<'a, T, const N: usize> = dyn Fn(usize, [&mut [T]; N]) + Sync + 'a;
