//! The arithmetic on single rows, whose terms live in a heap.

use std::cell::{Cell, RefCell};

use bytemuck::Pod;

use super::row::{EXACT, Row, power_sum};
use super::scalars::Scalars;
use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::integer::Resources;
use crate::memory::{Heap, Lease, List, Scratch};

/// The largest power of y.
const MAX_POWER: i64 = 1 << 40;
/// The terms of a row may be handles into a heap of level 0, so the heap of the rows is one level above.
const HEAP_LEVEL: usize = 1;
/// The most terms in a polynomial that rows may divide by directly.
const MAX_SHORT_DIVISOR: usize = 16;

/// The rows over one kind of number.
pub struct Rows<'a, C> {
    pub scalars: &'a dyn Scalars<C>,
    pub heap: Heap<C>,
    /// The most terms in a row.
    pub width: usize,
    /// The value of the second variable, if it is a number.
    pub point: Option<C>,
    /// The sum of the first powers of all rows that have been inverted, without their signs.
    pub divided_powers: Cell<i64>,
    pub resources: Resources<'a>,
    /// Arithmetic on single numbers is lent no scratch, so rows have their own.
    lease: RefCell<Lease<'a>>,
    /// The terms of the row that is being built.
    draft: RefCell<List<C>>,
}

impl<'a, C: Pod> Rows<'a, C> {
    pub fn new(
        scalars: &'a dyn Scalars<C>,
        resources: Resources<'a>,
        width: usize,
        point: Option<C>,
    ) -> Result<Self> {
        let budget = resources.workspaces.budget();
        let lease = resources.workspaces.lease()?;
        Ok(Self {
            scalars,
            heap: Heap::new(HEAP_LEVEL, budget),
            width,
            point,
            divided_powers: Cell::new(0),
            resources,
            lease: RefCell::new(lease),
            draft: RefCell::new(List::new(budget)),
        })
    }

    /// Returns the row y^start·terms + O(y^precision). It drops the zeros at both ends, and the terms beyond the
    /// precision or the width.
    pub fn store(&self, terms: &[C], start: i64, precision: i64) -> Result<Row> {
        let known = (precision - start).clamp(0, terms.len() as i64) as usize;
        let terms = &terms[..known];
        let Some(first) = terms.iter().position(|&x| !self.scalars.is_zero(x)) else {
            return Ok(Row::unknown(precision));
        };
        let last = terms.iter().rposition(|&x| !self.scalars.is_zero(x)).unwrap_or(first);
        let terms = &terms[first..last + 1];
        let start = start + first as i64;
        if start.abs() > MAX_POWER {
            return Err(ErrorCode::TooLong);
        }

        let precision = if terms.len() > self.width { start + self.width as i64 } else { precision };
        let handle = self.heap.store(&terms[..terms.len().min(self.width)])?;
        Ok(Row::new(handle, start, precision))
    }

    /// Returns the row whose `len` terms `fill` writes over zeros. `fill` may be asked for only the first ones.
    fn build(
        &self,
        len: usize,
        start: i64,
        precision: i64,
        fill: impl FnOnce(&mut [C]) -> Result<()>,
    ) -> Result<Row> {
        // Terms that cancel or are zero may come first, so there is room for more than the width.
        let room = 2 * self.width + 1;
        let precision = if len > room { precision.min(start + room as i64) } else { precision };
        let known = (precision - start).max(0) as usize;

        let mut draft = self.draft.borrow_mut();
        draft.truncate(0);
        draft.resize(len.min(room).min(known), self.scalars.zero())?;
        if !draft.is_empty() {
            fill(&mut draft)?;
        }
        self.store(&draft, start, precision)
    }

    /// Returns the row that is the number x.
    pub fn number(&self, x: C) -> Result<Row> {
        self.store(&[x], 0, EXACT)
    }

