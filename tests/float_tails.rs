//! Far tails and edges in doubles, against values that are known exactly.

mod common;

use fastexp::{ErrorCode, FloatContext};
use num_bigint::BigUint;
use num_complex::Complex64;
use num_traits::ToPrimitive;

use common::precise::{self, lift};
use common::promises::{complex, each_is_right, real};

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
    assert!((0..7000).all(|k| (f[k] > 0.0) == (k % 7 == 0) && (f[k] == 0.0) == logarithms[k].is_infinite()));
}

#[test]
fn twenty_events_all_happen() {
    let all = [0.1; 19].iter().fold(vec![0.1, 0.9], |p, &chance| {
        real(p.len() + 1, |out| context().mul(out, &p, &[1.0 - chance, chance])).unwrap()
    });
    assert_near(all[20], 9e-20, 1e-14);
}

#[test]
fn logarithms_beyond_a_doubles_range() {
    let logarithms = |h: &[f64], n| real(n, |out| context().exp_ln(out, h));
    assert_near(logarithms(&[-5.0, 5.0], 501).unwrap()[500], -1_811.611_502_243_105_9, 1e-15);
    assert_near(logarithms(&[1e300, 1e300], 3).unwrap()[2], 1e300, 1e-15);
    assert_eq!(logarithms(&[-1.0], 2), Ok(vec![-1.0, f64::NEG_INFINITY]));
    assert_eq!(logarithms(&[0.0, 1.0, -1e-300], 3), Err(ErrorCode::Negative));
}

#[test]
fn a_thousand_dice() {
    let mut counts = vec![BigUint::from(1u8)];
    for _ in 0..1000 {
        counts = (0..counts.len() + 6)
            .map(|k| counts[k.saturating_sub(6)..k.min(counts.len())].iter().sum())
            .collect();
    }
    let total = BigUint::from(6u8).pow(1000);
    let sixth = 1.0 / 6.0;
    let p = pow(&[0.0, sixth, sixth, sixth, sixth, sixth, sixth], 1000.0, 6001).unwrap();
    for (x, count) in p.iter().zip(counts) {
        let scaled = (count << 1200u32) / &total;
        let shift = scaled.bits().saturating_sub(64);
        let expected = libm::scalbn((scaled >> shift).to_f64().unwrap(), shift as i32 - 1200);
        assert!((x - expected).abs() <= 1e-10 * expected.max(f64::MIN_POSITIVE), "{x:e}, not {expected:e}");
    }
    assert!(p.iter().any(|&x| x > 0.0 && x < 1e-307));
}

/// Pollaczek and Khinchine: the chances of ruin solve a defective renewal equation.
#[test]
fn ruin_probabilities() {
    let ladder: Vec<_> =
        (0..3000).map(|k| if k == 0 { 0.0 } else { 0.05 * (-f64::from(k).powf(0.8) / 9.0).exp() }).collect();
    let tails: Vec<f64> = (1..=3000).map(|k| ladder[k..].iter().rev().sum()).collect();
    let b: Vec<_> = ladder.iter().zip(0..).map(|(x, k)| f64::from(k == 0) - x).collect();
    let truth = |a: &[f64]| precise::div(&lift(&complex(a)), &lift(&complex(&b)), 3000);
    each_is_right("ruin", real(3000, |out| context().div(out, &tails, &b)), &truth(&tails));
    each_is_right("renewal", real(3000, |out| context().inv(out, &b)), &truth(&[1.0]));
}

#[test]
fn a_complex_cepstrum_and_back() {
    let filter: Vec<_> =
        (0..5000).map(|k| Complex64::from_polar(0.99, 0.3).powi(k) * Complex64::new(-2.0, 1.0)).collect();
    let mut cepstrum = vec![[0.0; 2]; 5000];
    let mut back = vec![[0.0; 2]; 5000];
    context().log_complex(&mut cepstrum, bytemuck::cast_slice(&filter)).unwrap();
    context().exp_complex(&mut back, &cepstrum).unwrap();
    assert_near(cepstrum[0][1], filter[0].arg(), 1e-15);
    assert_near(cepstrum[100][0], (filter[100] / filter[0]).re / 100.0, 1e-11);
    assert!(back.iter().zip(&filter).all(|(x, y)| (Complex64::new(x[0], x[1]) - y).norm() < 1e-12));
}

/// Each term descends from thousands of others, and all of them through transforms.
#[test]
fn errors_do_not_pile_up_in_long_series() {
    let n = 1 << 19;
    let h: Vec<_> = (0..n).map(|k| if k == 0 { 0.0 } else { 40.0 / f64::from(k) }).collect();
    let mut binomial = twofloat::TwoFloat::from(1.0);
    for (x, k) in exp(&h, n as usize).into_iter().zip(1..) {
        assert_near(x, binomial.hi(), 1e-12);
        binomial = binomial * f64::from(39 + k) / f64::from(k);
    }
    // Steps of 130 to 385, equally likely: renewals settle at one for each mean step.
    let b: Vec<_> = (0..386).map(|k| f64::from(k == 0) - f64::from(k >= 130) / 256.0).collect();
    assert_near(real(n as usize, |out| context().inv(out, &b)).unwrap()[n as usize - 1], 1.0 / 257.5, 1e-11);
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
    (h[0], h[1], h[12_000]) = (-2.0, 2.0, 1e-200);
    h[2..11_000].iter_mut().zip(2..).for_each(|(x, k)| *x = 1e-30 * (-f64::from(k) / 4.0).exp());
    let f = exp(&h, n);
    assert!(f[5_000..12_000].iter().all(|&x| x == 0.0));
    (0..20).for_each(|k| assert_near(f[12_000 + k], 1e-200 * f[k], 1e-10));
    assert!(f[20_000..].iter().all(|&x| x == 0.0));
}
