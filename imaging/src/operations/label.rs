//! Prints a line of text on a photo: a disclosure notice, or the sandbox banner.

use ab_glyph::{Font, FontRef, GlyphId, ScaleFont, point};

use crate::pixels::{Image, Plane};

/// The colour and opacity behind the text.
type Background = ([f32; 3], f32);
const DARK: Background = ([16.0, 16.0, 18.0], 0.72);
const RED: Background = ([190.0, 24.0, 36.0], 0.85);

/// Line heights, as shares of the side of a square of the photo's area.
const NOTICE_SIZE: f32 = 0.036;
const STAMP_SIZE: f32 = 0.11;
/// The gap between a notice and the photo's edges, as a share of the short side.
const NOTICE_MARGIN: f32 = 0.025;
/// The most of the photo's height that a stamp covers.
const STAMP_HEIGHT: f32 = 0.5;

/// Below this line height, in pixels, text wraps where it could have shrunk.
const LEGIBLE: f32 = 13.0;
/// It also wraps below this share of its preferred height. Lower keeps more on one line, in smaller letters.
const WRAP_BELOW: f32 = 0.7;
/// Each try at fitting is this share of the last one's height, down to this many pixels.
const SHRINK: f32 = 0.94;
const SMALLEST: f32 = 3.0;
/// The space above and below the text, in lines.
const PADDING: f32 = 0.25;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LabelStyle {
    /// White on a dark box, in the bottom left corner.
    Notice,
    /// The same box ahead of the viewer and below the horizon, projected so that a 360-degree
    /// viewer shows it flat.
    NoticeOnPanorama,
    /// A red banner across the middle.
    Stamp,
}

/// Prints `text` on `image`, shrinking and wrapping it to fit.
///
/// Text runs left to right with no shaping, which suits Latin, Greek and Cyrillic.
pub fn label(image: &mut Image, text: &str, style: LabelStyle) {
    let (width, height) = (image.width() as f32, image.height() as f32);
    if text.trim().is_empty() || image.pixels().is_empty() {
        return;
    }
    match style {
        LabelStyle::Notice => {
            let size = ((width * height).sqrt() * NOTICE_SIZE).max(LEGIBLE);
            let margin = (width.min(height) * NOTICE_MARGIN).floor();
            let text_box = typeset(text, size, width - 2.0 * margin, height - 2.0 * margin);
            let top = height - margin - text_box.height as f32;
            paint(image, DARK, top..height, |x, y| ink_at(&text_box, x - margin, y - top));
        }
        LabelStyle::Stamp => {
            let text_box = typeset(text, (width * height).sqrt() * STAMP_SIZE, width, height * STAMP_HEIGHT);
            let left = ((width - text_box.width as f32) / 2.0).floor();
            let top = ((height - text_box.height as f32) / 2.0).floor();
            let rows = top..top + text_box.height as f32;
            paint(image, RED, rows, |x, y| ink_at(&text_box, x - left, y - top).or(Some(0.0)));
        }
        LabelStyle::NoticeOnPanorama => paint_on_sphere(image, text),
    }
}

/// Hangs the box upright in front of the camera, inside a viewer's opening field of view.
fn paint_on_sphere(image: &mut Image, text: &str) {
    use std::f32::consts::{PI, TAU};
    /// As shares of the box's distance: its line height, its greatest width, and its top's drop below the horizon.
    const SIZE: f32 = 0.06;
    const WIDTH: f32 = 1.1;
    const DROP: f32 = 0.3;
    /// On a small panorama it may be this many pixels wide all the same.
    const LEAST_WIDTH: f32 = 120.0;
    /// Nothing is painted below this share of the height, or this many radians to the side.
    const LOWEST_ROW: f32 = 0.85;
    const MAX_YAW: f32 = 1.4;

    let (width, height) = (image.width() as f32, image.height() as f32);
    // At this distance one pixel of the box covers one of the panorama.
    let distance = width / TAU;
    let size = (distance * SIZE).max(LEGIBLE);
    let text_box = typeset(text, size, (distance * WIDTH).max(width.min(LEAST_WIDTH)), height / 3.0);
    paint(image, DARK, height / 2.0..height * LOWEST_ROW, |x, y| {
        let (yaw, dip) = (((x + 0.5) / width - 0.5) * TAU, ((y + 0.5) / height - 0.5) * PI);
        if yaw.abs() > MAX_YAW {
            return None;
        }
        let across = distance * yaw.tan() + text_box.width as f32 / 2.0;
        ink_at(&text_box, across, distance * (dip.tan() / yaw.cos() - DROP))
    });
}

