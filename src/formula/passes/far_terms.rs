//! Far terms of a quotient of polynomials take time in the logarithm of their index. Any other series has to
//! compute the terms before.

use super::pass::{Pass, Target};
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Routine, Sieved, Value};
use crate::formula::source::{Result, refuse};
use crate::memory::{List, MAX_LEN};

pub const PASS: Pass = Pass { applies: |_, node| matches!(node.op, Op::From(..)), rule: choose };

/// No halving is tried below this index.
const MIN_FAR_INDEX: u64 = 1 << 12;
/// Halving costs about as much as this many terms for each term of the divisor.
const HALVING_COST: i64 = 64;
/// The most terms of a sum that are brought over one denominator, and the most that a summand may drop.
const FEW_TERMS: usize = 64;

/// A quotient of polynomials.
#[derive(Clone, Copy)]
struct RationalFunction {
    num: Value,
    /// The denominator is a unit without a shift.
    den: Value,
}

impl RationalFunction {
    fn polynomial(num: Value) -> Self {
        Self { num, den: Value::ONE }
    }
}

/// Replaces a `From` by `FarTerms` where that applies and pays, and else by a shift of the whole series.
fn choose(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let Op::From(series, first) = graph[id].op else { unreachable!("the pass applies") };
    if graph[series].degree < ENDLESS && first > graph[series].degree as u64 {
        return graph.plain(Value::ZERO, 1);
    }
    if first >= MIN_FAR_INDEX
        && let Some(fraction) = as_fraction(graph, series)?
    {
        let a = graph.plain(fraction.num, 1)?;
        let b = graph.plain(fraction.den, 1)?;
        let degree = graph[a].degree.max(graph[b].degree);
        if degree < MAX_LEN as i64 && first > (HALVING_COST * degree).min(MAX_LEN as i64 / 2) as u64 {
            return Ok(graph.add(Op::FarTerms { a, b, first })?);
        }
    }
    if first >= MAX_LEN as u64 {
        refuse!(
            graph.place,
            TooLong,
            "This is no quotient of short polynomials, so it needs all terms before, and those are more than 2^28."
        );
    }
    graph.plain(graph.value(series).shifted(-(first as i64)), 1)
}

/// The fractions of the nodes that are no polynomials, as far as they have been found.
struct Fractions {
    /// The nodes, in rising order.
    nodes: List<Id>,
    found: List<RationalFunction>,
}

impl Fractions {
    /// Returns the fraction of a polynomial, or of a node that has had its turn.
    fn of(&self, graph: &Graph, id: Id) -> RationalFunction {
        match self.nodes.binary_search(&id) {
            Ok(position) => self.found[position],
            Err(_) => RationalFunction::polynomial(graph.value(id)),
        }
    }
}

/// Returns a series as a quotient of polynomials, if its operations show that it is one.
fn as_fraction(graph: &mut Graph, root: Id) -> Result<Option<RationalFunction>> {
    let nodes = graph.reachable([root], |id| graph[id].degree == ENDLESS)?;
    let mut fractions = Fractions { nodes, found: List::new(graph.budget()) };
    for &id in fractions.nodes.iter() {
        let Some(fraction) = fraction_of_node(graph, &fractions, id)? else { return Ok(None) };
        let RationalFunction { num, den } = fraction;
        if graph[num.node].degree == ENDLESS || graph[den.node].degree == ENDLESS || den.shift != 0 {
            return Ok(None);
        }
        fractions.found.push(fraction)?;
    }
    Ok(Some(fractions.of(graph, root)))
}

