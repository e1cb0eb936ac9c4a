//! Pictures of a review's findings, for a person or a vision model to look at.

use super::{Area, Assurance, Finding, Inspection};
use crate::analysis::pair::{Alignment, Axis, aspect};
use crate::operations::label::{LabelStyle, label};
use crate::pixels::{Coefficients, Image, Kernel};

/// The longer side of each half of an explanation, and of a close-up, in pixels.
const OVERVIEW: f32 = 960.0;
const CLOSE_UP: f32 = 512.0;
/// A close-up shows this share of the picture around the finding, so that it can be understood.
const CONTEXT: f32 = 0.08;
/// A half is never more than this many times as long as it is wide, so that a sliver can still be made out.
const LONGEST_SHAPE: f32 = 8.0;
/// In pixels: the gap between the halves, a box's outline, and a tag's width a letter, its padding and its height.
const GUTTER: usize = 8;
const STROKE: usize = 3;
const TAG: [usize; 3] = [7, 16, 20];
const SURE: [u8; 3] = [230, 30, 40];
const DOUBTFUL: [u8; 3] = [255, 170, 0];

/// The original on the left and the aligned candidate on the right, with every finding and doubt boxed and named in
/// both: red when sure, and otherwise amber.
pub fn explain(original: &Image, candidate: &Image, inspection: &Inspection) -> Image {
    let [mut before, mut after] = both(original, candidate, inspection, Area::WHOLE, OVERVIEW);
    for finding in inspection.findings.iter().chain(&inspection.doubts).rev() {
        mark(&mut before, finding);
        mark(&mut after, finding);
    }
    label(&mut before, "Original", LabelStyle::Notice);
    let verdict = match inspection.assurance {
        Assurance::Sure => "Approved",
        Assurance::Doubtful => "Approved, with doubts",
        Assurance::Rejected => "Rejected",
    };
    label(&mut after, verdict, LabelStyle::Notice);
    side_by_side(&before, &after)
}

/// One finding and its surroundings, unmarked: the original on the left, the candidate on the right.
pub fn close_up(original: &Image, candidate: &Image, inspection: &Inspection, finding: &Finding) -> Image {
    let Area { x, y, width, height } = finding.area;
    let (left, top) = ((x - CONTEXT).max(0.0), (y - CONTEXT).max(0.0));
    let (right, bottom) = ((x + width + CONTEXT).min(1.0), (y + height + CONTEXT).min(1.0));
    let area = Area { x: left, y: top, width: right - left, height: bottom - top };
    let [before, after] = both(original, candidate, inspection, area, CLOSE_UP);
    side_by_side(&before, &after)
}

fn both(original: &Image, candidate: &Image, inspection: &Inspection, area: Area, side: f32) -> [Image; 2] {
    let shape = aspect(original) * area.width / area.height;
    let shape = if shape.is_finite() { shape.clamp(1.0 / LONGEST_SHAPE, LONGEST_SHAPE) } else { 1.0 };
    let size = [side * shape.min(1.0), side / shape.max(1.0)].map(|length| length.round() as usize);
    [crop(original, Alignment::SAME, area, size), crop(candidate, inspection.review.alignment, area, size)]
}

/// What `image` shows of `area`. It is grey where the picture does not reach.
fn crop(image: &Image, alignment: Alignment, area: Area, [width, height]: [usize; 2]) -> Image {
    let sources = |points: usize, pixels: usize, axis: Axis, from: f32, length: f32| -> Vec<Option<Coefficients>> {
        let step = length / points as f32;
        let tap = |point: usize| {
            let at = axis.apply(from + (point as f32 + 0.5) * step);
            let shown = pixels > 0 && (0.0..=1.0).contains(&at);
            shown.then(|| Coefficients::new(Kernel::CatmullRom, pixels, at, step * axis.scale))
        };
        (0..points).map(tap).collect()
    };
    let columns = sources(width, image.width(), alignment.x, area.x, area.width);
    let rows = sources(height, image.height(), alignment.y, area.y, area.height);
    let mut result = Image::new(width, height, vec![128; width * height * 3]);
    let mut line = Vec::new();
    for (pixels, row) in result.pixels_mut().chunks_mut(width * 3).zip(&rows) {
        let Some(row) = row.as_ref().filter(|_| image.width() > 0) else { continue };
        row.blend_rows(image, &mut line);
        for (pixel, column) in pixels.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
            if let Some(column) = column {
                *pixel = column.pixel(&line).map(|level| level.round() as u8);
            }
        }
    }
    result
}

fn mark(image: &mut Image, finding: &Finding) {
    let Area { x, y, width, height } = finding.area;
    let [left, right] = [x, x + width].map(|at| (at * image.width() as f32).round() as usize);
    let [top, bottom] = [y, y + height].map(|at| (at * image.height() as f32).round() as usize);
    let colour = if finding.is_sure() { SURE } else { DOUBTFUL };
    let (width, height) = (right - left, bottom - top);
    for (size, corners) in [
        ([width, STROKE], [[left, top], [left, bottom.saturating_sub(STROKE)]]),
        ([STROKE, height], [[left, top], [right.saturating_sub(STROKE), top]]),
    ] {
        let stroke = Image::from_fn(size[0], size[1], |_, _| colour);
        corners.into_iter().for_each(|corner| paste(image, &stroke, corner));
    }
    let text = format!("{} {:.0}%", finding.kind.code(), 100.0 * finding.confidence);
    let mut tag = Image::from_fn(TAG[0] * text.len() + TAG[1], TAG[2], |_, _| colour);
    label(&mut tag, &text, LabelStyle::Notice);
    let corner = [left.min(image.width().saturating_sub(tag.width())), top.saturating_sub(tag.height())];
    paste(image, &tag, corner);
}

fn side_by_side(left: &Image, right: &Image) -> Image {
    let mut both = Image::from_fn(left.width() + GUTTER + right.width(), left.height(), |_, _| [255; 3]);
    paste(&mut both, left, [0, 0]);
    paste(&mut both, right, [left.width() + GUTTER, 0]);
    both
}

/// What falls outside `onto` is left out.
fn paste(onto: &mut Image, piece: &Image, [left, top]: [usize; 2]) {
    let (width, height) = (onto.width(), onto.height());
    let pixels = onto.pixels_mut().as_chunks_mut::<3>().0;
    for y in top..(top + piece.height()).min(height) {
        for x in left..(left + piece.width()).min(width) {
            pixels[y * width + x] = piece.pixel(x - left, y - top);
        }
    }
}
