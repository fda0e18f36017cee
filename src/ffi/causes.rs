//! The causes of a handle's latest refusals, kept until their callers ask. A status cannot hold them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use arrayvec::ArrayVec;

use super::pointers::{exclusive, shared};
use super::status::Failure;
use crate::error::{Error, ErrorCode};
use crate::memory::lock;
use crate::system::{ThreadId, thread_id};

/// A cause is forgotten once this many other threads have one waiting.
const MAX_THREADS: usize = 8;

/// The latest error of one thread.
struct Cause {
    thread: ThreadId,
    error: Error,
}

/// The latest error of each thread that has one.
#[derive(Default)]
pub(super) struct Causes {
    /// The oldest cause comes first.
    kept: Mutex<ArrayVec<Cause, MAX_THREADS>>,
    /// Whether any error is kept. This spares most calls the lock.
    has_any: AtomicBool,
}

impl Causes {
    /// Keeps an error for this thread, and returns its status.
    #[cold]
    pub fn keep(&self, error: Error) -> Failure {
        let own = thread_id();
        let mut kept = lock(&self.kept);
        self.has_any.store(true, Relaxed);
        kept.retain(|cause| cause.thread != own);
        if kept.is_full() {
            kept.remove(0);
        }
        kept.push(Cause { thread: own, error });
        error.code().into()
    }

    /// Hands over this thread's error if it has this code, or else an error without particulars.
    pub fn take(&self, code: ErrorCode) -> Error {
        match self.remove_own() {
            Some(error) if error.code() == code => error,
            _ => Error::from(code),
        }
    }

    /// Drops the cause of this thread's last call, so that it cannot pass for the cause of the next.
    #[inline]
    fn forget(&self) {
        if self.has_any.load(Relaxed) {
            self.remove_own();
        }
    }

    /// Removes this thread's error and returns it.
    #[cold]
    fn remove_own(&self) -> Option<Error> {
        let own = thread_id();
        let mut kept = lock(&self.kept);
        let position = kept.iter().position(|cause| cause.thread == own);
        let removed = position.map(|i| kept.remove(i));
        self.has_any.store(!kept.is_empty(), Relaxed);
        removed.map(|cause| cause.error)
    }
}

/// A handle of a context.
pub(super) trait KeepsCauses {
    fn causes(&self) -> &Causes;
}

/// Borrows a handle for a new call, and forgets the cause of this thread's last call.
///
/// # Safety
/// The pointer keeps the rules of [`shared`].
#[inline]
pub(super) unsafe fn begin_call<'a, C: KeepsCauses>(ctx: *const C) -> Result<&'a C, Failure> {
    // SAFETY: the caller promises what `shared` needs.
    let ctx = unsafe { shared(ctx) }?;
    ctx.causes().forget();
    Ok(ctx)
}

/// Borrows a handle to change a setting, and forgets the cause of this thread's last call.
///
/// # Safety
/// The pointer keeps the rules of [`exclusive`].
pub(super) unsafe fn begin_setter<'a, C: KeepsCauses>(ctx: *mut C) -> Result<&'a mut C, Failure> {
    // SAFETY: the caller promises what `exclusive` needs.
    let ctx = unsafe { exclusive(ctx) }?;
    ctx.causes().forget();
    Ok(ctx)
}
