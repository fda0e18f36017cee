//! Products, quotients and powers of values.

use arrayvec::ArrayVec;
use num_integer::gcd;

use super::builder::{Builder, Result};
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{ENDLESS, Id, Lead, Op, Transcendent, Value};

/// A short polynomial whose degree is above this multiplies term by term.
const SPARSE_DEGREE: i64 = 32;
/// The most factors that a node is taken apart into.
const MAX_FACTORS: usize = 24;

/// (node(x^stride)/node(0))^e
#[derive(Clone, Copy)]
pub struct Factor {
    pub node: Id,
    pub stride: i64,
    pub e: Ratio,
}

impl Builder<'_> {
    #[inline]
    pub fn scaled(&mut self, value: Value, factor: Ratio) -> Result<Value> {
        match value.scale.times(factor) {
            Some(Ratio::ZERO) => Ok(Value::ZERO),
            Some(scale) => Ok(Value { scale, ..value }),
            None => Ok(Value {
                scale: factor,
                node: self.plain(Value { shift: 0, ..value }, value.stride)?,
                ..value
            }),
        }
    }

    pub fn mul(&mut self, a: Value, b: Value) -> Result<Value> {
        if a.is_zero() || b.is_zero() {
            return Ok(Value::ZERO);
        }
        for [a, b] in [[a, b], [b, a]] {
            if a.node == 0 {
                let b = self.scaled(b, a.scale)?;
                return self.placed(b, a.shift, 1);
            }
        }
        let stride = gcd(a.stride, b.stride).min(if self.graph.is_late(a) || self.graph.is_late(b) {
            1
        } else {
            ENDLESS
        });
        for [a, b] in [[a, b], [b, a]] {
            let is_sparse =
                self.graph[a.node].degree.saturating_mul(a.stride) / stride.max(1) > SPARSE_DEGREE;
            if let Some(count) = self.monomials(a).filter(|_| is_sparse) {
                let start = self.stack.len();
                for i in 0..count {
                    let term = self.monomial(a, i).and_then(|monomial| self.mul(monomial, b))?;
                    self.stack.push(term)?;
                }
                return self.sum(start);
            }
        }
        let [p, q] = [self.spread(a, stride)?, self.spread(b, stride)?];
        let product = Value { scale: a.scale, ..self.node(Op::Product(p.min(q), p.max(q)))? };
        let product = self.scaled(product, b.scale)?;
        self.placed(product, a.shift + b.shift, stride)
    }

    /// The node of a value, in x^stride.
    fn spread(&mut self, value: Value, stride: i64) -> Result<Id> {
        self.plain(Value { scale: Ratio::ONE, shift: 0, ..value }, stride)
    }

    /// Takes the values from `start` on off the stack, and multiplies them by a tree.
    pub fn product(&mut self, start: usize) -> Result<Value> {
        while self.stack.len() > start + 1 {
            let count = self.stack.len() - start;
            for i in 0..count.div_ceil(2) {
                let (a, b) = (self.stack[start + 2 * i], self.stack.get(start + 2 * i + 1).copied());
                self.stack[start + i] = b.map_or(Ok(a), |b| self.mul(a, b))?;
            }
            self.stack.truncate(start + count.div_ceil(2));
        }
        let product = self.stack.get(start).copied().unwrap_or(Value::ONE);
        self.stack.truncate(start);
        Ok(product)
    }

    /// The value with a node that has a constant term.
    fn divisor(&mut self, b: Value) -> Result<Value> {
        let b = self.tighten(b, ENDLESS)?;
        if b.is_zero() {
            Err(self.refuse(Error::NoSeries, format_args!("This divides by zero.")))
        } else {
            Ok(b)
        }
    }

    pub fn div(&mut self, a: Value, b: Value) -> Result<Value> {
        let b = self.divisor(b)?;
        let a = self.scaled(a, b.scale.inverse().expect("it is not zero"))?;
        let (mut a, b) = (self.placed(a, -b.shift, 1)?, Value { scale: Ratio::ONE, shift: 0, ..b });
        if b.node == 0 || a.is_zero() {
            return Ok(a);
        }
        // In doubles, multiplying a divisor out would bring in the signs that its factors lack.
        let factors = self.factors(b, self.is_floating());
        if matches!(factors[..], [] | [Factor { e: Ratio::ONE, .. }])
            && !matches!(self.graph[b.node].op, Op::Exp(_))
        {
            return self.quotient(a, b);
        }
        for Factor { node, stride, e } in factors {
            let factor = Value { node, stride, ..Value::ONE };
            a = if e == Ratio::ONE && !matches!(self.graph[node].op, Op::Exp(_)) {
                let (quotient, lead) = (self.quotient(a, factor)?, self.coefficient(node, 0)?);
                self.mul(quotient, lead)?
            } else {
                self.unit_power(Factor { node, stride, e: -e }).and_then(|power| self.mul(a, power))?
            };
        }
        let lead = self.coefficient(b.node, 0)?;
        self.div(a, lead)
    }

    /// For a b that is only a node with a constant term, and a stride.
    fn quotient(&mut self, a: Value, b: Value) -> Result<Value> {
        if b.stride == 0 {
            let node = self.graph[b.node];
            let inverse = match (node.lead, node.op) {
                (Lead::Is(lead), _) => Value::number(lead.inverse().expect("it is not zero")),
                (_, Op::Coefficient(table, k)) if self.graph[table].op == Op::Factorials => {
                    self.inverse_factorial(k)?
                }
                _ => self.node(Op::Quotient(0, node.shadow))?,
            };
            return self.mul(a, inverse);
        }
        let stride = gcd(a.stride, b.stride);
        let ids = [self.spread(a, stride)?, self.spread(b, stride)?];
        let quotient = if self.is_in_loop(a) || self.is_in_loop(b) {
            // q = (a − (b − b(0))·q)/b(0)
            let [a, b] = ids.map(|id| self.graph.value(id));
            let (lead, rest) = (self.leading(b)?, self.tail(b, 1, Lead::Unknown)?);
            let shadow = self.node(Op::Quotient(self.graph[a.node].shadow, self.graph[b.node].shadow))?;
            self.echo(shadow, [a, b], 0, |builder, q| {
                let numerator = builder.mul(rest, q).and_then(|product| builder.sub(a, product))?;
                builder.div(numerator, lead)
            })?
        } else {
            self.node(Op::Quotient(ids[0], ids[1]))?
        };
        let quotient = self.scaled(quotient, a.scale)?;
        self.placed(quotient, a.shift, stride)
    }

    /// The factors that a node with a constant term was made of. Without `splits` it only looks through
    /// operations on one series.
    pub fn factors(&self, value: Value, splits: bool) -> ArrayVec<Factor, MAX_FACTORS> {
        let (mut factors, mut i) = (ArrayVec::new(), 0);
        factors.push(Factor { node: value.node, stride: value.stride, e: Ratio::ONE });
        for _ in 0..4 * MAX_FACTORS {
            let Some(&factor) = factors.get(i) else { break };
            let (facts, part) = (&self.graph[factor.node], |node, e: Ratio| {
                Some(Factor { node, e: factor.e.times(e)?, ..factor })
            });
            let may_split = |a: Id, b: Id| {
                splits && !factors.is_full() || self.graph[a].degree.min(self.graph[b].degree) == 0
            };
            let parts = match (facts.op, self.graph.terms(factor.node)) {
                _ if facts.degree == 0 => Some([None, None]),
                _ if facts.in_loop != 0 => None,
                (Op::Product(a, b), _) if a == b => part(a, Ratio::whole(2)).map(|a| [Some(a), None]),
                (Op::Product(a, b), _) if may_split(a, b) => Some([part(a, Ratio::ONE), part(b, Ratio::ONE)]),
                (Op::Quotient(a, b), _) if may_split(a, b) => {
                    Some([part(a, Ratio::ONE), part(b, -Ratio::ONE)])
                }
                (Op::Power(a, e), _) => part(a, e).map(|a| [Some(a), None]),
                (Op::WholePower(a, e), _) => part(a, Ratio::whole(e as i64)).map(|a| [Some(a), None]),
                (_, &[Value { node, shift: 0, stride, .. }]) => stride
                    .checked_mul(factor.stride)
                    .map(|stride| [Some(Factor { node, stride, ..factor }), None]),
                _ => None,
            };
            let Some(parts) = parts else {
                i += 1;
                continue;
            };
            factors.remove(i);
            factors.extend(parts.into_iter().flatten().filter(|part| self.graph[part.node].degree > 0));
        }
        factors
    }

    pub fn pow(&mut self, a: Value, e: Ratio) -> Result<Value> {
        if let Some(e @ 0..) = e.to_whole() {
            return self.whole_power(a, e);
        }
        if e == -Ratio::ONE {
            return self.div(Value::ONE, a);
        }
        let a = if e.num < 0 { self.divisor(a)? } else { self.tighten(a, ENDLESS)? };
        if a.is_zero() {
            return Ok(a);
        }
        let shift = match e.times(Ratio::whole(a.shift)) {
            Some(shift) if shift.den > 1 => {
                return Err(self.refuse(
                    Error::NoSeries,
                    format_args!(
                        "This is no power series: it has a branch point, and starts with x^({shift})."
                    ),
                ));
            }
            shift => shift.map_or(i64::MAX, |shift| shift.num),
        };
        let mut power = self.leading(a).and_then(|lead| self.constant_power(lead, e))?;
        for factor in self.factors(a, self.is_floating()) {
            let Some(e) = factor.e.times(e) else { return Err(self.huge_exponent()) };
            power = self.unit_power(Factor { e, ..factor }).and_then(|factor| self.mul(power, factor))?;
        }
        self.placed(power, shift, 1)
    }

    pub fn huge_exponent(&mut self) -> super::builder::Stop {
        self.refuse(
            Error::TooLong,
            format_args!("This exponent is too large: it must be a ratio of numbers below 2^60."),
        )
    }

    fn unit_power(&mut self, Factor { node, stride, e }: Factor) -> Result<Value> {
        let a = self.graph.value(node);
        let power = match (self.graph[node].op, e.to_whole()) {
            (Op::Exp(h), _) => {
                let h = self.plain(Value { scale: e, ..self.graph.value(h) }, 1)?;
                self.node(Op::Exp(h))?
            }
            (_, Some(e @ -1..)) => {
                let power = if e < 0 { self.quotient(Value::ONE, a)? } else { self.whole_power(a, e)? };
                let scale =
                    self.coefficient(node, 0).and_then(|lead| self.constant_power(lead, Ratio::whole(-e)))?;
                self.mul(power, scale)?
            }
            (_, Some(e)) if self.is_in_loop(a) => {
                let inverse = self.unit_power(Factor { node, stride: 1, e: -Ratio::ONE })?;
                self.whole_power(inverse, -e)?
            }
            _ if self.is_in_loop(a) => {
                let log = self.unit_log(node).and_then(|log| self.scaled(log, e))?;
                self.exp(log)?
            }
            _ => self.node(Op::Power(node, e))?,
        };
        self.placed(power, 0, stride)
    }

    fn whole_power(&mut self, a: Value, e: i64) -> Result<Value> {
        if e <= 1 || a.is_zero() {
            return Ok(if e == 0 { Value::ONE } else { a });
        }
        let base = self.graph.value(a.node);
        let mut power = base;
        if self.is_in_loop(a) || e == 2 {
            for bit in (0..e.ilog2()).rev() {
                power = self.mul(power, power)?;
                power = if e >> bit & 1 == 1 { self.mul(power, base)? } else { power };
            }
        } else if matches!(self.graph[a.node].op, Op::Exp(_)) {
            power = self.unit_power(Factor { node: a.node, stride: 1, e: Ratio::whole(e) })?;
        } else if a.node != 0 {
            power = self.node(Op::WholePower(a.node, e as u64))?;
        }
        let scale = match a.scale.pow(e) {
            Some(scale) => Value::number(scale),
            None => self
                .plain(Value::number(a.scale), 1)
                .and_then(|scale| self.node(Op::WholePower(scale, e as u64)))?,
        };
        let power = self.mul(power, scale)?;
        self.placed(power, a.shift.saturating_mul(e), a.stride)
    }

    /// For a constant that is not zero.
    fn constant_power(&mut self, c: Value, e: Ratio) -> Result<Value> {
        if let Some(e) = e.to_whole() {
            let base = if e < 0 { self.div(Value::ONE, c)? } else { c };
            return self.whole_power(base, e.abs());
        }
        let small = if self.are_equal(c, Value::ONE)? { Some(Ratio::ONE) } else { self.small(c)? };
        match small.and_then(|c| c.root(e.den)) {
            Some(root) => self.constant_power(Value::number(root), Ratio::whole(e.num)),
            None if self.is_floating() => self.transcendent(Transcendent::Power(e), c),
            None => Err(match small {
                Some(c) => self.refuse(
                    Error::ConstantTerm,
                    format_args!("This needs ({c})^(1/{}), which is no positive rational number: only doubles have it.", e.den),
                ),
                None => self.refuse(Error::ConstantTerm, format_args!("The first coefficient under a root must be a ratio of numbers below 2^60.")),
            }),
        }
    }

    /// a^b, for any b.
    pub fn power(&mut self, a: Value, b: Value) -> Result<Value> {
        if let Some(e) = b.as_ratio() {
            return self.pow(a, e);
        }
        // A base that starts with 1 takes any exponent, which spares asking for its value.
        let starts_with_one = a.shift == 0 && self.graph[a.node].lead.times(a.scale) == Lead::Is(Ratio::ONE);
        if b.is_constant() && (!starts_with_one || self.is_floating() && !self.graph[b.node].is_rational) {
            match self.small(b)? {
                Some(e) => return self.pow(a, e),
                None if !self.is_floating() => return Err(self.huge_exponent()),
                None => {}
            }
        }
        let exponent = self.log(a).and_then(|log| self.mul(b, log))?;
        self.exp(exponent)
    }
}
