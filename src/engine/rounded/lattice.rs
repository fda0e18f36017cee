//! Residues modulo m as short complex numbers a + bω, where ω² = tω − n.
//!
//! If r² = tr − n modulo m, then a + bω ↦ a + br respects sums and products. Its kernel is a lattice of index
//! m, so each residue has a form whose size is near √m.

use super::tally::{add_squares, total};
use crate::lanes::{Double50, Lanes, ROUNDER, Simd};
use crate::ring::Modulus;
use crate::transform::Pair;

/// The search gives up at this 4n − t². The forms grow with its fourth root.
const MAX_DISCRIMINANT: i64 = 1000;

/// A vector a + bω of the lattice.
#[derive(Clone, Copy)]
struct BasisVector {
    /// The real part, a + b·Re ω.
    re: f64,
    b: f64,
}

/// The kernel of the map from the numbers a + bω to the residues modulo one m.
#[derive(Clone, Copy)]
pub struct Lattice {
    /// The real part of ω.
    omega_re: f64,
    /// The imaginary part of ω.
    omega_im: f64,
    /// The residue r that ω maps to.
    root: u64,
    /// A reduced basis.
    basis: [BasisVector; 2],
    /// The coordinates of 1 in the basis.
    one: [f64; 2],
    /// The mean square of a form's size.
    pub mean: f64,
    /// An upper bound on the square of any form's size.
    pub worst: f64,
}

impl Lattice {
    /// Returns the lattice with the shortest forms, for a narrow modulus.
    pub fn find(m: &Modulus) -> Option<Self> {
        let primes = prime_factors(m);
        let mut best = None::<Self>;
        for discriminant in (3..MAX_DISCRIMINANT).filter(|d| matches!(d % 4, 0 | 3)) {
            // A square cell would be best, and its area is m·Im ω.
            if best.is_some_and(|best| 12.0 * best.mean <= m.value as f64 * (discriminant as f64).sqrt()) {
                break;
            }
            let t = discriminant % 2;
            let n = (discriminant + 1) / 4;
            let found = root(m, &primes, t as u64, n as u64).map(|r| Self::new(m.value as i64, t, n, r));
            best = best.into_iter().chain(found).min_by(|a, b| a.mean.total_cmp(&b.mean));
        }
        best
    }

    /// Returns the lattice for this `root` of x² − tx + n modulo m, with a basis from Lagrange's reduction.
    fn new(m: i64, t: i64, n: i64, root: u64) -> Self {
        // `dot` is twice the inner product of a + bω and c + dω.
        let dot = |[a, b]: [i64; 2], [c, d]: [i64; 2]| 2 * a * c + t * (a * d + b * c) + 2 * n * b * d;
        let mut u = [m, 0];
        let mut v = [-(root as i64), 1];
        loop {
            let q = (dot(u, v) as f64 / dot(v, v) as f64).round() as i64;
            u = [u[0] - q * v[0], u[1] - q * v[1]];
            if dot(u, u) >= dot(v, v) {
                break;
            }
            std::mem::swap(&mut u, &mut v);
        }
        let omega_re = t as f64 / 2.0;
        let omega_im = ((4 * n - t) as f64).sqrt() / 2.0;
        let area = u[0] * v[1] - u[1] * v[0];
        let squares = (dot(u, u) + dot(v, v)) as f64 / 2.0;
        Self {
            omega_re,
            omega_im,
            root,
            basis: [u, v].map(|[a, b]| BasisVector { re: a as f64 + b as f64 * omega_re, b: b as f64 }),
            one: [v[1], -u[1]].map(|x| x as f64 / area as f64),
            mean: squares / 12.0,
            worst: (squares + dot(u, v).abs() as f64) / 4.0 * 1.001,
        }
    }

    /// Returns the error below which a number rounds to the right a + bω.
    pub fn tolerance(&self) -> f64 {
        self.omega_im.min(1.0) / 2.0
    }

    /// Returns the short forms of 64-bit residues, by subtracting a nearby vector pu + qv of the lattice.
    /// Only the product by Im ω rounds.
    #[inline(always)]
    pub fn encode<S: Simd>(&self, m: Double50<S>, residues: S::Reg) -> Pair<S> {
        let s = m.simd();
        let x = m.to_doubles(residues);
        let [u, v] = self.basis;
        let p = m.round_product(x, s.splat_f64(self.one[0]));
        let q = m.round_product(x, s.splat_f64(self.one[1]));
        let re = s.neg_mul_add(q, s.splat_f64(v.re), s.neg_mul_add(p, s.splat_f64(u.re), x));
        let minus_b = s.mul_add(q, s.splat_f64(v.b), s.mul_f64(p, s.splat_f64(u.b)));
        [re, s.mul_f64(minus_b, s.splat_f64(-self.omega_im))]
    }

