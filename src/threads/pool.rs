//! The worker threads of a context.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{mem, process, thread};

use super::Threads;
use super::queue::Queue;
use crate::error::{ErrorCode, Result};
use crate::memory::Shared;
use crate::system::{Thread, ThreadBody};

/// Below this many coefficients, waking the workers costs more than it saves.
const MIN_SHARED_CALL: usize = 1 << 14;

/// A calling thread takes part in its call, so there is one worker fewer than threads.
#[derive(Default)]
pub struct Pool {
    queue: Option<Shared<Queue>>,
    workers: Vec<Thread>,
    /// A child of `fork` has this struct but not the threads.
    process: u32,
}

impl Pool {
    /// Zero asks for all cores. More threads than cores would only wait for each other.
    pub fn new(threads: usize) -> Result<Self> {
        Self::start(threads).ok_or(ErrorCode::OutOfMemory)
    }

    fn start(threads: usize) -> Option<Self> {
        let count = match threads {
            0 => cores()?,
            1 | 2 => threads,
            _ => threads.min(cores()?.max(2)),
        };
        let mut pool = Self::default();
        if count > 1 {
            pool.process = process::id();
            pool.workers.try_reserve_exact(count - 1).ok()?;
            let queue = pool.queue.insert(Shared::try_new(Queue::default()).ok()?);
            for _ in 1..count {
                pool.workers.push(Thread::spawn(queue.clone())?);
            }
        }
        Some(pool)
    }

    /// The threads for a call on `size` coefficients.
    #[inline]
    pub fn threads(&self, size: usize) -> Threads<'_> {
        match &self.queue {
            Some(queue) if size >= MIN_SHARED_CALL && self.process == process::id() => {
                Threads { queue: Some(queue), count: self.workers.len() + 1 }
            }
            _ => Threads::ONE,
        }
    }
}

impl Drop for Pool {
    /// Waits for the workers, so that none outlives its context or the loaded library.
    fn drop(&mut self) {
        match &self.queue {
            Some(queue) if self.process == process::id() => queue.close(),
            _ => mem::forget((self.queue.take(), mem::take(&mut self.workers))),
        }
    }
}

/// The cores that a worker may use, which a pinned caller cannot see for itself.
fn cores() -> Option<usize> {
    struct Count(AtomicUsize);

    impl ThreadBody for Count {
        fn run(&self) {
            self.0.store(thread::available_parallelism().map_or(1, NonZero::get), Relaxed);
        }
    }

    let count = Shared::try_new(Count(AtomicUsize::new(1))).ok()?;
    drop(Thread::spawn(count.clone())?);
    Some(count.0.load(Relaxed))
}
