//! Numbers that depend on an index, for all its values at once: term j belongs to the j-th value.

use super::planner::Planner;
use super::powers::pow;
use super::whole_numbers;
use crate::formula::analysis::{Polynomial, Shape};
use crate::formula::ir::{ENDLESS, Id, Op, Sieved, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;
use crate::memory::MAX_LEN;

/// A polynomial of degree 1 is one node if its whole coefficients are below this.
const MAX_LINE_COEFFICIENT: i64 = 1 << 30;
/// A table of factorials or from a sieve is read only from a start below this.
const MAX_TABLE_START: i64 = 1 << 16;
/// A table is read only in steps of at most this.
const MAX_TABLE_STEP: i64 = 64;

/// A short polynomial may be written out with this many more zeros.
const MAX_ADDED_ZEROS: i64 = 32;

/// The whole numbers start + j·slope, for j = 0, 1, 2, ….
#[derive(Clone, Copy, PartialEq)]
pub struct Line {
    pub start: i64,
    pub slope: i64,
}

impl Line {
    /// Divides the start and the slope by a common divisor.
    pub fn over(self, divisor: i64) -> Self {
        Self { start: self.start / divisor, slope: self.slope / divisor }
    }

    /// Multiplies the start and the slope, unless that overflows.
    pub fn checked_mul(self, factor: i64) -> Option<Self> {
        Some(Self { start: self.start.checked_mul(factor)?, slope: self.slope.checked_mul(factor)? })
    }
}

/// A number for each j = 0, 1, 2, ….
#[derive(Clone, Copy)]
pub enum Sequence {
    /// The values of a polynomial in j.
    Polynomial(Polynomial),
    /// The terms of a series, which has a stride of 1 and no shift.
    Series { terms: Value, is_never_zero: bool },
}

use Sequence::Series;

impl Sequence {
    pub const ONE: Self = Self::number(Ratio::ONE);

    /// Returns the sequence c, c, c, ….
    pub const fn number(c: Ratio) -> Self {
        let mut terms = [Ratio::ZERO; 9];
        terms[0] = c;
        Self::Polynomial(Polynomial(terms))
    }

    /// Returns the sequence start + j·slope.
    pub fn line(start: i64, slope: i64) -> Self {
        Self::Polynomial(Polynomial::line(Ratio::whole(start), Ratio::whole(slope)))
    }

    /// Returns the sequence c, c, c, …, for a constant that is not open.
    pub fn repeated(p: &mut Planner, c: Value) -> Result<Self> {
        if let Some(c) = c.as_ratio() {
            return Ok(Self::number(c));
        }
        let ones = Self::ONE.terms(p)?;
        let terms = p.times(c, ones)?;
        Ok(Series { terms, is_never_zero: p.first_term(c).is_non_zero() })
    }

    /// Returns the terms of a new node as a sequence.
    fn of(p: &mut Planner, op: Op, is_never_zero: bool) -> Result<Self> {
        Ok(Series { terms: p.node(op)?, is_never_zero })
    }

    pub fn polynomial(self) -> Option<Polynomial> {
        if let Self::Polynomial(polynomial) = self { Some(polynomial) } else { None }
    }

    /// Returns the sequence as a line, if it is one with a whole start and slope.
    pub fn as_line(self) -> Option<Line> {
        let [start, slope] = self.polynomial()?.as_line()?;
        Some(Line { start, slope })
    }

    /// Returns the whole number that all terms are, if there is one.
    pub fn as_whole(self) -> Option<i64> {
        self.polynomial()?.as_constant()?.to_whole()
    }

    /// Says whether all terms are known not to be zero.
    pub fn is_never_zero(self) -> bool {
        match self {
            Self::Polynomial(polynomial) => polynomial.is_never_zero(),
            Series { is_never_zero, .. } => is_never_zero,
        }
    }

    /// Returns the series with these terms.
    pub fn terms(self, p: &mut Planner) -> Result<Value> {
        let polynomial = match self {
            Series { terms, .. } => return Ok(terms),
            Self::Polynomial(polynomial) => polynomial,
        };
        let ones = p.node(Op::Sieved(Sieved::Power(0)))?;
        let degree = polynomial.degree();
        if degree == 1
            && let Some((line, den)) = over_common_denominator(polynomial.0[0], polynomial.0[1])
        {
            if line.start == 1 && line.slope == 1 && den == 1 {
                return Ok(p.node(Op::Sieved(Sieved::Power(1)))?);
            }
            let numerators =
                p.node(Op::TimesIndices { a: ones.node, first: line.start, step: line.slope })?;
            return Ok(Value { scale: Ratio { num: 1, den }, ..numerators });
        }
        // Horner's rule multiplies each term by its index once for each degree.
        let mut sum = Value::ZERO;
        for &c in polynomial.0[..=degree].iter().rev() {
            let constant = p.scaled(ones, c)?;
            let higher = p.times_indices(sum)?;
            sum = p.plus(constant, higher)?;
        }
        Ok(sum)
    }

    /// Returns a node with these terms.
    pub fn node(self, p: &mut Planner) -> Result<Id> {
        let terms = self.terms(p)?;
        p.plain(terms, 1)
    }

    /// Returns a node, and the factor that makes these terms of the node's terms.
    fn scaled_node(self, p: &mut Planner) -> Result<(Id, Ratio)> {
        let terms = self.terms(p)?;
        if terms.is_zero() {
            return Ok((p.plain(Value { scale: Ratio::ZERO, ..terms }, 1)?, Ratio::ONE));
        }
        Ok((p.plain(Value { scale: Ratio::ONE, ..terms }, 1)?, terms.scale))
    }

    /// Multiplies each term by a `factor`.
    fn scaled(self, p: &mut Planner, factor: Ratio) -> Result<Self> {
        let terms = self.terms(p)?;
        let terms = p.scaled(terms, factor)?;
        Ok(Series { terms, is_never_zero: self.is_never_zero() && factor != Ratio::ZERO })
    }

    /// Adds two sequences term by term.
    pub fn plus(self, p: &mut Planner, other: Self) -> Result<Self> {
        if let Some(sum) = self.polynomial().zip(other.polynomial()).and_then(|(a, b)| a.plus(b)) {
            return Ok(Self::Polynomial(sum));
        }
        let a = self.terms(p)?;
        let b = other.terms(p)?;
        Ok(Series { terms: p.plus(a, b)?, is_never_zero: false })
    }

    /// Multiplies two sequences term by term.
    pub fn times(self, p: &mut Planner, other: Self) -> Result<Self> {
        let is_never_zero = self.is_never_zero() && other.is_never_zero();
        let product = self.polynomial().zip(other.polynomial()).and_then(|(a, b)| a.times(b));
        if let Some(product) = product
            && product.is_never_zero() == is_never_zero
        {
            return Ok(Self::Polynomial(product));
        }
        if let Some(factor) = self.polynomial().and_then(Polynomial::as_constant) {
            return other.scaled(p, factor);
        }
        if let Some(factor) = other.polynomial().and_then(Polynomial::as_constant) {
            return self.scaled(p, factor);
        }
        let (a, scale_of_a) = self.scaled_node(p)?;
        let (b, scale_of_b) = other.scaled_node(p)?;
        let product = Self::of(p, Op::Hadamard(a.min(b), a.max(b)), is_never_zero)?;
        product.scaled(p, scale_of_a)?.scaled(p, scale_of_b)
    }

    /// Returns the reciprocals of terms that are not zero.
    pub fn reciprocal(self, p: &mut Planner) -> Result<Self> {
        if let Some(inverse) = self.polynomial().and_then(|polynomial| polynomial.as_constant()?.inverse()) {
            return Ok(Self::number(inverse));
        }
        let (node, scale) = self.scaled_node(p)?;
        Self::of(p, Op::Termwise(node, Termwise::Reciprocal), true)?
            .scaled(p, scale.inverse().unwrap_or(scale))
    }

    /// Returns the terms of a node at the indices on a `line`, if those rise from 0 or later.
    pub fn section(p: &mut Planner, a: Id, line: Line, is_never_zero: bool) -> Result<Option<Self>> {
        if line.start < 0 || line.slope < 1 {
            return Ok(None);
        }
        let terms = if line.start == 0 && line.slope == 1 {
            p.value(a)
        } else {
            p.node(Op::Section { a, first: line.start, step: line.slope })?
        };
        Ok(Some(Series { terms, is_never_zero }))
    }

    /// Raises each term to the power e. It returns `None` if that may divide by zero.
    pub fn power(self, p: &mut Planner, e: i64) -> Result<Option<Self>> {
        if e < 0 {
            return match self.power(p, -e)? {
                Some(power) if self.is_never_zero() => power.reciprocal(p).map(Some),
                _ => Ok(None),
            };
        }
        if e == 0 {
            return Ok(Some(Self::ONE));
        }
        if let Some(power) = self.polynomial().and_then(|polynomial| polynomial.power(e))
            && power.is_never_zero() == self.is_never_zero()
            && (e < 2 || power.0[0].num.abs() > 1)
        {
            return Ok(Some(Self::Polynomial(power)));
        }
        if let Some(Line { start: start @ 0..4, slope: 1 }) = self.as_line() {
            let powers = p.node(Op::Sieved(Sieved::Power(e as u64)))?;
            let node = p.plain(powers.shifted(1 - start), 1)?;
            return Ok(Some(Series { terms: p.value(node), is_never_zero: start > 0 }));
        }
        let node = self.node(p)?;
        Self::of(p, Op::Termwise(node, Termwise::Power(e as u64)), self.is_never_zero()).map(Some)
    }

    /// Returns base^exponent(j), for a constant base that is not zero, if the exponents are whole.
    pub fn exponential(p: &mut Planner, base: Value, exponent: Polynomial) -> Result<Option<Self>> {
        let Some(first) = exponent.0[0].to_whole() else { return Ok(None) };
        let first = pow(p, base, Ratio::whole(first))?;
        let first = Self::repeated(p, first)?;
        if exponent.degree() == 0 {
            return Ok(Some(first));
        }
        // The ratios of consecutive terms are powers too, with an exponent of lower degree.
        let Some(difference) = exponent.difference() else { return Ok(None) };
        let Some(ratios) = Self::exponential(p, base, difference)? else { return Ok(None) };
        let ratios = ratios.node(p)?;
        Self::of(p, Op::Termwise(ratios, Termwise::Products), true)?.times(p, first).map(Some)
    }

    /// Returns the values of f at the terms of a sequence, if f is a polynomial that is not open. Its shift and stride
    /// must not make it much longer than its node, since each of its terms costs a step.
    pub fn values(p: &mut Planner, f: Value, points: Self) -> Result<Option<Self>> {
        let degree = p[f.node].degree;
        if f.shift < 0
            || p.is_open(f)
            || degree >= MAX_LEN as i64
            || f.index(degree) > 2 * degree + MAX_ADDED_ZEROS
        {
            return Ok(None);
        }
        let polynomial = p.plain(f, 1)?;
        let points = points.node(p)?;
        Self::of(p, Op::Values(polynomial, points), false).map(Some)
    }

    /// Returns the factorial of each term, if the terms lie on a suitable line.
    fn factorial(self, p: &mut Planner) -> Result<Option<Self>> {
        let Some(line) = self.as_line() else { return Ok(None) };
        if line.slope == 0 && line.start >= 0 {
            let value = whole_numbers::factorial(p, line.start)?;
            return Self::repeated(p, value).map(Some);
        }
        let indices = p.add(Op::Sieved(Sieved::Power(1)))?;
        let table = p.add(Op::Termwise(indices, Termwise::Products))?;
        if line.start >= MAX_TABLE_START || line.slope > MAX_TABLE_STEP {
            return Ok(None);
        }
        Self::section(p, table, line, true)
    }

    /// Looks each term up in a `table` that starts at the argument 1, if the terms lie on a suitable line.
    fn looked_up(self, p: &mut Planner, table: Op, is_never_zero: bool) -> Result<Option<Self>> {
        let Some(line) = self.as_line() else { return Ok(None) };
        if !(1..MAX_TABLE_START).contains(&line.start) || line.slope > MAX_TABLE_STEP {
            return Ok(None);
        }
        let table = p.add(table)?;
        Self::section(p, table, Line { start: line.start - 1, ..line }, is_never_zero)
    }

    /// Applies a function with this `shape` term by term, if the result has a closed form.
    pub fn function(p: &mut Planner, shape: Shape, arguments: &[Self]) -> Result<Option<Self>> {
        match (shape, arguments) {
            (Shape::Factorial, [k]) => k.factorial(p),
            (Shape::Totient, _) => arguments[0].looked_up(p, Op::Sieved(Sieved::Totient), true),
            (Shape::Moebius, _) => arguments[0].looked_up(p, Op::Sieved(Sieved::Moebius), false),
            (Shape::Sigma, [k, e @ ..]) => {
                let Some(e @ 0..) = e.first().map_or(Some(1), |e| e.as_whole()) else { return Ok(None) };
                let powers = p.add(Op::Sieved(Sieved::Power(e as u64)))?;
                k.looked_up(p, Op::DivisorSums(powers), true)
            }
            (Shape::Binomial, &[top, k]) => Self::binomial(p, top, k),
            _ => Ok(None),
        }
    }

    /// Returns binomial coefficients term by term, as a polynomial or as a quotient of factorials.
    fn binomial(p: &mut Planner, top: Self, k: Self) -> Result<Option<Self>> {
        let Some((above, below)) = top.polynomial().zip(k.polynomial()) else { return Ok(None) };
        if let Some(small) = k.as_whole().filter(|&k| k >= 0).and_then(|k| above.binomial(k)) {
            return Ok(Some(Self::Polynomial(small)));
        }
        let Some(rest) = above.plus(below.negated()).map(Self::Polynomial) else { return Ok(None) };
        let above = top.factorial(p)?;
        let left = k.factorial(p)?;
        let right = rest.factorial(p)?;
        let Some(above) = above else { return Ok(None) };
        let Some(left) = left else { return Ok(None) };
        let Some(right) = right else { return Ok(None) };
        left.times(p, right)?.reciprocal(p)?.times(p, above).map(Some)
    }

    /// Returns Σ term[j]·x^(start + j·slope), over the first `count` terms.
    pub fn placed(self, p: &mut Planner, powers: Line, count: i64) -> Result<Value> {
        let mut terms = self.terms(p)?;
        if count < ENDLESS {
            let node = p.plain(terms, 1)?;
            terms = p.node(Op::Truncated(node, count - 1))?;
        }
        p.graph.placed(terms, powers.start, powers.slope)
    }
}

/// Writes start + j·slope as a line of small whole numbers over a denominator.
fn over_common_denominator(start: Ratio, slope: Ratio) -> Option<(Line, i64)> {
    let den = start.den.checked_mul(slope.den)?;
    let numerator = |x: Ratio| {
        let whole = x.times(Ratio::whole(den))?.num;
        (whole.abs() < MAX_LINE_COEFFICIENT).then_some(whole)
    };
    Some((Line { start: numerator(start)?, slope: numerator(slope)? }, den))
}
