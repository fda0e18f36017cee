//! Right digits. A program runs twice, the second time with noise in the last bits of every operation, and the
//! difference estimates each term's error. The precision rises until that is small enough.

use super::error_bound::gain;
use super::probe::{Zeros, row_depth};
use super::scalars::Erased;
use super::{Call, generic, rows};
use crate::error::{Error, Refusal};
use crate::formula::{Capabilities, Fault, Field, Graph, Kind, Op, Plan, Powers, Program};
use crate::integer::{Fractions, Int};
use crate::memory::List;
use crate::precise::{Number, Precise};
use crate::verdict::{Goal, NOTHING, Term};

pub const CAPABILITIES: Capabilities = Capabilities { rounds: true, ..generic::SOLVING };

/// The most bits in a number, and in all numbers of a result.
pub const MAX_BITS: usize = 1 << 20;
const MAX_TOTAL_BITS: usize = 1 << 30;
/// The bits beyond those that are wanted, at first.
const GUARD: usize = 48;
/// The bits of a run that only measures errors.
const SHORT_BITS: usize = 96;
/// Where constants are irrational, noise that has lasted through this many more bits counts as zero.
const DEPTH: usize = 1024;
/// The terms past the wanted ones that may show that a last one is zero.
const LOOKAHEAD: usize = 16;

/// A result at one precision. Each row of it starts with one more number: the largest term of its pole.
pub struct Rung<'a> {
    pub kind: Precise<'a>,
    values: List<Number>,
    terms: List<Term>,
}

impl<'a> Rung<'a> {
    /// With rows of so many `columns`, unless that is 0.
    fn new(
        call: &Call<'a>,
        (graph, program): (&Graph, &Program),
        bits: usize,
        columns: usize,
    ) -> Result<Self, Fault> {
        let kind = Precise::new(call.team, call.inputs, bits, call.field == Field::Complex)?;
        let values = evaluate(call, &kind, (graph, program), columns)?;
        let terms = if kind.has_cancelled() {
            let run = || evaluate(call, &kind, (graph, program), columns);
            let inverted = kind.take_inverted();
            // In sums and products, errors shrink at least in step with the noise. So a short run tells them too, if it
            // has known its divisors and still knows its result.
            let short = (bits >= 2 * SHORT_BITS && has_only_arithmetic(graph, program))
                .then(|| errors(&kind, &values, [bits, SHORT_BITS], &run, call));
            let is_linear = |terms: &List<Term>| {
                terms
                    .iter()
                    .all(|term| term.is_zero() || term.error + ((bits - SHORT_BITS) as i64) < term.size - 16)
            };
            match short {
                Some(Ok(terms)) if (kind.take_inverted() - inverted).abs() < 1e-6 && is_linear(&terms) => {
                    Ok(terms)
                }
                Some(Err(fault)) if matches!(fault.error, Error::Cancelled | Error::OutOfMemory) => {
                    Err(fault)
                }
                _ => errors(&kind, &values, [bits; 2], &run, call),
            }?
        } else {
            let right =
                bits as i64 - gain(graph, call.request.end())? - i64::from(call.request.end().ilog2());
            List::collect(
                values.iter().map(|&x| Term::new(kind.size(x), kind.size(x).map(|size| size - right))),
                call.budget(),
            )?
        };
        kind.collect(&mut kind.generation(), &mut [])?;
        Ok(Self { kind, values, terms })
    }

    /// The numbers of the result, with zero for noise.
    pub fn numbers(&self, call: &Call) -> impl Iterator<Item = Number> {
        let (columns, all) = (call.columns, self.values.iter().zip(self.terms.iter()).enumerate());
        let wanted = all
            .filter(move |(k, _)| columns == 0 || k % (columns + 1) != 0)
            .take(call.numbers(call.request.n));
        wanted
            .map(|(_, (&value, term))| if term.is_noise() || term.is_zero() { Precise::ZERO } else { value })
    }
}

