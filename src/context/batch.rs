//! Many exponentials in one call.

use bytemuck::cast_slice_mut;

use super::jobs::{Exp, Job, Signature};
use super::{Answer, Context, array_len, check_len};
use crate::engine::Transforms;
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, clip};
use crate::ring::short::SHORT_LEN;
use crate::ring::{ModularRing, Residues, Rows, Word, convert};
use crate::threads::Threads;

/// The rows are cut into this many groups for each thread, so that one slow thread holds up little.
const GROUPS_PER_THREAD: usize = 8;
/// Rows of up to this many terms go across lanes.
const MAX_LEN_IN_LANES: usize = 256;
/// Narrower tiles gain less, and take only rows of up to this many terms for each row that they hold.
const LEN_PER_ROW: usize = 18;
/// A group of short rows is a multiple of this many, which is a whole number of tiles on every backend.
const GROUP_ROWS: usize = 32;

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
    /// Returns the rows from `first_row` on.
    fn from(self, first_row: usize) -> Self {
        Self { h: &self.h[first_row * self.h_len..], ..self }
    }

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
        // The other conditions are the same for each row, so only a constant term can fail after the first.
        let first_refused = (0..rows_to_check).find(|&row| h.get(row * h_len).is_some_and(|&x| x != 0));
        for row in [0].into_iter().chain(first_refused) {
            let job = rows.job(row);
            job.check(self, n).map_err(|code| job.signature().explain(self, n, code))?;
        }
        let outcome = self.build_answer(len, |out, scratch, threads| {
            if count < threads.count() || threads.count() == 1 {
                self.run_rows(rows, 0, out, scratch, threads)
            } else {
                let mut group_len = count.div_ceil(GROUPS_PER_THREAD * threads.count());
                if n <= MAX_LEN_IN_LANES {
                    group_len = group_len.next_multiple_of(GROUP_ROWS);
                }
                self.share_rows(rows, out, group_len, threads)
            }
        });
        outcome.map_err(|code| {
            let signature = Signature::of("exp_batch").input("the rows of h, back to back,", h);
            signature.explain(self, n, code)
        })
    }

    /// Fills `out` with the results of the rows from `first_row` on.
    fn run_rows(
        &self,
        rows: BatchRows,
        first_row: usize,
        out: &mut [u8],
        scratch: Scratch,
        threads: Threads,
    ) -> Result<()> {
        let rows = rows.from(first_row);
        if self.modulus.is_narrow() {
            self.with_ring::<u32>(rows.n - 1, threads, |ring| {
                self.run_rows_in(ring, rows, cast_slice_mut(out), scratch)
            })
        } else {
            self.with_ring::<u64>(rows.n - 1, threads, |ring| {
                self.run_rows_in(ring, rows, cast_slice_mut(out), scratch)
            })
        }
    }

    /// Fills `out` with the results of the first rows: short ones across lanes, and others one after another.
    fn run_rows_in<W: Word>(
        &self,
        ring: Residues<W>,
        rows: BatchRows,
        out: &mut [W],
        mut scratch: Scratch,
    ) -> Result<()> {
        let n = rows.n;
        let done = by_tiles(&ring, rows, out, scratch.nested())?;
        let engine = Transforms { ring, roots: &self.roots };
        let mut short = [0; SHORT_LEN];
        for (row, out) in out.chunks_exact_mut(n).enumerate().skip(done) {
            let job = rows.job(row);
            if n <= SHORT_LEN && self.try_short_exp(&mut short[..n], job.h) {
                convert(out, &short, W::truncate);
            } else {
                job.run(&engine, self.algorithm, out, scratch.nested())?;
            }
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

/// Fills the first rows of `out` across lanes, as far as that is fastest. Returns how many it has filled.
fn by_tiles<W: Word>(
    ring: &Residues<W>,
    rows: BatchRows,
    out: &mut [W],
    mut scratch: Scratch,
) -> Result<usize> {
    let BatchRows { h_len, n, .. } = rows;
    let Some(tile_rows) = ring.tile_rows() else { return Ok(0) };
    let max_len = MAX_LEN_IN_LANES.min(LEN_PER_ROW * tile_rows);
    if n > max_len {
        return Ok(0);
    }
    // A tile that is partly empty takes as long as a full one. It gains the more, the shorter its rows are.
    let fewest_rows = (tile_rows * n / max_len).max(tile_rows / 4);
    let all_rows = out.len() / n;
    let left_over = all_rows % tile_rows;
    let count = if left_over < fewest_rows { all_rows - left_over } else { all_rows };
    if count == 0 {
        return Ok(0);
    }

    let work = scratch.take(ring.tile_lines(n))?;
    for (out, first_row) in out[..count * n].chunks_mut(tile_rows * n).zip((0..).step_by(tile_rows)) {
        let tile = rows.from(first_row);
        let row_count = out.len() / n;
        let terms = clip(tile.h, 0..row_count * h_len);
        if h_len <= n {
            ring.check(terms)?;
        } else {
            for row in 0..row_count {
                ring.check(tile.job(row).h)?;
            }
        }
        ring.exp_of_tile(out, n, Rows { terms, pitch: h_len }, work);
    }
    Ok(count)
}
