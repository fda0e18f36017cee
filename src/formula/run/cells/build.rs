//! Making a cell of each open node of a body.

use super::cell::{Cell, Cells, Near, Operand, Rule};
use crate::error::Result;
use crate::formula::ir::{Graph, Op};
use crate::formula::ratio::Ratio;
use crate::formula::run::arena::Others;
use crate::formula::run::{Kind, ProductShape, Program, Summand};
use crate::memory::{List, Scratch};

impl<'a, K: Kind> Cells<'a, K> {
    /// Sums start with their terms that are not open.
    pub fn new(
        kind: &'a K,
        graph: &'a Graph,
        program: &'a Program,
        arena: &mut [K::Coef],
        scratch: &mut Scratch<'a>,
    ) -> Result<Self> {
        let budget = graph.budget();
        let steps = program.steps.iter();
        let cells = steps.filter(|step| graph[step.node].is_open).zip(0..).map(|(step, cell)| Cell {
            node: step.node,
            rule: Rule::Unknown,
            own: Operand { at: step.range().start, len: step.range().len(), cell: Some(cell) },
            offset: step.offset,
            prologue: step.prologue,
            is_live: step.offset == graph[step.node].delay,
        });
        let mut all = Self {
            kind,
            graph,
            program,
            cells: List::collect(cells, budget)?,
            near: List::new(budget),
            shapes: List::new(budget),
            derivatives: List::new(budget),
            scratch: None,
        };
        for i in 0..all.cells.len() {
            arena[all.cells[i].own.range()].fill(K::ZERO);
            all.cells[i].rule = all.rule(all.cells[i], arena)?;
        }
        all.scratch = (!all.derivatives.is_empty()).then(|| scratch.split());
        Ok(all)
    }

    fn rule(&mut self, cell: Cell, arena: &mut [K::Coef]) -> Result<Rule> {
        let graph = self.graph;
        let first_near = self.near.len();
        Ok(match graph[cell.node].op {
            Op::Unknown(_) => Rule::Unknown,
            Op::Reciprocal(a) => Rule::Reciprocal(self.operand(a)),
            Op::Rows(op, a, b) => Rule::Rows(op, [a, b].map(|node| self.operand(node))),
            Op::Product(a, b) => {
                let factors = [a, b].map(|node| self.operand(node));
                let number = self.shapes.len();
                let [a_terms, b_terms] = factors;
                let mut orders = [[a_terms, b_terms], [b_terms, a_terms]].into_iter();
                if let Some([number, operand]) = orders.find(|[x, _]| x.len == 1 && x.cell.is_none()) {
                    return self.one_term(Near {
                        operand,
                        shift: 0,
                        stride: 1,
                        factor: Some(arena[number.at]),
                    });
                }
                let shape = ProductShape {
                    len: cell.own.len,
                    factors: factors.map(|factor| factor.len.min(cell.own.len)),
                    is_square: a == b,
                };
                let has_far = shape.factors.iter().all(|&len| len > K::NEAR);
                self.shapes.extend(has_far.then_some(shape))?;
                Rule::Product { factors, number, has_far }
            }
            Op::OnlineComposition(f, g) => {
                self.derivatives.push(List::new(graph.budget()))?;
                Rule::Composition([f, g].map(|node| self.operand(node)), self.derivatives.len() - 1)
            }
            Op::Hadamard(a, b) => Rule::Hadamard([a, b].map(|node| self.operand(node))),
            Op::TimesIndices { a, first, step } => {
                Rule::Indices { a: self.operand(a), first, step, divides: None }
            }
            Op::OverIndices { a, first, step, is_exact } => {
                Rule::Indices { a: self.operand(a), first, step, divides: Some(is_exact) }
            }
            Op::Coefficient(a, k) => {
                self.one_term(Near { operand: self.operand(a), shift: -k, stride: 1, factor: None })?
            }
            Op::Linear(..) | Op::Polya { .. } => {
                let (out, others) = Others::split(arena, cell.own.range());
                let mut frontier = usize::MAX;
                for term in graph.summands(cell.node, cell.own.len as i64) {
                    if !graph.is_open(term) {
                        self.kind.add_part(
                            out,
                            Summand::of(term, others.get(self.operand(term.node).range()), 0..cell.own.len),
                        )?;
                    } else if self.is_far(&cell, term) {
                        frontier = 0;
                        if self.recedes(&cell) {
                            break;
                        }
                    } else {
                        let factor =
                            (term.scale != Ratio::ONE).then(|| self.kind.ratio(term.scale)).transpose()?;
                        self.near.push(Near {
                            operand: self.operand(term.node),
                            shift: term.shift,
                            stride: term.stride.max(1),
                            factor,
                        })?;
                    }
                }
                Rule::Sum { near: [first_near, self.near.len()], frontier }
            }
            _ => unreachable!("the passes leave no other operation in a body"),
        })
    }

    fn one_term(&mut self, term: Near<K::Coef>) -> Result<Rule> {
        self.near.push(term)?;
        Ok(Rule::Sum { near: [self.near.len() - 1, self.near.len()], frontier: usize::MAX })
    }
}
