//! Products whose factors arrive one term at a time, with every coefficient good.
//!
//! The pairs of terms whose smaller index is from s to 2s form a *band* of size s in each factor, as the lags
//! of a [recurrence](crate::float::solvers::relaxed) do. A band adds to s terms of the product at a time.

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

/// The size of the first band. Pairs with a smaller index are left to plain sums.
pub const NEAR: usize = 32;

/// The terms of a factor that have arrived so far.
struct Factor<'s, T> {
    series: Series<'s, T>,
    has_negative: bool,
    has_positive: bool,
}

impl<'s, T: Scalar> Factor<'s, T> {
    /// Returns a factor without terms, which has the room of a `series`.
    fn new(series: Series<'s, T>) -> Self {
        Self { series, has_negative: false, has_positive: false }
    }

    /// Takes in the latest [`NEAR`] terms before the index k, as far as `terms` has them.
    fn extend(&mut self, terms: &[Wide<T>], k: usize) {
        let mut latest = self.series.part(terms.len().min(k - NEAR)..terms.len());
        latest.assign(clip(terms, k - NEAR..k).iter().copied());
        self.has_negative = self.has_negative || latest.terms().has_sign(-1.0);
        self.has_positive = self.has_positive || latest.terms().has_sign(1.0);
    }
}

/// The state of one online product.
struct Product<'s, T> {
    shape: ProductShape,
    factors: [Factor<'s, T>; 2],
    /// What the bands have added so far. A term is handed over when it is due.
    pending: Sums<'s, T>,
    /// The index of its first spectrum in [`OnlineDoubles::spectra`].
    first_spectrum: usize,
}

impl<T> Product<'_, T> {
    /// Whether a factor has terms of both signs, so that sums may cancel.
    fn is_signed(&self) -> bool {
        self.factors.iter().any(|factor| factor.has_negative && factor.has_positive)
    }
}

/// The online products of one loop.
pub struct OnlineDoubles<'s, T> {
    backend: Backend,
    products: List<Product<'s, T>>,
    /// The spectrum of each band, if it is kept. They are in order of product, then of size, then of factor.
    spectra: List<Option<FloatSpectrum<'s>>>,
    multiplier: TiltingMultiplier<'s, T>,
    /// Room for the sums that one band adds at a time.
    sums: Sums<'s, T>,
}

/// Yields the size of each band of a product, from the smallest up.
fn band_sizes(shape: ProductShape) -> impl Iterator<Item = usize> + Clone {
    let [a_len, b_len] = shape.factors;
    let doubling = (0..).map(|i| NEAR << i);
    doubling.take_while(move |&size| size < a_len.min(b_len) && 2 * size < shape.len)
}

/// Returns the number of bands in both factors of a product.
fn band_count(shape: ProductShape) -> usize {
    2 * band_sizes(shape).count()
}

/// Returns the number of points in the spectrum of a band, or 0 if the band is used too seldom to keep one.
fn kept_points<T: Scalar>(shape: ProductShape, size: usize) -> usize {
    if 4 * size < shape.len { FloatSpectrum::size::<T>(2 * size, true) } else { 0 }
}

/// Takes room for the [spectra](OnlineDoubles::spectra) of all bands from the scratch.
fn take_spectra<'s, T: Scalar>(
    shapes: &[ProductShape],
    scratch: &mut Scratch<'s>,
) -> Result<List<Option<FloatSpectrum<'s>>>> {
    let lens_of_product =
        |&shape: &ProductShape| band_sizes(shape).flat_map(move |size| [kept_points::<T>(shape, size); 2]);
    let lens = shapes.iter().flat_map(lens_of_product);
    let mut points = scratch.take(lens.clone().sum())?;
    let mut spectra = List::new(scratch.budget());
    for len in lens {
        let own_points = points.split_off_mut(..len).filter(|points| !points.is_empty());
        spectra.push(own_points.map(FloatSpectrum::over))?;
    }
    Ok(spectra)
}

impl<'s, T: Scalar> OnlineDoubles<'s, T> {
    /// Prepares a product of each shape.
    pub fn new(tools: Tools, shapes: &[ProductShape], scratch: &mut Scratch<'s>) -> Result<Self> {
        let spectra = take_spectra::<T>(shapes, scratch)?;
        let mut terms = Series::new(shapes.iter().flat_map(|shape| shape.factors).sum(), scratch)?;
        let mut pending = Sums::new(shapes.iter().map(|shape| shape.len).sum(), scratch)?;
        pending.fill(Sum::zero(ZERO_EXPONENT));

        let mut products = List::new(scratch.budget());
        let mut first_spectrum = 0;
        for &shape in shapes {
            products.push(Product {
                shape,
                factors: shape.factors.map(|len| Factor::new(terms.split_off(len))),
                pending: pending.split_off(shape.len),
                first_spectrum,
            })?;
            first_spectrum += band_count(shape);
        }

        let longest = shapes.iter().flat_map(|&shape| band_sizes(shape)).max().unwrap_or(0);
        let multiplier = TiltingMultiplier::new(tools, 2 * longest, longest, true, scratch)?;
        let sums = Sums::new(longest, scratch)?;
        Ok(Self { backend: tools.backend, products, spectra, multiplier, sums })
    }

