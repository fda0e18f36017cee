//! Many exponentials in one call.

use super::jobs::{Exp, Job, Signature};
use super::{Answer, Context, array_len, check_len};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::threads::Threads;

/// Rows are cut into this many shares a thread, so that one slow thread holds up little.
const SHARES_PER_THREAD: usize = 8;

/// Input rows, back to back.
#[derive(Clone, Copy)]
struct BatchRows<'a> {
    h: &'a [u64],
    h_len: usize,
    /// The coefficients to compute for each.
    n: usize,
}

impl<'a> BatchRows<'a> {
    /// The last row may stop after its first n terms.
    fn job(self, row: usize) -> Exp<'a> {
        Exp(&self.h[row * self.h_len..][..self.h_len.min(self.n)])
    }
}

impl Context {
    /// [`exp`](Self::exp) of `count` series. Both slices are `count` equal rows, back to back.
    pub fn exp_batch(&self, out: &mut [u64], h: &[u64], count: usize) -> Result<(), Error> {
        if !(out.len().is_multiple_of(count) && h.len().is_multiple_of(count)) {
            return Err(ErrorCode::Argument.into());
        }
        let n = out.len() / count.max(1);
        let h_len = h.len() / count.max(1);
        self.compute_batch(n, h, h_len, count).map(|answer| answer.write(0, out))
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
        let rows = BatchRows { h, h_len, n };
        if len == 0 {
            return Ok(Answer::EMPTY);
        }
        // Empty rows are all alike, and there may be more of them than memory allows.
        for row in 0..if h_len == 0 { 1 } else { count } {
            rows.job(row)
                .check(self, n)
                .map_err(|error| rows.job(row).signature().explain(self, n, error))?;
        }
        self.answer(len, |out, scratch, threads| {
            if count < threads.count() || threads.count() == 1 {
                self.run_rows(rows, 0, out, scratch, threads)
            } else {
                self.share_rows(rows, out, count.div_ceil(SHARES_PER_THREAD * threads.count()), threads)
            }
        })
        .map_err(|error| {
            Signature::of("exp_batch", "the rows of h, back to back,", h).explain(self, n, error)
        })
    }

    fn run_rows(
        &self,
        rows: BatchRows,
        first: usize,
        out: &mut [u8],
        mut scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        let mut outputs = out.chunks_exact_mut(rows.n * self.word_size()).zip(first..);
        outputs.try_for_each(|(out, row)| self.run(rows.job(row), rows.n - 1, out, scratch.nested(), threads))
    }

    fn share_rows(&self, rows: BatchRows, out: &mut [u8], share: usize, threads: Threads) -> Result<()> {
        let shares = out.chunks_mut(share * rows.n * self.word_size()).zip((0..).step_by(share));
        threads.share(
            shares,
            |_| Ok(()),
            |own| {
                let mut lease = self.workspaces.lease()?;
                for (out, first) in own {
                    self.run_rows(rows, first, out, lease.scratch(), Threads::ONE)?;
                }
                Ok(())
            },
        )
    }
}
