//! Sums of values, and their parts.

use num_integer::gcd;

use super::{ConstantTerm, Graph, Id, MAX_SHIFT, Op, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// A polynomial with up to this many terms is taken apart in a sum, so that they can cancel.
const FEW_TERMS: usize = 8;

impl Graph<'_> {
    /// x^shift·value(x^stride)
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

    #[inline]
    pub fn scaled(&mut self, value: Value, factor: Ratio) -> Result<Value> {
        Ok(match value.scale.times(factor) {
            Some(Ratio::ZERO) => Value::ZERO,
            Some(scale) => Value { scale, ..value },
            None => {
                Value { scale: factor, node: self.plain(Value { shift: 0, ..value }, value.stride)?, ..value }
            }
        })
    }

    /// The value as one node, in x^stride and without its negative powers.
    pub fn plain(&mut self, value: Value, stride: i64) -> Result<Id> {
        let term =
            Value { shift: value.shift / stride.max(1), stride: value.stride / stride.max(1), ..value };
        if term == self.value(term.node) {
            return Ok(term.node);
        }
        Ok(self.add_linear(&[term][..usize::from(!term.is_zero())])?)
    }

    /// The inverse of [`Self::plain`], as far as that has lost nothing.
    pub fn unwrapped(&self, node: Id) -> Value {
        match *self.terms(node) {
            [term] if term.shift >= 0 => term,
            _ => self.value(node),
        }
    }

    /// x^shift times terms that are not known.
    pub fn big_o(&mut self, shift: i64, is_written: bool) -> Result<Value> {
        Ok(self.node(Op::BigO { serial: self.nodes.len() as u32, is_written })?.shifted(shift))
    }

    /// The value without the first `count` terms of its node. The next is `first`, if that is news.
    pub fn tail(&mut self, value: Value, count: i64, first: ConstantTerm) -> Result<Value> {
        if count > self[value.node].degree {
            return Ok(Value::ZERO);
        }
        let node = match self.tail_of_sum(value.node, count)? {
            Some(node) => node,
            None => self.plain(self.value(value.node).shifted(-count), 1)?,
        };
        self.learn(node, first);
        self.placed(Value { scale: value.scale, shift: count, ..self.value(node) }, value.shift, value.stride)
    }

    /// The terms of a sum from `count` on, if those lack a number that it adds. The rest of f − 1 then subtracts
    /// nothing, and needs no check in doubles.
    fn tail_of_sum(&mut self, sum: Id, count: i64) -> Result<Option<Id>> {
        if !matches!(self[sum].op, Op::Linear(..)) || self[sum].is_open {
            return Ok(None);
        }
        let is_skipped = |term: &Value| term.node == 0 && term.shift < count;
        let terms = self.terms(sum);
        let kept = terms.iter().filter(|term| !is_skipped(term)).map(|term| term.shifted(-count));
        let kept = crate::memory::List::collect(kept, self.budget())?;
        if kept.len() == terms.len() || kept.iter().all(|term| term.node == 0) {
            return Ok(None);
        }
        Ok(Some(self.add_linear(&kept)?))
    }

    /// The value without its coefficient of x^shift.
    pub fn rest(&mut self, value: Value) -> Result<Value> {
        self.tail(value, 1, ConstantTerm::Unknown)
    }

    /// Term k of a node.
    pub fn coefficient(&mut self, node: Id, k: i64) -> Result<Value> {
        let facts = self[node];
        let source = match facts.constant {
            ConstantTerm::Is(first) if k == 0 => return Ok(Value::number(first)),
            _ if k > facts.degree => return Ok(Value::ZERO),
            _ if k < facts.delay && !facts.has_back_edge => self.at_zero(node)?,
            _ => node,
        };
        let value =
            if facts.degree == 0 { self.value(source) } else { self.node(Op::Coefficient(source, k))? };
        self.learn(value.node, if k == 0 { facts.constant } else { ConstantTerm::Unknown });
        Ok(value)
    }

    /// The coefficient of x^shift.
    pub fn leading(&mut self, value: Value) -> Result<Value> {
        self.coefficient(value.node, 0).and_then(|first| self.scaled(first, value.scale))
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
        let sum = self.join_like_terms(start).and_then(|()| self.linear(start));
        self.stack.truncate(start);
        sum
    }

    /// The number of terms of a value that is a short polynomial with small coefficients.
    pub fn monomials(&self, value: Value) -> Option<usize> {
        let terms = self.terms(value.node);
        let is_simple =
            |term: &Value| term.node == 0 && term.shift >= 0 && term.scale.times(value.scale).is_some();
        ((1..=FEW_TERMS).contains(&terms.len()) && terms.iter().all(is_simple)).then_some(terms.len())
    }

    /// Term i of those.
    pub fn monomial(&mut self, value: Value, i: usize) -> Result<Value> {
        let term = self.scaled(self.terms(value.node)[i], value.scale)?;
        self.placed(term, value.shift, value.stride)
    }

    /// Sorts the stack from `start` on by shift, joins like terms and drops zeros.
    fn join_like_terms(&mut self, start: usize) -> Result<()> {
        for i in start..self.stack.len() {
            let value = self.stack[i];
            if let Some(count) = (value.node != 0).then(|| self.monomials(value)).flatten() {
                self.stack[i] = self.monomial(value, 0)?;
                for j in 1..count {
                    let term = self.monomial(value, j)?;
                    self.stack.push(term)?;
                }
            }
        }
        let key = |term: &Value| (term.shift, term.node, term.stride);
        let mut end = start;
        self.stack[start..].sort_unstable_by_key(key);
        for i in start..self.stack.len() {
            let mut term = self.stack[i];
            if end > start
                && key(&self.stack[end - 1]) == key(&term)
                && let Some(scale) = self.stack[end - 1].scale.plus(term.scale)
            {
                (term.scale, end) = (scale, end - 1);
            }
            self.stack[end] = term;
            end += usize::from(!term.is_zero());
        }
        self.stack.truncate(end);
        Ok(())
    }

    /// The sum of such terms, with their common shift and stride taken out.
    fn linear(&mut self, start: usize) -> Result<Value> {
        let terms = &self.stack[start..];
        let first = match *terms {
            [] => return Ok(Value::ZERO),
            [only] => return Ok(only),
            [first, ..] => first,
        };
        let mut steps = terms.iter().flat_map(|term| [term.stride, term.shift - first.shift]);
        let stride = steps.try_fold(0, |stride, step| Some(gcd(stride, step)).filter(|&stride| stride != 1));
        let stride = stride
            .filter(|&stride| stride == 0 || !terms.iter().any(|&term| self.is_late(term)))
            .unwrap_or(1);
        let firsts =
            terms.iter().take_while(|term| term.shift == first.shift).map(|&term| self.first_term(term));
        let cancels = firsts.fold(ConstantTerm::ZERO, ConstantTerm::plus) == ConstantTerm::ZERO;
        if cancels && stride == 0 {
            return Ok(Value::ZERO);
        }
        let shift = first.shift + if cancels { stride } else { 0 };
        let reduced = |x: i64| if x == 0 || stride == 1 { x } else { x / stride };
        let empty = crate::memory::List::new(self.budget());
        let mut stack = std::mem::replace(&mut self.stack, empty);
        for term in &mut stack[start..] {
            (term.shift, term.stride) = (reduced(term.shift - shift), reduced(term.stride));
        }
        let node = self.add_linear(&stack[start..]);
        self.stack = stack;
        self.placed(self.value(node?), shift, stride)
    }
}
