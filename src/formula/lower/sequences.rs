//! Numbers that depend on an index, for all its values at once: term j belongs to the j-th value.

use super::planner::Planner;
use super::powers::pow;
use crate::formula::analysis::{Polynomial, Shape};
use crate::formula::ir::{ENDLESS, Id, Op, Sieved, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

#[derive(Clone, Copy)]
pub enum Sequence {
    Polynomial(Polynomial),
    /// With a stride of 1 and no shift.
    Series {
        terms: Value,
        is_never_zero: bool,
    },
}

use Sequence::Series;

impl Sequence {
    pub const ONE: Self = Self::number(Ratio::ONE);

    pub const fn number(c: Ratio) -> Self {
        let mut terms = [Ratio::ZERO; 9];
        terms[0] = c;
        Self::Polynomial(Polynomial(terms))
    }

    pub fn line(start: i64, slope: i64) -> Self {
        Self::Polynomial(Polynomial::line(Ratio::whole(start), Ratio::whole(slope)))
    }

    /// For a constant that is not open.
    pub fn repeated(p: &mut Planner, c: Value) -> Result<Self> {
        if let Some(c) = c.as_ratio() {
            return Ok(Self::number(c));
        }
        let terms = Self::ONE.terms(p).and_then(|ones| p.times(c, ones))?;
        Ok(Series { terms, is_never_zero: p.first_term(c).is_non_zero() })
    }

    fn of(p: &mut Planner, op: Op, is_never_zero: bool) -> Result<Self> {
        Ok(Series { terms: p.node(op)?, is_never_zero })
    }

    pub fn polynomial(self) -> Option<Polynomial> {
        if let Self::Polynomial(polynomial) = self { Some(polynomial) } else { None }
    }

    pub fn as_line(self) -> Option<[i64; 2]> {
        self.polynomial()?.as_line()
    }

    pub fn as_whole(self) -> Option<i64> {
        self.polynomial()?.as_constant()?.to_whole()
    }

    pub fn is_never_zero(self) -> bool {
        match self {
            Self::Polynomial(polynomial) => polynomial.is_never_zero(),
            Series { is_never_zero, .. } => is_never_zero,
        }
    }

    /// The series with these terms.
    pub fn terms(self, p: &mut Planner) -> Result<Value> {
        let polynomial = match self {
            Series { terms, .. } => return Ok(terms),
            Self::Polynomial(polynomial) => polynomial,
        };
        let ones = p.node(Op::Sieved(Sieved::Power(0)))?;
        let degree = polynomial.degree();
        let [start, slope] = [polynomial.0[0], polynomial.0[1]];
        let whole = start.den.checked_mul(slope.den).and_then(|den| {
            let [first, step] = [start, slope]
                .map(|x| x.times(Ratio::whole(den)).map(|x| x.num).filter(|x| x.abs() < 1 << 30));
            Some((first?, step?, den))
        });
        match (degree, whole) {
            (1, Some((1, 1, 1))) => return Ok(p.node(Op::Sieved(Sieved::Power(1)))?),
            (1, Some((first, step, den))) => {
                return Ok(Value {
                    scale: Ratio { num: 1, den },
                    ..p.node(Op::TimesIndices { a: ones.node, first, step })?
                });
            }
            _ => {}
        }
        polynomial.0[..=degree].iter().try_rfold(Value::ZERO, |higher, &c| {
            let [own, higher] = [p.scaled(ones, c)?, p.times_indices(higher)?];
            p.plus(own, higher)
        })
    }

    pub fn node(self, p: &mut Planner) -> Result<Id> {
        self.terms(p).and_then(|terms| p.plain(terms, 1))
    }

    /// A node that has all terms, and its factor.
    fn scaled_node(self, p: &mut Planner) -> Result<(Id, Ratio)> {
        let terms = self.terms(p)?;
        let scale = if terms.is_zero() { Ratio::ONE } else { terms.scale };
        Ok((p.plain(Value { scale: Ratio::whole((!terms.is_zero()).into()), ..terms }, 1)?, scale))
    }

    fn scaled(self, p: &mut Planner, factor: Ratio) -> Result<Self> {
        let terms = self.terms(p).and_then(|terms| p.scaled(terms, factor))?;
        Ok(Series { terms, is_never_zero: self.is_never_zero() && factor != Ratio::ZERO })
    }

    pub fn plus(self, p: &mut Planner, other: Self) -> Result<Self> {
        if let Some(sum) = self.polynomial().zip(other.polynomial()).and_then(|(a, b)| a.plus(b)) {
            return Ok(Self::Polynomial(sum));
        }
        let [a, b] = [self.terms(p)?, other.terms(p)?];
        Ok(Series { terms: p.plus(a, b)?, is_never_zero: false })
    }

    pub fn times(self, p: &mut Planner, other: Self) -> Result<Self> {
        let is_never_zero = self.is_never_zero() && other.is_never_zero();
        let product = self.polynomial().zip(other.polynomial()).and_then(|(a, b)| a.times(b));
        let number = [[self, other], [other, self]]
            .into_iter()
            .find_map(|[a, b]| Some((a.polynomial()?.as_constant()?, b)));
        match (product, number) {
            (Some(product), _) if product.is_never_zero() == is_never_zero => Ok(Self::Polynomial(product)),
            (_, Some((factor, sequence))) => sequence.scaled(p, factor),
            _ => {
                let [(a, of_a), (b, of_b)] = [self.scaled_node(p)?, other.scaled_node(p)?];
                Self::of(p, Op::Hadamard(a.min(b), a.max(b)), is_never_zero)?.scaled(p, of_a)?.scaled(p, of_b)
            }
        }
    }

    /// Of terms that are not zero.
    pub fn reciprocal(self, p: &mut Planner) -> Result<Self> {
        if let Some(inverse) = self.polynomial().and_then(|polynomial| polynomial.as_constant()?.inverse()) {
            return Ok(Self::number(inverse));
        }
        let (node, scale) = self.scaled_node(p)?;
        Self::of(p, Op::Termwise(node, Termwise::Reciprocal), true)?
            .scaled(p, scale.inverse().unwrap_or(scale))
    }

    /// Terms `start`, `start + slope`, … of a node.
    pub fn section(
        p: &mut Planner,
        a: Id,
        [start, slope]: [i64; 2],
        is_never_zero: bool,
    ) -> Result<Option<Self>> {
        let terms = match slope {
            _ if start < 0 || slope < 1 => return Ok(None),
            1 if start == 0 => p.value(a),
            _ => p.node(Op::Section { a, first: start, step: slope })?,
        };
        Ok(Some(Series { terms, is_never_zero }))
    }

    pub fn power(self, p: &mut Planner, e: i64) -> Result<Option<Self>> {
        if e < 0 {
            let power = self.power(p, -e)?.filter(|_| self.is_never_zero());
            return power.map(|power| power.reciprocal(p)).transpose();
        }
        let small = self.polynomial().and_then(|polynomial| polynomial.power(e));
        let power = match (small, self.as_line()) {
            _ if e == 0 => Self::ONE,
            (Some(power), _)
                if power.is_never_zero() == self.is_never_zero() && (e < 2 || power.0[0].num.abs() > 1) =>
            {
                Self::Polynomial(power)
            }
            (_, Some([start @ 0..4, 1])) => {
                let powers = p.node(Op::Sieved(Sieved::Power(e as u64)))?;
                Series {
                    terms: p.plain(powers.shifted(1 - start), 1).map(|node| p.value(node))?,
                    is_never_zero: start > 0,
                }
            }
            _ => self.node(p).and_then(|node| {
                Self::of(p, Op::Termwise(node, Termwise::Power(e as u64)), self.is_never_zero())
            })?,
        };
        Ok(Some(power))
    }

    /// A constant that is not zero, to the powers that a polynomial has.
    pub fn exponential(p: &mut Planner, base: Value, exponent: Polynomial) -> Result<Option<Self>> {
        let Some(first) = exponent.0[0].to_whole() else { return Ok(None) };
        let first = pow(p, base, Ratio::whole(first)).and_then(|first| Self::repeated(p, first))?;
        if exponent.degree() == 0 {
            return Ok(Some(first));
        }
        let Some(steps) =
            exponent.difference().map(|steps| Self::exponential(p, base, steps)).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let steps = steps.node(p)?;
        Self::of(p, Op::Termwise(steps, Termwise::Products), true)?.times(p, first).map(Some)
    }

    fn factorial(self, p: &mut Planner) -> Result<Option<Self>> {
        let Some(line) = self.as_line() else { return Ok(None) };
        if line[1] == 0 && line[0] >= 0 {
            return super::whole_numbers::factorial(p, line[0])
                .and_then(|value| Self::repeated(p, value))
                .map(Some);
        }
        let indices = p.add(Op::Sieved(Sieved::Power(1)))?;
        let table = p.add(Op::Termwise(indices, Termwise::Products))?;
        if line[0] < 1 << 16 && line[1] <= 64 { Self::section(p, table, line, true) } else { Ok(None) }
    }

    /// A function with this `shape`, if it has a closed form.
    pub fn function(p: &mut Planner, shape: Shape, arguments: &[Self]) -> Result<Option<Self>> {
        let sieved = |p: &mut Planner, op, is_never_zero| match arguments[0].as_line() {
            Some([start @ 1..0x10000, slope @ ..=64]) => p
                .add(op)
                .map_err(Into::into)
                .and_then(|a| Self::section(p, a, [start - 1, slope], is_never_zero)),
            _ => Ok(None),
        };
        match (shape, arguments) {
            (Shape::Factorial, [k]) => k.factorial(p),
            (Shape::Totient, _) => sieved(p, Op::Sieved(Sieved::Totient), true),
            (Shape::Moebius, _) => sieved(p, Op::Sieved(Sieved::Moebius), false),
            (Shape::Sigma, [_, e @ ..]) => {
                let Some(e @ 0..) = e.first().map_or(Some(1), |e| e.as_whole()) else { return Ok(None) };
                let powers = p.add(Op::Sieved(Sieved::Power(e as u64)))?;
                sieved(p, Op::DivisorSums(powers), true)
            }
            (Shape::Binomial, &[top, k]) => Self::binomial(p, top, k),
            _ => Ok(None),
        }
    }

    fn binomial(p: &mut Planner, top: Self, k: Self) -> Result<Option<Self>> {
        let Some((above, below)) = top.polynomial().zip(k.polynomial()) else { return Ok(None) };
        if let Some(small) = k.as_whole().filter(|&k| k >= 0).and_then(|k| above.binomial(k)) {
            return Ok(Some(Self::Polynomial(small)));
        }
        let Some(rest) = above.plus(below.negated()).map(Self::Polynomial) else { return Ok(None) };
        let [Some(above), Some(left), Some(right)] = [top.factorial(p)?, k.factorial(p)?, rest.factorial(p)?]
        else {
            return Ok(None);
        };
        left.times(p, right)?.reciprocal(p)?.times(p, above).map(Some)
    }

    /// Σ term[j]·x^(start + j·slope), over the first `count` terms.
    pub fn placed(self, p: &mut Planner, [start, slope]: [i64; 2], count: i64) -> Result<Value> {
        let mut terms = self.terms(p)?;
        if count < ENDLESS {
            let node = p.plain(terms, 1)?;
            terms = p.node(Op::Truncated(node, count - 1))?;
        }
        p.graph.placed(terms, start, slope)
    }
}
