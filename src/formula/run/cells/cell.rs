//! The state of a body while it is stepped.

use std::ops::Range;

use crate::formula::ir::{Graph, Id, Op, RowOp, Value};
use crate::formula::run::{Kind, ProductShape, Program};
use crate::memory::{List, Scratch};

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
pub(super) struct Near<C> {
    pub(super) operand: Operand,
    pub(super) shift: i64,
    pub(super) stride: i64,
    /// Absent for 1.
    pub(super) factor: Option<C>,
}

#[derive(Clone, Copy)]
pub(super) enum Rule {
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
    pub(super) rule: Rule,
    pub own: Operand,
    pub offset: i64,
    pub prologue: i64,
    /// Whether its latest term depends on the unknowns' latest.
    pub is_live: bool,
}

pub struct Cells<'a, K: Kind> {
    pub(super) kind: &'a K,
    pub(super) graph: &'a Graph<'a>,
    pub(super) program: &'a Program,
    pub cells: List<Cell>,
    pub(super) near: List<Near<K::Coef>>,
    pub shapes: List<ProductShape>,
    /// What compositions keep, and their scratch if there are any.
    pub(super) derivatives: List<List<K::Coef>>,
    pub(super) scratch: Option<Scratch<'a>>,
}

impl<'a, K: Kind> Cells<'a, K> {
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

    #[inline]
    pub(super) fn is_far(&self, cell: &Cell, term: Value) -> bool {
        let node = &self.graph[term.node];
        term.stride > 1
            && node.is_open
            && !matches!(node.op, Op::BackEdge(_))
            && self.graph.delay(term) > cell.offset
    }

    /// Whether each term of a sum is further ahead than the one before, as in Pólya's.
    pub(super) fn recedes(&self, cell: &Cell) -> bool {
        matches!(self.graph[cell.node].op, Op::Polya { .. })
    }
}

pub(super) fn term<K: Kind>(arena: &[K::Coef], a: Operand, k: usize) -> K::Coef {
    arena[a.range()].get(k).copied().unwrap_or(K::ZERO)
}
