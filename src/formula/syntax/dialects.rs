//! The calls of SymPy, Mathematica, Maple, PARI and the OEIS, with their tokens put in our order.
//!
//! A rule replaces a call by [`PatternPiece`]s, whose runs of tokens are then translated in turn. So each token is looked at a
//! few times, and nothing recurses.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::integrals::bracket_integrals;
use super::tokens::{Lexeme, Token, Tokens};
use super::{Vocabulary, systems};
use crate::formula::source::{Result, refuse};
use crate::memory::List;

use PatternPiece::{New, Run};

/// The names that may start a call to translate.
const WORDS: &str = "sum sum_ prod prod_ product product_ add mul summation suminf prodinf sumdiv ContinuedFractionK series taylor Eq \
    hypergeom hyper HypergeometricPFQ Hypergeometric0F1 Hypergeometric1F1 Hypergeometric2F1 d Derivative diff Integral subs \
    DivisorSigma EllipticK EllipticE EllipticTheta CoefficientList";
const MAX_ARGUMENTS: usize = 12;
const OPEN: PatternPiece = New(Token::Open(')'));
const CLOSE: PatternPiece = New(Token::Close(')'));
const COMMA: PatternPiece = New(Token::Comma);

#[derive(Clone)]
enum PatternPiece {
    Run(Range<usize>),
    /// The token at this position, as it is.
    Same(usize),
    New(Token),
}

type Arguments = ArrayVec<Range<usize>, MAX_ARGUMENTS>;
type Pieces = ArrayVec<PatternPiece, { 16 * MAX_ARGUMENTS }>;

fn pieces<const N: usize>(parts: [PatternPiece; N]) -> Option<Pieces> {
    Some(parts.into_iter().collect())
}

struct Translator<'t, 'a> {
    tokens: &'t Tokens<'a>,
    partners: List<u32>,
    vocabulary: Vocabulary,
    /// The variable that a call around the whole text names.
    variable: Option<&'a str>,
}

pub fn translate(tokens: &mut Tokens, vocabulary: Vocabulary) -> Result<()> {
    let triggers = tokens.names.iter().map(|name| name.word != "x" && name.is(WORDS));
    if !triggers.clone().any(|is_trigger| is_trigger) {
        return Ok(());
    }
    let triggers = List::collect(triggers, tokens.all.budget())?;
    bracket_integrals(tokens)?;
    let mut translator =
        Translator { tokens, partners: tokens.partners()?, vocabulary, variable: tokens.label.variable };
    let mut all = List::<Lexeme>::new(tokens.all.budget());
    let mut stack = List::new(tokens.all.budget());
    stack.push((Run(0..tokens.all.len()), tokens.all[0].place))?;
    while let Some((piece, place)) = stack.pop() {
        let run = match piece {
            Run(run) => run,
            PatternPiece::Same(i) => all.push(tokens.all[i]).map(|()| 0..0)?,
            New(token) => all.push(Lexeme { token, place }).map(|()| 0..0)?,
        };
        for i in run.clone() {
            if let Token::Name(id) = tokens.token(i)
                && triggers.get(id as usize) == Some(&true)
                && let Some((pieces, end)) = translator.call(i)?.filter(|found| found.1 <= run.end)
            {
                let place = tokens.all[i].place.and(tokens.all[end - 1].place);
                stack.extend(
                    [Run(end..run.end)]
                        .into_iter()
                        .chain(pieces.into_iter().rev())
                        .map(|piece| (piece, place)),
                )?;
                break;
            }
            all.push(tokens.all[i])?;
        }
    }
    (tokens.label.variable, tokens.all) = (translator.variable, all);
    Ok(())
}

impl Translator<'_, '_> {
    fn token(&self, i: usize) -> Token {
        self.tokens.token(i)
    }

