//! Sums, products and continued fractions over an index, unrolled as far as their terms matter.

use super::expression::Lowering;
use super::powers::{div, exp, power};
use super::sequences::Line;
use super::whole_numbers::{divisors, factorable};
use crate::formula::analysis::Interval;
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::{Domain, Form, Item};
use crate::memory::List;

/// A range this short is unrolled whole, and its product goes by a tree.
pub const SHORT: i64 = 64;
/// A sum is cut into parts of this many new nodes, so that only one part has to be in memory.
const PART: usize = 256;
/// The search for the end of a run stops doubling at this many terms.
const MAX_CUT: i64 = 1 << 40;
/// The search for the end of a run may overshoot by about one part in this many.
const CUT_RESOLUTION: i64 = 256;
/// A continued fraction is tried for convergence from level 2^i − 1 on, for each i below this.
const CONVERGENCE_TRIES: u32 = 8;

/// A factor of a range's body: ±base^exponent, or its reciprocal.
#[derive(Clone, Copy)]
pub struct Factor {
    /// The position of base^exponent in the tree.
    pub root: usize,
    /// The position of the base, which is `root` if there is no exponent.
    pub base: usize,
    /// The position of the exponent.
    pub exponent: Option<usize>,
    pub is_divisor: bool,
    pub is_negated: bool,
    /// The base as one series at a power of x for each index, which is then lowered only once.
    dilated: Option<Dilated>,
}

/// A branch whose j-th value is `series` at x^(start + j·slope).
#[derive(Clone, Copy)]
pub struct Dilated {
    pub series: Value,
    pub powers: Line,
}

/// The indices `first + j·step`, for j below `count`.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: i64,
    pub step: i64,
    pub count: i64,
    /// The depth of the range, which says which index this is.
    pub depth: u8,
    /// Whether terms were left out after these indices.
    pub is_cut: bool,
    /// The recursion whose parameter is the index. The `depth` then has no meaning, and a branch is fixed if it uses
    /// no parameter and no function of the text.
    pub recursion: Option<u32>,
}

impl Run {
    /// Returns the j-th index.
    pub fn index(self, j: i64) -> i64 {
        self.first + j * self.step
    }
}

