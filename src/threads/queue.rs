//! Where callers offer work and workers take it.
//!
//! A thread that waits here runs nothing else, so calls never nest. Nothing here allocates or uses
//! thread-local storage. A work-stealing crate would do all three to the host.

use std::any::Any;
use std::hint::spin_loop;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use arrayvec::ArrayVec;

use crate::lanes::DefaultFloatMode;
use crate::memory::lock;
use crate::system::ThreadBody;

/// Work that finds this many offers waiting stays with its owner.
const CAPACITY: usize = 128;
/// A thread spins this many times, about 0.1 ms, before it sleeps. The next pass of a call comes sooner than
/// a sleeping thread wakes.
const SPINS: usize = 1 << 12;

/// A closure that another thread may run.
type Work<'a> = &'a mut (dyn FnMut() + Send);

/// Work that is offered to the workers. It lives on the stack of its owner, the thread that offers it.
struct Task<'a> {
    state: Mutex<TaskState<'a>>,
    is_done: AtomicBool,
}

/// The part of a task that its lock protects.
struct TaskState<'a> {
    work: Work<'a>,
    /// The payload of a panic in `work`, which the owner raises again.
    panic: Option<Box<dyn Any + Send>>,
}

impl Task<'_> {
    fn run(&self) {
        let TaskState { work, panic } = &mut *lock(&self.state);
        *panic = catch_unwind(AssertUnwindSafe(work)).err();
    }
}

/// The address of a task that waits for a worker.
#[derive(PartialEq)]
struct Offer(*const Task<'static>);

// SAFETY: a `Task` is `Sync`, and its owner keeps it alive until it is withdrawn or done.
unsafe impl Send for Offer {}

/// The offers of all calls on a context, and the signals that wake sleeping threads.
#[derive(Default)]
pub struct Queue {
    state: Mutex<QueueState>,
    /// The number of offers, for workers that spin without the lock.
    offered: AtomicUsize,
    new_offer: Condvar,
    task_done: Condvar,
}

/// The part of a queue that its lock protects.
#[derive(Default)]
struct QueueState {
    /// The waiting offers, oldest first.
    offers: ArrayVec<Offer, CAPACITY>,
    sleeping_workers: usize,
    sleeping_owners: usize,
    is_closed: bool,
}

impl Queue {
    /// Runs `here` on this thread, and `there` on a worker if one is free before `here` ends.
    pub fn join(&self, here: &mut dyn FnMut(), there: Work) {
        let task = Task {
            state: Mutex::new(TaskState { work: there, panic: None }),
            is_done: AtomicBool::new(false),
        };
        let address = (&raw const task).cast();
        let is_offered = self.offer(Offer(address));
        let panic = catch_unwind(AssertUnwindSafe(here)).err();
        if !is_offered || self.withdraw(Offer(address)) {
            task.run();
        } else if !spin_until(|| task.is_done.load(Acquire)) {
            let mut state = lock(&self.state);
            state.sleeping_owners += 1;
            state = sleep(&self.task_done, state, |_| !task.is_done.load(Acquire));
            state.sleeping_owners -= 1;
        }
        if let Some(panic) = panic.or(lock(&task.state).panic.take()) {
            resume_unwind(panic);
        }
    }

    /// Ends the workers.
    pub fn close(&self) {
        lock(&self.state).is_closed = true;
        self.new_offer.notify_all();
    }

    /// Queues an offer and wakes a worker. It returns `false` if the queue is full.
    fn offer(&self, offer: Offer) -> bool {
        let mut state = lock(&self.state);
        let fits = state.offers.try_push(offer).is_ok();
        let should_wake = state.sleeping_workers > 0;
        self.publish(state);
        if should_wake {
            self.new_offer.notify_one();
        }
        fits
    }

    /// Takes an offer back. It returns `false` if a worker has already taken it.
    fn withdraw(&self, offer: Offer) -> bool {
        let mut state = lock(&self.state);
        let position = state.offers.iter().rposition(|other| *other == offer);
        if let Some(i) = position {
            state.offers.remove(i);
        }
        self.publish(state);
        position.is_some()
    }

    /// Tells the spinning workers the number of offers, and releases the lock.
    fn publish(&self, state: MutexGuard<QueueState>) {
        self.offered.store(state.offers.len(), Relaxed);
    }
}

/// A worker takes the offers, oldest first, until the queue is closed.
impl ThreadBody for Queue {
    fn run(&self) {
        let _mode = DefaultFloatMode::enter();
        loop {
            let is_busy = spin_until(|| self.offered.load(Relaxed) > 0);
            let mut state = lock(&self.state);
            if !is_busy {
                state.sleeping_workers += 1;
                state = sleep(&self.new_offer, state, |state| state.offers.is_empty() && !state.is_closed);
                state.sleeping_workers -= 1;
            }
            if state.is_closed {
                return;
            }
            let Some(Offer(task)) = state.offers.pop_at(0) else { continue };
            self.publish(state);
            // SAFETY: the owner cannot withdraw a task that has left the queue, so it waits for `is_done`,
            // our last use.
            unsafe {
                (*task).run();
                (*task).is_done.store(true, Release);
            }
            if lock(&self.state).sleeping_owners > 0 {
                self.task_done.notify_all();
            }
        }
    }
}

/// Spins until `condition` holds. It returns `false` if it gives up first.
fn spin_until(condition: impl Fn() -> bool) -> bool {
    for _ in 0..SPINS {
        spin_loop();
        if condition() {
            return true;
        }
    }
    false
}

/// Sleeps on `signal` for as long as `must_wait` holds, and returns with the lock held.
fn sleep<'a>(
    signal: &Condvar,
    state: MutexGuard<'a, QueueState>,
    must_wait: impl FnMut(&mut QueueState) -> bool,
) -> MutexGuard<'a, QueueState> {
    signal.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner)
}
