//! The nodes of a body in a flat form, each with its rule for one more term and for the slope of that term.

use std::ops::Range;

use super::arena::Others;
use super::{Kind, OnlineProducts, ProductShape, Program, Summand, composition};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::{Graph, Id, Op, RowOp, Value};
use crate::formula::ratio::Ratio;
use crate::memory::{List, Scratch, clip};

/// Terms in the arena, and their cell if they are open.
#[derive(Clone, Copy)]
pub struct Operand {
    pub at: usize,
    pub len: usize,
    pub cell: Option<u32>,
}

impl Operand {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.at..self.at + self.len
    }
}

/// A term of a sum that reads the latest terms of its node.
#[derive(Clone, Copy)]
struct Near<C> {
    operand: Operand,
    shift: i64,
    stride: i64,
    /// Absent for 1.
    factor: Option<C>,
}

#[derive(Clone, Copy)]
enum Rule {
    Unknown,
    /// Its range of near terms. Its other open terms are in high powers of x, so their nodes are far
    /// ahead, and have been added up to the `frontier`.
    Sum {
        near: [usize; 2],
        frontier: usize,
    },
    Product {
        factors: [Operand; 2],
        number: usize,
        has_far: bool,
    },
    /// With the number of its derivative.
    Composition([Operand; 2], usize),
    Hadamard([Operand; 2]),
    Reciprocal(Operand),
    Rows(RowOp, [Operand; 2]),
    Indices {
        a: Operand,
        first: i64,
        step: i64,
        /// Absent for a product, and else whether the division is exact.
        divides: Option<bool>,
    },
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub node: Id,
    rule: Rule,
    pub own: Operand,
    pub offset: i64,
    pub prologue: i64,
    /// Whether its latest term depends on the unknowns' latest.
    pub is_live: bool,
}

pub struct Cells<'a, K: Kind> {
    kind: &'a K,
    graph: &'a Graph<'a>,
    program: &'a Program,
    pub cells: List<Cell>,
    near: List<Near<K::Coef>>,
    pub shapes: List<ProductShape>,
    /// What compositions keep, and their scratch if there are any.
    derivatives: List<List<K::Coef>>,
    scratch: Option<Scratch<'a>>,
}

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

    pub fn operand(&self, node: Id) -> Operand {
        let node = self.graph.storage(node);
        match self.cells.binary_search_by_key(&node, |cell| cell.node) {
            Ok(cell) => self.cells[cell].own,
            Err(_) => Operand {
                at: self.program.range(node).start,
                len: self.program.range(node).len(),
                cell: None,
            },
        }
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

    #[inline]
    fn is_far(&self, cell: &Cell, term: Value) -> bool {
        let node = &self.graph[term.node];
        term.stride > 1
            && node.is_open
            && !matches!(node.op, Op::BackEdge(_))
            && self.graph.delay(term) > cell.offset
    }

    /// Whether each term of a sum is further ahead than the one before, as in Pólya's.
    fn recedes(&self, cell: &Cell) -> bool {
        matches!(self.graph[cell.node].op, Op::Polya { .. })
    }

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

    #[inline(always)]
    fn indexed(&self, x: K::Coef, index: i64, divides: Option<bool>) -> Result<K::Coef> {
        divides.map_or_else(
            || Ok(self.kind.mul(x, self.kind.whole(index))),
            |is_exact| self.kind.over_index(x, index, is_exact),
        )
    }

    #[inline(always)]
    fn sum_near(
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

fn term<K: Kind>(arena: &[K::Coef], a: Operand, k: usize) -> K::Coef {
    arena[a.range()].get(k).copied().unwrap_or(K::ZERO)
}

/// `sum` + Σ a[i]·b[k − i], over the pairs that have an index below [`Kind::NEAR`].
#[inline(always)]
fn near_pairs<K: Kind>(kind: &K, sum: K::Coef, a: &[K::Coef], b: &[K::Coef], k: usize) -> K::Coef {
    if k < 2 * K::NEAR || k >= a.len().min(b.len()) {
        return some_pairs(kind, some_pairs(kind, sum, a, b, k, 0), b, a, k, K::NEAR);
    }
    let first = ..K::NEAR;
    let last = k + 1 - K::NEAR..k + 1;
    if std::ptr::eq(a, b) {
        let half = kind.dot(K::ZERO, &a[first], &b[last]);
        return kind.add(sum, kind.add(half, half));
    }
    // Neither waits for the other.
    kind.add(kind.dot(sum, &a[first], &b[last.clone()]), kind.dot(K::ZERO, &b[first], &a[last]))
}

/// Those with one of the first terms of a, and a term of b from `least` on.
fn some_pairs<K: Kind>(
    kind: &K,
    sum: K::Coef,
    a: &[K::Coef],
    b: &[K::Coef],
    k: usize,
    least: usize,
) -> K::Coef {
    let from = (k + 1).saturating_sub(b.len());
    let to = a.len().min(K::NEAR).min((k + 1).saturating_sub(least));
    if from < to { kind.dot(sum, &a[from..to], &b[k + 1 - to..=k - from]) } else { sum }
}
