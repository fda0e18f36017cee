//! Draws random texts with their values. Any expression may stand in any place.
//!
//! A seed names a case only as long as the draws keep their order. So some numbers are drawn before it is
//! known whether they are needed.

use std::cell::OnceCell;
use std::rc::Rc;

use num_traits::{One, Zero};

use crate::common::oracle::Random;
use crate::definitions::{self, WEIGHTS};
use crate::reference::{Q, Series, number, sign};

/// The character on both sides of a placeholder. Between the two stands an index into the deferred terms.
const MARK: char = '§';

/// A text and the series that it stands for.
#[derive(Clone)]
struct Expression {
    text: String,
    value: Series,
}

fn expression(text: String, value: Series) -> Expression {
    Expression { text, value }
}

/// A term that a text spells out, but whose value is known only once all equations are drawn.
struct DeferredTerm {
    series: Series,
    index: usize,
}

/// A random formula with its input and its first terms.
pub struct Case {
    /// The expression whose terms are asked for.
    main: String,
    /// The definitions and equations. Each starts with a semicolon.
    pub statements: String,
    /// The polynomial that the text calls f.
    pub input: Vec<u64>,
    /// The first terms, by the reference evaluator.
    pub terms: Vec<Q>,
    /// Whether an equation reads its own later terms, or has a shape that need not be solved.
    pub may_be_refused: bool,
}

impl Case {
    /// Draws a case with `n` terms, whose input is below the `modulus`. Returns `None` if an equation defines a
    /// term by itself.
    pub fn draw(random: &mut Random, modulus: u64, n: usize) -> Option<Self> {
        let input_len = 2 + random.below(4);
        let input = (0..input_len).map(|_| (modulus - 1).min(random.word() % 8)).collect();
        let depth = 1 + random.below(4);
        let mut generator = Generator::new(random, input);
        let Expression { text, value } = generator.any(depth);
        let terms = value.first_terms(n)?;
        let main = generator.fill_in(&text)?;
        let statements = generator.fill_in(&generator.statements)?;
        Some(Self {
            main,
            statements,
            input: generator.input,
            terms,
            may_be_refused: generator.may_be_refused,
        })
    }

    pub fn text(&self) -> String {
        self.within("{}")
    }

    /// Returns a text that has the main expression in place of each `{}` of a pattern.
    pub fn within(&self, pattern: &str) -> String {
        pattern.replace("{}", &self.main) + &self.statements
    }
}

/// The state of one draw. A method's `depth` is the number of levels that its operands may still have.
struct Generator<'a> {
    random: &'a mut Random,
    input: Vec<u64>,
    statements: String,
    /// The number of names so far, which makes each new name unique.
    name_count: usize,
    /// The unknowns whose equations are being drawn, and which an expression may use.
    open_unknowns: Vec<Expression>,
    /// The unknowns whose equations are complete.
    solved_unknowns: Vec<Expression>,
    /// The right sides of the equations. They are owned here, since an unknown refers to its own only weakly.
    right_sides: Vec<Rc<OnceCell<Series>>>,
    deferred_terms: Vec<DeferredTerm>,
    may_be_refused: bool,
}

impl<'a> Generator<'a> {
    fn new(random: &'a mut Random, input: Vec<u64>) -> Self {
        Self {
            random,
            input,
            statements: String::new(),
            name_count: 0,
            open_unknowns: Vec::new(),
            solved_unknowns: Vec::new(),
            right_sides: Vec::new(),
            deferred_terms: Vec::new(),
            may_be_refused: false,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound)
    }

    fn new_name(&mut self, letter: char) -> String {
        self.name_count += 1;
        format!("{letter}{}", self.name_count)
    }

    fn is_in_equation(&self) -> bool {
        !self.open_unknowns.is_empty()
    }

    /// Replaces each placeholder by its term. Returns `None` if a term is defined by itself.
    fn fill_in(&self, text: &str) -> Option<String> {
        let mut filled = String::new();
        for (i, piece) in text.split(MARK).enumerate() {
            let is_placeholder = i % 2 == 1;
            if is_placeholder {
                let deferred = &self.deferred_terms[piece.parse::<usize>().unwrap()];
                let term = deferred.series.term(deferred.index)?;
                filled += &format!("({term})");
            } else {
                filled += piece;
            }
        }
        Some(filled)
    }

