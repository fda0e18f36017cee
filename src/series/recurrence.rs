//! f[k] = finish(k, f[k] + Σ a[j]·f[k − j]) over j ≥ 1, term by term.
//!
//! With `finish` a division by k this is δf = af + r, and with a fixed factor it is a quotient. It is
//! the base case of every algorithm, and the whole of it when a has few terms.

use bytemuck::Pod;

use crate::engine::Tuning;
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::Ring;

pub enum Recurrence<'a, C> {
    Dense(&'a [C]),
    /// The non-zero terms, by rising lag.
    Sparse {
        lags: &'a [usize],
        coefs: &'a [C],
    },
}

impl<'a, C: Pod + PartialEq> Recurrence<'a, C> {
    /// The recurrence for `n` terms, if it beats transforms.
    pub fn if_fastest(
        tuning: &Tuning,
        n: usize,
        a: &'a [C],
        scratch: &mut Scratch<'a>,
    ) -> Result<Option<Self>> {
        let dense = (n <= tuning.quadratic || a.len() <= tuning.short).then_some(Self::Dense(a));
        Ok(Self::sparse(a, tuning.sparse.min(n / 32), scratch)?.or(dense))
    }

    /// The sparse form, if `a` has at most `limit` terms.
    pub fn sparse(a: &[C], limit: usize, scratch: &mut Scratch<'a>) -> Result<Option<Self>> {
        let terms = a.iter().enumerate().skip(1).filter(|&(_, &coef)| coef != C::zeroed());
        let count = terms.clone().take(limit + 1).count();
        if count > limit {
            return Ok(None);
        }
        let (lags, coefs) = (scratch.take(count)?, scratch.take(count)?);
        for (i, (lag, &coef)) in terms.take(count).enumerate() {
            (lags[i], coefs[i]) = (lag, coef);
        }
        Ok(Some(Self::Sparse { lags, coefs }))
    }

    /// Finishes `f[known..]`.
    pub fn run<R: Ring<Coef = C>>(
        &self,
        ring: &R,
        f: &mut [C],
        known: usize,
        finish: impl Fn(usize, C) -> C,
    ) {
        match *self {
            Self::Dense(a) => dense(ring, f, known, a.get(1..).unwrap_or(&[]), finish),
            Self::Sparse { lags, coefs } => {
                let mut active = 0;
                for k in known..f.len() {
                    active += lags[active..].iter().take_while(|&&lag| lag <= k).count();
                    // The latest term goes last, so that the rest need not wait for it.
                    let terms = lags[..active].iter().zip(&coefs[..active]).rev();
                    f[k] = finish(k, ring.dot(f[k], terms.map(|(&lag, &coef)| (coef, f[k - lag]))));
                }
            }
        }
    }

    /// Solves δf = af + r, where `f` holds r and its first term has the index `first`. The term of
    /// index 0 is the initial value, and stays.
    pub fn integrate<R: Ring<Coef = C>>(&self, ring: &R, f: &mut [C], first: usize) {
        self.run(ring, f, 0, |k, sum| if first + k == 0 { sum } else { ring.over_index(sum, first + k) });
    }
}

/// `a[j]` has lag j + 1. What earlier groups add to a group is one vectorised middle product.
fn dense<R: Ring>(
    ring: &R,
    f: &mut [R::Coef],
    known: usize,
    a: &[R::Coef],
    finish: impl Fn(usize, R::Coef) -> R::Coef,
) {
    for start in (known..f.len()).step_by(R::STRIDE) {
        let (earlier, later) = f.split_at_mut(start);
        let len = later.len().min(R::STRIDE);
        let group = &mut later[..len];
        if start > 0 {
            ring.add_middle(group, earlier, a);
        }
        for k in 0..len {
            let reach = k.min(a.len());
            let terms = a[..reach].iter().rev().zip(&group[k - reach..k]);
            group[k] = finish(start + k, ring.dot(group[k], terms.map(|(&x, &y)| (x, y))));
        }
    }
}
