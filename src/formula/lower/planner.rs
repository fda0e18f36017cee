//! A graph under construction, and the questions about it that need numbers.

use std::ops::{Deref, DerefMut};

use super::{Attempt, Field, Oracle, Style};
use crate::error::ErrorCode;
use crate::formula::ir::{ConstantTerm, ENDLESS, Graph, Id, MAX_SHIFT, Op, RowOp, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, Stop, refuse};

/// The first term of a series is sought among this many terms, plus the reach of its formula in powers of x.
const SEARCH: i64 = 2048;
/// No search looks at more terms than this, beyond those that the inputs have.
const MAX_SEARCH: i64 = 1 << 18;
/// A search looks at this many terms first.
const FIRST_TERMS: i64 = 8;
/// If a search of up to this many terms meets a big O, it goes on a term at a time.
const MAX_TERM_BY_TERM: i64 = 128;
/// A row that comes from a series has this many more terms, for the search for its first one.
const SPARE_COLUMNS: i64 = 48;
/// Any formula may unroll into this many nodes and terms.
const MAX_SIZE: usize = 1 << 24;
/// Each term of the result allows this many more nodes and terms.
const SIZE_PER_TERM: usize = 48;
/// At most this many terms of the result raise the limit on the size.
const MAX_COUNTED_TERMS: i64 = 1 << 24;

/// Facts about how a graph was built, which a kind may want to know.
#[derive(Clone, Copy, Default)]
pub struct Notes {
    /// Whether [`Style::is_literal`] would give a graph that may divide or cancel less.
    pub has_literal_form: bool,
    /// Whether a later term may have moved to an earlier place.
    pub shifts_down: bool,
    /// The total of the powers of x that divisions, roots and derivatives have moved terms down by.
    pub lost_powers: i64,
    /// The highest index of a coefficient that the text takes of a series that it defines.
    pub farthest_term: i64,
    /// Whether a sum or a continued fraction has been taken by Horner's rule.
    pub has_horner_form: bool,
}

impl Notes {
    /// Notes that terms move down by so many powers of x.
    pub fn lose(&mut self, powers: i64) {
        self.lost_powers = self.lost_powers.saturating_add(powers.max(0));
    }
}

/// A graph under construction, with the oracle and the settings that lowering needs.
pub struct Planner<'p, 'a> {
    pub graph: &'p mut Graph<'a>,
    pub oracle: &'p mut dyn Oracle,
    pub style: Style,
    pub attempt: Attempt,
    /// The number of terms that were asked for.
    pub wanted: i64,
    /// The value that the text's variable stands for at present.
    pub variable: Value,
    /// Whether the graph's variable counts as positive.
    pub is_one_sided: bool,
    /// Whether `eta` has Dedekind's factor.
    pub is_dedekind: bool,
    /// Whether a row may have been divided by a power of the second variable.
    pub has_row_poles: bool,
    pub notes: Notes,
}

impl<'a> Deref for Planner<'_, 'a> {
    type Target = Graph<'a>;

    fn deref(&self) -> &Graph<'a> {
        self.graph
    }
}

impl DerefMut for Planner<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.graph
    }
}

impl Planner<'_, '_> {
    /// Says whether constants may lie in this `field`.
    pub fn has(&self, field: Field) -> bool {
        self.style.field >= field
    }

    /// Says whether to take a range or a polynomial as a whole, given whether that `pays`.
    pub fn takes_shortcut(&self, pays: bool) -> bool {
        !self.style.is_literal && self.style.shortcuts.allow(pays)
    }

    /// Refuses if `count` more nodes or terms would make the graph too large. It also lets the caller cancel.
    pub fn afford(&self, count: i64) -> Result<()> {
        let limit = MAX_SIZE + self.text.len() + SIZE_PER_TERM * self.wanted.min(MAX_COUNTED_TERMS) as usize;
        if self.len().saturating_add(count.max(0) as usize) > limit {
            refuse!(
                self.place,
                TooLong,
                "This has too many terms: a formula may unroll into at most {limit}."
            );
        }
        self.oracle.pause()
    }

    /// Moves the leading zeros of a value into its shift. The result is zero, has a shift of `until` or more,
    /// or is a unit.
    pub fn tighten(&mut self, value: Value, until: i64) -> Result<Value> {
        let node = self[value.node];
        if value.is_zero() || value.shift >= until || node.constant.is_non_zero() {
            return Ok(value);
        }
        if until == ENDLESS {
            return self.search(value);
        }
        let wanted = value.before(until).min(node.degree + 1);
        match self.valuation(value, wanted, false)? {
            Some(count) => self.tail(value, count, ConstantTerm::NonZero),
            None => self.tail(value, wanted, ConstantTerm::Unknown),
        }
    }

