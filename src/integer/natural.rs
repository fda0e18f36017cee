//! Natural numbers of any size, with the quadratic arithmetic that short ones need. Their limbs are charged
//! to a budget, so they count against the memory limit of a context.

use std::ops::Deref;

use num_modular::Normalized2by1Divisor;

use super::limbs::{self, negate, trimmed};
use crate::error::Result;
use crate::memory::{Budget, List};

/// A natural number as its limbs, least first, without leading zeros. Zero has no limbs.
pub struct Natural(List<u64>);

impl Deref for Natural {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

/// Returns the number of bits in x, which has no leading zero limbs.
pub fn bits(x: &[u64]) -> usize {
    x.last().map_or(0, |top| 64 * x.len() - top.leading_zeros() as usize)
}

/// Returns the 64 bits of x below the bit `end`. Bits outside x are zeros.
pub fn window(x: &[u64], end: usize) -> u64 {
    let limb = |i: usize| u128::from(x.get(i).copied().unwrap_or(0));
    let high = limb(end / 64);
    let low = limb((end / 64).wrapping_sub(1));
    ((high << 64 | low) >> (end % 64)) as u64
}

impl Natural {
    /// Returns zero.
    pub fn new(budget: &Budget) -> Self {
        Self(List::new(budget))
    }

    pub fn is_one(&self) -> bool {
        self[..] == [1]
    }

    /// Sets the number to these limbs, which may have leading zeros.
    pub fn set(&mut self, limbs: &[u64]) -> Result<()> {
        self.0.truncate(0);
        self.0.extend_from_slice(limbs)?;
        self.trim();
        Ok(())
    }

    /// Sets the number to the `len` limbs that `fill` writes over zeros. Returns what `fill` returns.
    pub fn fill<R>(&mut self, len: usize, fill: impl FnOnce(&mut [u64]) -> R) -> Result<R> {
        self.0.truncate(0);
        self.0.resize(len, 0)?;
        let result = fill(&mut self.0);
        self.trim();
        Ok(result)
    }

    /// Makes the number odd if `is_set`, unless it is zero.
    pub fn set_last_bit(&mut self, is_set: bool) {
        if let Some(limb) = self.0.first_mut() {
            *limb |= u64::from(is_set);
        }
    }

    /// Removes leading zeros.
    fn trim(&mut self) {
        let len = trimmed(&self.0).len();
        self.0.truncate(len);
    }

    /// Adds ab to the number.
    pub fn add_product(&mut self, a: &[u64], b: &[u64]) -> Result<()> {
        self.0.resize(self.len().max(a.len() + b.len()) + 1, 0)?;
        limbs::add_product(&mut self.0, a, b);
        self.trim();
        Ok(())
    }

    /// Sets the number to x·`factor`.
    pub fn set_multiple(&mut self, x: &[u64], factor: u64) -> Result<()> {
        self.0.resize(x.len() + 1, 0)?;
        let mut carry = 0u64;
        for (limb, &x) in self.0.iter_mut().zip(x) {
            let product = u128::from(x) * u128::from(factor) + u128::from(carry);
            *limb = product as u64;
            carry = (product >> 64) as u64;
        }
        self.0[x.len()] = carry;
        self.trim();
        Ok(())
    }

    /// Sets the number to px + qy, or if it `subtracts` to |px − qy|, in one pass. Returns whether px − qy is negative.
    /// The factors p and q are below 2^63.
    pub fn set_combination(
        &mut self,
        [x, y]: [&[u64]; 2],
        [p, q]: [u64; 2],
        subtracts: bool,
    ) -> Result<bool> {
        let len = x.len().max(y.len());
        self.0.resize(len + 1, 0)?;
        // The negative of y is its complement, plus 1, less a unit above its limbs.
        let mask = if subtracts { u64::MAX } else { 0 };
        let mut carry = q & mask;
        let mut next_limb = |x: u64, y: u64| {
            let total =
                u128::from(x) * u128::from(p) + u128::from(y ^ mask) * u128::from(q) + u128::from(carry);
            carry = (total >> 64) as u64;
            total as u64
        };
        for ((limb, &x), &y) in self.0.iter_mut().zip(x).zip(y) {
            *limb = next_limb(x, y);
        }
        for i in x.len().min(y.len())..len {
            self.0[i] = next_limb(x.get(i).copied().unwrap_or(0), y.get(i).copied().unwrap_or(0));
        }
        let (top, is_negative) = carry.overflowing_sub(q & mask);
        self.0[len] = top;
        if is_negative {
            negate(&mut self.0);
        }
        self.trim();
        Ok(is_negative)
    }