    /// Returns the 64-bit residues of the numbers a + bω nearest to `scale` times `point`, where `scale` is a
    /// power of two. Adds the squares of what a and b were off to `squares`. Both a and b are below 2^48, so
    /// doubles find the quotient by m, and words the remainder.
    #[inline(always)]
    pub fn decode<S: Simd>(
        &self,
        m: Double50<S>,
        point: Pair<S>,
        scale: f64,
        squares: &mut Pair<S>,
    ) -> S::Reg {
        let s = m.simd();
        let [re, im] = point;
        let rounder = s.splat_f64(ROUNDER);
        let to_a = s.splat_f64(scale);
        let to_b = s.splat_f64(scale / self.omega_im);
        let b_bits = s.mul_add(im, to_b, rounder);
        let b = s.sub_f64(b_bits, rounder);
        let re = s.neg_mul_add(b, s.splat_f64(self.omega_re / scale), re);
        let a_bits = s.mul_add(re, to_a, rounder);
        let a = s.sub_f64(a_bits, rounder);
        add_squares(s, squares, [s.mul_sub(re, to_a, a), s.mul_sub(im, to_b, b)]);

        let ratio = s.splat_f64(self.root as f64 * m.reciprocal());
        let modulus = s.splat_u32(m.modulus() as u32);
        let quotient = s.mul_add(a, s.splat_f64(m.reciprocal()), s.mul_f64(b, ratio));
        let q_bits = s.add_f64(quotient, rounder);
        let sum = s.add_u32(a_bits, s.mul_even(b_bits, s.splat_u32(self.root as u32)));
        let rest = s.sub_u32(sum, s.mul_even(q_bits, modulus));
        s.and(s.min_u32(rest, s.add_u32(rest, modulus)), s.splat_u64(u32::MAX.into()))
    }

    /// Returns the sum of the squares of the distances, from the `squares` that [`Self::decode`] added to.
    pub fn square_distance<S: Simd>(&self, squares: Pair<S>) -> f64 {
        let [a, b] = squares;
        total::<S>(a) + total::<S>(b) * self.omega_im * self.omega_im
    }
}

/// Returns the distinct prime factors of a narrow modulus, which has at most nine.
fn prime_factors(m: &Modulus) -> arrayvec::ArrayVec<Modulus, 9> {
    let mut rest = m.value as u32;
    let mut primes = arrayvec::ArrayVec::new();
    let mut candidates = std::iter::once(2).chain((3..).step_by(2));
    while rest > 1 {
        let is_prime = primal_check::miller_rabin(rest.into());
        let p = if is_prime { rest } else { candidates.find(|&p| rest.is_multiple_of(p)).unwrap_or(rest) };
        primes.push(Modulus::of_prime(p.into()));
        while rest.is_multiple_of(p) {
            rest /= p;
        }
    }
    primes
}

/// Returns a root of x² − tx + n modulo m that is simple modulo each of its `primes`, if there is one.
/// Chinese remainders find it modulo their product, and Newton's iteration lifts it to m.
fn root(m: &Modulus, primes: &[Modulus], t: u64, n: u64) -> Option<u64> {
    let mut r = 0;
    let mut product = 1;
    for p in primes {
        let minus_discriminant = p.neg((4 * n - t) % p.value);
        let of_p = match p.value {
            2 if t == 1 && n.is_multiple_of(2) => 0,
            2 => return None,
            _ if minus_discriminant == 0 => return None,
            _ => p.mul(p.value / 2 + 1, p.sqrt(minus_discriminant)? + t),
        };
        r += product * p.mul(p.inverse(product % p.value)?, of_p + p.neg(r % p.value));
        product *= p.value;
    }
    loop {
        let value = (r * (r + m.value - t) + n) % m.value;
        if value == 0 {
            return Some(r);
        }
        let slope = (2 * r + m.value - t) % m.value;
        let step = m.mul(value, m.inverse(slope)?);
        r = (r + m.neg(step)) % m.value;
    }
}