    /// Rewrites a value as zero or as a unit. A search that runs out refuses: it answers zero only where the
    /// terms that it has seen prove that.
    fn search(&mut self, value: Value) -> Result<Value> {
        let degree = self[value.node].degree;
        if let Some(count) = self.valuation(value, FIRST_TERMS.min(degree + 1), true)? {
            return self.tail(value, count, ConstantTerm::NonZero);
        }
        let reach = self.reach(value.node)?;
        let input_terms: i64 = (0..self.inputs.count()).map(|i| self.inputs.len(i) as i64).sum();
        let limit = MAX_SEARCH + input_terms;
        let is_proof = reach.is_rational_function && reach.degree < limit;
        let wanted = if is_proof {
            reach.degree + 1
        } else {
            let negative_powers = value.before(0).max(0);
            reach.degree.saturating_add(negative_powers + SEARCH).min(limit)
        };
        let is_known = is_proof && wanted <= FIRST_TERMS;
        if !is_known && let Some(count) = self.valuation(value, wanted, true)? {
            return self.tail(value, count, ConstantTerm::NonZero);
        }
        if is_proof { Ok(Value::ZERO) } else { self.seems_zero(wanted) }
    }

    /// Refuses a series whose first `count` terms are zero, where its first term is needed.
    fn seems_zero<T>(&self, count: i64) -> Result<T> {
        refuse!(
            self.place,
            NoSeries,
            "This series seems to be zero, where its first term is needed: its first {count} terms are."
        )
    }

    /// Returns the index of the first term of a value's node that is not zero, among the first `wanted`. It
    /// computes ever longer prefixes.
    fn valuation(&mut self, value: Value, wanted: i64, is_search: bool) -> Result<Option<i64>> {
        let node = self.at_zero(value.node)?;
        let limit = wanted.min(self[value.node].delay);
        let mut done = 0;
        let mut is_term_by_term = false;
        while done < limit {
            let len = if is_term_by_term { done + 1 } else { (4 * done).max(FIRST_TERMS).min(limit) };
            match self.oracle.support(self.graph, node, len as usize, false) {
                Ok(Some(support)) => return Ok(Some(support.first as i64)),
                Ok(None) => done = len,
                Err(Stop::Short(..)) if is_search && self.attempt.precision > self.wanted + SEARCH => {
                    return self.seems_zero(done);
                }
                // The terms that a big O hides may not be needed.
                Err(stop)
                    if stop.code() == Some(ErrorCode::Undetermined)
                        && len > done + 1
                        && len <= MAX_TERM_BY_TERM =>
                {
                    is_term_by_term = true
                }
                Err(stop) => return Err(stop),
            }
        }
        if limit < wanted {
            refuse!(
                self.place,
                Undetermined,
                "The first term of this depends on a term of an unknown that is not found yet: give more \
                 starting values, as in A = 1 + x + O(x^2)."
            );
        }
        Ok(None)
    }

    /// Rewrites a value with a shift of 0 or more, and refuses a pole. With a shift of 0, the result is
    /// zero or a unit.
    pub fn regular(&mut self, value: Value) -> Result<Value> {
        let value = self.without_pole(value)?;
        self.tighten(value, 1)
    }

    /// Rewrites a value with a shift of 0 or more, and refuses a pole.
    pub fn without_pole(&mut self, value: Value) -> Result<Value> {
        let value = self.tighten(value, 0)?;
        if value.shift < 0 {
            refuse!(
                self.place,
                NoSeries,
                "This has a pole, where a power series is needed: it starts with the power {}.",
                self.power_of(value.shift)
            );
        }
        Ok(value)
    }

    /// Says whether the text's variable is a positive power of the graph's, as in an expansion at 0.
    pub fn is_at_origin(&self) -> bool {
        self.variable == Value::ONE.shifted(self.variable.shift.max(1))
    }

    /// Says whether a value is the second variable itself.
    pub fn is_second_variable(&self, value: Value) -> bool {
        matches!(self[value.node].op, Op::Rows(RowOp::Variable, ..)) && value == self.value(value.node)
    }

    /// Converts a power of the graph's variable to a power of the text's.
    pub fn power_of(&self, shift: i64) -> Ratio {
        Ratio::new(shift, self.attempt.root).unwrap_or(Ratio::ZERO)
    }

    /// Says whether two constants are equal.
    pub fn are_equal(&mut self, a: Value, b: Value) -> Result<bool> {
        let difference = self.minus(a, b)?;
        Ok(self.tighten(difference, 1)?.is_zero())
    }

    /// Says whether a constant is known to be 1. If that cannot be settled, the answer is no, and the graph
    /// does without the shortcut.
    pub fn is_one(&mut self, c: Value) -> Result<bool> {
        match self.are_equal(c, Value::ONE) {
            Err(stop) if stop.code() == Some(ErrorCode::Precision) => Ok(false),
            outcome => outcome,
        }
    }

    /// Returns a constant as one node that depends on no unknown.
    pub fn closed(&mut self, c: Value) -> Result<Id> {
        let node = self.plain(c, 1)?;
        Ok(self.at_zero(node)?)
    }

