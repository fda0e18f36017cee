//! Between residues and complex points. The outermost layer happens on the way.

use bytemuck::Zeroable;

use super::lattice::Lattice;
use super::tally::{Tally, add_squares, total};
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
        let (s, lanes, sum) = (self.simd(), Complex(self.simd()), Tally::new(1.0));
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
            sum.add(total::<S>(squares[0]) + total::<S>(squares[1]));
        });
        sum.get()
    }

    #[inline(always)]
    fn read<W: Word>(&self, coefs: &[W], start: usize, squares: &mut Pair<S>) -> Pair<S> {
        let s = self.simd();
        let residues = match coefs.get(start..start + Self::WIDTH) {
            Some(coefs) => W::load(s, coefs),
            None if start >= coefs.len() => return Zeroable::zeroed(),
            None => W::load(s, &padded(&coefs[start..])),
        };
        let point = self.lattice.encode(self.modulus, residues);
        add_squares(s, squares, point);
        point
    }

    /// Fills `out` from `part` on of an inverse walk, or `adds` to it. None of those numbers is further from the
    /// lattice than the result.
    pub fn write<W: Word>(self, out: &mut [W], part: Part, data: &[Pair<S>], adds: bool) -> f64 {
        let (first, squares) = (part.start(data.len()), Tally::new(1e-12));
        self.threads.for_each(out, |offset, out| {
            let (whole, rest) = out.split_at_mut(out.len() / Self::WIDTH * Self::WIDTH);
            squares.add(self.write_registers(whole, first + offset / Self::WIDTH, data, adds));
            if !rest.is_empty() {
                let (mut last, index) = (padded(rest), first + (offset + whole.len()) / Self::WIDTH);
                squares.add(self.write_registers(&mut last[..Self::WIDTH], index, data, adds));
                rest.copy_from_slice(&last[..rest.len()]);
            }
        });
        squares.get().sqrt()
    }

    fn write_registers<W: Word>(self, out: &mut [W], first: usize, data: &[Pair<S>], adds: bool) -> f64 {
        let (s, m, (low, high)) = (self.simd(), self.modulus, data.split_at(data.len() / 2));
        let scale = 1.0 / (data.len() * Self::WIDTH) as f64;
        let (lower, upper) = out.split_at_mut(out.len().min(low.len().saturating_sub(first) * Self::WIDTH));
        self.lattice.square_distance::<S>(vectorized!(s, {
            let (mut squares, modulus) = (Pair::<S>::zeroed(), s.splat_u64(m.modulus()));
            for (out, start, sign) in
                [(lower, first.min(low.len()), 1.0), (upper, first.saturating_sub(low.len()), -1.0)]
            {
                for ((out, x), y) in out.chunks_exact_mut(Self::WIDTH).zip(&low[start..]).zip(&high[start..])
                {
                    let point =
                        [s.mul_add(y[0], s.splat_f64(sign), x[0]), s.mul_add(y[1], s.splat_f64(sign), x[1])];
                    let mut residues = self.lattice.decode(m, point, scale, &mut squares);
                    if adds {
                        let sum = s.add_u32(residues, W::load(s, out));
                        residues = s.min_u32(sum, s.sub_u32(sum, modulus));
                    }
                    W::store(s, residues, out);
                }
            }
            squares
        }))
    }
}

#[cold]
fn padded<W: Word>(coefs: &[W]) -> [W; WIDEST] {
    std::array::from_fn(|i| coefs.get(i).copied().unwrap_or(W::ZERO))
}
