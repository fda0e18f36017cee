//! From text to tokens, in the spellings that people paste.

use super::names::Name;
use super::{Item, Span};
use crate::error::{Error, Refusal};
use crate::formula::Ratio;
use crate::memory::Index;
use crate::memory::{Budget, List};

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
    Above,
    Dots,
    /// A semicolon, a line break that stands for one, or the end of the text.
    End,
}

#[derive(Clone, Copy)]
pub struct Lexeme {
    pub token: Token,
    pub place: Span,
}

/// The last token is `End`.
pub fn split(text: &str, budget: &Budget) -> Result<(List<Lexeme>, List<Name>), Refusal> {
    let (mut tokens, mut names, mut index) =
        (List::<Lexeme>::new(budget), List::<Name>::new(budget), Index::new(budget));
    let (mut start, mut depth, mut is_new_line, mut was_raised) = (0, 0i64, false, false);
    while let Some(c) = text[start..].chars().next() {
        let rest = &text[start..];
        if c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}') {
            (start, is_new_line, was_raised) =
                (start + c.len_utf8(), is_new_line | matches!(c, '\n' | '\r'), false);
            continue;
        }
        let Some((mut token, len)) = next(rest) else {
            if c == '.' && rest[1..].trim().is_empty() {
                break;
            }
            let place = Span::of(start..start + c.len_utf8());
            return Err(place.refuse(Error::Syntax, format_args!("The character {c:?} has no meaning here.")));
        };
        let (place, word) = (Span::of(start..start + len), &rest[..len]);
        if let Token::Name(id) = &mut token {
            *id = index.find_or(word, |id| text[names[id].place.range()] == *word, names.len())? as u32;
            if *id as usize == names.len() {
                names.push(Name::new(place))?;
            }
        }

        let ends_operand = |last: &Lexeme| {
            matches!(
                last.token,
                Token::Number | Token::Name(_) | Token::Close(_) | Token::Bang | Token::Prime
            )
        };
        let starts_operand = matches!(token, Token::Number | Token::Name(_) | Token::Open(_));
        if is_new_line && depth == 0 && starts_operand && tokens.last().is_some_and(ends_operand) {
            tokens.push(Lexeme { token: Token::End, place: Span::of(start..start) })?;
        }
        let is_raised = matches!(c, '⁻' | '⁺') || SUPERSCRIPTS.contains(&c);
        if is_raised && !was_raised {
            tokens.push(Lexeme { token: Token::Caret, place })?;
        }
        tokens.push(Lexeme { token, place })?;
        if matches!(c, '″') {
            tokens.push(Lexeme { token, place })?;
        }
        depth += i64::from(matches!(token, Token::Open(_))) - i64::from(matches!(token, Token::Close(_)));
        (start, is_new_line, was_raised) = (start + len, false, is_raised);
    }
    tokens.push(Lexeme { token: Token::End, place: Span::of(start..start) })?;
    Ok((tokens, names))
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
        ('.', Some(b'.')) => return Some((Token::Dots, 2)),
        _ if SUPERSCRIPTS.contains(&c) => return Some((Token::Number, run(|c| SUPERSCRIPTS.contains(&c)))),
        ('∞', _) => Token::Name(0),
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
pub fn digits(text: &str) -> impl Iterator<Item = u64> {
    text.chars().filter_map(|c| {
        c.to_digit(10).map(u64::from).or_else(|| Some(SUPERSCRIPTS.iter().position(|&x| x == c)? as u64))
    })
}

/// What a `Number` token spells.
pub fn number(text: &str, place: Span) -> Item {
    let word = &text[place.range()];
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, ""));
    let size = digits(exponent).fold(0, |size, digit| (10 * size + digit as i64).min(1 << 56));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i64);
    let exponent = if exponent.starts_with('-') { -size } else { size } - decimals;
    let whole =
        digits(mantissa).try_fold(0i64, |whole, digit| whole.checked_mul(10)?.checked_add(digit as i64));
    let small =
        |whole| Ratio::whole(whole).times(Ratio::whole(10).pow(if whole == 0 { 0 } else { exponent })?);
    let place = Span { end: place.start + mantissa.len() as u32, ..place };
    whole.and_then(small).map_or(Item::Large(place, exponent), Item::Small)
}
