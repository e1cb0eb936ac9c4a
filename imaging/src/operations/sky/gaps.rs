//! The sky that shows between branches, behind wires and under eaves.

use super::Sky;
use super::glimpses::{self, opponent};
use super::open::{self, distance};
use crate::math::{quantile, ramp};
use crate::pixels::{Plane, Point, luma_plane};

/// A point within this many levels of the sky's colour is all sky.
const PURE: f32 = 10.0;
/// One that differs by this share of the sky's brightness holds none.
const OPAQUE: f32 = 0.55;
/// A gap holds this share of sky, and has this much [`agreement`]. Less of either lets in pale trim.
const LEAST_CONTENT: f32 = 0.3;
const AGREEMENT: f32 = 0.45;
/// Among twigs, some point nearby is within this share of the sky's brightness.
const GLIMPSE: f32 = 0.33;
/// Within this sigma, a lone pale strip such as a gutter has less than this share of sky around it.
const DENSITY_SIGMA: f32 = 6.0;
const LEAST_DENSITY: f32 = 0.36;
/// A gap belongs to the sky if nothing wider than twice this, in grid points, parts it from the rest.
const BRANCH: usize = 4;
/// A tangle up to twice this wide, in grid points, with sky on both sides, has sky in it too fine for the candidate.
const CROWN: usize = 14;
/// It needs a point nearby within this share of the sky's brightness, which a chimney lacks.
const AIRY: f32 = 0.2;
/// A candidate's skyline may be out by this many grid points. Within them, a point this few levels off is sky anyway.
const ASKEW: usize = 24;
const SURELY_SKY: f32 = 0.6 * PURE;

/// Within this sigma, edges run one way from this coherence, which is 1 for parallel lines and 0 for a tangle.
const COHERENCE_SIGMA: f32 = 3.0;
const ONE_WAY: f32 = 0.6;

/// No mass of twigs is as smooth as this, in levels per grid point.
const SMOOTH: f32 = 3.5;
/// A smooth area of fewer grid points may be sky that a white cloud has left as it was.
const SMALL: usize = 300;
/// A place may miss the old sky by this share of its change too, and the new sky by so many times as much in all.
const OLD_SKY_SLACK: f32 = 0.25;
const NEW_SKY_SLACK: f32 = 1.5;
/// A colour is the open sky's if this many of its grid points have it. Fewer, and stray land counts.
const IN_PALETTE: u32 = 20;

/// The sigma, in grid points, over which the candidate's evidence is pooled. More reaches across window frames.
const POOLING: f32 = 1.5;
/// A place that is this many levels darker than its share of sky would make it has been put in shadow.
const SHADOW: f32 = 55.0;
/// In squared levels. Where the expected change is less, agreement falls to none and does not follow the noise.
const RIDGE: f32 = 20.0;

/// The open sky with its larger gaps, the glimpses of it in smaller ones, and all the zone in which sky may show.
pub(super) fn widen(sky: &Sky, covered: &Plane<bool>) -> [Plane<bool>; 3] {
    let glimpses = glimpses::find(sky, covered);
    let (from_old, light) = (distance(&sky.before, &sky.old), luma_plane(&sky.old));
    let content = from_old.zip(&light, |distance, light| ramp(distance, PURE + OPAQUE * light, PURE));
    let agreed = agreement(sky, &content).zip(covered, |agreement, covered| agreement > AGREEMENT || !covered);
    let shadows = shaded(sky, &content).and(covered);
    let agreed = agreed.and(&content.map(|content| content > LEAST_CONTENT)).without(&shadows);
    let glimpsed = from_old.fold_around(2, f32::min).zip(&light, |distance, light| distance < GLIMPSE * light);

    let in_the_open = agreed.or(&sky.open).map(f32::from).blur(DENSITY_SIGMA).map(|share| share > LEAST_DENSITY);
    let (openings, walls) = smooth_areas(sky, &from_old, &glimpses);
    let glimpses = glimpses.without(&walls.dilate(2));

    // White trim in shade is pale like twigs against the sky. But its edges all run one way, and no sky is beside them.
    let one_way = one_way(&from_old);
    let boards = one_way.and(&from_old.fold_around(2, f32::min).map(|distance| distance > 2.0 * PURE)).dilate(1);
    let trim = walls.dilate(BRANCH + 2).and(&from_old.fold_around(1, f32::min).map(|distance| distance > PURE));
    let possible = agreed.and(&glimpsed).and(&in_the_open).without(&trim.or(&boards)).or(&openings);
    let touches_open = |patch: &[Point]| patch.iter().any(|&point| sky.open[point]);
    let linked = possible.or(&glimpses).or(&sky.open).dilate(BRANCH).keep_components(touches_open);
    let open = sky.open.or(&openings.and(&linked).erode(1).dilate(2));
    let skyline = from_old.map(|distance| distance < SURELY_SKY).and(&sky.open.dilate(ASKEW));
    let skyline = skyline.or(&sky.open).keep_components(touches_open);
    let found = possible.and(&linked).or(&skyline).or(&open.or(&glimpses).dilate(1));
    let enclosed = found.dilate(CROWN).erode(CROWN);
    // A gap in a crown may be under a cloud as white as the old sky, so that the candidate says nothing of it.
    let bare = enclosed.and(&from_old.map(|distance| distance < PURE));
    let walls = walls.keep_components(|patch| !mostly(patch, |at| bare[at]));
    let is_airy = from_old.fold_around(2, f32::min).zip(&light, |distance, light| distance < AIRY * light);
    let crowns = enclosed.and(&is_airy).without(&one_way.dilate(1).without(&bare).or(&walls.dilate(BRANCH)));
    let zone = found.dilate(3).erode(3).or(&crowns).without(&walls.dilate(1)).or(&open);
    [open, glimpses, zone]
}

