//! Natural numbers of any size, with the quadratic arithmetic that short ones need. Big-number crates would
//! abort when memory runs out.

use std::ops::Deref;

use num_modular::Normalized2by1Divisor;

use super::limbs::{add_multiple, negate};
use crate::error::Result;
use crate::memory::{Budget, List};

/// Limbs, least first, without leading zeros.
pub struct Natural(List<u64>);

impl Deref for Natural {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

pub fn bits(x: &[u64]) -> usize {
    x.last().map_or(0, |top| 64 * x.len() - top.leading_zeros() as usize)
}

/// The 64 bits of x below the bit `end`.
pub fn window(x: &[u64], end: usize) -> u64 {
    let limb = |i: usize| u128::from(x.get(i).copied().unwrap_or(0));
    ((limb(end / 64) << 64 | limb((end / 64).wrapping_sub(1))) >> (end % 64)) as u64
}

impl Natural {
    pub fn new(budget: &Budget) -> Self {
        Self(List::new(budget))
    }

    pub fn is_one(&self) -> bool {
        self[..] == [1]
    }

    pub fn set(&mut self, limbs: &[u64]) -> Result<()> {
        self.0.truncate(0);
        self.0.extend_from_slice(limbs).map(|()| self.trim())
    }

    /// Has `fill` write `len` limbs, which start as zeros.
    pub fn fill<R>(&mut self, len: usize, fill: impl FnOnce(&mut [u64]) -> R) -> Result<R> {
        self.0.truncate(0);
        self.0.resize(len, 0)?;
        Ok((fill(&mut self.0), self.trim()).0)
    }

    /// Makes it odd if asked, unless it is zero.
    pub fn set_last_bit(&mut self, is_set: bool) {
        self.0.iter_mut().take(1).for_each(|limb| *limb |= u64::from(is_set));
    }

    fn trim(&mut self) {
        self.0.truncate(self.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1));
    }

    /// Adds ab.
    pub fn add_product(&mut self, a: &[u64], b: &[u64]) -> Result<()> {
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        self.0.resize(self.len().max(a.len() + b.len()) + 1, 0)?;
        short.iter().enumerate().for_each(|(i, &factor)| add_multiple(&mut self.0[i..], long, factor));
        self.trim();
        Ok(())
    }

    /// Becomes its distance from y, and says whether that was larger.
    pub fn set_distance(&mut self, y: &[u64]) -> Result<bool> {
        self.0.resize(self.len().max(y.len()) + 1, 0)?;
        let (low, high) = self.0.split_at_mut(y.len() + 1);
        let mut borrow = false;
        if subtract_multiple(low, y, 1) {
            borrow = high.iter_mut().all(|limb| std::mem::replace(limb, limb.wrapping_sub(1)) == 0);
        }
        if borrow {
            negate(&mut self.0);
        }
        self.trim();
        Ok(borrow)
    }

    /// Becomes its remainder by a divisor that is not zero, by Knuth's algorithm D. Only the estimate of each
    /// digit is normalised, which spares shifting the operands.
    pub fn divide(&mut self, divisor: &[u64], quotient: &mut Self) -> Result<()> {
        if let &[word] = divisor {
            return self.divide_by_word(word, quotient);
        }
        let len = divisor.len();
        let shift = divisor[divisor.len() - 1].leading_zeros() as usize;
        let top = window(divisor, 64 * len - shift);
        let second = window(divisor, (64 * len - shift).saturating_sub(64));
        let by_top = Normalized2by1Divisor::<u64>::new(top);
        let digits = (self.len() + 1).saturating_sub(len);
        self.0.push(0)?;
        let rest = &mut self.0[..];
        quotient.fill(digits, |digits| {
            for (i, digit) in digits.iter_mut().enumerate().rev() {
                let part = &mut rest[i..=i + len];
                let [high, middle, low] = [1, 0, -1]
                    .map(|up| window(part, (64 * len).saturating_add_signed(64 * up).saturating_sub(shift)));
                *digit = u64::MAX;
                if high < top {
                    let left;
                    (*digit, left) = by_top.div_rem_2by1(u128::from(high) << 64 | u128::from(middle));
                    *digit -= u64::from(
                        u128::from(*digit) * u128::from(second) > u128::from(left) << 64 | u128::from(low),
                    );
                }
                let mut is_negative = subtract_multiple(part, divisor, *digit);
                while is_negative {
                    (*digit, is_negative) = (*digit - 1, !add_back(part, divisor));
                }
            }
        })?;
        self.trim();
        Ok(())
    }

