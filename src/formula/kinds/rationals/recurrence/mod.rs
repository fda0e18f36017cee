//! A linear recurrence on exact fractions, by arithmetic on the big integers themselves.
//!
//! A step is a few products by words and one exact division. `window` keeps the latest terms over one denominator.
//! `chains` is for a rule with one lag, whose fractions stay in lowest terms by words alone. `leaps` skips terms that
//! are not wanted.

mod chains;
mod leaps;
mod window;

use std::ops::Range;

use chains::Chains;
use window::Window;

use super::reconstruct::MAX_BITS;
use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::integer::big::BigMultiplier;
use crate::integer::signed::WordArithmetic;
use crate::integer::{Fractions, Int, MAX_BYTES, Resources};
use crate::memory::List;

/// About this many limbs are computed between two reports of progress.
const REPORT_LIMBS: usize = 1 << 18;
/// Each step counts as this many limbs more.
const STEP_LIMBS: usize = 16;
/// The size of the result is first predicted at this index, and again whenever the index has doubled.
const FIRST_FORECAST: u64 = 1 << 10;

/// Returns the `wanted` terms of the series that begins with `start`, and goes on by a `rule`. Returns `None` for the
/// plain way to take over: far terms that are small, and terms that threaten to pass the limits on size.
pub fn terms(
    resources: Resources,
    rule: &Recurrence,
    start: &Fractions,
    wanted: Range<u64>,
) -> Result<Option<Fractions>> {
    let budget = resources.workspaces.budget();
    let mut arithmetic = WordArithmetic::new(BigMultiplier::new(resources)?)?;
    let zero = [Int::default(), Int::new(&[1], false)];
    let mut known = List::filled(zero, rule.order(), budget)?;
    known.extend(start.iter().chain(std::iter::repeat(zero)).take(rule.start))?;

    let mut terms = Fractions::new((wanted.end - wanted.start) as usize, budget)?;
    for &[numerator, denominator] in known[rule.order()..].iter().skip(wanted.start as usize) {
        terms.push(numerator, denominator.limbs())?;
    }
    let mut window = Window::new(&arithmetic.multiplier, &known[rule.start..])?;
    let first = wanted.start.max(rule.start as u64);
    if !leaps::skip(&mut arithmetic, rule, &mut window, rule.start as u64..first)? {
        return Ok(None);
    }

    let mut chains =
        if rule.lags.len() == 2 { Some(Chains::new(&arithmetic.multiplier, &mut window)?) } else { None };
    let mut values = List::filled(0, rule.lags.len(), budget)?;
    let mut forecast = first.max(FIRST_FORECAST);
    let mut work = 0;
    for k in first..wanted.end {
        let limbs_before = terms.limbs();
        rule.evaluate(k, &mut values);
        match &mut chains {
            Some(chains) => chains.step(&mut arithmetic, &values, &mut terms)?,
            None => window.step(&mut arithmetic, rule, &values, &mut terms)?,
        }

        let limbs = terms.limbs() - limbs_before;
        // The numerator or the denominator has at least half of the limbs.
        if f64::from(u64::BITS) * limbs as f64 / 2.0 > MAX_BITS {
            return Ok(None);
        }
        if k >= forecast && limbs > 0 {
            forecast = 2 * k;
            let bytes = predicted_bytes(limbs, k, &wanted);
            if bytes > MAX_BYTES || !budget.allows(bytes as usize) {
                return Ok(None);
            }
        }
        work += limbs + STEP_LIMBS;
        if work > REPORT_LIMBS {
            work = 0;
            resources.report((k as f64 / wanted.end as f64).powi(2))?;
        }
    }
    Ok(Some(terms))
}

/// Estimates the bytes of all `wanted` terms from the `limbs` of term k, if they grow in line with their index. Their
/// first two limbs do not count, since small terms may not grow at all.
fn predicted_bytes(limbs: usize, k: u64, wanted: &Range<u64>) -> f64 {
    let middle = wanted.start.midpoint(wanted.end);
    let typical_limbs = limbs.saturating_sub(2) as f64 * middle as f64 / k as f64;
    8.0 * typical_limbs * (wanted.end - wanted.start) as f64
}
