//! The statements in a list of tokens, and how they start.

use super::tokens::{Lexeme, Token};

/// The most arguments of a function that a text defines.
pub const MAX_PARAMETERS: usize = 6;

/// The start of a statement such as `A' =`, `A(0) =` or `f(u, v) =`.
pub struct Head<'t> {
    /// The number of the name that the statement starts with.
    pub name: usize,
    /// The tokens inside the brackets, commas included.
    pub arguments: &'t [Lexeme],
    /// The number of tokens before the equals sign.
    pub len: usize,
}

impl<'t> Head<'t> {
    /// Returns the head of a statement, if it has one.
    pub fn of(statement: &'t [Lexeme]) -> Option<Self> {
        let name = statement.first()?.token.name_id()?;
        let mut len = 1 + count_primes(&statement[1..]);

        let mut arguments: &'t [Lexeme] = &[];
        if let [Lexeme { token: Token::Open(_), .. }, inside @ ..] = &statement[len..] {
            arguments = leading_arguments(inside);
            let close = inside.get(arguments.len())?;
            if !matches!(close.token, Token::Close(_)) {
                return None;
            }
            len += arguments.len() + 2;
        }

        let has_equals_sign = statement.get(len)?.token == Token::Equals;
        has_equals_sign.then_some(Self { name, arguments, len })
    }

    /// Returns the numbers of the names among the arguments.
    pub fn parameters(&self) -> impl Iterator<Item = usize> + Clone + use<'t> {
        self.arguments.iter().filter_map(|lexeme| lexeme.token.name_id())
    }
}

/// Returns the longest prefix of `tokens` in which names or numbers alternate with commas.
fn leading_arguments(tokens: &[Lexeme]) -> &[Lexeme] {
    let fits = |&(i, lexeme): &(usize, &Lexeme)| match lexeme.token {
        Token::Name(_) | Token::Number => i % 2 == 0,
        token => token == Token::Comma && i % 2 == 1,
    };
    let len = tokens.iter().enumerate().take_while(fits).count();
    &tokens[..len]
}

/// Returns the number of primes that `tokens` start with.
pub fn count_primes(tokens: &[Lexeme]) -> usize {
    tokens.iter().take_while(|lexeme| lexeme.token == Token::Prime).count()
}

/// Returns the statements, each without its `End`.
pub fn statements(tokens: &[Lexeme]) -> impl DoubleEndedIterator<Item = &[Lexeme]> + Clone {
    tokens.split(|lexeme| lexeme.token == Token::End)
}
