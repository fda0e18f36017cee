//! Exact results over the integers: bound their size, compute modulo enough primes, and reconstruct.
//!
//! A formula has no useful bound, so [`rationals`] takes primes until its result has settled.
//!
//! A prime is the unit of threads, progress and cancellation, and its tables go when it is done.

pub mod big;
mod bound;
pub mod convolution;
pub mod denominator;
pub mod euclid;
pub mod fractions;
mod ints;
mod limbs;
mod long;
pub mod natural;
pub mod primes;
mod reconstruct;
pub mod reduce;
pub mod remainders;
mod residues;
mod resources;
mod tree;

pub use bound::MAX_BYTES;
pub use euclid::{Euclid, small_fraction};
pub use fractions::Fractions;
pub use ints::{Int, Ints};
pub use primes::{Primes, random_prime};
pub use reduce::reduce;
pub use resources::{ProgressFn, Resources};

use crate::error::{ErrorCode, Result};
use crate::memory::{Buffer, Scratch};
use bound::Stages;

/// The share of the time that the residues take, roughly.
pub const RESIDUES_SHARE: f64 = 0.65;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IntFunction {
    ExpEgf,
    LogEgf,
    Euler,
    InverseEuler,
}

impl IntFunction {
    fn is_exponential(self) -> bool {
        matches!(self, Self::ExpEgf | Self::Euler)
    }

    /// Whether term k stands for itself over k!.
    fn is_egf(self) -> bool {
        matches!(self, Self::ExpEgf | Self::LogEgf)
    }
}

/// The terms of an input that count, wherever its caller keeps them.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub len: usize,
    pub term: &'a (dyn Fn(usize) -> Int<'a> + Sync),
}

impl<'a> Input<'a> {
    fn terms(self) -> impl Iterator<Item = Int<'a>> {
        (0..self.len).map(self.term)
    }
}

pub fn compute(
    resources: &Resources,
    primes: &Primes,
    function: IntFunction,
    input: Input,
    n: usize,
    mut scratch: Scratch,
) -> Result<Ints> {
    if n == 0 {
        return Ints::new(0, 0, scratch.budget()).map(Ints::finish);
    }
    let constant: &[u64] = if function.is_exponential() { &[] } else { &[1] };
    if input.terms().next().unwrap_or_default() != Int::new(constant, false) {
        return Err(ErrorCode::ConstantTerm);
    }
    let stages = Stages::new(function, input, n, scratch.nested())?;
    let mut ints = Ints::new(n, stages.limbs(), scratch.budget())?;
    let mut table = Buffer::new::<u64>(stages.residues(), scratch.budget())?;
    let moduli = scratch.take(stages.primes())?;
    primes.fill(moduli, || resources.report(0.0))?;

    residues::fill(resources, function, input, &stages, moduli, table.as_mut_slice())?;
    reconstruct::fill(resources, &stages, moduli, table.as_slice(), &mut ints, scratch)?;
    drop(table);
    resources.report(1.0).map(|()| ints.finish())
}
