//! Euclid's algorithm in Lehmer's form: for greatest common divisors, and for the fraction that has a residue.

use std::mem::swap;

use super::natural::{Natural, bits, window};
use crate::error::Result;
use crate::memory::Budget;
use crate::ring::Modulus;

/// A fraction shows as a quotient of this many bits. Lehmer's steps never pass one that large.
pub const SLACK_BITS: usize = 40;

pub struct Euclid {
    /// The latest two remainders.
    larger: Natural,
    pub remainder: Natural,
    /// What the residue is multiplied by to give each, but for the sign. They are empty for a plain gcd.
    earlier: Natural,
    pub cofactor: Natural,
    pub is_negative: bool,
    quotient: Natural,
}

impl Euclid {
    pub fn new(budget: &Budget) -> Self {
        let [larger, remainder, earlier, cofactor, quotient] = [(); 5].map(|()| Natural::new(budget));
        Self { larger, remainder, earlier, cofactor, is_negative: false, quotient }
    }

    pub fn gcd(&mut self, a: &[u64], b: &[u64]) -> Result<&Natural> {
        self.gcd_with(a, b, &|| Ok(()))
    }

    /// The same, with a chance to cancel at each step.
    pub fn gcd_with(&mut self, a: &[u64], b: &[u64], pause: &dyn Fn() -> Result<()>) -> Result<&Natural> {
        let is_larger = a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev())).is_ge();
        if is_larger { self.start(a, b, &[]) } else { self.start(b, a, &[]) }?;
        while !self.remainder.is_empty() {
            if let ([a], [b]) = (&self.larger[..], &self.remainder[..]) {
                self.larger.set(&[num_integer::gcd(*a, *b)])?;
                break;
            }
            pause().and_then(|()| self.step())?;
        }
        Ok(&self.larger)
    }

    /// For a `residue` below the `modulus`. The `cofactor` is 1 to seek a fraction.
    pub fn start(&mut self, modulus: &[u64], residue: &[u64], cofactor: &[u64]) -> Result<()> {
        self.is_negative = false;
        self.larger.set(modulus)?;
        self.remainder.set(residue)?;
        self.earlier.set(&[]).and_then(|()| self.cofactor.set(cofactor))
    }

    /// Whether `remainder`/`cofactor` is far smaller than chance would make it.
    pub fn has_fraction(&self) -> bool {
        bits(&self.larger) >= bits(&self.remainder) + SLACK_BITS
    }

    /// For a remainder that is not zero.
    pub fn step(&mut self) -> Result<()> {
        let end = bits(&self.larger);
        let (mut a, mut b) = (window(&self.larger, end) >> 2, window(&self.remainder, end) >> 2);
        // The rows of three steps in turn. Jebelean's condition says that the first two are right.
        let (mut rows, mut is_even) = ([[0, 0], [1, 0], [0, 1]], false);
        while b >= rows[2][1] && a - b >= rows[1][1] + rows[2][1] {
            let q = a / b;
            (a, b, is_even) = (b, a - q * b, !is_even);
            rows = [rows[1], rows[2], [0, 1].map(|i| rows[1][i] + q * rows[2][i])];
        }
        if rows[0][1] == 0 {
            self.larger.divide(&self.remainder, &mut self.quotient)?;
            self.earlier.add_product(&self.quotient, &self.cofactor)?;
            swap(&mut self.larger, &mut self.remainder);
            swap(&mut self.earlier, &mut self.cofactor);
            self.is_negative ^= true;
            return Ok(());
        }
        let ([[p, q], [r, s]], sign) =
            ([rows[0], rows[1]].map(|row| row.map(|x| x as i64)), if is_even { 1 } else { -1 });
        self.is_negative ^= !is_even;
        Natural::combine(
            [&mut self.larger, &mut self.remainder],
            [[sign * p, -sign * q], [-sign * r, sign * s]],
        )?;
        Natural::combine([&mut self.earlier, &mut self.cofactor], [[p, q], [r, s]])
    }
}

/// The fraction of numbers below 2^62 that has these residues modulo two primes of 64 bits, if there is one.
pub fn small_fraction([(p, of_p), (q, of_q)]: [(&Modulus, u64); 2]) -> Option<(i64, i64)> {
    let difference = q.reduce_wide(u128::from(of_q) + u128::from(q.neg(of_p % q.value)));
    let digit = q.mul(difference, q.inverse(p.value % q.value)?);
    let (mut a, mut b) = (
        u128::from(p.value) * u128::from(q.value),
        u128::from(digit) * u128::from(p.value) + u128::from(of_p),
    );
    let (mut earlier, mut cofactor) = (0i128, 1i128);
    while b >> 62 != 0 {
        (a, b, earlier, cofactor) = (b, a % b, cofactor, earlier - (a / b) as i128 * cofactor);
    }
    Some((b as i64 * cofactor.signum() as i64, cofactor.abs().try_into().ok()?))
}
