//! From graph to graph: rules that choose a method for each node, by what a kind of number can do.
//!
//! A pass adds nodes and changes none. It therefore remembers what it has made of each, and a probe pays
//! only for new nodes.

mod common_factors;
mod definitions;
mod far_terms;
mod pass;
mod recurrences;
mod shifts;
mod signs;
mod starts;
mod tables;
#[cfg(test)]
mod tests;

use pass::Pass;
pub use pass::{Capabilities, Target};

use super::ir::{Graph, Id};
use super::source::Result;
use crate::memory::{Budget, List};

/// The passes, in the order in which they run.
const PASSES: [Pass; 8] = [
    far_terms::PASS,
    tables::PASS,
    shifts::PASS,
    signs::PASS,
    starts::PASS,
    definitions::PASS,
    common_factors::PASS,
    recurrences::PASS,
];

/// Runs all passes on one graph, for one target.
pub struct Optimizer {
    target: Target,
    rewriters: [Rewriter; PASSES.len()],
}

impl Optimizer {
    pub fn new(target: Target, budget: &Budget) -> Self {
        Self { target, rewriters: PASSES.map(|pass| Rewriter::new(pass, budget)) }
    }

    /// Returns a node that has the terms of `root`, and that the kind can run.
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

/// One pass, with what it has made of a graph so far.
struct Rewriter {
    pass: Pass,
    /// The pass applies to none of the nodes before this position.
    unaffected: usize,
    /// The node that each node has become, if it has been rewritten.
    images: List<Option<Id>>,
}

impl Rewriter {
    fn new(pass: Pass, budget: &Budget) -> Self {
        Self { pass, unaffected: 0, images: List::new(budget) }
    }

    /// Applies the pass to all that `root` reaches, and returns the new root.
    fn run(&mut self, graph: &mut Graph, target: &Target, root: Id) -> Result<Id> {
        let later = graph.nodes()[self.unaffected..].iter();
        self.unaffected += later.take_while(|node| !(self.pass.applies)(target, node)).count();
        if (root as usize) >= self.unaffected {
            self.rewrite(graph, target, &[root])?;
        }
        Ok(self.image(root).unwrap_or(root))
    }

    /// Returns what a node has become, or `None` if it has yet to be rewritten.
    fn image(&self, id: Id) -> Option<Id> {
        if (id as usize) < self.unaffected { Some(id) } else { *self.images.get(id as usize)? }
    }

    /// Finds the image of each node that the `roots` reach, operands first.
    fn rewrite(&mut self, graph: &mut Graph, target: &Target, roots: &[Id]) -> Result<()> {
        self.images.resize(graph.nodes().len(), None)?;
        let pending = graph.reachable(roots.iter().copied(), |id| self.image(id).is_none())?;
        for &id in pending.iter() {
            let image = if graph.fixed_point(id).is_some() {
                self.rewrite_fixed_point(graph, target, id)?
            } else {
                self.rewrite_node(graph, target, id)?
            };
            graph.learn(image, graph[id].constant);
            self.images[id as usize] = Some(image);
        }
        Ok(())
    }

    /// Gives a node the images of its operands, and then applies the rule if it is meant for the result.
    fn rewrite_node(&self, graph: &mut Graph, target: &Target, id: Id) -> Result<Id> {
        let node = graph.rebuild(id, |operand| self.image(operand).unwrap_or(operand))?;
        graph.place = graph[id].place;
        if (self.pass.applies)(target, &graph[node]) {
            (self.pass.rule)(graph, target, node)
        } else {
            Ok(node)
        }
    }

    /// Opens a fixed point, rewrites its body, and closes it again if that has changed. The call back to
    /// [`Self::rewrite`] goes only one level deep, since the arguments have their images already.
    fn rewrite_fixed_point(&mut self, graph: &mut Graph, target: &Target, id: Id) -> Result<Id> {
        let mut equations = graph.open(id)?;
        let roots = List::collect(equations.iter().map(|equation| equation.node()), graph.budget())?;
        self.rewrite(graph, target, &roots)?;

        let mut has_changed = false;
        for equation in equations.iter_mut() {
            let root = equation.node();
            let image = self.image(root).unwrap_or(root);
            has_changed |= image != root;
            *equation = equation.with(image);
        }
        graph.place = graph[id].place;
        if has_changed { Ok(graph.close(&equations)?) } else { Ok(id) }
    }
}
