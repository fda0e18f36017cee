//! Plans that are chosen while the program runs. Each call passes through to the chosen plan, so what lies
//! above is compiled once, and not for each backend.

use std::marker::PhantomData;

use super::crt::Crt;
use super::planes::Planes;
use super::rounded::{Estimated, OnLattice, Rounded};
use super::word_crt::WordCrt;
use super::words::Words;
use super::{Begun, FullPlan, Grid, Part, Plan, ProductPairs, Spectrum, TILE};
use crate::error::Result;
use crate::lanes::{Int30, Int31, OnBackend, PerBackend, Simd, with_simd};
use crate::ring::Word;

/// An exact plan on the backend `S`, by the arithmetic of its transforms.
#[allow(clippy::large_enum_variant, reason = "a box could fail to allocate")]
pub enum ByPrimes<'a, 's, S: Simd, W: Word> {
    Words(Planes<'a, 's, Words<Int30<S>, W>>),
    FullWords(Planes<'a, 's, Words<Int31<S>, W>>),
    Doubles(Planes<'a, 's, Crt<'a, S, W>>),
    Integers(Planes<'a, 's, WordCrt<W>>),
}

/// A plan with a complex transform on the backend `S`.
#[allow(clippy::large_enum_variant, reason = "a box could fail to allocate")]
pub enum ByRounding<'a, 's, S: Simd, W: Word> {
    OnLattice(Rounded<OnLattice<'a, 's, S, W>>),
    Estimated(Rounded<Estimated<'a, 's, S, W>>),
}

/// Names [`ByPrimes`] for every backend at once.
pub struct ByPrimesOnEach<'a, 's, W>(PhantomData<(&'a W, &'s W)>);
/// Names [`ByRounding`] for every backend at once.
pub struct RoundedOnEach<'a, 's, W>(PhantomData<(&'a W, &'s W)>);

impl<'a, 's, W: Word> PerBackend for ByPrimesOnEach<'a, 's, W> {
    type On<S: Simd> = ByPrimes<'a, 's, S, W>;
}

impl<'a, 's, W: Word> PerBackend for RoundedOnEach<'a, 's, W> {
    type On<S: Simd> = ByRounding<'a, 's, S, W>;
}

/// An exact plan on whichever backend is in use.
pub type AnyFullPlan<'a, 's, W> = OnBackend<ByPrimesOnEach<'a, 's, W>>;

/// A plan for products by blocks, which is exact or rounded.
#[allow(clippy::large_enum_variant, reason = "a box could fail to allocate")]
pub enum AnyPlan<'a, 's, W: Word> {
    ByPrimes(AnyFullPlan<'a, 's, W>),
    Rounded(OnBackend<RoundedOnEach<'a, 's, W>>),
}

/// A holder of one of several plans. It lends the chosen one, and so is a [`Plan`] itself.
pub trait Choice {
    type Coef: Word;
    type Plan<'p>: Plan<Coef = Self::Coef> + ?Sized
    where
        Self: 'p;

    fn chosen(&self) -> &Self::Plan<'_>;
    fn chosen_mut(&mut self) -> &mut Self::Plan<'_>;
}

/// Keeps the compiler from building a plan in doubles for an instruction set that never takes it.
macro_rules! if_fused {
    ($plan:expr) => {
        if S::IS_FUSED { $plan } else { unreachable!("plans in doubles need fused multiply-add") }
    };
}

/// Keeps the compiler from building a plan for moduli from 2^30 up over 32-bit coefficients.
macro_rules! if_wide {
    ($plan:expr) => {
        if const { size_of::<W>() == size_of::<u64>() } {
            $plan
        } else {
            unreachable!("the modulus is not narrow")
        }
    };
}

impl<S: Simd, W: Word> ByPrimes<'_, '_, S, W> {
    fn plan(&self) -> &dyn FullPlan<Coef = W> {
        match self {
            Self::Words(plan) => plan,
            Self::FullWords(plan) => if_wide!(plan),
            Self::Doubles(plan) => if_fused!(plan),
            Self::Integers(plan) => plan,
        }
    }