    /// Draws a constant that is not zero. It is small, or now and then huge, tiny or nearly 1.
    fn constant(&mut self) -> Q {
        let digits: i32 = self.random.pick(&[10, 19, 40]);
        let huge = number(10).pow(digits);
        let size = match self.below(30) {
            0 => huge,
            1 => huge.recip(),
            2 => Q::one() + huge.recip(),
            3..12 => {
                let numerator = number(1 + self.below(4));
                let denominator = number(1 + self.below(3));
                numerator / denominator
            }
            _ => number(1 + self.below(3)),
        };
        size * sign(self.below(3))
    }

    fn input_terms(&self) -> Vec<Q> {
        self.input.iter().map(|&term| number(term as usize)).collect()
    }

    /// Draws an expression of any sort.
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

    /// Draws an unknown, the input, a linear polynomial or a monomial.
    fn leaf(&mut self) -> Expression {
        let choice = self.below(8);
        match choice {
            0..4 if self.is_in_equation() => self.open_unknowns[choice % self.open_unknowns.len()].clone(),
            4 if !self.solved_unknowns.is_empty() => {
                let index = self.random.below(self.solved_unknowns.len());
                self.solved_unknowns[index].clone()
            }
            5 => expression("f".into(), Series::polynomial(self.input_terms())),
            6 => {
                let c = self.constant();
                let d = self.constant();
                expression(format!("({c} + ({d})*x)"), Series::polynomial(vec![c, d]))
            }
            _ => {
                let c = self.constant();
                let power = self.below(4);
                expression(format!("(({c})*x^{power})"), Series::monomial(c, power))
            }
        }
    }

    /// Subtracts the first `count` terms of an expression from it. The text spells them out.
    fn less_first_terms(&mut self, a: &Expression, count: usize) -> Expression {
        let mut text = format!("({}", a.text);
        for index in 0..count {
            text += &format!(" - {MARK}{}{MARK}*x^{index}", self.deferred_terms.len());
            self.deferred_terms.push(DeferredTerm { series: a.value.clone(), index });
        }
        self.may_be_refused |= self.is_in_equation();
        expression(text + ")", a.value.shifted_down(count).shifted_up(count))
    }

    /// Draws an expression without a constant term.
    fn without_constant(&mut self, depth: usize) -> Expression {
        let a = self.any(depth);
        // A subtraction may get an equation refused, so it is rarer there.
        let odds = if self.is_in_equation() { 5 } else { 2 };
        if self.below(odds) == 0 {
            self.less_first_terms(&a, 1)
        } else {
            expression(format!("(x*{})", a.text), a.value.shifted_up(1))
        }
    }

    /// Draws an expression with the constant term c.
    fn starting_with(&mut self, c: Q, depth: usize) -> Expression {
        let Expression { text, value } = self.without_constant(depth);
        expression(format!("({c} + {text})"), value.with_constant(c))
    }

    /// Draws a sum, a difference, a product or a quotient, or one of these that is undone again.
    fn arithmetic(&mut self, depth: usize) -> Expression {
        let Expression { text: a, value: left } = self.any(depth);
        let choice = self.below(9);
        let c = self.constant();
        let divides = choice >= 6;
        let Expression { text: b, value: right } =
            if divides { self.starting_with(c, depth) } else { self.any(depth) };
        match choice {
            0 | 1 => expression(format!("({a} + {b})"), left.plus(&right)),
            2 => expression(format!("({a} - {b})"), left.plus(&right.negated())),
            3 | 4 => expression(format!("({a}*{b})"), left.times(&right)),
            5 => expression(format!("(({a} + {b}) - {b})"), left),
            6 => expression(format!("(({a}*{b})/{b})"), left),
            _ => expression(format!("({a}/{b})"), left.over(&right)),
        }
    }

