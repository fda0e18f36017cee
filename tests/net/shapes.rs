//! Draws random texts of the shapes that the shortcuts accept, and of shapes that they just fail to accept.
//!
//! The texts come from a grammar. A pattern has placeholders such as `<number>`, and each is replaced by a draw of its
//! own from the rule of that name. A text that needs one draw twice gives it a name, as in `S*S; S = <series>`.

use std::fmt;

use fastexp::Int;

use crate::common::oracle::Random;

/// Numbers. A pattern that is listed twice is drawn twice as often.
const NUMBERS: &[Rule] = &[
    ("count", &["1", "1", "2", "2", "3", "4"]),
    ("index", &["0", "0", "1", "1", "2", "5"]),
    ("whole", &["1", "1", "2", "3", "6", "(-1)", "(-1)", "(-2)", "(-4)", "(-7)"]),
    ("fraction", &["(1/2)", "(-1/2)", "(3/2)", "(1/3)", "(-2/3)", "(5/4)", "(-7/5)"]),
    ("non-zero", &["<whole>", "<whole>", "<whole>", "<fraction>"]),
    ("number", &["<whole>", "<whole>", "<whole>", "<whole>", "<fraction>", "0"]),
    ("positive", &["<count>", "<count>", "(1/2)", "(3/2)", "(2/3)"]),
    ("half", &["(1/2)", "(-1/2)", "(3/2)", "(-5/2)"]),
    ("exponent", &["<whole>", "<half>", "<fraction>", "9", "25", "(-12)", "(21/2)"]),
    ("last", &["2", "3", "5", "8", "13", "21", "30", "70"]),
];

/// Series whose terms have a linear recurrence with polynomial coefficients.
const HOLONOMIC: &[Rule] = &[
    // A tail has no constant term.
    (
        "tail",
        &["<non-zero>*x", "(<non-zero>*x + <number>*x^2)", "(<number>*x + <non-zero>*x^3)", "x^<count>"],
    ),
    ("polynomial", &["(<non-zero> + <tail>)", "(<number> + <tail>)", "(1 + x*g)"]),
    ("unit", &["(1 + <tail>)", "(1 + <tail>)", "((1 + <tail>)/(1 + <non-zero>*x))"]),
    ("argument", &["<tail>", "<tail>", "(<non-zero>*x/(1 + <number>*x))", "(x^2/(1 + <tail>))"]),
    ("rational", &["(<polynomial>/(<non-zero> + <tail>))", "(<polynomial>/(1 + <tail>)^<count>)"]),
    ("function", &["exp", "exp", "sin", "cos", "sinh", "cosh", "atan", "atanh", "asin", "asinh"]),
    (
        "hypergeometric",
        &[
            "hypergeom([<non-zero>, <fraction>], [<positive>], <argument>)",
            "hypergeom([<fraction>], [<positive>], <non-zero>*x)",
            "hypergeom([<positive>, 1, <half>], [<positive>, <fraction>], <non-zero>*x^<count>)",
            "hypergeom([-<last>, <fraction>], [<positive>], <non-zero>*x)",
            "besselj(<index>, <tail>)",
            "sum(k>=<index>, <weight>*x^k)",
            "sum(k>=<index>, <weight>*<weight>*x^k)",
            "sum(k>=0, <weight>*x^(<count>*k + <index>))",
            "sum(k=0..<last>, <weight>*x^k)",
        ],
    ),
    (
        "weight",
        &[
            "binomial(2*k, k)",
            "binomial(3*k + <index>, k)",
            "binomial(<last>, k)",
            "binomial(k + <count>, k)^2",
            "(k + <index>)!",
            "(1/(2*k + <index>)!)",
            "(<non-zero>^k/k!)",
            "pochhammer(<non-zero>, k)",
            "((k + <whole>)/(k + <positive>))",
            "(k^2 + <whole>*k + <number>)",
        ],
    ),
    (
        "simple",
        &[
            "<rational>",
            "<unit>^<exponent>",
            "<unit>^<half>",
            "sqrt(4 + <tail>)",
            "log(<unit>)",
            "<function>(<argument>)",
            "<function>(<argument>)",
            "<hypergeometric>",
            "<hypergeometric>",
        ],
    ),
    (
        "series",
        &[
            "<simple>",
            "<simple>",
            "(<simple> + <number>*<simple>)",
            "(<simple>*<simple>)",
            "(<rational>*<simple> + <polynomial>)",
            "derivative(<simple>)",
            "integral(<polynomial>*<simple>)",
            "(<polynomial>/(<positive> + sqrt(<unit>)))",
            "exp(<non-zero>*(1 - sqrt(1 + <tail>)))",
        ],
    ),
    (
        "algebraic",
        &[
            "A = <non-zero> + <tail>*A^2",
            "A = <polynomial> + <tail>*A + <tail>*A*A",
            "A = <non-zero>*x*(1 + <number>*A + <non-zero>*A^2)",
            "A = 1/(1 - <tail>*A)",
            "A = <non-zero> + <non-zero>*x*A^3",
            "A = 1 + <number>*x*A^2 + <non-zero>*x^2*A^4",
            "A = <non-zero>*x*(1 + <number>*A + A^3)",
            "A = <non-zero> + <tail>/A",
            "A^2 = 4*<unit>; A(0) = -2",
            "A*(A + 1) = 2 + <argument>; A(0) = 1",
            "<tail>*A^2 - <unit>*A + 1 = 0; A(0) = 1",
        ],
    ),
    (
        "differential",
        &[
            "A' = <rational>*A; A(0) = <non-zero>",
            "<unit>*A' = <polynomial>*A + <simple>; A(0) = <number>",
            "A'' = <polynomial>*A' + <polynomial>*A; A(0) = <number>; A'(0) = <non-zero>",
            "(1 + <tail>)*A''' + <polynomial>*A = <number>; A(0) = 1; A'(0) = <number>; A''(0) = <number>",
            "x*A'' + (<positive> + <tail>)*A' + <polynomial>*A = 0; A(0) = <non-zero>",
            "A = <polynomial> + <non-zero>*x^2*A' + <tail>*A",
            "A = <non-zero> + integral(<polynomial>*A)",
        ],
    ),
    (
        "holonomic",
        &[
            "<series>",
            "<series>",
            "<series>",
            "(S - S[0])/x; S = <series>",
            "(S - S[0] - S[1]*x - S[2]*x^2)/x^3; S = <simple>",
            "S(<argument>); S = <simple>",
            "S(x) + S(-x); S = <simple>",
            "S^2 + <number>*x*S'; S = <simple>",
            "<algebraic>",
            "<algebraic>",
            "<polynomial>*A^<count> + <simple>; <algebraic>",
            "<differential>",
            "<differential>",
            "A(<tail>)*<rational>; <differential>",
        ],
    ),
];

