//! p-adic numbers, and the arithmetic on single ones.

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};

use crate::engine::LARGEST_PRIMES;
use crate::error::{ErrorCode, Result};
use crate::formula::call::Call;
use crate::integer::convolution::PrimeConvolver;
use crate::memory::List;
use crate::ring::Modulus;
use crate::series::generic::{Arithmetic, Collector};

/// The `start` of an exact zero. No other number starts this late.
const INFINITE: i64 = 1 << 60;
/// A product bounds the denominator of term k by (stride·k + shift)!, with a stride and a shift up to these.
/// The bound suits an EGF that has become a series in x^stride, less `shift` of its first powers of x.
pub(super) const MAX_STRIDE: usize = 3;
pub(super) const MAX_SHIFT: usize = 3;
/// Each transform prime has more bits than this.
const TRANSFORM_PRIME_BITS: u32 = 49;
/// The digits of a number take at most this many bits, so that a sum of two fits in a word.
const MAX_DIGIT_BITS: u32 = 62;
/// No word has more digits than this, whatever the prime.
const WORD_DIGITS: usize = 64;

/// The number p^start·(digits + O(p^len)).
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Adic {
    pub(super) digits: u64,
    pub(super) start: i64,
    pub(super) len: i64,
}

impl Adic {
    /// Returns the number with these parts. It keeps no digits if its `start` is so far out that a sum of
    /// exponents could overflow.
    pub(super) fn new(digits: u64, start: i64, len: i64) -> Self {
        let is_in_range = start.abs() < INFINITE / 4;
        let len = if is_in_range { len } else { -INFINITE };
        Self { digits, start: start.clamp(-INFINITE / 2, INFINITE / 2), len }
    }

    /// Whether the number is exactly zero.
    pub(super) fn is_zero(self) -> bool {
        self.start == INFINITE
    }
}

/// The p-adic numbers for one prime, with a fixed number of digits.
pub struct Adics<'a> {
    pub(super) call: &'a Call<'a>,
    pub(super) prime: u64,
    /// The powers of the prime, from 1 up to the `modulus`.
    powers: ArrayVec<u64, WORD_DIGITS>,
    /// The power of the prime modulo which digits are kept.
    pub(super) modulus: Modulus,
    /// The exponent of the prime in each factorial.
    pub(super) factorial_exponents: List<u32>,
    /// The table of [`unit_inverses`].
    inverses: List<u64>,
    /// One convolver for each transform prime.
    pub(super) convolvers: ArrayVec<PrimeConvolver<'a>, 3>,
}

impl<'a> Adics<'a> {
    /// Prepares series below x^end, with as many digits as a product modulo so many `transform_primes` allows.
    /// Fails if the digits cannot hold a residue modulo `power`, which is a power of the `prime`.
    pub fn new(call: &'a Call, prime: u64, power: u64, end: usize, transform_primes: usize) -> Result<Self> {
        let last_factorial = MAX_STRIDE * end + 2 * MAX_SHIFT;

        // The transform primes have to hold a sum of products of two numbers. The count of its summands, and
        // the power of p in a binomial coefficient, each take up to the bits of an index.
        let product_bits = TRANSFORM_PRIME_BITS * transform_primes as u32;
        let index_bits = last_factorial.ilog2() + 1;
        let digit_bits = (product_bits.saturating_sub(2 * index_bits) / 2).min(MAX_DIGIT_BITS);
        let width = (1u64 << digit_bits).ilog(prime);
        let largest_power = prime.pow(width);
        if largest_power < power {
            return Err(ErrorCode::NotInvertible);
        }
        let powers = (0..=width).map(|e| prime.pow(e)).collect();
        let modulus = Modulus::new(largest_power);

        // Legendre's formula gives each exponent from an earlier one.
        let mut factorial_exponents = List::filled(0u32, last_factorial + 1, call.budget())?;
        for k in 1..=last_factorial {
            let multiples = k / prime as usize;
            factorial_exponents[k] = multiples as u32 + factorial_exponents[multiples];
        }

        let convolvers = LARGEST_PRIMES[..transform_primes]
            .iter()
            .map(|&q| PrimeConvolver::new(q, call.resources))
            .collect();
        let inverses = unit_inverses(call, &modulus, prime, end as u64)?;
        Ok(Self { call, prime, powers, modulus, factorial_exponents, inverses, convolvers })
    }

    /// Returns x modulo a `power` of the prime, if x is whole and known that far.
    pub fn residue(&self, x: Adic, power: u64) -> Option<u64> {
        let x = self.normalised(x);
        let is_known = x.start >= 0 && x.start + x.len >= i64::from(power.ilog(self.prime));
        is_known.then(|| self.shifted(x.digits, x.start) % power)
    }

    /// Returns the most digits that a number keeps.
    pub(super) fn width(&self) -> i64 {
        self.powers.len() as i64 - 1
    }

