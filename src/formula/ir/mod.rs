//! The graph.

pub mod graph;
