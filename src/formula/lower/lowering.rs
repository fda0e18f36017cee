//! From a branch of the tree to its value.

use num_integer::gcd;

use super::Numbers;
use super::builder::{Builder, Result, Stop};
use super::functions::{FUNCTIONS, MSET};
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{Lead, Op, Transcendent, Value};
use crate::formula::syntax::{Branch, Constant, Item, MAX_INDICES, Tree};
use crate::memory::List;

/// The nodes and terms that any formula may unroll into. Each term of the result allows a few dozen more.
const MAX_SIZE: usize = 1 << 24;

pub struct Lowering<'l, 'a> {
    pub tree: &'l Tree<'l>,
    pub builder: &'l mut Builder<'a>,
    /// What each name that is an unknown stands for at present.
    pub unknowns: List<Value>,
    inputs: List<Option<Value>>,
    pub indices: [i64; MAX_INDICES],
    /// When the unknowns were last set, then when each index was.
    stamps: [u64; MAX_INDICES + 1],
    clock: u64,
    /// By position, each range with the stamp that its value is for.
    ranges: List<(usize, u64, Value)>,
    /// While a starting value is sought, what has no value yet is `Undefined` and no refusal.
    pub is_lenient: bool,
}

impl Builder<'_> {
    /// Refuses to grow by `count` nodes or terms if that is too much.
    pub fn afford(&mut self, count: i64) -> Result<()> {
        let limit = MAX_SIZE + self.graph.text.len() + 48 * self.settings.n;
        if (self.graph.size() + self.stack.len()).saturating_add(count as usize) > limit {
            return Err(self.refuse(
                Error::TooLong,
                format_args!("This has too many terms: a formula may unroll into at most {limit}."),
            ));
        }
        Ok(())
    }
}

impl<'l, 'a> Lowering<'l, 'a> {
    pub fn new(tree: &'l Tree<'l>, builder: &'l mut Builder<'a>) -> Result<Self> {
        let budget = builder.graph.budget();
        let is_range = |&position: &usize| matches!(tree.branches[position].item, Item::Range { .. });
        Ok(Self {
            tree,
            unknowns: List::filled(Value::ZERO, tree.names.len(), budget)?,
            inputs: List::filled(None, builder.inputs.count(), budget)?,
            ranges: List::collect(
                (0..tree.branches.len()).filter(is_range).map(|position| (position, 0, Value::ZERO)),
                budget,
            )?,
            builder,
            indices: [0; _],
            stamps: [1; _],
            clock: 1,
            is_lenient: false,
        })
    }

    pub fn set_unknown(&mut self, name: usize, value: Value) {
        self.clock += 1;
        (self.unknowns[name], self.stamps[0]) = (value, self.clock);
    }

    pub fn set_index(&mut self, depth: u8, k: i64) -> Result<()> {
        self.tick()?;
        (self.indices[depth as usize], self.stamps[depth as usize + 1]) = (k, self.clock);
        Ok(())
    }

    /// Counts a visit to a range's body. Terms that cancel or repeat take no room, but they take time.
    pub fn tick(&mut self) -> Result<()> {
        self.clock += 1;
        if self.clock.is_multiple_of(1 << 14) {
            self.builder.afford(self.clock as i64 / 4)?;
            self.builder.oracle.pause()?;
        }
        Ok(())
    }

    pub fn lower(&mut self, root: usize) -> Result<Value> {
        let (mut position, base) = (self.tree.branches[root].first as usize, self.builder.stack.len());
        while position <= root {
            if let Item::Body(range) = self.tree.branches[position].item {
                self.builder.stack.extend([Value::ZERO; 2])?;
                position = range as usize;
            }
            let branch = &self.tree.branches[position];
            let start = self.builder.stack.len() - branch.arity as usize;
            self.builder.place = branch.place;
            let value = self.value(position, branch, start).or_else(|stop| self.undefined(stop));
            self.builder.stack.truncate(if value.is_ok() { start } else { base });
            self.builder.stack.push(value?)?;
            position += 1;
        }
        Ok(self.builder.stack.pop().expect("the root has a value"))
    }

    #[cold]
    fn undefined(&mut self, stop: Stop) -> Result<Value> {
        match stop {
            Stop::Refused(Error::NoSeries | Error::ConstantTerm | Error::Undetermined) if self.is_lenient => {
                self.builder.node(Op::Undefined)
            }
            _ => Err(stop),
        }
    }

