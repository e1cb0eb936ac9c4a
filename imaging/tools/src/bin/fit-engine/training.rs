//! How each part of the model is scored, and fitted to the samples.

use std::f32::consts::LOG2_E;

use fastrand::Rng;
use restage_imaging::internals::level::{Rgb, luma, to_value};
use restage_imaging::internals::light::change::applied;
use restage_imaging::internals::light::model::Model;
use restage_imaging::internals::light::room;
use restage_imaging::internals::light::target::{PREDICTORS, Target, TargetWeights, predict};
use restage_imaging::internals::scene::features::{CellNetwork, Features, GLOBAL};
use restage_imaging::internals::{added, each, exp2, scaled, weighted_mean};

use crate::augment::around_zero;
use crate::optimiser::{Schedule, optimise};
use crate::samples::{RoomLabel, Sample};

/// How many networks of each kind are averaged.
const NETWORKS: u64 = 2;
/// Real faults are shown this many times as often as made ones.
const REAL_WEIGHT: usize = 4;
/// How many patterns of noise are drawn beforehand, to be added to the features.
const JITTERS: usize = 4096;

pub fn fit<'a>(samples: impl Iterator<Item = &'a Sample> + Clone) -> Model {
    let scenes = [false, true].map(|outdoors| samples.clone().filter(|it| it.outdoors == outdoors).collect::<Vec<_>>());
    let labels = samples.filter_map(|sample| sample.label.as_ref());
    let real: Vec<_> = labels.clone().filter(|label| label.real).collect();
    let rooms: Vec<_> = labels.flat_map(|it| std::iter::repeat_n(it, if it.real { REAL_WEIGHT } else { 1 })).collect();
    Model {
        scene: (0..NETWORKS).map(|seed| fit_scene(&scenes, seed)).collect(),
        room: (0..NETWORKS).map(|seed| fit_room(&rooms, seed)).collect(),
        target: fit_target(&real),
    }
}

/// The loss is the logistic one of the mean log-odds of a photo's cells.
fn fit_scene(samples: &[Vec<&Sample>; 2], seed: u64) -> CellNetwork {
    const SCHEDULE: Schedule = Schedule { steps: 2000, learning_rate: 0.005, weight_decay: 0.2 };
    /// The photos of a batch, with 1 for outdoors, and the cells read of each.
    const BATCH: [usize; 8] = [0, 1, 0, 1, 0, 1, 0, 0];
    const CELLS: usize = 48;
    /// The noise on a cell's own features, and on the whole photo's.
    const JITTER: [f32; 2] = [0.1, 0.5];

    let jitter = jitter(seed, JITTER);
    optimise(
        &SCHEDULE,
        seed,
        #[inline(always)]
        |network, random, gradient| {
            let mut cells = Vec::with_capacity(CELLS);
            for outdoors in BATCH {
                let (sample, jitter) = (pick(&samples[outdoors], random), pick(&jitter, random));
                let mut log_odds = 0.0;
                cells.clear();
                for _ in 0..CELLS {
                    let features = added(*pick(&sample.cells, random), *jitter, 1.0);
                    let hidden = network.hidden(&features);
                    log_odds += network.outputs(&hidden[1])[0] / CELLS as f32;
                    cells.push((features, hidden));
                }
                let slope = 1.0 / (1.0 + exp2(-log_odds * LOG2_E)) - outdoors as f32;
                for (features, hidden) in &cells {
                    gradient.add(network, features, hidden, [slope, 0.0, 0.0]);
                }
            }
        },
    )
}

