//! Finds what each name stands for. This comes before parsing, since `x(1 + x)^2` and `f(1 + x)^2` group
//! differently.

use super::is_infinity;
use super::names::{Form, Name, Role};
use super::scope::{Scope, Spelling};
use super::statements::{Head, MAX_PARAMETERS, statements};
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::{Place, Result, refuse};
use crate::memory::List;

/// Sets `is_defined` for each name that starts a statement or is an input.
pub fn mark_defined(tokens: &mut Tokens, scope: Scope) {
    let is_reserved_function = |spelling: Spelling| spelling.is_reserved && !spelling.is_constant();
    for head in statements(&tokens.all).filter_map(Head::of) {
        let name = &mut tokens.names[head.name];
        // `exp(A) = 1 + x` defines no function.
        let is_call =
            !head.arguments.is_empty() && (scope.vocabulary)(name.word).is_some_and(is_reserved_function);
        name.is_defined |= !is_call;
    }
    for name in tokens.names.iter_mut() {
        name.is_defined |= (0..scope.inputs.count()).any(|input| scope.inputs.name(input) == name.word);
    }
}

/// Gives each name its role: first by its spelling, and then by what the equations leave open.
pub fn assign_roles<'a>(tokens: &mut Tokens<'a>, scope: Scope<'a>) -> Result<()> {
    let has_label = tokens.label.is_present;
    let first_variable = scope.variables[0].or(tokens.label.variable);
    let second_variable = scope.variables[1];
    if let Some(word) = tokens.label.variable
        && Some(word) != first_variable
    {
        refuse!(
            Place::default(),
            Syntax,
            "The text is in powers of {word}, which is not the first variable."
        );
    }
    let variables = [first_variable, second_variable];
    for word in variables.into_iter().flatten() {
        tokens.intern(word, Place::default())?;
    }

    count_uses(tokens);
    for name in tokens.names.iter_mut() {
        name.role = initial_role(name, Scope { variables, ..scope }, has_label)?;
    }
    mark_indices(tokens);

    let equations = statements(&tokens.all).filter(|statement| is_equation(statement)).count();
    let unknowns = count_unknowns(&tokens.names);
    if unknowns < equations && !has_label {
        turn_functions_into_unknowns(tokens, equations - unknowns);
    }

    // Names that the equations are too few for must be something else than unknowns.
    let has_surplus = count_unknowns(&tokens.names) > equations;
    let has_undefined = tokens.names.iter().any(Name::is_undefined);
    let is_big_o = |name: &Name| name.word == "O" && name.role != Role::Unknown;
    if has_surplus || has_undefined && tokens.has_ellipsis() || has_label || scope.has_second {
        choose_variable(&mut tokens.names, scope.has_second);
        mark_functions(tokens, scope.has_second && second_variable.is_none());
        if scope.has_second {
            choose_second_variable(&mut tokens.names);
            mark_swapped_by_calls(tokens);
            mark_swapped_by_definitions(tokens);
        }
        split_letters(tokens)?;
    } else if has_undefined && tokens.names.iter().any(is_big_o) {
        choose_variable(&mut tokens.names, false);
    }
    Ok(())
}

/// Fills `uses` and `calls` of each name.
fn count_uses(tokens: &mut Tokens) {
    for pair in tokens.all.windows(2) {
        if let Some(id) = pair[0].token.name_id() {
            let name = &mut tokens.names[id];
            name.uses += 1;
            name.calls += u32::from(matches!(pair[1].token, Token::Open(_)));
        }
    }
}

fn count_unknowns(names: &[Name]) -> usize {
    names.iter().filter(|name| name.role == Role::Unknown).count()
}

/// Returns the role that a name has before the equations are counted.
fn initial_role(name: &Name, scope: Scope, has_label: bool) -> Result<Role> {
    let word = name.word;
    if let Some(i) = scope.parameters.iter().position(|&parameter| parameter == word) {
        return Ok(Role::Parameter(i as u8));
    }

    let mut inputs = (0..scope.inputs.count()).filter(|&input| scope.inputs.name(input) == word);
    if let Some(input) = inputs.next() {
        if inputs.next().is_some() {
            refuse!(name.place, Argument, "Two inputs are called {word}.");
        }
        if scope.variables.contains(&Some(word)) {
            refuse!(name.place, Argument, "{word} is both an input and a variable.");
        }
        return Ok(Role::Input(input as u32));
    }

    let [first, second] = scope.variables;
    let role = if Some(word) == second {
        Role::SecondVariable
    } else if word == first.unwrap_or("x") && (name.uses > 0 || first.is_some()) {
        Role::Variable
    } else if name.uses == 0 {
        Role::Bound
    } else if name.is_defined {
        Role::Unknown
    } else {
        built_in_role(name, scope, has_label)
    };
    Ok(role)
}

