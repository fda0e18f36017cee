//! From graph to graph: rules that choose a method for each node, by what a kind of number can do.
//!
//! A pass adds nodes and changes none, so it remembers what it has made of each, and a probe pays only for new ones.

mod common_factors;
mod definitions;
mod far_terms;
mod recurrences;
mod signs;
mod tables;
#[cfg(test)]
mod tests;

use super::ir::{Graph, Id, Node, Op, Routine};
use super::source::Result;
use crate::memory::{Budget, List};

/// All that the passes know of a kind of number.
#[derive(Clone, Copy)]
pub struct Capabilities {
    /// Those that it has not come from their differential equations. Every kind can compose and revert.
    pub has: fn(Routine) -> bool,
    /// Whether terms of both signs cost it accuracy.
    pub rounds: bool,
    /// Whether a composition costs it a few products for each doubling of the length.
    pub composes_fast: bool,
    /// Whether its numbers are all about as large, so that a table of factorials is cheap.
    pub has_fixed_size: bool,
}

/// What a rule is told.
#[derive(Clone, Copy)]
pub struct Target {
    pub capabilities: Capabilities,
    /// What has to be cut off somewhere is right below this power of x.
    pub precision: i64,
}

impl Target {
    /// Whether a node is a routine that cannot run as it is.
    fn lacks(&self, node: &Node) -> bool {
        matches!(node.op, Op::Routine(routine, ..) if node.is_open || !(self.capabilities.has)(routine))
    }
}

struct Pass {
    applies: fn(&Target, &Node) -> bool,
    rule: fn(&mut Graph, &Target, Id) -> Result<Id>,
}

const PASSES: [Pass; 6] =
    [far_terms::PASS, tables::PASS, signs::PASS, definitions::PASS, common_factors::PASS, recurrences::PASS];

pub struct Optimizer {
    target: Target,
    rewriters: [Rewriter; PASSES.len()],
}

impl Optimizer {
    pub fn new(target: Target, budget: &Budget) -> Self {
        Self {
            target,
            rewriters: PASSES.map(|pass| Rewriter { pass, unaffected: 0, images: List::new(budget) }),
        }
    }

    /// A node with the same terms that the kind can run.
    pub fn optimize(&mut self, graph: &mut Graph, mut root: Id) -> Result<Id> {
        let place = graph.place;
        for rewriter in &mut self.rewriters {
            root = rewriter.run(graph, &self.target, root)?;
            #[cfg(test)]
            graph.verify(root);
        }
        graph.place = place;
        Ok(root)
    }
}

struct Rewriter {
    pass: Pass,
    /// The pass applies to none of the nodes before this.
    unaffected: usize,
    /// By node, what it has become.
    images: List<Option<Id>>,
}

impl Rewriter {
    fn run(&mut self, graph: &mut Graph, target: &Target, root: Id) -> Result<Id> {
        let later = graph.nodes()[self.unaffected..].iter();
        self.unaffected += later.take_while(|node| !(self.pass.applies)(target, node)).count();
        if (root as usize) >= self.unaffected {
            self.rewrite(graph, target, &[root])?;
        }
        Ok(self.image(root).unwrap_or(root))
    }

    fn image(&self, id: Id) -> Option<Id> {
        if (id as usize) < self.unaffected { Some(id) } else { *self.images.get(id as usize)? }
    }

    /// It calls itself once for the body of a fixed point, whose arguments are done by then.
    fn rewrite(&mut self, graph: &mut Graph, target: &Target, roots: &[Id]) -> Result<()> {
        self.images.resize(graph.nodes().len(), None)?;
        for &id in graph.reachable(roots.iter().copied(), |id| self.image(id).is_none())?.iter() {
            let image = if graph.fixed_point(id).is_some() {
                let mut equations = graph.open(id)?;
                let roots = List::collect(equations.iter().map(|equation| equation.node()), graph.budget())?;
                self.rewrite(graph, target, &roots)?;
                let images = roots.iter().map(|&root| self.image(root).unwrap_or(root));
                equations
                    .iter_mut()
                    .zip(images.clone())
                    .for_each(|(equation, image)| *equation = equation.with(image));
                graph.place = graph[id].place;
                if images.eq(roots.iter().copied()) { id } else { graph.close(&equations)? }
            } else {
                let node = graph.rebuild(id, |operand| self.image(operand).unwrap_or(operand))?;
                graph.place = graph[id].place;
                if (self.pass.applies)(target, &graph[node]) {
                    (self.pass.rule)(graph, target, node)?
                } else {
                    node
                }
            };
            graph.learn(image, graph[id].constant);
            self.images[id as usize] = Some(image);
        }
        Ok(())
    }
}
