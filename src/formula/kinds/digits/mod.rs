//! Numbers of any precision.

pub mod checked_run;
