//! From text to a tree with places. Labels and dialects end here, and no mathematics begins.
//!
//! `lexer` splits the text, with `prose` for the words around a formula. `dialects` puts the tokens of other
//! systems in our order, `roles` finds what each name stands for, and `chains` makes plain statements.
//! `brackets`, `misreadings` and `systems` then refuse what the parser would read otherwise than its writer
//! meant, and `parser` builds the tree.

mod brackets;
mod chains;
mod dialects;
mod integrals;
mod lexer;
mod misreadings;
mod names;
mod numbers;
mod parser;
mod prose;
mod roles;
mod scope;
mod statements;
mod systems;
mod tokens;
mod tree;

pub use names::{Form, Role, is_infinity};
pub use numbers::digits;
pub use parser::MAX_INDICES;
pub use scope::{Scope, Spelling};
pub use tree::{Branch, Domain, Item, SeriesCall, Statement, Tree};

use crate::formula::source::{Place, Result, refuse};
use crate::memory::Budget;

/// The most bytes in a formula.
const MAX_TEXT: usize = 1 << 28;

/// Reads a text, and returns its tree.
pub fn read<'a>(text: &'a str, scope: Scope<'a>, budget: &Budget) -> Result<Tree<'a>> {
    if text.len() > MAX_TEXT {
        refuse!(Place::default(), Syntax, "A formula may have at most 2^28 bytes.");
    }

    let mut tokens = lexer::split(text, budget)?;
    roles::mark_defined(&mut tokens, scope);
    tokens.has_square_calls = brackets::has_square_calls(&tokens, scope.vocabulary);
    dialects::translate(&mut tokens, scope.vocabulary)?;
    roles::assign_roles(&mut tokens, scope)?;
    chains::unchain(&mut tokens)?;

    brackets::resolve(&mut tokens)?;
    misreadings::check(&tokens)?;
    systems::check(&tokens)?;

    parser::parse(tokens, scope)
}
