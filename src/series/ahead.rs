//! Sums of spectra for several blocks of a product at a time.
//!
//! Consecutive blocks sum nearly the same spectra. Once those outgrow the cache, a sum waits for memory. So one
//! sweep takes the terms that are known for [`TILE`] blocks, and each block adds the rest when its turn comes.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::spectra::{MAX_TERMS, Spectra};
use crate::engine::{Part, Plan, Spectrum, TILE, TILE_TERMS};
use crate::error::Result;
use crate::memory::Scratch;

/// Shorter sums have too little in common.
const MIN_TERMS: usize = 11;
/// Spectra of fewer lines in all stay in the cache.
const MIN_LINES: usize = 1 << 12;

/// Two spectra to multiply.
pub struct Term<'a> {
    pub factors: [&'a Spectrum; 2],
    /// Neither changes from the turn of this block on.
    pub since: usize,
}

pub struct Ahead<'s> {
    /// Absent where it would not pay.
    sums: Option<Spectra<'s>>,
    /// Whether the plan took the latest sweep.
    is_begun: bool,
}

impl<'s> Ahead<'s> {
    pub fn none() -> Self {
        Self { sums: None, is_begun: false }
    }

    /// For sums of up to this many `terms`.
    pub fn new(plan: &impl Plan, block: usize, terms: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let pays = (MIN_TERMS..=TILE_TERMS).contains(&terms) && terms * plan.lines(2 * block) >= MIN_LINES;
        Ok(Self {
            sums: pays.then(|| Spectra::new(plan, block, TILE, scratch)).transpose()?,
            is_begun: false,
        })
    }

    /// Fills `out` with that `part` of the sum of `terms(k)`. The blocks `wanted` must take their turns in order.
    /// Returns `false`, and leaves `out`, if there are no terms.
    pub fn sum<'a, P: Plan, I: Iterator<Item = Term<'a>>>(
        &mut self,
        plan: &mut P,
        (out, part): (&mut [P::Coef], Part),
        (k, wanted): (usize, Range<usize>),
        terms: impl Fn(usize) -> I,
    ) -> bool {
        let start = k - (k - wanted.start) % TILE;
        if k == start {
            self.is_begun = self.sweep(plan, start..wanted.end.min(start + TILE), &terms);
        }
        let (mut rest, mut begun) = (ArrayVec::<_, MAX_TERMS>::new(), None);
        for Term { factors, since } in terms(k) {
            match &self.sums {
                Some(sums) if self.is_begun && since <= start => begun = Some(sums.get(k - start)),
                _ => rest.push(factors),
            }
        }
        let has_terms = begun.is_some() || !rest.is_empty();
        if has_terms {
            plan.sum_onto(out, part, begun, &rest);
        }
        has_terms
    }

    #[inline(never)]
    fn sweep<'a, I: Iterator<Item = Term<'a>>>(
        &mut self,
        plan: &mut impl Plan,
        blocks: Range<usize>,
        terms: impl Fn(usize) -> I,
    ) -> bool {
        let Some(sums) = &mut self.sums else { return false };
        let mut known = [const { ArrayVec::<_, TILE_TERMS>::new_const() }; TILE];
        for (known, k) in known.iter_mut().zip(blocks.clone()) {
            known.extend(terms(k).filter(|term| term.since <= blocks.start).map(|term| term.factors));
        }
        // The sweep itself reads and writes about as much as two terms do.
        known[1].len() > 2 && plan.sum_ahead(sums.first_mut(), known.each_ref().map(|known| &known[..]))
    }
}