    /// The positions in a run that are outside its brackets.
    fn outer(&self, run: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(run.start), |&i| Some(i.max(*self.partners.get(i)? as usize) + 1))
            .take_while(move |&i| i < run.end)
    }

    fn find(&self, run: Range<usize>, is_it: fn(Token) -> bool) -> Option<usize> {
        self.outer(run).find(|&i| is_it(self.token(i)))
    }

    /// What commas separate in a run that is one bracket. A last comma may stand alone.
    fn list(&self, run: Range<usize>) -> Option<Arguments> {
        if !matches!(self.token(run.start), Token::Open(_))
            || self.partners[run.start] as usize + 1 != run.end
            || run.len() < 2
        {
            return None;
        }
        let mut arguments = Arguments::new();
        let mut start = run.start + 1;
        for end in
            self.outer(start..run.end - 1).filter(|&i| self.token(i) == Token::Comma).chain([run.end - 1])
        {
            if start < end || end < run.end - 1 {
                arguments.try_push(start..end).ok()?;
            }
            start = end + 1;
        }
        Some(arguments)
    }

    fn function(&self, word: &str) -> PatternPiece {
        New(Token::Function((self.vocabulary)(word).expect("the table has it").function))
    }

    fn is_zero(&self, run: &Range<usize>) -> bool {
        run.len() == 1 && self.tokens.all[run.start].place.quote(self.tokens.text) == "0"
    }

    /// The pieces for the call that starts at i, and where it ends.
    fn call(&mut self, i: usize) -> Result<Option<(Pieces, usize)>> {
        let name = *self.tokens.name(i).expect("it is a name");
        let end = self.partners[i + 1] as usize + 1;
        let Some(arguments) = self.list(i + 1..end) else { return Ok(None) };
        let is_square = self.token(i + 1) == Token::Open(']');
        let is_statement = (i == 0 || self.token(i - 1) == Token::End) && self.token(end) == Token::End;
        let pieces = match &arguments[..] {
            [a, rest @ ..] if name.is("series taylor") && is_statement => self.series(a, rest)?,
            [series, x] if name.is("CoefficientList") && is_statement => self.coefficient_list(series, x)?,
            [a, b] if name.word == "Eq" && is_statement => {
                pieces([Run(a.clone()), New(Token::Equals), Run(b.clone())])
            }
            [above, below, z] if name.is("hypergeom hyper HypergeometricPFQ") => {
                let [above, below] = [above, below]
                    .map(|run| self.list(run.clone()).unwrap_or_else(|| [run.clone()].into_iter().collect()));
                self.hypergeometric(above.len(), above.iter().chain(&below).chain([z]))
            }
            all if name.is("Hypergeometric0F1 Hypergeometric1F1 Hypergeometric2F1") => {
                let above = usize::from(name.word.as_bytes()[14] - b'0');
                self.hypergeometric(above, all.iter()).filter(|_| all.len() == above + 2)
            }
            [a, order] if name.is("Derivative diff") || name.word == "D" => {
                match self.list(order.clone()).as_deref() {
                    Some([x, count]) => pieces([
                        PatternPiece::Same(i),
                        OPEN,
                        Run(a.clone()),
                        COMMA,
                        Run(x.clone()),
                        COMMA,
                        Run(count.clone()),
                        CLOSE,
                    ]),
                    _ => None,
                }
            }
            [change, a] if name.is("subs") && self.token(change.start + 1) == Token::Equals => {
                let x = PatternPiece::Same(change.start);
                let b = Run(change.start + 2..change.end);
                pieces([self.function("subst"), OPEN, Run(a.clone()), COMMA, x, COMMA, b, CLOSE])
            }
            [e, n] if name.is("DivisorSigma") => {
                pieces([self.function("sigma"), OPEN, Run(n.clone()), COMMA, Run(e.clone()), CLOSE])
            }
            [m] if name.is("EllipticK EllipticE") && is_square => pieces([
                self.function(if name.is("EllipticK") { "elliptic_k" } else { "elliptic_e" }),
                OPEN,
                Run(m.clone()),
                CLOSE,
            ]),
            [which, u, q] if name.is("EllipticTheta") && which.len() == 1 && self.is_zero(u) => {
                let digit = self.tokens.all[which.start].place.quote(self.tokens.text);
                let word = ["theta_2", "theta_3", "theta_4"].into_iter().find(|word| &word[6..] == digit);
                word.and_then(|word| pieces([self.function(word), OPEN, Run(q.clone()), CLOSE]))
            }
            _ if name.is("sum sum_ prod prod_ product product_")
                && (name.word.ends_with('_') || self.token(i + 1) == Token::Open('}')) =>
            {
                self.subscript(i, &arguments)
            }
            _ if name.is("sum prod product add mul summation suminf prodinf sumdiv ContinuedFractionK") => {
                self.range(i, &arguments)
            }
            _ => None,
        };
        Ok(pieces.map(|pieces| (pieces, end)))
    }

    /// `CoefficientList[Series[a, {x, 0, 9}], x]`.
    fn coefficient_list(&mut self, series: &Range<usize>, x: &Range<usize>) -> Result<Option<Pieces>> {
        let is_series = self.tokens.name(series.start).is_some_and(|name| name.is("series"));
        let arguments = is_series.then(|| self.list(series.start + 1..series.end)).flatten();
        let Some([a, rest @ ..]) = arguments.as_deref() else { return Ok(None) };
        let pieces = self.series(a, rest)?;
        if x.len() != 1 || self.variable != Some(self.tokens.spelling(x.start)) {
            refuse!(
                self.tokens.all[x.start].place,
                Syntax,
                "The list must be in the variable of its series."
            );
        }
        Ok(pieces)
    }

    /// `series(a, x, 9)`, `series(a, x = 0, 9)`, `series(a, x, 0, 9)` and `Series[a, {x, 0, 9}]`.
    fn series(&mut self, a: &Range<usize>, rest: &[Range<usize>]) -> Result<Option<Pieces>> {
        let list = rest.first().and_then(|first| self.list(first.clone()));
        let (variable, point) = match list.as_deref().unwrap_or(rest) {
            [] => return Ok(pieces([Run(a.clone())])),
            [x, ..] if self.token(x.start + 1) == Token::Equals => (x.start, Some(x.start + 2..x.end)),
            [x, number] if x.len() == 1 && number.len() == 1 && self.token(number.start) == Token::Number => {
                let is_order = systems::is_maple(self.tokens) && self.tokens.spelling(number.start) != "1";
                if !is_order && !self.is_zero(number) && !systems::is_sympy(self.tokens) {
                    refuse!(
                        self.tokens.all[number.start].place,
                        Syntax,
                        "This is a point in SymPy and an order in Maple. Write series(a, x = 0, 9) for an order, or give the point with --at."
                    );
                }
                (x.start, (!is_order).then(|| number.clone()))
            }
            [x, more @ ..] if x.len() == 1 => (x.start, more.first().cloned()),
            _ => return Ok(None),
        };
        if let Some(point) = point.filter(|point| !self.is_zero(point)) {
            refuse!(
                self.tokens.all[point.start].place,
                Syntax,
                "A series at another point than 0 takes that as an option: --at, or at in a call."
            );
        }
        self.variable = self.tokens.name(variable).map(|name| name.word);
        Ok(pieces([Run(a.clone())])
            .filter(|_| self.variable.is_some() && (list.is_none() || rest.len() == 1)))
    }

    /// Its lists become one, after the length of the first.
    fn hypergeometric<'r>(
        &self,
        above: usize,
        all: impl Iterator<Item = &'r Range<usize>>,
    ) -> Option<Pieces> {
        let mut pieces = pieces([self.function("p F q"), OPEN, New(Token::Whole(above as i64))])?;
        all.for_each(|run| pieces.extend([COMMA, Run(run.clone())]));
        pieces.push(CLOSE);
        Some(pieces)
    }

    /// `Sum_{i, j >= 1}`, `Sum_{n >= 0, k = 0..n}` and `Sum_{1 <= k <= n}`.
    fn subscript(&self, i: usize, ranges: &Arguments) -> Option<Pieces> {
        let mut pieces = Pieces::new();
        let mut is_changed = ranges.len() > 1;
        for (j, range) in ranges.iter().enumerate() {
            pieces.extend([PatternPiece::Same(i), New(Token::Open('}'))]);
            let is_at_most = |token| token == Token::AtMost;
            match self.find(range.clone(), is_at_most).filter(|&sign| is_at_most(self.token(sign + 2))) {
                Some(sign) => {
                    let dots = New(Token::Dots { is_strict: false });
                    pieces.extend([
                        PatternPiece::Same(sign + 1),
                        New(Token::Equals),
                        Run(range.start..sign),
                        dots,
                        Run(sign + 3..range.end),
                    ]);
                    is_changed = true;
                }
                None if range.len() == 1 => {
                    // Its bound is copied, so it has to be short.
                    let shared =
                        ranges[j..].iter().find(|later| later.len() > 1).filter(|later| later.len() < 12)?;
                    pieces.push(PatternPiece::Same(range.start));
                    pieces.extend(shared.clone().skip(1).map(PatternPiece::Same));
                }
                None => pieces.push(Run(range.clone())),
            }
            pieces.push(New(Token::Close('}')));
        }
        // `sum{k>=1, a}` has its term inside.
        let has_term = ranges.last().is_some_and(|last| {
            self.find(last.clone(), is_relation).is_none()
                && self.tokens.name(last.start + 1).is_none_or(|name| !name.is("in ∈"))
        });
        (is_changed && !has_term).then_some(pieces)
    }

    fn range(&self, i: usize, arguments: &Arguments) -> Option<Pieces> {
        let name = self.tokens.name(i)?;
        let call = PatternPiece::Same(i);
        let run = |run: &Range<usize>| Run(run.clone());
        let dots = |is_strict| New(Token::Dots { is_strict });
        let is_bare_start = |first: &Range<usize>| {
            self.token(first.start + 1) == Token::Equals
                && self.find(first.clone(), |token| matches!(token, Token::Dots { .. })).is_none()
        };
        match &arguments[..] {
            [n, d, a] if name.is("sumdiv") => {
                pieces([call, OPEN, run(d), New(Token::Divides), run(n), COMMA, run(a), CLOSE])
            }
            [k, a] if name.is("suminf prodinf") && is_bare_start(k) => pieces([
                call,
                OPEN,
                PatternPiece::Same(k.start),
                New(Token::AtLeast),
                Run(k.start + 2..k.end),
                COMMA,
                run(a),
                CLOSE,
            ]),
            [k, last, a] if is_bare_start(k) => {
                pieces([call, OPEN, run(k), dots(false), run(last), COMMA, run(a), CLOSE])
            }
            [a, k]
                if self.token(k.start + 1) == Token::Equals
                    && self.find(a.clone(), is_relation).is_none() =>
            {
                let at = self.find(k.clone(), |token| matches!(token, Token::Dots { .. }))?;
                pieces([
                    call,
                    OPEN,
                    Run(k.start..at),
                    dots(!name.is("add mul")),
                    Run(at + 1..k.end),
                    COMMA,
                    run(a),
                    CLOSE,
                ])
            }
            [first, ..] if self.find(first.clone(), is_relation).is_none() => {
                let (terms, limits) =
                    arguments.split_at_checked(1 + usize::from(name.is("ContinuedFractionK")))?;
                let is_mathematica = self.token(limits.first()?.start) == Token::Open('}');
                let mut pieces = Pieces::new();
                for j in 0..limits.len() {
                    // SymPy's first range is the innermost, and Mathematica's the outermost.
                    let limit =
                        self.list(limits[if is_mathematica { j } else { limits.len() - 1 - j }].clone())?;
                    pieces.extend([call.clone(), OPEN]);
                    match &limit[..] {
                        [k, first, last] => pieces.extend([
                            run(k),
                            New(Token::Equals),
                            run(first),
                            dots(!is_mathematica),
                            run(last),
                        ]),
                        [d, n] if self.tokens.name(n.start).is_some_and(|name| name.is("Divisors")) => {
                            pieces.extend([run(d), New(Token::Divides), Run(n.start + 1..n.end)]);
                        }
                        [k, last] if is_mathematica && self.token(last.start) != Token::Open('}') => {
                            pieces.extend([
                                run(k),
                                New(Token::Equals),
                                New(Token::Whole(1)),
                                dots(false),
                                run(last),
                            ]);
                        }
                        _ => return None,
                    }
                    pieces.push(COMMA);
                }
                pieces.push(Run(terms[0].start..terms[terms.len() - 1].end));
                pieces.extend(limits.iter().map(|_| CLOSE));
                Some(pieces)
            }
            _ => None,
        }
    }
}

fn is_relation(token: Token) -> bool {
    matches!(token, Token::Equals | Token::AtLeast | Token::AtMost | Token::Above | Token::Divides)
}
