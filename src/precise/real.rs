//! Floating point in base 2^64, so that no operation shifts bits.

use std::cell::{Cell, RefCell, RefMut};
use std::ops::{Neg, Range};

use bytemuck::{Pod, Zeroable};

use crate::error::{ErrorCode, Result};
use crate::integer::Resources;
use crate::integer::big::{BigMultiplier, TRANSFORM_LIMBS};
use crate::integer::limbs::{self, add_columns, add_multiple, distance, trimmed};
use crate::integer::natural::{Natural, bits};
use crate::memory::{Handle, Heap, List};
use crate::noise::Noise;

/// The most limbs between the point and a number.
const MAX_EXPONENT: i64 = 1 << 50;
/// The exponent that a checking run gives a number below the range.
const CHECKING_END: i64 = -MAX_EXPONENT / 4 * 3;
/// A result keeps this many bits beyond those that must be right.
const GUARD_BITS: usize = 16;
/// Noise is a whole number of units that lie this many bits below the last right bit.
pub const NOISE_BITS: usize = 8;
/// A sum takes this many limbs beyond those that it keeps. The two leading limbs of a product may be nearly
/// empty, and the last limb lacks its carries.
const SPARE_LIMBS: i64 = 3;
/// From this many limbs on, a product in a sum goes by transforms. Unlike columns, they cannot skip the limbs
/// that are cut off.
const LONG_LIMBS: usize = 2 * TRANSFORM_LIMBS;

/// The number ±limbs·2^(64·exponent), where neither the first limb nor the last is zero.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Real {
    pub limbs: Handle,
    /// Twice the exponent, and 1 more for a negative number.
    scale: i64,
}

impl Real {
    pub const ZERO: Self = Self { limbs: Handle::EMPTY, scale: 0 };

    pub fn is_zero(self) -> bool {
        self.limbs.len == 0
    }

    pub fn is_negative(self) -> bool {
        self.scale & 1 == 1 && !self.is_zero()
    }

    /// Returns the exponent of the lowest limb, in base 2^64.
    pub fn exponent(self) -> i64 {
        self.scale >> 1
    }

    /// Returns the exponent just above the leading limb.
    fn end(self) -> i64 {
        self.exponent() + i64::from(self.limbs.len)
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self { scale: self.scale ^ 1, ..self }
    }
}

/// The noise in one result: `units` times 2^`place`, up or down.
struct Nudge {
    place: usize,
    units: u64,
    is_up: bool,
}

/// Arithmetic on [`Real`]s at some precision.
///
/// An operation that fails gives zero, and leaves its error with the heap.
pub struct Reals<'a> {
    pub heap: Heap<u64>,
    pub multiplier: BigMultiplier<'a>,
    /// Each result has at least this many right bits, before terms cancel.
    pub bits: Cell<usize>,
    /// If there is noise, it goes into the last right bits of each result that is not exact.
    pub noise: RefCell<Option<Noise>>,
    /// Whether this run checks a plain one. That holds also inside a function, which pauses the noise.
    pub is_checking: Cell<bool>,
    /// Whether terms of both signs have been added, or anything else has happened that no bound on errors covers.
    pub has_cancelled: Cell<bool>,
    /// How many numbers have been below the range.
    underflow_count: Cell<u64>,
    /// The work so far, roughly in cycles.
    pub effort: Cell<u64>,
    /// The most work that is allowed.
    pub max_effort: Cell<u64>,
    pub one: Real,
    /// Room for the positive and the negative part of a sum.
    spare: RefCell<List<u64>>,
    /// Room for the remainder and the quotient of a division.
    division: RefCell<[Natural; 2]>,
}

impl<'a> Reals<'a> {
    /// Returns the arithmetic of so many `bits`, without noise and without a limit on its work.
    pub fn new(resources: Resources<'a>, bits: usize) -> Result<Self> {
        let budget = resources.workspaces.budget();
        let multiplier = BigMultiplier::new(resources)?;
        let heap = Heap::new(0, budget);
        let one = Real { limbs: heap.store(&[1])?, scale: 0 };
        Ok(Self {
            heap,
            multiplier,
            bits: bits.into(),
            noise: None.into(),
            is_checking: false.into(),
            has_cancelled: false.into(),
            underflow_count: 0.into(),
            effort: 0.into(),
            max_effort: u64::MAX.into(),
            one,
            spare: List::new(budget).into(),
            division: RefCell::new([Natural::new(budget), Natural::new(budget)]),
        })
    }

