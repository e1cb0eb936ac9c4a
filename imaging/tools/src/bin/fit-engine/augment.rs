//! Makes many samples from few photos, by relighting and repainting them.
//!
//! Light and colour are in stops, and positions run from -1 to 1. The weights depend on the order of the random draws.

use fastrand::Rng;
use restage_imaging::internals::level::{
    Rgb, amber_and_green, brightness, colour_gains, least, luma, to_gain, to_stops,
};
use restage_imaging::internals::light::change::Change;
use restage_imaging::internals::scene::cells::{position, radius_squared};
use restage_imaging::internals::{Quantiles, added, each, exp2, lerp, scaled, smooth_ramp, smooth_ramp_over};

use crate::corpus::Crop;

fn between(random: &mut Rng, from: f32, to: f32) -> f32 {
    lerp(from, to, random.f32())
}

/// Roughly normal, with a standard deviation of `spread`.
pub fn around_zero(random: &mut Rng, spread: f32) -> f32 {
    2.0 * spread * (random.f32() + random.f32() + random.f32() - 1.5)
}

impl Crop {
    /// Adds stops of light, amber and green to the photo. As in a camera, what was blown out stays white.
    fn relight(&mut self, change: impl Fn(&Self, usize) -> Change) {
        /// The levels of its weakest channel over which a cell comes to count as blown out.
        const BLOWN: [f32; 2] = [0.95, 0.995];

        let relit = self.cells.like(|at| {
            let (levels, [light, amber, green]) = (self.cells.values[at].levels, change(self, at));
            let gains = scaled(colour_gains([amber, green]), to_gain(light));
            let blown = smooth_ramp_over(least(levels), BLOWN);
            each(|c| (levels[c] * lerp(gains[c], 1.0, blown)).min(1.0))
        });
        self.cells.values.iter_mut().zip(relit.values).for_each(|(cell, levels)| cell.levels = levels);
    }

    /// Another exposure and white balance.
    pub fn reshoot(&mut self, random: &mut Rng) {
        /// The mean of the change, a little darker, and its standard deviation.
        const MEAN: Change = [-0.16, 0.0, 0.0];
        const SPREAD: Change = [0.4, 0.5, 0.08];

        let change = SPREAD.map(|spread| around_zero(random, spread));
        self.relight(|_, _| added(change, MEAN, 1.0));
    }

    /// Turns an exterior by day into one at dusk, of which there are few.
    pub fn turn_to_dusk(&mut self, random: &mut Rng) {
        /// The usual amber and green of the sky overhead, and its green at the horizon.
        const OVERHEAD: [f32; 2] = [-2.0, -0.1];
        const HORIZON_GREEN: f32 = -0.2;
        /// Over these a cell becomes sky: its position down the frame, its level of blue, and its texture.
        const SKY_HEIGHT: [f32; 2] = [0.1, -0.2];
        const SKY_BLUE: [f32; 2] = [0.55, 0.75];
        const SKY_TEXTURE: [f32; 2] = [0.9, 0.4];
        /// The positions over which the sky turns from the one colour to the other.
        const GRADIENT: [f32; 2] = [-1.0, -0.2];

        let ground = [between(random, -3.0, -0.5), between(random, -1.1, 0.1), 0.0];
        let night = -4.0 * random.f32().powi(2);
        let horizon_amber = between(random, -2.5, 1.2);
        let [overhead, horizon] = [OVERHEAD, [horizon_amber, HORIZON_GREEN]].map(|[amber, green]| {
            [night + between(random, -1.5, 0.0), amber + around_zero(random, 0.8), green + around_zero(random, 0.2)]
        });
        self.relight(|crop, at| {
            let (cell, [_, y]) = (crop.cells.values[at], position(&crop.cells, at));
            let sky = smooth_ramp_over(y, SKY_HEIGHT)
                * smooth_ramp_over(cell.levels[2], SKY_BLUE)
                * smooth_ramp_over(cell.texture[0], SKY_TEXTURE);
            let [amber, green] = amber_and_green(cell.levels);
            let low = smooth_ramp_over(y, GRADIENT);
            let dusk_sky = added(scaled(overhead, 1.0 - low), horizon, low);
            let glow = added(dusk_sky, [0.0, amber, green], -1.0);
            added(scaled(ground, 1.0 - sky), glow, sky)
        });
        let lit_windows = random.u8(..6);
        (0..lit_windows).for_each(|_| self.add_lit_window(random));
    }

    fn add_lit_window(&mut self, random: &mut Rng) {
        let [x, y] = [between(random, -0.6, 0.6), between(random, -0.3, 0.3)];
        let [half_width, half_height] = [between(random, 0.02, 0.09), 0.1];
        let lamplight = [between(random, 0.9, 1.0), between(random, 0.7, 0.9), between(random, 0.4, 0.7)];
        for at in 0..self.cells.values.len() {
            let [across, down] = position(&self.cells, at);
            if (across - x).abs() < half_width && (down - y).abs() < half_height {
                self.cells.values[at].levels = lamplight;
            }
        }
    }

