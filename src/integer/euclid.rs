//! Euclid's algorithm in Lehmer's form, for greatest common divisors and for rational reconstruction.
//!
//! Long numbers take many steps at once. Their leading limbs give those steps by the same algorithm, as in
//! Schönhage's half-gcd.

use std::mem::swap;

use super::big::BigMultiplier;
use super::natural::{Natural, bits, window};
use crate::error::Result;
use crate::memory::Budget;
use crate::ring::Modulus;

/// A fraction shows as a quotient of this many bits. Lehmer's steps never pass one that large.
pub const SLACK_BITS: usize = 40;

/// With fewer leading limbs than this, Lehmer's steps take the place of a half-gcd.
const HALF_GCD_LIMBS: usize = 300;
/// This many extra limbs keep the steps of the leading limbs right, as a rule.
const MARGIN_LIMBS: usize = 6;

/// The state of the extended algorithm on a modulus and a residue.
pub struct Euclid {
    /// The remainder before the latest.
    larger: Natural,
    /// The latest remainder.
    pub remainder: Natural,
    /// The residue times this is ±`larger`, modulo the modulus. It is zero for a plain gcd.
    earlier_cofactor: Natural,
    /// The residue times this is ±`remainder`, modulo the modulus. It is zero for a plain gcd.
    pub cofactor: Natural,
    /// The cofactors of the modulus in `larger` and in `remainder`, without their signs. They are zero
    /// except within a half-gcd.
    modulus_cofactors: [Natural; 2],
    /// Whether `cofactor` stands for its negative, which it does after an odd number of steps.
    pub is_negative: bool,
    quotient: Natural,
}

impl Euclid {
    pub fn new(budget: &Budget) -> Self {
        Self {
            larger: Natural::new(budget),
            remainder: Natural::new(budget),
            earlier_cofactor: Natural::new(budget),
            cofactor: Natural::new(budget),
            modulus_cofactors: [Natural::new(budget), Natural::new(budget)],
            is_negative: false,
            quotient: Natural::new(budget),
        }
    }

    /// Returns the greatest common divisor of a and b.
    pub fn gcd(&mut self, multiplier: &BigMultiplier, a: &[u64], b: &[u64]) -> Result<&Natural> {
        let (larger, smaller) = if is_below(b, a) { (a, b) } else { (b, a) };
        self.start(larger, smaller, &[])?;
        while !self.remainder.is_empty() {
            if self.larger.len() == 1 && self.remainder.len() == 1 {
                let gcd = num_integer::gcd(self.larger[0], self.remainder[0]);
                self.larger.set(&[gcd])?;
                break;
            }
            self.step(multiplier)?;
        }
        Ok(&self.larger)
    }

    /// Starts on a `residue` below the `modulus`. The `cofactor` is 1 to seek a fraction, and zero for a gcd.
    pub fn start(&mut self, modulus: &[u64], residue: &[u64], cofactor: &[u64]) -> Result<()> {
        self.is_negative = false;
        self.larger.set(modulus)?;
        self.remainder.set(residue)?;
        self.earlier_cofactor.set(&[])?;
        self.cofactor.set(cofactor)
    }

    /// Returns whether `remainder`/`cofactor` is far smaller than chance would make it.
    pub fn has_fraction(&self) -> bool {
        bits(&self.larger) >= bits(&self.remainder) + SLACK_BITS
    }

    /// Takes one or more of Euclid's steps. The remainder must not be zero.
    pub fn step(&mut self, multiplier: &BigMultiplier) -> Result<()> {
        let has_moved = if self.remainder.len() >= 2 * HALF_GCD_LIMBS {
            multiplier.resources.reporter.report(0.0)?;
            self.shorten(multiplier, self.larger.len() / 2)?
        } else {
            self.lehmer_steps()?
        };
        if has_moved {
            return Ok(());
        }
        multiplier.divide(&mut self.larger, &self.remainder, &mut self.quotient)?;
        multiplier.add_product(&mut self.earlier_cofactor, &self.quotient, &self.cofactor)?;
        swap(&mut self.larger, &mut self.remainder);
        swap(&mut self.earlier_cofactor, &mut self.cofactor);
        self.is_negative = !self.is_negative;
        Ok(())
    }

    /// Takes steps until about `len` limbs are left, or a large quotient is near. Returns whether it took
    /// any. It recurses to a depth of one call for each bit of the length.
    fn shorten(&mut self, multiplier: &BigMultiplier, len: usize) -> Result<bool> {
        let half = (self.larger.len() - len).div_ceil(2);
        let mut has_moved = false;
        while self.larger.len() > len {
            let excess = self.larger.len() - len;
            let most = self.larger.len().saturating_sub(MARGIN_LIMBS) / 2;
            let limbs = half.min(excess).min(most);
            let took_steps = if 2 * limbs < HALF_GCD_LIMBS {
                self.lehmer_steps()?
            } else {
                self.half_gcd(multiplier, limbs)?
            };
            if !took_steps {
                break;
            }
            has_moved = true;
        }
        Ok(has_moved)
    }