/// The terms of `values`, which have so many `bits`, by a run with noise in the last of `fewer`.
fn errors(
    kind: &Precise,
    values: &[Number],
    [bits, fewer]: [usize; 2],
    run: &dyn Fn() -> Result<List<Number>, Fault>,
    call: &Call,
) -> Result<List<Term>, Fault> {
    kind.add_noise(fewer);
    let others = run();
    kind.remove_noise(bits);
    let term =
        |(&x, &y)| Term::new(kind.size(x), kind.distance(x, y).map(|error| error - (bits - fewer) as i64));
    Ok(List::collect(values.iter().zip(others?.iter()).map(term), call.budget())?)
}

/// Whether it has no function of a number, and no rows or equations, whose steps depend on their digits.
fn has_only_arithmetic(graph: &Graph, program: &Program) -> bool {
    let is_other = |op| {
        matches!(
            op,
            Op::Transcendent(..) | Op::Special(..) | Op::Limit { .. } | Op::Rows(..) | Op::FixedPoint(_)
        )
    };
    !program.steps.iter().any(|step| is_other(graph[step.node].op))
}

fn evaluate(
    call: &Call,
    kind: &Precise,
    (graph, program): (&Graph, &Program),
    columns: usize,
) -> Result<List<Number>, Fault> {
    let mut lease = call.team.workspaces.lease()?;
    let mut scratch = lease.scratch().watched(call.team.pulse);
    if !call.has_rows() {
        return Ok(List::collect(program.run(kind, graph, &mut scratch)?.iter().copied(), call.budget())?);
    }
    let mut all = List::filled(Precise::ZERO, program.len() * (columns + 1), call.budget())?;
    let width = call.request.width.max(2 * columns * usize::from(columns != call.columns));
    rows::run(call, &Erased(kind), (graph, program), (width, None), scratch, &mut |k, row, terms| {
        let (pole, out) = all[k * (columns + 1)..][..columns + 1].split_first_mut().expect("it has one more");
        *pole = rows::write(call, out, row, terms)?
            .iter()
            .copied()
            .max_by_key(|&x| kind.size(x))
            .unwrap_or(Precise::ZERO);
        Ok(())
    })?;
    Ok(all)
}

/// Whether a fault may come from rounding alone.
fn may_pass(call: &Call, fault: Fault) -> bool {
    matches!(fault.error, Error::NoSeries | Error::ConstantTerm | Error::Undetermined | Error::NotInvertible)
        && !call.is_narrow.load(std::sync::atomic::Ordering::Relaxed)
}

/// The bits at which noise counts as zero. They follow the sizes of the formula's own numbers.
fn depth(graph: &Graph, program: &Program) -> usize {
    let sizes = program.steps.iter().map(|step| &graph[step.node]).filter(|node| node.degree == 0);
    let terms = program.steps.iter().flat_map(|step| graph.terms(step.node)).map(|term| term.scale.bits());
    DEPTH
        + 4 * sizes
            .map(|node| node.size.bits)
            .filter(|bits| bits.is_finite())
            .chain(terms)
            .fold(0.0, f64::max)
            .min(1e9) as usize
}

/// The last sum with terms of both signs, or else the result.
fn cancelling(graph: &Graph, program: &Program) -> Fault {
    let is_mixed = |id| graph.terms(id).len() > 1 && graph.terms(id).iter().any(|term| term.scale.num < 0);
    let node = program
        .steps
        .iter()
        .map(|step| step.node)
        .rfind(|&id| is_mixed(id) || matches!(graph[id].op, Op::FixedPoint(_)));
    Fault { error: Error::Precision, node: node.unwrap_or(program.root()) }
}

