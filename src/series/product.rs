//! Products, cut to the length of the output.

use bytemuck::fill_zeroes;

use super::ahead::Ahead;
use super::block_product::{Factors, product_blocks};
use super::spectra::{Spectra, block_len};
use crate::engine::{Coef, Engine, FullPlan, MAX_TERMS, MIN_LEN, Part, Plan};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::Ring;

/// A lopsided product takes transforms about this many times as long as its short factor.
const PIECE_RATIO: usize = 8;
/// The cost of a point modulo two primes, in tenths of the cost of a complex point.
const PRIMES_COST: usize = 16;
/// The crossover of the schoolbook product with the rounded one.
const ROUNDED_SCHOOLBOOK: usize = 112;

/// Fills `out` with the low terms of ab. It writes only once nothing can fail.
pub fn mul<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    scratch: Scratch,
) -> Result<()> {
    mul_checked(engine, out, [a, b], &|| Ok(()), scratch)
}

/// Does what [`mul`] does, for factors that may be unreduced. It calls `check` unless the transforms check
/// the factors on the way.
pub fn mul_checked<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    [a, b]: [&[Coef<E>]; 2],
    check: &dyn Fn() -> Result<()>,
    scratch: Scratch,
) -> Result<()> {
    let a = trim(a, out.len());
    let b = trim(b, out.len());
    if is_for_schoolbook(engine, out.len(), a, b) {
        check()?;
        by_schoolbook(engine, out, a, b);
        return Ok(());
    }
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let (out, zeros) = out.split_at_mut(out.len().min(a.len() + b.len() - 1));
    by_transforms(engine, out, long, short, check, scratch)?;
    fill_zeroes(zeros);
    Ok(())
}

/// Returns whether the schoolbook product is fastest for `n` terms of ab. Unlike [`is_for_schoolbook`], it leaves
/// out the cases that take floating point to decide.
#[inline]
pub fn is_surely_for_schoolbook<E: Engine>(engine: &E, n: usize, a: &[Coef<E>], b: &[Coef<E>]) -> bool {
    is_below_crossover(engine.tuning().schoolbook.min(ROUNDED_SCHOOLBOOK), n, [a.len(), b.len()])
}

/// Returns whether a factor is so short that the schoolbook product is fastest for `n` terms of ab.
#[inline]
fn is_for_schoolbook<E: Engine>(engine: &E, n: usize, a: &[Coef<E>], b: &[Coef<E>]) -> bool {
    let long = a.len().max(b.len());
    let short = a.len().min(b.len());
    let has_rounded =
        || long <= 2 * short && rounded_len(engine, [long, short], engine.round_up(long + short)).is_some();
    is_surely_for_schoolbook(engine, n, a, b)
        || is_below_crossover(engine.tuning().schoolbook, n, [long, short]) && !has_rounded()
}

/// Returns whether `n` terms of a product lie below the `crossover` of the whole product of two equal lengths.
#[inline]
fn is_below_crossover(crossover: usize, n: usize, [a_len, b_len]: [usize; 2]) -> bool {
    let long = a_len.max(b_len);
    let short = a_len.min(b_len);
    // A transform costs less for each term of a lopsided product, and no less for the low half alone.
    let sixths = if long > 4 * short {
        3
    } else if n <= short {
        8
    } else {
        6
    };
    6 * short <= sixths * crossover
}

/// Fills `out` with the low terms of ab, in quadratic time and without scratch.
#[inline]
pub fn by_schoolbook<E: Engine>(engine: &E, out: &mut [Coef<E>], a: &[Coef<E>], b: &[Coef<E>]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    fill_zeroes(out);
    engine.ring().add_product(out, 0, short, long);
}

/// Fills `out` with the low terms of the product, by the transforms that suit the lengths of its factors.
fn by_transforms<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    long: &[Coef<E>],
    short: &[Coef<E>],
    check: &dyn Fn() -> Result<()>,
    mut scratch: Scratch,
) -> Result<()> {
    let total = long.len() + short.len() - 1;
    // Pieces shrink to stay on the fastest transforms, but not so far that they are mostly overlap.
    let piece = (PIECE_RATIO * short.len()).next_power_of_two().min(engine.fast_len().max(4 * short.len()));
    let len = engine.round_up(if piece < total { piece.next_power_of_two() } else { total });
    if total <= len
        && let Some(rounded_len) = rounded_len(engine, [long.len(), short.len()], len)
    {
        check()?;
        if try_rounded(engine, out, [long, short], rounded_len, scratch.nested())? {
            return Ok(());
        }
    }
    let block = block_len(engine, long.len(), short.len());
    if len > engine.fast_len() && 2 * block <= engine.fast_len() && short.len().div_ceil(block) <= MAX_TERMS {
        check()?;
        by_blocks(engine, out, long, short, block, scratch)
    } else if std::ptr::eq(long, short) {
        check()?;
        square(engine, out, long, len, scratch)
    } else if total <= len {
        at_once(engine, out, [long, short], len, scratch)
    } else {
        check()?;
        by_pieces(engine, out, long, short, len, scratch)
    }
}

/// Returns the length of a rounded product that is faster than transforms of `exact_len` modulo primes, if there
/// is one. It is a power of two, and may be too short by a few terms.
fn rounded_len<E: Engine>(engine: &E, factor_lens: [usize; 2], exact_len: usize) -> Option<usize> {
    let [long, short] = factor_lens;
    let total = long + short - 1;
    let whole = total.next_power_of_two().max(MIN_LEN);
    let half = whole / 2;
    // The terms that wrap around take a product of their own, of twice their number.
    let may_wrap = long <= half && half >= MIN_LEN && total - half <= half / 4;
    let len = if may_wrap { half } else { whole };
    let is_faster = may_wrap || 10 * whole <= PRIMES_COST * exact_len;
    (is_faster && engine.has_rounded_product(factor_lens, len)).then_some(len)
}

