//! Refuses names that mean different things in different systems, or that may be a series which the text
//! forgot to define.

use super::names::{Name, Role};
use super::tokens::{Token, Tokens};
use crate::formula::source::{Result, refuse};

/// The names of the functions whose calls [`check`] looks at.
const DOUBTFUL: [&str; 7] = ["Mod", "D", "C", "eta", "theta_2", "theta_3", "theta_4"];

/// Returns whether the text has a spelling that only SymPy prints.
pub fn is_sympy(tokens: &Tokens) -> bool {
    (0..tokens.all.len()).any(|i| matches!(tokens.spelling(i), "**" | "oo"))
}

/// Returns whether the text has a spelling that Maple has and SymPy lacks, and none of SymPy's own.
pub fn is_maple(tokens: &Tokens) -> bool {
    let has_own_spelling =
        (0..tokens.all.len()).any(|i| matches!(tokens.spelling(i), "^" | ".." | "infinity" | "taylor"));
    has_own_spelling && !is_sympy(tokens)
}

/// Refuses the first call of a function that the writer may mean otherwise.
pub fn check(tokens: &Tokens) -> Result<()> {
    let is_function = |name: &Name| matches!(name.role, Role::Function(_));
    let is_doubtful = |name: &Name| DOUBTFUL.iter().any(|word| word.eq_ignore_ascii_case(name.word));
    if !tokens.names.iter().any(|name| is_function(name) && is_doubtful(name)) {
        return Ok(());
    }

    let partners = tokens.partners()?;
    let is_sympy = is_sympy(tokens);
    let variable = tokens.names.iter().find(|name| name.role == Role::Variable).map_or("x", |name| name.word);
    let may_be_modular = matches!(variable, "z" | "t" | "tau" | "τ");
    for i in 0..tokens.all.len() {
        let Some(name) = tokens.name(i).filter(|name| is_function(name)) else { continue };
        let Token::Open(bracket) = tokens.token(i + 1) else { continue };
        let word = name.word;
        // The arguments are the tokens from `first` up to `close`.
        let first = i + 2;
        let close = partners[i + 1] as usize;
        let place = tokens.all[i].place.and(tokens.all[close].place);

        if word == "Mod" && bracket == ')' && !is_sympy {
            refuse!(
                place,
                Syntax,
                "Systems differ on Mod: write mod(a, m) for a remainder. To compute modulo m, give \
                 --mod, or take a modular context."
            );
        }

        let starts_with_series =
            matches!(tokens.role(first), Some(Role::Unknown | Role::Input(_) | Role::Defined(_)));
        if word == "D" && bracket == ')' && !starts_with_series {
            refuse!(
                place,
                Syntax,
                "D is not defined here. Define it if it is a series, or write derivative(…)."
            );
        }

        if word == "C" && close == first + 3 && tokens.is_variable(first) && tokens.is_variable(first + 2) {
            refuse!(
                place,
                Syntax,
                "C is not defined here. Define it if it is a series, or write binomial(…)."
            );
        }

        if may_be_modular
            && name.is("eta theta_2 theta_3 theta_4")
            && (tokens.label.is_present || !is_power_of_variable(tokens, first))
        {
            refuse!(
                place,
                Syntax,
                "Here {variable} may be the modular variable, with q = exp(2*pi*I*{variable}). Write it \
                 in q: {word}(q^4) for {word}(4*{variable})."
            );
        }
    }
    Ok(())
}

/// Returns whether the argument at `start` is a variable or starts with a power of one, after an optional
/// minus.
fn is_power_of_variable(tokens: &Tokens, start: usize) -> bool {
    let base = start + usize::from(tokens.token(start) == Token::Minus);
    tokens.is_variable(base) && matches!(tokens.token(base + 1), Token::Caret | Token::Close(_))
}
