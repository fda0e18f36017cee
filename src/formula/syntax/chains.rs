//! Takes apart statements with several equals signs, such as `A = formula = other formula = 1 + 2*x + ...`.
//!
//! The first formula that can be read is taken. Every other formula, and terms that are given, become
//! statements of their own, to be checked.

use super::names::{Name, Role};
use super::statements::{Head, count_primes, statements};
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::Result;
use crate::memory::List;

/// What a side of a statement is good for.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Formula,
    /// The first terms of the series. They end in `+ ...` or have a big O.
    Terms,
    /// `Sum_{n>=0} a(n)*x^n`, which only says what the series generates.
    GeneratingFunction {
        is_egf: bool,
    },
    /// A side with an ellipsis inside, or with a name that has no meaning.
    Unreadable,
}

/// Replaces each statement by plain statements, which have at most two sides.
pub fn unchain(tokens: &mut Tokens) -> Result<()> {
    if !tokens.label.is_present && !tokens.has_ellipsis() && !statements(&tokens.all).any(is_chain) {
        return Ok(());
    }
    let mut output =
        PlainStatements { all: List::new(tokens.all.budget()), end: tokens.all[0], is_egf: false };
    for statement in tokens.all.split_inclusive(|lexeme| lexeme.token == Token::End) {
        let (&end, statement) = statement.split_last().expect("it has its end");
        output.end = end;
        if is_chain(statement) && sides(statement).any(|side| is_value_at_zero(tokens, side)) {
            output.push_starting_values(tokens, statement)?;
        } else {
            output.push_formulas(tokens, statement)?;
        }
    }
    tokens.all = output.all;
    tokens.label.is_egf |= output.is_egf;
    retire_unused_unknowns(tokens)
}

/// Takes the role `Unknown` from each name that is left in no statement.
fn retire_unused_unknowns(tokens: &mut Tokens) -> Result<()> {
    let mut is_used = List::filled(false, tokens.names.len(), tokens.all.budget())?;
    for id in tokens.all.iter().filter_map(|lexeme| lexeme.token.name_id()) {
        is_used[id] = true;
    }
    for (name, &is_used) in tokens.names.iter_mut().zip(is_used.iter()) {
        if name.role == Role::Unknown && !is_used {
            name.role = Role::Bound;
        }
    }
    Ok(())
}

/// The plain statements so far.
struct PlainStatements {
    all: List<Lexeme>,
    /// The end of the statement that is being taken apart.
    end: Lexeme,
    /// Whether a side has said that the series is an exponential generating function.
    is_egf: bool,
}

impl PlainStatements {
    /// Adds these tokens, and ends the statement.
    fn push_statement(&mut self, tokens: &[Lexeme]) -> Result<()> {
        self.all.extend_from_slice(tokens)?;
        self.all.push(self.end)?;
        Ok(())
    }

    /// Adds the statement `left sign right`.
    fn push_relation(&mut self, left: &[Lexeme], sign: Token, right: &[Lexeme]) -> Result<()> {
        self.all.extend_from_slice(left)?;
        self.all.push(Lexeme { token: sign, ..self.end })?;
        self.push_statement(right)
    }

    /// Takes apart a chain such as `y(0) = y'(0) = 1`.
    fn push_starting_values(&mut self, tokens: &Tokens, statement: &[Lexeme]) -> Result<()> {
        let mut values = sides(statement).filter(|side| !is_value_at_zero(tokens, side));
        let Some(value) = values.next() else { return self.push_statement(statement) };
        for start in sides(statement).filter(|side| is_value_at_zero(tokens, side)) {
            self.push_relation(start, Token::Equals, value)?;
        }
        for other in values {
            self.push_relation(value, Token::Agrees, other)?;
        }
        Ok(())
    }

