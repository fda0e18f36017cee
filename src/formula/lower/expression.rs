//! From a branch of the tree to its value.

use arrayvec::ArrayVec;
use num_integer::gcd;

use super::functions::{Definition, FUNCTIONS, spelling};
use super::planner::Planner;
use super::powers::{div, pow, power};
use super::statements::System;
use super::{compose, elementary};
use crate::error::ErrorCode;
use crate::formula::ir::{Op, RowOp, Value};
use crate::formula::ratio::Ratio;
use crate::formula::request::InputNames;
use crate::formula::source::{Place, Result, Stop, refuse};
use crate::formula::syntax::{self, Branch, Item, MAX_INDICES, Scope, SeriesCall, Tree};
use crate::memory::{List, MAX_LEN};

/// The most leading zeros of a factor that are sought for an equation's sake.
const HIDDEN_ZEROS: i64 = 32;

/// What a name stands for, or the number of the failure that its definition met.
pub type Binding = std::result::Result<Value, u32>;

pub struct Lowering<'l, 'p, 'a> {
    pub tree: &'l Tree<'l>,
    pub system: &'l System,
    pub p: &'l mut Planner<'p, 'a>,
    /// By name: its series at 0, and if it is defined without a loop, its value where the variable is something else.
    pub at_zero: List<Binding>,
    pub elsewhere: List<Option<Binding>>,
    pub failures: List<Stop>,
    inputs: List<Option<Value>>,
    /// The values of a recursion's function that are known so far.
    pub recursion: Option<(u32, i64, List<Value>)>,
    pub frame: Frame,
    /// When anything but an index was last changed, then when each index was.
    stamps: [u64; MAX_INDICES + 1],
    clock: u64,
    /// By position, each range with the stamp that its value is for.
    ranges: List<(usize, u64, Value)>,
    /// The names whose starting values are being sought. Meanwhile, what has no value yet is `Undefined` and no refusal.
    pub starting: &'l [usize],
    /// The place of all its nodes, if this tree has another text than the graph.
    pub place: Option<Place>,
}

/// What a call of a function puts aside.
#[derive(Clone, Default)]
pub struct Frame {
    pub indices: [i64; MAX_INDICES],
    pub arguments: ArrayVec<Value, 6>,
    pub depth: usize,
}

impl<'l, 'p, 'a> Lowering<'l, 'p, 'a> {
    pub fn new(tree: &'l Tree<'l>, system: &'l System, p: &'l mut Planner<'p, 'a>) -> Result<Self> {
        let budget = &p.budget().clone();
        let ranges = (0..tree.branches.len())
            .filter(|&position| matches!(tree.branches[position].item, Item::Range { .. }));
        Ok(Self {
            tree,
            system,
            at_zero: List::filled(Ok(Value::ZERO), system.unknowns.len(), budget)?,
            elsewhere: List::new(budget),
            failures: List::new(budget),
            inputs: List::filled(None, p.inputs.count(), budget)?,
            ranges: List::collect(ranges.map(|position| (position, 0, Value::ZERO)), budget)?,
            p,
            recursion: None,
            frame: Frame::default(),
            stamps: [1; _],
            clock: 1,
            starting: &[],
            place: None,
        })
    }

    /// Says that the values of ranges may have changed.
    pub fn forget_ranges(&mut self) {
        self.clock += 1;
        self.stamps.fill(self.clock);
    }

    pub fn bind(&mut self, name: usize, value: Value) {
        self.at_zero[name] = Ok(value);
        self.forget_ranges();
    }

    pub fn set_index(&mut self, depth: u8, k: i64) -> Result<()> {
        self.tick()?;
        (self.frame.indices[depth as usize], self.stamps[depth as usize + 1]) = (k, self.clock);
        Ok(())
    }

    /// Counts a visit to a range's body. Terms that cancel or repeat take no room, but they take time.
    pub fn tick(&mut self) -> Result<()> {
        self.clock += 1;
        if self.clock.is_multiple_of(1 << 10) { self.p.afford(self.clock as i64) } else { Ok(()) }
    }

