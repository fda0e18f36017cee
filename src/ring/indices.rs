//! Dividing by 1, 2, 3, …: whether a modulus allows it, and the table that does it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{ModularRing, Modulus, Residues, Word};
use crate::error::Result;
use crate::memory::{Budget, Buffer};

/// The width of the rows in which inverses are computed side by side.
const ROW: usize = 128;

/// How far the indices are known to be units: the progress of a search for the least prime factor.
#[derive(Default)]
pub struct Units(AtomicUsize);

impl Units {
    /// Returns the largest length up to `n` for which 1, …, length − 1 are all units.
    #[inline]
    pub fn longest(&self, m: &Modulus, n: usize) -> usize {
        if m.is_prime() {
            return n.min(m.value as usize);
        }
        if m.value.is_multiple_of(2) {
            return n.min(2);
        }
        let first_odd = self.0.load(Relaxed).max(3) | 1;
        let mut candidates = (first_odd..n).step_by(2);
        let longest = candidates.find(|&k| m.value.is_multiple_of(k as u64)).unwrap_or(n);
        self.0.fetch_max(longest, Relaxed);
        longest
    }
}

/// Returns a table of 1/1, …, 1/`count`, which must all exist.
pub fn inverse_table<W: Word>(ring: &Residues<W>, count: usize, budget: &Budget) -> Result<Buffer> {
    let mut buffer = Buffer::new::<W>(count, budget)?;
    fill_inverses(ring, &mut buffer.as_mut_slice()[..count]);
    Ok(buffer)
}

/// Fills `table` with 1/1, 1/2, …, which must all exist.
///
/// Montgomery's trick needs one inversion and three products an entry. It runs down the columns of the table,
/// so that the products are whole rows, and then along the row of their totals.
pub fn fill_inverses<R: ModularRing>(ring: &R, table: &mut [R::Coef]) {
    let mut running = [R::ONE; ROW];
    let mut before = [R::ONE; ROW];

    // Each entry gets the product of the indices above it in its column.
    for (i, row) in table.chunks_mut(ROW).enumerate() {
        row.copy_from_slice(&running[..row.len()]);
        ring.times_indices(&mut running[..row.len()], i * ROW + 1);
    }

    // The totals of the columns are inverted, with one inversion for all.
    let totals = &mut running[..table.len().min(ROW)];
    let mut product = R::ONE;
    for (before, &total) in before.iter_mut().zip(&*totals) {
        *before = product;
        product = ring.product(product, total);
    }
    let mut inverse = ring.unit_inverse(product);
    for (total, &before) in totals.iter_mut().zip(&before).rev() {
        let total_inverse = ring.product(inverse, before);
        inverse = ring.product(inverse, *total);
        *total = total_inverse;
    }

    // From the last row up, `running` is the inverse of each column's product down to this row.
    for (i, row) in table.chunks_mut(ROW).enumerate().rev() {
        ring.multiply(row, &running);
        ring.times_indices(&mut running[..row.len()], i * ROW + 1);
    }
}
