//! What the library does to a picture. Each operation may use those declared before it.

// Marks a picture, or a part of it.
pub mod label;
pub mod regions;

// Corrects what a camera took.
pub mod enhance;
pub mod merge;

// Finds and replaces the sky.
pub mod sky;

// Judges what an image model made.
pub mod review;

// Lays it over the photo.
pub mod composite;
pub mod delivery;
