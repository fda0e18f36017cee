//! A program as text.

use std::fmt::{self, Write};

use super::Program;
use super::program::Step;
use crate::formula::ir::{Graph, Op, Reads};

/// The most steps of a program that are written out.
const MAX_SHOWN_STEPS: usize = 200;

impl Program {
    /// Writes a line for each step, with its terms, its operation and its method. A body stands below its
    /// node. The middle of a long program is left out.
    pub fn explain(&self, graph: &Graph, indent: usize, out: &mut dyn Write) -> fmt::Result {
        let hidden = self.steps.len().saturating_sub(MAX_SHOWN_STEPS);
        let first_hidden = MAX_SHOWN_STEPS / 2;
        for (i, step) in self.steps.iter().enumerate() {
            // The number 1 gets a line only if it is the whole program.
            if step.node == 0 && self.steps.len() > 1 {
                continue;
            }
            if (first_hidden..first_hidden + hidden).contains(&i) {
                if i == first_hidden {
                    writeln!(out, "{:>9}  {:indent$}({hidden} more steps)", "", "")?;
                }
                continue;
            }

            write!(out, "{:>9}  {:indent$}", step.len, "")?;
            graph.print(step.node, out)?;
            let method = method_of(graph, step);
            if !method.is_empty() {
                write!(out, "  [{method}]")?;
            }
            writeln!(out)?;
            if graph[step.node].reads == Reads::Body {
                self.explain_body(graph, step, indent, out)?;
            }
        }
        Ok(())
    }

    /// Writes the inner program of a step and, for a fixed point, its equations.
    fn explain_body(&self, graph: &Graph, step: &Step, indent: usize, out: &mut dyn Write) -> fmt::Result {
        let Some(fixed_point) = graph.fixed_point(step.node) else {
            return self.inner(step).explain(graph, indent + 4, out);
        };
        let body = &fixed_point.body;
        self.inner(step).explain(body, indent + 4, out)?;
        for (i, equation) in fixed_point.equations.iter().enumerate() {
            let equation = equation.with(body.storage(equation.node()));
            writeln!(out, "{:>9}  {:indent$}    unknown {i} {equation}", "", "")?;
        }
        Ok(())
    }
}

/// Says how a step is computed, or returns an empty text if there is nothing to say.
fn method_of(graph: &Graph, step: &Step) -> &'static str {
    let node = &graph[step.node];
    if let Op::Product(a, b) = node.op {
        if graph[a].degree.min(graph[b].degree) == 0 {
            return "times a number";
        }
        if node.is_open {
            return "online product";
        }
    }
    if node.is_open || step.is_given || node.degree == 0 { "" } else { graph.method(step.node) }
}
