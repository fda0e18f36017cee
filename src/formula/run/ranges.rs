//! The product of a range's matrices, by a tree. `ir/range.rs` describes the table that they come from.

use std::ops::Range;

use crate::error::Result;
use crate::formula::ir::{Entry, RangeShape};
use crate::memory::{Budget, List, Scratch, clip};
use crate::series::generic::SeriesProduct;

/// A product whose shorter factor has up to this many terms is a plain loop.
const SHORT_FACTOR: usize = 2;
/// Up to this many steps are multiplied one after another.
const LEAF_STEPS: usize = 4;
/// All entries of a matrix, row by row.
const ENTRIES: [Entry; 4] = [Entry::A, Entry::B, Entry::C, Entry::D];

/// The polynomial x^`shift` times the terms at a `place` on the stack. It is zero if it has no terms.
#[derive(Clone, Default)]
struct Part {
    shift: usize,
    place: Range<usize>,
}

impl Part {
    /// Returns the powers of x that the polynomial has terms for.
    fn powers(&self) -> Range<usize> {
        self.shift..self.shift + self.place.len()
    }
}

/// The entries of a matrix, row by row. Their terms lie back to back on the stack.
type Matrix = [Part; 4];

/// A walk over the tree, from left to right.
struct Tree<'a, K: SeriesProduct + ?Sized> {
    kind: &'a K,
    shape: &'a RangeShape,
    table: &'a [K::Coef],
    /// All polynomials are cut to this many terms.
    len: usize,
    /// The terms of the matrices that wait for their right neighbours.
    stack: List<K::Coef>,
    /// Room for one product.
    spare: List<K::Coef>,
}

/// Fills `out` with the wanted entries of the product, interleaved.
pub fn fill<K: SeriesProduct + ?Sized>(
    kind: &K,
    out: &mut [K::Coef],
    shape: &RangeShape,
    table: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let width = shape.wanted.len();
    let budget: &Budget = scratch.budget();
    let len = out.len().div_ceil(width);
    let mut tree = Tree { kind, shape, table, len, stack: List::new(budget), spare: List::new(budget) };
    let product = tree.product(0..shape.count, shape.wanted, &mut scratch)?;

    out.fill(K::ZERO);
    for (i, &entry) in shape.wanted.iter().enumerate() {
        let part = &product[entry as usize];
        let places = out.iter_mut().skip(i + part.shift * width).step_by(width);
        for (place, &term) in places.zip(&tree.stack[part.place.clone()]) {
            *place = term;
        }
    }
    Ok(())
}

impl<K: SeriesProduct + ?Sized> Tree<'_, K> {
    /// Pushes the product of the matrices of some `steps`. Only the `wanted` entries are sure to be computed. It
    /// recurses to a depth of one call for each bit of the number of steps.
    fn product(&mut self, steps: Range<usize>, wanted: &[Entry], scratch: &mut Scratch) -> Result<Matrix> {
        let base = self.stack.len();
        if steps.len() <= LEAF_STEPS {
            let mut product = self.step(steps.start)?;
            for j in steps.skip(1) {
                let next = self.step(j)?;
                product = self.join(base, [&product, &next], &ENTRIES, scratch)?;
            }
            return Ok(product);
        }

        // A column of the product needs only that column of the right half.
        let mut generation = self.kind.generation();
        let middle = steps.start + steps.len() / 2;
        let left = self.product(steps.start..middle, &ENTRIES, scratch)?;
        let right = self.product(middle..steps.end, wanted, scratch)?;
        let product = self.join(base, [&left, &right], wanted, scratch)?;
        self.kind.collect(&mut generation, &mut [&mut self.stack[base..]])?;
        scratch.reporter().report(steps.end as f64 / self.shape.count as f64)?;
        Ok(product)
    }

    /// Pushes the matrix of step j.
    fn step(&mut self, j: usize) -> Result<Matrix> {
        let columns = &self.shape.columns;
        let mut matrix = Matrix::default();
        for (i, column) in columns.iter().enumerate().filter(|(_, column)| column.power < self.len) {
            let part = &mut matrix[column.entry as usize];
            if part.place.is_empty() {
                *part = Part { shift: column.power, place: self.stack.len()..self.stack.len() };
            }
            let position = part.place.start + column.power - part.shift;
            self.stack.resize(position, K::ZERO)?;
            self.stack.push(self.table.get(j * columns.len() + i).copied().unwrap_or(K::ZERO))?;
            part.place.end = position + 1;
        }
        Ok(matrix)
    }

    /// Replaces two matrices, which are all of the stack from `base` on, by the `wanted` entries of their product.
    fn join(
        &mut self,
        base: usize,
        [left, right]: [&Matrix; 2],
        wanted: &[Entry],
        scratch: &mut Scratch,
    ) -> Result<Matrix> {
        let top = self.stack.len();
        let mut product = Matrix::default();
        for &entry in wanted {
            let row = entry as usize / 2;
            let column = entry as usize % 2;
            let pairs = [0, 1].map(|i| [&left[2 * row + i], &right[2 * i + column]]);
            let sum = self.sum_of_products(pairs, scratch)?;
            let start = sum.place.start - (top - base);
            product[entry as usize] = Part { place: start..start + sum.place.len(), ..sum };
        }
        let len = self.stack.len() - top;
        self.stack.copy_within(top.., base);
        self.stack.truncate(base + len);
        Ok(product)
    }

    /// Returns the powers of x that a product has terms for, unless it is zero as far as it counts.
    fn powers_of(&self, [a, b]: [&Part; 2]) -> Option<Range<usize>> {
        let shift = a.shift + b.shift;
        let is_zero = a.place.is_empty() || b.place.is_empty() || shift >= self.len;
        (!is_zero).then(|| shift..self.len.min(a.powers().end + b.powers().end - 1))
    }

    /// Pushes the sum of the products of two `pairs`.
    fn sum_of_products(&mut self, pairs: [[&Part; 2]; 2], scratch: &mut Scratch) -> Result<Part> {
        let kind = self.kind;
        let top = self.stack.len();
        let spans = pairs.map(|pair| self.powers_of(pair));
        let shift = spans.iter().flatten().map(|span| span.start).min().unwrap_or(0);
        let end = spans.iter().flatten().map(|span| span.end).max().unwrap_or(0);
        self.stack.resize(top + end - shift, K::ZERO)?;

        let (earlier, sum) = self.stack.split_at_mut(top);
        for (pair, span) in pairs.into_iter().zip(spans) {
            let Some(span) = span else { continue };
            let out = &mut sum[span.start - shift..span.end - shift];
            let [a, b] = pair.map(|part| clip(&earlier[part.place.clone()], 0..out.len()));
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            if short.len() <= SHORT_FACTOR {
                for (i, &x) in short.iter().enumerate() {
                    for (term, &y) in out[i..].iter_mut().zip(long) {
                        *term = kind.add(*term, kind.mul(x, y));
                    }
                }
            } else {
                self.spare.resize(out.len(), K::ZERO)?;
                kind.product(&mut self.spare, [a, b], scratch.nested())?;
                for (term, &y) in out.iter_mut().zip(self.spare.iter()) {
                    *term = kind.add(*term, y);
                }
            }
        }
        Ok(Part { shift, place: top..self.stack.len() })
    }
}
