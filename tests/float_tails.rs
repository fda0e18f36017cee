//! Far tails and edges in doubles, against values that are known exactly.

mod common;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext};
use num_bigint::BigUint;
use num_complex::Complex64;
use num_traits::ToPrimitive;
use twofloat::TwoFloat;

use common::precise::{self, lift_reals};
use common::promises::{RELATIVE_ERROR, each_is_right, real};

fn context() -> FloatContext {
    FloatContext::new().unwrap()
}

fn exp(h: &[f64], n: usize) -> Vec<f64> {
    real(n, |out| context().exp(out, h)).unwrap()
}

fn pow(a: &[f64], e: f64, n: usize) -> Result<Vec<f64>, ErrorCode> {
    real(n, |out| context().pow(out, a, e))
}

#[track_caller]
fn assert_near(x: f64, expected: f64, tolerance: f64) {
    assert!((x / expected - 1.0).abs() <= tolerance, "{x:e}, not {expected:e}");
}

#[test]
fn tails_that_a_plain_transform_loses() {
    assert_near(exp(&[200.0, 1.0], 177)[176], 3.651_268_417_351_05e-234, 1e-13);
    assert_near(exp(&[0.0, 700.0], 4000)[2135], 1.495_395_373_952_21e-109, 1e-13);
    assert_near(exp(&[-100_000.1, 0.0, 0.0, 100_000.1], 300_001)[300_000], 1.261_565_146_627_083_7e-3, 1e-10);

    // This exponent belongs to a negative binomial distribution.
    let mut h: Vec<_> = (0..385).map(|k| 50.0 * (31.0f64 / 63.0).powi(k) / f64::from(k)).collect();
    h[0] = 50.0 * (32.0f64 / 63.0).ln();
    assert_near(exp(&h, 385)[251..].iter().sum(), 1.460_458_510_976e-35, 1e-11);
}

#[test]
fn claims_on_a_lattice_leave_zeros_between() {
    let h: Vec<_> =
        (0..7000).map(|k| if k % 7 == 0 { 1e3 / f64::from(k + 7).powi(2) } else { 0.0 }).collect();
    let f = exp(&h, 7000);
    let logarithms = real(7000, |out| context().exp_ln(out, &h)).unwrap();
    for (k, (&term, logarithm)) in f.iter().zip(&logarithms).enumerate() {
        let is_on_lattice = k % 7 == 0;
        assert_eq!(term > 0.0, is_on_lattice, "term {k} is {term:e}");
        assert_eq!(term == 0.0, logarithm.is_infinite(), "term {k} is {term:e}, with logarithm {logarithm}");
    }
}

/// One event has the chance 0.9, and nineteen have the chance 0.1.
#[test]
fn twenty_events_all_happen() {
    let chance = 0.1;
    let mut distribution = vec![0.1, 0.9];
    for _ in 0..19 {
        let n = distribution.len() + 1;
        distribution = real(n, |out| context().mul(out, &distribution, &[1.0 - chance, chance])).unwrap();
    }
    assert_near(distribution[20], 9e-20, 1e-14);
}

#[test]
fn logarithms_beyond_a_doubles_range() {
    let logarithms = |h: &[f64], n| real(n, |out| context().exp_ln(out, h));
    assert_near(logarithms(&[-5.0, 5.0], 501).unwrap()[500], -1_811.611_502_243_105_9, 1e-15);
    assert_near(logarithms(&[1e300, 1e300], 3).unwrap()[2], 1e300, 1e-15);
    assert_eq!(logarithms(&[-1.0], 2), Ok(vec![-1.0, f64::NEG_INFINITY]));
    assert_eq!(logarithms(&[0.0, 1.0, -1e-300], 3), Err(ErrorCode::Negative));
}

/// Returns the number of ways to throw each total with so many dice.
fn ways_to_throw(dice: u32) -> Vec<BigUint> {
    let mut ways = vec![BigUint::from(1u8)];
    for _ in 0..dice {
        let one_more_die = |total: usize| -> BigUint {
            let totals_before = total.saturating_sub(6)..total.min(ways.len());
            ways[totals_before].iter().sum()
        };
        ways = (0..ways.len() + 6).map(one_more_die).collect();
    }
    ways
}

