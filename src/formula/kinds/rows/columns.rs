//! The exponential of y·g(x), a column at a time. Column j is g^j/j!, so each takes one product in x.

use bytemuck::Pod;

use super::arithmetic::Rows;
use super::row::{EXACT, Row};
use crate::error::Result;
use crate::formula::ratio::Ratio;
use crate::memory::Scratch;
use crate::series::generic::solvers::FEW_LAGS;

impl<C: Pod> Rows<'_, C> {
    /// Says whether h − h(0) is y times a series in x that is worth taking by columns. With few lags, the
    /// recurrence on rows takes no product, and is faster.
    pub(super) fn suits_columns(&self, h: &[Row]) -> bool {
        let rows = h.iter().skip(1).filter(|row| !row.is_zero());
        let is_multiple_of_y = |row: &Row| row.start() == 1 && row.len() == 1 && row.precision() == EXACT;
        self.scalars.avoids_products()
            && rows.clone().count() > FEW_LAGS
            && rows.clone().all(is_multiple_of_y)
    }

    /// Fills `out` with exp(h − h(0)), for an h that [suits columns](Self::suits_columns).
    pub(super) fn exp_by_columns(&self, out: &mut [Row], h: &[Row], mut scratch: Scratch) -> Result<()> {
        let scalars = self.scalars;
        let n = out.len();
        let column_count = self.width.min(n);
        // Column j has no terms before x^j, so it is kept without them. So is g, which is column 1.
        let g = scratch.take::<C>(h.len() - 1)?;
        for (term, &row) in g.iter_mut().zip(&h[1..]) {
            *term = if row.is_zero() { scalars.zero() } else { self.heap.get(row.terms)[0] };
        }
        let table = scratch.take::<C>(column_count * n)?;
        table.fill(scalars.zero());
        table[0] = scalars.whole(1);
        let product = scratch.take::<C>(n)?;
        for j in 1..column_count {
            let (earlier, column) = table[(j - 1) * n..].split_at_mut(n);
            let product = &mut product[..n - j];
            scalars.product(product, [earlier, g], scratch.nested())?;
            scalars.add_scaled(column, product, Ratio { num: 1, den: j as i64 })?;
            scratch.reporter().report(j as f64 / column_count as f64)?;
        }

        let terms = scratch.take::<C>(column_count)?;
        for (k, out) in out.iter_mut().enumerate() {
            let terms = &mut terms[..column_count.min(k + 1)];
            for (j, term) in terms.iter_mut().enumerate() {
                *term = table[j * n + k - j];
            }
            let precision = if k < column_count { EXACT } else { column_count as i64 };
            *out = self.store(terms, 0, precision)?;
        }
        Ok(())
    }
}
