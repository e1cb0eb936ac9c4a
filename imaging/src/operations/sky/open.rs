//! The open sky: smooth, sky-coloured areas that reach the top of the photo.

use crate::math::quantile;
use crate::pixels::{Plane, Point, RgbPlanes, blur_rgb};

/// A wire or twig is at most twice this many grid points wide, and this many levels darker than the sky.
const WIRE: usize = 2;
const WIRE_DEPTH: f32 = 8.0;
/// Slopes in levels per grid point: the most in any sky, and the most in one without clouds.
const CLOUDY: f32 = 4.0;
const PLAIN: f32 = 1.2;
/// Between those, an edge is this many times this quantile of the sky's own slopes. More lets in white roofs.
const EDGE_FACTOR: f32 = 4.0;
const EDGE_QUANTILE: f32 = 0.8;
/// A patch counts from this share of the picture, if it reaches the topmost of this many bands.
const SMALLEST: f32 = 0.001;
const BANDS: usize = 40;

/// The underside of a cloud is thin and dark too, but has neither this many grid points nor this depth in levels.
const SURE_WIRE: (usize, f32) = (400, 4.0 * WIRE_DEPTH);
/// The sharp edges of clouds lie in gaps of up to twice this width.
const CLOUD_EDGE: usize = 8;
/// An enclosed patch is a cloud if fewer than one in this many of its points have another colour than sky.
const CLOUD_PURITY: usize = 20;

/// `after` tells the sky from a pale wall that also reaches the top: a model changes the one and leaves the other.
pub(super) fn find(before: &RgbPlanes, after: Option<&RgbPlanes>) -> Plane<bool> {
    let slope = slope(before);
    let (sky_coloured, depth) = (sky_coloured(before), depth(before));
    let coloured = sky_coloured.without(&depth.map(|depth| depth > WIRE_DEPTH));
    let smooth = |most: f32| slope.map(|slope| slope < most).and(&coloured);
    let from_the_top = |most: f32| smooth(most).erode(1).keep_components(|patch| reaches_top(patch, &slope));

    let loose = from_the_top(CLOUDY);
    let slopes = slope.values.iter().zip(&loose.values).filter(|(_, set)| **set).map(|(slope, _)| *slope);
    // In a blank sky even a faint edge is that of a white roof.
    let most = (EDGE_FACTOR * quantile(slopes, EDGE_QUANTILE)).clamp(PLAIN, CLOUDY);
    let mut open = from_the_top(most);
    if let Some(after) = after {
        open = replaced(&open, before, after);
    }
    let open = open.dilate(2).and(&smooth(2.0 * most));
    if most < CLOUDY {
        return open.without(&depth.map(|depth| depth > WIRE_DEPTH / 2.0));
    }
    let (long, deep) = SURE_WIRE;
    let is_wire = |patch: &[Point]| patch.len() > long || patch.iter().any(|&point| depth[point] > deep);
    let thin = sky_coloured.without(&coloured);
    let wires = thin.dilate(1).keep_components(is_wire).and(&thin);
    with_clouds(&open, &sky_coloured.without(&wires))
}

fn reaches_top(patch: &[Point], grid: &Plane) -> bool {
    patch.len() as f32 > SMALLEST * grid.values.len() as f32 && patch.iter().any(|&(_, y)| y <= grid.height / BANDS)
}

/// The patch that the candidate changed most, and those that are as bright or as blue and changed much as it did.
fn replaced(open: &Plane<bool>, before: &RgbPlanes, after: &RgbPlanes) -> Plane<bool> {
    /// Shares of the main patch's change and brightness, and levels of blue over red. Lower, and pale walls join it.
    const ALIKE: [f32; 3] = [0.5, 0.9, 20.0];
    let [as_changed, as_bright, bluer] = ALIKE;
    let change = distance(before, after);
    let total = |plane: &Plane, patch: &[Point]| patch.iter().map(|&point| plane[point]).sum::<f32>();
    let mean = |plane: &Plane, patch: &[Point]| total(plane, patch) / patch.len() as f32;
    let patches = open.components();
    let weight = |patch: &[Point]| total(&change, patch) * mean(&change, patch);
    let Some(main) = patches.iter().max_by(|a, b| weight(a).total_cmp(&weight(b))) else { return open.clone() };
    let (changed, bright) = (mean(&change, main), mean(&before[2], main));
    open.keep_components(|patch| {
        let is_blue = mean(&before[2], patch) > mean(&before[0], patch) + bluer;
        mean(&change, patch) >= as_changed * changed && (is_blue || mean(&before[2], patch) > as_bright * bright)
    })
}