/// Sums, products and continued fractions over the index k, and substitutions into an input.
const RANGES: &[Rule] = &[
    // A term is a number that depends on k. It may be zero at some index, which makes some texts divide by zero.
    (
        "term",
        &["<non-zero term>", "<non-zero term>", "k", "(k + <whole>)", "a[k]", "a[2*k + 1]", "floor(k/2)"],
    ),
    (
        "non-zero term",
        &["<non-zero>", "(k + <positive>)", "(-k^2 - 1)", "(-1)^k", "(1/(k + 1))", "(1 + a[k]^2)", "2^k"],
    ),
    ("divisor", &["(1 + <term>*x)", "(<non-zero term> + <term>*x)", "(1 + <number>*x + <term>*x^2)"]),
    ("factor", &["<divisor>", "(x + <term>)", "(<term> + <term>*x^<count>)", "(1 - a[k] + a[k]*x)"]),
    ("factor in j", &["(1 + <non-zero>*j*x)", "(j + <number>*x)", "(1 + a[j]*x + x^2)", "(1 - j^2*x^2)"]),
    (
        "product",
        &[
            "prod(k=<index>..<last> + 5, <factor>)",
            "prod(k=0..<last>, <factor>)",
            "prod(k=0..<last>, <factor>/<divisor>)",
            "prod(k=1..<last>, <factor>^2*<factor>)",
            "prod(k=0..<last>, -<divisor>^(-<count>))",
            "prod(k=0..<last>, <non-zero term> + <term>*x/<divisor>)",
            "prod(k=1..<last>, x/<factor>)",
            "prod(k=-3..<last>, g + <number>*k*x)",
        ],
    ),
    (
        "sum",
        &[
            "sum(k=0..<last>, <term>/<divisor>)",
            "sum(k=<index>..<last> + 5, <factor>/<divisor>^2)",
            "sum(k=0..<last>, <term>/<divisor> - x/<divisor>)",
            "sum(k=1..<last>, x/<factor>)",
            "sum(k>=<index>, <term>*x^k/<divisor>)",
            "sum(k>=0, <weight>*x^k/prod(j=1..k, <factor in j>))",
            "sum(k>=<index>, <term>*x^k*prod(j=1..k + <index>, <factor in j>))",
            "sum(k>=1, x^(2*k)*prod(j=1..2*k - 1, <factor in j>/<factor in j>))",
            "sum(k=0..<last>, <term>*prod(j=2..k, <factor in j>))",
            "sum(k=0..<last>, <term>*pochhammer(<number> + <non-zero>*x, k))",
            "sum(k=0..<last>, <term>*x^k/pochhammer(<positive> + x, k + <index>))",
            "sum(k>=0, <weight>*x^k/(1 + <tail>)^(<count>*k + <index>))",
            "sum(k=0..<last>, <term>*(<non-zero> + <tail>)^(k - <index>))",
        ],
    ),
    (
        "q-series",
        &[
            "sum(k>=0, <term>*x^(k^2 + <index>*k)/prod(j=1..k, 1 + <non-zero>*x^j))",
            "sum(k>=0, <non-zero>^k*x^(k*(k + 1)/2)/prod(j=1..k, (1 - x^j)^<count>))",
            "sum(k>=1, x^k*prod(j=1..k - 1, (1 + <number>*x^j)/(1 - x^(2*j + 1))))",
            "sum(k>=0, <term>*x^k*qpochhammer(<non-zero>*x, x^<count>, k))",
            "sum(k=0..8, x^(k^2)*qpochhammer(<number>, x, k)/qpochhammer(x, x, 2*k))",
            "sum(k=0..<last>, <term>*prod(j=1..k, <non-zero> - x^j))",
        ],
    ),
    (
        "continued fraction",
        &[
            "cfrac(k>=1, <term>*x, 1)",
            "cfrac(k>=<index>, <term>*x^<count>, <divisor>)",
            "cfrac(k>=1, <term>*x/<divisor>, <non-zero term>)",
            "cfrac(k>=1, <non-zero>*floor((k + 1)/2)*x, 1 + <number>*x)",
            "cfrac(k=1..<last>, <term>*x, <divisor>)",
            "cfrac(k=0..<last>, <term>*x + <term>*x^2, <term> + x)",
            "cfrac(k>=1, <non-zero term>*x^k, <non-zero>)",
            "cfrac(k=1..<last>, <non-zero>*x^(2*k - 1), 1 + <number>*x^k)",
        ],
    ),
    (
        "level",
        &[
            "1 - <term>*x/Q(k + 1)",
            "<divisor> + <non-zero term>*x^2/Q(k + 1)",
            "<non-zero term> + <term>*x*Q(k + 1)",
            "1/(<divisor> - <term>*x*Q(k + 1))",
            "1 + <term>*x/(<non-zero term> + <term>*x/Q(k + 1))",
            "1 - <term>*x/(<term>*x + <non-zero term>/Q(k + 1))",
            "<divisor> - <non-zero>*x^(k + 1)/Q(k + 1)",
        ],
    ),
    ("recursion", &["1/Q(0); Q(k) = <level>", "Q(<index>); Q(k) = <level>", "Q(1) - x*Q(0); Q(k) = <level>"]),
    (
        "shift",
        &[
            "f(x + <non-zero>)",
            "f(<non-zero> + <tail>)",
            "f(x + a[1]) - f(x - 1)",
            "f'(<non-zero> - x)*g(x + <number>)",
            "f(<non-zero>/(1 - x))",
            "P(x + <non-zero>); P = x*f(x^2) + g",
            "f(<non-zero>*x/(1 - <number>*x))",
        ],
    ),
    (
        "values",
        &[
            "sum(k=0..<last>, f(a[k])*x^k)",
            "sum(k=0..69, f(<term>)*x^k)",
            "sum(k>=<index>, <term>*g(<term>)*x^k)",
            "sum(k=1..<last>, f'(<term>)*x^(2*k))",
            "prod(k=0..<last>, x - g(a[k]))",
            "f(<non-zero>)/(1 - g(<number>)*x)",
        ],
    ),
];

