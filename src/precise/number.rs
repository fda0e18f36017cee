//! Complex numbers of any precision. A real one has a zero for its imaginary part, which costs nothing.

use std::cell::{Cell, RefCell};

use super::inputs::{Exact, ExactInputs};
use super::product;
use super::real::{Real, Reals};
use crate::error::{ErrorCode, Result};
use crate::integer::{Int, Resources};
use crate::memory::{Budget, Generation, List, Scratch};
use crate::noise::Noise;
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};

/// A real and an imaginary part.
pub type Number = [Real; 2];

/// The most sizes that a run notes.
const MAX_NOTED: usize = 1 << 16;

pub struct Precise<'a> {
    pub reals: Reals<'a>,
    pub is_complex: bool,
    inputs: &'a dyn ExactInputs,
    /// The sum of the binary logarithms of all that has been inverted.
    inverted: Cell<f64>,
    /// The binary logarithms of the numbers on the way, in the order in which they came.
    sizes: RefCell<List<f64>>,
}

pub fn real(x: Real) -> Number {
    [x, Real::ZERO]
}

impl<'a> Precise<'a> {
    pub fn new(
        resources: Resources<'a>,
        inputs: &'a dyn ExactInputs,
        bits: usize,
        is_complex: bool,
    ) -> Result<Self> {
        let sizes = List::new(resources.workspaces.budget()).into();
        Ok(Self { reals: Reals::new(resources, bits)?, is_complex, inputs, inverted: 0.0.into(), sizes })
    }

    /// The work so far, in about cycles.
    pub fn effort(&self) -> u64 {
        self.reals.effort.get()
    }

    /// Beyond this much work in all, arithmetic fails with [`ErrorCode::Precision`].
    pub fn limit_effort(&self, cycles: u64) {
        self.reals.max_effort.set(cycles);
    }

    /// The binary logarithms of the numbers on the way since the last call. That of zero is −∞.
    pub fn take_sizes(&self) -> List<f64> {
        self.sizes.replace(List::new(self.reals.multiplier.resources.workspaces.budget()))
    }

    pub fn note_sizes(&self, sizes: impl IntoIterator<Item = f64>) -> Result<()> {
        let mut noted = self.sizes.borrow_mut();
        if noted.len() < MAX_NOTED { noted.extend(sizes) } else { Ok(()) }
    }

    pub fn note_numbers(&self, numbers: &[Number]) -> Result<()> {
        let parts = numbers.iter().flat_map(|number| &number[..1 + usize::from(self.is_complex)]);
        self.note_sizes(parts.map(|&part| self.log_2(part)))
    }

    fn log_2(&self, x: Real) -> f64 {
        let size = self.reals.size(x).unwrap_or(0);
        size as f64 + self.reals.to_double(x, size).abs().log2()
    }

    /// From now on, results have so many `bits`, and the last of those are random unless a result is exact.
    pub fn add_noise(&self, bits: usize) {
        self.reals.bits.set(bits);
        self.reals.noise.replace(Some(Noise::new(bits as u64)));
    }

    /// The sum of the binary logarithms of all that has been inverted since the last call.
    pub fn take_inverted(&self) -> f64 {
        self.inverted.take()
    }

    pub fn remove_noise(&self, bits: usize) {
        self.reals.bits.set(bits);
        self.reals.noise.replace(None);
    }

    pub fn has_cancelled(&self) -> bool {
        self.reals.has_cancelled.get()
    }

    pub fn sub(&self, x: Number, y: Number) -> Number {
        self.add(x, self.neg(y))
    }

    /// At least log₂|x − y| less 1.
    pub fn distance(&self, x: Number, y: Number) -> Option<i64> {
        self.size(self.sub(x, y))
    }

    pub fn to_doubles(&self, x: Number) -> [f64; 2] {
        x.map(|part| self.reals.to_double(part, 0))
    }

    /// Lends `read` a whole number of up to so many `bits` and an exponent of 2, for one part of x.
    pub fn read<R>(
        &self,
        x: Number,
        part: usize,
        bits: usize,
        read: impl FnOnce(Int, i64) -> Result<R>,
    ) -> Result<R> {
        let reals = &self.reals;
        let x = x[part];
        let Some(size) = reals.size(x) else { return read(Int::default(), 0) };
        // Half a unit in the last place turns cutting off into rounding.
        let last = size - bits as i64;
        let mut mantissa = List::new(reals.multiplier.resources.workspaces.budget());
        let x = reals.add(x, reals.scaled_word(1, last - 1, x.is_negative()));
        let limbs = reals.heap.check().map(|()| reals.heap.get(x.limbs))?;
        let window = |from: i64| {
            usize::try_from(from + 64 - 64 * x.exponent())
                .map_or(0, |end| crate::integer::natural::window(&limbs, end))
        };
        let lowest = (last..=size)
            .step_by(64)
            .find(|&from| window(from) != 0)
            .map_or(last, |from| from + i64::from(window(from).trailing_zeros()));
        mantissa.extend((lowest..=size).step_by(64).map(window))?;
        read(Int::new(&mantissa, x.is_negative()), lowest)
    }

    /// Returns the error of the first operation that has failed, and has given zero.
    pub fn check(&self) -> Result<()> {
        self.reals.heap.check()
    }

    pub fn budget(&self) -> &Budget {
        self.reals.multiplier.resources.workspaces.budget()
    }

