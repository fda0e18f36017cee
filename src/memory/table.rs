//! A read-only table that threads share while it grows.

use std::sync::Mutex;

use super::{Shared, lock};
use crate::error::{ErrorCode, Result};

/// Growth replaces the table. Calls in flight keep the old one, and the last of them frees it.
pub struct Table<T>(Mutex<Option<(usize, Shared<T>)>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Table<T> {
    /// A table for `len` or more, from `build` if there is none yet. `build` runs under the lock,
    /// so it must not wait for other threads.
    pub fn at_least(&self, len: usize, build: impl FnOnce() -> Result<T>) -> Result<Shared<T>> {
        let mut current = lock(&self.0);
        if let Some((_, table)) = current.as_ref().filter(|(covered, _)| *covered >= len) {
            return Ok(table.clone());
        }
        *current = None;
        let table = Shared::try_new(build()?).map_err(|_| ErrorCode::OutOfMemory)?;
        *current = Some((len, table.clone()));
        Ok(table)
    }

    pub fn release(&self) {
        *lock(&self.0) = None;
    }
}
