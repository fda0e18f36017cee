//! Runs the real algorithms on the counting engine, and checks their cost. The unit is E(n), which is one
//! transform of length n.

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
/// A Fourier prime, which has transforms of its own.
const DIRECT: u64 = 1_108_307_720_798_209;
/// A prime whose products go by Chinese remainders.
const BY_REMAINDERS: u64 = u64::MAX - 58;
/// The cost of an exponential by the theorem of Bostan and Schost.
const BOSTAN_SCHOST_COST: f64 = 16.5;
/// The cost of a product with n terms: two transforms forward and one back.
const PRODUCT_COST: f64 = 3.0;

enum Work {
    Exp(Algorithm),
    ExpAndInverse,
    Inv,
    InverseSqrt,
    Mul,
}

/// Returns the number of points that are transformed for a result of `n` terms, divided by n.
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
    let dividing_ring = Residues { inverses: table.as_slice(), ..ring };
    let engine = Counting { inner: Transforms { ring: dividing_ring, roots: &roots }, points: &points };
    ring.times_indices(&mut dh, 0);
    match work {
        Work::Exp(algorithm) => exp::exp(&engine, algorithm, &mut f, &dh, scratch)?,
        Work::ExpAndInverse => exp::both(&engine, Algorithm::Auto, &mut f, &mut g, &dh, scratch)?,
        Work::Inv => {
            let first_inverse = ring.inverse(h[1]).unwrap();
            quotient::inv(&engine, &mut f, &h[1..], first_inverse, scratch)?;
        }
        Work::InverseSqrt => {
            dh[0] = 1;
            power::pow(&engine, Algorithm::Auto, &mut f, &dh, Exponent::ratio(-1, 2), scratch)?;
        }
        Work::Mul => product::mul(&engine, &mut f, &h[..n / 2], &dh[..n / 2], scratch)?,
    }
    if matches!(work, Work::Exp(_) | Work::ExpAndInverse) {
        assert!(Oracle(m).is_exp_at_samples(&f, &h, 10), "m = {m}, n = {n}");
    }
    Ok(points.into_inner() as f64 / n as f64)
}

#[test]
fn bostan_schost_costs_what_the_theorem_says() -> Result<()> {
    for m in [DIRECT, BY_REMAINDERS] {
        // The passes below m = 128 would have transformed 17·128 points, of which DFT(g, 128) remains.
        let base_case = 16.0 * 128.0 / N as f64;
        let counted = cost(m, N, Work::Exp(Algorithm::BostanSchost))?;
        assert_eq!(counted, BOSTAN_SCHOST_COST - base_case, "m = {m}");
    }
    Ok(())
}

#[test]
fn cost_follows_n_between_powers_of_two() -> Result<()> {
    for sixteenths in 0..16 {
        for extra in [1, 100] {
            let n = N + sixteenths * N / 16 + extra;
            let exp_cost = cost(DIRECT, n, Work::Exp(Algorithm::BostanSchost))?;
            assert!(exp_cost <= 1.25 * BOSTAN_SCHOST_COST, "n = {n}: {exp_cost}");
            let product_cost = cost(DIRECT, n, Work::Mul)?;
            assert!(product_cost <= 1.15 * PRODUCT_COST, "n = {n}: {product_cost}");
        }
    }
    Ok(())
}

/// The costs are ranges, since each algorithm pays about a sixteenth more for its first block, and saves a few
/// transforms there.
#[test]
fn blocks_cost_what_their_files_say() -> Result<()> {
    for (m, exp_cost) in [(DIRECT, 28.0 / 3.0), (BY_REMAINDERS, 32.0 / 3.0)] {
        for (work, allowed) in [
            (Work::Exp(Algorithm::Block), exp_cost..=exp_cost + 1.7),
            (Work::ExpAndInverse, 18.0..=20.0),
            (Work::Inv, 8.5..=9.5),
            (Work::InverseSqrt, 10.0..=11.5),
        ] {
            let counted = cost(m, N, work)?;
            assert!(allowed.contains(&counted), "m = {m}: {counted} is not in {allowed:?}");
        }
    }
    Ok(())
}
