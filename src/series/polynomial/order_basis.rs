//! The pairs of polynomials (Q, P) with Q·a = P modulo x^order, by the half-gcd in the form of Beckermann and
//! Labahn (1994) and of Giorgi, Jeannerod and Villard (2003).
//!
//! All such pairs are combinations of two, the rows of a 2 × 2 *basis*. A row has a *degree*: the larger of
//! deg Q and deg P, each plus a shift that the caller chooses. No combination has a lower degree than a row that it
//! uses. The *residual* of a row is Q·a − P.
//!
//! One step raises the order by one. Of the rows whose residual has a term there, the one of lower degree is the
//! pivot. It cancels that term in the other row, and is multiplied by x. The steps only look at the residuals, so
//! the basis of a whole order is that of its second part, for the residuals that the first leaves, times that of the
//! first. Zeros in a are no special case.

use bytemuck::{Zeroable, fill_zeroes};

use crate::engine::{Coef, Modular, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{GROUP, ModularRing, Ring};
use crate::series::product;
use crate::series::spectra::MIN_BLOCK;

/// The highest order that goes step by step. The entries of a basis have about half as many terms as its order,
/// so this number times a power of two just fits a transform.
const LEAF_ORDER: usize = 30;
/// Up to this many terms in an entry, products go by schoolbook.
const MAX_SCHOOLBOOK_LEN: usize = 40;

/// A 2 × 2 matrix of polynomials.
pub struct Basis<'a, C> {
    /// The four entries, row by row. Each has a quarter of the room.
    terms: &'a mut [C],
    /// The number of terms in each entry.
    len: usize,
}

impl<'a, C: Copy> Basis<'a, C> {
    /// Returns the number of terms that any basis of this `order` has room in.
    fn room(order: usize) -> usize {
        4 * (order + 1)
    }

    /// Takes the room of a basis from the front of an `arena`.
    fn split_off(arena: &mut &'a mut [C], order: usize) -> Self {
        let terms = arena.split_off_mut(..Self::room(order)).expect("the arena has the room");
        Self { terms, len: 0 }
    }

    /// Returns Q for the column 0 of a row, and P for its column 1.
    pub fn entry(&self, row: usize, column: usize) -> &[C] {
        &self.terms[(2 * row + column) * (self.terms.len() / 4)..][..self.len]
    }

    fn copy_from(&mut self, other: &Basis<C>) {
        self.len = other.len;
        for [row, column] in ENTRIES {
            self.entry_mut(row, column).copy_from_slice(other.entry(row, column));
        }
    }

    fn entry_mut(&mut self, row: usize, column: usize) -> &mut [C] {
        let pitch = self.terms.len() / 4;
        &mut self.terms[(2 * row + column) * pitch..][..self.len]
    }
}

/// The rows and columns of the four entries.
const ENTRIES: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];

/// Returns the basis for a modulo x^`a.len()`. The modulus is prime. `degrees` come in as the shifts of Q and of P,
/// and leave as the degrees of the rows. A row without a constant term may be given as zero.
pub fn order_basis<'s, E: Modular>(
    engine: &E,
    a: &[Coef<E>],
    degrees: &mut [i64; 2],
    scratch: &mut Scratch<'s>,
) -> Result<Basis<'s, Coef<E>>> {
    let order = a.len();
    let mut arena = scratch.take(Basis::<Coef<E>>::room(order) + order + arena_len::<Coef<E>>(order))?;
    let mut basis = Basis::split_off(&mut arena, order);
    let (minus_one, arena) = arena.split_at_mut(order);
    assign(minus_one, &[engine.ring().neg(E::Ring::ONE)]);
    solve(engine, &mut basis, [a, minus_one], degrees, Some(a), arena, &mut scratch.nested())?;
    Ok(basis)
}

/// Returns the first part of an order above [`LEAF_ORDER`]. It is at least half.
fn first_part(order: usize) -> usize {
    LEAF_ORDER << ((order - 1) / LEAF_ORDER).ilog2()
}

