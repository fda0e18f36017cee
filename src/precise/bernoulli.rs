//! Bernoulli's numbers, from the tangent numbers.

use std::mem::swap;

use super::number::{Number, Precise, real};
use crate::error::Result;
use crate::integer::limbs::add_multiple;
use crate::integer::natural::Natural;
use crate::memory::List;

impl Precise<'_> {
    /// Returns B₂ₘ/2m for m from 1 to `count`. It is (−1)^(m − 1)·Tₘ/(4^m·(4^m − 1)), for the tangent number Tₘ.
    pub fn bernoulli_numbers(&self, count: usize) -> Result<List<Number>> {
        if self.tangent_numbers.borrow().len() < count {
            self.tangent_numbers.replace(self.find_tangent_numbers(count)?);
        }
        let reals = &self.reals;
        let mut numbers = List::new(self.budget());
        for (tangent, m) in self.tangent_numbers.borrow()[..count].iter().zip(1i64..) {
            let above = reals.nearest(tangent, 0, m % 2 == 0)?;
            let below = reals.add(reals.scaled_word(1, 4 * m, false), reals.scaled_word(1, 2 * m, true));
            self.check()?;
            numbers.push(real(reals.div(above, below)))?;
            reals.report_progress()?;
        }
        Ok(numbers)
    }

    /// Returns the tangent numbers T₁, T₂, …, by the recurrence of Brent and Harvey.
    fn find_tangent_numbers(&self, count: usize) -> Result<List<Natural>> {
        let mut numbers = List::new(self.budget());
        numbers.push(self.reals.multiplier.natural(&[1])?)?;
        for k in 1..count {
            let mut factorial = Natural::new(self.budget());
            factorial.set_multiple(&numbers[k - 1], k as u64)?;
            numbers.push(factorial)?;
        }
        let mut next = Natural::new(self.budget());
        for k in 1..count {
            for (j, lag) in (k..count).zip(0u64..) {
                // Number j becomes lag + 2 times itself, plus lag times the number before it.
                let len = numbers[j].len().max(numbers[j - 1].len()) + 1;
                next.fill(len, |sum| {
                    add_multiple(sum, &numbers[j], lag + 2);
                    add_multiple(sum, &numbers[j - 1], lag);
                })?;
                swap(&mut numbers[j], &mut next);
                self.reals.spend(4 * len)?;
            }
            self.reals.report_progress()?;
        }
        Ok(numbers)
    }
}
