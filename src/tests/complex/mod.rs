//! The theorem in characteristic zero: the Newton iterations themselves, over the complex engine.

mod engine;
mod ring;

use num_complex::Complex64;

use super::oracle::Random;
use crate::error::Result;
use crate::memory::Workspaces;
use crate::series::exp::{self, Algorithm};
use ring::Complexes;

/// Draws x·h′ for a well-conditioned h. Its constant term is 0.
fn draw_slope(len: usize) -> Vec<Complex64> {
    let mut random = Random(1);
    let mut dh = Vec::new();
    for _ in 0..len {
        let re = random.real();
        let im = random.real();
        dh.push(Complex64::new(re, im) * 0.4);
    }
    dh[0] = Complex64::ZERO;
    dh
}

/// Returns exp(h) by the quadratic recurrence, from `dh` = x·h′.
fn exp_by_recurrence(dh: &[Complex64]) -> Vec<Complex64> {
    let mut f = vec![Complex64::ONE];
    for k in 1..dh.len() {
        let sum: Complex64 = (1..=k).map(|j| dh[j] * f[k - j]).sum();
        f.push(sum / k as f64);
    }
    f
}

#[test]
fn newton_iterations_work_on_well_conditioned_series() -> Result<()> {
    let workspaces = Workspaces::new()?;
    let dh = draw_slope(2048);
    let expected = exp_by_recurrence(&dh);
    for algorithm in [Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed] {
        for n in [256, 1100, 1600, 2048] {
            let mut f = vec![Complex64::ZERO; n];
            exp::exp(&Complexes, algorithm, &mut f, &dh, workspaces.lease()?.scratch())?;
            for (k, (term, right)) in f.iter().zip(&expected).enumerate() {
                assert!(
                    (term - right).norm() < 1e-14,
                    "{algorithm:?}, n = {n}, term {k}: {term}, not {right}"
                );
            }
        }
    }
    Ok(())
}
