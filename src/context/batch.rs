//! Many exponentials in one call.

use super::jobs::{Exp, Job, Signature};
use super::{Answer, Context, array_len, check_len};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::threads::Threads;

/// The rows are cut into this many groups for each thread, so that one slow thread holds up little.
const GROUPS_PER_THREAD: usize = 8;

/// The input of a batch.
#[derive(Clone, Copy)]
struct BatchRows<'a> {
    /// The rows, back to back. The last row may stop after its first `n` terms.
    h: &'a [u64],
    /// The number of terms in a row of `h`.
    h_len: usize,
    /// The number of coefficients to compute for each row.
    n: usize,
}

impl<'a> BatchRows<'a> {
    /// Returns the exponential of one row, as a job.
    fn job(self, row: usize) -> Exp<'a> {
        let start = row * self.h_len;
        let len = self.h_len.min(self.n);
        Exp { h: &self.h[start..][..len] }
    }
}

impl Context {
    /// Computes [`exp`](Self::exp) of `count` series. Each slice holds `count` equal rows, back to back.
    pub fn exp_batch(&self, out: &mut [u64], h: &[u64], count: usize) -> Result<(), Error> {
        let has_whole_rows = out.len().is_multiple_of(count) && h.len().is_multiple_of(count);
        if !has_whole_rows {
            return Err(ErrorCode::Argument.into());
        }
        let n = out.len() / count.max(1);
        let h_len = h.len() / count.max(1);
        let answer = self.compute_batch(n, h, h_len, count)?;
        answer.write(out);
        Ok(())
    }

    /// Computes `n` coefficients of exp for each of `count` rows of `h_len` terms.
    pub(crate) fn compute_batch(
        &self,
        n: usize,
        h: &[u64],
        h_len: usize,
        count: usize,
    ) -> Result<Answer<'_>, Error> {
        check_len(n)?;
        let len = array_len(n, count)?;
        if len == 0 {
            return Ok(Answer::EMPTY);
        }
        let rows = BatchRows { h, h_len, n };
        // Empty rows are all alike, and there may be more of them than memory allows.
        let rows_to_check = if h_len == 0 { 1 } else { count };
        for row in 0..rows_to_check {
            let job = rows.job(row);
            job.check(self, n).map_err(|code| job.signature().explain(self, n, code))?;
        }
        let outcome = self.build_answer(len, |out, scratch, threads| {
            if count < threads.count() || threads.count() == 1 {
                self.run_rows(rows, 0, out, scratch, threads)
            } else {
                let group_len = count.div_ceil(GROUPS_PER_THREAD * threads.count());
                self.share_rows(rows, out, group_len, threads)
            }
        });
        outcome.map_err(|code| {
            let signature = Signature::of("exp_batch").input("the rows of h, back to back,", h);
            signature.explain(self, n, code)
        })
    }

    /// Fills `out` with the results of the rows from `first_row` on, one row after another.
    fn run_rows(
        &self,
        rows: BatchRows,
        first_row: usize,
        out: &mut [u8],
        mut scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        let row_bytes = rows.n * self.word_size();
        let inverse_count = rows.n - 1;
        for (out, row) in out.chunks_exact_mut(row_bytes).zip(first_row..) {
            self.run(rows.job(row), inverse_count, out, scratch.nested(), threads)?;
        }
        Ok(())
    }

    /// Fills `out` with the results of all rows. Each thread takes `group_len` rows at a time.
    fn share_rows(&self, rows: BatchRows, out: &mut [u8], group_len: usize, threads: Threads) -> Result<()> {
        let group_bytes = group_len * rows.n * self.word_size();
        let first_rows = (0..).step_by(group_len);
        let groups = out.chunks_mut(group_bytes).zip(first_rows);
        threads.share(
            groups,
            |_| Ok(()),
            |own_groups| {
                let mut lease = self.workspaces.lease()?;
                for (out, first_row) in own_groups {
                    self.run_rows(rows, first_row, out, lease.scratch(), Threads::ONE)?;
                }
                Ok(())
            },
        )
    }
}
