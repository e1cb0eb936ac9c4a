//! Measures pictures, and changes none.

pub mod backbone;
pub mod geometry;
pub mod pair;
pub mod preview;
pub mod rooms;
pub mod scene;
