//! How each part of the model is scored, and fitted to the lessons.

use std::f32::consts::LOG2_E;

use fastrand::Rng;

use crate::descent::{Schedule, descend};
use crate::lessons::{Answer, Lesson};
use crate::vary::around_zero;
use restage_imaging::internals::level::{Rgb, luma, to_value};
use restage_imaging::internals::light::aim::{Aim, TRAITS, Taste};
use restage_imaging::internals::light::change::applied;
use restage_imaging::internals::light::model::Model;
use restage_imaging::internals::light::room;
use restage_imaging::internals::scene::survey::{CellNetwork, Features, WHOLE};
use restage_imaging::internals::{added, each, exp2, scaled, weighted_mean};

/// How many networks of each kind are averaged.
const NETWORKS: u64 = 2;
/// Real faults are shown this many times as often as made ones.
const REAL_WEIGHT: usize = 4;
/// Eyes mind a tint on a wall more than CIELAB says.
const COLOUR_WEIGHT: f32 = 2.5;

pub fn fit<'a>(lessons: impl Iterator<Item = &'a Lesson> + Clone) -> Model {
    let scenes = [false, true].map(|outdoors| lessons.clone().filter(|it| it.outdoors == outdoors).collect::<Vec<_>>());
    let answers = lessons.filter_map(|lesson| lesson.answer.as_ref());
    let real: Vec<_> = answers.clone().filter(|answer| answer.real).collect();
    let rooms: Vec<_> = answers.flat_map(|it| std::iter::repeat_n(it, if it.real { REAL_WEIGHT } else { 1 })).collect();
    Model {
        scene: (0..NETWORKS).map(|seed| fit_scene(&scenes, seed)).collect(),
        room: (0..NETWORKS).map(|seed| fit_room(&rooms, seed)).collect(),
        taste: fit_taste(&real),
    }
}

/// A photo's cells vote, and the loss is the logistic one of their mean.
fn fit_scene(lessons: &[Vec<&Lesson>; 2], seed: u64) -> CellNetwork {
    const VOTERS: usize = 48;
    let jitter = jitter(seed, 0.1, 0.5);
    descend(
        &Schedule { steps: 2000, rate: 0.005, decay: 0.2 },
        seed,
        #[inline(always)]
        |network, random, gradient| {
            let mut voters = Vec::with_capacity(VOTERS);
            for outdoors in [0, 1, 0, 1, 0, 1, 0, 0] {
                let (lesson, jitter) = (pick(&lessons[outdoors], random), pick(&jitter, random));
                let mut odds = 0.0;
                voters.clear();
                for _ in 0..VOTERS {
                    let features = added(*pick(&lesson.voters, random), *jitter, 1.0);
                    let hidden = network.hidden(&features);
                    odds += network.outputs(&hidden[1])[0] / VOTERS as f32;
                    voters.push((features, hidden));
                }
                let slope = 1.0 / (1.0 + exp2(-odds * LOG2_E)) - outdoors as f32;
                for (features, hidden) in &voters {
                    gradient.add(network, features, hidden, [slope, 0.0, 0.0]);
                }
            }
        },
    )
}

/// The loss is the distance of the finished colour from the goal, so its slopes are found by nudging each output.
fn fit_room(answers: &[&Answer], seed: u64) -> CellNetwork {
    const NUDGE: f32 = 0.01;
    let jitter = jitter(seed, 0.04, 0.15);
    descend(
        &Schedule { steps: 10_000, rate: 0.004, decay: 1.0 },
        seed,
        #[inline(always)]
        |network, random, gradient| {
            for _ in 0..128 {
                let answer = pick(answers, random);
                let example = pick(&answer.examples, random);
                let features = added(example.features, *pick(&jitter, random), 1.0);
                let hidden = network.hidden(&features);
                let outputs = network.outputs(&hidden[1]);
                let mut losses = [0.0; 4];
                for (nudged, loss) in losses.iter_mut().enumerate() {
                    let outputs = each(|i| outputs[i] + if i == nudged { NUDGE } else { 0.0 });
                    *loss = distance(applied(example.levels, room::change(outputs, answer.plain)), example.goal);
                }
                gradient.add(network, &features, &hidden, each(|i| (losses[i] - losses[3]) / NUDGE));
            }
        },
    )
}

/// Least absolute error, so that one retoucher's odd taste does not move it.
fn fit_taste(answers: &[&Answer]) -> Taste {
    const STEPS: usize = 1500;
    const RIDGE: f32 = 0.1;
    let goals: [fn(Aim) -> f32; 2] = [|aim| aim.key, |aim| aim.shade - aim.key];
    goals.map(|goal| {
        (0..STEPS).fold([0.0; TRAITS], |weights, step| {
            let slopes = weighted_mean(answers.iter().map(|answer| {
                let miss = weights.iter().zip(answer.traits).map(|(a, b)| a * b).sum::<f32>() - goal(answer.aim);
                (scaled(answer.traits, (miss / 0.1).clamp(-1.0, 1.0)), 1.0)
            }));
            let rate = 0.05 * (1.0 - step as f32 / STEPS as f32);
            std::array::from_fn(|i| weights[i] - rate * (slopes[i] + if i == 0 { 0.0 } else { RIDGE * weights[i] }))
        })
    })
}

fn pick<'a, T>(items: &'a [T], random: &mut Rng) -> &'a T {
    &items[random.usize(..items.len())]
}

/// Noise on the features keeps a network from telling the few photos apart by their exact figures.
fn jitter(seed: u64, local: f32, whole: f32) -> Vec<Features> {
    let random = &mut Rng::with_seed(seed);
    let spread = |i| if WHOLE.contains(&i) { whole } else { local };
    (0..4096).map(|_| std::array::from_fn(|i| around_zero(random, spread(i)))).collect()
}

/// Roughly CIELAB's, rounded off near 0.
#[inline(always)]
fn distance(a: Rgb, b: Rgb) -> f32 {
    let [r, g, b] = each(|c| to_value(a[c]) - to_value(b[c]));
    let (light, pink, yellow) =
        (97.0 * luma([r, g, b]), 92.0 * r - 134.0 * g + 42.0 * b, 33.0 * r + 95.0 * g - 128.0 * b);
    (light * light + COLOUR_WEIGHT * (pink * pink + yellow * yellow) + 4.0).sqrt()
}
