//! Products whose factors arrive one term at a time, with every coefficient good.
//!
//! The pairs of terms whose smaller index is from s to 2s form a band of each factor, as the lags of a
//! [recurrence](crate::float::solvers::relaxed) do. A band adds to s terms of the product at a time.

use crate::error::Result;
use crate::float::numbers::sums::{Sum, Sums};
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT};
use crate::float::products::convolver::FloatSpectrum;
use crate::float::products::product::TiltingMultiplier;
use crate::float::solvers::relaxed::tolerance;
use crate::float::{Scalar, Tools};
use crate::formula::run::{OnlineProducts, ProductShape};
use crate::lanes::{Backend, vectorized};
use crate::memory::{List, Scratch, clip};

/// The least index of a band.
pub const NEAR: usize = 32;

struct Product<'s, T> {
    shape: ProductShape,
    /// The factors so far.
    factors: [Series<'s, T>; 2],
    /// Whether each has a negative and a positive term.
    signs: [[bool; 2]; 2],
    /// What the bands have added so far. A term is handed over when it is due.
    pending: Sums<'s, T>,
    /// Where the spectra of its bands start.
    first: usize,
}

pub struct OnlineDoubles<'s, T> {
    backend: Backend,
    products: List<Product<'s, T>>,
    kept: List<Option<FloatSpectrum<'s>>>,
    multiplier: TiltingMultiplier<'s, T>,
    sums: Sums<'s, T>,
}

fn sizes(shape: ProductShape) -> impl Iterator<Item = usize> + Clone {
    (0..)
        .map(|i| NEAR << i)
        .take_while(move |&size| size < shape.factors[0].min(shape.factors[1]) && 2 * size < shape.len)
}

impl<'s, T: Scalar> OnlineDoubles<'s, T> {
    pub fn new(tools: Tools, shapes: &[ProductShape], scratch: &mut Scratch<'s>) -> Result<Self> {
        // A spectrum is worth keeping for a band of several blocks.
        let kept_size = |shape: ProductShape, size: usize| {
            if 4 * size < shape.len { FloatSpectrum::size::<T>(2 * size, true) } else { 0 }
        };
        let bands = shapes.iter().flat_map(|&shape| sizes(shape).flat_map(move |size| [(shape, size); 2]));
        let longest = bands.clone().map(|band| band.1).max().unwrap_or(0);
        let mut points = scratch.take(bands.clone().map(|(shape, size)| kept_size(shape, size)).sum())?;
        let spectra = bands.map(|(shape, size)| {
            points.split_off_mut(..kept_size(shape, size)).filter(|points| !points.is_empty())
        });
        let kept = List::collect(spectra.map(|points| points.map(FloatSpectrum::over)), scratch.budget())?;

        let mut terms = Series::new(shapes.iter().flat_map(|shape| shape.factors).sum(), scratch)?;
        let mut pending = Sums::new(shapes.iter().map(|shape| shape.len).sum(), scratch)?;
        pending.fill(Sum::zero(ZERO_EXPONENT));
        let mut products = List::new(scratch.budget());
        let mut first = 0;
        for &shape in shapes {
            products.push(Product {
                shape,
                factors: shape.factors.map(|len| terms.split_off(len)),
                signs: [[false; 2]; 2],
                pending: pending.split_off(shape.len),
                first,
            })?;
            first += 2 * sizes(shape).count();
        }
        let multiplier = TiltingMultiplier::new(tools, 2 * longest, longest, true, scratch)?;
        let sums = Sums::new(longest, scratch)?;
        Ok(Self { backend: tools.backend, products, kept, multiplier, sums })
    }
}

impl<T: Scalar> OnlineProducts<Wide<T>> for OnlineDoubles<'_, T> {
    fn advance(
        &mut self,
        product: usize,
        out: &mut [Wide<T>],
        factors: [&[Wide<T>]; 2],
        k: usize,
    ) -> Result<()> {
        let Product { shape, factors: series, signs, pending, first } = &mut self.products[product];
        let kept = &mut self.kept[*first..][..2 * sizes(*shape).count()];
        let was_signed = signs.contains(&[true; 2]);
        for ((series, signs), terms) in series.iter_mut().zip(&mut *signs).zip(factors) {
            let mut new = series.part(terms.len().min(k - NEAR)..terms.len());
            new.assign(clip(terms, k - NEAR..k).iter().copied());
            *signs = [signs[0] || new.terms().has_sign(-1.0), signs[1] || new.terms().has_sign(1.0)];
        }
        let is_signed = signs.contains(&[true; 2]);
        if is_signed != was_signed {
            kept.iter_mut().flatten().for_each(FloatSpectrum::forget);
        }
        self.multiplier.set_signed(is_signed);

        let terms: [Terms<T>; 2] = [0, 1].map(|i| series[i].terms().clip(0..factors[i].len()));
        for (size, kept) in
            sizes(*shape).zip(kept.chunks_mut(2)).take_while(|(size, _)| k.is_multiple_of(*size) && k > *size)
        {
            // Once the two bands of a square no longer meet, they are alike.
            let wanted = k..shape.len.min(k + size);
            let doubles = shape.is_square && k >= 4 * size;
            for (side, kept) in kept.iter_mut().enumerate().take(2 - usize::from(doubles)) {
                let pair = [terms[1 - side].clip(size << side..k), terms[side].clip(size..2 * size).trim()];
                let sums = &mut self.sums.lend(wanted.clone());
                let tolerance = tolerance(size, shape.len, is_signed);
                self.multiplier.try_once(sums, pair, kept.as_mut(), tolerance);
                if sums.iter().fold(false, |any, sum| any | (sum.margin < 0.0)) {
                    sums.fill(Sum::zero(ZERO_EXPONENT));
                    self.multiplier.add(sums, pair, tolerance);
                }
                let mut pending = pending.part(wanted.clone());
                let more = i64::from(doubles);
                let add = |sum: Sum<T>, new: Sum<T>| sum.plus(Sum { exponent: new.exponent + more, ..new });
                vectorized!(self.backend, pending.update(sums.iter(), add));
            }
        }
        let due = pending.part(k..shape.len.min(k + NEAR));
        vectorized!(self.backend, {
            out[k..]
                .iter_mut()
                .zip(due.iter())
                .for_each(|(out, sum)| *out = *out + Wide::new(sum.value, sum.exponent))
        });
        Ok(())
    }
}
