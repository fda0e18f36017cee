//! Skipping the terms of a recurrence at any precision, in fixed point.
//!
//! The latest terms share one exponent and one divisor, so a step takes only products by words, and stores no number.
//! All rounding happens where low limbs are dropped. A run with noise adds its noise there, in the last right bits of
//! the largest term.

use std::ops::Range;

use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::integer::limbs::negate;
use crate::memory::List;
use crate::precise::{NOISE_BITS, Number, Real, Reals, noise_units};

/// The bits that a row keeps beyond those that must be right. Dropping limbs always rounds down, and these bits keep the
/// sum of 2^28 such errors below the noise.
const GUARD_BITS: usize = 32;
/// Rows of up to this many limbs, which hold about 30 digits, take unrolled loops.
const SHORT_WIDTH: usize = 6;
/// This many steps lie between two reports of progress.
const REPORT_STEPS: u64 = 1 << 12;

/// Whole numbers in two's complement, each of `width` limbs, times 2^(64·exponent).
struct Rows<const WIDTH: usize> {
    limbs: List<u64>,
    width: usize,
    /// Between steps, each number fits in this many limbs. The others are room for one step.
    kept: usize,
    exponent: i64,
}

/// Returns the limb that extends the sign of one with this top bit.
fn sign_of(limb: u64) -> u64 {
    ((limb as i64) >> 63) as u64
}

/// Adds x·`factor` to a `sum`, or subtracts it, modulo the width of the sum.
#[inline(always)]
fn add_multiple(sum: &mut [u64], x: &[u64], factor: u64, subtracts: bool) {
    // The complement of the complement of the sum plus a product is the sum less that product.
    let mask = if subtracts { u64::MAX } else { 0 };
    let mut carry = 0u64;
    for (limb, &x) in sum.iter_mut().zip(x) {
        let total = u128::from(x) * u128::from(factor) + u128::from(*limb ^ mask) + u128::from(carry);
        *limb = total as u64 ^ mask;
        carry = (total >> 64) as u64;
    }
}

/// Adds x times a `factor` of up to two words to a `sum`.
#[inline(always)]
fn add_product(sum: &mut [u64], x: &[u64], factor: i128) {
    let magnitude = factor.unsigned_abs();
    add_multiple(sum, x, magnitude as u64, factor < 0);
    if magnitude >> 64 != 0 {
        add_multiple(&mut sum[1..], x, (magnitude >> 64) as u64, factor < 0);
    }
}

impl<const WIDTH: usize> Rows<WIDTH> {
    /// Returns the limbs of a row. They are `WIDTH` unless that is 0, so that short loops unroll.
    #[inline(always)]
    fn width(&self) -> usize {
        if WIDTH == 0 { self.width } else { WIDTH }
    }

    /// Returns some `numbers` as rows of a `width`.
    fn new(reals: &Reals, numbers: &[Real], width: usize) -> Result<Self> {
        let kept = kept_limbs(reals);
        let top = numbers.iter().filter_map(|&x| reals.size(x)).max().unwrap_or(0);
        let exponent = top.div_euclid(64) + 1 - kept as i64;
        let mut limbs =
            List::filled(0, numbers.len() * width, reals.multiplier.resources.workspaces.budget())?;
        for (row, &x) in limbs.chunks_mut(width).zip(numbers) {
            for (&limb, place) in reals.heap.get(x.limbs).iter().zip(x.exponent() - exponent..) {
                // A number that lies below the row leaves a trace, so that it gets noise.
                match usize::try_from(place) {
                    Ok(place) => row[place] |= limb,
                    Err(_) => row[0] |= 1,
                }
            }
            if x.is_negative() {
                negate(row);
            }
        }
        Ok(Self { limbs, width, kept, exponent })
    }

    /// Adds noise to each row that is not zero, if the run has any. The largest row has `len` limbs.
    fn add_noise(&mut self, reals: &Reals, len: usize) {
        let Some(noise) = &*reals.noise.borrow() else { return };
        let top_bits = |row: &[u64]| row[len - 1] ^ sign_of(row[self.width() - 1]);
        let top = self.limbs.chunks_exact(self.width()).fold(0, |all, row| all | top_bits(row));
        let place = 64 * len - top.leading_zeros() as usize - reals.bits.get() - NOISE_BITS;
        let width = self.width();
        for row in self.limbs.chunks_exact_mut(width).filter(|row| row.iter().any(|&limb| limb != 0)) {
            let word = noise.word();
            let mut carry = i128::from(noise_units(word >> 1)) << (place % 64);
            if word % 2 == 0 {
                carry = -carry;
            }
            for limb in &mut row[place / 64..] {
                carry += i128::from(*limb);
                *limb = carry as u64;
                carry >>= 64;
            }
        }
    }

