//! What a square bracket means, and which brackets may follow each other.
//!
//! Operands side by side are a product, so any notation that the parser does not know would become one in silence.

use super::tokens::{Token, Tokens};
use super::{Role, Vocabulary};
use crate::formula::source::{Result, refuse};
use crate::memory::List;

/// The functions that take a series as a whole. A bracket after one of them may ask for the result at an argument.
const OPERATORS: &str = "D diff deriv derivative integral intformal revert series_reversion serreverse InverseSeries mset pset cyc subst";
/// Mathematica's calls that are no functions of the table.
const CONSTRUCTS: &str = "Sum Product Series CoefficientList ContinuedFractionK HypergeometricPFQ Hypergeometric0F1 \
    Hypergeometric1F1 Hypergeometric2F1 DivisorSigma EllipticTheta";

/// Whether the text calls a function with square brackets.
pub fn has_square_calls(tokens: &Tokens, vocabulary: Vocabulary) -> bool {
    let square_calls = (0..tokens.all.len()).filter(|&i| tokens.token(i + 1) == Token::Open(']'));
    square_calls.filter_map(|i| tokens.name(i)).any(|name| {
        let is_function = vocabulary(name.word).is_some_and(|spelling| spelling.arities[1] > 0);
        is_function && !name.is_defined || name.is(CONSTRUCTS)
    })
}

/// Whether the text has such as `A[x^2]`, which can only be a call.
pub fn calls_at_variable(tokens: &Tokens) -> Result<bool> {
    if !tokens.all.iter().any(|lexeme| lexeme.token == Token::Open(']')) {
        return Ok(false);
    }
    let brackets = Brackets::new(tokens)?;
    let is_such_call = |open: usize| {
        let name = brackets.before_primes(open);
        brackets.role(name) == Some(Role::Unknown) && brackets.has_variable(open)
    };
    Ok((1..tokens.all.len()).filter(|&i| tokens.token(i) == Token::Open(']')).any(is_such_call))
}

pub fn check(tokens: &Tokens) -> Result<()> {
    let is_suspect = |i: usize| match tokens.token(i) {
        Token::Open(']') => true,
        Token::Open(_) => matches!(tokens.token(i - 1), Token::Close(_) | Token::Prime),
        _ => false,
    };
    let mut suspects = (1..tokens.all.len()).filter(|&i| is_suspect(i)).peekable();
    if suspects.peek().is_none() {
        return Ok(());
    }
    let brackets = Brackets::new(tokens)?;
    for open in suspects {
        if let Some(advice) = brackets.other_reading(open) {
            let place = tokens.all[open - 1].place.and(tokens.all[brackets.partner(open)].place);
            refuse!(place, Syntax, "This bracket is ambiguous: {advice}.");
        }
    }
    Ok(())
}

/// What the tokens before a position hold.
#[derive(Clone, Copy, Default)]
struct Counts {
    variables: u32,
    /// Names of series, and those of them that have no argument.
    series: u32,
    bare_series: u32,
    /// Signs between two terms.
    additions: u32,
}

struct Brackets<'t, 'a> {
    tokens: &'t Tokens<'a>,
    partners: List<u32>,
    counts: List<Counts>,
    /// By name, whether it is called with round brackets.
    has_round_call: List<bool>,
}

impl<'t, 'a> Brackets<'t, 'a> {
    fn new(tokens: &'t Tokens<'a>) -> Result<Self> {
        let budget = tokens.all.budget();
        let mut counts = List::filled(Counts::default(), tokens.all.len() + 1, budget)?;
        let mut has_round_call = List::filled(false, tokens.names.len(), budget)?;
        for i in 0..tokens.all.len() {
            let mut next = counts[i];
            let role = tokens.name(i).map(|name| name.role);
            let is_series = matches!(role, Some(Role::Unknown | Role::Input(_)));
            let is_sign = matches!(tokens.token(i), Token::Plus | Token::Minus);
            next.variables += u32::from(matches!(role, Some(Role::Variable | Role::SecondVariable)));
            next.series += u32::from(is_series || matches!(role, Some(Role::Defined(_))));
            next.bare_series += u32::from(is_series && !matches!(tokens.token(i + 1), Token::Open(_)));
            next.additions += u32::from(is_sign && i > 0 && tokens.token(i - 1).ends_operand());
            counts[i + 1] = next;
            if let Token::Name(id) = tokens.token(i)
                && tokens.token(i + 1) == Token::Open(')')
            {
                has_round_call[id as usize] = true;
            }
        }
        Ok(Self { tokens, partners: tokens.partners()?, counts, has_round_call })
    }

    fn partner(&self, i: usize) -> usize {
        self.partners[i] as usize
    }

    fn role(&self, i: usize) -> Option<Role> {
        self.tokens.name(i).map(|name| name.role)
    }

