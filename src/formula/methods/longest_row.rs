//! How many columns a triangle fills.

use num_modular::ModularPow;

use super::strategy::{Method, Setback, Strategy, Trial};
use crate::formula::kinds::residues::kind::{CAPABILITIES, Mode};
use crate::formula::kinds::residues::modulo::{Modulo, random_point};
use crate::formula::kinds::rows::Shape;
use crate::formula::kinds::rows::row::{EXACT, Row};
use crate::formula::passes::Capabilities;
use crate::integer::kept_prime;
use crate::memory::List;
use crate::ring::Modulus;

/// The strategy for the number of terms in the longest row. It gives `None` unless each row is proven to be a
/// polynomial within the call's columns.
pub struct LongestRow;

impl Strategy for LongestRow {
    type Output = Option<usize>;

    const CAPABILITIES: Capabilities = CAPABILITIES;

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        [Method::new("one run modulo a prime", |_, trial| longest_row(trial))]
    }
}

/// Returns the length of the longest row, if all rows are polynomials. A row that has never been cut off is one.
/// Another row is a polynomial if its known terms give its value at a random point.
fn longest_row(trial: &Trial) -> Result<Option<usize>, Setback> {
    let call = trial.call;
    let compiled = &trial.compiled;
    let prime = Modulus::of_prime(kept_prime(0));
    let point = random_point();
    let run =
        Modulo { mode: Mode::AnyConstants, ..Modulo::new(call, &compiled.graph, &compiled.program, &prime) };
    let mut lease = call.resources.workspaces.lease()?;

    // A formula that is no rational function of the second variable has no values at a point.
    let mut values = List::filled(None, compiled.program.len(), call.budget())?;
    let mut read_value = |k: usize, _: Row, terms: &[u64]| {
        values[k] = Some(terms.first().copied().unwrap_or(0));
        Ok(())
    };
    let scratch = lease.scratch().watched(call.resources.reporter);
    let outcome = run.rows(Shape { width: 1, point: Some(point) }, scratch, &mut read_value);
    if let Err(fault) = outcome
        && fault.ends_the_call()
    {
        return Err(fault.code.into());
    }

    let mut longest = 0;
    let mut are_polynomials = true;
    let mut read_row = |k: usize, row: Row, terms: &[u64]| {
        if !terms.is_empty() {
            longest = longest.max(row.end().max(0) as usize);
        }
        are_polynomials &= row.precision() == EXACT || values[k] == Some(value_at(&prime, row, terms, point));
        Ok(())
    };
    let shape = Shape { width: call.request.width, point: None };
    let scratch = lease.scratch().watched(call.resources.reporter);
    run.rows(shape, scratch, &mut read_row).map_err(|fault| trial.setback(fault))?;
    Ok(are_polynomials.then_some(longest))
}

/// Returns the value of a row's known `terms` at a point.
fn value_at(prime: &Modulus, row: Row, terms: &[u64], point: u64) -> u64 {
    let horner =
        |sum: u64, &term: &u64| prime.reduce_wide(u128::from(prime.mul(sum, point)) + u128::from(term));
    let lowest_power = point.powm(row.start().max(0) as u64, &prime.value);
    prime.mul(terms.iter().rfold(0, horner), lowest_power)
}
