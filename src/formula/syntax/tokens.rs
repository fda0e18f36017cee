//! From text to tokens, in the spellings that people paste.

use super::Item;
use super::names::Name;
use super::prose::{Label, Prose};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Place, Result, refuse};
use crate::memory::{Budget, Index, List};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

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

pub fn split<'a>(text: &'a str, budget: &Budget) -> Result<Tokens<'a>> {
    let mut tokens = Tokens {
        text,
        all: List::new(budget),
        names: List::new(budget),
        label: Label::default(),
        has_square_calls: false,
        index: Index::new(budget),
    };
    let mut start = 0;
    let mut depth = 0i64;
    let mut is_new_line = false;
    let mut was_raised = false;
    let mut after_words = false;
    while let Some(c) = text[start..].chars().next() {
        let rest = &text[start..];
        let here = Place::of(start..start);
        if c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}') {
            (start, is_new_line, was_raised) =
                (start + c.len_utf8(), is_new_line | matches!(c, '\n' | '\r'), false);
            continue;
        }
        let follows_operand = depth == 0 && tokens.all.last().is_some_and(|last| last.token.ends_operand());
        let prose = match () {
            () if tokens.all.is_empty() && !tokens.label.is_present => {
                Some(tokens.label.read(rest)).filter(|&len| len > 0).map(Prose::Skipped)
            }
            () if follows_operand && !is_new_line && may_be_words(rest) || after_words => {
                tokens.label.read_on(rest, after_words)
            }
            () => None,
        };
        match prose {
            Some(Prose::Doubtful(len)) => {
                refuse!(
                    Place::of(start..start + len),
                    Syntax,
                    "These words may change the meaning, so they are not skipped: remove them, or write what they say as a formula."
                )
            }
            Some(Prose::Skipped(len)) => {
                after_words = !tokens.all.is_empty();
                tokens.all.extend(after_words.then_some(Lexeme { token: Token::End, place: here }))?;
                start += len;
                continue;
            }
            None if after_words && rest.trim_end() == "-" => break,
            None => {}
        }
        let Some((mut token, len)) = next(rest) else {
            if c == '.' && rest[1..].trim().is_empty() {
                break;
            }
            refuse!(
                Place::of(start..start + c.len_utf8()),
                Syntax,
                "The character {c:?} has no meaning here."
            );
        };
        // A number leaves a full stop to the words after it.
        let len = len
            - usize::from(
                rest[..len].ends_with('.')
                    && token == Token::Number
                    && depth == 0
                    && ends_sentence(&mut tokens.label.clone(), &rest[len - 1..]),
            );
        let place = Place::of(start..start + len);
        if let Token::Name(id) = &mut token {
            *id = tokens.intern(&rest[..len], place)?;
        }
        if is_new_line && follows_operand && token.starts_operand() {
            tokens.all.push(Lexeme { token: Token::End, place: here })?;
        }
        let is_raised = matches!(c, '⁻' | '⁺') || SUPERSCRIPTS.contains(&c);
        if is_raised && !was_raised {
            tokens.all.push(Lexeme { token: Token::Caret, place })?;
        }
        tokens.all.extend(std::iter::repeat_n(Lexeme { token, place }, 1 + usize::from(c == '″')))?;
        (start, depth, is_new_line, was_raised, after_words) =
            (start + len, depth + token.depth(), false, is_raised, false);
    }
    tokens.all.push(Lexeme { token: Token::End, place: Place::of(start..start) })?;
    Ok(tokens)
}

/// Spares most tokens the search for phrases.
fn may_be_words(text: &str) -> bool {
    let next = text.bytes().skip(1).find(|&byte| byte != b' ').unwrap_or(0);
    match text.as_bytes()[0] {
        b'-' | b'(' | b'[' => next == b'_' || next.is_ascii_alphabetic() && !matches!(next, b'x' | b'z'),
        b'.' | b',' | 0x80.. => true,
        b';' => next == b'(',
        first => first.is_ascii_alphabetic() && next.is_ascii_graphic(),
    }
}

fn ends_sentence<'a>(label: &mut Label<'a>, text: &'a str) -> bool {
    text.starts_with(". ") && label.read_on(text, false).is_some()
        || label.is_present && !text[1..].starts_with([' ', '*', '/', '+', '-', '^'])
}

