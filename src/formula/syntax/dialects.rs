//! Translates the calls of SymPy, Mathematica, Maple, PARI and the OEIS, by putting their tokens in our
//! order.
//!
//! A rule replaces a call by [`PatternPiece`]s, whose runs of tokens are then translated in turn. So each
//! token is looked at a few times, and nothing recurses.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::integrals::rewrite_differentials;
use super::scope::Vocabulary;
use super::systems;
use super::tokens::{Lexeme, Token, Tokens};
use crate::formula::source::{Place, Result, refuse};
use crate::memory::List;

use PatternPiece::{New, Run, Verbatim};

/// The names that may start a call to translate.
const TRIGGERS: &str = "sum sum_ prod prod_ product product_ add mul summation suminf prodinf sumdiv \
    ContinuedFractionK series taylor Eq hypergeom hyper HypergeometricPFQ Hypergeometric0F1 \
    Hypergeometric1F1 Hypergeometric2F1 d Derivative diff Integral subs DivisorSigma EllipticK EllipticE \
    EllipticTheta CoefficientList";
/// The most arguments in a call or a list that is translated.
const MAX_ARGUMENTS: usize = 12;
/// The most tokens in a range whose bound other indices share, as the `j >= 1` of `Sum_{i, j >= 1}`. The
/// bound is copied for each index, so it has to be short.
const MAX_SHARED_RANGE_LEN: usize = 11;

const OPEN: PatternPiece = New(Token::Open(')'));
const CLOSE: PatternPiece = New(Token::Close(')'));
const COMMA: PatternPiece = New(Token::Comma);
const EQUALS: PatternPiece = New(Token::Equals);

/// A part of what replaces a call.
#[derive(Clone)]
enum PatternPiece {
    /// The tokens at these positions, which have yet to be translated.
    Run(Range<usize>),
    /// The token at this position, as it is.
    Verbatim(usize),
    /// A token that the text lacks. It gets the place of the whole call.
    New(Token),
}

/// The positions of the tokens of each argument.
type Arguments = ArrayVec<Range<usize>, MAX_ARGUMENTS>;
/// What replaces a call.
type Pieces = ArrayVec<PatternPiece, { 16 * MAX_ARGUMENTS }>;

/// Returns the result of a rule that applies, and replaces its call by these parts.
fn pieces<const N: usize>(parts: [PatternPiece; N]) -> Option<Pieces> {
    Some(parts.into_iter().collect())
}

fn run(positions: &Range<usize>) -> PatternPiece {
    Run(positions.clone())
}

fn dots(is_strict: bool) -> PatternPiece {
    New(Token::Dots { is_strict })
}

/// A piece that waits to be written.
struct PendingPiece {
    piece: PatternPiece,
    /// The place of the call that it comes from.
    place: Place,
}

/// The rules, with the tokens that they read.
struct Translator<'t, 'a> {
    tokens: &'t Tokens<'a>,
    partners: List<u32>,
    vocabulary: Vocabulary,
    /// The variable that a call around the whole text names.
    variable: Option<&'a str>,
}

/// Rewrites every call of another system in our own notation.
pub fn translate(tokens: &mut Tokens, vocabulary: Vocabulary) -> Result<()> {
    let triggers = tokens.names.iter().map(|name| name.word != "x" && name.is(TRIGGERS));
    if !triggers.clone().any(|is_trigger| is_trigger) {
        return Ok(());
    }
    let triggers = List::collect(triggers, tokens.all.budget())?;
    rewrite_differentials(tokens)?;

    let mut translator =
        Translator { tokens, partners: tokens.partners()?, vocabulary, variable: tokens.label.variable };
    let all = translator.translate_all(&triggers)?;
    tokens.label.variable = translator.variable;
    tokens.all = all;
    Ok(())
}

