//! Graeffe steps on Q(x, y) = 1 − y·b(x), which halve its length in x and double its degree in y.
//!
//! With Q = E(x²) + x·O(x²), the next Q is Q(x)·Q(−x) = E² − x·O², read in x². Two variables become one
//! by Kronecker's substitution: a row for each power of x, and in it a column for each power of y.

use bytemuck::fill_zeroes;

use crate::engine::{Coef, Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::Ring;
use crate::series::assign;

/// The shape of Q after some steps.
#[derive(Clone, Copy)]
pub struct Level {
    pub rows: usize,
    /// The columns of a numerator. Q has one more, unless that is past the last that is wanted.
    pub width: usize,
    /// The powers of y that are wanted in the end.
    limit: usize,
}

impl Level {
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

    /// The distance between rows in a product. A square may have one column more, which lands on the
    /// next row's y^0, where it has nothing else.
    pub fn stride(self) -> usize {
        self.width + self.columns() - 1
    }

    /// The terms of E, with one to spare for that column.
    pub fn packed_len(self) -> usize {
        self.rows.div_ceil(2) * self.stride() + 1
    }

    /// The transform for a product of two such.
    pub fn transform_len(self, engine: &impl Engine) -> usize {
        engine.round_up(2 * (self.packed_len() - 1))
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

/// A plan, and room to lay out one operand and one result.
pub struct Stepper<'a, 's, E: Engine> {
    pub engine: &'a E,
    pub plan: E::Plan<'s>,
    pub packed: &'s mut [Coef<E>],
    pub other: &'s mut [Coef<E>],
}

impl<'a, 's, E: Engine> Stepper<'a, 's, E> {
    pub fn new(engine: &'a E, first: Level, scratch: &mut Scratch<'s>) -> Result<Self> {
        let (len, terms) = (first.most(|level| level.transform_len(engine)), first.most(Level::packed_len));
        // A sum may be of two products, each with half its terms zero.
        Ok(Self {
            engine,
            plan: engine.plan(len, 2 * terms, scratch)?,
            packed: scratch.take(terms)?,
            other: scratch.take(terms)?,
        })
    }

    /// The size of one spectrum.
    pub fn lines(&self, level: Level) -> usize {
        self.plan.lines(level.transform_len(self.engine))
    }

    /// Lays out every `step`-th row of `rows`, after `skipped` empty ones.
    pub fn pack(&mut self, level: Level, rows: &[Coef<E>], columns: usize, step: usize, skipped: usize) {
        let packed = &mut self.packed[..level.packed_len() - 1];
        fill_zeroes(packed);
        copy_rows(&mut packed[skipped * level.stride()..], level.stride(), rows, step * columns, columns);
    }

    pub fn transform(&mut self, level: Level, spectrum: &mut Spectrum) {
        self.plan.forward(spectrum, Part::Low, &self.packed[..level.packed_len() - 1]);
    }

    /// Fills the halves of `spectra` with those of E and −O.
    pub fn split<'t>(&mut self, level: Level, q: &[Coef<E>], spectra: &'t mut Spectrum) -> [&'t Spectrum; 2] {
        let (lines, q) = (self.lines(level), &q[..level.rows * level.columns()]);
        let (even, odd) = spectra[..2 * lines].split_at_mut(lines);
        self.pack(level, q, level.columns(), 2, 0);
        self.transform(level, even);
        self.pack(level, &q[level.columns()..], level.columns(), 2, 0);
        self.engine.ring().negate(&mut self.packed[..level.packed_len() - 1]);
        self.transform(level, odd);
        [even, odd]
    }

    /// Sets `q` to the next level's Q.
    pub fn step(&mut self, level: Level, q: &mut [Coef<E>], [even, odd]: [&Spectrum; 2]) {
        let (next, stride) = (level.next(), level.stride());
        let (square, shifted) =
            (&mut self.packed[..level.packed_len()], &mut self.other[..level.packed_len() - stride]);
        self.plan.sum(square, Part::Low, &[[even, even]]);
        self.plan.sum(shifted, Part::Low, &[[odd, odd]]);
        self.engine.ring().sub_assign(&mut square[stride..], shifted);
        let q = &mut q[..next.rows * next.columns()];
        assign(q, &[E::Ring::ONE]);
        copy_rows(&mut q[1..], next.columns(), &square[1..], stride, next.columns() - 1);
    }
}
