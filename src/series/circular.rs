//! cos a and sin a together: the parts of f = exp(ia), without a √−1 in the ring.
//!
//! This is van der Hoeven's step of `exp/block.rs` on pairs, where 1/f is the conjugate of f. It takes 13
//! transforms of length 2B a block, or 26 E(n).

use bytemuck::fill_zeroes;

use super::ahead::Ahead;
use super::block_product::{Factors, Growing, product_block};
use super::spectra::{Spectra, block_len};
use crate::engine::{Coef, Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::Ring;

/// Solves δcos = −sin·δa and δsin = cos·δa.
pub fn cos_sin<E: Engine>(
    engine: &E,
    cos: &mut [Coef<E>],
    sin: &mut [Coef<E>],
    da: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = cos.len();
    if n <= engine.tuning().quadratic || da.len() <= engine.tuning().short {
        by_terms(ring, cos, sin, da);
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
    let mut ahead_re = Ahead::new(engine, &plan, block, reach, &mut scratch)?;
    let mut ahead_im = Ahead::new(engine, &plan, block, reach, &mut scratch)?;
    cos_sin(engine, &mut cos[..block], &mut sin[..block], da, scratch)?;

    plan.forward(head.get_mut(0), Part::Low, &cos[..block]);
    plan.forward(head.get_mut(1), Part::Low, &sin[..block]);
    ring.negate(&mut sin[..block]);
    plan.forward(head.get_mut(2), Part::Low, &sin[..block]);
    ring.negate(&mut sin[..block]);
    let f0 = ComplexFactor { re: head.get(0), im: head.get(1), minus_im: head.get(2) };
    of_cos.get_mut(0).copy_from_slice(f0.re);
    of_sin.get_mut(0).copy_from_slice(f0.im);
    for j in 1..=reach {
        windows.set_window(&mut plan, j, da);
    }

    let wanted = 1..n.div_ceil(block);
    for k in wanted.clone() {
        // The earlier blocks add ψ to block k of f·i·δa.
        let re = &mut cos[head.span(k, n)];
        let im = &mut sin[head.span(k, n)];
        let earlier = |k: usize| k.saturating_sub(reach)..k;
        let sin_da = Factors { blocks: &of_sin, windows: &windows, growing: Growing::Blocks };
        let cos_da = Factors { blocks: &of_cos, windows: &windows, growing: Growing::Blocks };
        product_block(&mut plan, &mut ahead_re, re, k, wanted.clone(), sin_da, earlier);
        product_block(&mut plan, &mut ahead_im, im, k, wanted.clone(), cos_da, earlier);
        ring.negate(re);

        // Block k of f is f₀·δ⁻¹(ψ/f₀).
        f0.conjugate().multiply(&mut plan, re, im, &mut pair);
        ring.over_indices(re, k * block);
        ring.over_indices(im, k * block);
        f0.multiply(&mut plan, re, im, &mut pair);

        if (k + 1) * block < n {
            of_cos.set_block(&mut plan, k, cos);
            of_sin.set_block(&mut plan, k, sin);
        }
    }
    Ok(())
}

/// The spectra of one block of a complex series. Sums of spectra only add, so −im has one too.
#[derive(Clone, Copy)]
struct ComplexFactor<'a> {
    re: &'a Spectrum,
    im: &'a Spectrum,
    minus_im: &'a Spectrum,
}

impl ComplexFactor<'_> {
    fn conjugate(self) -> Self {
        Self { re: self.re, im: self.minus_im, minus_im: self.im }
    }

    /// Multiplies `re` + i·`im` by this factor, in four transforms. `pair` is room for two spectra.
    fn multiply<P: Plan>(self, plan: &mut P, re: &mut [P::Coef], im: &mut [P::Coef], pair: &mut Spectra) {
        plan.forward(pair.get_mut(0), Part::Low, re);
        plan.forward(pair.get_mut(1), Part::Low, im);
        plan.sum(re, Part::Low, &[[pair.get(0), self.re], [pair.get(1), self.minus_im]]);
        plan.sum(im, Part::Low, &[[pair.get(0), self.im], [pair.get(1), self.re]]);
    }
}

/// Solves the equations of [`cos_sin`] by their recurrences, a group of terms at a time.
fn by_terms<R: Ring>(ring: &R, cos: &mut [R::Coef], sin: &mut [R::Coef], da: &[R::Coef]) {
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
