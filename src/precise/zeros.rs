//! The exact zeros of a result, from runs modulo random primes. Rounding alone can never prove a zero.

use num_modular::ModularPow;
use num_traits::float::FloatCore;

use crate::error::ErrorCode;
use crate::memory::{Budget, List};
use crate::ring::Modulus;
use crate::verdict::TermEstimate;

/// This many random primes of 64 bits tell a zero, or check a fraction. No input can have chosen them.
pub const CHECKS: usize = 3;
/// The least exponent of a double whose mantissa is read as a whole number.
const LEAST_EXPONENT: i16 = -1075;
/// The exponents of all doubles span this many words.
const POWER_COUNT: usize = 32;

/// Which numbers of a result are exactly zero.
pub struct Zeros {
    /// For each number, the bitwise or of its residues. The list is empty if nothing is known.
    residues: List<u64>,
}

impl Zeros {
    /// Stands for a result of which no zero is known.
    pub fn unknown(budget: &Budget) -> Self {
        Self { residues: List::new(budget) }
    }

    /// Finds the zeros among `len` numbers, which `fill` computes modulo each prime in turn.
    pub fn find<E: From<ErrorCode>>(
        len: usize,
        primes: impl IntoIterator<Item = Modulus>,
        budget: &Budget,
        mut fill: impl FnMut(&Modulus, &mut [u64]) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut residues = List::filled(0, len, budget)?;
        let mut latest = List::filled(0, len, budget)?;
        for prime in primes {
            fill(&prime, &mut latest)?;
            for (any, &residue) in residues.iter_mut().zip(latest.iter()) {
                *any |= residue;
            }
            if !residues.contains(&0) {
                break;
            }
        }
        Ok(Self { residues })
    }

    /// Returns the indices of the zeros.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        (0..self.residues.len()).filter(|&k| self.residues[k] == 0)
    }

    /// Marks the estimate of each zero as exact. The `estimates` start at number `first`.
    pub fn apply(&self, first: usize, estimates: &mut [TermEstimate]) {
        for (estimate, &residue) in estimates.iter_mut().zip(self.residues.iter().skip(first)) {
            if residue == 0 {
                *estimate = TermEstimate::ZERO;
            }
        }
    }
}

/// Takes doubles to their residues modulo an odd m.
pub struct DoubleResidues<'m> {
    m: &'m Modulus,
    /// Entry i is 2^(64i + [`LEAST_EXPONENT`]).
    powers: [u64; POWER_COUNT],
}

impl<'m> DoubleResidues<'m> {
    pub fn new(m: &'m Modulus) -> Self {
        // Modulo an odd m, the inverse of 2 is (m + 1)/2.
        let half = m.value / 2 + 1;
        let mut powers = [half.powm(u64::from(LEAST_EXPONENT.unsigned_abs()), &m.value); POWER_COUNT];
        for i in 1..POWER_COUNT {
            powers[i] = m.reduce_wide(u128::from(powers[i - 1]) << 64);
        }
        Self { m, powers }
    }

    /// Returns the residue of the fraction that the bits of a finite double spell.
    pub fn of(&self, x: f64) -> u64 {
        let m = self.m;
        let (mantissa, exponent, sign) = FloatCore::integer_decode(x);
        let shift = (exponent - LEAST_EXPONENT) as usize;
        let power = m.mul(self.powers[shift / 64], 1 << (shift % 64));
        let magnitude = m.mul(power, mantissa);
        if sign < 0 { m.neg(magnitude) } else { magnitude }
    }
}
