//! Finds a linear recurrence with polynomial coefficients for the terms of a series.
//!
//! Such a series is called *holonomic*. The search guesses nothing: it derives a differential equation from the way
//! the series is made, in exact arithmetic, and gives up where the numbers outgrow 128 bits.
//!
//! | file | its job |
//! | --- | --- |
//! | `polynomial`, `rational` | small polynomials and their quotients |
//! | `expression`, `algebra` | polynomials in *atoms*, which are series with a known derivative |
//! | `sequences` | the nodes whose terms have a rational ratio |
//! | `functions`, `equations`, `algebraic`, `reader` | a node as an expression |
//! | `relation` | the differential equation of an expression, and its recurrence |
//!
//! The recurrence holds only from some index on. The terms before come from the graph as it is, so no constant of
//! integration, sign of a root or irrational factor has to be known here.

mod algebra;
mod algebraic;
mod equations;
mod expression;
mod functions;
mod obstacle;
mod polynomial;
mod rational;
mod reader;
mod relation;
mod sequences;

pub use equations::Effort;
use obstacle::{Result, if_suited, require};
use reader::Reader;
use relation::Relation;

use super::ir::{Graph, Id, Op};
use super::lower::Oracle;
use super::run::Program;
use crate::error::ErrorCode;
use crate::memory::MAX_LEN;

/// A graph with more nodes than this is not searched.
const MAX_GRAPH_NODES: usize = 1 << 11;
/// The most terms of any node that the starting terms of a recurrence may need.
const MAX_START_STEP: i64 = 1 << 9;

/// A recurrence that has been added to a graph.
#[derive(Clone, Copy)]
pub struct Found {
    /// The node that can take the place of the result.
    pub root: Id,
    /// The polynomial of the starting terms.
    pub start: Id,
    /// The number of the rule in the graph.
    pub rule: usize,
    /// The index of the first wanted term.
    pub first: u64,
}

/// Returns a recurrence for the first n terms of `root`, if the search finds one.
pub fn find(
    graph: &mut Graph,
    oracle: &mut dyn Oracle,
    root: Id,
    n: usize,
    effort: Effort,
) -> std::result::Result<Option<Found>, ErrorCode> {
    if_suited(recurrence(graph, oracle, root, n, effort))
}

fn recurrence(
    graph: &mut Graph,
    oracle: &mut dyn Oracle,
    root: Id,
    n: usize,
    effort: Effort,
) -> Result<Found> {
    let (series, first) =
        if let Op::From(series, first) = graph[root].op { (series, first) } else { (root, 0) };
    require(graph.nodes().len() <= MAX_GRAPH_NODES && first < MAX_LEN as u64)?;
    require(is_cheap(graph, series, 1)?)?;
    let end = first + n as u64;
    let rule = relation(graph, oracle, series, effort)?.solved(end)?;
    require((rule.start as u64) < end && is_cheap(graph, series, rule.start)?)?;

    graph.place = graph[series].place;
    let start = graph.add(Op::Truncated(series, rule.start as i64 - 1))?;
    graph.recurrences.push(rule)?;
    let rule = graph.recurrences.len() - 1;
    let node = graph.add(Op::Recurrence { start, rule: rule as u32, first })?;

    // No step has to compute the zeros after a polynomial.
    let last = graph[series].degree - first as i64;
    require(last >= 0)?;
    let root = if last < n as i64 - 1 { graph.add(Op::Truncated(node, last))? } else { node };
    Ok(Found { root, start, rule, first })
}

/// Says whether the first `len` terms of a series take few terms of each node. They may not, if the series has a far
/// term of another as a constant.
fn is_cheap(graph: &Graph, series: Id, len: usize) -> Result<bool> {
    let program = Program::new(graph, series, len)?;
    Ok(program.steps.iter().all(|step| step.len <= MAX_START_STEP))
}

/// Returns a relation between the terms of a series. It may have been multiplied by factorials, term by term.
fn relation(graph: &mut Graph, oracle: &mut dyn Oracle, series: Id, effort: Effort) -> Result<Relation> {
    if let Some(ratios) = if_suited(sequences::ratios(graph, series))? {
        return Relation::of_ratios(&ratios);
    }
    let mut inner = series;
    let mut weights = None;
    if let Op::Hadamard(a, b) = graph[series].op {
        weights = Some(sequences::ratios(graph, b)?);
        inner = a;
    }
    let mut reader = Reader::new(graph, oracle, effort);
    let expression = reader.read(inner)?;
    let relation = Relation::of_series(&reader.algebra, &expression)?;
    match weights {
        Some(ratios) => relation.times(&ratios),
        None => Ok(relation),
    }
}
