//! Right digits: the precision rises until the estimate of each term's error is small enough.

use crate::error::{Error, ErrorCode};
use crate::formula::Compiled;
use crate::formula::call::Call;
use crate::formula::kinds::digits::checked_run::{CheckedRun, DEPTH, PreciseRun};
use crate::formula::kinds::digits::kind::CAPABILITIES;
use crate::formula::kinds::rows;
use crate::formula::lower::Field;
use crate::formula::oracle::probe::Zeros;
use crate::formula::oracle::search::SHARED_EFFORT;
use crate::formula::request::Powers;
use crate::formula::run::Fault;
use crate::integer::{Fractions, Int};
use crate::memory::List;
use crate::precise::{Number, Precise};
use crate::series::generic::Arithmetic;
use crate::verdict::{Goal, LOG_OF_ZERO, TermEstimate};

/// The most bits in a number, and in all numbers of a result.
pub const MAX_BITS: usize = 1 << 20;
const MAX_TOTAL_BITS: usize = 1 << 30;
/// The bits beyond those that are wanted, at first.
const GUARD: usize = 48;
/// The terms past the wanted ones that may show that a last one is zero.
const LOOKAHEAD: usize = 16;
/// While more bits settle no more terms, a run may take this many times the work of the last one that did.
const PATIENCE: u64 = 256;

/// The numbers of a result, with zero for noise.
pub fn numbers(call: &Call, rung: &CheckedRun) -> impl Iterator<Item = Number> {
    let columns = call.columns;
    let all = rung.values.iter().zip(rung.terms.iter()).enumerate();
    let without_poles = all.filter(move |(k, _)| columns == 0 || k % (columns + 1) != 0);
    let wanted = without_poles.take(call.numbers(call.request.n));
    wanted.map(|(_, (&value, term))| if term.is_noise() || term.is_zero() { Precise::ZERO } else { value })
}

/// The result of a plan, to so many right `bits` or to within 2^floor. It is known to lose about `lost` bits.
pub fn settle<'a>(
    call: &Call<'a>,
    plan: &mut Compiled,
    [bits, lost]: [usize; 2],
    floor: i64,
) -> Result<CheckedRun<'a>, Error> {
    let program = call.program(plan, CAPABILITIES, call.request.n)?;
    let is_rational = plan.graph[program.root()].is_rational;
    let looks_ahead = !is_rational && floor == LOG_OF_ZERO && !call.has_rows();
    let longer =
        if looks_ahead { call.program(plan, CAPABILITIES, call.request.n + LOOKAHEAD).ok() } else { None };

    let task = PreciseRun { call, graph: &plan.graph, program: &program, columns: call.columns };
    let goal =
        Goal { bits: [bits as i64 + 2; 2], floor, allows_dips: floor > LOG_OF_ZERO, allows_gaps: false };
    let ladder = Ladder { task, plan, goal, is_rational, lost };
    let outcome = match longer
        .as_ref()
        .map(|program| Ladder { task: PreciseRun { program, ..task }, ..ladder }.climb())
    {
        Some(Err(fault)) if task.may_pass(fault) => ladder.climb(),
        Some(outcome) => outcome,
        None => ladder.climb(),
    };
    outcome.map_err(|fault| rows::explain(call, fault, &plan.graph))
}

#[derive(Clone, Copy)]
struct Ladder<'l, 'a> {
    task: PreciseRun<'l, 'a>,
    plan: &'l Compiled<'l>,
    goal: Goal,
    is_rational: bool,
    lost: usize,
}

/// What a result at one precision still lacks.
#[derive(Clone, Copy)]
struct Shortfall {
    bits: usize,
    /// The wanted numbers that are not right yet.
    count: usize,
    /// The binary logarithm of the largest error among them.
    worst_error: i64,
    /// The bits to add for the next try.
    more_bits: usize,
}

