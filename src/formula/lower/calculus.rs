//! Derivatives and integrals, exp and log, and the series that are defined in terms of themselves.

use num_integer::gcd;

use super::builder::{Builder, Result};
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{ENDLESS, Equation, Id, Lead, Op, Transcendent, Value};
use crate::formula::syntax::Span;

impl Builder<'_> {
    pub fn derivative(&mut self, a: Value) -> Result<Value> {
        let a = if a.shift == 0 { self.tail(a, 1, Lead::Unknown)? } else { a };
        let (first, step) = (a.shift, a.stride);
        let derivative = match self.graph[a.node].op {
            _ if step == 0 => self.scaled(a, Ratio::whole(first))?,
            // In a loop, the integral may be what an echo reads, and has to stay.
            _ if self.is_in_loop(a) => self.times_indices(a)?,
            Op::OverIndices { a: node, first: same, step: alike } if (same, alike) == (first, step) => {
                Value { node, ..a }
            }
            _ => self.times_indices(a)?,
        };
        self.placed(derivative, -1, 1)
    }

    fn times_indices(&mut self, a: Value) -> Result<Value> {
        let node = self.node(Op::TimesIndices { a: a.node, first: a.shift, step: a.stride })?.node;
        Ok(Value { node, ..a })
    }

    /// From 0.
    pub fn integral(&mut self, a: Value) -> Result<Value> {
        let a = self.without_pole(a)?;
        let (first, step) = (a.shift + 1, a.stride);
        let integral = match step {
            0 => self.scaled(a, Ratio { num: 1, den: first })?,
            _ => Value { node: self.node(Op::OverIndices { a: a.node, first, step })?.node, ..a },
        };
        self.placed(integral, 1, 1)
    }

    /// `start` + ∫ab
    pub fn integral_from(&mut self, start: Value, a: Value, b: Value) -> Result<Value> {
        let integral = self.mul(a, b).and_then(|product| self.integral(product))?;
        self.add(start, integral)
    }

    pub fn transcendent(&mut self, function: Transcendent, c: Value) -> Result<Value> {
        let c = self.plain(c, 1)?;
        let value = self.node(Op::Transcendent(self.graph[c].shadow, function))?;
        if matches!(function, Transcendent::Exp | Transcendent::Power(_)) {
            self.graph.node_mut(value.node).lead = Lead::NonZero;
        }
        Ok(value)
    }

    /// Refuses a constant term that only doubles can take. `needed` is the one that the others can.
    fn check_constant(&mut self, c: Value, needed: i64) -> Result<()> {
        if self.is_floating() {
            return Ok(());
        }
        let needs = format_args!("The constant term of this function's argument must be {needed}");
        let reason = "Only doubles have the irrational constant that it would give.";
        Err(match self.small(c)? {
            Some(c) => self.refuse(Error::ConstantTerm, format_args!("{needs}, but it is {c}. {reason}")),
            None => self.refuse(Error::ConstantTerm, format_args!("{needs}. {reason}")),
        })
    }

    /// The constant term of a function's argument, and the rest.
    pub fn split(&mut self, a: Value) -> Result<(Value, Value)> {
        let a = self.regular(a)?;
        if a.shift > 0 || a.is_zero() {
            return Ok((Value::ZERO, a));
        }
        let c = self.leading(a)?;
        self.check_constant(c, 0)?;
        Ok((c, self.tail(a, 1, Lead::Unknown)?))
    }

    /// f(c), where f(0) is `at_zero`.
    pub fn at_constant(&mut self, function: Transcendent, c: Value, at_zero: Value) -> Result<Value> {
        if c.is_zero() { Ok(at_zero) } else { self.transcendent(function, c) }
    }

    /// Applies a function to a value without a constant term, in the highest power of x that it is a series in.
    pub fn deflated(
        &mut self,
        a: Value,
        function: impl FnOnce(&mut Self, Value) -> Result<Value>,
    ) -> Result<Value> {
        let stride = gcd(a.shift, a.stride);
        let result = function(self, Value { shift: a.shift / stride, stride: a.stride / stride, ..a })?;
        self.placed(result, 0, stride)
    }

    pub fn exp(&mut self, a: Value) -> Result<Value> {
        let (c, rest) = self.split(a)?;
        let scale = self.at_constant(Transcendent::Exp, c, Value::ONE)?;
        if rest.is_zero() {
            return Ok(scale);
        }
        let exp = self.deflated(rest, |builder, h| {
            let plain = builder.plain(builder.shadow(h), 1)?;
            let exp = builder.node(Op::Exp(plain))?;
            if !builder.is_in_loop(h) {
                return Ok(exp);
            }
            let slope = builder.derivative(h)?;
            builder.echo(exp, [h, h], 0, |builder, exp| builder.integral_from(Value::ONE, slope, exp))
        })?;
        self.mul(scale, exp)
    }

    pub fn log(&mut self, a: Value) -> Result<Value> {
        let a = self.tighten(a, ENDLESS)?;
        if a.is_zero() || a.shift != 0 {
            let cause = format_args!(
                "This is no power series: a logarithm or a power with any exponent needs an argument with a constant term."
            );
            return Err(self.refuse(Error::NoSeries, cause));
        }
        let (c, start) = (self.leading(a)?, self.stack.len());
        if !self.are_equal(c, Value::ONE)? {
            self.check_constant(c, 1)?;
            let log = self.transcendent(Transcendent::Log, c)?;
            self.stack.push(log)?;
        }
        self.push_logarithms(a, Value::ONE, false)?;
        self.sum(start)
    }

    /// Pushes terms whose sum is e·log(a/a(0)).
    pub fn push_logarithms(&mut self, a: Value, e: Value, splits: bool) -> Result<()> {
        for factor in self.factors(a, splits) {
            let log = self.unit_log(factor.node).and_then(|log| self.placed(log, 0, factor.stride))?;
            let term = self.scaled(log, factor.e).and_then(|log| self.mul(e, log))?;
            self.stack.push(term)?;
        }
        Ok(())
    }

    /// log(a/a(0)), for a node with a constant term.
    pub fn unit_log(&mut self, node: Id) -> Result<Value> {
        let a = self.graph.value(node);
        match self.graph[node].op {
            Op::Exp(h) => self.tail(self.graph.value(h), 1, Lead::Unknown),
            _ if self.is_in_loop(a) => {
                let slope = self.derivative(a).and_then(|slope| self.div(slope, a))?;
                self.integral(slope)
            }
            _ => self.node(Op::Log(node)).and_then(|log| self.tail(log, 1, Lead::Unknown)),
        }
    }

    pub fn shadow(&self, value: Value) -> Value {
        Value { node: self.graph[value.node].shadow, ..value }
    }

    /// In a loop, the series that `define` makes of its own earlier terms and of the `operands`. It starts
    /// at x^shift, and is `shadow` while the unknowns are zero.
    pub fn echo(
        &mut self,
        shadow: Value,
        operands: [Value; 2],
        shift: i64,
        define: impl FnOnce(&mut Self, Value) -> Result<Value>,
    ) -> Result<Value> {
        let shadow = self.plain(Value { shift: shadow.shift - shift, ..shadow }, 1)?;
        let echo = self.node(Op::Echo { shadow, of: operands.map(|operand| operand.node) })?.node;
        if self.graph[echo].definition == echo {
            let (known, lead) = (
                self.graph.known(operands[0]).min(self.graph.known(operands[1])) - shift,
                self.graph[shadow].lead,
            );
            let node = self.graph.node_mut(echo);
            (node.known, node.lead) = (known, if known > 0 { lead } else { Lead::Unknown });
            let definition = define(self, Value { shift, ..self.graph.value(echo) })?;
            self.graph.node_mut(echo).definition =
                self.plain(Value { shift: definition.shift - shift, ..definition }, 1)?;
        }
        Ok(Value { shift, ..self.graph.value(self.graph[echo].definition) })
    }

    /// The f that `define` makes of a and of f's own earlier terms, where f − `start` begins no earlier than a.
    pub fn recursive(
        &mut self,
        a: Value,
        start: Value,
        define: &dyn Fn(&mut Self, Value, Value) -> Result<Value>,
    ) -> Result<Value> {
        if self.is_in_loop(a) {
            let shadow = self.recursive(self.shadow(a), start, define)?;
            return self.echo(shadow, [a, a], if start.is_zero() { a.shift } else { 0 }, |builder, f| {
                define(builder, a, f)
            });
        }
        self.serial += 1;
        let unknown = Value { shift: a.shift, ..self.node(Op::Unknown(self.serial, 0))? };
        let definition = self.add(start, unknown).and_then(|f| define(self, a, f))?;
        let rest = self.sub(definition, start)?;
        let node = self.plain(Value { shift: rest.shift - a.shift, ..rest }, 1)?;
        let solver = self.solver(&[Equation { unknown: unknown.node, node, is_value: true }])?;
        let solved = Value { shift: a.shift, ..self.node(Op::Solved(solver, unknown.node))? };
        self.add(start, solved)
    }

    /// The node that solves these `equations`.
    pub fn solver(&mut self, equations: &[Equation]) -> Result<Id> {
        let start = self.graph.equations.len();
        self.graph.equations.extend_from_slice(equations)?;
        Ok(self.node(Op::Loop(Span::of(start..start + equations.len())))?.node)
    }
}