/// Returns the number of terms that [`solve`] keeps for an order.
fn arena_len<C: Copy>(order: usize) -> usize {
    if order <= LEAF_ORDER {
        return 0;
    }
    let first = first_part(order);
    let second = order - first;
    // The second part reuses the room of the first, and needs no more.
    Basis::<C>::room(first) + Basis::<C>::room(second) + 2 * second + arena_len::<C>(first)
}

/// Fills `basis` for two `residuals`, whose length is the order.
///
/// If they are the first terms of the `whole` series, a row may turn out to solve all of it. Every later step would
/// then only multiply the other row by x. So it sets that row to zero, and returns true.
fn solve<E: Modular>(
    engine: &E,
    basis: &mut Basis<Coef<E>>,
    residuals: [&[Coef<E>]; 2],
    degrees: &mut [i64; 2],
    whole: Option<&[Coef<E>]>,
    mut arena: &mut [Coef<E>],
    scratch: &mut Scratch,
) -> Result<bool> {
    let order = residuals[0].len();
    if order <= LEAF_ORDER {
        by_steps(engine.ring(), basis, residuals, degrees);
        return Ok(false);
    }
    let first_order = first_part(order);
    let second_order = order - first_order;
    let mut first = Basis::split_off(&mut arena, first_order);
    let mut second = Basis::split_off(&mut arena, second_order);
    let (later, arena) = arena.split_at_mut(2 * second_order);
    let (upper, lower) = later.split_at_mut(second_order);

    let first_residuals = residuals.map(|terms| &terms[..first_order]);
    if solve(engine, &mut first, first_residuals, degrees, whole, arena, scratch)? {
        basis.copy_from(&first);
        return Ok(true);
    }
    let scratch = &mut scratch.nested();
    let has_transforms = first.len.min(second_order) > MAX_SCHOOLBOOK_LEN;
    let spectra =
        if has_transforms { Some(Transformed::new(engine, &first, first.len, scratch)?) } else { None };
    fill_later_residuals(engine, [upper, lower], &first, spectra, residuals, scratch.nested())?;
    let solved_row = [&*upper, &*lower].iter().position(|terms| is_zero(terms));
    if let Some((row, a)) = solved_row.zip(whole)
        && solves_from(engine, first.entry(row, 0), a, order, scratch.nested())?
    {
        basis.copy_from(&first);
        fill_zeroes(basis.entry_mut(1 - row, 0));
        fill_zeroes(basis.entry_mut(1 - row, 1));
        degrees[1 - row] += (a.len() - first_order) as i64;
        return Ok(true);
    }
    solve(engine, &mut second, [upper, lower], degrees, None, arena, scratch)?;
    multiply(engine, basis, &second, &first, spectra, scratch.nested())?;
    Ok(false)
}

fn is_zero<C: Zeroable + PartialEq>(terms: &[C]) -> bool {
    terms.iter().all(|term| *term == C::zeroed())
}

/// Returns whether qa has no terms from `first` up to the length of `a`.
fn solves_from<E: Modular>(
    engine: &E,
    q: &[Coef<E>],
    a: &[Coef<E>],
    first: usize,
    mut scratch: Scratch,
) -> Result<bool> {
    let terms = scratch.take(a.len() - first)?;
    product::middle(engine, terms, first, q, a, scratch)?;
    Ok(is_zero(terms))
}

