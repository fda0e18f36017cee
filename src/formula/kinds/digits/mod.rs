//! Numbers of any precision.

pub mod checked_run;
pub mod kind;
mod special;
mod transcendent;
