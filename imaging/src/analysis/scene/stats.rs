//! Measures a photo's surfaces, its whites and its light as a whole.

use super::cells::{BLACK, Cell, Patch, light_of, position};
use super::illuminant::Illuminant;
use crate::math::{Quantiles, exp2, scaled, smooth_ramp, smooth_ramp_over, weighted_mean};
use crate::pixels::curve::balanced;
use crate::pixels::level::{Rgb, chroma_squared, colour_gains, greatest};
use crate::pixels::{Plane, Smoother};

/// The key, and the shade, are the mean light between these quantiles.
const KEY_QUANTILES: [f32; 2] = [0.4, 0.9];
const SHADE_QUANTILES: [f32; 2] = [0.1, 0.4];
/// The most stops by which the key lies above the median. Higher, and large windows set it.
const KEY_ABOVE_MEDIAN: f32 = 1.2;
/// The quantiles of light that stand for the dark, middle and bright parts.
const TONE_QUANTILES: [f32; 3] = [0.1, 0.5, 0.97];

/// For a surface close by, and as far as it reaches: the step in stops that ends it, and the share of the long edge
/// that it is averaged over.
const SURFACE_EDGES: [f32; 2] = [0.2, 0.45];
const SURFACE_REACHES: [f32; 2] = [0.03, 0.15];

/// The shares of the long edge over which whites are averaged, close by and further off.
const WHITES_REACHES: [f32; 2] = [0.06, 0.2];
/// Stops above the key past which a white counts for no more. Higher, and windows outweigh walls.
const BRIGHTEST_WHITE: f32 = 0.5;
/// The squared chroma, in stops, at which a white counts as half neutral.
const HALF_NEUTRAL: f32 = 0.04;

/// The keys, in stops from white, over which a frame comes to hold more than noise.
const SIGNAL: [f32; 2] = [BLACK, -7.0];

pub struct SceneStats {
    pub own: Plane<Patch>,
    /// The surface that each cell is part of, close by and as far as it reaches.
    pub near: Plane<Patch>,
    pub wide: Plane<Patch>,
    /// Close by and further off, edges or not: weighted sums for the likely whites, then for the most neutral of them.
    pub(super) whites: [Plane<[f32; 8]>; 2],
    pub smoother: Smoother,
    /// The colour that its light is believed to have given the photo.
    pub cast: [f32; 2],
    /// The light of the lighter surfaces, windows aside.
    pub key: f32,
    /// The light of the darker surfaces.
    pub shade: f32,
    /// The texture of the lighter half.
    pub busy: f32,
    /// The features that all cells share.
    pub(super) global: [f32; 12],
    pub wraps: bool,
}