/// Series of whole numbers that only sums, products and sieves make.
const BOUNDED: &[Rule] = &[
    (
        "sieve",
        &[
            "theta_3(x)",
            "theta_4(x^<count>)",
            "eta(x)",
            "sum(k>=1, phi(k)*x^k)",
            "sum(k>=1, mu(k)*x^k)",
            "sum(k>=1, sigma(k)*x^k)",
            "sum(k>=1, k^<count>*x^k/(1 - x^k))",
            "sum(k>=1, a[k]*x^k/(1 - x^k))",
            "sum(k>=0, k^9*f[k]*x^k)",
            "sum(k>=0, f[k]*a[k]*x^k)",
        ],
    ),
    ("operand", &["f", "f", "a", "g", "f'", "f(x^2)", "a(-x)", "(f + <whole>*x*a)", "<sieve>", "<sieve>"]),
    (
        "bounded",
        &[
            "f*a",
            "f*a*<operand>",
            "<operand>*<operand>",
            "<operand>*<operand> + <whole>*<operand>",
            "<operand>^<count>*<operand>",
            "(f + a)*(f - a) - f^2",
            "(f*a - f[0]*a[0])/x",
            "1267650600228229401496703205375*f*<operand>",
            "<operand> - 4000000000000000000*x^<index>",
            "<sieve>^(4*<count>)",
            "prod(k>=1, (1 - x^k)^(6*<count>))",
        ],
    ),
];

