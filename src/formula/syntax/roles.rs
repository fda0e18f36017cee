//! What each name stands for. That comes before parsing, since `x(1 + x)^2` and `f(1 + x)^2` group differently.

use super::names::{Form, Name, Role};
use super::scope::{Scope, Spelling};
use super::statements::{Head, MAX_PARAMETERS, statements};
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::{Place, Result, refuse};
use crate::memory::List;

pub fn mark_defined(tokens: &mut Tokens, scope: Scope) {
    for head in statements(&tokens.all).filter_map(Head::of) {
        // `exp(A) = 1 + x` defines no function.
        let name = &mut tokens.names[head.name];
        let is_function = |spelling: Spelling| spelling.is_reserved && spelling.arities[1] > 0;
        name.is_defined |=
            head.arguments.is_empty() || !(scope.vocabulary)(name.word).is_some_and(is_function);
    }
    for name in tokens.names.iter_mut() {
        name.is_defined |= (0..scope.inputs.count()).any(|input| scope.inputs.name(input) == name.word);
    }
}

pub fn assign_roles<'a>(tokens: &mut Tokens<'a>, scope: Scope<'a>) -> Result<()> {
    let given = [scope.variables[0].or(tokens.label.variable), scope.variables[1]];
    if let Some(word) = tokens.label.variable.filter(|&word| Some(word) != given[0]) {
        refuse!(
            Place::default(),
            Syntax,
            "The text is in powers of {word}, which is not the first variable."
        );
    }
    given.into_iter().flatten().try_for_each(|word| tokens.intern(word, Place::default()).map(drop))?;
    for pair in tokens.all.windows(2) {
        if let Token::Name(id) = pair[0].token {
            let name = &mut tokens.names[id as usize];
            (name.uses, name.calls) =
                (name.uses + 1, name.calls + u32::from(matches!(pair[1].token, Token::Open(_))));
        }
    }
    for name in tokens.names.iter_mut() {
        name.role = first_role(name, scope, given, tokens.label.is_present)?;
    }
    for i in 0..tokens.all.len() {
        if let (Some(Role::Range { .. }), Token::Open(_), Token::Name(index)) =
            (tokens.name(i).map(|name| name.role), tokens.token(i + 1), tokens.token(i + 2))
        {
            let index = &mut tokens.names[index as usize];
            index.role =
                if index.role == Role::Unknown && !index.is_defined { Role::Bound } else { index.role };
        }
    }

    // Names that the equations are too few for must be something else.
    let equations = statements(&tokens.all).filter(|statement| is_equation(statement)).count();
    let surplus = |tokens: &Tokens| {
        tokens.names.iter().filter(|name| name.role == Role::Unknown).count() as i64 - equations as i64
    };
    if surplus(tokens) < 0 && !tokens.label.is_present {
        let is_free = |name: &&mut Name| matches!(name.role, Role::Function(spelling) if !spelling.is_reserved && name.word != "O");
        let count = surplus(tokens).unsigned_abs() as usize;
        let has_big_o = tokens.names.iter().any(|name| name.word == "O")
            || tokens.all.iter().any(|lexeme| lexeme.token == Token::Ellipsis);
        tokens
            .names
            .iter_mut()
            .filter(is_free)
            .take(if has_big_o { 0 } else { count })
            .for_each(|name| name.role = Role::Unknown);
    }
    let has_undefined = tokens.names.iter().any(|name| name.role == Role::Unknown && !name.is_defined);
    if surplus(tokens) > 0
        || has_undefined && tokens.all.iter().any(|lexeme| lexeme.token == Token::Ellipsis)
        || tokens.label.is_present
        || scope.has_second
    {
        choose_variable(&mut tokens.names, scope.has_second);
        mark_functions(tokens, scope.has_second && given[1].is_none());
        if scope.has_second {
            choose_second_variable(tokens);
            mark_swapped(tokens);
        }
        split_letters(tokens)?;
    } else if has_undefined && tokens.names.iter().any(|name| name.word == "O" && name.role != Role::Unknown)
    {
        choose_variable(&mut tokens.names, false);
    }
    Ok(())
}