    /// The position of the last token before i that is no prime.
    fn before_primes(&self, i: usize) -> usize {
        (0..i).rfind(|&j| self.tokens.token(j) != Token::Prime).unwrap_or(0)
    }

    /// Whether the bracket that opens at `open` holds something that is `counted`.
    fn holds(&self, open: usize, counted: fn(Counts) -> u32) -> bool {
        counted(self.counts[self.partner(open)]) > counted(self.counts[open])
    }

    fn has_variable(&self, open: usize) -> bool {
        self.holds(open, |counts| counts.variables)
    }

    /// Whether the token at i takes the bracket after it as its arguments.
    fn is_called(&self, i: usize) -> bool {
        match self.role(i) {
            Some(Role::Function(spelling)) => spelling.arities[1] > 0,
            Some(Role::Unknown | Role::Input(_) | Role::Defined(_) | Role::Range { .. }) => true,
            Some(_) => false,
            None => matches!(self.tokens.token(i), Token::Function(_)),
        }
    }

    /// How to write the bracket at `open`, if it may mean something else than what the parser makes of it.
    fn other_reading(&self, open: usize) -> Option<&'static str> {
        let before = self.before_primes(open);
        let is_square = self.tokens.token(open) == Token::Open(']');
        match self.tokens.token(before) {
            Token::Close(_) if self.partner(before) < before => self.after_bracket(before, open),
            Token::Name(id) if self.role(before) == Some(Role::Unknown) => {
                let is_mixed = self.tokens.has_square_calls && self.has_round_call[id as usize];
                let advice =
                    "the text has calls with both kinds of bracket, so write them all with round ones";
                (is_square && is_mixed && !self.has_variable(open)).then_some(advice)
            }
            token if token.ends_operand() && !self.is_called(before) => self.as_index(open),
            _ => None,
        }
    }

    /// A square bracket that holds only a number may be an index of what stands before it.
    fn as_index(&self, open: usize) -> Option<&'static str> {
        let is_square = self.tokens.token(open) == Token::Open(']');
        let is_number = !self.has_variable(open) && !self.holds(open, |counts| counts.series);
        (is_square && is_number).then_some(INDEX_ADVICE)
    }

    /// Whether a bracket is such as `(A')` or `(A + B)`, which names a series without its variable.
    fn is_function_of_series(&self, open: usize) -> bool {
        self.holds(open, |counts| counts.bare_series) && !self.has_variable(open)
    }

    /// Whether the bracket at `open` may be an argument of the one at `first`. Neither `(1 - x)` nor the second
    /// factor of `(A - 1)(A - 2)` is.
    fn may_be_argument(&self, first: usize, open: usize) -> bool {
        let has_constant_term = self.tokens.token(open + 1) == Token::Number
            && matches!(self.tokens.token(open + 2), Token::Plus | Token::Minus);
        let are_factors =
            self.holds(first, |counts| counts.additions) && self.holds(open, |counts| counts.series);
        !has_constant_term && !are_factors
    }

    /// The same for a bracket that follows the one that ends at `close`.
    fn after_bracket(&self, close: usize, open: usize) -> Option<&'static str> {
        let first = self.partner(close);
        let caller = (first > 0).then(|| self.before_primes(first)).filter(|&i| self.is_called(i));
        let name = caller.and_then(|i| self.tokens.name(i));
        let is_range = matches!(name.map(|name| name.role), Some(Role::Range { .. }));
        if is_range && self.tokens.token(first) == Token::Open('}')
            || name.is_some_and(|name| name.is("sum_ prod_ product_"))
        {
            return None;
        }
        if caller.is_some() && self.tokens.token(open) == Token::Open(']') {
            return Some(INDEX_ADVICE);
        }
        if caller.is_some() && self.tokens.token(first) == Token::Open(']') {
            // Mathematica writes a product with a blank, and its functions with a capital. Maple's indices have neither.
            let has_blank = self.tokens.all[close].place.end < self.tokens.all[open].place.start;
            let is_function = name.is_some_and(|name| {
                name.word.starts_with(char::is_uppercase) && !matches!(name.role, Role::Input(_))
            });
            if !(has_blank && is_function && self.tokens.has_square_calls) {
                return Some(
                    "write * to multiply, and an index as an argument, as in sigma(n, 3) or log(a)/log(2)",
                );
            }
        }
        let is_operator = name.is_some_and(|name| name.is(OPERATORS)) || close + 1 < open;
        if is_operator || self.is_function_of_series(first) && self.may_be_argument(first, open) {
            return Some(
                "write * to multiply. To put an argument in, name the series first, as in B(x^2); B = derivative(A)",
            );
        }
        self.as_index(open)
    }
}

const INDEX_ADVICE: &str =
    "write * to multiply. For a coefficient, name the series first, as in A[3]; A = exp(x)";