/// Where the edges around a point are parallel, and not a tangle.
fn one_way(from_old: &Plane) -> Plane<bool> {
    let Plane { width, height, .. } = *from_old;
    let slopes = Plane::from_fn(width, height, |x, y| {
        [from_old[((x + 1).min(width - 1), y)], from_old[(x, (y + 1).min(height - 1))]]
            .map(|next| next - from_old[(x, y)])
    });
    let structure_tensor = |[a, b]: [usize; 2]| slopes.map(|slope| slope[a] * slope[b]).blur(COHERENCE_SIGMA).values;
    let [xx, xy, yy] = [[0, 0], [0, 1], [1, 1]].map(structure_tensor);
    from_old.like(|i| (xx[i] - yy[i]).hypot(2.0 * xy[i]) >= ONE_WAY * (xx[i] + yy[i]))
}

/// Those that look like the sky in both pictures, and the others, which are walls however pale they are.
fn smooth_areas(sky: &Sky, from_old: &Plane, glimpses: &Plane<bool>) -> (Plane<bool>, Plane<bool>) {
    let smooth = open::slope(&sky.before).map(|slope| slope < SMOOTH).erode(1).without(&sky.open);
    let (change, from_new, in_palette) =
        (distance(&sky.before, &sky.after), distance(&sky.after, &sky.new), palette(sky));
    let near_open = sky.open.dilate(3 * BRANCH);
    let is_sky = |patch: &[Point]| {
        let is_alike = |point: Point| {
            let slack = PURE + OLD_SKY_SLACK * change[point];
            let is_changed = change[point] > 2.0 * PURE || patch.len() < SMALL;
            is_changed && from_old[point] < slack && (in_palette[point] || from_new[point] < NEW_SKY_SLACK * slack)
        };
        // A patch below a wire goes on from the open sky in both pictures, whatever colours it comes to further down.
        let rim: Vec<Point> = patch.iter().copied().filter(|&point| near_open[point]).collect();
        let goes_on = rim.len() > SMALL / 4 && mostly(&rim, |at| from_old[at].max(from_new[at]) < 2.0 * PURE);
        mostly(patch, is_alike)
            || mostly(patch, |at| glimpses[at])
            || (goes_on && mostly(patch, |at| change[at] > 2.0 * PURE))
    };
    let openings = smooth.keep_components(is_sky);
    let walls = smooth.without(&openings).keep_components(|patch| patch.len() >= SMALL / 4);
    (openings, walls)
}

fn mostly(patch: &[Point], test: impl Fn(Point) -> bool) -> bool {
    2 * patch.iter().filter(|&&point| test(point)).count() > patch.len()
}

/// Where the candidate has a colour that its open sky has too.
fn palette(sky: &Sky) -> Plane<bool> {
    let bins = sky.clear.like(|i| sky.after.iter().fold(0, |bin, it| bin * 16 + (it.values[i] as usize / 16).min(15)));
    let mut counts = vec![0_u32; 16 * 16 * 16];
    bins.values.iter().zip(&sky.clear.values).for_each(|(&bin, &clear)| counts[bin] += u32::from(clear));
    bins.map(|bin| counts[bin] >= IN_PALETTE)
}

fn shaded(sky: &Sky, content: &Plane) -> Plane<bool> {
    let [before, after, old, new] = [&sky.before, &sky.after, &sky.old, &sky.new].map(|rgb| luma_plane(rgb).values);
    let lack = content.like(|i| before[i] + content.values[i] * (new[i] - old[i]) - after[i]);
    lack.blur(POOLING).map(|lack| lack > SHADOW)
}

/// 1 where the candidate changed as it would have if this much of each point were sky, and 0 where it changed as the
/// land did. That parts a gap in a tree from a white window frame.
fn agreement(sky: &Sky, content: &Plane) -> Plane {
    let shift = |i: usize| opponent([0, 1, 2].map(|c| sky.after[c].values[i] - sky.before[c].values[i]));
    let land = || (0..content.values.len()).step_by(11).filter(|&i| content.values[i] < 0.5);
    let usual = [0, 1, 2].map(|c| quantile(land().map(|i| shift(i)[c]), 0.5));
    let products = content.like(|i| {
        let share = content.values[i];
        let expected = opponent([0, 1, 2].map(|c| sky.new[c].values[i] - sky.old[c].values[i]));
        (0..3).fold([0.0; 2], |[found, full], c| {
            let expected = share * (expected[c] - usual[c]);
            [found + expected * (shift(i)[c] - usual[c]), full + expected * expected]
        })
    });
    let [found, full] = [0, 1].map(|part| products.map(|products| products[part]).blur(POOLING));
    found.zip(&full, |found, full| found / (full + RIDGE))
}