    /// Fills `out` with every `step`-th term of an input from `start` on.
    pub fn read_input(&self, input: usize, start: usize, step: usize, out: &mut [Number]) -> Result<()> {
        for (k, out) in out.iter_mut().enumerate() {
            *out = match self.inputs.exact(input, start + k * step) {
                Exact::Word(word) => real(self.reals.exact(&[word], 0, false)?),
                Exact::Doubles(parts) => parts.map(|part| self.reals.of_double(part)),
                Exact::Fraction([above, below]) => {
                    real(self.reals.div(self.of_int(above)?, self.of_int(below)?))
                }
            };
        }
        Ok(())
    }

    fn of_int(&self, x: Int) -> Result<Real> {
        self.reals.exact(x.limbs(), 0, x.is_negative())
    }

    /// Σ xy + `start`
    fn sum_of(&self, start: Number, pairs: impl Iterator<Item = (Number, Number)> + Clone) -> Number {
        let reals = &self.reals;
        let one = self.reals.one;
        let re = pairs.clone().map(|(x, y)| [x[0], y[0]]).chain([[start[0], one]]);
        let im = pairs.clone().map(|(x, y)| [x[0], y[1]]);
        if start[1].is_zero() && pairs.clone().all(|(x, y)| x[1].is_zero() && y[1].is_zero()) {
            return real(reals.sum(re));
        }
        let im = im.chain(pairs.clone().map(|(x, y)| [x[1], y[0]])).chain([[start[1], one]]);
        [reals.sum(re.chain(pairs.map(|(x, y)| [-x[1], y[1]]))), reals.sum(im)]
    }
}

impl Multiplies for Precise<'_> {
    fn add_product(
        &self,
        out: &mut [Number],
        skip: usize,
        blocks: [Block<Number>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let [a, b] = blocks.map(|block| block.terms);
        let budget = scratch.budget().clone();
        let has = |terms: &[Number], part: usize| terms.iter().any(|x| !x[part].is_zero());
        for (i, j) in [(0, 0), (1, 1), (0, 1), (1, 0)].into_iter().filter(|&(i, j)| has(a, i) && has(b, j)) {
            let left = List::collect(a.iter().map(|x| if i + j == 2 { -x[i] } else { x[i] }), &budget)?;
            let right = List::collect(b.iter().map(|y| y[j]), &budget)?;
            let mut sums = List::collect(out.iter().map(|sum| sum[i ^ j]), &budget)?;
            product::add_product(&self.reals, &mut sums, skip, [&left, &right], scratch.nested())?;
            out.iter_mut().zip(sums.iter()).for_each(|(out, &sum)| out[i ^ j] = sum);
        }
        Ok(())
    }
}

impl Arithmetic for Precise<'_> {
    type Coef = Number;

    const ZERO: Number = [Real::ZERO; 2];
    const NEAR: usize = 16;
    const ROUNDS: bool = true;

    fn whole(&self, k: i64) -> Number {
        real(if k == 1 { self.reals.one } else { self.reals.whole(k) })
    }

    fn add(&self, x: Number, y: Number) -> Number {
        [0, 1].map(|part| self.reals.add(x[part], y[part]))
    }

    fn neg(&self, x: Number) -> Number {
        x.map(|part| -part)
    }

    fn mul(&self, x: Number, y: Number) -> Number {
        self.sum_of(Self::ZERO, [(x, y)].into_iter())
    }

    fn dot(&self, start: Number, a: &[Number], b: &[Number]) -> Number {
        self.sum_of(start, a.iter().copied().zip(b.iter().rev().copied()))
    }

    fn inverse(&self, [re, im]: Number) -> Result<Number> {
        let reals = &self.reals;
        let norm = if im.is_zero() { re } else { self.reals.sum([[re, re], [im, im]].into_iter()) };
        let log_2 = self.log_2(norm) / if im.is_zero() { 1.0 } else { 2.0 };
        self.inverted.set(self.inverted.get() + log_2);
        match (norm.is_zero(), im.is_zero()) {
            (true, _) => reals.heap.check().and(Err(ErrorCode::NoSeries)),
            (_, true) => Ok(real(reals.div(reals.one, re))),
            _ => Ok([reals.div(re, norm), reals.div(-im, norm)]),
        }
    }

    fn over(&self, x: Number, k: i64) -> Result<Number> {
        let divisor = self.reals.exact(&[k as u64], 0, false)?;
        Ok(x.map(|part| if part.is_zero() { part } else { self.reals.div(part, divisor) }))
    }

    fn size(&self, x: Number) -> Option<i64> {
        self.reals.size(x[0]).max(self.reals.size(x[1]))
    }
}

impl Collector for Precise<'_> {
    const HAS_HEAP: bool = true;

    fn generation(&self) -> Generation {
        self.reals.heap.generation(Generation::default())
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [&mut [Number]]) -> Result<()> {
        let count = roots.iter().map(|roots| roots.len()).sum();
        let handles = roots.iter_mut().flat_map(|roots| roots.as_flattened_mut()).map(|part| &mut part.limbs);
        self.reals.heap.collect(generation, count, handles)
    }
}

impl SeriesProduct for Precise<'_> {
    fn product(&self, out: &mut [Number], factors: [&[Number]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }

    fn middle(
        &self,
        out: &mut [Number],
        first: usize,
        factors: [&[Number]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        fill_terms(self, out, first, factors, scratch)
    }
}