/// Fills `out` with the low terms of ab, from their product modulo x^`len` − 1. If that cannot be proven, it
/// returns false, and `out` is untouched.
fn try_rounded<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    [a, b]: [&[Coef<E>]; 2],
    len: usize,
    mut scratch: Scratch,
) -> Result<bool> {
    let wrapped = (a.len() + b.len() - 1).saturating_sub(len);
    if wrapped == 0 {
        return engine.try_rounded_product(out, [a, b], len, scratch);
    }
    // Term len + k has landed on term k, so the lowest terms are computed by themselves.
    let lowest = scratch.take(wrapped)?;
    mul(engine, lowest, a, b, scratch.nested())?;
    let (low, high) = out.split_at_mut(out.len().min(len));
    if !engine.try_rounded_product(low, [a, b], len, scratch)? {
        return Ok(false);
    }
    assign(high, low);
    engine.ring().sub_assign(high, lowest);
    low[..wrapped].copy_from_slice(lowest);
    Ok(true)
}

/// Fills `out` with the terms of ab from `first` on.
pub fn middle<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    first: usize,
    a: &[Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let n = first + out.len();
    if first == 0 {
        return mul(engine, out, a, b, scratch);
    }
    let a = trim(a, n);
    let b = trim(b, n);
    if out.len().min(a.len()).min(b.len()) <= engine.tuning().schoolbook {
        fill_zeroes(out);
        engine.ring().add_product(out, first, a, b);
        return Ok(());
    }
    let all = scratch.take(n)?;
    // What wraps around may land on the terms that are not wanted.
    let total = a.len() + b.len() - 1;
    let len = engine.round_up(n.max(total.saturating_sub(first)).next_power_of_two());
    if len < total && len <= engine.fast_len() {
        at_once(engine, all, [a, b], len, scratch)?;
    } else {
        mul(engine, all, a, b, scratch)?;
    }
    out.copy_from_slice(&all[first..]);
    Ok(())
}

/// Fills `out` with the low terms of a product modulo x^`len` − 1. `len` is a power of two from [`MIN_LEN`] up, and
/// no factor is longer.
pub fn cyclic<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    factors: [&[Coef<E>]; 2],
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let may_round = engine.has_rounded_product(factors.map(<[_]>::len), len);
    if may_round && engine.try_rounded_product(out, factors, len, scratch.nested())? {
        return Ok(());
    }
    at_once(engine, out, factors, len, scratch)
}

/// Fills `out` with the low terms of the product, by three transforms of length `len`.
fn at_once<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    factors: [&[Coef<E>]; 2],
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let mut plan = engine.full_plan(len, factors[0].len().min(factors[1].len()), &mut scratch)?;
    let spare = scratch.take(plan.spare_lines(len))?;
    plan.product(out, factors, len, spare)
}

/// Fills `out` with the low terms of a², by two transforms of length `len`.
fn square<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let mut plan = engine.full_plan(len, a.len(), &mut scratch)?;
    let spectrum = scratch.take(plan.lines(len))?;
    plan.forward(spectrum, Part::Low, a);
    plan.sum(out, Part::Low, &[[spectrum, spectrum]]);
    Ok(())
}

/// Transforms `short` once, and `long` in pieces whose products fit `len`.
fn by_pieces<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    long: &[Coef<E>],
    short: &[Coef<E>],
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let step = len + 1 - short.len();
    let mut plan = engine.full_plan(len, short.len(), &mut scratch)?;
    let spectrum = scratch.take(plan.lines(len))?;
    let carry = scratch.take(short.len() - 1)?;
    plan.forward(spectrum, Part::Low, short);
    for (piece, start) in long.chunks(step).zip((0..).step_by(step)) {
        let out = &mut out[start..n.min(start + len)];
        // The product of the piece before has left its last terms where this one goes.
        let overlap = if start == 0 { 0 } else { short.len() - 1 };
        let carry = &mut carry[..overlap];
        assign(carry, out);
        out[..piece.len()].copy_from_slice(piece);
        plan.multiply(out, piece.len(), spectrum);
        engine.ring().add_assign(out, carry);
    }
    Ok(())
}

/// Multiplies block by block, for a product that is too long for the engine's fastest transforms.
fn by_blocks<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    long: &[Coef<E>],
    short: &[Coef<E>],
    block: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let block_count = short.len().div_ceil(block);
    let last_window = long.len().div_ceil(block).min((out.len() - 1) / block);
    let mut plan = engine.plan(2 * block, short.len(), &mut scratch)?;
    let mut blocks = Spectra::new(&plan, block, block_count, &mut scratch)?;
    let mut windows = Spectra::new(&plan, block, last_window + 1, &mut scratch)?;
    for i in 0..block_count {
        blocks.set_block(&mut plan, i, short);
    }
    for j in 0..=last_window {
        windows.set_window(&mut plan, j, long);
    }
    let mut ahead = Ahead::new(engine, &plan, block, block_count, &mut scratch)?;
    let factors = Factors::fixed(&blocks, &windows);
    product_blocks(&mut plan, &mut ahead, out, 0, factors, block_count, last_window);
    Ok(())
}
