//! Arithmetic on natural numbers that is subquadratic where they are long.

use std::mem::swap;

use super::big::{BigMultiplier, TRANSFORM_LIMBS};
use super::natural::Natural;
use crate::error::Result;

impl BigMultiplier<'_> {
    pub fn natural(&self, limbs: &[u64]) -> Result<Natural> {
        let mut natural = Natural::new(self.resources.workspaces.budget());
        natural.set(limbs).map(|()| natural)
    }

    pub fn set_product(&self, out: &mut Natural, a: &[u64], b: &[u64]) -> Result<()> {
        out.fill(a.len() + b.len(), |out| self.multiply(out, [a, b]))?
    }

    pub fn product(&self, a: &[u64], b: &[u64]) -> Result<Natural> {
        let mut product = self.natural(&[])?;
        self.set_product(&mut product, a, b).map(|()| product)
    }

    pub fn add_product(&self, sum: &mut Natural, a: &[u64], b: &[u64]) -> Result<()> {
        if a.len().min(b.len()) < TRANSFORM_LIMBS {
            sum.add_product(a, b)
        } else {
            sum.add_product(&self.product(a, b)?, &[1])
        }
    }

    /// By a tree. It calls itself once for each bit of their number.
    pub fn product_of<T>(&self, factors: &[T], word: &impl Fn(&T) -> u64) -> Result<Natural> {
        if factors.len() <= 1 {
            return self.natural(&[factors.first().map_or(1, word)]);
        }
        let (left, right) = factors.split_at(factors.len() / 2);
        self.product(&self.product_of(left, word)?, &self.product_of(right, word)?)
    }

    /// As [`Natural::divide`], after Burnikel and Ziegler. It calls itself twice for each bit of the length.
    pub fn divide(&self, x: &mut Natural, divisor: &[u64], quotient: &mut Natural) -> Result<()> {
        let digits = (x.len() + 1).saturating_sub(divisor.len());
        if digits.min(divisor.len()) < 2 * TRANSFORM_LIMBS {
            return x.divide(divisor, quotient);
        }
        if divisor.len() > digits + 2 {
            // The first limbs give the quotient, or one more.
            let dropped = divisor.len() - digits - 2;
            self.divide(&mut self.natural(&x[dropped..])?, &divisor[dropped..], quotient)?;
            if x.set_distance(&self.product(quotient, divisor)?)? {
                x.set_distance(divisor)?;
                quotient.set_distance(&[1])?;
            }
            return Ok(());
        }
        let half = digits / 2;
        let mut high = self.natural(&[])?;
        let mut upper = self.natural(&x[half..])?;
        self.divide(&mut upper, divisor, &mut high)?;
        let mut rest = self.joined(&x[..half], half, &upper)?;
        self.divide(&mut rest, divisor, quotient)?;
        swap(x, &mut rest);
        self.joined(quotient, half, &high).map(|whole| *quotient = whole)
    }

    /// low + high·2^(64·len)
    fn joined(&self, low: &[u64], len: usize, high: &[u64]) -> Result<Natural> {
        let mut whole = self.natural(&[])?;
        whole.fill(len + high.len(), |limbs| {
            limbs[..low.len()].copy_from_slice(low);
            limbs[len..].copy_from_slice(high);
        })?;
        Ok(whole)
    }
}
