//! Products, cut to the length of the output.

use bytemuck::fill_zeroes;

use super::spectra::{MAX_TERMS, Spectra, block_len, product_blocks};
use super::{assign, trim};
use crate::engine::{Coef, Engine, Part, Plan};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::Ring;

/// A lopsided product takes transforms about this many times as long as its short factor.
const PIECE_RATIO: usize = 8;

pub fn mul<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    scratch: Scratch,
) -> Result<()> {
    let (a, b) = (trim(a, out.len()), trim(b, out.len()));
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let whole = if short.is_empty() { 0 } else { a.len() + b.len() - 1 };
    let (out, zeros) = out.split_at_mut(whole.min(out.len()));
    fill_zeroes(zeros);
    if short.len() <= engine.tuning().schoolbook {
        return schoolbook(engine.ring(), out, long, short, scratch);
    }

    // Pieces shrink to stay on the fastest transforms, but not so far that they are mostly overlap.
    let piece = (PIECE_RATIO * short.len()).next_power_of_two().min(engine.fast_len().max(4 * short.len()));
    let len = engine.round_up(if piece < whole { piece.next_power_of_two() } else { whole });
    let block = block_len(engine, long.len(), short.len());
    if len > engine.fast_len() && 2 * block <= engine.fast_len() && short.len().div_ceil(block) <= MAX_TERMS {
        by_blocks(engine, out, long, short, block, scratch)
    } else if std::ptr::eq(a, b) {
        square(engine, out, a, len, scratch)
    } else {
        by_pieces(engine, out, long, short, len, scratch)
    }
}

fn schoolbook<R: Ring>(
    ring: &R,
    out: &mut [R::Coef],
    long: &[R::Coef],
    short: &[R::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let Some(lead) = short.len().checked_sub(1) else { return Ok(()) };
    let padded = scratch.take(lead + long.len())?;
    fill_zeroes(&mut padded[..lead]);
    padded[lead..].copy_from_slice(long);
    fill_zeroes(out);
    ring.add_middle(out, short, padded);
    Ok(())
}

fn square<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let mut plan = engine.plan(len, a.len(), &mut scratch)?;
    let spectrum = scratch.take(plan.lines(len))?;
    plan.forward(spectrum, Part::Low, a);
    plan.sum(out, Part::Low, &[[spectrum, spectrum]]);
    Ok(())
}

/// Transforms `short` once, and `long` in pieces whose products fit `len`. Often there is only one.
fn by_pieces<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    long: &[Coef<E>],
    short: &[Coef<E>],
    len: usize,
    mut scratch: Scratch,
) -> Result<()> {
    let (n, step) = (out.len(), len + 1 - short.len());
    let mut plan = engine.plan(len, short.len(), &mut scratch)?;
    let spectrum = scratch.take(plan.lines(len))?;
    let carry = scratch.take(if step < long.len() { short.len() - 1 } else { 0 })?;
    plan.forward(spectrum, Part::Low, short);
    for (piece, start) in long.chunks(step).zip((0..).step_by(step)) {
        let out = &mut out[start..n.min(start + len)];
        let carry = &mut carry[..if start == 0 { 0 } else { short.len() - 1 }];
        assign(carry, out);
        out[..piece.len()].copy_from_slice(piece);
        plan.multiply(out, piece.len(), spectrum);
        engine.ring().add_assign(out, carry);
    }
    Ok(())
}

/// For a product too long for the engine's fastest transforms.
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
    (0..block_count).for_each(|i| blocks.set_block(&mut plan, i, short));
    (0..=last_window).for_each(|j| windows.set_window(&mut plan, j, long));
    product_blocks(&mut plan, out, 0, (&blocks, block_count), (&windows, last_window));
    Ok(())
}