/// `ink` gives the text's coverage at a pixel, or `None` off the box.
fn paint(
    image: &mut Image,
    (colour, opacity): Background,
    rows: std::ops::Range<f32>,
    ink: impl Fn(f32, f32) -> Option<f32>,
) {
    let width = image.width();
    let lines = image.pixels_mut().chunks_exact_mut(width * 3).enumerate();
    for (y, row) in lines.take(rows.end as usize).skip(rows.start as usize) {
        for (x, pixel) in row.chunks_exact_mut(3).enumerate() {
            let Some(ink) = ink(x as f32, y as f32) else { continue };
            for (value, colour) in pixel.iter_mut().zip(colour) {
                let under = f32::from(*value) * (1.0 - opacity) + colour * opacity;
                *value = (under + (255.0 - under) * ink + 0.5) as u8;
            }
        }
    }
}

/// The ink's coverage of a padded box, from 0 to 1. The text is set at `preferred` size if it fits, else smaller, and
/// then on several lines.
fn typeset(text: &str, preferred: f32, max_width: f32, max_height: f32) -> Plane {
    let font = FontRef::try_from_slice(dejavu::sans::bold()).expect("the built-in font is valid");
    let mut size = preferred;
    loop {
        let typesetter = Typesetter { font: &font, size };
        let lines = typesetter.wrap(text, max_width - size);
        let may_wrap = size <= (preferred * WRAP_BELOW).max(LEGIBLE);
        let fits = (lines.len() == 1 || may_wrap) && (lines.len() as f32 + 2.0 * PADDING) * size <= max_height;
        if fits || size < SMALLEST {
            return typesetter.render(&lines);
        }
        size *= SHRINK;
    }
}

fn ink_at(text_box: &Plane, x: f32, y: f32) -> Option<f32> {
    let outside = x < 0.0 || y < 0.0 || x >= text_box.width as f32 || y >= text_box.height as f32;
    (!outside).then(|| text_box.sample(x, y))
}

/// The font at one line height.
struct Typesetter<'a> {
    font: &'a FontRef<'a>,
    size: f32,
}

impl Typesetter<'_> {
    /// Each glyph with its offset, and the line's width.
    fn place(&self, line: &str) -> (Vec<(GlyphId, f32)>, f32) {
        let font = self.font.as_scaled(self.size);
        let (mut glyphs, mut pen) = (Vec::<(GlyphId, f32)>::new(), 0.0);
        for glyph in line.chars().map(|c| font.glyph_id(c)) {
            pen += glyphs.last().map_or(0.0, |(previous, _)| font.kern(*previous, glyph));
            glyphs.push((glyph, pen));
            pen += font.h_advance(glyph);
        }
        (glyphs, pen)
    }

    /// Breaks between words, and inside one only when it is too long for a line.
    fn wrap(&self, text: &str, max_width: f32) -> Vec<String> {
        let (mut lines, mut line) = (Vec::new(), String::new());
        for c in text.split_whitespace().collect::<Vec<_>>().join(" ").chars() {
            line.push(c);
            if c != ' ' && line.len() > c.len_utf8() && self.place(&line).1 > max_width {
                let rest = line.split_off(line.rfind(' ').map_or(line.len() - c.len_utf8(), |at| at + 1));
                lines.push(std::mem::replace(&mut line, rest).trim_end().to_owned());
            }
        }
        lines.push(line);
        lines
    }

    fn render(&self, lines: &[String]) -> Plane {
        let size = self.size;
        let lines: Vec<_> = lines.iter().map(|line| self.place(line)).collect();
        let width = (lines.iter().fold(0.0, |widest, line| line.1.max(widest)) + size).ceil() as usize;
        let height = ((lines.len() as f32 + 2.0 * PADDING) * size).ceil() as usize;
        let mut coverage = vec![0.0_f32; width * height];
        for (row, (glyphs, line_width)) in lines.iter().enumerate() {
            let left = (width as f32 - line_width) / 2.0;
            let baseline = ((row as f32 + PADDING) * size + self.font.as_scaled(size).ascent()).round();
            for (id, offset) in glyphs {
                let glyph = id.with_scale_and_position(size, point(left + offset, baseline));
                let Some(outline) = self.font.outline_glyph(glyph) else { continue };
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, ink| {
                    let (x, y) = (corner.x + x as f32, corner.y + y as f32);
                    if (0.0..width as f32).contains(&x) && (0.0..height as f32).contains(&y) {
                        let cell = &mut coverage[y as usize * width + x as usize];
                        *cell = (*cell + ink).min(1.0);
                    }
                });
            }
        }
        Plane { width, height, values: coverage }
    }
}
