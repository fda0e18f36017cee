//! Euclid's algorithm in Lehmer's form: for greatest common divisors, and for the fraction that has a residue.
//!
//! Long numbers take many steps at once, which their first limbs give by the same algorithm, as in Schönhage's.

use std::mem::swap;

use super::big::BigMultiplier;
use super::natural::{Natural, bits, window};
use crate::error::Result;
use crate::memory::Budget;
use crate::ring::Modulus;

/// A fraction shows as a quotient of this many bits. Lehmer's steps never pass one that large.
pub const SLACK_BITS: usize = 40;

/// Fewer limbs than this are taken off step by step.
const LEAP: usize = 300;
/// The limbs that keep the steps of the first limbs right, as a rule.
const MARGIN: usize = 6;

pub struct Euclid {
    /// The latest two remainders.
    larger: Natural,
    pub remainder: Natural,
    /// What the residue is multiplied by to give each, but for the sign. They are empty for a plain gcd.
    earlier: Natural,
    pub cofactor: Natural,
    /// The same for the modulus. They are empty but for a leap.
    of_modulus: [Natural; 2],
    pub is_negative: bool,
    quotient: Natural,
}

impl Euclid {
    pub fn new(budget: &Budget) -> Self {
        let [larger, remainder, earlier, cofactor, quotient, of_modulus @ ..] =
            [(); 7].map(|()| Natural::new(budget));
        Self { larger, remainder, earlier, cofactor, of_modulus, is_negative: false, quotient }
    }

    pub fn gcd(&mut self, long: &BigMultiplier, a: &[u64], b: &[u64]) -> Result<&Natural> {
        if is_below(b, a) { self.start(a, b, &[]) } else { self.start(b, a, &[]) }?;
        while !self.remainder.is_empty() {
            if let ([a], [b]) = (&self.larger[..], &self.remainder[..]) {
                self.larger.set(&[num_integer::gcd(*a, *b)])?;
                break;
            }
            self.step(long)?;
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
    pub fn step(&mut self, long: &BigMultiplier) -> Result<()> {
        if self.remainder.len() >= 2 * LEAP {
            long.resources.reporter.report(0.0)?;
            if self.shorten(long, self.larger.len() / 2)? {
                return Ok(());
            }
        } else if self.lehmer()? {
            return Ok(());
        }
        long.divide(&mut self.larger, &self.remainder, &mut self.quotient)?;
        long.add_product(&mut self.earlier, &self.quotient, &self.cofactor)?;
        swap(&mut self.larger, &mut self.remainder);
        swap(&mut self.earlier, &mut self.cofactor);
        self.is_negative ^= true;
        Ok(())
    }

    /// Takes steps until about `len` limbs are left, or a large quotient is near. Says whether it took any. It calls
    /// itself once for each bit of the length.
    fn shorten(&mut self, long: &BigMultiplier, len: usize) -> Result<bool> {
        let half = (self.larger.len() - len).div_ceil(2);
        let mut has_moved = false;
        while self.larger.len() > len {
            let limbs = half.min(self.larger.len() - len).min(self.larger.len().saturating_sub(MARGIN) / 2);
            if !if 2 * limbs < LEAP { self.lehmer() } else { self.leap(long, limbs) }? {
                break;
            }
            has_moved = true;
        }
        Ok(has_moved)
    }

    /// Takes off about so many `limbs`, by the steps of twice as many first ones.
    fn leap(&mut self, long: &BigMultiplier, limbs: usize) -> Result<bool> {
        let dropped = self.larger.len() - 2 * limbs - MARGIN;
        let mut first = Self::new(long.resources.workspaces.budget());
        first.start(&self.larger[dropped..], self.remainder.get(dropped..).unwrap_or(&[]), &[1])?;
        first.of_modulus[0].set(&[1])?;
        if !first.shorten(long, limbs + MARGIN)? {
            return Ok(false);
        }
        let [p, r] = &first.of_modulus;
        let q = &first.earlier;
        let s = &first.cofactor;
        let mut larger = long.product(p, &self.larger)?;
        let mut remainder = long.product(s, &self.remainder)?;
        let signs = [
            larger.set_distance(&long.product(q, &self.remainder)?)?,
            remainder.set_distance(&long.product(r, &self.larger)?)?,
        ];
        // The steps were Euclid's if, and only if, they have left two remainders in order.
        if signs != [first.is_negative; 2] || remainder.is_empty() || !is_below(&remainder, &larger) {
            return Ok(false);
        }
        (self.larger, self.remainder) = (larger, remainder);
        self.is_negative ^= first.is_negative;
        for [x, y] in [[&mut self.earlier, &mut self.cofactor], self.of_modulus.each_mut()] {
            let mut upper = long.product(p, x)?;
            let mut lower = long.product(r, x)?;
            long.add_product(&mut upper, q, y).and_then(|()| long.add_product(&mut lower, s, y))?;
            (*x, *y) = (upper, lower);
        }
        Ok(true)
    }

    /// Takes the steps that the first word shows, and says whether there were any.
    fn lehmer(&mut self) -> Result<bool> {
        let end = bits(&self.larger);
        let mut a = window(&self.larger, end) >> 2;
        let mut b = window(&self.remainder, end) >> 2;
        // The rows of three steps in turn. Jebelean's condition says that the first two are right.
        let mut rows = [[0, 0], [1, 0], [0, 1]];
        let mut is_even = false;
        while b >= rows[2][1] && a - b >= rows[1][1] + rows[2][1] {
            let q = a / b;
            (a, b, is_even) = (b, a - q * b, !is_even);
            rows = [rows[1], rows[2], [0, 1].map(|i| rows[1][i] + q * rows[2][i])];
        }
        if rows[0][1] == 0 {
            return Ok(false);
        }
        let [[p, q], [r, s]] = [rows[0], rows[1]].map(|row| row.map(|x| x as i64));
        let sign = if is_even { 1 } else { -1 };
        self.is_negative ^= !is_even;
        Natural::combine(
            [&mut self.larger, &mut self.remainder],
            [[sign * p, -sign * q], [-sign * r, sign * s]],
        )?;
        for pair in [[&mut self.earlier, &mut self.cofactor], self.of_modulus.each_mut()] {
            if pair.iter().any(|x| !x.is_empty()) {
                Natural::combine(pair, [[p, q], [r, s]])?;
            }
        }
        Ok(true)
    }
}

fn is_below(a: &[u64], b: &[u64]) -> bool {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev())).is_lt()
}

/// The fraction of numbers below 2^62 that has these residues modulo two primes of 64 bits, if there is one.
pub fn small_fraction([(p, of_p), (q, of_q)]: [(&Modulus, u64); 2]) -> Option<(i64, i64)> {
    let difference = q.reduce_wide(u128::from(of_q) + u128::from(q.neg(of_p % q.value)));
    let digit = q.mul(difference, q.inverse(p.value % q.value)?);
    let mut a = u128::from(p.value) * u128::from(q.value);
    let mut b = u128::from(digit) * u128::from(p.value) + u128::from(of_p);
    let mut earlier = 0i128;
    let mut cofactor = 1i128;
    while b >> 62 != 0 {
        (a, b, earlier, cofactor) = (b, a % b, cofactor, earlier - (a / b) as i128 * cofactor);
    }
    Some((b as i64 * cofactor.signum() as i64, cofactor.abs().try_into().ok()?))
}
