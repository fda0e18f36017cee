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

/// The `start` of an exact zero, and of nothing else.
const NEVER: i64 = 1 << 60;
/// A series may be one in x^stride, less so many of its first powers of x.
pub(super) const MAX_STRIDE: usize = 3;
pub(super) const MAX_SHIFT: usize = 3;

/// p^start·(digits + O(p^len))
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Adic {
    pub(super) digits: u64,
    pub(super) start: i64,
    pub(super) len: i64,
}

impl Adic {
    /// Numbers whose size is out of all range keep no digits.
    pub(super) fn new(digits: u64, start: i64, len: i64) -> Self {
        Self {
            digits,
            start: start.clamp(-NEVER / 2, NEVER / 2),
            len: if start.abs() < NEVER / 4 { len } else { -NEVER },
        }
    }

    pub(super) fn is_zero(self) -> bool {
        self.start == NEVER
    }
}

pub struct Adics<'a> {
    pub(super) call: &'a Call<'a>,
    pub(super) prime: u64,
    /// Digits are kept modulo the last of these powers of the prime.
    powers: ArrayVec<u64, 64>,
    pub(super) modulus: Modulus,
    /// The exponent of the prime in each factorial.
    pub(super) in_factorials: List<u32>,
    /// As [`unit_inverses`] makes them.
    inverses: List<u64>,
    pub(super) convolvers: ArrayVec<PrimeConvolver<'a>, 3>,
}

impl<'a> Adics<'a> {
    /// For series below x^end, with as many digits as so many transform primes allow. Those have to hold the `power`.
    pub fn new(call: &'a Call, [prime, power]: [u64; 2], end: usize, count: usize) -> Result<Self> {
        let last = MAX_STRIDE * end + 2 * MAX_SHIFT;
        let bits = ((49 * count as u32).saturating_sub(2 * (last.ilog2() + 1)) / 2).min(62);
        let powers: ArrayVec<_, 64> = (0..=(1u64 << bits).ilog(prime)).map(|e| prime.pow(e)).collect();
        let modulus = Modulus::new(
            *powers.last().filter(|&&largest| largest >= power).ok_or(ErrorCode::NotInvertible)?,
        );
        let mut in_factorials = List::filled(0, last + 1, call.budget())?;
        (1..=last)
            .for_each(|k| in_factorials[k] = (k / prime as usize) as u32 + in_factorials[k / prime as usize]);
        let convolvers =
            LARGEST_PRIMES[..count].iter().map(|&q| PrimeConvolver::new(q, call.resources)).collect();
        let inverses = unit_inverses(call, &modulus, prime, end as u64)?;
        Ok(Self { call, prime, powers, modulus, in_factorials, inverses, convolvers })
    }

    /// Modulo a power of the prime, if x is whole and known that far.
    pub fn residue(&self, x: Adic, power: u64) -> Option<u64> {
        let x = self.normalised(x);
        let is_known = x.start >= 0 && x.start + x.len >= power.ilog(self.prime).into();
        is_known.then(|| self.raised(x.digits, x.start) % power)
    }

    pub(super) fn width(&self) -> i64 {
        self.powers.len() as i64 - 1
    }

    #[inline]
    pub(super) fn raised(&self, digits: u64, exponent: i64) -> u64 {
        match exponent {
            0 => digits,
            _ if exponent < self.width() => self.modulus.mul(digits, self.powers[exponent as usize]),
            _ => 0,
        }
    }

    /// Its first digit is not zero, unless it has none.
    fn normalised(&self, mut x: Adic) -> Adic {
        while x.len > 0 && x.digits.is_multiple_of(self.prime) {
            x = Adic { digits: x.digits / self.prime, start: x.start + 1, len: x.len - 1 };
        }
        x
    }
}

impl Arithmetic for Adics<'_> {
    type Coef = Adic;

    const ZERO: Adic = Adic { digits: 0, start: NEVER, len: 0 };
    const NEAR: usize = 32;

    fn whole(&self, k: i64) -> Adic {
        if k == 0 {
            return Self::ZERO;
        }
        let Adic { digits, start, .. } =
            self.normalised(Adic { digits: k.unsigned_abs(), start: 0, len: 64 });
        let size = Adic { digits: digits % self.modulus.value, start, len: self.width() };
        if k < 0 { self.neg(size) } else { size }
    }

    #[inline]
    fn add(&self, x: Adic, y: Adic) -> Adic {
        let (low, high) = if x.start <= y.start { (x, y) } else { (y, x) };
        if high.is_zero() {
            return low;
        }
        let gap = high.start - low.start;
        let m = self.modulus.value;
        let sum = low.digits + self.raised(high.digits, gap);
        Adic { digits: sum.min(sum.wrapping_sub(m)), start: low.start, len: low.len.min(gap + high.len) }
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
        let digits = self.modulus.inverse(x.digits).filter(|_| x.len > 0).ok_or(ErrorCode::NotInvertible)?;
        Ok(Adic { digits, start: -x.start, ..x })
    }

    fn over(&self, x: Adic, k: i64) -> Result<Adic> {
        let Some(&digits) = self.inverses.get(k as usize) else {
            return Ok(self.mul(x, self.inverse(self.whole(k))?));
        };
        let start = i64::from(self.in_factorials[k as usize - 1]) - i64::from(self.in_factorials[k as usize]);
        Ok(self.mul(x, Adic { digits, start, len: self.width() }))
    }

    /// Montgomery's trick.
    fn invert_each(&self, out: &mut [Adic], terms: &[Adic]) -> Result<()> {
        let mut product = 1;
        for (out, &x) in out.iter_mut().zip(terms) {
            let x = Some(self.normalised(x)).filter(|x| x.len > 0).ok_or(ErrorCode::NotInvertible)?;
            (*out, product) =
                (Adic { digits: product, start: -x.start, len: x.len }, self.modulus.mul(product, x.digits));
        }
        let mut inverse = self.modulus.inverse(product).ok_or(ErrorCode::NotInvertible)?;
        for (out, &x) in out.iter_mut().zip(terms).rev() {
            (out.digits, inverse) =
                (self.modulus.mul(inverse, out.digits), self.modulus.mul(inverse, self.normalised(x).digits));
        }
        Ok(())
    }

    fn size(&self, x: Adic) -> Option<i64> {
        (!x.is_zero()).then(|| self.normalised(x)).map(|x| if x.len > 0 { -x.start } else { -NEVER })
    }
}

impl Collector for Adics<'_> {}

/// For each index below `end`, the inverse of its part that is prime to p. Montgomery's trick.
pub fn unit_inverses(call: &Call, m: &Modulus, p: u64, end: u64) -> Result<List<u64>> {
    let mut table = List::filled(1, end as usize, call.budget())?;
    let mut product = 1;
    let units = (1..end).filter(|k| !k.is_multiple_of(p));
    for k in units.clone() {
        (table[k as usize], product) = (product, m.mul(product, k));
    }
    let mut inverse = m.inverse(product).ok_or(ErrorCode::NotInvertible)?;
    for k in units.rev() {
        (table[k as usize], inverse) = (m.mul(inverse, table[k as usize]), m.mul(inverse, k));
    }
    (p..end).step_by(p as usize).zip(1..).for_each(|(k, quotient)| table[k as usize] = table[quotient]);
    Ok(table)
}
