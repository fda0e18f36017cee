//! Arithmetic on natural numbers that is subquadratic where they are long.

use std::mem::swap;

use super::big::{BigMultiplier, TRANSFORM_LIMBS};
use super::natural::Natural;
use crate::error::Result;

impl BigMultiplier<'_> {
    /// Returns a new number with these limbs, charged to the multiplier's budget.
    pub fn natural(&self, limbs: &[u64]) -> Result<Natural> {
        let mut natural = Natural::new(self.resources.workspaces.budget());
        natural.set(limbs)?;
        Ok(natural)
    }

    /// Sets `out` to ab.
    pub fn set_product(&self, out: &mut Natural, a: &[u64], b: &[u64]) -> Result<()> {
        out.fill(a.len() + b.len(), |out| self.multiply(out, a, b))?
    }

    /// Returns ab.
    pub fn product(&self, a: &[u64], b: &[u64]) -> Result<Natural> {
        let mut product = self.natural(&[])?;
        self.set_product(&mut product, a, b)?;
        Ok(product)
    }

    /// Adds ab to `sum`.
    pub fn add_product(&self, sum: &mut Natural, a: &[u64], b: &[u64]) -> Result<()> {
        if a.len().min(b.len()) < TRANSFORM_LIMBS {
            sum.add_product(a, b)
        } else {
            sum.add_product(&self.product(a, b)?, &[1])
        }
    }

    /// Returns the product of the `word` of each factor, by a product tree. It recurses to a depth of one
    /// call for each bit of the number of factors.
    pub fn product_of<T>(&self, factors: &[T], word: &impl Fn(&T) -> u64) -> Result<Natural> {
        if factors.len() <= 1 {
            return self.natural(&[factors.first().map_or(1, word)]);
        }
        let (left, right) = factors.split_at(factors.len() / 2);
        self.product(&self.product_of(left, word)?, &self.product_of(right, word)?)
    }

    /// Replaces x by its remainder modulo a `divisor` that is not zero, and sets the `quotient`. This is
    /// Burnikel and Ziegler's method. It recurses to a depth of two calls for each bit of the length.
    pub fn divide(&self, x: &mut Natural, divisor: &[u64], quotient: &mut Natural) -> Result<()> {
        let quotient_len = (x.len() + 1).saturating_sub(divisor.len());
        if quotient_len.min(divisor.len()) < 2 * TRANSFORM_LIMBS {
            return x.divide(divisor, quotient);
        }
        if divisor.len() > quotient_len + 2 {
            // The leading limbs give the quotient, or one more.
            let dropped = divisor.len() - quotient_len - 2;
            self.divide(&mut self.natural(&x[dropped..])?, &divisor[dropped..], quotient)?;
            let is_too_large = x.set_distance(&self.product(quotient, divisor)?)?;
            if is_too_large {
                x.set_distance(divisor)?;
                quotient.set_distance(&[1])?;
            }
            return Ok(());
        }

        // One division gives the high half of the quotient, and a second the low half.
        let half = quotient_len / 2;
        let mut high_quotient = self.natural(&[])?;
        let mut upper = self.natural(&x[half..])?;
        self.divide(&mut upper, divisor, &mut high_quotient)?;
        let mut rest = self.joined(&x[..half], half, &upper)?;
        self.divide(&mut rest, divisor, quotient)?;
        swap(x, &mut rest);
        *quotient = self.joined(quotient, half, &high_quotient)?;
        Ok(())
    }

    /// Returns low + high·2^(64·len), where `low` has at most `len` limbs.
    fn joined(&self, low: &[u64], len: usize, high: &[u64]) -> Result<Natural> {
        let mut whole = self.natural(&[])?;
        whole.fill(len + high.len(), |limbs| {
            limbs[..low.len()].copy_from_slice(low);
            limbs[len..].copy_from_slice(high);
        })?;
        Ok(whole)
    }
}
