//! Finds what the operators act on, in a function that the text defines.
//!
//! An operator such as `revert` takes a series as a whole, so it matters whether an argument goes in before
//! the operator or after it.

use arrayvec::ArrayVec;

use super::functions::item_of;
use crate::formula::syntax::{Item, Tree};

/// The operators that calculus writes with a variable of their own.
const OF_CALCULUS: [&str; 9] =
    ["derivative", "diff", "d/d", "integral", "intformal", "revert", "InverseSeries", "subst", "O"];
/// The operators that are as often applied to a series that is passed in.
const OF_COUNTING: [&str; 3] = ["mset", "pset", "cyc"];

/// Classifies a function by its operators whose operands depend on its parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum Operators {
    /// The function has no such operator.
    None,
    /// Each operand has the variable too. A parameter that is a number then changes nothing about the
    /// operator.
    OnVariable,
    /// The function has no variable but its parameter, as in `B(t) = revert(t + t^2)`.
    OnParameter,
    /// An operator may act before or after the argument is put in.
    Ambiguous,
}

/// Classifies the function whose right side is at `body`.
pub fn operators(tree: &Tree, body: usize, others_have_variable: bool) -> Operators {
    let of_calculus: ArrayVec<Item, 10> =
        OF_CALCULUS.into_iter().filter_map(item_of).chain([Item::Prime]).collect();
    let of_counting: ArrayVec<Item, 3> = OF_COUNTING.into_iter().filter_map(item_of).collect();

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

/// Says whether an item is a variable, or a series in the variables.
fn is_in_variable(item: Item) -> bool {
    matches!(item, Item::Variable | Item::SecondVariable | Item::Series(_))
}

/// Says whether the body of any function that the text defines depends on a variable.
pub fn any_function_has_variable(tree: &Tree) -> bool {
    let is_function = |left: usize| matches!(tree.branches[left].item, Item::Apply(_));
    let mut bodies = tree.statements.iter().filter(|statement| statement.left.is_some_and(is_function));
    bodies.any(|statement| {
        tree.branches[tree.subtree(statement.right)].iter().any(|branch| is_in_variable(branch.item))
    })
}
