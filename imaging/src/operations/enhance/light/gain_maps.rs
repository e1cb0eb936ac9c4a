//! Carries the cells' changes to the finer grid, in a form that full-size pixels can follow to an edge.

use super::change::Change;
use crate::analysis::preview::Grid;
use crate::analysis::scene::cells::{CELL, Cell};
use crate::math::{Quantiles, each, max, min, scaled, smooth_ramp_over};
use crate::pixels::curve::{balanced, gain, lightness};
use crate::pixels::level::{Rgb, brightness, colour_gains, luma, to_gain, to_stops, to_value};
use crate::pixels::{Moments, Plane, Smoother, fading, guided_filter, without_rings};

/// The level added before light is compared in stops. Lower, and the noise of shadows makes edges.
const LIGHT_FLOOR: f32 = 0.02;
/// A point this many stops from its cell's light takes the cell's change at half weight.
const UNLIKE: f32 = 0.15;
/// How fast a cell's weight falls with the square of its texture.
const TEXTURE_PENALTY: f32 = 4.0;
/// The changes spread over this share of the long edge, but not over steps of this many stops.
const REACH: f32 = 0.02;
const EDGE: f32 = 0.12;

/// The stops of lift over which colour noise comes to show, and is removed.
const DENOISED_LIFT: [f32; 2] = [0.3, 1.5];
/// Noise and compression stain a shadow by up to this share of white.
const BLOTCH: f32 = 0.018;
/// A channel below this level is corrected as if it had it, which bounds its gain.
const WEAKEST: f32 = 0.05;
/// The quantile of light that stands for the darkest things.
const DARKEST: f32 = 0.003;

/// A point this many stops from both a lighter and a darker neighbour has a quarter of the weight, and none has less
/// than the least.
const MIXED: f32 = 0.08;
const LEAST_PURITY: f32 = 0.002;
/// The guided filter follows variations above about this share of the brightness. Lower, and it follows texture.
const REGULARISATION: f32 = 0.03;
/// The steepest slope, in mean divisors per mean brightness, and the share of it allowed downwards. A window's edge
/// needs this much. Any steeper, and the texture beside it would be turned inside out.
const STEEPEST: f32 = 2.0;
const DOWNWARDS: f32 = 0.25;

pub struct GainMaps {
    /// A pixel's divisor is `slope * brightness + offset`. Depending on its own brightness puts each pixel on the right
    /// side of an edge finer than the grid.
    pub slope: Plane,
    pub offset: Plane,
    /// The least and greatest divisors.
    pub limits: [f32; 2],
    /// The white balance's gains. Green's follows from them, since together they keep luma.
    pub red: Plane,
    pub blue: Plane,
    /// The value of the darkest things once they are lit.
    pub darkest: f32,
}

impl GainMaps {
    pub fn of(grid: &Grid, cells: &Plane<Cell>, changes: &Plane<Change>, wraps: bool) -> Self {
        let light = grid.map(|levels| to_stops(brightness(levels) + LIGHT_FLOOR));
        let (stops, gains) = stops_and_gains(grid, &spread(grid, &light, cells, changes, wraps));
        let guide = grid.zip(&gains, |levels, gains| brightness(balanced(levels, gains)));
        let fading = fading(&light);
        let divisor = without_rings(stops, &fading, &guide.map(lightness)).map(|stops| to_gain(-stops));
        let limits = divisor.values.iter().fold([f32::MAX, 0.0], |[least, most], &by| [least.min(by), most.max(by)]);
        let lit = guide.values.iter().zip(&divisor.values).map(|(&level, &by)| level * gain(level, by));
        let darkest = to_value(Quantiles::of(lit).at(DARKEST));
        let [slope, offset] = fit_divisor(
            &guide,
            &divisor,
            &purity(&light).zip(&fading, |purity, fading| if fading { 1.0 } else { purity }),
        );
        let mut planes = [slope, offset, gains.map(|[red, ..]| red), gains.map(|[.., blue]| blue)];
        if wraps {
            planes.iter_mut().for_each(Plane::join_edges);
        }
        let [slope, offset, red, blue] = planes;
        Self { slope, offset, limits, red, blue, darkest }
    }
}

