//! The exponentials of many short rows at once, one row in each lane.
//!
//! A *tile* of rows is transposed, so that a register holds one term of several rows. The plain recurrence then
//! runs on registers as it would on numbers, and no lane ever meets another.

use bytemuck::{Zeroable, cast_slice_mut};

use crate::lanes::{DOUBLE_LIMIT, Double50, Int30, Lanes, Reg, Simd, vectorized, with_simd};
use crate::memory::Line;
use crate::ring::{Modulus, Residues, Word};

/// The number of registers side by side in a tile. They hide the latency of each other's reductions.
const SIDE_BY_SIDE: usize = 2;
/// The most 64-bit lanes in a register.
const MAX_WORDS: usize = 8;

/// One term of all rows of a tile.
type Column<L> = [Reg<L>; SIDE_BY_SIDE];

/// Rows of reduced terms, back to back.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    /// The last row may end after the terms that are read.
    pub terms: &'a [u64],
    /// The distance from one row to the next.
    pub pitch: usize,
}

impl<W: Word> Residues<'_, W> {
    /// Returns the number of rows in a tile, if the modulus has lanes.
    pub fn tile_rows(&self) -> Option<usize> {
        let lane_bytes = if self.modulus.montgomery.is_some() {
            size_of::<u32>()
        } else if self.modulus.value < DOUBLE_LIMIT && !self.modulus.is_narrow() && self.backend.is_fused() {
            size_of::<f64>()
        } else {
            return None;
        };
        Some(SIDE_BY_SIDE * self.backend.register_bytes() / lane_bytes)
    }

    /// Returns the size of the work space for rows of `n` terms.
    pub fn tile_lines(&self, n: usize) -> usize {
        Line::count::<u8>(2 * n.next_multiple_of(MAX_WORDS) * SIDE_BY_SIDE * self.backend.register_bytes())
    }

    /// Fills the rows of `out`, of `n` terms each, with the exponentials of the rows of `h`. There are at most
    /// [`Self::tile_rows`].
    pub fn exp_of_tile(&self, out: &mut [W], n: usize, h: Rows, work: &mut [Line]) {
        let m: &Modulus = self.modulus;
        let inverses = self.inverses;
        with_simd!(self.backend, simd => if size_of::<W>() == size_of::<u32>() {
            vectorized!(simd, exp_of_tile(m.narrow_lanes(simd), inverses, out, n, h, work))
        } else {
            in_doubles(simd, m, inverses, out, n, h, work)
        });
    }
}

/// Runs [`exp_of_tile`] in doubles. It is not compiled for an instruction set that never takes it.
fn in_doubles<S: Simd, W: Word>(
    simd: S,
    m: &Modulus,
    inverses: &[W],
    out: &mut [W],
    n: usize,
    h: Rows,
    work: &mut [Line],
) {
    if S::IS_FUSED {
        vectorized!(simd, exp_of_tile(Double50::new(simd, m.value), inverses, out, n, h, work));
    }
}

/// Lanes that are filled from residues in 64-bit lanes.
trait RowLanes: Lanes {
    /// The number of registers of 64-bit residues that fill one register. It is 1 or 2.
    const PARTS: usize = size_of::<u64>() / size_of::<Self::Word>();

    /// Returns the residues of the first [`Self::PARTS`] registers, loose.
    fn pack(self, parts: [Reg<Self>; 2]) -> Reg<Self>;
    /// Undoes [`Self::pack`], for a reduced x.
    fn unpack(self, x: Reg<Self>) -> [Reg<Self>; 2];
}

impl<S: Simd> RowLanes for Int30<S> {
    #[inline(always)]
    fn pack(self, [even, odd]: [S::Reg; 2]) -> S::Reg {
        let [lower_halves, _] = self.simd().exchange(even, odd, size_of::<u32>());
        lower_halves
    }

    #[inline(always)]
    fn unpack(self, x: S::Reg) -> [S::Reg; 2] {
        self.simd().exchange(x, Zeroable::zeroed(), size_of::<u32>())
    }
}

