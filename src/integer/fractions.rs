//! The exact coefficients of a formula, before they are handed over.

use super::ints::IntHeader;
use super::natural::bits;
use super::reduce::by_limbs;
use super::{Int, Ints};
use crate::error::Result;
use crate::memory::{Budget, List};
use crate::ring::Modulus;

/// In lowest terms.
pub struct Fractions {
    /// Of the numerators and of the denominators: all limbs, and the signed length of each. A denominator
    /// of 1 has none.
    limbs: [List<u64>; 2],
    sizes: List<[i32; 2]>,
}

impl Fractions {
    pub fn new(budget: &Budget) -> Self {
        Self { limbs: [List::new(budget), List::new(budget)], sizes: List::new(budget) }
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// The bytes of the first `len` fractions. They are counted in bits, since whole limbs would hide their trend.
    pub fn bytes(&self, len: usize) -> usize {
        self.iter().take(len).flatten().map(|x| bits(x.limbs())).sum::<usize>() / 8
    }

    #[inline]
    pub fn push(&mut self, numerator: Int, denominator: &[u64]) -> Result<()> {
        let size = numerator.limbs().len() as i32;
        let denominator = if denominator == [1] { &[] } else { denominator };
        self.limbs[0].extend_from_slice(numerator.limbs())?;
        self.limbs[1].extend_from_slice(denominator)?;
        self.sizes.push([if numerator.is_negative() { -size } else { size }, denominator.len() as i32])
    }

    fn iter(&self) -> impl Iterator<Item = [Int<'_>; 2]> {
        self.sizes.iter().scan([&self.limbs[0][..], &self.limbs[1][..]], |rest, sizes| {
            let [numerator, denominator] =
                [0, 1].map(|i| rest[i].split_off(..sizes[i].unsigned_abs() as usize));
            Some([
                Int::new(numerator?, sizes[0] < 0),
                Int::new(denominator.filter(|limbs| !limbs.is_empty()).unwrap_or(&[1]), false),
            ])
        })
    }

    /// The numerators and the denominators, padded to `n` with zeros.
    pub fn to_ints(&self, n: usize) -> Result<[Ints; 2]> {
        let convert = |part: usize| {
            let mut ints = Ints::new(n, 1 + self.limbs[part].len(), self.sizes.budget())?;
            let (headers, limbs) = ints.parts();
            // Every 1 is the same limb.
            limbs[0] = 1;
            limbs[1..][..self.limbs[part].len()].copy_from_slice(&self.limbs[part]);
            let (one, mut limbs) = limbs.split_at(1);
            headers.fill(IntHeader::of(Int::new(&one[..part], false)));
            for (header, size) in headers
                .iter_mut()
                .zip(self.sizes.iter().map(|sizes| sizes[part]))
                .filter(|(_, size)| *size != 0)
            {
                *header = IntHeader::of(Int::new(
                    limbs.split_off(..size.unsigned_abs() as usize).expect("they were counted"),
                    size < 0,
                ));
            }
            Ok(ints.finish())
        };
        convert(0).and_then(|numerators| Ok([numerators, convert(1)?]))
    }

    /// Each modulo m, unless its denominator is no unit.
    pub fn residues(&self, m: &Modulus) -> impl Iterator<Item = Option<u64>> {
        self.iter().map(|[numerator, denominator]| {
            let size = m.mul(by_limbs(m, numerator.limbs()), m.inverse(by_limbs(m, denominator.limbs()))?);
            Some(if numerator.is_negative() { m.neg(size) } else { size })
        })
    }
}
