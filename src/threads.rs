//! Spreading work over a context's threads.

use std::num::NonZero;
use std::thread::{self, JoinHandle};
use std::{mem, process};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};
use crate::lanes::DefaultFloatMode;

/// Below this many bytes, handing half of a pass to another thread costs more than it saves.
const MIN_SHARED_BYTES: usize = 1 << 15;
/// Below this many coefficients, waking the workers costs more than it saves.
const MIN_SHARED_CALL: usize = 1 << 14;

/// The threads that a piece of work may keep busy. More than one only inside [`Pool::run`].
#[derive(Clone, Copy)]
pub struct Threads(usize);

impl Threads {
    pub const ONE: Self = Self(1);

    pub fn count(self) -> usize {
        self.0
    }

    /// The threads that are worth using on `data`.
    pub fn suited_to<T>(self, data: &[T]) -> Self {
        if size_of_val(data) < MIN_SHARED_BYTES { Self::ONE } else { self }
    }

    /// Runs both, each with its share of the threads. Closures reach the scheduler as `dyn`,
    /// because a copy of it for each kernel would multiply the build time.
    pub fn join(self, a: &mut (dyn FnMut(Self) + Send), b: &mut (dyn FnMut(Self) + Send)) {
        let share = Self(self.0.div_ceil(2));
        if self.0 > 1 {
            rayon_core::join(|| a(share), || b(share));
        } else {
            a(share);
            b(share);
        }
    }

    /// Calls `work(offset, piece)` on pieces that cover `data`. Offsets are multiples of 64.
    pub fn for_each<T: Send>(self, data: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
        self.for_each_pair(data, &mut [], |offset, piece, _| work(offset, piece));
    }

    /// As [`Self::for_each`], with `b` cut at the same offsets as far as it reaches.
    pub fn for_each_pair<T: Send>(
        self,
        a: &mut [T],
        b: &mut [T],
        work: impl Fn(usize, &mut [T], &mut [T]) + Sync,
    ) {
        if self.0 == 1 { work(0, a, b) } else { self.cut(0, a, b, &work) }
    }

    #[inline(never)]
    fn cut<T: Send>(self, offset: usize, a: &mut [T], b: &mut [T], work: &PairWork<T>) {
        if self.suited_to(a).0 == 1 {
            return work(offset, a, b);
        }
        let middle = (a.len() / 2).next_multiple_of(64);
        let ((a0, a1), (b0, b1)) = (a.split_at_mut(middle), b.split_at_mut(middle.min(b.len())));
        self.join(&mut |share| share.cut(offset, a0, b0, work), &mut |share| {
            share.cut(offset + middle, a1, b1, work)
        });
    }
}

type PairWork<'a, T> = dyn Fn(usize, &mut [T], &mut [T]) + Sync + 'a;

/// The worker threads of a context, if it has any.
#[derive(Default)]
pub struct Pool {
    pool: Option<ThreadPool>,
    workers: Vec<JoinHandle<()>>,
    /// A child of `fork` has this struct but not the threads.
    process: u32,
}

impl Pool {
    /// Zero asks for all cores. More threads than cores would only wait for each other.
    pub fn new(threads: usize) -> Result<Self> {
        let mut this = Self::default();
        if threads == 1 {
            return Ok(this);
        }
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let count = if threads == 0 { cores } else { threads.min(cores.max(2)) };
        if count > 1 {
            // Workers inherit the floating-point mode of the thread that starts them.
            let _mode = DefaultFloatMode::enter();
            this.process = process::id();
            let pool = ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
                this.workers.push(thread::Builder::new().name("fastexp".into()).spawn(|| worker.run())?);
                Ok(())
            });
            this.pool = Some(pool.build().map_err(|_| Error::OutOfMemory)?);
        }
        Ok(this)
    }

    /// Runs `work` among the workers, or on this thread alone if `size` coefficients are too few.
    #[inline]
    pub fn run<R: Send>(&self, size: usize, work: impl FnOnce(Threads) -> R + Send) -> R {
        match &self.pool {
            Some(pool) if size >= MIN_SHARED_CALL && self.process == process::id() => {
                pool.install(|| work(Threads(self.workers.len())))
            }
            _ => work(Threads::ONE),
        }
    }
}

impl Drop for Pool {
    /// Waits for the workers, so that none outlives its context or the loaded library.
    fn drop(&mut self) {
        let (pool, workers) = (self.pool.take(), mem::take(&mut self.workers));
        if self.process == process::id() {
            drop(pool);
            workers.into_iter().for_each(|worker| drop(worker.join()));
        } else {
            mem::forget((pool, workers));
        }
    }
}
