//! Products of series in which every coefficient is good, after van der Hoeven (2008), *Making fast multiplication
//! of polynomials numerically stable*.
//!
//! The factors are cut into blocks whose terms, once both are tilted by one power of 2^i, are of similar size. A pair
//! of blocks is then multiplied exactly, as polynomials of integers, unless it is too small to matter.

use std::ops::Range;

use super::real::{Real, Reals};
use crate::error::Result;
use crate::integer::convolution::{Convolution, SIZE, to_digits};
use crate::memory::{List, Scratch};

/// The size of zero.
const SIZE_OF_ZERO: i64 = -1 << 61;

/// Some terms of a factor, with their sizes.
#[derive(Clone, Copy)]
struct RealBlock<'a> {
    first: usize,
    terms: &'a [Real],
    sizes: &'a [i64],
}

impl RealBlock<'_> {
    fn len(self) -> usize {
        self.terms.len()
    }

    fn part(self, from: usize, to: usize) -> Self {
        Self { first: self.first + from, terms: &self.terms[from..to], sizes: &self.sizes[from..to] }
    }

    /// Its terms that meet one of `other` at these indices, without zeros at either end.
    fn reaching(self, wanted: &Range<usize>, other: Self) -> Self {
        let to = wanted.end.saturating_sub(self.first + other.first).min(self.len());
        let to = self.sizes[..to].iter().rposition(|&size| size != SIZE_OF_ZERO).map_or(0, |last| last + 1);
        let from = (wanted.start + 1).saturating_sub(self.first + other.first + other.len()).min(to);
        self.part(from + self.sizes[from..to].iter().take_while(|&&size| size == SIZE_OF_ZERO).count(), to)
    }

    /// After a tilt: the least and the largest size of a term, and the lowest bit of any.
    fn extent(self, reals: &Reals, slope: i64) -> [i64; 3] {
        let terms =
            self.terms.iter().zip(self.sizes).zip(0..).filter(|((_, size), _)| **size != SIZE_OF_ZERO);
        terms.fold([i64::MAX, i64::MIN, i64::MAX], |[least, largest, lowest], ((x, size), i)| {
            let low = 64 * x.exponent() + i64::from(reals.heap.get(x.limbs)[0].trailing_zeros());
            [least.min(size - slope * i), largest.max(size - slope * i), lowest.min(low - slope * i)]
        })
    }
}

/// Adds the terms of a product from `first` on to `out`.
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
    let [of_a, of_b, mut floors] = [sizes(a)?, sizes(b)?, sizes(out)?];
    let bits = reals.bits.get() as i64;
    raise_floors(&mut floors, first, [&of_a, &of_b]);
    let is_mixed =
        |terms: &[Real]| terms.iter().any(|x| x.is_negative()) && terms.iter().any(|&x| (-x).is_negative());
    reals.has_cancelled.set(reals.has_cancelled.get() || is_mixed(a) || is_mixed(b));

    let mut pairs = List::collect(
        [[RealBlock { first: 0, terms: a, sizes: &of_a }, RealBlock { first: 0, terms: b, sizes: &of_b }]],
        scratch.budget(),
    )?;
    // A run with noise has to show what was left out, since the rest may be exact and cancel.
    let mut dropped = List::filled(
        SIZE_OF_ZERO,
        if reals.noise.borrow().is_some() { out.len() } else { 0 },
        scratch.budget(),
    )?;
    while let Some([a, b]) = pairs.pop() {
        let a = a.reaching(&(first..first + out.len()), b);
        let b = b.reaching(&(first..first + out.len()), a);
        let skip = first.saturating_sub(a.first + b.first);
        let start = (a.first + b.first).saturating_sub(first);
        let wanted = start..out.len().min((start + a.len() + b.len()).saturating_sub(skip + 1));
        if a.len() == 0 || b.len() == 0 || wanted.is_empty() {
            continue;
        }
        let rise = a.sizes[a.len() - 1] - a.sizes[0] + b.sizes[b.len() - 1] - b.sizes[0];
        let slope = (rise as f64 / (a.len() + b.len() - 2).max(1) as f64).round() as i64;
        let extents = [a, b].map(|block| block.extent(reals, slope));
        let [height_a, height_b] = extents.map(|[least, largest, _]| largest - least);
        let is_negligible =
            |(&floor, k): (&i64, i64)| extents[0][1] + extents[1][1] + slope * k < floor - bits - 64;
        match () {
            () if floors[wanted.clone()].iter().zip(skip as i64..).all(is_negligible) => {
                let sizes = dropped.iter_mut().skip(wanted.start).take(wanted.len()).zip(skip as i64..);
                sizes.for_each(|(size, k)| *size = (*size).max(extents[0][1] + extents[1][1] + slope * k));
            }
            () if are_sums_cheaper(bits, [a.len(), b.len(), wanted.len()], extents) => {
                by_sums(reals, (skip, &mut out[wanted]), [a, b])?
            }
            () if height_a + height_b <= 2 * bits + 256 => {
                by_transforms(reals, (skip, &mut out[wanted]), [a, b], slope, extents, scratch.nested())?
            }
            () => {
                let (cut, other) = if a.len() >= b.len() { (a, b) } else { (b, a) };
                pairs.extend([
                    [cut.part(0, cut.len() / 2), other],
                    [cut.part(cut.len() / 2, cut.len()), other],
                ])?;
            }
        }
    }
    for (out, &size) in out.iter_mut().zip(dropped.iter()).filter(|(_, size)| **size != SIZE_OF_ZERO) {
        *out = reals.add(*out, reals.scaled_word(1, size, false));
    }
    reals.heap.check()
}