    /// Drops low limbs until each number fits again. The numbers get the noise of `noisy`, if they are given any.
    #[inline(always)]
    fn trim(&mut self, noisy: Option<&Reals>) {
        let width = self.width();
        let mut len = self.kept;
        for row in self.limbs.chunks_exact(width) {
            let sign = sign_of(row[width - 1]);
            len = (len..width).rfind(|&i| row[i] != sign).map_or(len, |top| top + 1);
        }
        let dropped = len - self.kept;
        if dropped == 0 {
            return;
        }
        if let Some(reals) = noisy {
            self.add_noise(reals, len);
        }
        for row in self.limbs.chunks_exact_mut(width) {
            let sign = sign_of(row[width - 1]);
            for _ in 0..dropped {
                for i in 1..width {
                    row[i - 1] = row[i];
                }
                row[width - 1] = sign;
            }
        }
        self.exponent += dropped as i64;
    }

    /// Returns row i as a float, and spoils the row.
    fn take(&mut self, reals: &Reals, i: usize) -> Result<Real> {
        let row = &mut self.limbs[i * self.width..][..self.width];
        let is_negative = sign_of(row[self.width - 1]) != 0;
        if is_negative {
            negate(row);
        }
        reals.nearest(row, self.exponent, is_negative)
    }
}

/// Returns the limbs that a row keeps between steps. Its top limb may be nearly empty.
fn kept_limbs(reals: &Reals) -> usize {
    (reals.bits.get() + GUARD_BITS).div_ceil(64) + 1
}

/// Takes a `window` of as many terms as the order of a rule past the `skipped` indices.
pub fn skip(reals: &Reals, rule: &Recurrence, window: &mut [Number], skipped: Range<u64>) -> Result<()> {
    // A step needs room for its factors, a sign and the noise.
    let bound = |polynomial: &[i64]| {
        polynomial.iter().rfold(0.0, |higher, &c| higher * skipped.end as f64 + c.abs() as f64)
    };
    let room = (rule.polynomials().map(bound).sum::<f64>().log2() as usize + 3).div_ceil(64);
    let width = kept_limbs(reals) + room;
    for part in 0..2 {
        let mut terms = List::collect(window.iter().map(|number| number[part]), rule.lags.budget())?;
        if terms.iter().all(|term| term.is_zero()) {
            continue;
        }
        if width <= SHORT_WIDTH {
            skip_reals::<SHORT_WIDTH>(reals, rule, &mut terms, skipped.clone(), SHORT_WIDTH)?;
        } else {
            skip_reals::<0>(reals, rule, &mut terms, skipped.clone(), width)?;
        }
        for (number, &term) in window.iter_mut().zip(terms.iter()) {
            number[part] = term;
        }
    }
    Ok(())
}

/// Does what [`skip`] does for real numbers, in rows of a `width`.
fn skip_reals<const WIDTH: usize>(
    reals: &Reals,
    rule: &Recurrence,
    window: &mut [Real],
    skipped: Range<u64>,
    width: usize,
) -> Result<()> {
    let budget = rule.lags.budget();
    let order = rule.order();
    let noisy = reals.noise.borrow().is_some().then_some(reals);
    let mut terms = Rows::<WIDTH>::new(reals, window, width)?;
    terms.add_noise(reals, terms.kept);
    let mut divisor = Rows::<WIDTH>::new(reals, &[reals.one], width)?;
    let width = terms.width();
    let mut next = List::filled(0, order * width, budget)?;
    let mut next_divisor = List::filled(0, width, budget)?;
    let mut values = List::filled(0, rule.lags.len(), budget)?;

    for k in skipped.clone() {
        rule.evaluate(k, &mut values);
        let (earlier, latest) = next.split_at_mut((order - 1) * width);
        let latest = &mut latest[..width];
        latest.fill(0);
        for (&lag, &value) in rule.lags.iter().zip(values.iter()).skip(1) {
            add_product(latest, &terms.limbs[(order - lag) * width..][..width], value);
        }
        for (row, source) in earlier.chunks_exact_mut(width).zip(terms.limbs[width..].chunks_exact(width)) {
            row.fill(0);
            add_product(row, source, values[0]);
        }
        next_divisor[..width].fill(0);
        add_product(&mut next_divisor[..width], &divisor.limbs[..width], values[0]);
        std::mem::swap(&mut terms.limbs, &mut next);
        std::mem::swap(&mut divisor.limbs, &mut next_divisor);
        terms.trim(noisy);
        divisor.trim(None);
        if k % REPORT_STEPS == 0 {
            reals.multiplier.resources.reporter.report(k as f64 / skipped.end as f64)?;
        }
    }

    let divisor = divisor.take(reals, 0)?;
    for (i, term) in window.iter_mut().enumerate() {
        let numerator = terms.take(reals, i)?;
        *term = if numerator.is_zero() { numerator } else { reals.div(numerator, divisor) };
    }
    Ok(())
}
