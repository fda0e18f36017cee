//! One attempt at turning a text into a program.

use super::ir::{Graph, Id, Op};
use super::lower::{self, Attempt, Lowered, Oracle, Style};
use super::passes::{Capabilities, Optimizer, Target};
use super::request::{Inputs, Point, Request};
use super::run::Program;
use super::source::Stop;
use super::syntax::{self, Item, Role, Scope, Tree};
use crate::error::Error;
use crate::memory::Budget;

/// A text that has been read. Each attempt at compiling starts from it.
pub struct Parsed<'a> {
    text: &'a str,
    inputs: &'a dyn Inputs,
    request: Request<'a, &'a str>,
    tree: Tree<'a>,
    /// The point to expand at.
    point: Point<Tree<'a>>,
    budget: &'a Budget,
}

/// A formula that is ready to run.
pub struct Compiled<'a> {
    pub graph: Graph<'a>,
    pub lowered: Lowered,
    /// The attempt that has succeeded.
    pub attempt: Attempt,
    pub program: Program,
}

impl<'a> Parsed<'a> {
    /// Reads a text, and the point of a request.
    pub fn new(
        request: &Request<'a, &'a str>,
        text: &'a str,
        inputs: &'a dyn Inputs,
        budget: &'a Budget,
    ) -> Result<Self, Error> {
        let scope = scope(request, inputs);
        let tree = syntax::read(text, scope, budget)?;
        // The point is a constant, so its text may use no variable.
        let without_variables = Scope { variables: [None; 2], has_second: false, ..scope };
        let point = request.point.try_map(|text| syntax::read(text, without_variables, budget))?;
        Ok(Self { text, inputs, request: *request, tree, point, budget })
    }

    /// Says whether a style could take a range or a recursion of this text as a whole.
    pub fn may_take_shortcuts(&self, style: Style) -> bool {
        let has_range = self
            .tree
            .branches
            .iter()
            .any(|branch| matches!(branch.item, Item::Range { .. } | Item::Apply(_)));
        has_range && !style.is_literal && style.shortcuts.allow(true)
    }

    /// Lowers the tree, rewrites the graph for a kind with these `capabilities`, and lays out its program.
    /// A [`Stop`] says whether another `attempt` could succeed.
    pub fn compile(
        &self,
        attempt: Attempt,
        style: Style,
        capabilities: Capabilities,
        oracle: &mut dyn Oracle,
    ) -> Result<Compiled<'a>, Stop> {
        let request = self.request.with_point(self.point.as_ref());
        let mut graph = Graph::new(self.text, self.inputs, self.budget)?;
        oracle.begin(attempt);
        let lowered = lower::lower(&self.tree, &request, &mut graph, oracle, style, attempt)?;
        let target = Target { capabilities, precision: attempt.precision };
        let root = Optimizer::new(target, self.budget).optimize(&mut graph, lowered.root)?;
        let program = Program::new(&graph, root, request.n)?;
        Ok(Compiled { graph, lowered, attempt, program })
    }
}

impl Compiled<'_> {
    /// Whether the program has a step that skips to far terms of a quotient.
    pub fn has_far_terms(&self) -> bool {
        self.program.steps.iter().any(|step| matches!(self.graph[step.node].op, Op::FarTerms { .. }))
    }

    /// Returns the program for the first `len` terms of a node, for a kind with other capabilities.
    pub fn program_for(&mut self, capabilities: Capabilities, node: Id, len: usize) -> Result<Program, Stop> {
        let target = Target { capabilities, precision: self.attempt.precision };
        let root = Optimizer::new(target, self.graph.budget()).optimize(&mut self.graph, node)?;
        Program::new(&self.graph, root, len)
    }
}

/// Returns the names that a text is read with as its first and its second variable. Where the text has no
/// such name, they are x and y.
pub fn variables<'a>(
    request: &Request<'a, &'a str>,
    text: &'a str,
    inputs: &'a dyn Inputs,
    budget: &Budget,
) -> Result<[&'a str; 2], Error> {
    let tree = syntax::read(text, scope(request, inputs), budget)?;
    let chosen = |role: Role| tree.names.iter().find(|name| name.role == role).map(|name| name.word);
    let first = chosen(Role::Variable).unwrap_or("x");
    let default_second = if first == "y" { "x" } else { "y" };
    Ok([first, chosen(Role::SecondVariable).unwrap_or(default_second)])
}

/// Returns the names that a text may use.
fn scope<'a>(request: &Request<'a, &'a str>, inputs: &'a dyn Inputs) -> Scope<'a> {
    Scope {
        vocabulary: lower::spelling,
        inputs,
        variables: request.variables,
        has_second: request.width > 0,
        parameters: &[],
    }
}
