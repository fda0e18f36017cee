//! The arithmetic on single rows, whose terms live in a heap.

use std::cell::{Cell, RefCell};

use bytemuck::Pod;

use super::row::{EXACT, Row, power_sum};
use super::scalars::Scalars;
use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::integer::Resources;
use crate::memory::{Heap, Lease, List};

/// The largest power of y.
const MAX_POWER: i64 = 1 << 40;

pub struct Rows<'a, C> {
    pub scalars: &'a dyn Scalars<C>,
    pub heap: Heap<C>,
    /// The most terms in a row.
    pub width: usize,
    /// If present, the second variable is this number.
    pub point: Option<C>,
    /// The sum of the first powers of all rows that have been inverted.
    pub inverted: Cell<i64>,
    pub resources: Resources<'a>,
    pub lease: RefCell<Lease<'a>>,
    spare: RefCell<List<C>>,
}

impl<'a, C: Pod> Rows<'a, C> {
    pub fn new(
        scalars: &'a dyn Scalars<C>,
        resources: Resources<'a>,
        width: usize,
        point: Option<C>,
    ) -> Result<Self> {
        let budget = resources.workspaces.budget();
        let lease = resources.workspaces.lease()?.into();
        Ok(Self {
            scalars,
            heap: Heap::new(1, budget),
            width,
            point,
            inverted: 0.into(),
            resources,
            lease,
            spare: List::new(budget).into(),
        })
    }

    /// Drops the zeros at both ends, and what lies beyond the precision or the width.
    pub fn store(&self, terms: &[C], start: i64, precision: i64) -> Result<Row> {
        let terms = &terms[..(precision - start).clamp(0, terms.len() as i64) as usize];
        let Some(first) = terms.iter().position(|&x| !self.scalars.is_zero(x)) else {
            return Ok(Row::unknown(precision));
        };
        let end = terms.iter().rposition(|&x| !self.scalars.is_zero(x)).unwrap_or(first) + 1;
        let start = start + first as i64;
        let precision = if end - first > self.width { start + self.width as i64 } else { precision };
        if start.abs() > MAX_POWER {
            return Err(ErrorCode::TooLong);
        }
        let terms = self.heap.store(&terms[first..end.min(first + self.width)])?;
        Ok(Row { terms, below_start: EXACT - start, below_precision: EXACT - precision })
    }

    /// The row whose `len` terms `fill` writes over zeros.
    pub fn build(
        &self,
        len: usize,
        start: i64,
        precision: i64,
        fill: impl FnOnce(&mut [C]) -> Result<()>,
    ) -> Result<Row> {
        // Terms that cancel or are zero may come first, so there is room for more than the width.
        let room = 2 * self.width + 1;
        let mut spare = self.spare.borrow_mut();
        let precision = if len > room { precision.min(start + room as i64) } else { precision };
        spare.truncate(0);
        spare.resize(len.min(room).min((precision - start).max(0) as usize), C::zeroed())?;
        if !spare.is_empty() {
            fill(&mut spare)?;
        }
        self.store(&spare, start, precision)
    }

    pub fn number(&self, x: C) -> Result<Row> {
        self.store(&[x], 0, EXACT)
    }

    /// Of a row that is a number.
    pub fn constant_term(&self, row: Row) -> C {
        if row.start() == 0 && row.len() > 0 { self.heap.get(row.terms)[0] } else { C::zeroed() }
    }

    /// x + scale·y
    pub fn sum(&self, x: Row, y: Row, scale: Ratio) -> Result<Row> {
        if y.is_zero() || x.is_zero() && scale == Ratio::ONE {
            return Ok(if y.is_zero() { x } else { y });
        }
        let parts = || [(x, Ratio::ONE), (y, scale)].into_iter().filter(|part| part.0.len() > 0);
        let start = x.start().min(y.start());
        let end = parts().map(|part| part.0.end()).max().unwrap_or(i64::MIN / 2);
        self.build((end - start).max(0) as usize, start, x.precision().min(y.precision()), |out| {
            parts().try_for_each(|(row, scale)| {
                let from = ((row.start() - start) as usize).min(out.len());
                self.scalars.add_scaled(&mut out[from..], &self.heap.get(row.terms), scale)
            })
        })
    }

