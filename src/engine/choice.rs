//! A plan that was chosen while the program ran. What lies above it is compiled once, and not for each backend.

use std::marker::PhantomData;

use super::crt::Crt;
use super::planes::Planes;
use super::word_crt::WordCrt;
use super::words::Words;
use super::{Grid, Part, Plan, Spectrum};
use crate::error::Result;
use crate::lanes::{OnBackend, PerBackend, Simd, with_simd};
use crate::ring::Word;

pub enum Way<'a, 's, S: Simd, W: Word> {
    Words(Planes<'a, 's, Words<S, W>>),
    /// Only with fused multiply-add.
    Doubles(Planes<'a, 's, Crt<'a, S, W>>),
    /// Only without it.
    Integers(Planes<'a, 's, WordCrt<W>>),
}

pub struct Ways<'a, 's, W>(PhantomData<(&'a W, &'s W)>);

impl<'a, 's, W: Word> PerBackend for Ways<'a, 's, W> {
    type On<S: Simd> = Way<'a, 's, S, W>;
}

pub type AnyPlan<'a, 's, W> = OnBackend<Ways<'a, 's, W>>;

// The guards keep the compiler from building a way that the instruction set never takes.
impl<S: Simd, W: Word> Way<'_, '_, S, W> {
    fn plan(&self) -> &dyn Plan<Coef = W> {
        match self {
            Self::Words(plan) => plan,
            Self::Doubles(plan) if S::IS_FUSED => plan,
            Self::Integers(plan) => plan,
            Self::Doubles(_) => unreachable!("doubles need fused multiply-add"),
        }
    }

    fn plan_mut(&mut self) -> &mut dyn Plan<Coef = W> {
        match self {
            Self::Words(plan) => plan,
            Self::Doubles(plan) if S::IS_FUSED => plan,
            Self::Integers(plan) => plan,
            Self::Doubles(_) => unreachable!("doubles need fused multiply-add"),
        }
    }
}

impl<W: Word> AnyPlan<'_, '_, W> {
    fn chosen(&self) -> &dyn Plan<Coef = W> {
        with_simd!(self, way => way.plan())
    }

    fn chosen_mut(&mut self) -> &mut dyn Plan<Coef = W> {
        with_simd!(self, way => way.plan_mut())
    }
}

impl<W: Word> Plan for AnyPlan<'_, '_, W> {
    type Coef = W;

    fn lines(&self, len: usize) -> usize {
        self.chosen().lines(len)
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[W]) {
        self.chosen_mut().forward(spectrum, part, coefs);
    }

    fn multiply(&mut self, coefs: &mut [W], used: usize, other: &Spectrum) {
        self.chosen_mut().multiply(coefs, used, other);
    }

    fn spare_lines(&self, len: usize) -> usize {
        self.chosen().spare_lines(len)
    }

    fn product(&mut self, out: &mut [W], factors: [&[W]; 2], len: usize, spare: &mut Spectrum) -> Result<()> {
        self.chosen_mut().product(out, factors, len, spare)
    }

    fn sum(&mut self, out: &mut [W], part: Part, terms: &[[&Spectrum; 2]]) {
        self.chosen_mut().sum(out, part, terms);
    }

    fn forward_grid(&mut self, spectrum: &mut Spectrum, grid: Grid, coefs: &[W], columns: usize) {
        self.chosen_mut().forward_grid(spectrum, grid, coefs, columns);
    }

    fn sum_grid(&mut self, out: &mut [W], grid: Grid, terms: &[[&Spectrum; 2]]) {
        self.chosen_mut().sum_grid(out, grid, terms);
    }

    fn times_minus_x(&mut self, out: &mut Spectrum, grid: Grid, spectrum: &Spectrum) {
        self.chosen_mut().times_minus_x(out, grid, spectrum);
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        self.chosen_mut().add_shifted(spectrum, other);
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        self.chosen_mut().halve(short, long);
    }

    fn extend(&mut self, long: &mut Spectrum, short: &Spectrum, coefs: &[W]) {
        self.chosen_mut().extend(long, short, coefs);
    }

    fn has_triple(&self) -> bool {
        self.chosen().has_triple()
    }

    fn triple(&mut self, out: &mut [W], a: &Spectrum, b: &Spectrum) {
        self.chosen_mut().triple(out, a, b);
    }
}
