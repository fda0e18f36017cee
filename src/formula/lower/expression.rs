//! Lowers a branch of the tree to its value.

use arrayvec::ArrayVec;
use num_integer::gcd;

use super::functions::{Definition, FUNCTIONS, MAX_ARGUMENTS, spelling};
use super::planner::{Planner, is_fatal};
use super::powers::{div, pow, power};
use super::statements::{System, unknown_in};
use super::{compose, elementary};
use crate::error::ErrorCode;
use crate::formula::ir::{Op, RowOp, Value};
use crate::formula::ratio::Ratio;
use crate::formula::request::InputNames;
use crate::formula::source::{Place, Result, Stop, refuse};
use crate::formula::syntax::{self, Branch, Item, MAX_INDICES, Scope, SeriesCall, Tree};
use crate::memory::{List, MAX_LEN};

/// At most this many leading zeros of a factor are sought for an equation's sake.
const HIDDEN_ZEROS: i64 = 32;
/// A function that the text defines has at most this many parameters.
pub const MAX_PARAMETERS: usize = 6;
/// The limit on the size is checked once in this many ticks of the clock.
const TICKS_PER_CHECK: u64 = 1 << 10;
/// The limit on the size is also checked once in this many branches.
const BRANCHES_PER_CHECK: usize = 1 << 12;

/// The value that a name stands for, or the index in `failures` of the stop that its definition met.
pub type Binding = std::result::Result<Value, u32>;

/// The state of a walk over one tree.
pub struct Lowering<'l, 'p, 'a> {
    pub tree: &'l Tree<'l>,
    pub system: &'l System,
    pub p: &'l mut Planner<'p, 'a>,
    /// The series of each name at 0.
    pub at_zero: List<Binding>,
    /// The value of each name that is defined without a loop, while the variable stands for something else.
    pub elsewhere: List<Option<Binding>>,
    /// The stops that definitions have met. Each counts only where its name is used.
    pub failures: List<Stop>,
    /// The value of each input, once it has been used.
    inputs: List<Option<Value>>,
    pub recursion: Option<Recursion>,
    pub frame: Frame,
    /// The time of the last change to anything but an index, then of the last change to each index.
    stamps: [u64; MAX_INDICES + 1],
    clock: u64,
    /// The latest value of each range, sorted by position.
    ranges: List<CachedRange>,
    /// The names whose starting values are being sought. Meanwhile, a branch that has no value yet is
    /// `Undefined` instead of being refused.
    pub starting: &'l [usize],
    /// The place of all new nodes, if this tree has another text than the graph.
    pub place: Option<Place>,
}

/// A function that calls itself, while it is evaluated from its largest argument down.
pub struct Recursion {
    pub name: u32,
    /// The largest argument that is evaluated.
    pub deepest: i64,
    /// The values that are known so far, at `deepest`, `deepest` − 1, ….
    pub values: List<Value>,
}

/// The value of the range at a position, as of the time `stamp`.
#[derive(Clone, Copy)]
struct CachedRange {
    position: usize,
    stamp: u64,
    value: Value,
}

/// The indices and arguments that are in scope. Each call of a definition has a frame of its own.
#[derive(Clone, Default)]
pub struct Frame {
    pub indices: [i64; MAX_INDICES],
    pub arguments: ArrayVec<Value, MAX_PARAMETERS>,
    /// The number of calls that are under way.
    pub depth: usize,
}

impl<'l, 'p, 'a> Lowering<'l, 'p, 'a> {
    pub fn new(tree: &'l Tree<'l>, system: &'l System, p: &'l mut Planner<'p, 'a>) -> Result<Self> {
        let budget = &p.budget().clone();
        let ranges = (0..tree.branches.len())
            .filter(|&position| matches!(tree.branches[position].item, Item::Range { .. }))
            .map(|position| CachedRange { position, stamp: 0, value: Value::ZERO });
        Ok(Self {
            tree,
            system,
            at_zero: List::filled(Ok(Value::ZERO), system.unknowns.len(), budget)?,
            elsewhere: List::new(budget),
            failures: List::new(budget),
            inputs: List::filled(None, p.inputs.count(), budget)?,
            ranges: List::collect(ranges, budget)?,
            p,
            recursion: None,
            frame: Frame::default(),
            stamps: [1; _],
            clock: 1,
            starting: &[],
            place: None,
        })
    }

    /// Marks the cached values of all ranges as stale.
    pub fn forget_ranges(&mut self) {
        self.clock += 1;
        self.stamps.fill(self.clock);
    }

    /// Gives a name its series at 0.
    pub fn bind(&mut self, name: usize, value: Value) {
        self.at_zero[name] = Ok(value);
        self.forget_ranges();
    }

    /// Sets the index of the range at this `depth` to k.
    pub fn set_index(&mut self, depth: u8, k: i64) -> Result<()> {
        self.tick()?;
        self.frame.indices[depth as usize] = k;
        self.stamps[depth as usize + 1] = self.clock;
        Ok(())
    }