impl<'a> Ladder<'_, 'a> {
    fn climb(self) -> Result<CheckedRun<'a>, Fault> {
        let PreciseRun { call, graph, program, .. } = self.task;
        let wanted = self.goal.bits[0] as usize;
        let most = MAX_BITS.min(MAX_TOTAL_BITS / call.numbers(program.len())).max(wanted + 4 * GUARD);
        let mut bits = wanted + GUARD + self.lost;
        let mut deep = wanted + DEPTH + 4 * self.task.largest_exact_size().min(1e9) as usize;
        let mut zeros = None;
        let mut before: Option<Shortfall> = None;
        let mut max_effort = u64::MAX;
        loop {
            let mut effort = 0;
            let outcome = self.task.rung(bits, max_effort, &mut effort);
            let is_doubtful = match &outcome {
                Ok(rung) => {
                    call.has_rows() || rung.divides_by_noise || rung.terms.iter().any(|term| term.is_noise())
                }
                Err(fault) => self.task.may_pass(*fault),
            };
            // For a rational formula, that run also finds what is singular or has a pole.
            if is_doubtful && zeros.is_none() {
                zeros = Some(Zeros::default().find(call, graph, &self.plan.program)?);
            }
            let patience = SHARED_EFFORT.saturating_add(effort.saturating_mul(PATIENCE));
            match outcome {
                Err(_) if is_doubtful && bits < deep.min(most) => {
                    max_effort = max_effort.min(patience);
                    bits *= 2;
                }
                Err(fault) => return Err(fault),
                Ok(mut rung) => {
                    deep = deep.max(wanted + rung.depth);
                    let now =
                        self.judge(&mut rung, zeros.as_deref().unwrap_or_default(), bits, bits >= deep)?;
                    if now.count == 0 {
                        return Ok(rung);
                    }
                    if bits >= most || before.is_some_and(|before| self.is_hopeless(before, now, deep, most))
                    {
                        return Err(self.task.cancelling());
                    }
                    let has_gained = before.is_some_and(|before| now.count < before.count);
                    max_effort = if has_gained { u64::MAX } else { max_effort.min(patience) };
                    before = Some(now);
                    bits += now.more_bits;
                }
            }
            bits = bits.min(most);
        }
    }

    /// Whether two tries in a row show that no precision up to the `most` bits will do.
    fn is_hopeless(self, before: Shortfall, now: Shortfall, deep: usize, most: usize) -> bool {
        let added = (now.bits - before.bits) as f64;
        let gain_per_bit = before.worst_error.saturating_sub(now.worst_error) as f64 / added;
        let is_for_doubles = self.goal.floor > LOG_OF_ZERO;
        // An error that falls in step with the precision may still end above the largest double.
        let least_error = now.worst_error as f64 - 2.0 * gain_per_bit * (most - now.bits) as f64;
        if is_for_doubles && gain_per_bit > 0.5 && least_error > f64::from(f64::MAX_EXP) {
            return true;
        }
        // Noise that only sinks is a zero that cannot be proven. In doubles it ends below the floor.
        let may_end = gain_per_bit > 0.1 && (self.is_rational || is_for_doubles);
        now.count >= before.count && now.bits >= 4 * deep && !may_end
    }

    fn judge(
        self,
        rung: &mut CheckedRun,
        zeros: &[u64],
        bits: usize,
        is_deep: bool,
    ) -> Result<Shortfall, Fault> {
        let call = self.task.call;
        if rung.divides_by_noise {
            return Ok(Shortfall { bits, count: usize::MAX, worst_error: 0, more_bits: bits });
        }
        let poles = usize::from(call.has_rows());
        let len = if call.has_rows() { call.columns } else { rung.terms.len() };
        let wanted = if call.has_rows() { call.columns } else { call.request.n };
        let goal = Goal { allows_gaps: is_deep && !self.is_rational, ..self.goal };
        let mut count = 0;
        let mut worst_error = LOG_OF_ZERO;
        let mut worst_lack = 0;
        for (i, row) in rung.terms.chunks_mut(poles + len).enumerate() {
            let (pole, row) = row.split_at_mut(poles);
            // The run modulo a prime has shown that a rational formula has no pole.
            for term in pole.iter().filter(|term| !self.is_rational && !term.is_zero()) {
                if !term.is_noise() {
                    return Err(ErrorCode::NoSeries.into());
                }
                if !is_deep {
                    count += 1;
                    worst_lack = worst_lack.max(3 * bits as i64);
                }
            }
            Zeros::apply(zeros.get(i * len..).unwrap_or_default(), row);
            for (k, lack) in goal.unsettled(row).take_while(|&(k, _)| k < wanted) {
                count += 1;
                worst_error = worst_error.max(row[k].error);
                worst_lack = worst_lack.max(if row[k].is_noise() {
                    self.guess_lack(row[k], k, wanted, bits)
                } else {
                    lack
                });
            }
        }
        Ok(Shortfall { bits, count, worst_error, more_bits: worst_lack as usize + bits / 8 + 32 })
    }

    /// The bits that term k of so many `wanted` ones may lack, where noise hides its size. Such a loss mostly grows in
    /// line with the index.
    fn guess_lack(self, term: TermEstimate, k: usize, wanted: usize, bits: usize) -> i64 {
        let guess = bits * (wanted / (k + 1)).clamp(1, 3);
        (guess as i64).min(term.error.saturating_sub(self.goal.floor))
    }
}

/// Each number as a whole one, over 1, and its exponent of 2. A complex number is two.
pub fn terms(call: &Call, bits: usize) -> Result<(Fractions, List<i64>, Powers), Error> {
    let mut plan = call.plan(CAPABILITIES, false)?;
    let rung = settle(call, &mut plan, [bits, 0], LOG_OF_ZERO)?;
    let parts = 1 + usize::from(call.field == Field::Complex);
    let mut mantissas = Fractions::new(call.budget());
    let mut exponents = List::new(call.budget());
    for (number, part) in numbers(call, &rung).flat_map(|number| (0..parts).map(move |part| (number, part))) {
        // A complex number is right as a whole, so its smaller part has fewer digits.
        let size = |part: usize| rung.kind.size([number[part], Precise::ZERO[0]]).unwrap_or(LOG_OF_ZERO);
        let own = bits as i64 + 3 - (size(1 - part) - size(part)).max(0);
        let mut push =
            |mantissa: Int, exponent| mantissas.push(mantissa, &[1]).and_then(|()| exponents.push(exponent));
        if own > 0 { rung.kind.read(number, part, own as usize, push) } else { push(Int::default(), 0) }?;
    }
    Ok((mantissas, exponents, plan.lowered.powers))
}