    /// Gives a product the latest terms of its `factors`, which have their first k terms.
    fn receive(&mut self, product: usize, factors: [&[Wide<T>]; 2], k: usize) {
        let product = &mut self.products[product];
        let was_signed = product.is_signed();
        for (factor, terms) in product.factors.iter_mut().zip(factors) {
            factor.extend(terms, k);
        }
        // A signed product needs the spectra of the absolute values too, which the kept ones lack.
        if product.is_signed() != was_signed {
            let spectra = &mut self.spectra[product.first_spectrum..][..band_count(product.shape)];
            for spectrum in spectra.iter_mut().flatten() {
                spectrum.forget();
            }
        }
    }

    /// Has each band whose size divides k add to a product's pending terms from k on. The factors have `lens`
    /// terms so far.
    fn add_bands(&mut self, product: usize, lens: [usize; 2], k: usize) {
        let product = &mut self.products[product];
        let shape = product.shape;
        let is_signed = product.is_signed();
        self.multiplier.set_signed(is_signed);
        let spectra = &mut self.spectra[product.first_spectrum..][..band_count(shape)];
        let Product { factors, pending, .. } = product;
        let terms: [Terms<T>; 2] = [0, 1].map(|side| factors[side].series.terms().clip(0..lens[side]));

        let due_sizes = band_sizes(shape).take_while(|&size| k.is_multiple_of(size) && k > size);
        for (size, spectra) in due_sizes.zip(spectra.chunks_mut(2)) {
            let wanted = k..shape.len.min(k + size);
            let tolerance = tolerance(size, shape.len, is_signed);
            // Once the two bands of a square no longer meet, they add equal sums. The first then counts
            // twice.
            let counts_twice = shape.is_square && k >= 4 * size;
            let sides = if counts_twice { 1 } else { 2 };
            for (side, spectrum) in spectra.iter_mut().enumerate().take(sides) {
                // The two bands meet only on side 0, so on side 1 the other factor starts after its own band.
                let band = terms[side].clip(size..2 * size).trim();
                let other = terms[1 - side].clip(size << side..k);
                let sums = &mut self.sums.lend(wanted.clone());
                multiply(&mut self.multiplier, sums, [other, band], spectrum.as_mut(), tolerance);

                let mut pending = pending.part(wanted.clone());
                let shift = i64::from(counts_twice);
                let add = |sum: Sum<T>, new: Sum<T>| sum.plus(Sum { exponent: new.exponent + shift, ..new });
                vectorized!(self.backend, pending.update(sums.iter(), add));
            }
        }
    }

    /// Adds a product's next [`NEAR`] pending terms to `out[k..]`.
    fn hand_over(&mut self, product: usize, out: &mut [Wide<T>], k: usize) {
        let product = &mut self.products[product];
        let end = product.shape.len.min(k + NEAR);
        let due = product.pending.part(k..end);
        vectorized!(self.backend, {
            for (out, sum) in out[k..].iter_mut().zip(due.iter()) {
                *out = *out + Wide::new(sum.value, sum.exponent);
            }
        });
    }
}

/// Sets `sums` to their terms of the product of two `factors`, each within the `tolerance`. One try with the
/// kept `spectrum` of the second factor is mostly enough.
fn multiply<'s, T: Scalar>(
    multiplier: &mut TiltingMultiplier<'s, T>,
    sums: &mut Sums<T>,
    factors: [Terms<T>; 2],
    spectrum: Option<&mut FloatSpectrum<'s>>,
    tolerance: f64,
) {
    multiplier.try_once(sums, factors, spectrum, tolerance);
    // Unlike `any`, a fold has no early exit, so it vectorises.
    let has_failed = sums.iter().fold(false, |any, sum| any | (sum.margin < 0.0));
    if has_failed {
        sums.fill(Sum::zero(ZERO_EXPONENT));
        multiplier.add(sums, factors, tolerance);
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
        self.receive(product, factors, k);
        self.add_bands(product, factors.map(|terms| terms.len()), k);
        self.hand_over(product, out, k);
        Ok(())
    }
}