/// Returns a ratio of at most 1 as a double.
fn ratio_as_double(numerator: BigUint, denominator: &BigUint) -> f64 {
    /// More bits behind the point than the least double has.
    const FRACTION_BITS: i32 = 1200;
    let scaled = (numerator << FRACTION_BITS) / denominator;
    let dropped_bits = scaled.bits().saturating_sub(64);
    let mantissa = (scaled >> dropped_bits).to_f64().unwrap();
    libm::scalbn(mantissa, dropped_bits as i32 - FRACTION_BITS)
}

#[test]
fn a_thousand_dice() {
    let throws = BigUint::from(6u8).pow(1000);
    let sixth = 1.0 / 6.0;
    let chances = pow(&[0.0, sixth, sixth, sixth, sixth, sixth, sixth], 1000.0, 6001).unwrap();
    for (chance, ways) in chances.iter().zip(ways_to_throw(1000)) {
        let expected = ratio_as_double(ways, &throws);
        let allowed = RELATIVE_ERROR * expected.max(f64::MIN_POSITIVE);
        assert!((chance - expected).abs() <= allowed, "{chance:e}, not {expected:e}");
    }
    assert!(chances.iter().any(|&x| x > 0.0 && x < 1e-307), "no term is near the least double");
}

/// By Pollaczek and Khinchine, the chances of ruin solve a defective renewal equation.
#[test]
fn ruin_probabilities() {
    let n: usize = 3000;
    let height = |k: usize| if k == 0 { 0.0 } else { 0.05 * (-(k as f64).powf(0.8) / 9.0).exp() };
    let ladder_heights: Vec<f64> = (0..n).map(height).collect();
    let tails: Vec<f64> = (1..=n).map(|k| ladder_heights[k..].iter().rev().sum()).collect();
    let mut divisor: Vec<f64> = ladder_heights.iter().map(|x| -x).collect();
    divisor[0] = 1.0;
    let truth = |a: &[f64]| precise::div(&lift_reals(a), &lift_reals(&divisor), n);

    let ruin = real(n, |out| context().div(out, &tails, &divisor));
    each_is_right("ruin", ruin, &truth(&tails));
    let renewal = real(n, |out| context().inv(out, &divisor));
    each_is_right("renewal", renewal, &truth(&[1.0]));
}

#[test]
fn a_complex_cepstrum_and_back() {
    let pole = Complex64::from_polar(0.99, 0.3);
    let gain = Complex64::new(-2.0, 1.0);
    let filter: Vec<Complex64> = (0..5000).map(|k| pole.powi(k) * gain).collect();
    let mut cepstrum = vec![Complex64::ZERO; 5000];
    context().log_complex(cast_slice_mut(&mut cepstrum), cast_slice(&filter)).unwrap();
    assert_near(cepstrum[0].im, filter[0].arg(), 1e-15);
    assert_near(cepstrum[100].re, (filter[100] / filter[0]).re / 100.0, 1e-11);

    let mut back = vec![Complex64::ZERO; 5000];
    context().exp_complex(cast_slice_mut(&mut back), cast_slice(&cepstrum)).unwrap();
    for (k, (term, right)) in back.iter().zip(&filter).enumerate() {
        assert!((term - right).norm() < 1e-12, "term {k}: {term}, not {right}");
    }
}

/// Each term descends from thousands of others, and all of them through transforms.
#[test]
fn errors_do_not_pile_up_in_long_series() {
    let n: usize = 1 << 19;
    // The exponential of h is (1 − x)^−40.
    let h: Vec<f64> = (0..n).map(|k| if k == 0 { 0.0 } else { 40.0 / k as f64 }).collect();
    let mut binomial = TwoFloat::from(1.0);
    for (k, term) in exp(&h, n).into_iter().enumerate() {
        assert_near(term, binomial.hi(), 1e-12);
        binomial = binomial * (k + 40) as f64 / (k + 1) as f64;
    }

    // With steps of 130 to 385 that are equally likely, renewals settle at one for each mean step.
    let mut divisor = vec![0.0; 386];
    divisor[0] = 1.0;
    divisor[130..].fill(-1.0 / 256.0);
    let renewals = real(n, |out| context().inv(out, &divisor)).unwrap();
    assert_near(renewals[n - 1], 1.0 / 257.5, 1e-11);
}