/// With the sharp edges of its clouds, and the clouds that those enclose.
fn with_clouds(open: &Plane<bool>, coloured: &Plane<bool>) -> Plane<bool> {
    let joined = open.dilate(CLOUD_EDGE).erode(CLOUD_EDGE).and(coloured).or(open);
    let is_cloud = |hole: &[Point]| hole.iter().filter(|&&point| !coloured[point]).count() * CLOUD_PURITY < hole.len();
    joined.or(&joined.map(|set| !set).keep_components(is_cloud).and(coloured))
}

/// Blue, grey or white and not dark; or so bright that it may be a sunset.
pub(super) fn sky_coloured([red, green, blue]: &RgbPlanes) -> Plane<bool> {
    /// The quantile of blue that counts as bright: near the top, but not a glint.
    const BRIGHT: f32 = 0.97;
    /// Each kind's least levels of a hue (blue over red, blue over the rest, red) and least share of that brightness.
    const KINDS: [(f32, f32); 3] = [(15.0, 0.3), (-14.0, 0.6), (215.0, 0.7)];
    let [clear, pale, sunset] = KINDS;
    let bright = quantile(blue.values.iter().step_by(5).copied(), BRIGHT);
    blue.like(|i| {
        let [red, green, blue] = [red, green, blue].map(|channel| channel.values[i]);
        let is_blue = blue > red + clear.0 && blue > green && blue > clear.1 * bright;
        let is_pale = blue > red.max(green) + pale.0 && blue > pale.1 * bright;
        is_blue || is_pale || (red > sunset.0 && blue > sunset.1 * bright)
    })
}

/// Clouds differ from the sky mostly in red, and land differs from both in blue.
pub(super) fn slope(rgb: &RgbPlanes) -> Plane {
    /// The sigma that calms grain, in grid points, and how much red's slope counts. More red, and clouds are edges.
    const SIGMA: f32 = 0.7;
    const RED_WEIGHT: f32 = 0.35;
    let [red, _, blue] = blur_rgb(rgb, SIGMA);
    let at = |plane: &Plane, x: usize, y: usize| {
        let (right, below) = ((x + 1).min(plane.width - 1), (y + 1).min(plane.height - 1));
        let across = plane[(right, y)] - plane[(x.saturating_sub(1), y)];
        let down = plane[(x, below)] - plane[(x, y.saturating_sub(1))];
        0.5 * (across * across + down * down).sqrt()
    };
    Plane::from_fn(blue.width, blue.height, |x, y| at(&blue, x, y).max(RED_WEIGHT * at(&red, x, y)))
}

fn closed(plane: &Plane) -> Plane {
    plane.fold_around(WIRE, f32::max).fold_around(WIRE, f32::min)
}

pub(super) fn without_wires(rgb: &RgbPlanes) -> RgbPlanes {
    rgb.each_ref().map(closed)
}

/// How much darker each point is than what lies on both sides of it (a black top-hat).
fn depth([_, _, blue]: &RgbPlanes) -> Plane {
    closed(blue).zip(blue, |around, own| around - own)
}

pub(super) fn thin_and_dark(rgb: &RgbPlanes) -> Plane<bool> {
    depth(rgb).map(|depth| depth > WIRE_DEPTH)
}

/// In the channel where it is most.
pub fn distance(a: &RgbPlanes, b: &RgbPlanes) -> Plane {
    a[0].like(|i| (0..3).map(|c| (a[c].values[i] - b[c].values[i]).abs()).fold(0.0, f32::max))
}
