//! The theorem in characteristic zero: the Newton iterations themselves, over the complex engine.

mod engine;
mod ring;

use num_complex::Complex64;

use super::oracle::Random;
use crate::error::Result;
use crate::memory::Workspaces;
use crate::series::exp::{self, Algorithm};
use ring::Complexes;

#[test]
fn newton_iterations_work_on_well_conditioned_series() -> Result<()> {
    let mut random = Random(1);
    let workspaces = Workspaces::new()?;
    let dh: Vec<_> =
        (0..2048).map(|k| Complex64::new(random.real(), random.real()) * f64::from(k.min(1)) * 0.4).collect();
    let mut expected = vec![Complex64::ONE];
    for k in 1..dh.len() {
        expected.push((1..=k).map(|j| dh[j] * expected[k - j]).sum::<Complex64>() / k as f64);
    }
    for algorithm in [Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed] {
        for n in [256, 1100, 1600, 2048] {
            let mut f = vec![Complex64::ZERO; n];

            exp::exp(&Complexes, algorithm, &mut f, &dh, workspaces.lease()?.scratch())?;
            assert!(f.iter().zip(&expected).all(|(x, y)| (x - y).norm() < 1e-14), "{algorithm:?}, n = {n}");
        }
    }
    Ok(())
}