/// For the lengths of two blocks and of what is wanted of their product. The costs are in cycles.
fn are_sums_cheaper(bits: i64, [a, b, wanted]: [usize; 3], extents: [[i64; 3]; 2]) -> bool {
    let limbs = bits as usize / 64 + 2;
    let span = extents.iter().map(|[_, largest, lowest]| largest - lowest).sum::<i64>();
    // Blocks that are too high are cut, at about the same cost.
    let slot = span.min(4 * bits + 256) as usize / SIZE + 1;
    let pairs = (a * b).min(wanted * a.min(b));
    a.min(b) <= 4 || pairs.saturating_mul(60 + limbs.min(256) * limbs) <= 12_000 + 70 * (a + b) * slot
}

/// Raises each floor to the size of one product that its sum has. Where sizes are concave, that is the largest.
fn raise_floors(floors: &mut [i64], first: usize, [a, b]: [&[i64]; 2]) {
    let meeting = (first + 1).saturating_sub(b.len())..a.len().min(first + 1);
    let mut i = meeting.max_by_key(|&i| a[i] + b[first - i]).unwrap_or(0);
    for (k, floor) in (first..a.len() + b.len() - 1).zip(floors) {
        let least = (k + 1).saturating_sub(b.len());
        let most = k.min(a.len() - 1);
        let near = i.max(least + 2) - 2..=(i + 2).min(most);
        let (size, best) = near
            .chain([least, most, least.midpoint(most)])
            .map(|i| (a[i] + b[k - i], i))
            .max()
            .expect("there are ends");
        (*floor, i) = (size.max(*floor), best);
    }
}

fn by_sums(reals: &Reals, (skip, out): (usize, &mut [Real]), [a, b]: [RealBlock; 2]) -> Result<()> {
    for (k, out) in (skip..).zip(out) {
        let indices = (k + 1).saturating_sub(b.len())..=k.min(a.len() - 1);
        *out = reals.sum(indices.map(|i| [a.terms[i], b.terms[k - i]]).chain([[*out, reals.one]]));
        if k % 16 == 15 {
            reals.multiplier.resources.reporter.report(0.0)?;
        }
    }
    Ok(())
}

/// By Kronecker's substitution.
fn by_transforms(
    reals: &Reals,
    (skip, out): (usize, &mut [Real]),
    blocks: [RealBlock; 2],
    slope: i64,
    extents: [[i64; 3]; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let spans = extents.map(|[_, largest, lowest]| (largest - lowest) as usize);
    let widths = spans.map(|span| span.div_ceil(SIZE));
    let slot = widths[0] + widths[1] - 1;
    reals.spend(12_000 + 70 * (blocks[0].len() + blocks[1].len()) * slot)?;
    let mut pack = |side: usize| -> Result<&[i64]> {
        let digits = scratch.take(blocks[side].len() * slot)?;
        digits.fill(0);
        for ((digits, &x), i) in
            digits.chunks_mut(slot).zip(blocks[side].terms).zip(0..).filter(|((_, x), _)| !x.is_zero())
        {
            let shift = 64 * x.exponent() - slope * i - extents[side][2];
            to_digits(&mut digits[..widths[side]], (&reals.heap.get(x.limbs), x.is_negative()), shift);
        }
        Ok(digits)
    };
    let factors = [pack(0)?, pack(1)?];
    let limbs = scratch.take((slot * SIZE).div_ceil(64) + 3)?;
    let product = Convolution::new(
        &reals.multiplier.convolvers,
        [skip * slot, out.len() * slot],
        factors,
        &mut scratch,
    )?;
    for (k, out) in out.iter_mut().enumerate() {
        let exponent = extents[0][2] + extents[1][2] + slope * (skip + k) as i64;
        let is_negative = product.read(limbs, k * slot..(k + 1) * slot, exponent.rem_euclid(64) as usize);
        let exponent = exponent.div_euclid(64);
        *out = if out.is_zero() {
            reals.nearest(limbs, exponent, is_negative)?
        } else {
            reals.add(*out, reals.exact(limbs, exponent, is_negative)?)
        };
    }
    Ok(())
}
