//! What a square bracket means, and which brackets may follow each other.
//!
//! Operands side by side are a product, so any notation that the parser does not know would silently become
//! a product.

use super::names::{Name, Role};
use super::scope::Vocabulary;
use super::tokens::{Token, Tokens};
use crate::formula::source::{Result, refuse};
use crate::memory::List;

/// The functions that take a series as a whole. A bracket after one of them may ask for the result at an
/// argument.
const OPERATORS: &str = "D diff deriv derivative integral intformal revert series_reversion serreverse \
    InverseSeries mset pset cyc subst";
/// Mathematica's calls that are not in the table of functions.
const CONSTRUCTS: &str = "Sum Product Series CoefficientList ContinuedFractionK HypergeometricPFQ \
    Hypergeometric0F1 Hypergeometric1F1 Hypergeometric2F1 DivisorSigma EllipticTheta";

/// The advice for a bracket that may ask for a coefficient.
const INDEX_ADVICE: &str =
    "write * to multiply. For a coefficient, name the series first, as in A[3]; A = exp(x)";
/// The advice for `A[2]` in a text that has both `A(…)` and square calls.
const MIXED_ADVICE: &str = "the text has calls with both kinds of bracket, so write them all with round ones";
/// The advice for a function with an index, such as `log[2](a)`.
const SUBSCRIPT_ADVICE: &str =
    "write * to multiply, and an index as an argument, as in sigma(n, 3) or log(a)/log(2)";
/// The advice for a bracket that may be the argument of the series before it.
const ARGUMENT_ADVICE: &str =
    "write * to multiply. To put an argument in, name the series first, as in B(x^2); B = derivative(A)";

/// Returns whether the text calls a known function with square brackets.
pub fn has_square_calls(tokens: &Tokens, vocabulary: Vocabulary) -> bool {
    let before_square = (0..tokens.all.len()).filter(|&i| tokens.token(i + 1) == Token::Open(']'));
    before_square.filter_map(|i| tokens.name(i)).any(|name| {
        let is_function = vocabulary(name.word).is_some_and(|spelling| !spelling.is_constant());
        is_function && !name.is_defined || name.is(CONSTRUCTS)
    })
}

/// Settles `tokens.has_square_calls` once the names have roles, and refuses a bracket with two readings.
pub fn resolve(tokens: &mut Tokens) -> Result<()> {
    if suspects(tokens).next().is_none() {
        return Ok(());
    }
    let mut brackets = Brackets::new(tokens)?;
    let has_square_calls = tokens.has_square_calls || brackets.has_square_call_at_variable();
    brackets.has_square_calls = has_square_calls;
    brackets.check()?;
    tokens.has_square_calls = has_square_calls;
    Ok(())
}

/// Returns the positions of the opening brackets that may have two readings: a square one after any token,
/// and any other after a bracket or a prime.
fn suspects(tokens: &Tokens) -> impl Iterator<Item = usize> {
    (1..tokens.all.len()).filter(move |&i| match tokens.token(i) {
        Token::Open(']') => true,
        Token::Open(_) => matches!(tokens.token(i - 1), Token::Close(_) | Token::Prime),
        _ => false,
    })
}

/// How many tokens of each sort stand before a position.
#[derive(Clone, Copy, Default)]
struct Counts {
    variables: u32,
    /// The names of series, and of functions that the text defines.
    series: u32,
    /// The names of series that have no argument.
    bare_series: u32,
    /// The signs between two terms.
    additions: u32,
}

/// Tables that say in constant time what a bracket holds.
struct Brackets<'t, 'a> {
    tokens: &'t Tokens<'a>,
    partners: List<u32>,
    /// The counts before each position.
    counts: List<Counts>,
    /// For each name, whether it is called with round brackets.
    has_round_call: List<bool>,
    /// Whether the text writes calls with square brackets. [`resolve`] sets this.
    has_square_calls: bool,
}

impl<'t, 'a> Brackets<'t, 'a> {
    fn new(tokens: &'t Tokens<'a>) -> Result<Self> {
        let budget = tokens.all.budget();
        let mut counts = List::filled(Counts::default(), tokens.all.len() + 1, budget)?;
        let mut has_round_call = List::filled(false, tokens.names.len(), budget)?;
        for i in 0..tokens.all.len() {
            let role = tokens.role(i);
            let is_series = matches!(role, Some(Role::Unknown | Role::Input(_)));

            let mut next = counts[i];
            next.variables += u32::from(role.is_some_and(Role::is_variable));
            next.series += u32::from(is_series || matches!(role, Some(Role::Defined(_))));
            next.bare_series += u32::from(is_series && !matches!(tokens.token(i + 1), Token::Open(_)));
            next.additions += u32::from(tokens.is_addition(i));
            counts[i + 1] = next;

            if let Some(id) = tokens.token(i).name_id()
                && tokens.token(i + 1) == Token::Open(')')
            {
                has_round_call[id] = true;
            }
        }
        let partners = tokens.partners()?;
        Ok(Self { tokens, partners, counts, has_round_call, has_square_calls: false })
    }

    /// Returns whether the text has a bracket such as that of `A[x^2]`, which can only be a call.
    fn has_square_call_at_variable(&self) -> bool {
        (1..self.tokens.all.len()).any(|open| {
            self.is_square(open)
                && self.tokens.role(self.before_primes(open)) == Some(Role::Unknown)
                && self.has_variable(open)
        })
    }

