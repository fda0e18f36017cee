//! Floating point in base 2^64, so that no operation shifts bits.

use std::cell::{Cell, RefCell};
use std::ops::Neg;

use bytemuck::{Pod, Zeroable};
use num_traits::float::FloatCore;

use crate::error::{ErrorCode, Result};
use crate::integer::big::{BigMultiplier, TRANSFORM_LIMBS};
use crate::integer::limbs::{add_columns, add_multiple, distance};
use crate::integer::natural::{Natural, bits, window};
use crate::integer::{Int, Resources};
use crate::memory::{Handle, Heap, List};
use crate::noise::Noise;

/// The most limbs between the point and a number.
const MAX_EXPONENT: i64 = 1 << 50;

/// ±limbs·2^(64·exponent), where neither the first limb nor the last is zero.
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

    pub fn exponent(self) -> i64 {
        self.scale >> 1
    }

    /// The exponent just above its first limb.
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

/// An operation that fails gives zero, and leaves its error with the heap.
pub struct Reals<'a> {
    pub heap: Heap<u64>,
    pub multiplier: BigMultiplier<'a>,
    /// Each result has at least this many right bits, before terms cancel.
    pub bits: Cell<usize>,
    /// If present, it goes into the last of those bits of each result that is not exact.
    pub noise: RefCell<Option<Noise>>,
    /// Whether terms of both signs have been added.
    pub has_cancelled: Cell<bool>,
    /// The work so far, in about cycles, and the most that there may be.
    pub effort: Cell<u64>,
    pub max_effort: Cell<u64>,
    pub one: Real,
    spare: RefCell<List<u64>>,
    division: RefCell<[Natural; 2]>,
}

