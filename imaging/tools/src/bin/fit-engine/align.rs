//! Finds where each point of a photo lies in its retouched version, which may be straightened, cropped and unbent.

use restage_imaging::Image;
use restage_imaging::internals::Plane;

/// The terms of a cubic in two variables.
const TERMS: usize = 10;
/// For each pass, coarse to fine: the pictures' width and the search radius, in pixels, and the terms that are fitted.
const PASSES: [(usize, isize, usize); 4] = [(128, 14, 3), (128, 5, 6), (256, 5, TERMS), (512, 4, TERMS)];

/// Local contrast under about this much of 255 is not amplified, since it is noise.
const NOISE: f32 = 1.5;
/// About this many patches are matched across a picture.
const PATCHES_ACROSS: usize = 24;
/// Half the side of a patch that is matched.
const PATCH: isize = 6;
/// The correlation that makes a match. Lower, and bare walls match anywhere.
const LEAST_CORRELATION: f32 = 0.6;

/// For each round of the fit, the miss in pixels at which a match has a quarter of its weight.
const TOLERANCES: [f64; 10] = [30.0, 10.0, 6.0, 4.0, 3.0, 2.0, 1.5, 1.0, 1.0, 1.0];
/// How hard the terms are drawn towards zero where matches are few.
const RIDGE: f64 = 0.05;

/// A cubic shift for each axis, with positions from 0 to 1 in both pictures.
pub struct Mapping([[f64; TERMS]; 2]);

impl Mapping {
    /// Matches patches at three sizes, each time around what the last found.
    pub fn between(photo: &Image, retouched: &Image) -> Self {
        let mut mapping = Self([[0.0; TERMS]; 2]);
        for (width, reach, terms) in PASSES {
            let height = width * photo.height() / photo.width();
            let [ours, theirs] = [photo, retouched].map(|image| local_contrast(image, width, height));
            let size = [width as f64, height as f64];
            let theirs = Plane::from_fn(width, height, |x, y| {
                let [x, y] = mapping.at([(x as f64 + 0.5) / size[0], (y as f64 + 0.5) / size[1]]);
                theirs[(((x * size[0]) as usize).min(width - 1), ((y * size[1]) as usize).min(height - 1))]
            });
            let spots = |side: usize| (PATCH..side as isize - PATCH).step_by(width / PATCHES_ACROSS);
            let matched = spots(height).flat_map(|y| spots(width).map(move |x| [x, y])).filter_map(|spot| {
                let found = best_match(&ours, &theirs, spot, reach)?;
                let [from, to] = [spot, found].map(|at| [0, 1].map(|i| (at[i] as f64 + 0.5) / size[i]));
                Some([from, mapping.at(to)])
            });
            mapping = Self::fitted(&matched.collect::<Vec<_>>(), terms, 1.0 / size[0]);
        }
        mapping
    }

    pub fn at(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| point[i] + self.0[i].iter().zip(powers(point)).map(|(a, b)| a * b).sum::<f64>())
    }

    /// Reweighted least squares that heeds fewer matches each round, down to those within a pixel.
    fn fitted(matches: &[[[f64; 2]; 2]], terms: usize, pixel: f64) -> Self {
        let mut mapping = Self([[0.0; TERMS]; 2]);
        for tolerance in TOLERANCES {
            let mut rows = [[0.0; TERMS + 2]; TERMS];
            for &[from, to] in matches {
                let [x, y] = mapping.at(from);
                let miss = ((x - to[0]).powi(2) + (y - to[1]).powi(2)) / (tolerance * pixel).powi(2);
                let powers = &powers(from)[..terms];
                for (row, power) in rows.iter_mut().zip(powers) {
                    let weight = power / (1.0 + miss).powi(2);
                    row.iter_mut().zip(powers).for_each(|(cell, other)| *cell += weight * other);
                    (0..2).for_each(|i| row[TERMS + i] += weight * (to[i] - from[i]));
                }
            }
            for pivot in 0..TERMS {
                rows[pivot][pivot] += RIDGE;
                let unit = rows[pivot].map(|cell| cell / rows[pivot][pivot]);
                rows = rows.map(|row| std::array::from_fn(|i| row[i] - row[pivot] * unit[i]));
                rows[pivot] = unit;
            }
            mapping = Self([0, 1].map(|i| rows.map(|row| row[TERMS + i])));
        }
        mapping
    }
}

fn powers(point: [f64; 2]) -> [f64; TERMS] {
    let [x, y] = point.map(|share| 2.0 * share - 1.0);
    [1.0, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y]
}

/// Local detail at an even strength, which retouching hardly changes.
fn local_contrast(image: &Image, width: usize, height: usize) -> Plane {
    let small = restage_imaging::resize(image, width, height);
    let green = Plane::from_fn(width, height, |x, y| f32::from(small.pixel(x, y)[1]));
    let around = |plane: &Plane| plane.box_blur().box_blur().box_blur();
    let detail = green.zip(&around(&green), |a, b| a - b);
    detail.zip(&around(&detail.map(f32::abs)), |detail, strength| detail / (strength + NOISE))
}

fn best_match(ours: &Plane, theirs: &Plane, [x, y]: [isize; 2], reach: isize) -> Option<[isize; 2]> {
    let product = |a: &Plane, [ax, ay]: [isize; 2], b: &Plane, [bx, by]: [isize; 2]| {
        let mut lanes = [0.0; 2 * PATCH as usize];
        for down in -PATCH..PATCH {
            let a = &a.row((ay + down) as usize)[(ax - PATCH) as usize..][..lanes.len()];
            let b = &b.row((by + down) as usize)[(bx - PATCH) as usize..][..lanes.len()];
            lanes.iter_mut().zip(a.iter().zip(b)).for_each(|(lane, (a, b))| *lane += a * b);
        }
        lanes.iter().sum::<f32>()
    };
    let within = |at: isize, side: usize| (at - reach).max(PATCH)..=(at + reach).min(side as isize - PATCH);
    let energy = product(ours, [x, y], ours, [x, y]) + 1.0;
    let places = within(y, ours.height).flat_map(|y| within(x, ours.width).map(move |x| [x, y]));
    let correlation =
        |at| product(ours, [x, y], theirs, at) / (energy * (product(theirs, at, theirs, at) + 1.0)).sqrt();
    let (at, correlation) = places.map(|at| (at, correlation(at))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    (correlation > LEAST_CORRELATION).then_some(at)
}
