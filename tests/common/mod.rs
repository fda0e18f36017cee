//! The code that the integration tests share. Each test uses only a part of it.

#![allow(dead_code)]

pub mod c_api;
mod c_declarations;
pub mod exact;
pub mod formulas;
pub mod operation;
pub mod oracle;
pub mod precise;
pub mod promises;

use std::thread;

/// One modulus for each way to multiply: a Fourier prime and another prime in 32-bit words, and then a Fourier
/// prime and another prime in 64-bit words.
pub const CLASSES: [u64; 4] = [998_244_353, 1_000_000_007, 1_108_307_720_798_209, u64::MAX - 58];

/// The bytes of stack that are enough for any call of the library.
const SMALL_STACK: usize = 128 << 10;

/// Runs `work` on a thread with a small stack. Returns an error if `work` panics.
pub fn on_small_stack(work: impl FnOnce() + Send) -> thread::Result<()> {
    let builder = thread::Builder::new().stack_size(SMALL_STACK);
    thread::scope(|scope| builder.spawn_scoped(scope, work).unwrap().join())
}

/// Returns the number of seeds for a test in doubles, which the variable `FLOAT_CASES` may override.
pub fn float_cases(default: u64) -> u64 {
    match std::env::var("FLOAT_CASES") {
        Ok(count) => count.parse().unwrap(),
        Err(_) => default,
    }
}