    pub fn set_place(&mut self, position: usize) {
        self.p.place = self.place.unwrap_or(self.tree.branches[position].place);
    }

    pub fn lower(&mut self, root: usize) -> Result<Value> {
        let mut position = self.tree.branches[root].first as usize;
        let base = self.p.stack.len();
        while position <= root {
            if let Item::Body(range) = self.tree.branches[position].item {
                self.p.stack.extend([Value::ZERO; 2])?;
                position = range as usize;
            }
            let branch = &self.tree.branches[position];
            let start = self.p.stack.len() - branch.arity as usize;
            self.set_place(position);
            let value = match self.value(position, branch, start) {
                Ok(value) => value,
                Err(stop) => self.undefined(stop).inspect_err(|_| self.p.stack.truncate(base))?,
            };
            self.p.stack.truncate(start);
            self.p.stack.push(value)?;
            position += 1;
            if position.is_multiple_of(1 << 12) {
                self.p.afford(0)?;
            }
        }
        Ok(self.p.stack.pop().expect("the root has a value"))
    }

    #[cold]
    fn undefined(&mut self, stop: Stop) -> Result<Value> {
        let may_get_a_value = matches!(stop, Stop::Ramified(..))
            || matches!(
                stop.code(),
                Some(ErrorCode::NoSeries | ErrorCode::ConstantTerm | ErrorCode::Undetermined)
            );
        if !self.starting.is_empty() && may_get_a_value { Ok(self.p.node(Op::Undefined)?) } else { Err(stop) }
    }

    /// For a branch whose children's values are on the stack from `start` on.
    #[inline]
    fn value(&mut self, position: usize, branch: &Branch, start: usize) -> Result<Value> {
        let child = |lowering: &Self, i: usize| lowering.p.stack[start + i];
        match branch.item {
            Item::Small(ratio) => Ok(Value::number(ratio)),
            Item::Large(digits, exponent) => self.large(digits, exponent),
            Item::Variable => Ok(self.p.variable),
            Item::SecondVariable => Ok(self.p.node(Op::Rows(RowOp::Variable, 0, 0))?),
            Item::Index(depth) => Ok(Value::whole(self.frame.indices[depth as usize])),
            Item::Parameter(i) => match self.frame.arguments.get(i as usize) {
                Some(&argument) => Ok(argument),
                None => refuse!(self.p.place, Syntax, "This stands outside the function that it belongs to."),
            },
            Item::Series(series) => self.series(series),
            Item::Call(series, primes) => self.call(series, primes, start),
            Item::Coefficient(series) => {
                let k = self.p.whole(child(self, 0), "The index of a coefficient")?;
                match series {
                    SeriesCall::Input(input) => self.input_coefficient(input, k),
                    SeriesCall::Unknown(name) => self.defined_coefficient(name, k),
                }
            }
            Item::Function(function) => self.function(function, start),
            Item::Apply(name) => self.apply(name, start),
            Item::Negative => Ok(child(self, 0).negated()),
            Item::Divisor => Ok(child(self, 0)),
            Item::Sum => self.p.sum(start),
            Item::Product => self.product(position, start),
            Item::Power => {
                let [a, b] = [child(self, 0), child(self, 1)];
                power(self.p, a, b)
            }
            Item::Prime => {
                let a = child(self, 0);
                elementary::derivative(self.p, &[a])
            }
            Item::Ellipsis => refuse!(
                self.p.place,
                Syntax,
                "Dots can only end terms that are given beside a formula. Write a sum, a product or a recursion."
            ),
            Item::Range { .. } => self.remembered_range(position, [child(self, 0), child(self, 1)]),
            Item::Body(_) | Item::Pair => unreachable!("a range lowers its own body"),
        }
    }

