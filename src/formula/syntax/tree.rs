//! The tree of a text, in a list where each branch comes right after its children.

use std::ops::Range;

use super::names::{Form, Name};
use super::prose::Label;
use crate::formula::ratio::Ratio;
use crate::formula::source::Place;
use crate::memory::List;

/// A series that has a name.
#[derive(Clone, Copy, PartialEq)]
pub enum SeriesCall {
    /// The caller's input with this number.
    Input(u32),
    /// An unknown, by the number of its name.
    Unknown(u32),
}

/// The values of an index, from one bound or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    /// All whole numbers from the bound on.
    From,
    /// All whole numbers up to the bound.
    UpTo,
    /// The whole numbers between two bounds. The range `is_strict` if it comes from a system that takes a
    /// backward range as the negative of another.
    Between {
        is_strict: bool,
    },
    Integers,
    /// The divisors of the bound.
    Divisors,
}

/// What a branch of the tree is. Its operands are its children.
#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    /// A number that fits in a `Ratio`.
    Small(Ratio),
    /// The digits at this place, times ten to this power.
    Large(Place, i64),
    Variable,
    SecondVariable,
    /// The index of the range at this depth.
    Index(u8),
    /// An argument of the function that is being defined.
    Parameter(u8),
    /// A series without arguments.
    Series(SeriesCall),
    /// The derivative of a series with this many primes, at one argument for each variable.
    Call(SeriesCall, u32),
    /// A coefficient of a series, as in `A[3]`.
    Coefficient(SeriesCall),
    /// A function or a constant, by its row in the table of functions.
    Function(u8),
    /// The function that the text defines under this name.
    Apply(u32),
    Negative,
    /// A factor to divide by. It only occurs in a `Product`, which does the division.
    Divisor,
    Sum,
    Product,
    Power,
    Prime,
    /// The dots that end a list of terms.
    Ellipsis,
    /// The marker between the bounds and the body of the range at this position.
    Body(u32),
    /// The numerator and the denominator in a continued fraction.
    Pair,
    /// A sum, a product or a continued fraction, inside `depth` others. Its children are its bounds, `Body`,
    /// and the body.
    Range {
        form: Form,
        domain: Domain,
        depth: u8,
    },
}

/// A node of the tree.
#[derive(Clone, Copy)]
pub struct Branch {
    pub item: Item,
    pub place: Place,
    /// The number of its children.
    pub arity: u32,
    /// The position of the first branch of its subtree.
    pub first: u32,
    /// A bit for each index that it depends on.
    pub indices: u8,
    /// Whether it uses an unknown, or a function that the text defines.
    pub has_unknown: bool,
    /// Whether anything in it may be more than a number.
    pub has_series: bool,
}

/// A statement, as the positions of its sides. An expression has no left side.
#[derive(Clone, Copy)]
pub struct Statement {
    pub left: Option<usize>,
    pub right: usize,
    /// Whether it comes from a chain, and only says that its sides are equal.
    pub is_check: bool,
}

/// A parsed text.
pub struct Tree<'a> {
    pub text: &'a str,
    pub branches: List<Branch>,
    pub statements: List<Statement>,
    pub names: List<Name<'a>>,
    pub label: Label<'a>,
}

impl Tree<'_> {
    /// Returns the positions of the children of a branch, from the last.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = usize> + Clone {
        let before = |&child: &usize| (self.branches[child].first as usize).checked_sub(1);
        std::iter::successors(parent.checked_sub(1), before).take(self.branches[parent].arity as usize)
    }

    /// Returns the children of a branch if it is an `item`, and else the branch itself.
    pub fn parts(&self, root: usize, item: Item) -> impl Iterator<Item = usize> + Clone {
        let is_item = self.branches[root].item == item;
        let children = self.children(root).filter(move |_| is_item);
        children.chain((!is_item).then_some(root))
    }

    /// Returns the positions of a branch and of all below it.
    pub fn subtree(&self, root: usize) -> Range<usize> {
        self.branches[root].first as usize..root + 1
    }

    /// Returns the positions in a subtree from the last, and skips all below a branch that `is_leaf`.
    pub fn pruned(&self, root: usize, is_leaf: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
        let first = self.branches[root].first as usize;
        let next = move |&at: &usize| {
            let done = if is_leaf(at) { self.branches[at].first as usize } else { at };
            done.checked_sub(1).filter(|&next| next >= first)
        };
        std::iter::successors(Some(root), next)
    }

    /// Returns the place of the statement with this number.
    pub fn place_of(&self, statement: usize) -> Place {
        let Statement { left, right, .. } = self.statements[statement];
        self.branches[left.unwrap_or(right)].place.and(self.branches[right].place)
    }
}
