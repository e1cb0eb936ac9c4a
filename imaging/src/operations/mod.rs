//! What the library does to a picture. `merge` builds on `enhance`, and `delivery` joins `review` and `composite`.

pub mod composite;
pub mod delivery;
pub mod developed;
pub mod enhance;
pub mod label;
pub mod merge;
pub mod regions;
pub mod review;
pub mod sky;