    fn large(&mut self, place: Place, exponent: i64) -> Result<Value> {
        let p = &mut *self.p;
        let mut digits = syntax::digits(&self.tree.text[place.range()]);
        let number = match self.place {
            None => p.node(Op::Digits(place))?,
            Some(_) => digits.try_fold(Value::ZERO, |sum, digit| {
                p.scaled(sum, Ratio::whole(10)).and_then(|sum| p.plus(sum, Value::whole(digit as i64)))
            })?,
        };
        pow(p, Value::whole(10), Ratio::whole(exponent)).and_then(|power| p.times(number, power))
    }

    /// An outer range asks for an inner one many times, so even that it has no value is remembered.
    fn remembered_range(&mut self, position: usize, bounds: [Value; 2]) -> Result<Value> {
        let place = self.ranges.partition_point(|range| range.0 < position);
        let stamp = self.stamps[(u8::BITS - self.tree.branches[position].indices.leading_zeros()) as usize];
        if self.ranges[place].1 != stamp {
            let value = self.range(position, bounds).or_else(|stop| self.undefined(stop))?;
            self.ranges[place] = (position, stamp, value);
        }
        Ok(self.ranges[place].2)
    }

    #[inline(never)]
    fn function(&mut self, function: u8, start: usize) -> Result<Value> {
        let Ok(arguments) = ArrayVec::<_, 24>::try_from(&self.p.stack[start..]) else {
            refuse!(self.p.place, Syntax, "This function has too many arguments.");
        };
        match FUNCTIONS[function as usize].definition {
            Definition::Code(code) => code(self.p, &arguments),
            Definition::Text(text) => self.definition(text, &arguments),
        }
    }

    /// A formula of the table, at its `arguments`.
    #[inline(never)]
    fn definition(&mut self, text: &str, arguments: &[Value]) -> Result<Value> {
        let budget = self.p.budget().clone();
        let place = self.p.place;
        let scope = Scope {
            vocabulary: spelling,
            inputs: &InputNames(&[]),
            variables: [None; 2],
            has_second: false,
            parameters: &["a", "b"],
        };
        let tree = syntax::read(text, scope, &budget)?;
        let system = System::empty(&budget);
        let mut inner = Lowering::new(&tree, &system, self.p)?;
        (inner.place, inner.frame.arguments) = (Some(place), arguments.iter().copied().collect());
        inner.lower(tree.statements[0].right)
    }

    /// All the factors over all the divisors.
    fn product(&mut self, position: usize, start: usize) -> Result<Value> {
        let end = self.p.stack.len();
        let mut divisors = 0;
        let mut vanishes = false;
        // An unknown is needed later if a known factor starts with zeros.
        if self.p.stack[start..].iter().any(|&factor| self.p.is_open(factor)) {
            for i in start..end {
                self.p.stack[i] =
                    self.sharpened(self.p.stack[i], self.p.stack[i].shift.max(0) + HIDDEN_ZEROS)?;
            }
        }
        let p = &mut *self.p;
        for (child, i) in self.tree.children(position).zip((start..end).rev()) {
            let branch = &self.tree.branches[child];
            if branch.item == Item::Divisor {
                // A multiple of x counts as 0 then, even over a divisor that is 0 too.
                let is_sought = |branch: &Branch| match branch.item {
                    Item::Series(SeriesCall::Unknown(name)) | Item::Call(SeriesCall::Unknown(name), _) => {
                        self.starting.contains(&(name as usize))
                    }
                    item => matches!(item, Item::Apply(_) | Item::Parameter(_)),
                };
                vanishes |= !self.starting.is_empty()
                    && branch.has_unknown
                    && (p.stack[i].is_zero() || p.stack[i].shift > 0)
                    && self.tree.branches[self.tree.subtree(child)].iter().any(is_sought);
                divisors += 1;
                p.stack.swap(i, end - divisors);
            }
        }
        let divisor = p.product(end - divisors)?;
        let product = p.product(start)?;
        let quotient = match divisors {
            0 => return Ok(product),
            _ if vanishes => Err(ErrorCode::NoSeries.into()),
            _ => div(p, product, divisor),
        };
        match quotient {
            Ok(quotient) if !self.system.unknowns.is_empty() => self.sharpened(quotient, 0),
            Ok(quotient) => Ok(quotient),
            Err(stop) => self.undefined(stop).and_then(|undefined| self.p.times(product, undefined)),
        }
    }

