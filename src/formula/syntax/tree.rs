//! The tree of a text, in a list where each branch comes right after its children.

use std::ops::Range;

use super::names::{Form, Name};
use super::prose::Label;
use crate::formula::ratio::Ratio;
use crate::formula::source::Place;
use crate::memory::List;

/// By the number of its input, or of its name.
#[derive(Clone, Copy, PartialEq)]
pub enum SeriesCall {
    Input(u32),
    Unknown(u32),
}

/// The values of an index, from one bound or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    From,
    UpTo,
    /// Some systems take a range that runs backwards as the negative of another. There it `is_strict`.
    Between {
        is_strict: bool,
    },
    Integers,
    Divisors,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Small(Ratio),
    /// Digits times a power of ten.
    Large(Place, i64),
    Variable,
    SecondVariable,
    /// That of the range at this depth.
    Index(u8),
    /// An argument of the function that is being defined.
    Parameter(u8),
    Series(SeriesCall),
    /// The derivative of a series with so many primes, at one argument for each variable.
    Call(SeriesCall, u32),
    Coefficient(SeriesCall),
    /// By its row in the table of functions.
    Function(u8),
    /// The function that the text defines under this name.
    Apply(u32),
    Negative,
    /// Only as a factor of a `Product`, which does the division.
    Divisor,
    Sum,
    Product,
    Power,
    Prime,
    /// The dots that end a list of terms.
    Ellipsis,
    /// Stands between the bounds and the body of the range at this position.
    Body(u32),
    /// The numerator and the denominator in a continued fraction.
    Pair,
    /// Its bounds, `Body`, and the body.
    Range {
        form: Form,
        domain: Domain,
        depth: u8,
    },
}

#[derive(Clone, Copy)]
pub struct Branch {
    pub item: Item,
    pub place: Place,
    pub arity: u32,
    /// The position of the first branch of its subtree.
    pub first: u32,
    /// A bit for each index that it depends on.
    pub indices: u8,
    pub has_unknown: bool,
    /// Whether anything in it may be more than a number.
    pub has_series: bool,
}

/// The positions of its sides. An expression has no left one.
#[derive(Clone, Copy)]
pub struct Statement {
    pub left: Option<usize>,
    pub right: usize,
    /// Whether it comes from a chain, and only says that its sides are equal.
    pub is_check: bool,
}

pub struct Tree<'a> {
    pub text: &'a str,
    pub branches: List<Branch>,
    pub statements: List<Statement>,
    pub names: List<Name<'a>>,
    pub label: Label<'a>,
}

impl Tree<'_> {
    /// The positions of the children of a branch, from the last.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = usize> + Clone {
        let before = |&child: &usize| (self.branches[child].first as usize).checked_sub(1);
        std::iter::successors(parent.checked_sub(1), before).take(self.branches[parent].arity as usize)
    }

    /// Those children if the branch is such an `item`, and else the branch itself.
    pub fn parts(&self, root: usize, item: Item) -> impl Iterator<Item = usize> + Clone {
        let is_such = self.branches[root].item == item;
        self.children(root).filter(move |_| is_such).chain((!is_such).then_some(root))
    }

    /// The positions of a branch and of all below it.
    pub fn subtree(&self, root: usize) -> Range<usize> {
        self.branches[root].first as usize..root + 1
    }

    /// The same from the last, without those below a branch that `is_leaf`.
    pub fn pruned(&self, root: usize, is_leaf: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
        let first = self.branches[root].first as usize;
        let next = move |&at: &usize| {
            if is_leaf(at) { self.branches[at].first as usize } else { at }
                .checked_sub(1)
                .filter(|&next| next >= first)
        };
        std::iter::successors(Some(root), next)
    }

    pub fn place_of(&self, statement: usize) -> Place {
        let Statement { left, right, .. } = self.statements[statement];
        self.branches[left.unwrap_or(right)].place.and(self.branches[right].place)
    }
}
