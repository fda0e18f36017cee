//! A common denominator of the coefficients so far, which mostly clears the next one but for a small factor.
//!
//! It is long, but has few primes. So a numerator is brought to lowest terms by their product, the *radical*.

use std::mem::swap;

use super::big::BigMultiplier;
use super::euclid::Euclid;
use super::natural::Natural;
use crate::error::Result;
use crate::memory::Budget;

pub struct Denominator {
    pub common: Natural,
    /// It has every prime of `common`.
    radical: Natural,
    /// That of the latest coefficient, in lowest terms.
    pub lowest: Natural,
    euclid: Euclid,
    divisor: Natural,
    spare: Natural,
    quotient: Natural,
}

impl Denominator {
    pub fn new(budget: &Budget) -> Result<Self> {
        let [mut common, mut radical, lowest, divisor, spare, quotient] =
            [(); 6].map(|()| Natural::new(budget));
        common.set(&[1]).and_then(|()| radical.set(&[1]))?;
        Ok(Self { common, radical, lowest, euclid: Euclid::new(budget), divisor, spare, quotient })
    }

    pub fn multiply(&mut self, long: &BigMultiplier, factor: &[u64]) -> Result<()> {
        long.set_product(&mut self.spare, &self.common, factor)?;
        swap(&mut self.common, &mut self.spare);
        // Only what the radical lacks goes into it.
        self.lowest.set(factor)?;
        self.divisor.set(self.euclid.gcd(long, &self.radical, factor)?)?;
        while !self.divisor.is_one() {
            divide_exactly(long, &mut self.lowest, &self.divisor, &mut self.quotient)?;
            long.set_product(&mut self.spare, &self.divisor, &self.divisor)?;
            self.divisor.set(self.euclid.gcd(long, &self.lowest, &self.spare)?)?;
        }
        long.set_product(&mut self.spare, &self.radical, &self.lowest)?;
        swap(&mut self.radical, &mut self.spare);
        Ok(())
    }

    /// Cancels a `numerator` that is not zero against the common denominator, which leaves `lowest`.
    pub fn cancel(&mut self, long: &BigMultiplier, numerator: &mut Natural) -> Result<()> {
        self.lowest.set(&self.common)?;
        self.spare.set(&self.radical)?;
        while !self.spare.is_one() {
            self.divisor.set(self.euclid.gcd(long, numerator, &self.spare)?)?;
            if self.divisor.is_one() {
                break;
            }
            self.divisor.set(self.euclid.gcd(long, &self.lowest, &self.divisor)?)?;
            divide_exactly(long, numerator, &self.divisor, &mut self.quotient)?;
            divide_exactly(long, &mut self.lowest, &self.divisor, &mut self.quotient)?;
            // Squaring takes a high power of a prime out in few rounds.
            long.set_product(&mut self.spare, &self.divisor, &self.divisor)?;
        }
        Ok(())
    }

    /// Forgets the factors that the latest coefficient did not need.
    pub fn restart(&mut self, long: &BigMultiplier) -> Result<()> {
        self.common.set(&self.lowest)?;
        self.radical.set(self.euclid.gcd(long, &self.radical, &self.lowest)?)
    }
}

fn divide_exactly(
    long: &BigMultiplier,
    x: &mut Natural,
    divisor: &Natural,
    quotient: &mut Natural,
) -> Result<()> {
    if !divisor.is_one() {
        long.divide(x, divisor, quotient)?;
        swap(x, quotient);
    }
    Ok(())
}
