//! The small linear system that gives the unknowns' next terms.

use super::Kind;
use crate::error::{ErrorCode, Result};

/// Inverts the left half of a matrix of m rows of 2m entries into its right half, by Gauss and Jordan.
pub fn invert<K: Kind>(kind: &K, rows: &mut [K::Coef], m: usize) -> Result<()> {
    for (i, row) in rows.chunks_mut(2 * m).enumerate() {
        row[m..].fill(K::ZERO);
        row[m + i] = kind.whole(1);
    }
    for column in 0..m {
        let size = |row: usize| kind.size(rows[2 * m * row + column]);
        let pivot = (column..m)
            .rev()
            .max_by_key(|&row| size(row))
            .filter(|&row| size(row).is_some())
            .ok_or(ErrorCode::Undetermined)?;
        let inverse = kind.inverse(rows[2 * m * pivot + column])?;
        for j in 0..2 * m {
            rows.swap(2 * m * pivot + j, 2 * m * column + j);
            rows[2 * m * column + j] = kind.mul(rows[2 * m * column + j], inverse);
        }
        for row in (0..m).filter(|&row| row != column) {
            let factor = kind.neg(rows[2 * m * row + column]);
            for j in (0..2 * m).take_while(|_| kind.size(factor).is_some()) {
                rows[2 * m * row + j] =
                    kind.add(rows[2 * m * row + j], kind.mul(factor, rows[2 * m * column + j]));
            }
        }
    }
    Ok(())
}
