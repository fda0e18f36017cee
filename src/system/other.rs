//! Threads from `std`, for Windows, which has no signal masks.

use std::thread::{Builder, JoinHandle};

use super::{Shared, ThreadBody};

/// Dropping it waits for its end.
pub struct Thread(Option<JoinHandle<()>>);

impl Thread {
    pub fn spawn<R: ThreadBody + Send>(routine: Shared<R>) -> Option<Self> {
        let handle = Builder::new().name("fastexp".into()).spawn(move || routine.run()).ok()?;
        Some(Self(Some(handle)))
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

pub type ThreadId = std::thread::ThreadId;

pub fn thread_id() -> ThreadId {
    std::thread::current().id()
}