fn first_role(name: &Name, scope: Scope, given: [Option<&str>; 2], has_label: bool) -> Result<Role> {
    let word = name.word;
    let is_called = name.uses == name.calls;
    let mut inputs = (0..scope.inputs.count()).filter(|&input| scope.inputs.name(input) == word);
    let range = |form| Role::Range { form, is_prefix: word.ends_with('_') };
    Ok(match (inputs.next(), scope.parameters.iter().position(|&parameter| parameter == word)) {
        (_, Some(i)) => Role::Parameter(i as u8),
        (Some(_), _) if inputs.next().is_some() => {
            refuse!(name.place, Argument, "Two inputs are called {word}.")
        }
        (Some(_), _) if given.contains(&Some(word)) => {
            refuse!(name.place, Argument, "{word} is both an input and a variable.")
        }
        (Some(input), _) => Role::Input(input as u32),
        _ if Some(word) == given[1] => Role::SecondVariable,
        _ if word == given[0].unwrap_or("x") && (name.uses > 0 || given[0].is_some()) => Role::Variable,
        _ if name.uses == 0 => Role::Bound,
        _ if name.is_defined => Role::Unknown,
        _ if name.is("inf infinity oo ∞") => Role::Infinity,
        _ if name.is("sum sum_") || is_called && name.is("add summation suminf sumdiv") => range(Form::Sum),
        _ if name.is("prod prod_ product product_") || is_called && name.is("mul prodinf") => {
            range(Form::Product)
        }
        _ if is_called && name.is("cfrac ContinuedFractionK") => range(Form::ContinuedFraction),
        // In the OEIS it is one of Ramanujan's theta functions.
        _ if has_label && word == "psi" => Role::Unknown,
        _ => match (scope.vocabulary)(word) {
            Some(spelling) if spelling.is_reserved || is_called || spelling.arities[1] == 0 => {
                Role::Function(spelling)
            }
            _ => Role::Unknown,
        },
    })
}

/// Whether it has an equals sign outside all brackets, and gives no starting value.
fn is_equation(statement: &[Lexeme]) -> bool {
    let mut depths = statement.iter().scan(0, |depth, lexeme| {
        *depth += lexeme.token.depth();
        Some((*depth, lexeme.token))
    });
    let is_start = Head::of(statement)
        .is_some_and(|head| head.arguments.first().is_some_and(|first| first.token == Token::Number));
    !is_start && depths.any(|pair| pair == (0, Token::Equals))
}

/// Without an x, it is the one of z, t and q that is free, or with two variables the first.
fn choose_variable(names: &mut [Name], has_second: bool) {
    let fits = |name: &Name| name.role == Role::Unknown && matches!(name.word, "z" | "t" | "q");
    let is_any_free = names.iter().any(|name| fits(name) && !name.is_defined);
    let candidates = (0..names.len()).filter(|&i| fits(&names[i]) && names[i].is_defined != is_any_free);
    if names.iter().all(|name| name.role != Role::Variable)
        && (has_second || candidates.clone().count() == 1)
        && let Some(first) = candidates.max_by_key(|&i| names[i].word)
    {
        names[first].role = Role::Variable;
    }
}

/// A statement `f(u, v) = …` defines a function, unless its arguments are variables or unknowns.
fn mark_functions(Tokens { all, names, .. }: &mut Tokens, seeks_second: bool) {
    for (statement, head) in statements(all).filter_map(|statement| Some((statement, Head::of(statement)?))) {
        let is_free =
            |id: usize| !names[id].is_defined && matches!(names[id].role, Role::Unknown | Role::Bound);
        let count = head.arguments.len().div_ceil(2);
        let has_variable = head.parameters().any(|id| names[id].role == Role::Variable);
        let is_used = names[head.name].uses as usize
            > statement.iter().filter(|lexeme| lexeme.token == statement[0].token).count();
        if names[head.name].role == Role::Unknown
            && is_used
            && (1..=MAX_PARAMETERS).contains(&count)
            && head.parameters().count() == count
            && head.len == 2 * count + 2
            && head.parameters().any(is_free)
            && !(seeks_second && has_variable && count == 2)
        {
            names[head.name].role = Role::Defined(count as u32);
            head.parameters().for_each(|id| {
                names[id].role = if names[id].role == Role::Unknown && !names[id].is_defined {
                    Role::Bound
                } else {
                    names[id].role
                }
            });
        }
    }
}