impl SceneStats {
    /// `wraps` says that the left and right edges meet, as in a 360-degree panorama.
    pub fn of(cells: &Plane<Cell>, whitening: Rgb, wraps: bool) -> Self {
        let cells = &cells.map(|cell| cell.whitened(whitening));
        let seen = cells.map(Patch::of);
        let whiteness = whiteness(cells, &seen);
        let illuminant = Illuminant::of(seen.values.iter().zip(&whiteness.values).map(|(it, &by)| (it.colour, by)));
        let cast = scaled(illuminant.colour, illuminant.confidence());
        // Light is judged without the cast, which would otherwise pass for brightness.
        let gains = colour_gains(scaled(cast, -1.0));
        let own = seen.zip(cells, |patch, cell| Patch { light: light_of(balanced(cell.levels, gains)), ..patch });
        let ranking = Quantiles::of(own.values.iter().map(|patch| patch.light));
        let [key, shade] = key_and_shade(&ranking);

        let lanes = own.map(Patch::lanes);
        let [smoother, loose] =
            SURFACE_EDGES.map(|edge| Smoother::guided_by(&own, wraps, |a, b| a.distance_squared(b) / (edge * edge)));
        let (near, wide) = (smoother.smooth(&lanes, SURFACE_REACHES[0]), loose.smooth(&lanes, SURFACE_REACHES[1]));
        let sums = own.zip(&whiteness, |Patch { light, colour, .. }, white| {
            let [amber, green] = [0, 1].map(|i| colour[i] - cast[i]);
            let chroma = chroma_squared([amber, green]);
            let light_enough = exp2((light - key).min(BRIGHTEST_WHITE));
            let white = white.sqrt() * light_enough / (1.0 + chroma);
            let neutral = white * white / (1.0 + chroma / HALF_NEUTRAL);
            let [[a, b, c, d], [e, f, g, h]] = [white, neutral].map(|by| scaled([light - key, amber, green, 1.0], by));
            [a, b, c, d, e, f, g, h]
        });
        let even = Smoother::even(&own, wraps);
        let whites = WHITES_REACHES.map(|reach| even.smooth(&sums, reach));

        let [_, amber, green, ..] = weighted_mean(lanes.values.iter().copied().zip(whiteness.values));
        let mean = Patch::from_lanes(weighted_mean(lanes.values.iter().map(|&lanes| (lanes, 1.0))));
        let tones @ [_, middle, _] = TONE_QUANTILES.map(|share| ranking.at(share) - key);
        let lighter = own.values.iter().filter(|patch| patch.light >= key + middle);
        let [busy] = weighted_mean(lighter.map(|patch| ([patch.texture[0]], 1.0)));
        let global = global_features(key, tones, illuminant, [amber - cast[0], green - cast[1]], mean);
        let [near, wide] = [near, wide].map(|plane| plane.map(Patch::from_lanes));
        Self { own, near, wide, whites, smoother, cast, key, shade, busy, global, wraps }
    }

    /// From 0 for a room of greys and whites to 1 for one with next to none. A mild tint does not change it.
    pub fn colourfulness(&self) -> f32 {
        /// A surface this many stops from neutral counts as half grey.
        const GREYISH: f32 = 0.6;
        /// The share of greys at which a room has no colour, and how much less makes it fully colourful.
        const ALL_GREY: f32 = 0.95;
        const GREY_SPAN: f32 = 0.65;
        /// Over these stops of amber a cast comes to exaggerate what colours there are, so this share is discounted.
        const DEEP_CAST: [f32; 2] = [2.0, 3.0];
        const DISCOUNT: f32 = 0.7;

        let [grey, amber] = weighted_mean(self.near.values.iter().map(|patch| {
            let grey = 1.0 / (1.0 + chroma_squared(self.without_cast(patch.colour)) / (GREYISH * GREYISH));
            ([grey, patch.colour[0]], exp2((patch.light - self.key).min(0.0)))
        }));
        ((ALL_GREY - grey) / GREY_SPAN).clamp(0.0, 1.0) * (1.0 - DISCOUNT * smooth_ramp_over(amber, DEEP_CAST))
    }

    /// From 0 for a frame with next to no light in it, which holds only noise, to 1.
    pub fn signal(&self) -> f32 {
        smooth_ramp_over(self.key, SIGNAL)
    }

    /// Where a cell lies, from -1 to 1 across and down. A panorama has no sides, so all of it is halfway to one.
    pub fn position(&self, at: usize) -> [f32; 2] {
        let [x, y] = position(&self.own, at);
        [if self.wraps { 0.5 } else { x }, y]
    }

    #[inline(always)]
    pub(super) fn without_cast(&self, [amber, green]: [f32; 2]) -> [f32; 2] {
        [amber - self.cast[0], green - self.cast[1]]
    }
}

/// The light of the lighter surfaces, windows aside, and of the darker ones.
pub fn key_and_shade(light: &Quantiles) -> [f32; 2] {
    let [key, shade] = [KEY_QUANTILES, SHADE_QUANTILES].map(|[from, to]| light.mean(from, to));
    [key.min(light.at(0.5) + KEY_ABOVE_MEDIAN), shade]
}