    /// Takes off about so many `limbs`, by the steps of twice as many leading ones. Returns whether it did.
    fn half_gcd(&mut self, multiplier: &BigMultiplier, limbs: usize) -> Result<bool> {
        let dropped = self.larger.len() - 2 * limbs - MARGIN_LIMBS;
        let mut leading = Self::new(multiplier.resources.workspaces.budget());
        leading.start(&self.larger[dropped..], self.remainder.get(dropped..).unwrap_or(&[]), &[1])?;
        leading.modulus_cofactors[0].set(&[1])?;
        if !leading.shorten(multiplier, limbs + MARGIN_LIMBS)? {
            return Ok(false);
        }

        // Up to signs, the matrix of the steps has the rows (p, q) and (r, s).
        let [p, r] = &leading.modulus_cofactors;
        let q = &leading.earlier_cofactor;
        let s = &leading.cofactor;
        let mut larger = multiplier.product(p, &self.larger)?;
        let mut remainder = multiplier.product(s, &self.remainder)?;
        let signs = [
            larger.set_distance(&multiplier.product(q, &self.remainder)?)?,
            remainder.set_distance(&multiplier.product(r, &self.larger)?)?,
        ];
        // The steps were Euclid's if, and only if, they have left two remainders in order.
        if signs != [leading.is_negative; 2] || remainder.is_empty() || !is_below(&remainder, &larger) {
            return Ok(false);
        }

        self.larger = larger;
        self.remainder = remainder;
        self.is_negative ^= leading.is_negative;
        for [x, y] in self.cofactor_pairs() {
            let mut upper = multiplier.product(p, x)?;
            let mut lower = multiplier.product(r, x)?;
            multiplier.add_product(&mut upper, q, y)?;
            multiplier.add_product(&mut lower, s, y)?;
            *x = upper;
            *y = lower;
        }
        Ok(true)
    }

    /// Takes the steps that the leading 62 bits show, and returns whether there were any.
    fn lehmer_steps(&mut self) -> Result<bool> {
        let end = bits(&self.larger);
        let mut a = window(&self.larger, end) >> 2;
        let mut b = window(&self.remainder, end) >> 2;
        // These are the rows of three steps in turn. Jebelean's condition says that the first two are right.
        let mut rows = [[0, 0], [1, 0], [0, 1]];
        let mut is_even = false;
        while b >= rows[2][1] && a - b >= rows[1][1] + rows[2][1] {
            let quotient = a / b;
            let remainder = a - quotient * b;
            a = b;
            b = remainder;
            is_even = !is_even;
            rows = [rows[1], rows[2], [0, 1].map(|i| rows[1][i] + quotient * rows[2][i])];
        }
        if rows[0][1] == 0 {
            return Ok(false);
        }

        let [[p, q], [r, s]] = [rows[0], rows[1]].map(|row| row.map(|x| x as i64));
        let sign = if is_even { 1 } else { -1 };
        let signed_matrix = [[sign * p, -sign * q], [-sign * r, sign * s]];
        self.is_negative ^= !is_even;
        Natural::apply_matrix(&mut self.larger, &mut self.remainder, signed_matrix)?;
        for [x, y] in self.cofactor_pairs() {
            if !x.is_empty() || !y.is_empty() {
                Natural::apply_matrix(x, y, [[p, q], [r, s]])?;
            }
        }
        Ok(true)
    }

    /// Returns the two cofactors of the residue, and the two of the modulus.
    #[inline]
    fn cofactor_pairs(&mut self) -> [[&mut Natural; 2]; 2] {
        [[&mut self.earlier_cofactor, &mut self.cofactor], self.modulus_cofactors.each_mut()]
    }
}

/// Returns whether a < b. Neither has leading zeros.
fn is_below(a: &[u64], b: &[u64]) -> bool {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev())).is_lt()
}

/// Returns the numerator and the denominator of the fraction of numbers below 2^62 that has these residues
/// modulo two primes of 64 bits, if there is one.
pub fn small_fraction([(p, of_p), (q, of_q)]: [(&Modulus, u64); 2]) -> Option<(i64, i64)> {
    // Garner's formula gives the residue b modulo a = pq.
    let difference = q.reduce_wide(u128::from(of_q) + u128::from(q.neg(of_p % q.value)));
    let digit = q.mul(difference, q.inverse(p.value % q.value)?);
    let mut a = u128::from(p.value) * u128::from(q.value);
    let mut b = u128::from(digit) * u128::from(p.value) + u128::from(of_p);

    let mut earlier_cofactor = 0i128;
    let mut cofactor = 1i128;
    while b >> 62 != 0 {
        let remainder = a % b;
        let next_cofactor = earlier_cofactor - (a / b) as i128 * cofactor;
        a = b;
        b = remainder;
        earlier_cofactor = cofactor;
        cofactor = next_cofactor;
    }
    let numerator = b as i64 * cofactor.signum() as i64;
    let denominator = i64::try_from(cofactor.abs()).ok()?;
    Some((numerator, denominator))
}
