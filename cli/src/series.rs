//! A result as a formula, such as `1/x - x/3 + O(x^3)`.

use std::io::{self, Write};

use fastexp::Powers;

use crate::arguments::Arguments;
use crate::terms::Terms;

/// The powers of one variable, at a point.
struct Basis {
    base: String,
    is_at_infinity: bool,
    root: i128,
}

impl Basis {
    fn new(variable: &str, at: &str, root: u64) -> Self {
        let is_at_infinity = ["inf", "infinity", "oo", "∞"]
            .contains(&at.to_lowercase().trim_start_matches(['+', '-', '−', ' ']));
        let base = match at.strip_prefix('-') {
            _ if is_at_infinity || matches!(at, "" | "0") => variable.into(),
            Some(size) if !size.contains(['+', '-']) => format!("({variable} + {size})"),
            _ if at.contains(['+', '-']) => format!("({variable} - ({at}))"),
            _ => format!("({variable} - {at})"),
        };
        Self { base, is_at_infinity, root: root.into() }
    }

    /// A coefficient without a sign, times the power k/root.
    fn term(&self, coefficient: &str, k: i128) -> String {
        let common = (1..=self.root).rfind(|d| self.root % d == 0 && k % d == 0).unwrap_or(1);
        let power = match (k.abs() / common, self.root / common) {
            (0, _) => return coefficient.into(),
            (1, 1) => self.base.clone(),
            (whole, 1) => format!("{}^{whole}", self.base),
            (above, below) => format!("{}^({above}/{below})", self.base),
        };
        let fraction = coefficient.split_once('/').filter(|_| !coefficient.starts_with('('));
        match (fraction, (k < 0) != self.is_at_infinity) {
            (None, true) => format!("{coefficient}/{power}"),
            (Some((above, below)), true) => format!("{above}/({below}*{power})"),
            (None, false) if coefficient == "1" => power,
            (None, false) => format!("{coefficient}*{power}"),
            (Some(("1", below)), false) => format!("{power}/{below}"),
            (Some((above, below)), false) => format!("{above}*{power}/{below}"),
        }
    }

    /// The terms that are not 0, each with its index, and the index of the first that is left out.
    fn sum(&self, terms: impl Iterator<Item = (i128, String)>, end: Option<i128>) -> String {
        let mut sum = String::new();
        for (k, term) in terms {
            let size = term.strip_prefix('-');
            sum += [["", "-"], [" + ", " - "]][usize::from(!sum.is_empty())][usize::from(size.is_some())];
            sum += &self.term(size.unwrap_or(&term), k);
        }
        let plus = if sum.is_empty() { "" } else { " + " };
        end.map_or(sum.clone(), |end| format!("{sum}{plus}O({})", self.term("1", end)))
    }
}

pub fn print(
    out: &mut impl Write,
    arguments: &Arguments,
    variables: &str,
    terms: &Terms,
    powers: Powers,
) -> io::Result<()> {
    let (x, y) = variables.split_once(',').unwrap_or((variables, ""));
    let n = arguments.n as usize;
    let width = arguments.width();
    let number = |k| if arguments.complex { format!("({})", terms.text(k)) } else { terms.text(k) };
    let non_zero = |row: usize| (0..width).filter(move |j| !terms.is_zero(row * width + j));
    let coefficient = |row| match arguments.columns {
        None => number(row),
        Some(columns) => {
            let numbers = non_zero(row).map(|j| (j as i128, number(row * width + j)));
            format!(
                "({})",
                Basis::new(y, "0", 1).sum(numbers, (!arguments.triangle).then_some(columns.into()))
            )
        }
    };
    let start = i128::from(powers.start) + i128::from(arguments.first);
    let rows = (0..n)
        .filter(|&row| non_zero(row).next().is_some())
        .map(|row| (start + row as i128, coefficient(row)));
    writeln!(out, "{}", Basis::new(x, arguments.at.trim(), powers.root).sum(rows, Some(start + n as i128)))
}
