//! Between coefficients and registers. The outermost layer, whose root is 1, happens on the way.

use bytemuck::{Pod, Zeroable, fill_zeroes};

use super::{Transform, truncated};
use crate::lanes::{Factor, Lanes, Reg, Simd, vectorized};
use crate::threads::Threads;

/// The most lanes that any register has.
const MAX_WIDTH: usize = 16;

/// Where in a polynomial of a transform's length a run of coefficients starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// At the constant term.
    Low,
    /// In the middle. The length must be a power of two.
    High,
}

impl Part {
    pub fn start(self, len: usize) -> usize {
        if self == Self::Low { 0 } else { len / 2 }
    }
}

/// Coefficients on their way into a transform.
pub trait Source<L: Lanes>: Copy + Sync + Send {
    type Coef: Pod;

    fn coefs(&self) -> &[Self::Coef];
    fn part(&self) -> Part;
    /// The leading coefficients as a tight register.
    fn convert(&self, coefs: &[Self::Coef]) -> Reg<L>;

    /// The number of registers that the coefficients reach into.
    #[inline(always)]
    fn registers(&self) -> usize {
        self.coefs().len().div_ceil(L::WIDTH)
    }

    /// Register `i`, padded with zeros.
    #[inline(always)]
    fn register(&self, i: usize) -> Reg<L> {
        match self.coefs().get(i * L::WIDTH..(i + 1) * L::WIDTH) {
            Some(coefs) => self.convert(coefs),
            None => self.convert(&padded(&self.coefs()[i * L::WIDTH..])),
        }
    }
}

#[cold]
fn padded<C: Pod>(coefs: &[C]) -> [C; MAX_WIDTH] {
    let mut padded = [C::zeroed(); MAX_WIDTH];
    padded[..coefs.len()].copy_from_slice(coefs);
    padded
}

impl<L: Lanes> Transform<L> {
    /// Fills `data` with the source as it is.
    pub(super) fn copy(&self, data: &mut [Reg<L>], source: impl Source<L>) {
        let (used, rest) = data.split_at_mut(source.registers());
        self.threads.for_each(used, |offset, data| {
            vectorized!(self.lanes.simd(), {
                for (x, i) in data.iter_mut().zip(offset..) {
                    *x = source.register(i);
                }
            });
        });
        fill_zeroes(rest);
    }

    /// Fills `data` with the residues of the source modulo the outermost blocks.
    pub(super) fn load(&self, data: &mut [Reg<L>], source: impl Source<L>) {
        let (lanes, half, used) = (self.lanes, data.len() / 2, source.registers());
        assert!(used <= if source.part() == Part::Low { data.len() } else { half });
        if !data.len().is_power_of_two() {
            self.copy(data, source);
            return truncated::split(self.roots.twiddles(lanes)[0], data, 0, self.threads);
        }
        let (low, high) = data.split_at_mut(half);
        self.threads.for_each_pair(low, high, |offset, low, high| {
            vectorized!(lanes.simd(), {
                let (zero, part) = (Reg::<L>::zeroed(), source.part());
                for ((x, y), i) in low.iter_mut().zip(high).zip(offset..) {
                    let a = if i < used { source.register(i) } else { zero };
                    [*x, *y] = if half + i < used {
                        let b = source.register(half + i);
                        [lanes.add(a, b), lanes.sub(a, b)]
                    } else if part == Part::Low {
                        [a, a]
                    } else {
                        [a, lanes.sub(zero, a)]
                    };
                }
            });
        });
    }

    /// Finishes an inverse walk whose points went through this many `products`.
    pub(super) fn coefficients<'w>(&self, data: &'w mut [Reg<L>], products: usize) -> Coefficients<'w, L> {
        let (lanes, p) = (self.lanes, self.lanes.modulus());
        if !data.len().is_power_of_two() {
            truncated::merge(self.roots.twiddles(lanes), data, 0, self.threads);
        }
        // A power of two k divides p − 1, so p − (p − 1)/k is 1/k.
        let inverse_len = p - ((p - 1) >> (data.len() * L::WIDTH).ilog2());
        let scale = vectorized!(lanes.simd(), {
            let mut scale = lanes.splat(inverse_len);
            for _ in 0..if lanes.radix() == 1 { 0 } else { products } {
                scale = lanes.reduce(lanes.mul(scale, lanes.constant(lanes.radix())));
            }
            lanes.factor(scale)
        });
        let (low, high) =
            data.split_at(if data.len().is_power_of_two() { data.len() / 2 } else { data.len() });
        Coefficients { lanes, low, high, scale }
    }
}

/// The result of an inverse transform, short of its last layer and its scale. Those are paid only
/// for the coefficients that are read, often half.
#[derive(Clone, Copy)]
pub struct Coefficients<'a, L: Lanes> {
    pub lanes: L,
    low: &'a [Reg<L>],
    /// Empty after a truncated transform, which has no layer left.
    high: &'a [Reg<L>],
    scale: Factor<Reg<L>>,
}

impl<L: Lanes> Coefficients<'_, L> {
    /// The same, times x < p.
    pub fn times(self, x: u64) -> Self {
        let (lanes, scale) = (self.lanes, self.scale);
        Self {
            scale: vectorized!(lanes.simd(), lanes.factor(lanes.reduce(lanes.mul(lanes.splat(x), scale)))),
            ..self
        }
    }

    /// Register `i` of that part, tight.
    #[inline(always)]
    pub fn register(&self, part: Part, i: usize) -> Reg<L> {
        let (lanes, half) = (self.lanes, self.low.len());
        let i = if part == Part::Low { i } else { half + i };
        let x = if i >= half {
            lanes.sub(self.low[i - half], self.high[i - half])
        } else if let Some(&y) = self.high.get(i) {
            lanes.add(self.low[i], y)
        } else {
            self.low[i]
        };
        lanes.mul(x, self.scale)
    }
}

/// Fills `out` by calling `write(i, coefs)` for each register's worth of it.
#[inline(always)]
pub fn write_coefficients<L: Lanes, C: Pod + Send>(
    lanes: L,
    threads: Threads,
    out: &mut [C],
    write: impl Fn(usize, &mut [C]) + Copy + Sync,
) {
    threads.for_each(out, |offset, out| {
        lanes.simd().vectorize(
            #[inline(always)]
            move || {
                let (whole, rest) = out.split_at_mut(out.len() / L::WIDTH * L::WIDTH);
                for (coefs, i) in whole.chunks_exact_mut(L::WIDTH).zip(offset / L::WIDTH..) {
                    write(i, coefs);
                }
                if !rest.is_empty() {
                    let mut coefs = [C::zeroed(); MAX_WIDTH];
                    write((offset + whole.len()) / L::WIDTH, &mut coefs[..L::WIDTH]);
                    rest.copy_from_slice(&coefs[..rest.len()]);
                }
            },
        );
    });
}
