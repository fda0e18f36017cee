//! The result of a formula in residues or doubles.

use bytemuck::Pod;

use crate::context::Answer;
use crate::formula::Powers;

/// The terms of a formula, still in scratch memory, and the powers that they belong to.
pub struct Expansion<'a> {
    pub answer: Answer<'a>,
    pub powers: Powers,
}

impl Expansion<'_> {
    /// Returns the expansion of no terms.
    pub(super) fn empty() -> Self {
        Self { answer: Answer::EMPTY, powers: Powers::default() }
    }

    /// Fills `out` with the terms, and returns their powers.
    pub(super) fn write<T: Pod>(self, out: &mut [T]) -> Powers {
        self.answer.write(out);
        self.powers
    }
}
