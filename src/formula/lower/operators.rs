//! What the operators in a function of the text act on.
//!
//! An operator such as `revert` takes a series as a whole, so it matters whether an argument goes in before it or after.

use super::functions::spelling;
use crate::formula::syntax::{Item, Tree};

/// The operators that calculus writes with a variable of their own.
const OF_CALCULUS: [&str; 9] =
    ["derivative", "diff", "d/d", "integral", "intformal", "revert", "InverseSeries", "subst", "O"];
/// The operators that are as often applied to a series that is passed in.
const OF_COUNTING: [&str; 3] = ["mset", "pset", "cyc"];

/// The operators of a function whose operands depend on its parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum Operators {
    None,
    /// Each operand has the variable too. A parameter that is a number then changes nothing about the operator.
    OnVariable,
    /// The function has no variable but its parameter, as in `B(t) = revert(t + t^2)`.
    OnParameter,
    Ambiguous,
}

/// For the function whose right side is at `body`.
pub fn operators(tree: &Tree, body: usize, others_have_variable: bool) -> Operators {
    let rows = |words: &'static [&str]| {
        words.iter().filter_map(|word| spelling(word)).map(|row| Item::Function(row.function))
    };
    let of_calculus: arrayvec::ArrayVec<Item, 10> = rows(&OF_CALCULUS).chain([Item::Prime]).collect();
    let of_counting: arrayvec::ArrayVec<Item, 3> = rows(&OF_COUNTING).collect();

    // A branch comes after its subtree, so the latest parameter and variable tell what it holds.
    let mut latest_parameter = None;
    let mut latest_variable = None;
    let mut has_variable = false;
    let mut found = Operators::None;
    let mut may_take_series = false;
    for position in tree.subtree(body) {
        let branch = &tree.branches[position];
        let holds = |latest: Option<usize>| latest.is_some_and(|at| at >= branch.first as usize);
        match branch.item {
            Item::Parameter(_) => latest_parameter = Some(position),
            item if is_in_variable(item) => latest_variable = Some(position),
            Item::Apply(_) => has_variable |= others_have_variable,
            item if holds(latest_parameter)
                && (of_calculus.contains(&item) || of_counting.contains(&item)) =>
            {
                let is_bare = tree.subtree(position).len() == 2;
                may_take_series |= is_bare || of_counting.contains(&item);
                let is_on_variable = holds(latest_variable) && found != Operators::OnParameter;
                found = if is_on_variable { Operators::OnVariable } else { Operators::OnParameter };
            }
            _ => {}
        }
    }
    match found {
        Operators::OnParameter if has_variable || latest_variable.is_some() || may_take_series => {
            Operators::Ambiguous
        }
        found => found,
    }
}

fn is_in_variable(item: Item) -> bool {
    matches!(item, Item::Variable | Item::SecondVariable | Item::Series(_))
}

pub fn any_function_has_variable(tree: &Tree) -> bool {
    let is_function = |left: usize| matches!(tree.branches[left].item, Item::Apply(_));
    let mut bodies = tree.statements.iter().filter(|statement| statement.left.is_some_and(is_function));
    bodies.any(|statement| {
        tree.branches[tree.subtree(statement.right)].iter().any(|branch| is_in_variable(branch.item))
    })
}