/// `tones` are against the key, and `white` is the colour that the whites have beyond the cast.
fn global_features(key: f32, tones: [f32; 3], light: Illuminant, white: [f32; 2], mean: Patch) -> [f32; 12] {
    /// The centre, scale and offset that bring each to vary by about 1 around 0. The networks are fitted to them.
    const SCALINGS: [[f32; 3]; 12] = [
        [-1.5, 0.7, 0.0], // key
        [-2.0, 0.5, 0.0], // dark
        [-0.3, 2.0, 0.0], // middle
        [0.8, 1.0, 0.0],  // bright
        [0.0, 1.0, 0.0],  // the light's amber
        [0.0, 3.0, 0.0],  // and green
        [0.0, 3.0, 1.0],  // the share of whites
        [0.0, 1.0, 0.0],  // doubt
        [0.0, 2.0, 0.0],  // the whites' amber
        [0.0, 6.0, 0.0],  // and green
        [0.0, 2.0, 0.0],  // clipped
        [0.5, 1.0, 0.0],  // texture
    ];
    let ([dark, middle, bright], [amber, green], doubt) = (tones, light.colour, 1.0 - light.confidence());
    let (clipped, texture) = (mean.clipped.sqrt(), mean.texture[0]);
    let raw = [key, dark, middle, bright, amber, green, light.whites, doubt, white[0], white[1], clipped, texture];
    std::array::from_fn(|i| {
        let [centre, scale, offset] = SCALINGS[i];
        (raw[i] - centre) * scale - offset
    })
}

/// How likely each cell is to be a white surface, going by all but its colour.
fn whiteness(cells: &Plane<Cell>, own: &Plane<Patch>) -> Plane {
    /// The quantiles of light that stand for dim, ordinary and light surfaces.
    const QUANTILES: [f32; 3] = [0.3, 0.6, 0.9];
    /// The levels of its strongest channel over which a cell's colour is lost to clipping.
    const CLIPPING: [f32; 2] = [0.95, 1.0];
    /// Stops above the ordinary over which a cell becomes a window, and the share of its weight that it then loses.
    const WINDOW: [f32; 2] = [1.3, 2.3];
    const WINDOW_DISCOUNT: f32 = 0.9;
    /// Likewise for a floor, by the share of the way down the frame.
    const FLOOR: [f32; 2] = [0.5, 0.85];
    const FLOOR_DISCOUNT: f32 = 0.6;
    /// Stops above its surroundings over which a cell becomes trim, and its weight against a light wall's.
    const TRIM: [f32; 2] = [0.05, 0.3];
    const TRIM_WEIGHT: f32 = 12.0;
    /// The shares of the way down over which the ceiling ends, and its weight likewise.
    const CEILING: [f32; 2] = [0.05, 0.2];
    const CEILING_WEIGHT: f32 = 4.0;
    /// Stops below the dim surfaces at which a wall, and trim or a ceiling, is too dark to be white.
    const DARK_WALL: f32 = 0.3;
    const DARK_TRIM: f32 = 1.5;

    let ranking = Quantiles::of(own.values.iter().map(|patch| patch.light));
    let around = (0..3).fold(own.map(|patch| patch.light), |plane, _| plane.box_blur());
    let [dim, ordinary, light] = QUANTILES.map(|share| ranking.at(share));
    own.like(|i| {
        let (here, down) = (own.values[i].light, (i / own.width) as f32 / own.height as f32);
        let unclipped = 1.0 - smooth_ramp_over(greatest(cells.values[i].levels), CLIPPING);
        let indoors = 1.0 - WINDOW_DISCOUNT * smooth_ramp(here, ordinary + WINDOW[0], ordinary + WINDOW[1]);
        let above_floor = 1.0 - FLOOR_DISCOUNT * smooth_ramp_over(down, FLOOR);
        let trim = TRIM_WEIGHT * smooth_ramp_over(here - around.values[i], TRIM);
        let ceiling = CEILING_WEIGHT * (1.0 - smooth_ramp_over(down, CEILING));
        let wall = smooth_ramp(here, dim - DARK_WALL, light);
        let white = wall + smooth_ramp(here, dim - DARK_TRIM, dim) * (trim + ceiling);
        unclipped * indoors * above_floor * white
    })
}
