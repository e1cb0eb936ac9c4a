//! The photo engine, tested through its public interface.

mod camera;
mod colour;
mod contract;
mod controls;
mod corpus;
mod doubts;
mod exposures;
mod flash;
mod grouping;
mod lens;
mod light;
mod listing;
mod merging;
mod outdoors;
mod real_brackets;
mod reference;
mod reported;
mod scene;
mod verticals;
mod windows;
