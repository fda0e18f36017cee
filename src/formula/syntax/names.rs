//! The names in a text, and the roles that they can have.

use super::scope::Spelling;
use crate::formula::source::Place;

/// How the terms over a range of indices are combined.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Sum,
    Product,
    ContinuedFraction,
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A series that the text has to determine. Every name starts with this role.
    Unknown,
    Variable,
    SecondVariable,
    /// The caller's input with this number.
    Input(u32),
    /// A function or a constant from the table of functions.
    Function(Spelling),
    /// A function that the text defines, with this many arguments.
    Defined(u32),
    /// The scope's parameter with this number.
    Parameter(u8),
    /// A word that starts a range: `sum(`, or `Sum_{` if it `is_prefix`.
    Range {
        form: Form,
        is_prefix: bool,
    },
    Infinity,
    /// A name that is only ever an index or an argument in a definition, or that a dialect has used up.
    Bound,
}

impl Role {
    /// Returns whether this is the first or the second variable.
    pub(super) fn is_variable(self) -> bool {
        matches!(self, Self::Variable | Self::SecondVariable)
    }
}

/// A word of the text. All of its occurrences share one `Name`.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub word: &'a str,
    /// The place of its first occurrence.
    pub place: Place,
    pub role: Role,
    /// Whether it is an input or starts a statement, as in `A =`, `A(x) =` or `A' =`. Such a name means
    /// nothing else.
    pub is_defined: bool,
    /// Whether it has the second variable as its first argument, as in `G(t, z)`.
    pub is_swapped: bool,
    /// The number of its occurrences.
    pub(super) uses: u32,
    /// The number of its occurrences that an opening bracket follows.
    pub(super) calls: u32,
}

impl<'a> Name<'a> {
    pub(super) fn new(word: &'a str, place: Place) -> Self {
        Self { word, place, role: Role::Unknown, is_defined: false, is_swapped: false, uses: 0, calls: 0 }
    }

    /// Returns whether the name is an unknown that no statement starts with.
    pub(super) fn is_undefined(&self) -> bool {
        self.role == Role::Unknown && !self.is_defined
    }

    /// Returns whether the name looks like a word of a sentence.
    pub(super) fn is_prose(&self) -> bool {
        let is_word = self.word.len() > 2 && self.word.chars().skip(1).all(char::is_lowercase);
        self.is_undefined() && self.calls == 0 && is_word
    }

    /// Returns whether the name is not defined and is one of `words`, in any letter case. Blanks separate
    /// the words.
    pub(super) fn is(&self, words: &str) -> bool {
        let mut words = words.as_bytes().split(|&byte| byte == b' ');
        !self.is_defined && words.any(|word| word.eq_ignore_ascii_case(self.word.as_bytes()))
    }
}

/// Returns whether a word spells infinity, in any letter case.
pub fn is_infinity(word: &str) -> bool {
    ["inf", "infinity", "oo", "∞"].iter().any(|spelling| spelling.eq_ignore_ascii_case(word))
}
