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

/// The steps between two chances to cancel, unless each is long.
const STEPS: i64 = 1024;

/// Takes that many `steps` in the `arena`, which holds the arguments.
pub fn solve<K: Kind>(
    kind: &K,
    FixedPoint { body, equations, .. }: &FixedPoint,
    program: &Program,
    (steps, arena): (usize, &mut [K::Coef]),
    mut scratch: Scratch,
) -> Result<()> {
    let mut scratch = scratch.nested();
    let budget = body.budget();
    let cells = Cells::new(kind, body, program, arena, &mut scratch)?;
    let row = |(i, equation): (usize, &Equation)| SystemRow {
        unknown: cells.operand(i as Id + 1),
        node: cells.operand(equation.node()),
        offset: equation.offset() as usize,
        is_explicit: matches!(equation, Equation::Explicit(_)),
    };
    let live = List::collect((0..cells.cells.len()).filter(|&i| cells.cells[i].is_live), budget)?;
    let is_direct = equations
        .iter()
        .all(|equation| matches!(*equation, Equation::Explicit(node) if body[node].delay > 0))
        && live.len() == equations.len();
    let m = if is_direct { 0 } else { equations.len() };
    let shapes = List::collect(cells.shapes.iter().copied(), budget)?;
    let mut solver = FixedPointSolver {
        kind,
        reporter: scratch.reporter(),
        rows: List::collect(equations.iter().enumerate().map(row), budget)?,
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
    (0..solver.cells.cells.len()).try_for_each(|i| solver.cells.review(i, arena))
}

/// An equation, which at step t is about term `offset + t` of its node.
#[derive(Clone, Copy)]
struct SystemRow {
    unknown: Operand,
    node: Operand,
    offset: usize,
    is_explicit: bool,
}

struct FixedPointSolver<'a, K: Kind> {
    kind: &'a K,
    reporter: Reporter<'a>,
    cells: Cells<'a, K>,
    rows: List<SystemRow>,
    live: List<usize>,
    /// Whether the system may differ between steps after the first.
    varies: bool,
    /// By cell, what a change in the unknowns' latest terms does to its own.
    changes: List<K::Coef>,
    /// The system beside its inverse. It is empty if the equations give the unknowns directly.
    matrix: List<K::Coef>,
}

impl<K: Kind> FixedPointSolver<'_, K> {
    fn run(
        &mut self,
        steps: usize,
        arena: &mut [K::Coef],
        products: &mut dyn OnlineProducts<K::Coef>,
    ) -> Result<()> {
        let early = self.cells.cells.iter().filter(|cell| cell.offset > 0);
        let prologue = early.map(|cell| cell.prologue).max().unwrap_or(0);
        let mut generation = self.kind.generation();
        let is_slow = K::HAS_HEAP || self.cells.cells.len() > 64;
        for t in -prologue..steps as i64 {
            for i in 0..self.cells.cells.len() {
                let cell = &self.cells.cells[i];
                let k = if t < 0 { cell.prologue + t } else { cell.offset + t };
                if (k as usize) < cell.own.len && (t >= 0 || k < cell.offset) {
                    self.cells.advance(i, k as usize, t, arena, products)?;
                }
            }
            match usize::try_from(t) {
                Err(_) => {}
                Ok(t) if self.matrix.is_empty() => {
                    self.rows.iter().for_each(|row| arena[row.unknown.at + t] = residual::<K>(row, t, arena));
                }
                Ok(_) => self.correct(t, arena)?,
            }
            if is_slow || t % STEPS == STEPS - 1 {
                self.kind.collect(&mut generation, &mut [arena, &mut self.matrix])?;
                self.reporter.report(t.max(0) as f64 / steps as f64)?;
            }
        }
        Ok(())
    }

    /// Solves for the unknowns' terms t, and corrects the live nodes.
    fn correct(&mut self, t: i64, arena: &mut [K::Coef]) -> Result<()> {
        let kind = self.kind;
        let m = self.rows.len();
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
            if let Some(term) = arena[cell.own.at..][..cell.own.len].get_mut((cell.offset + t) as usize) {
                *term = kind.add(*term, self.changes[i]);
            }
        }
        Ok(())
    }

    /// Inverts the system whose right side is the residuals.
    fn invert(&mut self, t: i64, arena: &[K::Coef]) -> Result<()> {
        let kind = self.kind;
        let m = self.rows.len();
        if self.live.iter().any(|&i| self.cells.is_quadratic(i, t)) {
            return Err(ErrorCode::Undetermined);
        }
        for column in 0..m {
            for (i, row) in self.rows.iter().enumerate() {
                self.changes[cell_of(row.unknown)] = kind.whole((i == column).into());
            }
            self.spread(t, arena)?;
            for (i, row) in self.rows.iter().enumerate() {
                let slope = self.change(row.node, row.offset + t as usize, t);
                self.matrix[2 * m * i + column] =
                    kind.add(kind.whole((row.is_explicit && i == column).into()), kind.neg(slope));
            }
        }
        linear_system::invert(kind, &mut self.matrix, m)
    }

    /// From the changes of the unknowns to those of all live cells.
    fn spread(&mut self, t: i64, arena: &[K::Coef]) -> Result<()> {
        for &i in self.live.iter() {
            let cell = &self.cells.cells[i];
            let change = |operand, j| self.change(operand, j, t);
            let k = (cell.offset + t) as usize;
            self.changes[i] = if k < cell.own.len { self.cells.slope(i, k, arena, change)? } else { K::ZERO };
        }
        Ok(())
    }

    /// The change in term j of an operand.
    #[inline]
    fn change(&self, operand: Operand, j: usize, t: i64) -> K::Coef {
        let is_latest =
            |&i: &usize| self.cells.cells[i].is_live && self.cells.cells[i].offset + t == j as i64;
        operand.cell.map(|cell| cell as usize).filter(is_latest).map_or(K::ZERO, |i| self.changes[i])
    }
}

#[inline(always)]
fn residual<K: Kind>(row: &SystemRow, t: usize, arena: &[K::Coef]) -> K::Coef {
    if row.offset + t < row.node.len { arena[row.node.at + row.offset + t] } else { K::ZERO }
}

fn cell_of(unknown: Operand) -> usize {
    unknown.cell.expect("an unknown is open") as usize
}