    /// Takes apart a statement that is no chain of starting values. It is copied whole if that is not safe.
    fn push_formulas(&mut self, tokens: &Tokens, statement: &[Lexeme]) -> Result<()> {
        let head = Head::of(statement)
            .filter(|head| tokens.names[head.name].role != Role::Variable)
            .map(|head| &statement[..head.len]);
        let others = sides(statement).filter(|side| !head.is_some_and(|head| repeats(tokens, head, side)));

        // In an equation of two sides, a big O is part of the equation.
        let is_equation = !is_chain(statement) && has_unknown(tokens, statement);
        let kind = move |side: &[Lexeme]| {
            if !is_equation && has_big_o(tokens, side) { Side::Terms } else { classify(tokens, side) }
        };
        let sides_of_kind = |wanted: Side| others.clone().filter(move |side| kind(side) == wanted);

        // Another use of the sequence a may say that the series is scaled, and words may say anything.
        let is_doubtful = sides_of_kind(Side::Unreadable)
            .any(|side| names_in(tokens, side).any(|name| name.word == "a" || name.is_prose()));
        let has_one_side = sides(statement).nth(1).is_none();
        if is_doubtful || has_one_side {
            return self.push_statement(statement);
        }

        // A chain that defines a name drops the formulas that use an undefined one.
        let is_defining_chain = head.is_some() && is_chain(statement);
        let mut formulas = sides_of_kind(Side::Formula)
            .filter(|side| !is_defining_chain || !names_in(tokens, side).any(Name::is_undefined));
        let Some(first) = formulas.next() else { return self.push_statement(statement) };
        self.is_egf |= sides_of_kind(Side::GeneratingFunction { is_egf: true }).next().is_some();

        // The main statement is a definition, an equation or an expression.
        let second = formulas.clone().next();
        let involves_unknown = has_unknown(tokens, first)
            || second.is_some_and(|side| has_unknown(tokens, side))
            || sides_of_kind(Side::Unreadable).any(|side| has_unknown(tokens, side));
        if let Some(head) = head {
            self.push_relation(head, Token::Equals, first)?;
        } else if let Some(second) = second
            && (involves_unknown || !tokens.label.is_present)
        {
            self.push_relation(first, Token::Equals, second)?;
            formulas.next();
        } else if involves_unknown && sides_of_kind(Side::Unreadable).next().is_some() {
            self.push_statement(statement)?;
        } else {
            self.push_statement(first)?;
        }

        // The remaining formulas and the given terms are compared with its subject.
        let subject = head.unwrap_or(first);
        for other in formulas {
            self.push_relation(subject, Token::Agrees, other)?;
        }
        let readable_starts = sides_of_kind(Side::Unreadable).filter_map(|side| first_terms(tokens, side));
        for terms in sides_of_kind(Side::Terms).chain(readable_starts) {
            self.push_relation(subject, Token::Equals, terms)?;
        }
        Ok(())
    }
}

/// Returns the sides of a statement, which the equals signs outside all brackets separate.
fn sides(statement: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> + Clone {
    let mut depth = 0;
    statement.split(move |lexeme| {
        depth += lexeme.token.depth_change();
        depth == 0 && lexeme.token == Token::Equals
    })
}

/// Returns whether a statement has three sides or more.
fn is_chain(statement: &[Lexeme]) -> bool {
    sides(statement).nth(2).is_some()
}

/// Returns the name of each token in a side that is a name.
fn names_in<'t, 'a>(tokens: &'t Tokens<'a>, side: &'t [Lexeme]) -> impl Iterator<Item = &'t Name<'a>> {
    side.iter().filter_map(|lexeme| lexeme.token.name_id()).map(move |id| &tokens.names[id])
}

fn has_unknown(tokens: &Tokens, side: &[Lexeme]) -> bool {
    names_in(tokens, side).any(|name| name.role == Role::Unknown)
}

/// Returns whether a side has a big O and no unknown, as `1 + x + O(x^2)` has.
fn has_big_o(tokens: &Tokens, side: &[Lexeme]) -> bool {
    let is_big_o = |name: &Name| name.word == "O" && matches!(name.role, Role::Function(_));
    names_in(tokens, side).any(is_big_o) && !has_unknown(tokens, side)
}

/// Returns the kind of a side, without regard to a big O.
fn classify(tokens: &Tokens, side: &[Lexeme]) -> Side {
    if is_spelled(tokens, side, "Sum_ { n >= ? } a ( n ) * ? ^ n") {
        return Side::GeneratingFunction { is_egf: false };
    }
    if is_spelled(tokens, side, "Sum_ { n >= ? } a ( n ) * ? ^ n / n !") {
        return Side::GeneratingFunction { is_egf: true };
    }

    let is_meaningless = |name: &Name| name.is_undefined() && (name.word == "a" || name.word.len() > 2);
    if names_in(tokens, side).any(is_meaningless) {
        return Side::Unreadable;
    }

    let ellipses = side.iter().filter(|lexeme| lexeme.token == Token::Ellipsis).count();
    let ends_in_ellipsis = side.last().is_some_and(|last| last.token == Token::Ellipsis);
    match ellipses {
        0 => Side::Formula,
        1 if ends_in_ellipsis && !has_unknown(tokens, side) => Side::Terms,
        _ => Side::Unreadable,
    }
}

/// Returns whether a side matches a pattern. Blanks separate its tokens, and `?` stands for any token.
fn is_spelled(tokens: &Tokens, side: &[Lexeme], pattern: &str) -> bool {
    let words = side.iter().map(|lexeme| lexeme.place.quote(tokens.text));
    pattern.split(' ').count() == side.len()
        && pattern.split(' ').zip(words).all(|(wanted, word)| wanted == "?" || wanted == word)
}

/// Returns the `1 + 2*x + ...` of a side such as `1 + 2*x + ... + 2^n*x^n + ...`.
fn first_terms<'t>(tokens: &Tokens, side: &'t [Lexeme]) -> Option<&'t [Lexeme]> {
    let ellipsis = side.iter().position(|lexeme| lexeme.token == Token::Ellipsis)?;
    let front = &side[..ellipsis];
    let is_sum = front.len() > 1 && front[ellipsis - 1].token.is_plus_or_minus();
    let are_monomials = front.iter().all(|lexeme| lexeme.token.depth_change() == 0)
        && names_in(tokens, front).all(|name| name.role == Role::Variable);
    (is_sum && are_monomials).then_some(&side[..=ellipsis])
}

