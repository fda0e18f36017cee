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

/// The workers of a context, and their queue. A calling thread takes part in its call, so there is one worker
/// fewer than threads.
#[derive(Default)]
pub struct Pool {
    queue: Option<Shared<Queue>>,
    workers: Vec<Thread>,
    /// The process that started the workers. A child of `fork` has this struct but not the threads.
    process: u32,
}

impl Pool {
    /// Starts the workers for this many `threads`, where zero asks for all cores. More threads than cores
    /// would only wait for each other.
    pub fn new(threads: usize) -> Result<Self> {
        Self::start(threads).ok_or(ErrorCode::OutOfMemory)
    }

    /// Returns `None` if the system refuses memory or a thread.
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

    /// Returns the threads for a call on `size` coefficients.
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
            // There are no workers, or they belong to the parent of a `fork` and cannot be joined.
            _ => {
                mem::forget(self.queue.take());
                mem::forget(mem::take(&mut self.workers));
            }
        }
    }
}

/// Counts the cores that a worker may use. A new thread does the counting, since a pinned caller cannot see
/// them for itself.
fn cores() -> Option<usize> {
    struct Count(AtomicUsize);

    impl ThreadBody for Count {
        fn run(&self) {
            self.0.store(thread::available_parallelism().map_or(1, NonZero::get), Relaxed);
        }
    }

    let count = Shared::try_new(Count(AtomicUsize::new(1))).ok()?;
    // Dropping the thread waits for its end.
    drop(Thread::spawn(count.clone())?);
    Some(count.0.load(Relaxed))
}