    /// Refuses the first bracket that has two readings.
    fn check(&self) -> Result<()> {
        let all = &self.tokens.all;
        for open in suspects(self.tokens) {
            if let Some(advice) = self.advice(open) {
                let place = all[open - 1].place.and(all[self.partner(open)].place);
                refuse!(place, Syntax, "This bracket is ambiguous: {advice}.");
            }
        }
        Ok(())
    }

    fn partner(&self, i: usize) -> usize {
        self.partners[i] as usize
    }

    fn is_square(&self, open: usize) -> bool {
        self.tokens.token(open) == Token::Open(']')
    }

    /// Returns the position of the last token before i that is no prime.
    fn before_primes(&self, i: usize) -> usize {
        (0..i).rfind(|&j| self.tokens.token(j) != Token::Prime).unwrap_or(0)
    }

    /// Returns whether the bracket at `open` holds a token of the sort that is `counted`.
    fn holds(&self, open: usize, counted: fn(Counts) -> u32) -> bool {
        counted(self.counts[self.partner(open)]) > counted(self.counts[open])
    }

    fn has_variable(&self, open: usize) -> bool {
        self.holds(open, |counts| counts.variables)
    }

    /// Returns whether the token at i takes the bracket after it as its arguments.
    fn is_called(&self, i: usize) -> bool {
        match self.tokens.role(i) {
            Some(Role::Function(spelling)) => !spelling.is_constant(),
            Some(Role::Unknown | Role::Input(_) | Role::Defined(_) | Role::Range { .. }) => true,
            Some(_) => false,
            None => matches!(self.tokens.token(i), Token::Function(_)),
        }
    }

    /// Returns how to write the bracket at `open`,
    /// if it may mean something else than the parser takes it for.
    fn advice(&self, open: usize) -> Option<&'static str> {
        let before = self.before_primes(open);
        match self.tokens.token(before) {
            Token::Close(_) if self.partner(before) < before => self.advice_after_bracket(before, open),
            Token::Name(id) if self.tokens.role(before) == Some(Role::Unknown) => {
                let is_mixed = self.has_square_calls && self.has_round_call[id as usize];
                (self.is_square(open) && is_mixed && !self.has_variable(open)).then_some(MIXED_ADVICE)
            }
            token if token.ends_operand() && !self.is_called(before) => self.advice_for_index(open),
            _ => None,
        }
    }

    /// Returns advice for a square bracket that holds only a number, and so may index what stands before it.
    fn advice_for_index(&self, open: usize) -> Option<&'static str> {
        let is_number = !self.has_variable(open) && !self.holds(open, |counts| counts.series);
        (self.is_square(open) && is_number).then_some(INDEX_ADVICE)
    }

    /// Returns advice for the bracket at `open`, if it is ambiguous after the bracket that ends at `close`.
    fn advice_after_bracket(&self, close: usize, open: usize) -> Option<&'static str> {
        let first = self.partner(close);
        let caller = self.before_primes(first);
        let is_call = first > 0 && self.is_called(caller);
        let name = if is_call { self.tokens.name(caller) } else { None };

        // The bracket after `Sum_{…}` starts the term.
        let is_range = name.is_some_and(|name| matches!(name.role, Role::Range { .. }));
        let has_braces = self.tokens.token(first) == Token::Open('}');
        if is_range && has_braces || name.is_some_and(|name| name.is("sum_ prod_ product_")) {
            return None;
        }

        if is_call && self.is_square(open) {
            return Some(INDEX_ADVICE);
        }
        if is_call && self.is_square(first) && !self.is_mathematica_product(name, close, open) {
            return Some(SUBSCRIPT_ADVICE);
        }

        let has_primes = close + 1 < open;
        let is_operator = name.is_some_and(|name| name.is(OPERATORS)) || has_primes;
        if is_operator || self.is_function_of_series(first) && self.may_be_argument(first, open) {
            return Some(ARGUMENT_ADVICE);
        }
        self.advice_for_index(open)
    }

    /// Returns whether the square call of `name` that ends at `close` and the bracket at `open` are factors.
    ///
    /// Mathematica writes a product with a blank, and its functions with a capital. Maple's indices have
    /// neither.
    fn is_mathematica_product(&self, name: Option<&Name>, close: usize, open: usize) -> bool {
        let has_blank = self.tokens.all[close].place.end < self.tokens.all[open].place.start;
        let is_function = name.is_some_and(|name| {
            name.word.starts_with(char::is_uppercase) && !matches!(name.role, Role::Input(_))
        });
        has_blank && is_function && self.has_square_calls
    }

    /// Returns whether a bracket names a series without its variable, as `(A')` and `(A + B)` do.
    fn is_function_of_series(&self, open: usize) -> bool {
        self.holds(open, |counts| counts.bare_series) && !self.has_variable(open)
    }

    /// Returns whether the bracket at `open` may be an argument of the one at `first`. Neither `(1 - x)` nor
    /// the second factor of `(A - 1)(A - 2)` may be.
    fn may_be_argument(&self, first: usize, open: usize) -> bool {
        let has_constant_term =
            self.tokens.token(open + 1) == Token::Number && self.tokens.token(open + 2).is_plus_or_minus();
        let are_factors =
            self.holds(first, |counts| counts.additions) && self.holds(open, |counts| counts.series);
        !has_constant_term && !are_factors
    }
}
