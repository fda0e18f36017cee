//! From graph to graph: rules that choose a method for each node, by what a kind of number can do.
//!
//! A pass adds nodes and changes none, so it remembers what it has made of each, and a probe pays only for new ones.

mod common_factors;
mod definitions;
mod far_terms;
mod pass;
mod recurrences;
mod signs;
mod tables;
#[cfg(test)]
mod tests;

use pass::Pass;
pub use pass::{Capabilities, Target};

use super::ir::{Graph, Id};
use super::source::Result;
use crate::memory::{Budget, List};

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
