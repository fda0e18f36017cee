//! Graeffe steps on Q(x, y) = 1 − y·b(x), which halve its length in x and double its degree in y.
//!
//! With Q = E(x²) + x·O(x²), the next Q is Q(x)·Q(−x) = E² − x·O², read in x². A polynomial has a row
//! for each power of x, and in it a column for each power of y.

use bytemuck::fill_zeroes;

use crate::engine::{Coef, Engine, FullPlan, Grid, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Reporter, Scratch, assign};
use crate::ring::Ring;

/// The shape of Q after some steps.
#[derive(Clone, Copy)]
pub struct GraeffeLevel {
    pub rows: usize,
    /// The columns of a numerator. Q has one more, unless that is past the last that is wanted.
    pub width: usize,
    /// The powers of y that are wanted in the end.
    limit: usize,
}

impl GraeffeLevel {
    pub fn first(rows: usize, limit: usize) -> Self {
        Self { rows, width: 1, limit }
    }

    pub fn next(self) -> Self {
        Self { rows: self.rows.div_ceil(2), width: self.limit.min(2 * self.width), ..self }
    }

    /// This and the later ones that take a step.
    pub fn onwards(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(Some(self), |level| Some(level.next())).take_while(|level| level.rows > 1)
    }

    pub fn columns(self) -> usize {
        self.limit.min(self.width + 1)
    }

    /// That of a product. A square may have one column more, which lands on a y^0 that has nothing else.
    pub fn grid(self) -> Grid {
        Grid { stride: (self.width + self.columns() - 1).next_power_of_two() }
    }

    /// The terms of E.
    pub fn packed_len(self) -> usize {
        self.rows.div_ceil(2) * self.grid().stride
    }

    /// The transform for a product of two such, and for x·O² unless this is the last level.
    pub fn transform_len(self, engine: &impl Engine) -> usize {
        let len = 2 * self.packed_len();
        match self.grid().is_cyclic() {
            _ if self.rows == 2 => engine.round_up(len / 2),
            true => engine.round_up(len),
            // Only a whole transform can wrap the last column around.
            false => engine.round_up(len.next_power_of_two().min(len + 1)),
        }
    }

    /// The largest of `size` from here on.
    pub fn most(self, size: impl Fn(Self) -> usize) -> usize {
        self.onwards().map(size).max().unwrap_or(0)
    }
}

/// Sets `q` to the first level's 1 − y·b.
pub fn start<R: Ring>(ring: &R, q: &mut [R::Coef], b: &[R::Coef]) {
    fill_zeroes(q);
    q.iter_mut().skip(1).step_by(2).zip(b).for_each(|(q, &b)| *q = ring.neg(b));
    q[0] = R::ONE;
}

/// Copies `columns` terms from each row of `from` to each row of `to`, as far as both reach.
pub fn copy_rows<C: Copy>(to: &mut [C], to_stride: usize, from: &[C], from_stride: usize, columns: usize) {
    if columns < 8 {
        for column in 0..columns.min(to.len()).min(from.len()) {
            let terms = from[column..].iter().step_by(from_stride);
            to[column..].iter_mut().step_by(to_stride).zip(terms).for_each(|(to, &from)| *to = from);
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

    /// The size of one spectrum.
    pub fn lines(&self, level: GraeffeLevel) -> usize {
        self.plan.lines(level.transform_len(self.engine))
    }

    /// Transforms every `step`-th of the `rows`.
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

    /// Fills the halves of `spectra` with those of the even and the odd `rows`.
    pub fn split<'t>(
        &mut self,
        level: GraeffeLevel,
        rows: &[Coef<E>],
        columns: usize,
        spectra: &'t mut Spectrum,
    ) -> Result<[&'t Spectrum; 2]> {
        let lines = self.lines(level);
        let rows = &rows[..level.rows * columns];
        let (even, odd) = spectra[..2 * lines].split_at_mut(lines);
        self.transform(level, even, rows, columns, 2)?;
        self.transform(level, odd, &rows[columns..], columns, 2)?;
        Ok([even, odd])
    }

    /// As many rows of Σ ab as E has. Where rows run into each other, one term more.
    pub fn sum(&mut self, level: GraeffeLevel, terms: &[[&Spectrum; 2]]) -> Result<&mut [Coef<E>]> {
        let grid = level.grid();
        let sum = &mut self.packed[..level.packed_len() + usize::from(!grid.is_cyclic() && level.rows > 2)];
        if grid.is_cyclic() {
            self.plan.sum_grid(sum, grid, terms);
        } else {
            self.plan.sum(sum, Part::Low, terms);
        }
        self.reporter.report(0.0).map(|()| sum)
    }

    /// Sets `q` to the next level's Q. Returns the spectrum of −x·O, in the front of `spare`.
    pub fn step<'t>(
        &mut self,
        level: GraeffeLevel,
        q: &mut [Coef<E>],
        [even, odd]: [&Spectrum; 2],
        spare: &'t mut Spectrum,
    ) -> Result<&'t Spectrum> {
        let next = level.next();
        let grid = level.grid();
        let shifted = &mut spare[..odd.len()];
        self.plan.times_minus_x(shifted, grid, odd);
        let square = self.sum(level, &[[even, even], [odd, shifted]])?;
        let q = &mut q[..next.rows * next.columns()];
        let columns = next.columns();
        assign(q, &[E::Ring::ONE]);
        copy_rows(&mut q[1..], columns, &square[1..], grid.stride, columns.min(grid.stride) - 1);
        if columns > grid.stride {
            // The last column of the first row is zero, since b(0) is.
            let wrapped = &square[if grid.is_cyclic() { 1 } else { 2 } * grid.stride..];
            copy_rows(&mut q[columns + grid.stride..], columns, wrapped, grid.stride, 1);
        }
        Ok(shifted)
    }
}
