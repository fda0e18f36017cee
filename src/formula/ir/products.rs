//! Products, quotients and powers of values. A *unit* is a value whose node has a constant term.

use arrayvec::ArrayVec;
use num_integer::gcd;

use super::{ConstantTerm, Graph, Id, Op, Routine, Sieved, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

/// A short polynomial whose degree is above this multiplies term by term.
const SPARSE_DEGREE: i64 = 32;
/// The most factors that a node is taken apart into.
const MAX_FACTORS: usize = 24;

/// (node(x^stride)/node(0))^e
#[derive(Clone, Copy)]
pub struct PowerFactor {
    pub node: Id,
    pub stride: i64,
    pub e: Ratio,
}

impl Graph<'_> {
    /// A routine with one operand.
    pub fn apply(&mut self, routine: Routine, a: Id) -> Result<Value> {
        Ok(self.node(Op::Routine(routine, a, 0))?)
    }

    pub fn times(&mut self, a: Value, b: Value) -> Result<Value> {
        if a.is_zero() || b.is_zero() {
            return Ok(Value::ZERO);
        }
        if let Some([monomial, other]) = [[a, b], [b, a]].into_iter().find(|pair| pair[0].node == 0) {
            return self
                .scaled(other, monomial.scale)
                .and_then(|product| self.placed(product, monomial.shift, 1));
        }
        let stride = self.common_stride(a, b);
        for [a, b] in [[a, b], [b, a]] {
            let is_sparse = self[a.node].degree.saturating_mul(a.stride) / stride.max(1) > SPARSE_DEGREE;
            if let Some(count) = self.monomials(a).filter(|_| is_sparse) {
                let start = self.stack.len();
                for i in 0..count {
                    let term = self.monomial(a, i).and_then(|monomial| self.times(monomial, b))?;
                    self.stack.push(term)?;
                }
                return self.sum(start);
            }
        }
        let [p, q] = [self.spread(a, stride)?, self.spread(b, stride)?];
        let product = Value { scale: a.scale, ..self.node(Op::Product(p.min(q), p.max(q)))? };
        self.scaled(product, b.scale).and_then(|product| self.placed(product, a.shift + b.shift, stride))
    }

    fn common_stride(&self, a: Value, b: Value) -> i64 {
        let stride = gcd(a.stride, b.stride);
        if self.is_late(a) || self.is_late(b) { stride.min(1) } else { stride }
    }

    /// The node of a value, in x^stride.
    fn spread(&mut self, value: Value, stride: i64) -> Result<Id> {
        self.plain(Value { scale: Ratio::ONE, shift: 0, ..value }, stride)
    }

    /// Takes the values from `start` on off the stack, and multiplies them by a tree. It is built depth first, so
    /// that few of its nodes are alive at once.
    pub fn product(&mut self, start: usize) -> Result<Value> {
        let count = self.stack.len() - start;
        let mut end = start;
        for i in 0..count {
            let mut product = self.stack[start + i];
            let joins = if i + 1 == count { end - start } else { i.trailing_ones() as usize };
            for _ in 0..joins {
                end -= 1;
                product = self.times(self.stack[end], product)?;
            }
            (self.stack[end], end) = (product, end + 1);
        }
        let product = self.stack.get(start).copied().unwrap_or(Value::ONE);
        self.stack.truncate(start);
        Ok(product)
    }

    /// Over a unit. If it `splits`, each factor of the divisor divides by itself.
    pub fn over(&mut self, a: Value, b: Value, splits: bool) -> Result<Value> {
        let a = self.scaled(a, b.scale.inverse().expect("it is not zero"))?;
        let mut a = self.placed(a, -b.shift, 1)?;
        let b = Value { scale: Ratio::ONE, shift: 0, ..b };
        if b.node == 0 || a.is_zero() {
            return Ok(a);
        }
        if let Some(quotient) = self.cancelled(a, b)? {
            return self.times(Value { node: 0, stride: 0, ..a }, quotient);
        }
        let is_plain = |graph: &Self, factor: &PowerFactor| {
            factor.e == Ratio::ONE && !matches!(graph[factor.node].op, Op::Routine(Routine::Exp, ..))
        };
        let factors = self.factors(b, splits);
        if factors.len() <= 1 && factors.iter().all(|factor| is_plain(self, factor)) {
            return self.quotient(a, b);
        }
        for factor in factors {
            a = if is_plain(self, &factor) {
                let quotient =
                    self.quotient(a, Value { node: factor.node, stride: factor.stride, ..Value::ONE })?;
                self.coefficient(factor.node, 0).and_then(|first| self.times(quotient, first))?
            } else {
                self.unit_power(PowerFactor { e: -factor.e, ..factor })
                    .and_then(|power| self.times(a, power))?
            };
        }
        self.coefficient(b.node, 0).and_then(|first| self.over(a, first, false))
    }

    /// The quotient of the nodes of two units, if they are the same or (1 − x^jk)^e and (1 − x^k)^e.
    fn cancelled(&mut self, a: Value, b: Value) -> Result<Option<Value>> {
        if a.node != b.node || b.stride == 0 || a.stride % b.stride != 0 {
            return Ok(None);
        }
        let (base, e) = if let Op::Routine(Routine::WholePower(e), base, _) = self[a.node].op {
            (base, e as i64)
        } else {
            (a.node, 1)
        };
        match a.stride / b.stride {
            1 => Ok(Some(Value::ONE)),
            count if self.terms(base) == [Value::ONE, Value::X.negated()] => {
                let ones = self.add(Op::Sieved(Sieved::Power(0)))?;
                let sum = self.node(Op::Truncated(ones, count - 1))?;
                self.whole_power(sum, e).and_then(|power| self.placed(power, 0, b.stride)).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// For a unit b without a scale or a shift.
    fn quotient(&mut self, a: Value, b: Value) -> Result<Value> {
        if b.stride == 0 {
            let first = self.coefficient(b.node, 0)?;
            let inverse = match (first.as_ratio().and_then(Ratio::inverse), self[first.node].op) {
                (Some(inverse), _) => Value::number(inverse),
                (_, Op::Multinomial { above, below: [k, 0] }) => {
                    self.node(Op::Multinomial { above: k, below: [above, 0] })?
                }
                _ => self.node(Op::Reciprocal(first.node))?,
            };
            return self.times(a, inverse);
        }
        let stride = self.common_stride(a, b);
        let [p, q] = [self.spread(a, stride)?, self.spread(b, stride)?];
        self.learn(q, ConstantTerm::NonZero);
        let quotient = Value { scale: a.scale, ..self.node(Op::Routine(Routine::Quotient, p, q))? };
        self.placed(quotient, a.shift, stride)
    }

    /// The factors that a unit was made of. Without `splits` it only looks through operations on one series.
    pub fn factors(&self, value: Value, splits: bool) -> ArrayVec<PowerFactor, MAX_FACTORS> {
        let mut factors = ArrayVec::new();
        let mut i = 0;
        factors.push(PowerFactor { node: value.node, stride: value.stride, e: Ratio::ONE });
        for _ in 0..4 * MAX_FACTORS {
            let Some(&factor) = factors.get(i) else { break };
            let part = |node, e: Ratio| Some(PowerFactor { node, e: factor.e.times(e)?, ..factor });
            let may_split =
                |a: Id, b: Id| splits && !factors.is_full() || self[a].degree.min(self[b].degree) == 0;
            let parts = match (self[factor.node].op, self.terms(factor.node)) {
                _ if self[factor.node].degree == 0 => Some([None, None]),
                _ if self[factor.node].is_open => None,
                (Op::Product(a, b), _) if a == b => part(a, Ratio::whole(2)).map(|a| [Some(a), None]),
                (Op::Product(a, b), _) if may_split(a, b) => Some([part(a, Ratio::ONE), part(b, Ratio::ONE)]),
                (Op::Routine(Routine::Quotient, a, b), _) if may_split(a, b) => {
                    Some([part(a, Ratio::ONE), part(b, -Ratio::ONE)])
                }
                (Op::Routine(Routine::Power(e), a, _), _) => part(a, e).map(|a| [Some(a), None]),
                (Op::Routine(Routine::WholePower(e), a, _), _) => {
                    part(a, Ratio::whole(e as i64)).map(|a| [Some(a), None])
                }
                (_, &[Value { node, shift: 0, stride, .. }]) => stride
                    .checked_mul(factor.stride)
                    .map(|stride| [Some(PowerFactor { node, stride, ..factor }), None]),
                _ => None,
            };
            let Some(parts) = parts else {
                i += 1;
                continue;
            };
            factors.remove(i);
            factors.extend(parts.into_iter().flatten().filter(|part| self[part.node].degree > 0));
        }
        factors
    }

    pub fn unit_power(&mut self, PowerFactor { node, stride, e }: PowerFactor) -> Result<Value> {
        self.learn(node, ConstantTerm::NonZero);
        let power = match (self[node].op, e.to_whole()) {
            (Op::Routine(Routine::Exp, h, _), _) => self
                .plain(Value { scale: e, ..self.value(h) }, 1)
                .and_then(|h| self.apply(Routine::Exp, h))?,
            (_, Some(e)) if e >= -1 || self[node].is_open => {
                let a = self.value(node);
                let first = self.coefficient(node, 0)?;
                let [base, scale] = if e < 0 {
                    [self.quotient(Value::ONE, a)?, first]
                } else {
                    [a, self.over(Value::ONE, first, false)?]
                };
                let [power, scale] = [self.whole_power(base, e.abs())?, self.whole_power(scale, e.abs())?];
                self.times(power, scale)?
            }
            _ => self.apply(Routine::Power(e), node)?,
        };
        self.placed(power, 0, stride)
    }

    /// For e ≥ 0.
    pub fn whole_power(&mut self, a: Value, e: i64) -> Result<Value> {
        if e <= 1 || a.is_zero() {
            return Ok(if e == 0 { Value::ONE } else { a });
        }
        let base = self.value(a.node);
        let power = match self[a.node].op {
            Op::One => base,
            Op::Routine(Routine::Exp, ..) if e > 2 && !self.is_open(a) => {
                self.unit_power(PowerFactor { node: a.node, stride: 1, e: Ratio::whole(e) })?
            }
            _ if e == 2 => self.times(base, base)?,
            _ => self.apply(Routine::WholePower(e as u64), a.node)?,
        };
        let scale = match a.scale.pow(e) {
            Some(scale) => Value::number(scale),
            None => self
                .plain(Value::number(a.scale), 1)
                .and_then(|scale| self.apply(Routine::WholePower(e as u64), scale))?,
        };
        let power = self.times(power, scale)?;
        self.placed(power, a.shift.saturating_mul(e), a.stride)
    }

    /// The first `count` terms of f at b, by baby steps and giant steps: 2√count products.
    pub fn evaluate(&mut self, f: Id, b: Value, count: i64) -> Result<Value> {
        let steps = count.isqrt().max(1);
        let start = self.stack.len();
        self.stack.push(Value::ONE)?;
        for i in 0..steps as usize {
            let power = self.times(self.stack[start + i], b)?;
            self.stack.push(power)?;
        }
        let giant = self.stack[start + steps as usize];
        let mut sum = Value::ZERO;
        for first in (0..count as usize).step_by(steps as usize).rev() {
            let terms = self.stack.len();
            let higher = self.times(sum, giant)?;
            self.stack.push(higher)?;
            for i in 0..steps.min(count - first as i64) as usize {
                let term = self
                    .coefficient(f, (first + i) as i64)
                    .and_then(|c| self.times(c, self.stack[start + i]))?;
                self.stack.push(term)?;
            }
            sum = self.sum(terms)?;
        }
        self.stack.truncate(start);
        Ok(sum)
    }
}
