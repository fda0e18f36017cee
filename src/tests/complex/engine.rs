//! An engine over the complex numbers. Its spectra are in natural order.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;
use rustfft::FftPlanner;

use super::ring::Complexes;
use crate::engine::{
    Begun, Engine, FullPlan, Grid, MIN_LEN, Part, Plan, ProductPairs, Spectrum, TILE, Tuning,
};
use crate::error::Result;
use crate::memory::{Line, Scratch, assign};

impl Engine for Complexes {
    type Ring = Self;
    type Plan<'s> = FftPlanner<f64>;
    type FullPlan<'s> = FftPlanner<f64>;

    fn ring(&self) -> &Self {
        self
    }

    fn tuning(&self) -> &'static Tuning {
        &Tuning::NARROW_DIRECT
    }

    fn round_up(&self, len: usize) -> usize {
        len.max(MIN_LEN).next_power_of_two()
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<FftPlanner<f64>> {
        self.full_plan(len, depth, scratch)
    }

    fn full_plan<'s>(&self, _len: usize, _depth: usize, _: &mut Scratch<'s>) -> Result<FftPlanner<f64>> {
        Ok(FftPlanner::new())
    }
}

fn points(spectrum: &Spectrum) -> &[Complex64] {
    cast_slice(spectrum)
}

fn points_mut(spectrum: &mut Spectrum) -> &mut [Complex64] {
    cast_slice_mut(spectrum)
}

/// Transforms `points` back, and fills `out` with the coefficients from `part` on.
fn inverse(planner: &mut FftPlanner<f64>, out: &mut [Complex64], part: Part, mut points: Vec<Complex64>) {
    let len = points.len();
    planner.plan_fft_inverse(len).process(&mut points);
    for (coef, unscaled) in out.iter_mut().zip(&points[part.start(len)..]) {
        *coef = unscaled / len as f64;
    }
}

impl Plan for FftPlanner<f64> {
    type Coef = Complex64;

    fn lines(&self, len: usize) -> usize {
        Line::count::<Complex64>(len)
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[Complex64]) {
        let points = points_mut(spectrum);
        let len = points.len();
        let (zeros, rest) = points.split_at_mut(part.start(len));
        zeros.fill(Complex64::ZERO);
        assign(rest, coefs);
        self.plan_fft_forward(len).process(points);
    }

    fn multiply(&mut self, coefs: &mut [Complex64], used: usize, other: &Spectrum) {
        let mut spectrum = other.to_vec();
        self.forward(&mut spectrum, Part::Low, &coefs[..used]);
        self.sum(coefs, Part::Low, &[[&spectrum, other]]);
    }

    fn sum_onto(&mut self, out: &mut [Complex64], part: Part, _: Option<Begun>, terms: &ProductPairs) {
        let [first_factor, _] = terms[0];
        let mut sum = vec![Complex64::ZERO; points(first_factor).len()];
        for [a, b] in terms {
            for ((point, x), y) in sum.iter_mut().zip(points(a)).zip(points(b)) {
                *point += x * y;
            }
        }
        inverse(self, out, part, sum);
    }

    fn sum_ahead(&mut self, _: [&mut Spectrum; TILE], _: [&ProductPairs; TILE]) -> [usize; TILE] {
        [0; TILE]
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        // The values of x^(len/2) at the roots of unity alternate between 1 and −1.
        let signs = [1.0f64, -1.0].into_iter().cycle();
        for ((x, y), sign) in points_mut(spectrum).iter_mut().zip(points(other)).zip(signs) {
            *x += y * sign;
        }
    }
}

impl FullPlan for FftPlanner<f64> {
    fn product(
        &mut self,
        out: &mut [Complex64],
        [a, b]: [&[Complex64]; 2],
        len: usize,
        spare: &mut Spectrum,
    ) -> Result<()> {
        let spectrum = &mut spare[..self.lines(len)];
        self.forward(spectrum, Part::Low, b);
        assign(out, a);
        self.multiply(out, a.len(), spectrum);
        Ok(())
    }

    fn forward_grid(&mut self, _: &mut Spectrum, _: Grid, _: &[Complex64], _: usize, _: usize) {
        unreachable!("composition is modular");
    }

    fn sum_grid(&mut self, _: &mut [Complex64], _: Grid, _: &[[&Spectrum; 2]]) {
        unreachable!("composition is modular");
    }

    fn times_minus_x(&mut self, _: &mut Spectrum, _: Grid, _: &Spectrum) {
        unreachable!("composition is modular");
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        let even_points = points(long).iter().step_by(2);
        for (point, even) in points_mut(short).iter_mut().zip(even_points) {
            *point = *even;
        }
    }

    fn extend(&mut self, long: &mut Spectrum, _short: &Spectrum, coefs: &[Complex64]) {
        self.forward(long, Part::Low, coefs);
    }

    fn has_triple(&self) -> bool {
        true
    }

    fn triple(&mut self, out: &mut [Complex64], a: &Spectrum, b: &Spectrum) {
        let products = points(a).iter().zip(points(b)).map(|(x, y)| x * y * y).collect();
        inverse(self, out, Part::Low, products);
    }
}