    /// Returns digits·p^exponent modulo the modulus, for an exponent that is not negative.
    #[inline]
    pub(super) fn shifted(&self, digits: u64, exponent: i64) -> u64 {
        if exponent == 0 {
            digits
        } else if exponent < self.width() {
            self.modulus.mul(digits, self.powers[exponent as usize])
        } else {
            0
        }
    }

    /// Returns x in the form whose first digit is not zero, unless it has no digits.
    fn normalised(&self, mut x: Adic) -> Adic {
        while x.len > 0 && x.digits.is_multiple_of(self.prime) {
            x = Adic { digits: x.digits / self.prime, start: x.start + 1, len: x.len - 1 };
        }
        x
    }
}

impl Arithmetic for Adics<'_> {
    type Coef = Adic;

    const ZERO: Adic = Adic { digits: 0, start: INFINITE, len: 0 };
    const NEAR: usize = 32;

    fn whole(&self, k: i64) -> Adic {
        if k == 0 {
            return Self::ZERO;
        }
        let exact = self.normalised(Adic { digits: k.unsigned_abs(), start: 0, len: WORD_DIGITS as i64 });
        let magnitude =
            Adic { digits: exact.digits % self.modulus.value, start: exact.start, len: self.width() };
        if k < 0 { self.neg(magnitude) } else { magnitude }
    }

    #[inline]
    fn add(&self, x: Adic, y: Adic) -> Adic {
        let (low, high) = if x.start <= y.start { (x, y) } else { (y, x) };
        if high.is_zero() {
            return low;
        }
        let gap = high.start - low.start;
        let sum = low.digits + self.shifted(high.digits, gap);
        let digits = sum.min(sum.wrapping_sub(self.modulus.value));
        Adic { digits, start: low.start, len: low.len.min(gap + high.len) }
    }

    fn neg(&self, x: Adic) -> Adic {
        Adic { digits: self.modulus.neg(x.digits), ..x }
    }

    #[inline]
    fn mul(&self, x: Adic, y: Adic) -> Adic {
        if x.is_zero() || y.is_zero() {
            return Self::ZERO;
        }
        Adic::new(self.modulus.mul(x.digits, y.digits), x.start + y.start, x.len.min(y.len))
    }

    fn inverse(&self, x: Adic) -> Result<Adic> {
        let x = self.normalised(x);
        if x.len <= 0 {
            return Err(ErrorCode::NotInvertible);
        }
        let digits = self.modulus.inverse(x.digits).ok_or(ErrorCode::NotInvertible)?;
        Ok(Adic { digits, start: -x.start, len: x.len })
    }

    fn over(&self, x: Adic, k: i64) -> Result<Adic> {
        let index = k as usize;
        let inverse = match self.inverses.get(index) {
            Some(&digits) => {
                let exponent = self.factorial_exponents[index] - self.factorial_exponents[index - 1];
                Adic { digits, start: -i64::from(exponent), len: self.width() }
            }
            None => self.inverse(self.whole(k))?,
        };
        Ok(self.mul(x, inverse))
    }

    /// Takes one modular inverse for all terms, by Montgomery's trick.
    fn invert_each(&self, out: &mut [Adic], terms: &[Adic]) -> Result<()> {
        let mut product = 1;
        for (out, &term) in out.iter_mut().zip(terms) {
            let term = self.normalised(term);
            if term.len <= 0 {
                return Err(ErrorCode::NotInvertible);
            }
            *out = Adic { digits: product, start: -term.start, len: term.len };
            product = self.modulus.mul(product, term.digits);
        }
        let mut inverse = self.modulus.inverse(product).ok_or(ErrorCode::NotInvertible)?;
        for (out, &term) in out.iter_mut().zip(terms).rev() {
            out.digits = self.modulus.mul(inverse, out.digits);
            inverse = self.modulus.mul(inverse, self.normalised(term).digits);
        }
        Ok(())
    }

    /// The best pivot has the fewest powers of p. A number without digits is the worst.
    fn size(&self, x: Adic) -> Option<i64> {
        if x.is_zero() {
            return None;
        }
        let x = self.normalised(x);
        Some(if x.len > 0 { -x.start } else { -INFINITE })
    }
}

impl Collector for Adics<'_> {}

/// Returns, for each index below `end`, the inverse modulo m of its part that is prime to p.
pub fn unit_inverses(call: &Call, m: &Modulus, p: u64, end: u64) -> Result<List<u64>> {
    let mut table = List::filled(1u64, end as usize, call.budget())?;

    // Montgomery's trick takes one modular inverse for all indices that are prime to p.
    let units = (1..end).filter(|k| !k.is_multiple_of(p));
    let mut product = 1;
    for k in units.clone() {
        table[k as usize] = product;
        product = m.mul(product, k);
    }
    let mut inverse = m.inverse(product).ok_or(ErrorCode::NotInvertible)?;
    for k in units.rev() {
        table[k as usize] = m.mul(inverse, table[k as usize]);
        inverse = m.mul(inverse, k);
    }

    // A multiple of p shares the entry of its quotient by p.
    for quotient in 1..end.div_ceil(p) {
        table[(quotient * p) as usize] = table[quotient as usize];
    }
    Ok(table)
}
