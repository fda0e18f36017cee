//! How the latest term of a cell depends on the latest terms of its operands.

use super::cell::{Cells, Operand, Rule, term_of};
use crate::error::{ErrorCode, Result};
use crate::formula::run::{Kind, composition};

impl<K: Kind> Cells<'_, K> {
    /// Returns the change in term k of the live cell i. `change` returns the change in term j of an operand.
    pub fn slope(
        &self,
        i: usize,
        k: usize,
        arena: &[K::Coef],
        change: impl Fn(Operand, usize) -> K::Coef,
    ) -> Result<K::Coef> {
        let kind = self.kind;
        // A change in term k of either factor is multiplied by term j of the other.
        let product_rule = |a: Operand, b: Operand, j: usize| {
            let through = |changed: Operand, other: Operand| {
                if k < changed.len { kind.mul(change(changed, k), arena[other.at + j]) } else { K::ZERO }
            };
            kind.add(through(a, b), through(b, a))
        };
        match self.cells[i].rule {
            Rule::Unknown => Ok(change(self.cells[i].own, k)),
            Rule::Sum { near_start, near_end, .. } => {
                Ok(self.add_near_terms(K::ZERO, near_start..near_end, k, change))
            }
            Rule::Product { factors: [a, b], .. } => Ok(product_rule(a, b, 0)),
            Rule::Hadamard([a, b]) => Ok(product_rule(a, b, k)),
            // These rules have no slope that is a number, so their operand must not change.
            Rule::Reciprocal(a) | Rule::Rows(_, [a, _]) => {
                if kind.size(change(a, k)).is_some() {
                    Err(ErrorCode::Undetermined)
                } else {
                    Ok(K::ZERO)
                }
            }
            Rule::Composition { f, g, .. } => {
                let f_1 = term_of::<K>(arena, f, 1);
                let g_1 = term_of::<K>(arena, g, 1);
                Ok(composition::latest(kind, k, change(f, k), change(g, k), f_1, g_1))
            }
            Rule::Indices { a, first, step, op } => {
                self.apply_index(op, change(a, k), first + step * k as i64)
            }
        }
    }

    /// Returns whether the latest term of cell i has a product of two terms that are still open at step t.
    pub fn is_quadratic(&self, i: usize, t: i64) -> bool {
        let has_open_term = |operand: Operand, k: i64| {
            let Some(position) = operand.cell else { return false };
            let cell = &self.cells[position as usize];
            cell.is_live && cell.offset + t == k
        };
        match self.cells[i].rule {
            Rule::Product { factors: [a, b], .. } => has_open_term(a, 0) && has_open_term(b, 0),
            Rule::Composition { f, g, .. } => has_open_term(f, 1) && has_open_term(g, 1),
            Rule::Unknown
            | Rule::Sum { .. }
            | Rule::Hadamard(_)
            | Rule::Reciprocal(_)
            | Rule::Rows(..)
            | Rule::Indices { .. } => false,
        }
    }

    /// Returns whether the slope of the live cell i may differ between two steps after the first.
    pub fn has_varying_slope(&self, i: usize) -> bool {
        let cell = &self.cells[i];
        let starts_late = cell.offset < 0;
        let may_end = self.graph[cell.node].degree < i64::from(u32::MAX);
        let rule_varies = match cell.rule {
            Rule::Composition { .. } | Rule::Hadamard(_) | Rule::Indices { .. } | Rule::Rows(..) => true,
            Rule::Unknown | Rule::Sum { .. } | Rule::Product { .. } | Rule::Reciprocal(_) => false,
        };
        starts_late || may_end || rule_varies
    }
}
