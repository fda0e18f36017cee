//! Solving a fixed point, one term of each unknown a step.
//!
//! A step first finds the next term of each node with zero for the unknowns' next terms. Mostly that is all:
//! in C = 1 + xC², the right side has not read them. Otherwise each *live* node is affine in them. Its
//! slopes give a linear system, and its solution then corrects the live nodes.

use super::cells::{Cells, Operand};
use super::{Kind, OnlineProducts, Program, linear_system};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::{Equation, FixedPoint, Id};
use crate::memory::{List, Reporter, Scratch};

/// The number of steps between two chances to cancel, unless each step is slow.
const STEPS_PER_REPORT: i64 = 1024;
/// A step over more cells than this counts as slow.
const MANY_CELLS: usize = 64;

/// Finds the first `steps` terms of each unknown in the `arena`, which already holds the arguments.
pub fn solve<K: Kind>(
    kind: &K,
    fixed_point: &FixedPoint,
    program: &Program,
    steps: usize,
    arena: &mut [K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let FixedPoint { body, equations, .. } = fixed_point;
    let mut scratch = scratch.nested();
    let budget = body.budget();
    let cells = Cells::new(kind, body, program, arena, &mut scratch)?;
    let live = List::collect((0..cells.cells.len()).filter(|&i| cells.cells[i].is_live), budget)?;

    // No linear system is needed if the right sides read only earlier terms, and only the unknowns are live.
    let reads_earlier_terms =
        |equation: &Equation| matches!(*equation, Equation::Explicit(node) if body[node].delay > 0);
    let is_direct = equations.iter().all(reads_earlier_terms) && live.len() == equations.len();
    let m = if is_direct { 0 } else { equations.len() };

    let shapes = List::collect(cells.shapes.iter().copied(), budget)?;
    let rows = equations.iter().enumerate().map(|(i, equation)| SystemRow {
        unknown: cells.operand(i as Id + 1),
        node: cells.operand(equation.node()),
        offset: equation.offset() as usize,
        is_explicit: matches!(equation, Equation::Explicit(_)),
    });
    let rows = List::collect(rows, budget)?;
    let mut solver = FixedPointSolver {
        kind,
        reporter: scratch.reporter(),
        rows,
        varies: live.iter().any(|&i| cells.has_varying_slope(i)),
        changes: List::filled(K::ZERO, cells.cells.len(), budget)?,
        matrix: List::filled(K::ZERO, 2 * m * m, budget)?,
        live,
        cells,
    };
    kind.with_products(&shapes, scratch, &mut |products| solver.run(steps, arena, products))?;

    if !is_direct {
        kind.review_system();
    }
    for i in 0..solver.cells.cells.len() {
        solver.cells.review(i, arena)?;
    }
    Ok(())
}

/// An equation, which at step t is about term `offset + t` of its node.
#[derive(Clone, Copy)]
struct SystemRow {
    unknown: Operand,
    /// The right side of an explicit equation, or the residual of an implicit one.
    node: Operand,
    offset: usize,
    is_explicit: bool,
}

/// The state of a fixed point between its steps.
struct FixedPointSolver<'a, K: Kind> {
    kind: &'a K,
    reporter: Reporter<'a>,
    cells: Cells<'a, K>,
    rows: List<SystemRow>,
    /// The positions of the live cells.
    live: List<usize>,
    /// Whether the system may differ between steps after the first.
    varies: bool,
    /// For each cell, the change in its latest term that a change in the unknowns' latest terms causes.
    changes: List<K::Coef>,
    /// The system beside its inverse. It is empty if the equations give the unknowns directly.
    matrix: List<K::Coef>,
}