    /// Draws a function or a power of an argument without a constant term.
    fn function(&mut self, depth: usize) -> Expression {
        let Expression { text: a, value } = self.without_constant(depth);
        let numerator = number(self.below(9)) - number(4);
        let denominator = number(1 + self.below(3));
        let ratio = numerator / denominator;
        match self.below(20) {
            0 => expression(format!("exp({a})"), value.exp()),
            1 => expression(format!("log(1 + {a})"), value.log_of_one_plus()),
            2 => expression(format!("((1 + {a})^({ratio}))"), value.log_of_one_plus().scaled(ratio).exp()),
            3 => expression(format!("sin({a})"), definitions::sin().at(&value)),
            4 => expression(format!("cosh({a})"), definitions::cosh().at(&value)),
            5 => expression(format!("atan({a})"), definitions::atan().at(&value)),
            6 => expression(format!("tan({a})"), definitions::tan().at(&value)),
            7 => expression(format!("asinh({a})"), definitions::asinh().at(&value)),
            8 => expression(format!("lambertw({a})"), definitions::lambert_w().at(&value)),
            9 => expression(format!("mset({a})"), definitions::multisets(&value)),
            10 => expression(format!("pset({a})"), definitions::sets(&value)),
            11 => expression(format!("cyc({a})"), definitions::cycles(&value)),
            12 => expression(format!("mset({a}, 2)"), definitions::pairs(&value)),
            13 => {
                let exponent = self.any(depth);
                let logarithm = value.log_of_one_plus().times(&exponent.value);
                expression(format!("((1 + {a})^{})", exponent.text), logarithm.exp())
            }
            14 => expression(format!("besseli(0, {a})"), definitions::bessel_i0().at(&value)),
            15 => {
                expression(format!("hypergeom([1, 1/2], [2], {a})"), definitions::hypergeometric().at(&value))
            }
            16 => expression(format!("PolyLog[2, {a}]"), definitions::dilogarithm().at(&value)),
            17 => {
                let k = self.new_name('k');
                expression(format!("cfrac({k}>=1, {a}, 1)"), definitions::continued_fraction().at(&value))
            }
            _ => {
                let non_zero = self.constant();
                let c = if self.below(2) == 0 { Q::zero() } else { non_zero };
                let exponent = self.below(5);
                expression(format!("(({c} + {a})^{exponent})"), value.with_constant(c).power(exponent))
            }
        }
    }

    /// Draws an operation that moves terms to other indices: an integral, a derivative, or a division by a
    /// power of x.
    fn shift(&mut self, depth: usize) -> Expression {
        let a = if self.below(3) == 0 { self.equation(depth) } else { self.any(depth) };
        let count = 1 + self.below(3);
        match self.below(6) {
            0 => expression(format!("integral({})", a.text), a.value.integral()),
            1 => expression(format!("(x*{}')", a.text), a.value.derivative().shifted_up(1)),
            2 => {
                self.may_be_refused |= self.is_in_equation();
                expression(format!("derivative({})", a.text), a.value.derivative())
            }
            3 if !self.is_in_equation() => lowest_power_over(a),
            _ => {
                let rest = self.less_first_terms(&a, count);
                expression(format!("({}/x^{count})", rest.text), rest.value.shifted_down(count))
            }
        }
    }

    /// Draws an expression, and returns a name that a statement gives to it.
    fn named(&mut self, depth: usize) -> Expression {
        let a = self.any(depth);
        let name = self.new_name('G');
        self.statements += &format!("; {name} = {}", a.text);
        expression(name, a.value)
    }

    /// Draws a reversion, or a call of the input, of an unknown or of a named expression.
    fn composition(&mut self, depth: usize) -> Expression {
        let c = self.constant();
        let power = 1 + self.below(3);
        let choice = self.below(6);
        if choice == 0 {
            let a = self.starting_with(c, depth);
            return expression(format!("revert(x*{})", a.text), a.value.shifted_up(1).reverted());
        }
        if choice == 1 {
            return self.call_of_input(depth);
        }
        let outer = match self.open_unknowns.last() {
            Some(unknown) if choice.is_multiple_of(2) => unknown.clone(),
            _ => self.named(depth),
        };
        let inner = if self.below(2) == 0 {
            expression(format!("({c})*x^{power}"), Series::monomial(c, power))
        } else {
            self.without_constant(depth)
        };
        expression(format!("{}({})", outer.text, inner.text), outer.value.at(&inner.value))
    }

    /// Draws a call of the input. It is a polynomial, so its argument may have a constant term.
    fn call_of_input(&mut self, depth: usize) -> Expression {
        let argument = self.any(depth);
        let mut value = Series::polynomial(vec![]);
        for coefficient in self.input_terms().into_iter().rev() {
            value = value.times(&argument.value).plus(&Series::monomial(coefficient, 0));
        }
        expression(format!("f({})", argument.text), value)
    }

