//! What the caller knows of names before a text is read.

use crate::formula::request::Inputs;

/// What the table of functions says of a word.
#[derive(Clone, Copy, PartialEq)]
pub struct Spelling {
    pub function: u8,
    /// The least and the most arguments. A constant has none.
    pub arities: [u32; 2],
    /// Whether it is that function wherever a statement does not start with it. Other words are free to name unknowns.
    pub is_reserved: bool,
}

pub type Vocabulary = fn(&str) -> Option<Spelling>;

/// What a text is read with.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub vocabulary: Vocabulary,
    pub inputs: &'a dyn Inputs,
    /// The first and the second variable, where the caller names them.
    pub variables: [Option<&'a str>; 2],
    pub has_second: bool,
    /// Names that stand for the arguments of a definition.
    pub parameters: &'static [&'static str],
}
