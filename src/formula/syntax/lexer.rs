//! From text to tokens, in the spellings that people paste.

use super::numbers::{SUPERSCRIPTS, number_len};
use super::prose::{Label, Prose};
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::{Place, Result, refuse};
use crate::memory::Budget;

pub fn split<'a>(text: &'a str, budget: &Budget) -> Result<Tokens<'a>> {
    let mut tokens = Tokens::new(text, budget);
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
