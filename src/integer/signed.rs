//! Integers of any size and either sign.

use std::mem::swap;

use super::Int;
use super::big::BigMultiplier;
use super::limbs::trimmed;
use super::natural::{Natural, bits};
use crate::error::Result;
use crate::memory::Budget;

/// An integer. The sign of zero has no meaning.
pub struct Signed {
    pub magnitude: Natural,
    pub is_negative: bool,
}

/// Lends `work` an integer of two words as one of any size.
#[inline]
pub fn with_wide<R>(x: i128, work: impl FnOnce(Int) -> R) -> R {
    let magnitude = x.unsigned_abs();
    work(Int::new(&[magnitude as u64, (magnitude >> 64) as u64], x < 0))
}

/// Returns a natural number of up to two limbs as one value.
fn to_wide(x: &[u64]) -> u128 {
    x.iter().rfold(0, |higher, &limb| higher << 64 | u128::from(limb))
}

impl Signed {
    /// Returns zero.
    pub fn new(budget: &Budget) -> Self {
        Self { magnitude: Natural::new(budget), is_negative: false }
    }

    pub fn as_int(&self) -> Int<'_> {
        Int::new(&self.magnitude, self.is_negative)
    }

    pub fn is_zero(&self) -> bool {
        self.magnitude.is_empty()
    }

    pub fn set(&mut self, x: Int) -> Result<()> {
        self.is_negative = x.is_negative();
        self.magnitude.set(x.limbs())
    }

    /// Sets the number to the sum of some `terms`, each times its factor. Two with factors below 2^63 take one pass.
    pub fn set_sum<'t>(
        &mut self,
        multiplier: &BigMultiplier,
        terms: impl Iterator<Item = (Int<'t>, i128)> + Clone,
    ) -> Result<()> {
        let mut first_two =
            terms.clone().map(|(term, factor)| Some((term, i64::try_from(factor.abs()).ok()?, factor < 0)));
        let mut done = 0;
        if let Some(Some((x, p, is_p_negative))) = first_two.next()
            && let Some(Some((y, q, is_q_negative))) = first_two.next()
        {
            // The product that is likely to be larger goes first, which spares negating the difference.
            let mut limbs = [x.limbs(), y.limbs()];
            let mut factors = [p as u64, q as u64];
            let mut signs = [x.is_negative() != is_p_negative, y.is_negative() != is_q_negative];
            if bits(limbs[0]) + bits(&factors[..1]) < bits(limbs[1]) + bits(&factors[1..]) {
                limbs.reverse();
                factors.reverse();
                signs.reverse();
            }
            self.is_negative =
                signs[0] != self.magnitude.set_combination(limbs, factors, signs[0] != signs[1])?;
            done = 2;
        } else {
            self.magnitude.set(&[])?;
        }
        for (term, factor) in terms.skip(done) {
            with_wide(factor, |factor| self.add_product(multiplier, term, factor))?;
        }
        Ok(())
    }

    /// Adds xy. It takes one pass if y is a word.
    pub fn add_product(&mut self, multiplier: &BigMultiplier, x: Int, y: Int) -> Result<()> {
        if x.limbs().is_empty() || y.limbs().is_empty() {
            return Ok(());
        }
        let is_negative = x.is_negative() != y.is_negative();
        if self.is_zero() {
            self.is_negative = is_negative;
            return match *y.limbs() {
                [1] => self.magnitude.set(x.limbs()),
                [word] => self.magnitude.set_multiple(x.limbs(), word),
                _ => multiplier.set_product(&mut self.magnitude, x.limbs(), y.limbs()),
            };
        }
        if is_negative == self.is_negative {
            return multiplier.add_product(&mut self.magnitude, x.limbs(), y.limbs());
        }
        self.is_negative ^= match *y.limbs() {
            [word] => self.magnitude.set_distance_to_multiple(x.limbs(), word)?,
            _ => self.magnitude.set_distance(&multiplier.product(x.limbs(), y.limbs())?)?,
        };
        Ok(())
    }
}

/// Products and quotients of long numbers by numbers of up to 127 bits, with the buffers that they need.
pub struct WordArithmetic<'a> {
    pub multiplier: BigMultiplier<'a>,
    result: Natural,
    rest: Natural,
}

impl<'a> WordArithmetic<'a> {
    pub fn new(multiplier: BigMultiplier<'a>) -> Result<Self> {
        Ok(Self { result: multiplier.natural(&[])?, rest: multiplier.natural(&[])?, multiplier })
    }

    /// Multiplies x by a `factor`.
    pub fn scale(&mut self, x: &mut Natural, factor: u128) -> Result<()> {
        match u64::try_from(factor) {
            Ok(1) => return Ok(()),
            Ok(word) => self.result.set_multiple(x, word)?,
            Err(_) => {
                self.multiplier.set_product(&mut self.result, x, &[factor as u64, (factor >> 64) as u64])?
            }
        }
        swap(x, &mut self.result);
        Ok(())
    }

    /// Divides x and a `divisor` above zero by their greatest common divisor, and returns what is left of the divisor.
    pub fn cancel(&mut self, x: &mut Natural, divisor: u128) -> Result<u128> {
        if x.is_one() {
            return Ok(divisor);
        }
        if self.divide_exactly(x, divisor)? {
            return Ok(1);
        }
        self.divide(x, divisor)?;
        let common = num_integer::gcd(to_wide(&self.rest), divisor);
        self.divide_exactly(x, common)?;
        Ok(divisor / common)
    }

    /// Divides x by a `divisor` if the quotient is whole, and returns whether it is.
    fn divide_exactly(&mut self, x: &mut Natural, divisor: u128) -> Result<bool> {
        let is_exact = match u64::try_from(divisor) {
            Ok(1) => return Ok(true),
            Ok(word) => self.result.set_exact_quotient(x, word)?,
            Err(_) => {
                self.divide(x, divisor)?;
                self.rest.is_empty()
            }
        };
        if is_exact {
            swap(x, &mut self.result);
        }
        Ok(is_exact)
    }

    /// Leaves the quotient and the remainder of x in the buffers.
    fn divide(&mut self, x: &[u64], divisor: u128) -> Result<()> {
        self.rest.set(x)?;
        self.rest.divide(trimmed(&[divisor as u64, (divisor >> 64) as u64]), &mut self.result)
    }
}
