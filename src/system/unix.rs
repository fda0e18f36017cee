//! Threads straight from pthreads.
//!
//! The threads of `std` take a thread-local key that is never given back, so a host that loads and unloads
//! the library runs out of keys. They also abort if an allocation fails.

use std::ffi::{c_int, c_void};
use std::{mem, ptr};

use super::{Shared, ThreadBody};

/// The size of a worker's stack, without thread-local storage.
const STACK_BYTES: usize = 2 << 20;
/// The signals that a thread raises by its own fault. All others are the host's business.
const SYNCHRONOUS: [c_int; 6] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS];

/// A thread that takes no asynchronous signal. Dropping it waits for its end.
pub struct Thread(libc::pthread_t);

// SAFETY: the identifier is a pointer on some systems, but any thread may join it.
unsafe impl Send for Thread {}
// SAFETY: a shared `Thread` offers nothing.
unsafe impl Sync for Thread {}

impl Thread {
    /// Starts a thread that runs `routine`. It returns `None` if the system refuses.
    pub fn spawn<R: ThreadBody + Send>(routine: Shared<R>) -> Option<Self> {
        extern "C" fn start<R: ThreadBody>(routine: *mut c_void) -> *mut c_void {
            #[cfg(target_os = "linux")]
            super::linux::set_up_thread(c"fastexp");
            // SAFETY: `spawn` passed this thread its reference.
            let routine = unsafe { Shared::from_raw(routine.cast::<R>()) };
            routine.run();
            ptr::null_mut()
        }

        #[cfg(target_os = "linux")]
        let stack_bytes = STACK_BYTES + super::linux::thread_local_bytes().next_multiple_of(1 << 16);
        #[cfg(not(target_os = "linux"))]
        let stack_bytes = STACK_BYTES;
        let routine = Shared::into_raw(routine);
        // SAFETY: each out-parameter is plain data that the call before its use initialises. The new
        // thread inherits the full mask, and this one gets its own back. One of the two owns `routine`.
        unsafe {
            let mut blocked: libc::sigset_t = mem::zeroed();
            libc::sigfillset(&mut blocked);
            for signal in SYNCHRONOUS {
                libc::sigdelset(&mut blocked, signal);
            }

            let mut attributes: libc::pthread_attr_t = mem::zeroed();
            libc::pthread_attr_init(&mut attributes);
            libc::pthread_attr_setstacksize(&mut attributes, stack_bytes);

            let mut saved: libc::sigset_t = mem::zeroed();
            let mut thread: libc::pthread_t = mem::zeroed();
            libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut saved);
            let status =
                libc::pthread_create(&mut thread, &attributes, start::<R>, routine.cast_mut().cast());
            libc::pthread_sigmask(libc::SIG_SETMASK, &saved, ptr::null_mut());
            libc::pthread_attr_destroy(&mut attributes);

            if status != 0 {
                drop(Shared::from_raw(routine));
                return None;
            }
            Some(Self(thread))
        }
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        // SAFETY: the thread is joinable, and this is its only join.
        uncancelled(|| unsafe { libc::pthread_join(self.0, ptr::null_mut()) });
    }
}

/// Runs `work`, which passes a cancellation point. A pending `pthread_cancel` would unwind through the
/// library from there, so it stays pending until the host's next one.
pub fn uncancelled<R>(work: impl FnOnce() -> R) -> R {
    unsafe extern "C" {
        fn pthread_setcancelstate(state: c_int, old: *mut c_int) -> c_int;
    }
    /// The value of `PTHREAD_CANCEL_DISABLE`.
    const DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };

    let mut state = 0;
    // SAFETY: the call changes only this thread's state, and writes the old one to a local.
    unsafe { pthread_setcancelstate(DISABLE, &mut state) };
    let result = work();
    // SAFETY: the call restores this thread's own state, and writes the old one to a local.
    unsafe { pthread_setcancelstate(state, &mut state) };
    result
}

/// Tells running threads apart.
pub type ThreadId = usize;

/// Returns the identifier of the calling thread.
pub fn thread_id() -> ThreadId {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() as ThreadId }
}
