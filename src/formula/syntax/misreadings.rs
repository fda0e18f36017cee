//! Runs of tokens that our grammar would take as a product, and that mean something else to their writer.

use super::Role;
use super::tokens::{Token, Tokens};
use crate::formula::source::{Result, refuse};

pub fn check(tokens: &Tokens) -> Result<()> {
    let role = |i: usize| tokens.name(i).map(|name| name.role);
    let place = |i: usize| tokens.all[i.min(tokens.all.len() - 1)].place;
    let is_variable = |i: usize| matches!(role(i), Some(Role::Variable | Role::SecondVariable));
    let touches = |i: usize| place(i).end == place(i + 1).start;
    // What the bracket at i holds, if that is short.
    let inside = |i: usize| {
        let mut depths = (i..tokens.all.len().min(i + 40)).scan(0, |depth, j| {
            *depth += tokens.token(j).depth();
            Some((j, *depth))
        });
        depths.find(|&(_, depth)| depth <= 0).filter(|&(j, _)| j > i).map(|(j, _)| i + 1..j)
    };
    let is_sum = |run: std::ops::Range<usize>| {
        let depths = run
            .clone()
            .scan(0, |depth, j| Some((j, std::mem::replace(depth, *depth + tokens.token(j).depth()))));
        depths.skip(1).any(|(j, depth)| {
            depth == 0
                && matches!(tokens.token(j), Token::Plus | Token::Minus)
                && tokens.token(j - 1).ends_operand()
        })
    };

    for i in 0..tokens.all.len() {
        let word = tokens.name(i).map_or("", |name| name.word);
        match (tokens.token(i), role(i), tokens.token(i + 1)) {
            (_, Some(Role::Unknown | Role::Input(_)), Token::Caret) => {
                let exponent = i + 2 + usize::from(tokens.token(i + 2) == Token::Minus);
                let open = inside(exponent).map_or(exponent + 1, |run| run.end + 1);
                let is_called = matches!(
                    role(exponent),
                    Some(
                        Role::Unknown
                            | Role::Input(_)
                            | Role::Function(_)
                            | Role::Defined(_)
                            | Role::Range { .. }
                    )
                );
                if let Some(run) =
                    inside(open).filter(|_| !is_called && tokens.token(open) == Token::Open(')'))
                    && (is_variable(run.start) || !is_sum(run.clone()))
                {
                    refuse!(
                        place(i).and(place(run.end)),
                        Syntax,
                        "This is ambiguous: write {word}(x)^2 for a power, {word}({word}(x)) for an iterate, or * for a product."
                    );
                }
            }
            (_, Some(Role::Unknown | Role::Input(_)), Token::Open(')'))
                if !touches(i) && inside(i + 1).is_some_and(is_sum) =>
            {
                refuse!(
                    place(i).and(place(i + 1)),
                    Syntax,
                    "This is ambiguous: leave out the blank to compose, or write * to multiply."
                );
            }
            (_, Some(Role::Function(constant)), Token::Open(_)) if constant.arities[1] == 0 && touches(i) => {
                if let Some(run) = inside(i + 1)
                    .filter(|run| run.len() == 1 || !run.clone().any(is_variable) || !is_sum(run.clone()))
                {
                    refuse!(
                        place(i).and(place(run.end)),
                        Syntax,
                        "{word} is a constant, and no function: write {word}*(…) to multiply."
                    );
                }
            }
            (Token::Number, _, Token::Name(_))
                if matches!(role(i + 1), Some(Role::Function(_)))
                    && tokens.name(i + 1).is_some_and(|name| name.is("e")) =>
            {
                let has_digits = matches!(tokens.token(i + 2), Token::Plus | Token::Minus)
                    && tokens.token(i + 3) == Token::Number;
                if has_digits && (touches(i + 2) || touches(i + 1)) {
                    refuse!(
                        place(i).and(place(i + 3)),
                        Syntax,
                        "This is ambiguous: write a number such as 1.5e-7 without blanks, or 1.5*e - 7."
                    );
                }
            }
            (Token::Open(']'), ..)
                if is_variable(i + 1) && (i == 0 || tokens.name(i - 1).is_none_or(|_| !touches(i - 1))) =>
            {
                if let Some(run) =
                    inside(i).filter(|run| !is_sum(run.clone()) && tokens.token(run.end + 1).starts_operand())
                {
                    refuse!(
                        place(i).and(place(run.end)),
                        Syntax,
                        "This may ask for a coefficient, which --term gives. Write * to multiply."
                    );
                }
            }
            _ => {}
        }
    }
    Ok(())
}