impl Translator<'_, '_> {
    /// Returns the translated tokens. `triggers` says for each name whether it may start a call to translate.
    fn translate_all(&mut self, triggers: &[bool]) -> Result<List<Lexeme>> {
        let tokens = self.tokens;
        let mut all = List::<Lexeme>::new(tokens.all.budget());
        let mut stack = List::<PendingPiece>::new(tokens.all.budget());
        stack.push(PendingPiece { piece: Run(0..tokens.all.len()), place: tokens.all[0].place })?;
        while let Some(PendingPiece { piece, place }) = stack.pop() {
            let positions = match piece {
                Run(positions) => positions,
                Verbatim(i) => {
                    all.push(tokens.all[i])?;
                    continue;
                }
                New(token) => {
                    all.push(Lexeme { token, place })?;
                    continue;
                }
            };
            for i in positions.clone() {
                if let Some(id) = tokens.token(i).name_id()
                    && triggers.get(id) == Some(&true)
                    && let Some(replacement) = self.translate_call(i)?
                    && self.call_end(i) <= positions.end
                {
                    let end = self.call_end(i);
                    let place = tokens.all[i].place.and(tokens.all[end - 1].place);
                    // The stack gives back the replacement in order, and then the rest of the run.
                    stack.push(PendingPiece { piece: Run(end..positions.end), place })?;
                    stack.extend(replacement.into_iter().rev().map(|piece| PendingPiece { piece, place }))?;
                    break;
                }
                all.push(tokens.all[i])?;
            }
        }
        Ok(all)
    }

    fn token(&self, i: usize) -> Token {
        self.tokens.token(i)
    }

    /// Returns the position after the bracket of the call whose name is at i.
    fn call_end(&self, i: usize) -> usize {
        self.partners[i + 1] as usize + 1
    }

    /// Returns the positions in a run that are outside its brackets. An opening bracket counts as outside.
    fn outer(&self, run: Range<usize>) -> impl Iterator<Item = usize> {
        let positions = std::iter::successors(Some(run.start), |&i| {
            let partner = *self.partners.get(i)? as usize;
            Some(i.max(partner) + 1)
        });
        positions.take_while(move |&i| i < run.end)
    }

    /// Returns the position of the first token outside the brackets of a run that `is_wanted`.
    fn find(&self, run: &Range<usize>, is_wanted: fn(Token) -> bool) -> Option<usize> {
        self.outer(run.clone()).find(|&i| is_wanted(self.token(i)))
    }

    /// Returns whether a run has a sign such as `=` or `>=` outside its brackets.
    fn has_relation(&self, run: &Range<usize>) -> bool {
        self.find(run, is_relation).is_some()
    }

    /// Returns whether the second token of a run is an equals sign, as in `k = 1`.
    fn is_assignment(&self, run: &Range<usize>) -> bool {
        self.token(run.start + 1) == Token::Equals
    }

    fn is_zero(&self, run: &Range<usize>) -> bool {
        run.len() == 1 && self.tokens.spelling(run.start) == "0"
    }

    /// Returns what the commas separate, if a run is one bracket. A trailing comma is allowed.
    fn list(&self, run: Range<usize>) -> Option<Arguments> {
        let is_one_bracket = matches!(self.token(run.start), Token::Open(_))
            && self.partners[run.start] as usize + 1 == run.end
            && run.len() >= 2;
        if !is_one_bracket {
            return None;
        }
        let close = run.end - 1;
        let mut arguments = Arguments::new();
        let mut start = run.start + 1;
        let commas = self.outer(start..close).filter(|&i| self.token(i) == Token::Comma);
        for end in commas.chain([close]) {
            if start < end || end < close {
                arguments.try_push(start..end).ok()?;
            }
            start = end + 1;
        }
        Some(arguments)
    }

    /// Returns the elements of a run that is a list, and else the run as the only element.
    fn list_or_single(&self, run: &Range<usize>) -> Arguments {
        self.list(run.clone()).unwrap_or_else(|| [run.clone()].into_iter().collect())
    }

    /// Returns the piece for a function in the table of functions.
    fn function(&self, word: &str) -> PatternPiece {
        let spelling = (self.vocabulary)(word).expect("the table has it");
        New(Token::Function(spelling.function))
    }

