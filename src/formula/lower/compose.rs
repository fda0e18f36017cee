//! Composition and reversion.

use super::builder::{Builder, Result};
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{ENDLESS, Id, Lead, Op, Value};

/// Up to this degree, a polynomial is evaluated by its powers.
const LOW_DEGREE: i64 = 8;

impl Builder<'_> {
    /// f(b)
    pub fn compose(&mut self, f: Value, b: Value) -> Result<Value> {
        if f.is_constant() || b == Value::X {
            return Ok(f);
        }
        let b = self.tighten(b, 1)?;
        if b.is_zero() {
            let f = self.without_pole(f)?;
            return if f.shift > 0 { Ok(Value::ZERO) } else { self.leading(f) };
        }
        let (front, inner) = (self.pow(b, Ratio::whole(f.shift))?, self.pow(b, Ratio::whole(f.stride))?);
        let rest = if f.stride == 0 { self.graph.value(f.node) } else { self.compose_node(f.node, inner)? };
        let product = self.mul(front, rest)?;
        self.scaled(product, f.scale)
    }

    fn compose_node(&mut self, f: Id, b: Value) -> Result<Value> {
        let (outer, degree) = (self.graph.value(f), self.graph[f].degree);
        if b.shift <= 0 {
            if degree == ENDLESS {
                let cause = format_args!(
                    "The argument of a series that is no polynomial must have no constant term."
                );
                return Err(self.refuse(Error::ConstantTerm, cause));
            }
            if b.shift < 0 || self.graph[b.node].degree <= 1 || degree <= LOW_DEGREE {
                return self.evaluate(f, b, degree + 1);
            }
            // f(c + r) is the polynomial f(c + x) at r.
            let (c, rest) = (self.leading(b)?, self.tail(b, 1, Lead::Unknown)?);
            let shifted = self.add(c, Value::X).and_then(|line| self.evaluate(f, line, degree + 1))?;
            return self.compose(shifted, rest);
        }
        if b.stride == 0 && !self.is_in_loop(b) {
            return self.dilated(f, Value { shift: 0, ..b }).and_then(|f| self.placed(f, 0, b.shift));
        }
        if degree <= LOW_DEGREE || self.is_in_loop(outer) || self.is_in_loop(b) {
            let b = if self.is_in_loop(b) { b } else { self.tighten(b, self.horizon.min(64))? };
            let count = if degree <= LOW_DEGREE || b.is_zero() {
                degree.min(LOW_DEGREE) + 1
            } else {
                (self.horizon / b.shift).min(degree) + 1
            };
            let front = self.evaluate(f, b, count)?;
            return if count > degree || b.is_zero() {
                Ok(front)
            } else {
                self.rest(count * b.shift).and_then(|rest| self.add(front, rest))
            };
        }
        self.deflated(b, |builder, b| {
            let inner = builder.plain(b, 1)?;
            builder.node(Op::Compose(f, inner, b.shift))
        })
    }

    /// f(cx)
    fn dilated(&mut self, f: Id, c: Value) -> Result<Value> {
        if c == Value::ONE {
            return Ok(self.graph.value(f));
        }
        let powers =
            self.sub(Value::ONE, Value { shift: 1, ..c }).and_then(|line| self.div(Value::ONE, line))?;
        let powers = self.plain(powers, 1)?;
        self.node(Op::Hadamard(f, powers))
    }

    /// The first `count` terms of f at b, by Estrin's scheme.
    fn evaluate(&mut self, f: Id, mut b: Value, count: i64) -> Result<Value> {
        self.afford(count)?;
        let start = self.stack.len();
        for k in 0..count {
            let term = self.coefficient(f, k)?;
            self.stack.push(term)?;
        }
        while self.stack.len() > start + 1 {
            let len = self.stack.len() - start;
            for i in 0..len.div_ceil(2) {
                let (low, high) = (self.stack[start + 2 * i], self.stack.get(start + 2 * i + 1).copied());
                self.stack[start + i] =
                    self.mul(high.unwrap_or(Value::ZERO), b).and_then(|high| self.add(low, high))?;
            }
            self.stack.truncate(start + len.div_ceil(2));
            b = if len > 2 { self.mul(b, b)? } else { b };
        }
        self.sum(start)
    }

    /// The b with a(b(x)) = x.
    pub fn revert(&mut self, a: Value) -> Result<Value> {
        let a = self.tighten(a, 2)?;
        if a.shift == 0 && !a.is_zero() {
            return Err(self.refuse(
                Error::ConstantTerm,
                format_args!("A series to revert must have no constant term."),
            ));
        }
        if a.shift != 1 {
            return Err(self.refuse(
                Error::NoSeries,
                format_args!("This is no power series: a series to revert must start with a multiple of x."),
            ));
        }
        let slope = self.leading(a)?;
        if a.stride == 0 {
            return self.div(Value::X, slope);
        }
        let plain = self.plain(self.shadow(a), 1)?;
        let lead =
            Lead::Is(Ratio::ONE).with(self.graph[a.node].lead.times(a.scale), |_, slope| slope.inverse());
        let shadow = self.node(Op::Revert(plain)).and_then(|b| self.tail(b, 1, lead))?;
        if !self.is_in_loop(a) {
            return Ok(shadow);
        }
        let higher = self.tail(a, 1, Lead::Unknown)?;
        self.echo(shadow, [a, a], 1, |builder, b| {
            let numerator = builder.compose(higher, b).and_then(|image| builder.sub(Value::X, image))?;
            builder.div(numerator, slope)
        })
    }
}