    /// Counts work, and refuses it beyond the limit.
    pub fn spend(&self, cycles: usize) -> Result<()> {
        self.effort.set(self.effort.get().saturating_add(cycles as u64));
        if self.effort.get() <= self.max_effort.get() { Ok(()) } else { Err(ErrorCode::Precision) }
    }

    /// Tells the caller that the work goes on, and fails if the caller cancels it.
    pub fn report_progress(&self) -> Result<()> {
        self.multiplier.resources.reporter.report(0.0)
    }

    /// Notes whether one more step may have added terms of opposite sign.
    pub fn note_cancellation(&self, has_cancelled: bool) {
        self.has_cancelled.set(self.has_cancelled.get() || has_cancelled);
    }

    /// Returns the most bits in a result. They hold the noise too.
    fn kept_bits(&self) -> usize {
        self.bits.get() + GUARD_BITS
    }

    /// Returns the most limbs that the bits of a result touch.
    fn kept_limbs(&self) -> usize {
        self.kept_bits().div_ceil(64) + 1
    }

    /// Returns ⌈log₂|x|⌉ or one more, or `None` for zero.
    pub fn size(&self, x: Real) -> Option<i64> {
        (!x.is_zero()).then(|| 64 * x.exponent() + bits(&self.heap.get(x.limbs)) as i64)
    }

    /// Returns ±limbs·2^(64·exponent), without rounding.
    #[inline]
    pub fn exact(&self, limbs: &[u64], exponent: i64, is_negative: bool) -> Result<Real> {
        let limbs = trimmed(limbs);
        let zeros = limbs.iter().take_while(|&&limb| limb == 0).count();
        match limbs {
            [] => Ok(Real::ZERO),
            _ if exponent > MAX_EXPONENT => Err(ErrorCode::NotFinite),
            _ if exponent < -MAX_EXPONENT => self.underflow(is_negative),
            _ => Ok(Real {
                limbs: self.heap.store(&limbs[zeros..])?,
                scale: 2 * (exponent + zeros as i64) + i64::from(is_negative),
            }),
        }
    }

    /// Returns what stands for a number below the range. A plain run takes the end of the range. A checking run has
    /// another end, and a new mantissa each time, so a result that depends on such numbers shows its error.
    #[cold]
    fn underflow(&self, is_negative: bool) -> Result<Real> {
        self.underflow_count.set(self.underflow_count.get() + 1);
        if !self.is_checking.get() {
            return self.exact(&[1], -MAX_EXPONENT, is_negative);
        }
        let mantissa = Noise::new(self.underflow_count.get()).word() | 1;
        self.exact(&[mantissa], CHECKING_END, is_negative)
    }

    /// Whether any number has been below the range.
    pub fn has_underflowed(&self) -> bool {
        self.underflow_count.get() > 0
    }

    /// Returns the integer k.
    pub fn whole(&self, k: i64) -> Real {
        self.heap.or_zero(|| self.exact(&[k.unsigned_abs()], 0, k < 0))
    }

    /// Returns an integer of two words.
    pub fn wide(&self, k: i128) -> Real {
        let size = k.unsigned_abs();
        self.heap.or_zero(|| self.exact(&[size as u64, (size >> 64) as u64], 0, k < 0))
    }

    /// Returns ±k·2^exponent.
    pub fn scaled_word(&self, k: u64, exponent: i64, is_negative: bool) -> Real {
        let wide = u128::from(k) << exponent.rem_euclid(64);
        let limbs = [wide as u64, (wide >> 64) as u64];
        self.heap.or_zero(|| self.exact(&limbs, exponent.div_euclid(64), is_negative))
    }

