//! The notations `Integral … dx` and `d/dx`.

use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::Result;
use crate::memory::List;

/// The positions of the two ends of each `Integral … dx`. Both lists are sorted.
struct Integrals {
    starts: List<usize>,
    ends: List<usize>,
}

/// An `Integral` whose `dx` has not come yet.
struct OpenIntegral {
    position: usize,
    /// The number of brackets around it.
    depth: i64,
}

/// Rewrites `Integral … dx` as `Integral(…, x)`, and `d/dx` as [`Token::Derivative`] and x.
pub fn rewrite_differentials(tokens: &mut Tokens) -> Result<()> {
    let Integrals { starts, ends } = find_integrals(tokens)?;
    let mut all = List::<Lexeme>::new(tokens.all.budget());
    for i in 0..tokens.all.len() {
        let lexeme = tokens.all[i];
        let inserted = |token| Lexeme { token, ..lexeme };
        let variable = tokens.name(i).filter(|name| !name.is_defined).and_then(|name| variable_of(name.word));
        let follows_d_over = i >= 2
            && tokens.token(i - 1) == Token::Over
            && tokens.name(i - 2).is_some_and(|d| d.word == "d" && !d.is_defined);
        match variable {
            Some(word) if ends.binary_search(&i).is_ok() => {
                let id = tokens.intern(word, lexeme.place)?;
                all.extend([Token::Comma, Token::Name(id), Token::Close(')')].map(inserted))?;
            }
            Some(word) if follows_d_over => {
                let id = tokens.intern(word, lexeme.place)?;
                // The `d` and the `/` have already been copied.
                all.truncate(all.len() - 2);
                all.extend([Token::Derivative, Token::Name(id)].map(inserted))?;
            }
            _ => {
                all.push(lexeme)?;
                if starts.binary_search(&i).is_ok() {
                    all.push(inserted(Token::Open(')')))?;
                }
            }
        }
    }
    tokens.all = all;
    Ok(())
}

/// Pairs each `dx` with the latest open `Integral` in the same bracket and statement.
fn find_integrals(tokens: &Tokens) -> Result<Integrals> {
    let budget = tokens.all.budget();
    let mut starts = List::<usize>::new(budget);
    let mut ends = List::<usize>::new(budget);
    let mut open = List::<OpenIntegral>::new(budget);
    let mut depth = 0i64;
    for i in 0..tokens.all.len() {
        depth += tokens.token(i).depth_change();
        while open.last().is_some_and(|top| top.depth > depth || tokens.token(i) == Token::End) {
            open.pop();
        }

        let Some(name) = tokens.name(i) else { continue };
        if name.is("Integral") {
            open.push(OpenIntegral { position: i, depth })?;
        } else if variable_of(name.word).is_some()
            && !name.is_defined
            && open.last().is_some_and(|top| top.depth == depth)
        {
            let is_derivative = tokens.token(i - 1) == Token::Over
                && tokens.name(i.saturating_sub(2)).is_some_and(|d| d.word == "d");
            if !is_derivative && let Some(integral) = open.pop() {
                starts.push(integral.position)?;
                ends.push(i)?;
            }
        }
    }
    starts.sort_unstable();
    Ok(Integrals { starts, ends })
}

/// Returns the x of a differential `dx`.
fn variable_of(word: &str) -> Option<&str> {
    word.strip_prefix('d').filter(|rest| rest.len() == 1)
}