/// The token that `text` starts with, and its length.
fn next(text: &str) -> Option<(Token, usize)> {
    let (c, run) =
        (text.chars().next()?, |holds: fn(char) -> bool| text.find(|c| !holds(c)).unwrap_or(text.len()));
    let token = match (c, text.as_bytes().get(1)) {
        ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => {
            return Some((Token::Number, number_len(text.as_bytes())));
        }
        ('*', Some(b'*')) => return Some((Token::Caret, 2)),
        ('>', Some(b'=')) => return Some((Token::AtLeast, 2)),
        ('=', Some(b'=')) | (':', Some(b'=')) => return Some((Token::Equals, 2)),
        ('<', Some(b'=')) => return Some((Token::AtMost, 2)),
        ('.', Some(b'.')) if text.starts_with("...") => return Some((Token::Ellipsis, run(|c| c == '.'))),
        ('.', Some(b'.')) => return Some((Token::Dots { is_strict: false }, 2)),
        ('…', _) => Token::Ellipsis,
        ('≤', _) => Token::AtMost,
        ('|', _) => Token::Divides,
        ('$', _) if text[1..].starts_with(|c: char| c.is_ascii_digit()) => Token::Comma,
        _ if SUPERSCRIPTS.contains(&c) => return Some((Token::Number, run(|c| SUPERSCRIPTS.contains(&c)))),
        ('∞' | '∈', _) => Token::Name(0),
        _ if c.is_alphabetic() || c == '_' => {
            return Some((Token::Name(0), run(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')));
        }
        ('+' | '⁺', _) => Token::Plus,
        ('-' | '−' | '–' | '⁻', _) => Token::Minus,
        ('*' | '×' | '·' | '⋅' | '∗', _) => Token::Times,
        ('/' | '÷' | '∕' | '⁄', _) => Token::Over,
        ('^', _) => Token::Caret,
        ('!', _) => Token::Bang,
        ('\'' | '′' | '″' | '’', _) => Token::Prime,
        ('(', _) => Token::Open(')'),
        ('[', _) => Token::Open(']'),
        ('{', _) => Token::Open('}'),
        (')' | ']' | '}', _) => Token::Close(c),
        (',', _) => Token::Comma,
        ('=', _) => Token::Equals,
        ('≥', _) => Token::AtLeast,
        ('>', _) => Token::Above,
        (';', _) => Token::End,
        _ => return None,
    };
    Some((token, c.len_utf8()))
}

/// Digits, a point that does not start `..`, and an exponent if it has digits, so that 2e^x is a product.
fn number_len(text: &[u8]) -> usize {
    let after_digits = |start: usize| start + text[start..].iter().take_while(|c| c.is_ascii_digit()).count();
    let mut len = after_digits(0);
    if text.get(len) == Some(&b'.') && text.get(len + 1) != Some(&b'.') {
        len = after_digits(len + 1);
    }
    match text[len..] {
        [b'e' | b'E', b'0'..=b'9', ..] => after_digits(len + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => after_digits(len + 2),
        _ => len,
    }
}

/// The digits of a number, from the highest.
pub fn digits(text: &str) -> impl DoubleEndedIterator<Item = u64> {
    text.chars().filter_map(|c| {
        c.to_digit(10).map(u64::from).or_else(|| Some(SUPERSCRIPTS.iter().position(|&x| x == c)? as u64))
    })
}

/// What a `Number` token spells.
pub fn number(text: &str, place: Place) -> Item {
    let word = &text[place.range()];
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, ""));
    let size = digits(exponent).fold(0, |size, digit| (10 * size + digit as i64).min(1 << 56));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i64);
    let exponent = if exponent.starts_with('-') { -size } else { size } - decimals;
    let whole =
        digits(mantissa).try_fold(0i64, |whole, digit| whole.checked_mul(10)?.checked_add(digit as i64));
    let small =
        |whole| Ratio::whole(whole).times(Ratio::whole(10).pow(if whole == 0 { 0 } else { exponent })?);
    let place = Place { end: place.start + mantissa.len() as u32, ..place };
    whole.and_then(small).map_or(Item::Large(place, exponent), Item::Small)
}
