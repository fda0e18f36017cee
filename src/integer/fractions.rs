//! The exact coefficients of a formula, before they are handed over.

use super::ints::IntHeader;
use super::natural::bits;
use super::reduce::by_limbs;
use super::{Int, Ints};
use crate::error::Result;
use crate::memory::Budget;
use crate::ring::Modulus;

/// A list of fractions in lowest terms.
pub struct Fractions {
    numerators: Ints,
    denominators: Ints,
    /// The header that all denominators of 1 share.
    one: IntHeader,
    /// The number of limbs in all fractions, without the denominators of 1.
    limbs: usize,
}

impl Fractions {
    /// Returns an empty list that expects `capacity` fractions.
    pub fn new(capacity: usize, budget: &Budget) -> Result<Self> {
        let numerators = Ints::with_capacity(capacity, capacity, budget)?;
        let mut denominators = Ints::with_capacity(capacity, 1, budget)?;
        let one = denominators.store(Int::new(&[1], false))?;
        Ok(Self { numerators, denominators, one, limbs: 0 })
    }

    /// Returns the fractions that are these whole numbers.
    pub fn of_words(words: impl ExactSizeIterator<Item = i64>, budget: &Budget) -> Result<Self> {
        let len = words.len();
        let mut fractions = Self::new(len, budget)?;
        fractions.numerators.fill_with_words(words);
        fractions.denominators.push(fractions.one, len)?;
        fractions.limbs = len;
        Ok(fractions)
    }

    pub fn len(&self) -> usize {
        self.numerators.len()
    }

    /// Returns the number of limbs in all fractions.
    pub fn limbs(&self) -> usize {
        self.limbs
    }

    /// Returns the bytes of the first `len` fractions. It counts bits, since whole limbs would hide their
    /// trend.
    pub fn bytes(&self, len: usize) -> usize {
        self.iter().take(len).flatten().map(|x| bits(x.limbs())).sum::<usize>() / 8
    }

    /// Appends a fraction that is in lowest terms.
    #[inline]
    pub fn push(&mut self, numerator: Int, denominator: &[u64]) -> Result<()> {
        let above = self.numerators.store(numerator)?;
        let mut below = self.one;
        self.limbs += numerator.limbs().len();
        if !matches!(denominator, [1]) {
            below = self.denominators.store(Int::new(denominator, false))?;
            self.limbs += denominator.len();
        }
        self.numerators.push(above, 1)?;
        self.denominators.push(below, 1)
    }

    /// Yields the numerator and the denominator of each fraction.
    pub fn iter(&self) -> impl Iterator<Item = [Int<'_>; 2]> {
        self.numerators.iter().zip(self.denominators.iter()).map(<[Int; 2]>::from)
    }

    /// Returns the numerators and the denominators, padded to `n` fractions with 0/1.
    pub fn into_ints(mut self, n: usize) -> Result<[Ints; 2]> {
        let missing = n - self.len();
        // Even a zero has to point into a buffer.
        let zero = self.numerators.store(Int::default())?;
        self.numerators.push(zero, missing)?;
        self.denominators.push(self.one, missing)?;
        Ok([self.numerators.refunded(), self.denominators.refunded()])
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
