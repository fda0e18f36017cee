//! What the integration tests share. Each uses a part of it.

#![allow(dead_code)]

pub mod c_api;
mod c_declarations;
pub mod exact;
pub mod formulas;
pub mod oracle;
pub mod precise;
pub mod promises;

/// One modulus for each way to multiply.
pub const CLASSES: [u64; 4] = [998_244_353, 1_000_000_007, 1_108_307_720_798_209, u64::MAX - 58];
