//! A result as a formula, such as `1/x - x/3 + O(x^3)`.

use std::io::{self, Write};

use crate::arguments::Arguments;
use crate::terms::{Expansion, Terms};

/// Prints the expansion in the `variables`, which are one name or two with a comma between them.
pub fn print(
    out: &mut impl Write,
    arguments: &Arguments,
    variables: &str,
    expansion: &Expansion,
) -> io::Result<()> {
    let (x, y) = variables.split_once(',').unwrap_or((variables, ""));
    let Expansion { terms, powers } = expansion;
    let basis = Basis::new(x, arguments.at.trim(), powers.root);
    let start = i128::from(powers.start) + i128::from(arguments.first);

    let mut sum = Sum::default();
    for row in 0..arguments.n as usize {
        if let Some(coefficient) = row_text(arguments, terms, row, y) {
            sum.push_term(&basis, &coefficient, start + row as i128);
        }
    }
    sum.push_order(&basis, start + i128::from(arguments.n));
    writeln!(out, "{}", sum.text)
}

/// Returns one coefficient of the first variable, unless it is 0. With columns, it is a series in `y`.
fn row_text(arguments: &Arguments, terms: &Terms, row: usize, y: &str) -> Option<String> {
    let width = arguments.width();
    let start = row * width;
    if (start..start + width).all(|k| terms.is_zero(k)) {
        return None;
    }
    let Some(columns) = arguments.columns else {
        return Some(number_text(arguments, terms, row));
    };

    let basis = Basis::new(y, "0", 1);
    let mut sum = Sum::default();
    for column in 0..width {
        if !terms.is_zero(start + column) {
            sum.push_term(&basis, &number_text(arguments, terms, start + column), column as i128);
        }
    }
    if !arguments.triangle {
        sum.push_order(&basis, i128::from(columns));
    }
    Some(format!("({})", sum.text))
}

/// Returns term k as a factor. A complex number is a sum, so it gets brackets.
fn number_text(arguments: &Arguments, terms: &Terms, k: usize) -> String {
    if arguments.complex { format!("({})", terms.text(k)) } else { terms.text(k) }
}

/// A sum that is written from left to right.
#[derive(Default)]
struct Sum {
    text: String,
}

impl Sum {
    /// Appends a coefficient times power k of the basis.
    fn push_term(&mut self, basis: &Basis, coefficient: &str, k: i128) {
        self.push_sign(coefficient.starts_with('-'));
        let magnitude = coefficient.strip_prefix('-').unwrap_or(coefficient);
        self.text.push_str(&basis.monomial(magnitude, k));
    }

    /// Appends `O(…)` for the terms from power k on.
    fn push_order(&mut self, basis: &Basis, k: i128) {
        self.push_sign(false);
        let order = format!("O({})", basis.monomial("1", k));
        self.text.push_str(&order);
    }

    fn push_sign(&mut self, is_negative: bool) {
        if !self.text.is_empty() {
            self.text.push_str(if is_negative { " - " } else { " + " });
        } else if is_negative {
            self.text.push('-');
        }
    }
}

/// The powers of one variable at a point. Power k is `base` to k/`root`, or at infinity to −k/`root`.
struct Basis {
    /// The variable minus the point, such as `x` or `(x - pi/2)`.
    base: String,
    is_at_infinity: bool,
    root: i128,
}

impl Basis {
    fn new(variable: &str, point: &str, root: u64) -> Self {
        let is_at_infinity = fastexp::infinity_sign(point) != 0;
        let is_at_zero = matches!(point, "" | "0");
        let base =
            if is_at_infinity || is_at_zero { variable.to_owned() } else { difference(variable, point) };
        Self { base, is_at_infinity, root: i128::from(root) }
    }

    /// Returns a coefficient without a sign, times power k.
    fn monomial(&self, coefficient: &str, k: i128) -> String {
        if k == 0 {
            return coefficient.to_owned();
        }
        let power = self.positive_power(k.abs());
        let is_divisor = (k < 0) != self.is_at_infinity;
        if is_divisor { quotient(coefficient, &power) } else { product(coefficient, &power) }
    }

    /// Returns the base to k/`root`, with the exponent in lowest terms.
    fn positive_power(&self, k: i128) -> String {
        let gcd = (1..=self.root).rfind(|divisor| self.root % divisor == 0 && k % divisor == 0).unwrap_or(1);
        let numerator = k / gcd;
        let denominator = self.root / gcd;
        if denominator != 1 {
            format!("{}^({numerator}/{denominator})", self.base)
        } else if numerator != 1 {
            format!("{}^{numerator}", self.base)
        } else {
            self.base.clone()
        }
    }
}

/// Returns the variable minus the point, in brackets.
fn difference(variable: &str, point: &str) -> String {
    // Any character but these may be a sign, in one of its many forms.
    let is_one_term = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "*/^().,!_ ".contains(c));
    match point.strip_prefix('-') {
        Some(negated) if is_one_term(negated) => format!("({variable} + {negated})"),
        _ if !is_one_term(point) => format!("({variable} - ({point}))"),
        _ => format!("({variable} - {point})"),
    }
}

fn product(coefficient: &str, power: &str) -> String {
    match split_fraction(coefficient) {
        Some(("1", denominator)) => format!("{power}/{denominator}"),
        Some((numerator, denominator)) => format!("{numerator}*{power}/{denominator}"),
        None if coefficient == "1" => power.to_owned(),
        None => format!("{coefficient}*{power}"),
    }
}

fn quotient(coefficient: &str, power: &str) -> String {
    match split_fraction(coefficient) {
        Some((numerator, denominator)) => format!("{numerator}/({denominator}*{power})"),
        None => format!("{coefficient}/{power}"),
    }
}

/// Splits a coefficient at its slash. A coefficient in brackets is a sum, which stays whole.
fn split_fraction(coefficient: &str) -> Option<(&str, &str)> {
    if coefficient.starts_with('(') { None } else { coefficient.split_once('/') }
}
