//! Formulas to any number of right digits.

use super::strategy::{Method, Setback, Strategy, Trial};
use super::{recurrence, refinement};
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::kinds::digits::checked_run::{CheckedRun, may_come_from_rounding};
use crate::formula::kinds::digits::kind::CAPABILITIES;
use crate::formula::lower::Field;
use crate::formula::passes::Capabilities;
use crate::integer::{Fractions, Int};
use crate::memory::List;
use crate::precise::schedule::goal_of_bits;
use crate::series::generic::Arithmetic;
use crate::verdict::LOG_OF_ZERO;

/// This many terms past the wanted ones may show that a last one is zero.
const LOOKAHEAD: usize = 16;
/// A result of up to this many terms first gets one run without later terms.
const MAX_SHORT_LEN: usize = 4 * LOOKAHEAD;
/// A mantissa has this many bits beyond those that must be right, so that its rounding adds little to the
/// error.
const SPARE_BITS: i64 = 3;

/// The strategy for a result whose terms are each right to 2^−`bits` of themselves.
pub struct Digits {
    pub bits: usize,
}

/// Numbers as whole mantissas times powers of 2. A complex number is two.
pub struct BinaryFloats {
    /// The mantissas, each with the denominator 1.
    pub mantissas: Fractions,
    pub exponents: List<i64>,
}

impl Strategy for Digits {
    type Output = BinaryFloats;

    const CAPABILITIES: Capabilities = CAPABILITIES;

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        [
            recurrence::on_big_numbers(Self::plainly),
            Method {
                applies: |trial| {
                    let is_rational = trial.compiled.graph[trial.compiled.lowered.root].is_rational;
                    Ok(!is_rational && !trial.call.has_rows())
                },
                ..Method::new(
                    "any precision, with some later terms that show which are zero",
                    Self::looking_ahead,
                )
            },
            Method::new("any precision", Self::plainly),
        ]
    }
}

impl Digits {
    /// Makes the next run with some terms past the wanted ones. Where constants are irrational, noise counts
    /// as zero only between larger terms, so the last wanted terms need later ones. The method is unable if
    /// the formula has no later terms. A short result first gets one run without them.
    fn looking_ahead(&self, trial: &mut Trial) -> Result<BinaryFloats, Setback> {
        let goal = goal_of_bits(self.bits);
        if trial.refinement.is_none() {
            if trial.call.request.n <= MAX_SHORT_LEN {
                // Most results have no zero, and a short one would spend much of its time on the later terms.
                match self.plainly(trial).map_err(Setback::unless_fatal) {
                    Err(Setback::Unable(_)) => {}
                    outcome => return outcome,
                }
            }
            let len = trial.call.request.n + LOOKAHEAD;
            let program = trial.program(CAPABILITIES, len).map_err(|_| Setback::Unable(None))?;
            refinement::begin(trial, program, goal, 0);
        }
        let run = refinement::step(trial, goal, |trial, fault| {
            if may_come_from_rounding(fault) { Setback::Unable(None) } else { trial.setback(fault) }
        })?;
        Ok(self.export(trial.call, &run)?)
    }

    /// Makes the next run with only the wanted terms.
    fn plainly(&self, trial: &mut Trial) -> Result<BinaryFloats, Setback> {
        let goal = goal_of_bits(self.bits);
        if trial.refinement.is_none() {
            let program = trial.program(CAPABILITIES, trial.call.request.n)?;
            refinement::begin(trial, program, goal, 0);
        }
        let run = refinement::step(trial, goal, |trial, fault| trial.setback(fault))?;
        Ok(self.export(trial.call, &run)?)
    }

    /// Rounds the numbers of a run to the bits that are right.
    fn export(&self, call: &Call, run: &CheckedRun) -> Result<BinaryFloats, ErrorCode> {
        let part_count: usize = if call.field == Field::Complex { 2 } else { 1 };
        let mut mantissas = Fractions::new(call.numbers(call.request.n) * part_count, call.budget())?;
        let mut exponents = List::new(call.budget());
        let mut push = |mantissa: Int, exponent: i64| {
            mantissas.push(mantissa, &[1])?;
            exponents.push(exponent)
        };
        for number in refinement::numbers(call, run) {
            let size = run.kind.size(number).unwrap_or(LOG_OF_ZERO);
            for &part in &number[..part_count] {
                // A complex number is right as a whole, so its smaller part has fewer digits.
                let own_size = run.kind.reals.size(part).unwrap_or(LOG_OF_ZERO);
                let own_bits = self.bits as i64 + SPARE_BITS - (size - own_size);
                if own_bits > 0 {
                    run.kind.reals.read_rounded(part, own_bits as usize, &mut push)?;
                } else {
                    push(Int::default(), 0)?;
                }
            }
        }
        Ok(BinaryFloats { mantissas, exponents })
    }
}
