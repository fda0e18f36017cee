//! A read-only table that threads share while it grows.

use std::sync::Mutex;

use super::{Shared, lock};
use crate::error::{ErrorCode, Result};

/// A table that is built on demand. Growth replaces the table. Calls in flight keep the old one, and the last
/// of them frees it.
pub struct Table<T>(Mutex<Option<Built<T>>>);

/// A table, with the length that it was built for.
struct Built<T> {
    len: usize,
    table: Shared<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Table<T> {
    /// Returns a table for `len` or more, from `build` if there is none yet. `build` runs under the lock, so
    /// it must not wait for other threads.
    pub fn at_least(&self, len: usize, build: impl FnOnce() -> Result<T>) -> Result<Shared<T>> {
        let mut current = lock(&self.0);
        if let Some(built) = current.as_ref().filter(|built| built.len >= len) {
            return Ok(built.table.clone());
        }
        // The old table is given up first, so that its memory can serve the new one.
        *current = None;
        let table = Shared::try_new(build()?).map_err(|_| ErrorCode::OutOfMemory)?;
        *current = Some(Built { len, table: table.clone() });
        Ok(table)
    }

    /// Gives up the table. Calls in flight keep it until they end.
    pub fn release(&self) {
        *lock(&self.0) = None;
    }
}
