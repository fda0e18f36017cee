//! The tokens of a text.

use super::names::Name;
use super::prose::Label;
use crate::formula::source::{Place, Result};
use crate::memory::{Budget, Index, List};

#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    Number,
    /// By its place in the list of names.
    Name(u32),
    Plus,
    Minus,
    Times,
    Over,
    Caret,
    Bang,
    Prime,
    /// With the bracket that closes it.
    Open(char),
    Close(char),
    Comma,
    Equals,
    AtLeast,
    AtMost,
    Above,
    Divides,
    Dots {
        is_strict: bool,
    },
    Ellipsis,
    /// A semicolon, a line break or words that stand for one, or the end of the text.
    End,
    /// Only a dialect makes these: a number, a row of the table of functions, and `d/d` before a variable.
    Whole(i64),
    Function(u8),
    Slope,
    /// Only a chain makes this: it stands between two sides that have to be equal, and define nothing.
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
            Self::Number | Self::Name(_) | Self::Open(_) | Self::Whole(_) | Self::Function(_) | Self::Slope
        )
    }

    /// What it adds to the number of open brackets.
    pub fn depth(self) -> i64 {
        i64::from(matches!(self, Self::Open(_))) - i64::from(matches!(self, Self::Close(_)))
    }
}

#[derive(Clone, Copy)]
pub struct Lexeme {
    pub token: Token,
    pub place: Place,
}

pub struct Tokens<'a> {
    pub text: &'a str,
    /// The last is `End`.
    pub all: List<Lexeme>,
    pub names: List<Name<'a>>,
    pub label: Label<'a>,
    /// Whether the text writes its calls with square brackets, so that `A[2]` is one too.
    pub has_square_calls: bool,
    index: Index,
}

impl<'a> Tokens<'a> {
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

    /// The number of a name, which may be new.
    pub fn intern(&mut self, word: &'a str, place: Place) -> Result<u32> {
        let names = &self.names;
        let id = self.index.find_or(word, |id| names[id].word == word, names.len())?;
        if id == self.names.len() {
            self.names.push(Name::new(word, place))?;
        }
        Ok(id as u32)
    }

    pub fn token(&self, i: usize) -> Token {
        self.all.get(i).map_or(Token::End, |lexeme| lexeme.token)
    }

    pub fn name(&self, i: usize) -> Option<&Name<'a>> {
        if let Token::Name(id) = self.token(i) { Some(&self.names[id as usize]) } else { None }
    }

    /// The token at i, as it is spelled.
    pub fn spelling(&self, i: usize) -> &'a str {
        self.all.get(i).map_or("", |lexeme| lexeme.place.quote(self.text))
    }

    /// For each bracket the position of its partner, and for any other token its own.
    pub fn partners(&self) -> Result<List<u32>> {
        let mut partners = List::collect(0..self.all.len() as u32, self.all.budget())?;
        let mut open = List::new(self.all.budget());
        for (i, lexeme) in self.all.iter().enumerate() {
            match lexeme.token {
                Token::Open(_) => open.push(i)?,
                Token::Close(_) => open.pop().into_iter().for_each(|start| partners.swap(start, i)),
                _ => {}
            }
        }
        Ok(partners)
    }
}
