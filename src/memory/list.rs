//! A vector that is charged to a budget, and whose growth may be refused.

use std::ops::{Deref, DerefMut};

use super::Budget;
use super::buffer::Charge;
use crate::error::{ErrorCode, Result};

/// A list that grows takes room for about this many bytes at least.
const MIN_BYTES: usize = 1000;

/// A `Vec` whose capacity counts against a budget. Every method that may grow it can fail.
pub struct List<T> {
    items: Vec<T>,
    charge: Charge,
}

impl<T> List<T> {
    pub fn new(budget: &Budget) -> Self {
        Self { items: Vec::new(), charge: Charge::nothing(budget) }
    }

    pub fn collect(items: impl IntoIterator<Item = T>, budget: &Budget) -> Result<Self> {
        let mut list = Self::new(budget);
        list.extend(items)?;
        Ok(list)
    }

    pub fn budget(&self) -> &Budget {
        self.charge.budget()
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<()> {
        let items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        for item in items {
            self.push(item)?;
        }
        Ok(())
    }

    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    /// Removes the items that `keep` does not accept.
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.items.retain(keep);
    }

    /// Stops counting the present capacity against the budget.
    pub fn refund(&mut self) {
        self.charge = Charge::nothing(self.budget());
    }

    /// Makes room for `more` further items.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<()> {
        if self.items.capacity() - self.items.len() >= more { Ok(()) } else { self.grow(more) }
    }

    /// Makes room for `more` further items, and at least doubles the capacity.
    #[cold]
    fn grow(&mut self, more: usize) -> Result<()> {
        let len = self.items.len();
        let old = self.items.capacity();
        let capacity = len.saturating_add(more).max(2 * old).max(MIN_BYTES / size_of::<T>());
        let charge = self.budget().charge((capacity - old).saturating_mul(size_of::<T>()))?;
        self.items.try_reserve_exact(capacity - len).map_err(|_| ErrorCode::OutOfMemory)?;
        self.charge.join(charge);
        Ok(())
    }
}

impl<T: Copy> List<T> {
    /// Returns a list of `len` copies of `item`.
    pub fn filled(item: T, len: usize, budget: &Budget) -> Result<Self> {
        let mut list = Self::new(budget);
        list.resize(len, item)?;
        Ok(list)
    }

    pub fn resize(&mut self, len: usize, item: T) -> Result<()> {
        self.reserve(len.saturating_sub(self.len()))?;
        self.items.resize(len, item);
        Ok(())
    }

    pub fn extend_from_slice(&mut self, items: &[T]) -> Result<()> {
        self.reserve(items.len())?;
        self.items.extend_from_slice(items);
        Ok(())
    }
}

impl<T: PartialEq> List<T> {
    pub fn dedup(&mut self) {
        self.items.dedup();
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for List<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
