//! The exact coefficients of a formula, before they are handed over.

use super::ints::IntHeader;
use super::natural::bits;
use super::reduce::by_limbs;
use super::{Int, Ints};
use crate::error::Result;
use crate::memory::{Budget, List};
use crate::ring::Modulus;

/// The index of the numerator among the two parts of a fraction.
const NUMERATOR: usize = 0;
/// The index of the denominator among the two parts of a fraction.
const DENOMINATOR: usize = 1;

/// A list of fractions in lowest terms.
pub struct Fractions {
    /// The limbs of all numerators, and the limbs of all denominators. A denominator of 1 has none.
    limbs: [List<u64>; 2],
    /// For each fraction, how many limbs each part has. The count is negated for a negative numerator.
    sizes: List<[i32; 2]>,
}

impl Fractions {
    pub fn new(budget: &Budget) -> Self {
        Self { limbs: [List::new(budget), List::new(budget)], sizes: List::new(budget) }
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// Returns the bytes of the first `len` fractions. It counts bits, since whole limbs would hide their
    /// trend.
    pub fn bytes(&self, len: usize) -> usize {
        self.iter().take(len).flatten().map(|x| bits(x.limbs())).sum::<usize>() / 8
    }

    /// Returns the number of limbs in all fractions.
    pub fn limbs(&self) -> usize {
        self.limbs[NUMERATOR].len() + self.limbs[DENOMINATOR].len()
    }

    /// Makes room for `count` more fractions, whose numerators have so many `limbs` in all.
    pub fn reserve(&mut self, count: usize, limbs: usize) -> Result<()> {
        self.limbs[NUMERATOR].reserve(limbs)?;
        self.sizes.reserve(count)
    }

    /// Appends a fraction that is in lowest terms.
    #[inline]
    pub fn push(&mut self, numerator: Int, denominator: &[u64]) -> Result<()> {
        let len = numerator.limbs().len() as i32;
        let size = if numerator.is_negative() { -len } else { len };
        let denominator = if denominator == [1] { &[] } else { denominator };
        self.limbs[NUMERATOR].extend_from_slice(numerator.limbs())?;
        self.limbs[DENOMINATOR].extend_from_slice(denominator)?;
        self.sizes.push([size, denominator.len() as i32])
    }

    /// Yields the numerator and the denominator of each fraction.
    pub fn iter(&self) -> impl Iterator<Item = [Int<'_>; 2]> {
        let all_limbs = [&self.limbs[NUMERATOR][..], &self.limbs[DENOMINATOR][..]];
        self.sizes.iter().scan(all_limbs, |rest, sizes| {
            let numerator = rest[NUMERATOR].split_off(..sizes[NUMERATOR].unsigned_abs() as usize)?;
            let stored = rest[DENOMINATOR].split_off(..sizes[DENOMINATOR].unsigned_abs() as usize)?;
            let denominator: &[u64] = if stored.is_empty() { &[1] } else { stored };
            Some([Int::new(numerator, sizes[NUMERATOR] < 0), Int::new(denominator, false)])
        })
    }

    /// Returns the numerators and the denominators, padded to `n` fractions with 0/1.
    pub fn to_ints(&self, n: usize) -> Result<[Ints; 2]> {
        let numerators = self.part_to_ints(NUMERATOR, n)?;
        let denominators = self.part_to_ints(DENOMINATOR, n)?;
        Ok([numerators, denominators])
    }

    /// Returns one `part` of each of `n` fractions.
    fn part_to_ints(&self, part: usize, n: usize) -> Result<Ints> {
        let mut ints = Ints::new(n, 1 + self.limbs[part].len(), self.sizes.budget())?;
        let (headers, limbs) = ints.parts();
        // Every denominator of 1 points to the first limb.
        limbs[0] = 1;
        limbs[1..][..self.limbs[part].len()].copy_from_slice(&self.limbs[part]);
        let (one, mut rest) = limbs.split_at(1);

        // Even a zero has to point into the buffer.
        let default = if part == DENOMINATOR { one } else { &one[..0] };
        headers.fill(IntHeader::of(Int::new(default, false)));
        for (header, sizes) in headers.iter_mut().zip(self.sizes.iter()) {
            let size = sizes[part];
            if size != 0 {
                let own = rest.split_off(..size.unsigned_abs() as usize).expect("they were counted");
                *header = IntHeader::of(Int::new(own, size < 0));
            }
        }
        Ok(ints.finish())
    }

    /// Yields each fraction modulo m, or `None` if its denominator is no unit.
    pub fn residues(&self, m: &Modulus) -> impl Iterator<Item = Option<u64>> {
        self.iter().map(|[numerator, denominator]| {
            let inverse = m.inverse(by_limbs(m, denominator.limbs()))?;
            let magnitude = m.mul(by_limbs(m, numerator.limbs()), inverse);
            Some(if numerator.is_negative() { m.neg(magnitude) } else { magnitude })
        })
    }
}
