//! Derivatives, integrals, exponentials and logarithms of values.

use num_integer::gcd;

use super::{ConstantTerm, Graph, Id, Op, Routine, Value};
use crate::elementary::Elementary;
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

impl Graph<'_> {
    /// Returns a′.
    pub fn derivative(&mut self, a: Value) -> Result<Value> {
        let a = if a.shift == 0 { self.rest(a)? } else { a };
        let times_indices = if a.stride == 0 {
            self.scaled(a, Ratio::whole(a.shift))?
        } else if let Op::OverIndices { a: node, first, step, .. } = self[a.node].op
            && first == a.shift
            && step == a.stride
        {
            // The derivative undoes an integral.
            Value { node, ..a }
        } else {
            let node = self.add(Op::TimesIndices { a: a.node, first: a.shift, step: a.stride })?;
            Value { node, ..a }
        };
        self.placed(times_indices, -1, 1)
    }

    /// Returns x·a′.
    pub fn times_indices(&mut self, a: Value) -> Result<Value> {
        Ok(self.derivative(a)?.shifted(1))
    }

    /// Undoes [`Self::times_indices`], for a series without a constant term.
    pub fn over_indices(&mut self, a: Value, is_exact: bool) -> Result<Value> {
        let a = if a.shift == 0 { self.rest(a)? } else { a };
        if a.is_zero() {
            return Ok(a);
        }
        if a.stride == 0 {
            return self.scaled(a, Ratio { num: 1, den: a.shift });
        }
        let node = self.add(Op::OverIndices { a: a.node, first: a.shift, step: a.stride, is_exact })?;
        Ok(Value { node, ..a })
    }

    /// Returns the integral of a from 0, for a shift of 0 or more.
    pub fn integral(&mut self, a: Value) -> Result<Value> {
        let shifted = self.placed(a, 1, 1)?;
        self.over_indices(shifted, false)
    }

    /// Returns `start` + ∫ab.
    pub fn integral_from(&mut self, start: Value, a: Value, b: Value) -> Result<Value> {
        let product = self.times(a, b)?;
        let integral = self.integral(product)?;
        self.plus(start, integral)
    }

    /// Applies a function to a value with a positive shift, in the highest power of x that the value is a
    /// series in. The function gets the value as a node in that variable, and its shift in that variable.
    pub fn deflated(
        &mut self,
        a: Value,
        function: impl FnOnce(&mut Self, Id, i64) -> Result<Value>,
    ) -> Result<Value> {
        let stride = if self.is_late(a) { 1 } else { gcd(a.shift, a.stride) };
        let node = self.plain(a, stride)?;
        let result = function(self, node, a.shift / stride)?;
        self.placed(result, 0, stride)
    }

    /// Returns exp(a), for a positive shift.
    pub fn exp(&mut self, a: Value) -> Result<Value> {
        if a.is_zero() {
            Ok(Value::ONE)
        } else {
            self.deflated(a, |graph, a, _| graph.apply(Routine::Exp, a))
        }
    }

    /// Returns an elementary function of a, for a positive shift.
    pub fn elementary(&mut self, function: Elementary, a: Value) -> Result<Value> {
        let is_even = matches!(function, Elementary::Cos | Elementary::Cosh);
        let first = self[a.node].constant;
        if a.is_zero() {
            return Ok(Value::whole(is_even.into()));
        }
        self.deflated(a, |graph, node, order| {
            let f = graph.apply(Routine::Elementary(function), node)?;
            // Each odd function starts with the first term of its argument.
            if is_even { Ok(f) } else { graph.tail(f, order, first.times(a.scale)) }
        })
    }

    /// Returns log(a/a(0)), for a node a with a constant term.
    pub fn unit_log(&mut self, node: Id) -> Result<Value> {
        self.learn(node, ConstantTerm::NonZero);
        let log = if let Op::Routine(Routine::Exp, h, _) = self[node].op {
            self.unwrapped(h)
        } else {
            self.apply(Routine::Log, node)?
        };
        if log.shift > 0 { Ok(log) } else { self.rest(log) }
    }

    /// Pushes terms whose sum is e·log(a/a(0)), for a unit.
    pub fn push_logarithms(&mut self, a: Value, e: Value, splits: bool) -> Result<()> {
        for factor in self.factors(a, splits) {
            let log = self.unit_log(factor.node)?;
            let log = self.placed(log, 0, factor.stride)?;
            let log = self.scaled(log, factor.e)?;
            let term = self.times(e, log)?;
            self.stack.push(term)?;
        }
        Ok(())
    }
}
