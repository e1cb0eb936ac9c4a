//! The invariants under faults: every single fault at every AWS call of every path, and seeded random mixes.

pub mod injector;
mod mix;
mod recovery;
mod scenarios;
mod sweep;
mod world;
