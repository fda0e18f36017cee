//! The iteration of Bostan and Schost (2009): the right half of their Figure 1, in 16½ E(n).
//!
//! The letters and step labels are the paper's, except that q is multiplied by x, which makes it δh.
//!
//! A pass starts from f = exp(h) modulo x^m and g = 1/f modulo x^(m/2), and doubles both. A *short* spectrum
//! has length m, and a *long* one 2m. For n a power of two, each pass but the last costs:
//!
//! ```text
//! 2.a′  DFT(f, 2m), which contains DFT(f, m), and the new half of g    5 E(m)
//! 2.c′  r = fq modulo x^m − 1                                          2 E(m)
//! 2.e′  DFT(g, 2m), which the next pass uses too, and t = gs           6 E(m)
//! 2.g′  v = fu                                                         4 E(m)
//! ```
//!
//! The last pass has no use for DFT(g, 2m), and gets t for 5 E(m).
//!
//! When n is no power of two, the last pass adds only the terms that are wanted, and its products
//! take truncated transforms. Step 2.c′ keeps its power of two, since it needs x^m = 1.

use crate::engine::{Coef, Engine, FullPlan, MIN_LEN, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Scratch, assign, clip};
use crate::ring::Ring;
use crate::series::recurrence::Recurrence;

/// Up to this many terms past a power of two are cheaper one by one than by a pass.
const MAX_EXTRA_TERMS: usize = 16;

/// Fills `f` with exp(h), given δh.
pub fn exp<E: Engine>(engine: &E, f: &mut [Coef<E>], dh: &[Coef<E>], mut scratch: Scratch) -> Result<()> {
    let ring = engine.ring();
    let base = Recurrence::Dense(dh);
    let power_of_two = 1 << f.len().ilog2();
    let n = if f.len() - power_of_two <= MAX_EXTRA_TERMS { power_of_two } else { f.len() };

    // The recurrence does step 1′, and the passes that are too short for a transform.
    let mut m = MIN_LEN.min(n);
    assign(f, &[E::Ring::ONE]);
    base.integrate(ring, &mut f[..m], 0);
    if m < n {
        let mut state = State::new(engine, &f[..m], n, &mut scratch)?;
        while m < n {
            let (known, new) = f[..n.min(2 * m)].split_at_mut(m);
            let g_goes_on = n > 3 * m;
            state.pass(known, new, dh, g_goes_on);
            m *= 2;
        }
    }
    // The recurrence also adds the few terms past a power of two, if the passes stopped there.
    base.run(ring, f, n, |k| ring.reciprocal(k));
    Ok(())
}

/// What one pass hands to the next, and its scratch.
struct State<'a, 's, E: Engine> {
    engine: &'a E,
    plan: E::FullPlan<'s>,
    /// The series 1/f, known modulo x^(m/2) when a pass starts.
    g: &'s mut [Coef<E>],
    /// The spectrum DFT(g, m). Step 2.e′ leaves DFT(g, 2m) here, which is short for the next pass.
    g_short: &'s mut Spectrum,
    /// The spectrum DFT(f, m). After step 2.c′ its room is free.
    f_short: &'s mut Spectrum,
    /// The spectrum DFT(f, 2m).
    f_long: &'s mut Spectrum,
    /// Room for one long spectrum, or two short ones.
    spare: &'s mut Spectrum,
    /// The paper's s, which step 2.e′ turns into t.
    s: &'s mut [Coef<E>],
    /// Room for the paper's r, and for other products that are used at once.
    product: &'s mut [Coef<E>],
}

impl<'a, 's, E: Engine> State<'a, 's, E> {
    /// Takes the memory for all passes up to `n` terms, and starts g from the terms `f` that are known.
    fn new(engine: &'a E, f: &[Coef<E>], n: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let ring = engine.ring();
        let m = f.len();
        // The last pass has m = `last`, and needs long spectra only if it adds more than m/2 terms.
        let last = n.next_power_of_two() / 2;
        let longest = if 2 * n > 3 * last { 2 * last } else { last };
        let mut plan = engine.full_plan(longest, last, scratch)?;
        let g_short = scratch.take(plan.lines(last))?;
        let f_short = scratch.take(plan.lines(last))?;
        let f_long = scratch.take(plan.lines(longest))?;
        let spare = scratch.take(2 * plan.lines(longest / 2))?;
        let g = scratch.take(last)?;
        let s = scratch.take(last)?;
        let product = scratch.take(last)?;

        // The first g comes from the recurrence of fg = 1.
        assign(&mut g[..m / 2], &[E::Ring::ONE]);
        Recurrence::Dense(f).run(ring, &mut g[..m / 2], 1, |_| ring.neg(E::Ring::ONE));
        plan.forward(&mut g_short[..plan.lines(m)], Part::Low, &g[..m / 2]);
        Ok(Self { engine, plan, g, g_short, f_short, f_long, spare, s, product })
    }

