//! Terms that each depend on those before, in scalar arithmetic.

use bytemuck::Pod;

/// Sets each `f[k]` to `finish(start(f[k], k) + Σ a[j]·f[k − 1 − j], k)`.
#[inline(always)]
pub fn triangle<C: Pod, T: Copy>(
    f: &mut [C],
    a: &[C],
    start: impl Fn(C, usize) -> T,
    mul_add: impl Fn(T, C, C) -> T,
    finish: impl Fn(T, usize) -> C,
) {
    // Two terms a round share their pass over the earlier ones, which halves the loads and the loops.
    for k in (0..f.len()).step_by(2) {
        let (earlier, later) = f.split_at_mut(k);
        let mut first_sum = start(later[0], k);
        let mut second_sum = start(*later.get(1).unwrap_or(&later[0]), k + 1);
        let reach = k.min(a.len());
        // An earlier term is one place further from the second term than from the first.
        let mut second_weight = a.get(reach).copied().unwrap_or(C::zeroed());
        for (&x, &first_weight) in earlier[k - reach..].iter().zip(a[..reach].iter().rev()) {
            first_sum = mul_add(first_sum, x, first_weight);
            second_sum = mul_add(second_sum, x, second_weight);
            second_weight = first_weight;
        }
        later[0] = finish(first_sum, k);
        if let [first, second, ..] = later {
            *second = finish(mul_add(second_sum, *first, second_weight), k + 1);
        }
    }
}
