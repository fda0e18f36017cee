//! The notations `Integral … dx` and `d/dx`.

use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::Result;
use crate::memory::List;

/// From `Integral … dx` to `Integral(…, x)`.
pub fn bracket_integrals(tokens: &mut Tokens) -> Result<()> {
    let mut open = List::new(tokens.all.budget());
    let mut starts = List::new(tokens.all.budget());
    let mut depth = 0;
    let mut ends = List::new(tokens.all.budget());
    for i in 0..tokens.all.len() {
        depth += tokens.token(i).depth();
        while open.last().is_some_and(|&(_, own)| own > depth || tokens.token(i) == Token::End) {
            open.pop();
        }
        match tokens.name(i) {
            Some(name) if name.is("Integral") => open.push((i, depth))?,
            Some(name)
                if differential(name.word).is_some()
                    && !name.is_defined
                    && open.last().is_some_and(|top| top.1 == depth) =>
            {
                let is_slope = tokens.token(i - 1) == Token::Over
                    && tokens.name(i.saturating_sub(2)).is_some_and(|d| d.word == "d");
                if let Some((start, _)) = (!is_slope).then(|| open.pop()).flatten() {
                    starts.push(start).and_then(|()| ends.push(i))?;
                }
            }
            _ => {}
        }
    }
    starts.sort_unstable();
    let mut all = List::new(tokens.all.budget());
    for i in 0..tokens.all.len() {
        let lexeme = tokens.all[i];
        let variable = tokens.name(i).and_then(|name| differential(name.word));
        let follows_d = i >= 2
            && tokens.token(i - 1) == Token::Over
            && tokens.name(i - 2).is_some_and(|d| d.word == "d" && !d.is_defined);
        let with = |token| Lexeme { token, ..lexeme };
        match variable {
            Some(word) if ends.binary_search(&i).is_ok() => {
                all.extend(
                    [Token::Comma, Token::Name(tokens.intern(word, lexeme.place)?), Token::Close(')')]
                        .map(with),
                )?;
            }
            Some(word) if follows_d && !tokens.name(i).is_some_and(|name| name.is_defined) => {
                all.truncate(all.len() - 2);
                all.extend([Token::Slope, Token::Name(tokens.intern(word, lexeme.place)?)].map(with))?;
            }
            _ => all.extend(
                [lexeme].into_iter().chain(starts.binary_search(&i).is_ok().then(|| with(Token::Open(')')))),
            )?,
        }
    }
    tokens.all = all;
    Ok(())
}

/// The x of `dx`.
fn differential(word: &str) -> Option<&str> {
    word.strip_prefix('d').filter(|rest| rest.len() == 1)
}