impl Lowering<'_, '_, '_> {
    /// Lowers the range at this position. The `last` bound counts only if the range has two.
    #[inline(never)]
    pub fn range(&mut self, position: usize, first: Value, last: Value) -> Result<Value> {
        let Item::Range { form, domain, depth } = self.tree.branches[position].item else {
            unreachable!("it is a range")
        };
        let bound = self.p.whole(first, "The first index")?;
        let run = |first, step, count| Run { first, step, count, depth, is_cut: false, recursion: None };
        let runs = match domain {
            Domain::UpTo | Domain::Integers | Domain::Divisors if form == Form::ContinuedFraction => {
                refuse!(self.p.place, Syntax, "The index of a continued fraction must count up.")
            }
            Domain::From => [Some(run(bound, 1, ENDLESS)), None],
            Domain::UpTo => [Some(run(bound, -1, ENDLESS)), None],
            Domain::Integers => [Some(run(0, 1, ENDLESS)), Some(run(-1, -1, ENDLESS))],
            Domain::Between { is_strict } => {
                let count = self.p.whole(last, "The last index")? - bound + 1;
                if count < 0 && is_strict {
                    refuse!(
                        self.p.place,
                        Syntax,
                        "This range runs backwards, which systems read in different ways."
                    );
                }
                [Some(run(bound, 1, count.max(0))), None]
            }
            Domain::Divisors => return self.over_divisors(position, form, first, depth),
        };
        let start = self.p.stack.len();
        for run in runs.into_iter().flatten() {
            let part = if form == Form::ContinuedFraction {
                self.continued_fraction(position, run)
            } else {
                self.over_run(position, form, run)
            }?;
            self.p.stack.push(part)?;
        }
        if form == Form::Product { self.p.product(start) } else { self.p.sum(start) }
    }

    /// Lowers a sum or a product over the divisors of k.
    fn over_divisors(&mut self, position: usize, form: Form, k: Value, depth: u8) -> Result<Value> {
        let start = self.p.stack.len();
        for divisor in divisors(factorable(self.p, k)?) {
            self.set_index(depth, divisor)?;
            let term = self.lower(position - 1)?;
            self.p.stack.push(term)?;
        }
        if form == Form::Product { self.p.product(start) } else { self.p.sum(start) }
    }

    /// Lowers a sum or a product over one run. A long run takes a closed form if it has one.
    fn over_run(&mut self, position: usize, form: Form, mut run: Run) -> Result<Value> {
        let mut factors = self.factors_of(position - 1)?;
        if run.count > SHORT {
            if let Some(value) = self.closed_form(position, form, &factors, run)? {
                return Ok(value);
            }
            run = self.cut(position, form, run)?;
        }
        if let Some(value) = self.as_a_whole(position, form, run)? {
            return Ok(value);
        }
        if run.count > SHORT && self.starting.is_empty() {
            for factor in factors.iter_mut() {
                factor.dilated = self.dilated(factor.base, run)?;
            }
        }
        self.set_place(position);
        self.p.afford(run.count)?;
        if form == Form::Product {
            self.unroll_product(position, &factors, run)
        } else {
            self.unroll_sum(position, &factors, run)
        }
    }

    /// Returns the closed form of a sum or a product, if it has one.
    #[inline(never)]
    fn closed_form(
        &mut self,
        position: usize,
        form: Form,
        factors: &[Factor],
        run: Run,
    ) -> Result<Option<Value>> {
        self.set_place(position);
        if form == Form::Product {
            return self.attempt(|lowering| lowering.closed_product(factors, run));
        }
        let sum = self.attempt(|lowering| lowering.closed_sum(factors, run))?;
        self.p.notes.has_literal_form |= sum.is_some() && !self.p.style.avoids_signs;
        Ok(sum)
    }

    /// Returns a sum or a product by a tree or by Horner's rule, if it suits one of them.
    #[inline(never)]
    fn as_a_whole(&mut self, position: usize, form: Form, run: Run) -> Result<Option<Value>> {
        self.set_place(position);
        if form == Form::Product {
            return self.attempt(|lowering| lowering.product_by_tree(position - 1, run));
        }
        let sum = some!(self.attempt(|lowering| lowering.sum_by_horner(position - 1, run))?);
        let rest = self.rest(run)?;
        self.p.plus(sum, rest).map(Some)
    }

    /// Returns a power of x below which the terms from the j-th on are proven not to change the result.
    fn order_from(&mut self, position: usize, form: Form, run: Run, j: i64) -> Result<f64> {
        let bound = self.bound(position - 1, run.depth, Interval::line(run.index(j), run.step))?;
        Ok(if form == Form::Product { bound.order_past_one() } else { bound.order() })
    }

    /// Ends a run where all later terms are proven to be past the precision.
    #[inline(never)]
    fn cut(&mut self, position: usize, form: Form, run: Run) -> Result<Run> {
        let precision = self.p.attempt.precision as f64;

        // The search doubles `high` until the terms from there on are past the precision, and then bisects.
        let mut low: i64 = -1;
        let mut high: i64 = 0;
        let mut found = self.order_from(position, form, run, 0)?;
        while found < precision && high < run.count.min(MAX_CUT) {
            low = high;
            high = (2 * high).max(1);
            found = self.order_from(position, form, run, high)?;
        }
        while found >= precision && high - low > 1 + high / CUT_RESOLUTION {
            let middle = low.midpoint(high);
            let order = self.order_from(position, form, run, middle)?;
            if order >= precision {
                high = middle;
                found = order;
            } else {
                low = middle;
            }
        }
        if found >= precision && high < run.count {
            return Ok(Run { count: high, is_cut: found.is_finite(), ..run });
        }
        if run.count == ENDLESS {
            let what = if form == Form::Product { "product" } else { "sum" };
            let limit = if form == Form::Product { "factors must differ from 1" } else { "terms must start" };
            self.set_place(position);
            refuse!(
                self.p.place,
                NoSeries,
                "This {what} does not converge as a power series, or that cannot be proven: its {limit} at \
                 ever higher powers of x."
            );
        }
        Ok(run)
    }

    /// Splits a body into its factors, and leaves out those that are 1.
    fn factors_of(&self, body: usize) -> Result<List<Factor>> {
        let tree = self.tree;
        let item = |at: usize| tree.branches[at].item;
        let factor_at = |child: usize| {
            let is_divisor = item(child) == Item::Divisor;
            let is_negated = item(child - usize::from(is_divisor)) == Item::Negative;
            let root = child - usize::from(is_divisor) - usize::from(is_negated);
            let base = tree.children(root).nth(1).filter(|_| item(root) == Item::Power);
            Factor {
                root,
                base: base.unwrap_or(root),
                exponent: base.map(|_| root - 1),
                is_divisor,
                is_negated,
                dilated: None,
            }
        };
        let factors = tree
            .parts(body, Item::Product)
            .map(factor_at)
            .filter(|factor| factor.is_negated || item(factor.root) != Item::Small(Ratio::ONE));
        Ok(List::collect(factors, self.p.budget())?)
    }

    /// Returns the base of a factor at the j-th index, which has been set.
    #[inline(always)]
    fn base_of(&mut self, factor: &Factor, j: i64) -> Result<Value> {
        match factor.dilated {
            Some(Dilated { series, powers }) => {
                self.p.placed(series, 0, powers.slope.saturating_mul(j).saturating_add(powers.start))
            }
            None => self.lower(factor.base),
        }
    }

    /// Returns the exponent of a factor at the index that has been set.
    #[inline(always)]
    fn exponent_of(&mut self, factor: &Factor) -> Result<Value> {
        match factor.exponent {
            Some(exponent) => self.lower(exponent),
            None => Ok(Value::ONE),
        }
    }

    /// Returns term j of a sum, whose index has been set.
    fn term(&mut self, position: usize, factors: &[Factor], j: i64) -> Result<Value> {
        if factors.iter().all(|factor| factor.dilated.is_none()) {
            return self.lower(position - 1);
        }
        let mut product = Value::ONE;
        for factor in factors {
            let base = self.base_of(factor, j)?;
            let e = self.exponent_of(factor)?;
            self.set_place(factor.root);
            let value = power(self.p, base, e)?;
            let value = if factor.is_negated { value.negated() } else { value };
            product =
                if factor.is_divisor { div(self.p, product, value) } else { self.p.times(product, value) }?;
        }
        Ok(product)
    }

    /// Adds up the terms of a run one by one.
    fn unroll_sum(&mut self, position: usize, factors: &[Factor], run: Run) -> Result<Value> {
        let start = self.p.stack.len();
        let mut new_dense_terms = 0;
        for j in 0..run.count {
            self.set_index(run.depth, run.index(j))?;
            let nodes_before = self.p.nodes().len();
            let term = self.term(position, factors, j)?;
            self.push_term(term, run)?;
            new_dense_terms += usize::from(term.stride == 1 && term.node as usize >= nodes_before);
            if new_dense_terms == PART {
                self.set_place(position);
                let partial_sum = self.p.sum(start)?;
                self.p.stack.push(partial_sum)?;
                new_dense_terms = 0;
            }
        }
        self.set_place(position);
        let rest = self.rest(run)?;
        self.p.stack.push(rest)?;
        self.p.sum(start)
    }

    /// Returns a big O for the terms that a run has left out, or zero if there are none.
    fn rest(&mut self, run: Run) -> Result<Value> {
        let precision = self.p.attempt.precision;
        if run.is_cut { self.p.big_o(precision, false) } else { Ok(Value::ZERO) }
    }

    /// Pushes a term, unless the big O of a cut run covers it. The terms then mostly stay in order.
    #[inline]
    fn push_term(&mut self, term: Value, run: Run) -> Result<()> {
        if !run.is_cut || term.shift < self.p.attempt.precision || self.p.is_open(term) {
            self.p.stack.push(term)?;
        }
        Ok(())
    }

    /// Multiplies the factors of a run one by one.
    ///
    /// Factors in high powers of x go through their logarithms, which are short and cost n/k each. The
    /// logarithms collect on the stack. The other factors go into two product trees.
    fn unroll_product(&mut self, position: usize, factors: &[Factor], run: Run) -> Result<Value> {
        let start = self.p.stack.len();
        let mut above = List::<Value>::new(self.p.budget());
        let mut below = List::<Value>::new(self.p.budget());
        // A quotient may come out even, so the body is taken whole for as long as it gives polynomials.
        let mut are_polynomials =
            self.p.style.avoids_signs && !run.is_cut && factors.iter().any(|factor| factor.is_divisor);
        for j in 0..run.count {
            self.set_index(run.depth, run.index(j))?;
            if are_polynomials {
                let body = self.lower(position - 1)?;
                if self.p[body.node].degree < ENDLESS {
                    above.push(body)?;
                    continue;
                }
                are_polynomials = false;
            }
            for factor in factors {
                let base = self.base_of(factor, j)?;
                let e = self.exponent_of(factor)?;
                self.set_place(factor.root);
                above.extend(factor.is_negated.then_some(Value::whole(-1)))?;
                let signed_exponent = if factor.is_divisor { e.negated() } else { e };
                if !self.push_logarithm(base, signed_exponent, run)? {
                    let side = if factor.is_divisor { &mut below } else { &mut above };
                    side.push(power(self.p, base, e)?)?;
                }
            }
        }

        self.set_place(position);
        let rest = self.rest(run)?;
        if self.p.stack.len() > start {
            self.p.stack.push(rest)?;
        } else {
            above.push(self.p.plus(Value::ONE, rest)?)?;
        }
        let logarithm = self.p.sum(start)?;
        let exponential = exp(self.p, logarithm)?;
        let numerator = self.product_tree(above, start);
        let denominator = self.product_tree(below, start);
        let product = self.p.times(exponential, numerator?)?;
        div(self.p, product, denominator?)
    }

    /// Multiplies the `values` by a tree, on the stack from `start` on.
    fn product_tree(&mut self, values: List<Value>, start: usize) -> Result<Value> {
        self.p.stack.extend_from_slice(&values)?;
        self.p.product(start)
    }

    /// Pushes the terms of e·log(base) if that is the better way, and says whether it is.
    fn push_logarithm(&mut self, base: Value, e: Value, run: Run) -> Result<bool> {
        let style = self.p.style;
        let p = &mut *self.p;
        let starts_with_one = base.shift == 0 && p.graph.first_term(base) == ConstantTerm::ONE;
        let is_whole = e.as_ratio().and_then(Ratio::to_whole).is_some_and(|e| e > 0 || !style.avoids_signs);
        let is_for_tree = is_whole && (style.is_literal || base.stride <= 1 && !run.is_cut);
        let is_long = run.is_cut || run.count > SHORT;
        if !is_long || !starts_with_one || !e.is_constant() || is_for_tree {
            return Ok(false);
        }
        let is_signed = p.terms(base.node).iter().any(|term| term.scale.num < 0);
        p.notes.has_literal_form |= is_whole && !(style.avoids_signs && is_signed);
        p.push_logarithms(base, e, true)?;
        Ok(true)
    }

    /// Lowers a continued fraction from its last level up. Either the levels end, or from some level on each
    /// has to gain a power of x.
    #[inline(never)]
    fn continued_fraction(&mut self, position: usize, run: Run) -> Result<Value> {
        let below = position - 2;
        let above = self.tree.branches[below].first as usize - 1;
        let precision = self.p.attempt.precision;
        let mut count = run.count;
        let mut tail = Value::ZERO;
        let mut irregular = 0;
        for j in (0..CONVERGENCE_TRIES).map(|i| (1_i64 << i) - 1).take_while(|&j| j + precision < run.count) {
            let later = Interval::line(run.first + j, 1);
            let numerator = self.bound(above, run.depth, later)?;
            let denominator = self.bound(below, run.depth, later)?;
            let is_unit = denominator.order() >= 0.0 && denominator.reciprocal().order() >= 0.0;
            if numerator.order() >= 1.0 && is_unit {
                irregular = j;
                count = j + precision;
                tail = self.p.big_o(1, false)?;
                break;
            }
        }
        self.set_place(position);
        if count == ENDLESS {
            refuse!(
                self.p.place,
                NoSeries,
                "This continued fraction is not proven to converge: its later numerators must lack a \
                 constant term, and their denominators have one."
            );
        }
        self.p.afford(count)?;
        // The first level is often unlike the others, so the levels are also tried without it.
        for top in [irregular, irregular + 1].into_iter().filter(move |&top| top < count) {
            let levels = Run { first: run.first + top, count: count - top, is_cut: !tail.is_zero(), ..run };
            if let Some(value) =
                self.attempt(|lowering| lowering.fraction_as_a_whole([above, below], levels))?
            {
                tail = value;
                count = top;
                break;
            }
        }
        for k in (run.first..run.first + count).rev() {
            self.set_index(run.depth, k)?;
            let numerator = self.lower(above)?;
            let numerator = self.p.tighten(numerator, 1)?;
            let denominator = self.lower(below)?;
            let divisor = self.p.plus(denominator, tail)?;
            tail = div(self.p, numerator, divisor)?;
        }
        Ok(tail)
    }
}
