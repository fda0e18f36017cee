//! Keeping a constant from the compiler, where it would pick a slower instruction for it.

/// Returns x, whose value the compiler then does not know. Unlike with `black_box`, x stays in a register and
/// all other code may move past.
#[inline(always)]
pub fn hidden(mut x: usize) -> usize {
    // SAFETY: the assembly is empty.
    unsafe { std::arch::asm!("/* {0} */", inout(reg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}
