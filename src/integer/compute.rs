//! Exact series over the integers: bound their size, compute modulo enough primes, and reconstruct.
//!
//! A prime is the unit of threads, progress and cancellation, and its tables go when it is done.
//!
//! A formula has no useful bound, so `formula/kinds/rationals/` takes primes until its result has settled.

use super::bound::Stages;
use super::{Input, Int, IntFunction, Ints, Primes, Resources, reconstruct, residues};
use crate::error::{ErrorCode, Result};
use crate::memory::{Buffer, Scratch};

/// Returns the first `n` terms of the `function` of the `input`.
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
    let required_constant: &[u64] = if function.is_exponential() { &[] } else { &[1] };
    if input.terms().next().unwrap_or_default() != Int::new(required_constant, false) {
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
    resources.report(1.0)?;
    Ok(ints.finish())
}