impl<S: Simd> RowLanes for Double50<S> {
    #[inline(always)]
    fn pack(self, [residues, _]: [S::Reg; 2]) -> S::Reg {
        self.to_doubles(residues)
    }

    #[inline(always)]
    fn unpack(self, x: S::Reg) -> [S::Reg; 2] {
        [self.to_residues(x); 2]
    }
}

#[inline(always)]
fn exp_of_tile<L: RowLanes, W: Word>(
    lanes: L,
    inverses: &[W],
    out: &mut [W],
    n: usize,
    h: Rows,
    work: &mut [Line],
) {
    let columns: &mut [Column<L>] = cast_slice_mut(work);
    let (dh, f) = columns.split_at_mut(n.next_multiple_of(MAX_WORDS));
    let h_len = h.pitch.min(n);
    load(lanes, dh, h, h_len);

    // Term k is multiplied by kR, since each sum of products is divided by R.
    let radix = lanes.splat(lanes.radix());
    let mut index = Zeroable::zeroed();
    for column in dh[..h_len].iter_mut().skip(1) {
        index = lanes.reduce(lanes.add(index, radix));
        let factor = lanes.factor(index);
        for x in column {
            *x = lanes.reduce_tight(lanes.mul(*x, factor));
        }
    }

    recurrence(lanes, &mut f[..n], dh[..h_len].get(1..).unwrap_or(&[]), inverses);
    store(lanes, out, n, f);
}

/// Fills `f` by k·f[k] = Σ `a[j]`·f[k − 1 − j]/R. As in `quadratic/triangle.rs`, two terms share a pass over the earlier ones.
#[inline(always)]
fn recurrence<L: Lanes, W: Word>(lanes: L, f: &mut [Column<L>], a: &[Column<L>], inverses: &[W]) {
    f[0] = [lanes.splat(1); SIDE_BY_SIDE];
    for k in (1..f.len()).step_by(2) {
        let reach = k.min(a.len());
        let mut first = [lanes.zero(); SIDE_BY_SIDE];
        let mut second = first;
        let mut second_weight = a.get(reach).copied().unwrap_or(Zeroable::zeroed());
        // The latest term goes last, so that the others need not wait for it.
        let runs = f[k - reach..k].chunks(lanes.sum_capacity()).zip(a[..reach].rchunks(lanes.sum_capacity()));
        for (terms, weights) in runs {
            for (term, first_weight) in terms.iter().zip(weights.iter().rev()) {
                for i in 0..SIDE_BY_SIDE {
                    first[i] = lanes.accumulate(first[i], term[i], first_weight[i]);
                    second[i] = lanes.accumulate(second[i], term[i], second_weight[i]);
                }
                second_weight = *first_weight;
            }
            if terms.len() == lanes.sum_capacity() {
                for i in 0..SIDE_BY_SIDE {
                    first[i] = lanes.fold(first[i]);
                    second[i] = lanes.fold(second[i]);
                }
            }
        }

        f[k] = finish(lanes, first, inverses[k - 1]);
        if k + 1 < f.len() {
            for i in 0..SIDE_BY_SIDE {
                second[i] = lanes.accumulate(second[i], f[k][i], second_weight[i]);
            }
            f[k + 1] = finish(lanes, second, inverses[k]);
        }
    }
}

/// Returns the `sums` times a `factor`, reduced.
#[inline(always)]
fn finish<L: Lanes, W: Word>(lanes: L, sums: [L::Sum; SIDE_BY_SIDE], factor: W) -> Column<L> {
    let factor = lanes.constant(factor.into());
    let mut column: Column<L> = Zeroable::zeroed();
    for (x, sum) in column.iter_mut().zip(sums) {
        *x = lanes.reduce_tight(lanes.mul(lanes.finish(sum), factor));
    }
    column
}