/// The name of a placeholder, and the patterns that may replace it.
type Rule = (&'static str, &'static [&'static str]);

/// Draws a pattern of the rule with this `name`, and fills in its placeholders.
fn draw_text(random: &mut Random, name: &str) -> String {
    let mut rules = [NUMBERS, HOLONOMIC, RANGES, BOUNDED].into_iter().flatten();
    let (_, patterns) = rules.find(|(own_name, _)| *own_name == name).expect("each placeholder has a rule");
    let mut rest = random.pick(patterns);
    let mut text = String::new();
    while let Some((before, later)) = rest.split_once('<') {
        let (placeholder, after) = later.split_once('>').expect("each placeholder is closed");
        text += before;
        text += &draw_text(random, placeholder);
        rest = after;
    }
    text + rest
}

/// A term of an input.
#[derive(Clone, Copy)]
pub struct Term {
    magnitude: [u64; 1],
    is_negative: bool,
    denominator: [u64; 1],
}

impl Term {
    pub fn as_fraction(&self) -> [Int<'_>; 2] {
        [Int::new(&self.magnitude, self.is_negative), Int::new(&self.denominator, false)]
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        write!(out, "{sign}{}/{}", self.magnitude[0], self.denominator[0])
    }
}

/// Draws `len` terms near zero. One input in four has fractions.
fn small_terms(random: &mut Random, len: usize) -> Vec<Term> {
    let max_denominator = random.pick(&[1, 1, 1, 3]);
    let mut terms = Vec::new();
    for _ in 0..len {
        let magnitude = random.word() % 6;
        let is_negative = random.below(2) == 0;
        let denominator = 1 + random.word() % max_denominator;
        terms.push(Term { magnitude: [magnitude], is_negative, denominator: [denominator] });
    }
    terms
}

/// Draws `len` whole terms of up to so many `bits`. Most inputs repeat the largest term, so that the sums of their
/// products come close to any bound.
fn extreme_terms(random: &mut Random, len: usize, bits: usize) -> Vec<Term> {
    let largest = u64::MAX >> (64 - bits);
    let are_mixed = random.below(4) == 0;
    let common = Term { magnitude: [largest], is_negative: random.below(2) == 0, denominator: [1] };
    let mut terms = vec![common; len];
    if are_mixed {
        for term in &mut terms {
            term.magnitude = [random.pick(&[0, 1, largest, largest])];
            term.is_negative = random.below(2) == 0;
        }
    }
    terms
}

/// A text with its inputs, and the terms that are asked for.
#[derive(Debug)]
pub struct Shape {
    pub text: String,
    pub n: usize,
    pub first: u64,
    pub is_egf: bool,
    /// A long polynomial.
    pub f: Vec<Term>,
    /// A short polynomial.
    pub g: Vec<Term>,
    /// A list that the ranges read by their index.
    pub a: Vec<Term>,
}

impl Shape {
    /// Draws a text from a `rule`, with small inputs. It asks for 12 to 60 terms at or near the start.
    pub fn near(random: &mut Random, rule: &str) -> Self {
        let text = draw_text(random, rule);
        let n = 12 + random.below(49);
        let first = random.pick(&[0, 0, 0, 0, 0, 1, 3, 17]);
        let is_egf = random.below(4) == 0;
        let f_len = 2 + random.below(45);
        let f = small_terms(random, f_len);
        let g_len = 2 + random.below(2);
        let g = small_terms(random, g_len);
        let a = small_terms(random, 75);
        Self { text, n, first, is_egf, f, g, a }
    }

    /// Draws a text from a `rule`, and asks for a few terms from an index between `least` and twice that.
    pub fn far(random: &mut Random, rule: &str, least: u64) -> Self {
        let near = Self::near(random, rule);
        let n = 1 + random.below(4);
        let first = least + random.word() % least;
        Self { n, first, ..near }
    }

    /// Draws a text from a `rule`, with whole inputs whose products need from one prime to several. It asks for more
    /// terms than run on small fractions.
    pub fn extreme(random: &mut Random, rule: &str) -> Self {
        let text = draw_text(random, rule);
        let n = 66 + random.below(70);
        let first = random.pick(&[0, 0, 0, 7]);
        let max_bits = random.pick(&[24, 64]);
        let bits = 1 + random.below(max_bits);
        let f = extreme_terms(random, n, bits);
        let g = extreme_terms(random, 3, bits);
        let a_len = n / 2 + random.below(n);
        let a = extreme_terms(random, a_len, bits);
        Self { text, n, first, is_egf: false, f, g, a }
    }
}
