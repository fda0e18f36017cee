//! Composition and reversion by baby steps and giant steps: about 2√m products for an outer series of m terms.
//!
//! Neither subtracts, so rounded numbers keep their small coefficients. Residues have faster methods for long
//! series, in [`crate::series::compose`].

use std::mem::swap;

use bytemuck::Pod;

use super::SeriesProduct;
use crate::error::Result;
use crate::memory::{Generation, List, Scratch, clip};

/// What [`compose`] asks of numbers. Each [`SeriesProduct`] has it, and the modular engines bring their own.
pub trait Composes {
    type Term: Pod;

    /// The most baby steps, which bounds the memory.
    const MAX_STEPS: usize;

    /// Returns 0 and 1.
    fn zero_and_one(&self) -> [Self::Term; 2];

    /// Fills `out` with the first terms of a product of series of any lengths.
    fn multiply(&self, out: &mut [Self::Term], factors: [&[Self::Term]; 2], scratch: Scratch) -> Result<()>;

    /// Adds `Σ weights[j]·table[k·steps + j]` to each `out[k]`. The entries with j > k are zero.
    fn add_combination(
        &self,
        out: &mut [Self::Term],
        weights: &[Self::Term],
        table: &[Self::Term],
        steps: usize,
        scratch: Scratch,
    ) -> Result<()>;

    /// Starts a generation of numbers, as [`Collector::generation`](super::Collector::generation) does.
    fn begin(&self) -> Generation {
        Generation::default()
    }

    /// Frees what is no longer needed, as [`Collector::collect`](super::Collector::collect) does.
    fn keep(&self, _generation: &mut Generation, _roots: &mut [&mut [Self::Term]]) -> Result<()> {
        Ok(())
    }
}

impl<K: SeriesProduct> Composes for K {
    type Term = K::Coef;

    const MAX_STEPS: usize = 256;

    fn zero_and_one(&self) -> [K::Coef; 2] {
        [K::ZERO, self.whole(1)]
    }

    fn multiply(&self, out: &mut [K::Coef], factors: [&[K::Coef]; 2], scratch: Scratch) -> Result<()> {
        let [a, b] = factors.map(|factor| clip(factor, 0..out.len()));
        out.fill(K::ZERO);
        if a.is_empty() || b.is_empty() {
            return Ok(());
        }
        self.product(out, [a, b], scratch)
    }

    fn add_combination(
        &self,
        out: &mut [K::Coef],
        weights: &[K::Coef],
        table: &[K::Coef],
        steps: usize,
        scratch: Scratch,
    ) -> Result<()> {
        // A dot product reads its second operand backwards.
        let reversed = List::collect(weights.iter().rev().copied(), scratch.budget())?;
        for (k, (out, row)) in out.iter_mut().zip(table.chunks(steps)).enumerate() {
            let len = weights.len().min(k + 1);
            *out = self.long_dot(*out, &row[..len], &reversed[weights.len() - len..]);
        }
        Ok(())
    }

    fn begin(&self) -> Generation {
        self.generation()
    }

    fn keep(&self, generation: &mut Generation, roots: &mut [&mut [K::Coef]]) -> Result<()> {
        self.collect(generation, roots)
    }
}

/// Fills `out` with a(b), for a b that starts at x^order or later. This is Brent and Kung's method.
///
/// It cuts a into pieces of s terms. Each piece at b is a sum of multiples of 1, b, …, b^(s − 1), and Horner's
/// rule in b^s joins the pieces. Powers of b start ever later, so most products are short.
pub fn compose<K: Composes>(
    kind: &K,
    out: &mut [K::Term],
    a: &[K::Term],
    b: &[K::Term],
    order: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let a = clip(a, 0..n.div_ceil(order));
    let b = clip(b, order..n);
    let steps = a.len().isqrt().clamp(2, K::MAX_STEPS);
    let [zero, one] = kind.zero_and_one();

    // Row k of the table holds term k of each baby step. `power` is the latest, without its leading zeros.
    let table = scratch.take(n * steps)?;
    let mut power = scratch.take(n)?;
    let mut next = scratch.take(n)?;
    table.fill(zero);
    table[0] = one;
    power[..b.len()].copy_from_slice(b);
    let mut power_len = b.len();
    let mut generation = kind.begin();
    for j in 1..steps {
        let column = table.iter_mut().skip(j * order * steps + j).step_by(steps);
        for (entry, &term) in column.zip(&power[..power_len]) {
            *entry = term;
        }
        let len = n.saturating_sub((j + 1) * order).min((power_len + b.len()).saturating_sub(1));
        kind.multiply(&mut next[..len], [&power[..power_len], b], scratch.nested())?;
        swap(&mut power, &mut next);
        power_len = len;
        kind.keep(&mut generation, &mut [table, &mut power[..len]])?;
        scratch.reporter().report(0.0)?;
    }

    // The giant step is x^shift·power.
    let shift = steps * order;
    let mut known = 0;
    let mut generation = kind.begin();
    for (i, piece) in a.chunks(steps).enumerate().rev() {
        // This sum will be multiplied by i giant steps, so its later terms do not count.
        let len = n - i * shift;
        kind.multiply(&mut next[..known], [&out[..known], &power[..power_len]], scratch.nested())?;
        out[..len - known].fill(zero);
        out[len - known..len].copy_from_slice(&next[..known]);
        kind.add_combination(&mut out[..len], piece, table, steps, scratch.nested())?;
        known = len;
        kind.keep(&mut generation, &mut [&mut out[..len]])?;
        scratch.reporter().report(0.0)?;
    }
    Ok(())
}

/// Fills `b` with the solution of a(b(x)) = x, given x/a to one term less. By Lagrange's formula, `k·b[k]` is
/// the coefficient of x^(k − 1) in (x/a)^k, which is one dot product of a giant step and a baby step.
pub fn revert<K: SeriesProduct>(
    kind: &K,
    b: &mut [K::Coef],
    x_over_a: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let n = x_over_a.len();
    let steps = b.len().isqrt().min(K::MAX_STEPS);
    b.fill(K::ZERO);

    // The table holds the powers of x/a from 1 to `steps`, back to back.
    let mut table = List::filled(K::ZERO, n * steps, scratch.budget())?;
    table[..n].copy_from_slice(x_over_a);
    let mut generation = kind.generation();
    for i in 1..steps {
        let (before, next) = table[(i - 1) * n..(i + 1) * n].split_at_mut(n);
        kind.multiply(next, [before, x_over_a], scratch.nested())?;
        kind.collect(&mut generation, &mut [&mut table])?;
        scratch.reporter().report(0.0)?;
    }
    let baby_step = |exponent: usize| &table[(exponent - 1) * n..][..n];

    let mut giant = List::filled(K::ZERO, n, scratch.budget())?;
    let mut next = List::filled(K::ZERO, n, scratch.budget())?;
    giant[0] = kind.whole(1);
    let mut generation = kind.generation();
    for first in (0..n).step_by(steps) {
        for k in first + 1..=n.min(first + steps) {
            let coefficient = kind.long_dot(K::ZERO, &giant[..k], &baby_step(k - first)[..k]);
            b[k] = kind.over(coefficient, k as i64)?;
        }
        if first + steps < n {
            kind.multiply(&mut next, [&giant, baby_step(steps)], scratch.nested())?;
            swap(&mut giant, &mut next);
        }
        kind.collect(&mut generation, &mut [b, &mut giant])?;
        scratch.reporter().report(0.0)?;
    }
    Ok(())
}
