//! Statements with several equals signs, such as `A = formula = other formula = 1 + 2*x + ...`.
//!
//! The first formula that can be read is taken. Each other one, and terms that are given, become statements of their own,
//! to be checked.

use super::Role;
use super::statements::{Head, statements};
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
    let has_dots = tokens.all.iter().any(|lexeme| lexeme.token == Token::Ellipsis);
    if !tokens.label.is_present && !has_dots && !statements(&tokens.all).any(is_chain) {
        return Ok(());
    }
    let mut output =
        PlainStatements { all: List::new(tokens.all.budget()), end: tokens.all[0], is_egf: false };
    for statement in tokens.all.split_inclusive(|lexeme| lexeme.token == Token::End) {
        let (&end, statement) = statement.split_last().expect("it has its end");
        output.end = end;
        if is_chain(statement) && sides(statement).any(|side| is_start(tokens, side)) {
            output.starting_values(tokens, statement)?;
        } else {
            output.formulas(tokens, statement)?;
        }
    }
    tokens.all = output.all;
    tokens.label.is_egf |= output.is_egf;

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

/// The plain statements so far.
struct PlainStatements {
    all: List<Lexeme>,
    /// The end of the statement at hand.
    end: Lexeme,
    is_egf: bool,
}

impl PlainStatements {
    fn expression(&mut self, tokens: &[Lexeme]) -> Result<()> {
        self.all.extend_from_slice(tokens)?;
        Ok(self.all.push(self.end)?)
    }

    fn relation(&mut self, left: &[Lexeme], sign: Token, right: &[Lexeme]) -> Result<()> {
        self.all.extend_from_slice(left)?;
        self.all.push(Lexeme { token: sign, ..self.end })?;
        self.expression(right)
    }

    /// Takes apart such as `y(0) = y'(0) = 1`.
    fn starting_values(&mut self, tokens: &Tokens, statement: &[Lexeme]) -> Result<()> {
        let mut values = sides(statement).filter(|side| !is_start(tokens, side));
        let Some(value) = values.next() else { return self.expression(statement) };
        for start in sides(statement).filter(|side| is_start(tokens, side)) {
            self.relation(start, Token::Equals, value)?;
        }
        values.try_for_each(|other| self.relation(value, Token::Agrees, other))
    }

    /// Takes apart any other statement.
    fn formulas(&mut self, tokens: &Tokens, statement: &[Lexeme]) -> Result<()> {
        let head = Head::of(statement)
            .filter(|head| tokens.names[head.name].role != Role::Variable)
            .map(|head| &statement[..head.len]);
        let others = sides(statement).filter(|side| !head.is_some_and(|head| repeats(tokens, head, side)));
        // In an equation of two sides, a big O is part of the equation.
        let is_equation =
            !is_chain(statement) && mentions(tokens, statement).any(|name| name.role == Role::Unknown);
        let kind = move |side: &[Lexeme]| {
            if !is_equation && has_big_o(tokens, side) { Side::Terms } else { classify(tokens, side) }
        };
        let such = |wanted: Side| others.clone().filter(move |side| kind(side) == wanted);
        let is_implicit = |side: &&[Lexeme]| {
            mentions(tokens, side).any(|name| name.role == Role::Unknown && !name.is_defined)
        };
        // Another use of the sequence a may say that the series is scaled, and words may say anything.
        let is_doubtful = such(Side::Unreadable)
            .any(|side| mentions(tokens, side).any(|name| name.word == "a" || name.is_prose()));
        let mut formulas =
            such(Side::Formula).filter(|side| head.is_none() || !is_chain(statement) || !is_implicit(side));
        let Some(first) = formulas.next().filter(|_| !is_doubtful && sides(statement).nth(1).is_some())
        else {
            return self.expression(statement);
        };
        self.is_egf |= such(Side::Itself { is_egf: true }).next().is_some();

        let second = formulas.clone().next();
        let has_unknown = [first]
            .into_iter()
            .chain(second)
            .chain(such(Side::Unreadable))
            .any(|side| mentions(tokens, side).any(|name| name.role == Role::Unknown));
        match (head, second) {
            (Some(head), _) => self.relation(head, Token::Equals, first)?,
            (None, Some(second)) if has_unknown || !tokens.label.is_present => {
                self.relation(first, Token::Equals, second)?;
                formulas.next();
            }
            (None, _) if such(Side::Unreadable).next().is_some() && has_unknown => {
                self.expression(statement)?
            }
            (None, _) => self.expression(first)?,
        }
        let subject = head.unwrap_or(first);
        formulas.try_for_each(|other| self.relation(subject, Token::Agrees, other))?;
        let mut given =
            such(Side::Terms).chain(such(Side::Unreadable).filter_map(|side| first_terms(tokens, side)));
        given.try_for_each(|terms| self.relation(subject, Token::Equals, terms))
    }
}