    /// Returns x + y. It is rounded unless one of them is zero.
    pub fn add(&self, x: Real, y: Real) -> Real {
        if x.is_zero() {
            y
        } else if y.is_zero() {
            x
        } else {
            self.sum([[x, self.one], [y, self.one]].into_iter())
        }
    }

    /// Returns xy, rounded.
    pub fn mul(&self, x: Real, y: Real) -> Real {
        let (long, short) = if x.limbs.len >= y.limbs.len { (x, y) } else { (y, x) };
        let short_len = short.limbs.len as usize;
        if short_len == 0 || short_len >= LONG_LIMBS {
            return self.sum([[x, y]].into_iter());
        }
        self.heap.or_zero(|| {
            let product_len = long.limbs.len as usize + short_len;
            let skipped = product_len.saturating_sub(self.kept_limbs() + SPARE_LIMBS as usize);
            let len = product_len - skipped + 1;
            self.spend(product_cycles(len, long.limbs.len as usize, short_len))?;
            let mut product = self.zeros(len)?;
            add_columns(&mut product, &self.heap.get(long.limbs), &self.heap.get(short.limbs), skipped);
            let exponent = x.exponent() + y.exponent() + skipped as i64;
            self.round(&mut product, exponent, x.is_negative() != y.is_negative(), skipped > 0)
        })
    }

    /// Returns x·above/below, rounded. The divisor must not be zero.
    pub fn times_ratio(&self, x: Real, above: i64, below: u64) -> Real {
        if x.is_zero() {
            return x;
        }
        self.heap.or_zero(|| {
            // The quotient gets enough limbs from zeros after the dividend. Two more limbs take the carries.
            let x_len = x.limbs.len as usize;
            let zeros = if below == 1 { 0 } else { (self.kept_limbs() + 1).saturating_sub(x_len) };
            self.spend(quotient_cycles(zeros + x_len, 1))?;
            let mut result = self.zeros(zeros + x_len + 2)?;
            add_multiple(&mut result[zeros..], &self.heap.get(x.limbs), above.unsigned_abs());
            let is_cut = below != 1 && limbs::divide(&mut result[..=zeros + x_len], below) != 0;
            self.round(&mut result, x.exponent() - zeros as i64, x.is_negative() != (above < 0), is_cut)
        })
    }