/// It is the one free name that is never called, or of several the one that is a small letter.
fn choose_second_variable(tokens: &mut Tokens) {
    let names = &mut tokens.names;
    let is_free = |name: &Name| name.role == Role::Unknown && !name.is_defined;
    let is_letter = |name: &Name| name.word.chars().count() == 1 && name.word.starts_with(char::is_lowercase);
    let has_letter = names.iter().any(|name| is_free(name) && is_letter(name));
    let mut candidates =
        (0..names.len()).filter(|&i| is_free(&names[i]) && is_letter(&names[i]) == has_letter);
    if let (Some(second), None, false) =
        (candidates.next(), candidates.next(), names.iter().any(|name| name.role == Role::SecondVariable))
    {
        names[second].role = Role::SecondVariable;
    }
}

/// Finds the series that take the second variable first. A definition decides that, and otherwise any call does.
fn mark_swapped(tokens: &mut Tokens) {
    for i in 0..tokens.all.len() {
        let role = |i: usize| tokens.name(i).map(|name| name.role);
        if let (Token::Name(id), Token::Open(_), Token::Comma) =
            (tokens.token(i), tokens.token(i + 1), tokens.token(i + 3))
        {
            let is_swapped = role(i + 2) == Some(Role::SecondVariable)
                || role(i + 4) == Some(Role::Variable) && matches!(tokens.token(i + 5), Token::Close(_));
            tokens.names[id as usize].is_swapped |= is_swapped;
        }
    }
    let Tokens { all, names, label, .. } = tokens;
    let heads = statements(all).filter_map(Head::of);
    // A label such as `G = G(t, z) satisfies` gives the arguments of a name that its definition leaves bare.
    for head in heads.clone().filter(|head| head.arguments.is_empty() && !label.is_present) {
        names[head.name].is_swapped = false;
    }
    let is_of_variables = |head: &Head, names: &[Name]| {
        let is_variable = |&id: &usize| matches!(names[id].role, Role::Variable | Role::SecondVariable);
        head.arguments.len() == 3 && head.parameters().filter(is_variable).count() == 2
    };
    // The first of several such statements counts, so it is written last.
    for head in heads.rev() {
        if is_of_variables(&head, names) {
            let first = head.parameters().next().map(|id| names[id].role);
            names[head.name].is_swapped = first == Some(Role::SecondVariable);
        }
    }
}

/// Reads `tz` and `xA` as products, if they have no meaning and each letter has one.
fn split_letters(tokens: &mut Tokens) -> Result<()> {
    let mut letters = [None; 128];
    for (name, id) in tokens.names.iter().zip(0..) {
        if let (&[letter], true) =
            (name.word.as_bytes(), name.is_defined || name.calls > 0 || name.role != Role::Unknown)
        {
            letters[letter as usize] = Some(id).filter(|_| !matches!(name.role, Role::Function(_)));
        }
    }
    let is_product = |name: &Name| {
        let is_known = |letter: u8| letters.get(letter as usize).is_some_and(Option::is_some);
        name.role == Role::Unknown
            && !name.is_defined
            && (2..=3).contains(&name.word.len())
            && name.word.bytes().all(is_known)
    };
    if !tokens.names.iter().any(is_product) {
        return Ok(());
    }
    let mut all = List::new(tokens.all.budget());
    for (i, &lexeme) in tokens.all.iter().enumerate() {
        let Some(name) = tokens.name(i).filter(|name| is_product(name)) else {
            all.push(lexeme)?;
            continue;
        };
        let ids = name.word.bytes().filter_map(|letter| letters[letter as usize]).zip(lexeme.place.range());
        all.extend(
            ids.map(|(id, start)| Lexeme { token: Token::Name(id), place: Place::of(start..start + 1) }),
        )?;
    }
    tokens.names.iter_mut().filter(|name| is_product(name)).for_each(|name| name.role = Role::Bound);
    tokens.all = all;
    Ok(())
}
