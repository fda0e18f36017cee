//! Random texts with their values. Any expression may stand in any place.

use std::cell::OnceCell;
use std::rc::Rc;

use num_integer::gcd;
use num_traits::{One, Zero};

use crate::common::oracle::Random;
use crate::reference::{Q, Series, factorial, number, sign};

/// Stands around the number of a term that is only known once all equations are.
const MARK: char = '§';

type Weight = fn(usize) -> Q;

#[derive(Clone)]
struct Expression {
    text: String,
    value: Series,
}

fn expression(text: String, value: Series) -> Expression {
    Expression { text, value }
}

fn totient(k: usize) -> Q {
    number((1..=k).filter(|&j| gcd(j, k) == 1).count())
}

fn catalan(k: usize) -> Q {
    factorial(2 * k) / factorial(k) / factorial(k + 1)
}

pub struct Case {
    pub main: String,
    /// Each starts with a semicolon.
    pub statements: String,
    /// The input f.
    pub input: Vec<u64>,
    pub terms: Vec<Q>,
    /// Whether an equation reads its own later terms, or has a shape that need not be solved.
    pub may_be_refused: bool,
}

impl Case {
    /// `None` if an equation defines a term by itself. The input is below the `modulus`.
    pub fn draw(random: &mut Random, modulus: u64, n: usize) -> Option<Self> {
        let input = (0..2 + random.word() % 4).map(|_| (modulus - 1).min(random.word() % 8)).collect();
        let mut generator = Generator {
            random,
            input,
            statements: String::new(),
            names: 0,
            open: Vec::new(),
            solved: Vec::new(),
            definitions: Vec::new(),
            marked: Vec::new(),
            may_be_refused: false,
        };
        let depth = 1 + generator.below(4);
        let Expression { text, value } = generator.any(depth);
        Some(Self {
            terms: value.front(n)?,
            main: generator.fill_in(&text)?,
            statements: generator.fill_in(&generator.statements)?,
            may_be_refused: generator.may_be_refused,
            input: generator.input,
        })
    }

    pub fn text(&self) -> String {
        self.within("{}")
    }

    /// With the main expression in place of each `{}`.
    pub fn within(&self, pattern: &str) -> String {
        pattern.replace("{}", &self.main) + &self.statements
    }
}

