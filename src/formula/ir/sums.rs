//! Sums of values, and their parts.

use num_integer::gcd;

use super::{ConstantTerm, Graph, Id, MAX_SHIFT, Op, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};
use crate::memory::List;

/// A polynomial with up to this many terms is taken apart in a sum, so that they can cancel.
const FEW_TERMS: usize = 8;

impl Graph<'_> {
    /// Returns x^shift·value(x^stride).
    #[inline]
    pub fn placed(&self, value: Value, shift: i64, stride: i64) -> Result<Value> {
        let placed = Value {
            shift: value.shift.saturating_mul(stride).saturating_add(shift),
            stride: value.stride.saturating_mul(stride),
            ..value
        };
        if !(-MAX_SHIFT..=MAX_SHIFT).contains(&placed.shift) || placed.stride > MAX_SHIFT {
            refuse!(self.place, TooLong, "This power of x is beyond 2^60.");
        }
        Ok(if value.is_zero() { Value::ZERO } else { placed })
    }

    /// Returns a value times a fraction. If the scale would overflow, the old scale goes into a new node.
    #[inline]
    pub fn scaled(&mut self, value: Value, factor: Ratio) -> Result<Value> {
        match value.scale.times(factor) {
            Some(Ratio::ZERO) => Ok(Value::ZERO),
            Some(scale) => Ok(Value { scale, ..value }),
            None => {
                let node = self.plain(Value { shift: 0, ..value }, value.stride)?;
                Ok(Value { scale: factor, node, ..value })
            }
        }
    }

    /// Returns a value as one node, in the variable x^stride and without its negative powers.
    pub fn plain(&mut self, value: Value, stride: i64) -> Result<Id> {
        let stride = stride.max(1);
        let term = Value { shift: value.shift / stride, stride: value.stride / stride, ..value };
        if term == self.value(term.node) {
            return Ok(term.node);
        }
        let node = if term.is_zero() { self.add_linear(&[])? } else { self.add_linear(&[term])? };
        Ok(node)
    }

    /// Returns the value that [`Self::plain`] made a node of, if no terms were dropped, and else the node.
    pub fn unwrapped(&self, node: Id) -> Value {
        match *self.terms(node) {
            [term] if term.shift >= 0 => term,
            _ => self.value(node),
        }
    }

    /// Returns x^shift times terms that are not known.
    pub fn big_o(&mut self, shift: i64, is_written: bool) -> Result<Value> {
        let serial = self.nodes.len() as u32;
        let unknown_terms = self.node(Op::BigO { serial, is_written })?;
        Ok(unknown_terms.shifted(shift))
    }

    /// Returns a value without the first `count` terms of its node. `first` is what the caller knows of the
    /// node's next term.
    pub fn tail(&mut self, value: Value, count: i64, first: ConstantTerm) -> Result<Value> {
        if count > self[value.node].degree {
            return Ok(Value::ZERO);
        }
        let node = match self.tail_of_sum(value.node, count)? {
            Some(node) => node,
            None => self.plain(self.value(value.node).shifted(-count), 1)?,
        };
        self.learn(node, first);
        let tail = Value { scale: value.scale, shift: count, ..self.value(node) };
        self.placed(tail, value.shift, value.stride)
    }

    /// Returns the terms of a sum from `count` on as a shorter sum, if it adds a monomial below x^count. The
    /// rest of f − 1 then subtracts nothing, and needs no check in doubles.
    fn tail_of_sum(&mut self, sum: Id, count: i64) -> Result<Option<Id>> {
        if !matches!(self[sum].op, Op::Linear(..)) || self[sum].is_open {
            return Ok(None);
        }
        let is_skipped = |term: &Value| term.node == 0 && term.shift < count;
        let terms = self.terms(sum);
        let kept = terms.iter().filter(|term| !is_skipped(term)).map(|term| term.shifted(-count));
        let kept = List::collect(kept, self.budget())?;
        if kept.len() == terms.len() || kept.iter().all(|term| term.node == 0) {
            return Ok(None);
        }
        Ok(Some(self.add_linear(&kept)?))
    }

    /// Returns a value without its coefficient of x^shift.
    pub fn rest(&mut self, value: Value) -> Result<Value> {
        self.tail(value, 1, ConstantTerm::Unknown)
    }

    /// Returns term k of a node.
    pub fn coefficient(&mut self, node: Id, k: i64) -> Result<Value> {
        let facts = self[node];
        if k == 0
            && let ConstantTerm::Is(first) = facts.constant
        {
            return Ok(Value::number(first));
        }
        if k > facts.degree {
            return Ok(Value::ZERO);
        }

        // A term before the delay depends on no unknown, so it can come from a closed node.
        let source = if k < facts.delay && !facts.has_back_edge { self.at_zero(node)? } else { node };
        let value =
            if facts.degree == 0 { self.value(source) } else { self.node(Op::Coefficient(source, k))? };
        if k == 0 {
            self.learn(value.node, facts.constant);
        }
        Ok(value)
    }

    /// Returns a value's coefficient of x^shift.
    pub fn leading(&mut self, value: Value) -> Result<Value> {
        let first = self.coefficient(value.node, 0)?;
        self.scaled(first, value.scale)
    }

    pub fn plus(&mut self, a: Value, b: Value) -> Result<Value> {
        self.stack.extend([a, b])?;
        self.sum(self.stack.len() - 2)
    }

    pub fn minus(&mut self, a: Value, b: Value) -> Result<Value> {
        self.plus(a, b.negated())
    }

    /// Takes the values from `start` on off the stack, and returns their sum.
    pub fn sum(&mut self, start: usize) -> Result<Value> {
        let sum = self.sum_on_stack(start);
        // The values leave the stack even after a failure.
        self.stack.truncate(start);
        sum
    }

    /// Returns the sum of the stack from `start` on, and leaves that part of the stack overwritten.
    fn sum_on_stack(&mut self, start: usize) -> Result<Value> {
        self.expand_short_polynomials(start)?;
        self.join_like_terms(start);
        self.sum_of_sorted(start)
    }

    /// Returns the number of terms of a value, if it is a short polynomial with small coefficients.
    pub fn monomials(&self, value: Value) -> Option<usize> {
        let terms = self.terms(value.node);
        let is_simple =
            |term: &Value| term.node == 0 && term.shift >= 0 && term.scale.times(value.scale).is_some();
        let is_short = (1..=FEW_TERMS).contains(&terms.len());
        (is_short && terms.iter().all(is_simple)).then_some(terms.len())
    }

    /// Returns term i of a polynomial whose terms [`Self::monomials`] has counted.
    pub fn monomial(&mut self, value: Value, i: usize) -> Result<Value> {
        let term = self.scaled(self.terms(value.node)[i], value.scale)?;
        self.placed(term, value.shift, value.stride)
    }

    /// Replaces each short polynomial on the stack from `start` on by its monomials.
    fn expand_short_polynomials(&mut self, start: usize) -> Result<()> {
        for i in start..self.stack.len() {
            let value = self.stack[i];
            if value.node != 0
                && let Some(count) = self.monomials(value)
            {
                self.stack[i] = self.monomial(value, 0)?;
                for j in 1..count {
                    let term = self.monomial(value, j)?;
                    self.stack.push(term)?;
                }
            }
        }
        Ok(())
    }

    /// Sorts the stack from `start` on by shift, joins like terms and drops zeros.
    fn join_like_terms(&mut self, start: usize) {
        let key = |term: &Value| (term.shift, term.node, term.stride);
        self.stack[start..].sort_unstable_by_key(key);

        let mut end = start;
        for i in start..self.stack.len() {
            let mut term = self.stack[i];
            if end > start
                && key(&self.stack[end - 1]) == key(&term)
                && let Some(scale) = self.stack[end - 1].scale.plus(term.scale)
            {
                term.scale = scale;
                end -= 1;
            }
            self.stack[end] = term;
            end += usize::from(!term.is_zero());
        }
        self.stack.truncate(end);
    }

    /// Returns the sum of the sorted stack from `start` on, with the common shift and stride taken out.
    fn sum_of_sorted(&mut self, start: usize) -> Result<Value> {
        let terms = &self.stack[start..];
        let first = match *terms {
            [] => return Ok(Value::ZERO),
            [only] => return Ok(only),
            [first, ..] => first,
        };
        let stride = self.stride_of_sum(terms);

        // If the lowest terms are known to cancel, the sum starts one stride later.
        let lowest = terms.iter().take_while(|term| term.shift == first.shift);
        let leading = lowest.map(|&term| self.first_term(term)).fold(ConstantTerm::ZERO, ConstantTerm::plus);
        let cancels = leading == ConstantTerm::ZERO;
        if cancels && stride == 0 {
            return Ok(Value::ZERO);
        }
        let shift = if cancels { first.shift + stride } else { first.shift };

        // The stack leaves the graph for a moment, since `add_linear` borrows all of the graph.
        let empty = List::new(self.budget());
        let mut stack = std::mem::replace(&mut self.stack, empty);
        let in_strides = |power: i64| if power == 0 || stride == 1 { power } else { power / stride };
        for term in &mut stack[start..] {
            term.shift = in_strides(term.shift - shift);
            term.stride = in_strides(term.stride);
        }
        let node = self.add_linear(&stack[start..]);
        self.stack = stack;
        self.placed(self.value(node?), shift, stride)
    }

    /// Returns the greatest common divisor of the strides of sorted terms and of the gaps between their
    /// shifts. That is 0 for a multiple of one power of x. A late term keeps it from exceeding 1.
    fn stride_of_sum(&self, terms: &[Value]) -> i64 {
        let mut stride: i64 = 0;
        for term in terms {
            stride = gcd(stride, term.stride);
            stride = gcd(stride, term.shift - terms[0].shift);
            if stride == 1 {
                return 1;
            }
        }
        if stride != 0 && terms.iter().any(|&term| self.is_late(term)) { 1 } else { stride }
    }
}
