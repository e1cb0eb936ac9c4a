//! Describes each cell of a picture, and what lies around it, to the network.
//!
//! Every feature is the same for a picture and its mirror image. The weights were fitted to these very numbers, so
//! after any change here, run `fit-review` again.

use super::CELL;
use super::cells::{self, Side, fading_max, moving_average};
use crate::math::{quantile, ramp_over};
use crate::operations::review::lines::{EdgeMap, Line};
use crate::pixels::Plane;

pub const COUNT: usize = 73;
pub type Features = [f32; COUNT];

/// Added before taking ratios, so that noise in the blacks means nothing.
const FLOOR: f32 = 20.0;
/// What brings the logarithm of a line's strength to about 1, and a bare cell's least strength before its logarithm.
const FULL_CONTRAST: f32 = 2.5;
const FAINT_TEXTURE: f32 = 4.0;
/// Lengths, in grid points, over which a line comes to count as long, and as short.
const LONG: [f32; 2] = [10.0, 50.0];
const SHORT: [f32; 2] = [25.0, 10.0];

/// The quantile of the cells that counts as the brightest, and the levels below it in which glare falls to 1/e.
const BRIGHTEST: f32 = 0.99;
const GLARE_FALL: f32 = 15.0;
/// Sigmas, in cells, of what is near a cell and of what is far around it.
const NEAR: f32 = 1.5;
const FAR: f32 = 4.0;
/// What a framing line loses with each cell of distance, if it is upright and if it is not.
const TALL_FADE: f32 = 0.02;
const WIDE_FADE: f32 = 0.015;
/// How far down the picture windows and pictures are usually centred.
const EYE_LEVEL: f32 = 0.4;

/// A picture by cells.
pub struct Appearance {
    /// The mean, the darkest and the brightest luma.
    pub level: Plane,
    darkest: Plane,
    pub brightest: Plane,
    /// The highest value in any channel.
    pub peak: Plane,
    rgb: [Plane; 3],
    /// The usual level of the upper picture, which is mostly wall and ceiling.
    wall: f32,
    texture: Plane,
    least_texture: Plane,
    /// The amounts of long upright, other long, and short or curved line.
    strokes: [Plane; 3],
    /// The longest upright and the longest other line, as shares of the picture.
    spans: [Plane; 2],
}

impl Appearance {
    pub fn new(edge_map: &EdgeMap, lines: &[Line]) -> Self {
        let level = cells::mean(&edge_map.luma);
        let [red, green, blue] = &edge_map.rgb;
        let contrast = |line: &Line| (line.strength.ln_1p() / FULL_CONTRAST).min(1.0);
        let amount = |weight_of: &dyn Fn(&Line) -> f32| {
            let weighted = lines.iter().map(|line| (line, weight_of(line) * contrast(line) / CELL as f32));
            cells::gather(&level, weighted, |sum, value| sum + value)
        };
        let long = |upright: bool| amount(&|line| f32::from(line.upright == upright) * ramp_over(line.length, LONG));
        let span = |upright: bool, side: usize| {
            let lines = lines.iter().filter(|line| line.upright == upright && line.length >= LONG[0]);
            cells::gather(&level, lines.map(|line| (line, line.length / side as f32 * contrast(line).sqrt())), f32::max)
        };
        Self {
            darkest: cells::lowest(&edge_map.luma),
            brightest: cells::highest(&edge_map.luma),
            peak: cells::highest(&red.zip(green, f32::max).zip(blue, f32::max)),
            rgb: edge_map.rgb.each_ref().map(cells::mean),
            wall: upper_median(&level),
            texture: cells::mean(&edge_map.strength).map(f32::ln_1p),
            least_texture: cells::lowest(&edge_map.strength).map(|strength| (FAINT_TEXTURE * strength).ln_1p()),
            strokes: [long(true), long(false), amount(&|line| ramp_over(line.length, SHORT))],
            spans: [span(true, edge_map.luma.height), span(false, edge_map.luma.width)],
            level,
        }
    }

    /// The logarithm of each level over the walls'.
    pub fn against_wall(&self, levels: &Plane) -> Plane {
        levels.map(|level| ratio(level, self.wall))
    }