struct Generator<'a> {
    random: &'a mut Random,
    input: Vec<u64>,
    statements: String,
    names: usize,
    /// The unknowns whose equations are being drawn, and the names that are complete.
    open: Vec<Expression>,
    solved: Vec<Expression>,
    definitions: Vec<Rc<OnceCell<Series>>>,
    marked: Vec<(Series, usize)>,
    may_be_refused: bool,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        (self.random.word() % bound as u64) as usize
    }

    fn name(&mut self, letter: char) -> String {
        self.names += 1;
        format!("{letter}{}", self.names)
    }

    fn fill_in(&self, text: &str) -> Option<String> {
        let piece = |(i, piece): (usize, &str)| {
            let Some((series, k)) = (i % 2 == 1).then(|| &self.marked[piece.parse::<usize>().unwrap()])
            else {
                return Some(piece.to_owned());
            };
            Some(format!("({})", series.term(*k)?))
        };
        text.split(MARK).enumerate().map(piece).collect()
    }

    /// Small, or now and then huge, tiny or nearly 1. It is not zero.
    fn constant(&mut self) -> Q {
        let large = number(10).pow([10, 19, 40][self.below(3)]);
        let size = match self.below(30) {
            0 => large,
            1 => large.recip(),
            2 => Q::one() + large.recip(),
            3..12 => number(1 + self.below(4)) / number(1 + self.below(3)),
            _ => number(1 + self.below(3)),
        };
        size * sign(self.below(3))
    }

    fn leaf(&mut self) -> Expression {
        let choice = self.below(8);
        match choice {
            0..4 if !self.open.is_empty() => self.open[choice % self.open.len()].clone(),
            4 if !self.solved.is_empty() => {
                let i = self.below(self.solved.len());
                self.solved[i].clone()
            }
            5 => expression("f".into(), self.input()),
            6 => {
                let c = self.constant();
                let d = self.constant();
                expression(format!("({c} + ({d})*x)"), Series::polynomial(vec![c, d]))
            }
            _ => {
                let c = self.constant();
                let power = self.below(4);
                expression(format!("(({c})*x^{power})"), Series::polynomial(vec![c]).shifted(power as isize))
            }
        }
    }

    fn input(&self) -> Series {
        Series::polynomial(self.input.iter().map(|&term| number(term as usize)).collect())
    }

    /// Less its first terms, which are written out.
    fn without(&mut self, a: &Expression, count: usize) -> Expression {
        let mut text = format!("({}", a.text);
        for k in 0..count {
            text += &format!(" - {MARK}{}{MARK}*x^{k}", self.marked.len());
            self.marked.push((a.value.clone(), k));
        }
        self.may_be_refused |= !self.open.is_empty();
        expression(text + ")", a.value.shifted(-(count as isize)).shifted(count as isize))
    }

    /// Without a constant term.
    fn small(&mut self, depth: usize) -> Expression {
        let a = self.any(depth);
        match self.below(if self.open.is_empty() { 2 } else { 5 }) {
            0 => self.without(&a, 1),
            _ => expression(format!("(x*{})", a.text), a.value.shifted(1)),
        }
    }

    fn starting_with(&mut self, c: Q, depth: usize) -> Expression {
        let Expression { text, value } = self.small(depth);
        expression(format!("({c} + {text})"), value.with_constant(c))
    }

    fn any(&mut self, depth: usize) -> Expression {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.below(16) {
            0..4 => self.arithmetic(depth),
            4..7 => self.function(depth),
            7..9 => self.shift(depth),
            9..11 => self.composition(depth),
            11..13 => self.range(depth),
            _ => self.equation(depth),
        }
    }

    fn arithmetic(&mut self, depth: usize) -> Expression {
        let Expression { text: a, value } = self.any(depth);
        let choice = self.below(9);
        let c = self.constant();
        let b = if choice < 6 { self.any(depth) } else { self.starting_with(c, depth) };
        match choice {
            0 | 1 => expression(format!("({a} + {})", b.text), value.plus(&b.value)),
            2 => expression(format!("({a} - {})", b.text), value.plus(&b.value.scaled(sign(1)))),
            3 | 4 => expression(format!("({a}*{})", b.text), value.times(&b.value)),
            5 => expression(format!("(({a} + {0}) - {0})", b.text), value),
            6 => expression(format!("(({a}*{0})/{0})", b.text), value),
            _ => expression(format!("({a}/{})", b.text), value.over(&b.value)),
        }
    }

    fn function(&mut self, depth: usize) -> Expression {
        let Expression { text: a, value } = self.small(depth);
        let odd = |term: fn(usize) -> Q| Series::of(move |j| if j % 2 == 1 { term(j) } else { Q::zero() });
        let sin = odd(|j| sign(j / 2) / factorial(j));
        let sinh = odd(|j| factorial(j).recip());
        let atan = odd(|j| sign(j / 2) / number(j));
        let e = (number(self.below(9)) - number(4)) / number(1 + self.below(3));
        let (text, value) = match self.below(20) {
            0 => (format!("exp({a})"), value.exp()),
            1 => (format!("log(1 + {a})"), value.log()),
            2 => (format!("((1 + {a})^({e}))"), value.log().scaled(e).exp()),
            3 => (format!("sin({a})"), sin.at(&value)),
            4 => (format!("cosh({a})"), sinh.derivative().at(&value)),
            5 => (format!("atan({a})"), atan.at(&value)),
            6 => (format!("tan({a})"), atan.reverted().at(&value)),
            7 => (format!("asinh({a})"), sinh.reverted().at(&value)),
            8 => (format!("lambertw({a})"), Series::of(|j| number(j) / factorial(j)).reverted().at(&value)),
            9 => (format!("mset({a})"), value.lambert(|k| number(k).recip()).exp()),
            10 => (format!("pset({a})"), value.lambert(|k| -sign(k) / number(k)).exp()),
            11 => {
                (format!("cyc({a})"), value.scaled(sign(1)).log().lambert(move |k| -totient(k) / number(k)))
            }
            12 => (format!("mset({a}, 2)"), value.power(2).plus(&value.spread(2)).scaled(number(2).recip())),
            14 => (
                format!("besseli(0, {a})"),
                Series::of(|j| (number(2).pow(j as i32) * factorial(j)).pow(-2)).spread(2).at(&value),
            ),
            15 => (
                format!("hypergeom([1, 1/2], [2], {a})"),
                Series::of(|j| catalan(j) / number(4).pow(j as i32)).at(&value),
            ),
            16 => (
                format!("PolyLog[2, {a}]"),
                Series::of(|j| number(j.min(1)) / number(j.max(1).pow(2))).at(&value),
            ),
            17 => {
                let k = self.name('k');
                (
                    format!("cfrac({k}>=1, {a}, 1)"),
                    Series::of(|j| if j == 0 { Q::zero() } else { -sign(j) * catalan(j - 1) }).at(&value),
                )
            }
            13 => {
                let exponent = self.any(depth);
                (format!("((1 + {a})^{})", exponent.text), value.log().times(&exponent.value).exp())
            }
            _ => {
                let c = self.constant() * number(self.below(2));
                let e = self.below(5);
                (format!("(({c} + {a})^{e})"), value.with_constant(c).power(e))
            }
        };
        expression(text, value)
    }

    fn shift(&mut self, depth: usize) -> Expression {
        let a = if self.below(3) == 0 { self.equation(depth) } else { self.any(depth) };
        let count = 1 + self.below(3);
        match self.below(6) {
            0 => expression(format!("integral({})", a.text), a.value.integral()),
            1 => expression(format!("(x*{}')", a.text), a.value.derivative().shifted(1)),
            2 => {
                self.may_be_refused |= !self.open.is_empty();
                expression(format!("derivative({})", a.text), a.value.derivative())
            }
            3 if self.open.is_empty() => {
                match (0..6).find(|&k| a.value.term(k).is_some_and(|x| !x.is_zero())) {
                    Some(k) => expression(
                        format!("(x^{k}/{})", a.text),
                        Series::polynomial(vec![Q::one()]).over(&a.value.shifted(-(k as isize))),
                    ),
                    None => a,
                }
            }
            _ => {
                let rest = self.without(&a, count);
                expression(format!("({}/x^{count})", rest.text), rest.value.shifted(-(count as isize)))
            }
        }
    }

    /// Gives a name to an expression.
    fn named(&mut self, depth: usize) -> Expression {
        let a = self.any(depth);
        let name = self.name('G');
        self.statements += &format!("; {name} = {}", a.text);
        expression(name, a.value)
    }

    fn composition(&mut self, depth: usize) -> Expression {
        let c = self.constant();
        let power = 1 + self.below(3);
        let choice = self.below(6);
        if choice == 0 {
            let a = self.starting_with(c, depth);
            return expression(format!("revert(x*{})", a.text), a.value.shifted(1).reverted());
        }
        if choice == 1 {
            let b = self.any(depth);
            let f = self.input().front(self.input.len()).unwrap();
            let step = |sum: Series, c: &Q| sum.times(&b.value).plus(&Series::polynomial(vec![c.clone()]));
            return expression(format!("f({})", b.text), f.iter().rfold(Series::polynomial(vec![]), step));
        }
        let outer = match self.open.last() {
            Some(unknown) if choice.is_multiple_of(2) => unknown.clone(),
            _ => self.named(depth),
        };
        let inner = match self.below(2) {
            0 => expression(format!("({c})*x^{power}"), Series::polynomial(vec![c]).shifted(power as isize)),
            _ => self.small(depth),
        };
        expression(format!("{}({})", outer.text, inner.text), outer.value.at(&inner.value))
    }

    /// A number that depends on the index k ≥ 1, and is not zero.
    fn weight(&mut self, k: &str) -> (String, Weight) {
        let weights: [(&str, Weight); 15] = [
            ("1", |_| Q::one()),
            ("k", number),
            ("phi(k)", totient),
            ("sigma(k)/k", |k| (1..=k).filter(|d| k % d == 0).map(|d| number(d).recip()).sum()),
            ("catalan(k)", catalan),
            ("floor(k/2) + gcd(k, 6)", |k| number(k / 2 + gcd(k, 6))),
            ("pochhammer(1/2, k)", |k| (0..k).map(|j| number(2 * j + 1) / number(2)).product()),
            ("(2k - 1)!!", |k| (0..k).map(|j| number(2 * j + 1)).product()),
            ("(-1)^k", sign),
            ("1/k!", |k| factorial(k).recip()),
            ("(k^2 + 1)/(2k - 1)", |k| number(k * k + 1) / number(2 * k - 1)),
            ("binomial(2k, k)", |k| factorial(2 * k) / factorial(k).pow(2)),
            ("2^binomial(k, 2)", |k| number(2).pow((k * k.saturating_sub(1) / 2) as i32)),
            ("k^3*(2/3)^k", |k| number(k).pow(3) * (number(2) / number(3)).pow(k as i32)),
            ("k^(k - 1)", |k| number(k).pow(k as i32 - 1)),
        ];
        let (text, weight) = weights[self.below(weights.len())];
        (format!("({})", text.replace('k', k)), weight)
    }

    fn range(&mut self, depth: usize) -> Expression {
        let k = self.name('k');
        let first = 1 + self.below(2);
        let step = 1 + self.below(2);
        let (text, weight) = self.weight(&k);
        let weight = move |k: usize| if k < first { Q::zero() } else { weight(k) };
        let range = format!("{k}>={first}");
        let x = Series::polynomial(vec![Q::zero(), Q::one()]);
        let (text, value) = match self.below(7) {
            0 => (format!("sum({range}, {text}*x^({step}*{k}))"), Series::of(weight).spread(step)),
            1 => {
                let a = self.small(depth);
                (format!("sum({range}, {text}*{}^{k})", a.text), Series::of(weight).at(&a.value))
            }
            2 => {
                let g = self.named(depth);
                (format!("sum({range}, {text}*x^{k}*{}(x^{k}))", g.text), g.value.shifted(1).lambert(weight))
            }
            3 => {
                let c = number(1) * sign(self.below(2));
                let log = x.scaled(c.clone()).log().spread(step).lambert(weight);
                (format!("prod({range}, (1 + ({c})*x^({step}*{k}))^{text})"), log.exp())
            }
            4 => (
                format!("sum({range}, {text}*x^{k}/(1 - x^{k}))"),
                Series::of(|j| number(j.min(1))).lambert(weight),
            ),
            5 => {
                let Expression { text: a, value } = self.any(depth);
                let log = move |before: &[Series]| {
                    value.scaled(weight(before.len())).shifted(before.len() as isize).log()
                };
                (format!("prod({range}, 1 + {text}*x^{k}*{a})"), Series::sum(log).exp())
            }
            _ => {
                let Expression { text: a, value } = self.any(depth);
                let terms = (first..=3).map(|k| value.power(k).scaled(weight(k)));
                (
                    format!("sum({k}={first}..3, {text}*{a}^{k})"),
                    terms.reduce(|sum, term| sum.plus(&term)).unwrap(),
                )
            }
        };
        expression(text, value)
    }

    /// An unknown, whose equation may use those around it or be one by itself.
    fn equation(&mut self, depth: usize) -> Expression {
        let name = self.name('A');
        let (value, definition) = Series::unknown();
        let c = self.constant();
        let unknown = expression(name.clone(), value);
        let is_alone = self.below(3) > 0;
        let around = if is_alone { std::mem::take(&mut self.open) } else { Vec::new() };
        self.may_be_refused |= !self.open.is_empty();
        self.open.push(unknown.clone());
        let Expression { text: right, value } = self.any(depth + usize::from(depth == 0));
        let delay = 1 + self.below(4) / 2;
        self.open.pop();
        let (statement, value) = match self.below(5) {
            0 => (format!("{name}' = {right}; {name}(0) = {c}"), value.integral()),
            1 => (
                format!("{name}^2 = {name}*({c} + x^{delay}*{right}); {name}(0) = {c}"),
                value.shifted(delay as isize),
            ),
            _ => (format!("{name} = {c} + x^{delay}*{right}"), value.shifted(delay as isize)),
        };
        _ = definition.set(value.with_constant(c));
        self.statements += &format!("; {statement}");
        self.definitions.push(definition);
        if self.open.is_empty() {
            self.solved.push(unknown.clone());
        }
        self.open.extend(around);
        unknown
    }
}
