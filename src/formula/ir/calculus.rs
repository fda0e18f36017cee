//! Derivatives, integrals, exponentials and logarithms of values.

use num_integer::gcd;

use super::{ConstantTerm, Graph, Id, Op, Routine, Value};
use crate::elementary::Elementary;
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

impl Graph<'_> {
    pub fn derivative(&mut self, a: Value) -> Result<Value> {
        let a = if a.shift == 0 { self.rest(a)? } else { a };
        let first = a.shift;
        let step = a.stride;
        let derivative = match self[a.node].op {
            _ if step == 0 => self.scaled(a, Ratio::whole(first))?,
            Op::OverIndices { a: node, first: same, step: alike, .. } if (same, alike) == (first, step) => {
                Value { node, ..a }
            }
            _ => Value { node: self.add(Op::TimesIndices { a: a.node, first, step })?, ..a },
        };
        self.placed(derivative, -1, 1)
    }

    /// x·a′
    pub fn times_indices(&mut self, a: Value) -> Result<Value> {
        self.derivative(a).map(|slope| slope.shifted(1))
    }

    /// Undoes that, for a series without a constant term.
    pub fn over_indices(&mut self, a: Value, is_exact: bool) -> Result<Value> {
        let a = if a.shift == 0 { self.rest(a)? } else { a };
        match (a.shift, a.stride) {
            _ if a.is_zero() => Ok(a),
            (first, 0) => self.scaled(a, Ratio { num: 1, den: first }),
            (first, step) => {
                Ok(Value { node: self.add(Op::OverIndices { a: a.node, first, step, is_exact })?, ..a })
            }
        }
    }

    /// From 0, for a shift of 0 or more.
    pub fn integral(&mut self, a: Value) -> Result<Value> {
        self.placed(a, 1, 1).and_then(|a| self.over_indices(a, false))
    }

    /// `start` + ∫ab
    pub fn integral_from(&mut self, start: Value, a: Value, b: Value) -> Result<Value> {
        let integral = self.times(a, b).and_then(|product| self.integral(product))?;
        self.plus(start, integral)
    }

    /// Applies a function to a value with a positive shift, in the highest power of x that it is a series in.
    pub fn deflated(
        &mut self,
        a: Value,
        function: impl FnOnce(&mut Self, Id, i64) -> Result<Value>,
    ) -> Result<Value> {
        let stride = if self.is_late(a) { 1 } else { gcd(a.shift, a.stride) };
        let result = self.plain(a, stride).and_then(|node| function(self, node, a.shift / stride))?;
        self.placed(result, 0, stride)
    }

    /// For a positive shift.
    pub fn exp(&mut self, a: Value) -> Result<Value> {
        if a.is_zero() {
            Ok(Value::ONE)
        } else {
            self.deflated(a, |graph, a, _| graph.apply(Routine::Exp, a))
        }
    }

    /// For a positive shift.
    pub fn elementary(&mut self, function: Elementary, a: Value) -> Result<Value> {
        let is_even = matches!(function, Elementary::Cos | Elementary::Cosh);
        let first = self[a.node].constant;
        if a.is_zero() {
            return Ok(Value::whole(is_even.into()));
        }
        self.deflated(a, |graph, node, order| {
            let f = graph.apply(Routine::Elementary(function), node)?;
            if is_even { Ok(f) } else { graph.tail(f, order, first.times(a.scale)) }
        })
    }

    /// log(a/a(0)), for a node with a constant term.
    pub fn unit_log(&mut self, node: Id) -> Result<Value> {
        self.learn(node, ConstantTerm::NonZero);
        let log = match self[node].op {
            Op::Routine(Routine::Exp, h, _) => self.unwrapped(h),
            _ => self.apply(Routine::Log, node)?,
        };
        if log.shift > 0 { Ok(log) } else { self.rest(log) }
    }

    /// Pushes terms whose sum is e·log(a/a(0)), for a unit.
    pub fn push_logarithms(&mut self, a: Value, e: Value, splits: bool) -> Result<()> {
        for factor in self.factors(a, splits) {
            let log = self.unit_log(factor.node).and_then(|log| self.placed(log, 0, factor.stride))?;
            let term = self.scaled(log, factor.e).and_then(|log| self.times(e, log))?;
            self.stack.push(term)?;
        }
        Ok(())
    }
}