    /// Counts a visit to a range's body. Terms that cancel or repeat take no room, but they take time.
    pub fn tick(&mut self) -> Result<()> {
        self.clock += 1;
        if self.clock.is_multiple_of(TICKS_PER_CHECK) { self.p.afford(self.clock as i64) } else { Ok(()) }
    }

    /// Attributes the next nodes and refusals to the branch at this position.
    pub fn set_place(&mut self, position: usize) {
        self.p.place = self.place.unwrap_or(self.tree.branches[position].place);
    }

    /// Returns the value of a branch. It visits the subtree in postfix order, with the operands on the
    /// graph's stack.
    pub fn lower(&mut self, root: usize) -> Result<Value> {
        let mut position = self.tree.branches[root].first as usize;
        let base = self.p.stack.len();
        while position <= root {
            if let Item::Body(range) = self.tree.branches[position].item {
                // A range lowers its own body, so zeros stand in for the marker and the body.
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
            if position.is_multiple_of(BRANCHES_PER_CHECK) {
                self.p.afford(0)?;
            }
        }
        Ok(self.p.stack.pop().expect("the root has a value"))
    }

    /// Turns a stop into an `Undefined` node, if starting values are being sought and other ones may mend it.
    #[cold]
    fn undefined(&mut self, stop: Stop) -> Result<Value> {
        let may_get_a_value = matches!(stop, Stop::Ramified(..))
            || matches!(
                stop.code(),
                Some(ErrorCode::NoSeries | ErrorCode::ConstantTerm | ErrorCode::Undetermined)
            );
        if !self.starting.is_empty() && may_get_a_value { Ok(self.p.node(Op::Undefined)?) } else { Err(stop) }
    }

    /// Returns the value of a branch whose children's values are on the stack from `start` on.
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
                let base = child(self, 0);
                let exponent = child(self, 1);
                power(self.p, base, exponent)
            }
            Item::Prime => {
                let a = child(self, 0);
                elementary::derivative(self.p, &[a])
            }
            Item::Ellipsis => refuse!(
                self.p.place,
                Syntax,
                "Dots can only end terms that are given beside a formula. Write a sum, a product or a \
                 recursion."
            ),
            Item::Range { .. } => {
                let first = child(self, 0);
                let last = child(self, 1);
                self.cached_range(position, first, last)
            }
            Item::Body(_) | Item::Pair => unreachable!("a range lowers its own body"),
        }
    }

    /// Returns the digits at this `place` of the text, times 10^exponent.
    fn large(&mut self, place: Place, exponent: i64) -> Result<Value> {
        let p = &mut *self.p;
        let mut number = Value::ZERO;
        if self.place.is_none() {
            number = p.node(Op::Digits(place))?;
        } else {
            // A node can only point into the graph's own text.
            for digit in syntax::digits(&self.tree.text[place.range()]) {
                let tens = p.scaled(number, Ratio::whole(10))?;
                number = p.plus(tens, Value::whole(digit as i64))?;
            }
        }
        let power_of_ten = pow(p, Value::whole(10), Ratio::whole(exponent))?;
        p.times(number, power_of_ten)
    }

    /// Returns the value of a range, which is lowered again only if something that it depends on has
    /// changed. An outer range asks for an inner one many times, so even an `Undefined` value is cached.
    fn cached_range(&mut self, position: usize, first: Value, last: Value) -> Result<Value> {
        let slot = self.ranges.partition_point(|range| range.position < position);
        let outer_indices = u8::BITS - self.tree.branches[position].indices.leading_zeros();
        let stamp = self.stamps[outer_indices as usize];
        if self.ranges[slot].stamp != stamp {
            let value = self.range(position, first, last).or_else(|stop| self.undefined(stop))?;
            self.ranges[slot] = CachedRange { position, stamp, value };
        }
        Ok(self.ranges[slot].value)
    }

    /// Applies a row of the table of functions to the arguments on the stack from `start` on.
    #[inline(never)]
    fn function(&mut self, function: u8, start: usize) -> Result<Value> {
        let Ok(arguments) = ArrayVec::<_, MAX_ARGUMENTS>::try_from(&self.p.stack[start..]) else {
            refuse!(self.p.place, Syntax, "This function has too many arguments.");
        };
        match FUNCTIONS[function as usize].definition {
            Definition::Code(code) => code(self.p, &arguments),
            Definition::Text(text) => self.definition(text, &arguments),
        }
    }

    /// Evaluates a formula of the table at its `arguments`.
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
        inner.place = Some(place);
        inner.frame.arguments = arguments.iter().copied().collect();
        inner.lower(tree.statements[0].right)
    }

    /// Returns the product of the factors on the stack from `start` on, over the product of the divisors.
    fn product(&mut self, position: usize, start: usize) -> Result<Value> {
        let end = self.p.stack.len();
        // An unknown is needed later if a known factor starts with zeros.
        if self.p.stack[start..].iter().any(|&factor| self.p.is_open(factor)) {
            for i in start..end {
                let factor = self.p.stack[i];
                self.p.stack[i] = self.try_tighten(factor, factor.shift.max(0) + HIDDEN_ZEROS)?;
            }
        }

        // The divisors move to the top of the stack.
        let tree = self.tree;
        let mut divisors = 0;
        let mut divisor_vanishes = false;
        for (child, i) in tree.children(position).zip((start..end).rev()) {
            if tree.branches[child].item == Item::Divisor {
                divisor_vanishes |= self.vanishes_while_starting(child, self.p.stack[i]);
                divisors += 1;
                self.p.stack.swap(i, end - divisors);
            }
        }
        let divisor = self.p.product(end - divisors)?;
        let product = self.p.product(start)?;
        if divisors == 0 {
            return Ok(product);
        }

        let quotient =
            if divisor_vanishes { Err(ErrorCode::NoSeries.into()) } else { div(self.p, product, divisor) };
        match quotient {
            Ok(quotient) if !self.system.unknowns.is_empty() => self.try_tighten(quotient, 0),
            Ok(quotient) => Ok(quotient),
            Err(stop) => {
                let undefined = self.undefined(stop)?;
                self.p.times(product, undefined)
            }
        }
    }

    /// Says whether a divisor is 0 at 0 and may depend on a starting value that is being sought. The
    /// quotient is then `Undefined`, so a multiple of x counts as 0 even over a divisor that is 0 too.
    #[inline]
    fn vanishes_while_starting(&self, position: usize, divisor: Value) -> bool {
        let is_sought = |branch: &Branch| match unknown_in(branch.item) {
            Some(name) => self.starting.contains(&name),
            None => matches!(branch.item, Item::Apply(_) | Item::Parameter(_)),
        };
        !self.starting.is_empty()
            && self.tree.branches[position].has_unknown
            && (divisor.is_zero() || divisor.shift > 0)
            && self.tree.branches[self.tree.subtree(position)].iter().any(is_sought)
    }

    /// Moves the leading zeros of a known series below x^until into its shift, as far as they can be found.
    fn try_tighten(&mut self, value: Value, until: i64) -> Result<Value> {
        if self.p.is_open(value) || value.is_constant() {
            return Ok(value);
        }
        match self.p.tighten(value, until.min(value.shift + HIDDEN_ZEROS)) {
            Err(stop) if !is_fatal(&stop) => Ok(value),
            outcome => outcome,
        }
    }

    /// Returns the position of the right side of a name's equation.
    pub fn right_of(&self, name: usize) -> usize {
        self.tree.statements[self.system.unknowns[name].equation].right
    }

    /// Differentiates `count` times by the graph's variable.
    pub fn nth_derivative(&mut self, mut f: Value, count: i64) -> Result<Value> {
        self.p.notes.lose(count);
        for _ in 0..count {
            f = self.p.derivative(f)?;
        }
        Ok(f)
    }

    /// Returns the series of an input or a name at 0.
    pub fn named(&mut self, series: SeriesCall) -> Result<Value> {
        match series {
            SeriesCall::Input(input) => self.input(input),
            SeriesCall::Unknown(name) => {
                self.at_zero[name as usize].map_err(|failure| self.failures[failure as usize])
            }
        }
    }

    /// Returns an input or a name at the present value of the variable.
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

    /// Returns an input as a value whose shift and stride skip its zeros.
    fn input(&mut self, input: u32) -> Result<Value> {
        let i = input as usize;
        if let Some(value) = self.inputs[i] {
            return Ok(value);
        }
        let inputs = self.p.inputs;
        let support = (0..inputs.len(i)).filter(|&k| !inputs.is_zero(i, k));
        let value = match (support.clone().next(), support.clone().next_back()) {
            (Some(start), Some(last)) if start < last => {
                let mut step = 0;
                for k in support {
                    step = gcd(step, k - start);
                    if step == 1 {
                        break;
                    }
                }
                let degree = ((last - start) / step) as u32;
                let node = self.p.add(Op::Input { input, start, step, degree })?;
                Value { node, shift: start as i64, stride: step as i64, ..Value::ONE }
            }
            (Some(only), _) => self.input_coefficient(input, only as i64)?.shifted(only as i64),
            (None, _) => Value::ZERO,
        };
        self.inputs[i] = Some(value);
        Ok(value)
    }

    /// Returns the coefficient of x^k in a series that the text defines, at 0.
    fn defined_coefficient(&mut self, name: u32, k: i64) -> Result<Value> {
        let series = self.named(SeriesCall::Unknown(name))?;
        if self.p.is_open(series) || self.starting.contains(&(name as usize)) {
            refuse!(self.p.place, Syntax, "A series cannot be defined by its own coefficients.");
        }
        self.p.notes.farthest_term = self.p.notes.farthest_term.max(k);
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

    /// Returns the coefficient of x^k in an input, which is 0 outside its terms.
    fn input_coefficient(&mut self, input: u32, k: i64) -> Result<Value> {
        let inputs = self.p.inputs;
        let i = input as usize;
        if !(0..inputs.len(i) as i64).contains(&k) {
            return Ok(Value::ZERO);
        }
        match inputs.small(i, k as usize) {
            Some(small) => Ok(Value::number(small)),
            None => Ok(self.p.node(Op::Input { input, start: k as usize, step: 0, degree: 0 })?),
        }
    }
}
