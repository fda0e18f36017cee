//! What each name stands for. That comes before parsing, since `x(1 + x)^2` and `f(1 + x)^2` group differently.

use super::Span;
use super::tokens::{Lexeme, Token};
use crate::error::{Error, Refusal};
use crate::formula::Inputs;
use crate::formula::lower::function_named;

#[derive(Clone, Copy, PartialEq)]
pub enum Constant {
    E,
    Pi,
    I,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Unknown,
    Variable,
    Input(u32),
    Constant(Constant),
    Function(u8),
    /// `sum(`, or if `is_prefix`, `Sum_{`.
    Range {
        is_product: bool,
        is_prefix: bool,
    },
    Infinity,
    /// It is only ever an index.
    Index,
}

#[derive(Clone, Copy)]
pub struct Name {
    /// Where it first stands.
    pub place: Span,
    pub role: Role,
    /// Whether a statement starts with it, as in `A =`, `A(x) =` or `A' =`.
    is_defined: bool,
}

impl Name {
    pub(super) fn new(place: Span) -> Self {
        Self { place, role: Role::Unknown, is_defined: false }
    }
}

pub fn assign_roles(
    text: &str,
    tokens: &[Lexeme],
    names: &mut [Name],
    inputs: &dyn Inputs,
) -> Result<(), Refusal> {
    let mut equations = 0;
    for statement in tokens.split(|lexeme| lexeme.token == Token::End) {
        let is_start = mark_defined(text, statement, names);
        equations += usize::from(!is_start && has_equals(statement));
    }
    for name in names.iter_mut() {
        let word = &text[name.place.range()];
        let mut named = (0..inputs.count()).filter(|&input| inputs.name(input) == word);
        name.role = match (named.next(), named.next()) {
            (Some(input), None) => Role::Input(input as u32),
            (Some(_), _) => {
                return Err(name
                    .place
                    .refuse(Error::Argument, format_args!("Two inputs are called {word}.")));
            }
            _ if word == "x" => Role::Variable,
            _ if name.is_defined => Role::Unknown,
            _ => built_in(word),
        };
    }
    for window in tokens.windows(3) {
        if let [Token::Name(range), Token::Open(_), Token::Name(index)] = [0, 1, 2].map(|i| window[i].token)
            && matches!(names[range as usize].role, Role::Range { .. })
            && !names[index as usize].is_defined
            && names[index as usize].role == Role::Unknown
        {
            names[index as usize].role = Role::Index;
        }
    }

    let unknowns = names.iter().filter(|name| name.role == Role::Unknown).count();
    if unknowns > equations && names.iter().all(|name| name.role != Role::Variable) {
        let fits =
            |name: &Name| name.role == Role::Unknown && matches!(&text[name.place.range()], "z" | "t" | "q");
        let is_any_free = names.iter().any(|name| fits(name) && !name.is_defined);
        let mut candidates = names.iter_mut().filter(|name| fits(name) && name.is_defined != is_any_free);
        if let (Some(variable), None) = (candidates.next(), candidates.next()) {
            variable.role = Role::Variable;
        }
    }
    Ok(())
}

/// Whether it has an equals sign outside all brackets.
fn has_equals(statement: &[Lexeme]) -> bool {
    let mut depth = 0;
    statement.iter().any(|lexeme| {
        depth += i64::from(matches!(lexeme.token, Token::Open(_)))
            - i64::from(matches!(lexeme.token, Token::Close(_)));
        depth == 0 && lexeme.token == Token::Equals
    })
}

/// Says whether the statement gives a starting value.
fn mark_defined(text: &str, statement: &[Lexeme], names: &mut [Name]) -> bool {
    let [Lexeme { token: Token::Name(id), .. }, rest @ ..] = statement else { return false };
    let rest = &rest[rest.iter().take_while(|lexeme| lexeme.token == Token::Prime).count()..];
    let name = &mut names[*id as usize];
    match [0, 1, 2, 3].map(|i| rest.get(i).map(|lexeme| lexeme.token)) {
        [Some(Token::Equals), ..] => name.is_defined = true,
        [Some(Token::Open(_)), Some(argument), Some(Token::Close(_)), Some(Token::Equals)] => {
            // `exp(A) = 1 + x` defines no function.
            name.is_defined |= !matches!(built_in(&text[name.place.range()]), Role::Function(_));
            return argument == Token::Number;
        }
        _ => {}
    }
    false
}

fn built_in(word: &str) -> Role {
    let is = |spellings: &[&str]| spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(word));
    match word {
        "e" | "E" => Role::Constant(Constant::E),
        "I" => Role::Constant(Constant::I),
        _ if is(&["pi", "π"]) => Role::Constant(Constant::Pi),
        _ if is(&["inf", "infinity", "oo", "∞"]) => Role::Infinity,
        _ if is(&["sum", "sum_"]) => Role::Range { is_product: false, is_prefix: word.ends_with('_') },
        _ if is(&["prod", "prod_", "product", "product_"]) => {
            Role::Range { is_product: true, is_prefix: word.ends_with('_') }
        }
        _ => function_named(word).map_or(Role::Unknown, Role::Function),
    }
}