    /// Red over green and blue over green, as logarithms, against the walls'.
    pub fn tints(&self) -> [Plane; 2] {
        let [red, green, blue] = &self.rgb;
        [red, blue].map(|channel| centred(&channel.zip(green, ratio)))
    }

    pub fn features(&self) -> Vec<Features> {
        let planes = self.planes();
        debug_assert_eq!(planes.len(), COUNT);
        (0..self.level.values.len()).map(|cell| std::array::from_fn(|feature| planes[feature].values[cell])).collect()
    }

    fn planes(&self) -> Vec<Plane> {
        let Self { level, texture, least_texture, strokes: [uprights, others, curves], spans: [tall, wide], .. } = self;
        let [red, green, blue] = &self.rgb;
        let light = self.against_wall(level);
        let blueness = centred(&blue.zip(red, ratio));
        let greenness = centred(&green.zip(red, ratio).zip(&green.zip(blue, ratio), f32::midpoint));
        let top = quantile(self.brightest.values.iter().copied(), BRIGHTEST);
        let glare = self.brightest.map(|level| ((level - top).min(0.0) / GLARE_FALL).exp());
        let rank = ranks(level);

        // The cell, near it and far around it.
        let basics = [&light, &rank, &blueness, &greenness, texture, uprights, others, curves, &glare];
        let mut planes: Vec<Plane> = basics.iter().flat_map(|&p| [p.clone(), p.blur(NEAR), p.blur(FAR)]).collect();
        planes.extend([level, &self.peak].map(|levels| levels.map(|level| level / 255.0)));
        planes.extend([&self.brightest, &self.darkest].map(|levels| self.against_wall(levels)));
        planes.extend([least_texture.clone(), least_texture.blur(NEAR), green.zip(red, ratio)]);
        planes.extend([blueness.map(|b| b.max(0.0)), blueness.map(f32::abs).blur(NEAR)]);
        planes.push(greenness.map(|g| g.max(0.0)).blur(NEAR));

        // Closings take out glazing bars, and openings specks.
        let most = |plane: &Plane, reach| plane.fold_around(reach, f32::max);
        let least = |plane: &Plane, reach| plane.fold_around(reach, f32::min);
        planes.extend([most(&light, 2), least(&light, 2), least(&most(&light, 2), 2), most(&least(&light, 2), 2)]);
        planes.extend([least(&most(&glare, 3), 3), least(&most(texture, 2), 2), most(&least(texture, 2), 2)]);

        // What frames it.
        let both_sides = |left: Plane, right: Plane| [left.zip(&right, f32::min), left.zip(&right, f32::max)];
        planes.extend(both_sides(fading_max(tall, Side::Left, TALL_FADE), fading_max(tall, Side::Right, TALL_FADE)));
        planes.extend([Side::Above, Side::Below].map(|side| fading_max(wide, side, WIDE_FADE)));
        for plane in [&light, texture, uprights, curves, &glare] {
            planes.extend(both_sides(moving_average(plane, Side::Left), moving_average(plane, Side::Right)));
            planes.extend([Side::Above, Side::Below].map(|side| moving_average(plane, side)));
        }

        // Where it is, and how the whole picture is exposed.
        let relative_ys = cells::relative_ys(level);
        let off_centre = |x: usize, _| ((x as f32 + 0.5) / level.width as f32 - 0.5).abs();
        planes.extend([relative_ys.map(|y| (y - EYE_LEVEL).abs()), relative_ys]);
        planes.push(Plane::from_fn(level.width, level.height, off_centre));
        planes.extend([self.wall, top].map(|whole| level.map(|_| whole / 255.0)));
        planes
    }
}

fn ratio(level: f32, to: f32) -> f32 {
    ((level + FLOOR) / (to + FLOOR)).ln()
}

fn upper_median(cells: &Plane) -> f32 {
    quantile(cells::upper(cells).iter().copied(), 0.5)
}

fn centred(cells: &Plane) -> Plane {
    let usual = upper_median(cells);
    cells.map(|value| value - usual)
}

/// The share of the cells that lie below each.
pub fn ranks(cells: &Plane) -> Plane {
    let mut sorted = cells.values.clone();
    sorted.sort_by(f32::total_cmp);
    cells.map(|value| sorted.partition_point(|&other| other < value) as f32 / sorted.len() as f32)
}
