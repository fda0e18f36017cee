//! The quadratic definitions, in plain arithmetic that shares nothing with the library.

/// The integers modulo this number, and the series over them.
pub struct Oracle(pub u64);

// The numbers that the header gives to the elementary functions.
const SIN: usize = 0;
const COS: usize = 1;
const TAN: usize = 2;
const SINH: usize = 3;
const COSH: usize = 4;
const TANH: usize = 5;
const ASIN: usize = 6;
const ATAN: usize = 7;
const ASINH: usize = 8;
const ATANH: usize = 9;
/// The number of elementary functions.
pub const ELEMENTARY_COUNT: usize = 10;

/// Returns term k, which is zero past the end of `a`.
pub fn term(a: &[u64], k: usize) -> u64 {
    a.get(k).copied().unwrap_or(0)
}

/// Returns `a` cut to `n` terms, or filled up with zeros.
pub fn padded(a: &[u64], n: usize) -> Vec<u64> {
    (0..n).map(|k| term(a, k)).collect()
}

impl Oracle {
    pub fn add(&self, x: u64, y: u64) -> u64 {
        ((u128::from(x) + u128::from(y)) % u128::from(self.0)) as u64
    }

    pub fn neg(&self, x: u64) -> u64 {
        (self.0 - x) % self.0
    }

    pub fn sub(&self, x: u64, y: u64) -> u64 {
        self.add(x, self.neg(y))
    }

    pub fn times(&self, x: u64, y: u64) -> u64 {
        (u128::from(x) * u128::from(y) % u128::from(self.0)) as u64
    }

    /// Returns 1/x if x is a unit, by the extended Euclidean algorithm.
    pub fn inverse(&self, x: u64) -> Option<u64> {
        let m = i128::from(self.0);
        // Each remainder is congruent to its cofactor times x.
        let mut remainder = m;
        let mut cofactor = 0i128;
        let mut next_remainder = i128::from(x % self.0);
        let mut next_cofactor = 1i128;
        while next_remainder != 0 {
            let quotient = remainder / next_remainder;
            remainder -= quotient * next_remainder;
            cofactor -= quotient * next_cofactor;
            std::mem::swap(&mut remainder, &mut next_remainder);
            std::mem::swap(&mut cofactor, &mut next_cofactor);
        }
        if remainder == 1 { Some(cofactor.rem_euclid(m) as u64) } else { None }
    }

    pub fn is_unit(&self, x: u64) -> bool {
        self.inverse(x).is_some()
    }

    /// Returns x/k, for a unit k.
    pub fn over(&self, x: u64, k: usize) -> u64 {
        self.times(x, self.inverse(k as u64).unwrap())
    }

    /// Returns the largest length up to `n` at which dividing by indices works.
    pub fn longest(&self, n: usize) -> usize {
        (2..n).find(|&k| self.0.is_multiple_of(k as u64)).unwrap_or(n)
    }

    /// Returns coefficient k of ab.
    pub fn coefficient(&self, a: &[u64], b: &[u64], k: usize) -> u64 {
        // The halves of the products are summed apart, so that neither sum overflows.
        let mut high = 0u128;
        let mut low = 0u128;
        for i in (k + 1).saturating_sub(b.len())..a.len().min(k + 1) {
            let product = u128::from(a[i]) * u128::from(b[k - i]);
            high += product >> 64;
            low += u128::from(product as u64);
        }
        let m = u128::from(self.0);
        let high_residue = ((high % m) << 64) % m;
        let low_residue = low % m;
        self.add(high_residue as u64, low_residue as u64)
    }

    /// Returns the value of the polynomial `a` at x.
    pub fn evaluate(&self, a: &[u64], x: u64) -> u64 {
        a.iter().rfold(0, |sum, &coefficient| self.add(self.times(sum, x), coefficient))
    }

    pub fn negated(&self, a: &[u64]) -> Vec<u64> {
        a.iter().map(|&x| self.neg(x)).collect()
    }

    pub fn derivative(&self, a: &[u64]) -> Vec<u64> {
        (1..a.len()).map(|k| self.times(a[k], k as u64)).collect()
    }

