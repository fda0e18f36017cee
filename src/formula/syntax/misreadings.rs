//! Refuses runs of tokens that our grammar would take as a product, and that mean something else to their
//! writer.

use std::ops::Range;

use super::names::Role;
use super::tokens::{Token, Tokens};
use crate::formula::source::{Place, Result, refuse};

/// The most tokens in a bracket that the checks look into, its two ends included.
const MAX_BRACKET_LEN: usize = 40;

/// Refuses the first run of tokens that has two readings.
pub fn check(tokens: &Tokens) -> Result<()> {
    for i in 0..tokens.all.len() {
        let next = tokens.token(i + 1);
        if let Some(name) = tokens.name(i) {
            match (name.role, next) {
                (Role::Unknown | Role::Input(_), Token::Caret) => {
                    check_power_before_bracket(tokens, i, name.word)?
                }
                (Role::Unknown | Role::Input(_), Token::Open(')')) => check_blank_before_bracket(tokens, i)?,
                (Role::Function(spelling), Token::Open(_)) if spelling.is_constant() => {
                    check_call_of_constant(tokens, i, name.word)?;
                }
                _ => {}
            }
        } else if tokens.token(i) == Token::Number {
            check_split_exponent(tokens, i)?;
            check_prime_on_exponent(tokens, i)?;
        } else if tokens.token(i) == Token::Open(']') {
            check_coefficient_operator(tokens, i)?;
        }
    }
    Ok(())
}

/// Refuses `A^2(x)`, which may be a power, an iterate or a product. The series `word` is at i.
fn check_power_before_bracket(tokens: &Tokens, i: usize, word: &str) -> Result<()> {
    let exponent = i + 2 + usize::from(tokens.token(i + 2) == Token::Minus);
    let open = inside_bracket(tokens, exponent).map_or(exponent + 1, |run| run.end + 1);
    let exponent_takes_bracket = matches!(
        tokens.role(exponent),
        Some(Role::Unknown | Role::Input(_) | Role::Function(_) | Role::Defined(_) | Role::Range { .. })
    );
    if !exponent_takes_bracket
        && tokens.token(open) == Token::Open(')')
        && let Some(run) = inside_bracket(tokens, open)
        && (tokens.is_variable(run.start) || !is_sum(tokens, run.clone()))
    {
        refuse!(
            span(tokens, i, run.end),
            Syntax,
            "This is ambiguous: write {word}(x)^2 for a power, {word}({word}(x)) for an iterate, or * \
             for a product."
        );
    }
    Ok(())
}

/// Refuses `A (1 + x)`, which may be a composition or a product. The series is at i.
fn check_blank_before_bracket(tokens: &Tokens, i: usize) -> Result<()> {
    if !touches_next(tokens, i) && inside_bracket(tokens, i + 1).is_some_and(|run| is_sum(tokens, run)) {
        refuse!(
            span(tokens, i, i + 1),
            Syntax,
            "This is ambiguous: leave out the blank to compose, or write * to multiply."
        );
    }
    Ok(())
}

/// Refuses `pi(x)`, which looks like a call, and lets `pi(1 + x)` pass. The constant `word` is at i.
fn check_call_of_constant(tokens: &Tokens, i: usize, word: &str) -> Result<()> {
    if !touches_next(tokens, i) {
        return Ok(());
    }
    let Some(run) = inside_bracket(tokens, i + 1) else { return Ok(()) };
    let has_variable = run.clone().any(|j| tokens.is_variable(j));
    let is_factor = has_variable && is_sum(tokens, run.clone());
    if !is_factor {
        refuse!(
            span(tokens, i, run.end),
            Syntax,
            "{word} is a constant, and no function: write {word}*(…) to multiply."
        );
    }
    Ok(())
}

/// Refuses `A^3'`, where the prime would belong to the exponent. The number is at i.
fn check_prime_on_exponent(tokens: &Tokens, i: usize) -> Result<()> {
    if i > 0 && tokens.token(i - 1) == Token::Caret && tokens.token(i + 1) == Token::Prime {
        refuse!(span(tokens, i - 1, i + 1), Syntax, "This is ambiguous: write (A^3)' or A'^3.");
    }
    Ok(())
}

/// Refuses `1.5 e-7` and `1.5e- 7`, which may be one number. The mantissa is at i.
fn check_split_exponent(tokens: &Tokens, i: usize) -> Result<()> {
    let has_e = tokens.name(i + 1).is_some_and(|name| matches!(name.role, Role::Function(_)) && name.is("e"));
    let has_exponent =
        has_e && tokens.token(i + 2).is_plus_or_minus() && tokens.token(i + 3) == Token::Number;
    if has_exponent && (touches_next(tokens, i + 2) || touches_next(tokens, i + 1)) {
        refuse!(
            span(tokens, i, i + 3),
            Syntax,
            "This is ambiguous: write a number such as 1.5e-7 without blanks, or 1.5*e - 7."
        );
    }
    Ok(())
}

/// Refuses `[x^3] A`, which may ask for a coefficient. The square bracket opens at i.
fn check_coefficient_operator(tokens: &Tokens, i: usize) -> Result<()> {
    let belongs_to_name = i > 0 && tokens.name(i - 1).is_some() && touches_next(tokens, i - 1);
    if tokens.is_variable(i + 1)
        && !belongs_to_name
        && let Some(run) = inside_bracket(tokens, i)
        && !is_sum(tokens, run.clone())
        && tokens.token(run.end + 1).starts_operand()
    {
        refuse!(
            span(tokens, i, run.end),
            Syntax,
            "This may ask for a coefficient, which --term gives. Write * to multiply."
        );
    }
    Ok(())
}

/// Returns the place of the token at i, or of the last token if i is past it.
fn place(tokens: &Tokens, i: usize) -> Place {
    tokens.all[i.min(tokens.all.len() - 1)].place
}

/// Returns the place that covers the tokens at `first` and `last`.
fn span(tokens: &Tokens, first: usize, last: usize) -> Place {
    place(tokens, first).and(place(tokens, last))
}

/// Returns whether no blank follows the token at i.
fn touches_next(tokens: &Tokens, i: usize) -> bool {
    place(tokens, i).end == place(tokens, i + 1).start
}

/// Returns the positions inside a bracket, if one opens at `open` and is short.
fn inside_bracket(tokens: &Tokens, open: usize) -> Option<Range<usize>> {
    let mut depth = 0;
    for i in open..tokens.all.len().min(open + MAX_BRACKET_LEN) {
        depth += tokens.token(i).depth_change();
        if depth <= 0 {
            return (i > open).then_some(open + 1..i);
        }
    }
    None
}

/// Returns whether a run has a sign between two terms, outside its brackets.
fn is_sum(tokens: &Tokens, run: Range<usize>) -> bool {
    let mut depth = 0;
    for i in run.clone() {
        if i > run.start && depth == 0 && tokens.is_addition(i) {
            return true;
        }
        depth += tokens.token(i).depth_change();
    }
    false
}
