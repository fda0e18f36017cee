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
/// The most steps that the search for those factors takes.
const MAX_FACTORING_STEPS: usize = 4 * MAX_FACTORS;

/// The factor (node(x^stride)/node(0))^e.
#[derive(Clone, Copy)]
pub struct PowerFactor {
    pub node: Id,
    pub stride: i64,
    pub e: Ratio,
}

impl Graph<'_> {
    /// Applies a routine with one operand.
    pub fn apply(&mut self, routine: Routine, a: Id) -> Result<Value> {
        Ok(self.node(Op::Routine(routine, a, 0))?)
    }

    /// Returns a·b. A monomial or a short sparse polynomial needs no `Product` node.
    pub fn times(&mut self, a: Value, b: Value) -> Result<Value> {
        if a.is_zero() || b.is_zero() {
            return Ok(Value::ZERO);
        }
        if a.node == 0 {
            return self.times_monomial(b, a);
        }
        if b.node == 0 {
            return self.times_monomial(a, b);
        }

        let stride = self.common_stride(a, b);
        for [polynomial, other] in [[a, b], [b, a]] {
            let degree = self[polynomial.node].degree.saturating_mul(polynomial.stride) / stride.max(1);
            if degree > SPARSE_DEGREE
                && let Some(count) = self.monomials(polynomial)
            {
                let start = self.stack.len();
                for i in 0..count {
                    let monomial = self.monomial(polynomial, i)?;
                    let term = self.times(monomial, other)?;
                    self.stack.push(term)?;
                }
                return self.sum(start);
            }
        }

        let left = self.node_in_stride(a, stride)?;
        let right = self.node_in_stride(b, stride)?;
        // The operands are sorted, so that ab and ba are one node.
        let product = self.node(Op::Product(left.min(right), left.max(right)))?;
        let product = self.scaled(Value { scale: a.scale, ..product }, b.scale)?;
        self.placed(product, a.shift + b.shift, stride)
    }

    fn times_monomial(&mut self, value: Value, monomial: Value) -> Result<Value> {
        let product = self.scaled(value, monomial.scale)?;
        self.placed(product, monomial.shift, 1)
    }

    /// Returns the greatest common divisor of two values' strides, but at most 1 if either value is late.
    fn common_stride(&self, a: Value, b: Value) -> i64 {
        let stride = gcd(a.stride, b.stride);
        if self.is_late(a) || self.is_late(b) { stride.min(1) } else { stride }
    }

    /// Returns a value without its scale and shift, as a node in the variable x^stride.
    fn node_in_stride(&mut self, value: Value, stride: i64) -> Result<Id> {
        self.plain(Value { scale: Ratio::ONE, shift: 0, ..value }, stride)
    }

    /// Takes the values from `start` on off the stack, and multiplies them by a tree. The tree is built depth
    /// first, so that few of its nodes are alive at once.
    pub fn product(&mut self, start: usize) -> Result<Value> {
        let count = self.stack.len() - start;
        // The finished subtrees lie in `start..end`. They merge like the digits of a binary counter.
        let mut end = start;
        for i in 0..count {
            let mut product = self.stack[start + i];
            let joins = if i + 1 == count { end - start } else { i.trailing_ones() as usize };
            for _ in 0..joins {
                end -= 1;
                product = self.times(self.stack[end], product)?;
            }
            self.stack[end] = product;
            end += 1;
        }
        let product = self.stack.get(start).copied().unwrap_or(Value::ONE);
        self.stack.truncate(start);
        Ok(product)
    }

    /// Returns a/b, for a unit b. If it `splits`, it divides by each factor of b in turn.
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

        let factors = self.factors(b, splits);
        if factors.len() <= 1 && factors.iter().all(|&factor| self.needs_quotient(factor)) {
            return self.quotient(a, b);
        }
        for factor in factors {
            a = self.over_factor(a, factor)?;
        }
        // Each factor has the constant term 1, so b(0) is left to divide by.
        let first = self.coefficient(b.node, 0)?;
        self.over(a, first, false)
    }

    /// Returns whether to divide by a factor, rather than multiply by its power with the opposite exponent.
    fn needs_quotient(&self, factor: PowerFactor) -> bool {
        factor.e == Ratio::ONE && !matches!(self[factor.node].op, Op::Routine(Routine::Exp, ..))
    }

    fn over_factor(&mut self, a: Value, factor: PowerFactor) -> Result<Value> {
        if self.needs_quotient(factor) {
            let divisor = Value { node: factor.node, stride: factor.stride, ..Value::ONE };
            let quotient = self.quotient(a, divisor)?;
            let first = self.coefficient(factor.node, 0)?;
            self.times(quotient, first)
        } else {
            let inverse = self.unit_power(PowerFactor { e: -factor.e, ..factor })?;
            self.times(a, inverse)
        }
    }

    /// Returns the quotient of the nodes of two units, if they are equal or (1 − x^jk)^e and (1 − x^k)^e.
    fn cancelled(&mut self, a: Value, b: Value) -> Result<Option<Value>> {
        if a.node != b.node || b.stride == 0 || a.stride % b.stride != 0 {
            return Ok(None);
        }
        let j = a.stride / b.stride;
        if j == 1 {
            return Ok(Some(Value::ONE));
        }

        let mut base = a.node;
        let mut e = 1;
        if let Op::Routine(Routine::WholePower(exponent), operand, _) = self[a.node].op {
            base = operand;
            e = exponent as i64;
        }
        if self.terms(base) != [Value::ONE, Value::X.negated()] {
            return Ok(None);
        }
        let ones = self.add(Op::Sieved(Sieved::Power(0)))?;
        let geometric_sum = self.node(Op::Truncated(ones, j - 1))?;
        let power = self.whole_power(geometric_sum, e)?;
        Ok(Some(self.placed(power, 0, b.stride)?))
    }

    /// Returns a/b as one division, for a unit b without a scale or a shift.
    fn quotient(&mut self, a: Value, b: Value) -> Result<Value> {
        if b.stride == 0 {
            let inverse = self.reciprocal_of_constant_term(b.node)?;
            return self.times(a, inverse);
        }
        let stride = self.common_stride(a, b);
        let dividend = self.node_in_stride(a, stride)?;
        let divisor = self.node_in_stride(b, stride)?;
        self.learn(divisor, ConstantTerm::NonZero);
        let quotient = self.node(Op::Routine(Routine::Quotient, dividend, divisor))?;
        self.placed(Value { scale: a.scale, ..quotient }, a.shift, stride)
    }

    fn reciprocal_of_constant_term(&mut self, node: Id) -> Result<Value> {
        let first = self.coefficient(node, 0)?;
        if let Some(inverse) = first.as_ratio().and_then(Ratio::inverse) {
            return Ok(Value::number(inverse));
        }
        if let Op::Multinomial { above, below: [k, 0] } = self[first.node].op {
            return Ok(self.node(Op::Multinomial { above: k, below: [above, 0] })?);
        }
        Ok(self.node(Op::Reciprocal(first.node))?)
    }

    /// Returns the factors that a unit was made of, without the constant ones. Unless it `splits`, it only
    /// looks through operations on one series.
    pub fn factors(&self, value: Value, splits: bool) -> ArrayVec<PowerFactor, MAX_FACTORS> {
        let mut factors = ArrayVec::<PowerFactor, MAX_FACTORS>::new();
        factors.push(PowerFactor { node: value.node, stride: value.stride, e: Ratio::ONE });
        // The factors before this position cannot be taken apart.
        let mut position = 0;
        for _ in 0..MAX_FACTORING_STEPS {
            let Some(&factor) = factors.get(position) else { break };
            match self.parts_of(factor, splits && !factors.is_full()) {
                Some(parts) => {
                    factors.remove(position);
                    factors.extend(parts.into_iter().flatten().filter(|part| self[part.node].degree > 0));
                }
                None => position += 1,
            }
        }
        factors
    }

    /// Takes a factor apart into at most two, or returns `None` if it stays whole. Unless it `splits`, at
    /// most one of the parts is not constant.
    fn parts_of(&self, factor: PowerFactor, splits: bool) -> Option<[Option<PowerFactor>; 2]> {
        let node = &self[factor.node];
        if node.degree == 0 {
            return Some([None, None]);
        }
        if node.is_open {
            return None;
        }

        let part = |node: Id, e: Ratio| Some(PowerFactor { node, e: factor.e.times(e)?, ..factor });
        let may_split = |a: Id, b: Id| splits || self[a].degree.min(self[b].degree) == 0;
        let only_part = match node.op {
            Op::Product(a, b) if a == b => part(a, Ratio::whole(2))?,
            Op::Product(a, b) if may_split(a, b) => return Some([part(a, Ratio::ONE), part(b, Ratio::ONE)]),
            Op::Routine(Routine::Quotient, a, b) if may_split(a, b) => {
                return Some([part(a, Ratio::ONE), part(b, -Ratio::ONE)]);
            }
            Op::Routine(Routine::Power(e), a, _) => part(a, e)?,
            Op::Routine(Routine::WholePower(e), a, _) => part(a, Ratio::whole(e as i64))?,
            Op::Linear(..) => {
                let &[Value { node, shift: 0, stride, .. }] = self.terms(factor.node) else { return None };
                PowerFactor { node, stride: stride.checked_mul(factor.stride)?, ..factor }
            }
            Op::One
            | Op::Digits(_)
            | Op::Constant(_)
            | Op::Input { .. }
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. }
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Coefficient(..)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::From(..)
            | Op::Product(..)
            | Op::Reciprocal(_)
            | Op::Hadamard(..)
            | Op::Termwise(..)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. }
            | Op::Routine(
                Routine::Quotient
                | Routine::Exp
                | Routine::Euler
                | Routine::Log
                | Routine::Elementary(_)
                | Routine::Revert
                | Routine::Compose(_),
                ..,
            )
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::Transcendent(..)
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::Rows(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::Unknown(_)
            | Op::BackEdge(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => return None,
        };
        Some([Some(only_part), None])
    }

    /// Returns the series that a factor stands for. Its node must have a constant term.
    pub fn unit_power(&mut self, factor: PowerFactor) -> Result<Value> {
        let PowerFactor { node, stride, e } = factor;
        self.learn(node, ConstantTerm::NonZero);
        let power = if let Op::Routine(Routine::Exp, h, _) = self[node].op {
            let exponent = self.plain(Value { scale: e, ..self.value(h) }, 1)?;
            self.apply(Routine::Exp, exponent)?
        } else if let Some(e) = e.to_whole()
            && (e >= -1 || self[node].is_open)
        {
            self.whole_unit_power(node, e)?
        } else {
            self.apply(Routine::Power(e), node)?
        };
        self.placed(power, 0, stride)
    }

    /// Returns (a/a(0))^e for a node a, by products and at most one quotient.
    fn whole_unit_power(&mut self, node: Id, e: i64) -> Result<Value> {
        let a = self.value(node);
        let first = self.coefficient(node, 0)?;
        let base = if e < 0 { self.quotient(Value::ONE, a)? } else { a };
        let scale = if e < 0 { first } else { self.over(Value::ONE, first, false)? };

        let power = self.whole_power(base, e.abs())?;
        let scale = self.whole_power(scale, e.abs())?;
        self.times(power, scale)
    }

    /// Returns a^e, for e ≥ 0.
    pub fn whole_power(&mut self, a: Value, e: i64) -> Result<Value> {
        if e <= 1 || a.is_zero() {
            return Ok(if e == 0 { Value::ONE } else { a });
        }

        let base = self.value(a.node);
        let op = self[a.node].op;
        let power = if op == Op::One {
            base
        } else if e == 2 {
            self.times(base, base)?
        } else if matches!(op, Op::Routine(Routine::Exp, ..)) && !self.is_open(a) {
            self.unit_power(PowerFactor { node: a.node, stride: 1, e: Ratio::whole(e) })?
        } else {
            self.apply(Routine::WholePower(e as u64), a.node)?
        };
        let scale = match a.scale.pow(e) {
            Some(scale) => Value::number(scale),
            None => {
                let scale = self.plain(Value::number(a.scale), 1)?;
                self.apply(Routine::WholePower(e as u64), scale)?
            }
        };
        let power = self.times(power, scale)?;
        self.placed(power, a.shift.saturating_mul(e), a.stride)
    }

    /// Evaluates the first `count` terms of f at b, by baby steps and giant steps: 2√count products.
    pub fn evaluate(&mut self, f: Id, b: Value, count: i64) -> Result<Value> {
        // The baby steps put the powers of b up to b^steps on the stack.
        let steps = count.isqrt().max(1);
        let powers_start = self.stack.len();
        self.stack.push(Value::ONE)?;
        for i in 0..steps as usize {
            let power = self.times(self.stack[powers_start + i], b)?;
            self.stack.push(power)?;
        }

        // The giant steps are Horner's rule in b^steps.
        let giant = self.stack[powers_start + steps as usize];
        let mut sum = Value::ZERO;
        for first in (0..count as usize).step_by(steps as usize).rev() {
            let terms_start = self.stack.len();
            let higher = self.times(sum, giant)?;
            self.stack.push(higher)?;
            for i in 0..steps.min(count - first as i64) as usize {
                let coefficient = self.coefficient(f, (first + i) as i64)?;
                let term = self.times(coefficient, self.stack[powers_start + i])?;
                self.stack.push(term)?;
            }
            sum = self.sum(terms_start)?;
        }
        self.stack.truncate(powers_start);
        Ok(sum)
    }
}
