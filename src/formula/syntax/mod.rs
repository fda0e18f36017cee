//! From text to a tree with places.

mod names;
mod parser;
mod tokens;

use std::fmt;
use std::ops::Range;

pub use names::{Constant, Name, Role};
pub use parser::MAX_INDICES;
pub use tokens::digits;

use super::{Inputs, Ratio};
use crate::error::{Error, Refusal};
use crate::memory::{Budget, List};

/// The most bytes in a formula.
const MAX_TEXT: usize = 1 << 28;

/// A range of bytes, or of items in a list.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn of(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn and(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    #[cold]
    pub fn refuse(self, error: Error, cause: fmt::Arguments) -> Refusal {
        Refusal::new(error, self.start..self.end, cause)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Small(Ratio),
    /// Digits times a power of ten.
    Large(Span, i64),
    Variable,
    Constant(Constant),
    /// That of the sum or product at this depth.
    Index(u8),
    Input(u32),
    /// By the number of its name.
    Unknown(u32),
    Negative,
    /// Only as a factor of a `Product`, which does the division.
    Divisor,
    Sum,
    Product,
    Power,
    Factorial,
    Prime,
    /// By its place in the table of functions.
    Function(u8),
    /// A series, then its argument.
    Compose,
    /// Of this input.
    Coefficient(u32),
    /// Stands between the bounds and the body of the range at this position.
    Body(u32),
    /// The first index, the last if there is one, `Body`, and the body.
    Range {
        is_product: bool,
        depth: u8,
    },
}

/// A node of the tree. It comes right after its children.
#[derive(Clone, Copy)]
pub struct Branch {
    pub item: Item,
    pub place: Span,
    pub arity: u32,
    /// The position of the first branch of its subtree.
    pub first: u32,
    /// A bit for each index that it depends on.
    pub indices: u8,
    pub has_unknown: bool,
}

/// The positions of its sides. An expression has no left one.
#[derive(Clone, Copy)]
pub struct Statement {
    pub left: Option<usize>,
    pub right: usize,
}

pub struct Tree<'a> {
    pub text: &'a str,
    pub branches: List<Branch>,
    pub statements: List<Statement>,
    pub names: List<Name>,
}

impl<'a> Tree<'a> {
    pub fn read(text: &'a str, inputs: &dyn Inputs, budget: &Budget) -> Result<Self, Refusal> {
        if text.len() > MAX_TEXT {
            return Err(
                Span::default().refuse(Error::Syntax, format_args!("A formula may have at most 2^28 bytes."))
            );
        }
        let (tokens, mut names) = tokens::split(text, budget)?;
        names::assign_roles(text, &tokens, &mut names, inputs)?;
        let mut tree = Self { text, branches: List::new(budget), statements: List::new(budget), names };
        parser::parse(&mut tree, &tokens, inputs).map(|()| tree)
    }

    /// The positions of the children of a branch, from the last.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = usize> + Clone {
        let before = |&child: &usize| (self.branches[child].first as usize).checked_sub(1);
        std::iter::successors(parent.checked_sub(1), before).take(self.branches[parent].arity as usize)
    }

    /// The positions of a branch and of all below it.
    pub fn subtree(&self, root: usize) -> Range<usize> {
        self.branches[root].first as usize..root + 1
    }

    /// A piece of the text, cut to suit a sentence.
    pub fn quote(&self, place: Span) -> &'a str {
        let piece = &self.text[place.range()];
        &piece[..piece.char_indices().nth(40).map_or(piece.len(), |(end, _)| end)]
    }
}
