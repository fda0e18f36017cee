//! The tokens of a text.

use super::names::{Name, Role};
use super::prose::Label;
use crate::formula::source::{Place, Result};
use crate::memory::{Budget, Index, List};

/// A number, a name or a sign, whichever way it is spelled.
#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    Number,
    /// A name, by its position in the list of names.
    Name(u32),
    Plus,
    Minus,
    Times,
    Over,
    Caret,
    Bang,
    Prime,
    /// An opening bracket. It holds the character that closes it.
    Open(char),
    Close(char),
    Comma,
    Equals,
    AtLeast,
    AtMost,
    Above,
    Divides,
    /// The `..` of a range. It `is_strict` if it comes from a system that takes a backward range as the
    /// negative of another.
    Dots {
        is_strict: bool,
    },
    Ellipsis,
    /// A semicolon, a line break or words that stand for one, or the end of the text.
    End,
    /// A whole number that a dialect inserts.
    Whole(i64),
    /// A function that a dialect inserts, by its row in the table of functions.
    Function(u8),
    /// The `d/d` before a variable. Only a dialect makes this token.
    Derivative,
    /// The sign between two sides that have to be equal, and define nothing. Only a chain makes this token.
    Agrees,
}

impl Token {
    pub fn ends_operand(self) -> bool {
        matches!(
            self,
            Self::Number | Self::Name(_) | Self::Close(_) | Self::Bang | Self::Prime | Self::Ellipsis
        )
    }

    pub fn starts_operand(self) -> bool {
        matches!(
            self,
            Self::Number
                | Self::Name(_)
                | Self::Open(_)
                | Self::Whole(_)
                | Self::Function(_)
                | Self::Derivative
        )
    }

    pub fn is_plus_or_minus(self) -> bool {
        matches!(self, Self::Plus | Self::Minus)
    }

    /// Returns the position of a name in the list of names, or `None` for any other token.
    pub fn name_id(self) -> Option<usize> {
        if let Self::Name(id) = self { Some(id as usize) } else { None }
    }

    /// Returns what the token adds to the number of open brackets.
    pub fn depth_change(self) -> i64 {
        i64::from(matches!(self, Self::Open(_))) - i64::from(matches!(self, Self::Close(_)))
    }
}

/// A token with its place in the text.
#[derive(Clone, Copy)]
pub struct Lexeme {
    pub token: Token,
    pub place: Place,
}

/// A text as a list of tokens, which the stages before the parser rewrite.
pub struct Tokens<'a> {
    pub text: &'a str,
    /// The tokens in order. The last one is `End`.
    pub all: List<Lexeme>,
    pub names: List<Name<'a>>,
    pub label: Label<'a>,
    /// Whether the text writes its calls with square brackets, so that `A[2]` is a call too.
    pub has_square_calls: bool,
    /// The index that finds a word in `names`.
    index: Index,
}

impl<'a> Tokens<'a> {
    /// Returns an empty list of tokens for a text.
    pub fn new(text: &'a str, budget: &Budget) -> Self {
        Self {
            text,
            all: List::new(budget),
            names: List::new(budget),
            label: Label::default(),
            has_square_calls: false,
            index: Index::new(budget),
        }
    }

    /// Returns the number of a name, and adds the name if it is new.
    pub fn intern(&mut self, word: &'a str, place: Place) -> Result<u32> {
        let names = &self.names;
        let id = self.index.find_or(word, |id| names[id].word == word, names.len())?;
        if id == self.names.len() {
            self.names.push(Name::new(word, place))?;
        }
        Ok(id as u32)
    }

    /// Returns the token at i, or `End` past the last one.
    pub fn token(&self, i: usize) -> Token {
        self.all.get(i).map_or(Token::End, |lexeme| lexeme.token)
    }

    /// Returns the name at i, if that token is a name.
    pub fn name(&self, i: usize) -> Option<&Name<'a>> {
        self.token(i).name_id().map(|id| &self.names[id])
    }

    /// Returns the role of the name at i, if that token is a name.
    pub fn role(&self, i: usize) -> Option<Role> {
        self.name(i).map(|name| name.role)
    }

    /// Returns whether the token at i is the first or the second variable.
    pub fn is_variable(&self, i: usize) -> bool {
        self.role(i).is_some_and(Role::is_variable)
    }

    /// Returns whether the token at i is a sign between two terms.
    pub fn is_addition(&self, i: usize) -> bool {
        self.token(i).is_plus_or_minus() && i > 0 && self.token(i - 1).ends_operand()
    }

    /// Returns the token at i as the text spells it.
    pub fn spelling(&self, i: usize) -> &'a str {
        self.all.get(i).map_or("", |lexeme| lexeme.place.quote(self.text))
    }

    pub fn has_ellipsis(&self) -> bool {
        self.all.iter().any(|lexeme| lexeme.token == Token::Ellipsis)
    }

    /// Returns the position of each bracket's partner. A token without a partner gets its own position.
    pub fn partners(&self) -> Result<List<u32>> {
        let mut partners = List::collect(0..self.all.len() as u32, self.all.budget())?;
        let mut open = List::new(self.all.budget());
        for (i, lexeme) in self.all.iter().enumerate() {
            if matches!(lexeme.token, Token::Open(_)) {
                open.push(i)?;
            } else if matches!(lexeme.token, Token::Close(_))
                && let Some(start) = open.pop()
            {
                partners.swap(start, i);
            }
        }
        Ok(partners)
    }
}