/// Fills `later` with the last terms of `basis` times the `residuals`, by schoolbook unless it has `spectra`.
fn fill_later_residuals<E: Modular>(
    engine: &E,
    mut later: [&mut [Coef<E>]; 2],
    basis: &Basis<Coef<E>>,
    spectra: Option<Transformed>,
    residuals: [&[Coef<E>]; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let count = later[0].len();
    let first = residuals[0].len() - count;
    let Some(Transformed { block, entries }) = spectra else {
        for (row, out) in later.iter_mut().enumerate() {
            fill_zeroes(out);
            for (column, residual) in residuals.iter().enumerate() {
                engine.ring().add_product(out, first, basis.entry(row, column), residual);
            }
        }
        return Ok(());
    };

    // Each block of the result is the upper half of the entries times a window of the residuals.
    let mut plan = plan_for(engine, block, &mut scratch)?;
    let [upper, lower] = take_spectra(plan.lines(2 * block), &mut scratch)?;
    let padded = scratch.take(2 * block)?;
    for start in (0..count).step_by(block) {
        let end = count.min(start + block);
        for (spectrum, residual) in [&mut *upper, &mut *lower].into_iter().zip(residuals) {
            let mut window = &residual[(first + start).saturating_sub(block)..first + end];
            if first + start < block {
                let (zeros, terms) = padded.split_at_mut(block - first - start);
                fill_zeroes(zeros);
                assign(terms, window);
                window = padded;
            }
            plan.forward(spectrum, Part::Low, window);
        }
        for (row, out) in later.iter_mut().enumerate() {
            plan.sum(
                &mut out[start..end],
                Part::High,
                &[[entries[2 * row], upper], [entries[2 * row + 1], lower]],
            );
        }
    }
    Ok(())
}

/// Sets `product` to the matrix product ab. Each entry is transformed once, and each sum back once. The `spectra`
/// of b are reused if they are long enough.
fn multiply<E: Modular>(
    engine: &E,
    product: &mut Basis<Coef<E>>,
    a: &Basis<Coef<E>>,
    b: &Basis<Coef<E>>,
    spectra: Option<Transformed>,
    mut scratch: Scratch,
) -> Result<()> {
    product.len = a.len + b.len - 1;
    if a.len.min(b.len) <= MAX_SCHOOLBOOK_LEN {
        for [row, column] in ENTRIES {
            let out = product.entry_mut(row, column);
            fill_zeroes(out);
            for k in 0..2 {
                engine.ring().add_product(out, 0, a.entry(row, k), b.entry(k, column));
            }
        }
    } else {
        let mut scratch = scratch.nested();
        let Transformed { block, entries: of_b } = match spectra {
            Some(spectra) if a.len <= spectra.block => spectra,
            _ => Transformed::new(engine, b, a.len.max(b.len), &mut scratch)?,
        };
        let mut plan = plan_for(engine, block, &mut scratch)?;
        let [left, right] = take_spectra(plan.lines(2 * block), &mut scratch)?;
        for row in 0..2 {
            plan.forward(left, Part::Low, a.entry(row, 0));
            plan.forward(right, Part::Low, a.entry(row, 1));
            for column in 0..2 {
                plan.sum(
                    product.entry_mut(row, column),
                    Part::Low,
                    &[[left, of_b[column]], [right, of_b[2 + column]]],
                );
            }
        }
    }
    let lens = ENTRIES.map(|[row, column]| trim(product.entry(row, column), product.len).len());
    product.len = lens.into_iter().fold(1, usize::max);
    Ok(())
}

/// Takes `COUNT` spectra of these `lines` from one buffer.
fn take_spectra<'s, const COUNT: usize>(
    lines: usize,
    scratch: &mut Scratch<'s>,
) -> Result<[&'s mut Spectrum; COUNT]> {
    let mut spectra = scratch.take(COUNT * lines)?.chunks_exact_mut(lines);
    Ok(std::array::from_fn(|_| spectra.next().expect("the buffer has them all")))
}

/// Returns the plan for sums of two products, whose factors have up to a `block` of terms.
fn plan_for<'s, E: Modular>(engine: &E, block: usize, scratch: &mut Scratch<'s>) -> Result<E::Plan<'s>> {
    engine.plan(2 * block, 2 * block, scratch)
}

/// The spectra of the entries of a basis.
#[derive(Clone, Copy)]
struct Transformed<'s> {
    /// Half the length of the spectra.
    block: usize,
    entries: [&'s Spectrum; 4],
}

