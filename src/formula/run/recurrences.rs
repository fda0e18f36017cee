//! The terms of a linear recurrence. It keeps only a window of them, so a far term takes little memory.

use super::Kind;
use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::memory::{List, Scratch, assign, clip};

/// The number of steps that a kind takes at a time.
const BLOCK: u64 = 1 << 12;
/// The number of steps between two collections, where numbers are on a heap.
const HEAP_BLOCK: u64 = 1 << 6;

/// Fills `out` with the terms from `first` on of the series that begins with `start`, and goes on by a `rule`.
pub fn fill<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    rule: &Recurrence,
    start: &[K::Coef],
    first: u64,
    mut scratch: Scratch,
) -> Result<()> {
    let order = rule.order();
    let block = if K::HAS_HEAP { HEAP_BLOCK } else { BLOCK };
    let end = first + out.len() as u64;
    assign(out, clip(start, first as usize..usize::MAX));

    // The window begins with the terms just before the index k.
    let mut k = rule.start as u64;
    let mut window = List::filled(K::ZERO, order + block.min(end) as usize, scratch.budget())?;
    let known = order.min(rule.start);
    assign(&mut window[order - known..order], clip(start, rule.start - known..rule.start));
    if k < first && kind.skip(rule, &mut window[..order], k..first)? {
        k = first;
    }

    let mut generation = kind.generation();
    while k < end {
        let len = block.min(end - k) as usize;
        kind.recur(rule, &mut window[..order + len], k, scratch.nested())?;
        let unwanted = first.saturating_sub(k).min(len as u64) as usize;
        let wanted = &window[order + unwanted..order + len];
        out[k.saturating_sub(first) as usize..][..wanted.len()].copy_from_slice(wanted);

        window.copy_within(len..len + order, 0);
        k += len as u64;
        kind.collect(&mut generation, &mut [&mut window[..order], out])?;
        scratch.reporter().report(k as f64 / end as f64)?;
    }
    Ok(())
}
