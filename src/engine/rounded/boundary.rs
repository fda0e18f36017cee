//! Between residues and complex points. The outermost layer happens on the way.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Zeroable, cast_slice};

use super::Lattice;
use crate::engine::Part;
use crate::lanes::{Double50, Lanes, Simd, vectorized};
use crate::ring::Word;
use crate::threads::Threads;
use crate::transform::{Complex, Pair};

/// The most points in a [`Pair`].
const WIDEST: usize = 8;

#[derive(Clone, Copy)]
pub struct Boundary<'a, S> {
    pub modulus: Double50<S>,
    pub lattice: Lattice,
    pub threads: Threads<'a>,
}

impl<S: Simd> Boundary<'_, S> {
    const WIDTH: usize = Complex::<S>::WIDTH;

    #[inline(always)]
    pub fn simd(&self) -> S {
        self.modulus.simd()
    }

    /// Fills `data` from the polynomial that has `coefs` from `part` on. Returns the sum of the squares of their sizes.
    pub fn load<W: Word>(self, data: &mut [Pair<S>], part: Part, coefs: &[W]) -> f64 {
        let (s, lanes, total) = (self.simd(), Complex(self.simd()), AtomicU64::new(0));
        assert!(part.start(data.len()) * Self::WIDTH + coefs.len() <= data.len() * Self::WIDTH);
        let (low, high) = data.split_at_mut(data.len() / 2);
        let (lower, upper) = coefs.split_at(coefs.len().min(low.len() * Self::WIDTH));
        self.threads.for_each_pair(low, high, |offset, low, high| {
            let squares = vectorized!(s, {
                let mut squares = Pair::<S>::zeroed();
                for (i, (low, high)) in (offset..).zip(low.iter_mut().zip(high)) {
                    let (x, start) = (self.read(lower, i * Self::WIDTH, &mut squares), i * Self::WIDTH);
                    [*low, *high] = if start < upper.len() {
                        let y = self.read(upper, start, &mut squares);
                        [lanes.add(x, y), lanes.sub(x, y)]
                    } else if part == Part::Low {
                        [x, x]
                    } else {
                        [x, lanes.sub(Zeroable::zeroed(), x)]
                    };
                }
                squares
            });
            total.fetch_add(
                cast_slice::<_, [u8; 8]>(&squares).iter().map(|&x| f64::from_ne_bytes(x)).sum::<f64>() as u64
                    + 1,
                Relaxed,
            );
        });
        total.into_inner() as f64
    }

    #[inline(always)]
    fn read<W: Word>(&self, coefs: &[W], start: usize, squares: &mut Pair<S>) -> Pair<S> {
        let s = self.simd();
        let residues = match coefs.get(start..start + Self::WIDTH) {
            Some(coefs) => W::load(s, coefs),
            None if start >= coefs.len() => return Zeroable::zeroed(),
            None => W::load(s, &padded(&coefs[start..])),
        };
        let [re, im] = self.lattice.encode(self.modulus, residues);
        *squares = [s.mul_add(re, re, squares[0]), s.mul_add(im, im, squares[1])];
        [re, im]
    }

    /// Fills `out` from `part` on of an inverse walk, or `adds` to it.
    pub fn write<W: Word>(self, out: &mut [W], part: Part, data: &[Pair<S>], adds: bool) {
        let first = part.start(data.len());
        self.threads.for_each(out, |offset, out| {
            let (whole, rest) = out.split_at_mut(out.len() / Self::WIDTH * Self::WIDTH);
            self.write_registers(whole, first + offset / Self::WIDTH, data, adds);
            if !rest.is_empty() {
                let (mut last, index) = (padded(rest), first + (offset + whole.len()) / Self::WIDTH);
                self.write_registers(&mut last[..Self::WIDTH], index, data, adds);
                rest.copy_from_slice(&last[..rest.len()]);
            }
        });
    }

    fn write_registers<W: Word>(self, out: &mut [W], first: usize, data: &[Pair<S>], adds: bool) {
        let (s, lanes, m, half) = (self.simd(), Complex(self.simd()), self.modulus, data.len() / 2);
        let scale = 1.0 / (data.len() * Self::WIDTH) as f64;
        vectorized!(s, {
            for (i, out) in (first..).zip(out.chunks_exact_mut(Self::WIDTH)) {
                let point = match i.checked_sub(half) {
                    None => lanes.add(data[i], data[half + i]),
                    Some(low) => lanes.sub(data[low], data[i]),
                };
                let mut residues = self.lattice.decode(m, point, scale);
                if adds {
                    residues = m.add(residues, m.to_doubles(W::load(s, out)));
                }
                W::store(s, m.to_residues(m.reduce(residues)), out);
            }
        });
    }
}

#[cold]
fn padded<W: Word>(coefs: &[W]) -> [W; WIDEST] {
    std::array::from_fn(|i| coefs.get(i).copied().unwrap_or(W::ZERO))
}
