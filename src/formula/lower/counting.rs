//! Factorials, binomial coefficients and Pólya's operators.

use num_integer::gcd;

use super::builder::{Builder, Result};
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{Lead, Op, Value};
use crate::memory::List;

/// A factorial comes from a table of all before it.
const MAX_FACTORIAL: i64 = 1 << 26;
/// Up to this k, a binomial coefficient is tried as a product of small numbers.
const FEW_FACTORS: i64 = 40;

impl Builder<'_> {
    pub fn factorial(&mut self, k: Value) -> Result<Value> {
        match self.whole(k, "The argument of a factorial")? {
            k @ ..0 => Err(self.refuse(Error::NoSeries, format_args!("The factorial of {k} is infinite."))),
            k @ ..=20 => Ok(Value::whole((1..=k).product())),
            k @ ..=MAX_FACTORIAL => {
                self.node(Op::Factorials).and_then(|table| self.coefficient(table.node, k))
            }
            k => Err(self.refuse(
                Error::TooLong,
                format_args!("{k}! is too large: a factorial may be of at most 2^26."),
            )),
        }
    }

    /// From one table, where each would take an inversion.
    pub fn inverse_factorial(&mut self, k: i64) -> Result<Value> {
        let table = self.exp(Value::X)?;
        let inverse = self.coefficient(table.node, k)?;
        self.tail(inverse, 0, Lead::NonZero)
    }

    pub fn binomial(&mut self, a: Value, k: Value) -> Result<Value> {
        let (mut k, top) = (self.whole(k, "The second argument of binomial")?, a.as_ratio());
        let whole = top.and_then(Ratio::to_whole).filter(|&top| top >= 0);
        k = whole.map_or(k, |top| k.min(top - k));
        if k < 0 {
            return Ok(Value::ZERO);
        }
        let next = |product: Ratio, j: i64| {
            product.times(top?.plus(Ratio::whole(-j))?.times(Ratio { num: 1, den: j + 1 })?)
        };
        if let Some(small) = (k <= FEW_FACTORS).then(|| (0..k).try_fold(Ratio::ONE, next)).flatten() {
            return Ok(Value::number(small));
        }
        let start = self.stack.len();
        match (whole, top) {
            (Some(top @ ..=MAX_FACTORIAL), _) => {
                let [above, left, right] = [top, k, top - k].map(|k| self.factorial(Value::whole(k)));
                self.div(above?, left?).and_then(|falling| self.div(falling, right?))
            }
            (_, Some(top)) if k > FEW_FACTORS => {
                let line = self.add(Value::ONE, Value::X)?;
                self.node(Op::Power(line.node, top)).and_then(|row| self.coefficient(row.node, k))
            }
            _ => {
                self.afford(k)?;
                for j in 0..k {
                    let factor = self
                        .sub(a, Value::whole(j))
                        .and_then(|factor| self.scaled(factor, Ratio { num: 1, den: j + 1 }))?;
                    self.stack.push(factor)?;
                }
                self.product(start)
            }
        }
    }

    /// The argument of an operator, which must count no object of size 0.
    fn sized(&mut self, a: Value) -> Result<Value> {
        let a = self.regular(a)?;
        if a.shift == 0 && !a.is_zero() {
            let cause = format_args!("The argument of mset, pset and cyc must have no constant term.");
            return Err(self.refuse(Error::ConstantTerm, cause));
        }
        Ok(a)
    }

    /// Σ weight(k)·a(x^k)/k, as the integral of terms that need no division.
    fn polya_sum(&mut self, a: Value, weight: impl Fn(i64) -> i64) -> Result<Value> {
        if a.is_zero() {
            return Ok(a);
        }
        let (start, count, slope) = (self.stack.len(), (self.horizon - 1) / a.shift, self.derivative(a)?);
        self.afford(count)?;
        self.stack.reserve(count as usize + 1)?;
        for k in 1..=count {
            let term =
                self.scaled(slope, Ratio::whole(weight(k))).and_then(|term| self.placed(term, k - 1, k))?;
            self.stack.push(term)?;
        }
        let rest = self.rest((count + 1) * a.shift - 1)?;
        self.stack.push(rest)?;
        self.sum(start).and_then(|sum| self.integral(sum))
    }

    /// Or sets, if the `sign` is −1.
    pub fn multisets(&mut self, a: Value, sign: i8) -> Result<Value> {
        let a = self.sized(a)?;
        let slope = self.derivative(a)?;
        if a.is_zero() || self.graph.is_late(slope) {
            return self
                .polya_sum(a, |k| if k % 2 == 0 { sign.into() } else { 1 })
                .and_then(|sum| self.exp(sum));
        }
        // The same sum, with one node for all its terms but the first.
        let (start, step) = (slope.shift + 1, gcd(slope.shift + 1, slope.stride));
        let later =
            self.node(Op::Polya { a: slope.node, shift: start / step, stride: slope.stride / step, sign })?;
        let later = self.placed(Value { scale: slope.scale, ..later }, 2 * start - 1, step)?;
        self.add(slope, later).and_then(|sum| self.integral(sum)).and_then(|sum| self.exp(sum))
    }

    pub fn cycles(&mut self, a: Value) -> Result<Value> {
        let a = self.sized(a)?;
        let log = self.sub(Value::ONE, a).and_then(|rest| self.log(rest))?;
        let log = self.tighten(log, a.shift)?.negated();
        let mut totients = List::collect(0..self.horizon as u32, self.graph.budget())?;
        for p in 2..totients.len() {
            if totients[p] == p as u32 {
                totients[p..].iter_mut().step_by(p).for_each(|totient| *totient -= *totient / p as u32);
            }
        }
        self.polya_sum(log, |k| totients[k as usize].into())
    }

    /// The multisets of `count` parts: k·Z[k] = Σ a(x^i)·Z[k − i].
    pub fn multisets_of(&mut self, a: Value, count: Value) -> Result<Value> {
        let (count, a) = (self.whole(count, "The second argument of mset")?, self.without_pole(a)?);
        if count < 0 {
            return Ok(Value::ZERO);
        }
        if count.saturating_mul(a.shift) >= self.horizon {
            return self.rest(self.horizon);
        }
        self.afford(count.saturating_mul(count))?;
        let start = self.stack.len();
        self.stack.push(Value::ONE)?;
        for k in 1..=count {
            let terms = self.stack.len();
            for i in 1..=k {
                let earlier = self.stack[start + (k - i) as usize];
                let term = self.placed(a, 0, i).and_then(|a| self.mul(a, earlier))?;
                self.stack.push(term)?;
            }
            let next = self.sum(terms).and_then(|sum| self.scaled(sum, Ratio { num: 1, den: k }))?;
            self.stack.push(next)?;
        }
        let last = self.stack[start + count as usize];
        self.stack.truncate(start);
        Ok(last)
    }
}