    pub fn product(&self, x: Row, y: Row) -> Result<Row> {
        let precision = power_sum(x.precision(), y.start()).min(power_sum(x.start(), y.precision()));
        if x.len() == 0 || y.len() == 0 {
            return Ok(Row::unknown(precision));
        }
        let len = x.len() + y.len() - 1;
        let start = x.start() + y.start();
        let precision = if len > self.width { precision.min(start + self.width as i64) } else { precision };
        self.build(len, start, precision, |out| {
            self.scalars.product(
                out,
                [&self.heap.get(x.terms), &self.heap.get(y.terms)],
                self.lease.borrow_mut().scratch(),
            )
        })
    }

    /// A row without terms has none, as far as this width can tell.
    pub fn inverse(&self, x: Row) -> Result<Row> {
        if x.len() == 0 {
            return Err(if x.is_zero() { ErrorCode::NotInvertible } else { ErrorCode::Precision });
        }
        self.inverted.set(self.inverted.get().saturating_add(x.start().abs()));
        let is_exact = x.len() == 1 && x.precision() == EXACT;
        let len = (x.precision() - x.start()).min(self.width as i64);
        self.build(
            if is_exact { 1 } else { len as usize },
            -x.start(),
            if is_exact { EXACT } else { len - x.start() },
            |out| {
                self.scalars.inverse(
                    out,
                    &self.heap.get(x.terms),
                    self.lease.borrow_mut().scratch().watched(self.resources.reporter.within(0.0, 0.0)),
                )
            },
        )
    }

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

    /// Its derivative, or its integral from 0.
    pub fn calculus(&self, x: Row, is_integral: bool) -> Result<Row> {
        let step = if is_integral { 1 } else { -1 };
        if is_integral && x.start() < 0 && x.len() > 0 {
            return Err(ErrorCode::NoSeries);
        }
        self.build(x.len(), power_sum(x.start(), step), power_sum(x.precision(), step), |out| {
            out.copy_from_slice(&self.heap.get(x.terms)[..out.len()]);
            self.scalars.by_indices(out, x.start() + i64::from(is_integral), is_integral)
        })
    }

    /// At y^k.
    pub fn spread(&self, x: Row, k: i64) -> Result<Row> {
        let times = |power: i64| {
            if power == EXACT { EXACT } else { power.saturating_mul(k).clamp(-2 * MAX_POWER, 2 * MAX_POWER) }
        };
        self.build(
            (x.len().saturating_sub(1)).saturating_mul(k as usize) + x.len().min(1),
            times(x.start()),
            times(x.precision()),
            |out| {
                out.iter_mut()
                    .step_by(k as usize)
                    .zip(self.heap.get(x.terms).iter())
                    .for_each(|(out, &term)| *out = term);
                Ok(())
            },
        )
    }

    /// At another row, which has no constant term unless this one is a polynomial.
    pub fn at(&self, x: Row, point: Row) -> Result<Row> {
        if x.precision() < EXACT && point.start() < 1 {
            return Err(ErrorCode::ConstantTerm);
        }
        let tail = if x.precision() == EXACT { Row::ZERO } else { Row::unknown(0) };
        let top = if x.precision() == EXACT { x.end() } else { x.precision() };
        let mut sum = (0..top.saturating_sub(x.start()) as usize).rev().try_fold(tail, |sum, k| {
            let term = self.heap.get(x.terms).get(k).copied();
            self.sum(
                self.product(sum, point)?,
                term.map_or(Ok(Row::ZERO), |term| self.number(term))?,
                Ratio::ONE,
            )
        })?;
        let mut base = if x.start() < 0 { self.inverse(point)? } else { point };
        let mut e = if x.is_zero() { 0 } else { x.start().abs() };
        while e > 0 {
            sum = if e % 2 == 1 { self.product(sum, base)? } else { sum };
            (base, e) = (if e > 1 { self.product(base, base)? } else { base }, e / 2);
        }
        Ok(sum)
    }
}
