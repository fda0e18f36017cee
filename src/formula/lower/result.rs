//! Turns the statements into the series that was asked for: at its point, from its first power, and scaled.

use num_integer::gcd;

use super::compose::compose;
use super::expression::Lowering;
use super::planner::{Notes, Planner};
use super::statements::{System, unknown_in};
use super::{Attempt, Oracle, Style};
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Sieved, Termwise, Value};
use crate::formula::request::{Point, Powers, Request};
use crate::formula::source::{Result, Stop, refuse};
use crate::formula::syntax::{Item, Role, SeriesCall, Tree};

/// The search for a hidden stride uses prefixes that grow by a factor of 8 from this length.
const MIN_STRIDE_TERMS: i64 = 16;
/// The search for a hidden stride reads at least this many terms of a polynomial, or all that it has.
const POLYNOMIAL_STRIDE_TERMS: i64 = 1 << 16;

/// A formula as a graph.
pub struct Lowered {
    /// The node whose terms are the result.
    pub root: Id,
    /// The powers of x that the result's terms belong to.
    pub powers: Powers,
    pub notes: Notes,
}

/// Builds the graph of a tree, for one `attempt`.
pub fn lower(
    tree: &Tree,
    request: &Request<&Tree>,
    graph: &mut Graph,
    oracle: &mut dyn Oracle,
    style: Style,
    attempt: Attempt,
) -> Result<Lowered> {
    let is_one_sided = request.has_powers || matches!(request.point, Point::Infinity | Point::MinusInfinity);
    let p = &mut Planner {
        graph,
        oracle,
        style,
        attempt,
        wanted: request.end() as i64,
        variable: Value::X,
        is_one_sided,
        is_dedekind: false,
        has_row_poles: false,
        notes: Notes::default(),
    };
    let step = Value::ONE.shifted(attempt.root);
    let variable = match request.point {
        Point::Zero => step,
        Point::Infinity => Value::ONE.shifted(-attempt.root),
        Point::MinusInfinity => Value::whole(-1).shifted(-attempt.root),
        Point::At(point) => {
            let point = lower_point(p, point)?;
            p.plus(point, step)?
        }
    };
    let system = System::new(tree)?;
    let value = with_either_eta(p, tree, |p| lower_statements(p, tree, &system, variable))?;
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

/// Lowers the point of the expansion, which has a text of its own.
fn lower_point(p: &mut Planner, tree: &Tree) -> Result<Value> {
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

/// Solves all equations, and returns the series that the text asks for at this `variable`.
fn lower_statements(p: &mut Planner, tree: &Tree, system: &System, variable: Value) -> Result<Value> {
    let solved = system.components().flatten().find(|&&name| !system.is_plain(name));
    if variable.shift < 1
        && let Some(&name) = solved
    {
        refuse!(
            tree.place_of(system.unknowns[name].equation),
            Argument,
            "An equation can be solved only at 0."
        );
    }
    let mut lowering = Lowering::new(tree, system, p)?;
    lowering.solve_all()?;

    let expression = tree.statements[0].right;
    let value = match wanted_unknown(tree) {
        None if variable == Value::X => lowering.lower(expression),
        None => lowering.with_variable(variable, expression),
        Some(name) if variable != Value::X && system.is_plain(name) => {
            let definition = lowering.right_of(name);
            lowering.with_variable(variable, definition)
        }
        Some(name) => {
            let series = lowering.named(SeriesCall::Unknown(name as u32))?;
            compose(lowering.p, series, variable)
        }
    }?;
    lowering.check_chains()?;
    Ok(value)
}

/// Returns the unknown that the text asks for, or `None` if its first statement is an expression.
///
/// The label's subject comes first. Next is A, if there is a label and the first statement uses A. Otherwise
/// the first unknown is meant.
fn wanted_unknown(tree: &Tree) -> Option<usize> {
    let first = tree.statements[0];
    let named =
        |word: &str| tree.names.iter().position(|name| name.role == Role::Unknown && name.word == word);
    let is_in_first = |&name: &usize| {
        tree.branches[..=first.right].iter().any(|branch| unknown_in(branch.item) == Some(name))
    };
    let subject = tree.label.subject.and_then(named);
    let conventional = if tree.label.is_present { named("A").filter(is_in_first) } else { None };
    let earliest = tree.names.iter().position(|name| name.role == Role::Unknown);
    if first.left.is_some() { subject.or(conventional).or(earliest) } else { None }
}

/// Says whether the branch at this position is the variable to a fixed power that is written as a fraction.
fn is_fractional_power(tree: &Tree, position: usize) -> bool {
    let branch = &tree.branches[position];
    let is_of_variable = branch.item == Item::Power
        && tree.children(position).nth(1).is_some_and(|base| tree.branches[base].item == Item::Variable);
    if !is_of_variable || branch.indices != 0 {
        return false;
    }
    let exponent = &tree.branches[tree.subtree(position - 1)];
    exponent.iter().any(|part| part.item == Item::Divisor || matches!(part.item, Item::Small(e) if e.den > 1))
}

/// Runs `lower` with the right reading of `eta`. In the variable q, `eta` has Dedekind's factor after a label
/// or beside a fractional power. Otherwise both readings have to agree.
fn with_either_eta(
    p: &mut Planner,
    tree: &Tree,
    mut lower: impl FnMut(&mut Planner) -> Result<Value>,
) -> Result<Value> {
    let find = |word: &str, is: fn(Role) -> bool| {
        tree.names.iter().find(|name| name.word.eq_ignore_ascii_case(word) && is(name.role))
    };
    let q = find("q", |role| role == Role::Variable);
    let eta = find("eta", |role| matches!(role, Role::Function(_)));
    let Some(eta) = q.and(eta) else { return lower(p) };

    let has_fraction = (0..tree.branches.len()).any(|position| is_fractional_power(tree, position));
    p.is_dedekind = true;
    let value = lower(p)?;
    p.is_dedekind = false;
    if !tree.label.is_present && !has_fraction && lower(p)? != value {
        refuse!(
            eta.place,
            Syntax,
            "This is ambiguous: write eta(x) for the product of 1 - x^k, or put \"Expansion of\" first for \
             Dedekind's function."
        );
    }
    Ok(value)
}

/// Finds a common divisor d of the attempt's root and of the powers that the wanted terms of a value have.
/// It returns the value as a series in the d-th power of the graph's variable, and d.
fn deflated(p: &mut Planner, value: Value) -> Result<(Value, i64)> {
    let most = gcd(p.attempt.root, value.shift);
    let visible = gcd(most, value.stride);
    // Each `hidden`-th term of the node may be all that it has, as in cos(sqrt(x)).
    let mut hidden = most / visible;
    let mut len = MIN_STRIDE_TERMS;
    while hidden > 1 {
        let degree = p[value.node].degree;
        let least = if degree < ENDLESS { POLYNOMIAL_STRIDE_TERMS } else { 0 };
        let needed = (p.wanted * hidden).max(least).min(degree + 1);
        len = (8 * len).min(needed.max(MIN_STRIDE_TERMS));
        if let Some(support) = p.oracle.support(p.graph, value.node, len as usize, true)? {
            hidden = gcd(hidden, gcd(support.first, support.step) as i64);
        }
        if len >= needed {
            break;
        }
    }
    let node =
        if hidden > 1 { p.add(Op::Section { a: value.node, first: 0, step: hidden })? } else { value.node };
    let common = visible * hidden;
    Ok((Value { node, shift: value.shift / common, stride: value.stride / visible, ..value }, common))
}

/// Returns a value from its first term on, and the powers of x that its terms belong to.
fn from_first_power(p: &mut Planner, value: Value) -> Result<(Value, Powers)> {
    let value = p.tighten(value, ENDLESS)?;
    let (value, common) = deflated(p, value)?;
    let powers = Powers { start: value.shift, root: (p.attempt.root / common) as u64 };
    Ok((value.shifted(-value.shift), powers))
}

/// Returns a value as a power series in x, and refuses a pole or a fractional power.
fn in_whole_powers(p: &mut Planner, value: Value) -> Result<Value> {
    let is_ramified = p.attempt.root > 1;
    let until = if is_ramified { p.wanted * p.attempt.root } else { 0 };
    let value = match p.tighten(value, until) {
        Err(Stop::Refused(_)) if is_ramified => p.tighten(value, 0)?,
        outcome => outcome?,
    };
    if value.shift < 0 {
        refuse!(
            p.place,
            NoSeries,
            "This is no power series: it has a pole, and starts with x^{}. Ask for its powers, with \
             --series or expand.",
            p.power_of(value.shift)
        );
    }
    let (value, common) = deflated(p, value)?;
    if common < p.attempt.root {
        refuse!(
            p.place,
            NoSeries,
            "This is no power series: it has a branch point, and fractional powers of x. Ask for them, with \
             --series or expand."
        );
    }
    Ok(value)
}

/// Rewrites a series in −1/x, which is positive at −∞, as a series in 1/x.
fn in_reciprocal(p: &mut Planner, value: Value, powers: Powers) -> Result<Value> {
    if powers.root > 1 {
        refuse!(
            p.place,
            NoSeries,
            "This has fractional powers of a negative x, which can be read in several ways: write -x for x, \
             and expand at inf."
        );
    }
    let value = compose(p, value, Value::X.negated())?;
    Ok(if powers.start % 2 == 0 { value } else { value.negated() })
}

/// Multiplies each term by the factorial of its power.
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