    /// Returns `n` terms of the integral of `a` that starts with 0.
    pub fn integral(&self, a: &[u64], n: usize) -> Vec<u64> {
        (0..n).map(|k| if k == 0 { 0 } else { self.over(term(a, k - 1), k) }).collect()
    }

    pub fn mul(&self, a: &[u64], b: &[u64], n: usize) -> Vec<u64> {
        (0..n).map(|k| self.coefficient(a, b, k)).collect()
    }

    pub fn div(&self, a: &[u64], b: &[u64], n: usize) -> Vec<u64> {
        let mut q = Vec::new();
        for k in 0..n {
            let rest = self.sub(term(a, k), self.coefficient(&q, b, k));
            q.push(self.times(rest, self.inverse(b[0]).unwrap()));
        }
        q
    }

    /// Returns the y with y′ = ay + b and y(0) = `y0`.
    pub fn solve_ode(&self, a: &[u64], b: &[u64], y0: u64, n: usize) -> Vec<u64> {
        let mut y = vec![y0];
        for k in 1..n {
            let slope = self.add(self.coefficient(a, &y, k - 1), term(b, k - 1));
            y.push(self.over(slope, k));
        }
        y.truncate(n);
        y
    }

    pub fn exp(&self, h: &[u64], n: usize) -> Vec<u64> {
        self.solve_ode(&self.derivative(h), &[], 1, n)
    }

    pub fn log(&self, a: &[u64], n: usize) -> Vec<u64> {
        let quotient = self.div(&self.derivative(a), a, n);
        self.integral(&quotient, n)
    }

    pub fn pow(&self, a: &[u64], e: u64, n: usize) -> Vec<u64> {
        if e == 0 {
            return padded(&[1], n);
        }
        let half = self.pow(a, e / 2, n);
        let square = self.mul(&half, &half, n);
        if e % 2 == 1 { self.mul(&square, a, n) } else { square }
    }

    /// Returns a(b), by Horner's rule.
    pub fn compose(&self, a: &[u64], b: &[u64], n: usize) -> Vec<u64> {
        let mut sum = vec![0; n];
        for (k, &coefficient) in a.iter().take(n).enumerate().rev() {
            // The sum is multiplied by b another k times, so its last k terms do not count.
            sum = self.mul(&sum, b, n - k);
            sum[0] = coefficient;
        }
        sum
    }

    /// Returns the b with a(b) = x. It goes term by term, with a table of the powers of b.
    pub fn revert(&self, a: &[u64], n: usize) -> Vec<u64> {
        let mut powers = vec![vec![0; n]; a.len().clamp(2, n.max(2))];
        for k in 1..n {
            let mut rest = u64::from(k == 1);
            for j in 2..powers.len().min(k + 1) {
                powers[j][k] = self.coefficient(&powers[j - 1], &powers[1], k);
                rest = self.sub(rest, self.times(a[j], powers[j][k]));
            }
            powers[1][k] = self.times(rest, self.inverse(a[1]).unwrap());
        }
        powers.swap_remove(1)
    }

    /// Returns the square root that starts with `first`.
    pub fn sqrt(&self, a: &[u64], first: u64, n: usize) -> Vec<u64> {
        let mut root = vec![first];
        let inverse = self.inverse(self.add(first, first)).unwrap();
        for k in 1..n {
            let rest = self.sub(term(a, k), self.coefficient(&root, &root, k));
            root.push(self.times(rest, inverse));
        }
        root.truncate(n);
        root
    }

    /// Returns the elementary function of `a` that has this number in the header, by its differential equation.
    pub fn elementary(&self, a: &[u64], function: usize, n: usize) -> Vec<u64> {
        if function >= ASIN {
            return self.inverse_elementary(a, function, n);
        }
        let is_circular = matches!(function, SIN | COS | TAN);
        let da = self.derivative(a);
        let mut sine = vec![0];
        let mut cosine = vec![1];
        for k in 1..n {
            let sine_slope = self.coefficient(&da, &cosine, k - 1);
            let mut cosine_slope = self.coefficient(&da, &sine, k - 1);
            if is_circular {
                cosine_slope = self.neg(cosine_slope);
            }
            sine.push(self.over(sine_slope, k));
            cosine.push(self.over(cosine_slope, k));
        }
        match function {
            SIN | SINH => sine,
            COS | COSH => cosine,
            TAN | TANH => self.div(&sine, &cosine, n),
            _ => unreachable!("the inverse functions have returned"),
        }
    }

