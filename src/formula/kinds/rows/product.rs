//! The product of series whose terms are rows.

use bytemuck::Pod;

use super::arithmetic::Rows;
use super::row::{EXACT, Row, power_sum};
use crate::error::Result;
use crate::formula::ratio::Ratio;
use crate::memory::Scratch;
use crate::series::generic::SeriesProduct;
use crate::series::generic::product::{Block, Multiplies, fill_terms};

/// The powers from the first of any row to the last, or as many as there is room for.
fn span(rows: &[Row], room: usize) -> Option<(i64, usize)> {
    let filled = rows.iter().filter(|row| row.len() > 0);
    let start = filled.clone().map(|row| row.start()).min()?;
    let end = filled.map(|row| row.end()).max()?;
    Some((start, ((end - start) as usize).min(room)))
}

impl<C: Pod> Multiplies for Rows<'_, C> {
    /// By Kronecker's substitution.
    fn add_product(
        &self,
        out: &mut [Row],
        skip: usize,
        blocks: [Block<Row>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let factors = blocks.map(|block| block.terms);
        let [a, b] = factors.map(|rows| span(rows, self.width).unwrap_or((0, 1)));
        let slot = a.1 + b.1 - 1;
        let mut pack = |rows: &[Row], (start, len): (i64, usize)| -> Result<&[C]> {
            let packed = scratch.take(rows.len() * slot)?;
            packed.fill(C::zeroed());
            for (packed, row) in packed
                .chunks_mut(slot)
                .zip(rows)
                .filter(|(_, row)| row.len() > 0 && row.start() < start + len as i64)
            {
                crate::memory::assign(
                    &mut packed[(row.start() - start) as usize..len],
                    &self.heap.get(row.terms),
                );
            }
            Ok(packed)
        };
        let packed = [pack(factors[0], a)?, pack(factors[1], b)?];
        let product = scratch.take(out.len() * slot)?;
        scratch
            .reporter()
            .report(0.0)
            .and_then(|()| self.scalars.middle(product, skip * slot, packed, scratch))?;

        // The least precision and the least power among the rows so far, of each factor.
        let mut least = [[EXACT; 2]; 2];
        for k in 0..skip + out.len() {
            for ((least, rows), (start, len)) in least.iter_mut().zip(factors).zip([a, b]) {
                let row = rows.get(k).copied().unwrap_or(Row::ZERO);
                let cut =
                    if row.len() > 0 && row.end() > start + len as i64 { start + len as i64 } else { EXACT };
                *least = [least[0].min(row.precision()).min(cut), least[1].min(row.start())];
            }
            let precision = power_sum(least[0][0], least[1][1]).min(power_sum(least[0][1], least[1][0]));
            if let Some(i) = k.checked_sub(skip) {
                out[i] = self.sum(
                    out[i],
                    self.store(&product[i * slot..][..slot], a.0 + b.0, precision)?,
                    Ratio::ONE,
                )?;
            }
        }
        Ok(())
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
    fn product(&self, out: &mut [Row], factors: [&[Row]; 2], scratch: Scratch) -> Result<()> {
        match [factors, [factors[1], factors[0]]].into_iter().find(|pair| pair[0].len() == 1) {
            Some([factor, rows]) => out
                .iter_mut()
                .zip(rows)
                .try_for_each(|(out, &row)| Rows::product(self, row, factor[0]).map(|row| *out = row)),
            None => fill_terms(self, out, 0, factors, scratch),
        }
    }
}
