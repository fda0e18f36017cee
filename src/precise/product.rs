//! Products of series in which every coefficient is good, after van der Hoeven (2008), *Making fast
//! multiplication of polynomials numerically stable*.
//!
//! A *tilt* divides term i of both factors by 2^(slope·i). The factors are cut into blocks whose terms are of
//! similar size after a tilt. A pair of blocks is then multiplied exactly, as polynomials of integers, unless
//! it is too small to matter. The *size* of a number is its binary exponent, as in [`Reals::size`].

use std::ops::Range;

use super::real::{Real, Reals};
use crate::error::Result;
use crate::integer::convolution::{Convolution, DIGIT_BITS, to_digits};
use crate::memory::{List, Scratch};

/// The size of zero. It is below any other, and two of them add without overflow.
const SIZE_OF_ZERO: i64 = -1 << 61;
/// A product is left out if it is this many bits below the last right bit of its sum.
const NEGLIGIBLE_BITS: i64 = 64;
/// A block with at most this many terms is always multiplied by plain sums.
const FEW_TERMS: usize = 4;
/// This many plain sums lie between two reports of progress, at which the caller may cancel.
const REPORT_SUMS: usize = 16;
/// A pair of blocks is multiplied whole if its heights add up to at most twice the precision and this many
/// bits.
const SPARE_HEIGHT: i64 = 256;

/// The estimated cycles that any product by transforms takes.
const TRANSFORM_SETUP_CYCLES: usize = 12_000;
/// The estimated cycles of a product by transforms for each digit of its factors.
const CYCLES_PER_DIGIT: usize = 70;
/// The estimated cycles that any product of two numbers takes.
const PRODUCT_SETUP_CYCLES: usize = 60;
/// The estimated cycles for each limb of a product of two numbers stop growing here, since transforms take
/// over.
const MAX_CYCLES_PER_LIMB: usize = 256;

/// Some consecutive terms of a factor, with their sizes.
#[derive(Clone, Copy)]
struct RealBlock<'a> {
    /// The index of the first term in the whole factor.
    first: usize,
    terms: &'a [Real],
    sizes: &'a [i64],
}

impl RealBlock<'_> {
    fn len(self) -> usize {
        self.terms.len()
    }

    /// Returns the terms `from..to` of the block.
    fn part(self, from: usize, to: usize) -> Self {
        Self { first: self.first + from, terms: &self.terms[from..to], sizes: &self.sizes[from..to] }
    }

    /// Returns the terms whose products with `other` reach the `wanted` indices, without zeros at either end.
    fn reaching(self, wanted: &Range<usize>, other: Self) -> Self {
        let origin = self.first + other.first;
        let limit = wanted.end.saturating_sub(origin).min(self.len());
        let last = self.sizes[..limit].iter().rposition(|&size| size != SIZE_OF_ZERO);
        let to = last.map_or(0, |last| last + 1);
        let from = (wanted.start + 1).saturating_sub(origin + other.len()).min(to);
        let zeros = self.sizes[from..to].iter().take_while(|&&size| size == SIZE_OF_ZERO).count();
        self.part(from + zeros, to)
    }

    /// Returns the extent of the terms that are not zero, after a tilt by `slope`.
    fn extent(self, reals: &Reals, slope: i64) -> Extent {
        let mut extent = Extent { least: i64::MAX, largest: i64::MIN, lowest_bit: i64::MAX };
        for ((x, &size), i) in self.terms.iter().zip(self.sizes).zip(0i64..) {
            if size != SIZE_OF_ZERO {
                let lowest_bit = 64 * x.exponent() + i64::from(reals.heap.get(x.limbs)[0].trailing_zeros());
                extent.least = extent.least.min(size - slope * i);
                extent.largest = extent.largest.max(size - slope * i);
                extent.lowest_bit = extent.lowest_bit.min(lowest_bit - slope * i);
            }
        }
        extent
    }
}

/// Where the bits of a tilted block lie.
#[derive(Clone, Copy)]
struct Extent {
    /// The least size of a term.
    least: i64,
    /// The largest size of a term.
    largest: i64,
    /// The lowest bit that is set in any term.
    lowest_bit: i64,
}

impl Extent {
    /// Returns by how many bits the sizes of the terms differ.
    fn height(self) -> i64 {
        self.largest - self.least
    }

    /// Returns how many bits hold any term exactly, as an integer times 2^`lowest_bit`.
    fn span(self) -> i64 {
        self.largest - self.lowest_bit
    }

    /// Returns how many digits of a convolution hold the span.
    fn digits(self) -> usize {
        (self.span() as usize).div_ceil(DIGIT_BITS)
    }
}

/// A block of each factor, under one tilt.
struct TiltedPair<'a> {
    a: RealBlock<'a>,
    b: RealBlock<'a>,
    slope: i64,
    a_extent: Extent,
    b_extent: Extent,
}