    /// Returns what replaces the call whose name is at i, or `None` if no rule applies.
    fn translate_call(&mut self, i: usize) -> Result<Option<Pieces>> {
        let name = *self.tokens.name(i).expect("it is a name");
        let end = self.call_end(i);
        let Some(arguments) = self.list(i + 1..end) else { return Ok(None) };
        let is_square = self.token(i + 1) == Token::Open(']');
        let is_subscript = name.word.ends_with('_') || self.token(i + 1) == Token::Open('}');
        let is_statement = (i == 0 || self.token(i - 1) == Token::End) && self.token(end) == Token::End;

        let replacement = match &arguments[..] {
            [a, rest @ ..] if name.is("series taylor") && is_statement => self.series(a, rest)?,
            [series, x] if name.is("CoefficientList") && is_statement => self.coefficient_list(series, x)?,
            [a, b] if name.word == "Eq" && is_statement => pieces([run(a), EQUALS, run(b)]),
            [above, below, z] if name.is("hypergeom hyper HypergeometricPFQ") => {
                let above = self.list_or_single(above);
                let below = self.list_or_single(below);
                self.hypergeometric(above.len(), above.iter().chain(&below).chain([z]))
            }
            all if name.is("Hypergeometric0F1 Hypergeometric1F1 Hypergeometric2F1") => {
                let digit = name.word.as_bytes()["Hypergeometric".len()];
                let above = usize::from(digit - b'0');
                if all.len() == above + 2 { self.hypergeometric(above, all.iter()) } else { None }
            }
            [a, order] if name.is("Derivative diff") || name.word == "D" => {
                match self.list(order.clone()).as_deref() {
                    Some([x, count]) => {
                        pieces([Verbatim(i), OPEN, run(a), COMMA, run(x), COMMA, run(count), CLOSE])
                    }
                    _ => None,
                }
            }
            [change, a] if name.is("subs") && self.is_assignment(change) => {
                let x = Verbatim(change.start);
                let value = Run(change.start + 2..change.end);
                pieces([self.function("subst"), OPEN, run(a), COMMA, x, COMMA, value, CLOSE])
            }
            [e, n] if name.is("DivisorSigma") => {
                pieces([self.function("sigma"), OPEN, run(n), COMMA, run(e), CLOSE])
            }
            [m] if name.is("EllipticK EllipticE") && is_square => {
                let word = if name.is("EllipticK") { "elliptic_k" } else { "elliptic_e" };
                pieces([self.function(word), OPEN, run(m), CLOSE])
            }
            [which, u, q] if name.is("EllipticTheta") && which.len() == 1 && self.is_zero(u) => {
                self.theta(which.start, q)
            }
            _ if name.is("sum sum_ prod prod_ product product_") && is_subscript => {
                self.subscript(i, &arguments)
            }
            _ if name.is("sum prod product add mul summation suminf prodinf sumdiv ContinuedFractionK") => {
                self.range(i, &arguments)
            }
            _ => None,
        };
        Ok(replacement)
    }

    /// Translates `CoefficientList[Series[a, {x, 0, 9}], x]` to a.
    fn coefficient_list(&mut self, series: &Range<usize>, x: &Range<usize>) -> Result<Option<Pieces>> {
        let is_series = self.tokens.name(series.start).is_some_and(|name| name.is("series"));
        if !is_series {
            return Ok(None);
        }
        let arguments = self.list(series.start + 1..series.end);
        let Some([a, rest @ ..]) = arguments.as_deref() else { return Ok(None) };
        let replacement = self.series(a, rest)?;
        if x.len() != 1 || self.variable != Some(self.tokens.spelling(x.start)) {
            refuse!(
                self.tokens.all[x.start].place,
                Syntax,
                "The list must be in the variable of its series."
            );
        }
        Ok(replacement)
    }

