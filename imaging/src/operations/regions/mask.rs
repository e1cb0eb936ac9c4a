//! The part of a photo that an image model may change.

use png::{ColorType, Encoder};

use super::Polygon;
use crate::files::encode::EncodeError;
use crate::math::{lerp, ramp_over};
use crate::pixels::{Image, Plane, pad_to_aspect};

/// The fade is drawn on a grid whose longer side has this many points.
const GRID_EDGE: usize = 1024;
/// The fade is about twice this wide, in grid points, and lies wholly inside.
const FEATHER: f32 = 2.5;
/// The edit starts to show, and shows fully, at these shares of the blurred mask. Its outline is at a half.
const FADE: [f32; 2] = [0.4, 0.95];

/// What lies in some `edit` polygon and in no `keep` polygon. With no `edit` polygon, it is all but the kept ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    edit: Vec<Polygon>,
    keep: Vec<Polygon>,
}

/// How a file marks what may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MaskStyle {
    /// White on black.
    White,
    /// Transparent on opaque.
    Clear,
}

impl Mask {
    pub fn new(edit: Vec<Polygon>, keep: Vec<Polygon>) -> Self {
        Self { edit, keep }
    }

    /// The share of a picture that may change, from 0 to 1.
    pub fn share(&self) -> f32 {
        self.plane(GRID_EDGE, GRID_EDGE).share()
    }

    pub(crate) fn plane(&self, width: usize, height: usize) -> Plane<bool> {
        let mut plane = Plane::filled(width, height, self.edit.is_empty());
        self.edit.iter().for_each(|polygon| polygon.draw(&mut plane, true));
        self.keep.iter().for_each(|polygon| polygon.draw(&mut plane, false));
        plane
    }

    /// Puts the original's own pixels back wherever `edited` may not differ from it.
    ///
    /// # Panics
    /// If the two are not of one size.
    pub fn confine(&self, edited: &mut Image, original: &Image) {
        let size @ [width, height] = [original.width(), original.height()];
        assert_eq!([edited.width(), edited.height()], size, "an edit has its original's size");
        if original.pixels().is_empty() {
            return;
        }
        let [across, down] = size.map(|side| (side * GRID_EDGE).div_ceil(width.max(height)));
        let fade = self.plane(across, down).map(f32::from).blur(FEATHER);
        let pixels = edited.pixels_mut().as_chunks_mut::<3>().0.iter_mut().zip(original.pixels().as_chunks::<3>().0);
        for (i, ((pixel, own), editable)) in pixels.zip(self.plane(width, height).values).enumerate() {
            if !editable {
                *pixel = *own;
            } else if pixel != own {
                let opacity = ramp_over(fade.under((i % width, i / width), size), FADE);
                *pixel = [0, 1, 2].map(|c| (lerp(own[c].into(), pixel[c].into(), opacity) + 0.5) as u8);
            }
        }
    }

    /// A PNG file for a photo of this size that [`pad_to_aspect`] then pads to `width_over_height`.
    pub fn png(&self, size: [usize; 2], width_over_height: f32, style: MaskStyle) -> Result<Vec<u8>, EncodeError> {
        let plane = self.plane(size[0], size[1]);
        let drawn = Image::from_fn(size[0], size[1], |x, y| [if plane[(x, y)] { 255 } else { 0 }; 3]);
        let (padded, _) = pad_to_aspect(&drawn, width_over_height);
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, padded.width() as u32, padded.height() as u32);
        let (colour, samples) = match style {
            MaskStyle::White => (ColorType::Rgb, padded.into_pixels()),
            MaskStyle::Clear => {
                (ColorType::Rgba, padded.pixels().iter().step_by(3).flat_map(|level| [0, 0, 0, !level]).collect())
            }
        };
        encoder.set_color(colour);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(&samples)?;
            writer.finish()
        });
        written.map_err(|cause| EncodeError::Failed(cause.to_string()))?;
        Ok(file)
    }
}
