//! A view keeps the contrast and the white of a photo of its own, and a lamp's glow fades evenly.

use restage_imaging::Image;

use crate::camera::{Area, chroma, developed, mean, spread};
use crate::exposures::{GLASS, merged, scenery, shot};
use crate::scene::WALL;

const TREES: Area = [0.53, 0.44, 0.73, 0.53];
const CLOUD: Area = [0.53, 0.32, 0.73, 0.36];

/// The room under `lamps`, with a cloud and sunlit leaves in `daylight` beyond a white bar.
fn garden(lamps: [f64; 3], daylight: [f64; 3]) -> Vec<Image> {
    let (room, mut random) = (scenery(1), fastrand::Rng::with_seed(5));
    let leaves: Vec<f64> = (0..240 * 160).map(|_| (3.5 * random.f64() - 2.0).exp2()).collect();
    let light = |x: usize, y: usize| {
        let outside = (GLASS[0]..GLASS[2]).contains(&x) && (GLASS[1]..GLASS[3]).contains(&y);
        let leaf = leaves[y / 3 * 240 + x / 3];
        let (colour, light) = match outside {
            true if (545 - 90..545 - 82).contains(&x) && y >= 180 => ([0.45; 3], lamps),
            true if y < 180 => ([6.0; 3], daylight),
            true => ([1.3, 1.9, 0.9].map(|it| it * leaf), daylight),
            false => (room(x, y), lamps),
        };
        [0, 1, 2].map(|c| colour[c] * light[c])
    };
    [-4.0, -2.0, 0.5].map(|stops| shot(&light, stops)).into()
}

#[test]
fn a_view_has_the_contrast_of_its_own_exposure_and_a_clean_frame() {
    const LEAVES: Area = [0.53, 0.42, 0.61, 0.53];
    const BAR: Area = [457.0 / 720.0, 0.42, 461.0 / 720.0, 0.53];
    let frames = garden([1.0; 3], [1.0; 3]);
    let image = merged(&frames).corrected.image;
    let contrast = |image: &Image| spread(image, LEAVES) / mean(image, LEAVES)[1];
    assert!(contrast(&image) > 0.8 * contrast(&frames[1]), "{} against {}", contrast(&image), contrast(&frames[1]));
    assert!(mean(&image, LEAVES)[1] < 160.0, "{:?}", mean(&image, LEAVES));
    let (bar, wall) = (mean(&image, BAR)[1], mean(&image, WALL)[1]);
    assert!(bar > 0.75 * wall, "a bar of {bar} beside a wall of {wall}");
}

#[test]
fn a_view_has_its_own_white() {
    // The camera is set for daylight, then for the lamps, and then too warm for either.
    let settings = [([1.0, 0.75, 0.5], [1.0; 3]), ([1.0; 3], [0.42, 0.66, 1.0]), ([1.0, 0.75, 0.5], [1.0, 0.82, 0.62])];
    for (lamps, daylight) in settings {
        let frames = garden(lamps, daylight);
        let image = merged(&frames).corrected.image;
        let [before, after] = [&frames[0], &image].map(|image| chroma(mean(image, CLOUD)) / mean(image, CLOUD)[1]);
        assert!(after < 0.03 + 0.6 * before, "{daylight:?}: {before} became {after}");
        assert!(mean(&image, TREES)[1] > mean(&image, TREES)[2] + 15.0 && chroma(mean(&image, WALL)) < 8.0);
    }
}

/// The most by which the mean of any ring around a point is brighter than that of a ring inside it, out of 255.
pub fn rise_outwards(image: &Image, [x, y]: [usize; 2], reach: usize) -> f64 {
    let mut rings = vec![[0.0; 2]; reach / 3];
    for (across, down) in (0..2 * reach).flat_map(|down| (0..2 * reach).map(move |across| (across, down))) {
        let ring = (across as f64 - reach as f64).hypot(down as f64 - reach as f64) as usize / 3;
        if let Some([sum, count]) = rings.get_mut(ring) {
            (*sum, *count) = (*sum + f64::from(image.pixel(x + across - reach, y + down - reach)[1]), *count + 1.0);
        }
    }
    let means = rings.into_iter().map(|[sum, count]| sum / count);
    means.fold((255.0_f64, 0.0_f64), |(least, rise), mean| (least.min(mean), rise.max(mean - least))).1
}

#[test]
fn a_lamps_glow_fades_evenly() {
    let room = scenery(1);
    for (size, peak) in [(10.0, 20.0), (16.0, 8.0), (20.0, 40.0)] {
        let glow =
            |x: usize, y: usize| 1.0 + peak * (-((x as f64 - 260.0).hypot(y as f64 - 220.0) / size).powi(2)).exp();
        let frames = [-4.0, -2.0, 0.5].map(|stops| shot(&|x, y| room(x, y).map(|it| it * glow(x, y)), stops));
        let results = [merged(&frames).corrected.image, developed(&frames[0]).image, developed(&frames[1]).image];
        for (i, result) in results.iter().enumerate() {
            let rise = rise_outwards(result, [260, 220], 66);
            assert!(rise < 3.0, "{size} wide, result {i}: {rise}");
        }
    }
}