impl<'a> TiltedPair<'a> {
    /// Tilts two blocks by their mean slope. Neither is empty, or has a zero at an end.
    fn new(reals: &Reals, a: RealBlock<'a>, b: RealBlock<'a>) -> Self {
        let rise = a.sizes[a.len() - 1] - a.sizes[0] + b.sizes[b.len() - 1] - b.sizes[0];
        let run = (a.len() + b.len() - 2).max(1);
        let slope = (rise as f64 / run as f64).round() as i64;
        Self { a, b, slope, a_extent: a.extent(reals, slope), b_extent: b.extent(reals, slope) }
    }

    /// Returns a bound on the size of each product that goes into term k of ab.
    fn size_bound(&self, k: usize) -> i64 {
        self.a_extent.largest + self.b_extent.largest + self.slope * k as i64
    }

    /// Returns whether the terms of ab from `skip` on are too small to matter in sums with these `floors`.
    fn is_negligible(&self, floors: &[i64], skip: usize, bits: i64) -> bool {
        floors.iter().zip(skip..).all(|(&floor, k)| self.size_bound(k) < floor - bits - NEGLIGIBLE_BITS)
    }

    /// Returns whether the terms are near enough in size to be multiplied by transforms without a cut.
    fn is_level(&self, bits: i64) -> bool {
        self.a_extent.height() + self.b_extent.height() <= 2 * bits + SPARE_HEIGHT
    }

    /// Estimates the cycles of a product by transforms that gives each term a `slot` of so many digits.
    fn transform_cycles(&self, slot: usize) -> usize {
        TRANSFORM_SETUP_CYCLES + CYCLES_PER_DIGIT * (self.a.len() + self.b.len()) * slot
    }

    /// Returns whether plain sums give `wanted` terms of ab in fewer cycles than transforms.
    fn are_sums_cheaper(&self, wanted: usize, bits: i64) -> bool {
        let shorter = self.a.len().min(self.b.len());
        let products = (self.a.len() * self.b.len()).min(wanted * shorter);
        let limbs = bits as usize / 64 + 2;
        let cycles_per_product = PRODUCT_SETUP_CYCLES + limbs.min(MAX_CYCLES_PER_LIMB) * limbs;

        // Blocks that are too high are cut, at about the same cost.
        let span = (self.a_extent.span() + self.b_extent.span()).min(4 * bits + SPARE_HEIGHT);
        let slot = span as usize / DIGIT_BITS + 1;
        shorter <= FEW_TERMS || products.saturating_mul(cycles_per_product) <= self.transform_cycles(slot)
    }
}