/// A side that starts with a name, such as `y''(0)`.
struct NamedSide<'t> {
    name: usize,
    primes: usize,
    /// The tokens after the primes.
    rest: &'t [Lexeme],
}

impl<'t> NamedSide<'t> {
    fn of(side: &'t [Lexeme]) -> Option<Self> {
        let name = side.first()?.token.name_id()?;
        let primes = count_primes(&side[1..]);
        Some(Self { name, primes, rest: &side[1 + primes..] })
    }
}

/// Returns whether a side is an unknown at 0, such as `y''(0)` or `A(0, y)`.
fn is_value_at_zero(tokens: &Tokens, side: &[Lexeme]) -> bool {
    let Some(side) = NamedSide::of(side) else { return false };
    let has_zero = side.rest.iter().any(|lexeme| lexeme.place.quote(tokens.text) == "0");
    tokens.names[side.name].role == Role::Unknown && has_zero && are_plain_arguments(side.rest)
}

/// Returns whether these tokens are one bracket, with a name or a number for each argument.
fn are_plain_arguments(tokens: &[Lexeme]) -> bool {
    let [Lexeme { token: Token::Open(_), .. }, inside @ .., Lexeme { token: Token::Close(_), .. }] = tokens
    else {
        return false;
    };
    let mut arguments = inside.split(|lexeme| lexeme.token == Token::Comma);
    arguments.all(|argument| matches!(argument, [Lexeme { token: Token::Name(_) | Token::Number, .. }]))
}

/// Returns whether a side only repeats the `head` of its statement, as in `G = G(t, z) = …`.
fn repeats(tokens: &Tokens, head: &[Lexeme], side: &[Lexeme]) -> bool {
    let Some(head) = NamedSide::of(head) else { return false };
    let Some(side) = NamedSide::of(side) else { return false };

    let is_variable_or_punctuation = |lexeme: &Lexeme| match lexeme.token {
        Token::Name(id) => tokens.names[id as usize].role.is_variable(),
        token => token != Token::Number,
    };
    let spelling = |lexeme: &Lexeme| lexeme.place.quote(tokens.text);
    let has_same_arguments = if head.rest.is_empty() == side.rest.is_empty() {
        head.rest.iter().map(spelling).eq(side.rest.iter().map(spelling))
    } else {
        // A bare name means the series at its variables.
        let arguments = if head.rest.is_empty() { side.rest } else { head.rest };
        are_plain_arguments(arguments) && arguments.iter().all(is_variable_or_punctuation)
    };
    head.name == side.name && head.primes == side.primes && has_same_arguments
}
