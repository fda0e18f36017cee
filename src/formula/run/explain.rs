//! A program as text.

use std::fmt::{self, Write};

use super::Program;
use crate::formula::ir::{Graph, Op, Reads};

/// The most steps of a program that are written out.
const SHOWN: usize = 200;

impl Program {
    /// A line for each step: its terms, its operation and its method. A body stands below its node.
    pub fn explain(&self, graph: &Graph, indent: usize, out: &mut dyn Write) -> fmt::Result {
        for (i, step) in
            self.steps.iter().enumerate().filter(|(_, step)| step.node != 0 || self.steps.len() == 1)
        {
            let node = &graph[step.node];
            let hidden = self.steps.len().saturating_sub(SHOWN);
            if (SHOWN / 2..SHOWN / 2 + hidden).contains(&i) {
                if i == SHOWN / 2 {
                    writeln!(out, "{:>9}  {:indent$}({hidden} more steps)", "", "")?;
                }
                continue;
            }
            write!(out, "{:>9}  {:indent$}", step.len, "")?;
            graph.print(step.node, out)?;
            let method = match node.op {
                Op::Product(a, b) if graph[a].degree.min(graph[b].degree) == 0 => "times a number",
                Op::Product(..) if node.is_open => "online product",
                _ if node.is_open || step.is_given || node.degree == 0 => "",
                _ => graph.method(step.node),
            };
            if method.is_empty() { writeln!(out) } else { writeln!(out, "  [{method}]") }?;
            if node.reads == Reads::Body {
                let fixed_point = graph.fixed_point(step.node);
                let body = fixed_point.map_or(graph, |fixed_point| &fixed_point.body);
                self.inner(step).explain(body, indent + 4, out)?;
                for (i, equation) in
                    fixed_point.iter().flat_map(|fixed_point| fixed_point.equations.iter()).enumerate()
                {
                    let equation = equation.with(body.storage(equation.node()));
                    writeln!(out, "{:>9}  {:indent$}    unknown {i} {equation}", "", "")?;
                }
            }
        }
        Ok(())
    }
}
