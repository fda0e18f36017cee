//! The one array that holds the terms of a program's steps.

use std::ops::Range;

/// All of an arena but the part that is being written.
pub struct Others<'a, C> {
    before: &'a [C],
    after: &'a [C],
    end: usize,
}

impl<'a, C> Others<'a, C> {
    #[inline]
    pub fn split(arena: &'a mut [C], out: Range<usize>) -> (&'a mut [C], Self) {
        let (front, after) = arena.split_at_mut(out.end);
        let (before, written) = front.split_at_mut(out.start);
        (written, Self { before, after, end: out.end })
    }

    #[inline]
    pub fn get(&self, range: Range<usize>) -> &'a [C] {
        match range.start.checked_sub(self.end) {
            _ if range.is_empty() => &[],
            Some(start) => &self.after[start..][..range.len()],
            None => &self.before[range],
        }
    }
}
