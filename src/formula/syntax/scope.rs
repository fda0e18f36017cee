//! What the caller knows of names before a text is read.

use crate::formula::request::Inputs;

/// What the table of functions says of a word.
#[derive(Clone, Copy, PartialEq)]
pub struct Spelling {
    /// The function's row in the table.
    pub function: u8,
    /// The least and the most arguments. A constant has none.
    pub arities: [u32; 2],
    /// Whether the word means this function wherever a statement does not start with it. Other words are
    /// free to name unknowns.
    pub is_reserved: bool,
}

impl Spelling {
    /// Returns whether the word is a constant, such as `pi`, and so takes no arguments.
    pub(super) fn is_constant(self) -> bool {
        let [_, most] = self.arities;
        most == 0
    }
}

/// A function that looks a word up in the table of functions.
pub type Vocabulary = fn(&str) -> Option<Spelling>;

/// The names that have a meaning before a text is read.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub vocabulary: Vocabulary,
    /// The series that the caller supplies by name.
    pub inputs: &'a dyn Inputs,
    /// The first and the second variable, where the caller names them.
    pub variables: [Option<&'a str>; 2],
    /// Whether the series has a second variable.
    pub has_second: bool,
    /// Names that stand for the arguments of a definition.
    pub parameters: &'static [&'static str],
}