    /// Makes the photo's faults milder or worse, those of light and of colour apart.
    pub fn scale_faults(&mut self, random: &mut Rng) {
        /// The most stops by which a cell counts as differing from the retoucher's.
        const WORST: f32 = 4.0;

        let [light, colour] = [between(random, -0.35, 0.35), between(random, -0.5, 0.5)];
        let faults = self.cells.like(|at| {
            let [seen, truth] = [self.cells.values[at].levels, self.truth.values[at]];
            let [amber, green] = added(amber_and_green(seen), amber_and_green(truth), -1.0);
            [to_stops(luma(seen) / luma(truth)), amber, green]
        });
        let faults = [0, 1, 2].map(|i| faults.map(|fault| fault[i].clamp(-WORST, WORST)).box_blur());
        self.relight(|_, at| {
            [light * faults[0].values[at], colour * faults[1].values[at], colour * faults[2].values[at]]
        });
    }

    /// Turns a finished room into a snapshot: dim, falling off, and under lamps and daylight at once.
    pub fn degrade(&mut self, random: &mut Rng) {
        /// How fast each pool of light falls off.
        const POOL_SHARPNESS: [f32; 3] = [0.5, 1.0, 2.0];
        /// The quantile of light that stands for the key.
        const KEY: f32 = 0.7;
        /// Stops from white over which a cell becomes a window, though not below the key.
        const WINDOW: [f32; 2] = [-0.45, 0.05];
        /// The stops below the key past which shade takes no more of its own colour, and no more harshness.
        const DEEPEST_SHADE: f32 = 2.0;
        const DEEPEST_HARSHNESS: f32 = 2.5;

        let severity = between(random, 0.1, 1.0);
        let exposure = -severity * between(random, 0.4, 3.0);
        let vignette = severity * between(random, 0.0, 1.2);
        let harshness = between(random, -0.1, 0.45);
        let foreground = between(random, -0.2, 0.7);
        let cast = random_cast(random);
        let mixed = between(random, 0.0, 0.55);
        // Shade has a light of its own, and so has a ceiling, which the floor lights.
        let [shade_amber, shade_green, ceiling_amber] =
            [0.4, 0.08, 0.6].map(|spread| around_zero(random, spread * mixed));
        let daylit = random.f32();
        let pools = POOL_SHARPNESS.map(|sharpness| random_pool(random, sharpness, severity, mixed));
        let doorway = random_doorway(random, severity, cast[1]);
        let key = Quantiles::of(self.truth.values.iter().map(|&levels| to_stops(brightness(levels)))).at(KEY);
        self.relight(|crop, at| {
            let [x, y] = position(&crop.cells, at);
            let light = to_stops(brightness(crop.truth.values[at]));
            let window = smooth_ramp(light, key.max(WINDOW[0]), WINDOW[1]).powi(2);
            let depth = (key - light).clamp(0.0, DEEPEST_SHADE);
            let bounced = [0.0, shade_amber * depth + ceiling_amber * (-y).max(0.0), shade_green * depth];
            let cast = added(scaled(cast, 1.0 - daylit * window), bounced, 1.0);
            // A retoucher has pressed the brightest parts together, so they are spread out again.
            let unpressed = -exposure * window;
            let contrast = harshness * (light - key).max(-DEEPEST_HARSHNESS);
            let light = exposure - vignette * radius_squared([x, y]) + contrast + unpressed - foreground * y.max(0.0);
            let ambient = added(cast, [light, 0.0, 0.0], 1.0);
            let change = pools.iter().fold(ambient, |sum, pool| added(sum, pool([x, y]), 1.0));
            added(change, doorway([x, y]), 1.0)
        });
        self.add_toe(between(random, 0.0, 0.25));
    }

    /// A camera's tone curve presses the weakest channel down further, which deepens a cast in the shadows.
    fn add_toe(&mut self, toe: f32) {
        for cell in &mut self.cells.values {
            let before = luma(cell.levels);
            let pressed = cell.levels.map(|level| level * level * (1.0 + toe) / (level + toe + 1e-4));
            cell.levels = scaled(pressed, before / (luma(pressed) + 1e-4)).map(|level| level.min(1.0));
        }
    }

