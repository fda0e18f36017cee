//! The names in a text, and the roles that they can have.

use super::scope::Spelling;
use crate::formula::source::Place;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Sum,
    Product,
    ContinuedFraction,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Unknown,
    Variable,
    SecondVariable,
    Input(u32),
    Function(Spelling),
    /// A function that the text defines, with so many arguments.
    Defined(u32),
    Parameter(u8),
    /// `sum(`, or if `is_prefix`, `Sum_{`.
    Range {
        form: Form,
        is_prefix: bool,
    },
    Infinity,
    /// It is only ever an index or an argument in a definition, or a dialect has used it up.
    Bound,
}

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub word: &'a str,
    /// Where it first stands.
    pub place: Place,
    pub role: Role,
    /// Whether it is an input or starts a statement, as in `A =`, `A(x) =` or `A' =`. Then it means nothing else.
    pub is_defined: bool,
    /// Whether it has the second variable as its first argument, as in `G(t, z)`.
    pub is_swapped: bool,
    pub(super) uses: u32,
    pub(super) calls: u32,
}

impl<'a> Name<'a> {
    pub(super) fn new(word: &'a str, place: Place) -> Self {
        Self { word, place, role: Role::Unknown, is_defined: false, is_swapped: false, uses: 0, calls: 0 }
    }

    /// Whether it looks like a word of a sentence.
    pub(super) fn is_prose(&self) -> bool {
        let is_word = self.word.len() > 2 && self.word.chars().skip(1).all(char::is_lowercase);
        self.role == Role::Unknown && !self.is_defined && self.calls == 0 && is_word
    }

    /// Whether it is one of these words, in any letter case, and not defined.
    pub(super) fn is(&self, words: &str) -> bool {
        !self.is_defined
            && words
                .as_bytes()
                .split(|&byte| byte == b' ')
                .any(|word| word.eq_ignore_ascii_case(self.word.as_bytes()))
    }
}
