//! Graeffe steps on Q(x, y) = 1 − y·b(x), which halve its length in x and double its degree in y.
//!
//! With Q = E(x²) + x·O(x²), the next Q is E² − x·O² (`series/even_odd.rs`). This file lays the polynomials
//! out for the transforms: each has a row for each power of x, and in it a column for each power of y.

use bytemuck::fill_zeroes;

use crate::engine::{Coef, Engine, FullPlan, Grid, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Reporter, Scratch, assign};
use crate::ring::Ring;
use crate::series::even_odd::{GraeffeStep, Halves};

/// Rows with fewer columns than this are copied a column at a time.
const MIN_COLUMNS_BY_ROW: usize = 8;

/// The shape of Q after some steps.
#[derive(Clone, Copy)]
pub struct GraeffeLevel {
    /// The powers of x.
    pub rows: usize,
    /// The columns of a numerator. Q has one more, unless that is past the last that is wanted.
    pub width: usize,
    /// The powers of y that are wanted in the end.
    limit: usize,
}

impl GraeffeLevel {
    /// Returns the shape of 1 − y·b modulo x^`rows` and y^`limit`.
    pub fn first(rows: usize, limit: usize) -> Self {
        Self { rows, width: 1, limit }
    }

    /// Returns the shape after one more step.
    pub fn next(self) -> Self {
        Self { rows: self.rows.div_ceil(2), width: self.limit.min(2 * self.width), ..self }
    }

    /// Returns this level and the later ones, as long as they take a step.
    pub fn onwards(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(Some(self), |level| Some(level.next())).take_while(|level| level.rows > 1)
    }

    /// Returns the number of columns of Q.
    pub fn columns(self) -> usize {
        self.limit.min(self.width + 1)
    }

    /// Returns the grid of a product. A square may have one column more, which wraps around onto a y^0 that
    /// has nothing else.
    pub fn grid(self) -> Grid {
        Grid { stride: (self.width + self.columns() - 1).next_power_of_two() }
    }

    /// Returns the number of terms that E takes on the grid.
    pub fn packed_len(self) -> usize {
        self.rows.div_ceil(2) * self.grid().stride
    }

    /// Returns the length of the transform that holds a product of two halves, and x·O² unless this is the
    /// last level.
    pub fn transform_len(self, engine: &impl Engine) -> usize {
        let len = 2 * self.packed_len();
        if self.rows == 2 {
            engine.round_up(len / 2)
        } else if self.grid().is_cyclic() {
            engine.round_up(len)
        } else {
            // Only a whole transform can wrap the last column around.
            engine.round_up(len.next_power_of_two().min(len + 1))
        }
    }

    /// Returns the largest `size` of this level and the later ones.
    pub fn most(self, size: impl Fn(Self) -> usize) -> usize {
        self.onwards().map(size).max().unwrap_or(0)
    }
}

/// Sets `q` to the first level's 1 − y·b.
pub fn start<R: Ring>(ring: &R, q: &mut [R::Coef], b: &[R::Coef]) {
    fill_zeroes(q);
    for (q, &b) in q.iter_mut().skip(1).step_by(2).zip(b) {
        *q = ring.neg(b);
    }
    q[0] = R::ONE;
}

/// Copies `columns` terms from each row of `from` to each row of `to`, as far as both reach.
pub fn copy_rows<C: Copy>(to: &mut [C], to_stride: usize, from: &[C], from_stride: usize, columns: usize) {
    if columns < MIN_COLUMNS_BY_ROW {
        for column in 0..columns.min(to.len()).min(from.len()) {
            let terms = from[column..].iter().step_by(from_stride);
            for (to, &from) in to[column..].iter_mut().step_by(to_stride).zip(terms) {
                *to = from;
            }
        }
    } else {
        for (to, from) in to.chunks_mut(to_stride).zip(from.chunks(from_stride)) {
            let len = columns.min(to.len()).min(from.len());
            to[..len].copy_from_slice(&from[..len]);
        }
    }
}

/// A plan, and room to lay out one operand or one result.
pub struct Stepper<'a, 's, E: Engine> {
    pub engine: &'a E,
    plan: E::FullPlan<'s>,
    packed: &'s mut [Coef<E>],
    reporter: Reporter<'s>,
}