impl<'a> Reals<'a> {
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
            has_cancelled: false.into(),
            effort: 0.into(),
            max_effort: u64::MAX.into(),
            one,
            spare: List::new(budget).into(),
            division: [(); 2].map(|()| Natural::new(budget)).into(),
        })
    }

    /// Counts work, and refuses it beyond the limit.
    pub fn spend(&self, cycles: usize) -> Result<()> {
        self.effort.set(self.effort.get().saturating_add(cycles as u64));
        if self.effort.get() <= self.max_effort.get() { Ok(()) } else { Err(ErrorCode::Precision) }
    }

    /// The most bits in a result. They hold the noise too.
    fn kept(&self) -> usize {
        self.bits.get() + 16
    }

    /// The most limbs that those touch.
    fn len(&self) -> usize {
        self.kept().div_ceil(64) + 1
    }

    /// ⌈log₂|x|⌉ or one more, for an x that is not zero.
    pub fn size(&self, x: Real) -> Option<i64> {
        (!x.is_zero()).then(|| 64 * x.exponent() + bits(&self.heap.get(x.limbs)) as i64)
    }

    /// ±limbs·2^(64·exponent), with all its limbs.
    pub fn exact(&self, limbs: &[u64], exponent: i64, is_negative: bool) -> Result<Real> {
        let limbs = Int::new(limbs, false).limbs();
        let zeros = limbs.iter().take_while(|&&limb| limb == 0).count();
        match limbs {
            [] => Ok(Real::ZERO),
            _ if exponent > MAX_EXPONENT => Err(ErrorCode::NotFinite),
            _ if exponent < -MAX_EXPONENT => {
                // A number below the range stays at its end. A run with noise has another end, so a result that
                // depends on such a number shows its error.
                let end = if self.noise.borrow().is_some() { MAX_EXPONENT / 2 } else { MAX_EXPONENT };
                self.exact(&[1], -end, is_negative)
            }
            _ => Ok(Real {
                limbs: self.heap.store(&limbs[zeros..])?,
                scale: 2 * (exponent + zeros as i64) + i64::from(is_negative),
            }),
        }
    }

    pub fn whole(&self, k: i64) -> Real {
        self.heap.or_zero(|| self.exact(&[k.unsigned_abs()], 0, k < 0))
    }

    /// k·2^exponent
    pub fn scaled_word(&self, k: u64, exponent: i64, is_negative: bool) -> Real {
        let wide = u128::from(k) << exponent.rem_euclid(64);
        self.heap
            .or_zero(|| self.exact(&[wide as u64, (wide >> 64) as u64], exponent.div_euclid(64), is_negative))
    }

    pub fn of_double(&self, x: f64) -> Real {
        let (mantissa, exponent, sign) = FloatCore::integer_decode(x);
        self.scaled_word(mantissa, exponent.into(), sign < 0)
    }

    /// The nearest double to x/2^exponent, or an infinity.
    pub fn to_double(&self, x: Real, exponent: i64) -> f64 {
        let (limbs, Some(size)) = (self.heap.get(x.limbs), self.size(x)) else { return 0.0 };
        let is_cut = bits(&limbs) > 64 + limbs[0].trailing_zeros() as usize;
        let mantissa = (window(&limbs, bits(&limbs)) | u64::from(is_cut)) as f64;
        libm::scalbn(
            if x.is_negative() { -mantissa } else { mantissa },
            (size - 64 - exponent).clamp(-9999, 9999) as i32,
        ) + 0.0
    }

    pub fn add(&self, x: Real, y: Real) -> Real {
        match (x.is_zero(), y.is_zero()) {
            (true, _) => y,
            (_, true) => x,
            _ => self.sum([[x, self.one], [y, self.one]].into_iter()),
        }
    }

    /// Σ xy, rounded once.
    pub fn sum(&self, pairs: impl Iterator<Item = [Real; 2]> + Clone) -> Real {
        let mut pairs = pairs.filter(|[x, y]| !x.is_zero() && !y.is_zero());
        let ends = pairs.clone().map(|[x, y]| [x.end() + y.end(), -x.exponent() - y.exponent()]);
        let Some([end, depth]) = ends.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]) else {
            return Real::ZERO;
        };
        // The two first limbs of a product may be nearly empty, and the last that are kept lack carries.
        let bottom = (-depth).max(end - self.len() as i64 - 3);
        self.heap.or_zero(|| self.accumulate(&mut pairs, bottom..end + 1, bottom > -depth))
    }

    fn accumulate(
        &self,
        pairs: &mut dyn Iterator<Item = [Real; 2]>,
        range: std::ops::Range<i64>,
        is_cut: bool,
    ) -> Result<Real> {
        let len = (range.end - range.start) as usize;
        let spare = &mut *self.spare.borrow_mut();
        spare.truncate(0);
        spare.resize(2 * len, 0)?;
        let mut signs = [false; 2];
        for [x, y] in pairs {
            let side = usize::from(x.is_negative() != y.is_negative());
            let [a, b] = [x, y].map(|factor| self.heap.get(factor.limbs));
            let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
            let offset = x.exponent() + y.exponent() - range.start;
            signs[side] = true;
            self.spend(150 + 8 * len + long.len() * short.len().min(4 * TRANSFORM_LIMBS))?;
            if short.len() >= 2 * TRANSFORM_LIMBS
                && offset + (long.len() + short.len()) as i64 > 2 * TRANSFORM_LIMBS as i64
            {
                spare.resize(2 * len + long.len() + short.len(), 0)?;
                let (sums, product) = spare.split_at_mut(2 * len);
                self.multiplier.multiply(product, [&long, &short])?;
                add_multiple(
                    &mut sums[side * len..][offset.max(0) as usize..len],
                    &product[(-offset).max(0) as usize..],
                    1,
                );
                spare.truncate(2 * len);
                continue;
            }
            let sum = &mut spare[side * len..][..len][offset.clamp(0, len as i64) as usize..];
            add_columns(sum, [&long, &short], (-offset).max(0) as usize);
        }
        self.has_cancelled.set(self.has_cancelled.get() || signs == [true; 2]);
        self.round_difference(spare, range.start, is_cut)
    }

    /// ±limbs·2^(64·exponent), rounded.
    pub fn nearest(&self, limbs: &[u64], exponent: i64, is_negative: bool) -> Result<Real> {
        let limbs = Int::new(limbs, false).limbs();
        let spare = &mut *self.spare.borrow_mut();
        let (dropped, kept) = limbs.split_at(limbs.len().saturating_sub(self.len() + 1));
        spare.truncate(0);
        spare.resize(2 * (kept.len() + 1), 0)?;
        spare[usize::from(is_negative) * (kept.len() + 1)..][..kept.len()].copy_from_slice(kept);
        self.round_difference(spare, exponent + dropped.len() as i64, dropped.iter().any(|&limb| limb != 0))
    }

    /// The first half of `parts` less the second. Each has a limb to spare.
    fn round_difference(&self, parts: &mut [u64], exponent: i64, is_cut: bool) -> Result<Real> {
        let (positive, negative) = parts.split_at_mut(parts.len() / 2);
        let [above, below] = [&positive, &negative].map(|part| bits(Int::new(part, false).limbs()));
        let lowest = positive.iter().zip(&*negative).position(|(x, y)| x | y != 0).unwrap_or(0);
        let is_cut = is_cut
            || above.max(below)
                > 64 * lowest + (positive[lowest] | negative[lowest]).trailing_zeros() as usize + self.kept();
        if let (true, Some(noise), Some(place)) =
            (is_cut, &*self.noise.borrow(), above.max(below).checked_sub(self.bits.get() + 8))
        {
            let word = noise.word();
            let part = if noise.word() % 2 == 0 { &mut *positive } else { &mut *negative };
            add_multiple(&mut part[place / 64..], &[1 << (place % 64)], 256 + word % 768);
        }
        let is_negative = distance(positive, negative);
        let dropped = bits(Int::new(positive, false).limbs()).saturating_sub(self.kept());
        positive[dropped / 64] &= u64::MAX << (dropped % 64);
        self.exact(&positive[dropped / 64..], exponent + (dropped / 64) as i64, is_negative)
    }

    /// For a y that is not zero.
    pub fn div(&self, x: Real, y: Real) -> Real {
        self.heap.or_zero(|| {
            let [rest, quotient] = &mut *self.division.borrow_mut();
            let zeros = (self.len() + 1 + y.limbs.len as usize).saturating_sub(x.limbs.len as usize);
            rest.fill(zeros + x.limbs.len as usize, |limbs| {
                limbs[zeros..].copy_from_slice(&self.heap.get(x.limbs))
            })?;
            self.spend(400 + self.len() * (20 + 2 * (y.limbs.len as usize).min(8 * TRANSFORM_LIMBS)))?;
            self.multiplier.divide(rest, &self.heap.get(y.limbs), quotient)?;
            // A remainder shows in the last bit.
            quotient.set_last_bit(!rest.is_empty());
            self.nearest(
                quotient,
                x.exponent() - y.exponent() - zeros as i64,
                x.is_negative() != y.is_negative(),
            )
        })
    }

    /// In a run with noise, adds some in the last bits of a number of this `size`.
    pub fn with_noise_of(&self, x: Real, size: i64) -> Real {
        let Some(word) = self.noise.borrow().as_ref().map(Noise::word) else { return x };
        let exponent = size - self.bits.get() as i64 - 8;
        self.add(x, self.scaled_word(256 + (word >> 1) % 768, exponent, word % 2 == 0))
    }

    /// For a result that may be inexact, however short it looks.
    pub fn rounded(&self, x: Real) -> Real {
        self.heap.or_zero(|| {
            let [limbs, _] = &mut *self.division.borrow_mut();
            limbs.fill(self.len() + x.limbs.len as usize, |limbs| {
                limbs[self.len()..].copy_from_slice(&self.heap.get(x.limbs))
            })?;
            limbs.set_last_bit(true);
            self.nearest(limbs, x.exponent() - self.len() as i64, x.is_negative())
        })
    }
}
