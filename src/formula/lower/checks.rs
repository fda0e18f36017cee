//! The statements that only check a result: first terms, and the further sides of a chain of equations.

use super::expression::Lowering;
use super::statements::is_remainder;
use crate::formula::ir::{ENDLESS, Value};
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::Item;

/// The sides of a chain are compared this far past the wanted terms.
const CHECKED_BEYOND: i64 = 8;
/// The sides of a chain are compared in at most this many terms.
const MAX_CHECKED: i64 = 1 << 20;

impl Lowering<'_, '_, '_> {
    /// Returns the polynomial in a statement that gives first terms, and the number of those terms.
    pub fn given_terms(&mut self, statement: usize) -> Result<(Value, i64)> {
        let tree = self.tree;
        let start = self.p.stack.len();
        let mut count = ENDLESS;
        let mut last = 0;
        for part in tree.parts(tree.statements[statement].right, Item::Sum) {
            let is_dots = tree.branches[tree.subtree(part)][0].item == Item::Ellipsis;
            let value = if is_dots { Value::ZERO } else { self.lower(part)? };
            if !is_remainder(tree, part) {
                self.p.stack.push(value)?;
                last = last.max(value.shift);
            } else if !is_dots {
                count = count.min(value.shift);
            }
        }
        // Without a big O, the terms end with the last one that is written.
        if count == ENDLESS {
            count = last + 1;
        }
        Ok((self.p.sum(start)?, count))
    }

    /// Refuses unless the left side of a statement starts with the terms on its right side.
    pub fn check_terms(&mut self, statement: usize) -> Result<()> {
        let left = self.lower(self.left_of(statement))?;
        let (terms, count) = self.given_terms(statement)?;
        self.p.place = self.tree.place_of(statement);
        let difference = self.p.minus(left, terms)?;
        let difference = self.p.tighten(difference, count)?;
        if difference.shift < count && !difference.is_zero() {
            refuse!(
                self.p.place,
                Undetermined,
                "These terms are not those of the formula: they differ at x^{}.",
                difference.shift
            );
        }
        Ok(())
    }

    /// Compares the formulas of each chain, once the result has been lowered. They are compared in the terms that the
    /// result may read, and a few more.
    pub fn check_chains(&mut self) -> Result<()> {
        let notes = self.p.notes;
        let wanted = self.p.wanted.saturating_mul(self.p.attempt.root).max(notes.farthest_term);
        let count = wanted.saturating_add(notes.lost_powers).saturating_add(CHECKED_BEYOND);
        for &statement in
            self.system.checks.iter().filter(|&&statement| self.tree.statements[statement].is_check)
        {
            self.check_sides(statement, count)?;
        }
        Ok(())
    }

    /// Compares two formulas of a chain in `count` terms. Rational functions are compared in all the terms that decide
    /// whether they are equal.
    fn check_sides(&mut self, statement: usize, mut count: i64) -> Result<()> {
        let left = self.lower(self.left_of(statement))?;
        let right = self.lower(self.tree.statements[statement].right)?;
        self.p.place = self.tree.place_of(statement);
        let difference = self.p.minus(left, right)?;
        let reach = self.p.reach(difference.node)?;
        if reach.is_rational_function {
            let deciding = reach.degree.saturating_mul(difference.stride).saturating_add(difference.shift);
            count = count.max(deciding.saturating_add(1));
        }
        let count = count.min(MAX_CHECKED);
        let difference = self.p.tighten(difference, count)?;
        if difference.shift < count && !difference.is_zero() {
            refuse!(
                self.p.place,
                Undetermined,
                "The sides of this chain differ at x^{}: keep the one that is meant.",
                difference.shift
            );
        }
        Ok(())
    }
}
