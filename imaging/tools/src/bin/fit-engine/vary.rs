//! Makes many lessons from few photos, by relighting and repainting them.

use fastrand::Rng;

use crate::corpus::View;
use restage_imaging::internals::level::{
    Rgb, amber_and_green, brightness, colour_gains, least, luma, to_gain, to_stops,
};
use restage_imaging::internals::{Plane, Quantiles, added, each, exp2, scaled, smooth_ramp};

pub fn between(random: &mut Rng, from: f32, to: f32) -> f32 {
    from + (to - from) * random.f32()
}

/// Roughly normal, with a standard deviation of `spread`.
pub fn around_zero(random: &mut Rng, spread: f32) -> f32 {
    2.0 * spread * (random.f32() + random.f32() + random.f32() - 1.5)
}

impl View {
    /// From -1 to 1 across and down.
    fn place(&self, at: usize) -> [f32; 2] {
        let Plane { width, height, .. } = self.cells;
        [(at % width, width), (at / width, height)].map(|(i, n)| (2 * i + 1) as f32 / n as f32 - 1.0)
    }

    /// Adds stops of light, amber and green to the photo. As in a camera, what was blown out stays white.
    fn relight(&mut self, change: impl Fn(&Self, usize) -> [f32; 3]) {
        let relit = self.cells.like(|at| {
            let (levels, [light, amber, green]) = (self.cells.values[at].levels, change(self, at));
            let gains = scaled(colour_gains([amber, green]), to_gain(light));
            let blown = smooth_ramp(least(levels), 0.95, 0.995);
            each(|c| (levels[c] * (gains[c] + blown * (1.0 - gains[c]))).min(1.0))
        });
        self.cells.values.iter_mut().zip(relit.values).for_each(|(cell, levels)| cell.levels = levels);
    }

    /// Another exposure and white balance.
    pub fn reshoot(&mut self, random: &mut Rng) {
        let change = [0.4, 0.5, 0.08].map(|spread| around_zero(random, spread));
        self.relight(|_, _| added(change, [-0.16, 0.0, 0.0], 1.0));
    }

    /// Turns an exterior by day into one at dusk, of which there are few.
    pub fn set_sun(&mut self, random: &mut Rng) {
        let ground = [between(random, -3.0, -0.5), between(random, -1.1, 0.1), 0.0];
        let (night, low_amber) = (-4.0 * random.f32().powi(2), between(random, -2.5, 1.2));
        let [overhead, horizon] = [[-2.0, -0.1], [low_amber, -0.2]].map(|[amber, green]| {
            [night + between(random, -1.5, 0.0), amber + around_zero(random, 0.8), green + around_zero(random, 0.2)]
        });
        self.relight(|view, at| {
            let (cell, y) = (view.cells.values[at], view.place(at)[1]);
            let sky = smooth_ramp(y, 0.1, -0.2)
                * smooth_ramp(cell.levels[2], 0.55, 0.75)
                * smooth_ramp(cell.texture[0], 0.9, 0.4);
            let [amber, green] = amber_and_green(cell.levels);
            let low = smooth_ramp(y, -1.0, -0.2);
            let glow = added(added(scaled(overhead, 1.0 - low), horizon, low), [0.0, amber, green], -1.0);
            added(scaled(ground, 1.0 - sky), glow, sky)
        });
        for _ in 0..random.u8(..6) {
            let [x, y, half] = [(-0.6, 0.6), (-0.3, 0.3), (0.02, 0.09)].map(|(from, to)| between(random, from, to));
            let lamp = [between(random, 0.9, 1.0), between(random, 0.7, 0.9), between(random, 0.4, 0.7)];
            for at in 0..self.cells.values.len() {
                let [across, down] = self.place(at);
                if (across - x).abs() < half && (down - y).abs() < 0.1 {
                    self.cells.values[at].levels = lamp;
                }
            }
        }
    }

    /// Makes the photo's faults milder or worse, those of light and of colour apart.
    pub fn scale_faults(&mut self, random: &mut Rng) {
        let [light, colour] = [between(random, -0.35, 0.35), between(random, -0.5, 0.5)];
        let faults = self.cells.like(|at| {
            let [seen, goal] = [self.cells.values[at].levels, self.goal.values[at]];
            let [amber, green] = added(amber_and_green(seen), amber_and_green(goal), -1.0);
            [to_stops(luma(seen) / luma(goal)), amber, green]
        });
        let faults = [0, 1, 2].map(|i| faults.map(|fault| fault[i].clamp(-4.0, 4.0)).box_blur());
        self.relight(|_, at| {
            [light * faults[0].values[at], colour * faults[1].values[at], colour * faults[2].values[at]]
        });
    }

