//! Solving a loop, one term of each unknown a step.
//!
//! A step first finds the next term of each node with zero for the unknowns' next terms. Mostly that is all:
//! in C = 1 + xC², the right side has not read them. Otherwise each *live* node is affine in them. Its
//! slopes give a linear system, and its solution then corrects the live nodes.

use super::cells::{Cells, Operand};
use super::{Kind, Products, Program, linear_system};
use crate::error::{Error, Result};
use crate::formula::ir::graph::{Equation, Graph, Op};
use crate::memory::{List, Scratch};

/// Runs the loop at this position of the program. `step` tells how far it got.
pub fn solve<K: Kind>(
    kind: &K,
    graph: &Graph,
    program: &Program,
    position: usize,
    arena: &mut [K::Coef],
    step: &mut usize,
    scratch: Scratch,
) -> Result<()> {
    let (own, budget) = (program.steps[position], graph.budget());
    let Op::Loop(equations) = graph[own.need.node].op else { unreachable!("it is a loop") };
    let equations = &graph.equations[equations.range()];
    let cells = Cells::new(kind, graph, program, graph[equations[0].unknown].in_loop, position, arena)?;
    let row = |&Equation { unknown, node, is_value }: &Equation| Row {
        unknown: cells.operand(unknown),
        node: cells.operand(node),
        lead: if is_value { 0 } else { graph[node].known as usize },
        is_value,
    };
    let live = List::collect((0..cells.cells.len()).filter(|&i| cells.cells[i].is_live), budget)?;
    let is_direct = live.len() == equations.len()
        && equations.iter().all(|equation| equation.is_value && graph[equation.node].known > 0);
    let m = if is_direct { 0 } else { equations.len() };
    let shapes = List::collect(cells.shapes.iter().copied(), budget)?;
    let mut solver = Solver {
        kind,
        rows: List::collect(equations.iter().map(row), budget)?,
        varies: live.iter().any(|&i| cells.has_varying_slope(i)),
        changes: List::filled(K::ZERO, cells.cells.len(), budget)?,
        matrix: List::filled(K::ZERO, 2 * m * m, budget)?,
        live,
        cells,
    };
    kind.with_products(&shapes, scratch, &mut |products| solver.run(own.range().len(), arena, products, step))
}

/// An equation, which at step t is about term `lead + t` of its node.
#[derive(Clone, Copy)]
struct Row {
    unknown: Operand,
    node: Operand,
    lead: usize,
    is_value: bool,
}

struct Solver<'a, K: Kind> {
    kind: &'a K,
    cells: Cells<'a, K>,
    rows: List<Row>,
    live: List<usize>,
    /// Whether the system may differ between steps after the first.
    varies: bool,
    /// By cell, what a change in the unknowns' latest terms does to its own.
    changes: List<K::Coef>,
    /// The system beside its inverse. It is empty if the equations give the unknowns directly.
    matrix: List<K::Coef>,
}

impl<K: Kind> Solver<'_, K> {
    fn run(
        &mut self,
        steps: usize,
        arena: &mut [K::Coef],
        products: &mut dyn Products<K::Coef>,
        step: &mut usize,
    ) -> Result<()> {
        let warm_up =
            self.cells.cells.iter().filter(|cell| cell.lead > 0).map(|cell| cell.warm).max().unwrap_or(0);
        for t in -warm_up..steps as i64 {
            *step = t.max(0) as usize;
            for i in 0..self.cells.cells.len() {
                let cell = &self.cells.cells[i];
                let k = if t < 0 { cell.warm + t } else { cell.lead + t };
                if (k as usize) < cell.own.len && (t >= 0 || k < cell.lead) {
                    self.cells.advance(i, k as usize, t, arena, products)?;
                }
            }
            match t {
                ..0 => {}
                _ if self.matrix.is_empty() => {
                    self.rows
                        .iter()
                        .for_each(|row| arena[row.unknown.at + *step] = residual::<K>(row, *step, arena));
                }
                _ => self.correct(t, arena)?,
            }
        }
        Ok(())
    }

    /// Solves for the unknowns' terms t, and corrects the live nodes.
    fn correct(&mut self, t: i64, arena: &mut [K::Coef]) -> Result<()> {
        let (kind, m) = (self.kind, self.rows.len());
        if t < 2 || self.varies {
            self.invert(t, arena)?;
        }
        for (row, entries) in self.rows.iter().zip(self.matrix.chunks(2 * m)) {
            let terms = self
                .rows
                .iter()
                .zip(&entries[m..])
                .map(|(row, &entry)| kind.mul(entry, residual::<K>(row, t as usize, arena)));
            self.changes[cell_of(row.unknown)] = terms.fold(K::ZERO, |sum, term| kind.add(sum, term));
        }
        self.spread(t, arena)?;
        for &i in self.live.iter() {
            let cell = &self.cells.cells[i];
            if let Some(term) = arena[cell.own.at..][..cell.own.len].get_mut((cell.lead + t) as usize) {
                *term = kind.add(*term, self.changes[i]);
            }
        }
        Ok(())
    }

    /// Inverts the system whose right side is the residuals.
    fn invert(&mut self, t: i64, arena: &[K::Coef]) -> Result<()> {
        let (kind, m) = (self.kind, self.rows.len());
        if self.live.iter().any(|&i| self.cells.is_quadratic(i, t)) {
            return Err(Error::Undetermined);
        }
        for column in 0..m {
            for (i, row) in self.rows.iter().enumerate() {
                self.changes[cell_of(row.unknown)] = kind.whole((i == column).into());
            }
            self.spread(t, arena)?;
            for (i, row) in self.rows.iter().enumerate() {
                let slope = self.change(row.node, row.lead + t as usize, t);
                self.matrix[2 * m * i + column] =
                    kind.add(kind.whole((row.is_value && i == column).into()), kind.neg(slope));
            }
        }
        linear_system::invert(kind, &mut self.matrix, m)
    }

    /// From the changes of the unknowns to those of all live cells.
    fn spread(&mut self, t: i64, arena: &[K::Coef]) -> Result<()> {
        for &i in self.live.iter() {
            let (cell, change) = (&self.cells.cells[i], |operand, j| self.change(operand, j, t));
            let k = (cell.lead + t) as usize;
            self.changes[i] = if k < cell.own.len { self.cells.slope(i, k, arena, change)? } else { K::ZERO };
        }
        Ok(())
    }

    /// The change in term j of an operand.
    #[inline]
    fn change(&self, operand: Operand, j: usize, t: i64) -> K::Coef {
        let is_latest = |&i: &usize| self.cells.cells[i].is_live && self.cells.cells[i].lead + t == j as i64;
        operand.cell.map(|cell| cell as usize).filter(is_latest).map_or(K::ZERO, |i| self.changes[i])
    }
}

#[inline(always)]
fn residual<K: Kind>(row: &Row, t: usize, arena: &[K::Coef]) -> K::Coef {
    if row.lead + t < row.node.len { arena[row.node.at + row.lead + t] } else { K::ZERO }
}

fn cell_of(unknown: Operand) -> usize {
    unknown.cell.expect("an unknown is in its loop") as usize
}