/// Returns the role of a name that neither the caller nor the text defines.
fn built_in_role(name: &Name, scope: Scope, has_label: bool) -> Role {
    let is_always_called = name.uses == name.calls;
    let range = |form| Role::Range { form, is_prefix: name.word.ends_with('_') };
    if is_infinity(name.word) {
        Role::Infinity
    } else if name.is("sum sum_") || is_always_called && name.is("add summation suminf sumdiv") {
        range(Form::Sum)
    } else if name.is("prod prod_ product product_") || is_always_called && name.is("mul prodinf") {
        range(Form::Product)
    } else if is_always_called && name.is("cfrac ContinuedFractionK") {
        range(Form::ContinuedFraction)
    } else if has_label && name.word == "psi" {
        // In the OEIS, psi is one of Ramanujan's theta functions.
        Role::Unknown
    } else {
        match (scope.vocabulary)(name.word) {
            Some(spelling) if spelling.is_reserved || is_always_called || spelling.is_constant() => {
                Role::Function(spelling)
            }
            _ => Role::Unknown,
        }
    }
}

/// Binds the index of each range, such as the k of `sum(k`, unless it has another meaning.
fn mark_indices(tokens: &mut Tokens) {
    for i in 0..tokens.all.len() {
        if matches!(tokens.role(i), Some(Role::Range { .. }))
            && matches!(tokens.token(i + 1), Token::Open(_))
            && let Some(index) = tokens.token(i + 2).name_id()
            && tokens.names[index].is_undefined()
        {
            tokens.names[index].role = Role::Bound;
        }
    }
}

/// Returns whether a statement has an equals sign outside all brackets, and gives no starting value.
fn is_equation(statement: &[Lexeme]) -> bool {
    let first_argument = Head::of(statement).and_then(|head| head.arguments.first());
    if first_argument.is_some_and(|argument| argument.token == Token::Number) {
        return false;
    }
    let mut depth = 0;
    for lexeme in statement {
        depth += lexeme.token.depth_change();
        if depth == 0 && lexeme.token == Token::Equals {
            return true;
        }
    }
    false
}

/// Makes unknowns of the first `count` functions that are not reserved, for equations that lack unknowns.
/// A text with a big O or an ellipsis is left alone.
fn turn_functions_into_unknowns(tokens: &mut Tokens, count: usize) {
    if tokens.names.iter().any(|name| name.word == "O") || tokens.has_ellipsis() {
        return;
    }
    let is_free = |name: &&mut Name| matches!(name.role, Role::Function(spelling) if !spelling.is_reserved);
    for name in tokens.names.iter_mut().filter(is_free).take(count) {
        name.role = Role::Unknown;
    }
}

/// Chooses the variable of a text that has none, among the unknowns z, t and q.
///
/// A name that is not defined is preferred. With one variable the choice has to be unique, and with two
/// the first of z, t and q wins.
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

/// Finds the functions that the text defines. A statement `f(u, v) = …` defines one, unless its arguments
/// are variables or unknowns. `seeks_second` says that the second variable has yet to be chosen.
fn mark_functions(tokens: &mut Tokens, seeks_second: bool) {
    let Tokens { all, names, .. } = tokens;
    for statement in statements(all) {
        let Some(head) = Head::of(statement) else { continue };
        let name = names[head.name];
        let uses_here = statement.iter().filter(|lexeme| lexeme.token == statement[0].token).count();
        let is_used_elsewhere = name.uses as usize > uses_here;

        // The head has only names as arguments, and no primes.
        let arity = head.arguments.len().div_ceil(2);
        let is_plain_head = (1..=MAX_PARAMETERS).contains(&arity)
            && head.parameters().count() == arity
            && head.len == 2 * arity + 2;

        let is_free =
            |id: usize| !names[id].is_defined && matches!(names[id].role, Role::Unknown | Role::Bound);
        let has_variable = head.parameters().any(|id| names[id].role == Role::Variable);
        let may_name_second = seeks_second && has_variable && arity == 2;
        if name.role == Role::Unknown
            && is_used_elsewhere
            && is_plain_head
            && head.parameters().any(is_free)
            && !may_name_second
        {
            names[head.name].role = Role::Defined(arity as u32);
            for id in head.parameters() {
                if names[id].is_undefined() {
                    names[id].role = Role::Bound;
                }
            }
        }
    }
}

