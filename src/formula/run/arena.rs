//! The one array that holds the terms of a program's steps.

use std::ops::Range;

use super::Program;
use crate::error::Result;
use crate::formula::ir::Graph;
use crate::memory::List;

/// Longer series start at a multiple of this many terms.
const ALIGNMENT: usize = 16;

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

impl Program {
    /// A place is free again after its last reader, for another series of about that length. A body lies past all
    /// places so far, or over its own result if that has one unknown.
    pub(super) fn lay_out(&mut self, graph: &Graph) -> Result<()> {
        let steps = &mut self.steps;
        let none = usize::MAX;
        let mut ends = List::collect((0..steps.len()).map(|i| (steps[i].last_use, i)), graph.budget())?;
        ends.sort_unstable();
        // For each class of lengths, a chain of the steps whose places are free.
        let mut free = [none; 8 * 32];
        let mut next = List::filled(none, steps.len(), graph.budget())?;
        let mut ended = 0;
        let mut top = 0usize;
        for i in 0..steps.len() {
            while ends[ended].0 < steps[i].node {
                let step = ends[ended].1;
                let class = class_of(steps[ends[ended].1].len).0;
                (next[step], free[class], ended) = (free[class], step, ended + 1);
            }
            let (class, room) = class_of(steps[i].len);
            if free[class] == none {
                steps[i].at = top.next_multiple_of(if room < 4 * ALIGNMENT { 1 } else { ALIGNMENT });
                top = steps[i].at + room;
            } else {
                (steps[i].at, free[class]) = (steps[free[class]].at, next[free[class]]);
            }
            let step = &mut steps[i];
            if let Some(fixed_point) = graph.fixed_point(step.node).filter(|_| !step.is_given) {
                let overlaps = fixed_point.equations.len() == 1 && step.at + room == top;
                step.body_at = if overlaps { step.at } else { top.next_multiple_of(ALIGNMENT) };
                self.arena_len = self.arena_len.max(step.body_at + self.inner[step.inner as usize].arena_len);
            }
            self.arena_len = self.arena_len.max(top);
        }
        Ok(())
    }
}

/// The class of a length, and the longest in it: that has four leading bits.
fn class_of(len: i64) -> (usize, usize) {
    let len = len as usize;
    let shift = (len.ilog2() as usize).saturating_sub(3);
    (8 * shift + len.div_ceil(1 << shift), len.next_multiple_of(1 << shift))
}
