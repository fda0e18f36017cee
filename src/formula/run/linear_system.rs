//! The small linear system that gives the unknowns' next terms.

use super::Kind;
use crate::error::{ErrorCode, Result};

/// Inverts the left half of a matrix of m rows of 2m entries into its right half, by Gauss–Jordan
/// elimination.
pub fn invert<K: Kind>(kind: &K, matrix: &mut [K::Coef], m: usize) -> Result<()> {
    let width = 2 * m;
    let at = |row: usize, column: usize| width * row + column;
    for (i, row) in matrix.chunks_mut(width).enumerate() {
        row[m..].fill(K::ZERO);
        row[m + i] = kind.whole(1);
    }

    for column in 0..m {
        // The pivot is the first of the best entries from the diagonal down.
        let size = |row: usize| kind.size(matrix[at(row, column)]);
        let best = (column..m).rev().max_by_key(|&row| size(row));
        let pivot = best.filter(|&row| size(row).is_some()).ok_or(ErrorCode::Undetermined)?;

        // Its row moves to the diagonal, and is divided by the pivot.
        let inverse = kind.inverse(matrix[at(pivot, column)])?;
        for j in 0..width {
            matrix.swap(at(pivot, j), at(column, j));
            matrix[at(column, j)] = kind.mul(matrix[at(column, j)], inverse);
        }

        // Multiples of that row clear the rest of the column.
        for row in (0..m).filter(|&row| row != column) {
            let factor = kind.neg(matrix[at(row, column)]);
            if kind.size(factor).is_none() {
                continue;
            }
            for j in 0..width {
                let multiple = kind.mul(factor, matrix[at(column, j)]);
                matrix[at(row, j)] = kind.add(matrix[at(row, j)], multiple);
            }
        }
    }
    Ok(())
}
