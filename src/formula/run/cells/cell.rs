//! The state of a body while it is stepped.

use std::ops::Range;

use crate::formula::ir::{Graph, Id, Op, RowOp, Value};
use crate::formula::run::{Kind, ProductShape, Program};
use crate::memory::{List, Scratch};

/// The place of a node's terms in the arena.
#[derive(Clone, Copy)]
pub struct Operand {
    pub at: usize,
    pub len: usize,
    /// The position of the node's cell, if the node is open.
    pub cell: Option<u32>,
}

impl Operand {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.at..self.at + self.len
    }
}

/// A term factor·x^shift·operand(x^stride) of a sum, which reads the latest terms of its operand.
#[derive(Clone, Copy)]
pub(super) struct NearTerm<C> {
    pub operand: Operand,
    pub shift: i64,
    pub stride: i64,
    /// `None` stands for the factor 1.
    pub factor: Option<C>,
}

/// The frontier of a sum that has no far terms.
pub(super) const NO_FRONTIER: usize = usize::MAX;

/// What a cell does to each term with that term's index.
#[derive(Clone, Copy)]
pub(super) enum IndexOp {
    Multiply,
    Divide { is_exact: bool },
}

/// How a cell finds its next term.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// The solver writes the terms of an unknown.
    Unknown,
    /// A sum with the near terms `near_start..near_end`. Its other open terms are *far*: they are in high
    /// powers of x, so their nodes are far ahead. Those have been added up to the `frontier`.
    Sum {
        near_start: usize,
        near_end: usize,
        frontier: usize,
    },
    /// If a product `has_far` pairs, it takes them from the online product with this `number`.
    Product {
        factors: [Operand; 2],
        number: usize,
        has_far: bool,
    },
    /// The composition f(g), which keeps f′(g) in the entry `number` of [`Cells::derivatives`].
    Composition {
        f: Operand,
        g: Operand,
        number: usize,
    },
    Hadamard([Operand; 2]),
    Reciprocal(Operand),
    Rows(RowOp, [Operand; 2]),
    /// Term k of a, multiplied or divided by `first + k·step`.
    Indices {
        a: Operand,
        first: i64,
        step: i64,
        op: IndexOp,
    },
}

/// An open node of a body.
#[derive(Clone, Copy)]
pub struct Cell {
    pub node: Id,
    pub(super) rule: Rule,
    /// The place of the cell's own terms.
    pub own: Operand,
    /// The cell finds its term `offset + t` at step t ≥ 0.
    pub offset: i64,
    /// The cell finds its term `prologue + t` at step t < 0, if that comes before term `offset`.
    pub prologue: i64,
    /// Whether the cell's latest term depends on the unknowns' latest terms.
    pub is_live: bool,
}

/// All cells of a body, with what their rules refer to.
pub struct Cells<'a, K: Kind> {
    pub(super) kind: &'a K,
    pub(super) graph: &'a Graph<'a>,
    pub(super) program: &'a Program,
    /// The cells, in the order of their nodes.
    pub cells: List<Cell>,
    /// The near terms of all sums.
    pub(super) near: List<NearTerm<K::Coef>>,
    /// The online products that the kind has to lend.
    pub shapes: List<ProductShape>,
    /// The series f′(g) of each composition f(g).
    pub(super) derivatives: List<List<K::Coef>>,
    /// The scratch of the compositions, if there are any.
    pub(super) scratch: Option<Scratch<'a>>,
}

impl<K: Kind> Cells<'_, K> {
    /// Returns the place of a node's terms.
    pub fn operand(&self, node: Id) -> Operand {
        let node = self.graph.storage(node);
        match self.cells.binary_search_by_key(&node, |cell| cell.node) {
            Ok(cell) => self.cells[cell].own,
            Err(_) => {
                let range = self.program.range(node);
                Operand { at: range.start, len: range.len(), cell: None }
            }
        }
    }

    /// Returns whether a term of a sum is open but far enough ahead to be added in batches.
    #[inline]
    pub(super) fn is_far(&self, cell: &Cell, term: Value) -> bool {
        let node = &self.graph[term.node];
        term.stride > 1
            && node.is_open
            && !matches!(node.op, Op::BackEdge(_))
            && self.graph.delay(term) > cell.offset
    }

    /// Returns whether a cell is Pólya's sum, in which each term is further ahead than the one before.
    pub(super) fn is_polya_sum(&self, cell: &Cell) -> bool {
        matches!(self.graph[cell.node].op, Op::Polya { .. })
    }
}

/// Returns term k of an operand, whose later terms are zero.
pub(super) fn term_of<K: Kind>(arena: &[K::Coef], a: Operand, k: usize) -> K::Coef {
    arena[a.range()].get(k).copied().unwrap_or(K::ZERO)
}