    /// Rewrites a unit so that its first row starts at its true first power of the second variable. Rounding
    /// may leave noise in the powers that cancel, and a division would take that for the leading term.
    pub fn with_true_first_row(&mut self, unit: Value) -> Result<Value> {
        if !self.has(Field::Real) || !self[unit.node].has_rows {
            return Ok(unit);
        }
        let first = self.leading(unit)?;
        if self.is_open(first) || !self[first.node].has_rows {
            return Ok(unit);
        }
        let power = self.first_power_in_second(first)?;
        self.has_row_poles |= power != 0;
        if !self.has_row_poles {
            return Ok(unit);
        }
        let row = self.plain(first, 1)?;
        let row = self.node(Op::Rows(RowOp::From(power), row, 0))?;
        self.learn(row.node, ConstantTerm::NonZero);
        let rest = self.rest(unit)?;
        self.plus(row.shifted(unit.shift), rest)
    }

    /// Returns the first power of the second variable in a constant that is not zero.
    fn first_power_in_second(&mut self, c: Value) -> Result<i64> {
        let y = self.node(Op::Rows(RowOp::Variable, 0, 0))?;
        let mut lift = 0;
        loop {
            // A row can be read as a series once a power of y has lifted its pole.
            let power = self.whole_power(y, lift)?;
            let lifted = self.times(c, power)?;
            let row = self.plain(lifted, 1)?;
            let series = self.node(Op::Rows(RowOp::ToSeries, row, 0))?;
            match self.tighten(series, ENDLESS) {
                Err(stop) if stop.code() == Some(ErrorCode::NoSeries) && lift < SEARCH => lift = 8 * lift + 4,
                outcome => return Ok(outcome?.shift - lift),
            }
        }
    }

    /// Returns the value as a ratio of words, if it is one.
    pub fn small(&mut self, value: Value) -> Result<Option<Ratio>> {
        let node = self[value.node];
        if !value.is_constant() || node.delay < 1 || node.has_rows {
            return Ok(None);
        }
        let first = if let ConstantTerm::Is(first) = node.constant {
            Some(first)
        } else {
            let closed = self.at_zero(value.node)?;
            self.oracle.ratio(self.graph, closed)?
        };
        Ok(first.and_then(|first| first.times(value.scale)))
    }

    /// Returns the value as a whole number. A refusal calls the value `what`.
    pub fn whole(&mut self, value: Value, what: &str) -> Result<i64> {
        match self.small(value)? {
            Some(Ratio { num, den: 1 }) if num.abs() < MAX_SHIFT => Ok(num),
            Some(ratio) if ratio.den > 1 => {
                refuse!(self.place, Syntax, "{what} must be a whole number, but it is {ratio}.")
            }
            _ => refuse!(self.place, Syntax, "{what} must be a whole number below 2^60."),
        }
    }

    /// Estimates the real and imaginary parts of a constant.
    pub fn estimate(&mut self, c: Value) -> Result<[f64; 2]> {
        let node = self.closed(c)?;
        self.oracle.estimate(self.graph, node)
    }

    /// Applies a linear operation to each row of a value.
    pub fn by_rows(&mut self, op: RowOp, a: Value, operand: Id) -> Result<Value> {
        let lacks_second = !self[a.node].has_rows && !self.is_open(a);
        let node = match op {
            RowOp::Derivative if lacks_second => return Ok(Value::ZERO),
            RowOp::Spread(_) | RowOp::At if lacks_second => a.node,
            RowOp::Variable
            | RowOp::Derivative
            | RowOp::Integral
            | RowOp::Spread(_)
            | RowOp::From(_)
            | RowOp::At
            | RowOp::ToSeries
            | RowOp::ToRow(_) => self.add(Op::Rows(op, a.node, operand))?,
        };
        Ok(if a.is_zero() { a } else { Value { node, ..a } })
    }

    /// Applies a `function` to a constant that has the second variable, by reading it as a series in that
    /// variable.
    pub fn in_second(
        &mut self,
        c: Value,
        function: impl FnOnce(&mut Self, Value) -> Result<Value>,
    ) -> Result<Value> {
        let row = self.closed(c)?;
        let series = self.node(Op::Rows(RowOp::ToSeries, row, 0))?;
        let image = function(self, series).and_then(|image| self.without_pole(image));
        let image = image.map_err(without_ramification)?;
        let image = self.plain(image, 1)?;
        let width = self.attempt.width;
        Ok(self.node(Op::Rows(RowOp::ToRow(width + SPARE_COLUMNS), image, 0))?)
    }
}

/// Turns a request for a root of x into a final refusal, for the places where such a root would not help.
pub fn without_ramification(stop: Stop) -> Stop {
    if let Stop::Ramified(_, refusal) = stop { refusal.into() } else { stop }
}

/// Says whether a stop ends the whole call, so that no fallback may ignore it.
pub fn is_fatal(stop: &Stop) -> bool {
    matches!(stop.code(), Some(ErrorCode::OutOfMemory | ErrorCode::Cancelled))
}
