//! Prints a line of text on a photo: a disclosure notice, or the sandbox banner.

use ab_glyph::{Font, FontRef, GlyphId, ScaleFont, point};

use crate::pixels::Image;

/// Below this line height, in pixels, text wraps where it could have shrunk.
const LEGIBLE: f32 = 13.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LabelStyle {
    /// White on a dark plate, in the bottom left corner.
    Notice,
    /// The same plate ahead of the viewer and below the horizon, projected so that a 360-degree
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
            let size = ((width * height).sqrt() * 0.036).max(LEGIBLE);
            let margin = (width.min(height) * 0.025).floor();
            let plate = Plate::fit(text, size, width - 2.0 * margin, height - 2.0 * margin);
            let top = height - margin - plate.height as f32;
            paint(image, DARK, top..height, |x, y| plate.at(x - margin, y - top));
        }
        LabelStyle::Stamp => {
            let plate = Plate::fit(text, (width * height).sqrt() * 0.11, width, height * 0.5);
            let left = ((width - plate.width as f32) / 2.0).floor();
            let top = ((height - plate.height as f32) / 2.0).floor();
            let rows = top..top + plate.height as f32;
            paint(image, RED, rows, |x, y| plate.at(x - left, y - top).or(Some(0.0)));
        }
        LabelStyle::NoticeOnPanorama => paint_on_sphere(image, text),
    }
}

/// A plate's colour and opacity.
type Ground = ([f32; 3], f32);
const DARK: Ground = ([16.0, 16.0, 18.0], 0.72);
const RED: Ground = ([190.0, 24.0, 36.0], 0.85);

/// Hangs the plate upright in front of the camera, inside a viewer's opening field of view.
fn paint_on_sphere(image: &mut Image, text: &str) {
    use std::f32::consts::{PI, TAU};
    let (width, height) = (image.width() as f32, image.height() as f32);
    // At this distance one pixel of the plate covers one of the panorama.
    let distance = width / TAU;
    let size = (distance * 0.06).max(LEGIBLE);
    let plate = Plate::fit(text, size, (distance * 1.1).max(width.min(120.0)), height / 3.0);
    paint(image, DARK, height / 2.0..height * 0.85, |x, y| {
        let (yaw, dip) = (((x + 0.5) / width - 0.5) * TAU, ((y + 0.5) / height - 0.5) * PI);
        if yaw.abs() > 1.4 {
            return None;
        }
        let across = distance * yaw.tan() + plate.width as f32 / 2.0;
        plate.at(across, distance * (dip.tan() / yaw.cos() - 0.3))
    });
}

/// `ink` gives the text's coverage at a pixel, or `None` off the plate.
fn paint(
    image: &mut Image,
    (ground, opacity): Ground,
    rows: std::ops::Range<f32>,
    ink: impl Fn(f32, f32) -> Option<f32>,
) {
    let width = image.width();
    let lines = image.pixels_mut().chunks_exact_mut(width * 3).enumerate();
    for (y, row) in lines.take(rows.end as usize).skip(rows.start as usize) {
        for (x, pixel) in row.chunks_exact_mut(3).enumerate() {
            let Some(ink) = ink(x as f32, y as f32) else { continue };
            for (value, ground) in pixel.iter_mut().zip(ground) {
                let under = f32::from(*value) * (1.0 - opacity) + ground * opacity;
                *value = (under + (255.0 - under) * ink + 0.5) as u8;
            }
        }
    }
}

/// Rendered text with its padding, as coverage from 0 to 1.
struct Plate {
    width: usize,
    height: usize,
    coverage: Vec<f32>,
}

impl Plate {
    /// Sets `text` at `preferred` size if it fits, else smaller, and then on several lines.
    fn fit(text: &str, preferred: f32, max_width: f32, max_height: f32) -> Self {
        let font = FontRef::try_from_slice(dejavu::sans::bold()).expect("the built-in font is valid");
        let mut size = preferred;
        loop {
            let setter = Setter { font: &font, size };
            let lines = setter.wrap(text, max_width - size);
            let may_wrap = size <= (preferred * 0.7).max(LEGIBLE);
            let fits = (lines.len() == 1 || may_wrap) && (lines.len() as f32 + 0.5) * size <= max_height;
            if fits || size < 3.0 {
                return setter.render(&lines);
            }
            size *= 0.94;
        }
    }

    /// Bilinear, and exact at whole positions.
    fn at(&self, x: f32, y: f32) -> Option<f32> {
        if x < 0.0 || y < 0.0 || x >= self.width as f32 || y >= self.height as f32 {
            return None;
        }
        let (left, top) = (x as usize, y as usize);
        let along = |row: usize| {
            let row = &self.coverage[row.min(self.height - 1) * self.width..][..self.width];
            row[left] + (row[(left + 1).min(self.width - 1)] - row[left]) * x.fract()
        };
        Some(along(top) + (along(top + 1) - along(top)) * y.fract())
    }
}

/// The font at one line height.
struct Setter<'a> {
    font: &'a FontRef<'a>,
    size: f32,
}

impl Setter<'_> {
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

    fn render(&self, lines: &[String]) -> Plate {
        let size = self.size;
        let lines: Vec<_> = lines.iter().map(|line| self.place(line)).collect();
        let width = (lines.iter().fold(0.0, |widest, line| line.1.max(widest)) + size).ceil() as usize;
        let height = ((lines.len() as f32 + 0.5) * size).ceil() as usize;
        let mut coverage = vec![0.0_f32; width * height];
        for (row, (glyphs, line_width)) in lines.iter().enumerate() {
            let left = (width as f32 - line_width) / 2.0;
            let baseline = ((row as f32 + 0.25) * size + self.font.as_scaled(size).ascent()).round();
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
        Plate { width, height, coverage }
    }
}