    /// For a branch whose children's values are on the stack from `start` on.
    #[inline]
    fn value(&mut self, position: usize, branch: &Branch, start: usize) -> Result<Value> {
        let builder = &mut *self.builder;
        // A copy of a value that has just been stored waits for the store, so none is made in vain.
        let [a, b] = match (branch.item, &builder.stack[start..]) {
            (Item::Sum | Item::Product, _) | (_, []) => [Value::ZERO; 2],
            (_, &[a]) => [a, Value::ZERO],
            (_, &[a, b, ..]) => [a, b],
        };
        match branch.item {
            Item::Small(ratio) => Ok(Value::number(ratio)),
            Item::Large(digits, exponent) => {
                let (digits, power) = (
                    builder.node(Op::Digits(digits))?,
                    builder.pow(Value::whole(10), Ratio::whole(exponent))?,
                );
                builder.mul(digits, power)
            }
            Item::Variable => Ok(Value::X),
            Item::Index(depth) => Ok(Value::whole(self.indices[depth as usize])),
            Item::Unknown(name) => Ok(self.unknowns[name as usize]),
            Item::Input(input) => self.input(input),
            Item::Coefficient(input) => {
                let k = builder.whole(a, "The index of a coefficient")?;
                self.input_coefficient(input, k)
            }
            Item::Constant(constant) => self.constant(constant),
            Item::Negative => Ok(a.negated()),
            Item::Divisor => Ok(a),
            Item::Sum => builder.sum(start),
            Item::Product => self.product(position, start),
            Item::Power => builder.power(a, b),
            Item::Factorial => builder.factorial(a),
            Item::Prime => builder.derivative(a),
            Item::Compose => builder.compose(a, b),
            Item::Function(function) if branch.arity == 1 => (FUNCTIONS[function as usize].apply)(builder, a),
            Item::Function(MSET) => builder.multisets_of(a, b),
            Item::Function(_) => builder.binomial(a, b),
            Item::Range { .. } => {
                let place = self.ranges.partition_point(|range| range.0 < position);
                let stamp = self.stamps[(u8::BITS - branch.indices.leading_zeros()) as usize];
                if self.ranges[place].1 != stamp {
                    // An outer range asks many times, so what has no value is remembered too.
                    let value = self.range(position, a, (branch.arity == 4).then_some(b));
                    self.ranges[place] = (position, stamp, value.or_else(|stop| self.undefined(stop))?);
                }
                Ok(self.ranges[place].2)
            }
            Item::Body(_) => unreachable!("a range lowers its own body"),
        }
    }

    fn constant(&mut self, constant: Constant) -> Result<Value> {
        let (name, builder) = (self.tree.quote(self.builder.place), &mut *self.builder);
        let parts = match (constant, builder.settings.numbers) {
            (Constant::E, Numbers::Reals | Numbers::Complex) => {
                return builder.transcendent(Transcendent::Exp, Value::ONE);
            }
            (Constant::Pi, Numbers::Reals | Numbers::Complex) => [std::f64::consts::PI, 0.0],
            (Constant::I, Numbers::Complex) => [0.0, 1.0],
            (Constant::I, _) => {
                return Err(builder.refuse(
                    Error::ConstantTerm,
                    format_args!("The constant {name} is for complex doubles only."),
                ));
            }
            _ => {
                return Err(builder.refuse(
                    Error::ConstantTerm,
                    format_args!("The constant {name} is not rational, and is for doubles only."),
                ));
            }
        };
        builder
            .node(Op::Double(parts.map(f64::to_bits)))
            .and_then(|value| builder.tail(value, 0, Lead::NonZero))
    }

    /// All the factors over all the divisors.
    fn product(&mut self, position: usize, start: usize) -> Result<Value> {
        let (builder, mut divisors, mut vanishes) = (&mut *self.builder, 0, false);
        let end = builder.stack.len();
        for (child, i) in self.tree.children(position).zip((start..end).rev()) {
            let branch = &self.tree.branches[child];
            if branch.item == Item::Divisor {
                // A multiple of x counts as 0 then, even over a divisor that is 0 too.
                let divisor = builder.stack[i];
                vanishes |= self.is_lenient && branch.has_unknown && (divisor.is_zero() || divisor.shift > 0);
                divisors += 1;
                builder.stack.swap(i, end - divisors);
            }
        }
        let divisor = builder.product(end - divisors)?;
        let product = builder.product(start)?;
        let quotient = match divisors {
            0 => return Ok(product),
            _ if vanishes => Err(Error::NoSeries.into()),
            _ => builder.div(product, divisor),
        };
        quotient
            .or_else(|stop| self.undefined(stop).and_then(|undefined| self.builder.mul(product, undefined)))
    }

    fn input(&mut self, input: u32) -> Result<Value> {
        if let Some(value) = self.inputs[input as usize] {
            return Ok(value);
        }
        let (inputs, i) = (self.builder.inputs, input as usize);
        let support = (0..inputs.len(i)).filter(|&k| !inputs.is_zero(i, k));
        let (Some(start), Some(last)) = (support.clone().next(), support.clone().next_back()) else {
            return Ok(Value::ZERO);
        };
        let value = if start == last {
            Value { shift: start as i64, ..self.input_coefficient(input, start as i64)? }
        } else {
            let step = support
                .into_iter()
                .try_fold(0, |step, k| Some(gcd(step, k - start)).filter(|&step| step != 1))
                .unwrap_or(1);
            let node = self.input_node(input, start, step, (last - start) / step)?.node;
            Value { node, shift: start as i64, stride: step as i64, ..Value::ONE }
        };
        Ok(*self.inputs[i].insert(value))
    }

    fn input_coefficient(&mut self, input: u32, k: i64) -> Result<Value> {
        let (inputs, i) = (self.builder.inputs, input as usize);
        if !(0..inputs.len(i) as i64).contains(&k) {
            return Ok(Value::ZERO);
        }
        inputs
            .small(i, k as usize)
            .map_or_else(|| self.input_node(input, k as usize, 0, 0), |small| Ok(Value::number(small)))
    }

    /// For a first term that is not zero.
    fn input_node(&mut self, input: u32, start: usize, step: usize, degree: usize) -> Result<Value> {
        let builder = &mut *self.builder;
        let id = builder.node(Op::Input { input, start, step })?.node;
        // Residues may cancel where the numbers that stand for them do not.
        let numbers = builder.settings.numbers;
        let small = builder
            .inputs
            .small(input as usize, start)
            .filter(|&lead| numbers != Numbers::Residues || lead == Ratio::ONE);
        let node = builder.graph.node_mut(id);
        (node.lead, node.degree) = (small.map_or(Lead::NonZero, Lead::Is), degree as i64);
        node.is_rational = numbers != Numbers::Complex;
        Ok(builder.graph.value(id))
    }
}