    /// Returns the integral of a′/(1 ± a²) for an inverse tangent, or of a′/√(1 ± a²) for an inverse sine.
    fn inverse_elementary(&self, a: &[u64], function: usize, n: usize) -> Vec<u64> {
        let square = self.mul(a, a, n);
        let mut divisor = match function {
            ATAN | ASINH => square,
            ASIN | ATANH => self.negated(&square),
            _ => panic!("no inverse function has the number {function}"),
        };
        divisor[0] = 1;
        if matches!(function, ASIN | ASINH) {
            divisor = self.sqrt(&divisor, 1, n);
        }
        let slope = self.div(&self.derivative(a), &divisor, n);
        self.integral(&slope, n)
    }

    /// Returns Π (1 − x^k)^−c[k], by multiplying out the binomial series of each factor.
    pub fn euler_transform(&self, c: &[u64], n: usize) -> Vec<u64> {
        let mut product = padded(&[1], n);
        for k in (1..n).filter(|&k| term(c, k) != 0) {
            let before = product.clone();
            let mut binomial = 1;
            for j in 1..n.div_ceil(k) {
                binomial = self.over(self.times(binomial, self.add(c[k], j as u64 - 1)), j);
                for i in j * k..n {
                    product[i] = self.add(product[i], self.times(binomial, before[i - j * k]));
                }
            }
        }
        product
    }

    /// Returns the monic polynomial whose roots have the power sums `p`, by Newton's identities.
    pub fn poly_from_power_sums(&self, p: &[u64], n: usize) -> Vec<u64> {
        let mut reverse = vec![1];
        for k in 1..n {
            let sum = self.coefficient(&reverse, p, k);
            reverse.push(self.neg(self.over(sum, k)));
        }
        reverse.into_iter().take(n).rev().collect()
    }

    /// Returns the power sums p of the roots of `a`, by expanding a′/a = Σ p[k]/x^(k + 1) at infinity.
    pub fn power_sums(&self, a: &[u64], n: usize) -> Vec<u64> {
        let reversed = |a: &[u64]| a.iter().rev().copied().collect::<Vec<_>>();
        self.div(&reversed(&self.derivative(a)), &reversed(a), n)
    }

    /// Returns whether f(0) = 1 and f′ = h′f, at about `samples` coefficients spread over f and at its last.
    pub fn is_exp_at_samples(&self, f: &[u64], h: &[u64], samples: usize) -> bool {
        let dh = self.derivative(h);
        let n = f.len();
        // An odd step is never 0, and does not keep to one place in blocks whose length is a power of two.
        let step = (n / samples) | 1;
        let mut indices = (1..n).step_by(step).chain([n - 1]);
        f[0] == 1 && indices.all(|k| self.coefficient(&dh, f, k - 1) == self.times(f[k], k as u64))
    }
}

/// The generator SplitMix64, for seeded test data. Its field is the seed, and then the state.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut z = self.0;
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Draws a number from 0 to `bound` − 1.
    pub fn below(&mut self, bound: usize) -> usize {
        self.word() as usize % bound
    }

    /// Draws one of the `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Draws uniformly from [−1, 1).
    pub fn real(&mut self) -> f64 {
        self.word() as i64 as f64 / (1u64 << 63) as f64
    }

    /// Draws `len` residues modulo `m`.
    pub fn series(&mut self, m: u64, len: usize) -> Vec<u64> {
        (0..len).map(|_| self.word() % m).collect()
    }

    /// Draws `len` residues modulo `m`, and replaces the first by `constant`.
    pub fn starting_with(&mut self, constant: u64, m: u64, len: usize) -> Vec<u64> {
        let mut series = self.series(m, len);
        if let Some(first) = series.first_mut() {
            *first = constant;
        }
        series
    }
}