    /// Sets the number to x/`divisor` if that is whole, and returns whether it is. The divisor is not zero.
    pub fn set_exact_quotient(&mut self, x: &[u64], divisor: u64) -> Result<bool> {
        let shift = divisor.trailing_zeros();
        let odd = divisor >> shift;
        if x.first().is_some_and(|low| low.trailing_zeros() < shift) {
            return Ok(false);
        }
        self.0.resize(x.len(), 0)?;
        let higher = x.iter().skip(1).chain(&[0]);
        let shifted = x
            .iter()
            .zip(higher)
            .map(|(&low, &high)| ((u128::from(high) << 64 | u128::from(low)) >> (shift % 64)) as u64);
        let is_exact = limbs::divide_exactly(self.0.iter_mut(), shifted, odd);
        self.trim();
        Ok(is_exact)
    }

    /// Replaces the number by its distance from y, and returns whether y was larger.
    pub fn set_distance(&mut self, y: &[u64]) -> Result<bool> {
        self.set_distance_to_multiple(y, 1)
    }

    /// Replaces the number by its distance from y·`factor`, and returns whether the multiple was larger.
    pub fn set_distance_to_multiple(&mut self, y: &[u64], factor: u64) -> Result<bool> {
        self.0.resize(self.len().max(y.len()) + 1, 0)?;
        let (low, high) = self.0.split_at_mut(y.len() + 1);
        let borrows = subtract_multiple(low, y, factor);
        let is_negative = if borrows { decrement(high) } else { false };
        if is_negative {
            negate(&mut self.0);
        }
        self.trim();
        Ok(is_negative)
    }

    /// Replaces the number by its remainder modulo a `divisor` that is not zero, and sets the `quotient`.
    /// This is Knuth's algorithm D. Only the estimate of each digit is normalised, which spares shifting the
    /// operands.
    pub fn divide(&mut self, divisor: &[u64], quotient: &mut Self) -> Result<()> {
        if let &[word] = divisor {
            return self.divide_by_word(word, quotient);
        }
        let len = divisor.len();
        let end = 64 * len - divisor[len - 1].leading_zeros() as usize;
        let top = window(divisor, end);
        let second = window(divisor, end - 64);
        let by_top = Normalized2by1Divisor::<u64>::new(top);

        let quotient_len = (self.len() + 1).saturating_sub(len);
        self.0.push(0)?;
        let rest = &mut self.0[..];
        quotient.fill(quotient_len, |digits| {
            for (i, digit) in digits.iter_mut().enumerate().rev() {
                let part = &mut rest[i..=i + len];
                let high = window(part, end + 64);
                let middle = window(part, end);
                let low = window(part, end - 64);

                let mut estimate = u64::MAX;
                if high < top {
                    let (trial, left) = by_top.div_rem_2by1(u128::from(high) << 64 | u128::from(middle));
                    let available = u128::from(left) << 64 | u128::from(low);
                    let is_too_large = u128::from(trial) * u128::from(second) > available;
                    estimate = trial - u64::from(is_too_large);
                }
                let mut is_negative = subtract_multiple(part, divisor, estimate);
                while is_negative {
                    estimate -= 1;
                    is_negative = !add_back(part, divisor);
                }
                *digit = estimate;
            }
        })?;
        self.trim();
        Ok(())
    }

    /// Replaces the number by its remainder modulo a word that is not zero, and sets the `quotient`.
    fn divide_by_word(&mut self, divisor: u64, quotient: &mut Self) -> Result<()> {
        let rest = quotient.fill(self.len(), |digits| {
            digits.copy_from_slice(self);
            super::limbs::divide(digits, divisor)
        })?;
        self.set(&[rest])
    }