/// Chooses the second variable of a text that has none. It is the only undefined name, or the only one of
/// several that is a small letter.
fn choose_second_variable(names: &mut [Name]) {
    if names.iter().any(|name| name.role == Role::SecondVariable) {
        return;
    }
    let is_letter = |name: &Name| name.word.chars().count() == 1 && name.word.starts_with(char::is_lowercase);
    let has_letter = names.iter().any(|name| name.is_undefined() && is_letter(name));
    let mut candidates =
        (0..names.len()).filter(|&i| names[i].is_undefined() && is_letter(&names[i]) == has_letter);
    let Some(second) = candidates.next() else { return };
    if candidates.next().is_none() {
        names[second].role = Role::SecondVariable;
    }
}

/// Sets `is_swapped` for each name that some call gives the second variable first, or the first one second.
fn mark_swapped_by_calls(tokens: &mut Tokens) {
    for i in 0..tokens.all.len() {
        if let Some(id) = tokens.token(i).name_id()
            && matches!(tokens.token(i + 1), Token::Open(_))
            && tokens.token(i + 3) == Token::Comma
        {
            let starts_with_second = tokens.role(i + 2) == Some(Role::SecondVariable);
            let ends_with_first =
                tokens.role(i + 4) == Some(Role::Variable) && matches!(tokens.token(i + 5), Token::Close(_));
            tokens.names[id].is_swapped |= starts_with_second || ends_with_first;
        }
    }
}

/// Lets the definition of a series decide `is_swapped`, whatever its calls say.
fn mark_swapped_by_definitions(tokens: &mut Tokens) {
    let Tokens { all, names, label, .. } = tokens;
    let heads = statements(all).filter_map(Head::of);
    // A label such as `G = G(t, z) satisfies` gives the arguments of a name that its definition leaves bare.
    for head in heads.clone().filter(|head| head.arguments.is_empty() && !label.is_present) {
        names[head.name].is_swapped = false;
    }
    // The first of several definitions counts, so it is written last.
    for head in heads.rev() {
        let variables = head.parameters().filter(|&id| names[id].role.is_variable()).count();
        if head.arguments.len() == 3 && variables == 2 {
            let first = head.parameters().next().map(|id| names[id].role);
            names[head.name].is_swapped = first == Some(Role::SecondVariable);
        }
    }
}

/// Reads names such as `tz` and `xA` as products, if they have no meaning and each letter has one.
fn split_letters(tokens: &mut Tokens) -> Result<()> {
    // This table takes an ASCII letter to the number of its name, if that name can be a factor.
    let mut letters: [Option<u32>; 128] = [None; 128];
    for (id, name) in tokens.names.iter().enumerate() {
        let has_meaning = !name.is_undefined() || name.calls > 0;
        if let &[letter] = name.word.as_bytes()
            && has_meaning
            && !matches!(name.role, Role::Function(_))
        {
            letters[letter as usize] = Some(id as u32);
        }
    }
    let is_product = |name: &Name| {
        let is_known = |letter: u8| letters.get(letter as usize).is_some_and(Option::is_some);
        name.is_undefined() && (2..=3).contains(&name.word.len()) && name.word.bytes().all(is_known)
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
        let ids = name.word.bytes().filter_map(|letter| letters[letter as usize]);
        for (id, start) in ids.zip(lexeme.place.range()) {
            all.push(Lexeme { token: Token::Name(id), place: Place::of(start..start + 1) })?;
        }
    }
    tokens.all = all;

    for name in tokens.names.iter_mut().filter(|name| is_product(name)) {
        name.role = Role::Bound;
    }
    Ok(())
}