impl<'s> Transformed<'s> {
    /// Transforms a `basis`, for factors of up to `len` terms. It holds only one buffer, since each level of the
    /// recursion keeps its own.
    fn new<E: Modular>(
        engine: &E,
        basis: &Basis<Coef<E>>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let block = len.next_power_of_two().max(MIN_BLOCK);
        let lines = plan_for(engine, block, &mut scratch.nested())?.lines(2 * block);
        let mut spectra: [_; 4] = take_spectra(lines, scratch)?;
        let mut scratch = scratch.nested();
        let mut plan = plan_for(engine, block, &mut scratch)?;
        for (spectrum, [row, column]) in spectra.iter_mut().zip(ENTRIES) {
            plan.forward(spectrum, Part::Low, basis.entry(row, column));
        }
        Ok(Self { block, entries: spectra.map(|spectrum| &*spectrum) })
    }
}

/// One row of a basis of up to [`LEAF_ORDER`].
#[derive(Clone, Copy)]
struct Row<C> {
    /// Each term has its Q and its P side by side.
    terms: [[C; 2]; LEAF_ORDER + 1],
    len: usize,
}

impl<C: Copy + Zeroable> Row<C> {
    /// Returns term `k` of the row's residual. The row has at most k + 1 terms.
    #[inline(always)]
    fn residual<R: ModularRing<Coef = C>>(&self, ring: &R, residuals: [&[C]; 2], k: usize) -> C {
        let mut sum = ring.sum_of(C::zeroed());
        let partners = residuals[0][..=k].iter().zip(&residuals[1][..=k]).rev();
        for (i, (&[q, p], (&x, &y))) in self.terms[..self.len].iter().zip(partners).enumerate() {
            sum = ring.mul_add(ring.mul_add(sum, q, x), p, y);
            if (i + 1) % (GROUP / 2) == 0 {
                sum = ring.fold(sum);
            }
        }
        ring.reduce(sum)
    }
}

/// Fills `basis` step by step. A row is scaled and never divided, so no step needs an inverse.
fn by_steps<R: ModularRing>(
    ring: &R,
    basis: &mut Basis<R::Coef>,
    residuals: [&[R::Coef]; 2],
    degrees: &mut [i64; 2],
) {
    let zero = R::Coef::zeroed();
    let mut rows = [Row { terms: [[zero; 2]; LEAF_ORDER + 1], len: 1 }; 2];
    rows[0].terms[0][0] = R::ONE;
    rows[1].terms[0][1] = R::ONE;

    // The two residuals never both vanish: a pivot takes its term on to the next step.
    let mut leading = residuals.map(|terms| terms.first().copied().unwrap_or(zero));
    let order = residuals[0].len();
    for k in 0..order {
        let is_first = leading[1] == zero || leading[0] != zero && degrees[0] <= degrees[1];
        let pivot_index = usize::from(!is_first);
        let other_index = 1 - pivot_index;
        let [pivot, other] = rows.get_disjoint_mut([pivot_index, other_index]).expect("the rows differ");
        if leading[other_index] != zero {
            let own_factor = leading[pivot_index];
            let pivot_factor = ring.neg(leading[other_index]);
            other.len = other.len.max(pivot.len);
            let terms = other.terms[..other.len].as_flattened_mut();
            for (x, &y) in terms.iter_mut().zip(pivot.terms.as_flattened()) {
                let scaled = ring.mul_add(ring.sum_of(zero), *x, own_factor);
                *x = ring.reduce(ring.mul_add(scaled, y, pivot_factor));
            }
        }
        pivot.terms.copy_within(..pivot.len, 1);
        pivot.terms[0] = [zero; 2];
        pivot.len += 1;
        degrees[pivot_index] += 1;
        if k + 1 < order {
            leading[other_index] = other.residual(ring, residuals, k + 1);
        }
    }

    basis.len = rows[0].len.max(rows[1].len);
    for [row, column] in ENTRIES {
        for (term, pair) in basis.entry_mut(row, column).iter_mut().zip(rows[row].terms) {
            *term = pair[column];
        }
    }
}
