//! The floating-point functions: any input gives finite numbers or a refusal, and where nothing
//! cancels each number is right.

use bytemuck::cast_slice_mut;
use fastexp::{ErrorCode, FloatContext};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

use crate::common::oracle::Random;
use crate::common::precise::{self, Precise, lift};
use crate::common::promises::{complex, each_is_right, real};

/// The most terms of a result.
const MAX_TERMS: usize = 700;
/// The most terms of a real power's input, and of a complex power's result.
const MAX_POWER_TERMS: usize = 40;
/// The most runs in an input.
const MAX_RUNS: usize = 6;
/// A run has no gaps unless its `stride` exceeds this, so that most runs are dense.
const DENSE_STRIDES: u8 = 200;
/// The largest term of an input whose result is compared with the truth.
const MAX_TERM: f64 = 1e300;
/// The largest size of the constant term of an exponent whose result is compared with the truth.
const MAX_CONSTANT: f64 = 1e5;

#[derive(Arbitrary, Debug)]
pub struct Case {
    function: u8,
    n: u16,
    /// The exponent of a power, or the constant term under an exponential.
    scalar: f64,
    inputs: [Vec<Run>; 2],
}

/// A stretch of terms that fall or rise steadily, with gaps and noise.
#[derive(Arbitrary, Debug)]
struct Run {
    len: u8,
    first: f64,
    slope: i8,
    stride: u8,
    noise: u8,
}

impl Run {
    fn append_to(&self, terms: &mut Vec<f64>) {
        let stride = self.stride.saturating_sub(DENSE_STRIDES).max(1);
        let mut random = Random(self.noise.into());
        for k in 0..=self.len {
            // The cube makes most slopes gentle, and the steepest about 20 bits a term.
            let trend_bits = f64::from(k) * f64::from(self.slope).powi(3) / 1e5;
            let noise_bits = f64::from(self.noise) * random.real();
            let term = self.first * (trend_bits + noise_bits).exp2();
            terms.push(if k % stride == 0 { term } else { 0.0 });
        }
    }
}

fn series(runs: &[Run]) -> Vec<f64> {
    let mut terms = Vec::new();
    for run in runs.iter().take(MAX_RUNS) {
        run.append_to(&mut terms);
    }
    terms
}

/// Reads doubles in pairs, as complex numbers. An odd one at the end is left out.
fn as_pairs(terms: &[f64]) -> &[[f64; 2]] {
    let (pairs, _) = terms.as_chunks();
    pairs
}

/// Returns 1, followed by the sizes of the `terms`.
fn without_signs(terms: &[f64]) -> Vec<f64> {
    let mut sizes = vec![1.0];
    sizes.extend(terms.iter().map(|term| term.abs().min(MAX_TERM)));
    sizes
}

fn to_precise(terms: &[f64]) -> Vec<Precise> {
    lift::<Precise>(&complex(terms))
}

impl Case {
    pub fn check(&self) {
        let context = FloatContext::new().unwrap();
        let [a, b] = self.inputs.each_ref().map(|runs| series(runs));
        self.check_is_finite(&context, &a, &b);
        self.check_is_right(&context, without_signs(&a), without_signs(&b));
    }

    fn result_len(&self) -> usize {
        1 + usize::from(self.n) % MAX_TERMS
    }

    /// Checks that any input gives finite numbers, or a refusal that an input can deserve.
    fn check_is_finite(&self, context: &FloatContext, a: &[f64], b: &[f64]) {
        let n = self.result_len();
        let complex_a = as_pairs(a);
        let complex_b = as_pairs(b);
        let result = real(2 * n, |out| match self.function % 11 {
            0 => context.exp(out, a),
            1 => context.mul(out, a, b),
            2 => context.div(out, a, b),
            3 => context.log(out, a),
            4 => context.pow(out, &a[..a.len().min(MAX_POWER_TERMS)], self.scalar),
            5 => context.exp_complex(cast_slice_mut(out), complex_a),
            6 => context.mul_complex(cast_slice_mut(out), complex_a, complex_b),
            7 => context.div_complex(cast_slice_mut(out), complex_a, complex_b),
            8 => context.log_complex(cast_slice_mut(out), complex_a),
            9 => {
                let front = &mut out[..2 * n.min(MAX_POWER_TERMS)];
                context.pow_complex(cast_slice_mut(front), complex_a, self.scalar)
            }
            _ => context.inv_complex(cast_slice_mut(out), complex_a),
        });
        match result {
            Ok(terms) => assert!(terms.iter().all(|term| term.is_finite())),
            Err(code) => assert!(matches!(code, ErrorCode::NotFinite | ErrorCode::ConstantTerm)),
        }
    }

    /// Checks each term of a result in which nothing cancels. Neither input has a negative term.
    fn check_is_right(&self, context: &FloatContext, mut a: Vec<f64>, mut b: Vec<f64>) {
        let n = self.result_len();
        match self.function % 4 {
            0 => {
                a[0] = -self.scalar.abs().min(MAX_CONSTANT);
                let result = real(n, |out| context.exp(out, &a));
                let truth = precise::exp::<Precise>(&complex(&a), n);
                each_is_right("fuzz", result, &truth);
            }
            1 => {
                let result = real(n, |out| context.mul(out, &a, &b));
                let truth = precise::mul(&to_precise(&a), &to_precise(&b), n);
                each_is_right("fuzz", result, &truth);
            }
            2 => {
                let result = real(n, |out| context.pow(out, &a, 3.0));
                let truth = precise::whole_power(&to_precise(&a), 3, n);
                each_is_right("fuzz", result, &truth);
            }
            _ => {
                // Nothing cancels in a quotient by 1 minus positive terms.
                for term in &mut b[1..] {
                    *term = -*term;
                }
                let result = real(n, |out| context.div(out, &a, &b));
                let truth = precise::div(&to_precise(&a), &to_precise(&b), n);
                each_is_right("fuzz", result, &truth);
            }
        }
    }
}
