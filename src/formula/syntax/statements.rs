//! The statements in a list of tokens, and how they start.

use super::tokens::{Lexeme, Token};

/// The most arguments of a function that a text defines.
pub const MAX_PARAMETERS: usize = 6;

/// The start of a statement such as `A' =`, `A(0) =` or `f(u, v) =`.
pub struct Head<'t> {
    pub name: usize,
    /// With the commas between them.
    pub arguments: &'t [Lexeme],
    /// The tokens before the equals sign.
    pub len: usize,
}

impl<'t> Head<'t> {
    pub fn of(statement: &'t [Lexeme]) -> Option<Self> {
        let [Lexeme { token: Token::Name(name), .. }, rest @ ..] = statement else { return None };
        let rest = &rest[rest.iter().take_while(|lexeme| lexeme.token == Token::Prime).count()..];
        let (arguments, rest) = match rest {
            [Lexeme { token: Token::Open(_), .. }, inside @ ..] => {
                let is_part = |&(i, lexeme): &(usize, &Lexeme)| match lexeme.token {
                    Token::Name(_) | Token::Number => i % 2 == 0,
                    token => token == Token::Comma && i % 2 == 1,
                };
                let (arguments, rest) =
                    inside.split_at(inside.iter().enumerate().take_while(is_part).count());
                (arguments, rest.split_first().filter(|(close, _)| matches!(close.token, Token::Close(_)))?.1)
            }
            _ => (&[][..], rest),
        };
        (rest.first()?.token == Token::Equals).then_some(Self {
            name: *name as usize,
            arguments,
            len: statement.len() - rest.len(),
        })
    }

    /// The names that its arguments are.
    pub fn parameters(&self) -> impl Iterator<Item = usize> + Clone + use<'t> {
        self.arguments
            .iter()
            .filter_map(|lexeme| if let Token::Name(id) = lexeme.token { Some(id as usize) } else { None })
    }
}

pub fn statements(tokens: &[Lexeme]) -> impl DoubleEndedIterator<Item = &[Lexeme]> + Clone {
    tokens.split(|lexeme| lexeme.token == Token::End)
}