/// The loss is the distance of the finished colour from the truth, so its slopes are found by nudging each output.
fn fit_room(labels: &[&RoomLabel], seed: u64) -> CellNetwork {
    const SCHEDULE: Schedule = Schedule { steps: 10_000, learning_rate: 0.004, weight_decay: 1.0 };
    /// The cells of a batch, each from any sample.
    const BATCH: usize = 128;
    /// The noise on a cell's own features, and on the whole photo's.
    const JITTER: [f32; 2] = [0.04, 0.15];
    /// The step of the finite differences. Smaller, and rounding swamps them.
    const NUDGE: f32 = 0.01;

    let jitter = jitter(seed, JITTER);
    optimise(
        &SCHEDULE,
        seed,
        #[inline(always)]
        |network, random, gradient| {
            for _ in 0..BATCH {
                let label = pick(labels, random);
                let cell = pick(&label.cells, random);
                let features = added(cell.features, *pick(&jitter, random), 1.0);
                let hidden = network.hidden(&features);
                let outputs = network.outputs(&hidden[1]);
                let mut losses = [0.0; 4];
                for (nudged, loss) in losses.iter_mut().enumerate() {
                    let outputs = each(|i| outputs[i] + if i == nudged { NUDGE } else { 0.0 });
                    *loss = distance(applied(cell.levels, room::change(outputs, label.global_change)), cell.truth);
                }
                gradient.add(network, &features, &hidden, each(|i| (losses[i] - losses[3]) / NUDGE));
            }
        },
    )
}

/// Least absolute error, so that one retoucher's odd taste does not move it.
fn fit_target(labels: &[&RoomLabel]) -> TargetWeights {
    const STEPS: usize = 1500;
    const LEARNING_RATE: f32 = 0.05;
    /// How hard all weights but the intercept are drawn towards zero.
    const RIDGE: f32 = 0.1;
    /// A miss of under this many stops counts by its square, as in Huber's loss.
    const SMALL_MISS: f32 = 0.1;

    let truths: [fn(Target) -> f32; 2] = [|target| target.key, |target| target.shade - target.key];
    truths.map(|truth| {
        (0..STEPS).fold([0.0; PREDICTORS], |weights, step| {
            let slopes = weighted_mean(labels.iter().map(|label| {
                let miss = predict(weights, label.predictors) - truth(label.target);
                (scaled(label.predictors, (miss / SMALL_MISS).clamp(-1.0, 1.0)), 1.0)
            }));
            let rate = LEARNING_RATE * (1.0 - step as f32 / STEPS as f32);
            std::array::from_fn(|i| weights[i] - rate * (slopes[i] + if i == 0 { 0.0 } else { RIDGE * weights[i] }))
        })
    })
}

fn pick<'a, T>(items: &'a [T], random: &mut Rng) -> &'a T {
    &items[random.usize(..items.len())]
}

/// Noise on the features keeps a network from telling the few photos apart by their exact figures.
fn jitter(seed: u64, [local, global]: [f32; 2]) -> Vec<Features> {
    let random = &mut Rng::with_seed(seed);
    let spread = |i| if GLOBAL.contains(&i) { global } else { local };
    (0..JITTERS).map(|_| std::array::from_fn(|i| around_zero(random, spread(i)))).collect()
}

/// Roughly CIELAB's, rounded off near 0.
#[inline(always)]
fn distance(a: Rgb, b: Rgb) -> f32 {
    /// CIELAB's L for a step in luma, and its a and b for steps in red, green and blue, near a grey.
    const LIGHT: f32 = 97.0;
    const AXES: [Rgb; 2] = [[92.0, -134.0, 42.0], [33.0, 95.0, -128.0]];
    /// Eyes mind a tint on a wall more than CIELAB says.
    const COLOUR_WEIGHT: f32 = 2.5;
    /// Distances under about this hardly count.
    const UNNOTICED: f32 = 2.0;

    let [r, g, b] = each(|c| to_value(a[c]) - to_value(b[c]));
    let along = |axis: Rgb| axis[0] * r + axis[1] * g + axis[2] * b;
    let (light, pink, yellow) = (LIGHT * luma([r, g, b]), along(AXES[0]), along(AXES[1]));
    (light * light + COLOUR_WEIGHT * (pink * pink + yellow * yellow) + UNNOTICED * UNNOTICED).sqrt()
}
