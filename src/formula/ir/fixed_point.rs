//! Equations as one node that owns its body.
//!
//! The nodes that depend on unknowns are first built *open*, among all others. [`Graph::close`] copies them
//! into a graph of their own, which reads the rest only through arguments.

use super::{Equation, FixedPoint, Graph, Id, Node, Op, Value};
use crate::error::Result;
use crate::memory::List;

impl Graph<'_> {
    /// The fixed point of `equations` among open nodes.
    pub fn close(&mut self, equations: &[Equation]) -> Result<Id> {
        let budget = self.budget();
        let roots = equations.iter().map(|equation| equation.node());
        let open = self.reachable(roots.clone(), |id| self[id].is_open)?;
        let read = open.iter().flat_map(|&id| self.operands(id)).chain(roots);
        let mut arguments = List::collect(read.filter(|&id| id != 0 && !self[id].is_open), budget)?;
        arguments.sort_unstable();
        arguments.dedup();

        let mut body = Graph::new(self.text, self.inputs, budget)?;
        let mut copies = List::new(budget);
        (0..equations.len()).try_for_each(|i| body.add(Op::Unknown(i as u32)).map(drop))?;
        for (i, &id) in arguments.iter().enumerate() {
            body.nodes.push(Node { op: Op::Argument(i as u32), reads: self[0].reads, ..self[id] })?;
        }
        let inside = |copies: &[Id], id: Id| match arguments.binary_search(&id) {
            _ if id == 0 => 0,
            Ok(i) => (1 + equations.len() + i) as Id,
            Err(_) => copies[open.binary_search(&id).expect("what is no argument is open")],
        };
        for &id in open.iter() {
            let copy = match self[id].op {
                Op::BackEdge(_) => body.nodes.push(self[id]).map(|()| body.nodes.len() as Id - 1),
                _ => body.copy(Some(self), id, |operand| inside(&copies, operand)),
            };
            copies.push(copy?)?;
        }
        for &edge in copies.iter() {
            body.nodes[edge as usize].link = body[edge].link.map(|target| inside(&copies, target));
        }
        let equations = equations.iter().map(|equation| equation.with(inside(&copies, equation.node())));
        let equations = List::collect(equations, budget)?;
        self.fixed_points.push(FixedPoint { body, equations, arguments })?;
        self.add(Op::FixedPoint(self.fixed_points.len() as u32 - 1))
    }

    /// Unknown i of a fixed point.
    pub fn solution(&mut self, fixed_point: Id, i: usize) -> Result<Value> {
        match self.fixed_point(fixed_point).map_or(1, |fixed_point| fixed_point.equations.len()) {
            1 => Ok(self.value(fixed_point)),
            count => self.node(Op::Section { a: fixed_point, first: i as i64, step: count as i64 }),
        }
    }

    /// Undoes [`Self::close`], for a body without back edges.
    pub fn open(&mut self, id: Id) -> Result<List<Equation>> {
        let (Op::FixedPoint(i), budget) = (self[id].op, self.budget().clone()) else {
            unreachable!("it is a fixed point")
        };
        let empty = Graph::new(self.text, self.inputs, &budget)?;
        let mut copies = List::collect([0], &budget)?;
        let body = std::mem::replace(&mut self.fixed_points[i as usize].body, empty);
        let outcome = (1..body.nodes.len() as Id).try_for_each(|id| {
            let copy = match body[id].op {
                Op::Argument(argument) => self.fixed_points[i as usize].arguments[argument as usize],
                _ => self.copy(Some(&body), id, |operand| copies[operand as usize])?,
            };
            copies.push(copy)
        });
        let fixed_point = &mut self.fixed_points[i as usize];
        fixed_point.body = body;
        outcome?;
        List::collect(
            fixed_point.equations.iter().map(|equation| equation.with(copies[equation.node() as usize])),
            &budget,
        )
    }

    /// The same node with other operands.
    pub fn rebuild(&mut self, id: Id, map: impl Fn(Id) -> Id) -> Result<Id> {
        if self.operands(id).all(|operand| map(operand) == operand) {
            Ok(id)
        } else {
            self.copy(None, id, map)
        }
    }

    /// A node without back edges, with zero for the unknowns. Its terms before its delay are the same.
    pub fn at_zero(&mut self, root: Id) -> Result<Id> {
        let closed = |graph: &Self, id: Id| if graph[id].is_open { graph[id].link } else { Some(id) };
        if let Some(known) = closed(self, root) {
            return Ok(known);
        }
        for &id in self.reachable([root], |id| closed(self, id).is_none())?.iter() {
            let pairs = self.operands(id).map(|operand| (operand, closed(self, operand).unwrap_or(operand)));
            let mut pairs = List::collect(pairs, self.budget())?;
            pairs.sort_unstable();
            let zero = match self[id].op {
                Op::Unknown(_) => self.add_linear(&[])?,
                _ => {
                    self.copy(None, id, |operand| pairs[pairs.partition_point(|pair| pair.0 < operand)].1)?
                }
            };
            self.nodes[id as usize].link = Some(zero);
        }
        Ok(self[root].link.expect("it has just been made"))
    }

    /// The open node `original`, as what `define` makes of its own earlier terms.
    pub fn recursion<E: From<crate::error::ErrorCode>>(
        &mut self,
        original: Id,
        define: impl FnOnce(&mut Self, Value) -> std::result::Result<Id, E>,
    ) -> std::result::Result<Id, E> {
        let edge = self.add(Op::BackEdge(original))?;
        if self[edge].link.is_none() {
            self.nodes[edge as usize] = Node {
                op: self[edge].op,
                reads: self[edge].reads,
                has_back_edge: true,
                link: None,
                ..self[original]
            };
            let definition = define(self, self.value(edge))?;
            self.nodes[edge as usize].link = Some(self.add(Op::Recursion(definition))?);
        }
        Ok(self[edge].link.expect("it has just been made"))
    }
}
