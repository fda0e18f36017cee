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

/// Up to this length each level keeps its spectra. Beyond, it keeps Q, in a quarter of the memory or
/// less, and transforms it again.
const KEPT: usize = 1 << 18;

/// For an `a` of at least two terms, and no more than `out` has.
pub fn compose<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let first = GraeffeLevel::first(out.len(), a.len());
    let keeps = out.len() <= KEPT;
    let mut stepper = Stepper::new(engine, first, &mut scratch)?;
    let q_len = |level: GraeffeLevel| level.rows * level.columns();
    let lines = |level| stepper.lines(level);
    let all_terms = first.onwards().map(q_len).sum();
    let all_lines = first.onwards().map(lines).sum::<usize>();
    let qs = scratch.take(if keeps { first.most(q_len) } else { all_terms })?;
    let spectra = scratch.take(2 * if keeps { all_lines } else { first.most(lines) })?;
    let spare = scratch.take(first.most(lines))?;
    let p = scratch.take(first.most(|level| level.rows * level.width).max(a.len()))?;

    graeffe::start(engine.ring(), &mut qs[..q_len(first)], b);
    p.iter_mut().zip(a.iter().rev()).for_each(|(p, &a)| *p = a);
    Descent { stepper: &mut stepper, keeps, spare, p }.solve(first, qs, spectra)?;
    out.copy_from_slice(&p[..out.len()]);
    Ok(())
}

struct Descent<'d, 'a, 's, E: Engine> {
    stepper: &'d mut Stepper<'a, 's, E>,
    keeps: bool,
    spare: &'d mut Spectrum,
    /// The quotient of the level that has just been solved.
    p: &'d mut [Coef<E>],
}

impl<E: Engine> Descent<'_, '_, '_, E> {
    /// `qs` starts with this level's Q. Later levels may use what it does not keep of `qs` and `spectra`.
    fn solve(&mut self, level: GraeffeLevel, qs: &mut [Coef<E>], spectra: &mut Spectrum) -> Result<()> {
        let next = level.next();
        let lines = self.stepper.lines(level);
        let halves = self.stepper.split(level, qs, level.columns(), spectra)?;
        if next.rows > 1 {
            let (terms, kept) = if self.keeps { (0, 2 * lines) } else { (level.rows * level.columns(), 0) };
            self.stepper.step(level, &mut qs[terms..], halves, self.spare)?;
            self.solve(next, &mut qs[terms..], &mut spectra[kept..])?;
            if !self.keeps {
                self.stepper.split(level, qs, level.columns(), spectra)?;
            }
        }

        let spare = &mut self.spare[..lines];
        let ring = self.stepper.engine.ring();
        let width = level.width;
        self.stepper.transform(level, spare, &self.p[..next.rows * next.width], next.width, 1)?;
        for (parity, half) in spectra.chunks_exact(lines).take(2).enumerate() {
            let top = &mut self.stepper.sum(level, &[[spare, half]])?[next.width - width..];
            if parity == 1 {
                ring.negate(top);
            }
            copy_rows(
                &mut self.p[parity * width..level.rows * width],
                2 * width,
                top,
                level.grid().stride,
                width,
            );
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
        let [even, odd] = stepper.split(level, q, level.columns(), of_q)?;
        let shifted = (next.rows > 1).then(|| stepper.step(level, q, [even, odd], spare)).transpose()?;

        // With P = F(x²) + x·G(x²), the even half is F·E − x·G·O and the odd one G·E − F·O.
        let rows = &mut p[..level.rows * width];
        let is_last_even = level.rows % 2 == 1;
        let (of_f, of_g) = of_p.split_at_mut(lines);
        stepper.transform(level, of_g, &rows[width..], width, 2)?;
        if !is_last_even {
            engine.ring().negate(rows);
        }
        stepper.transform(level, of_f, rows, width, 2)?;
        let terms = match shifted.filter(|_| is_last_even) {
            Some(shifted) => [[&*of_f, even], [of_g, shifted]],
            None => [[&*of_g, even], [of_f, odd]],
        };
        let product = stepper.sum(level, &terms)?;
        copy_rows(&mut p[..next.rows * next.width], next.width, product, level.grid().stride, next.width);
    }
    out.copy_from_slice(&p[..out.len()]);
    Ok(())
}