    fn divide_by_word(&mut self, divisor: u64, quotient: &mut Self) -> Result<()> {
        let shift = divisor.leading_zeros();
        let mut rest = 0;
        let by_top = Normalized2by1Divisor::<u64>::new(divisor << shift);
        quotient.fill(self.len(), |digits| {
            for (digit, &limb) in digits.iter_mut().zip(self.iter()).rev() {
                (*digit, rest) = by_top.div_rem_2by1(u128::from(rest) << 64 | u128::from(limb) << shift);
            }
        })?;
        self.set(&[rest >> shift])
    }

    /// Sets the pair (a, b) to (pa ± qb, ra ± sb), for rows [p, q] and [r, s] below 2^62 that leave both
    /// natural.
    pub fn combine([a, b]: [&mut Self; 2], rows: [[i64; 2]; 2]) -> Result<()> {
        let len = a.len().max(b.len()) + 1;
        a.0.resize(len, 0).and_then(|()| b.0.resize(len, 0))?;
        let mut carries = [0i128; 2];
        for (a, b) in a.0.iter_mut().zip(b.0.iter_mut()) {
            let sums = [0, 1].map(|i| {
                carries[i] + i128::from(rows[i][0]) * i128::from(*a) + i128::from(rows[i][1]) * i128::from(*b)
            });
            ([*a, *b], carries) = (sums.map(|sum| sum as u64), sums.map(|sum| sum >> 64));
        }
        a.trim();
        b.trim();
        Ok(())
    }
}

/// For an x with one limb more. Says whether the result is negative.
fn subtract_multiple(x: &mut [u64], y: &[u64], factor: u64) -> bool {
    let mut borrow = 0;
    for (limb, &y) in x.iter_mut().zip(y) {
        let product = u128::from(y) * u128::from(factor) + u128::from(borrow);
        let wraps;
        (*limb, wraps) = limb.overflowing_sub(product as u64);
        borrow = (product >> 64) as u64 + u64::from(wraps);
    }
    let wraps;
    (x[y.len()], wraps) = x[y.len()].overflowing_sub(borrow);
    wraps
}

/// Says whether the sum wraps around.
fn add_back(x: &mut [u64], y: &[u64]) -> bool {
    let mut carry = 0;
    for (limb, &y) in x.iter_mut().zip(y.iter().chain(&[0])) {
        carry += u128::from(*limb) + u128::from(y);
        (*limb, carry) = (carry as u64, carry >> 64);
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
        let long =
            BigMultiplier::new(Resources::new(Backend::available().last().unwrap(), &pool, &workspaces))
                .unwrap();
        let check = |[a, b, c]: [Vec<u64>; 3]| {
            let mut x = long.product(&a, &c).unwrap();
            let y = long.product(&b, &c).unwrap();
            prop_assert_eq!(big(&x), big(&a) * big(&c));
            let common = big(Euclid::new(workspaces.budget()).gcd(&long, &x, &y).unwrap());
            prop_assert_eq!(common, big(&a).gcd(&big(&b)) * big(&c));
            long.add_product(&mut x, &b, &a).unwrap();
            if !y.is_empty() {
                let expected = big(&x).div_rem(&big(&y));
                let mut quotient = long.natural(&[]).unwrap();
                prop_assert_eq!(big(&x), big(&a) * (big(&b) + big(&c)));
                long.divide(&mut x, &y, &mut quotient).unwrap();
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
