//! The tail (G(1) − G)/(1 − x) of G = exp(b + h), for a polynomial h without negative terms.
//!
//! As it is written, the tail cancels. But its term k is the sum of G's terms after k, and those are all positive. So G
//! gets more terms than the tail has, until a bound shows that the rest do not matter.

use std::ops::RangeInclusive;

use crate::error::ErrorCode;
use crate::float::{Scalar, Wide};
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Routine, Transcendent, Value};
use crate::formula::lower::Oracle;
use crate::formula::methods::strategy::Trial;
use crate::formula::oracle::Probe;
use crate::formula::ratio::Ratio;
use crate::formula::source::Stop;
use crate::memory::{Budget, List, MAX_LEN};
use crate::precise::schedule::DOUBLE_FLOOR;

/// The terms that are left out lie this many bits below the last term of the tail.
const NEGLIGIBLE_BITS: i64 = 42;
/// G gets at most this many times the terms of the tail, and [`FREE_TERMS`] more.
const MAX_FACTOR: usize = 32;
const FREE_TERMS: usize = 1 << 13;
/// A sum goes in blocks of this many terms, so that no term meets many roundings.
const BLOCK: usize = 1 << 10;

/// The nodes of a result that is a tail.
#[derive(Clone, Copy)]
pub struct Tail {
    /// The series G.
    pub series: Id,
    /// The polynomial h, which has no constant term.
    pub exponent: Id,
}

/// The nodes of (e^a − e^b·exp(h))/divisor. A constant that is missing is 0.
struct Parts {
    tail: Tail,
    a: Option<Id>,
    b: Option<Id>,
    divisor: Id,
}

impl Tail {
    /// Returns the numbers of G's terms that are worth trying for n terms of the tail. There may be none.
    pub fn lens(self, graph: &Graph, n: usize) -> RangeInclusive<usize> {
        let degree = graph[self.exponent].degree.min(MAX_LEN as i64) as usize;
        2 * (n + degree)..=MAX_LEN.min(MAX_FACTOR * n + FREE_TERMS)
    }
}

/// Says whether the result is written as a tail that is worth trying, whatever its constants are.
pub fn has_shape(trial: &Trial) -> bool {
    let graph = &trial.compiled.graph;
    let is_worth_trying = |parts: Parts| !parts.tail.lens(graph, trial.call.request.n).is_empty();
    !trial.call.has_rows() && parts(graph, trial.compiled.lowered.root).is_some_and(is_worth_trying)
}

/// Returns the result as a tail, if the constant in it is exactly G(1).
pub fn find(trial: &mut Trial) -> Result<Option<Tail>, Stop> {
    let compiled = &mut trial.compiled;
    let graph = &mut compiled.graph;
    let Some(Parts { tail, a, b, divisor }) = parts(graph, compiled.lowered.root) else { return Ok(None) };
    // The last term of h/(1 − x) is h(1).
    let sums = graph.add(Op::Routine(Routine::Quotient, tail.exponent, divisor))?;
    let at_one = graph.coefficient(sums, graph[tail.exponent].degree)?;
    let [a, b] = [a, b].map(|constant| constant.map_or(Value::ZERO, |node| graph.value(node)));
    let total = graph.plus(b, at_one)?;
    let difference = graph.minus(a, total)?;
    if difference.is_zero() {
        return Ok(Some(tail));
    }
    if !graph[difference.node].is_rational {
        return Ok(None);
    }
    let mut probe = Probe::new(trial.call);
    probe.begin(compiled.attempt);
    let is_zero = probe.support(graph, difference.node, 1, false)?.is_none();
    Ok(is_zero.then_some(tail))
}

fn parts(graph: &Graph, root: Id) -> Option<Parts> {
    let Op::Routine(Routine::Quotient, numerator, divisor) = graph[root].op else { return None };
    let is_plain =
        |term: &Value, sign: Ratio, shift: i64| term.scale == sign && term.shift == shift && term.stride <= 1;
    let [one, x] = graph.terms(divisor) else { return None };
    if one.node != 0 || x.node != 0 || !is_plain(one, Ratio::ONE, 0) || !is_plain(x, -Ratio::ONE, 1) {
        return None;
    }
    let [first, second] = graph.terms(numerator) else { return None };
    let (constant, series) = if first.scale == Ratio::ONE { (first, second) } else { (second, first) };
    if !is_plain(constant, Ratio::ONE, 0) || !is_plain(series, -Ratio::ONE, 0) || series.stride != 1 {
        return None;
    }

    let (factor, exponential) = match graph[series.node].op {
        Op::Product(a, b) if graph[a].degree == 0 => (a, b),
        Op::Product(a, b) => (b, a),
        _ => (0, series.node),
    };
    let Op::Routine(Routine::Exp, exponent, _) = graph[exponential].op else { return None };
    let logarithm = |node: Id| match graph[node].op {
        Op::One => Some(None),
        Op::Transcendent(argument, Transcendent::Exp) => Some(Some(argument)),
        _ => None,
    };
    let tail = Tail { series: series.node, exponent };
    let parts = Parts { tail, a: logarithm(constant.node)?, b: logarithm(factor)?, divisor };
    (graph[exponent].degree < ENDLESS).then_some(parts)
}

/// Returns the sum of the `terms` from each index on, and a zero after them.
pub fn sums_from_the_end<T: Scalar>(terms: &[Wide<T>], budget: &Budget) -> Result<List<Wide<T>>, ErrorCode> {
    let mut sums = List::filled(Wide::ZERO, terms.len() + 1, budget)?;
    let mut later_blocks = Wide::ZERO;
    for (sums, terms) in sums[..terms.len()].rchunks_mut(BLOCK).zip(terms.rchunks(BLOCK)) {
        let mut in_block = Wide::ZERO;
        for (sum, &term) in sums.iter_mut().zip(terms).rev() {
            in_block = in_block + term;
            *sum = in_block + later_blocks;
        }
        later_blocks = sums[0];
    }
    Ok(sums)
}

/// Says whether h has no negative term, and G has passed its bulk well before `max_len` terms.
pub fn may_end<T: Scalar>(h: &[Wide<T>], max_len: usize) -> bool {
    h.iter().all(|term| term.mantissa.parts()[0] >= 0.0) && 4.0 * mean(h) <= max_len as f64
}

/// Returns Σ j·h[j], which is the mean index of G's terms.
fn mean<T: Scalar>(h: &[Wide<T>]) -> f64 {
    h.iter().enumerate().map(|(j, term)| j as f64 * term.narrow().size()).sum()
}

/// Says whether the terms of G after its first m matter to none of n terms of the tail. `sums` come from those m.
///
/// G's terms have k·g[k] = Σ j·h[j]·g[k − j]. Adding that up over k ≥ m bounds their sum R by
/// m·R ≤ Σ j·h[j]·(R + sums[m − j]). So if the mean Σ j·h[j] is at most m/2, then m·R/2 ≤ Σ j·h[j]·sums[m − j].
pub fn is_complete<T: Scalar>(h: &[Wide<T>], sums: &[Wide<T>], n: usize) -> bool {
    let m = sums.len() - 1;
    let mut rest = Wide::ZERO;
    for (j, &term) in h.iter().enumerate().skip(1) {
        rest = rest + term.times(2.0 * j as f64 / m as f64) * sums[m.saturating_sub(j)];
    }
    2.0 * mean(h) <= m as f64 && rest.exponent <= DOUBLE_FLOOR.max(sums[n].exponent - NEGLIGIBLE_BITS)
}
