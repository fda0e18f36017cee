//! A recurrence with one lag, whose terms fall into that many chains. Each term is the one before in its chain, times
//! a ratio of words.

use num_integer::gcd;

use super::window::Window;
use crate::error::Result;
use crate::integer::Fractions;
use crate::integer::big::BigMultiplier;
use crate::integer::natural::Natural;
use crate::integer::signed::{Signed, WordArithmetic};
use crate::memory::List;

/// The latest term of a chain, in lowest terms.
struct Link {
    numerator: Signed,
    denominator: Natural,
}

/// The latest term of each chain.
pub struct Chains {
    links: List<Link>,
    /// The chain of the next term.
    next: usize,
}

impl Chains {
    /// Starts from the terms of a window that has taken no step.
    pub fn new(multiplier: &BigMultiplier, window: &mut Window) -> Result<Self> {
        let mut links = List::new(window.numerators.budget());
        for place in 0..window.numerators.len() {
            let [numerator, denominator] = window.lowest_terms(multiplier, place)?;
            let magnitude = multiplier.natural(numerator.limbs())?;
            let numerator = Signed { magnitude, is_negative: numerator.is_negative() };
            links.push(Link { numerator, denominator: multiplier.natural(denominator.limbs())? })?;
        }
        Ok(Self { links, next: 0 })
    }

    /// Computes the next term from the two `values` of the rule's polynomials, and appends it to the `terms`.
    pub fn step(
        &mut self,
        arithmetic: &mut WordArithmetic,
        values: &[i128],
        terms: &mut Fractions,
    ) -> Result<()> {
        let chain = self.next;
        self.next = (chain + 1) % self.links.len();
        let Link { numerator, denominator } = &mut self.links[chain];
        if values[1] == 0 {
            numerator.magnitude.set(&[])?;
            denominator.set(&[1])?;
        }
        if !numerator.is_zero() {
            // Cancelling crosswise leaves the product in lowest terms.
            let common = gcd(values[0], values[1]);
            let above = arithmetic.cancel(denominator, (values[1] / common).unsigned_abs())?;
            let below = arithmetic.cancel(&mut numerator.magnitude, (values[0] / common).unsigned_abs())?;
            arithmetic.scale(&mut numerator.magnitude, above)?;
            arithmetic.scale(denominator, below)?;
            numerator.is_negative ^= (values[0] < 0) != (values[1] < 0);
        }
        terms.push(numerator.as_int(), denominator)
    }
}