    /// Translates `series(a, x, 9)`, `series(a, x = 0, 9)`, `series(a, x, 0, 9)` and `Series[a, {x, 0, 9}]`
    /// to a, and records x as the variable.
    fn series(&mut self, a: &Range<usize>, rest: &[Range<usize>]) -> Result<Option<Pieces>> {
        let list = rest.first().and_then(|first| self.list(first.clone()));
        let [x, more @ ..] = list.as_deref().unwrap_or(rest) else { return Ok(pieces([run(a)])) };

        let point = match more {
            _ if self.is_assignment(x) => Some(x.start + 2..x.end),
            _ if x.len() != 1 => return Ok(None),
            [number] if number.len() == 1 && self.token(number.start) == Token::Number => {
                if self.is_order(number)? { None } else { Some(number.clone()) }
            }
            _ => more.first().cloned(),
        };
        if let Some(point) = point
            && !self.is_zero(&point)
        {
            refuse!(
                self.tokens.all[point.start].place,
                Syntax,
                "A series at another point than 0 takes that as an option: --at, or at in a call."
            );
        }

        self.variable = self.tokens.name(x.start).map(|name| name.word);
        let has_more_after_list = list.is_some() && rest.len() != 1;
        if self.variable.is_none() || has_more_after_list {
            return Ok(None);
        }
        Ok(pieces([run(a)]))
    }

    /// Returns whether the number in `series(a, x, 9)` is an order, and no point. Refuses it if the text
    /// does not show which it is.
    fn is_order(&self, number: &Range<usize>) -> Result<bool> {
        let is_order = systems::is_maple(self.tokens) && self.tokens.spelling(number.start) != "1";
        if !is_order && !self.is_zero(number) && !systems::is_sympy(self.tokens) {
            refuse!(
                self.tokens.all[number.start].place,
                Syntax,
                "This is a point in SymPy and an order in Maple. Write series(a, x = 0, 9) for an order, \
                 or give the point with --at."
            );
        }
        Ok(is_order)
    }

    /// Translates `EllipticTheta[3, 0, q]`, whose first argument is at `which`.
    fn theta(&self, which: usize, q: &Range<usize>) -> Option<Pieces> {
        let word = match self.tokens.spelling(which) {
            "2" => "theta_2",
            "3" => "theta_3",
            "4" => "theta_4",
            _ => return None,
        };
        pieces([self.function(word), OPEN, run(q), CLOSE])
    }

