//! The exact zeros of a result, from runs modulo random primes. Rounding alone can never prove a zero.

use num_modular::ModularPow;
use num_traits::float::FloatCore;

use crate::error::ErrorCode;
use crate::memory::{Budget, List};
use crate::ring::Modulus;
use crate::verdict::TermEstimate;

/// This many random primes of 64 bits tell a zero, or check a fraction. No input can have chosen them.
pub const CHECKS: usize = 3;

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

/// Returns the fraction that the bits of a finite double spell, modulo an odd m.
pub fn residue_of_double(m: &Modulus, x: f64) -> u64 {
    let (mantissa, exponent, sign) = FloatCore::integer_decode(x);
    // Modulo an odd m, the inverse of 2 is (m + 1)/2.
    let base = if exponent < 0 { m.value / 2 + 1 } else { 2 };
    let power = base.powm(u64::from(exponent.unsigned_abs()), &m.value);
    let magnitude = m.mul(power, mantissa);
    if sign < 0 { m.neg(magnitude) } else { magnitude }
}
