//! How the latest term of a cell depends on the latest terms of its operands.

use super::cell::{Cells, Operand, Rule, term};
use crate::error::{ErrorCode, Result};
use crate::formula::run::{Kind, composition};

impl<K: Kind> Cells<'_, K> {
    /// The change in term k of a live cell, given that in term j of any operand.
    pub fn slope(
        &self,
        i: usize,
        k: usize,
        arena: &[K::Coef],
        change: impl Fn(Operand, usize) -> K::Coef,
    ) -> Result<K::Coef> {
        let kind = self.kind;
        let by_both = |[a, b]: [Operand; 2], j: usize| {
            let through = |a: Operand, b: Operand| {
                if k < a.len { kind.mul(change(a, k), arena[b.at + j]) } else { K::ZERO }
            };
            kind.add(through(a, b), through(b, a))
        };
        match self.cells[i].rule {
            Rule::Unknown => Ok(change(self.cells[i].own, k)),
            Rule::Sum { near, .. } => Ok(self.sum_near(K::ZERO, near, k, change)),
            Rule::Product { factors, .. } => Ok(by_both(factors, 0)),
            Rule::Reciprocal(a) | Rule::Rows(_, [a, _]) => {
                kind.size(change(a, k)).map_or(Ok(K::ZERO), |_| Err(ErrorCode::Undetermined))
            }
            Rule::Composition(series, _) => Ok(composition::latest(
                kind,
                k,
                series.map(|a| change(a, k)),
                series.map(|a| term::<K>(arena, a, 1)),
            )),
            Rule::Hadamard(factors) => Ok(by_both(factors, k)),
            Rule::Indices { a, first, step, divides } => {
                self.indexed(change(a, k), first + step * k as i64, divides)
            }
        }
    }

    /// Whether the latest term of a cell has a product of two that are still open at step t.
    pub fn is_quadratic(&self, i: usize, t: i64) -> bool {
        let are_open = |factors: [Operand; 2], k: i64| {
            let cells = factors.map(|a| a.cell.map(|cell| &self.cells[cell as usize]));
            cells.iter().all(|cell| cell.is_some_and(|cell| cell.is_live && cell.offset + t == k))
        };
        match self.cells[i].rule {
            Rule::Product { factors, .. } => are_open(factors, 0),
            Rule::Composition(series, _) => are_open(series, 1),
            _ => false,
        }
    }

    /// Whether the slope of a live cell may differ between two steps after the first.
    pub fn has_varying_slope(&self, i: usize) -> bool {
        let cell = &self.cells[i];
        cell.offset < 0
            || self.graph[cell.node].degree < i64::from(u32::MAX)
            || matches!(
                cell.rule,
                Rule::Composition(..) | Rule::Hadamard(_) | Rule::Indices { .. } | Rule::Rows(..)
            )
    }
}
