//! The Taylor shift a(x + c): one product where the indices are units, and by halves elsewhere.

use bytemuck::Zeroable;

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring, Word};
use crate::series::product;

/// Up to this many terms are shifted by Horner's rule.
pub const MAX_SHORT_SHIFT: usize = 32;
/// Horner's rule takes this many terms at a time, which share one reduction.
const STEP: usize = 4;
/// A table of factorials is filled in this many pieces at once, since each product waits for the last in its piece.
const CHAINS: usize = 4;

/// The tables of k! and of 1/k!, from k = 0.
#[derive(Clone, Copy)]
pub struct Factorials<'a, C> {
    pub values: &'a [C],
    pub inverses: &'a [C],
}

impl<'a, C: Word> Factorials<'a, C> {
    /// Fills the two halves of `table`, and returns whether the indices below half its length are units. If they are
    /// not, the table has no meaning.
    pub fn fill<R: ModularRing<Coef = C>>(ring: &R, table: &mut [C]) -> bool {
        let (values, inverses) = table.split_at_mut(table.len() / 2);
        let m = ring.modulus();
        let len = values.len();
        let piece = len.div_ceil(CHAINS).max(1);

        // Each piece first gets the products of its own indices, from its start and from its end.
        let mut rising = [1; CHAINS];
        let mut falling = [1; CHAINS];
        for i in 0..piece {
            for chain in 0..CHAINS {
                let k = chain * piece + i;
                if k < len {
                    rising[chain] = m.mul(rising[chain], k.max(1) as u64);
                    values[k] = Word::truncate(rising[chain]);
                }
                let k = (chain + 1) * piece - 1 - i;
                if k < len {
                    inverses[k] = Word::truncate(falling[chain]);
                    falling[chain] = m.mul(falling[chain], k as u64);
                }
            }
        }

        // The factorial before a piece completes its values. With L for its last index, 1/k! is (k + 1)…L over L!.
        let mut factorial = R::ONE;
        for (values, inverses) in values.chunks_mut(piece).zip(inverses.chunks_mut(piece)) {
            ring.scale(values, factorial);
            factorial = values[values.len() - 1];
            let Some(inverse) = ring.inverse(factorial) else { return false };
            ring.scale(inverses, inverse);
        }
        true
    }

    /// Reads a table that [`Self::fill`] has filled.
    pub fn of(table: &'a [C]) -> Self {
        let (values, inverses) = table.split_at(table.len() / 2);
        Self { values, inverses }
    }
}

/// Fills `out` with the first terms of a(x + c), and spoils `a`. The `factorials` must be as long as `a`.
pub fn taylor_shift<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &mut [Coef<E>],
    c: Coef<E>,
    factorials: Option<Factorials<Coef<E>>>,
    scratch: Scratch,
) -> Result<()> {
    if c != Zeroable::zeroed() {
        if let Some(factorials) = factorials {
            return by_one_product(engine, out, a, c, factorials, scratch);
        }
        by_halves(engine, a, out.len(), c, scratch)?;
    }
    assign(out, a);
    Ok(())
}

/// Uses that k! times term k of the result is Σ (k + j)!·a[k + j]·c^j/j!.
fn by_one_product<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &mut [Coef<E>],
    c: Coef<E>,
    factorials: Factorials<Coef<E>>,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    ring.multiply(a, factorials.values);
    a.reverse();
    let exponential = scratch.take(a.len())?;
    fill_powers(ring, exponential, c);
    ring.multiply(exponential, factorials.inverses);

    let (out, zeros) = out.split_at_mut(out.len().min(a.len()));
    product::middle(engine, out, a.len() - out.len(), a, exponential, scratch)?;
    out.reverse();
    ring.multiply(out, factorials.inverses);
    zeros.fill(Zeroable::zeroed());
    Ok(())
}

