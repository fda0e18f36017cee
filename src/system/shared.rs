//! What a thread shares with its creator: a counted pointer, and the code to run.

/// A counted pointer. Unlike the standard `Arc`, it can be allocated fallibly.
pub type Shared<T> = triomphe::Arc<T>;

/// What a [`Thread`](super::Thread) runs.
pub trait ThreadBody: Sync + 'static {
    fn run(&self);
}