/// The first term.
pub fn estimate(call: &Call, graph: &Graph, program: &Program) -> Result<[f64; 2], Fault> {
    let kind = Precise::new(call.team, call.inputs, 128, call.field == Field::Complex)?;
    let parts = evaluate(call, &kind, (graph, program), 1)
        .map(|values| kind.to_doubles(values[usize::from(call.has_rows())]))?;
    parts.iter().all(|part| part.is_finite()).then_some(parts).ok_or(Error::NotFinite.into())
}

/// Which terms or rows are not zero. Unless it `needs_all`, that holds only up to the first.
pub fn find_non_zero(
    call: &Call,
    graph: &Graph,
    program: &Program,
    needs_all: bool,
) -> Result<List<bool>, Fault> {
    let (mut bits, deep) = (128, depth(graph, program));
    let columns = if call.has_rows() { row_depth(graph, program) / 2 } else { 0 };
    loop {
        match Rung::new(call, (graph, program), bits, columns) {
            Ok(Rung { terms, .. }) => {
                let rows = terms.chunks(columns + 1);
                let is_non_zero =
                    |row: &[Term]| row.iter().any(|term| !term.is_zero() && term.error < term.size - 16);
                let mut judged = rows.clone().take_while(|row| needs_all || !is_non_zero(row));
                if bits >= deep || judged.all(|row| is_non_zero(row) || row.iter().all(|term| term.is_zero()))
                {
                    return Ok(List::collect(rows.map(is_non_zero), call.budget())?);
                }
            }
            Err(fault) if may_pass(call, fault) && bits < DEPTH => {}
            Err(fault) => return Err(fault),
        }
        bits = (8 * bits).min(deep);
        if bits > MAX_BITS / 8 {
            return Err(cancelling(graph, program));
        }
    }
}

/// The result of a plan, to so many right `bits` or to within 2^floor. It is known to lose about `lost` bits.
pub fn settle<'a>(
    call: &Call<'a>,
    plan: &mut Plan,
    [bits, lost]: [usize; 2],
    floor: i64,
) -> Result<Rung<'a>, Refusal> {
    let program = call.program(plan, CAPABILITIES, call.request.n)?;
    let is_rational = plan.graph[program.root()].is_rational;
    let longer = (!is_rational && floor == NOTHING && !call.has_rows())
        .then(|| call.program(plan, CAPABILITIES, call.request.n + LOOKAHEAD).ok())
        .flatten();
    let goal = Goal { bits: [bits as i64 + 2; 2], floor, allows_dips: false, allows_gaps: false };
    let ladder = Ladder { call, plan, program: longer.as_ref().unwrap_or(&program), goal, is_rational, lost };
    ladder
        .climb()
        .or_else(|fault| {
            if longer.is_some() && may_pass(call, fault) {
                Ladder { program: &program, ..ladder }.climb()
            } else {
                Err(fault)
            }
        })
        .map_err(|fault| rows::explain(call, fault, &plan.graph))
}

#[derive(Clone, Copy)]
struct Ladder<'l, 'a> {
    call: &'l Call<'a>,
    plan: &'l Plan<'l>,
    program: &'l Program,
    goal: Goal,
    is_rational: bool,
    lost: usize,
}