/// Returns the fraction of a node from the fractions of its operands, if its operation has a rule for that.
fn fraction_of_node(graph: &mut Graph, fractions: &Fractions, id: Id) -> Result<Option<RationalFunction>> {
    let [f, g] = graph[id].op.ids().map(|operand| fractions.of(graph, operand.unwrap_or(0)));
    let fraction = match graph[id].op {
        Op::Sieved(Sieved::Power(0)) => {
            RationalFunction { num: Value::ONE, den: graph.minus(Value::ONE, Value::X)? }
        }
        Op::Product(..) => {
            RationalFunction { num: graph.times(f.num, g.num)?, den: graph.times(f.den, g.den)? }
        }
        Op::Routine(Routine::Quotient, _, divisor)
            if graph[divisor].constant.is_non_zero() && g.num.shift == 0 =>
        {
            RationalFunction { num: graph.times(f.num, g.den)?, den: graph.times(f.den, g.num)? }
        }
        Op::Routine(Routine::WholePower(e), ..) => power(graph, f, e as i64)?,
        Op::Routine(Routine::Power(e), base, _) if e.den == 1 && e.num < 0 && f.num.shift == 0 => {
            // The routine's result is (f(0)/f)^−e.
            let first = graph.coefficient(base, 0)?;
            let inverse = RationalFunction { num: graph.times(first, f.den)?, den: f.num };
            power(graph, inverse, -e.num)?
        }
        Op::TimesIndices { first, step, .. } => times_indices(graph, f, first, step)?,
        Op::Linear(..)
            if graph.terms(id).len() <= FEW_TERMS && graph.terms(id)[0].shift >= -(FEW_TERMS as i64) =>
        {
            let mut sum = RationalFunction::polynomial(Value::ZERO);
            for i in 0..graph.terms(id).len() {
                let term = graph.terms(id)[i];
                let of_node = fractions.of(graph, term.node);
                let summand = placed(graph, term, of_node)?;
                sum = plus(graph, sum, summand)?;
            }
            sum
        }
        Op::One
        | Op::Digits(_)
        | Op::Constant(_)
        | Op::Input { .. }
        | Op::Multinomial { .. }
        | Op::Sieved(_)
        | Op::Theta { .. }
        | Op::Linear(..)
        | Op::Polya { .. }
        | Op::Dirichlet(..)
        | Op::DivisorSums(_)
        | Op::Coefficient(..)
        | Op::Section { .. }
        | Op::Truncated(..)
        | Op::From(..)
        | Op::Reciprocal(_)
        | Op::Hadamard(..)
        | Op::Termwise(..)
        | Op::OverIndices { .. }
        | Op::Routine(
            Routine::Quotient
            | Routine::Exp
            | Routine::Euler
            | Routine::Log
            | Routine::Power(_)
            | Routine::Elementary(_)
            | Routine::Revert
            | Routine::Compose(_),
            ..,
        )
        | Op::OnlineComposition(..)
        | Op::LambertW { .. }
        | Op::Transcendent(..)
        | Op::Special(..)
        | Op::FarTerms { .. }
        | Op::Rows(..)
        | Op::BigO { .. }
        | Op::Undefined
        | Op::FixedPoint(_)
        | Op::Argument(_)
        | Op::Unknown(_)
        | Op::BackEdge(_)
        | Op::Recursion(_)
        | Op::Guess(_)
        | Op::Recurrence { .. }
        | Op::Range { .. }
        | Op::TaylorShift(..)
        | Op::Values(..)
        | Op::Limit { .. } => return Ok(None),
    };
    Ok(Some(fraction))
}

/// Returns f^e, for e ≥ 0.
fn power(graph: &mut Graph, f: RationalFunction, e: i64) -> Result<RationalFunction> {
    Ok(RationalFunction { num: graph.whole_power(f.num, e)?, den: graph.whole_power(f.den, e)? })
}

fn plus(graph: &mut Graph, f: RationalFunction, g: RationalFunction) -> Result<RationalFunction> {
    if f.den == g.den {
        return Ok(RationalFunction { num: graph.plus(f.num, g.num)?, den: f.den });
    }
    let left = graph.times(f.num, g.den)?;
    let right = graph.times(f.den, g.num)?;
    Ok(RationalFunction { num: graph.plus(left, right)?, den: graph.times(f.den, g.den)? })
}

/// Returns a term of a sum without its negative powers, given the fraction f that the term's node is.
fn placed(graph: &mut Graph, term: Value, f: RationalFunction) -> Result<RationalFunction> {
    let mut num = f.num;
    for k in 0..term.before(0).max(0) {
        let coefficient = graph.coefficient(term.node, k)?;
        let dropped = graph.times(coefficient.shifted(k), f.den)?;
        num = graph.minus(num, dropped)?;
    }

    let stride = term.stride.max(1);
    num = graph.scaled(num, term.scale)?;
    num = graph.placed(num, term.shift, stride)?;
    if num.shift < 0 {
        let node = graph.plain(num, 1)?;
        num = graph.value(node);
    }
    Ok(RationalFunction { num, den: graph.placed(f.den, 0, stride)? })
}

/// Returns first·f + step·x·f′, by the quotient rule.
fn times_indices(graph: &mut Graph, f: RationalFunction, first: i64, step: i64) -> Result<RationalFunction> {
    let num_slope = graph.times_indices(f.num)?;
    let den_slope = graph.times_indices(f.den)?;
    let left = graph.times(num_slope, f.den)?;
    let right = graph.times(f.num, den_slope)?;
    let slope = graph.minus(left, right)?;
    let slope = graph.times(slope, Value::whole(step))?;

    let own = graph.times(f.num, f.den)?;
    let own = graph.times(own, Value::whole(first))?;
    Ok(RationalFunction { num: graph.plus(own, slope)?, den: graph.times(f.den, f.den)? })
}