    /// Lends `len` limbs of zeros.
    #[inline]
    pub(super) fn zeros(&self, len: usize) -> Result<RefMut<'_, List<u64>>> {
        let mut spare = self.spare.borrow_mut();
        spare.truncate(0);
        spare.resize(len, 0)?;
        Ok(spare)
    }

    /// Returns Σ xy, rounded once.
    pub fn sum(&self, pairs: impl Iterator<Item = [Real; 2]> + Clone) -> Real {
        let mut pairs = pairs.filter(|[x, y]| !x.is_zero() && !y.is_zero());
        let spans = pairs.clone().map(|[x, y]| (x.exponent() + y.exponent())..(x.end() + y.end()));
        let Some(Range { start, end }) = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) else {
            return Real::ZERO;
        };
        let bottom = start.max(end - self.kept_limbs() as i64 - SPARE_LIMBS);
        self.heap.or_zero(|| self.accumulate(&mut pairs, bottom..end + 1, bottom > start))
    }

    /// Adds up the limbs of the products whose exponents lie in `range`, and rounds the sum. `is_cut` says
    /// whether any product reaches below the range.
    fn accumulate(
        &self,
        pairs: &mut dyn Iterator<Item = [Real; 2]>,
        range: Range<i64>,
        is_cut: bool,
    ) -> Result<Real> {
        // The first `len` limbs sum the positive products, and the next `len` the negative ones.
        let len = (range.end - range.start) as usize;
        let spare = &mut *self.zeros(2 * len)?;

        let mut has_sign = [false; 2];
        for [x, y] in pairs {
            let side = usize::from(x.is_negative() != y.is_negative());
            has_sign[side] = true;
            let [a, b] = [x, y].map(|factor| self.heap.get(factor.limbs));
            let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
            self.spend(product_cycles(len, long.len(), short.len()))?;

            // The product starts at `offset` in the sum. If that is negative, its lowest limbs are skipped.
            let offset = x.exponent() + y.exponent() - range.start;
            let skipped = (-offset).max(0) as usize;
            let product_len = long.len() + short.len();
            let product_end = offset + product_len as i64;
            if short.len() >= LONG_LIMBS && product_end > LONG_LIMBS as i64 {
                spare.resize(2 * len + product_len, 0)?;
                let (sums, product) = spare.split_at_mut(2 * len);
                self.multiplier.multiply(product, &long, &short)?;
                let sum = &mut sums[side * len..][offset.max(0) as usize..len];
                add_multiple(sum, &product[skipped..], 1);
                spare.truncate(2 * len);
            } else {
                let sum = &mut spare[side * len..][..len][offset.clamp(0, len as i64) as usize..];
                add_columns(sum, &long, &short, skipped);
            }
        }
        if let [true, true] = has_sign {
            self.note_cancellation(true);
            return self.round_difference(spare, range.start, is_cut);
        }
        let [_, is_negative] = has_sign;
        self.round(&mut spare[usize::from(is_negative) * len..][..len], range.start, is_negative, is_cut)
    }

    /// Returns ±limbs·2^(64·exponent), rounded.
    pub fn nearest(&self, limbs: &[u64], exponent: i64, is_negative: bool) -> Result<Real> {
        let limbs = trimmed(limbs);
        let (dropped, kept) = limbs.split_at(limbs.len().saturating_sub(self.kept_limbs() + 1));
        let is_cut = dropped.iter().any(|&limb| limb != 0);

        let mut magnitude = self.zeros(kept.len() + 1)?;
        magnitude[..kept.len()].copy_from_slice(kept);
        self.round(&mut magnitude, exponent + dropped.len() as i64, is_negative, is_cut)
    }

    /// Returns ±magnitude·2^(64·exponent), rounded toward zero. The magnitude has a limb to spare. `is_cut` says
    /// whether the caller has left lower limbs out.
    #[inline]
    fn round(&self, magnitude: &mut [u64], exponent: i64, is_negative: bool, is_cut: bool) -> Result<Real> {
        if let Some(Nudge { place, units, is_up }) = self.nudge(&[magnitude], is_cut) {
            let above = &mut magnitude[place / 64..];
            if is_up {
                add_multiple(above, &[1 << (place % 64)], units);
            } else {
                limbs::subtract(above, u128::from(units) << (place % 64));
            }
        }
        self.cut(magnitude, exponent, is_negative)
    }

    /// Draws the noise for a sum or a difference of some `parts`, unless it is exact or the run has no noise.
    #[inline]
    fn nudge(&self, parts: &[&[u64]], is_cut: bool) -> Option<Nudge> {
        let noise = self.noise.borrow();
        let noise = noise.as_ref()?;
        let top_bit = parts.iter().map(|part| bits(trimmed(part))).max()?;
        let lowest_bit = parts.iter().filter_map(|part| lowest_bit(part)).min()?;
        let is_inexact = is_cut || top_bit > lowest_bit + self.kept_bits();
        let place = top_bit.checked_sub(self.bits.get() + NOISE_BITS).filter(|_| is_inexact)?;
        let word = noise.word();
        Some(Nudge { place, units: noise_units(word >> 1), is_up: word % 2 == 0 })
    }

    /// Stores the leading bits of ±magnitude·2^(64·exponent).
    #[inline]
    fn cut(&self, magnitude: &mut [u64], exponent: i64, is_negative: bool) -> Result<Real> {
        let dropped = bits(trimmed(magnitude)).saturating_sub(self.kept_bits());
        magnitude[dropped / 64] &= u64::MAX << (dropped % 64);
        self.exact(&magnitude[dropped / 64..], exponent + (dropped / 64) as i64, is_negative)
    }

    /// Returns the first half of `parts` less the second, times 2^(64·exponent), rounded toward zero. Each
    /// half has a limb to spare. `is_cut` says whether the caller has left lower limbs out.
    fn round_difference(&self, parts: &mut [u64], exponent: i64, is_cut: bool) -> Result<Real> {
        let (positive, negative) = parts.split_at_mut(parts.len() / 2);
        if let Some(Nudge { place, units, is_up }) = self.nudge(&[positive, negative], is_cut) {
            let part = if is_up { &mut *positive } else { &mut *negative };
            add_multiple(&mut part[place / 64..], &[1 << (place % 64)], units);
        }
        let is_negative = distance(positive, negative);
        self.cut(positive, exponent, is_negative)
    }

    /// Returns x/y, rounded. The divisor must not be zero.
    pub fn div(&self, x: Real, y: Real) -> Real {
        self.heap.or_zero(|| {
            let [rest, quotient] = &mut *self.division.borrow_mut();
            let x_len = x.limbs.len as usize;
            let y_len = y.limbs.len as usize;
            // The dividend is padded with zeros, so that the quotient has enough limbs.
            let zeros = (self.kept_limbs() + 1 + y_len).saturating_sub(x_len);
            rest.fill(zeros + x_len, |limbs| limbs[zeros..].copy_from_slice(&self.heap.get(x.limbs)))?;
            self.spend(quotient_cycles(self.kept_limbs(), y_len))?;
            self.multiplier.divide(rest, &self.heap.get(y.limbs), quotient)?;
            // A remainder shows in the last bit.
            quotient.set_last_bit(!rest.is_empty());
            let exponent = x.exponent() - y.exponent() - zeros as i64;
            self.nearest(quotient, exponent, x.is_negative() != y.is_negative())
        })
    }

    /// Returns x plus noise in the last bits of a number of this `size`. A run without noise gets x itself.
    pub fn with_noise_of(&self, x: Real, size: i64) -> Real {
        let Some(word) = self.noise.borrow().as_ref().map(Noise::word) else { return x };
        let exponent = size - (self.bits.get() + NOISE_BITS) as i64;
        let noise = self.scaled_word(noise_units(word >> 1), exponent, word % 2 == 0);
        self.add(x, noise)
    }

    /// Rounds x as an inexact result, however short it looks.
    pub fn rounded(&self, x: Real) -> Real {
        self.heap.or_zero(|| {
            let [limbs, _] = &mut *self.division.borrow_mut();
            limbs.fill(self.kept_limbs() + x.limbs.len as usize, |limbs| {
                limbs[self.kept_limbs()..].copy_from_slice(&self.heap.get(x.limbs))
            })?;
            limbs.set_last_bit(true);
            self.nearest(limbs, x.exponent() - self.kept_limbs() as i64, x.is_negative())
        })
    }
}

