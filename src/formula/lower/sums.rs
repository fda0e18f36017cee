//! Sums of values.

use num_integer::gcd;

use super::builder::{Builder, Result};
use crate::formula::Ratio;
use crate::formula::ir::graph::{ENDLESS, Id, Lead, Node, Op, Value};

/// A polynomial with up to this many terms is taken apart in a sum, so that they can cancel.
const FEW_TERMS: usize = 8;

impl Builder<'_> {
    pub fn add(&mut self, a: Value, b: Value) -> Result<Value> {
        self.stack.extend([a, b])?;
        self.sum(self.stack.len() - 2)
    }

    pub fn sub(&mut self, a: Value, b: Value) -> Result<Value> {
        self.add(a, b.negated())
    }

    /// Takes the values from `start` on off the stack, and returns their sum.
    pub fn sum(&mut self, start: usize) -> Result<Value> {
        self.collect_terms(start)?;
        if self.stack.len() - start <= FEW_TERMS && self.factor_out(start)? {
            return self.sum(start);
        }
        let sum = self.linear(start);
        self.stack.truncate(start);
        sum
    }

    /// In a loop, turns one ab + ac on the stack into a(b + c), which spares an online product. Says whether it did.
    fn factor_out(&mut self, start: usize) -> Result<bool> {
        let factors = |term: Value| match self.graph[term.node] {
            Node { op: Op::Product(a, b), in_loop: 1.., .. } if a != b => Some([[a, b], [b, a]]),
            _ => None,
        };
        let shared = |(i, j): (usize, usize)| {
            let [p, q] = [self.stack[i], self.stack[j]];
            let others = factors(q).filter(|_| (p.shift, p.stride) == (q.shift, q.stride))?;
            let with =
                |[a, b]: [Id; 2]| others.iter().find(|other| other[0] == a).map(|other| [a, b, other[1]]);
            let nodes = factors(p)?.into_iter().find_map(with)?;
            nodes
                .iter()
                .all(|&node| self.graph[node].degree == ENDLESS && self.graph[node].known >= 0)
                .then_some(([i, j], nodes))
        };
        let mut pairs = (start..self.stack.len()).flat_map(|j| (start..j).map(move |i| (i, j)));
        let Some(([i, j], nodes)) = pairs.find_map(shared) else { return Ok(false) };
        let ([p, q], [a, b, c]) = ([self.stack[i], self.stack[j]], nodes.map(|node| self.graph.value(node)));
        let sum = self.add(Value { scale: p.scale, ..b }, Value { scale: q.scale, ..c })?;
        let product = self.mul(a, sum)?;
        (self.stack[i], self.stack[j]) = (self.placed(product, p.shift, p.stride)?, Value::ZERO);
        Ok(true)
    }

    /// The number of terms of a value that is a short polynomial with small coefficients.
    pub fn monomials(&self, value: Value) -> Option<usize> {
        let terms = self.graph.terms(value.node);
        let is_simple =
            |term: &Value| term.node == 0 && term.shift >= 0 && term.scale.times(value.scale).is_some();
        ((1..=FEW_TERMS).contains(&terms.len()) && terms.iter().all(is_simple)).then_some(terms.len())
    }

    /// Term i of those.
    pub fn monomial(&mut self, value: Value, i: usize) -> Result<Value> {
        let term = self.graph.terms(value.node)[i];
        let term = self.scaled(term, value.scale)?;
        self.placed(term, value.shift, value.stride)
    }

    /// Sorts the stack from `start` on by shift, joins like terms and drops zeros.
    fn collect_terms(&mut self, start: usize) -> Result<()> {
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
        let (key, mut end) = (|term: &Value| (term.shift, term.node, term.stride), start);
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

    fn linear(&mut self, start: usize) -> Result<Value> {
        let terms = &mut self.stack[start..];
        let first = match *terms {
            [] => return Ok(Value::ZERO),
            [only] => return Ok(only),
            [first, ..] => first,
        };
        let mut stride = 0;
        for step in terms.iter().flat_map(|term| [term.stride, term.shift - first.shift]) {
            stride =
                if stride == 0 || step == 0 || step == stride { stride.max(step) } else { gcd(stride, step) };
            if stride == 1 {
                break;
            }
        }
        if stride > 1 && terms.iter().any(|&term| self.graph.is_late(term)) {
            stride = 1;
        }
        let cancels = self.graph.lead_of_sum(terms, first.shift) == Lead::Is(Ratio::ZERO);
        if cancels && stride == 0 {
            return Ok(Value::ZERO);
        }
        let shift = first.shift + if cancels { stride } else { 0 };
        let reduced = |x: i64| if x == 0 || stride == 1 { x } else { x / stride };
        terms
            .iter_mut()
            .for_each(|term| (term.shift, term.stride) = (reduced(term.shift - shift), reduced(term.stride)));
        let node = self.graph.add_linear(terms, self.place)?;
        self.placed(self.graph.value(node), shift, stride)
    }
}
