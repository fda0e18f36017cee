//! A common denominator of the coefficients so far, which mostly clears the next one but for a small factor.
//!
//! The denominator is long, but has few primes. So a numerator is brought to lowest terms by their product,
//! the *radical*.

use std::mem::swap;

use super::big::BigMultiplier;
use super::euclid::Euclid;
use super::natural::Natural;
use crate::error::Result;
use crate::memory::Budget;

/// A common denominator, with the buffers that cancelling against it needs.
pub struct Denominator {
    pub common: Natural,
    /// A number that has every prime of `common`.
    radical: Natural,
    /// The denominator in lowest terms that [`Self::cancel`] leaves.
    pub lowest: Natural,
    euclid: Euclid,
    divisor: Natural,
    spare: Natural,
    quotient: Natural,
}

impl Denominator {
    /// Returns the denominator 1.
    pub fn new(budget: &Budget) -> Result<Self> {
        let mut common = Natural::new(budget);
        let mut radical = Natural::new(budget);
        common.set(&[1])?;
        radical.set(&[1])?;
        Ok(Self {
            common,
            radical,
            lowest: Natural::new(budget),
            euclid: Euclid::new(budget),
            divisor: Natural::new(budget),
            spare: Natural::new(budget),
            quotient: Natural::new(budget),
        })
    }

    /// Multiplies the common denominator by a `factor`. It overwrites `lowest`.
    pub fn multiply(&mut self, multiplier: &BigMultiplier, factor: &[u64]) -> Result<()> {
        multiplier.set_product(&mut self.spare, &self.common, factor)?;
        swap(&mut self.common, &mut self.spare);

        // Only the primes that the radical lacks go into it, so the others are divided out of the factor.
        self.lowest.set(factor)?;
        self.divisor.set(self.euclid.gcd(multiplier, &self.radical, factor)?)?;
        while !self.divisor.is_one() {
            divide_exactly(multiplier, &mut self.lowest, &self.divisor, &mut self.quotient)?;
            multiplier.set_product(&mut self.spare, &self.divisor, &self.divisor)?;
            self.divisor.set(self.euclid.gcd(multiplier, &self.lowest, &self.spare)?)?;
        }
        multiplier.set_product(&mut self.spare, &self.radical, &self.lowest)?;
        swap(&mut self.radical, &mut self.spare);
        Ok(())
    }

    /// Brings `numerator`/`common` to lowest terms, as `numerator`/`lowest`. The numerator is not zero.
    pub fn cancel(&mut self, multiplier: &BigMultiplier, numerator: &mut Natural) -> Result<()> {
        self.lowest.set(&self.common)?;
        self.spare.set(&self.radical)?;
        while !self.spare.is_one() {
            self.divisor.set(self.euclid.gcd(multiplier, numerator, &self.spare)?)?;
            if self.divisor.is_one() {
                break;
            }
            self.divisor.set(self.euclid.gcd(multiplier, &self.lowest, &self.divisor)?)?;
            divide_exactly(multiplier, numerator, &self.divisor, &mut self.quotient)?;
            divide_exactly(multiplier, &mut self.lowest, &self.divisor, &mut self.quotient)?;
            // Squaring takes a high power of a prime out in few rounds.
            multiplier.set_product(&mut self.spare, &self.divisor, &self.divisor)?;
        }
        Ok(())
    }

    /// Forgets the factors that the latest coefficient did not need.
    pub fn restart(&mut self, multiplier: &BigMultiplier) -> Result<()> {
        self.common.set(&self.lowest)?;
        self.radical.set(self.euclid.gcd(multiplier, &self.radical, &self.lowest)?)
    }
}

/// Divides x by a `divisor` that divides it. The `quotient` is only a buffer.
pub fn divide_exactly(
    multiplier: &BigMultiplier,
    x: &mut Natural,
    divisor: &[u64],
    quotient: &mut Natural,
) -> Result<()> {
    if divisor != [1] {
        multiplier.divide(x, divisor, quotient)?;
        swap(x, quotient);
    }
    Ok(())
}