impl<'a> Ladder<'_, 'a> {
    fn climb(self) -> Result<Rung<'a>, Fault> {
        let (Self { call, program, .. }, graph, wanted) =
            (self, &self.plan.graph, self.goal.bits[0] as usize);
        let most = MAX_BITS.min(MAX_TOTAL_BITS / call.numbers(program.len())).max(wanted + 4 * GUARD);
        let (mut bits, deep, mut zeros, mut fewest) =
            (wanted + GUARD + self.lost, wanted + depth(graph, program), None, usize::MAX);
        loop {
            let outcome = Rung::new(call, (graph, program), bits, call.columns);
            let is_doubtful = outcome.as_ref().map_or_else(
                |&fault| may_pass(call, fault),
                |rung| call.has_rows() || rung.terms.iter().any(|term| term.is_noise()),
            );
            // That run also finds what is singular or has a pole.
            if self.is_rational && is_doubtful && zeros.is_none() {
                zeros = Some(Zeros::default().find(call, graph, &self.plan.program)?);
            }
            let more = match outcome {
                Err(_) if is_doubtful && bits < deep.min(most) => bits,
                Err(fault) => return Err(fault),
                Ok(mut rung) => {
                    let (count, more) = self.judge(&mut rung, zeros.as_deref(), bits, bits >= deep)?;
                    if count == 0 {
                        return Ok(rung);
                    }
                    // More bits have not settled one more term.
                    let is_stuck = !self.is_rational
                        && self.goal.floor == NOTHING
                        && count >= fewest
                        && bits >= 4 * deep;
                    if bits >= most || is_stuck {
                        return Err(cancelling(graph, program));
                    }
                    fewest = count;
                    more
                }
            };
            bits = (bits + more).min(most);
        }
    }

    /// How many wanted numbers are not right yet, and how many more bits to try.
    fn judge(
        self,
        rung: &mut Rung,
        zeros: Option<&[u64]>,
        bits: usize,
        is_deep: bool,
    ) -> Result<(usize, usize), Fault> {
        let (call, extra) = (self.call, usize::from(self.call.has_rows()));
        let (len, wanted) = if call.has_rows() {
            (call.columns + 1, call.columns)
        } else {
            (rung.terms.len(), call.request.n)
        };
        let is_for_doubles = self.goal.floor > NOTHING;
        let goal =
            Goal { allows_dips: is_for_doubles, allows_gaps: is_deep && !self.is_rational, ..self.goal };
        let (mut count, mut more, bits) = (0, 0, bits as i64);
        for (i, row) in rung.terms.chunks_mut(len).enumerate() {
            let (pole, row) = row.split_at_mut(extra);
            if pole.iter().any(|term| !self.is_rational && !term.is_zero() && !term.is_noise()) {
                return Err(Error::NoSeries.into());
            }
            let exact = zeros.map_or(&[][..], |zeros| &zeros[i * row.len()..]);
            row.iter_mut()
                .zip(exact)
                .filter(|(_, word)| **word == 0)
                .for_each(|(term, _)| *term = Term::ZERO);
            for (k, lack) in goal.unsettled(row).take_while(|&(k, _)| k < wanted) {
                // A loss that hides a term's size mostly grows in line with its index.
                let blind = bits * (wanted as i64 / (k as i64 + 1)).clamp(1, 3);
                let lack =
                    if row[k].is_noise() { blind.min(row[k].error.saturating_sub(goal.floor)) } else { lack };
                (count, more) = (count + 1, more.max(lack));
            }
        }
        Ok((count, (more + bits / 8 + 32) as usize))
    }
}

/// Each number as a whole one, over 1, and its exponent of 2. A complex number is two.
pub fn terms(call: &Call, bits: usize) -> Result<(Fractions, List<i64>, Powers), Refusal> {
    let mut plan = call.plan(CAPABILITIES, false)?;
    let (rung, parts) =
        (settle(call, &mut plan, [bits, 0], NOTHING)?, 1 + usize::from(call.field == Field::Complex));
    let (mut mantissas, mut exponents) = (Fractions::new(call.budget()), List::new(call.budget()));
    for (number, part) in rung.numbers(call).flat_map(|number| (0..parts).map(move |part| (number, part))) {
        // A complex number is right as a whole, so its smaller part has fewer digits.
        let size = |part: usize| rung.kind.size([number[part], Precise::ZERO[0]]).unwrap_or(NOTHING);
        let own = bits as i64 + 3 - (size(1 - part) - size(part)).max(0);
        let mut push =
            |mantissa: Int, exponent| mantissas.push(mantissa, &[1]).and_then(|()| exponents.push(exponent));
        if own > 0 { rung.kind.read(number, part, own as usize, push) } else { push(Int::default(), 0) }?;
    }
    Ok((mantissas, exponents, plan.lowered.powers))
}
