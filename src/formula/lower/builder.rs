//! A graph under construction: its nodes as values, and the questions that need numbers.

use std::fmt;

use super::{MAX_BITS, Numbers, Oracle, Settings};
use crate::error::{Error, Refusal};
use crate::formula::ir::graph::{ENDLESS, Graph, Id, Lead, Op, Value};
use crate::formula::run::{Fault, Program};
use crate::formula::syntax::Span;
use crate::formula::{Inputs, Ratio};
use crate::memory::{List, MAX_LEN};

/// A series that is no polynomial counts as zero if this many terms are.
pub const SEARCH: i64 = 2048;
/// The largest power of x on the way.
const MAX_SHIFT: i64 = 1 << 60;

#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    /// The builder has the particulars.
    Refused(Error),
    /// An infinite sum lacks this many terms.
    Short(usize),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

pub type Result<T> = std::result::Result<T, Stop>;

pub struct Builder<'a> {
    pub graph: Graph<'a>,
    pub settings: Settings,
    pub inputs: &'a dyn Inputs,
    pub oracle: &'a dyn Oracle,
    /// Infinite sums and products are right below this power of x.
    pub horizon: i64,
    /// What is being built.
    pub place: Span,
    /// Operands. Whatever pushes some takes them off again.
    pub stack: List<Value>,
    pub why: Option<Refusal>,
    /// Counts loops and rests, to tell them apart.
    pub serial: u32,
    /// Whether a product went through logarithms that a tree could multiply.
    pub took_logarithms: bool,
}

impl<'a> Builder<'a> {
    #[cold]
    pub fn refuse(&mut self, error: Error, cause: fmt::Arguments) -> Stop {
        self.why = Some(self.place.refuse(error, cause));
        error.into()
    }

    pub fn is_floating(&self) -> bool {
        matches!(self.settings.numbers, Numbers::Reals | Numbers::Complex)
    }

    pub fn is_in_loop(&self, value: Value) -> bool {
        self.graph[value.node].in_loop != 0
    }

    pub fn node(&mut self, op: Op) -> Result<Value> {
        let id = self.graph.add(op, self.place)?;
        if self.graph[id].bits > MAX_BITS && self.settings.numbers == Numbers::Exact {
            return Err(self.refuse(
                Error::TooLong,
                format_args!("This number is too large: it has more than 2^24 bits."),
            ));
        }
        Ok(self.graph.value(id))
    }

    /// x^shift·value(x^stride)
    #[inline]
    pub fn placed(&mut self, value: Value, shift: i64, stride: i64) -> Result<Value> {
        let placed = Value {
            shift: value.shift.saturating_mul(stride).saturating_add(shift),
            stride: value.stride.saturating_mul(stride),
            ..value
        };
        if !(-MAX_SHIFT..=MAX_SHIFT).contains(&placed.shift) || placed.stride > MAX_SHIFT {
            return Err(self.refuse(Error::TooLong, format_args!("This power of x is beyond 2^60.")));
        }
        Ok(if value.is_zero() { Value::ZERO } else { placed })
    }

    /// x^shift times what an infinite sum leaves out.
    pub fn rest(&mut self, shift: i64) -> Result<Value> {
        self.serial += 1;
        Ok(Value { shift, ..self.node(Op::Rest(self.serial))? })
    }

    /// The value as one node, in x^stride and without its negative powers.
    pub fn plain(&mut self, value: Value, stride: i64) -> Result<Id> {
        let term =
            Value { shift: value.shift / stride.max(1), stride: value.stride / stride.max(1), ..value };
        if term == self.graph.value(term.node) {
            return Ok(term.node);
        }
        Ok(self.graph.add_linear(
            std::slice::from_ref(&term).get(..usize::from(!term.is_zero())).unwrap_or(&[]),
            self.place,
        )?)
    }

    /// The value without the first `count` terms of its node, and with this `lead` if that is news.
    pub fn tail(&mut self, value: Value, count: i64, lead: Lead) -> Result<Value> {
        if count > self.graph[value.node].degree {
            return Ok(Value::ZERO);
        }
        let node = self.plain(Value { shift: -count, ..self.graph.value(value.node) }, 1)?;
        if lead != Lead::Unknown && !matches!(self.graph[node].lead, Lead::Is(_)) {
            self.graph.node_mut(node).lead = lead;
        }
        let rest = Value { scale: value.scale, shift: count, ..self.graph.value(node) };
        self.placed(rest, value.shift, value.stride)
    }

    /// Term k of a node.
    pub fn coefficient(&mut self, node: Id, k: i64) -> Result<Value> {
        let facts = self.graph[node];
        match facts.lead {
            Lead::Is(lead) if k == 0 => Ok(Value::number(lead)),
            _ if k > facts.degree => Ok(Value::ZERO),
            _ => {
                let node = if k < facts.known { facts.shadow } else { node };
                let value = if facts.degree == 0 {
                    self.graph.value(node)
                } else {
                    self.node(Op::Coefficient(node, k))?
                };
                if k == 0 && facts.lead == Lead::NonZero {
                    self.graph.node_mut(value.node).lead = Lead::NonZero;
                }
                Ok(value)
            }
        }
    }