/// Whether a side is such as `1 + x + O(x^2)`.
fn has_big_o(tokens: &Tokens, side: &[Lexeme]) -> bool {
    let mut names = mentions(tokens, side);
    let is_big_o = |name: &super::names::Name| name.word == "O" && matches!(name.role, Role::Function(_));
    names.any(is_big_o) && mentions(tokens, side).all(|name| name.role != Role::Unknown)
}

/// The `1 + 2*x + ...` of a side such as `1 + 2*x + ... + 2^n*x^n + ...`.
fn first_terms<'t>(tokens: &Tokens, side: &'t [Lexeme]) -> Option<&'t [Lexeme]> {
    let dots = side.iter().position(|lexeme| lexeme.token == Token::Ellipsis)?;
    let front = &side[..dots];
    let is_sum = front.len() > 1 && matches!(front[dots - 1].token, Token::Plus | Token::Minus);
    let are_monomials = front.iter().all(|lexeme| lexeme.token.depth() == 0)
        && mentions(tokens, front).all(|name| name.role == Role::Variable);
    (is_sum && are_monomials).then_some(&side[..=dots])
}

fn is_chain(statement: &[Lexeme]) -> bool {
    sides(statement).nth(2).is_some()
}

/// The name that a side starts with, its primes, and the rest.
fn name_and_primes(side: &[Lexeme]) -> Option<(u32, usize, &[Lexeme])> {
    let [Lexeme { token: Token::Name(id), .. }, rest @ ..] = side else { return None };
    let primes = rest.iter().take_while(|lexeme| lexeme.token == Token::Prime).count();
    Some((*id, primes, &rest[primes..]))
}

/// Whether a side is such as `y''(0)`, or `A(0, y)`.
fn is_start(tokens: &Tokens, side: &[Lexeme]) -> bool {
    let Some((id, _, arguments)) = name_and_primes(side) else { return false };
    let has_zero = arguments.iter().any(|lexeme| lexeme.place.quote(tokens.text) == "0");
    tokens.names[id as usize].role == Role::Unknown && has_zero && are_plain_arguments(arguments)
}

/// Whether these tokens are one bracket, with a name or a number for each argument.
fn are_plain_arguments(tokens: &[Lexeme]) -> bool {
    let [Lexeme { token: Token::Open(_), .. }, inside @ .., Lexeme { token: Token::Close(_), .. }] = tokens
    else {
        return false;
    };
    let mut arguments = inside.split(|lexeme| lexeme.token == Token::Comma);
    arguments.all(|argument| matches!(argument, [Lexeme { token: Token::Name(_) | Token::Number, .. }]))
}

/// Whether a side says the same as the `head` of its statement, as in `G = G(t, z) = …`.
fn repeats(tokens: &Tokens, head: &[Lexeme], side: &[Lexeme]) -> bool {
    let Some(own) = name_and_primes(head) else { return false };
    let Some(other) = name_and_primes(side) else { return false };
    let is_variable = |lexeme: &Lexeme| match lexeme.token {
        Token::Name(id) => matches!(tokens.names[id as usize].role, Role::Variable | Role::SecondVariable),
        token => token != Token::Number,
    };
    let are_variables =
        |arguments: &[Lexeme]| are_plain_arguments(arguments) && arguments.iter().all(is_variable);
    let spelling = |lexeme: &Lexeme| lexeme.place.quote(tokens.text);
    let has_same_arguments = match [own.2, other.2] {
        [[], arguments] | [arguments, []] if !arguments.is_empty() => are_variables(arguments),
        [own, other] => own.iter().map(spelling).eq(other.iter().map(spelling)),
    };
    own.0 == other.0 && own.1 == other.1 && has_same_arguments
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
