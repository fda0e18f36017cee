//! Threads from `std`, for Windows, which has no signal masks.

use std::thread::{Builder, JoinHandle};

use super::{Shared, ThreadBody};

/// A running thread. Dropping it waits for its end.
pub struct Thread(Option<JoinHandle<()>>);

impl Thread {
    /// Starts a thread that runs `routine`. It returns `None` if the system refuses.
    pub fn spawn<R: ThreadBody + Send>(routine: Shared<R>) -> Option<Self> {
        let handle = Builder::new().name("fastexp".into()).spawn(move || routine.run()).ok()?;
        Some(Self(Some(handle)))
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        if let Some(handle) = self.0.take() {
            _ = handle.join();
        }
    }
}

/// Tells running threads apart.
pub type ThreadId = std::thread::ThreadId;

/// Returns the identifier of the calling thread.
pub fn thread_id() -> ThreadId {
    std::thread::current().id()
}