    /// Returns the value of a row that is a number.
    pub fn constant_term(&self, row: Row) -> C {
        if row.start() == 0 && row.has_terms() { self.heap.get(row.terms)[0] } else { self.scalars.zero() }
    }

    /// Returns the coefficient of y^power as a row. The power is below the precision of x.
    pub fn coefficient(&self, x: Row, power: i64) -> Result<Row> {
        if power < x.start() || power >= x.end() {
            return Ok(Row::ZERO);
        }
        let term = self.heap.get(x.terms)[(power - x.start()) as usize];
        self.number(term)
    }

    /// Returns x + scale·y.
    pub fn plus_scaled(&self, x: Row, y: Row, scale: Ratio) -> Result<Row> {
        if y.is_zero() {
            return Ok(x);
        }
        if x.is_zero() && scale == Ratio::ONE {
            return Ok(y);
        }
        let start = x.start().min(y.start());
        let end = [x, y].into_iter().filter(|row| row.has_terms()).map(Row::end).max().unwrap_or(start);
        let precision = x.precision().min(y.precision());
        self.build((end - start) as usize, start, precision, |out| {
            self.add_to_terms(out, start, x, Ratio::ONE)?;
            self.add_to_terms(out, start, y, scale)
        })
    }

    /// Adds scale·x to the terms in `out`, the first of which belongs to y^start.
    fn add_to_terms(&self, out: &mut [C], start: i64, x: Row, scale: Ratio) -> Result<()> {
        if !x.has_terms() {
            return Ok(());
        }
        let offset = ((x.start() - start) as usize).min(out.len());
        let terms = self.heap.get(x.terms);
        self.scalars.add_scaled(&mut out[offset..], &terms, scale)
    }

    /// Returns the product of two rows.
    pub fn times(&self, x: Row, y: Row) -> Result<Row> {
        self.shaped_as_product(x, y, |out, x_terms, scratch| {
            self.scalars.product(out, [x_terms, &self.heap.get(y.terms)], scratch)
        })
    }

    /// Returns x/`divisor`, given the divisor's `reciprocal`. A short polynomial divides faster than that multiplies.
    pub fn over_row(&self, x: Row, divisor: Row, reciprocal: Row) -> Result<Row> {
        let is_short = divisor.precision() == EXACT && (2..=MAX_SHORT_DIVISOR).contains(&divisor.len());
        if !is_short || !self.scalars.avoids_products() {
            return self.times(x, reciprocal);
        }
        self.shaped_as_product(x, reciprocal, |out, x_terms, scratch| {
            self.scalars.quotient(out, [x_terms, &self.heap.get(divisor.terms)], scratch)
        })
    }

    /// Returns a row with the powers and the precision of xy, whose terms `fill` computes from those of x.
    fn shaped_as_product(
        &self,
        x: Row,
        y: Row,
        fill: impl FnOnce(&mut [C], &[C], Scratch) -> Result<()>,
    ) -> Result<Row> {
        let precision = power_sum(x.precision(), y.start()).min(power_sum(x.start(), y.precision()));
        if !x.has_terms() || !y.has_terms() {
            return Ok(Row::unknown(precision));
        }
        let len = x.len() + y.len() - 1;
        let start = x.start() + y.start();
        let precision = if len > self.width { precision.min(start + self.width as i64) } else { precision };
        self.build(len, start, precision, |out| {
            let mut lease = self.lease.borrow_mut();
            fill(out, &self.heap.get(x.terms), lease.scratch())
        })
    }

    /// Returns 1/x. A row without terms has no reciprocal at this width, but may have one in wider rows.
    pub fn reciprocal(&self, x: Row) -> Result<Row> {
        if !x.has_terms() {
            return Err(if x.is_zero() { ErrorCode::NotInvertible } else { ErrorCode::Precision });
        }
        self.divided_powers.set(self.divided_powers.get().saturating_add(x.start().abs()));

        let is_monomial = x.len() == 1 && x.precision() == EXACT;
        let start = -x.start();
        let len = if is_monomial { 1 } else { (x.precision() - x.start()).min(self.width as i64) };
        let precision = if is_monomial { EXACT } else { start + len };
        self.build(len as usize, start, precision, |out| {
            let terms = self.heap.get(x.terms);
            let mut lease = self.lease.borrow_mut();
            let scratch = lease.scratch().watched(self.resources.reporter.within(0.0, 0.0));
            self.scalars.quotient(out, [&[self.scalars.whole(1)], &terms], scratch)
        })
    }

