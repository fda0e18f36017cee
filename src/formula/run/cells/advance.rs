//! Finding one more term of a cell.

use std::ops::Range;

use super::cell::{Cell, Cells, IndexOp, Operand, Rule, term_of};
use super::near_pairs::near_pairs;
use crate::error::Result;
use crate::formula::ir::Id;
use crate::formula::run::arena::Others;
use crate::formula::run::{Kind, OnlineProducts, Summand, composition};
use crate::memory::clip;

impl<K: Kind> Cells<'_, K> {
    /// Finds term k of cell i at step t, with zero for the unknowns' latest terms.
    #[inline(always)]
    pub fn advance(
        &mut self,
        i: usize,
        k: usize,
        t: i64,
        arena: &mut [K::Coef],
        products: &mut dyn OnlineProducts<K::Coef>,
    ) -> Result<()> {
        if matches!(self.cells[i].rule, Rule::Sum { frontier, .. } if frontier == k) {
            self.add_far_terms(i, k, t, arena)?;
        }
        let kind = self.kind;
        let cell = &self.cells[i];
        let slot = cell.own.at + k;
        arena[slot] = match cell.rule {
            Rule::Unknown => return Ok(()),
            Rule::Sum { near_start, near_end, .. } => {
                self.add_near_terms(arena[slot], near_start..near_end, k, |operand, j| arena[operand.at + j])
            }
            Rule::Product { factors: [a, b], number, has_far } => {
                if has_far && k.is_multiple_of(K::NEAR) && k > 0 {
                    let (out, others) = Others::split(arena, cell.own.range());
                    let earlier = [a, b].map(|factor| clip(others.get(factor.range()), 0..k));
                    products.advance(number, out, earlier, k)?;
                }
                near_pairs(kind, arena[slot], &arena[a.range()], &arena[b.range()], k)
            }
            Rule::Composition { f, g, number } => self.composition_term(cell.own, f, g, number, k, arena)?,
            Rule::Reciprocal(a) => kind.inverse(arena[a.at])?,
            Rule::Rows(op, [a, b]) => {
                let mut out = [K::ZERO];
                kind.rows(op, &mut out, [&arena[a.at + k..][..1], &arena[b.at..][..1]])?;
                out[0]
            }
            Rule::Hadamard([a, b]) => kind.mul(arena[a.at + k], arena[b.at + k]),
            Rule::Indices { a, first, step, op } => {
                self.apply_index(op, arena[a.at + k], first + step * k as i64)?
            }
        };
        Ok(())
    }

    /// Returns term k of the composition f(g), and adds to its later terms in `own`.
    #[inline(never)]
    fn composition_term(
        &mut self,
        own: Operand,
        f: Operand,
        g: Operand,
        number: usize,
        k: usize,
        arena: &mut [K::Coef],
    ) -> Result<K::Coef> {
        let kind = self.kind;
        let f_k = term_of::<K>(arena, f, k);
        let g_k = term_of::<K>(arena, g, k);
        // For k = 1, both parts of the latest term are the product f_1·g_1, which must count once.
        let f_1 = if k == 1 { K::ZERO } else { term_of::<K>(arena, f, 1) };
        let g_1 = term_of::<K>(arena, g, 1);

        let (out, others) = Others::split(arena, own.range());
        let earlier_f = clip(others.get(f.range()), 0..k);
        let earlier_g = clip(others.get(g.range()), 0..k);
        let scratch = self.scratch.as_mut().expect("it has been split off");
        let slope = &mut self.derivatives[number];
        composition::advance(kind, out, slope, earlier_f, earlier_g, k, scratch.nested())?;
        Ok(kind.add(out[k], composition::latest(kind, k, f_k, g_k, f_1, g_1)))
    }

    /// Shows cell i to the kind, once it is complete.
    pub fn review(&self, i: usize, arena: &mut [K::Coef]) -> Result<()> {
        let Cell { node, own, .. } = self.cells[i];
        let graph = self.graph;
        let (out, others) = Others::split(arena, own.range());
        // An operand that is the cell itself is shown as empty.
        let terms = |id: Id| {
            let operand = self.operand(id);
            if operand.at == own.at { &[][..] } else { others.get(operand.range()) }
        };

        // Only the first two terms of Pólya's sum are shown.
        let count = if self.is_polya_sum(&self.cells[i]) { 2 } else { usize::MAX };
        let parts = graph.summands(node, own.len as i64).take(count);
        self.kind.review_sum(out, parts.map(|term| Summand::of(term, terms(term.node), 0..own.len)));

        let op = graph[node].op;
        let operands = op.ids().map(|id| id.map_or(&[][..], terms));
        self.kind.review(op, out, operands)
    }

    /// Returns x multiplied or divided by an index.
    #[inline(always)]
    pub(super) fn apply_index(&self, op: IndexOp, x: K::Coef, index: i64) -> Result<K::Coef> {
        match op {
            IndexOp::Multiply => Ok(self.kind.mul(x, self.kind.whole(index))),
            IndexOp::Divide { is_exact } => self.kind.over_index(x, index, is_exact),
        }
    }

    /// Returns `sum` plus what a range of near terms has at x^k. `term` returns term j of an operand.
    #[inline(always)]
    pub(super) fn add_near_terms(
        &self,
        mut sum: K::Coef,
        range: Range<usize>,
        k: usize,
        term: impl Fn(Operand, usize) -> K::Coef,
    ) -> K::Coef {
        for near in &self.near[range] {
            let mut j = k as i64 - near.shift;
            if near.stride > 1 {
                j = if j % near.stride == 0 { j / near.stride } else { -1 };
            }
            // The cast takes a negative j beyond any length.
            if (j as usize) < near.operand.len {
                let x = term(near.operand, j as usize);
                sum = self.kind.add(sum, near.factor.map_or(x, |factor| self.kind.mul(x, factor)));
            }
        }
        sum
    }

    /// Adds the far terms of the sum in cell i from index k on, as far as all their nodes have got at step t.
    #[cold]
    fn add_far_terms(&mut self, i: usize, k: usize, t: i64, arena: &mut [K::Coef]) -> Result<()> {
        let cell = self.cells[i];
        let end = self.next_frontier(&cell, t);
        let is_polya_sum = self.is_polya_sum(&cell);
        let (out, others) = Others::split(arena, cell.own.range());

        // Consecutive terms mostly have one node, which is then looked up once.
        let mut latest_node = Id::MAX;
        let mut latest_terms: &[K::Coef] = &[];
        for term in self.graph.summands(cell.node, end) {
            let follows_far = is_polya_sum && latest_node == term.node;
            if !follows_far && !self.is_far(&cell, term) {
                continue;
            }
            if latest_node != term.node {
                latest_node = term.node;
                latest_terms = others.get(self.operand(term.node).range());
            }
            self.kind.add_part(out, Summand::of(term, latest_terms, k..end as usize))?;
        }

        if let Rule::Sum { frontier, .. } = &mut self.cells[i].rule {
            assert!(end as usize > k, "an operand is behind its sum");
            *frontier = end as usize;
        }
        Ok(())
    }

    /// Returns the index below which all far terms of a sum are final at step t.
    fn next_frontier(&self, cell: &Cell, t: i64) -> i64 {
        let mut end = cell.own.len as i64;
        // In Pólya's sum, the first far term is the least far ahead.
        let count = if self.is_polya_sum(cell) { 1 } else { usize::MAX };
        let far_terms = self.graph.summands(cell.node, end).filter(|&term| self.is_far(cell, term));
        for term in far_terms.take(count) {
            if term.shift >= end {
                break;
            }
            let Some(position) = self.operand(term.node).cell else { continue };
            let other = &self.cells[position as usize];
            // The latest term of a live cell is not final, since it may still be corrected.
            let done = if t < 0 {
                other.offset.min(other.prologue + t + 1)
            } else {
                other.offset + t + i64::from(!other.is_live)
            };
            if done < other.own.len as i64 {
                end = end.min(term.index(done.max(0)));
            }
        }
        end
    }
}