    /// Sets (a, b) to (pa + qb, ra + sb), where the `matrix` has the rows (p, q) and (r, s). Its entries are
    /// below 2^62 in size, and must leave both numbers natural.
    pub fn apply_matrix(a: &mut Self, b: &mut Self, matrix: [[i64; 2]; 2]) -> Result<()> {
        let len = a.len().max(b.len()) + 1;
        a.0.resize(len, 0)?;
        b.0.resize(len, 0)?;

        let [[p, q], [r, s]] = matrix;
        let mut a_carry = 0i128;
        let mut b_carry = 0i128;
        for (a, b) in a.0.iter_mut().zip(b.0.iter_mut()) {
            let a_sum = a_carry + i128::from(p) * i128::from(*a) + i128::from(q) * i128::from(*b);
            let b_sum = b_carry + i128::from(r) * i128::from(*a) + i128::from(s) * i128::from(*b);
            *a = a_sum as u64;
            *b = b_sum as u64;
            a_carry = a_sum >> 64;
            b_carry = b_sum >> 64;
        }
        a.trim();
        b.trim();
        Ok(())
    }
}

/// Subtracts y·`factor` from x, which has one limb more than y. Returns whether the result is negative.
fn subtract_multiple(x: &mut [u64], y: &[u64], factor: u64) -> bool {
    let mut borrow = 0u64;
    for (limb, &y) in x.iter_mut().zip(y) {
        let product = u128::from(y) * u128::from(factor) + u128::from(borrow);
        let (difference, wraps) = limb.overflowing_sub(product as u64);
        *limb = difference;
        borrow = (product >> 64) as u64 + u64::from(wraps);
    }
    let (top, wraps) = x[y.len()].overflowing_sub(borrow);
    x[y.len()] = top;
    wraps
}

/// Subtracts 1 from x, and returns whether the result is negative.
fn decrement(x: &mut [u64]) -> bool {
    for limb in x {
        let (difference, wraps) = limb.overflowing_sub(1);
        *limb = difference;
        if !wraps {
            return false;
        }
    }
    true
}

/// Adds y to x, which has one limb more than y. Returns whether the sum wraps around.
fn add_back(x: &mut [u64], y: &[u64]) -> bool {
    let mut carry = 0u128;
    for (limb, &y) in x.iter_mut().zip(y.iter().chain(&[0])) {
        carry += u128::from(*limb) + u128::from(y);
        *limb = carry as u64;
        carry >>= 64;
    }
    carry > 0
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;
    use num_integer::Integer;
    use proptest::prelude::*;
    use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

    use super::super::big::BigMultiplier;
    use super::super::euclid::Euclid;
    use crate::integer::Resources;
    use crate::lanes::Backend;
    use crate::memory::Workspaces;
    use crate::threads::Pool;

    fn big(x: &[u64]) -> BigUint {
        BigUint::from_bytes_le(bytemuck::cast_slice(x))
    }

    #[test]
    fn arithmetic_agrees_with_a_big_number_crate() {
        let pool = Pool::default();
        let workspaces = Workspaces::new().unwrap();
        let backend = Backend::available().last().unwrap();
        let multiplier = BigMultiplier::new(Resources::new(backend, &pool, &workspaces)).unwrap();
        let check = |[a, b, c]: [Vec<u64>; 3]| {
            let mut x = multiplier.product(&a, &c).unwrap();
            let y = multiplier.product(&b, &c).unwrap();
            prop_assert_eq!(big(&x), big(&a) * big(&c));
            let common = big(Euclid::new(workspaces.budget()).gcd(&multiplier, &x, &y).unwrap());
            prop_assert_eq!(common, big(&a).gcd(&big(&b)) * big(&c));
            multiplier.add_product(&mut x, &b, &a).unwrap();
            if !y.is_empty() {
                let expected = big(&x).div_rem(&big(&y));
                let mut quotient = multiplier.natural(&[]).unwrap();
                prop_assert_eq!(big(&x), big(&a) * (big(&b) + big(&c)));
                multiplier.divide(&mut x, &y, &mut quotient).unwrap();
                prop_assert_eq!((big(&quotient), big(&x)), expected);
            }
            Ok(())
        };
        let limb = prop_oneof![any::<u64>(), Just(0), Just(1), Just(u64::MAX), Just(1 << 63), 0..1000u64];
        let run = (limb.clone(), 1..300usize).prop_map(|(limb, len)| vec![limb; len]);
        let numbers = [
            (5000, prop::collection::vec(limb.clone(), 0..7).boxed()),
            (12, prop::collection::vec(limb, 300..1500).boxed()),
            (40, prop::collection::vec(run, 1..9).prop_map(|runs| runs.concat()).boxed()),
        ];
        for (cases, number) in numbers {
            let config = ProptestConfig {
                cases,
                failure_persistence: None,
                max_shrink_iters: 20,
                ..ProptestConfig::default()
            };
            let mut runner =
                TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
            runner.run(&[number.clone(), number.clone(), number], check).unwrap();
        }
    }
}
