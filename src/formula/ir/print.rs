//! Nodes as text.

use std::fmt::{self, Write};

use super::{Equation, Graph, Id, Op, Routine, Sieved, Termwise, Value};
use crate::formula::ratio::Ratio;

/// The most terms of a sum that are written out.
const SHOWN: usize = 6;

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut times = "";
        if self.scale != Ratio::ONE || (self.shift, self.node) == (0, 0) {
            write!(out, "{}", self.scale)?;
            times = "*";
        }
        match self.shift {
            0 => {}
            1 => write!(out, "{}x", std::mem::replace(&mut times, "*"))?,
            shift => write!(out, "{}x^{shift}", std::mem::replace(&mut times, "*"))?,
        }
        match (self.node, self.stride) {
            (0, _) => Ok(()),
            (node, ..=1) => write!(out, "{times}%{node}"),
            (node, stride) => write!(out, "{times}%{node}(x^{stride})"),
        }
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Explicit(node) => write!(out, "is %{node}"),
            Self::Implicit { residual, .. } => write!(out, "makes %{residual} zero, by a linear system"),
        }
    }
}

impl Graph<'_> {
    /// How a node outside a body is computed.
    pub fn method(&self, id: Id) -> &'static str {
        self.rules(self[id].op).method
    }

    /// Writes `%7 = exp %6`.
    pub fn print(&self, id: Id, out: &mut dyn Write) -> fmt::Result {
        let op = self[id].op;
        let terms = self.terms(id);
        write!(out, "%{id} = ")?;
        let stored = |term: &Value| Value { node: self.storage(term.node), ..*term };
        if let [first, rest @ ..] = terms {
            write!(out, "{}", stored(first))?;
            rest.iter().take(SHOWN - 1).try_for_each(|term| write!(out, " + {}", stored(term)))?;
            return if terms.len() > SHOWN { write!(out, " + {} more", terms.len() - SHOWN) } else { Ok(()) };
        }
        out.write_str(self.rules(op).name)?;
        self.operands(id)
            .filter(|&id| id != 0)
            .try_for_each(|operand| write!(out, " %{}", self.storage(operand)))?;
        match op {
            Op::Digits(place) => write!(out, " {}", place.quote(self.text)),
            Op::Input { input, .. } => write!(out, " {}", self.inputs.name(input as usize)),
            Op::Multinomial { above, below: [left, right] } => write!(out, " {above}!/({left}!*{right}!)"),
            Op::Routine(Routine::Quotient, 0, _) => out.write_str(", of 1"),
            Op::Routine(Routine::Power(e), ..) => write!(out, ", {e}"),
            Op::Routine(Routine::WholePower(e), ..) | Op::Termwise(_, Termwise::Power(e)) => {
                write!(out, ", {e}")
            }
            Op::Sieved(Sieved::Power(e)) | Op::FarTerms { first: e, .. } | Op::From(_, e) => {
                write!(out, ", {e}")
            }
            Op::Theta { a, b, sign } => write!(out, ", ({sign})^k*x^(({a}k^2 + {b}k)/2)"),
            Op::Coefficient(_, k) | Op::Truncated(_, k) => write!(out, ", {k}"),
            Op::Argument(i) | Op::Unknown(i) => write!(out, " {i}"),
            Op::BackEdge(_) => write!(out, " to %{}", self.storage(id)),
            Op::Section { first, step, .. }
            | Op::TimesIndices { first, step, .. }
            | Op::OverIndices { first, step, .. } => {
                write!(out, ", {first} + {step}k")
            }
            _ => Ok(()),
        }
    }
}
