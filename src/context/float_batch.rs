//! Many exponentials of real doubles in one call.

use std::cell::Cell;

use super::{Answer, FloatContext, FloatJob, array_len, check_len};
use crate::error::{Error, ErrorCode};
use crate::float::Tools;
use crate::float::short_exp::{MAX_TILE_LEN, TILE_ROWS, exp_of_tile};
use crate::lanes::vectorized;
use crate::memory::Scratch;

impl FloatContext {
    /// Computes [`exp`](Self::exp) of `count` series. Each slice holds `count` equal rows, back to back.
    pub fn exp_batch(&self, out: &mut [f64], h: &[f64], count: usize) -> Result<(), Error> {
        let has_whole_rows = out.len().is_multiple_of(count) && h.len().is_multiple_of(count);
        if !has_whole_rows {
            return Err(ErrorCode::Argument.into());
        }
        let answer = self.compute_batch(out.len() / count.max(1), h, h.len() / count.max(1), count)?;
        answer.write(out);
        Ok(())
    }

    /// Computes `n` coefficients of exp for each of `count` rows of `h_len` terms. The last row may stop after its
    /// first `n` terms. Short rows go side by side, and any row that this does not settle goes alone.
    pub(crate) fn compute_batch(
        &self,
        n: usize,
        h: &[f64],
        h_len: usize,
        count: usize,
    ) -> Result<Answer<'_>, Error> {
        check_len(n)?;
        let terms_of = |row: usize| &h[row * h_len..][..h_len.min(n)];
        let latest_row = Cell::new(None);
        let first_overflow = Cell::new(0);
        let fill = |tools: Tools, out: &mut [f64], mut scratch: Scratch| {
            let is_short = n <= MAX_TILE_LEN;
            let work = scratch.take(if is_short { 3 * n } else { 0 })?;
            for (out, first_row) in out.chunks_mut(TILE_ROWS * n).zip((0..).step_by(TILE_ROWS)) {
                let mut are_right = [false; TILE_ROWS];
                if is_short {
                    let row = |lane: usize| terms_of(first_row + lane);
                    let tile = &mut *out;
                    let work = &mut *work;
                    are_right = vectorized!(tools.backend, exp_of_tile(tile, n, row, work));
                }
                for (lane, out) in out.chunks_mut(n).enumerate().filter(|&(lane, _)| !are_right[lane]) {
                    latest_row.set(Some(first_row + lane));
                    let job = FloatJob::Exp(terms_of(first_row + lane));
                    self.settle(job, tools, out, scratch.nested(), &first_overflow)?;
                }
            }
            Ok(())
        };
        self.build_answer(array_len(n, count)?, fill).map_err(|code| {
            let Some(row) = latest_row.get() else { return Error::plain_in(code, "exp_batch") };
            let error = FloatJob::Exp(terms_of(row)).explain(n, first_overflow.get(), code);
            Error::without_place(code, format_args!("Row {row} is refused. {error}"))
        })
    }
}
