//! The inverses of many residues, for the price of one.

use crate::error::{ErrorCode, Result};
use crate::ring::ModularRing;

/// This many terms are inverted side by side.
const COLUMNS: usize = 64;

/// Fills `out` with the inverse of each term.
///
/// It lays the terms out as a table, and takes Montgomery's trick down each column. All products are then between whole
/// lines of the table, which are vectorised.
pub fn invert_each<R: ModularRing>(ring: &R, out: &mut [R::Coef], terms: &[R::Coef]) -> Result<()> {
    let mut running = [R::ONE; COLUMNS];
    for (out, line) in out.chunks_mut(COLUMNS).zip(terms.chunks(COLUMNS)) {
        out.copy_from_slice(&running[..out.len()]);
        ring.multiply(&mut running[..out.len()], line);
    }
    invert_line(ring, &mut running[..out.len().min(COLUMNS)])?;
    let terms = &terms[..out.len()];
    for (out, line) in out.chunks_mut(COLUMNS).zip(terms.chunks(COLUMNS)).rev() {
        ring.multiply(out, &running);
        ring.multiply(&mut running[..line.len()], line);
    }
    Ok(())
}

/// Inverts the terms of one line in place, by the same trick along it.
fn invert_line<R: ModularRing>(ring: &R, line: &mut [R::Coef]) -> Result<()> {
    let mut earlier = [R::ONE; COLUMNS];
    let mut product = R::ONE;
    for (earlier, &term) in earlier.iter_mut().zip(line.iter()) {
        *earlier = product;
        product = ring.product(product, term);
    }
    let mut inverse = ring.inverse(product).ok_or(ErrorCode::NotInvertible)?;
    for (term, earlier) in line.iter_mut().zip(earlier).rev() {
        let own = std::mem::replace(term, ring.product(inverse, earlier));
        inverse = ring.product(inverse, own);
    }
    Ok(())
}