impl<K: Kind> FixedPointSolver<'_, K> {
    /// Takes the steps t = 0, …, `steps` − 1. First, steps with t < 0 bring each cell up to its offset.
    fn run(
        &mut self,
        steps: usize,
        arena: &mut [K::Coef],
        products: &mut dyn OnlineProducts<K::Coef>,
    ) -> Result<()> {
        let early = self.cells.cells.iter().filter(|cell| cell.offset > 0);
        let prologue = early.map(|cell| cell.prologue).max().unwrap_or(0);
        let mut generation = self.kind.generation();
        let is_slow = K::HAS_HEAP || self.cells.cells.len() > MANY_CELLS;
        for t in -prologue..steps as i64 {
            for i in 0..self.cells.cells.len() {
                let cell = &self.cells.cells[i];
                let k = if t < 0 { cell.prologue + t } else { cell.offset + t };
                // The cast takes a negative k beyond any length.
                if (k as usize) < cell.own.len && (t >= 0 || k < cell.offset) {
                    self.cells.advance(i, k as usize, t, arena, products)?;
                }
            }
            if t >= 0 {
                if self.matrix.is_empty() {
                    for row in self.rows.iter() {
                        arena[row.unknown.at + t as usize] = residual::<K>(row, t as usize, arena);
                    }
                } else {
                    self.correct(t, arena)?;
                }
            }
            if is_slow || t % STEPS_PER_REPORT == STEPS_PER_REPORT - 1 {
                self.kind.collect(&mut generation, &mut [arena, &mut self.matrix])?;
                self.reporter.report(t.max(0) as f64 / steps as f64)?;
            }
        }
        Ok(())
    }

    /// Solves for the unknowns' terms t, and corrects the live cells.
    fn correct(&mut self, t: i64, arena: &mut [K::Coef]) -> Result<()> {
        let kind = self.kind;
        let m = self.rows.len();
        if t < 2 || self.varies {
            self.invert(t, arena)?;
        }

        // The unknowns' terms are the inverse times the residuals.
        for (row, entries) in self.rows.iter().zip(self.matrix.chunks(2 * m)) {
            let mut sum = K::ZERO;
            for (other, &entry) in self.rows.iter().zip(&entries[m..]) {
                sum = kind.add(sum, kind.mul(entry, residual::<K>(other, t as usize, arena)));
            }
            self.changes[cell_of(row.unknown)] = sum;
        }

        self.propagate_changes(t, arena)?;
        for &i in self.live.iter() {
            let cell = &self.cells.cells[i];
            if let Some(term) = arena[cell.own.at..][..cell.own.len].get_mut((cell.offset + t) as usize) {
                *term = kind.add(*term, self.changes[i]);
            }
        }
        Ok(())
    }

    /// Builds and inverts the system of step t, whose right side is the residuals.
    fn invert(&mut self, t: i64, arena: &[K::Coef]) -> Result<()> {
        let kind = self.kind;
        let m = self.rows.len();
        if self.live.iter().any(|&i| self.cells.is_quadratic(i, t)) {
            return Err(ErrorCode::Undetermined);
        }
        // A column says what the equations make of a change by 1 in one unknown.
        for column in 0..m {
            for (i, row) in self.rows.iter().enumerate() {
                self.changes[cell_of(row.unknown)] = kind.whole((i == column).into());
            }
            self.propagate_changes(t, arena)?;
            for (i, row) in self.rows.iter().enumerate() {
                let slope = self.change(row.node, row.offset + t as usize, t);
                let left_side = kind.whole((row.is_explicit && i == column).into());
                self.matrix[2 * m * i + column] = kind.add(left_side, kind.neg(slope));
            }
        }
        linear_system::invert(kind, &mut self.matrix, m)
    }

    /// Derives the changes of all live cells from the changes of the unknowns.
    fn propagate_changes(&mut self, t: i64, arena: &[K::Coef]) -> Result<()> {
        for &i in self.live.iter() {
            let cell = &self.cells.cells[i];
            let change = |operand, j| self.change(operand, j, t);
            let k = (cell.offset + t) as usize;
            self.changes[i] = if k < cell.own.len { self.cells.slope(i, k, arena, change)? } else { K::ZERO };
        }
        Ok(())
    }

    /// Returns the change in term j of an operand at step t. Only the latest term of a live cell changes.
    #[inline]
    fn change(&self, operand: Operand, j: usize, t: i64) -> K::Coef {
        let Some(i) = operand.cell else { return K::ZERO };
        let cell = &self.cells.cells[i as usize];
        if cell.is_live && cell.offset + t == j as i64 { self.changes[i as usize] } else { K::ZERO }
    }
}

/// Returns the term of an equation's node that step t is about.
#[inline(always)]
fn residual<K: Kind>(row: &SystemRow, t: usize, arena: &[K::Coef]) -> K::Coef {
    if row.offset + t < row.node.len { arena[row.node.at + row.offset + t] } else { K::ZERO }
}

fn cell_of(unknown: Operand) -> usize {
    unknown.cell.expect("an unknown is open") as usize
}
