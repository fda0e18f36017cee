//! Checks very long series. Run it with `cargo test --release --test long -- --ignored`, in 4 GB of memory.

mod common;

use fastexp::{Algorithm, Context};

use common::oracle::{Oracle, Random};

/// The most terms that the slower algorithms are asked for.
const MAX_SLOW_LEN: usize = 10 << 20;

#[test]
#[ignore = "takes minutes"]
fn exponentials_satisfy_their_differential_equation() {
    for (m, n) in
        [(998_244_353, 1 << 26), (1_000_000_007, 1 << 24), (u64::MAX - 58, 1 << 24), (7_340_033, 3 << 20)]
    {
        let ring = Oracle(m);
        let h = Random(m).starting_with(0, m, n);
        let mut f = vec![0; n];
        Context::new(m).unwrap().exp(&mut f, &h).unwrap();
        assert!(ring.is_exp_at_samples(&f, &h, 16), "m = {m}");

        // The whole equation f′ = h′f is checked with the library's own product.
        let mut product = vec![0; n - 1];
        Context::new(m).unwrap().mul(&mut product, &ring.derivative(&h), &f).unwrap();
        assert!(product == ring.derivative(&f), "m = {m}");

        for algorithm in [Algorithm::BostanSchost, Algorithm::Relaxed] {
            let mut context = Context::new(m).unwrap();
            // The product's buffer is used again, to save memory.
            let out = &mut product[..(n - 1).min(MAX_SLOW_LEN)];
            context.set_algorithm(algorithm);
            context.exp(out, &h).unwrap();
            assert!(f.starts_with(out), "m = {m}, {algorithm:?}");
        }
    }
}
