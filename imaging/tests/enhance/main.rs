//! The photo engine, tested through its public interface.

mod camera;
mod colour;
mod contract;
mod corpus;
mod light;
mod scene;
mod verticals;