/// Fills `powers` with 1, c, c², …, and doubles their number in each step.
pub fn fill_powers<R: ModularRing>(ring: &R, powers: &mut [R::Coef], c: R::Coef) {
    powers[0] = R::ONE;
    let mut known = 1;
    let mut factor = c;
    while known < powers.len() {
        let count = known.min(powers.len() - known);
        powers.copy_within(..count, known);
        ring.scale(&mut powers[known..known + count], factor);
        factor = ring.product(factor, factor);
        known += count;
    }
}

/// Shifts `a` in place, but only its first `n` terms come out right. Two neighbouring pieces of s terms that are shifted join as low + (x + c)^s·high.
fn by_halves<E: Modular>(
    engine: &E,
    a: &mut [Coef<E>],
    n: usize,
    c: Coef<E>,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let binomials = binomials(ring, c);
    for piece in a.chunks_mut(MAX_SHORT_SHIFT) {
        by_horner(ring, piece, &binomials);
    }
    if a.len() <= MAX_SHORT_SHIFT {
        return Ok(());
    }

    let n = n.min(a.len());
    let power = scratch.take(n)?;
    let joined = scratch.take(n)?;
    assign(power, &binomials[STEP]);
    let mut size = STEP;
    while size < a.len() {
        let known = &power[..n.min(size + 1)];
        if size >= MAX_SHORT_SHIFT {
            for pair in a.chunks_mut(2 * size).filter(|pair| pair.len() > size) {
                let joined = &mut joined[..n.min(pair.len())];
                product::mul(engine, joined, &pair[size..], known, scratch.nested())?;
                ring.add_assign(joined, &pair[..size]);
                pair[..joined.len()].copy_from_slice(joined);
            }
        }
        if 2 * size < a.len() {
            let square = &mut joined[..n.min(2 * size + 1)];
            product::mul(engine, square, known, known, scratch.nested())?;
            power[..square.len()].copy_from_slice(square);
        }
        size *= 2;
    }
    Ok(())
}

/// Shifts up to [`MAX_SHORT_SHIFT`] terms in place, without lanes.
pub fn short_shift<R: ModularRing>(ring: &R, a: &mut [R::Coef], c: R::Coef) {
    by_horner(ring, a, &binomials(ring, c));
}

/// Returns the terms of (x + c)^j, for j up to [`STEP`].
fn binomials<R: ModularRing>(ring: &R, c: R::Coef) -> [[R::Coef; STEP + 1]; STEP + 1] {
    let mut rows = [[R::Coef::zeroed(); STEP + 1]; STEP + 1];
    rows[0][0] = R::ONE;
    for j in 1..=STEP {
        for k in 0..j {
            // The top term of the row before is 1.
            let times_c = if k + 1 == j { c } else { ring.product(rows[j - 1][k], c) };
            rows[j][k] = if k == 0 { times_c } else { ring.add(rows[j - 1][k - 1], times_c) };
        }
        rows[j][j] = R::ONE;
    }
    rows
}

/// Shifts up to [`MAX_SHORT_SHIFT`] terms in place.
fn by_horner<R: ModularRing>(ring: &R, a: &mut [R::Coef], binomials: &[[R::Coef; STEP + 1]; STEP + 1]) {
    // Term k of the result is at index k + STEP, behind zeros.
    let mut shifted = [R::Coef::zeroed(); MAX_SHORT_SHIFT + STEP];
    let mut len = 0;
    for block in a.chunks(STEP).rev() {
        len += block.len();
        for k in (0..len).rev() {
            let mut sum = ring.sum_of(shifted[k]);
            for j in 0..STEP {
                sum = ring.mul_add(sum, binomials[STEP][j], shifted[k + STEP - j]);
            }
            for j in k..block.len() {
                sum = ring.mul_add(sum, block[j], binomials[j][k]);
            }
            shifted[k + STEP] = ring.reduce(sum);
        }
    }
    assign(a, &shifted[STEP..]);
}
