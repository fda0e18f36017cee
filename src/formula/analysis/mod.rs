//! What can be proven without computing.

pub mod interval;