    /// Draws a sum or a product over an index, with a weight that depends on the index.
    fn range(&mut self, depth: usize) -> Expression {
        let k = self.new_name('k');
        let first = 1 + self.below(2);
        let step = 1 + self.below(2);
        let (weight_in_k, sequence) = self.random.pick(&WEIGHTS);
        let factor = format!("({})", weight_in_k.replace('k', &k));
        let weight = move |index: usize| if index < first { Q::zero() } else { sequence(index) };
        let range = format!("{k}>={first}");
        match self.below(7) {
            0 => expression(
                format!("sum({range}, {factor}*x^({step}*{k}))"),
                Series::of(weight).at_power(step),
            ),
            1 => {
                let Expression { text: a, value } = self.without_constant(depth);
                expression(format!("sum({range}, {factor}*{a}^{k})"), Series::of(weight).at(&value))
            }
            2 => {
                let Expression { text: name, value } = self.named(depth);
                let sum = value.shifted_up(1).lambert_sum(weight);
                expression(format!("sum({range}, {factor}*x^{k}*{name}(x^{k}))"), sum)
            }
            3 => {
                let c = sign(self.below(2));
                let text = format!("prod({range}, (1 + ({c})*x^({step}*{k}))^{factor})");
                let log_of_first_base = Series::monomial(c, 1).log_of_one_plus().at_power(step);
                expression(text, log_of_first_base.lambert_sum(weight).exp())
            }
            4 => {
                let sum = definitions::geometric().lambert_sum(weight);
                expression(format!("sum({range}, {factor}*x^{k}/(1 - x^{k}))"), sum)
            }
            5 => {
                let Expression { text: a, value } = self.any(depth);
                let logarithm =
                    Series::sum(move |index| value.scaled(weight(index)).shifted_up(index).log_of_one_plus());
                expression(format!("prod({range}, 1 + {factor}*x^{k}*{a})"), logarithm.exp())
            }
            _ => {
                let Expression { text: a, value } = self.any(depth);
                let terms = (first..=3).map(|index| value.power(index).scaled(weight(index)));
                let sum = terms.reduce(|sum, term| sum.plus(&term)).unwrap();
                expression(format!("sum({k}={first}..3, {factor}*{a}^{k})"), sum)
            }
        }
    }

    /// Draws an equation, and returns its unknown. The equation may stand alone, or use the unknowns of the
    /// equations around it.
    fn equation(&mut self, depth: usize) -> Expression {
        let name = self.new_name('A');
        let right_side = Rc::new(OnceCell::new());
        let unknown = expression(name.clone(), Series::unknown(&right_side));
        let c = self.constant();
        let stands_alone = self.below(3) > 0;
        let hidden_unknowns = if stands_alone { std::mem::take(&mut self.open_unknowns) } else { Vec::new() };
        self.may_be_refused |= self.is_in_equation();

        self.open_unknowns.push(unknown.clone());
        let Expression { text: body, value } = self.any(depth.max(1));
        self.open_unknowns.pop();

        let delay = 1 + self.below(4) / 2;
        let statement = match self.below(5) {
            0 => expression(format!("{name}' = {body}; {name}(0) = {c}"), value.integral()),
            1 => {
                let text = format!("{name}^2 = {name}*({c} + x^{delay}*{body}); {name}(0) = {c}");
                expression(text, value.shifted_up(delay))
            }
            _ => expression(format!("{name} = {c} + x^{delay}*{body}"), value.shifted_up(delay)),
        };
        self.statements += &format!("; {}", statement.text);
        _ = right_side.set(statement.value.with_constant(c));
        self.right_sides.push(right_side);

        if !self.is_in_equation() {
            self.solved_unknowns.push(unknown.clone());
        }
        self.open_unknowns.extend(hidden_unknowns);
        unknown
    }
}

/// Returns x^v/a, where v is the valuation of a. Returns a itself if none of its first terms shows v.
fn lowest_power_over(a: Expression) -> Expression {
    let is_non_zero = |index: usize| a.value.term(index).is_some_and(|term| !term.is_zero());
    let Some(valuation) = (0..6).find(|&index| is_non_zero(index)) else { return a };
    let quotient = Series::one().over(&a.value.shifted_down(valuation));
    expression(format!("(x^{valuation}/{})", a.text), quotient)
}