/// For each point of the grid, weighted sums over its surface: the change, the weight, and the levels.
fn spread(grid: &Grid, light: &Plane, cells: &Plane<Cell>, changes: &Plane<Change>, wraps: bool) -> Plane<[f32; 8]> {
    let cell_light = cells.map(|cell| to_stops(brightness(cell.levels) + LIGHT_FLOOR));
    // A cell that straddles an edge speaks for neither side.
    let weighted = Plane::from_fn(grid.width, grid.height, |x, y| {
        let cell = (x / CELL, y / CELL);
        let [stops, amber, green] = changes[cell];
        let unlike = 1.0 + ((light[(x, y)] - cell_light[cell]) / UNLIKE).powi(2);
        let textured = 1.0 + TEXTURE_PENALTY * cells[cell].texture[0].powi(2);
        let [red, own_green, blue] = grid[(x, y)];
        scaled([stops, amber, green, 1.0, red, own_green, blue, 0.0], 1.0 / (unlike * textured))
    });
    Smoother::guided_by(light, wraps, |a, b| ((a - b) / EDGE).powi(2)).smooth_in_place(weighted, REACH)
}

/// The stops of light and the gains of colour that the sums of [`spread`] give each point.
fn stops_and_gains(grid: &Grid, sums: &Plane<[f32; 8]>) -> (Plane, Plane<Rgb>) {
    let gains = sums.zip(grid, |sums, own| {
        let [stops, amber, green, _, around @ .., _] = scaled(sums, 1.0 / sums[3]);
        let clean = chroma_denoising(own, around, smooth_ramp_over(stops, DENOISED_LIFT));
        let gains = colour_gains([amber, green]);
        let gains = each(|c| gains[c] * clean[c]);
        scaled(gains, 1.0 / luma(gains))
    });
    (sums.map(|[stops, _, _, weight, ..]| stops / weight), gains)
}

/// The gains that give a cell the colour of the surface `around` it, if it strays by no more than noise would.
fn chroma_denoising(own: Rgb, around: Rgb, strength: f32) -> Rgb {
    let scale = luma(own) / luma(around);
    let stray = each(|c| around[c] * scale - own[c]);
    let size = stray.iter().map(|it| it * it).sum::<f32>() / (BLOTCH * BLOTCH);
    each(|c| 1.0 + strength * stray[c] / ((1.0 + size * size) * max(own[c], WEAKEST)))
}

/// Near 0 for a cell that lies between a lighter and a darker neighbour, as one across an edge does, and otherwise 1.
fn purity(light: &Plane) -> Plane {
    let mut purity = light.map(|_| 1.0);
    let between = |a: f32, here: f32, b: f32| max(min(here - min(a, b), max(a, b) - here), 0.0);
    for (y, row) in purity.values.chunks_exact_mut(light.width).enumerate() {
        let [above, here, below] = [y.saturating_sub(1), y, (y + 1).min(light.height - 1)].map(|y| light.row(y));
        let points = row[1..].iter_mut().zip(here.windows(3)).zip(&above[1..]).zip(&below[1..]);
        for (((out, near), &above), &below) in points {
            let mixed = max(between(near[0], near[1], near[2]), between(above, near[1], below));
            *out = LEAST_PURITY + 1.0 / (1.0 + (mixed / MIXED).powi(2)).powi(2);
        }
    }
    purity
}

/// The slope and offset that give `divisor` from `guide`, going by the cells with most weight.
fn fit_divisor(guide: &Plane, divisor: &Plane, weights: &Plane) -> [Plane; 2] {
    // Every cell that a pixel at an edge takes its fit from must have seen both sides.
    let around = |plane: &Plane| plane.box_blur().box_blur();
    let total = around(weights);
    let mean_of = |plane: &Plane| around(&plane.zip(weights, |a, b| a * b)).zip(&total, |sum, total| sum / total);
    guided_filter(guide, divisor, mean_of, |Moments { mean, variance, target_mean, covariance }| {
        let slope = covariance / (variance + (REGULARISATION * mean).powi(2));
        let steepest = STEEPEST * target_mean / mean;
        min(max(slope, -DOWNWARDS * steepest), steepest)
    })
}
