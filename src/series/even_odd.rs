//! One step of Graeffe's method, on the spectra of even and odd halves.
//!
//! Let Q = E(x²) + x·O(x²) and P = F(x²) + x·G(x²). Multiplying both by Q(−x) keeps P/Q, and makes the
//! denominator even. With x in place of x²,
//!
//! ```text
//! Q(x)·Q(−x)                    is  E² − x·O²,
//! the even half of P(x)·Q(−x)   is  F·E − x·G·O,
//! the odd half of P(x)·Q(−x)    is  G·E − F·O.
//! ```
//!
//! Each is a sum of two products, and so costs one inverse transform. The callers run the transforms, since
//! polynomials in one variable and in two are laid out differently.

use crate::engine::{FullPlan, Grid, Spectrum};

/// Two pairs of spectra, whose products are to be added up.
pub type TwoProducts<'a> = [[&'a Spectrum; 2]; 2];

/// The spectra of the even and the odd half of a polynomial in x.
#[derive(Clone, Copy)]
pub struct Halves<'a> {
    pub even: &'a Spectrum,
    pub odd: &'a Spectrum,
}

/// The spectra of Q that one step multiplies by.
#[derive(Clone, Copy)]
pub struct GraeffeStep<'a> {
    q: Halves<'a>,
    /// The spectrum of −x·O.
    minus_x_odd: &'a Spectrum,
}

impl<'a> GraeffeStep<'a> {
    /// Prepares the step for `q`, with no transform. The front of `spare` gets the spectrum of −x·O.
    pub fn new(plan: &mut impl FullPlan, grid: Grid, q: Halves<'a>, spare: &'a mut Spectrum) -> Self {
        let minus_x_odd = &mut spare[..q.odd.len()];
        plan.times_minus_x(minus_x_odd, grid, q.odd);
        Self { q, minus_x_odd }
    }

    /// Returns the terms of the next denominator, E² − x·O².
    pub fn denominator(self) -> TwoProducts<'a> {
        [[self.q.even, self.q.even], [self.q.odd, self.minus_x_odd]]
    }

    /// Returns the terms of F·E − x·G·O, given the spectra of F and G.
    pub fn even_numerator(self, f: &'a Spectrum, g: &'a Spectrum) -> TwoProducts<'a> {
        [[f, self.q.even], [g, self.minus_x_odd]]
    }
}

/// Returns the terms of G·E − F·O, given the spectra of −F and G. It needs no [`GraeffeStep`], so a last step
/// can do without −x·O.
pub fn odd_numerator<'a>(q: Halves<'a>, minus_f: &'a Spectrum, g: &'a Spectrum) -> TwoProducts<'a> {
    [[g, q.even], [minus_f, q.odd]]
}
