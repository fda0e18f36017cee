//! The quadratic definitions, in plain arithmetic that shares nothing with the library.

pub struct Oracle(pub u64);

fn at(a: &[u64], k: usize) -> u64 {
    a.get(k).copied().unwrap_or(0)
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

    pub fn inverse(&self, x: u64) -> Option<u64> {
        let mut r = (i128::from(self.0), i128::from(x % self.0));
        let mut t = (0, 1);
        while r.1 != 0 {
            let q = r.0 / r.1;
            (r, t) = ((r.1, r.0 - q * r.1), (t.1, t.0 - q * t.1));
        }
        (r.0 == 1).then(|| t.0.rem_euclid(self.0.into()) as u64)
    }

    pub fn over(&self, x: u64, k: usize) -> u64 {
        self.times(x, self.inverse(k as u64).unwrap())
    }

    /// The largest length up to `n` at which dividing by indices works.
    pub fn longest(&self, n: usize) -> usize {
        (2..n).find(|&k| self.0.is_multiple_of(k as u64)).unwrap_or(n)
    }

    /// Coefficient k of ab.
    pub fn coefficient(&self, a: &[u64], b: &[u64], k: usize) -> u64 {
        let mut high = 0u128;
        let mut low = 0u128;
        for i in (k + 1).saturating_sub(b.len())..a.len().min(k + 1) {
            let product = u128::from(a[i]) * u128::from(b[k - i]);
            (high, low) = (high + (product >> 64), low + u128::from(product as u64));
        }
        let m = u128::from(self.0);
        self.add((((high % m) << 64) % m) as u64, (low % m) as u64)
    }

    pub fn negated(&self, a: &[u64]) -> Vec<u64> {
        a.iter().map(|&x| self.neg(x)).collect()
    }

    pub fn derivative(&self, a: &[u64]) -> Vec<u64> {
        (1..a.len()).map(|k| self.times(a[k], k as u64)).collect()
    }

    pub fn mul(&self, a: &[u64], b: &[u64], n: usize) -> Vec<u64> {
        (0..n).map(|k| self.coefficient(a, b, k)).collect()
    }

    pub fn div(&self, a: &[u64], b: &[u64], n: usize) -> Vec<u64> {
        let mut q = Vec::new();
        for k in 0..n {
            q.push(self.times(self.sub(at(a, k), self.coefficient(&q, b, k)), self.inverse(b[0]).unwrap()));
        }
        q
    }

    pub fn solve_ode(&self, a: &[u64], b: &[u64], y0: u64, n: usize) -> Vec<u64> {
        let mut y = vec![y0];
        for k in 1..n {
            y.push(self.over(self.add(self.coefficient(a, &y, k - 1), at(b, k - 1)), k));
        }
        y.truncate(n);
        y
    }

    pub fn exp(&self, h: &[u64], n: usize) -> Vec<u64> {
        self.solve_ode(&self.derivative(h), &[], 1, n)
    }

    pub fn log(&self, a: &[u64], n: usize) -> Vec<u64> {
        let quotient = self.div(&self.derivative(a), a, n);
        (0..n).map(|k| if k == 0 { 0 } else { self.over(quotient[k - 1], k) }).collect()
    }

    pub fn pow(&self, a: &[u64], e: u64, n: usize) -> Vec<u64> {
        if e == 0 {
            return self.mul(&[1], &[1], n);
        }
        let half = self.pow(a, e / 2, n);
        let square = self.mul(&half, &half, n);
        if e % 2 == 1 { self.mul(&square, a, n) } else { square }
    }

    /// By Horner's rule.
    pub fn compose(&self, a: &[u64], b: &[u64], n: usize) -> Vec<u64> {
        a.iter().take(n).enumerate().rev().fold(vec![0; n], |sum, (k, &term)| {
            let mut next = self.mul(&sum, b, n - k);
            next[0] = term;
            next
        })
    }

    /// Term by term, with a table of the powers of the result.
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

    /// The root that starts with `first`.
    pub fn sqrt(&self, a: &[u64], first: u64, n: usize) -> Vec<u64> {
        let mut s = vec![first];
        let inverse = self.inverse(self.add(first, first)).unwrap();
        (1..n).for_each(|k| s.push(self.times(self.sub(at(a, k), self.coefficient(&s, &s, k)), inverse)));
        s.truncate(n);
        s
    }

    /// By their differential equations, in the order of the header's constants.
    pub fn elementary(&self, a: &[u64], function: usize, n: usize) -> Vec<u64> {
        let da = self.derivative(a);
        let signed = |x: u64, is_minus: bool| if is_minus { self.neg(x) } else { x };
        if function >= 6 {
            let mut u: Vec<_> =
                self.mul(a, a, n).iter().map(|&x| signed(x, matches!(function, 6 | 9))).collect();
            u[0] = 1;
            let u = if function.is_multiple_of(2) { self.sqrt(&u, 1, n) } else { u };
            return self.solve_ode(&[], &self.div(&da, &u, n), 0, n);
        }
        let mut sin = vec![0];
        let mut cos = vec![1];
        for k in 1..n {
            let slopes = [
                self.coefficient(&da, &cos, k - 1),
                signed(self.coefficient(&da, &sin, k - 1), function < 3),
            ];
            sin.push(self.over(slopes[0], k));
            cos.push(self.over(slopes[1], k));
        }
        [sin.clone(), cos.clone(), self.div(&sin, &cos, n)][function % 3].clone()
    }

    /// Multiplies out the binomial series of each factor.
    pub fn euler_transform(&self, c: &[u64], n: usize) -> Vec<u64> {
        let mut product = self.mul(&[1], &[1], n);
        for k in (1..n).filter(|&k| at(c, k) != 0) {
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

    /// By Newton's identities.
    pub fn poly_from_power_sums(&self, p: &[u64], n: usize) -> Vec<u64> {
        let mut reverse = vec![1];
        for k in 1..n {
            reverse.push(self.neg(self.over(self.coefficient(&reverse, p, k), k)));
        }
        reverse.into_iter().take(n).rev().collect()
    }

    /// a′/a = Σ p[k]/x^(k + 1), expanded at infinity.
    pub fn power_sums(&self, a: &[u64], n: usize) -> Vec<u64> {
        let reversed = |a: &[u64]| a.iter().rev().copied().collect::<Vec<_>>();
        self.div(&reversed(&self.derivative(a)), &reversed(a), n)
    }

    /// Whether f′ = h′f, at `samples` coefficients spread over f and at its last.
    pub fn is_exp_at_samples(&self, f: &[u64], h: &[u64], samples: usize) -> bool {
        let dh = self.derivative(h);
        let n = f.len();
        let mut indices = (1..n).step_by((n / samples) | 1).chain([n - 1]);
        f[0] == 1 && indices.all(|k| self.coefficient(&dh, f, k - 1) == self.times(f[k], k as u64))
    }
}

/// SplitMix64, for seeded test data.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// Uniform in [−1, 1).
    pub fn real(&mut self) -> f64 {
        self.word() as i64 as f64 / (1u64 << 63) as f64
    }

    pub fn series(&mut self, m: u64, len: usize) -> Vec<u64> {
        (0..len).map(|_| self.word() % m).collect()
    }

    pub fn starting_with(&mut self, constant: u64, m: u64, len: usize) -> Vec<u64> {
        let mut series = self.series(m, len);
        series.iter_mut().take(1).for_each(|x| *x = constant);
        series
    }
}
