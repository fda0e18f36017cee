//! Far terms of a quotient of polynomials take time in the logarithm of their index. Any other series has to
//! compute the terms before.

use super::pass::{Pass, Target};
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Routine, Sieved, Value};
use crate::formula::source::{Result, refuse};
use crate::memory::{List, MAX_LEN};

pub const PASS: Pass = Pass { applies: |_, node| matches!(node.op, Op::From(..)), rule: choose };

/// Each halving costs about as much as this many terms for each of the divisor's.
const HALVING_COST: i64 = 64;
/// The most terms of a sum that are brought over one denominator, and the most that one may drop.
const FEW_TERMS: usize = 64;

/// A numerator, and a denominator that is a unit without a shift.
type RationalFunction = [Value; 2];

fn choose(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let Op::From(series, first) = graph[id].op else { unreachable!("the pass applies") };
    if graph[series].degree < ENDLESS && first > graph[series].degree as u64 {
        return graph.plain(Value::ZERO, 1);
    }
    if first >= 1 << 12
        && let Some([above, below]) = as_fraction(graph, series)?
    {
        let [a, b] = [graph.plain(above, 1)?, graph.plain(below, 1)?];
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

fn as_fraction(graph: &mut Graph, root: Id) -> Result<Option<RationalFunction>> {
    let nodes = graph.reachable([root], |id| graph[id].degree == ENDLESS)?;
    let mut fractions = List::<RationalFunction>::new(graph.budget());
    for &id in nodes.iter() {
        let of = |graph: &Graph, id: Id| {
            nodes.binary_search(&id).map_or([graph.value(id), Value::ONE], |i| fractions[i])
        };
        let [[a, b], [c, d]] = graph[id].op.ids().map(|operand| of(graph, operand.unwrap_or(0)));
        let fraction = match graph[id].op {
            Op::Sieved(Sieved::Power(0)) => [Value::ONE, graph.minus(Value::ONE, Value::X)?],
            Op::Product(..) => [graph.times(a, c)?, graph.times(b, d)?],
            Op::Routine(Routine::Quotient, _, divisor)
                if graph[divisor].constant.is_non_zero() && c.shift == 0 =>
            {
                [graph.times(a, d)?, graph.times(b, c)?]
            }
            Op::Routine(Routine::WholePower(e), ..) => {
                [graph.whole_power(a, e as i64)?, graph.whole_power(b, e as i64)?]
            }
            Op::Routine(Routine::Power(e), base, _) if e.den == 1 && e.num < 0 && a.shift == 0 => {
                let above = graph.coefficient(base, 0).and_then(|first| graph.times(first, b))?;
                [graph.whole_power(above, -e.num)?, graph.whole_power(a, -e.num)?]
            }
            Op::TimesIndices { first, step, .. } => times_indices(graph, [a, b], first, step)?,
            Op::Linear(..)
                if graph.terms(id).len() <= FEW_TERMS && graph.terms(id)[0].shift >= -(FEW_TERMS as i64) =>
            {
                let mut sum = [Value::ZERO, Value::ONE];
                for i in 0..graph.terms(id).len() {
                    let term = graph.terms(id)[i];
                    let fraction = of(graph, term.node);
                    sum = placed(graph, term, fraction).and_then(|term| plus(graph, sum, term))?;
                }
                sum
            }
            _ => return Ok(None),
        };
        if fraction.iter().any(|part| graph[part.node].degree == ENDLESS) || fraction[1].shift != 0 {
            return Ok(None);
        }
        fractions.push(fraction)?;
    }
    Ok(Some(fractions.last().copied().unwrap_or([graph.value(root), Value::ONE])))
}

fn plus(graph: &mut Graph, [a, b]: RationalFunction, [c, d]: RationalFunction) -> Result<RationalFunction> {
    if b == d {
        return Ok([graph.plus(a, c)?, b]);
    }
    let [left, right] = [graph.times(a, d)?, graph.times(b, c)?];
    Ok([graph.plus(left, right)?, graph.times(b, d)?])
}

/// A term of a sum, without its negative powers, given the fraction that its node is.
fn placed(graph: &mut Graph, term: Value, [mut a, b]: RationalFunction) -> Result<RationalFunction> {
    for k in 0..term.before(0).max(0) {
        let dropped = graph.coefficient(term.node, k).and_then(|c| graph.times(c.shifted(k), b))?;
        a = graph.minus(a, dropped)?;
    }
    let a = graph.scaled(a, term.scale).and_then(|a| graph.placed(a, term.shift, term.stride.max(1)))?;
    let a = if a.shift < 0 { graph.plain(a, 1).map(|node| graph.value(node))? } else { a };
    Ok([a, graph.placed(b, 0, term.stride.max(1))?])
}

/// first·f + step·x·f′
fn times_indices(
    graph: &mut Graph,
    [a, b]: RationalFunction,
    first: i64,
    step: i64,
) -> Result<RationalFunction> {
    let [of_a, of_b] = [graph.times_indices(a)?, graph.times_indices(b)?];
    let [left, right] = [graph.times(of_a, b)?, graph.times(a, of_b)?];
    let slope = graph.minus(left, right).and_then(|slope| graph.times(slope, Value::whole(step)))?;
    let own = graph.times(a, b).and_then(|own| graph.times(own, Value::whole(first)))?;
    Ok([graph.plus(own, slope)?, graph.times(b, b)?])
}
