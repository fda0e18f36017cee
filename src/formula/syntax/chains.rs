//! Statements with several equals signs, such as `A = formula = other formula = 1 + 2*x + ...`.
//!
//! The first formula that can be read is taken. Terms that are given become a statement of their own, to be checked.

use super::Role;
use super::names::{Head, statements};
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::Result;
use crate::memory::List;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Formula,
    /// It ends in `+ ...`.
    Terms,
    /// `Sum_{n>=0} a(n)*x^n`, which only says what the series is for.
    Itself {
        is_egf: bool,
    },
    /// It has dots or a name without a meaning.
    Unreadable,
}

pub fn unchain(tokens: &mut Tokens) -> Result<()> {
    let is_chain = |statement: &[Lexeme]| sides(statement).nth(2).is_some();
    let has_dots = tokens.all.iter().any(|lexeme| lexeme.token == Token::Ellipsis);
    if !tokens.label.is_present && !has_dots && !statements(&tokens.all).any(is_chain) {
        return Ok(());
    }
    let (mut all, mut is_egf) = (List::new(tokens.all.budget()), false);
    for statement in tokens.all.split_inclusive(|lexeme| lexeme.token == Token::End) {
        let (end, statement) = statement.split_last().expect("it has its end");
        let mut emit = |parts: &[&[Lexeme]]| -> Result<()> {
            for (i, part) in parts.iter().enumerate() {
                all.extend_from_slice(part)?;
                all.push(Lexeme {
                    token: if i + 1 < parts.len() { Token::Equals } else { Token::End },
                    ..*end
                })?;
            }
            Ok(())
        };
        let head = Head::of(statement)
            .filter(|head| tokens.names[head.name].role != Role::Variable)
            .map(|head| &statement[..head.len]);
        let is_head = |side: &[Lexeme]| {
            head.is_some_and(|head| side.len() <= head.len().max(7))
                && side.first().map(|first| first.token) == Some(statement[0].token)
                && Head::of(&statement[offset(statement, side)..]).is_some_and(|head| head.len == side.len())
        };
        let others = sides(statement).filter(|side| !is_head(side));
        let read = &*tokens;
        let such = |wanted: Side| others.clone().filter(move |side| classify(read, side) == wanted);
        let is_implicit = |side: &&[Lexeme]| {
            mentions(tokens, side).any(|name| name.role == Role::Unknown && !name.is_defined)
        };
        // Another use of the sequence a may say that the series is scaled.
        let is_doubtful =
            such(Side::Unreadable).any(|side| mentions(tokens, side).any(|name| name.word == "a"));
        let formulas =
            such(Side::Formula).filter(|side| head.is_none() || !is_chain(statement) || !is_implicit(side));
        let (Some(first), false) =
            (formulas.clone().next(), is_doubtful || sides(statement).nth(1).is_none())
        else {
            emit(&[statement])?;
            continue;
        };
        is_egf |= such(Side::Itself { is_egf: true }).next().is_some();
        let second = formulas.clone().nth(1);
        let has_unknown = formulas
            .clone()
            .take(2)
            .chain(such(Side::Unreadable))
            .any(|side| mentions(tokens, side).any(|name| name.role == Role::Unknown));
        match (head, second) {
            (Some(head), _) => emit(&[head, first])?,
            (None, Some(second)) if has_unknown || !tokens.label.is_present => emit(&[first, second])?,
            (None, _) if such(Side::Unreadable).next().is_some() && has_unknown => emit(&[statement])?,
            (None, _) => emit(&[first])?,
        }
        such(Side::Terms).take(1).try_for_each(|terms| emit(&[head.unwrap_or(first), terms]))?;
    }
    (tokens.all, tokens.label.is_egf) = (all, tokens.label.is_egf | is_egf);

    let mut is_used = List::filled(false, tokens.names.len(), tokens.all.budget())?;
    tokens.all.iter().for_each(|lexeme| {
        if let Token::Name(id) = lexeme.token {
            is_used[id as usize] = true
        }
    });
    let unused = tokens
        .names
        .iter_mut()
        .zip(is_used.iter())
        .filter(|(name, is_used)| name.role == Role::Unknown && !**is_used);
    unused.for_each(|(name, _)| name.role = Role::Bound);
    Ok(())
}

fn offset(statement: &[Lexeme], side: &[Lexeme]) -> usize {
    (side.as_ptr().addr() - statement.as_ptr().addr()) / size_of::<Lexeme>()
}

/// What the equals signs outside all brackets separate.
fn sides(statement: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> + Clone {
    let mut depth = 0;
    statement.split(move |lexeme| {
        depth += lexeme.token.depth();
        depth == 0 && lexeme.token == Token::Equals
    })
}

fn mentions<'t, 'a>(
    tokens: &'t Tokens<'a>,
    side: &'t [Lexeme],
) -> impl Iterator<Item = &'t super::names::Name<'a>> {
    side.iter().filter_map(|lexeme| {
        if let Token::Name(id) = lexeme.token { Some(&tokens.names[id as usize]) } else { None }
    })
}

fn classify(tokens: &Tokens, side: &[Lexeme]) -> Side {
    let words = side.iter().map(|lexeme| lexeme.place.quote(tokens.text));
    let is = |pattern: &str| {
        pattern.split(' ').count() == side.len()
            && pattern.split(' ').zip(words.clone()).all(|(own, word)| own == "?" || own == word)
    };
    let dots = side.iter().filter(|lexeme| lexeme.token == Token::Ellipsis).count();
    let is_strange = |name: &super::names::Name| {
        name.role == Role::Unknown && !name.is_defined && (name.word == "a" || name.word.len() > 2)
    };
    match side {
        _ if is("Sum_ { n >= ? } a ( n ) * ? ^ n") => Side::Itself { is_egf: false },
        _ if is("Sum_ { n >= ? } a ( n ) * ? ^ n / n !") => Side::Itself { is_egf: true },
        _ if mentions(tokens, side).any(is_strange) => Side::Unreadable,
        [.., Lexeme { token: Token::Ellipsis, .. }]
            if dots == 1 && mentions(tokens, side).all(|name| name.role != Role::Unknown) =>
        {
            Side::Terms
        }
        _ if dots > 0 => Side::Unreadable,
        _ => Side::Formula,
    }
}
