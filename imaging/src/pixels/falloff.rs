//! Keeps a lamp's glow fading evenly when its parts are given different exposures.

use super::Plane;

/// Along a fade, at least this share of each step in light is kept.
const LEAST_KEPT: f32 = 0.25;
/// A shortfall of fewer stops is left as it is.
const UNNOTICED: f32 = 0.01;
/// Light fades evenly where it bends by less than this share of its slope, or than these stops. An edge bends more.
const MOST_BEND: f32 = 1.0;
const GRAIN: f32 = 0.02;

/// The cells around which `light`, in stops, changes evenly or not at all. None is on the border.
pub fn fading(light: &Plane) -> Plane<bool> {
    let mut excess = light.map(|_| 0.0);
    for (y, row) in excess.values.chunks_exact_mut(light.width).enumerate() {
        let [above, here, below] = [y.saturating_sub(1), y, (y + 1).min(light.height - 1)].map(|y| light.row(y));
        let points = row[1..].iter_mut().zip(here.windows(3)).zip(&above[1..]).zip(&below[1..]);
        for (((out, near), above), below) in points {
            let bend = (near[0] + near[2] - 2.0 * near[1]).abs() + (above + below - 2.0 * near[1]).abs();
            *out = bend - MOST_BEND * 0.5 * ((near[2] - near[0]).abs() + (below - above).abs());
        }
    }
    let mut fading = excess.box_blur().map(|excess| excess < GRAIN);
    for (y, row) in fading.values.chunks_exact_mut(light.width).enumerate() {
        (row[0], row[light.width - 1]) = (false, false);
        if y == 0 || y + 1 == light.height {
            row.fill(false);
        }
    }
    fading
}

/// Raises the `stops` added to each cell until no part of a fade ends darker than a part that began darker, which would
/// show as a ring. An edge may still be reversed, as a window's is.
///
/// `lightness` is each cell's, on the scale that the stops add to.
pub fn without_rings(mut stops: Plane, fading: &Plane<bool>, lightness: &Plane) -> Plane {
    let (width, mut waiting) = (stops.width, Vec::new());
    for start in (0..fading.values.len()).filter(|&at| fading.values[at]) {
        waiting.push(start);
        while let Some(at) = waiting.pop() {
            for next in [at - 1, at + 1, at - width, at + width] {
                let rise = lightness.values[next] - lightness.values[at];
                let least = stops.values[at] - (1.0 - LEAST_KEPT) * rise;
                if (rise > 0.0) & fading.values[next] & (stops.values[next] < least - UNNOTICED) {
                    stops.values[next] = least;
                    waiting.push(next);
                }
            }
        }
    }
    stops
}
