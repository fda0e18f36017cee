//! Formulas and equations, as a small compiler for any kind of number. `docs/formulas.md` describes the language.
//!
//! | stage | from, to |
//! | --- | --- |
//! | [`syntax`] | the text to a tree, with [`source`] for places and refusals |
//! | [`lower`] | the tree to a graph of [`ir`], with [`analysis`] to prove that a sum ends |
//! | [`passes`] | the graph to one that a kind can run |
//! | [`run`] | that to a [`Program`], and its terms over a [`Kind`] |
//!
//! No stage uses a later one, nothing recurses on the depth of a formula, and all memory is fallible.

mod analysis;
pub mod call;
mod capabilities;
pub mod inputs;
mod ir;
pub mod kinds;
mod lower;
pub mod methods;
pub mod oracle;
mod passes;
mod ratio;
mod request;
mod run;
mod source;
mod syntax;

use ir::{Graph, Id};
pub use lower::Field;
use lower::{Attempt, Oracle, Style};
use passes::{Capabilities, Optimizer, Target};
use request::Inputs;
pub use request::{InputNames, Point, Powers, Request};
pub use run::Fault;
use run::Program;
use source::Stop;

use crate::error::Error;
use crate::memory::{Budget, MAX_LEN};

/// A formula that is ready to run.
pub struct Compiled<'a> {
    pub graph: Graph<'a>,
    pub lowered: lower::Lowered,
    pub attempt: Attempt,
    pub program: Program,
}

fn scope<'a>(request: &Request<'a, &'a str>, inputs: &'a dyn Inputs) -> syntax::Scope<'a> {
    syntax::Scope {
        vocabulary: lower::spelling,
        inputs,
        variables: request.variables,
        has_second: request.width > 0,
        parameters: &[],
    }
}

/// The names that a text is read with as its first and its second variable. Without such a name, they are x and y.
pub fn variables<'a>(
    request: &Request<'a, &'a str>,
    text: &'a str,
    inputs: &'a dyn Inputs,
    budget: &Budget,
) -> Result<[&'a str; 2], Error> {
    let tree = syntax::read(text, scope(request, inputs), budget)?;
    let chosen = |role: syntax::Role| tree.names.iter().find(|name| name.role == role).map(|name| name.word);
    let first = chosen(syntax::Role::Variable).unwrap_or("x");
    let second = chosen(syntax::Role::SecondVariable);
    Ok([first, second.unwrap_or(if first == "y" { "x" } else { "y" })])
}

/// The whole way. What an attempt lacks shows only at its end: a division by x needs more terms of a sum that has
/// been cut off, and a fractional power needs a root of x as the variable.
pub fn compile<'a>(
    request: &Request<'a, &'a str>,
    (text, inputs): (&'a str, &'a dyn Inputs),
    (style, capabilities): (Style, Capabilities),
    oracle: &mut dyn Oracle,
    budget: &Budget,
) -> Result<Compiled<'a>, Error> {
    let scope = scope(request, inputs);
    let tree = syntax::read(text, scope, budget)?;
    let point = request.point.try_map(|text| {
        syntax::read(text, syntax::Scope { variables: [None; 2], has_second: false, ..scope }, budget)
    })?;
    let request = request.with_point(point.as_ref());
    let mut margin = 4;
    let mut root = 1;
    loop {
        let attempt = Attempt {
            precision: ((request.end() + margin) as i64).saturating_mul(root),
            root,
            width: request.width as i64,
        };
        let mut graph = Graph::new(text, inputs, budget)?;
        oracle.begin(attempt);
        let compiled =
            lower::lower(&tree, &request, &mut graph, oracle, style, attempt).and_then(|lowered| {
                let root = Optimizer::new(Target { capabilities, precision: attempt.precision }, budget)
                    .optimize(&mut graph, lowered.root)?;
                Ok((Program::new(&graph, root, request.n)?, lowered))
            });
        match compiled {
            Ok((program, lowered)) => return Ok(Compiled { graph, lowered, attempt, program }),
            Err(Stop::Short(missing, _)) if margin < MAX_LEN => margin = 2 * margin + missing,
            Err(Stop::Ramified(factor, _)) if factor.saturating_mul(root) <= MAX_ROOT => root *= factor,
            Err(stop) => return Err(stop.into()),
        }
    }
}

impl Compiled<'_> {
    /// The program for the first `len` terms of a node, for a kind with other capabilities.
    pub fn program_for(&mut self, capabilities: Capabilities, node: Id, len: usize) -> Result<Program, Stop> {
        let mut optimizer =
            Optimizer::new(Target { capabilities, precision: self.attempt.precision }, self.graph.budget());
        optimizer.optimize(&mut self.graph, node).and_then(|root| Program::new(&self.graph, root, len))
    }
}

/// The largest denominator in a power of x.
const MAX_ROOT: i64 = 1 << 12;
