//! The causes of a context's latest refusals, kept until their callers ask.
//!
//! An [`Error`] is a plain value that programs compare, so it cannot hold the particulars itself.

use std::fmt;
use std::sync::Mutex;

use arrayvec::ArrayVec;

use crate::error::{Error, Refusal};
use crate::memory::lock;
use crate::system::{ThreadId, thread_id};

/// A refusal is forgotten once this many other threads have one waiting.
const THREADS: usize = 8;

#[derive(Default)]
pub struct Refusals(Mutex<ArrayVec<(ThreadId, Refusal), THREADS>>);

impl Refusals {
    /// Keeps the sentence "In `function`, `cause`." for this thread.
    #[cold]
    pub fn keep(&self, error: Error, function: &str, cause: fmt::Arguments) -> Error {
        let (mut kept, own) = (lock(&self.0), thread_id());
        kept.retain(|entry| entry.0 != own);
        if kept.is_full() {
            kept.remove(0);
        }
        kept.push((own, Refusal::new(error, 0..0, format_args!("In {function}, {cause}."))));
        error
    }

    /// For an error that has no particulars.
    #[cold]
    pub fn keep_plain(&self, error: Error, function: &str) -> Error {
        self.keep_sentence(error, function, error.sentence())
    }

    /// For a cause that is a whole sentence already, and starts with an ASCII letter.
    #[cold]
    pub fn keep_sentence(&self, error: Error, function: &str, sentence: &str) -> Error {
        let (first, rest) = sentence.trim_end_matches('.').split_at(1);
        self.keep(error, function, format_args!("{}{rest}", first.as_bytes()[0].to_ascii_lowercase() as char))
    }

    pub fn take(&self, error: Error) -> Refusal {
        let (mut kept, own) = (lock(&self.0), thread_id());
        let found = kept.iter().position(|entry| entry.0 == own).map(|i| kept.remove(i).1);
        found.filter(|refusal| refusal.error() == error).unwrap_or(error.into())
    }
}