    /// Without the zeros that a known series starts with below x^until, as far as those can be had.
    fn sharpened(&mut self, value: Value, until: i64) -> Result<Value> {
        if self.p.is_open(value) || value.is_constant() {
            return Ok(value);
        }
        match self.p.tighten(value, until.min(value.shift + HIDDEN_ZEROS)) {
            Err(stop) if !matches!(stop.code(), Some(ErrorCode::OutOfMemory | ErrorCode::Cancelled)) => {
                Ok(value)
            }
            outcome => outcome,
        }
    }

    /// At 0.
    pub fn named(&mut self, series: SeriesCall) -> Result<Value> {
        match series {
            SeriesCall::Input(input) => self.input(input),
            SeriesCall::Unknown(name) => {
                self.at_zero[name as usize].map_err(|failure| self.failures[failure as usize])
            }
        }
    }

    /// At the variable.
    pub fn series(&mut self, series: SeriesCall) -> Result<Value> {
        if let SeriesCall::Unknown(name) = series
            && let Some(&Some(binding)) = self.elsewhere.get(name as usize)
        {
            return binding.map_err(|failure| self.failures[failure as usize]);
        }
        let value = self.named(series)?;
        let variable = self.p.variable;
        compose::compose(self.p, value, variable)
    }

    fn input(&mut self, input: u32) -> Result<Value> {
        if let Some(value) = self.inputs[input as usize] {
            return Ok(value);
        }
        let inputs = self.p.inputs;
        let i = input as usize;
        let mut support = (0..inputs.len(i)).filter(|&k| !inputs.is_zero(i, k));
        let value = match (support.clone().next(), support.clone().next_back()) {
            (Some(start), Some(last)) if start < last => {
                let step = support
                    .try_fold(0, |step, k| Some(gcd(step, k - start)).filter(|&step| step != 1))
                    .unwrap_or(1);
                let node =
                    self.p.add(Op::Input { input, start, step, degree: ((last - start) / step) as u32 })?;
                Value { node, shift: start as i64, stride: step as i64, ..Value::ONE }
            }
            (Some(only), _) => self.input_coefficient(input, only as i64)?.shifted(only as i64),
            (None, _) => Value::ZERO,
        };
        Ok(*self.inputs[i].insert(value))
    }

    /// The coefficient of x^k in a series that the text defines, at 0.
    fn defined_coefficient(&mut self, name: u32, k: i64) -> Result<Value> {
        let series = self.named(SeriesCall::Unknown(name))?;
        if self.p.is_open(series) || self.starting.contains(&(name as usize)) {
            refuse!(self.p.place, Syntax, "A series cannot be defined by its own coefficients.");
        }
        let offset = k.saturating_sub(series.shift);
        let stride = series.stride.max(1);
        if offset < 0 || offset % stride != 0 {
            return Ok(Value::ZERO);
        }
        if (MAX_LEN as i64..=self.p[series.node].degree).contains(&(offset / stride)) {
            refuse!(
                self.p.place,
                TooLong,
                "A coefficient needs all terms before it, and those are more than 2^28."
            );
        }
        let coefficient = self.p.coefficient(series.node, offset / stride)?;
        self.p.scaled(coefficient, series.scale)
    }

    fn input_coefficient(&mut self, input: u32, k: i64) -> Result<Value> {
        let inputs = self.p.inputs;
        let i = input as usize;
        match (0..inputs.len(i) as i64).contains(&k).then(|| inputs.small(i, k as usize)) {
            None => Ok(Value::ZERO),
            Some(Some(small)) => Ok(Value::number(small)),
            Some(None) => Ok(self.p.node(Op::Input { input, start: k as usize, step: 0, degree: 0 })?),
        }
    }
}
