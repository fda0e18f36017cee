//! Numbers with more range or more precision than a double, and sums that know their errors.

pub mod compensated;
pub mod constant;
pub mod scalar;
pub mod sums;
pub mod twice;
pub mod wide;
