//! Corrects a property photo as a retoucher would.
//!
//! `analysis::geometry` and `light` take every decision on a small preview. `render` then rewrites the pixels once.

mod checks;
pub mod doubt;
pub mod framing;
pub mod light;
mod look;
mod matching;
pub mod options;
pub mod plan;
pub mod render;
pub mod report;

use crate::analysis::geometry;
use crate::analysis::preview::Preview;
use crate::analysis::scene::highlights;
use crate::math::join;
use crate::pixels::Image;
pub use checks::{Check, checks};
pub use doubt::Doubt;
pub use framing::Framing;
use light::Lighting;
use light::model::{Model, SHIPPED};
pub use look::Look;
pub use matching::{Tone, match_tones};
pub use options::{Adjustments, CorrectOptions, EnhanceOptions, Shift};
use plan::plan_render;
use render::Detail;
pub use report::{Corrected, CorrectionReport, Corrections, Enhanced};

/// Rises whenever the same photo and options would give different pixels.
pub const ENGINE_VERSION: u32 = 4;

/// [`enhance`] takes an unstraightened photo for a panorama if it is 2:1 to one part in this many.
const PANORAMA_TOLERANCE: usize = 50;

/// Straightens, balances, lights, denoises and sharpens a photo, reusing its buffer.
///
/// A straightened photo keeps its shape and its scale, so it has fewer pixels.
pub fn correct(image: Image, options: &CorrectOptions) -> Corrected {
    correct_with(image, options, &SHIPPED)
}

/// [`correct`] with fewer options and a shorter report.
pub fn enhance(image: Image, options: &EnhanceOptions) -> Enhanced {
    let &EnhanceOptions { look, threads, straighten } = options;
    let adjust = Adjustments { straighten, lens: straighten, look, ..Adjustments::default() };
    let panorama = !straighten && image.width().abs_diff(2 * image.height()) <= image.width() / PANORAMA_TOLERANCE;
    let options = CorrectOptions { adjust, panorama, threads, ..CorrectOptions::default() };
    let Corrected { image, report, .. } = correct(image, &options);
    Enhanced { image, corrections: report.corrections }
}

/// With other weights than the shipped ones.
pub fn correct_with(image: Image, options: &CorrectOptions, model: &Model) -> Corrected {
    let style = options.style();
    let threads = options.threads.max(1);

    let preview = Preview::of(&image, threads);
    let (frame, whitening) = join(
        threads,
        || geometry::frame([image.width(), image.height()], &preview, options.frame(), threads),
        || highlights::whitening(&preview.sample()),
    );
    let grid = preview.grid([frame.width, frame.height], |x, y| frame.source(x, y), threads);
    drop(preview);
    let (lighting, (detail, bands)) = join(
        threads,
        || Lighting::of(grid, whitening, None, frame.wraps, options, model),
        || (Detail::of(&image, style.sharpening), render::bands(&frame, threads)),
    );
    let (treatment, report) = plan_render(&frame, lighting, detail, &style);
    let framing = Framing::new([frame.width, frame.height], [image.width(), image.height()], |x, y| frame.source(x, y));
    Corrected { image: render::render(image, &frame, &treatment, bands, threads), report, framing }
}
