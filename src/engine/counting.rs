//! An engine that counts the points that another transforms.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Begun, Engine, FullPlan, Grid, MIN_LEN, Part, Plan, ProductPairs, Spectrum, TILE, Tuning};
use crate::error::Result;
use crate::memory::Scratch;

/// An engine or a plan that adds the length of each transform of `inner` to `points`.
pub struct Counting<'a, T> {
    pub inner: T,
    pub points: &'a AtomicUsize,
}

impl<'a, E: Engine> Engine for Counting<'a, E> {
    type Ring = E::Ring;
    type Plan<'s> = Counting<'a, E::FullPlan<'s>>;
    type FullPlan<'s> = Self::Plan<'s>;

    fn ring(&self) -> &E::Ring {
        self.inner.ring()
    }

    fn tuning(&self) -> &'static Tuning {
        self.inner.tuning()
    }

    fn round_up(&self, len: usize) -> usize {
        self.inner.round_up(len)
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        self.full_plan(len, depth, scratch)
    }

    fn full_plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        Ok(Counting { inner: self.inner.full_plan(len, depth, scratch)?, points: self.points })
    }
}

impl<P: Plan> Counting<'_, P> {
    /// Counts that many `transforms` of the length of `spectrum`, and returns the plan that runs them.
    fn count(&mut self, transforms: usize, spectrum: &Spectrum) -> &mut P {
        let points = transforms * spectrum.len() * MIN_LEN / self.inner.lines(MIN_LEN);
        self.points.fetch_add(points, Relaxed);
        &mut self.inner
    }
}

impl<P: Plan> Plan for Counting<'_, P> {
    type Coef = P::Coef;

    fn lines(&self, len: usize) -> usize {
        self.inner.lines(len)
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[P::Coef]) {
        self.count(1, spectrum).forward(spectrum, part, coefs);
    }

    fn multiply(&mut self, coefs: &mut [P::Coef], used: usize, other: &Spectrum) {
        self.count(2, other).multiply(coefs, used, other);
    }

    fn sum_onto(&mut self, out: &mut [P::Coef], part: Part, begun: Option<Begun>, terms: &ProductPairs) {
        self.count(1, terms[0][0]).sum_onto(out, part, begun, terms);
    }

    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) -> [usize; TILE] {
        self.inner.sum_ahead(sums, terms)
    }

    fn subtract_high_half(&mut self, half: &mut Spectrum, from: &Spectrum, ab: [&Spectrum; 2]) -> bool {
        self.inner.subtract_high_half(half, from, ab)
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        self.inner.add_shifted(spectrum, other);
    }
}

impl<P: FullPlan> FullPlan for Counting<'_, P> {
    fn product(
        &mut self,
        out: &mut [P::Coef],
        factors: [&[P::Coef]; 2],
        len: usize,
        spare: &mut Spectrum,
    ) -> Result<()> {
        self.count(3, spare).product(out, factors, len, spare)
    }

    fn forward_grid(
        &mut self,
        spectrum: &mut Spectrum,
        grid: Grid,
        coefs: &[P::Coef],
        pitch: usize,
        columns: usize,
    ) {
        self.count(1, spectrum).forward_grid(spectrum, grid, coefs, pitch, columns);
    }

    fn sum_grid(&mut self, out: &mut [P::Coef], grid: Grid, terms: &ProductPairs) {
        self.count(1, terms[0][0]).sum_grid(out, grid, terms);
    }

    fn times_minus_x(&mut self, out: &mut Spectrum, grid: Grid, spectrum: &Spectrum) {
        self.inner.times_minus_x(out, grid, spectrum);
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        self.inner.halve(short, long);
    }

    fn extend(&mut self, long: &mut Spectrum, short: &Spectrum, coefs: &[P::Coef]) {
        self.count(1, short).extend(long, short, coefs);
    }

    fn has_triple(&self) -> bool {
        self.inner.has_triple()
    }

    fn triple(&mut self, out: &mut [P::Coef], a: &Spectrum, b: &Spectrum) {
        self.count(1, a).triple(out, a, b);
    }
}
