//! Reads a photo's highlights, which say what white is: a photo may have been darkened or tinted after they clipped.

use crate::math::{each, smooth_ramp_over};
use crate::pixels::level::{Rgb, greatest, to_gain, to_level, to_stops};

/// The share of pixels that may be brighter than the top, as noise or ringing.
const STRAY: f32 = 0.0005;
/// Stops above the median over which a bright part becomes a highlight. Lower, and the best of an even wall is one.
const HIGHLIGHT: [f32; 2] = [0.4, 0.8];
/// Stops from white over which the top comes to be more than noise.
const SIGNAL: [f32; 2] = [-7.0, -4.0];

/// The share of pixels, the brightest, among which clipped highlights are looked for.
const BRIGHTEST: f32 = 0.002;
/// Compression leaves a flat area within this many steps of its colour.
const FLAT: f32 = 4.5;
/// The radii, in steps, of the mean shift that finds that colour. It sees pixels this far below the brightest.
const RADII: [f32; 3] = [2.0 * FLAT, 2.0 * FLAT, FLAT];
const DEPTH: f32 = 8.0 * FLAT;
/// Pixels at that colour are clipped as they come to be so many times those just below it, and this share of all.
const PILE_RATIO: [f32; 2] = [1.5, 4.0];
const PILE_SHARE: [f32; 2] = [0.0005, 0.002];
/// The stops of tint, from too strong to be one, down to plausible.
const PLAUSIBLE: [f32; 2] = [2.0, 1.6];

/// Against green, a tint adds this many stops of red for each that it takes from blue, and the other way about.
const HIDDEN: f32 = 0.8;
/// A channel is clipped along with green as both their tints fall over these shares of the third's, and as green rises
/// over these values.
const LEVEL_WITH_GREEN: [f32; 2] = [0.4, 0.1];
const GREEN_CLIPPED: [f32; 2] = [235.0, 248.0];

/// Fewer stops are not worth a pass over the pixels.
const UNNOTICED: f32 = 0.03;

type Pixel = [f32; 3];

/// What each channel's level is multiplied by to make the highlights of a sample of pixels white.
pub fn whitening(sample: &[[u8; 3]]) -> Rgb {
    let channels = each(|c| Histogram::of(sample.iter().map(|pixel| pixel[c])));
    let [top, middle] = [STRAY, 0.5].map(|share| channels.each_ref().map(|channel| channel.reached_by(share)));
    let untint = untint(sample, middle);
    let [top, middle] = [top, middle].map(|pixel| greatest(each(|c| stops(pixel[c]) + untint[c])));
    let shortfall = -top * smooth_ramp_over(top - middle, HIGHLIGHT) * smooth_ramp_over(top, SIGNAL);
    let stops = untint.map(|stops| stops + shortfall.max(0.0));
    if stops.iter().all(|stops| stops.abs() < UNNOTICED) { [1.0; 3] } else { stops.map(to_gain) }
}

/// A camera clips a window or a lamp to white, whatever the light. If they are flat and coloured, the whole photo
/// was tinted afterwards, and by just that colour.
fn untint(sample: &[[u8; 3]], middle: Pixel) -> [f32; 3] {
    let least = Histogram::of(sample.iter().copied().map(brightness)).reached_by(BRIGHTEST);
    let from = |least: f32| {
        sample.iter().filter(move |&&pixel| f32::from(brightness(pixel)) >= least).map(|pixel| pixel.map(f32::from))
    };
    let bright: Vec<Pixel> = from(least - DEPTH).collect();
    let near = |centre: Pixel, reach: f32| {
        bright.iter().copied().filter(move |pixel| (0..3).all(|c| (pixel[c] - centre[c]).abs() <= reach))
    };
    let mut colour = mean(from(least)).unwrap_or(middle);
    for reach in RADII {
        colour = mean(near(colour, reach)).unwrap_or(colour);
    }

    let [at, below] = [0.0, 2.0 * FLAT].map(|down| near(colour.map(|value| value - down), FLAT).count() as f32);
    // Clipping piles pixels up at one colour. A lit surface only thins out towards its brightest.
    let (ratio, share) = (at / below.max(1.0), at / sample.len() as f32);
    let piled = smooth_ramp_over(ratio, PILE_RATIO) * smooth_ramp_over(share, PILE_SHARE);
    let above_the_room = smooth_ramp_over(greatest(each(|c| stops(colour[c]) - stops(middle[c]))), HIGHLIGHT);
    let tint = colour.map(|value| stops(greatest(colour)) - stops(value));
    let plausible = smooth_ramp_over(greatest(tint), PLAUSIBLE);
    // Yellow or cyan highlights are clipped in two channels. Light runs from amber to blue, so the third tells how far.
    let hidden = |own: f32, opposite: f32| {
        let level_with_green = smooth_ramp_over(own.max(tint[1]) / (opposite + 1e-3), LEVEL_WITH_GREEN);
        own - HIDDEN * opposite * level_with_green * smooth_ramp_over(colour[1], GREEN_CLIPPED)
    };
    let tint = [hidden(tint[0], tint[2]), tint[1], hidden(tint[2], tint[0])];
    tint.map(|stops| stops * piled * above_the_room * plausible)
}

struct Histogram([u32; 256]);

impl Histogram {
    fn of(values: impl Iterator<Item = u8>) -> Self {
        let mut counts = [0; 256];
        values.for_each(|value| counts[usize::from(value)] += 1);
        Self(counts)
    }

    /// The highest value that more than `share` of the pixels reach.
    fn reached_by(&self, share: f32) -> f32 {
        let (wanted, mut reached) = (share * self.0.iter().sum::<u32>() as f32, 0);
        let value = self.0.iter().rposition(|count| {
            reached += count;
            reached as f32 > wanted
        });
        value.unwrap_or_default() as f32
    }
}

fn mean(pixels: impl Iterator<Item = Pixel>) -> Option<Pixel> {
    let add = |(sums, count): ([f64; 3], f64), pixel: Pixel| (each(|c| sums[c] + f64::from(pixel[c])), count + 1.0);
    let (sums, count) = pixels.fold(([0.0; 3], 0.0), add);
    (count > 0.0).then(|| sums.map(|sum| (sum / count) as f32))
}

fn brightness([r, g, b]: [u8; 3]) -> u8 {
    ((u16::from(r) + 2 * u16::from(g) + u16::from(b)) / 4) as u8
}

fn stops(value: f32) -> f32 {
    to_stops(to_level(value.max(1.0) / 255.0))
}
