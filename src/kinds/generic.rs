//! What a kind without routines of its own gets from its product alone.

use crate::error::{Error, Result};
use crate::formula::{Capabilities, Kind, Products, Routine, Shape};
use crate::memory::{List, Scratch, clip};

/// The most baby steps, which bounds the memory.
const MAX_STEPS: usize = 256;

pub const CAPABILITIES: Capabilities = Capabilities { has, rounds: false, has_fixed_size: true };

pub fn has(routine: Routine) -> bool {
    matches!(routine, Routine::Revert | Routine::Compose(_))
}

pub trait Multiplies: Kind {
    /// Adds the low terms of a product of factors that are not empty.
    fn add_product(
        &self,
        out: &mut [Self::Coef],
        factors: [&[Self::Coef]; 2],
        scratch: Scratch,
    ) -> Result<()>;

    /// The same for parts of series, with the index of each one's first term.
    fn add_blocks(
        &self,
        out: &mut [Self::Coef],
        blocks: [&[Self::Coef]; 2],
        _firsts: [usize; 2],
        scratch: Scratch,
    ) -> Result<()> {
        self.add_product(out, blocks, scratch)
    }
}

pub fn product<K: Multiplies>(
    kind: &K,
    out: &mut [K::Coef],
    factors: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    out.fill(K::ZERO);
    kind.add_product(out, factors.map(|factor| clip(factor, 0..out.len())), scratch)
}

/// Online products by doubling blocks: the pairs whose smaller index is from s to 2s are taken s by s.
pub struct Online<'a, 's, K> {
    pub kind: &'a K,
    pub shapes: &'a [Shape],
    pub scratch: Scratch<'s>,
}

impl<K: Multiplies> Products<K::Coef> for Online<'_, '_, K> {
    fn advance(
        &mut self,
        product: usize,
        out: &mut [K::Coef],
        factors: [&[K::Coef]; 2],
        k: usize,
    ) -> Result<()> {
        let (out, is_square) = (&mut out[k..], self.shapes[product].is_square);
        for size in
            (0..).map(|level| K::NEAR << level).take_while(|&size| k.is_multiple_of(size) && k >= 2 * size)
        {
            let (len, is_double) = (out.len().min(2 * size - 1), is_square && k > 2 * size);
            for side in 0..1 + usize::from(k > 2 * size && !is_square) {
                let [early, late] =
                    [clip(factors[side], size..2 * size), clip(factors[1 - side], k - size..k)]
                        .map(|block| clip(block, 0..len));
                let doubled = is_double
                    .then(|| List::collect(early.iter().map(|&x| self.kind.add(x, x)), self.scratch.budget()))
                    .transpose()?;
                if !early.is_empty() && !late.is_empty() {
                    self.kind.add_blocks(
                        &mut out[..len],
                        [doubled.as_deref().unwrap_or(early), late],
                        [size, k - size],
                        self.scratch.nested(),
                    )?;
                }
            }
        }
        Ok(())
    }
}

/// a/b, by its recurrence.
pub fn divide<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    scratch: &Scratch,
) -> Result<()> {
    let (factor, mut generation) = (kind.neg(kind.inverse(b[0])?), kind.generation());
    for k in 0..out.len() {
        let reach = k.min(b.len() - 1);
        let sum = long_dot(
            kind,
            kind.neg(a.get(k).copied().unwrap_or(K::ZERO)),
            &b[1..reach + 1],
            &out[k - reach..k],
        );
        out[k] = kind.mul(sum, factor);
        kind.collect(&mut generation, &mut [&mut out[..=k]]).and_then(|()| scratch.pulse().beat(0.0))?;
    }
    Ok(())
}

pub fn routine<K: Multiplies>(
    kind: &K,
    routine: Routine,
    out: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    match routine {
        Routine::Compose(_) => compose(kind, out, a, b, scratch),
        Routine::Revert => revert(kind, out, a, scratch),
        _ => Err(Error::Argument),
    }
}

/// 1, b, …, b^steps, to n terms each.
fn powers<K: Multiplies>(
    kind: &K,
    b: &[K::Coef],
    n: usize,
    steps: usize,
    mut scratch: Scratch,
) -> Result<List<K::Coef>> {
    let (mut table, mut generation) =
        (List::filled(K::ZERO, n * (steps + 1), scratch.budget())?, kind.generation());
    table[0] = kind.whole(1);
    for i in 0..steps {
        let (before, next) = table[i * n..(i + 2) * n].split_at_mut(n);
        product(kind, next, [before, b], scratch.nested())?;
        kind.collect(&mut generation, &mut [&mut table])?;
    }
    Ok(table)
}

/// By baby steps and giant steps, after Brent and Kung.
fn compose<K: Multiplies>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    b: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let (n, steps) = (out.len(), a.len().isqrt().min(MAX_STEPS));
    let (table, mut higher) =
        (powers(kind, b, n, steps, scratch.nested())?, List::filled(K::ZERO, n, scratch.budget())?);
    let (mut column, mut generation) = (List::filled(K::ZERO, steps, scratch.budget())?, kind.generation());
    out.fill(K::ZERO);
    for (i, chunk) in a.chunks(steps).enumerate().rev() {
        // These terms will be multiplied by a power of b.
        let len = n - i * steps;
        product(kind, &mut higher[..len], [out, &table[steps * n..]], scratch.nested())?;
        for k in 0..len {
            column.iter_mut().zip(table[k..].iter().step_by(n)).for_each(|(entry, &term)| *entry = term);
            column[..chunk.len()].reverse();
            out[k] = long_dot(kind, higher[k], chunk, &column[..chunk.len()]);
        }
        kind.collect(&mut generation, &mut [out]).and_then(|()| scratch.pulse().beat(0.0))?;
    }
    Ok(())
}

fn long_dot<K: Kind>(kind: &K, start: K::Coef, a: &[K::Coef], b: &[K::Coef]) -> K::Coef {
    a.chunks(K::NEAR).zip(b.rchunks(K::NEAR)).fold(start, |sum, (a, b)| kind.dot(sum, a, b))
}

/// By Lagrange, k·b[k] is the coefficient of x^(k − 1) in (x/a)^k.
fn revert<K: Multiplies>(kind: &K, b: &mut [K::Coef], a: &[K::Coef], mut scratch: Scratch) -> Result<()> {
    let (n, steps) = (b.len() - 1, b.len().isqrt().min(MAX_STEPS));
    b.fill(K::ZERO);
    if n == 0 {
        return Ok(());
    }
    let (mut giant, mut next) =
        (List::filled(K::ZERO, n, scratch.budget())?, List::filled(K::ZERO, n, scratch.budget())?);
    giant[0] = kind.whole(1);
    divide(kind, &mut next, [&giant[..1], &a[1..]], &scratch)?;
    let (table, mut generation) = (powers(kind, &next, n, steps, scratch.nested())?, kind.generation());
    for first in (0..n).step_by(steps) {
        for k in first + 1..=n.min(first + steps) {
            b[k] =
                kind.over(long_dot(kind, K::ZERO, &giant[..k], &table[(k - first) * n..][..k]), k as i64)?;
        }
        if first + steps < n {
            product(kind, &mut next, [&giant, &table[steps * n..]], scratch.nested())?;
            std::mem::swap(&mut giant, &mut next);
        }
        kind.collect(&mut generation, &mut [b, &mut giant]).and_then(|()| scratch.pulse().beat(0.0))?;
    }
    Ok(())
}
