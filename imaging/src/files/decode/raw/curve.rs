//! Turns a sensor's linear light into 8-bit values as a camera would, but with a shoulder that lasts to its white.

use crate::math::{par_for_each, quantile};
use crate::pixels::{Image, srgb};

/// What a grey card reflects.
const MIDDLE_GREY: f32 = 0.18;
/// The share of the sensor's white at which that card is metered, before the baseline's stops are taken off.
const METERED: f32 = 0.115;
/// A DNG says by how many stops its camera underexposes. This is usual, and any beyond these is an error in the file.
const USUAL_BASELINE: f64 = 0.35;
const BASELINES: [f64; 2] = [-1.0, 6.0];
/// The curve's power below the shoulder. At 1 a picture is paler and flatter than the camera's own JPEG.
const CONTRAST: f32 = 1.3;
/// The share of the sensor's white that is pure white. Sensors often clip a little short of what their files state.
const WHITE: f32 = 0.95;

/// The shadows are the samples darker than this share of all, of which about this many are looked at.
const SHADOW_RANK: f32 = 0.25;
const SAMPLES: usize = 20_000;
/// Shadows less than this many stops under middle grey have steps enough. Lifted by more than the most, they are noise.
const LEAST_LIFT: f32 = 2.0;
const MOST_LIFT: f32 = 4.0;

/// Each thread takes this many samples at a time.
const TASK_SAMPLES: usize = 1 << 18;

#[derive(Clone, Copy)]
pub(super) struct Curve {
    /// The share of the sensor's white that becomes middle grey, before `gain`.
    grey: f32,
    gain: f32,
}

impl Curve {
    /// At the camera's own exposure, so that the frames of a bracket differ as they were shot.
    pub fn new(baseline: Option<f64>) -> Self {
        let baseline = baseline.filter(|stops| stops.is_finite()).unwrap_or(USUAL_BASELINE);
        Self { grey: METERED / baseline.clamp(BASELINES[0], BASELINES[1]).exp2() as f32, gain: 1.0 }
    }

    /// The same curve at a longer exposure, if this one leaves much of the picture too few steps.
    pub fn for_shadows(self, light: &[u16]) -> Option<Self> {
        let pixels = light.as_chunks::<3>().0;
        let greens = pixels.iter().step_by((pixels.len() / SAMPLES) | 1).map(|[_, green, _]| share(*green));
        // In whole stops, so that it says next to nothing of a part that is later blurred.
        let lift = (self.grey / quantile(greens, SHADOW_RANK)).log2().floor().min(MOST_LIFT);
        (lift >= LEAST_LIFT).then(|| Self { gain: lift.exp2(), ..self })
    }

    pub fn develop(self, light: &[u16], (width, height): (usize, usize), threads: usize) -> Image {
        let values: Vec<u8> = (0..=u16::MAX).map(|sample| self.value(share(sample))).collect();
        let mut pixels = vec![0; light.len()];
        par_for_each(threads, pixels.chunks_mut(TASK_SAMPLES).zip(light.chunks(TASK_SAMPLES)), |(pixels, light)| {
            pixels.iter_mut().zip(light).for_each(|(pixel, &sample)| *pixel = values[usize::from(sample)]);
        });
        Image::new(width, height, pixels)
    }

    /// Multiplies the odds of a power of the light, which keeps black and white in place and bends all between.
    fn value(self, light: f32) -> u8 {
        let power = |light: f32| (light / WHITE).min(1.0).powf(CONTRAST);
        let odds = |share: f32| share / (1.0 - share);
        let (light, factor) = (power(light * self.gain), odds(MIDDLE_GREY) / odds(power(self.grey)));
        (255.0 * srgb::encode(factor * light / (1.0 + (factor - 1.0) * light)) + 0.5) as u8
    }
}

fn share(sample: u16) -> f32 {
    f32::from(sample) / f32::from(u16::MAX)
}