/// Fills the first `len` columns from the rows, and up to seven more with any words. Missing rows are zero.
#[inline(always)]
fn load<L: RowLanes>(lanes: L, columns: &mut [Column<L>], rows: Rows, len: usize) {
    let simd = lanes.simd();
    let words = L::WIDTH / L::PARTS;
    for (columns, k) in columns.chunks_exact_mut(words).zip((0..len).step_by(words)) {
        for side in 0..SIDE_BY_SIDE {
            let mut square = [Reg::<L>::zeroed(); MAX_WORDS];
            for (i, register) in square[..words].iter_mut().enumerate() {
                let mut parts = [Reg::<L>::zeroed(); 2];
                for (j, part) in parts[..L::PARTS].iter_mut().enumerate() {
                    let start = (side * L::WIDTH + i * L::PARTS + j) * rows.pitch + k;
                    *part = match rows.terms.get(start..start + words) {
                        Some(terms) => simd.load(terms),
                        None => simd.load(&padded(rows.terms, start)),
                    };
                }
                *register = lanes.pack(parts);
            }
            transpose(simd, &mut square);
            for (column, register) in columns.iter_mut().zip(square) {
                column[side] = register;
            }
        }
    }
}

/// Returns the terms from `start` on, padded with zeros.
#[cold]
fn padded(terms: &[u64], start: usize) -> [u64; MAX_WORDS] {
    std::array::from_fn(|i| terms.get(start + i).copied().unwrap_or(0))
}

/// Fills the rows of `out` from the first `n` columns.
///
/// A whole register may reach past the end of a row. The terms that it spoils are written later, since the last
/// columns and the first rows go first.
#[inline(always)]
fn store<L: RowLanes, W: Word>(lanes: L, out: &mut [W], n: usize, columns: &mut [Column<L>]) {
    let simd = lanes.simd();
    let words = L::WIDTH / L::PARTS;
    let columns = &mut columns[..n.next_multiple_of(words)];
    columns[n..].fill(Zeroable::zeroed());
    for (chunk, columns) in columns.chunks_exact(words).enumerate().rev() {
        for side in 0..SIDE_BY_SIDE {
            let mut square = [Reg::<L>::zeroed(); MAX_WORDS];
            for (register, column) in square.iter_mut().zip(columns) {
                *register = column[side];
            }
            transpose(simd, &mut square);
            for (i, &register) in square[..words].iter().enumerate() {
                for (j, &part) in lanes.unpack(register)[..L::PARTS].iter().enumerate() {
                    let start = (side * L::WIDTH + i * L::PARTS + j) * n + chunk * words;
                    match out.get_mut(start..start + words) {
                        Some(terms) => W::store(simd, part, terms),
                        None => {
                            let mut terms = [W::ZERO; MAX_WORDS];
                            W::store(simd, part, &mut terms);
                            copy_to_end(out, start, &terms);
                        }
                    }
                }
            }
        }
    }
}

/// Fills `out` from `start` on, if it reaches that far.
#[cold]
fn copy_to_end<W: Word>(out: &mut [W], start: usize, terms: &[W; MAX_WORDS]) {
    for (out, &term) in out.iter_mut().skip(start).zip(terms) {
        *out = term;
    }
}

/// Transposes the 64-bit lanes of as many registers as one register has lanes.
#[inline(always)]
fn transpose<S: Simd>(simd: S, square: &mut [S::Reg; MAX_WORDS]) {
    exchange_pairs::<S, 4>(simd, square);
    exchange_pairs::<S, 2>(simd, square);
    exchange_pairs::<S, 1>(simd, square);
}

/// Exchanges runs of `RUN` lanes between the registers that lie `RUN` apart.
#[inline(always)]
fn exchange_pairs<S: Simd, const RUN: usize>(simd: S, square: &mut [S::Reg; MAX_WORDS]) {
    let words = size_of::<S::Reg>() / size_of::<u64>();
    for i in 0..words {
        if i & RUN == 0 && RUN < words {
            [square[i], square[i + RUN]] = simd.exchange(square[i], square[i + RUN], RUN * size_of::<u64>());
        }
    }
}
