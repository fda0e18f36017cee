//! The one array that holds the terms of a program's steps.

use std::ops::Range;

use super::Program;
use super::program::Step;
use crate::error::Result;
use crate::formula::ir::Graph;
use crate::memory::List;

/// A long series starts at a multiple of this many terms.
const ALIGNMENT: usize = 16;
/// A place with less room than this is not aligned.
const MIN_ALIGNED_ROOM: usize = 4 * ALIGNMENT;
/// The number of length classes: eight for each doubling, up to 32 bits.
const CLASSES: usize = 8 * 32;
/// The end of a chain of free places.
const NO_STEP: usize = usize::MAX;

/// All of an arena but the part that is being written.
pub struct Others<'a, C> {
    before: &'a [C],
    after: &'a [C],
    /// The position in the arena at which `after` starts.
    end: usize,
}

impl<'a, C> Others<'a, C> {
    /// Splits an arena into the range `out`, for writing, and all else, for reading.
    #[inline]
    pub fn split(arena: &'a mut [C], out: Range<usize>) -> (&'a mut [C], Self) {
        let (front, after) = arena.split_at_mut(out.end);
        let (before, written) = front.split_at_mut(out.start);
        (written, Self { before, after, end: out.end })
    }

    /// Returns a range of the arena, which must not overlap the part that is being written.
    #[inline]
    pub fn get(&self, range: Range<usize>) -> &'a [C] {
        if range.is_empty() {
            return &[];
        }
        match range.start.checked_sub(self.end) {
            Some(start) => &self.after[start..][..range.len()],
            None => &self.before[range],
        }
    }
}

impl Program {
    /// Gives each step its place in the arena.
    ///
    /// A place is free again after its last reader, for another series of about that length. A body lies past
    /// all places so far, or over its own result if it has one unknown and that result is the last place.
    pub(super) fn lay_out(&mut self, graph: &Graph) -> Result<()> {
        let steps = &mut self.steps;
        let last_uses = steps.iter().enumerate().map(|(i, step)| (step.last_use, i));
        let mut by_last_use = List::collect(last_uses, graph.budget())?;
        by_last_use.sort_unstable();

        // Each class of lengths has a chain of the steps whose places are free.
        let mut first_free = [NO_STEP; CLASSES];
        let mut next_free = List::filled(NO_STEP, steps.len(), graph.budget())?;
        let mut freed = 0;
        let mut top = 0usize;
        for i in 0..steps.len() {
            // The result is never freed, so this loop ends within the list.
            loop {
                let (last_use, owner) = by_last_use[freed];
                if last_use >= steps[i].node {
                    break;
                }
                let class = LengthClass::of(&steps[owner]).number;
                next_free[owner] = first_free[class];
                first_free[class] = owner;
                freed += 1;
            }

            let LengthClass { number: class, room } = LengthClass::of(&steps[i]);
            let owner = first_free[class];
            if owner == NO_STEP {
                let alignment = if room < MIN_ALIGNED_ROOM { 1 } else { ALIGNMENT };
                steps[i].at = top.next_multiple_of(alignment);
                top = steps[i].at + room;
            } else {
                steps[i].at = steps[owner].at;
                first_free[class] = next_free[owner];
            }

            let step = &mut steps[i];
            if !step.is_given
                && let Some(fixed_point) = graph.fixed_point(step.node)
            {
                let overlaps = fixed_point.equations.len() == 1 && step.at + room == top;
                step.body_at = if overlaps { step.at } else { top.next_multiple_of(ALIGNMENT) };
                let body_end = step.body_at + self.inner[step.inner as usize].arena_len;
                self.arena_len = self.arena_len.max(body_end);
            }
            self.arena_len = self.arena_len.max(top);
        }
        Ok(())
    }
}

/// The lengths that round up to one number of four significant bits. They can share a place.
struct LengthClass {
    number: usize,
    /// The longest length in the class.
    room: usize,
}

impl LengthClass {
    fn of(step: &Step) -> Self {
        let len = step.len as usize;
        let shift = (len.ilog2() as usize).saturating_sub(3);
        Self { number: 8 * shift + len.div_ceil(1 << shift), room: len.next_multiple_of(1 << shift) }
    }
}
