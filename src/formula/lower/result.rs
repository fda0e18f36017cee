//! From the statements to the series that was asked for: at its point, from its first power, and scaled.

use num_integer::gcd;

use super::expression::Lowering;
use super::planner::{Notes, Planner};
use super::statements::System;
use super::{Attempt, Oracle, Style};
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Sieved, Termwise, Value};
use crate::formula::request::{Point, Powers, Request};
use crate::formula::source::{Result, Stop, refuse};
use crate::formula::syntax::{Item, Role, SeriesCall, Tree};

pub struct Lowered {
    pub root: Id,
    pub powers: Powers,
    pub notes: Notes,
}

pub fn lower(
    tree: &Tree,
    request: &Request<&Tree>,
    graph: &mut Graph,
    oracle: &mut dyn Oracle,
    style: Style,
    attempt: Attempt,
) -> Result<Lowered> {
    let is_one_sided = request.has_powers || matches!(request.point, Point::Infinity | Point::MinusInfinity);
    let wanted = request.end() as i64;
    let notes = Notes::default();
    let p = &mut Planner {
        graph,
        oracle,
        style,
        attempt,
        wanted,
        variable: Value::X,
        is_one_sided,
        is_dedekind: false,
        has_row_poles: false,
        notes,
    };
    let step = Value::ONE.shifted(attempt.root);
    let variable = match request.point {
        Point::Zero => step,
        Point::Infinity => Value::ONE.shifted(-attempt.root),
        Point::MinusInfinity => Value::whole(-1).shifted(-attempt.root),
        Point::At(point) => constant(p, point).and_then(|point| p.plus(point, step))?,
    };
    let system = System::new(tree)?;
    let value = with_either_eta(p, tree, |p| statements(p, tree, &system, variable))?;
    p.place = tree.place_of(0);
    let (value, powers) = if request.has_powers {
        from_first_power(p, value)?
    } else {
        (in_whole_powers(p, value)?, Powers::default())
    };
    let value = match request.point {
        Point::MinusInfinity => in_reciprocal(p, value, powers)?,
        Point::Zero | Point::Infinity | Point::At(_) => value,
    };
    let mut root = p.plain(value, 1)?;
    if request.is_egf || tree.label.is_egf {
        root = times_factorials(p, root, powers)?;
    }
    if request.first > 0 {
        root = p.add(Op::From(root, request.first))?;
    }
    Ok(Lowered { root, powers, notes: p.notes })
}

/// The point, from a text of its own.
fn constant(p: &mut Planner, tree: &Tree) -> Result<Value> {
    let system = System::empty(p.budget());
    let statement = tree.statements[0];
    if tree.statements.len() > 1 || statement.left.is_some() || tree.branches[statement.right].has_unknown {
        refuse!(p.place, Argument, "The point must be a constant, inf or -inf.");
    }
    let mut lowering = Lowering::new(tree, &system, p)?;
    lowering.place = Some(lowering.p.place);
    let point = lowering.lower(statement.right)?;
    if !point.is_constant() {
        refuse!(p.place, Argument, "The point must be a constant, inf or -inf.");
    }
    Ok(point)
}

/// The first statement if that is an expression, and otherwise the first unknown.
fn statements(p: &mut Planner, tree: &Tree, system: &System, variable: Value) -> Result<Value> {
    let first = tree.statements[0];
    let solved = system.components().flatten().find(|&&name| !system.is_plain(name));
    if let Some(&name) = solved.filter(|_| variable.shift < 1) {
        refuse!(
            tree.place_of(system.unknowns[name].equation),
            Argument,
            "An equation can be solved only at 0."
        );
    }
    let mut lowering = Lowering::new(tree, system, p)?;
    lowering.solve_all()?;
    let named =
        |word: &str| tree.names.iter().position(|name| name.role == Role::Unknown && name.word == word);
    let is_in_first = |&name: &usize| {
        let is_it = |item| matches!(item, Item::Series(SeriesCall::Unknown(other)) | Item::Call(SeriesCall::Unknown(other), _) if other as usize == name);
        tree.branches[..=first.right].iter().any(|branch| is_it(branch.item))
    };
    let subject = tree
        .label
        .subject
        .and_then(named)
        .or(named("A").filter(is_in_first).filter(|_| tree.label.is_present));
    let name = subject
        .or(tree.names.iter().position(|name| name.role == Role::Unknown))
        .filter(|_| first.left.is_some());
    match name {
        None if variable == Value::X => lowering.lower(first.right),
        None => lowering.with_variable(variable, first.right),
        Some(name) if variable != Value::X && system.is_plain(name) => {
            lowering.with_variable(variable, tree.statements[system.unknowns[name].equation].right)
        }
        Some(name) => lowering
            .named(SeriesCall::Unknown(name as u32))
            .and_then(|value| super::compose::compose(lowering.p, value, variable)),
    }
}

