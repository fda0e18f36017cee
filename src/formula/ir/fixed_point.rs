//! Equations as one node that owns its body.
//!
//! The nodes that depend on unknowns are first built *open*, among all others. [`Graph::close`] copies them
//! into a graph of their own, which reads the rest only through arguments.

use super::{Equation, FixedPoint, Graph, Id, Node, Op, Value};
use crate::error::{ErrorCode, Result};
use crate::memory::List;

impl Graph<'_> {
    /// Adds the fixed point of `equations` among open nodes, and returns its node.
    pub fn close(&mut self, equations: &[Equation]) -> Result<Id> {
        let budget = self.budget();
        let roots = equations.iter().map(|equation| equation.node());
        let open = self.reachable(roots.clone(), |id| self[id].is_open)?;

        // The arguments are the closed nodes that the body reads, except for the number 1.
        let read = open.iter().flat_map(|&id| self.operands(id)).chain(roots);
        let mut arguments = List::collect(read.filter(|&id| id != 0 && !self[id].is_open), budget)?;
        arguments.sort_unstable();
        arguments.dedup();

        let mut body = Graph::new(self.text, self.inputs, budget)?;
        for i in 0..equations.len() {
            body.add(Op::Unknown(i as u32))?;
        }
        for (i, &id) in arguments.iter().enumerate() {
            body.nodes.push(Node { op: Op::Argument(i as u32), reads: self[0].reads, ..self[id] })?;
        }

        // `copies[i]` is the node of the body that stands for `open[i]`.
        let mut copies = List::<Id>::new(budget);
        let inside = |copies: &[Id], id: Id| -> Id {
            if id == 0 {
                return 0;
            }
            match arguments.binary_search(&id) {
                Ok(i) => (1 + equations.len() + i) as Id,
                Err(_) => copies[open.binary_search(&id).expect("what is no argument is open")],
            }
        };
        for &id in open.iter() {
            let copy = if matches!(self[id].op, Op::BackEdge(_)) {
                body.nodes.push(self[id])?;
                body.nodes.len() as Id - 1
            } else {
                body.copy(Some(self), id, |operand| inside(&copies, operand))?
            };
            copies.push(copy)?;
        }
        // A back edge leads to a later node, so its link can only be moved once all nodes are copied.
        for &copy in copies.iter() {
            body.nodes[copy as usize].link = body[copy].link.map(|target| inside(&copies, target));
        }

        let equations = equations.iter().map(|equation| equation.with(inside(&copies, equation.node())));
        let equations = List::collect(equations, budget)?;
        self.fixed_points.push(FixedPoint { body, equations, arguments })?;
        self.add(Op::FixedPoint(self.fixed_points.len() as u32 - 1))
    }

    /// Returns unknown i of a fixed point.
    pub fn solution(&mut self, fixed_point: Id, i: usize) -> Result<Value> {
        match self.fixed_point(fixed_point).map_or(1, |fixed_point| fixed_point.equations.len()) {
            1 => Ok(self.value(fixed_point)),
            count => self.node(Op::Section { a: fixed_point, first: i as i64, step: count as i64 }),
        }
    }

    /// Undoes [`Self::close`], for a body without back edges.
    pub fn open(&mut self, id: Id) -> Result<List<Equation>> {
        let Op::FixedPoint(number) = self[id].op else { unreachable!("it is a fixed point") };
        let number = number as usize;
        let budget = self.budget().clone();
        let empty = Graph::new(self.text, self.inputs, &budget)?;
        let mut copies = List::<Id>::collect([0], &budget)?;

        // The body leaves the graph while the graph grows, and goes back even after a failure.
        let body = std::mem::replace(&mut self.fixed_points[number].body, empty);
        let outcome = self.copy_body(number, &body, &mut copies);
        self.fixed_points[number].body = body;
        outcome?;

        let equations = self.fixed_points[number].equations.iter();
        List::collect(equations.map(|equation| equation.with(copies[equation.node() as usize])), &budget)
    }

    /// Copies the body of the fixed point with this `number` into the graph. For each of its nodes after the
    /// number 1, it appends the node that stands for it here to `copies`.
    fn copy_body(&mut self, number: usize, body: &Self, copies: &mut List<Id>) -> Result<()> {
        for id in 1..body.nodes.len() as Id {
            let copy = if let Op::Argument(i) = body[id].op {
                self.fixed_points[number].arguments[i as usize]
            } else {
                self.copy(Some(body), id, |operand| copies[operand as usize])?
            };
            copies.push(copy)?;
        }
        Ok(())
    }

    /// Returns a node with `map` applied to its operands.
    pub fn rebuild(&mut self, id: Id, map: impl Fn(Id) -> Id) -> Result<Id> {
        if self.operands(id).all(|operand| map(operand) == operand) {
            Ok(id)
        } else {
            self.copy(None, id, map)
        }
    }

    /// Returns a node with zero for the unknowns, which changes none of the terms before its delay. The node
    /// must have no back edges.
    pub fn at_zero(&mut self, root: Id) -> Result<Id> {
        if let Some(known) = self.cached_at_zero(root) {
            return Ok(known);
        }
        let missing = self.reachable([root], |id| self.cached_at_zero(id).is_none())?;
        for &id in missing.iter() {
            // `copy` borrows all of the graph, so the operands' images go into a table first.
            let with_image = |operand: Id| (operand, self.cached_at_zero(operand).unwrap_or(operand));
            let mut images = List::collect(self.operands(id).map(with_image), self.budget())?;
            images.sort_unstable();
            let image_of = |operand: Id| {
                let position = images.partition_point(|&(original, _)| original < operand);
                let (_, image) = images[position];
                image
            };

            let is_unknown = matches!(self[id].op, Op::Unknown(_));
            let image = if is_unknown { self.add_linear(&[])? } else { self.copy(None, id, image_of)? };
            self.nodes[id as usize].link = Some(image);
        }
        Ok(self[root].link.expect("it has just been made"))
    }

    /// Returns the result of [`Self::at_zero`] if it is known already. A closed node is its own result.
    fn cached_at_zero(&self, id: Id) -> Option<Id> {
        if self[id].is_open { self[id].link } else { Some(id) }
    }

    /// Returns a `Recursion` that stands for the open node `original`. `define` gets the back edge, and
    /// builds the series from its own earlier terms. It is called only once for each original.
    pub fn recursion<E: From<ErrorCode>>(
        &mut self,
        original: Id,
        define: impl FnOnce(&mut Self, Value) -> std::result::Result<Id, E>,
    ) -> std::result::Result<Id, E> {
        let edge = self.add(Op::BackEdge(original))?;
        if let Some(known) = self[edge].link {
            return Ok(known);
        }
        // The edge has the terms of the original, so it takes over the original's facts.
        self.nodes[edge as usize] = Node {
            op: self[edge].op,
            reads: self[edge].reads,
            has_back_edge: true,
            link: None,
            ..self[original]
        };
        let earlier_terms = self.value(edge);
        let definition = define(self, earlier_terms)?;
        let recursion = self.add(Op::Recursion(definition))?;
        self.nodes[edge as usize].link = Some(recursion);
        Ok(recursion)
    }
}
