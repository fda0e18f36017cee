//! From text to tokens, in the spellings that people paste.

use super::numbers::{SUPERSCRIPTS, number_len};
use super::prose::Prose;
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::{Place, Result, refuse};
use crate::memory::Budget;

const BYTE_ORDER_MARK: char = '\u{feff}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';

/// Splits a text into tokens, and skips the prose around its formulas.
pub fn split<'a>(text: &'a str, budget: &Budget) -> Result<Tokens<'a>> {
    let mut lexer = Lexer {
        tokens: Tokens::new(text, budget),
        start: 0,
        depth: 0,
        is_new_line: false,
        follows_superscript: false,
        follows_prose: false,
    };
    while let Some(c) = lexer.rest().chars().next() {
        if c.is_whitespace() || matches!(c, BYTE_ORDER_MARK | ZERO_WIDTH_SPACE) {
            lexer.skip_blank(c);
            continue;
        }
        if lexer.skip_prose()? {
            continue;
        }

        let rest = lexer.rest();
        if lexer.follows_prose && rest.trim_end() == "-" {
            break;
        }
        let Some((token, len)) = next_token(rest) else {
            if c == '.' && rest[1..].trim().is_empty() {
                break;
            }
            refuse!(lexer.place(c.len_utf8()), Syntax, "The character {c:?} has no meaning here.");
        };
        lexer.push(token, c, len)?;
    }
    lexer.end_statement()?;
    Ok(lexer.tokens)
}

/// The tokens so far, and what the next one depends on.
struct Lexer<'a> {
    tokens: Tokens<'a>,
    /// The first byte that has not been read.
    start: usize,
    /// The number of open brackets.
    depth: i64,
    /// Whether a line has ended since the last token.
    is_new_line: bool,
    /// Whether the last character was a raised digit or sign.
    follows_superscript: bool,
    /// Whether prose has been skipped since the last token. A label at the start does not count.
    follows_prose: bool,
}

impl<'a> Lexer<'a> {
    /// Returns the text that has not been read.
    fn rest(&self) -> &'a str {
        let text: &'a str = self.tokens.text;
        &text[self.start..]
    }

    /// Returns the place of the next `len` bytes.
    fn place(&self, len: usize) -> Place {
        Place::of(self.start..self.start + len)
    }

    /// Returns whether an operand has just ended outside all brackets.
    fn follows_operand(&self) -> bool {
        self.depth == 0 && self.tokens.all.last().is_some_and(|last| last.token.ends_operand())
    }

    fn end_statement(&mut self) -> Result<()> {
        let place = self.place(0);
        self.tokens.all.push(Lexeme { token: Token::End, place })?;
        Ok(())
    }

    fn skip_blank(&mut self, blank: char) {
        self.start += blank.len_utf8();
        self.is_new_line |= matches!(blank, '\n' | '\r');
        self.follows_superscript = false;
    }

    /// Skips a label or a remark, and returns whether there was one. A remark ends its statement.
    fn skip_prose(&mut self) -> Result<bool> {
        let rest = self.rest();
        let prose = if self.tokens.all.is_empty() && !self.tokens.label.is_present {
            let len = self.tokens.label.read(rest);
            (len > 0).then_some(Prose::Skipped(len))
        } else if self.follows_operand() && !self.is_new_line && may_be_prose(rest) || self.follows_prose {
            self.tokens.label.read_remark(rest, self.follows_prose)
        } else {
            None
        };

        match prose {
            Some(Prose::Doubtful(len)) => refuse!(
                self.place(len),
                Syntax,
                "These words may change the meaning, so they are not skipped: remove them, or write what \
                 they say as a formula."
            ),
            Some(Prose::Skipped(len)) => {
                self.follows_prose = !self.tokens.all.is_empty();
                if self.follows_prose {
                    self.end_statement()?;
                }
                self.start += len;
                Ok(true)
            }
            None => Ok(false),
        }
    }

    /// Adds the token that takes the next `len` bytes and starts with the character `first`.
    fn push(&mut self, mut token: Token, first: char, mut len: usize) -> Result<()> {
        let rest = self.rest();
        // A number leaves a full stop to the words after it.
        if token == Token::Number
            && rest[..len].ends_with('.')
            && self.depth == 0
            && self.ends_sentence(&rest[len - 1..])
        {
            len -= 1;
        }
        let place = self.place(len);
        if let Token::Name(id) = &mut token {
            *id = self.tokens.intern(&rest[..len], place)?;
        }

        if self.is_new_line && self.follows_operand() && token.starts_operand() {
            self.end_statement()?;
        }
        let is_superscript = matches!(first, '⁻' | '⁺') || SUPERSCRIPTS.contains(&first);
        if is_superscript && !self.follows_superscript {
            self.tokens.all.push(Lexeme { token: Token::Caret, place })?;
        }
        self.tokens.all.push(Lexeme { token, place })?;
        // A double prime is two tokens.
        if first == '″' {
            self.tokens.all.push(Lexeme { token, place })?;
        }

        self.start += len;
        self.depth += token.depth_change();
        self.is_new_line = false;
        self.follows_superscript = is_superscript;
        self.follows_prose = false;
        Ok(())
    }

    /// Returns whether the point that `text` starts with is a full stop, and no part of a number.
    fn ends_sentence(&self, text: &'a str) -> bool {
        // Reading a remark may change the label, so looking ahead takes a copy.
        let mut label = self.tokens.label;
        let starts_remark = text.starts_with(". ") && label.read_remark(text, false).is_some();
        starts_remark || label.is_present && !text[1..].starts_with([' ', '*', '/', '+', '-', '^'])
    }
}