#[test]
fn powers_at_their_edges() {
    assert_eq!(pow(&[], 0.0, 2), Ok(vec![1.0, 0.0]));
    assert_eq!(pow(&[0.0, 3.0, -1.0], 2.0, 6), Ok(vec![0.0, 0.0, 9.0, -6.0, 1.0, 0.0]));
    assert_eq!(pow(&[-2.0, 2.0], -1.0, 3), Ok(vec![-0.5; 3]));
    assert_eq!(pow(&[4.0, 4.0, 1.0], 0.5, 4), Ok(vec![2.0, 1.0, 0.0, 0.0]));
    assert_eq!(pow(&[0.0, 1.0], 1e300, 2), Ok(vec![0.0; 2]));
    assert_eq!(pow(&[0.5, 1.0], 1e300, 2), Ok(vec![0.0; 2]));
    assert_near(pow(&[1.0, 1e-300], 1e300, 4).unwrap()[3], 1.0 / 6.0, 1e-13);
    assert_near(pow(&[1.0, 1e-300], -1e300, 4).unwrap()[3], -1.0 / 6.0, 1e-13);
    // The constant term underflows, and the peak of this negative binomial does not.
    assert_near(pow(&[2.0, -1.0], -3000.5, 9000).unwrap().iter().sum(), 1.0, 1e-12);
    for (a0, e) in [(0.0, -1.0), (0.0, 0.5), (-1.0, 0.5)] {
        assert_eq!(pow(&[a0, 1.0], e, 2), Err(ErrorCode::ConstantTerm));
    }
    for (a0, e) in [(2.0, 1e300), (0.5, -1e300), (1.0, f64::NAN), (1.0, f64::INFINITY), (f64::NAN, 0.0)] {
        assert_eq!(pow(&[a0, 1.0], e, 2), Err(ErrorCode::NotFinite));
    }
}

#[test]
fn quotients_and_products_at_their_edges() {
    let context = context();
    assert_eq!(real(2, |out| context.inv(out, &[])), Err(ErrorCode::ConstantTerm));
    assert_eq!(real(2, |out| context.div(out, &[1.0], &[0.0, 1.0])), Err(ErrorCode::ConstantTerm));
    assert_eq!(real(2, |out| context.log(out, &[-1.0])), Err(ErrorCode::ConstantTerm));
    assert_eq!(real(2, |out| context.inv(out, &[1e-200, 1.0])), Err(ErrorCode::NotFinite));
    assert_eq!(real(2, |out| context.mul(out, &[], &[1.0, f64::NAN])), Err(ErrorCode::NotFinite));
    assert_eq!(real(2, |out| context.mul(out, &[], &[1.0])), Ok(vec![0.0; 2]));
    assert_eq!(real(3, |out| context.div(out, &[6.0, 0.0, 3.0], &[3.0])), Ok(vec![2.0, 0.0, 1.0]));
    assert_eq!(real(1, |out| context.div(out, &[5e-324], &[5e-324])), Ok(vec![1.0]));
    assert_eq!(real(2, |out| context.mul(out, &[f64::MAX, 5e-324], &[1.0])), Ok(vec![f64::MAX, 5e-324]));
}

/// The claims end at 12000, and the second lump of them brings the distribution back from below the least double.
#[test]
fn a_tail_that_underflows_may_come_back() {
    let n = 30_000;
    let mut h = vec![0.0; 12_001];
    h[0] = -2.0;
    h[1] = 2.0;
    for (k, term) in h[..11_000].iter_mut().enumerate().skip(2) {
        *term = 1e-30 * (-(k as f64) / 4.0).exp();
    }
    h[12_000] = 1e-200;

    let f = exp(&h, n);
    assert!(f[5_000..12_000].iter().all(|&x| x == 0.0), "the first tail does not underflow");
    for (&later, &early) in f[12_000..].iter().zip(&f[..20]) {
        assert_near(later, 1e-200 * early, 1e-10);
    }
    assert!(f[20_000..].iter().all(|&x| x == 0.0), "the second tail does not underflow");
}
