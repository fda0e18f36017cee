//! Names that mean different things in different systems, or that may be a series which the text forgot to define.

use super::Role;
use super::tokens::{Token, Tokens};
use crate::formula::source::{Result, refuse};

/// Whether the text has a spelling that only SymPy prints.
pub fn is_sympy(tokens: &Tokens) -> bool {
    (0..tokens.all.len()).any(|i| matches!(tokens.spelling(i), "**" | "oo"))
}

/// Whether the text has a spelling that Maple has and SymPy lacks.
pub fn is_maple(tokens: &Tokens) -> bool {
    let has_own_spelling =
        (0..tokens.all.len()).any(|i| matches!(tokens.spelling(i), "^" | ".." | "infinity" | "taylor"));
    has_own_spelling && !is_sympy(tokens)
}

pub fn check(tokens: &Tokens) -> Result<()> {
    let is_doubtful = |word: &str| {
        ["Mod", "D", "C", "eta", "theta_2", "theta_3", "theta_4"]
            .iter()
            .any(|other| other.eq_ignore_ascii_case(word))
    };
    if !tokens.names.iter().any(|name| matches!(name.role, Role::Function(_)) && is_doubtful(name.word)) {
        return Ok(());
    }
    let partners = tokens.partners()?;
    let is_sympy = is_sympy(tokens);
    let variable = tokens.names.iter().find(|name| name.role == Role::Variable).map_or("x", |name| name.word);
    let may_be_modular = matches!(variable, "z" | "t" | "tau" | "τ");
    for i in 0..tokens.all.len() {
        let Some(name) = tokens.name(i).filter(|name| matches!(name.role, Role::Function(_))) else {
            continue;
        };
        let Token::Open(close) = tokens.token(i + 1) else { continue };
        let arguments = i + 2..(partners[i + 1] as usize).max(i + 2);
        let place = tokens.all[i].place.and(tokens.all[partners[i + 1] as usize].place);
        let role = |j: usize| tokens.name(j).map(|name| name.role);
        let is_variable = |j: usize| matches!(role(j), Some(Role::Variable | Role::SecondVariable));
        let is_series = |j: usize| matches!(role(j), Some(Role::Unknown | Role::Input(_) | Role::Defined(_)));
        let base = arguments.start + usize::from(tokens.token(arguments.start) == Token::Minus);
        let is_power = is_variable(base) && matches!(tokens.token(base + 1), Token::Caret | Token::Close(_));
        match name.word {
            "Mod" if close == ')' && !is_sympy => refuse!(
                place,
                Syntax,
                "Systems differ on Mod: write mod(a, m) for a remainder. To compute modulo m, give --mod, or take a modular context."
            ),
            "D" if close == ')' && !is_series(arguments.start) => refuse!(
                place,
                Syntax,
                "D is not defined here. Define it if it is a series, or write derivative(…)."
            ),
            "C" if arguments.len() == 3
                && is_variable(arguments.start)
                && is_variable(arguments.start + 2) =>
            {
                refuse!(
                    place,
                    Syntax,
                    "C is not defined here. Define it if it is a series, or write binomial(…)."
                )
            }
            _ if !may_be_modular || !name.is("eta theta_2 theta_3 theta_4") => {}
            word if tokens.label.is_present || !is_power => refuse!(
                place,
                Syntax,
                "Here {variable} may be the modular variable, with q = exp(2*pi*I*{variable}). Write it in q: {word}(q^4) for {word}(4*{variable})."
            ),
            _ => {}
        }
    }
    Ok(())
}
