//! Sums, products and continued fractions over an index, unrolled as far as their terms matter.

use super::expression::Lowering;
use super::powers::{div, power};
use super::whole_numbers::{divisors, factorable};
use crate::error::ErrorCode;
use crate::formula::analysis::Interval;
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::{Domain, Form, Item};
use crate::memory::List;

/// A range this short is unrolled whole, and its product goes by a tree.
const SHORT: i64 = 64;
/// A sum is cut into parts of this many new nodes, so that only one part has to be in memory.
const PART: usize = 256;

/// A factor of a body, by the positions of itself and of its parts.
#[derive(Clone, Copy)]
pub struct Piece {
    pub root: usize,
    pub base: usize,
    pub exponent: Option<usize>,
    pub is_divisor: bool,
    pub is_negated: bool,
    /// Its base as a series at x^(start + j·slope), which is then lowered only once.
    dilated: Option<(Value, [i64; 2])>,
}

/// The indices `first + j·step`, for j below `count`.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: i64,
    pub step: i64,
    pub count: i64,
    pub depth: u8,
    /// Whether terms were left out after them.
    is_cut: bool,
}

impl Lowering<'_, '_, '_> {
    #[inline(never)]
    pub fn range(&mut self, position: usize, [first, last]: [Value; 2]) -> Result<Value> {
        let Item::Range { form, domain, depth } = self.tree.branches[position].item else {
            unreachable!("it is a range")
        };
        let run = |first, step, count| Run { first, step, count, depth, is_cut: false };
        let runs = match (domain, self.p.whole(first, "The first index")?) {
            (Domain::From, first) => [Some(run(first, 1, ENDLESS)), None],
            (Domain::UpTo, last) if form != Form::ContinuedFraction => [Some(run(last, -1, ENDLESS)), None],
            (Domain::Integers, _) if form != Form::ContinuedFraction => {
                [Some(run(0, 1, ENDLESS)), Some(run(-1, -1, ENDLESS))]
            }
            (Domain::Between { is_strict }, first) => match self.p.whole(last, "The last index")? - first + 1
            {
                ..0 if is_strict => refuse!(
                    self.p.place,
                    Syntax,
                    "This range runs backwards, which systems read in different ways."
                ),
                count => [Some(run(first, 1, count.max(0))), None],
            },
            (Domain::Divisors, _) if form != Form::ContinuedFraction => {
                return self.over_divisors(position, form, first, depth);
            }
            _ => refuse!(self.p.place, Syntax, "The index of a continued fraction must count up."),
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

    fn over_divisors(&mut self, position: usize, form: Form, k: Value, depth: u8) -> Result<Value> {
        let start = self.p.stack.len();
        for divisor in divisors(factorable(self.p, k)?) {
            let term = self.set_index(depth, divisor).and_then(|()| self.lower(position - 1))?;
            self.p.stack.push(term)?;
        }
        if form == Form::Product { self.p.product(start) } else { self.p.sum(start) }
    }

    fn over_run(&mut self, position: usize, form: Form, mut run: Run) -> Result<Value> {
        let mut pieces = self.pieces(position - 1)?;
        if run.count > SHORT {
            if let Some(value) = self.closed_form(position, form, &pieces, run)? {
                return Ok(value);
            }
            run = self.cut(position, form, run)?;
        }
        for piece in pieces.iter_mut().filter(|_| run.count > SHORT) {
            piece.dilated = if self.starting.is_empty() { self.dilated(piece.base, run)? } else { None };
        }
        self.set_place(position);
        self.p.afford(run.count)?;
        if form == Form::Product {
            self.unroll_product(position, &pieces, run)
        } else {
            self.unroll_sum(position, &pieces, run)
        }
    }

    /// What is wrong with a term shows when the range is unrolled.
    #[inline(never)]
    fn closed_form(
        &mut self,
        position: usize,
        form: Form,
        pieces: &[Piece],
        run: Run,
    ) -> Result<Option<Value>> {
        let start = self.p.stack.len();
        let value = match form {
            _ if self.p.style.is_literal || !self.starting.is_empty() => Ok(None),
            Form::Product => self.closed_product(pieces, run),
            _ => self
                .closed_sum(pieces, run)
                .inspect(|sum| self.p.notes.has_literal_form |= sum.is_some() && !self.p.style.avoids_signs),
        };
        self.p.stack.truncate(start);
        self.set_place(position);
        value.or_else(|stop| {
            if matches!(stop.code(), Some(ErrorCode::OutOfMemory | ErrorCode::Cancelled)) {
                Err(stop)
            } else {
                Ok(None)
            }
        })
    }

    /// Ends a run where all later terms are proven to be past the precision.
    #[inline(never)]
    fn cut(&mut self, position: usize, form: Form, run: Run) -> Result<Run> {
        let precision = self.p.attempt.precision as f64;
        let mut reach = |j: i64| -> Result<f64> {
            let bound =
                self.bound(position - 1, run.depth, Interval::line(run.first + j * run.step, run.step))?;
            Ok(if form == Form::Product { bound.order_past_one() } else { bound.order() })
        };
        let mut low = -1;
        let mut high = 0;
        let mut found = reach(0)?;
        while found < precision && high < run.count.min(1 << 40) {
            (low, high) = (high, (2 * high).max(1));
            found = reach(high)?;
        }
        while found >= precision && high - low > 1 + high / 256 {
            match (low.midpoint(high), reach(low.midpoint(high))?) {
                (middle, order) if order >= precision => (high, found) = (middle, order),
                (middle, _) => low = middle,
            }
        }
        if found >= precision && high < run.count {
            return Ok(Run { count: high, is_cut: found.is_finite(), ..run });
        }
        if run.count == ENDLESS {
            let (what, limit) = if form == Form::Product {
                ("product", "factors must differ from 1")
            } else {
                ("sum", "terms must start")
            };
            self.set_place(position);
            refuse!(
                self.p.place,
                NoSeries,
                "This {what} does not converge as a power series, or that cannot be proven: its {limit} at ever higher powers of x."
            );
        }
        Ok(run)
    }

    /// The factors of the body, each a base with an exponent that is kept apart.
    fn pieces(&self, body: usize) -> Result<List<Piece>> {
        let tree = self.tree;
        let item = |at: usize| self.tree.branches[at].item;
        let piece = |child: usize| {
            let is_divisor = item(child) == Item::Divisor;
            let is_negated = item(child - usize::from(is_divisor)) == Item::Negative;
            let root = child - usize::from(is_divisor) - usize::from(is_negated);
            let base = tree.children(root).nth(1).filter(|_| item(root) == Item::Power);
            Piece {
                root,
                base: base.unwrap_or(root),
                exponent: base.map(|_| root - 1),
                is_divisor,
                is_negated,
                dilated: None,
            }
        };
        let pieces = tree.parts(body, Item::Product).map(piece);
        Ok(List::collect(
            pieces.filter(|piece| piece.is_negated || item(piece.root) != Item::Small(Ratio::ONE)),
            self.p.budget(),
        )?)
    }

    #[inline(always)]
    fn base_and_exponent(&mut self, piece: &Piece, j: i64) -> Result<[Value; 2]> {
        let base = match piece.dilated {
            Some((base, [start, slope])) => {
                self.p.placed(base, 0, slope.saturating_mul(j).saturating_add(start))?
            }
            None => self.lower(piece.base)?,
        };
        Ok([base, piece.exponent.map_or(Ok(Value::ONE), |e| self.lower(e))?])
    }

    /// Term j of a sum.
    fn term(&mut self, position: usize, pieces: &[Piece], j: i64) -> Result<Value> {
        if pieces.iter().all(|piece| piece.dilated.is_none()) {
            return self.lower(position - 1);
        }
        let mut product = Value::ONE;
        for piece in pieces {
            let [base, e] = self.base_and_exponent(piece, j)?;
            self.set_place(piece.root);
            let factor = power(self.p, base, e)
                .map(|factor| if piece.is_negated { factor.negated() } else { factor })?;
            product =
                if piece.is_divisor { div(self.p, product, factor) } else { self.p.times(product, factor) }?;
        }
        Ok(product)
    }

    fn unroll_sum(&mut self, position: usize, pieces: &[Piece], run: Run) -> Result<Value> {
        let start = self.p.stack.len();
        let mut dense = 0;
        for j in 0..run.count {
            self.set_index(run.depth, run.first + j * run.step)?;
            let nodes = self.p.nodes().len();
            let term = self.term(position, pieces, j)?;
            self.push_term(term, run)?;
            dense += usize::from(term.stride == 1 && term.node as usize >= nodes);
            if dense == PART {
                self.set_place(position);
                self.p.sum(start).and_then(|sum| Ok(self.p.stack.push(sum)?))?;
                dense = 0;
            }
        }
        self.set_place(position);
        let rest = self.rest(run)?;
        self.p.stack.push(rest)?;
        self.p.sum(start)
    }

    /// What a run has left out.
    fn rest(&mut self, run: Run) -> Result<Value> {
        let precision = self.p.attempt.precision;
        if run.is_cut { self.p.big_o(precision, false) } else { Ok(Value::ZERO) }
    }

    /// What lies past the precision joins the rest. The terms then mostly stay in order.
    #[inline]
    fn push_term(&mut self, term: Value, run: Run) -> Result<()> {
        if !run.is_cut || term.shift < self.p.attempt.precision || self.p.is_open(term) {
            self.p.stack.push(term)?;
        }
        Ok(())
    }

    /// Factors in high powers of x go through their logarithms, which are short and cost n/k each. Those are
    /// left on the stack. The others go by two trees.
    fn unroll_product(&mut self, position: usize, pieces: &[Piece], run: Run) -> Result<Value> {
        let start = self.p.stack.len();
        let mut trees = [(); 2].map(|()| List::new(self.p.budget()));
        let mut are_polynomials = true;
        for j in 0..run.count {
            self.set_index(run.depth, run.first + j * run.step)?;
            // A quotient may come out even.
            are_polynomials &=
                self.p.style.avoids_signs && !run.is_cut && pieces.iter().any(|piece| piece.is_divisor);
            let factor = are_polynomials.then(|| self.lower(position - 1)).transpose()?;
            if let Some(factor) = factor.filter(|factor| self.p[factor.node].degree < ENDLESS) {
                trees[0].push(factor)?;
                continue;
            }
            are_polynomials = false;
            for piece in pieces {
                let [base, e] = self.base_and_exponent(piece, j)?;
                self.set_place(piece.root);
                trees[0].extend(piece.is_negated.then_some(Value::whole(-1)))?;
                if !self.push_logarithm(base, if piece.is_divisor { e.negated() } else { e }, run)? {
                    trees[usize::from(piece.is_divisor)].push(power(self.p, base, e)?)?;
                }
            }
        }
        self.set_place(position);
        let rest = self.rest(run)?;
        if self.p.stack.len() > start {
            self.p.stack.push(rest)
        } else {
            trees[0].push(self.p.plus(Value::ONE, rest)?)
        }?;
        let exp = self.p.sum(start).and_then(|sum| super::powers::exp(self.p, sum))?;
        let [factors, divisors] = trees.map(|tree| {
            self.p.stack.extend_from_slice(&tree)?;
            self.p.product(start)
        });
        let product = self.p.times(exp, factors?)?;
        div(self.p, product, divisors?)
    }

    /// Pushes the terms of e·log(base), if that is the better way. Says whether it is.
    fn push_logarithm(&mut self, base: Value, e: Value, run: Run) -> Result<bool> {
        let style = self.p.style;
        let p = &mut *self.p;
        let starts_with_one = base.shift == 0 && p.graph.first_term(base) == ConstantTerm::ONE;
        let is_whole = e.as_ratio().and_then(Ratio::to_whole).is_some_and(|e| e > 0 || !style.avoids_signs);
        let is_for_tree = is_whole && (style.is_literal || base.stride <= 1 && !run.is_cut);
        if !(run.is_cut || run.count > SHORT) || !starts_with_one || !e.is_constant() || is_for_tree {
            return Ok(false);
        }
        let is_signed = p.terms(base.node).iter().any(|term| term.scale.num < 0);
        p.notes.has_literal_form |= is_whole && !(style.avoids_signs && is_signed);
        p.push_logarithms(base, e, true).map(|()| true)
    }

    /// Each level has to gain a power of x, or the levels have to end.
    #[inline(never)]
    fn continued_fraction(&mut self, position: usize, run: Run) -> Result<Value> {
        let below = position - 2;
        let precision = self.p.attempt.precision;
        let above = self.tree.branches[below].first as usize - 1;
        let mut count = run.count;
        let mut tail = Value::ZERO;
        for j in (0..8).map(|i| (1 << i) - 1).take_while(|&j| j + precision < run.count) {
            let later = Interval::line(run.first + j, 1);
            let [a, b] = [self.bound(above, run.depth, later)?, self.bound(below, run.depth, later)?];
            if a.order() >= 1.0 && b.order() >= 0.0 && b.reciprocal().order() >= 0.0 {
                (count, tail) = (j + precision, self.p.big_o(1, false)?);
                break;
            }
        }
        self.set_place(position);
        if count == ENDLESS {
            refuse!(
                self.p.place,
                NoSeries,
                "This continued fraction is not proven to converge: its later numerators must lack a constant term, and their denominators have one."
            );
        }
        self.p.afford(count)?;
        for k in (run.first..run.first + count).rev() {
            self.set_index(run.depth, k)?;
            let [a, b] = [self.lower(above).and_then(|a| self.p.tighten(a, 1))?, self.lower(below)?];
            tail = self.p.plus(b, tail).and_then(|divisor| div(self.p, a, divisor))?;
        }
        Ok(tail)
    }
}
