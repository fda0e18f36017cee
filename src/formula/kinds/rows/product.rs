//! The product of series whose terms are rows, by Kronecker's substitution.
//!
//! Each row of a factor gets a slot in one long series of numbers. A slot has room for a product of two rows, so
//! slot k of the long product is row k of the product.

use bytemuck::Pod;

use super::arithmetic::Rows;
use super::row::{EXACT, Row, power_sum};
use crate::error::Result;
use crate::formula::ratio::Ratio;
use crate::memory::Scratch;
use crate::series::generic::SeriesProduct;
use crate::series::generic::product::{Block, Multiplies, fill_terms};

/// The powers of the second variable that are packed of each row of a factor.
#[derive(Clone, Copy)]
struct Span {
    start: i64,
    len: usize,
}

impl Span {
    /// Returns the powers from the first of any row to the last, or the first `max_len` of them. Rows without
    /// any terms get the one power 0.
    fn of(rows: &[Row], max_len: usize) -> Self {
        let with_terms = rows.iter().filter(|row| row.has_terms());
        let Some(start) = with_terms.clone().map(|row| row.start()).min() else {
            return Self { start: 0, len: 1 };
        };
        let end = with_terms.map(|row| row.end()).fold(start, i64::max);
        Self { start, len: ((end - start) as usize).min(max_len) }
    }

    fn end(self) -> i64 {
        self.start + self.len as i64
    }
}

/// The least first power and the least precision among some packed rows of a factor.
#[derive(Clone, Copy)]
struct LeastPowers {
    start: i64,
    precision: i64,
}

impl LeastPowers {
    const OF_NO_ROWS: Self = Self { start: EXACT, precision: EXACT };

    /// Takes in one more row. A row that its `span` cuts off is known only up to the cut.
    fn include(&mut self, row: Row, span: Span) {
        self.start = self.start.min(row.start());
        self.precision = self.precision.min(row.precision());
        if row.has_terms() && row.end() > span.end() {
            self.precision = self.precision.min(span.end());
        }
    }

    /// Returns a precision that each product of one of these rows and one of the `other` rows has.
    fn product_precision(self, other: Self) -> i64 {
        power_sum(self.precision, other.start).min(power_sum(self.start, other.precision))
    }
}

impl<C: Pod> Rows<'_, C> {
    /// Returns the `span` of each row, at the front of a slot of `slot_len` numbers.
    fn pack<'s>(
        &self,
        rows: &[Row],
        span: Span,
        slot_len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<&'s [C]> {
        let packed = scratch.take::<C>(rows.len() * slot_len)?;
        packed.fill(self.scalars.zero());
        for (slot, row) in packed.chunks_mut(slot_len).zip(rows) {
            if row.has_terms() && row.start() < span.end() {
                let offset = (row.start() - span.start) as usize;
                let len = row.len().min(span.len - offset);
                slot[offset..][..len].copy_from_slice(&self.heap.get(row.terms)[..len]);
            }
        }
        Ok(packed)
    }
}

impl<C: Pod> Multiplies for Rows<'_, C> {
    fn add_product(
        &self,
        out: &mut [Row],
        skip: usize,
        [a, b]: [Block<Row>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let a_span = Span::of(a.terms, self.width);
        let b_span = Span::of(b.terms, self.width);
        let slot_len = a_span.len + b_span.len - 1;
        let a_packed = self.pack(a.terms, a_span, slot_len, &mut scratch)?;
        let b_packed = self.pack(b.terms, b_span, slot_len, &mut scratch)?;
        let product = scratch.take::<C>(out.len() * slot_len)?;
        scratch.reporter().report(0.0)?;
        self.scalars.middle(product, skip * slot_len, [a_packed, b_packed], scratch)?;

        // Row k of the product takes its precision from the rows of both factors up to k.
        let start = a_span.start + b_span.start;
        let mut a_least = LeastPowers::OF_NO_ROWS;
        let mut b_least = LeastPowers::OF_NO_ROWS;
        for k in 0..skip + out.len() {
            a_least.include(a.terms.get(k).copied().unwrap_or(Row::ZERO), a_span);
            b_least.include(b.terms.get(k).copied().unwrap_or(Row::ZERO), b_span);
            if let Some(i) = k.checked_sub(skip) {
                let slot = &product[i * slot_len..][..slot_len];
                let row = self.store(slot, start, a_least.product_precision(b_least))?;
                out[i] = self.plus_scaled(out[i], row, Ratio::ONE)?;
            }
        }
        Ok(())
    }

    fn divided(&self, x: Row, divisor: Row, inverse: Row) -> Row {
        self.heap.or_zero(|| self.over_row(x, divisor, inverse))
    }

    fn is_exact_zero(&self, x: Row) -> bool {
        x.is_zero()
    }

    fn is_regular(&self, terms: &[Row]) -> bool {
        terms.iter().all(|row| row.start() >= 0)
    }

    fn rounds(&self) -> bool {
        self.scalars.rounds()
    }
}

impl<C: Pod> SeriesProduct for Rows<'_, C> {
    fn product(&self, out: &mut [Row], [a, b]: [&[Row]; 2], scratch: Scratch) -> Result<()> {
        if a.len() != 1 && b.len() != 1 {
            return fill_terms(self, out, 0, [a, b], scratch);
        }
        // A factor of one row multiplies each row of the other by itself.
        let (single, rows) = if a.len() == 1 { (a, b) } else { (b, a) };
        for (out, &row) in out.iter_mut().zip(rows) {
            *out = self.times(row, single[0])?;
        }
        Ok(())
    }
}
