//! Nodes as text.

use std::fmt::{self, Write};

use super::{Equation, Graph, Id, Op, Routine, Sieved, Termwise, Value};
use crate::formula::ratio::Ratio;

/// The most terms of a sum that are written out.
const MAX_SHOWN_TERMS: usize = 6;

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_power = self.shift != 0;
        let has_node = self.node != 0;

        let mut separator = "";
        if self.scale != Ratio::ONE || !(has_power || has_node) {
            write!(out, "{}", self.scale)?;
            separator = "*";
        }
        if has_power {
            write!(out, "{separator}x")?;
            if self.shift != 1 {
                write!(out, "^{}", self.shift)?;
            }
            separator = "*";
        }
        if has_node {
            write!(out, "{separator}%{}", self.node)?;
            if self.stride > 1 {
                write!(out, "(x^{})", self.stride)?;
            }
        }
        Ok(())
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
    /// Says in a few words how a node outside a body is computed.
    pub fn method(&self, id: Id) -> &'static str {
        self.rules(self[id].op).method
    }

    /// Writes a node in the form `%7 = exp %6`.
    pub fn print(&self, id: Id, out: &mut dyn Write) -> fmt::Result {
        write!(out, "%{id} = ")?;
        let terms = self.terms(id);
        if !terms.is_empty() {
            return self.print_sum(terms, out);
        }
        out.write_str(self.rules(self[id].op).name)?;
        for operand in self.operands(id).filter(|&operand| operand != 0) {
            write!(out, " %{}", self.storage(operand))?;
        }
        self.print_parameters(id, out)
    }

    /// Writes the first terms of a sum, and the number of the others.
    fn print_sum(&self, terms: &[Value], out: &mut dyn Write) -> fmt::Result {
        for (i, &term) in terms.iter().take(MAX_SHOWN_TERMS).enumerate() {
            let separator = if i == 0 { "" } else { " + " };
            let stored = Value { node: self.storage(term.node), ..term };
            write!(out, "{separator}{stored}")?;
        }
        if terms.len() > MAX_SHOWN_TERMS {
            write!(out, " + {} more", terms.len() - MAX_SHOWN_TERMS)?;
        }
        Ok(())
    }

    /// Writes the parameters that a node's operation has besides its operands.
    fn print_parameters(&self, id: Id, out: &mut dyn Write) -> fmt::Result {
        match self[id].op {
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
            Op::Recurrence { rule, first, .. } => {
                write!(out, ", from {first}: {}", self.recurrences[rule as usize])
            }
            Op::Range { shape, .. } => write!(out, ", {}", self.ranges[shape as usize]),
            Op::Argument(i) | Op::Unknown(i) => write!(out, " {i}"),
            Op::BackEdge(_) => write!(out, " to %{}", self.storage(id)),
            Op::Section { first, step, .. }
            | Op::TimesIndices { first, step, .. }
            | Op::OverIndices { first, step, .. } => {
                write!(out, ", {first} + {step}k")
            }
            Op::One
            | Op::Constant(_)
            | Op::Sieved(_)
            | Op::Linear(..)
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Product(..)
            | Op::Reciprocal(_)
            | Op::Hadamard(..)
            | Op::Termwise(..)
            | Op::Routine(
                Routine::Quotient
                | Routine::Exp
                | Routine::Euler
                | Routine::Log
                | Routine::Elementary(_)
                | Routine::Revert
                | Routine::Compose(_),
                ..,
            )
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::Transcendent(..)
            | Op::Special(..)
            | Op::Rows(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => Ok(()),
        }
    }
}