/// Returns the number of zero bits below the lowest one, or `None` for zero.
#[inline]
fn lowest_bit(limbs: &[u64]) -> Option<usize> {
    let lowest = limbs.iter().position(|&limb| limb != 0)?;
    Some(64 * lowest + limbs[lowest].trailing_zeros() as usize)
}

/// Estimates the cycles that it takes to add a product to a sum, from the lengths of all three in limbs.
/// Transforms cap the cost of each limb of the long factor.
#[inline]
fn product_cycles(sum_len: usize, long_len: usize, short_len: usize) -> usize {
    const FIXED: usize = 150;
    const PER_SUM_LIMB: usize = 8;
    FIXED + PER_SUM_LIMB * sum_len + long_len * short_len.min(4 * TRANSFORM_LIMBS)
}

/// Estimates the cycles of a division, from the lengths of its quotient and its divisor in limbs. Transforms
/// cap the cost of each limb of the quotient.
#[inline]
fn quotient_cycles(quotient_len: usize, divisor_len: usize) -> usize {
    const FIXED: usize = 400;
    const PER_QUOTIENT_LIMB: usize = 20;
    FIXED + quotient_len * (PER_QUOTIENT_LIMB + 2 * divisor_len.min(8 * TRANSFORM_LIMBS))
}

/// Turns a random word into an amount of noise: from one to four times the last right bit.
#[inline]
pub fn noise_units(word: u64) -> u64 {
    const LAST_BIT: u64 = 1 << NOISE_BITS;
    LAST_BIT + word % (3 * LAST_BIT)
}