    fn plan_mut(&mut self) -> &mut dyn FullPlan<Coef = W> {
        match self {
            Self::Words(plan) => plan,
            Self::FullWords(plan) => if_wide!(plan),
            Self::Doubles(plan) => if_fused!(plan),
            Self::Integers(plan) => plan,
        }
    }
}

impl<S: Simd, W: Word> ByRounding<'_, '_, S, W> {
    fn plan(&self) -> &dyn Plan<Coef = W> {
        match self {
            Self::OnLattice(plan) => if_fused!(plan),
            Self::Estimated(plan) => if_fused!(plan),
        }
    }

    fn plan_mut(&mut self) -> &mut dyn Plan<Coef = W> {
        match self {
            Self::OnLattice(plan) => if_fused!(plan),
            Self::Estimated(plan) => if_fused!(plan),
        }
    }
}

impl<W: Word> Choice for AnyFullPlan<'_, '_, W> {
    type Coef = W;
    type Plan<'p>
        = dyn FullPlan<Coef = W> + 'p
    where
        Self: 'p;

    fn chosen(&self) -> &Self::Plan<'_> {
        with_simd!(self, choice => choice.plan())
    }

    fn chosen_mut(&mut self) -> &mut Self::Plan<'_> {
        with_simd!(self, choice => choice.plan_mut())
    }
}

impl<W: Word> Choice for AnyPlan<'_, '_, W> {
    type Coef = W;
    type Plan<'p>
        = dyn Plan<Coef = W> + 'p
    where
        Self: 'p;

    fn chosen(&self) -> &Self::Plan<'_> {
        match self {
            Self::ByPrimes(choice) => choice.chosen(),
            Self::Rounded(choice) => with_simd!(choice, choice => choice.plan()),
        }
    }

    fn chosen_mut(&mut self) -> &mut Self::Plan<'_> {
        match self {
            Self::ByPrimes(choice) => choice.chosen_mut(),
            Self::Rounded(choice) => with_simd!(choice, choice => choice.plan_mut()),
        }
    }
}

impl<C: Choice> Plan for C {
    type Coef = C::Coef;

    fn lines(&self, len: usize) -> usize {
        self.chosen().lines(len)
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[C::Coef]) {
        self.chosen_mut().forward(spectrum, part, coefs);
    }

    fn multiply(&mut self, coefs: &mut [C::Coef], used: usize, other: &Spectrum) {
        self.chosen_mut().multiply(coefs, used, other);
    }

    fn sum_onto(&mut self, out: &mut [C::Coef], part: Part, begun: Option<Begun>, terms: &ProductPairs) {
        self.chosen_mut().sum_onto(out, part, begun, terms);
    }

    fn has_cheap_products(&self) -> bool {
        self.chosen().has_cheap_products()
    }

    fn sum_ahead(&mut self, sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) -> [usize; TILE] {
        self.chosen_mut().sum_ahead(sums, terms)
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        self.chosen_mut().add_shifted(spectrum, other);
    }

    fn subtract_high_half(&mut self, half: &mut Spectrum, from: &Spectrum, ab: [&Spectrum; 2]) -> bool {
        self.chosen_mut().subtract_high_half(half, from, ab)
    }
}

impl<W: Word> FullPlan for AnyFullPlan<'_, '_, W> {
    fn spare_lines(&self, len: usize) -> usize {
        self.chosen().spare_lines(len)
    }

    fn product(&mut self, out: &mut [W], factors: [&[W]; 2], len: usize, spare: &mut Spectrum) -> Result<()> {
        self.chosen_mut().product(out, factors, len, spare)
    }

    fn forward_grid(
        &mut self,
        spectrum: &mut Spectrum,
        grid: Grid,
        coefs: &[W],
        pitch: usize,
        columns: usize,
    ) {
        self.chosen_mut().forward_grid(spectrum, grid, coefs, pitch, columns);
    }

    fn sum_grid(&mut self, out: &mut [W], grid: Grid, terms: &ProductPairs) {
        self.chosen_mut().sum_grid(out, grid, terms);
    }

    fn times_minus_x(&mut self, out: &mut Spectrum, grid: Grid, spectrum: &Spectrum) {
        self.chosen_mut().times_minus_x(out, grid, spectrum);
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
