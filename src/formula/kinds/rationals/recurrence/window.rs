//! The latest terms of a recurrence, over one denominator.

use std::mem::swap;

use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::integer::big::BigMultiplier;
use crate::integer::denominator::{Denominator, divide_exactly};
use crate::integer::natural::Natural;
use crate::integer::signed::{Signed, WordArithmetic, with_wide};
use crate::integer::{Euclid, Fractions, Int};
use crate::memory::List;

/// As many terms as a rule's order.
pub struct Window {
    /// The numerators, as a ring whose oldest is at `oldest`.
    pub numerators: List<Signed>,
    oldest: usize,
    pub denominator: Denominator,
    /// The limbs that the denominator had when its common factor with all numerators was last taken out.
    reduced_len: usize,
    sum: Signed,
    spare: Natural,
}

impl Window {
    /// Brings some `fractions`, the oldest first, over one denominator.
    pub fn new(multiplier: &BigMultiplier, fractions: &[[Int; 2]]) -> Result<Self> {
        let budget = multiplier.resources.workspaces.budget();
        let mut window = Self {
            numerators: List::new(budget),
            oldest: 0,
            denominator: Denominator::new(budget)?,
            reduced_len: 1,
            sum: Signed::new(budget),
            spare: Natural::new(budget),
        };
        let mut euclid = Euclid::new(budget);
        for [_, denominator] in fractions {
            let mut factor = multiplier.natural(denominator.limbs())?;
            let common = euclid.gcd(multiplier, &window.denominator.common, &factor)?;
            divide_exactly(multiplier, &mut factor, common, &mut window.spare)?;
            window.denominator.multiply(multiplier, &factor)?;
        }
        for &[numerator, denominator] in fractions {
            let mut magnitude = multiplier.product(numerator.limbs(), &window.denominator.common)?;
            divide_exactly(multiplier, &mut magnitude, denominator.limbs(), &mut window.spare)?;
            window.numerators.push(Signed { magnitude, is_negative: numerator.is_negative() })?;
        }
        Ok(window)
    }

    /// Computes the next term from the `values` of the rule's polynomials, and appends it to the `terms`.
    pub fn step(
        &mut self,
        arithmetic: &mut WordArithmetic,
        rule: &Recurrence,
        values: &[i128],
        terms: &mut Fractions,
    ) -> Result<()> {
        let order = self.numerators.len();
        let earlier =
            rule.lags[1..].iter().map(|lag| self.numerators[(self.oldest + order - lag) % order].as_int());
        self.sum.set_sum(&arithmetic.multiplier, earlier.zip(values[1..].iter().copied()))?;
        self.sum.is_negative ^= values[0] < 0;

        // The part of the divisor that does not cancel goes into the denominator.
        let factor = arithmetic.cancel(&mut self.sum.magnitude, values[0].unsigned_abs())?;
        if factor != 1 {
            for i in (0..order).filter(|&i| i != self.oldest) {
                arithmetic.scale(&mut self.numerators[i].magnitude, factor)?;
            }
            with_wide(factor as i128, |factor| {
                self.denominator.multiply(&arithmetic.multiplier, factor.limbs())
            })?;
        }
        let latest = self.oldest;
        swap(&mut self.numerators[latest], &mut self.sum);
        self.oldest = (latest + 1) % order;

        if self.denominator.common.len() > 2 * self.reduced_len {
            self.reduce(&arithmetic.multiplier)?;
        }
        let [numerator, denominator] = self.lowest_terms(&arithmetic.multiplier, latest)?;
        terms.push(numerator, denominator.limbs())
    }

    /// Returns the term at a place of the ring, in lowest terms.
    pub fn lowest_terms(&mut self, multiplier: &BigMultiplier, place: usize) -> Result<[Int<'_>; 2]> {
        let numerator = &self.numerators[place];
        if numerator.is_zero() || self.denominator.common.is_one() {
            return Ok([numerator.as_int(), Int::new(&[1], false)]);
        }
        self.spare.set(&numerator.magnitude)?;
        self.denominator.cancel(multiplier, &mut self.spare)?;
        Ok([Int::new(&self.spare, numerator.is_negative), Int::new(&self.denominator.lowest, false)])
    }

    /// Takes out the factor that the denominator has in common with all numerators.
    pub fn reduce(&mut self, multiplier: &BigMultiplier) -> Result<()> {
        let mut euclid = Euclid::new(self.numerators.budget());
        let mut common = multiplier.natural(&self.denominator.common)?;
        for numerator in self.numerators.iter() {
            common = multiplier.natural(euclid.gcd(multiplier, &common, &numerator.magnitude)?)?;
        }
        for numerator in self.numerators.iter_mut() {
            divide_exactly(multiplier, &mut numerator.magnitude, &common, &mut self.spare)?;
        }
        self.denominator.lowest.set(&self.denominator.common)?;
        divide_exactly(multiplier, &mut self.denominator.lowest, &common, &mut self.spare)?;
        self.denominator.restart(multiplier)?;
        self.reduced_len = self.denominator.common.len();
        Ok(())
    }
}
