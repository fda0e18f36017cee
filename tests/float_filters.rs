//! Signals through short filters, and batches of exponentials, against recurrences in twice the precision.

mod common;

use fastexp::{ErrorCode, FloatContext};
use num_complex::Complex64;

use common::oracle::Random;
use common::precise::{self, Number, Precise, lift_reals};
use common::promises::{complex, first_wrong_term, real};

fn context() -> FloatContext {
    FloatContext::new().unwrap()
}

fn assert_right(name: &str, terms: &[f64], truth: &[Precise]) {
    let truth: Vec<Complex64> = truth.iter().map(|term| term.rounded()).collect();
    assert_eq!(first_wrong_term(&complex(terms), &truth), None, "{name}");
}

fn noise(random: &mut Random, len: usize) -> Vec<f64> {
    (0..len).map(|_| random.real()).collect()
}

/// Returns a polynomial whose roots have sizes between 1.01 and 3.
fn stable_divisor(random: &mut Random, degree: usize) -> Vec<f64> {
    let mut b = vec![0.0; degree + 1];
    b[0] = 3.0;
    for _ in 0..degree {
        let pole = random.pick(&[-1.0, 1.0]) / (1.01 + 2.0 * random.real().abs());
        for k in (1..b.len()).rev() {
            b[k] -= pole * b[k - 1];
        }
    }
    b
}

#[test]
fn signals_times_and_over_short_polynomials() {
    let mut random = Random(1);
    for degree in 0..=17 {
        let n = 300 + random.below(600);
        let mut signal = noise(&mut random, n - degree % 3 * 20);
        signal[..random.below(4)].fill(0.0);
        let b = stable_divisor(&mut random, degree);
        let product = real(n, |out| context().mul(out, &signal, &b)).unwrap();
        assert_right("mul", &product, &precise::mul(&lift_reals(&signal), &lift_reals(&b), n));
        let quotient = real(n, |out| context().div(out, &signal, &b)).unwrap();
        assert_right("div", &quotient, &precise::div(&lift_reals(&signal), &lift_reals(&b), n));
    }
}

#[test]
fn a_signal_is_checked_at_every_place() {
    let mut random = Random(4);
    for place in [0, 16, 255, 256, 511, 599] {
        let mut signal = noise(&mut random, 600);
        signal[place] = random.pick(&[f64::NAN, f64::INFINITY]);
        assert_eq!(real(600, |out| context().mul(out, &signal, &[0.0, 0.5])), Err(ErrorCode::NotFinite));
        signal[place] = 1e-300;
        let product = real(600, |out| context().mul(out, &signal, &[1e-5])).unwrap();
        assert_right("a tiny term", &product, &precise::mul(&lift_reals(&signal), &lift_reals(&[1e-5]), 600));
    }
}

#[test]
fn differences_of_a_smooth_signal_keep_their_digits() {
    let signal: Vec<f64> = (0..500).map(|k| (f64::from(k) * 1e-3).exp()).collect();
    let taps = [0.1, -0.3, 0.3, -0.1];
    let product = real(500, |out| context().mul(out, &signal, &taps)).unwrap();
    assert_right("differences", &product, &precise::mul(&lift_reals(&signal), &lift_reals(&taps), 500));
}

#[test]
fn a_quotient_of_whole_numbers_has_its_exact_zeros() {
    let mut random = Random(2);
    let quotient: Vec<f64> = (0..400).map(|_| random.below(5) as f64 - 2.0).collect();
    let signal: Vec<f64> =
        (0..400).map(|k| 3.0 * quotient[k] - if k > 0 { quotient[k - 1] } else { 0.0 }).collect();
    assert_eq!(real(400, |out| context().mul(out, &quotient, &[3.0, -1.0])).unwrap(), signal);
    let result = real(400, |out| context().div(out, &signal, &[3.0, -1.0])).unwrap();
    assert_right("whole numbers", &result, &lift_reals(&quotient));
}

#[test]
fn a_term_on_a_lattice_is_right_beside_its_true_neighbours() {
    let a = [1.0, 1e16, 1.0, 1.0, 1.0, 0.0, 1.0, 0.0];
    let quotient = real(8, |out| context().div(out, &a, &[1.0, 0.0, -1.0, 0.0, 1.0])).unwrap();
    assert_right("lattice", &quotient[4..7], &lift_reals(&[2.0, 1.0, 1.0]));
}

#[test]
fn each_row_of_a_batch_is_right() {
    let mut random = Random(3);
    for [n, h_len, count] in
        [[1, 1, 3], [16, 16, 37], [16, 3, 16], [5, 9, 20], [64, 40, 17], [65, 65, 2], [4, 0, 5]]
    {
        let mut h = noise(&mut random, h_len * count);
        // The first row has zeros, which rows side by side do not settle.
        h.iter_mut().take(h_len).skip(1).step_by(2).for_each(|term| *term = 0.0);
        let out = real(n * count, |out| context().exp_batch(out, &h, count)).unwrap();
        for (row, terms) in out.chunks(n).enumerate() {
            let mut input = h[row * h_len..][..h_len].to_vec();
            input.push(0.0);
            assert_right("batch", terms, &precise::exp::<Precise>(&complex(&input), n));
        }
    }
}

#[test]
fn one_bad_row_refuses_a_batch() {
    let mut h = [0.5; 40];
    h[37] = f64::NAN;
    assert_eq!(real(40, |out| context().exp_batch(out, &h, 20)), Err(ErrorCode::NotFinite));
    let error = context().exp_batch(&mut [0.0; 40], &h, 20).unwrap_err();
    assert!(error.to_string().starts_with("Row 18 is refused."), "{error}");
    assert_eq!(real(41, |out| context().exp_batch(out, &h, 20)), Err(ErrorCode::Argument));
}
