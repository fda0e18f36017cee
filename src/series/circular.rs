//! cos a and sin a together: the parts of f = exp(ia), without a √−1 in the ring.
//!
//! This is van der Hoeven's step of `exp/block.rs` on pairs, where 1/f is the conjugate of f. It takes 13
//! transforms of length 2B a block, or 26 E(n).

use bytemuck::fill_zeroes;

use super::ahead::Ahead;
use super::block_product::{Growing, product_block};
use super::spectra::{Spectra, block_len};
use crate::engine::{Coef, Engine, Part, Plan};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::Ring;

/// Solves δcos = −sin·δa and δsin = cos·δa.
pub fn cos_sin<E: Engine>(
    engine: &E,
    [cos, sin]: [&mut [Coef<E>]; 2],
    da: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = cos.len();
    if n <= engine.tuning().quadratic || da.len() <= engine.tuning().short {
        by_terms(ring, [cos, sin], da);
        return Ok(());
    }
    let block = block_len(engine, n, da.len());
    let reach = da.len().div_ceil(block).min((n - 1) / block);
    let mut plan = engine.plan(2 * block, n, &mut scratch)?;
    let mut spectra = |count| Spectra::new(&plan, block, count, &mut scratch);
    let mut of_cos = spectra(reach)?;
    let mut of_sin = spectra(reach)?;
    let mut windows = spectra(reach)?;
    let mut head = spectra(3)?;
    let mut pair = spectra(2)?;
    let mut ahead = [
        Ahead::new(engine, &plan, block, reach, &mut scratch)?,
        Ahead::new(engine, &plan, block, reach, &mut scratch)?,
    ];
    cos_sin(engine, [&mut cos[..block], &mut sin[..block]], da, scratch)?;

    for (i, first) in [&cos[..block], &sin[..block]].into_iter().enumerate() {
        plan.forward(head.get_mut(i), Part::Low, first);
    }
    ring.negate(&mut sin[..block]);
    plan.forward(head.get_mut(2), Part::Low, &sin[..block]);
    ring.negate(&mut sin[..block]);
    let [c, s, minus_s] = [0, 1, 2].map(|i| head.get(i));
    of_cos.get_mut(0).copy_from_slice(c);
    of_sin.get_mut(0).copy_from_slice(s);

    (1..=reach).for_each(|j| windows.set_window(&mut plan, j, da));

    let wanted = 1..n.div_ceil(block);
    for k in wanted.clone() {
        let re = &mut cos[head.span(k, n)];
        let im = &mut sin[head.span(k, n)];
        for ((out, blocks), ahead) in [(&mut *re, &of_sin), (&mut *im, &of_cos)].into_iter().zip(&mut ahead) {
            let factors = (blocks, &windows, Growing::Blocks);
            product_block((&mut plan, ahead), out, (k, wanted.clone()), factors, |k| {
                k.saturating_sub(reach)..k
            });
        }
        ring.negate(re);
        // Times the conjugate of the first block, over the indices, and times the first block.
        for (is_first, [s, minus_s]) in [(true, [minus_s, s]), (false, [s, minus_s])] {
            plan.forward(pair.get_mut(0), Part::Low, re);
            plan.forward(pair.get_mut(1), Part::Low, im);
            plan.sum(re, Part::Low, &[[pair.get(0), c], [pair.get(1), minus_s]]);
            plan.sum(im, Part::Low, &[[pair.get(0), s], [pair.get(1), c]]);
            if is_first {
                ring.over_indices(re, k * block);
                ring.over_indices(im, k * block);
            }
        }
        if (k + 1) * block < n {
            of_cos.set_block(&mut plan, k, cos);
            of_sin.set_block(&mut plan, k, sin);
        }
    }
    Ok(())
}

fn by_terms<R: Ring>(ring: &R, [cos, sin]: [&mut [R::Coef]; 2], da: &[R::Coef]) {
    let n = cos.len();
    let group = ring.group(cos.len());
    assign(cos, &[R::ONE]);
    fill_zeroes(sin);
    for start in (0..n).step_by(group) {
        let (cos_known, cos) = cos.split_at_mut(start);
        let (sin_known, sin) = sin.split_at_mut(start);
        let len = group.min(n - start);
        if start > 0 {
            ring.add_product(&mut cos[..len], start, sin_known, da);
            ring.add_product(&mut sin[..len], start, cos_known, da);
        }
        for k in usize::from(start == 0)..len {
            let lags = da.get(1..).unwrap_or(&[]);
            let reciprocal = ring.reciprocal(start + k);
            cos[k] = ring.neg(ring.times(ring.dot(cos[k], &sin[..k], lags), reciprocal));
            sin[k] = ring.times(ring.dot(sin[k], &cos[..k], lags), reciprocal);
        }
    }
}