    /// Returns x without its terms below y^power.
    pub fn without_powers_below(&self, x: Row, power: i64) -> Result<Row> {
        let dropped = (power - x.start()).clamp(0, x.len() as i64) as usize;
        if dropped == 0 {
            return Ok(x);
        }
        self.build(x.len() - dropped, x.start() + dropped as i64, x.precision(), |out| {
            out.copy_from_slice(&self.heap.get(x.terms)[dropped..][..out.len()]);
            Ok(())
        })
    }

    /// Returns the derivative of a row.
    pub fn derivative(&self, x: Row) -> Result<Row> {
        self.build(x.len(), power_sum(x.start(), -1), power_sum(x.precision(), -1), |out| {
            out.copy_from_slice(&self.heap.get(x.terms)[..out.len()]);
            self.scalars.times_indices(out, x.start());
            Ok(())
        })
    }

    /// Returns the integral of a row from 0. A row with a pole has none.
    pub fn integral(&self, x: Row) -> Result<Row> {
        if x.start() < 0 && x.has_terms() {
            return Err(ErrorCode::NoSeries);
        }
        self.build(x.len(), power_sum(x.start(), 1), power_sum(x.precision(), 1), |out| {
            out.copy_from_slice(&self.heap.get(x.terms)[..out.len()]);
            self.scalars.over_indices(out, x.start() + 1)
        })
    }

    /// Returns x with y^k in the place of y.
    pub fn spread(&self, x: Row, k: i64) -> Result<Row> {
        // A power that is cut here cannot overflow, and is still too large for `store`.
        let spread_power = |power: i64| {
            if power == EXACT { EXACT } else { power.saturating_mul(k).clamp(-2 * MAX_POWER, 2 * MAX_POWER) }
        };
        let len = if x.has_terms() { (x.len() - 1).saturating_mul(k as usize) + 1 } else { 0 };
        self.build(len, spread_power(x.start()), spread_power(x.precision()), |out| {
            let terms = self.heap.get(x.terms);
            for (out, &term) in out.iter_mut().step_by(k as usize).zip(terms.iter()) {
                *out = term;
            }
            Ok(())
        })
    }

    /// Returns x with the row `point` in the place of y. The point must have no constant term, unless x is a
    /// Laurent polynomial.
    pub fn value_at(&self, x: Row, point: Row) -> Result<Row> {
        if x.precision() < EXACT && point.start() < 1 {
            return Err(ErrorCode::ConstantTerm);
        }

        // Horner's rule gives the value of x/y^start. It begins with O(1) for the terms that are not known.
        let is_polynomial = x.precision() == EXACT;
        let end = if is_polynomial { x.end() } else { x.precision() };
        let mut value = if is_polynomial { Row::ZERO } else { Row::unknown(0) };
        for power in (x.start()..end).rev() {
            let higher = self.times(value, point)?;
            let coefficient = self.coefficient(x, power)?;
            value = self.plus_scaled(higher, coefficient, Ratio::ONE)?;
        }

        // Repeated squaring multiplies it by point^start.
        let mut base = if x.start() < 0 { self.reciprocal(point)? } else { point };
        let mut exponent = if x.is_zero() { 0 } else { x.start().abs() };
        while exponent > 0 {
            if exponent % 2 == 1 {
                value = self.times(value, base)?;
            }
            if exponent > 1 {
                base = self.times(base, base)?;
            }
            exponent /= 2;
        }
        Ok(value)
    }
}
