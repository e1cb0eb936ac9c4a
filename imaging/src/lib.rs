//! Restage's pixels: decode, enhance, review, encode. No AWS, no async, no network.

mod raster;

pub use raster::Image;