/// Returns whether `text` may start with prose. This quick test spares most tokens the search for phrases.
fn may_be_prose(text: &str) -> bool {
    let next = text.bytes().skip(1).find(|&byte| byte != b' ').unwrap_or(0);
    match text.as_bytes()[0] {
        b'-' | b'(' | b'[' => next == b'_' || next.is_ascii_alphabetic() && !matches!(next, b'x' | b'z'),
        b'.' | b',' | 0x80.. => true,
        b';' => next == b'(',
        first => first.is_ascii_alphabetic() && next.is_ascii_graphic(),
    }
}

/// Returns the token that `text` starts with, and its length in bytes. Every name gets the number 0.
fn next_token(text: &str) -> Option<(Token, usize)> {
    let c = text.chars().next()?;
    let run_len = |holds: fn(char) -> bool| text.find(|c| !holds(c)).unwrap_or(text.len());
    let token = match (c, text.as_bytes().get(1)) {
        ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => {
            return Some((Token::Number, number_len(text.as_bytes())));
        }
        ('*', Some(b'*')) => return Some((Token::Caret, 2)),
        ('>', Some(b'=')) => return Some((Token::AtLeast, 2)),
        ('=', Some(b'=')) | (':', Some(b'=')) => return Some((Token::Equals, 2)),
        ('<', Some(b'=')) => return Some((Token::AtMost, 2)),
        ('.', Some(b'.')) if text.starts_with("...") => {
            return Some((Token::Ellipsis, run_len(|c| c == '.')));
        }
        ('.', Some(b'.')) => return Some((Token::Dots { is_strict: false }, 2)),
        ('…', _) => Token::Ellipsis,
        ('≤', _) => Token::AtMost,
        ('|', _) => Token::Divides,
        // Maple writes the order of a derivative as in `diff(f, x$2)`.
        ('$', _) if text[1..].starts_with(|c: char| c.is_ascii_digit()) => Token::Comma,
        _ if SUPERSCRIPTS.contains(&c) => {
            return Some((Token::Number, run_len(|c| SUPERSCRIPTS.contains(&c))));
        }
        ('∞' | '∈', _) => Token::Name(0),
        _ if c.is_alphabetic() || c == '_' => {
            return Some((Token::Name(0), run_len(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')));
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