    /// The coefficient of x^shift.
    pub fn leading(&mut self, value: Value) -> Result<Value> {
        let lead = self.coefficient(value.node, 0)?;
        self.scaled(lead, value.scale)
    }

    /// The same value, such that it is zero, its shift is `until` or more, or its node has a constant term.
    pub fn tighten(&mut self, value: Value, until: i64) -> Result<Value> {
        let node = self.graph[value.node];
        if value.is_zero() || value.shift >= until || node.lead.is_non_zero() {
            return Ok(value);
        }
        let search = if node.degree < MAX_LEN as i64 { node.degree + 1 } else { SEARCH };
        let wanted = if until == ENDLESS { search } else { value.before(until).min(node.degree + 1) };
        let (limit, mut len) = (wanted.min(node.known), 0);
        while len < limit {
            len = (4 * len).max(8).min(limit);
            match self.ask(node.shadow, len, Oracle::valuation) {
                Ok(Some(count)) => return self.tail(value, count as i64, Lead::NonZero),
                Err(Stop::Short(_)) if until == ENDLESS && self.horizon > self.settings.n as i64 + SEARCH => {
                    break;
                }
                outcome => _ = outcome?,
            }
        }
        if limit < wanted {
            let cause = format_args!(
                "The first term of this depends on a term of an unknown that is not found yet: give more starting values."
            );
            return Err(self.refuse(Error::Undetermined, cause));
        }
        if until == ENDLESS && wanted <= node.degree {
            let cause = format_args!(
                "This series seems to be zero, where it must not be: its first {SEARCH} terms are."
            );
            return Err(self.refuse(Error::NoSeries, cause));
        }
        self.tail(value, wanted, Lead::Unknown)
    }

    /// The same value, with a shift of 0 or more. If that is 0, it has a constant term.
    pub fn regular(&mut self, value: Value) -> Result<Value> {
        self.without_pole(value).and_then(|value| self.tighten(value, 1))
    }

    pub fn without_pole(&mut self, value: Value) -> Result<Value> {
        let value = self.tighten(value, 0)?;
        if value.shift < 0 {
            return Err(self.refuse(
                Error::NoSeries,
                format_args!("This is no power series: it has a pole, and starts with x^{}.", value.shift),
            ));
        }
        Ok(value)
    }

    /// Whether two constants are.
    pub fn are_equal(&mut self, a: Value, b: Value) -> Result<bool> {
        let difference = self.sub(a, b)?;
        Ok(self.tighten(difference, 1)?.is_zero())
    }

    /// The value as a ratio of words, if it is one.
    pub fn small(&mut self, value: Value) -> Result<Option<Ratio>> {
        let node = self.graph[value.node];
        let lead = match node.lead {
            _ if !value.is_constant() || node.known < 1 => None,
            Lead::Is(lead) => Some(lead),
            _ if node.bits > 1e4 => None,
            _ => self.ask(node.shadow, 1, Oracle::ratio)?,
        };
        Ok(lead.and_then(|lead| lead.times(value.scale)))
    }

    /// The value as a whole number, which `what` has to be.
    pub fn whole(&mut self, value: Value, what: &str) -> Result<i64> {
        match value.as_ratio().map_or_else(|| self.small(value), |ratio| Ok(Some(ratio)))? {
            Some(Ratio { num, den: 1 }) if num.abs() < MAX_SHIFT => Ok(num),
            Some(ratio) if ratio.den > 1 => {
                Err(self
                    .refuse(Error::Syntax, format_args!("{what} must be a whole number, but it is {ratio}.")))
            }
            _ => Err(self.refuse(Error::Syntax, format_args!("{what} must be a whole number below 2^60."))),
        }
    }

    /// The program for the first `len` terms of a node.
    pub fn program(&mut self, node: Id, len: i64) -> Result<Program> {
        Program::new(&self.graph, node, len as usize).map_err(|fault| self.stop(fault))
    }

    /// Has the oracle evaluate the first `len` terms of a node.
    pub fn ask<R>(
        &mut self,
        node: Id,
        len: i64,
        question: impl FnOnce(&'a dyn Oracle, &Graph, &Program) -> std::result::Result<R, Fault>,
    ) -> Result<R> {
        let program = self.program(node, len)?;
        question(self.oracle, &self.graph, &program).map_err(|fault| self.stop(fault))
    }

    fn stop(&mut self, fault: Fault) -> Stop {
        if matches!(self.graph[fault.node].op, Op::Rest(_)) {
            return Stop::Short(fault.index);
        }
        self.why = Some(fault.explain(&self.graph));
        fault.error.into()
    }
}