    /// Turns a finished room into a snapshot: dim, falling off, and under lamps and daylight at once.
    pub fn spoil(&mut self, random: &mut Rng) {
        let severity = between(random, 0.1, 1.0);
        let exposure = -severity * between(random, 0.4, 3.0);
        let vignette = severity * between(random, 0.0, 1.2);
        let harshness = between(random, -0.1, 0.45);
        let foreground = between(random, -0.2, 0.7);
        let amber = match random.u8(..10) {
            0..2 => between(random, 0.6, 2.0),
            2 => between(random, 2.0, 3.6),
            3 => between(random, -1.0, -0.3),
            4 => between(random, 0.5, 1.4),
            _ => 0.1 + around_zero(random, 0.3),
        };
        let cast = [0.0, amber, around_zero(random, 0.07 + 0.05 * amber.abs()) + 0.07 * amber.max(0.0)];
        let mixed = between(random, 0.0, 0.55);
        // Shade has a light of its own, and so has a ceiling, which the floor lights.
        let [shade_amber, shade_green, ceiling_amber] =
            [0.4, 0.08, 0.6].map(|spread| around_zero(random, spread * mixed));
        let daylit = random.f32();
        let mut lamp = |sharpness: f32| {
            let (centre, size) =
                ([(); 2].map(|()| between(random, -1.0, 1.0)), [(); 2].map(|()| between(random, 0.25, 1.0)));
            let amber = around_zero(random, mixed);
            let change = [around_zero(random, 0.6 * severity), amber, around_zero(random, 0.15 * mixed)];
            move |place: [f32; 2]| {
                let [x, y] = [0, 1].map(|i| (place[i] - centre[i]) / size[i]);
                scaled(change, exp2(-sharpness * (x * x + y * y)))
            }
        };
        let lamps = [lamp(0.5), lamp(1.0), lamp(2.0)];
        // A doorway to another room, with a light of its own.
        let [door, wide, top] = [between(random, -1.0, 1.0), between(random, 0.05, 0.22), between(random, -0.7, -0.2)];
        let beyond = [
            around_zero(random, 0.8 * severity) - 0.3,
            if amber > 1.0 && random.bool() { -amber } else { between(random, 0.0, 2.2) },
            0.0,
        ];
        let has_door = random.bool();
        let key = Quantiles::of(self.goal.values.iter().map(|&levels| to_stops(brightness(levels)))).at(0.7);
        self.relight(|view, at| {
            let [x, y] = view.place(at);
            let light = to_stops(brightness(view.goal.values[at]));
            // A retoucher has pressed the brightest parts together, so they are spread out again.
            let window = smooth_ramp(light, key.max(-0.45), 0.05).powi(2);
            let (unpressed, depth) = (-exposure * window, (key - light).clamp(0.0, 2.0));
            let cast = added(
                scaled(cast, 1.0 - daylit * window),
                [0.0, shade_amber * depth + ceiling_amber * (-y).max(0.0), shade_green * depth],
                1.0,
            );
            let light =
                exposure - vignette * (0.7 * x * x + 0.3 * y * y) + harshness * (light - key).max(-2.5) + unpressed
                    - foreground * y.max(0.0);
            let change =
                lamps.iter().fold(added(cast, [light, 0.0, 0.0], 1.0), |sum, lamp| added(sum, lamp([x, y]), 1.0));
            added(change, beyond, f32::from(has_door && (x - door).abs() < wide && (top..0.5).contains(&y)))
        });
        // A camera's tone curve presses the weakest channel down further, which deepens a cast in the shadows.
        let toe = between(random, 0.0, 0.25);
        for cell in &mut self.cells.values {
            let before = luma(cell.levels);
            let pressed = cell.levels.map(|level| level * level * (1.0 + toe) / (level + toe + 1e-4));
            cell.levels = scaled(pressed, before / (luma(pressed) + 1e-4)).map(|level| level.min(1.0));
        }
    }

    /// Paints the walls, before and after alike, and leaves the ceiling and trim. A correction must keep the paint.
    pub fn repaint(&mut self, random: &mut Rng) {
        let colour = match random.u8(..10) {
            0..4 => [between(random, 0.25, 1.0), between(random, -0.03, 0.18)],
            4..6 => [between(random, -0.2, 0.5), between(random, 0.12, 0.5)],
            6..8 => [between(random, -1.0, -0.2), between(random, -0.03, 0.2)],
            8 => [between(random, 1.0, 2.6), between(random, -0.1, 0.1)],
            _ => [around_zero(random, 1.0), around_zero(random, 0.3)],
        };
        let depth = between(random, 0.0, 0.2) + between(random, 0.15, 0.6) * (colour[0].abs() + 2.0 * colour[1].abs());
        let paint: Rgb = scaled(colour_gains(colour), to_gain(-depth));
        let [corner, ceiling, floor] =
            [between(random, -0.7, 0.7), between(random, -0.8, -0.4), between(random, 0.3, 0.7)];
        let slopes = [(); 2].map(|()| between(random, 0.0, 0.35));
        // The deepest ambers are panelling, which has a grain.
        let grain = if colour[0] > 1.2 { between(random, 0.2, 0.6) } else { 0.0 };
        let one_wall = random.u8(..5) == 0;
        let light = self.goal.map(|levels| to_stops(brightness(levels)));
        let around = light.box_blur().box_blur();
        for at in 0..light.values.len() {
            let [x, y] = self.place(at);
            let nearer = (x - corner).abs() * slopes[usize::from(x > corner)];
            if !(ceiling - nearer..floor + nearer).contains(&y) || (one_wall && x > corner) {
                continue;
            }
            let [amber, green] = amber_and_green(self.goal.values[at]);
            let here = light.values[at];
            let share = smooth_ramp(amber.abs() + 2.0 * green.abs(), 0.7, 0.4)
                * smooth_ramp(here, -2.2, -1.6)
                * smooth_ramp(here, -0.03, -0.12)
                * smooth_ramp(here - around.values[at], 0.2, 0.08);
            self.cells.values[at].texture = added(self.cells.values[at].texture, [1.0, 0.2], share * grain);
            for levels in [&mut self.cells.values[at].levels, &mut self.goal.values[at]] {
                *levels = each(|c| (levels[c] * (1.0 + share * (paint[c] - 1.0))).min(1.0));
            }
        }
    }
}
