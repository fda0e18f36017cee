//! The causes of a context's latest refusals, kept until their callers ask.
//!
//! An [`ErrorCode`] is a plain value that programs compare, so it cannot hold the particulars itself.

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use arrayvec::ArrayVec;

use crate::error::{Error, ErrorCode};
use crate::memory::lock;
use crate::system::{ThreadId, thread_id};

/// A refusal is forgotten once this many other threads have one waiting.
const THREADS: usize = 8;

#[derive(Default)]
pub struct Refusals {
    kept: Mutex<ArrayVec<(ThreadId, Error), THREADS>>,
    /// Whether any is kept. That spares most calls the lock.
    has_any: AtomicBool,
}

impl Refusals {
    /// Keeps the sentence "In `function`, `cause`." for this thread.
    #[cold]
    pub fn keep(&self, error: ErrorCode, function: &str, cause: fmt::Arguments) -> ErrorCode {
        let mut kept = lock(&self.kept);
        let own = thread_id();
        self.has_any.store(true, Relaxed);
        kept.retain(|entry| entry.0 != own);
        if kept.is_full() {
            kept.remove(0);
        }
        kept.push((own, Error::new(error, 0..0, format_args!("In {function}, {cause}."))));
        error
    }

    /// For an error that has no particulars.
    #[cold]
    pub fn keep_plain(&self, error: ErrorCode, function: &str) -> ErrorCode {
        self.keep_sentence(error, function, error.sentence())
    }

    /// For a cause that is a whole sentence already, and starts with an ASCII letter.
    #[cold]
    pub fn keep_sentence(&self, error: ErrorCode, function: &str, sentence: &str) -> ErrorCode {
        let (first, rest) = sentence.trim_end_matches('.').split_at(1);
        self.keep(error, function, format_args!("{}{rest}", first.as_bytes()[0].to_ascii_lowercase() as char))
    }

    pub fn take(&self, error: ErrorCode) -> Error {
        self.remove_own().filter(|refusal| refusal.code() == error).unwrap_or(error.into())
    }

    /// Drops the cause of this thread's last call, so that it cannot pass for that of the next.
    #[inline]
    pub fn forget(&self) {
        if self.has_any.load(Relaxed) {
            self.remove_own();
        }
    }

    #[cold]
    fn remove_own(&self) -> Option<Error> {
        let mut kept = lock(&self.kept);
        let own = kept.iter().position(|entry| entry.0 == thread_id());
        let refusal = own.map(|i| kept.remove(i).1);
        self.has_any.store(!kept.is_empty(), Relaxed);
        refusal
    }
}
