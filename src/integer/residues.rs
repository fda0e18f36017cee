//! The result modulo each prime, by the modular algorithms.

use super::bound::Stages;
use super::reduce::reduce;
use super::{Input, IntFunction, RESIDUES_SHARE, Resources, WorkItem};
use crate::engine::{RootTables, Transforms};
use crate::error::Result;
use crate::lanes::Backend;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Modulus, Residues, Ring, fill_inverses};
use crate::series::exp::{self, Algorithm};
use crate::series::{quotient, symmetric};
use crate::threads::Threads;

/// Fills the `table` with the rows that `stages` describes.
pub fn fill(
    resources: &Resources,
    function: IntFunction,
    input: Input,
    stages: &Stages,
    primes: &[u64],
    mut table: &mut [u64],
) -> Result<()> {
    let rows = stages.rows().map(move |len| table.split_off_mut(..len).expect("the table holds all rows"));
    let steps = primes.iter().zip(rows).enumerate();
    let steps =
        steps.map(|(i, work)| WorkItem { done: RESIDUES_SHARE * i as f64 / primes.len() as f64, work });
    resources.share(stages.residues(), steps, |steps, mut scratch| {
        let out = scratch.take(stages.len())?;
        for (&prime, row) in steps {
            let modulus = Modulus::of_prime(prime);
            compute_modulo(resources.backend, &modulus, function, out, input, scratch.nested())?;
            row.copy_from_slice(&out[out.len() - row.len()..]);
        }
        Ok(())
    })
}

/// Fills `out` with the `function` of the `input`, modulo a prime.
fn compute_modulo(
    backend: Backend,
    modulus: &Modulus,
    function: IntFunction,
    out: &mut [u64],
    input: Input,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let ring = Residues::new(backend, modulus, Threads::ONE);
    let roots = RootTables::default();
    let a = scratch.take(if function == IntFunction::Euler { n } else { input.len })?;
    let inverses = scratch.take(n - 1)?;
    a[input.len..].fill(0);
    reduce(backend, modulus, a, input);
    fill_inverses(&ring, inverses);

    let factorials = scratch.take(if function.is_egf() { n } else { 0 })?;
    divide_by_factorials(modulus, a, factorials, inverses);

    let engine = Transforms { ring: Residues { inverses, ..ring }, roots: &roots };
    match function {
        IntFunction::ExpEgf => {
            ring.times_indices(a, 0);
            exp::exp(&engine, Algorithm::Auto, out, a, scratch)?;
        }
        IntFunction::LogEgf => quotient::integral_over(&engine, out, a, a, scratch)?,
        IntFunction::Euler => symmetric::euler_transform(&engine, Algorithm::Auto, out, a, scratch)?,
        IntFunction::InverseEuler => symmetric::inverse_euler_transform(&engine, out, a, scratch)?,
    }
    ring.multiply(&mut out[..factorials.len()], factorials);
    Ok(())
}

/// Sets each `factorials[k]` to k!, and divides `a[k]` by it. `inverses[k]` is the inverse of k + 1.
#[inline]
fn divide_by_factorials(modulus: &Modulus, a: &mut [u64], factorials: &mut [u64], inverses: &[u64]) {
    let mut factorial = 1;
    let mut reciprocal = 1;
    for (k, slot) in factorials.iter_mut().enumerate() {
        *slot = factorial;
        if let Some(term) = a.get_mut(k) {
            *term = modulus.mul(*term, reciprocal);
            reciprocal = modulus.mul(reciprocal, inverses.get(k).copied().unwrap_or(0));
        }
        factorial = modulus.mul(factorial, k as u64 + 1);
    }
}
