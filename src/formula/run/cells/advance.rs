//! Finding one more term of a cell.

use super::cell::{Cell, Cells, Operand, Rule, term};
use super::near_pairs::near_pairs;
use crate::error::Result;
use crate::formula::ir::Id;
use crate::formula::run::arena::Others;
use crate::formula::run::{Kind, OnlineProducts, Summand, composition};
use crate::memory::clip;

impl<K: Kind> Cells<'_, K> {
    /// Finds term k of a cell at step t, with zero for the unknowns' latest terms.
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
            Rule::Sum { near, .. } => self.sum_near(arena[slot], near, k, |operand, j| arena[operand.at + j]),
            Rule::Product { factors: [a, b], number, has_far } => {
                if has_far && k.is_multiple_of(K::NEAR) && k > 0 {
                    let (out, others) = Others::split(arena, cell.own.range());
                    products.advance(
                        number,
                        out,
                        [a, b].map(|factor| clip(others.get(factor.range()), 0..k)),
                        k,
                    )?;
                }
                near_pairs(kind, arena[slot], &arena[a.range()], &arena[b.range()], k)
            }
            Rule::Composition(series, number) => self.composed(cell.own, series, number, k, arena)?,
            Rule::Reciprocal(a) => kind.inverse(arena[a.at])?,
            Rule::Rows(op, [a, b]) => {
                let mut out = [K::ZERO];
                kind.rows(op, &mut out, [&arena[a.at + k..][..1], &arena[b.at..][..1]]).map(|()| out[0])?
            }
            Rule::Hadamard([a, b]) => kind.mul(arena[a.at + k], arena[b.at + k]),
            Rule::Indices { a, first, step, divides } => {
                self.indexed(arena[a.at + k], first + step * k as i64, divides)?
            }
        };
        Ok(())
    }

    #[inline(never)]
    fn composed(
        &mut self,
        own: Operand,
        series: [Operand; 2],
        number: usize,
        k: usize,
        arena: &mut [K::Coef],
    ) -> Result<K::Coef> {
        let [latest, mut slopes] = [k, 1].map(|j| series.map(|a| term::<K>(arena, a, j)));
        let scratch = self.scratch.as_mut();
        let (out, others) = Others::split(arena, own.range());
        let earlier = series.map(|a| clip(others.get(a.range()), 0..k));
        let scratch = scratch.expect("it has been split off");
        composition::advance(self.kind, (out, &mut self.derivatives[number]), earlier, k, scratch.nested())?;
        // Both parts of term 1 are the same product.
        slopes[0] = if k == 1 { K::ZERO } else { slopes[0] };
        Ok(self.kind.add(out[k], composition::latest(self.kind, k, latest, slopes)))
    }

    /// Shows the kind a cell that is complete.
    pub fn review(&self, i: usize, arena: &mut [K::Coef]) -> Result<()> {
        let Cell { node, own, .. } = self.cells[i];
        let graph = self.graph;
        let (out, others) = Others::split(arena, own.range());
        let terms = |id: Id| {
            Some(self.operand(id))
                .filter(|operand| operand.at != own.at)
                .map_or(&[][..], |x| others.get(x.range()))
        };
        let count = if self.recedes(&self.cells[i]) { 2 } else { usize::MAX };
        let parts = graph.summands(node, own.len as i64).take(count);
        self.kind.review_sum(out, parts.map(|term| Summand::of(term, terms(term.node), 0..own.len)));
        self.kind.review(graph[node].op, out, graph[node].op.ids().map(|id| id.map_or(&[][..], terms)))
    }

    #[inline(always)]
    pub(super) fn indexed(&self, x: K::Coef, index: i64, divides: Option<bool>) -> Result<K::Coef> {
        divides.map_or_else(
            || Ok(self.kind.mul(x, self.kind.whole(index))),
            |is_exact| self.kind.over_index(x, index, is_exact),
        )
    }

    #[inline(always)]
    pub(super) fn sum_near(
        &self,
        mut sum: K::Coef,
        near: [usize; 2],
        k: usize,
        term: impl Fn(Operand, usize) -> K::Coef,
    ) -> K::Coef {
        for near in &self.near[near[0]..near[1]] {
            let mut j = k as i64 - near.shift;
            if near.stride > 1 {
                j = if j % near.stride == 0 { j / near.stride } else { -1 };
            }
            if (j as usize) < near.operand.len {
                let x = term(near.operand, j as usize);
                sum = self.kind.add(sum, near.factor.map_or(x, |factor| self.kind.mul(x, factor)));
            }
        }
        sum
    }

    /// Adds the far terms of a sum from index k on, as far as all their nodes have got.
    #[cold]
    fn add_far_terms(&mut self, i: usize, k: usize, t: i64, arena: &mut [K::Coef]) -> Result<()> {
        let cell = self.cells[i];
        let mut end = cell.own.len as i64;
        let recedes = self.recedes(&cell);
        let count = if recedes { 1 } else { usize::MAX };
        for term in self.graph.summands(cell.node, end).filter(|&term| self.is_far(&cell, term)).take(count) {
            if term.shift >= end {
                break;
            }
            if let Some(other) = self.operand(term.node).cell.map(|other| &self.cells[other as usize]) {
                let done = if t < 0 {
                    other.offset.min(other.prologue + t + 1)
                } else {
                    other.offset + t + i64::from(!other.is_live)
                };
                end = if done < other.own.len as i64 { end.min(term.index(done.max(0))) } else { end };
            }
        }
        let (out, others) = Others::split(arena, cell.own.range());
        let mut latest = (Id::MAX, &[][..]);
        for term in self.graph.summands(cell.node, end) {
            let follows_far = recedes && latest.0 == term.node;
            if !follows_far && !self.is_far(&cell, term) {
                continue;
            }
            if latest.0 != term.node {
                latest = (term.node, others.get(self.operand(term.node).range()));
            }
            self.kind.add_part(out, Summand::of(term, latest.1, k..end as usize))?;
        }
        if let Rule::Sum { frontier, .. } = &mut self.cells[i].rule {
            assert!(end as usize > k, "an operand is behind its sum");
            *frontier = end as usize;
        }
        Ok(())
    }
}
