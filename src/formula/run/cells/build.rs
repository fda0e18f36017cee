//! Making a cell of each open node of a body.

use super::cell::{Cell, Cells, IndexOp, NO_FRONTIER, NearTerm, Operand, Rule};
use crate::error::Result;
use crate::formula::ir::{Graph, Id, Op};
use crate::formula::ratio::Ratio;
use crate::formula::run::arena::Others;
use crate::formula::run::{Kind, ProductShape, Program, Summand};
use crate::memory::{List, Scratch};

impl<'a, K: Kind> Cells<'a, K> {
    /// Makes the cells of a body, whose arguments are in the `arena`. Each cell starts as zero, except that a
    /// sum starts with its terms that are not open.
    pub fn new(
        kind: &'a K,
        graph: &'a Graph,
        program: &'a Program,
        arena: &mut [K::Coef],
        scratch: &mut Scratch<'a>,
    ) -> Result<Self> {
        let budget = graph.budget();
        let open_steps = program.steps.iter().filter(|step| graph[step.node].is_open);
        let cells = open_steps.zip(0..).map(|(step, cell)| Cell {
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
        if !all.derivatives.is_empty() {
            all.scratch = Some(scratch.split());
        }
        Ok(all)
    }

    /// Returns the rule of a cell, and stores what the rule refers to.
    fn rule(&mut self, cell: Cell, arena: &mut [K::Coef]) -> Result<Rule> {
        let graph = self.graph;
        Ok(match graph[cell.node].op {
            Op::Unknown(_) => Rule::Unknown,
            Op::Reciprocal(a) => Rule::Reciprocal(self.operand(a)),
            Op::Rows(op, a, b) => Rule::Rows(op, [self.operand(a), self.operand(b)]),
            Op::Product(a, b) => self.product_rule(cell, a, b, arena)?,
            Op::OnlineComposition(f, g) => {
                let number = self.derivatives.len();
                self.derivatives.push(List::new(graph.budget()))?;
                Rule::Composition { f: self.operand(f), g: self.operand(g), number }
            }
            Op::Hadamard(a, b) => Rule::Hadamard([self.operand(a), self.operand(b)]),
            Op::TimesIndices { a, first, step } => {
                Rule::Indices { a: self.operand(a), first, step, op: IndexOp::Multiply }
            }
            Op::OverIndices { a, first, step, is_exact } => {
                Rule::Indices { a: self.operand(a), first, step, op: IndexOp::Divide { is_exact } }
            }
            Op::Coefficient(a, k) => {
                let term = NearTerm { operand: self.operand(a), shift: -k, stride: 1, factor: None };
                self.one_term_rule(term)?
            }
            Op::Linear(..) | Op::Polya { .. } => self.sum_rule(cell, arena)?,
            Op::One
            | Op::Digits(_)
            | Op::Constant(_)
            | Op::Input { .. }
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::From(..)
            | Op::Termwise(..)
            | Op::Routine(..)
            | Op::LambertW { .. }
            | Op::Transcendent(..)
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::BackEdge(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => unreachable!("the passes leave no other operation in a body"),
        })
    }

    /// Returns the rule of the product ab. A product with a known number is a sum of one term.
    fn product_rule(&mut self, cell: Cell, a: Id, b: Id, arena: &[K::Coef]) -> Result<Rule> {
        let left = self.operand(a);
        let right = self.operand(b);
        for [scalar, operand] in [[left, right], [right, left]] {
            if scalar.len == 1 && scalar.cell.is_none() {
                let factor = Some(arena[scalar.at]);
                return self.one_term_rule(NearTerm { operand, shift: 0, stride: 1, factor });
            }
        }

        let factors = [left, right];
        let shape = ProductShape {
            len: cell.own.len,
            factors: factors.map(|factor| factor.len.min(cell.own.len)),
            is_square: a == b,
        };
        let number = self.shapes.len();
        let has_far = shape.factors.iter().all(|&len| len > K::NEAR);
        if has_far {
            self.shapes.push(shape)?;
        }
        Ok(Rule::Product { factors, number, has_far })
    }

    /// Returns the rule of a sum, and adds the terms that are not open to its cell.
    fn sum_rule(&mut self, cell: Cell, arena: &mut [K::Coef]) -> Result<Rule> {
        let graph = self.graph;
        let (out, others) = Others::split(arena, cell.own.range());
        let near_start = self.near.len();
        let mut frontier = NO_FRONTIER;
        for term in graph.summands(cell.node, cell.own.len as i64) {
            if !graph.is_open(term) {
                let terms = others.get(self.operand(term.node).range());
                self.kind.add_part(out, Summand::of(term, terms, 0..cell.own.len))?;
            } else if self.is_far(&cell, term) {
                frontier = 0;
                if self.is_polya_sum(&cell) {
                    // All later terms are far too.
                    break;
                }
            } else {
                let factor = if term.scale == Ratio::ONE { None } else { Some(self.kind.ratio(term.scale)?) };
                let operand = self.operand(term.node);
                self.near.push(NearTerm {
                    operand,
                    shift: term.shift,
                    stride: term.stride.max(1),
                    factor,
                })?;
            }
        }
        Ok(Rule::Sum { near_start, near_end: self.near.len(), frontier })
    }

    /// Returns the rule of a sum of one near term.
    fn one_term_rule(&mut self, term: NearTerm<K::Coef>) -> Result<Rule> {
        let near_start = self.near.len();
        self.near.push(term)?;
        Ok(Rule::Sum { near_start, near_end: near_start + 1, frontier: NO_FRONTIER })
    }
}
