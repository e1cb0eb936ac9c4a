//! Finds whether frames show one view, and which of them a flash lit.

use super::align::{Grey, Registration};
use super::clusters::Clusters;
use super::relit::{is_relit, shared_outlines};
use super::response::srgb_stops;
use crate::analysis::preview::Preview;
use crate::math::{added, par_map, weighted_mean};
use crate::pixels::level::{amber_and_green, chroma_squared, to_level};

/// Frames show one view if they correlate this well, or, in different light, share this much of their outlines.
const SAME_VIEW: f32 = 0.5;
const SAME_OUTLINES: f32 = 0.7;
/// A flash frame is exposed for the room, so its middle tones lie between these of 255.
const FLASH_MIDDLE: std::ops::Range<f32> = 45.0..225.0;

/// How the frames, which run from dark to bright, go together.
pub struct Roles {
    /// The frames that only the room's own light lit, each but the first with its registration from the one before.
    pub ambient: Vec<usize>,
    pub steps: Vec<Registration>,
    /// Each flash frame, the place in `ambient` of the frame that is most like it, and its registration from that.
    pub flash: Vec<(usize, usize, Registration)>,
}

struct Pair {
    frames: [usize; 2],
    registration: Registration,
    same_view: bool,
    same_light: bool,
}

impl Pair {
    fn of(greys: &[Grey], frames: [usize; 2]) -> Self {
        let [from, to] = frames.map(|frame| &greys[frame]);
        let registration = Registration::between(from, to);
        let alike = registration.correlation >= SAME_VIEW;
        let same_view = alike || shared_outlines(from, to, &registration) >= SAME_OUTLINES;
        Self { frames, same_view, same_light: alike && !is_relit(from, to, &registration), registration }
    }
}

impl Roles {
    /// The error lists the frames that have the least in common with the rest.
    pub fn of(greys: &[Grey], previews: &[&Preview], threads: usize) -> Result<Self, Vec<usize>> {
        let count = greys.len();
        let compared = |pairs: Vec<[usize; 2]>| par_map(threads, pairs.into_iter(), |pair| Pair::of(greys, pair));
        // Neighbours in exposure have the most in common.
        let neighbours: Vec<_> = compared((1..count).map(|to| [to - 1, to]).collect()).collect();
        let bracket = |neighbours: Vec<Pair>| {
            let steps = neighbours.into_iter().map(|pair| pair.registration).collect();
            Self { ambient: (0..count).collect(), steps, flash: Vec::new() }
        };
        if neighbours.iter().all(|pair| pair.same_light) {
            return Ok(bracket(neighbours));
        }

        let others: Vec<_> =
            compared((2..count).flat_map(|to| (0..to - 1).map(move |from| [from, to])).collect()).collect();
        let pairs = || neighbours.iter().chain(&others);
        let [views, lights] = [|pair: &Pair| pair.same_view, |pair: &Pair| pair.same_light].map(|joins| {
            let mut clusters = Clusters::singletons(count);
            pairs().filter(|pair| joins(pair)).for_each(|pair| clusters.join(pair.frames[0], pair.frames[1]));
            clusters
        });
        let known = |frames: [usize; 2]| pairs().find(|pair| pair.frames == frames).map(|pair| pair.registration);
        let likeness = |a: usize, b: usize| known([a.min(b), a.max(b)]).map_or(0.0, |it| it.correlation.max(0.0));
        // The odd frame is in the smallest group that shows one view, and its likest partner is least like it.
        let standing = |frame: usize| {
            let likest = (0..count).map(|other| likeness(frame, other)).fold(0.0, f32::max);
            (views.members(views.of(frame)).count(), likest.to_bits())
        };
        let odd = || (0..count).filter(|&frame| (0..count).all(|other| standing(frame) <= standing(other))).collect();
        if standing(0).0 < count {
            return Err(odd());
        }
        let Some(ambient) = ambient(&lights, greys, previews) else {
            return if neighbours.iter().all(|pair| pair.same_view) { Ok(bracket(neighbours)) } else { Err(odd()) };
        };
        // Pairs were registered only from the darker frame to the brighter.
        let between = |from, to| known([from, to]).unwrap_or_else(|| Registration::between(&greys[from], &greys[to]));
        let steps = ambient.windows(2).map(|pair| between(pair[0], pair[1])).collect();
        let flash = (0..count).filter(|frame| !ambient.contains(frame)).map(|frame| {
            let partner = (0..ambient.len()).max_by_key(|&i| likeness(ambient[i], frame).to_bits()).unwrap_or_default();
            (frame, partner, between(ambient[partner], frame))
        });
        Ok(Self { flash: flash.collect(), ambient, steps })
    }
}

/// The frames of the light that is the room's own. `None` if no flash explains the others, as when a cloud passed.
fn ambient(lights: &Clusters, greys: &[Grey], previews: &[&Preview]) -> Option<Vec<usize>> {
    let could_be_flash = |frame: usize| FLASH_MIDDLE.contains(&greys[frame].histogram.value(0.5));
    let mut others = (0..greys.len()).filter(|&frame| !could_be_flash(frame)).map(|frame| lights.of(frame));
    let light = match others.next() {
        Some(light) => others.all(|other| other == light).then_some(light)?,
        None => {
            let scores: Vec<_> = greys.iter().zip(previews).map(|(grey, preview)| unevenness(grey, preview)).collect();
            lights.of((0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))?)
        }
    };
    Some(lights.members(light).collect())
}

/// In stops. A flash overpowers both the colours of a room's lamps and the brightness of its windows.
fn unevenness(grey: &Grey, preview: &Preview) -> f32 {
    /// The ranks of the room's lighter surfaces, and of its windows.
    const SURFACES: [f32; 2] = [0.3, 0.9];
    const WINDOWS: f32 = 0.98;
    /// What a stop of the windows' lead counts for against one of colour.
    const WINDOW_WEIGHT: f32 = 0.3;
    /// One pixel in this many is looked at.
    const STRIDE: usize = 97;

    let [from, middle, to, windows] = [SURFACES[0], 0.5, SURFACES[1], WINDOWS].map(|rank| grey.histogram.value(rank));
    let pixels = preview.pixels.iter().zip(&grey.plane.values).step_by(STRIDE);
    let colours: Vec<_> = (pixels.filter(|(_, value)| (from..=to).contains(*value)))
        .map(|(pixel, _)| amber_and_green(pixel.map(|value| to_level(f32::from(value) / 255.0))))
        .collect();
    let cast = weighted_mean(colours.iter().map(|&colour| (colour, 1.0)));
    let [tint] = weighted_mean(
        colours
            .iter()
            .map(|&colour| ([chroma_squared(colour).sqrt() + chroma_squared(added(colour, cast, -1.0)).sqrt()], 1.0)),
    );
    tint + WINDOW_WEIGHT * (srgb_stops(windows) - srgb_stops(middle))
}