/// In q, `eta` has Dedekind's factor after a label or beside a fractional power. Otherwise both readings have to agree.
fn with_either_eta(
    p: &mut Planner,
    tree: &Tree,
    mut lower: impl FnMut(&mut Planner) -> Result<Value>,
) -> Result<Value> {
    let has = |word: &str, is: fn(Role) -> bool| {
        tree.names.iter().find(|name| name.word.eq_ignore_ascii_case(word) && is(name.role))
    };
    let Some(eta) =
        has("q", |role| role == Role::Variable).and(has("eta", |role| matches!(role, Role::Function(_))))
    else {
        return lower(p);
    };
    let has_fraction = (0..tree.branches.len()).any(|at| {
        let is_of_q = tree.branches[at].item == Item::Power
            && tree.children(at).nth(1).is_some_and(|base| tree.branches[base].item == Item::Variable);
        let exponent = || tree.branches[tree.subtree(at - 1)].iter();
        is_of_q
            && tree.branches[at].indices == 0
            && exponent().any(|branch| {
                branch.item == Item::Divisor || matches!(branch.item, Item::Small(e) if e.den > 1)
            })
    });
    p.is_dedekind = true;
    let value = lower(p)?;
    p.is_dedekind = false;
    if !tree.label.is_present && !has_fraction && lower(p)? != value {
        refuse!(
            eta.place,
            Syntax,
            "This is ambiguous: write eta(x) for the product of 1 - x^k, or put \"Expansion of\" first for Dedekind's function."
        );
    }
    Ok(value)
}

/// A common divisor of the root and of the powers that the wanted terms of a value have, and the value in that power.
fn deflated(p: &mut Planner, value: Value) -> Result<(Value, i64)> {
    let most = gcd(p.attempt.root, value.shift);
    let plain = gcd(most, value.stride);
    let mut hidden = most / gcd(most, value.stride);
    // Each `hidden`-th term of the node may be all that it has, as in cos(sqrt(x)).
    let mut len = 16;
    while hidden > 1 {
        let degree = p[value.node].degree;
        let needed = (p.wanted * hidden).max(if degree < ENDLESS { 1 << 16 } else { 0 }).min(degree + 1);
        len = (8 * len).min(needed.max(16));
        if let Some(support) = p.oracle.support(p.graph, value.node, len as usize, true)? {
            hidden = gcd(hidden, gcd(support.first, support.step) as i64);
        }
        if len >= needed {
            break;
        }
    }
    let node =
        if hidden > 1 { p.add(Op::Section { a: value.node, first: 0, step: hidden })? } else { value.node };
    let common = plain * hidden;
    Ok((Value { node, shift: value.shift / common, stride: value.stride / plain, ..value }, common))
}

fn from_first_power(p: &mut Planner, value: Value) -> Result<(Value, Powers)> {
    let value = p.tighten(value, ENDLESS)?;
    let (value, common) = deflated(p, value)?;
    Ok((value.shifted(-value.shift), Powers { start: value.shift, root: (p.attempt.root / common) as u64 }))
}

fn in_whole_powers(p: &mut Planner, value: Value) -> Result<Value> {
    let value = p.tighten(value, i64::from(p.attempt.root > 1) * p.wanted * p.attempt.root).or_else(
        |stop| match stop {
            Stop::Refused(_) if p.attempt.root > 1 => p.tighten(value, 0),
            stop => Err(stop),
        },
    )?;
    if value.shift < 0 {
        refuse!(
            p.place,
            NoSeries,
            "This is no power series: it has a pole, and starts with x^{}. Ask for its powers, with --series or expand.",
            p.power_of(value.shift)
        );
    }
    let (value, common) = deflated(p, value)?;
    if common < p.attempt.root {
        refuse!(
            p.place,
            NoSeries,
            "This is no power series: it has a branch point, and fractional powers of x. Ask for them, with --series or expand."
        );
    }
    Ok(value)
}

/// From a series in −1/x, which is positive at −∞, to the same series in 1/x.
fn in_reciprocal(p: &mut Planner, value: Value, powers: Powers) -> Result<Value> {
    if powers.root > 1 {
        refuse!(
            p.place,
            NoSeries,
            "This has fractional powers of a negative x, which can be read in several ways: write -x for x, and expand at inf."
        );
    }
    let value = super::compose::compose(p, value, Value::X.negated())?;
    Ok(if powers.start % 2 == 0 { value } else { value.negated() })
}

/// Each term times the factorial of its power.
fn times_factorials(p: &mut Planner, root: Id, powers: Powers) -> Result<Id> {
    if powers.start < 0 || powers.root > 1 {
        refuse!(
            p.place,
            NoSeries,
            "This has a pole or a branch point, and so is no exponential generating function."
        );
    }
    let indices = p.add(Op::Sieved(Sieved::Power(1)))?;
    let factorials = p.node(Op::Termwise(indices, Termwise::Products))?;
    let factorials = p.plain(factorials.shifted(-powers.start), 1)?;
    Ok(p.add(Op::Hadamard(root, factorials))?)
}
