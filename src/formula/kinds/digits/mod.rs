//! Numbers of any precision.

pub mod checked_run;
pub mod kind;
mod rules;
mod special;
mod transcendent;
