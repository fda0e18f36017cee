//! From text to a tree with places. Labels and dialects end here, and no mathematics begins.
//!
//! `tokens` splits the text, with `prose` for the words around a formula. `dialects` puts the tokens of other systems in
//! our order, `names` finds what each name stands for, `chains` makes plain statements, and `parser` builds the tree.
//! Before that, `brackets`, `misreadings` and `systems` refuse what the parser would read otherwise than its writer.

mod brackets;
mod chains;
mod dialects;
mod misreadings;
mod names;
mod parser;
mod prose;
mod systems;
mod tokens;
mod tree;

pub use names::{Role, Spelling, Vocabulary};
pub use parser::MAX_INDICES;
pub use tokens::digits;
pub use tree::{Branch, Domain, Form, Item, SeriesCall, Statement, Tree};

use crate::formula::request::Inputs;
use crate::formula::source::{Place, Result, refuse};
use crate::memory::Budget;

/// The most bytes in a formula.
const MAX_TEXT: usize = 1 << 28;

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

pub fn read<'a>(text: &'a str, scope: Scope<'a>, budget: &Budget) -> Result<Tree<'a>> {
    if text.len() > MAX_TEXT {
        refuse!(Place::default(), Syntax, "A formula may have at most 2^28 bytes.");
    }
    let mut tokens = tokens::split(text, budget)?;
    names::mark_defined(&mut tokens, scope);
    tokens.has_square_calls = brackets::has_square_calls(&tokens, scope.vocabulary);
    dialects::translate(&mut tokens, scope.vocabulary)?;
    names::assign_roles(&mut tokens, scope)?;
    chains::unchain(&mut tokens)?;
    tokens.has_square_calls |= brackets::calls_at_variable(&tokens)?;
    brackets::check(&tokens)?;
    misreadings::check(&tokens)?;
    systems::check(&tokens)?;
    parser::parse(tokens, scope)
}