    /// Paints the walls, before and after alike, and leaves the ceiling and trim. A correction must keep the paint.
    pub fn repaint(&mut self, random: &mut Rng) {
        /// Paint with more stops of amber than this is panelling, whose grain adds texture in these proportions.
        const PANELLING: f32 = 1.2;
        const GRAIN: [f32; 2] = [1.0, 0.2];
        /// Over these a cell becomes a wall: its chroma, its stops from white twice, and those above its surroundings.
        const NEUTRAL: [f32; 2] = [0.7, 0.4];
        const NOT_DARK: [f32; 2] = [-2.2, -1.6];
        const NOT_WINDOW: [f32; 2] = [-0.03, -0.12];
        const NOT_TRIM: [f32; 2] = [0.2, 0.08];

        let chroma = |[amber, green]: [f32; 2]| amber.abs() + 2.0 * green.abs();
        let colour = random_paint(random);
        let darkening = between(random, 0.0, 0.2) + between(random, 0.15, 0.6) * chroma(colour);
        let paint: Rgb = scaled(colour_gains(colour), to_gain(-darkening));
        let corner = between(random, -0.7, 0.7);
        let [ceiling, floor] = [between(random, -0.8, -0.4), between(random, 0.3, 0.7)];
        let slopes = [(); 2].map(|()| between(random, 0.0, 0.35));
        let grain = if colour[0] > PANELLING { between(random, 0.2, 0.6) } else { 0.0 };
        let one_wall = random.u8(..5) == 0;
        let light = self.truth.map(|levels| to_stops(brightness(levels)));
        let around = light.box_blur().box_blur();
        for at in 0..light.values.len() {
            let [x, y] = position(&self.cells, at);
            let nearer = (x - corner).abs() * slopes[usize::from(x > corner)];
            if !(ceiling - nearer..floor + nearer).contains(&y) || (one_wall && x > corner) {
                continue;
            }
            let here = light.values[at];
            let share = smooth_ramp_over(chroma(amber_and_green(self.truth.values[at])), NEUTRAL)
                * smooth_ramp_over(here, NOT_DARK)
                * smooth_ramp_over(here, NOT_WINDOW)
                * smooth_ramp_over(here - around.values[at], NOT_TRIM);
            self.cells.values[at].texture = added(self.cells.values[at].texture, GRAIN, share * grain);
            for levels in [&mut self.cells.values[at].levels, &mut self.truth.values[at]] {
                *levels = each(|c| (levels[c] * lerp(1.0, paint[c], share)).min(1.0));
            }
        }
    }
}

/// The colour that a camera leaves a room's light with.
fn random_cast(random: &mut Rng) -> Change {
    let amber = match random.u8(..10) {
        0..2 => between(random, 0.6, 2.0),   // lamps
        2 => between(random, 2.0, 3.6),      // lamps, with the camera set for daylight
        3 => between(random, -1.0, -0.3),    // too blue
        4 => between(random, 0.5, 1.4),      // mild lamps
        _ => 0.1 + around_zero(random, 0.3), // about right
    };
    let (green_spread, green_mean) = (0.07 + 0.05 * amber.abs(), 0.07 * amber.max(0.0));
    [0.0, amber, around_zero(random, green_spread) + green_mean]
}

/// A pool of light or shade, as its change at each position. `mixed` is how far the room's lights differ in colour.
fn random_pool(random: &mut Rng, sharpness: f32, severity: f32, mixed: f32) -> impl Fn([f32; 2]) -> Change + use<> {
    let centre = [(); 2].map(|()| between(random, -1.0, 1.0));
    let size = [(); 2].map(|()| between(random, 0.25, 1.0));
    let amber = around_zero(random, mixed);
    let light = around_zero(random, 0.6 * severity);
    let green = around_zero(random, 0.15 * mixed);
    move |position| {
        let [x, y] = [0, 1].map(|i| (position[i] - centre[i]) / size[i]);
        scaled([light, amber, green], exp2(-sharpness * (x * x + y * y)))
    }
}

/// In half of rooms, a doorway to another with a light of its own, as its change at each position.
fn random_doorway(random: &mut Rng, severity: f32, cast: f32) -> impl Fn([f32; 2]) -> Change + use<> {
    let [centre, half_width] = [between(random, -1.0, 1.0), between(random, 0.05, 0.22)];
    let [top, bottom] = [between(random, -0.7, -0.2), 0.5];
    let light = around_zero(random, 0.8 * severity) - 0.3;
    let daylit = cast > 1.0 && random.bool();
    let amber = if daylit { -cast } else { between(random, 0.0, 2.2) };
    let exists = random.bool();
    move |[x, y]| {
        let inside = exists && (x - centre).abs() < half_width && (top..bottom).contains(&y);
        scaled([light, amber, 0.0], f32::from(inside))
    }
}

/// Its amber and green.
fn random_paint(random: &mut Rng) -> [f32; 2] {
    match random.u8(..10) {
        0..4 => [between(random, 0.25, 1.0), between(random, -0.03, 0.18)], // cream and beige
        4..6 => [between(random, -0.2, 0.5), between(random, 0.12, 0.5)],   // green
        6..8 => [between(random, -1.0, -0.2), between(random, -0.03, 0.2)], // blue
        8 => [between(random, 1.0, 2.6), between(random, -0.1, 0.1)],       // wood
        _ => [around_zero(random, 1.0), around_zero(random, 0.3)],
    }
}
