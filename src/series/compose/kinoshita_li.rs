//! Composition in O(M(n) log n), after Kinoshita and Li (2024), and its transpose.
//!
//! For an a of m terms, a(b(x)) is the coefficient of y^(m−1) in P(y)/Q(x, y), where P is a reversed.
//! Since 1/Q(x) = Q(−x)/(Q(x)·Q(−x)), each level's quotient is Q(−x) times the next one's at x². The last
//! Q is 1, and on the way back each level needs only its top `width` powers of y.

use bytemuck::fill_zeroes;

use super::graeffe::{self, GraeffeLevel, Stepper, copy_rows};
use crate::engine::{Coef, Engine, Spectrum};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::Ring;
use crate::series::even_odd::odd_numerator;

/// Up to this length each level keeps its spectra. Beyond, it keeps Q, in a quarter of the memory or
/// less, and transforms it again.
const MAX_LEN_WITH_SPECTRA: usize = 1 << 18;

/// Fills `out` with a(b(x)), for an `a` of at least two terms, and no more than `out` has.
pub fn compose<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let first = GraeffeLevel::first(out.len(), a.len());
    let keeps_spectra = out.len() <= MAX_LEN_WITH_SPECTRA;
    let mut stepper = Stepper::new(engine, first, &mut scratch)?;
    let q_len = |level: GraeffeLevel| level.rows * level.columns();
    let lines = |level| stepper.lines(level);
    let all_terms = first.onwards().map(q_len).sum();
    let all_lines = first.onwards().map(lines).sum::<usize>();
    let qs = scratch.take(if keeps_spectra { first.most(q_len) } else { all_terms })?;
    let spectra = scratch.take(2 * if keeps_spectra { all_lines } else { first.most(lines) })?;
    let spare = scratch.take(first.most(lines))?;
    let p = scratch.take(first.most(|level| level.rows * level.width).max(a.len()))?;

    graeffe::start(engine.ring(), &mut qs[..q_len(first)], b);
    for (p, &a) in p.iter_mut().zip(a.iter().rev()) {
        *p = a;
    }
    let mut descent = Descent { stepper: &mut stepper, keeps_spectra, spare, p };
    descent.solve(first, qs, spectra)?;
    out.copy_from_slice(&p[..out.len()]);
    Ok(())
}

/// The state of the recursion, which goes down the levels with Q and comes back with the quotient.
struct Descent<'d, 'a, 's, E: Engine> {
    stepper: &'d mut Stepper<'a, 's, E>,
    /// Whether each level keeps the spectra of its Q, and not Q itself.
    keeps_spectra: bool,
    spare: &'d mut Spectrum,
    /// The quotient of the level that has just been solved.
    p: &'d mut [Coef<E>],
}

impl<E: Engine> Descent<'_, '_, '_, E> {
    /// Leaves this level's quotient in `self.p`. `qs` starts with this level's Q. Later levels may use what
    /// it does not keep of `qs` and `spectra`.
    fn solve(&mut self, level: GraeffeLevel, qs: &mut [Coef<E>], spectra: &mut Spectrum) -> Result<()> {
        let next = level.next();
        let lines = self.stepper.lines(level);
        let halves = self.stepper.split(level, qs, level.columns(), spectra)?;
        if next.rows > 1 {
            let kept_terms = if self.keeps_spectra { 0 } else { level.rows * level.columns() };
            let kept_lines = if self.keeps_spectra { 2 * lines } else { 0 };
            self.stepper.step(level, &mut qs[kept_terms..], halves, self.spare)?;
            self.solve(next, &mut qs[kept_terms..], &mut spectra[kept_lines..])?;
            if !self.keeps_spectra {
                self.stepper.split(level, qs, level.columns(), spectra)?;
            }
        }

        // The even rows of this quotient are E times the next one, and the odd rows −O times it.
        let spare = &mut self.spare[..lines];
        let ring = self.stepper.engine.ring();
        let width = level.width;
        self.stepper.transform(level, spare, &self.p[..next.rows * next.width], next.width, 1)?;
        for (parity, half) in spectra.chunks_exact(lines).take(2).enumerate() {
            let product = self.stepper.sum(level, &[[spare, half]])?;
            let top = &mut product[next.width - width..];
            if parity == 1 {
                ring.negate(top);
            }
            let rows = &mut self.p[parity * width..level.rows * width];
            copy_rows(rows, 2 * width, top, level.grid().stride, width);
        }
        Ok(())
    }
}

/// Sets `out[k]` to the coefficient of x^(n−1) in b^k, for n = `out.len()` ≥ 2: that of P/Q for P = 1.
/// Each step keeps the half of P(x)·Q(−x) that holds its last row.
pub fn project_powers<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let first = GraeffeLevel::first(out.len(), out.len());
    let mut stepper = Stepper::new(engine, first, &mut scratch)?;
    let terms = first.most(|level| level.rows * level.columns()).max(out.len());
    let q = scratch.take(terms)?;
    let p = scratch.take(terms)?;
    let spectra = scratch.take(5 * first.most(|level| stepper.lines(level)))?;
    graeffe::start(engine.ring(), &mut q[..2 * out.len()], b);
    fill_zeroes(p);
    p[0] = E::Ring::ONE;

    for level in first.onwards() {
        let next = level.next();
        let lines = stepper.lines(level);
        let width = level.width;
        let (of_q, rest) = spectra.split_at_mut(2 * lines);
        let (of_p, spare) = rest.split_at_mut(2 * lines);
        let halves = stepper.split(level, q, level.columns(), of_q)?;
        let step = if next.rows > 1 { Some(stepper.step(level, q, halves, spare)?) } else { None };

        // P is F(x²) + x·G(x²), and the odd half of its product needs −F. The last level has two rows,
        // so it takes the odd half.
        let rows = &mut p[..level.rows * width];
        let is_last_even = level.rows % 2 == 1;
        let (of_f, of_g) = of_p.split_at_mut(lines);
        stepper.transform(level, of_g, &rows[width..], width, 2)?;
        if !is_last_even {
            engine.ring().negate(rows);
        }
        stepper.transform(level, of_f, rows, width, 2)?;
        let terms = match step {
            Some(step) if is_last_even => step.even_numerator(of_f, of_g),
            _ => odd_numerator(halves, of_f, of_g),
        };
        let product = stepper.sum(level, &terms)?;
        copy_rows(&mut p[..next.rows * next.width], next.width, product, level.grid().stride, next.width);
    }
    out.copy_from_slice(&p[..out.len()]);
    Ok(())
}