impl<'a, 's, E: Engine> Stepper<'a, 's, E> {
    /// Prepares the transforms of all levels from `first` on.
    pub fn new(engine: &'a E, first: GraeffeLevel, scratch: &mut Scratch<'s>) -> Result<Self> {
        let len = first.most(|level| level.transform_len(engine));
        let terms = first.most(GraeffeLevel::packed_len);
        // A sum may be of two products.
        Ok(Self {
            engine,
            plan: engine.full_plan(len, 2 * terms, scratch)?,
            packed: scratch.take(terms + 1)?,
            reporter: scratch.reporter(),
        })
    }

    /// Returns the size of one spectrum at this `level`.
    pub fn lines(&self, level: GraeffeLevel) -> usize {
        self.plan.lines(level.transform_len(self.engine))
    }

    /// Fills `spectrum` from every `step`-th of the `rows`, which have that many `columns`.
    pub fn transform(
        &mut self,
        level: GraeffeLevel,
        spectrum: &mut Spectrum,
        rows: &[Coef<E>],
        columns: usize,
        step: usize,
    ) -> Result<()> {
        let grid = level.grid();
        let pitch = step * columns;
        if grid.is_cyclic() {
            self.plan.forward_grid(spectrum, grid, rows, pitch, columns);
        } else {
            let packed = &mut self.packed[..rows.len().div_ceil(pitch) * grid.stride];
            fill_zeroes(packed);
            copy_rows(packed, grid.stride, rows, pitch, columns);
            self.plan.forward(spectrum, Part::Low, packed);
        }
        self.reporter.report(0.0)
    }

    /// Transforms the even and the odd `rows` into the first two of the `spectra`.
    pub fn split<'t>(
        &mut self,
        level: GraeffeLevel,
        rows: &[Coef<E>],
        columns: usize,
        spectra: &'t mut Spectrum,
    ) -> Result<Halves<'t>> {
        let lines = self.lines(level);
        let rows = &rows[..level.rows * columns];
        let (even, odd) = spectra[..2 * lines].split_at_mut(lines);
        self.transform(level, even, rows, columns, 2)?;
        self.transform(level, odd, &rows[columns..], columns, 2)?;
        Ok(Halves { even, odd })
    }

    /// Returns as many rows of Σ ab as E has. Where rows run into each other, it has one term more.
    pub fn sum(&mut self, level: GraeffeLevel, terms: &[[&Spectrum; 2]]) -> Result<&mut [Coef<E>]> {
        let grid = level.grid();
        let has_extra_term = !grid.is_cyclic() && level.rows > 2;
        let sum = &mut self.packed[..level.packed_len() + usize::from(has_extra_term)];
        if grid.is_cyclic() {
            self.plan.sum_grid(sum, grid, terms);
        } else {
            self.plan.sum(sum, Part::Low, terms);
        }
        self.reporter.report(0.0)?;
        Ok(sum)
    }

    /// Sets `q` to the next level's Q, given the `halves` of this level's. Returns the step, which borrows
    /// the front of `spare`.
    pub fn step<'t>(
        &mut self,
        level: GraeffeLevel,
        q: &mut [Coef<E>],
        halves: Halves<'t>,
        spare: &'t mut Spectrum,
    ) -> Result<GraeffeStep<'t>> {
        let next = level.next();
        let grid = level.grid();
        let step = GraeffeStep::new(&mut self.plan, grid, halves, spare);
        let square = self.sum(level, &step.denominator())?;

        let columns = next.columns();
        let q = &mut q[..next.rows * columns];
        assign(q, &[E::Ring::ONE]);
        copy_rows(&mut q[1..], columns, &square[1..], grid.stride, columns.min(grid.stride) - 1);
        if columns > grid.stride {
            // The last column of the first row is zero, since b(0) is.
            let first_wrapped_row = if grid.is_cyclic() { 1 } else { 2 };
            let wrapped = &square[first_wrapped_row * grid.stride..];
            copy_rows(&mut q[columns + grid.stride..], columns, wrapped, grid.stride, 1);
        }
        Ok(step)
    }
}