/// Adds the terms of ab from `first` on to `out`.
pub fn add_product(
    reals: &Reals,
    out: &mut [Real],
    first: usize,
    [a, b]: [&[Real]; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let sizes = |terms: &[Real]| {
        List::collect(terms.iter().map(|&x| reals.size(x).unwrap_or(SIZE_OF_ZERO)), scratch.budget())
    };
    let a_sizes = sizes(a)?;
    let b_sizes = sizes(b)?;
    // The floor of a sum is the size of one of its summands. What lies far below it does not matter.
    let mut floors = sizes(out)?;
    raise_floors(&mut floors, first, &a_sizes, &b_sizes);
    if !reals.has_cancelled.get() {
        reals.note_cancellation(has_both_signs(a) || has_both_signs(b));
    }

    let whole_a = RealBlock { first: 0, terms: a, sizes: &a_sizes };
    let whole_b = RealBlock { first: 0, terms: b, sizes: &b_sizes };
    let mut pending = List::collect([[whole_a, whole_b]], scratch.budget())?;
    // A run with noise has to show what was left out, since the rest may be exact and cancel.
    let dropped_len = if reals.noise.borrow().is_some() { out.len() } else { 0 };
    let mut dropped_sizes = List::filled(SIZE_OF_ZERO, dropped_len, scratch.budget())?;

    let bits = reals.bits.get() as i64;
    let indices = first..first + out.len();
    while let Some([a, b]) = pending.pop() {
        let a = a.reaching(&indices, b);
        let b = b.reaching(&indices, a);
        // The terms of the blocks' product from `skip` on go to `out[wanted]`.
        let skip = first.saturating_sub(a.first + b.first);
        let start = (a.first + b.first).saturating_sub(first);
        let wanted = start..out.len().min((start + a.len() + b.len()).saturating_sub(skip + 1));
        if a.len() == 0 || b.len() == 0 || wanted.is_empty() {
            continue;
        }

        let pair = TiltedPair::new(reals, a, b);
        if pair.is_negligible(&floors[wanted.clone()], skip, bits) {
            let wanted_sizes = dropped_sizes.iter_mut().skip(wanted.start).take(wanted.len());
            for (size, k) in wanted_sizes.zip(skip..) {
                *size = pair.size_bound(k).max(*size);
            }
        } else if pair.are_sums_cheaper(wanted.len(), bits) {
            add_by_sums(reals, &mut out[wanted], skip, a, b)?;
        } else if pair.is_level(bits) {
            add_by_transforms(reals, &mut out[wanted], skip, &pair, scratch.nested())?;
        } else {
            let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
            let middle = long.len() / 2;
            pending.extend([[long.part(0, middle), short], [long.part(middle, long.len()), short]])?;
        }
    }

    for (out, &size) in out.iter_mut().zip(dropped_sizes.iter()) {
        if size != SIZE_OF_ZERO {
            *out = reals.add(*out, reals.scaled_word(1, size, false));
        }
    }
    reals.heap.check()
}

/// Returns whether some term is negative and another is positive.
fn has_both_signs(terms: &[Real]) -> bool {
    terms.iter().any(|x| x.is_negative()) && terms.iter().any(|&x| (-x).is_negative())
}

/// Raises the floor of each term from `first` on to the size of one product in its sum. The factors have the
/// sizes a and b. Where the sizes are concave, it finds the largest product.
fn raise_floors(floors: &mut [i64], first: usize, a: &[i64], b: &[i64]) {
    let meeting = (first + 1).saturating_sub(b.len())..a.len().min(first + 1);
    let mut best = meeting.max_by_key(|&i| a[i] + b[first - i]).unwrap_or(0);
    for (k, floor) in (first..a.len() + b.len() - 1).zip(floors) {
        // The candidates are the indices near the best of the term before, the two ends, and the middle.
        let least = (k + 1).saturating_sub(b.len());
        let most = k.min(a.len() - 1);
        let near = best.max(least + 2) - 2..=(best + 2).min(most);
        let candidates = near.chain([least, most, least.midpoint(most)]);
        let (size, index) = candidates.map(|i| (a[i] + b[k - i], i)).max().expect("there are ends");
        *floor = size.max(*floor);
        best = index;
    }
}

/// Adds the terms of ab from `skip` on to `out`, each as a plain sum of products.
fn add_by_sums(reals: &Reals, out: &mut [Real], skip: usize, a: RealBlock, b: RealBlock) -> Result<()> {
    for (k, out) in (skip..).zip(out) {
        let indices = (k + 1).saturating_sub(b.len())..=k.min(a.len() - 1);
        let products = indices.map(|i| [a.terms[i], b.terms[k - i]]);
        *out = reals.sum(products.chain([[*out, reals.one]]));
        if k % REPORT_SUMS == REPORT_SUMS - 1 {
            reals.report_progress()?;
        }
    }
    Ok(())
}

/// Adds the terms of the pair's product from `skip` on to `out`, by Kronecker's substitution.
fn add_by_transforms(
    reals: &Reals,
    out: &mut [Real],
    skip: usize,
    pair: &TiltedPair,
    mut scratch: Scratch,
) -> Result<()> {
    // Each term gets a slot with room for the digits of a product.
    let slot = pair.a_extent.digits() + pair.b_extent.digits() - 1;
    reals.spend(pair.transform_cycles(slot))?;

    let a_digits = scratch.take::<i64>(pair.a.len() * slot)?;
    pack(reals, a_digits, slot, pair.a.terms, pair.a_extent, pair.slope);
    let b_digits = scratch.take::<i64>(pair.b.len() * slot)?;
    pack(reals, b_digits, slot, pair.b.terms, pair.b_extent, pair.slope);

    let limbs = scratch.take::<u64>((slot * DIGIT_BITS).div_ceil(64) + 3)?;
    let wanted = skip * slot..(skip + out.len()) * slot;
    let product = Convolution::new(&reals.multiplier.convolvers, wanted, [a_digits, b_digits], &mut scratch)?;
    for (k, out) in out.iter_mut().enumerate() {
        let lowest_bit = pair.a_extent.lowest_bit + pair.b_extent.lowest_bit + pair.slope * (skip + k) as i64;
        let is_negative = product.read(limbs, k * slot..(k + 1) * slot, lowest_bit.rem_euclid(64) as usize);
        let exponent = lowest_bit.div_euclid(64);
        *out = if out.is_zero() {
            reals.nearest(limbs, exponent, is_negative)?
        } else {
            reals.add(*out, reals.exact(limbs, exponent, is_negative)?)
        };
    }
    Ok(())
}

/// Fills `digits` with the tilted `terms`, each as a multiple of the extent's lowest bit in its own `slot`.
fn pack(reals: &Reals, digits: &mut [i64], slot: usize, terms: &[Real], extent: Extent, slope: i64) {
    let width = extent.digits();
    digits.fill(0);
    for ((digits, &x), i) in digits.chunks_mut(slot).zip(terms).zip(0i64..) {
        if !x.is_zero() {
            let shift = 64 * x.exponent() - slope * i - extent.lowest_bit;
            to_digits(&mut digits[..width], &reals.heap.get(x.limbs), x.is_negative(), shift);
        }
    }
}
