//! Keeping a constant from the compiler, where it would pick a slower instruction for it.

/// x itself. Unlike `black_box`, it stays in a register and lets all other code move past.
#[inline(always)]
pub fn hidden(mut x: usize) -> usize {
    // SAFETY: the assembly is empty.
    unsafe { std::arch::asm!("/* {0} */", inout(reg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}
