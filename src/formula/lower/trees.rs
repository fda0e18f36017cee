//! Ranges as a whole: by one product tree where each step is a short rational function, and else by Horner's rule.
//!
//! A tree multiplies its divisors out, which brings in signs. So where numbers are rounded, it takes only products of
//! polynomials. Horner's rule divides by the factors that the text divides by, and serves every kind. Each function
//! returns `None` for a range that has to be unrolled.

use super::expression::Lowering;
use super::horner::Terms;
use super::matrices::{Matrix, Step};
use super::planner::is_fatal;
use super::powers::div;
use super::ranges::{Run, SHORT};
use crate::formula::ir::{ConstantTerm, ENDLESS, Entry, Value};
use crate::formula::source::Result;
use crate::formula::syntax::Item;
use crate::memory::List;

/// A sum of more terms than this gains from Horner's rule.
const FEW_TERMS: i64 = 4;

impl Lowering<'_, '_, '_> {
    /// Tries a way to lower a range as a whole. A refusal gives `None` too: what is wrong with a term shows when the
    /// range is unrolled.
    pub fn attempt(&mut self, way: impl FnOnce(&mut Self) -> Result<Option<Value>>) -> Result<Option<Value>> {
        if self.p.style.is_literal || !self.starting.is_empty() {
            return Ok(None);
        }
        let start = self.p.stack.len();
        let place = self.p.place;
        let outcome = way(self);
        self.p.stack.truncate(start);
        self.p.place = place;
        match outcome {
            Err(stop) if !is_fatal(&stop) => Ok(None),
            outcome => outcome,
        }
    }

    /// Says whether a tree is worth trying for `count` steps that are this branch. Numbers alone need none.
    fn suits_tree(&self, root: usize, count: i64) -> bool {
        let has_series = self.tree.branches[root].has_series;
        let is_affordable = count > 1 && self.p.afford(count).is_ok();
        has_series && self.p.attempt.width == 0 && self.p.takes_shortcut(count > SHORT) && is_affordable
    }

    /// Notes that a range has been taken as a whole. It may then divide by a multiple of the modulus that the plain way cancels.
    fn note_shortcut(&mut self, value: Option<Value>) -> Option<Value> {
        self.p.notes.has_literal_form |= value.is_some() && !self.p.style.avoids_signs;
        value
    }

    /// Returns the product of a `body` over a run.
    #[inline(never)]
    pub fn product_by_tree(&mut self, body: usize, run: Run) -> Result<Option<Value>> {
        // Equal factors share their nodes when they are unrolled.
        if run.is_cut || self.is_fixed(body, run) || !self.suits_tree(body, run.count) {
            return Ok(None);
        }
        let step = some!(self.step_of(body, run)?);
        if step.is_number() || (self.p.style.avoids_signs && step.divides()) {
            return Ok(None);
        }
        let product = step.product(self.p, run.count)?;
        Ok(self.note_shortcut(product))
    }

    /// Returns the sum of a `body` over a run, without the terms that the run has left out.
    #[inline(never)]
    pub fn sum_by_horner(&mut self, body: usize, run: Run) -> Result<Option<Value>> {
        if run.count == 0
            || !self.tree.branches[body].has_series
            || !self.p.takes_shortcut(run.count > FEW_TERMS)
        {
            return Ok(None);
        }
        let terms = self.terms(body, run)?;

        let mut sum = Value::ZERO;
        let mut count = run.count;
        if let Some(later) = self.later_terms_by_tree(body, &terms, run)? {
            sum = later;
            count = 1;
        } else if terms.have_shared_factors() {
            self.p.afford(count)?;
            self.p.notes.has_horner_form = true;
        } else {
            return Ok(None);
        }
        for j in (0..count).rev() {
            sum = some!(self.horner_step(&terms, run, j, sum)?);
        }
        Ok(self.note_shortcut(Some(sum)))
    }

    /// Returns what Horner's rule makes of all terms of a sum but the first, by a tree. That pays only if the terms have
    /// denominators or shared factors.
    fn later_terms_by_tree(&mut self, body: usize, terms: &Terms, run: Run) -> Result<Option<Value>> {
        let may_pay = terms.have_shared_factors() || self.has_divisor(body);
        if self.p.style.avoids_signs || !may_pay || !self.suits_tree(body, run.count) {
            return Ok(None);
        }
        let step = some!(self.later_steps(terms, run)?);
        if step.is_number() || !(step.divides() || terms.have_shared_factors()) {
            return Ok(None);
        }
        let matrix = some!(step.matrix(self.p)?);
        if matrix.order(Entry::D) == 0 { matrix.at_zero(self.p, run.count - 1) } else { Ok(None) }
    }

    /// Says whether a branch may divide by a series.
    fn has_divisor(&self, root: usize) -> bool {
        self.tree.subtree(root).any(|at| {
            let branch = &self.tree.branches[at];
            let is_negative_power =
                branch.item == Item::Power && self.tree.branches[at - 1].item == Item::Negative;
            branch.has_series && (branch.item == Item::Divisor || is_negative_power)
        })
    }

    /// Returns the levels of a continued fraction whose numerators and denominators are these branches. If the run is
    /// cut, the levels after it are known to give a multiple of x.
    #[inline(never)]
    pub fn fraction_as_a_whole(&mut self, [above, below]: [usize; 2], run: Run) -> Result<Option<Value>> {
        if self.p.style.avoids_signs || !self.suits_tree(above, run.count) {
            return Ok(None);
        }
        let Some(a) = self.step_of(above, run)? else { return self.fraction_by_passes([above, below], run) };
        let Some(b) = self.step_of(below, run)? else { return self.fraction_by_passes([above, below], run) };
        let level = some!(Step::level(self.p, &a, &b, run.count)?);
        let matrix = some!(level.matrix(self.p)?);
        let needed = self.needed_steps(matrix.order(Entry::B));
        let value = some!(matrix.at_zero(self.p, needed.min(run.count))?);
        let is_cut = run.is_cut || needed < run.count;
        self.with_rest(value, is_cut, needed.min(run.count).saturating_mul(matrix.order(Entry::B)))
    }

    /// Returns how many steps settle all terms below the precision, if each gains so many powers of x.
    fn needed_steps(&self, gain: i64) -> i64 {
        self.p.attempt.precision / gain + 1
    }

    /// Finishes the value of a tree. If it `is_cut`, the terms from x^end on are not known.
    fn with_rest(&mut self, value: Value, is_cut: bool, end: i64) -> Result<Option<Value>> {
        let rest = if is_cut { self.p.big_o(end, false)? } else { Value::ZERO };
        let sum = self.p.plus(value, rest)?;
        Ok(self.note_shortcut(Some(sum)))
    }

    /// Returns the levels of a continued fraction as one quotient, if they are sparse polynomials that soon reach the
    /// precision. Each level then takes a few passes, and no division.
    fn fraction_by_passes(&mut self, [above, below]: [usize; 2], run: Run) -> Result<Option<Value>> {
        let mut levels = List::<[Value; 2]>::new(self.p.budget());
        let mut gain: i64 = 0;
        while gain < self.p.attempt.precision && (levels.len() as i64) < run.count {
            self.set_index(run.depth, run.index(levels.len() as i64))?;
            let a = self.lower(above)?;
            let b = self.lower(below)?;
            let is_sparse = |value: Value| value.node == 0 || self.p.monomials(value).is_some();
            if !is_sparse(a)
                || !is_sparse(b)
                || a.shift < 1
                || b.shift != 0
                || !self.p.first_term(b).is_non_zero()
            {
                return Ok(None);
            }
            gain += a.shift;
            levels.push([a, b])?;
        }
        // Nothing is known of the later levels of a run that is not cut.
        if (levels.len() as i64) < run.count && !run.is_cut {
            return Ok(None);
        }

        let mut numerator = Value::ZERO;
        let mut denominator = Value::ONE;
        for &[a, b] in levels.iter().rev() {
            let product = self.p.times(b, denominator)?;
            let sum = self.p.plus(product, numerator)?;
            numerator = self.p.times(a, denominator)?;
            denominator = sum;
        }
        let value = div(self.p, numerator, denominator)?;
        self.p.notes.has_horner_form = true;
        self.with_rest(value, run.is_cut, gain)
    }

    /// Returns a recursion at the first argument of a run, if each of its levels is a unit that depends on the next
    /// only through a multiple of x. The frame of the call has been entered.
    #[inline(never)]
    pub fn recursion_by_tree(&mut self, body: usize, run: Run) -> Result<Option<Value>> {
        if self.p.style.avoids_signs || !self.suits_tree(body, self.p.attempt.precision) {
            return Ok(None);
        }
        let matrix = some!(some!(self.step_of(body, run)?).matrix(self.p)?);
        let with_later = [Entry::A, Entry::C];
        let without = [Entry::B, Entry::D];
        let is_at_zero = matrix.order(Entry::D) == 0;
        let [units, small] = if is_at_zero { [without, with_later] } else { [with_later, without] };
        let gain = matrix.order(small[0]).min(matrix.order(small[1]));
        if gain == 0 || gain == ENDLESS || !self.are_units(&matrix, units, run.count)? {
            return Ok(None);
        }
        let count = self.needed_steps(gain).min(run.count);
        let value =
            if is_at_zero { matrix.at_zero(self.p, count)? } else { matrix.at_infinity(self.p, count)? };
        let value = some!(value);
        self.p.learn(value.node, ConstantTerm::NonZero);
        self.with_rest(value, true, count * gain)
    }

    /// Says whether two `entries` have a constant term at each of the first `count` indices.
    fn are_units(&mut self, matrix: &Matrix, entries: [Entry; 2], count: i64) -> Result<bool> {
        Ok(matrix.is_unit(self.p, entries[0], count)? && matrix.is_unit(self.p, entries[1], count)?)
    }
}