    /// Given f = exp(h) modulo x^m, fills `v` with its next terms, of which there are at most m. `g_goes_on`
    /// says that the next pass will update g.
    fn pass(&mut self, f: &[Coef<E>], v: &mut [Coef<E>], dh: &[Coef<E>], g_goes_on: bool) {
        let ring = self.engine.ring();
        let m = f.len();
        let wanted = v.len();
        let short = ..self.plan.lines(m);
        let long = ..self.plan.lines(2 * m);
        let is_truncated = 4 * wanted < 3 * m;

        // 2.a′  g = (2g − fg²) mod x^m
        // A pass that adds at most m/2 terms needs no more of g than it has.
        if 2 * wanted > m {
            self.plan.forward(&mut self.f_long[long], Part::Low, f);
            self.plan.halve(&mut self.f_short[short], &self.f_long[long]);
            self.update_g(m);
        } else {
            self.plan.forward(&mut self.f_short[short], Part::Low, f);
        }

        // 2.b′  q = δh mod x^m
        // 2.c′  r = fq mod (x^m − 1)
        let r = &mut self.product[..m];
        assign(r, dh);
        self.plan.multiply(r, m, &self.f_short[short]);

        // 2.d′  s = δf − r
        let s = &mut self.s[..wanted];
        s.copy_from_slice(&f[..wanted]);
        ring.times_indices(s, 0);
        ring.sub_assign(s, r);

        // 2.e′  t = gs mod x^m
        if g_goes_on {
            self.plan.forward(&mut self.g_short[long], Part::Low, &self.g[..m]);
            self.plan.multiply(s, m, &self.g_short[long]);
        } else if is_truncated {
            multiply_truncated(self.engine, &mut self.plan, s, self.g, self.spare);
        } else {
            self.multiply_by_halves(m, wanted);
        }

        // 2.f′  u = (h − ∫ t·x^(m−1)) div x^m
        let u = &mut *v;
        let t = &self.s[..wanted];
        assign(u, clip(dh, m..2 * m));
        ring.sub_assign(u, t);
        ring.over_indices(u, m);

        // 2.g′  v = fu mod x^m
        // 2.h′  f = f + x^m·v
        if is_truncated {
            multiply_truncated(self.engine, &mut self.plan, v, f, self.spare);
        } else {
            self.plan.multiply(v, wanted, &self.f_long[long]);
        }
    }

    /// Extends g from m/2 terms to m. The new half is the upper half of −fg², and costs 3 E(m) either way.
    fn update_g(&mut self, m: usize) {
        let short = ..self.plan.lines(m);
        let long = ..self.plan.lines(2 * m);
        let (g, upper) = self.g[..m].split_at_mut(m / 2);
        let g_short = &self.g_short[short];
        if self.plan.has_triple() {
            self.plan.extend(&mut self.spare[long], g_short, g);
            self.plan.triple(&mut self.product[..m], &self.f_long[long], &self.spare[long]);
            upper.copy_from_slice(&self.product[m / 2..m]);
        } else {
            // fg = 1 + x^(m/2)·e, and only the known 1 suffers from wrapping around.
            self.plan.sum(upper, Part::High, &[[&self.f_short[short], g_short]]);
            self.plan.multiply(upper, m / 2, g_short);
        }
        self.engine.ring().negate(upper);
    }

    /// Multiplies s by g in the last pass, which needs no DFT(g, 2m). With both cut in halves, gs = g₀s₀ +
    /// x^(m/2)·(g₀s₁ + g₁s₀) costs 5 E(m).
    fn multiply_by_halves(&mut self, m: usize, wanted: usize) {
        let lines = self.plan.lines(m);
        let g0 = &self.g_short[..lines];
        let g1 = &mut self.f_short[..lines];
        let (s0, s1) = self.spare[..2 * lines].split_at_mut(lines);
        let s = &mut self.s[..wanted];
        let cross = &mut self.product[..wanted - m / 2];
        self.plan.forward(g1, Part::Low, &self.g[m / 2..m]);
        self.plan.forward(s0, Part::Low, &s[..m / 2]);
        self.plan.forward(s1, Part::Low, &s[m / 2..]);
        self.plan.sum(s, Part::Low, &[[g0, s0]]);
        self.plan.sum(cross, Part::Low, &[[g0, s1], [g1, s0]]);
        self.engine.ring().add_assign(&mut s[m / 2..], cross);
    }
}

/// Multiplies `series` by `factor`, with a transform no longer than its terms need.
fn multiply_truncated<E: Engine>(
    engine: &E,
    plan: &mut E::FullPlan<'_>,
    series: &mut [Coef<E>],
    factor: &[Coef<E>],
    spare: &mut Spectrum,
) {
    let len = engine.round_up(2 * series.len() - 1);
    let spectrum = &mut spare[..plan.lines(len)];
    plan.forward(spectrum, Part::Low, &factor[..series.len()]);
    plan.multiply(series, series.len(), spectrum);
}