    /// Returns a call of pFq with one flat list: the number of parameters `above`, and then `all` arguments.
    fn hypergeometric<'r>(
        &self,
        above: usize,
        all: impl Iterator<Item = &'r Range<usize>>,
    ) -> Option<Pieces> {
        let mut call = pieces([self.function("p F q"), OPEN, New(Token::Whole(above as i64))])?;
        for argument in all {
            call.extend([COMMA, run(argument)]);
        }
        call.push(CLOSE);
        Some(call)
    }

    /// Translates `Sum_{i, j >= 1}`, `Sum_{n >= 0, k = 0..n}` and `Sum_{1 <= k <= n}` to one `Sum_` for each
    /// index. The name is at i.
    fn subscript(&self, i: usize, ranges: &Arguments) -> Option<Pieces> {
        let mut output = Pieces::new();
        let mut is_changed = ranges.len() > 1;
        for (j, range) in ranges.iter().enumerate() {
            output.extend([Verbatim(i), New(Token::Open('}'))]);
            if let Some(sign) = self.find(range, |token| token == Token::AtMost)
                && self.token(sign + 2) == Token::AtMost
            {
                let first = Run(range.start..sign);
                let last = Run(sign + 3..range.end);
                output.extend([Verbatim(sign + 1), EQUALS, first, dots(false), last]);
                is_changed = true;
            } else if range.len() == 1 {
                // A bare index shares the bound of the next index that has one.
                let shared = ranges[j..].iter().find(|later| later.len() > 1)?;
                if shared.len() > MAX_SHARED_RANGE_LEN {
                    return None;
                }
                output.push(Verbatim(range.start));
                output.extend(shared.clone().skip(1).map(Verbatim));
            } else {
                output.push(run(range));
            }
            output.push(New(Token::Close('}')));
        }
        // `sum{k>=1, a}` has its term inside.
        let has_term = ranges.last().is_some_and(|last| {
            !self.has_relation(last) && self.tokens.name(last.start + 1).is_none_or(|name| !name.is("in ∈"))
        });
        (is_changed && !has_term).then_some(output)
    }

    /// Translates a sum or a product to our order, as in `sum(k = 0..9, a)`. The name is at i.
    fn range(&self, i: usize, arguments: &Arguments) -> Option<Pieces> {
        let name = self.tokens.name(i)?;
        let call = Verbatim(i);
        let is_bare_start = |k: &Range<usize>| self.is_assignment(k) && self.find(k, is_dots).is_none();
        match &arguments[..] {
            // PARI writes `sumdiv(n, d, a)`.
            [n, d, a] if name.is("sumdiv") => {
                pieces([call, OPEN, run(d), New(Token::Divides), run(n), COMMA, run(a), CLOSE])
            }
            // PARI writes `suminf(k = 1, a)`.
            [k, a] if name.is("suminf prodinf") && is_bare_start(k) => {
                let first = Run(k.start + 2..k.end);
                pieces([call, OPEN, Verbatim(k.start), New(Token::AtLeast), first, COMMA, run(a), CLOSE])
            }
            // PARI writes `sum(k = 0, 9, a)`.
            [k, last, a] if is_bare_start(k) => {
                pieces([call, OPEN, run(k), dots(false), run(last), COMMA, run(a), CLOSE])
            }
            // Maple writes `sum(a, k = 0..9)`.
            [a, k] if self.is_assignment(k) && !self.has_relation(a) => {
                let at = self.find(k, is_dots)?;
                let start = Run(k.start..at);
                let last = Run(at + 1..k.end);
                let is_strict = !name.is("add mul");
                pieces([call, OPEN, start, dots(is_strict), last, COMMA, run(a), CLOSE])
            }
            [first, ..] if !self.has_relation(first) => {
                let term_count = if name.is("ContinuedFractionK") { 2 } else { 1 };
                let (terms, limits) = arguments.split_at_checked(term_count)?;
                self.nested_ranges(i, terms, limits)
            }
            _ => None,
        }
    }

    /// Translates SymPy's `Sum(a, (k, 0, 9), …)` and Mathematica's `Sum[a, {k, 0, 9}, …]` to one call for
    /// each of the `limits`. The name is at i.
    fn nested_ranges(&self, i: usize, terms: &[Range<usize>], limits: &[Range<usize>]) -> Option<Pieces> {
        let is_mathematica = self.token(limits.first()?.start) == Token::Open('}');
        let mut output = Pieces::new();
        for depth in 0..limits.len() {
            // SymPy's first range is the innermost, and Mathematica's the outermost.
            let j = if is_mathematica { depth } else { limits.len() - 1 - depth };
            let limit = self.list(limits[j].clone())?;
            output.extend([Verbatim(i), OPEN]);
            match &limit[..] {
                [k, first, last] => {
                    output.extend([run(k), EQUALS, run(first), dots(!is_mathematica), run(last)])
                }
                [d, n] if self.tokens.name(n.start).is_some_and(|name| name.is("Divisors")) => {
                    output.extend([run(d), New(Token::Divides), Run(n.start + 1..n.end)]);
                }
                [k, last] if is_mathematica && self.token(last.start) != Token::Open('}') => {
                    output.extend([run(k), EQUALS, New(Token::Whole(1)), dots(false), run(last)]);
                }
                _ => return None,
            }
            output.push(COMMA);
        }
        output.push(Run(terms[0].start..terms[terms.len() - 1].end));
        output.extend(limits.iter().map(|_| CLOSE));
        Some(output)
    }
}

fn is_dots(token: Token) -> bool {
    matches!(token, Token::Dots { .. })
}

fn is_relation(token: Token) -> bool {
    matches!(token, Token::Equals | Token::AtLeast | Token::AtMost | Token::Above | Token::Divides)
}
