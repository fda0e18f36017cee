//! One far term of a quotient of polynomials, after Bostan and Mori (arXiv 2008.08822).
//!
//! With b = e(x²) + x·o(x²), b(x)·b(−x) is e² − x·o² in x². So the even or the odd half of a(x)·b(−x) over that has the
//! term at half the index. That is six transforms of the length of b, or one whole product, for each bit.

use super::quotient;
use crate::engine::{Coef, FullPlan, Grid, Modular, Part, Plan};
use crate::error::{ErrorCode, Result};
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring};

/// Whether transforms pay, and suit both polynomials.
pub fn is_suited<E: Modular>(engine: &E, a: &[Coef<E>], b: &[Coef<E>]) -> bool {
    b.len() > engine.tuning().schoolbook && a.len() <= 2 * b.len()
}

pub fn far_term<E: Modular>(
    engine: &E,
    [a, b]: [&[Coef<E>]; 2],
    mut index: u64,
    mut scratch: Scratch,
) -> Result<Coef<E>> {
    let ring = engine.ring();
    let size = a.len().max(b.len());
    let above = scratch.take(size)?;
    let below = scratch.take(b.len())?;
    assign(above, a);
    below.copy_from_slice(b);
    {
        let mut scratch = scratch.nested();
        let len = engine.round_up(size + 1);
        let mut plan = engine.full_plan(len, size + 1, &mut scratch)?;
        let half = scratch.take(size.div_ceil(2))?;
        let mut spectra = scratch.take(5 * plan.lines(len))?.chunks_exact_mut(plan.lines(len));
        let [e, o, shifted, f, g] = [(); 5].map(|()| spectra.next().expect("there are five"));
        while index >= size as u64 {
            scratch.reporter().report(0.0)?;
            let is_odd = index % 2 == 1;
            let halves = [
                (&mut *e, &*below, false),
                (o, &below[1..], false),
                (f, above, is_odd),
                (g, &above[1..], false),
            ];
            for (spectrum, terms, negates) in halves {
                let half = &mut half[..terms.len().div_ceil(2)];
                half.iter_mut().zip(terms.chunks(2)).for_each(|(x, pair)| *x = pair[0]);
                if negates {
                    ring.negate(half);
                }
                plan.forward(spectrum, Part::Low, half);
            }
            plan.times_minus_x(shifted, Grid { stride: 1 }, o);
            plan.sum(below, Part::Low, &[[e, e], [o, shifted]]);
            plan.sum(above, Part::Low, &if is_odd { [[&*g, e], [f, o]] } else { [[&*f, e], [g, shifted]] });
            index /= 2;
        }
    }
    let terms = &mut above[..=index as usize];
    let inverse = ring.inverse(below[0]).ok_or(ErrorCode::NotInvertible)?;
    quotient::div(engine, terms, below, inverse, scratch)?;
    Ok(terms[index as usize])
}
