//! The step of a range for all its indices at once, and the one node that composes the steps.
//!
//! A [`Step`] is a quotient of short polynomials in x whose coefficients are [`Sequence`]s. It may also be linear in t,
//! the value of all later steps. A function here returns `None` where its result would be too large.

use super::planner::Planner;
use super::powers::div;
use super::sequences::Sequence;
use crate::formula::ir::{Column, ConstantTerm, ENDLESS, Entry, Op, RangeShape, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;
use crate::memory::{List, MAX_LEN};

/// The highest power of x in a step.
pub const MAX_POWER: i64 = 32;
/// The most monomials in the numerator or the denominator of a step.
const MAX_MONOMIALS: usize = 24;

/// The term numbers·x^power, times t if it `has_later`.
#[derive(Clone, Copy)]
struct Monomial {
    power: i64,
    has_later: bool,
    numbers: Sequence,
}

/// A sum of unlike monomials, by rising power.
struct Sum(List<Monomial>);

/// A quotient of sums. The denominator is not zero at any index.
pub struct Step {
    num: Sum,
    den: Sum,
}

impl Sum {
    fn of(p: &Planner, monomials: &[Monomial]) -> Result<Self> {
        Ok(Self(List::collect(monomials.iter().copied(), p.budget())?))
    }

    fn one(p: &Planner) -> Result<Self> {
        Self::of(p, &[Monomial { power: 0, has_later: false, numbers: Sequence::ONE }])
    }

    /// Adds a monomial.
    fn add(&mut self, p: &mut Planner, mut monomial: Monomial) -> Result<Option<()>> {
        let key = |monomial: &Monomial| (monomial.power, monomial.has_later);
        if let Ok(position) = self.0.binary_search_by_key(&key(&monomial), key) {
            monomial.numbers = monomial.numbers.plus(p, self.0[position].numbers)?;
            self.0.retain(|other| key(other) != key(&monomial));
        }
        if monomial.numbers.as_whole() != Some(0) {
            self.0.push(monomial)?;
            self.0.sort_unstable_by_key(key);
        }
        Ok((self.0.len() <= MAX_MONOMIALS && monomial.power.abs() <= MAX_POWER).then_some(()))
    }

    /// Adds the product of two sums.
    fn plus_product(mut self, p: &mut Planner, a: &Self, b: &Self) -> Result<Option<Self>> {
        for x in a.0.iter() {
            for y in b.0.iter() {
                if x.has_later && y.has_later {
                    return Ok(None);
                }
                let numbers = x.numbers.times(p, y.numbers)?;
                some!(self.add(
                    p,
                    Monomial { power: x.power + y.power, has_later: x.has_later || y.has_later, numbers }
                )?);
            }
        }
        Ok(Some(self))
    }

    fn times(&self, p: &mut Planner, other: &Self) -> Result<Option<Self>> {
        Self::of(p, &[])?.plus_product(p, self, other)
    }

    /// Returns the monomial of the lowest power, if it is the only one and is not zero at the first `count` indices.
    fn unit(&self, p: &mut Planner, count: i64) -> Result<Option<Monomial>> {
        let first = *some!(self.0.first());
        if self.0.get(1).is_some_and(|second| second.power == first.power) {
            return Ok(None);
        }
        if first.numbers.is_never_zero() {
            return Ok(Some(first));
        }
        let numbers = first.numbers.node(p)?;
        if !p[numbers].is_rational || count >= MAX_LEN as i64 {
            return Ok(None);
        }
        let products = p.add(Op::Termwise(numbers, Termwise::Products))?;
        let product = p.coefficient(products, count)?;
        Ok((!p.tighten(product, 1)?.is_zero()).then_some(first))
    }
}

impl Step {
    /// Returns the step that is a number at each index.
    pub fn numbers(p: &mut Planner, numbers: Sequence) -> Result<Self> {
        let mut num = Sum::of(p, &[])?;
        num.add(p, Monomial { power: 0, has_later: false, numbers })?;
        Ok(Self { num, den: Sum::one(p)? })
    }

    /// Returns the step t.
    pub fn later(p: &Planner) -> Result<Self> {
        let num = Sum::of(p, &[Monomial { power: 0, has_later: true, numbers: Sequence::ONE }])?;
        Ok(Self { num, den: Sum::one(p)? })
    }

    /// Returns the step that is one value at all indices, if that is a short polynomial times a power of x.
    pub fn fixed(p: &mut Planner, value: Value) -> Result<Option<Self>> {
        let degree = p[value.node].degree;
        if p.is_open(value) || degree > MAX_POWER || value.index(degree) > MAX_POWER {
            return Ok(None);
        }
        let mut num = Sum::of(p, &[])?;
        for k in 0..=degree {
            let coefficient = p.coefficient(value.node, k)?;
            let coefficient = p.scaled(coefficient, value.scale)?;
            let numbers = Sequence::repeated(p, coefficient)?;
            some!(num.add(p, Monomial { power: value.index(k), has_later: false, numbers })?);
        }
        Ok(Some(Self { num, den: Sum::one(p)? }))
    }

    /// Returns the whole number that the step is at all indices, if there is one.
    pub fn as_whole(&self) -> Option<i64> {
        let number = |sum: &Sum| match sum.0[..] {
            [] => Some(0),
            [Monomial { power: 0, has_later: false, numbers }] => numbers.as_whole(),
            _ => None,
        };
        number(&self.num).filter(|_| number(&self.den) == Some(1))
    }

    pub fn plus(&self, p: &mut Planner, other: &Self) -> Result<Option<Self>> {
        let left = some!(self.num.times(p, &other.den)?);
        let num = some!(left.plus_product(p, &other.num, &self.den)?);
        Ok(Some(Self { num, den: some!(self.den.times(p, &other.den)?) }))
    }

    pub fn times(&self, p: &mut Planner, other: &Self) -> Result<Option<Self>> {
        let num = some!(self.num.times(p, &other.num)?);
        Ok(Some(Self { num, den: some!(self.den.times(p, &other.den)?) }))
    }

    /// Returns the power e. A negative one needs a step that is not zero at the first `count` indices, if t is a unit.
    pub fn power(self, p: &mut Planner, e: i64, count: i64) -> Result<Option<Self>> {
        if e.abs() > MAX_POWER || (e < 0 && self.num.unit(p, count)?.is_none()) {
            return Ok(None);
        }
        let base = if e < 0 { Self { num: self.den, den: self.num } } else { self };
        let mut power = Self::numbers(p, Sequence::ONE)?;
        for _ in 0..e.abs() {
            power = some!(power.times(p, &base)?);
        }
        Ok(Some(power))
    }

    /// Returns the step a/(b + t) of a continued fraction, if its first `count` levels each gain a power of x and divide
    /// by a unit.
    pub fn level(p: &mut Planner, a: &Self, b: &Self, count: i64) -> Result<Option<Self>> {
        let order = |step: &Self| Some(step.num.0.first()?.power - step.den.0[0].power);
        if order(b) != Some(0) || order(a).is_none_or(|order| order < 1) || b.num.unit(p, count)?.is_none() {
            return Ok(None);
        }
        let later = Self::later(p)?;
        let Self { num, den } = some!(b.plus(p, &later)?);
        a.times(p, &Self { num: den, den: num })
    }

    /// Says whether the step is free of x.
    pub fn is_number(&self) -> bool {
        self.num.0.iter().chain(self.den.0.iter()).all(|monomial| monomial.power == 0)
    }

    /// Says whether the step has a denominator other than 1.
    pub fn divides(&self) -> bool {
        !matches!(self.den.0[..], [Monomial { power: 0, numbers, .. }] if numbers.as_whole() == Some(1))
    }

    /// Returns the product of the first `count` steps, which are free of t.
    pub fn product(&self, p: &mut Planner, count: i64) -> Result<Option<Value>> {
        let numerator = some!(product_of_sums(p, &self.num, count)?);
        let denominator = some!(product_of_sums(p, &self.den, count)?);
        p.learn(denominator.node, ConstantTerm::NonZero);
        div(p, numerator, denominator).map(Some)
    }

    /// Returns the matrix of a step that is linear in t.
    pub fn matrix(&self, p: &Planner) -> Result<Option<Matrix>> {
        let lowest = some!(self.num.0.first()).power.min(self.den.0[0].power);
        let mut cells = List::new(p.budget());
        for (sum, [with_later, without]) in
            [(&self.num, [Entry::A, Entry::B]), (&self.den, [Entry::C, Entry::D])]
        {
            for &Monomial { power, has_later, numbers } in sum.0.iter() {
                let entry = if has_later { with_later } else { without };
                cells.push((Column { entry, power: (power - lowest) as usize }, numbers))?;
            }
        }
        cells.sort_unstable_by_key(|&(column, _)| column);
        Ok(Some(Matrix { cells }))
    }
}

/// Returns the product of a sum at the first `count` indices.
fn product_of_sums(p: &mut Planner, sum: &Sum, count: i64) -> Result<Option<Value>> {
    let first = *some!(sum.0.first());
    let is_one = first.numbers.as_whole() == Some(1);
    let mut product = Value::ONE;
    if sum.0.len() > 1 || !is_one {
        let cell = |monomial: &Monomial| {
            (Column { entry: Entry::A, power: (monomial.power - first.power) as usize }, monomial.numbers)
        };
        let matrix = Matrix { cells: List::collect(sum.0.iter().map(cell), p.budget())? };
        product = some!(matrix.node(p, count, &[Entry::A])?);
        if first.numbers.is_never_zero() {
            p.learn(product.node, if is_one { ConstantTerm::ONE } else { ConstantTerm::NonZero });
        }
    }
    p.placed(product, first.power.saturating_mul(count), 1).map(Some)
}

/// The step (A·t + B)/(C·t + D). Some entry has a constant term.
pub struct Matrix {
    /// The numbers of each column of the range's table, in the order of the columns.
    cells: List<(Column, Sequence)>,
}

impl Matrix {
    /// Returns the lowest power of x in an entry, which is [`ENDLESS`] if it is zero.
    pub fn order(&self, entry: Entry) -> i64 {
        let first = self.cells.iter().find(|(column, _)| column.entry == entry);
        first.map_or(ENDLESS, |(column, _)| column.power as i64)
    }

    /// Says whether an entry has a constant term at each of the first `count` indices.
    pub fn is_unit(&self, p: &mut Planner, entry: Entry, count: i64) -> Result<bool> {
        let Some(numbers) = self.constant_terms(entry) else { return Ok(false) };
        Ok(Step::numbers(p, numbers)?.num.unit(p, count)?.is_some())
    }

    fn constant_terms(&self, entry: Entry) -> Option<Sequence> {
        let cell = self.cells.iter().find(|&&(column, _)| column == Column { entry, power: 0 });
        cell.map(|&(_, numbers)| numbers)
    }

    /// Returns the `wanted` entries of the product of the first `count` matrices, interleaved.
    fn node(&self, p: &mut Planner, count: i64, wanted: &'static [Entry]) -> Result<Option<Value>> {
        let width = self.cells.len() as i64;
        if count.saturating_mul(width) >= MAX_LEN as i64 {
            return Ok(None);
        }
        let mut columns = List::<Value>::new(p.budget());
        for (&(_, numbers), i) in self.cells.iter().zip(0..) {
            let terms = numbers.terms(p)?;
            let node = p.plain(Value { scale: Ratio::ONE, ..terms }, 1)?;
            let column = if terms.is_zero() { terms } else { Value { scale: terms.scale, ..p.value(node) } };
            columns.push(p.placed(column, i, width)?)?;
        }
        columns.retain(|column| !column.is_zero());
        let rows = p.add_linear(&columns)?;
        let table = p.add(Op::Truncated(rows, count * width - 1))?;

        let columns = List::collect(self.cells.iter().map(|&(column, _)| column), p.budget())?;
        p.ranges.push(RangeShape { count: count as usize, columns, wanted })?;
        let shape = p.ranges.len() as u32 - 1;
        Ok(Some(p.node(Op::Range { table, shape })?))
    }

    /// Returns the first `count` steps at t = 0. Each D has a constant term, and each B or each C lacks one.
    pub fn at_zero(&self, p: &mut Planner, count: i64) -> Result<Option<Value>> {
        // The numerator is a sum of products, each of which has a B as a factor.
        let order = self.order(Entry::B);
        if order == ENDLESS {
            return Ok(None);
        }
        self.quotient(p, count, &[Entry::B, Entry::D], order)
    }

    /// Returns the first `count` steps at t = ∞. Each A and C has a constant term, and each B and D lacks one.
    pub fn at_infinity(&self, p: &mut Planner, count: i64) -> Result<Option<Value>> {
        self.quotient(p, count, &[Entry::A, Entry::C], 0)
    }

    /// Returns the quotient of one `column` of the product. Its numerator has no terms below x^order, and its
    /// denominator has a constant term.
    fn quotient(
        &self,
        p: &mut Planner,
        count: i64,
        column: &'static [Entry],
        order: i64,
    ) -> Result<Option<Value>> {
        let both = some!(self.node(p, count, column)?).node;
        let numerator = p.node(Op::Section { a: both, first: 2 * order, step: 2 })?;
        let is_constant = |&(cell, _): &(Column, Sequence)| {
            cell.entry < Entry::C || cell == Column { entry: Entry::D, power: 0 }
        };
        let denominator = if self.cells.iter().all(is_constant) {
            p.coefficient(both, 1)?
        } else {
            p.node(Op::Section { a: both, first: 1, step: 2 })?
        };
        p.learn(denominator.node, ConstantTerm::NonZero);
        div(p, numerator.shifted(order), denominator).map(Some)
    }
}
