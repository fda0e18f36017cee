//! Terms that each depend on those before, in scalar arithmetic.

use bytemuck::Pod;

/// Sets each `f[k]` to `finish(f[k] + Σ a[j]·f[k − 1 − j], k)`.
#[inline(always)]
pub fn triangle<C: Pod, T: Copy>(
    f: &mut [C],
    a: &[C],
    sum_of: impl Fn(C) -> T,
    mul_add: impl Fn(T, C, C) -> T,
    finish: impl Fn(T, usize) -> C,
) {
    // Two terms a round share their pass over the earlier ones, which halves the loads and the loops.
    for k in (0..f.len()).step_by(2) {
        let (earlier, later) = f.split_at_mut(k);
        let mut sums = [sum_of(later[0]), sum_of(*later.get(1).unwrap_or(&later[0]))];
        let reach = k.min(a.len());
        let mut longer = a.get(reach).copied().unwrap_or(C::zeroed());
        for (&x, &shorter) in earlier[k - reach..].iter().zip(a[..reach].iter().rev()) {
            sums = [mul_add(sums[0], x, shorter), mul_add(sums[1], x, longer)];
            longer = shorter;
        }
        later[0] = finish(sums[0], k);
        if let [first, second, ..] = later {
            *second = finish(mul_add(sums[1], *first, longer), k + 1);
        }
    }
}
