//! The one toolkit of images, planes, filters and sampling.

pub mod curve;
mod equirectangular;
mod falloff;
mod filter;
mod guided_filter;
mod image;
mod inpaint;
pub mod level;
mod morphology;
mod padding;
mod plane;
mod resample;
mod resize;
mod sample;
mod smoother;
pub mod srgb;

pub use equirectangular::{close_seam, is_equirectangular};
pub use falloff::{fading, without_rings};
pub use filter::{blur_rgb, luma_plane};
pub use guided_filter::{Moments, guided_filter};
pub use image::Image;
pub use inpaint::{inpaint, inpaint_weighted};
pub use padding::{Padding, pad_to_aspect};
pub use plane::{Plane, Point, RgbPlanes};
pub use resample::{Coefficients, Kernel, cubic};
pub use resize::{grid_within, resize, shrink, size_within};
pub use sample::bilinear;
pub use smoother::Smoother;
