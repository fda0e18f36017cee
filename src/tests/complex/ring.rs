//! The complex numbers as a ring, with no regard for speed.

use num_complex::Complex64;

use crate::lanes::{Backend, Portable};
use crate::ring::Ring;

pub struct Complexes;

impl Ring for Complexes {
    type Coef = Complex64;
    type Sum = Complex64;

    const ONE: Complex64 = Complex64::ONE;

    fn backend(&self) -> Backend {
        Backend::Portable(Portable)
    }

    fn neg(&self, x: Complex64) -> Complex64 {
        -x
    }

    fn add(&self, x: Complex64, y: Complex64) -> Complex64 {
        x + y
    }

    fn sum_of(&self, x: Complex64) -> Complex64 {
        x
    }

    fn mul_add(&self, sum: Complex64, x: Complex64, y: Complex64) -> Complex64 {
        sum + x * y
    }

    fn fold(&self, sum: Complex64) -> Complex64 {
        sum
    }

    fn times(&self, sum: Complex64, factor: Complex64) -> Complex64 {
        sum * factor
    }

    fn reciprocal(&self, k: usize) -> Complex64 {
        (1.0 / k as f64).into()
    }

    fn scalar_len(&self) -> usize {
        usize::MAX
    }

    fn add_product(&self, out: &mut [Complex64], first: usize, x: &[Complex64], w: &[Complex64]) {
        for (out, k) in out.iter_mut().zip(first..) {
            let indices = (k + 1).saturating_sub(w.len())..x.len().min(k + 1);
            let coefficient: Complex64 = indices.map(|i| x[i] * w[k - i]).sum();
            *out += coefficient;
        }
    }

    fn times_indices(&self, series: &mut [Complex64], first: usize) {
        for (x, k) in series.iter_mut().zip(first..) {
            *x *= k as f64;
        }
    }

    fn over_indices(&self, series: &mut [Complex64], first: usize) {
        for (x, k) in series.iter_mut().zip(first..) {
            *x /= k as f64;
        }
    }

    fn add_assign(&self, series: &mut [Complex64], other: &[Complex64]) {
        for (x, y) in series.iter_mut().zip(other) {
            *x += y;
        }
    }

    fn sub_assign(&self, series: &mut [Complex64], other: &[Complex64]) {
        for (x, y) in series.iter_mut().zip(other) {
            *x -= y;
        }
    }

    fn scale(&self, series: &mut [Complex64], factor: Complex64) {
        for x in series {
            *x *= factor;
        }
    }

    fn negate(&self, series: &mut [Complex64]) {
        for x in series {
            *x = -*x;
        }
    }
}
