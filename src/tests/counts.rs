//! The real algorithms on the counting engine: their cost in E(n), one transform of length n.

use std::sync::atomic::AtomicUsize;

use super::oracle::{Oracle, Random};
use crate::engine::counting::Counting;
use crate::engine::{RootTables, Transforms};
use crate::error::Result;
use crate::lanes::{Backend, Portable};
use crate::memory::Workspaces;
use crate::ring::{ModularRing, Modulus, Residues, Ring, inverse_table};
use crate::series::exp::{self, Algorithm};
use crate::series::power::{self, Exponent};
use crate::series::{product, quotient};
use crate::threads::Threads;

const N: usize = 1 << 15;
const DIRECT: u64 = 1_108_307_720_798_209;
const BY_REMAINDERS: u64 = u64::MAX - 58;

enum Work {
    Exp(Algorithm),
    Both,
    Inv,
    InverseSqrt,
    Mul,
}

/// The points transformed for a result of `n` terms, over n.
fn cost(m: u64, n: usize, work: Work) -> Result<f64> {
    let modulus = Modulus::new(m);
    let roots = RootTables::default();
    let workspaces = Workspaces::new()?;
    let h = Random(m).starting_with(0, m, n);
    let points = AtomicUsize::new(0);
    let mut lease = workspaces.lease()?;
    let mut f = vec![0; n];
    let mut g = vec![0; n];
    let mut dh = h.clone();
    let scratch = lease.scratch();

    let ring = Residues::<u64>::new(Backend::Portable(Portable), &modulus, Threads::ONE);
    let table = inverse_table(&ring, n, workspaces.budget())?;
    let engine = Counting {
        inner: Transforms { ring: Residues { inverses: table.as_slice(), ..ring }, roots: &roots },
        points: &points,
    };
    ring.times_indices(&mut dh, 0);
    match work {
        Work::Exp(algorithm) => exp::exp(&engine, algorithm, &mut f, &dh, scratch)?,
        Work::Both => exp::both(&engine, Algorithm::Auto, &mut f, &mut g, &dh, scratch)?,
        Work::Inv => quotient::inv(&engine, &mut f, &h[1..], ring.inverse(h[1]).unwrap(), scratch)?,
        Work::InverseSqrt => {
            dh[0] = 1;
            power::pow(&engine, Algorithm::Auto, &mut f, &dh, Exponent::ratio(-1, 2), scratch)?;
        }
        Work::Mul => product::mul(&engine, &mut f, &h[..n / 2], &dh[..n / 2], scratch)?,
    }
    assert!(
        matches!(work, Work::Inv | Work::InverseSqrt | Work::Mul) || Oracle(m).is_exp_at_samples(&f, &h, 10)
    );
    Ok(points.into_inner() as f64 / n as f64)
}

#[test]
fn bostan_schost_costs_what_the_theorem_says() -> Result<()> {
    for m in [DIRECT, BY_REMAINDERS] {
        // The passes below m = 128 would have transformed 17·128 points, of which DFT(g, 128) remains.
        let base_case = 16.0 * 128.0 / N as f64;
        assert_eq!(cost(m, N, Work::Exp(Algorithm::BostanSchost))?, 16.5 - base_case);
    }
    Ok(())
}

#[test]
fn cost_follows_n_between_powers_of_two() -> Result<()> {
    for n in (0..16).flat_map(|i| [1, 100].map(|extra| N + i * N / 16 + extra)) {
        assert!(cost(DIRECT, n, Work::Exp(Algorithm::BostanSchost))? <= 1.25 * 16.5, "n = {n}");
        assert!(cost(DIRECT, n, Work::Mul)? <= 1.15 * 3.0, "n = {n}");
    }
    Ok(())
}

/// Each of these pays about a sixteenth more for its first block, and saves a few transforms there.
#[test]
fn blocks_cost_what_their_files_say() -> Result<()> {
    for (m, exp) in [(DIRECT, 28.0 / 3.0), (BY_REMAINDERS, 32.0 / 3.0)] {
        let counted = cost(m, N, Work::Exp(Algorithm::Block))?;
        assert!((exp..=exp + 1.7).contains(&counted), "{counted}");
        assert!((18.0..=20.0).contains(&cost(m, N, Work::Both)?));
        assert!((8.5..=9.5).contains(&cost(m, N, Work::Inv)?));
        assert!((10.0..=11.5).contains(&cost(m, N, Work::InverseSqrt)?));
    }
    Ok(())
}
